"""A construction that spends communication qubits on making QPUs larger.

Each qubit has one *residence*, where its gates run. If that is not its home, it has a *resident
copy* there, which holds a communication qubit. The QPUs are ranked, and a gate runs at the higher
of its qubits' residences, on a brief copy of the other. A dense circuit pays for each QPU that runs
gates, so it gains once there are enough resident copies to leave one out: a step that no sampler
takes qubit by qubit. With `qpu_qubits`, a residence can as well be the home.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from partitioner.circuit.layered import LayeredCircuit
from partitioner.circuit.segments import Segments
from partitioner.compiled import Array
from partitioner.networks.network import Network


class Resident(NamedTuple):
    """`residence` and `home` are by qubit. `ebits` is the count if no copy is made twice."""

    ebits: int
    residence: Array
    home: Array
    site: Array


def resident_placements(
    circuit: LayeredCircuit, network: Network, segments: Segments, home: Array, below: int
) -> Iterator[Resident]:
    """Those with fewer e-bits than `below`. `home` says which qubits belong together."""
    capacity = np.array(network.capacities)
    spare = np.array([(most or circuit.qubits) - 1 for most in network.comm_qubits])
    ranked = np.argsort(-(capacity + spare), kind="stable")
    capacity, spare = capacity[ranked], spare[ranked]
    segment, operands = segments.of_operand, circuit.operands
    cost = np.bincount(segments.qubit[np.unique(segment)], minlength=circuit.qubits)
    least = np.cumsum([0, *np.sort(cost)])  # what so many resident copies cost, at the least
    orders = _orders(circuit, home)
    for count in [0] * bool(network.qpu_qubits) + _copy_counts(circuit.qubits, capacity, spare):
        sizes = capacity + np.diff(np.minimum(np.cumsum(spare), count), prepend=0)
        for order in orders if least[count] < below else ():
            rank = np.searchsorted(np.cumsum(sizes), np.argsort(order), side="right")
            homes = ranked[_homes(rank, capacity, cost)]
            site = ranked[rank[operands.qubit]]
            site[~operands.is_wide] = ranked[rank[circuit.pairs].min(axis=1)].repeat(2)
            copies = 1 << homes[segments.qubit]
            np.bitwise_or.at(copies, segment, 1 << site)
            ebits = int(np.bitwise_count(copies.view(np.uint64)).sum()) - len(copies)
            if ebits < below:
                yield Resident(ebits, *(x.astype(np.int8) for x in (ranked[rank], homes, site)))


def _copy_counts(qubits: int, capacity: Array, spare: Array) -> list[int]:
    """The count is about linear between those that just fill a QPU, or just leave a QPU out."""
    counts = {*np.cumsum(spare).tolist(), *(qubits - np.cumsum(capacity)).tolist()}
    return sorted(n for n in counts if 0 < n <= min(spare.sum(), qubits - capacity[0]))


def _orders(circuit: LayeredCircuit, home: Array) -> list[Array]:
    """Ways to line the qubits up: by the time of their gates, by their number, and by `home`."""
    qubit, layer = circuit.operands.qubit, circuit.layer[circuit.operands.row]
    gates = np.bincount(qubit, minlength=circuit.qubits)
    time = np.bincount(qubit, layer, circuit.qubits) / np.maximum(gates, 1)
    home_time = np.bincount(home, time)[home] / np.bincount(home)[home]
    by_time, by_home = np.argsort(time, kind="stable"), np.lexsort((time, home, home_time))
    return [by_time, by_time[::-1], by_home, by_home[::-1], np.argsort(-gates, kind="stable")]


def _homes(rank: Array, capacity: Array, cost: Array) -> Array:
    """(qubits,) Where a QPU is overfull, those with the fewest segments get a home elsewhere."""
    order, ranked = np.lexsort((-cost, rank)), np.sort(rank)
    away = order[np.arange(len(rank)) - np.searchsorted(ranked, ranked) >= capacity[ranked]]
    room = np.clip(capacity - np.bincount(rank, minlength=len(capacity)), 0, len(away))
    home = rank.copy()
    home[away] = np.repeat(np.arange(len(room)), room)[: len(away)]
    return home
