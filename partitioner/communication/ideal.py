"""The schedule for an ideal network: gate and state teleportation with shared copies.

Each QPU that a segment uses, as a home or as a site, gets one copy, by a starting process just
before its first use and an ending process just after its last. So a segment costs one e-bit less
than it has QPUs. The processes are those of Eisert, Jacobs, Papadopoulos and Plenio (2000), nested
as in Burt, Chen and Leung (arXiv:2503.19082).
"""

from typing import NamedTuple

import numpy as np

from partitioner.communication.copies import Copies, at_first_homes, holds, record
from partitioner.communication.schedule import END, LEAVE, RUN, START, TO_COMM, TO_DATA
from partitioner.communication.sited import Sited
from partitioner.compiled import Array, kernel, step
from partitioner.errors import NoRoomError
from partitioner.networks.network import Network
from partitioner.placement import Assignment


class _Layers(NamedTuple):
    """Layer t runs the operations `order[start[t]:start[t + 1]]`, with the homes `home[t]`.

    Attributes:
        needed: (layers + 1, qubits) the QPUs on which a live copy has a use from that layer on.
        free: (QPUs,) the empty data slots now.
        is_tight: (QPUs,) whether it has but one more qubit, so that no arrival can wait for a slot.
        distance: (QPUs, QPUs) the links between each two.
    """

    home: Array
    order: Array
    start: Array
    needed: Array
    free: Array
    is_tight: Array
    distance: Array


def ideal_steps(gates: Sited, given: Assignment, network: Network) -> Array:
    home, order = given.home, np.argsort(given.layer, kind="stable")
    layers = _Layers(
        home=home,
        order=order,
        start=np.searchsorted(given.layer[order], np.arange(len(home) + 1)),
        needed=np.zeros((len(home) + 1, home.shape[1]), np.int64),
        free=np.array(network.capacities) - np.bincount(home[0], minlength=network.qpus),
        is_tight=np.array([most == 1 for most in network.comm_qubits]),
        distance=network.distances,
    )
    moves = int(np.count_nonzero(home[1:] != home[:-1]) * (1 + layers.is_tight.any()))
    copies = at_first_homes(home[0], network.qpus, len(order) + 2 * gates.remote + 3 * moves)
    if given.shares_copies:
        _look_ahead(gates, layers)
    if not _write_steps(gates, layers, copies, network.limited):
        raise NoRoomError("The placement moves qubits between QPUs that have no qubit to spare.")
    return copies.steps[: copies.length[0]]


@step
def _look_ahead(gates: Sited, layers: _Layers) -> None:
    """Collect each segment's homes and sites, backwards from the anchor that ends it."""
    home, needed = layers.home, layers.needed
    for t in range(len(home) - 1, -1, -1):
        for qubit in range(needed.shape[1]):
            needed[t, qubit] = needed[t + 1, qubit] | 1 << home[t, qubit]
        for op in layers.order[layers.start[t] : layers.start[t + 1]]:
            if gates.anchored[op] >= 0:
                needed[t, gates.anchored[op]] = 1 << gates.root[op]
            for i in range(gates.start[op], gates.start[op + 1]):
                needed[t, gates.qubit[i]] |= 1 << gates.site[i]


@kernel
def _write_steps(gates: Sited, layers: _Layers, copies: Copies, is_limited: bool) -> bool:
    """Under a limit, qubits whose new home has room go first, so that fewer have to wait."""
    leaving, at = np.full(len(layers.free), -1, np.int32), copies.home
    behind = np.empty(len(at), np.int32)
    for t in range(len(layers.home)):
        while is_limited:
            qubit, target = _next_move(layers, at, t)
            if qubit < 0:
                break
            if target < 0:
                return False
            layers.free[at[qubit]] += 1
            _leave(layers, copies, t, qubit, target)
            layers.free[target] -= 1
            record(copies, TO_DATA, qubit, target, -1, -1)
        # The qubits that leave each QPU, as a list through `behind`.
        for qubit in range(len(at)):
            if layers.home[t, qubit] != at[qubit]:
                behind[qubit], leaving[at[qubit]] = leaving[at[qubit]], qubit
        for qpu in range(len(leaving)):
            while leaving[qpu] >= 0:
                _move_chain(layers, copies, t, qpu, leaving, behind)
        for op in layers.order[layers.start[t] : layers.start[t + 1]]:
            _run(gates, layers, copies, t, op)
    return True


@step
def _next_move(layers: _Layers, at: Array, t: int) -> tuple[int, int]:
    """A qubit, or −1, and a QPU with room for it. If only tight QPUs could take it, a detour.

    The target is −1 if no QPU has room for that. So that detours are few, a qubit that makes room
    on a tight QPU for another goes first.
    """
    awaited, blocked, chosen = 0, -1, -1
    for qubit in range(len(at)):
        target = layers.home[t, qubit]
        if target != at[qubit] and layers.is_tight[target] and not layers.free[target]:
            awaited, blocked = awaited | 1 << target, qubit
    for qubit in range(len(at)):
        target = layers.home[t, qubit]
        if target != at[qubit] and layers.free[target]:
            if not awaited or awaited >> at[qubit] & 1:
                return qubit, target
            chosen = qubit
    if chosen >= 0 or blocked < 0:
        return chosen, layers.home[t, chosen]
    via, shortest = -1, 2**30
    for qpu in range(len(layers.free)):
        length = layers.distance[at[blocked], qpu] + layers.distance[qpu, layers.home[t, blocked]]
        if layers.free[qpu] and qpu != at[blocked] and length < shortest:
            via, shortest = qpu, length
    return blocked, via


@step
def _leave(layers: _Layers, copies: Copies, t: int, qubit: int, target: int) -> None:
    qpu = copies.home[qubit]
    _ensure_copy(copies, qubit, target)
    record(copies, TO_COMM if layers.needed[t, qubit] >> qpu & 1 else LEAVE, qubit, qpu, target, -1)


@step
def _move_chain(
    layers: _Layers, copies: Copies, t: int, qpu: int, leaving: Array, behind: Array
) -> None:
    """Move a qubit off `qpu`; while the last one finds its new home full, move one off that too.

    A full QPU always has a qubit still to leave, since capacity holds in layer t. Following the
    chain means that only one qubit at a time waits for a slot on a communication qubit.
    """
    waiting = -1
    while True:
        qubit = leaving[qpu]
        leaving[qpu] = behind[qubit]
        target = layers.home[t, qubit]
        _leave(layers, copies, t, qubit, target)
        if waiting >= 0:
            record(copies, TO_DATA, waiting, qpu, -1, -1)
        else:
            layers.free[qpu] += 1
        if layers.free[target] > 0:
            layers.free[target] -= 1
            record(copies, TO_DATA, qubit, target, -1, -1)
            return
        waiting, qpu = qubit, target


@step
def _run(gates: Sited, layers: _Layers, copies: Copies, t: int, op: int) -> None:
    for i in range(gates.start[op], gates.start[op + 1]):
        _ensure_copy(copies, gates.qubit[i], gates.site[i])
    record(copies, RUN, -1, gates.root[op], -1, op)
    for i in range(gates.start[op], gates.start[op + 1]):
        qubit, qpu = gates.qubit[i], gates.site[i]
        if qpu != copies.home[qubit] and not layers.needed[t + 1, qubit] >> qpu & 1:
            record(copies, END, qubit, qpu, copies.home[qubit], -1)


@step
def _ensure_copy(copies: Copies, qubit: int, qpu: int) -> None:
    if not holds(copies, qubit, qpu):
        record(copies, START, qubit, qpu, copies.home[qubit], -1)
