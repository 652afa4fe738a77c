"""Giving each copy in a schedule a physical qubit."""

import heapq
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from partitioner.circuit.operations import Wide
from partitioner.communication.schedule import Schedule


class Slot(NamedTuple):
    """A physical qubit. Its text is its name in the distributed circuit."""

    qpu: int
    comm: bool
    number: int

    @property
    def register(self) -> str:
        return f"qpu{self.qpu}_{'comm' if self.comm else 'data'}"

    def __str__(self) -> str:
        return f"{self.register}[{self.number}]"


class Slots:
    """Where every copy is, as the caller plays the schedule's steps through the methods here.

    Attributes:
        copies: For each qubit, the slot of its copy on each QPU that has one.
        functions: The same for each function link that is alive.
        data_qubits: For each QPU, how many data slots have been used so far.
    """

    def __init__(self, schedule: Schedule) -> None:
        self._wide_site = schedule.wide_site
        self.data_qubits = [0] * schedule.qpus
        self._free_data: list[list[Slot]] = [[] for _ in range(schedule.qpus)]
        # First in, first out: the qubit that has been free longest is the least likely to delay.
        self._free_comm = [
            deque(Slot(qpu, True, i) for i in range(count))
            for qpu, count in enumerate(schedule.comm_qubits)
        ]
        self._chosen: Iterator[int] | None = None
        self.copies = [{qpu: self._take(qpu, False)} for qpu in schedule.first_home.tolist()]
        if schedule.slots is not None:
            self._chosen = iter(schedule.slots[schedule.slots >= 0].tolist())
        self.functions: dict[int, dict[int, Slot]] = {}

    def start(self, subject: int, qpu: int, sender: int) -> tuple[Slot | None, Slot, Slot]:
        """The copied slot, the sender's half of the pair, and the new copy.

        There is no first one where a function is computed.
        """
        copies = self._copies_of(subject)
        copies[qpu], half = self._take(qpu, True), self._take(sender, True)
        self._release(half)
        return copies.get(sender), half, copies[qpu]

    def end(self, subject: int, qpu: int, keeper: int) -> tuple[Slot, Slot | None]:
        """The slot that is measured out, and the one that is corrected, likewise."""
        copies = self._copies_of(subject)
        ended = copies.pop(qpu)
        self._release(ended)
        if not copies:
            del self.functions[subject]
        return ended, copies.get(keeper)

    def parts(self, wide: Wide, row: int, qpu: int) -> list[Slot]:
        """What a QPU has for a wide gate: the links that it has received, and then its operands."""
        links = [copies[qpu] for copies in self.functions.values() if qpu in copies]
        own = range(*wide.start[row : row + 2])
        return links + [self.copies[wide.qubit[i]][qpu] for i in own if self._wide_site[i] == qpu]

    def _copies_of(self, subject: int) -> dict[int, Slot]:
        return self.copies[subject] if subject >= 0 else self.functions.setdefault(subject, {})

    def shift(self, qubit: int, qpu: int) -> tuple[Slot, Slot]:
        """Park or settle a copy, and return its old slot and its new one."""
        old = self.copies[qubit][qpu]
        new = self._take(qpu, not old.comm)
        self._release(old)
        self.copies[qubit][qpu] = new
        return old, new

    def layout(self) -> list[Slot]:
        """Each qubit's slot, at a time when no link is live."""
        return [slot for copies in self.copies for slot in copies.values()]

    def _take(self, qpu: int, comm: bool) -> Slot:
        if self._chosen:
            slot = Slot(qpu, comm, next(self._chosen))
        elif comm:
            slot = self._free_comm[qpu].popleft()
        elif self._free_data[qpu]:
            slot = heapq.heappop(self._free_data[qpu])
        else:
            slot = Slot(qpu, False, self.data_qubits[qpu])
        if not comm:
            self.data_qubits[qpu] = max(self.data_qubits[qpu], slot.number + 1)
        return slot

    def _release(self, slot: Slot) -> None:
        if self._chosen:
            return
        if slot.comm:
            self._free_comm[slot.qpu].append(slot)
        else:
            heapq.heappush(self._free_data[slot.qpu], slot)
