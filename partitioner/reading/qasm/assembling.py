"""From a program's steps to a Qiskit circuit."""

import re
from array import array
from collections.abc import Callable, Hashable, Sequence
from typing import Any

from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import CircuitInstruction, Clbit, IfElseOp, Measure, Qubit, Store
from qiskit.circuit.classical import expr, types

from partitioner.reading.qasm.expanding import Expander
from partitioner.reading.qasm.record import DistributedRecord, Record
from partitioner.reading.qasm.steps import (
    BARRIER,
    BARRIER_ON_ALL,
    MEASURE,
    RETURNED,
    Branch,
    Broadcast,
    Equality,
    Gate,
    Logic,
    Standard,
    Step,
    Stored,
    rows,
)
from partitioner.reading.readings import SCRATCH, Readings, bit_of

_Needs = dict[Any, None]  # the bits, registers and variables that a block must declare, in order
_LOOSE_BIT = re.compile(r"_bit\d+")  # how a bit that is in no register is written
_REMEMBERED = 20_000


def assemble(record: Record) -> QuantumCircuit:
    assembler = _Assembler(record, keeps_loose_bits=False)
    assembler.add(record.steps, {})
    return assembler.flushed()


def assemble_with_lines(record: DistributedRecord) -> tuple[QuantumCircuit, Sequence[int]]:
    """The line of each instruction too. It is 0 for those that give variables a first value."""
    assembler = _Assembler(record, keeps_loose_bits=True)
    lines, waiting = array("q", [0] * len(assembler.circuit.data)), 0
    record.steps.reverse()
    for line in record.lines:
        assembler.add((record.steps.pop(),), {})  # freed as the circuit grows
        added = len(assembler.expander.instructions) - waiting
        lines.extend([line] * added)
        waiting += added
        if waiting > _REMEMBERED:
            assembler.flushed()
            waiting = 0
    return assembler.flushed(), lines


