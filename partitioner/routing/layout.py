"""A chip's first layout, as a quadratic assignment problem that is solved by simulated annealing.

Qubits that share a gate attract each other, and the more the earlier it comes. A port attracts a
qubit by its gates with the halves of pairs that start there, and an empty qubit by the first pair.
"""

from typing import NamedTuple

import numpy as np

from partitioner.anneal.primitives import uniform
from partitioner.compiled import Array, rare_step, step
from partitioner.routing.costs import rounded
from partitioner.routing.device import Device
from partitioner.routing.sabre import Scratch
from partitioner.routing.tasks import Tasks
from partitioner.timing.operations import TWO_QUBIT

_MOVE_WORK, _ENTRY_WORK = 3, 0.5
_FAINT = 0.01  # a weight that is left out
_COOLING = 0.08  # the last temperature, as a share of the first, which is the strongest weight


class Attractions(NamedTuple):
    """Among a chip's *items*: its input qubits, its empty qubits, and each qubit as a fixed point.

    Attributes:
        inputs: (its input qubits,) their numbers as virtual qubits.
        first: (movable items + 1,) where each one's entries start.
        other, rank: (entries,) the item that attracts it, and how many of the chip's gates come
            before the gate or the pair that is the cause.
    """

    inputs: Array
    first: Array
    other: Array
    rank: Array


def attractions_on(device: Device, tasks: Tasks, ports: Array, chip: int, most: int) -> Attractions:
    """From the chip's first `most` gates. `ports` has that of each half of a pair."""
    size = device.first_qubit[chip + 1] - device.first_qubit[chip]
    is_here, is_half = tasks.qpu == chip, tasks.pair >= 0
    (inputs,), (halves,) = np.nonzero(is_here & ~is_half), np.nonzero(is_here & is_half)
    item = np.zeros(len(is_here), np.int64)
    item[inputs], item[halves] = np.arange(len(inputs)), size + device.number[ports[halves]]
    (gates,) = np.nonzero((tasks.kind == TWO_QUBIT) & is_here[tasks.wire[tasks.start[:-1]]])
    a, b = (item[tasks.wire[tasks.start[gates[:most]] + side]] for side in (0, 1))
    _, firsts = np.unique(item[halves], return_index=True)
    firsts = halves[np.sort(firsts)[: size - len(inputs)]]  # the first half on each port
    rank = np.append(np.arange(len(a)), np.searchsorted(gates, tasks.pair[firsts]))
    a, b = np.append(a, len(inputs) + np.arange(len(firsts))), np.append(b, item[firsts])
    a, b, rank = np.append(a, b), np.append(b, a), np.tile(rank, 2)
    order = np.lexsort((b, a))
    return Attractions(
        inputs, np.searchsorted(a[order], np.arange(size + 1)), b[order], rank[order]
    )


def annealed_layout(
    device: Device, chip: int, pulls: Attractions, span: float, moves: int, scratch: Scratch
) -> Array:
    """The physical qubits of `pulls.inputs`. A gate's weight falls by e over `span` gates."""
    first, size = device.first_qubit[chip], len(pulls.first) - 1
    entries = pulls.first[-1]
    weight, owner = (
        rounded(np.exp(-pulls.rank[:entries] / span)),
        np.repeat(range(size), np.diff(pulls.first)),
    )
    pairs, which = np.unique(owner * 2 * size + pulls.other[:entries], return_inverse=True)
    weight = np.bincount(which, weight, len(pairs)).astype(float)  # integers, if it is empty
    pairs, weight = pairs[weight > _FAINT], weight[weight > _FAINT]
    starts = np.searchsorted(pairs // (2 * size), np.arange(size + 1))
    place = np.tile(np.arange(size), 2)
    graph = _Graph(starts, pairs % (2 * size), weight, len(pulls.inputs))
    _anneal(device, first, graph, place, moves, float(weight.max(initial=1)), scratch.random)
    scratch.work[0] += moves * (_MOVE_WORK + _ENTRY_WORK * len(pairs) / size)
    return first + place[: len(pulls.inputs)]


class _Graph(NamedTuple):
    first: Array
    other: Array
    weight: Array
    inputs: int


@rare_step
def _anneal(
    device: Device, first: int, graph: _Graph, place: Array, moves: int, heat: float, random: Array
) -> None:
    """`place` has each item's number on the chip, whose first qubit is `first`."""
    size, cooling = len(graph.first) - 1, _COOLING ** (1 / moves)
    for _ in range(moves):
        a, b, change = int(uniform(random) * size), int(uniform(random) * size), 0.0
        for sign in (-1, 1):
            change += sign * (
                _energy(device, first, graph, place, a) + _energy(device, first, graph, place, b)
            )
            place[a], place[b] = place[b], place[a]
        if change <= 0 or (change < 8 * heat and uniform(random) < np.exp(-change / heat)):
            place[a], place[b] = place[b], place[a]
        heat *= cooling


@step
def _energy(device: Device, first: int, graph: _Graph, place: Array, item: int) -> float:
    """An empty qubit is to be on its port, and any other beside it."""
    energy, here = 0.0, first + place[item]
    table = device.gate_distance if item < graph.inputs else device.distance
    for i in range(graph.first[item], graph.first[item + 1]):
        energy += graph.weight[i] * table[here, place[graph.other[i]]]
    return energy
