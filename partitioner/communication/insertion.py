"""Turning a placement into links.

Each QPU that a segment uses, as a home or as a site, gets one copy: made just before its first
use, and ended just after its last. So a segment costs one e-bit less than it has QPUs. That is the
schedule for an ideal network, which `routing` then fits to any other. The function links of
wide gates come last, in room that has been left for them.
"""

from typing import NamedTuple

import numpy as np

from partitioner.circuit.layered import LayeredCircuit
from partitioner.communication.constrained import routed
from partitioner.communication.functions import Operands, wide_links
from partitioner.communication.schedule import END, PARK, RUN, SETTLE, START, Schedule
from partitioner.communication.validation import checked, wide_homes
from partitioner.compiled import Array, kernel, step
from partitioner.networks.network import Network
from partitioner.placement import Placement


class _Plan(NamedTuple):
    """A placement, operation by operation. Layer t runs `order[start[t]:start[t + 1]]`.

    Attributes:
        operands: (operations, 2) the qubits, padded with −1.
        site: (operations,) the site of a CP gate, the root of a wide one, or −1.
    """

    home: Array
    order: Array
    start: Array
    operands: Array
    site: Array
    anchor: Array
    wide: Operands


class _State(NamedTuple):
    """The machine as the schedule is written. Sets of QPUs are bit masks.

    Attributes:
        needed: (layers + 1, qubits) the QPUs on which a live copy has a use from that layer on.
        copies: (qubits,) the QPUs that hold a copy now.
        at: (qubits,) the home now.
        free: (QPUs,) the empty data slots.
        steps: (at most, 4) the schedule so far.
        length: (1,) its number of steps.
    """

    needed: Array
    copies: Array
    at: Array
    free: Array
    steps: Array
    length: Array


def link(circuit: LayeredCircuit, network: Network, placement: Placement) -> Schedule:
    """Check a placement, and return the schedule that realises it."""
    placement = checked(circuit, network, placement)
    home, layer = placement.home, np.asarray(placement.layer)
    site = np.full(len(layer), -1, np.int8)
    site[circuit.gates] = placement.site
    homes = wide_homes(circuit, home, layer)
    wide = wide_links(circuit, network, np.asarray(placement.wide_site), homes)
    site[circuit.wide.rows] = wide.root
    order = np.argsort(layer, kind="stable")
    start = np.searchsorted(layer[order], np.arange(len(home) + 1))
    plan = _Plan(home, order, start, circuit.operations.qubits, site, circuit.anchor, wide.operands)

    gate_homes = home[layer[circuit.gates, None], circuit.pairs]
    remote = np.count_nonzero(gate_homes != placement.site[:, None]) + np.count_nonzero(
        homes != wide.site
    )
    moves = np.count_nonzero(home[1:] != home[:-1])
    state = _State(
        needed=np.zeros((len(home) + 1, circuit.qubits), np.int64),
        copies=np.left_shift(1, home[0].astype(np.int64)),
        at=home[0].copy(),
        free=np.array(network.capacities) - np.bincount(home[0], minlength=network.qpus),
        steps=np.empty((len(layer) + 2 * remote + 3 * moves, 4), np.int32),
        length=np.zeros(1, np.int64),
    )
    if placement.share_links:
        _look_ahead(plan, state.needed)
    _write_steps(plan, state, network.limited)
    ideal = Schedule(state.steps[: state.length[0]], home[0], network.qpus)
    if network.ideal:
        return wide.added_to(ideal)
    return wide.added_to(
        routed(ideal, circuit, network, wide.operands, bool(placement.share_links))
    )


@step
def _look_ahead(plan: _Plan, needed: Array) -> None:
    """Collect each segment's homes and sites, backwards from the anchor that ends it."""
    for t in range(len(plan.home) - 1, -1, -1):
        for qubit in range(needed.shape[1]):
            needed[t, qubit] = needed[t + 1, qubit] | 1 << plan.home[t, qubit]
        for op in plan.order[plan.start[t] : plan.start[t + 1]]:
            first, second = plan.operands[op, 0], plan.operands[op, 1]
            if plan.anchor[op]:
                needed[t, first] = 1 << plan.home[t, first]
            elif second >= 0:
                needed[t, first] |= 1 << plan.site[op]
                needed[t, second] |= 1 << plan.site[op]
            else:
                for i in range(plan.wide.start[op], plan.wide.start[op + 1]):
                    needed[t, plan.wide.qubit[i]] |= 1 << plan.wide.site[i]


