"""Register allocation: giving each copy in a schedule a physical qubit.

Any qubit of a pool is as good as any other, since all of a QPU's qubits are taken to interact. So
this is a linear scan (Poletto and Sarkar, 1999), with a list of the empty qubits of each pool.
`scheduling` allocates from the same lists as it goes, as it needs to know when a qubit is empty.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from partitioner.communication.schedule import COMM, DATA, GIVES, NEITHER, START, TAKES, Schedule
from partitioner.compiled import Array, rare_step, step


class Pools(NamedTuple):
    """Pool p lists `emptied[p]` empty qubits from `first[p]` on, by rising `since`.

    Attributes:
        since, number: When each was emptied, or any other rank; and its number in its pool.
        unused: (pools,) the qubits that have never been taken.
        opened: (pools,) how many have been, which is the number of the next.
        slot: (values × QPUs,) the number of the qubit that each value's copy on each QPU is on.
    """

    first: Array
    emptied: Array
    since: Array
    number: Array
    unused: Array
    opened: Array
    slot: Array


def first_slots(home: Array) -> Array:
    """(qubits,) each one's number in its data pool at the start: a QPU's qubits are in order."""
    ranked, slot = np.sort(home), np.empty(len(home), np.int64)
    slot[np.argsort(home, kind="stable")] = np.arange(len(home)) - np.searchsorted(ranked, ranked)
    return slot


def pools_of(schedule: Schedule, size: Array) -> Pools:
    """As they are at the start. `size` has the qubits of each."""
    home, qpus, taken = schedule.first_home, schedule.qpus, schedule.first_use()
    slot = np.full((len(home) + qpus) * qpus, -1)
    slot[np.arange(len(home)) * qpus + home] = first_slots(home)
    since, number = np.zeros(size.sum()), np.zeros(size.sum(), np.int64)
    first = np.cumsum(size) - size
    return Pools(first, np.zeros_like(size), since, number, size - taken, taken, slot)


def allocated(schedule: Schedule) -> Schedule:
    """With `slots`, in the fewest qubits, unless it has them."""
    if schedule.slots is not None:
        return schedule
    slots = np.full((len(schedule.steps), 2), -1, np.int32)
    _scan(schedule.steps, schedule.qpus, pools_of(schedule, schedule.pool_sizes), slots)
    return replace(schedule, slots=slots)


@rare_step
def _scan(steps: Array, qpus: int, pools: Pools, slots: Array) -> None:
    """Data slots go by their numbers. Other qubits take turns, which delays the fewest pairs."""
    for i in range(len(steps)):
        action, qpu, cell = steps[i, 0], steps[i, 2], steps[i, 1] * qpus + steps[i, 2]
        if GIVES[action] != NEITHER:
            rank = pools.slot[cell] if GIVES[action] == DATA else i
            give(pools, 2 * qpu + GIVES[action], pools.slot[cell], -float(rank))
        for side in range(2 if action == START else TAKES[action] != NEITHER):
            pool = 2 * steps[i, 2 + side] + TAKES[action]
            is_new = TAKES[action] == COMM and pools.unused[pool] > 0
            slots[i, side] = take(pools, pool, -np.inf if is_new else np.inf)
            if side:  # the sender's half of the pair is measured at once
                give(pools, pool, slots[i, side], -float(i))
            else:
                pools.slot[cell] = slots[i, side]


@step
def empty(pools: Pools, pool: int) -> int:
    return pools.emptied[pool] + pools.unused[pool]


@step
def earliest(pools: Pools, pool: int, skipped: int) -> float:
    """Since when a qubit is empty, if the `skipped` oldest are spoken for.

    An unused one counts as empty from the start. Its first reset ends before any other qubit can
    have been emptied, so it is the earliest either way. The timeline counts that reset.
    """
    place = skipped - pools.unused[pool]
    return 0.0 if place < 0 else pools.since[pools.first[pool] + place]


@rare_step
def take(pools: Pools, pool: int, time: float) -> int:
    """The last to have been emptied by `time`, which leaves the older ones for earlier pairs."""
    first = pools.first[pool]
    place = last = first + pools.emptied[pool] - 1
    while place >= first and pools.since[place] > time:
        place -= 1
    if place < first:
        pools.unused[pool] -= 1
        pools.opened[pool] += 1
        return pools.opened[pool] - 1
    number = pools.number[place]
    for i in range(place, last):
        pools.since[i], pools.number[i] = pools.since[i + 1], pools.number[i + 1]
    pools.emptied[pool] -= 1
    return number


@rare_step
def give(pools: Pools, pool: int, number: int, time: float) -> None:
    place = pools.first[pool] + pools.emptied[pool]
    while place > pools.first[pool] and pools.since[place - 1] > time:
        pools.since[place], pools.number[place] = pools.since[place - 1], pools.number[place - 1]
        place -= 1
    pools.since[place], pools.number[place] = time, number
    pools.emptied[pool] += 1
