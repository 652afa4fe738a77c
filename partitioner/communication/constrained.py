"""The schedule for a network with fewer links or communication qubits: relays, and eviction.

The ideal schedule gives the order of the operations and of the changes of home. Its copies are made
afresh. A *demand* is a moment at which a qubit is wanted on a QPU, for a gate or as its new home.
The demands that may share copies are met along one Steiner tree, hop by hop. Where a QPU runs out
of communication qubits, it ends the copy that is needed furthest ahead (Belady's rule, 1966), and
that copy is made again from the nearest one left.

Two communication qubits always suffice. A QPU never has to keep more than one qubit that is passing
through, or waiting for a data slot or for its partner, beside one other or half a pair. One is
enough for a QPU that is on no shortest path, as `ideal` lets no qubit wait there, and `sited` sends
no gate there that needs two. With `qpu_qubits`, they are whatever the homes leave at that moment.

With `gates_per_copy`, a copy that has served so many gates is ended, and made again if need be. One
that has become the home cannot be, so the qubit's other copies are ended instead.
"""

from typing import NamedTuple

import numpy as np

from partitioner.bits import lowest_bit
from partitioner.communication.copies import Copies, at_first_homes, record
from partitioner.communication.demands import Demands, demands_of, find_path
from partitioner.communication.schedule import END, LEAVE, RUN, START, TO_COMM, TO_DATA
from partitioner.communication.sited import Sited, room_for_copies
from partitioner.compiled import Array, kernel, rare_step, step
from partitioner.networks.network import Network
from partitioner.networks.trees import Graph, graph_of
from partitioner.placement import Assignment

_NEVER = 2**31 - 1


class _Cache(NamedTuple):
    """The communication qubits, as a cache of copies. A qubit's home is never evicted.

    Attributes:
        pinned: (qubits,) the QPU whose copy the gate at hand needs, or −1. Nor is that one.
        cursor: (qubits,) the first demand that is not yet over.
        limit, load: (QPUs,) the communication qubits that each has, and those that hold a copy.
        holders: (QPUs, qubits) the qubits of those copies come first in each row.
        due: (qubits, QPUs) the next demand that uses a copy, if that is not behind `cursor`.
        hops: (QPUs,) scratch space for a path.
        relays: The QPUs that have room to pass a copy on, or −1 if all do.
        shares_qubits: Whether a qubit that no home takes is a communication qubit.
        most_gates: Those that a copy may serve, or 0 for no limit.
        served: (qubits, QPUs) those that each has.
        origin: (qubits,) the QPU that last held it alone, or −1 once that is no longer its home.
    """

    pinned: Array
    cursor: Array
    limit: Array
    load: Array
    holders: Array
    due: Array
    hops: Array
    relays: int
    shares_qubits: bool
    most_gates: int
    served: Array
    origin: Array


def constrained_steps(ideal: Array, gates: Sited, given: Assignment, network: Network) -> Array:
    graph, qubits, qpus = graph_of(network), given.home.shape[1], network.qpus
    demands, room = demands_of(ideal, gates, given, graph), 2 * len(ideal)
    while True:
        cache = _Cache(
            pinned=np.full(qubits, -1),
            cursor=np.full(qubits, -1),
            limit=room_for_copies(network, given.home[:1])[0].astype(np.int64),
            load=np.zeros(qpus, np.int64),
            holders=np.empty((qpus, qubits), np.int32),
            due=np.full((qubits, qpus), -1, np.int32),
            hops=np.empty(qpus, np.int64),
            relays=int(~np.sum(1 << np.flatnonzero([most == 1 for most in network.comm_qubits]))),
            shares_qubits=bool(network.qpu_qubits),
            most_gates=network.gates_per_copy or 0,
            served=np.zeros((qubits, qpus), np.int32),
            origin=given.home[0].astype(np.int64),
        )
        copies = at_first_homes(given.home[0], qpus, room)
        _meet_demands(ideal, gates, graph, demands, cache, copies)
        if copies.length[0] <= room:
            return copies.steps[: copies.length[0]]
        room = copies.length[0]


@kernel
def _meet_demands(
    ideal: Array, gates: Sited, graph: Graph, demands: Demands, cache: _Cache, copies: Copies
) -> None:
    first = 0
    for i in range(len(ideal)):
        action, qubit, qpu, row = ideal[i, 0], ideal[i, 1], ideal[i, 2], ideal[i, 4]
        end = first
        while end < len(demands.step) and demands.step[end] == i:
            cache.cursor[demands.qubit[end]] = end
            end += 1
        if action == RUN and cache.most_gates:
            for j in range(gates.start[row], gates.start[row + 1]):
                _end_if_used_up(cache, copies, gates.qubit[j], gates.site[j])
        for demand in range(first, end):
            _bring(graph, demands, cache, copies, demand)
            cache.pinned[demands.qubit[demand]] = demands.qpu[demand]
        if action == RUN:
            for other in range(len(cache.limit) if gates.reduction[row] else 0):
                wanted = gates.needs[gates.reduction[row], other]
                _make_room(demands, cache, copies, other, -1, wanted)
            record(copies, RUN, -1, qpu, -1, row)
            for j in range(gates.start[row], gates.start[row + 1] if cache.most_gates else 0):
                cache.served[gates.qubit[j], gates.site[j]] += 1
        elif action == TO_DATA:
            _vacate(cache, qubit, qpu)
            cache.limit[qpu] -= cache.shares_qubits
            record(copies, TO_DATA, qubit, qpu, -1, -1)
        for demand in range(first, end):
            _finish(demands, cache, copies, demand, action != RUN)
            later, site = demands.following[demand], demands.qpu[demand]
            moves_in = demands.qpu[later] == site and ideal[demands.step[later], 0] != RUN
            if action == RUN and cache.most_gates and later >= 0 and not moves_in:
                _end_if_used_up(cache, copies, demands.qubit[demand], site)
        first = end


