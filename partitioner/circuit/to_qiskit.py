"""A lowered circuit's operations as Qiskit instructions, on its own qubits or on any others."""

import re
from collections.abc import Sequence
from typing import Any

from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import Barrier, CircuitInstruction, Clbit, Gate, IfElseOp, Measure, Qubit, Reset
from qiskit.circuit.library import CPhaseGate, CXGate, MCPhaseGate, PhaseGate, UGate

from partitioner.circuit.layered import LayeredCircuit
from partitioner.circuit.operations import BARRIER, MEASURE, PARITY, RESET, BitTest, U
from partitioner.collecting import without_collecting
from partitioner.errors import InputError

OUR_NAMES = re.compile(r"epr|qpu\d+_(data|comm)")
# An instruction is ten times quicker to make from these than from a gate. `replace` will not do:
# with new angles, it keeps the old `operation`.
_U, _CP = UGate._standard_gate, CPhaseGate._standard_gate


def to_qiskit(circuit: LayeredCircuit) -> QuantumCircuit:
    """The inverse of `lower`, in `u` and `cp` gates. Final swaps undo any relabelling.

    A wide gate of `resynth`'s becomes `mcphase`, or a `p` among `cx` gates.

    >>> from partitioner import lower
    >>> pair = QuantumCircuit(2)
    >>> _ = pair.swap(0, 1), pair.cz(0, 1)
    >>> dict(to_qiskit(lower(pair)).count_ops())
    {'cp': 1, 'swap': 1}
    """
    if not isinstance(circuit, LayeredCircuit):
        raise InputError(f"Expected what `lower` gives, not {type(circuit).__name__}.")
    whole = QuantumCircuit(QuantumRegister(circuit.qubits, "qpu0_data"), name="lowered")
    writer, qubits, ops = RowWriter(circuit, whole), whole.qubits, circuit.operations
    with without_collecting():
        for row in range(len(ops)):
            for instruction in writer.instructions(row, [qubits[q] for q in ops.qubits_of(row)]):
                whole._append(instruction)
    holder = circuit.output_qubit.tolist()
    for qubit, other in enumerate(holder):
        if other != qubit:
            whole.swap(qubit, other)
            holder[holder.index(qubit, qubit)] = other
    return whole


def phase_gate(angle: Any, qubits: int) -> Gate:
    """The phase of the state in which all the qubits are 1."""
    if qubits > 2:
        return MCPhaseGate(angle, qubits - 1)
    return CPhaseGate(angle) if qubits == 2 else PhaseGate(angle)


class RowWriter:
    """It gives `out` the circuit's classical bits and its global phase."""

    def __init__(self, circuit: LayeredCircuit, out: QuantumCircuit) -> None:
        self.circuit, out.global_phase = circuit, circuit.global_phase
        self.kind = circuit.operations.kind.tolist()  # NumPy is slow to compare one number
        bits: dict[int, Clbit] = {}
        self.registers = {}
        for name, indices in self.circuit.registers:
            name = self.unused(name) if OUR_NAMES.fullmatch(name) else name
            register = ClassicalRegister(len(indices), name)
            bits.update(zip(indices, register, strict=True))
            self.registers[indices] = register
        self.clbits = [bits.get(index, Clbit()) for index in range(self.circuit.clbits)]
        out.add_bits(self.clbits)
        out.add_register(*self.registers.values())

    def unused(self, name: str) -> str:
        while name in dict(self.circuit.registers):
            name += "_"
        return name

    def instructions(self, row: int, on: Sequence[Qubit]) -> list[CircuitInstruction]:
        """A wide gate is `on` fewer qubits than its own if some hold function copies."""
        ops, kind, ladder = self.circuit.operations, self.kind[row], []
        angles = ops.symbols.get(row) or ops.angles[row].tolist()
        if kind == U:
            own = [CircuitInstruction.from_standard(_U, on, angles)]
        elif kind == MEASURE:
            own = [CircuitInstruction(Measure(), on, (self.clbits[ops.clbit[row]],))]
        elif kind == RESET:
            own = [CircuitInstruction(Reset(), on)]
        elif kind == BARRIER:
            return [CircuitInstruction(Barrier(len(on)), on)]
        elif kind == PARITY:
            ladder = [CircuitInstruction(CXGate(), (qubit, on[-1])) for qubit in on[:-1]]
            own = [_phase(angles[0], on[-1:])]
        else:  # a rotation is two controlled phases, since Aer runs those as they are
            own = [_phase(angles[0], on)] + ([_phase(angles[1], on[:-1])] if angles[1] != 0 else [])
        if ops.condition.item(row) >= 0:
            for test in reversed(ops.conditions[ops.condition[row]]):
                own = [self._only_if(test, instruction) for instruction in own]
        return [*ladder, *own, *ladder[::-1]] if ladder else own

    def _only_if(self, test: BitTest, instruction: CircuitInstruction) -> CircuitInstruction:
        tested = [self.clbits[index] for index in test.clbits]
        clbits = list(dict.fromkeys([*instruction.clbits, *tested]))
        empty = QuantumCircuit(list(instruction.qubits), clbits)
        # Qiskit wants a block to declare each register that is tested within it.
        inner = getattr(instruction.operation, "blocks", ())
        registers = {register for block in inner for register in block.cregs}
        own = {self.registers[test.clbits]} if len(tested) > 1 else set()
        empty.add_register(*registers | own)
        body = empty.copy()
        body._append(instruction)
        if len(tested) == 1:
            branch = IfElseOp((tested[0], bool(test.value)), body)
        else:
            bodies = (body,) if test.equal else (empty, body)
            branch = IfElseOp((self.registers[test.clbits], test.value), *bodies)
        return CircuitInstruction(branch, instruction.qubits, clbits)


def _phase(angle: Any, on: Sequence[Qubit]) -> CircuitInstruction:
    if len(on) == 2:
        return CircuitInstruction.from_standard(_CP, on, [angle])
    return CircuitInstruction(phase_gate(angle, len(on)), on)
