"""Writing a schedule out as the distributed circuit."""

from collections import defaultdict
from collections.abc import Callable
from functools import cache, cached_property, partial, singledispatch
from itertools import groupby

from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import CircuitInstruction, Measure, Qubit, Reset
from qiskit.circuit.library import SwapGate, XGate

from partitioner.circuit.layered import LayeredCircuit, input_numbers
from partitioner.circuit.operations import BARRIER, PARITY
from partitioner.circuit.to_qiskit import RowWriter
from partitioner.collecting import without_collecting
from partitioner.communication.schedule import RUN, START, SWAPS
from partitioner.compiled import Array
from partitioner.distributed.circuit import DistributedCircuit
from partitioner.distributed.layouts import widened
from partitioner.extraction import processes
from partitioner.extraction.layout import Allocation, Layout, Slot, Slots

Parts = tuple[QuantumCircuit, list[CircuitInstruction]]


def extract(layout: Allocation, decompose: bool, order: Array | None = None) -> QuantumCircuit:
    """`order` rearranges the instructions that there are without it."""
    out, written = parts_of(layout, decompose)
    for instruction in written if order is None else (written[i] for i in order.tolist()):
        out._append(instruction)  # Qiskit's documented path for what is known to be valid
    return out


@singledispatch
def parts_of(layout: Allocation, decompose: bool = True) -> Parts:
    """The distributed circuit while it is empty, and its instructions. Routing adds its own way."""
    raise NotImplementedError


def with_registers(layout: Allocation) -> tuple[QuantumCircuit, dict[Slot, Qubit]]:
    """A circuit that has the qubits and nothing else."""
    out, qubit_in = QuantumCircuit(name="distributed"), dict[Slot, Qubit]()
    for name, group in groupby(layout.slots, lambda slot: slot.register):
        out.add_register(register := QuantumRegister(len(own := list(group)), name))
        qubit_in.update(zip(own, register, strict=True))
    return out, qubit_in


@parts_of.register(Layout)
@without_collecting()
def _scheduled_parts(layout: Layout, decompose: bool = True) -> Parts:
    circuit, schedule = layout.circuit, layout.schedule
    (out, qubit_in), slots = with_registers(layout), Slots(circuit, schedule)
    rows = RowWriter(circuit, out)
    # A bit for each measured qubit: processes that share no qubit then share no bit.
    bits = ClassicalRegister(len(layout.last_measured), rows.unused("link_bits"))
    bit_of = dict(zip(sorted(layout.last_measured), bits, strict=True))
    if bit_of:
        out.add_register(bits)
    # OpenQASM leaves a qubit's first state undefined. Those that hold the input are the input's.
    occupied = set(layout.initial)
    written = [CircuitInstruction(Reset(), (q,)) for s, q in qubit_in.items() if s not in occupied]
    starting, ending = (_remembered(p, decompose) for p in (processes.starting, processes.ending))
    for i, (action, value, qpu, other, row) in enumerate(schedule.steps.tolist()):
        if action == RUN:
            written += _operation(rows, slots, qubit_in, row, qpu)
            continue
        old, new = slots.play(i)
        if action in SWAPS:
            written.append(CircuitInstruction(SwapGate(), (qubit_in[old], qubit_in[new])))
            continue
        source = tuple([qubit_in[slot] for slot in slots.holding(value, other, row)])
        is_parity = value == circuit.qubits + other and rows.kind[row] == PARITY
        if action == START:
            written += starting(source, is_parity, qubit_in[old], qubit_in[new], bit_of[old])
        else:
            written += ending(source, is_parity, qubit_in[old], bit_of[old])
        if layout.last_measured[old] == i:
            # The qubit is in |0⟩. Leaving its bit at 0 keeps coin tosses out of the user's counts.
            written.append(CircuitInstruction(Measure(), (qubit_in[old],), (bit_of[old],)))
    return out, written


def _operation(
    rows: RowWriter, slots: Slots, qubit_in: dict[Slot, Qubit], row: int, qpu: int
) -> list[CircuitInstruction]:
    ops = rows.circuit.operations
    if rows.kind[row] == BARRIER:  # one on each QPU, over all its copies: only `epr` may span two
        on_qpu = defaultdict(list)
        for qubit in ops.qubits_of(row):
            for slot in slots.copies[qubit].values():
                on_qpu[slot.qpu].append(qubit_in[slot])
        return [each for local in on_qpu.values() for each in rows.instructions(row, local)]
    own = rows.instructions(row, [qubit_in[slot] for slot in slots.parts(row, qpu)])
    if rows.circuit.anti_diagonal[row]:
        others = [slot for slot in slots.copies[ops.qubits[row, 0]].values() if slot.qpu != qpu]
        own += [CircuitInstruction(XGate(), (qubit_in[slot],)) for slot in others]
    return own


def _remembered(process: processes.Process, decompose: bool) -> Callable[..., tuple]:
    """The same few qubits make copy after copy, and an `if` is slow to build."""
    write = process if decompose else partial(processes.as_block, process)
    return cache(lambda *bits: tuple(write(*bits)))


class ExtractedCircuit(DistributedCircuit):
    """Timing needs only the instructions, so the Qiskit circuit is not built until it is read.

    `given` is the lowered input, of which the layout's circuit may be a rewrite.
    """

    def __init__(self, layout: Allocation, order: Array | None, given: LayeredCircuit) -> None:
        self._layout, self._order = layout, order
        index = {slot: i for i, slot in enumerate(layout.slots)}
        self.qpu_of = tuple(slot.qpu for slot in layout.slots)
        self.initial_layout, self.final_layout = (
            widened(map(index.get, slots), *input_numbers(given))
            for slots in (layout.initial, layout.final)
        )
        self.details, self.seconds = {}, None

    @cached_property
    def circuit(self) -> QuantumCircuit:
        return extract(self._layout, True, self._order)

    def _parts(self) -> Parts:
        is_built = self._order is not None or "circuit" in vars(self)
        return super()._parts() if is_built else parts_of(self._layout)

    def _roles(self) -> list[str | None]:
        return [slot.role for slot in self._layout.slots]
