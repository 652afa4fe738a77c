"""Random numbers and batching for the annealing kernels."""

from collections.abc import Iterator

import numpy as np

from partitioner.compiled import Array, step


def batches(sweeps: int, nodes: int) -> Iterator[slice]:
    """The sweeps in batches of a fraction of a second, so that Ctrl-C is seen between them."""
    size = max(1, 2_000_000 // nodes)
    return (slice(start, start + size) for start in range(0, sweeps, size))


def random_state(rng: np.random.Generator) -> Array:
    return rng.integers(2**64, size=1, dtype=np.uint64)


@step
def uniform(state: Array) -> float:
    """A number in [0, 1) from Steele, Lea and Flood's SplitMix64.

    A NumPy generator costs a call through a pointer for each number, several times as much.
    """
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    z = state[0]
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((z ^ (z >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53
