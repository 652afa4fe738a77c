"""One standard gate in other gates, by Qiskit's equivalence library."""

from functools import cache
from typing import Any, NamedTuple

from qiskit import QuantumCircuit
from qiskit.circuit import Parameter, ParameterExpression, SessionEquivalenceLibrary
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.transpiler import CouplingMap, TranspilerError
from qiskit.transpiler.passes import BasisTranslator, GateDirection

from partitioner.networks.basis import ONE_QUBIT_GATES

Angles = tuple[Any, ...]  # floats, and expressions in unbound parameters

_STANDARD = get_standard_gate_name_mapping()
_SYMMETRIC = ("cz", "iswap", "swap", "cp", "cu1", "rxx", "ryy", "rzz")
_ANGLES = [Parameter(f"angle{i}") for i in range(4)]


class Piece(NamedTuple):
    """A standard gate, on some of the qubits of what it is a piece of."""

    name: str
    angles: Angles
    qubits: tuple[int, ...] = (0,)


class Translation(NamedTuple):
    pieces: tuple[Piece, ...]
    phase: Any = 0.0


class Basis(NamedTuple):
    """The native gates of a qubit or of a coupler. A coupler may run others `backward`."""

    forward: frozenset[str]
    backward: frozenset[str] = frozenset()


class _Linear(NamedTuple):
    """An angle in a translation: a constant, plus multiples of the angles of what is translated.

    Binding Qiskit's own expression would be slower, and takes a value below 10⁻¹⁶ for 0.
    """

    constant: float
    slopes: tuple[tuple[int, float], ...]

    def at(self, angles: Angles) -> Any:
        terms = [angles[i] if slope == 1 else slope * angles[i] for i, slope in self.slopes]
        terms += [self.constant] if self.constant or not terms else []
        return sum(terms[1:], terms[0])


def gate_of(name: str, angles: Angles) -> Any:
    return _STANDARD[name].base_class(*angles) if angles else _STANDARD[name]


def angles_of(values: Any) -> Angles:
    return tuple(
        x if isinstance(x, ParameterExpression) and x.parameters else float(x) for x in values
    )


def is_bound(gate: Piece) -> bool:
    return all(isinstance(angle, float) for angle in gate.angles)


def translated(name: str, angles: Angles, basis: Basis) -> Translation | None:
    """Exactly, or None if it cannot be. A gate on a coupler keeps any one-qubit gates."""
    if (template := _template(name, basis)) is None:
        return None
    pieces = [
        Piece(piece.name, tuple([angle.at(angles) for angle in piece.angles]), piece.qubits)
        if piece.angles
        else piece
        for piece in template.pieces
    ]
    return Translation(tuple(pieces), template.phase.at(angles))


@cache
def _template(name: str, basis: Basis) -> Translation | None:
    """For any values of the gate's angles: its own angles and its phase are `_Linear`."""
    gate = _STANDARD[name]
    circuit = QuantumCircuit(gate.num_qubits)
    circuit.append(gate_of(name, tuple(_ANGLES[: len(gate.params)])), circuit.qubits)
    names = [*basis.forward | basis.backward, *(ONE_QUBIT_GATES if gate.num_qubits == 2 else ())]
    if not names:  # Qiskit takes that for no constraint
        return None
    try:
        circuit = BasisTranslator(SessionEquivalenceLibrary, sorted(names))(circuit)
    except TranspilerError:
        return None
    pieces, phase = list[Piece](), circuit.global_phase
    for piece in pieces_of(circuit):
        allowed = basis.forward if piece.qubits == (0, 1) else basis.backward
        is_fine = len(piece.qubits) == 1 or piece.name in allowed
        turned = Translation((piece,)) if is_fine else _turned(piece)
        pieces += turned.pieces
        phase += turned.phase
    pieces = [piece._replace(angles=tuple(map(_linear, piece.angles))) for piece in pieces]
    return Translation(tuple(pieces), _linear(phase))


def _linear(angle: Any) -> _Linear:
    if not isinstance(angle, ParameterExpression):
        return _Linear(float(angle), ())
    slopes = [(i, float(angle.gradient(x))) for i, x in enumerate(_ANGLES) if x in angle.parameters]
    constant = float(angle.bind(dict.fromkeys(angle.parameters, 0)))
    return _Linear(constant, tuple((i, slope) for i, slope in slopes if slope))


def _turned(piece: Piece) -> Translation:
    """The same two-qubit gate, run in the other direction."""
    if piece.name in _SYMMETRIC:
        return Translation((piece._replace(qubits=piece.qubits[::-1]),))
    circuit = QuantumCircuit(2)
    circuit.append(gate_of(piece.name, piece.angles), piece.qubits)
    circuit = GateDirection(CouplingMap([piece.qubits[::-1]]))(circuit)
    return Translation(pieces_of(circuit), circuit.global_phase)


def pieces_of(circuit: QuantumCircuit) -> tuple[Piece, ...]:
    number = {qubit: i for i, qubit in enumerate(circuit.qubits)}
    return tuple(
        Piece(each.name, angles_of(each.params), tuple(number[qubit] for qubit in each.qubits))
        for each in circuit.data
    )
