"""Writing a schedule out as the distributed circuit."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cache, partial

from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import Barrier, CircuitInstruction, Clbit, IfElseOp, Measure, Qubit, Reset
from qiskit.circuit.library import CPhaseGate, CXGate, SwapGate, UGate, XGate

from partitioner.circuit.layered import LayeredCircuit
from partitioner.circuit.operations import BARRIER, CP, MEASURE, PARITY, BitTest, U
from partitioner.collecting import without_collecting
from partitioner.communication.schedule import END, RUN, START, Schedule, row_and_origin
from partitioner.compiled import Array
from partitioner.extraction import processes
from partitioner.extraction.layout import Layout
from partitioner.extraction.names import OUR_NAMES
from partitioner.extraction.slots import Slot, Slots

# An instruction is ten times quicker to make from these than from a gate. `replace` will not do:
# with new angles, it keeps the old `operation`.
_U, _CP = UGate._standard_gate, CPhaseGate._standard_gate


def extract(
    circuit: LayeredCircuit,
    schedule: Schedule,
    layout: Layout,
    decompose: bool,
    order: Array | None = None,
) -> QuantumCircuit:
    """`order` rearranges the instructions that there are without it."""
    out, written = parts_of(circuit, schedule, layout, decompose)
    for instruction in written if order is None else (written[i] for i in order.tolist()):
        out._append(instruction)  # Qiskit's documented path for what is known to be valid
    return out


@without_collecting()
def parts_of(
    circuit: LayeredCircuit, schedule: Schedule, layout: Layout, decompose: bool = True
) -> tuple[QuantumCircuit, list[CircuitInstruction]]:
    """The distributed circuit while it is empty, and its instructions."""
    writer = _Writer(circuit, schedule, layout)
    slots, qubit_in, bit_of = writer.slots, writer.qubit_in, writer.bit_of
    # OpenQASM leaves a qubit's first state undefined. Those that hold the input are the input's.
    occupied = set(layout.initial)
    writer.add(CircuitInstruction(Reset(), (q,)) for s, q in qubit_in.items() if s not in occupied)
    starting, ending = (_remembered(p, decompose) for p in (processes.starting, processes.ending))
    for i, (action, subject, qpu, other) in enumerate(schedule.steps.tolist()):
        if action == RUN:
            writer.run(subject, qpu)
            continue
        if action == START:
            root, measured, copy = slots.start(subject, qpu, other)
            source = writer.source(root, subject)
            writer.add(starting(*source, qubit_in[measured], qubit_in[copy], bit_of[measured]))
        elif action == END:
            measured, keeper = slots.end(subject, qpu, other)
            writer.add(
                ending(*writer.source(keeper, subject), qubit_in[measured], bit_of[measured])
            )
        else:
            old, new = slots.shift(subject, qpu)
            writer.add([CircuitInstruction(SwapGate(), (qubit_in[old], qubit_in[new]))])
            continue
        if layout.last_measured[measured] == i:
            # The qubit is in |0⟩. Leaving its bit at 0 keeps coin tosses out of the user's counts.
            writer.add([CircuitInstruction(Measure(), (qubit_in[measured],), (bit_of[measured],))])
    return writer.out, writer.instructions


def _remembered(process: processes.Process, decompose: bool) -> Callable[..., tuple]:
    """The same few qubits make link after link, and an `if` is slow to build."""
    write = process if decompose else partial(processes.as_block, process)
    return cache(lambda *bits: tuple(write(*bits)))


class _Writer:
    """The distributed circuit's registers, and its instructions so far."""

    def __init__(self, circuit: LayeredCircuit, schedule: Schedule, layout: Layout) -> None:
        self.circuit = circuit
        self.slots = Slots(schedule)
        self._kind = circuit.operations.kind.tolist()  # NumPy is slow to compare one number
        self.out = QuantumCircuit(name="distributed", global_phase=circuit.global_phase)
        self.instructions: list[CircuitInstruction] = []
        self.qubit_in: dict[Slot, Qubit] = {}
        for qpu, sizes in enumerate(zip(layout.data_qubits, schedule.comm_qubits, strict=True)):
            for comm, size in zip((False, True), sizes, strict=True):
                if size:
                    register = QuantumRegister(size, Slot(qpu, comm, 0).register)
                    self.out.add_register(register)
                    self.qubit_in |= {Slot(qpu, comm, i): qubit for i, qubit in enumerate(register)}
        self._declare_users_bits()
        # A bit for each measured qubit: links that share no qubit then share no bit.
        measured = sorted(layout.last_measured)
        link_bits = ClassicalRegister(len(measured), self._unused("link_bits"))
        self.bit_of = dict(zip(measured, link_bits, strict=True))
        if measured:
            self.out.add_register(link_bits)

    def _declare_users_bits(self) -> None:
        bits: dict[int, Clbit] = {}
        self.registers = {}
        for name, indices in self.circuit.registers:
            name = self._unused(name) if OUR_NAMES.fullmatch(name) else name
            register = ClassicalRegister(len(indices), name)
            bits.update(zip(indices, register, strict=True))
            self.registers[indices] = register
        self.clbits = [bits.get(index, Clbit()) for index in range(self.circuit.clbits)]
        self.out.add_bits(self.clbits)
        self.out.add_register(*self.registers.values())

    def _unused(self, name: str) -> str:
        while name in dict(self.circuit.registers):
            name += "_"
        return name

    def add(self, instructions: Iterable[CircuitInstruction]) -> None:
        self.instructions += instructions

    def source(self, slot: Slot | None, subject: int) -> tuple[tuple[Qubit, ...], bool]:
        """The qubits that a link stands for, and whether it has their parity."""
        if slot:
            return (self.qubit_in[slot],), False
        row, origin = row_and_origin(subject)
        return self._parts(row, origin), self.circuit.operations.kind[row] == PARITY

    def _parts(self, row: int, qpu: int) -> tuple[Qubit, ...]:
        return tuple(self.qubit_in[slot] for slot in self.slots.parts(self.circuit.wide, row, qpu))

    def run(self, row: int, qpu: int) -> None:
        ops, copies = self.circuit.operations, self.slots.copies
        kind = self._kind[row]
        if kind == BARRIER:
            self._barrier(ops.barriers[row])
            return
        if kind > BARRIER:
            self._run_wide(row, self._parts(row, qpu))
            return
        operands = [qubit for qubit in ops.qubits[row].tolist() if qubit >= 0]
        qubits = [self.qubit_in[copies[qubit][qpu]] for qubit in operands]
        angles = ops.symbols.get(row) or ops.angles[row].tolist()
        if kind == U:
            instruction = CircuitInstruction.from_standard(_U, qubits, angles)
        elif kind == CP:
            instruction = CircuitInstruction.from_standard(_CP, qubits, angles[:1])
        elif kind == MEASURE:
            instruction = CircuitInstruction(Measure(), qubits, (self.clbits[ops.clbit[row]],))
        else:
            instruction = CircuitInstruction(Reset(), qubits)
        self._add_as_row(row, instruction)
        if self.circuit.anti_diagonal[row]:
            others = [slot for at, slot in copies[operands[0]].items() if at != qpu]
            self.add(CircuitInstruction(XGate(), (self.qubit_in[slot],)) for slot in others)

    def _run_wide(self, row: int, parts: tuple[Qubit, ...]) -> None:
        """A rotation is two controlled phases, since Aer runs those as they are."""
        ops = self.circuit.operations
        angle, on_controls, _ = ops.symbols.get(row) or ops.angles[row].tolist()
        ladder, phases = [], [(angle, parts)]
        if ops.kind[row] == PARITY:
            ladder = [CircuitInstruction(CXGate(), (part, parts[-1])) for part in parts[:-1]]
            phases = [(angle, parts[-1:])]
        elif ops.angles[row, 1] != 0:
            phases.append((on_controls, parts[:-1]))
        self.add(ladder)
        for phase, on in phases:
            self._add_as_row(row, CircuitInstruction(processes.phase_gate(phase, len(on)), on))
        self.add(ladder[::-1])

    def _add_as_row(self, row: int, instruction: CircuitInstruction) -> None:
        ops = self.circuit.operations
        if ops.condition[row] >= 0:
            for test in reversed(ops.conditions[ops.condition[row]]):
                instruction = self._only_if(test, instruction)
        self.add([instruction])

    def _barrier(self, qubits: tuple[int, ...]) -> None:
        """One barrier on each QPU, over all the copies there: only `epr` may span two."""
        on_qpu = defaultdict(list)
        for qubit in qubits:
            for qpu, slot in self.slots.copies[qubit].items():
                on_qpu[qpu].append(self.qubit_in[slot])
        self.add(CircuitInstruction(Barrier(len(local)), local) for local in on_qpu.values())

    def _only_if(self, test: BitTest, instruction: CircuitInstruction) -> CircuitInstruction:
        tested = [self.clbits[index] for index in test.clbits]
        clbits = list(dict.fromkeys([*instruction.clbits, *tested]))
        empty = QuantumCircuit(list(instruction.qubits), clbits)
        # Qiskit wants a block to declare each register that is tested within it.
        inner = getattr(instruction.operation, "blocks", ())
        registers = {register for block in inner for register in block.cregs}
        empty.add_register(
            *registers | ({self.registers[test.clbits]} if len(tested) > 1 else set())
        )
        body = empty.copy()
        body._append(instruction)
        if len(tested) == 1:
            branch = IfElseOp((tested[0], bool(test.value)), body)
        else:
            bodies = (body,) if test.equal else (empty, body)
            branch = IfElseOp((self.registers[test.clbits], test.value), *bodies)
        return CircuitInstruction(branch, instruction.qubits, clbits)
