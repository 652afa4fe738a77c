"""Discrete-event simulation of the network: carrying out one task after another, each early.

A pair is made for a START that is carried out, but at the first moment at which its link and two
communication qubits were free. So it is made ahead of need, and yet never for nothing. A copy's
path is chosen afresh, by Dijkstra's search with a *congestion weight* on each link.
"""

from typing import NamedTuple

import numpy as np

from partitioner.communication.allocation import Pools, earliest, empty, give, pools_of, take
from partitioner.communication.copies import Copies, at_first_homes, holds, record
from partitioner.communication.schedule import END, LEAVE, OTHER, QPU, RUN, START, Schedule
from partitioner.compiled import Array, rare_step, step
from partitioner.scheduling.tasks import Tasks
from partitioner.scheduling.tuning import SCHEDULING
from partitioner.timing.operations import MEASURE, ONE_QUBIT, RESET, TWO_QUBIT
from partitioner.timing.prices import Prices


class Execution(NamedTuple):
    """The network as the new schedule is written.

    Attributes:
        congestion: (QPUs, QPUs) the delay that is as bad as a pair on that link, or infinity.
        when: (cells,) when each is free.
        link_free: (QPUs, QPUs, channels) when each channel of each link is, the earliest first.
        label, arrival, via: (QPUs,) scratch space for a path.
        slots: Those of the schedule so far, whose steps are in `copies`.
        relays: (1,) how many that still has room for.
        totals: (2,) its duration, and the time for which communication qubits have held anything.
    """

    prices: Prices
    congestion: Array
    copies: Copies
    pools: Pools
    when: Array
    link_free: Array
    label: Array
    arrival: Array
    via: Array
    slots: Array
    relays: Array
    totals: Array


def execution_of(
    given: Schedule, tasks: Tasks, prices: Prices, congestion: Array, size: Array
) -> Execution:
    """`size` has the qubits of each pool."""
    qpus, relays = given.qpus, given.qpus + SCHEDULING.relays_per_ebit * given.ebits
    room, channels = len(tasks.steps) + 2 * relays, min(prices.channels.max(), 1 + given.ebits)
    return Execution(
        prices=prices,
        congestion=congestion,
        copies=at_first_homes(given.first_home, qpus, room),
        pools=pools_of(given, size),
        when=np.zeros(tasks.cells),
        link_free=np.where(np.arange(channels) < prices.channels[..., None], 0, np.inf),
        label=np.zeros(qpus),
        arrival=np.zeros(qpus),
        via=np.zeros(qpus, np.int64),
        slots=np.full((room, 2), -1, np.int32),
        relays=np.array([relays]),
        totals=np.zeros(2),
    )


@step
def _gate_start(tasks: Tasks, state: Execution, task: int) -> float:
    time = 0.0
    for i in range(tasks.acts_start[task], tasks.acts_start[task + 1]):
        time = max(time, state.when[tasks.acts_on[i]])
    return time


@rare_step
def start_time(tasks: Tasks, state: Execution, task: int) -> float:
    """When it could begin, its pair apart. Whatever it takes must be there."""
    action, qpu, other = tasks.steps[task, 0], tasks.steps[task, QPU], tasks.steps[task, OTHER]
    if action == END or action == LEAVE:  # noqa: SIM109 (Numba)
        return state.when[tasks.cell[task]]
    time = _gate_start(tasks, state, task)
    if action == START:
        made = _pair_start(state, other, qpu, 0) + state.prices.pair_seconds[other, qpu]
        return max(time, made)
    return time if action == RUN else max(time, earliest(state.pools, tasks.takes[task], 0))


@step
def _pair_start(state: Execution, sender: int, receiver: int, skipped: int) -> float:
    ends = max(earliest(state.pools, 2 * sender, skipped), earliest(state.pools, 2 * receiver, 0))
    return max(ends, state.link_free[min(sender, receiver), max(sender, receiver), 0])


@rare_step
def carry_out(tasks: Tasks, state: Execution, task: int) -> None:
    own, cell = tasks.steps[task], tasks.cell[task]
    action, value, qpu, other, row = own[0], own[1], own[2], own[3], own[4]
    if action == START and value < len(state.copies.home):
        _send(state, value, qpu)
        return
    time, pools = _gate_start(tasks, state, task), state.pools
    if action == START:
        time = _hop(state, cell, other, row, time, tasks.seconds[task])
    elif action == END or action == LEAVE:  # noqa: SIM109 (Numba)
        time = max(time, _end(state, cell, other, row, tasks.gives[task])) + tasks.seconds[task]
    elif action == RUN:
        time += tasks.seconds[task]
        record(state.copies, RUN, value, qpu, other, row)
    else:
        time = start_time(tasks, state, task)
        old, pools.slot[cell] = pools.slot[cell], take(pools, tasks.takes[task], time)
        time += tasks.seconds[task]
        give(pools, tasks.gives[task], old, time)
        state.totals[1] += -time if tasks.gives[task] & 1 else time
        state.slots[state.copies.length[0], 0] = pools.slot[cell]
        record(state.copies, action, value, qpu, other, row)
    for i in range(tasks.acts_start[task], tasks.acts_start[task + 1]):
        state.when[tasks.acts_on[i]] = time
    state.totals[0] = max(state.totals[0], time)


