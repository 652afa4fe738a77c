"""List scheduling (Graham, 1966): of the tasks that are ready, the one that can start first.

Copies that are made too soon could fill a QPU for good. So there is a *reference*, an order that is
known to fit, and a task may take a qubit ahead of its turn only if the reference's earlier tasks
can then still run (Dijkstra's banker's algorithm). The first of those can always run.
"""

import heapq
from typing import NamedTuple

import numpy as np

from partitioner.communication.allocation import empty
from partitioner.communication.schedule import OTHER, RUN, START
from partitioner.compiled import Array, kernel, rare_step
from partitioner.scheduling.execution import Execution, carry_out, start_time
from partitioner.scheduling.tasks import Tasks
from partitioner.scheduling.tuning import SCHEDULING


class Priorities(NamedTuple):
    """A START counts as later by `bias` for each that it jumps, and by its own `delay`."""

    reference: Array
    bias: float
    delay: Array


class _Queue(NamedTuple):
    """The steps other than RUN that are still to come, as a list in the reference's order.

    Attributes:
        following: (tasks + 1,) the next, or −1. The last entry has the first.
        waits: (tasks,) the predecessors that have not run; −1 once it has run itself.
        left, least: (pools,) scratch space: the empty qubits if the reference is followed, and
            the fewest so far.
    """

    following: Array
    waits: Array
    left: Array
    least: Array


@kernel
def dispatch(tasks: Tasks, state: Execution, priorities: Priorities) -> Array:
    """Carry out all the tasks, and return the order in which they ran."""
    count, reference, pools = len(tasks.steps), priorities.reference, len(state.pools.emptied)
    scratch = np.zeros((2, pools), np.int64)
    queue = _Queue(np.full(count + 1, -1), tasks.waits.copy(), scratch[0], scratch[1])
    place, returned, order = np.empty(count, np.int64), np.zeros(count, np.int64), reference.copy()
    ready, last = [(np.inf, -1)], count  # the tasks that take nothing, by time and place
    for i in range(count):
        task = reference[i]
        place[task] = i
        if tasks.steps[task, 0] != RUN:
            queue.following[last], last = task, task
        if tasks.waits[task] == 0 and tasks.takes[task] < 0:
            heapq.heappush(ready, (0.0, i))
    done, is_stale, taker, its_time = 0, True, -1, np.inf
    while done < count:
        if is_stale:
            taker, its_time = _next_taker(tasks, state, priorities, queue)
        task, is_stale = taker, False
        if taker < 0 or ready[0][0] <= its_time:
            queued, i = heapq.heappop(ready)
            task = reference[i]
            time = start_time(tasks, state, task)
            if time > queued and returned[task] < SCHEDULING.requeues:
                returned[task] += 1
                heapq.heappush(ready, (time, i))
                continue
        carry_out(tasks, state, task)
        order[done], queue.waits[task], is_stale = task, -1, tasks.steps[task, 0] != RUN
        done += 1
        for later in tasks.successor[tasks.start[task] : tasks.start[task + 1]]:
            queue.waits[later] -= 1
            if queue.waits[later] == 0 and tasks.takes[later] >= 0:
                is_stale = True
            elif queue.waits[later] == 0:
                heapq.heappush(ready, (start_time(tasks, state, later), place[later]))
    return order


@rare_step
def _next_taker(
    tasks: Tasks, state: Execution, priorities: Priorities, queue: _Queue
) -> tuple[int, float]:
    """The best task that may take a qubit now, or −1, and when it can start."""
    left, least = queue.left, queue.least
    for pool in range(len(left)):
        left[pool] = least[pool] = empty(state.pools, pool)
    best, its_time, lowest, jumped, seen = -1, np.inf, np.inf, 0, 0
    before = len(queue.waits)
    while queue.following[before] >= 0 and seen < SCHEDULING.window:
        task = queue.following[before]
        if queue.waits[task] < 0:
            queue.following[before] = queue.following[task]
            continue
        before, seen, pool = task, seen + 1, tasks.takes[task]
        sender = 2 * tasks.steps[task, OTHER] if tasks.steps[task, 0] == START else -1
        may_run = pool >= 0 and queue.waits[task] == 0 and least[pool] > 0
        if may_run and (sender < 0 or empty(state.pools, sender) > 0):
            time = start_time(tasks, state, task)
            key = time + (sender >= 0) * (priorities.bias * jumped + priorities.delay[task])
            if key < lowest:
                best, its_time, lowest = task, time, key
        if sender >= 0:
            least[sender], jumped = min(least[sender], left[sender] - 1), jumped + 1
        if pool >= 0:
            left[pool] -= 1
            least[pool] = min(least[pool], left[pool])
        if tasks.gives[task] >= 0:
            left[tasks.gives[task]] += 1
    return best, its_time
