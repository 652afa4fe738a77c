"""The named ways of linking QPUs."""

from collections.abc import Callable, Iterable
from itertools import combinations, pairwise
from math import isqrt

Link = tuple[int, int]


def _ring(qpus: int) -> Iterable[Link]:
    return pairwise([*range(qpus), 0]) if qpus > 1 else ()


def _grid(qpus: int) -> Iterable[Link]:
    """⌊√qpus⌋ rows, numbered row by row. The last may be short.

    >>> sorted(_grid(5))
    [(0, 1), (0, 3), (1, 2), (1, 4), (3, 4)]
    """
    width = -(-qpus // isqrt(qpus))
    across = [(a, a + 1) for a in range(qpus - 1) if (a + 1) % width]
    return across + [(a, a + width) for a in range(qpus - width)]


SHAPES: dict[str, Callable[[int], Iterable[Link]]] = {
    "all_to_all": lambda qpus: combinations(range(qpus), 2),
    "line": lambda qpus: pairwise(range(qpus)),
    "ring": _ring,
    "grid": _grid,
    "star": lambda qpus: ((0, other) for other in range(1, qpus)),
}