@rare_step
def _send(state: Execution, qubit: int, goal: int) -> None:
    """From whichever copy, and by whichever relays, cost least. A relay's copy ends at once."""
    seconds, base, via = state.prices.seconds, qubit * len(state.via), state.via
    sender, is_relay = _shortest_path(state, qubit, goal), False
    while sender != goal:
        here, receiver = base + sender, via[sender]
        ready = state.when[here]
        state.when[here] = _hop(state, base + receiver, sender, -1, ready, seconds[TWO_QUBIT])
        if is_relay:
            known = _end(state, here, receiver, -1, 2 * sender)
            state.when[base + receiver] = max(state.when[base + receiver], known)
            state.when[base + receiver] += seconds[ONE_QUBIT]
            state.relays[0] -= 1
        sender, is_relay = receiver, True


@rare_step
def _shortest_path(state: Execution, qubit: int, goal: int) -> int:
    """By time plus congestion weights. Return the first sender; `via` leads on from there."""
    label, arrival, via, prices = state.label, state.arrival, state.via, state.prices
    qpus, done = len(via), 0
    delay = prices.seconds[TWO_QUBIT] + prices.seconds[MEASURE] + prices.classical
    for qpu in range(qpus):
        via[qpu] = -1
        label[qpu] = arrival[qpu] = state.when[qubit * qpus + qpu]
        has_copy = holds(state.copies, qubit, qpu)
        if not has_copy:
            label[qpu] = np.inf
        is_relay = not has_copy and qpu != goal
        if empty(state.pools, 2 * qpu) <= is_relay or (is_relay and state.relays[0] < qpus):
            done |= 1 << qpu
    while True:
        at = goal
        for qpu in range(qpus):
            if not done >> qpu & 1 and label[qpu] < label[at]:
                at = qpu
        if at == goal:
            break
        done |= 1 << at
        for qpu in range(qpus):
            if not done >> qpu & 1 and not holds(state.copies, qubit, qpu):
                made = _pair_start(state, at, qpu, int(via[at] >= 0)) + prices.pair_seconds[at, qpu]
                time = max(arrival[at], made) + delay
                cost = label[at] - arrival[at] + time + state.congestion[at, qpu]
                if cost < label[qpu]:
                    label[qpu], arrival[qpu], via[qpu] = cost, time, at
    following = -1
    while at >= 0:
        before, via[at] = via[at], following
        following, at = at, before
    return following


@rare_step
def _hop(state: Execution, cell: int, sender: int, row: int, ready: float, gate: float) -> float:
    """One START, whose source is free from `ready` on. Return when the source is free again."""
    prices, value, receiver = state.prices, cell // len(state.via), cell % len(state.via)
    begun = _pair_start(state, sender, receiver, 0)
    made = begun + prices.pair_seconds[sender, receiver]
    free, i = state.link_free[min(sender, receiver), max(sender, receiver)], 1
    while i < len(free) and free[i] < made:
        free[i - 1], i = free[i], i + 1
    free[i - 1] = made
    copy, half = take(state.pools, 2 * receiver, begun), take(state.pools, 2 * sender, begun)
    sent = max(ready, made) + gate
    measured = sent + prices.seconds[MEASURE]
    give(state.pools, 2 * sender, half, measured + prices.seconds[RESET])
    state.pools.slot[cell] = copy
    state.when[cell] = measured + prices.classical + prices.seconds[ONE_QUBIT]
    state.totals[1] += sent - 2 * made
    slots = state.slots[state.copies.length[0]]
    slots[0], slots[1] = copy, half
    record(state.copies, START, value, receiver, sender, row)
    return sent


@rare_step
def _end(state: Execution, cell: int, keeper: int, row: int, pool: int) -> float:
    """One END or LEAVE, without its correction. Return when the keeper knows the outcome."""
    seconds = state.prices.seconds
    measured = state.when[cell] + seconds[ONE_QUBIT] + seconds[MEASURE]
    give(state.pools, pool, state.pools.slot[cell], measured + seconds[RESET])
    state.totals[1] += state.when[cell] * (1 - pool % 2)
    action = LEAVE if pool % 2 else END
    record(state.copies, action, cell // len(state.via), pool // 2, keeper, row)
    return measured + state.prices.classical
