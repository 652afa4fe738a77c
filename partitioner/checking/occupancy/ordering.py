"""Another order of the same operations, in which qubits arrive as late as they can.

A circuit that has been through a DAG has its teleportations as early as they can be. That would
overfill QPUs which its compiler kept within their capacities.
"""

import heapq
from array import array
from collections.abc import Collection, Sequence
from copy import copy
from typing import Self

from partitioner.checking.flat.program import MEASURE, RESET, XOR, Operation
from partitioner.checking.occupancy.walk import Walk

_MOST_DEAD_ENDS = 2000
_NEVER = 2**62


def fits_reordered(walk: Walk, computing: Collection[int]) -> bool | None:
    """From a walk that has not begun. `computing` are the gates on the data. None if it gives up.

    All runs as soon as it can, but for an *arrival*: a measurement that may end a copy.
    The order of those is searched depth first, from the one for which the earliest gate waits.
    """
    schedule = _Schedule(walk, computing)
    seen, dead_ends, untried = set(), 0, list[tuple[_Schedule, int]]()
    while dead_ends < _MOST_DEAD_ENDS:
        is_new = (front := frozenset(schedule.arrivals + schedule.blocked)) not in seen
        if not (schedule.walk.excess or front):
            return True
        if not schedule.walk.excess and is_new and schedule.arrivals:
            seen.add(front)
            latest_first = sorted(
                schedule.arrivals, key=schedule.needed_by.__getitem__, reverse=True
            )
            untried += [(schedule, index) for index in latest_first]
        else:
            dead_ends += 1
        if not untried:
            return False
        earlier, index = untried.pop()
        schedule = earlier.after(index)
    return None


class _Schedule:
    """Has run all but the `arrivals`, the gates that are `blocked`, and what waits for those."""

    def __init__(self, walk: Walk, computing: Collection[int]) -> None:
        self.walk, self.arrivals, self.blocked = walk, list[int](), list[int]()
        self._successors, waits_for = _dependencies(walk.operations)
        self._waits_for, self.needed_by = array("I", waits_for), [0] * len(waits_for)
        for index in reversed(range(len(waits_for))):
            later = (self.needed_by[other] for other in self._successors[index])
            self.needed_by[index] = index if index in computing else min(later, default=_NEVER)
        self._run([index for index, count in enumerate(waits_for) if not count])

    def after(self, arrival: int) -> Self:
        new = copy(self)
        new.walk, new._waits_for = self.walk.forked(), copy(self._waits_for)
        new.arrivals, new.blocked = [i for i in self.arrivals if i != arrival], list(self.blocked)
        new.walk.run(arrival)
        new._run(new._released(arrival))
        return new

    def _run(self, indices: list[int]) -> None:
        """Of a teleportation's two measurements, the first that runs is the qubit's departure.

        So measurements go after gates, and first the one that is needed first.
        """
        operations = self.walk.operations

        def turn(index: int) -> tuple[int, int]:
            return self.needed_by[index] if operations[index].kind == MEASURE else -1, index

        ready = sorted(map(turn, indices))
        while ready and not self.walk.excess:
            op = operations[index := heapq.heappop(ready)[1]]
            if self.walk.is_blocked(op):
                self.blocked.append(index)
                continue
            is_choice = self.walk.is_random(op)
            after = self.walk.forked() if is_choice else self.walk
            after.run(index)
            if is_choice and sum(after.held) >= sum(self.walk.held):
                self.arrivals.append(index)
                continue
            self.walk = after
            for other in self._released(index):
                heapq.heappush(ready, turn(other))

    def _released(self, index: int) -> list[int]:
        """What can be tried once that has run."""
        for other in self._successors[index]:
            self._waits_for[other] -= 1
        found = [other for other in self._successors[index] if not self._waits_for[other]]
        if self.walk.operations[index].kind in (MEASURE, RESET):
            found, self.blocked = found + self.blocked, []
        return found


def _dependencies(operations: Sequence[Operation]) -> tuple[list[list[int]], list[int]]:
    """An operation waits for the last on each of its qubits, and for the bits that it reads."""
    successors, waits_for = [list[int]() for _ in operations], []
    last_on, writer_of = dict[int, int](), dict[int, int]()
    for index, op in enumerate(operations):
        qubits, literals = ((), op.operands) if op.kind >= XOR else (op.operands, (op.guard,))
        before = {last_on[qubit] for qubit in qubits if qubit in last_on}
        before |= {writer_of[literal >> 1] for literal in literals if literal >> 1 in writer_of}
        for other in before:
            successors[other].append(index)
        waits_for.append(len(before))
        last_on |= dict.fromkeys(qubits, index)
        writer_of |= {op.cell: index} if op.cell else {}
    return successors, waits_for
