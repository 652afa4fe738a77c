"""pytket's gates and boxes as trees of Qiskit's standard gates. Its angles are in half turns.

pytket's own decomposition would lose the controls of a many-controlled gate, and the parity that
a Pauli box rotates about. So those are spelt here, in the forms that lowering keeps whole.
"""

import math
import operator
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import pairwise
from typing import Any

from pytket import Circuit, OpType
from pytket.passes import AutoRebase
from qiskit.circuit import Parameter

from partitioner.errors import InputError
from partitioner.reading.qasm.steps import Gate, Standard, controlled, global_phase, product

_SAME_NAME = (
    "X Y Z H S Sdg T Tdg SX SXdg Rx Ry Rz U1 U2 U3 CX CY CZ CH CS CSdg CSX CRx CRy CRz CU3 "
    "SWAP CSWAP CCX Reset"
)
QISKIT_NAME = {name: name.lower() for name in _SAME_NAME.split()} | {
    "CU1": "cp",
    "XXPhase": "rxx",
    "YYPhase": "ryy",
    "ZZPhase": "rzz",
    "noop": "id",
    "Phase": "global_phase",
}
_MANY_CONTROLLED = {f"Cn{name}": name.lower() for name in ("X", "Y", "Z", "Rx", "Ry", "Rz")}
_INTO_Z = {"X": ("h", "h"), "Y": ("sx", "sxdg")}  # and back

_Steps = list[tuple[Gate, Sequence[int]]]


class Gates:
    """Translates the operations of one circuit, which share their symbols."""

    def __init__(self) -> None:
        self._symbols: dict[Any, Parameter] = {}
        self._rebase = AutoRebase({getattr(OpType, name) for name in QISKIT_NAME})

    def gate(self, op: Any, qubits: int, states: tuple[int, ...] = ()) -> Gate:
        """`op` on so many qubits, after controls that must have the values in `states`."""
        name, own = op.type.name, range(len(states), len(states) + qubits)
        every = range(own.stop)
        if name == "Barrier":
            return product([(Standard("barrier"), own)])
        if name in QISKIT_NAME:
            return _under(states, Standard(QISKIT_NAME[name], [*map(self.radians, op.params)]))
        if name in _MANY_CONTROLLED:
            base = Standard(_MANY_CONTROLLED[name], [*map(self.radians, op.params)])
            return _under((*states, *[1] * (qubits - 1)), base)
        if name == "QControlBox":
            more = tuple(map(int, op.get_control_state_bits()))
            return self.gate(op.get_op(), qubits - len(more), states + more)
        if name == "ConjugationBox" and op.get_uncompute() is None:  # only the action is controlled
            into, back = (self.gate(x, qubits) for x in (op.get_compute(), op.get_compute().dagger))
            action = self.gate(op.get_action(), qubits, states)
            return product([(into, own), (action, every), (back, own)])
        if (rotations := _pauli_rotations(op, qubits)) is not None:
            return product([s for turn in rotations for s in self._rotation(*turn, states)])
        body = self._body(op, qubits)
        place = dict(zip(body.qubits, own, strict=True))
        steps: _Steps = []
        for command in body.get_commands():
            on = [place[qubit] for qubit in command.qubits]
            steps.append((self.gate(command.op, len(on), states), [*every[: own.start], *on]))
        # Last, where lowering merges it with the gates under the same controls.
        return product([*steps, (_under(states, self.phase(body)), every[: own.start])])

    def phase(self, circuit: Any) -> Gate:
        return product([global_phase(self.radians(circuit.phase))] if circuit.phase else [])

    def radians(self, half_turns: Any) -> Any:
        def convert(term: Any) -> Any:
            if not getattr(term, "free_symbols", None):
                return float(term)
            if term.is_Symbol:
                return self._symbols.setdefault(term, Parameter(str(term)))
            for applies, combine in ((term.is_Add, operator.add), (term.is_Mul, operator.mul)):
                if applies:
                    return reduce(combine, map(convert, term.args))
            raise InputError(
                f"The angle {half_turns} is not supported: use sums and products of symbols."
            )

        return math.pi * convert(half_turns)

    def _body(self, op: Any, qubits: int) -> Any:
        if not op.is_gate() or op.type.name == "Collapse":
            return body_of(op)
        alone = Circuit(qubits).add_gate(op, list(range(qubits)))
        self._rebase.apply(alone)
        if alone.n_gates_of_type(op.type):
            raise unsupported(op)
        return with_explicit_swaps(alone)

    def _rotation(self, paulis: str, half_turns: Any, states: tuple[int, ...]) -> _Steps:
        """exp(−iθP/2), as a rotation between two ladders of CX gates."""
        angle, controls = self.radians(half_turns), range(len(states))
        letters = {i: letter for i, letter in enumerate(paulis, len(states)) if letter != "I"}
        if not letters:
            return [(_under(states, product([global_phase(-angle / 2)])), controls)]
        ladder: _Steps = [(Standard("cx"), pair) for pair in pairwise(letters)]
        turn = _under(states, Standard("rz", [angle])), [*controls, max(letters)]

        def bases(way: int) -> Iterator[tuple[Gate, Sequence[int]]]:
            return ((Standard(_INTO_Z[x][way]), [i]) for i, x in letters.items() if x in _INTO_Z)

        return [*bases(0), *ladder, turn, *reversed(ladder), *bases(1)]


def body_of(box: Any) -> Any:
    if not hasattr(box, "get_circuit"):
        raise unsupported(box)
    return with_explicit_swaps(box.get_circuit())


def with_explicit_swaps(circuit: Any) -> Any:
    """A copy. pytket's passes may leave a circuit's last swaps out of its commands."""
    circuit = circuit.copy()
    circuit.replace_implicit_wire_swaps()
    return circuit


def unsupported(op: Any) -> InputError:
    return InputError(f"pytket's operation {op.type.name} is not supported.")


def _under(states: tuple[int, ...], gate: Gate) -> Gate:
    return controlled(states, gate) if states else gate


def _pauli_rotations(op: Any, qubits: int) -> list[tuple[str, Any]] | None:
    """Each one's letters and angle, in the order in which they act, if `op` is made of those."""
    match op.type.name:
        case "PhaseGadget":
            return [("Z" * qubits, *op.params)]
        case "PauliExpBox":
            found = [(op.get_paulis(), op.get_phase())]
        case "PauliExpPairBox":
            found = list(zip(op.get_paulis_pair(), op.get_phase_pair(), strict=True))
        case "PauliExpCommutingSetBox":
            found = op.get_paulis()
            if any(all(pauli.name == "I" for pauli in paulis) for paulis, _ in found):
                return None  # pytket gives such a term no phase here, which a control would show
        case _:
            return None
    return [("".join(pauli.name for pauli in paulis), angle) for paulis, angle in found]
