"""When each qubit is wanted on another QPU, and by which links it is to get there."""

from typing import NamedTuple

import numpy as np

from partitioner.bits import lowest_bit
from partitioner.circuit.layered import LayeredCircuit
from partitioner.communication.functions import Operands
from partitioner.communication.schedule import END, PARK, RUN, Schedule
from partitioner.compiled import Array, kernel, step
from partitioner.networks.trees import Graph, steiner_tree


class Demands(NamedTuple):
    """Each array has one entry per demand, in order. A *group* is those that may share copies.

    Attributes:
        step: The step of the ideal schedule: a gate, or a qubit leaving its home.
        qubit, qpu: Which qubit is wanted where.
        home: Its home until then.
        following: The next demand of its group, or −1.
        uses: The QPUs of the planned path: `qpu`, the relays, and the copy that it starts from.
        later: The QPUs that the rest of the group uses.
    """

    step: Array
    qubit: Array
    qpu: Array
    home: Array
    following: Array
    uses: Array
    later: Array


def demands_of(
    ideal: Schedule, circuit: LayeredCircuit, wide: Operands, graph: Graph, share: bool
) -> Demands:
    """A group is a segment's demands, or a single one if links are not shared."""
    most = 2 * len(circuit.gates) + len(wide.qubit) + ideal.teleportations
    room = Demands(*np.zeros((len(Demands._fields), most), np.int64))
    pairs = circuit.operations.qubits
    count = _collect(ideal.steps, ideal.first_home, pairs, wide, circuit.anchor, room)
    demands = Demands(*(column[:count] for column in room))
    if not share:
        demands.following[:] = -1
    _plan(demands, graph)
    return demands


@kernel
def _collect(
    ideal: Array, first_home: Array, pairs: Array, wide: Operands, anchor: Array, out: Demands
) -> int:
    at, latest, count = first_home.copy(), np.full(len(first_home), -1), 0
    for i in range(len(ideal)):
        action, subject, qpu = ideal[i, 0], ideal[i, 1], ideal[i, 2]
        if action == RUN and anchor[subject]:
            latest[pairs[subject, 0]] = -1
        elif action == RUN and pairs[subject, 1] >= 0:
            for side in range(2):
                count = _note(out, count, i, pairs[subject, side], qpu, at, latest)
        elif action == RUN:
            for j in range(wide.start[subject], wide.start[subject + 1]):
                count = _note(out, count, i, wide.qubit[j], wide.site[j], at, latest)
        elif (action == PARK or action == END) and at[subject] == qpu:  # noqa: SIM109 (Numba)
            count = _note(out, count, i, subject, ideal[i, 3], at, latest)
            at[subject] = ideal[i, 3]
    return count


@step
def _note(out: Demands, count: int, i: int, qubit: int, qpu: int, at: Array, latest: Array) -> int:
    """Return the new count."""
    if at[qubit] == qpu:
        return count
    out.step[count], out.qubit[count], out.qpu[count] = i, qubit, qpu
    out.home[count], out.following[count] = at[qubit], -1
    if latest[qubit] >= 0:
        out.following[latest[qubit]] = count
    latest[qubit] = count
    return count + 1


@kernel
def _plan(demands: Demands, graph: Graph) -> None:
    hops = np.empty(len(graph.neighbours), np.int64)
    for first in range(len(demands.step)):
        if demands.uses[first]:  # its group is planned
            continue
        terminals = reached = 1 << demands.home[first]
        demand = first
        while demand >= 0:
            terminals |= 1 << demands.qpu[demand]
            demand = demands.following[demand]
        tree, demand = steiner_tree(graph, terminals), first
        while demand >= 0:
            home = 1 << demands.home[demand]  # sending from there keeps no copy alive
            for i in range(1 + find_path(graph, reached, demands.qpu[demand], tree, home, hops)):
                demands.uses[demand] |= 1 << hops[i]
            reached |= demands.uses[demand]
            demand = demands.following[demand]
    for demand in range(len(demands.step) - 1, -1, -1):
        following = demands.following[demand]
        if following >= 0:
            demands.later[demand] = demands.uses[following] | demands.later[following]


@step
def find_path(graph: Graph, sources: int, goal: int, within: int, liked: int, hops: Array) -> int:
    """The length n of a shortest path that stays `within` a set. It runs `hops[n]`, …, `hops[0]`.

    Where there is a choice, it takes a QPU that is `liked`.
    """
    length, seen = 0, 1 << goal
    hops[0] = seen  # first the sets at each distance from the goal, and then one QPU of each
    while not hops[length] & sources:
        ring, last = 0, hops[length]
        while last:
            ring |= graph.neighbours[lowest_bit(last)]
            last &= last - 1
        length += 1
        hops[length] = ring & within & ~seen
        seen |= ring
    allowed = sources
    for i in range(length, -1, -1):
        choices = hops[i] & allowed
        hops[i] = lowest_bit(choices & liked or choices)
        allowed = graph.neighbours[hops[i]]
    return length
