"""A pytket circuit as a Qiskit circuit."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from typing import Any

from pytket import OpType
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import Clbit, Qubit
from qiskit.circuit.classical import expr, types

from partitioner.errors import InputError
from partitioner.limits import MAX_OPERATIONS, check_limit
from partitioner.reading import pytket_logic
from partitioner.reading.pytket_gates import Gates, body_of, unsupported, with_explicit_swaps
from partitioner.reading.qasm.expanding import Expander
from partitioner.reading.qasm.steps import Gate

_SCRATCH = "tk_SCRATCH_BIT"  # how the names of pytket's own registers start


def from_pytket(original: Any) -> QuantumCircuit:
    """Qubits are numbered in the order of `original.qubits`."""
    tket = with_explicit_swaps(original)
    qubits = QuantumRegister(len(tket.qubits), "qubits of the pytket circuit")
    circuit = QuantumCircuit(qubits)
    wire: dict[Any, Any] = dict(zip(tket.qubits, qubits, strict=True))
    if any(_inner(command.op).type.name in pytket_logic.OPERATIONS for command in tket):
        scratch = [bit for bit in tket.bits if bit.reg_name.startswith(_SCRATCH)]
        wire |= {bit: circuit.add_var(str(bit), False) for bit in scratch}
    for register in tket.c_registers:
        if register[0] not in wire:
            circuit.add_register(ClassicalRegister(register.size, register.name))
            wire.update(zip(register.to_list(), circuit.cregs[-1], strict=True))
    for bit in tket.bits:
        if bit not in wire:
            wire[bit] = Clbit()
            circuit.add_bits([wire[bit]])
    try:
        _Translation(circuit).add_all(tket, wire)
    except RecursionError:
        raise InputError("The circuit's boxes are nested too deeply.") from None
    except RuntimeError as error:
        raise InputError(f"pytket cannot decompose the circuit: {error}.") from None
    return circuit


def _inner(op: Any) -> Any:
    return _inner(op.op) if op.type == OpType.Conditional else op


class _Translation:
    """A wire is a qubit, a classical bit, or the variable that stands for a scratch bit."""

    def __init__(self, circuit: QuantumCircuit) -> None:
        self._circuit, self._gates, self._expander = circuit, Gates(), Expander()
        self._operations = self._results = 0

    def add_all(self, tket: Any, wire: Mapping[Any, Any]) -> None:
        self._add_gate(self._gates.phase(tket), [])
        for command in tket.get_commands():
            self._add(command.op, [wire[unit] for unit in command.args])

    def _add(self, op: Any, wires: list[Any]) -> None:
        qubits = [wire for wire in wires if isinstance(wire, Qubit)]
        bits = [wire for wire in wires if not isinstance(wire, Qubit)]
        if op.type == OpType.Conditional:
            self._add_conditional(op, wires)
        elif op.type.name in pytket_logic.OPERATIONS:
            self._store(op, bits)
        elif op.type == OpType.Measure:
            if not isinstance(bits[0], Clbit):
                raise InputError(f"A measurement into {bits[0].name} is not supported: rename it.")
            self._circuit.measure(*qubits, *bits)
        elif op.type == OpType.Barrier or not bits:
            self._add_gate(self._gates.gate(op, len(qubits)), qubits)
        else:
            body = body_of(op)
            self.add_all(body, dict(zip([*body.qubits, *body.bits], qubits + bits, strict=True)))

    def _add_conditional(self, op: Any, wires: list[Any]) -> None:
        with ExitStack() as nested:
            for place, bit in enumerate(wires[: op.width]):
                value = bool(op.value >> place & 1)
                test = (bit, value) if isinstance(bit, Clbit) else expr.equal(bit, value)
                nested.enter_context(self._circuit.if_test(test))
            self._add(op.op, wires[op.width :])

    def _add_gate(self, gate: Gate, qubits: Sequence[Qubit]) -> None:
        self._operations += gate.size
        check_limit("or more operations once expanded", self._operations, MAX_OPERATIONS)
        expander = self._expander
        expander.instructions, expander.phase = [], 0.0
        expander.add(gate, qubits)
        for instruction in expander.instructions:
            self._circuit.append(instruction, copy=False)
        if expander.phase:
            self._circuit.global_phase += expander.phase

    def _store(self, op: Any, bits: list[Any]) -> None:
        value, outputs = pytket_logic.result_of(op, bits)
        if any(isinstance(output, Clbit) for output in outputs):
            raise InputError(
                f"{str(unsupported(op))[:-1]} where it writes to one of the circuit's own bits: "
                "make the expression the gate's `condition`."
            )
        self._results += 1
        word = expr.cast(value, types.Uint(getattr(value.type, "width", 1)))
        result = self._circuit.add_var(f"result {self._results}", word)  # it may be its own input
        for place, output in enumerate(outputs):
            self._circuit.store(output, expr.index(result, place))