@kernel
def _write_steps(plan: _Plan, state: _State, frugal: bool) -> None:
    """If `frugal`, qubits whose new home has room go first, so that fewer have to wait."""
    leaving = np.full(len(state.free), -1, np.int32)
    behind = np.empty(len(state.at), np.int32)
    for t in range(len(plan.home)):
        only_into_room, more = frugal, True
        while more:
            moved = state.length[0]
            # The qubits that leave each QPU, as linked lists.
            for qubit in range(len(state.at)):
                target = plan.home[t, qubit]
                if target != state.at[qubit] and (state.free[target] or not only_into_room):
                    behind[qubit], leaving[state.at[qubit]] = leaving[state.at[qubit]], qubit
                    if only_into_room:
                        break
            for qpu in range(len(leaving)):
                while leaving[qpu] >= 0:
                    _move_chain(plan, state, t, qpu, leaving, behind)
            more, only_into_room = only_into_room, state.length[0] > moved
        for op in plan.order[plan.start[t] : plan.start[t + 1]]:
            _run(plan, state, t, op)


@step
def _move_chain(
    plan: _Plan, state: _State, t: int, qpu: int, leaving: Array, behind: Array
) -> None:
    """Move a qubit off `qpu`; while the last one finds its new home full, move one off that too.

    A full QPU always has a qubit still to leave, since capacity holds in layer t. Following the
    chain means that only one qubit at a time waits for a slot on a communication qubit.
    """
    waiting = -1
    while True:
        qubit = leaving[qpu]
        leaving[qpu] = behind[qubit]
        target = plan.home[t, qubit]
        _ensure_copy(state, qubit, target)
        state.at[qubit] = target
        if state.needed[t, qubit] >> qpu & 1:
            _emit(state, PARK, qubit, qpu, target)
        else:
            _end_copy(state, qubit, qpu)
        if waiting >= 0:
            _emit(state, SETTLE, waiting, qpu, -1)
        else:
            state.free[qpu] += 1
        if state.free[target] > 0:
            state.free[target] -= 1
            _emit(state, SETTLE, qubit, target, -1)
            return
        waiting, qpu = qubit, target


@step
def _run(plan: _Plan, state: _State, t: int, op: int) -> None:
    first, second, site = plan.operands[op, 0], plan.operands[op, 1], plan.site[op]
    if first < 0:
        for i in range(plan.wide.start[op], plan.wide.start[op + 1]):
            _ensure_copy(state, plan.wide.qubit[i], plan.wide.site[i])
        _emit(state, RUN, op, site, -1)
        for i in range(plan.wide.start[op], plan.wide.start[op + 1]):
            _end_if_spent(state, t, plan.wide.qubit[i], plan.wide.site[i])
    elif second < 0:
        _emit(state, RUN, op, state.at[first], -1)
    else:
        _ensure_copy(state, first, site)
        _ensure_copy(state, second, site)
        _emit(state, RUN, op, site, -1)
        for qubit in (first, second):
            _end_if_spent(state, t, qubit, site)


@step
def _end_if_spent(state: _State, t: int, qubit: int, qpu: int) -> None:
    if qpu != state.at[qubit] and not state.needed[t + 1, qubit] >> qpu & 1:
        _end_copy(state, qubit, qpu)


@step
def _ensure_copy(state: _State, qubit: int, qpu: int) -> None:
    if not state.copies[qubit] >> qpu & 1:
        state.copies[qubit] |= 1 << qpu
        _emit(state, START, qubit, qpu, state.at[qubit])


@step
def _end_copy(state: _State, qubit: int, qpu: int) -> None:
    state.copies[qubit] &= ~(1 << qpu)
    _emit(state, END, qubit, qpu, state.at[qubit])


@step
def _emit(state: _State, action: int, subject: int, qpu: int, other: int) -> None:
    row = state.steps[state.length[0]]
    row[0], row[1], row[2], row[3] = action, subject, qpu, other
    state.length[0] += 1
