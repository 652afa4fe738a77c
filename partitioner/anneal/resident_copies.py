"""Placements that spend communication qubits on making QPUs larger.

Each qubit has one *workplace*. A *guest* works on a copy, away from its home, and so holds a
communication qubit there. The QPUs are ranked, and a gate runs at the higher of its qubits'
workplaces, where the other qubit calls briefly. A dense circuit pays for each QPU that works, so it
gains once there are enough guests to leave one out: a step that no sampler takes qubit by qubit.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from partitioner.circuit.layered import LayeredCircuit
from partitioner.circuit.segments import Segments
from partitioner.compiled import Array
from partitioner.networks.network import Network


class Lodging(NamedTuple):
    """`workplace` and `home` are by qubit. `ebits` is the count if no copy is made twice."""

    ebits: int
    workplace: Array
    home: Array
    site: Array
    wide_site: Array


def lodgings(
    circuit: LayeredCircuit, network: Network, segments: Segments, home: Array, below: int
) -> Iterator[Lodging]:
    """Those with fewer e-bits than `below`. `home` says which qubits belong together."""
    capacity = np.array(network.capacities)
    beds = np.array([(most or circuit.qubits) - 1 for most in network.comm_qubits])
    ranked = np.argsort(-(capacity + beds), kind="stable")
    capacity, beds = capacity[ranked], beds[ranked]
    segment = np.append(segments.of_gate, segments.of_wide)
    rent = np.bincount(segments.qubit[np.unique(segment)], minlength=circuit.qubits)
    least = np.cumsum(np.sort(rent))  # what so many guests cost, at the least
    orders = _orders(circuit, home)
    for count in _guest_counts(circuit.qubits, capacity, beds):
        sizes = capacity + np.diff(np.minimum(np.cumsum(beds), count), prepend=0)
        for order in orders if least[count - 1] < below else ():
            work = np.searchsorted(np.cumsum(sizes), np.argsort(order), side="right")
            homes = ranked[_homes(work, capacity, rent)]
            site, wide_site = (
                ranked[work[circuit.pairs].min(axis=1)],
                ranked[work[circuit.wide.qubit]],
            )
            copies = 1 << homes[segments.qubit]
            np.bitwise_or.at(copies, segment, 1 << np.append(np.repeat(site, 2), wide_site))
            ebits = int(np.bitwise_count(copies.view(np.uint64)).sum()) - len(copies)
            if ebits < below:
                yield Lodging(
                    ebits, *(x.astype(np.int8) for x in (ranked[work], homes, site, wide_site))
                )


def _guest_counts(qubits: int, capacity: Array, beds: Array) -> list[int]:
    """The count is about linear between those that just fill a host, or just leave a QPU out."""
    counts = {*np.cumsum(beds).tolist(), *(qubits - np.cumsum(capacity)).tolist()}
    return sorted(n for n in counts if 0 < n <= min(beds.sum(), qubits - capacity[0]))


def _orders(circuit: LayeredCircuit, home: Array) -> list[Array]:
    """Ways to line the qubits up: by the time of their gates, by their number, and by `home`."""
    qubit = np.append(circuit.pairs, circuit.wide.qubit)
    layer = circuit.layer[np.append(np.repeat(circuit.gates, 2), circuit.wide.row)]
    gates = np.bincount(qubit, minlength=circuit.qubits)
    time = np.bincount(qubit, layer, circuit.qubits) / np.maximum(gates, 1)
    home_time = np.bincount(home, time)[home] / np.bincount(home)[home]
    by_time, by_home = np.argsort(time, kind="stable"), np.lexsort((time, home, home_time))
    return [by_time, by_time[::-1], by_home, by_home[::-1], np.argsort(-gates, kind="stable")]


def _homes(work: Array, capacity: Array, rent: Array) -> Array:
    """(qubits,) Where a QPU is overfull, the qubits with the fewest segments are the guests."""
    order, ranked = np.lexsort((-rent, work)), np.sort(work)
    guests = order[np.arange(len(work)) - np.searchsorted(ranked, ranked) >= capacity[ranked]]
    room = np.clip(capacity - np.bincount(work, minlength=len(capacity)), 0, len(guests))
    home = work.copy()
    home[guests] = np.repeat(np.arange(len(room)), room)[: len(guests)]
    return home
