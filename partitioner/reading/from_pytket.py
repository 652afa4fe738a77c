"""A pytket circuit as a Qiskit circuit."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack
from typing import Any

from pytket import Bit, OpType
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import Clbit, Qubit
from qiskit.circuit.classical import expr

from partitioner.errors import InputError, InputWarning
from partitioner.limits import MAX_OPERATIONS, check_limit
from partitioner.reading import pytket_logic
from partitioner.reading.pytket_gates import Gates, body_of, with_explicit_swaps
from partitioner.reading.qasm.expanding import Expander
from partitioner.reading.qasm.steps import Gate

_SCRATCH = "tk_SCRATCH_BIT"  # how the names of pytket's own registers start


def from_pytket(original: Any) -> QuantumCircuit:
    """Qubits are numbered in the order of `original.qubits`."""
    tket = with_explicit_swaps(original)
    qubits = QuantumRegister(len(tket.qubits), "qubits of the pytket circuit")
    circuit = QuantumCircuit(qubits)
    try:
        wire = dict(zip(tket.qubits, qubits, strict=True)) | _add_bits(circuit, tket)
        _Translation(circuit).add_all(tket, wire)
    except RecursionError:
        raise InputError("The circuit's boxes are nested too deeply.") from None
    except RuntimeError as error:
        raise InputError(f"pytket cannot decompose the circuit: {error}.") from None
    return circuit


def _add_bits(circuit: QuantumCircuit, tket: Any) -> dict[Any, Any]:
    """What stands for each bit. One that a classical operation sets becomes a variable."""
    wire: dict[Any, Any] = {}
    written = dict.fromkeys(_writes(tket))
    computed = [bit for bit, is_measured in written if not is_measured]
    if both := [bit for bit in computed if (bit, True) in written]:
        raise InputError(
            f"The bit {both[0]} is measured into and also set by a classical operation, which a "
            "circuit's bits cannot hold: give that operation a bit of its own."
        )
    for register in tket.c_registers:
        if not (register.name.startswith(_SCRATCH) and {*register.to_list()} <= {*computed}):
            circuit.add_register(ClassicalRegister(register.size, register.name))
            wire.update(zip(register.to_list(), circuit.cregs[-1], strict=True))
    if own := [bit for bit in computed if not bit.reg_name.startswith(_SCRATCH)]:
        warnings.warn(
            f"Classical operations set {own[0]}{' and other bits' * (len(own) > 1)}. Conditions "
            "see their results, but the output has only measurements, and 0 in such a bit.",
            InputWarning,
            stacklevel=6,
        )
    wire |= {bit: circuit.add_var(str(bit), False) for bit in computed}
    for bit in tket.bits:
        if bit not in wire:
            wire[bit] = Clbit()
            circuit.add_bits([wire[bit]])
    return wire


def _writes(tket: Any) -> Iterator[tuple[Any, bool]]:
    """Each bit that is written to, in boxes too, and whether that is by a measurement."""
    for command in tket.get_commands() if tket.bits else ():
        op, units = command.op, command.args
        while op.type == OpType.Conditional:
            op, units = op.op, units[op.width :]
        bits = [unit for unit in units if isinstance(unit, Bit)]
        if op.type == OpType.Measure:
            yield bits[0], True
        elif op.type.name in pytket_logic.OPERATIONS:
            yield from ((bit, False) for bit in pytket_logic.outputs_of(op, bits))
        elif bits and op.type != OpType.Barrier:
            outer = dict(zip((body := body_of(op)).bits, bits, strict=True))
            yield from ((outer[bit], is_measured) for bit, is_measured in _writes(body))


class _Translation:
    """A wire is a qubit, a classical bit, or the variable that stands for a computed bit."""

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
        """By way of a new variable, as an output may be an input too."""
        self._results += 1
        result = self._circuit.add_var(f"result {self._results}", pytket_logic.value_of(op, bits))
        for place, output in enumerate(pytket_logic.outputs_of(op, bits)):
            self._circuit.store(output, expr.index(result, place))
