"""The chips as arrays: their couplers, their ports, and the distances within each."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import block_array, coo_array, csgraph

from partitioner.compiled import Array
from partitioner.networks.chip import Chip
from partitioner.networks.network import Network
from partitioner.routing.costs import Costs


class Device(NamedTuple):
    """The working qubits are numbered chip after chip, and so are the couplers.

    Attributes:
        first_qubit, first_coupler: (chips + 1,) those of each chip.
        chip, number: (qubits,) the chip of each, and its rank among that chip's.
        slot: (qubits,) its place among all the qubits, the dead ones too.
        chip_qubits: (chips,) how many each has, likewise.
        ends: (couplers, 2) their qubits.
        first_neighbour: (qubits + 1,) where each one's `neighbour` and `coupler` start.
        distance: (qubits, largest chip) the least cost of moving a state from a qubit to another
            of its chip, which is given by its number.
        gate_distance: Likewise that of the SWAPs and the gate, for a gate between the two.
        direct: Likewise their coupler, or −1 if there is none or it is better gone round.
        ports: (links, 2) their qubits.
        first_link: (chips, chips) the first link between each two. Any others follow it.
    """

    first_qubit: Array
    first_coupler: Array
    chip: Array
    number: Array
    ends: Array
    first_neighbour: Array
    neighbour: Array
    coupler: Array
    distance: Array
    gate_distance: Array
    direct: Array
    ports: Array
    first_link: Array
    slot: Array
    chip_qubits: Array
    costs: Costs


def device_of(network: Network, costs: Costs) -> Device:
    chip_qubits = np.array([chip.qubits for chip in network.chips], np.int32)
    firsts = np.cumsum(chip_qubits) - chip_qubits
    slot = np.concatenate([firsts[i] + chip.working for i, chip in enumerate(network.chips)])
    chips = list(map(_working_part, network.chips))
    sizes = np.array([chip.qubits for chip in chips])
    first_qubit = np.append(0, np.cumsum(sizes))
    first_coupler = np.cumsum([0, *(len(chip.couplers) for chip in chips)])
    pairs = [np.array(chip.couplers, int).reshape(-1, 2) for chip in chips]
    ends = np.concatenate([own + first for own, first in zip(pairs, first_qubit, strict=False)])
    shape, order = (sizes.sum(), sizes.max()), np.argsort(ends.ravel(), kind="stable")
    distance, gate_distance, direct = np.zeros(shape), np.zeros(shape), np.full(shape, -1, np.int32)
    known: dict[tuple[object, ...], tuple[Array, Array]] = {}
    for i, (chip, (a, b)) in enumerate(zip(chips, map(np.transpose, pairs), strict=True)):
        couplers = np.arange(first_coupler[i], first_coupler[i + 1])
        swap, gate = costs.swap[couplers], costs.gate[couplers]
        if (key := (chip.couplers, swap.tobytes(), gate.tobytes())) not in known:
            known[key] = _distances(chip, swap, gate)
        block = np.s_[first_qubit[i] : first_qubit[i + 1], : chip.qubits]
        distance[block], gate_distance[block] = known[key]
        is_best = gate <= gate_distance[block][a, b] + 1e-9
        direct[block][a, b] = direct[block][b, a] = np.where(is_best, couplers, -1)
    ports = [np.searchsorted(slot, firsts[list(ends)] + own) for ends, own in network.ports]
    first_link = np.zeros((len(chips),) * 2, np.int32)
    for link, ((a, b), _) in reversed(list(enumerate(network.ports))):
        first_link[a, b] = first_link[b, a] = link
    chip_of = np.repeat(np.arange(len(chips)), sizes)
    return Device(
        first_qubit=_small(first_qubit),
        first_coupler=_small(first_coupler),
        chip=_small(chip_of),
        number=_small(np.arange(len(chip_of)) - first_qubit[chip_of]),
        ends=_small(ends),
        first_neighbour=_small(np.searchsorted(ends.ravel()[order], np.arange(len(chip_of) + 1))),
        neighbour=_small(ends[:, ::-1].ravel()[order]),
        coupler=_small(order // 2),
        distance=distance,
        gate_distance=gate_distance,
        direct=direct,
        ports=_small(ports).reshape(-1, 2),
        first_link=first_link,
        slot=_small(slot),
        chip_qubits=chip_qubits,
        costs=costs,
    )


def _small(numbers: object) -> Array:
    return np.array(numbers, np.int32, order="C")


def _working_part(chip: Chip) -> Chip:
    """Its couplers keep their order."""
    if not chip.dead:
        return chip
    rank = {qubit: i for i, qubit in enumerate(chip.working)}
    return Chip(len(rank), tuple((rank[a], rank[b]) for a, b in chip.couplers))


def _distances(chip: Chip, swap: Array, gate: Array) -> tuple[Array, Array]:
    """A gate's is that of a path through two copies of the chip, which only the gate joins."""
    (a, b), size = np.array(chip.couplers, int).reshape(-1, 2).T, chip.qubits
    if chip.all_to_all and len(set(zip(swap, gate, strict=True))) == 1:  # where a search is slow
        return swap[0] * (1 - np.eye(size)), swap[0] * np.eye(size) + gate[0]
    swaps, gates = (
        coo_array((np.tile(cost, 2), (np.append(a, b), np.append(b, a))), (size, size))
        for cost in (swap, gate + 1)  # SciPy would take a cost of 0 for no edge
    )
    found = csgraph.dijkstra(block_array([[swaps, gates], [None, swaps]]), indices=range(size))
    return found[:, :size], found[:, size:] - 1
