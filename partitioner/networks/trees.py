"""Distances and Steiner trees of sets of QPUs, which are bit masks. Small networks get a table."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from partitioner.bits import lowest_bit, popcount
from partitioner.compiled import Array, rare_step, step
from partitioner.networks.checks import MAX_QPUS
from partitioner.networks.network import Network

MOST_EXACT_QPUS = 16


class Graph(NamedTuple):
    """A network's links, for kernels.

    Attributes:
        distance: (QPUs, QPUs) the fewest links between each two.
        neighbours: (QPUs,) the QPUs linked to each.
        trees: (2 ** QPUs,) a smallest connected set around each set. It is empty for a network
            that is too large, or all to all.
        complete: Whether it is all to all.
    """

    distance: Array
    neighbours: Array
    trees: Array
    complete: bool


@lru_cache(maxsize=8)
def graph_of(network: Network) -> Graph:
    distance = np.array(network.distances)
    bits = np.left_shift(1, np.arange(network.qpus, dtype=np.int64))
    neighbours = np.bitwise_or.reduce(bits * (distance == 1), axis=1)
    tabled = network.qpus <= MOST_EXACT_QPUS and not network.all_to_all
    trees = _smallest_trees(neighbours) if tabled else np.empty(0, np.int32)
    return Graph(distance, neighbours, trees, network.all_to_all)


def _smallest_trees(neighbours: Array) -> Array:
    qpus = len(neighbours)
    sets = np.arange(1 << qpus)
    around = sets.copy()
    for qpu in range(qpus):
        around |= neighbours[qpu] * (sets >> qpu & 1)
    reached = sets & -sets
    for _ in range(qpus):
        reached = around[reached] & sets
    # The size is in the high bits, so the least key over a set's supersets is its smallest tree.
    key = np.where(reached == sets, np.bitwise_count(sets), qpus + 1).astype(int) << qpus | sets
    for qpu in range(qpus):
        key = np.minimum(key, key[sets | 1 << qpu])
    return (key & sets[-1]).astype(np.int32)


@step
def steiner_tree(graph: Graph, terminals: int) -> int:
    """The QPUs of a tree that joins `terminals`. It has one link fewer than it has QPUs."""
    if graph.complete or popcount(terminals) < 2:
        return terminals
    return graph.trees[terminals] if len(graph.trees) else _grown_tree(graph, terminals)


@rare_step
def _grown_tree(graph: Graph, terminals: int) -> int:
    """The nearest terminal joins by a shortest path, again and again (Takahashi and Matsuyama).

    That is exact where the network is a tree, and otherwise within a factor of two.
    """
    tree = terminals & -terminals
    while terminals & ~tree:
        nearest, hops, left = -1, MAX_QPUS, terminals & ~tree
        while left and hops > 1:
            apart = gap(graph, tree, lowest_bit(left))
            if apart < hops:
                nearest, hops = lowest_bit(left), apart
            left &= left - 1
        path = 1 << nearest
        for hops_left in range(hops - 1, 0, -1):
            choices = graph.neighbours[nearest]
            while gap(graph, tree, lowest_bit(choices)) != hops_left:
                choices &= choices - 1
            nearest = lowest_bit(choices)
            path |= 1 << nearest
        tree |= path
    return tree


@step
def gap(graph: Graph, qpus: int, qpu: int) -> int:
    """The fewest links from any of `qpus` to `qpu`; more than any distance if there are none."""
    least = MAX_QPUS
    while qpus:
        least = min(least, graph.distance[qpu, lowest_bit(qpus)])
        qpus &= qpus - 1
    return least
