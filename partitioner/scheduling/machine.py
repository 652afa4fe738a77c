"""Carrying out one task after another, each as early as it can be.

A pair is made for a START that is carried out, but at the first moment at which its link and two
communication qubits were free. So it is made ahead of need, and yet never for nothing.
"""

from typing import NamedTuple

import numpy as np

from partitioner.communication.pools import Pools, earliest, empty, give, pools_of, take
from partitioner.communication.schedule import END, OTHER, QPU, RUN, START, SUBJECT
from partitioner.compiled import Array, rare_step, step
from partitioner.scheduling.tasks import Tasks
from partitioner.timing.operations import MEASURE, ONE_QUBIT, RESET, TWO_QUBIT
from partitioner.timing.prices import Prices

_RELAYS = 2  # for each START, on average, at most


class Machine(NamedTuple):
    """The network as the new schedule is written.

    Attributes:
        toll: (QPUs, QPUs) the delay that is as bad as a pair on that link; infinite without one.
        when: (cells,) when each is free.
        slot: (cells,) the number of its qubit in its register, or −1 if it has none.
        link_free: (QPUs, QPUs) when each link is.
        label, arrival, via: (QPUs,) scratch space for a route.
        steps, slots: The schedule so far.
        counts: (2,) its length, and the relays that it still has room for.
        totals: (2,) its duration, and the time for which communication qubits have held anything.
    """

    prices: Prices
    toll: Array
    pools: Pools
    when: Array
    slot: Array
    link_free: Array
    label: Array
    arrival: Array
    via: Array
    steps: Array
    slots: Array
    counts: Array
    totals: Array


def machine_for(tasks: Tasks, prices: Prices, toll: Array, size: Array) -> Machine:
    """`size` has the qubits of each pool."""
    qpus, slot = len(toll), np.full(tasks.cells, -1)
    home = tasks.first_cell % qpus
    by_home, ranked = np.argsort(home, kind="stable"), np.sort(home)
    slot[tasks.first_cell[by_home]] = np.arange(len(home)) - np.searchsorted(ranked, ranked)
    relays = qpus + _RELAYS * np.count_nonzero(tasks.steps[:, 0] == START)
    most = len(tasks.steps) + 2 * relays
    return Machine(
        prices=prices,
        toll=toll,
        pools=pools_of(size, np.bincount(2 * home + 1, minlength=2 * qpus)),
        when=np.zeros(tasks.cells),
        slot=slot,
        link_free=np.zeros((qpus, qpus)),
        label=np.zeros(qpus),
        arrival=np.zeros(qpus),
        via=np.zeros(qpus, np.int64),
        steps=np.empty((most, 4), np.int32),
        slots=np.full((most, 2), -1, np.int32),
        counts=np.array([0, relays]),
        totals=np.zeros(2),
    )


@step
def _gate_start(tasks: Tasks, machine: Machine, task: int) -> float:
    time = 0.0
    for i in range(tasks.acts_start[task], tasks.acts_start[task + 1]):
        time = max(time, machine.when[tasks.acts_on[i]])
    return time


@rare_step
def start_time(tasks: Tasks, machine: Machine, task: int) -> float:
    """When it could begin, its pair apart. Whatever it takes must be there."""
    action, qpu, other = tasks.steps[task, 0], tasks.steps[task, QPU], tasks.steps[task, OTHER]
    if action == END:
        return machine.when[tasks.cell[task]]
    time = _gate_start(tasks, machine, task)
    if action == START:
        made = _pair_start(machine, other, qpu, 0) + machine.prices.pair_seconds[other, qpu]
        return max(time, made)
    return time if action == RUN else max(time, earliest(machine.pools, tasks.takes[task], 0))


@step
def _pair_start(machine: Machine, sender: int, receiver: int, skipped: int) -> float:
    ends = max(
        earliest(machine.pools, 2 * sender, skipped), earliest(machine.pools, 2 * receiver, 0)
    )
    return max(ends, machine.link_free[sender, receiver])


@rare_step
def carry_out(tasks: Tasks, machine: Machine, task: int) -> None:
    action, subject = tasks.steps[task, 0], tasks.steps[task, SUBJECT]
    qpu, other, cell = tasks.steps[task, QPU], tasks.steps[task, OTHER], tasks.cell[task]
    if action == START and subject >= 0:
        _send(machine, subject, qpu)
        return
    time = _gate_start(tasks, machine, task)
    if action == START:
        time = _hop(machine, subject, cell, other, time, tasks.seconds[task])
    elif action == END:
        time = max(time, _end(machine, subject, cell, other, tasks.gives[task]))
        time += tasks.seconds[task]
    elif action == RUN:
        time += tasks.seconds[task]
        _emit(machine, RUN, subject, qpu, other)
    else:
        time = start_time(tasks, machine, task)
        old, machine.slot[cell] = machine.slot[cell], take(machine.pools, tasks.takes[task], time)
        time += tasks.seconds[task]
        give(machine.pools, tasks.gives[task], old, time)
        machine.totals[1] += -time if tasks.gives[task] & 1 else time
        machine.slots[machine.counts[0], 0] = machine.slot[cell]
        _emit(machine, action, subject, qpu, other)
    for i in range(tasks.acts_start[task], tasks.acts_start[task + 1]):
        machine.when[tasks.acts_on[i]] = time
    machine.totals[0] = max(machine.totals[0], time)


