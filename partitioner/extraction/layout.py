"""The physical qubits that a schedule needs, found by a dry run."""

from dataclasses import dataclass

from partitioner.circuit.layered import LayeredCircuit
from partitioner.communication.schedule import ACTION, END, RUN, START, Schedule
from partitioner.extraction.slots import Slot, Slots


@dataclass(frozen=True)
class Layout:
    """What must be known before the distributed circuit can be declared.

    Attributes:
        initial: The slot of each input qubit at the start.
        final: The slot of each input qubit at the end, relabelled swaps included.
        data_qubits: The size of each QPU's data register.
        last_measured: For each slot that a link measures, the last step that does so.
    """

    initial: tuple[Slot, ...]
    final: tuple[Slot, ...]
    data_qubits: tuple[int, ...]
    last_measured: dict[Slot, int]


def lay_out(circuit: LayeredCircuit, schedule: Schedule) -> Layout:
    slots = Slots(schedule)
    initial = slots.layout()
    last_measured = {}
    (linking,) = (schedule.steps[:, ACTION] != RUN).nonzero()
    for i, step in zip(linking.tolist(), schedule.steps[linking].tolist(), strict=True):
        action, qubit, qpu, other = step
        if action == START:
            last_measured[slots.start(qubit, qpu, other)[1]] = i
        elif action == END:
            last_measured[slots.end(qubit, qpu, other)[0]] = i
        else:
            slots.shift(qubit, qpu)
    at_end = slots.layout()
    final = tuple(at_end[qubit] for qubit in circuit.output_qubit)
    return Layout(tuple(initial), final, tuple(slots.data_qubits), last_measured)
