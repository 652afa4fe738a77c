"""One standard gate in other gates, by Qiskit's equivalence library."""

from functools import cache, lru_cache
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
_ANGLES = [Parameter(f"angle {i} of a translation") for i in range(4)]  # no user has such a name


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


def gate_of(name: str, angles: Angles) -> Any:
    return _STANDARD[name].base_class(*angles) if angles else _STANDARD[name]


def angles_of(values: Any) -> Angles:
    return tuple(x if is_unbound(x) else float(x) for x in values)


def is_unbound(angle: Any) -> bool:
    return isinstance(angle, ParameterExpression) and bool(angle.parameters)


@lru_cache(1 << 14)
def translated(name: str, angles: Angles, basis: Basis) -> Translation | None:
    """Exactly, or None if it cannot be. A gate on a coupler keeps any one-qubit gates."""
    template = _template(name, basis)
    if template is None or not angles:
        return template
    values = dict(zip(_ANGLES, angles, strict=False))
    pieces = [
        Piece(own, tuple(_bound(angle, values) for angle in free), qubits)
        for own, free, qubits in template.pieces
    ]
    return Translation(tuple(pieces), _bound(template.phase, values))


@cache
def _template(name: str, basis: Basis) -> Translation | None:
    """With `_ANGLES` for the gate's own, so that no value is ever taken for 0."""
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
    return Translation(tuple(pieces), *angles_of([phase]))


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


def _bound(angle: Any, values: dict[Parameter, Any]) -> Any:
    if isinstance(angle, float):
        return angle
    if isinstance(angle, Parameter):
        return values[angle]
    for parameter in angle.parameters:
        angle = angle.assign(parameter, values[parameter])
    return angle if angle.parameters else float(angle)
