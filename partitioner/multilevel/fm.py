"""Fiduccia–Mattheyses search (1982) on one level of the temporal hypergraph.

A pass makes the best admissible move and locks its node, again and again, and keeps a prefix.
"""

from typing import NamedTuple

import numpy as np

from partitioner.compiled import Array, step
from partitioner.multilevel.buckets import (
    Buckets,
    bucket_of,
    draw,
    initial_buckets,
    offer,
    refile,
    ruled_out,
)
from partitioner.multilevel.gains import Gains, gain, initial_gains, mark_stale, move
from partitioner.multilevel.hypergraph import Hypergraph


class Search(NamedTuple):
    """Everything that a pass changes. It stays valid from one pass to the next.

    Attributes:
        free: (lanes,) the data slots left on each QPU in each layer; none in a frozen layer.
        locked: (nodes,) whether the node has moved in this pass.
    """

    graph: Hypergraph
    gains: Gains
    buckets: Buckets
    free: Array
    locked: Array


class Refiner:
    """Runs passes from the homes `start`, of shape (layers, qubits), and keeps the best seen."""

    def __init__(self, graph: Hypergraph, start: Array, capacities: Array, frozen: int) -> None:
        gains, self.cost = initial_gains(graph, start, len(capacities))
        free = np.tile(capacities.astype(np.int32), (graph.layers, 1))
        free[:frozen] = 0
        locked = np.zeros(start.size, np.bool_)
        self.search = Search(graph, gains, initial_buckets(graph, gains), free.ravel(), locked)
        _open_lanes(self.search)
        self.best_cost = self.cost
        self.best = gains.home.reshape(start.shape).copy()

    def run_pass(self, max_moves: int, explore: bool, rng: np.random.Generator) -> int:
        """Make up to `max_moves` moves, and return how many were made.

        An exploratory pass keeps them all. A plain one rolls back to its best prefix.
        """
        uniforms = rng.random(min(max_moves, self.best.size))
        log = np.empty((len(uniforms), 2), np.int32)
        made, total, best_made, best_total = _make_moves(self.search, uniforms, log)
        if self.cost + best_total < self.best_cost:
            self.best_cost = self.cost + best_total
            best = self.search.gains.home.copy()
            best[log[best_made:made, 0]] = log[best_made:made, 1]
            self.best = best.reshape(self.best.shape)
        _end_pass(self.search, log[:made], made if explore else best_made)
        self.cost += total if explore else best_total
        return made


@step
def _open_lanes(search: Search) -> None:
    graph, qpus = search.graph, search.gains.enter.shape[1]
    for layer in range(graph.layers):
        for node in range(layer * graph.qubits, (layer + 1) * graph.qubits):
            search.free[layer * qpus + search.gains.home[node]] -= 1
    for lane in range(len(search.free)):
        offer(search.buckets, lane, search.free[lane] > 0)


@step
def _make_moves(search: Search, uniforms: Array, log: Array) -> tuple[int, int, int, int]:
    """Make a best admissible move for each random number, and log its node and source.

    Return the number of moves and their total gain, then the same for the best prefix.
    """
    qpus = search.gains.enter.shape[1]
    made = total = best_made = best_total = 0
    while made < len(uniforms):
        lane, qubit = draw(search.buckets, uniforms[made])
        if lane < 0:
            break
        layer, target = divmod(lane, qpus)
        node = layer * search.graph.qubits + qubit
        log[made, 0], log[made, 1] = node, search.gains.home[node]
        made += 1
        total += gain(search.gains, node, target)
        if total < best_total:
            best_made, best_total = made, total
        search.locked[node] = True
        _relocate(search, node, target)
        _refile_stale(search)
    return made, total, best_made, best_total


@step
def _end_pass(search: Search, log: Array, keep: int) -> None:
    """Undo all but the first `keep` moves, and unlock every node."""
    for i in range(len(log) - 1, -1, -1):
        if i >= keep:
            _relocate(search, log[i, 0], log[i, 1])
        search.locked[log[i, 0]] = False
        mark_stale(search.gains, log[i, 0], -1)
    _refile_stale(search)


@step
def _relocate(search: Search, node: int, target: int) -> None:
    lanes = node // search.graph.qubits * search.gains.enter.shape[1]
    left, entered = lanes + search.gains.home[node], lanes + target
    move(search.graph, search.gains, node, target)
    search.free[left] += 1
    search.free[entered] -= 1
    offer(search.buckets, left, search.free[left] > 0)
    offer(search.buckets, entered, search.free[entered] > 0)


@step
def _refile_stale(search: Search) -> None:
    """Bring the buckets up to date with every gain and lock that has changed."""
    gains, buckets = search.gains, search.buckets
    qpus = gains.enter.shape[1]
    for i in range(1, gains.stale_nodes[0] + 1):
        node = gains.stale_nodes[i]
        layer, qubit = divmod(node, search.graph.qubits)
        for qpu in range(qpus):
            if (gains.stale[node] >> qpu) & 1:
                lane = layer * qpus + qpu
                if search.locked[node] or gains.home[node] == qpu:
                    bucket = ruled_out(buckets, lane)
                else:
                    bucket = bucket_of(buckets, lane, gain(gains, node, qpu))
                if bucket != buckets.entry[lane, qubit, 0]:
                    refile(buckets, lane, qubit, bucket)
                    if search.free[lane] > 0:
                        offer(buckets, lane, True)
        gains.stale[node] = 0
    gains.stale_nodes[0] = 0
