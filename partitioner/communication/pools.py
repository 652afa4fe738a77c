"""The empty qubits of each register, and since when each has been empty."""

from typing import NamedTuple

import numpy as np

from partitioner.compiled import Array, rare_step, step


class Pools(NamedTuple):
    """Pool p lists `emptied[p]` qubits from `first[p]` on, oldest first.

    Attributes:
        since, number: When each was emptied, and its number in its register.
        unused: (pools,) the qubits that have never been taken.
        opened: (pools,) how many have been, which is the number of the next.
    """

    first: Array
    emptied: Array
    since: Array
    number: Array
    unused: Array
    opened: Array


def pools_of(size: Array, taken: Array) -> Pools:
    since, number = np.zeros(size.sum()), np.zeros(size.sum(), np.int64)
    first = np.cumsum(size) - size
    return Pools(first, np.zeros_like(size), since, number, size - taken, taken.copy())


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