@rare_step
def _send(machine: Machine, qubit: int, goal: int) -> None:
    """From whichever copy, and by whichever relays, cost least. A relay's copy ends at once."""
    seconds, base, via = machine.prices.seconds, qubit * len(machine.via), machine.via
    sender, is_relay = _route(machine, base, goal), False
    while sender != goal:
        here, receiver = base + sender, via[sender]
        machine.when[here] = _hop(
            machine, qubit, base + receiver, sender, machine.when[here], seconds[TWO_QUBIT]
        )
        if is_relay:
            known = _end(machine, qubit, here, receiver, 2 * sender)
            machine.when[base + receiver] = max(machine.when[base + receiver], known)
            machine.when[base + receiver] += seconds[ONE_QUBIT]
            machine.counts[1] -= 1
        sender, is_relay = receiver, True


@rare_step
def _route(machine: Machine, base: int, goal: int) -> int:
    """Dijkstra's search, by time plus tolls. Return the first sender; `via` leads on from there."""
    label, arrival, via, prices = machine.label, machine.arrival, machine.via, machine.prices
    qpus, done = len(via), 0
    delay = prices.seconds[TWO_QUBIT] + prices.seconds[MEASURE] + prices.classical
    for qpu in range(qpus):
        via[qpu] = -1
        label[qpu] = arrival[qpu] = machine.when[base + qpu]
        has_copy = machine.slot[base + qpu] >= 0
        if not has_copy:
            label[qpu] = np.inf
        is_relay = not has_copy and qpu != goal
        if empty(machine.pools, 2 * qpu) <= is_relay or (is_relay and machine.counts[1] < qpus):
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
            if not done >> qpu & 1 and machine.slot[base + qpu] < 0:
                made = (
                    _pair_start(machine, at, qpu, int(via[at] >= 0)) + prices.pair_seconds[at, qpu]
                )
                time = max(arrival[at], made) + delay
                cost = label[at] - arrival[at] + time + machine.toll[at, qpu]
                if cost < label[qpu]:
                    label[qpu], arrival[qpu], via[qpu] = cost, time, at
    following = -1
    while at >= 0:
        before, via[at] = via[at], following
        following, at = at, before
    return following


@rare_step
def _hop(
    machine: Machine, subject: int, cell: int, sender: int, ready: float, gate: float
) -> float:
    """One START, whose source is free from `ready` on. Return when the source is free again."""
    prices, receiver = machine.prices, cell % len(machine.via)
    begun = _pair_start(machine, sender, receiver, 0)
    made = begun + prices.pair_seconds[sender, receiver]
    machine.link_free[sender, receiver] = machine.link_free[receiver, sender] = made
    copy, half = take(machine.pools, 2 * receiver, begun), take(machine.pools, 2 * sender, begun)
    sent = max(ready, made) + gate
    measured = sent + prices.seconds[MEASURE]
    give(machine.pools, 2 * sender, half, measured + prices.seconds[RESET])
    machine.slot[cell] = copy
    machine.when[cell] = measured + prices.classical + prices.seconds[ONE_QUBIT]
    machine.totals[1] += sent - 2 * made
    machine.slots[machine.counts[0], 0], machine.slots[machine.counts[0], 1] = copy, half
    _emit(machine, START, subject, receiver, sender)
    return sent


@rare_step
def _end(machine: Machine, subject: int, cell: int, keeper: int, pool: int) -> float:
    """One END, without its correction. Return when the keeper knows the outcome."""
    seconds = machine.prices.seconds
    measured = machine.when[cell] + seconds[ONE_QUBIT] + seconds[MEASURE]
    give(machine.pools, pool, machine.slot[cell], measured + seconds[RESET])
    machine.slot[cell] = -1
    machine.totals[1] += machine.when[cell] * (1 - pool % 2)
    _emit(machine, END, subject, pool // 2, keeper)
    return measured + machine.prices.classical


@step
def _emit(machine: Machine, action: int, subject: int, qpu: int, other: int) -> None:
    row = machine.steps[machine.counts[0]]
    row[0], row[1], row[2], row[3] = action, subject, qpu, other
    machine.counts[0] += 1
