"""Opening definitions, loops and conditions, down to what a QPU runs."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from qiskit import QuantumCircuit
from qiskit.circuit import (
    Barrier,
    ClassicalRegister,
    Clbit,
    Delay,
    ForLoopOp,
    IfElseOp,
    Instruction,
    Measure,
    Reset,
    Store,
    SwitchCaseOp,
)
from qiskit.circuit.classical import expr
from qiskit.circuit.library import MCPhaseGate, MCXGate, PermutationGate

from partitioner.lowering.definitions import definition_of, expanded
from partitioner.lowering.expansion import check_expansion

OPAQUE = "opaque"
_BY_CLASS = ((Measure, "measure"), (Reset, "reset"), (Barrier | Delay, "barrier"))
# A file can hold only their definitions, and must cost the same.
_ALWAYS_OPENED = ("r", "xx_plus_yy", "xx_minus_yy", "rccx", "rcccx")
_WIDE = {MCXGate: "mcx", MCPhaseGate: "mcphase"}


class Elementary(NamedTuple):
    """An instruction that is not opened. Qubits are numbered first, and then classical bits.

    Attributes:
        name: As `elementary_name` gives it.
        written: The bit that a measurement writes, or −1.
        tested: The bits on which it depends whether it runs.
    """

    name: str
    instruction: Any
    qubits: Sequence[int]
    written: int
    tested: Sequence[int]


def elementary_name(instruction: Any) -> str | None:
    """A standard gate's, "epr", "measure", "reset", "barrier", "mcx", "mcphase" or `OPAQUE`.

    It is None for what has to be opened. Only `epr` goes by its name: a user's gate may be
    called `cz` too.
    """
    if instruction.is_standard_gate():
        return None if instruction.name in _ALWAYS_OPENED else str(instruction.name)
    if instruction.is_control_flow():
        return None
    if instruction.name == "epr" and len(instruction.qubits) == 2:
        return "epr"
    operation = instruction.operation
    for kind, name in _BY_CLASS:
        if isinstance(operation, kind):
            return name
    if wide := _WIDE.get(type(operation)):
        return wide if operation.ctrl_state + 1 == 1 << operation.num_ctrl_qubits else None
    if not isinstance(operation, Instruction) or isinstance(operation, Store | PermutationGate):
        return None
    is_known = hasattr(operation, "__array__") or definition_of(operation) is not None
    return None if is_known else OPAQUE


class Opener:
    """Opens a circuit's instructions, which it must be given in order.

    Every branch of a condition is taken, one after another. A variable, or a bit that is assigned
    to, stands for the measured bits from which it was computed.
    """

    def __init__(self, circuit: QuantumCircuit) -> None:
        check_expansion(circuit)
        self.number = {wire: i for i, wire in enumerate([*circuit.qubits, *circuit.clbits])}
        self._sources: dict[Any, Sequence[int]] = {}

    def opened(self, instruction: Any) -> list[Elementary]:
        found: list[Elementary] = []
        self._open(instruction, self.number, (), found)
        return found

    def _open(
        self, instruction: Any, number: dict[Any, int], tested: Sequence[int], out: list[Elementary]
    ) -> None:
        qubits = [number[qubit] for qubit in instruction.qubits]
        if name := elementary_name(instruction):
            written = number[instruction.clbits[0]] if instruction.clbits else -1
            if written >= 0 and not tested:
                self._sources.pop(written, None)
            if qubits and name != "id":
                out.append(Elementary(name, instruction, qubits, written, tested))
            return
        operation, wires = instruction.operation, qubits + [number[b] for b in instruction.clbits]
        if isinstance(operation, Store):
            self._store(operation, number, tested)
            return
        if isinstance(operation, IfElseOp | SwitchCaseOp):
            test = operation.condition if isinstance(operation, IfElseOp) else operation.target
            tested = list(dict.fromkeys([*self._bits_of(test, number), *tested]))
            blocks = operation.blocks
        elif isinstance(operation, ForLoopOp):
            blocks = operation.blocks * len(operation.params[0])
        else:
            blocks = [expanded(operation)]
        for block in blocks:
            inner = dict(zip([*block.qubits, *block.clbits], wires, strict=True))
            for each in block.data:
                self._open(each, inner, tested, out)

    def _store(self, store: Store, number: dict[Any, int], tested: Sequence[int]) -> None:
        bits = [*self._bits_of(store.rvalue, number), *tested]
        if tested or not isinstance(store.lvalue, expr.Var):  # it may keep some of its old value
            bits += self._bits_of(store.lvalue, number)
        whole = store.lvalue
        while not isinstance(whole, expr.Var):
            whole = whole.target
        self._sources |= dict.fromkeys(_holders(whole, number), tuple(dict.fromkeys(bits)))

    def _bits_of(self, test: Any, number: dict[Any, int]) -> list[int]:
        parts = expr.iter_vars(test) if isinstance(test, expr.Expr) else [test]
        holders = [holder for part in parts for holder in _holders(part, number)]
        return [b for h in holders for b in self._sources.get(h, [h] if type(h) is int else [])]


def _holders(part: Any, number: dict[Any, int]) -> list[Any]:
    """The numbers of the bits that a part of a condition names, or else the variable."""
    held = part[0] if isinstance(part, tuple) else getattr(part, "var", part)
    if isinstance(held, Clbit | ClassicalRegister):
        return [number[bit] for bit in ([held] if isinstance(held, Clbit) else held)]
    return [held]
