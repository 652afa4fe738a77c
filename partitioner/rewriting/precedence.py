"""Which operations follow which, and the pieces that fences cut a circuit into."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, csgraph

from partitioner.circuit.layering import Neighbours, neighbours_of, uses_of, wires_of
from partitioner.circuit.operations import Operations
from partitioner.compiled import Array, rare_step


class Pieces(NamedTuple):
    """A *piece* is a fence, or free operations that are connected with no fence between them.

    Attributes:
        level: (operations,) the most fences on any path to each.
        piece: (operations,) numbers in whose order the pieces can run.
        within: (neighbours,) whether both are in one piece.
    """

    level: Array
    piece: Array
    within: Array


def neighbours_in(ops: Operations, qubits: int, clbits: int) -> Neighbours:
    return neighbours_of(*uses_of(wires_of(ops, qubits, clbits)))


def pieces_of(neighbours: Neighbours, free: Array) -> Pieces:
    earlier, later, _ = neighbours
    level = np.zeros(len(free), np.int64)
    _count_fences(earlier, later, np.argsort(later, kind="stable"), free, level)
    within = free[earlier] & free[later] & (level[earlier] == level[later])
    component = components(earlier[within], later[within], len(free))
    key = (2 * level + ~free) * len(free) + component
    return Pieces(level, np.unique(key, return_inverse=True)[1], within)


def components(first: Array, second: Array, size: int, connection: str = "weak") -> Array:
    graph = coo_array((np.ones(len(first), bool), (first, second)), (size, size))
    return csgraph.connected_components(graph, connection=connection)[1].astype(np.int64)


def runs_of(labels: Array) -> Array:
    """(runs + 1,) where each run of equal labels begins, and the end."""
    return np.append(np.flatnonzero(np.diff(labels, prepend=labels[:1] - 1)), len(labels))


@rare_step
def _count_fences(earlier: Array, later: Array, order: Array, free: Array, level: Array) -> None:
    for i in order:
        level[later[i]] = max(level[later[i]], level[earlier[i]] + 1 - free[earlier[i]])