@step
def _bring(graph: Graph, demands: Demands, cache: _Cache, copies: Copies, demand: int) -> None:
    """Copy the qubit hop by hop: along its path, unless the start of that was evicted."""
    qubit, path, hops = demands.qubit[demand], demands.uses[demand], cache.hops
    held, kept = copies.held[qubit], 1 << copies.home[qubit] | demands.later[demand]
    if held == 1 << copies.home[qubit]:
        cache.origin[qubit] = copies.home[qubit]
    held &= cache.relays | 1 << copies.home[qubit] | 1 << demands.qpu[demand]
    within = path if path & held and cache.relays == -1 else -1
    for i in range(find_path(graph, held, demands.qpu[demand], within, kept, hops), 0, -1):
        sender, receiver = hops[i], hops[i - 1]
        _make_room(demands, cache, copies, sender, qubit, 1)  # for its half of the pair
        _make_room(demands, cache, copies, receiver, qubit, 1)
        _occupy(cache, qubit, receiver)
        cache.served[qubit, receiver] = 0
        record(copies, START, qubit, receiver, sender, -1)
        if not kept >> sender & 1:
            _end(cache, copies, qubit, sender)


@step
def _finish(demands: Demands, cache: _Cache, copies: Copies, demand: int, is_move: bool) -> None:
    """Leave the old home, if this is a move, and end the copies that have no further use."""
    qubit, later = demands.qubit[demand], demands.later[demand]
    cache.cursor[qubit], cache.pinned[qubit] = demands.following[demand], -1
    if is_move:
        old = copies.home[qubit]
        cache.limit[old] += cache.shares_qubits
        if cache.origin[qubit] == old:  # it is a copy from here on
            cache.origin[qubit], cache.served[qubit, old] = -1, 0
        is_full = cache.load[old] >= cache.limit[old]
        rival = _victim(demands, cache, copies, old, qubit) if is_full else -1
        keeps_copy = later >> old & 1 == 1 and (
            rival < 0 or _due(demands, cache, qubit, old) < _due(demands, cache, rival, old)
        )
        if keeps_copy:
            if rival >= 0:
                _end(cache, copies, rival, old)
            _occupy(cache, qubit, old)
        record(copies, TO_COMM if keeps_copy else LEAVE, qubit, old, demands.qpu[demand], -1)
    _end_all(cache, copies, qubit, ~later)


@rare_step
def _end_if_used_up(cache: _Cache, copies: Copies, qubit: int, qpu: int) -> None:
    if cache.served[qubit, qpu] >= cache.most_gates and cache.origin[qubit] != qpu:
        _end_all(cache, copies, qubit, -1 if qpu == copies.home[qubit] else 1 << qpu)


@step
def _end_all(cache: _Cache, copies: Copies, qubit: int, qpus: int) -> None:
    spent = copies.held[qubit] & qpus & ~(1 << copies.home[qubit])
    while spent:
        _end(cache, copies, qubit, lowest_bit(spent))
        spent &= spent - 1


@rare_step
def _make_room(
    demands: Demands, cache: _Cache, copies: Copies, qpu: int, spared: int, wanted: int
) -> None:
    for _ in range(cache.load[qpu] + wanted - cache.limit[qpu]):
        victim = _victim(demands, cache, copies, qpu, spared)
        if victim >= 0:
            _end(cache, copies, victim, qpu)


@step
def _victim(demands: Demands, cache: _Cache, copies: Copies, qpu: int, spared: int) -> int:
    """The qubit whose copy on `qpu` is needed furthest ahead, or −1 if none can be ended."""
    victim, furthest = -1, -1
    for i in range(cache.load[qpu]):
        qubit = cache.holders[qpu, i]
        if qubit != spared and copies.home[qubit] != qpu and cache.pinned[qubit] != qpu:
            due = _due(demands, cache, qubit, qpu)
            if due > furthest:
                victim, furthest = qubit, due
    return victim


@step
def _due(demands: Demands, cache: _Cache, qubit: int, qpu: int) -> int:
    demand = cache.cursor[qubit]
    if cache.due[qubit, qpu] < demand:
        while demand >= 0 and not demands.uses[demand] >> qpu & 1:
            demand = demands.following[demand]
        cache.due[qubit, qpu] = demand
    return cache.due[qubit, qpu] if demand >= 0 else _NEVER


@step
def _occupy(cache: _Cache, qubit: int, qpu: int) -> None:
    cache.holders[qpu, cache.load[qpu]] = qubit
    cache.load[qpu] += 1


@step
def _vacate(cache: _Cache, qubit: int, qpu: int) -> None:
    last = i = cache.load[qpu] - 1
    while cache.holders[qpu, i] != qubit:
        i -= 1
    cache.holders[qpu, i] = cache.holders[qpu, last]
    cache.load[qpu] = last


@step
def _end(cache: _Cache, copies: Copies, qubit: int, qpu: int) -> None:
    _vacate(cache, qubit, qpu)
    record(copies, END, qubit, qpu, copies.home[qubit], -1)