class _Assembler:
    def __init__(self, record: Record, keeps_loose_bits: bool) -> None:
        self.circuit, self.expander, self._record = QuantumCircuit(), Expander(), record
        self._clbits: dict[int, Clbit] = {}
        self._registers: dict[tuple[Clbit, ...], ClassicalRegister] = {}
        self._names = set(record.registers)
        self._branches: dict[Hashable, tuple[list[CircuitInstruction], _Needs]] = {}
        if record.is_physical:
            self.circuit.add_bits([Qubit() for _ in range(record.qubits)])
        for name, wires in record.registers.items():
            is_loose = keeps_loose_bits and wires.lone and bool(_LOOSE_BIT.fullmatch(name))
            self._declare(name, wires.quantum, wires.numbers, is_loose)
        self._qubits = list(self.circuit.qubits)
        # A subroutine's own bits, and the outcomes that the file does not keep.
        scratch = sorted(record.used_bits() - self._clbits.keys() - record.renamed.keys())
        if scratch:
            self.circuit.metadata[SCRATCH] = name = self._unused("scratch")
            self._declare(name, False, scratch, False)
        # A variable follows its bit up to the reading that it saves.
        self._readings = Readings()
        self._saved: dict[int, expr.Var] = {}
        self._followers: dict[int, list[expr.Var]] = {}
        for reading in sorted(record.saved):
            variable = expr.Var.new(self._unused(f"saved{len(self._saved)}"), types.Bool())
            self._saved[reading] = self.circuit.add_var(variable, False)
            for source in record.readings.sources(reading):
                self._followers.setdefault(source, []).append(variable)

    def flushed(self) -> QuantumCircuit:
        """The circuit, with all the instructions so far."""
        circuit, expander = self.circuit, self.expander
        for instruction in expander.instructions:
            circuit._append(instruction)  # Qiskit's documented path for what is known to be valid
        expander.instructions.clear()
        circuit.global_phase = expander.phase
        return circuit

    def _declare(self, name: str, quantum: bool, numbers: Sequence[int], loose: bool) -> None:
        if quantum:
            self.circuit.add_register(QuantumRegister(len(numbers), name))
        elif loose:
            self._clbits[numbers[0]] = Clbit()
            self.circuit.add_bits([self._clbits[numbers[0]]])
        else:
            register = ClassicalRegister(len(numbers), name)
            self.circuit.add_register(register)
            self._clbits.update(zip(numbers, register, strict=True))
            self._registers[tuple(register)] = register

    def _unused(self, name: str) -> str:
        while name in self._names:
            name += "_"
        self._names.add(name)
        return name

    def _clbit(self, bit: int) -> Clbit:
        while bit in self._record.renamed:
            bit = self._record.renamed[bit]
        return self._clbits[bit]

    def add(self, steps: Sequence[Step], needs: _Needs) -> None:
        qubits, expander = self._qubits, self.expander
        for step in steps:
            what, on = step
            if isinstance(what, Gate):
                expander.add(what, [qubits[qubit] for qubit in on])
            elif what is MEASURE:
                bit = self._clbit(on[1])
                needs[bit] = None
                measure = CircuitInstruction(Measure(), (qubits[on[0]],), (bit,))
                expander.instructions.append(measure)
                self._save(on[1], needs)
            elif what is RETURNED:
                self._save(on[0], needs)
            elif isinstance(what, Broadcast):
                self.add(rows(step), needs)
            elif isinstance(what, Branch):
                self._remembered_branch(what, needs)
            elif isinstance(what, Stored):
                self._store(on, what.values)
            else:
                for group in [qubits] if what is BARRIER_ON_ALL else [[qubit] for qubit in qubits]:
                    expander.add(BARRIER, group)

    def _save(self, bit: int, needs: _Needs) -> None:
        if self._saved:
            for variable in self._followers.get(self._readings.write(bit, is_certain=True), ()):
                clbit = self._clbit(bit)
                needs.update({variable: None, clbit: None})
                store = CircuitInstruction(Store(variable, expr.lift(clbit)))
                self.expander.instructions.append(store)

    def _store(self, bits: Sequence[int], values: list[Logic]) -> None:
        """Through variables, as one bit's new value may depend on another's old one."""
        held = [expr.Var.new(self._unused(f"value{i}"), types.Bool()) for i in range(len(bits))]
        stores = []
        for variable, value in zip(held, values, strict=True):
            self.circuit.add_uninitialized_var(variable)
            is_constant = not any(value.cases)
            found = expr.lift(bool(value.cases)) if is_constant else self._condition(value, {})[0]
            stores.append(Store(variable, found))
        stores += map(Store, [expr.lift(self._clbit(bit)) for bit in bits], held)
        self.expander.instructions += map(CircuitInstruction, stores)

    def _remembered_branch(self, branch: Branch, needs: _Needs) -> None:
        """An `if` is slow to build, and a distributed circuit has the same few again and again."""
        key, instructions = _key_of(branch), self.expander.instructions
        if key is None:
            self._branch(branch, needs)
        elif key in self._branches:
            instructions += self._branches[key][0]
            needs.update(self._branches[key][1])
        else:
            if len(self._branches) > _REMEMBERED:
                self._branches.clear()
            before, own = len(instructions), _Needs()
            self._branch(branch, own)
            self._branches[key] = instructions[before:], own
            needs.update(own)

    def _branch(self, branch: Branch, outer_needs: _Needs) -> None:
        expander, needs, bodies = self.expander, _Needs(), []
        instructions, phase = expander.instructions, expander.phase
        for steps in (branch.then, branch.otherwise):
            expander.instructions = []
            self.add(steps, needs)
            bodies.append(expander.instructions)
        expander.instructions, expander.phase = instructions, phase  # a branch's cannot be observed
        test, holds = self._condition(branch.test, outer_needs)
        if not holds:
            bodies.reverse()
        qubits = list(dict.fromkeys(q for body in bodies for each in body for q in each.qubits))
        if not any(bodies):
            return
        clbits = [need for need in needs if isinstance(need, Clbit)]
        registers = [need for need in needs if isinstance(need, ClassicalRegister)]
        variables = [need for need in needs if isinstance(need, expr.Var)]
        blocks = []
        for body in bodies if bodies[1] else bodies[:1]:
            blocks.append(QuantumCircuit(qubits, clbits, *registers, captures=variables))
            for instruction in body:
                blocks[-1]._append(instruction)
        outer_needs.update(needs)
        instructions.append(CircuitInstruction(IfElseOp(test, *blocks), qubits, clbits))

    def _condition(self, test: Any, needs: _Needs) -> tuple[Any, bool]:
        """Qiskit's condition, and whether the test is that or its opposite."""
        if not isinstance(test, Equality):
            bits = {
                r: self._saved[r] if r in test.overwritten else self._clbit(bit_of(r))
                for case in test.cases
                for r, _ in case
            }
            needs.update(dict.fromkeys(bits.values()))
            cases = [
                _joined(
                    expr.logic_and,
                    [expr.lift(bits[b]) if v else expr.logic_not(bits[b]) for b, v in case],
                )
                for case in test.cases
            ]
            is_parity = all(len(case) == 1 for case in test.cases)
            return _joined(expr.bit_xor if is_parity else expr.logic_or, cases), True
        clbits = tuple(map(self._clbit, test.bits))
        needs.update(dict.fromkeys(clbits))
        if len(clbits) == 1 and test.number <= 1:
            return (clbits[0], bool(test.number) == test.equal), True
        if clbits not in self._registers:
            name = self._unused(f"slice{len(self._registers)}")
            self._registers[clbits] = ClassicalRegister(name=name, bits=clbits)
            self.circuit.add_register(self._registers[clbits])
        needs[self._registers[clbits]] = None
        return (self._registers[clbits], test.number), test.equal


def _key_of(branch: Branch) -> Hashable:
    """Equal for equal branches of standard gates with numbers as angles, and None for others."""
    test, gates = branch.test, []
    if branch.otherwise or (isinstance(test, Logic) and test.overwritten):
        return None
    for what, on in branch.then:
        if type(what) is not Standard or not all(type(angle) is float for angle in what.angles):
            return None
        gates.append((what.name, tuple(what.angles), tuple(on)))
    if isinstance(test, Equality):
        bits = test.bits if isinstance(test.bits, range) else tuple(test.bits)
        return (bits, test.number, test.equal), *gates
    return tuple(tuple((bit_of(r), value) for r, value in case) for case in test.cases), *gates


def _joined(join: Callable[[Any, Any], Any], parts: list[Any]) -> Any:
    """A balanced tree, which no recursion is too shallow for."""
    half = len(parts) // 2
    return join(_joined(join, parts[:half]), _joined(join, parts[half:])) if half else parts[0]
