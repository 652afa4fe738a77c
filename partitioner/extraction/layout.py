"""The physical qubits that a schedule needs, found by a dry run."""

from dataclasses import dataclass

from partitioner.circuit.layered import LayeredCircuit
from partitioner.communication.schedule import ACTION, DATA, LEAVE, RUN, Schedule
from partitioner.extraction.slots import Slot, Slots


@dataclass(frozen=True)
class Layout:
    """What must be known before the distributed circuit can be declared.

    Attributes:
        initial: The slot of each input qubit at the start.
        final: The slot of each input qubit at the end, relabelled swaps included.
        data_qubits: The size of each QPU's data register.
        slots: All the physical qubits, in the order of the registers.
        last_measured: For each slot that a starting or ending process measures, its last such step.
    """

    initial: tuple[Slot, ...]
    final: tuple[Slot, ...]
    data_qubits: tuple[int, ...]
    slots: tuple[Slot, ...]
    last_measured: dict[Slot, int]


def lay_out(circuit: LayeredCircuit, schedule: Schedule) -> Layout:
    slots, last_measured = Slots(circuit, schedule), {}
    initial, action = slots.layout(), schedule.steps[:, ACTION]
    (steps,) = (action != RUN).nonzero()
    for i, measures in zip(steps.tolist(), (action[steps] <= LEAVE).tolist(), strict=True):
        emptied, _ = slots.play(i)
        if measures:
            last_measured[emptied] = i
    at_end, data_qubits = slots.layout(), tuple(schedule.peak_use()[DATA::2].tolist())
    final = tuple(at_end[qubit] for qubit in circuit.output_qubit)
    everything = tuple(
        Slot(qpu, comm, number)
        for qpu, sizes in enumerate(zip(data_qubits, schedule.comm_qubits, strict=True))
        for comm, size in zip((False, True), sizes, strict=True)
        for number in range(size)
    )
    return Layout(tuple(initial), final, data_qubits, everything, last_measured)
