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
from partitioner.networks.network import Network
from partitioner.placement import Assignment


class _Layers(NamedTuple):
    """Layer t runs the operations `order[start[t]:start[t + 1]]`, with the homes `home[t]`.

    Attributes:
        needed: (layers + 1, qubits) the QPUs on which a live copy has a use from that layer on.
        free: (QPUs,) the empty data slots now.
    """

    home: Array
    order: Array
    start: Array
    needed: Array
    free: Array


def ideal_steps(gates: Sited, given: Assignment, network: Network) -> Array:
    home, order = given.home, np.argsort(given.layer, kind="stable")
    layers = _Layers(
        home=home,
        order=order,
        start=np.searchsorted(given.layer[order], np.arange(len(home) + 1)),
        needed=np.zeros((len(home) + 1, home.shape[1]), np.int64),
        free=np.array(network.capacities) - np.bincount(home[0], minlength=network.qpus),
    )
    moves = int(np.count_nonzero(home[1:] != home[:-1]))
    copies = at_first_homes(home[0], network.qpus, len(order) + 2 * gates.remote + 3 * moves)
    if given.shares_copies:
        _look_ahead(gates, layers)
    _write_steps(gates, layers, copies, network.limited)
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
def _write_steps(gates: Sited, layers: _Layers, copies: Copies, is_limited: bool) -> None:
    """Under a limit, qubits whose new home has room go first, so that fewer have to wait."""
    leaving, at = np.full(len(layers.free), -1, np.int32), copies.home
    behind = np.empty(len(at), np.int32)
    for t in range(len(layers.home)):
        only_into_room, more = is_limited, True
        while more:
            moved = copies.length[0]
            # The qubits that leave each QPU, as a list through `behind`.
            for qubit in range(len(at)):
                target = layers.home[t, qubit]
                if target != at[qubit] and (layers.free[target] or not only_into_room):
                    behind[qubit], leaving[at[qubit]] = leaving[at[qubit]], qubit
                    if only_into_room:
                        break
            for qpu in range(len(leaving)):
                while leaving[qpu] >= 0:
                    _move_chain(layers, copies, t, qpu, leaving, behind)
            more, only_into_room = only_into_room, copies.length[0] > moved
        for op in layers.order[layers.start[t] : layers.start[t + 1]]:
            _run(gates, layers, copies, t, op)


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
        _ensure_copy(copies, qubit, target)
        action = TO_COMM if layers.needed[t, qubit] >> qpu & 1 else LEAVE
        record(copies, action, qubit, qpu, target, -1)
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
