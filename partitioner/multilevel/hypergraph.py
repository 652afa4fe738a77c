"""The temporal hypergraph, at full resolution or with runs of layers contracted.

It has a node for each qubit in each layer, a state edge between a qubit's consecutive nodes, and an
edge for each group of gates. The nodes of a group's root qubit, from the first gate to the last,
are the root set, and the gates' other nodes are the receiver set. An edge costs one e-bit on each
QPU that holds a receiver and no root. Each gate runs at its receiver's home.
"""

from typing import NamedTuple

import numpy as np

from partitioner.compiled import Array, kernel
from partitioner.multilevel.grouping import Groups

ROOTS, RECEIVERS = 0, 1


class Hypergraph(NamedTuple):
    """Node `layer * qubits + qubit` is a qubit during one (contracted) layer.

    Edge e, a gate group, has two sides: `2 * e + ROOTS` and `2 * e + RECEIVERS`. Side s holds the
    distinct nodes `pins[pin_start[s]:pin_start[s + 1]]`, and node v lies on the sides
    `sides[side_start[v]:side_start[v + 1]]`. The state edges, from each node to the same qubit
    in the next layer, are implied.
    """

    qubits: int
    layers: int
    pin_start: Array
    pins: Array
    side_start: Array
    sides: Array


class Edges(NamedTuple):
    """The gates group by group, in time order: edge e has the gates `start[e]:start[e + 1]`."""

    qubits: int
    start: Array
    root: Array
    receiver: Array
    layer: Array


def edges_of(groups: Groups, qubits: int) -> Edges:
    order = np.argsort(groups.leader, kind="stable")
    start = np.append(np.flatnonzero(groups.leader[order] == order), len(order))
    return Edges(qubits, start, groups.root[order], groups.receiver[order], groups.layer[order])


def contract(edges: Edges, coarse_layer: Array) -> Hypergraph:
    """The hypergraph in which layer t of the circuit is part of layer `coarse_layer[t]`."""
    layers = int(coarse_layer[-1]) + 1
    nodes = layers * edges.qubits
    pin_start, pins = _pins(edges, coarse_layer, nodes)
    return Hypergraph(edges.qubits, layers, pin_start, pins, *_incidence(pin_start, pins, nodes))


@kernel
def _pins(edges: Edges, coarse_layer: Array, nodes: int) -> tuple[Array, Array]:
    """The root set spans the root from its first gate to its last; each gate adds a receiver."""
    count = len(edges.start) - 1
    pin_start = np.zeros(2 * count + 1, np.int32)
    # A qubit's groups do not overlap in time, though a run of them can share a contracted layer.
    pins = np.empty(nodes + count + len(edges.root), np.int32)
    last_edge = np.full(nodes, -1, np.int32)
    used = 0
    for edge in range(count):
        first, end = edges.start[edge], edges.start[edge + 1]
        for t in range(coarse_layer[edges.layer[first]], coarse_layer[edges.layer[end - 1]] + 1):
            pins[used] = t * edges.qubits + edges.root[first]
            used += 1
        pin_start[2 * edge + 1] = used
        for gate in range(first, end):
            node = coarse_layer[edges.layer[gate]] * edges.qubits + edges.receiver[gate]
            if last_edge[node] != edge:
                last_edge[node] = edge
                pins[used] = node
                used += 1
        pin_start[2 * edge + 2] = used
    return pin_start, pins[:used]


@kernel
def _incidence(pin_start: Array, pins: Array, nodes: int) -> tuple[Array, Array]:
    side_start = np.zeros(nodes + 1, np.int32)
    for node in pins:
        side_start[node] += 1
    for node in range(nodes):
        side_start[node + 1] += side_start[node]
    sides = np.empty(len(pins), np.int32)
    for side in range(len(pin_start) - 2, -1, -1):
        for pin in range(pin_start[side], pin_start[side + 1]):
            side_start[pins[pin]] -= 1
            sides[side_start[pins[pin]]] = side
    return side_start, sides
