"""When each qubit is wanted on another QPU, and by which links it is to get there."""

from typing import NamedTuple

import numpy as np

from partitioner.bits import lowest_bit
from partitioner.communication import schedule
from partitioner.communication.sited import Sited
from partitioner.compiled import Array, kernel, step
from partitioner.networks.trees import Graph, steiner_tree
from partitioner.placement import Assignment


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


def demands_of(ideal: Array, gates: Sited, given: Assignment, graph: Graph) -> Demands:
    """A group is a segment's demands, or a single one if copies are not shared."""
    most = gates.remote + np.count_nonzero(ideal[:, schedule.ACTION] == schedule.TO_DATA)
    demands = Demands(*np.zeros((len(Demands._fields), most), np.int64))
    _collect(ideal, gates, given.home[0].copy(), demands)
    if not given.shares_copies:
        demands.following[:] = -1
    _choose_paths(demands, graph)
    return demands


@kernel
def _collect(ideal: Array, gates: Sited, at: Array, out: Demands) -> None:
    """`at` has each qubit's home so far."""
    latest, count = np.full(len(at), -1), 0
    for i in range(len(ideal)):
        action, row = ideal[i, schedule.ACTION], ideal[i, schedule.ROW]
        if action == schedule.RUN:
            if gates.anchored[row] >= 0:
                latest[gates.anchored[row]] = -1
            for j in range(gates.start[row], gates.start[row + 1]):
                count = _note(out, count, i, gates.qubit[j], gates.site[j], at, latest)
        elif action == schedule.LEAVE or action == schedule.TO_COMM:
            qubit, home = ideal[i, schedule.VALUE], ideal[i, schedule.OTHER]
            count = _note(out, count, i, qubit, home, at, latest)
            at[qubit] = home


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
def _choose_paths(demands: Demands, graph: Graph) -> None:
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
