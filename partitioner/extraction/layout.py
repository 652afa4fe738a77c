"""An allocated schedule on named physical qubits: which there are, and which each step acts on."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from partitioner.circuit.layered import LayeredCircuit
from partitioner.communication.allocation import first_slots
from partitioner.communication.schedule import (
    ACTION,
    COMM,
    DATA,
    ROW,
    RUN,
    SWAPS,
    TO_DATA,
    Schedule,
)


class Slot(NamedTuple):
    """A physical qubit. Its text is its name in the distributed circuit.

    `comm` is None where qubits have no lasting role: on a chip, or with `qpu_qubits`.
    """

    qpu: int
    comm: bool | None
    number: int

    @property
    def register(self) -> str:
        return f"qpu{self.qpu}" if self.comm is None else f"qpu{self.qpu}_{self.role}"

    @property
    def role(self) -> str | None:
        return None if self.comm is None else "comm" if self.comm else "data"

    def __str__(self) -> str:
        return f"{self.register}[{self.number}]"


def _slot(has_one_pool: bool, qpu: int, comm: bool, number: int) -> Slot:
    return Slot(qpu, None if has_one_pool else comm, number)


class Slots:
    """The caller plays each step but a RUN. `copies` has each qubit's slot on each QPU."""

    def __init__(self, circuit: LayeredCircuit, schedule: Schedule) -> None:
        assert schedule.slots is not None
        self._circuit, self._site = circuit, schedule.site
        self._steps = np.column_stack([schedule.steps[:, :ROW], schedule.slots])
        self._slot = cache(partial(_slot, schedule.has_one_pool))  # finding is quicker than making
        home = schedule.first_home
        firsts = zip(home.tolist(), first_slots(home).tolist(), strict=True)
        self.copies = [{qpu: self._slot(qpu, False, number)} for qpu, number in firsts]
        self._functions: dict[int, dict[int, Slot]] = defaultdict(dict)

    def play(self, i: int) -> tuple[Slot | Any, Slot | Any]:
        """The slot that step i empties (for a START, the sender's half), and the one it fills."""
        action, value, qpu, other, number, half = self._steps[i].tolist()
        copies = self._copies_of(value)
        old, new = self._slot(other, True, half) if half >= 0 else copies[qpu], None
        if number >= 0:
            new = copies[qpu] = self._slot(qpu, action != TO_DATA, number)
        else:
            del copies[qpu]
        if not copies:
            del self._functions[value]
        return old, new

    def holding(self, value: int, qpu: int, row: int) -> list[Slot]:
        """What stands for a value on a QPU: its copy, or the parts of a function made there."""
        is_computed = value == self._circuit.qubits + qpu
        return self.parts(row, qpu) if is_computed else [self._copies_of(value)[qpu]]

    def parts(self, row: int, qpu: int) -> list[Slot]:
        """What a QPU has for an operation: the function copies that it received, then operands."""
        on = self._circuit.operations.qubits_of(row)
        if len(on) <= 2:
            return [self.copies[qubit][qpu] for qubit in on]
        sites = self._site[self._circuit.operands.start[row] :][: len(on)].tolist()
        own = [self.copies[q][qpu] for q, site in zip(on, sites, strict=True) if site == qpu]
        return [copies[qpu] for copies in self._functions.values() if qpu in copies] + own

    def layout(self) -> list[Slot]:
        """Each qubit's slot, at a time when it has no other copy."""
        return [slot for copies in self.copies for slot in copies.values()]

    def _copies_of(self, value: int) -> dict[int, Slot]:
        return self.copies[value] if value < len(self.copies) else self._functions[value]


@dataclass(frozen=True)
class Allocation:
    """The placed circuit and its schedule on physical qubits: all that `parts_of` writes out.

    Attributes:
        initial, final: The slot of each input qubit at the start, and at the end after any swaps.
        slots: All the physical qubits, in the order of the registers.
    """

    circuit: LayeredCircuit
    schedule: Schedule
    initial: tuple[Slot, ...]
    final: tuple[Slot, ...]
    slots: tuple[Slot, ...]


@dataclass(frozen=True)
class Layout(Allocation):
    """On the qubits that the schedule names.

    Attributes:
        data_qubits: As the schedule has them.
        last_measured: For each slot that a starting or ending process measures, its last such step.
    """

    data_qubits: tuple[int, ...]
    last_measured: dict[Slot, int]


def lay_out(circuit: LayeredCircuit, schedule: Schedule) -> Layout:
    slots, last_measured = Slots(circuit, schedule), {}
    initial, action = slots.layout(), schedule.steps[:, ACTION]
    (steps,) = (action != RUN).nonzero()
    for i, own in zip(steps.tolist(), action[steps].tolist(), strict=True):
        emptied, _ = slots.play(i)
        if own not in SWAPS:
            last_measured[emptied] = i
    at_end, data_qubits = slots.layout(), schedule.data_qubits
    final = tuple(at_end[qubit] for qubit in circuit.output_qubit)
    everything = tuple(
        _slot(schedule.has_one_pool, qpu, pool == COMM, number)
        for qpu in range(schedule.qpus)
        for pool in (DATA, COMM)
        for number in range(schedule.pool_sizes[2 * qpu + pool])
    )
    return Layout(circuit, schedule, tuple(initial), final, everything, data_qubits, last_measured)
