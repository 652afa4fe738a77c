"""A route in the making: where the virtual qubits are, which tasks are ready, and the steps so far.

A *step* is a task's number, or −1 − c for a SWAP on coupler c.
"""

from typing import NamedTuple

import numpy as np

from partitioner.compiled import Array, rare_step, step
from partitioner.routing.device import Device
from partitioner.routing.tasks import Tasks
from partitioner.timing.operations import PAIR, TWO_QUBIT

EMPTY = -1
# The counts: steps, tasks in `front` and in `instant`, gates and pairs done, and idle SWAPs.
STEPS, FRONT, INSTANT, PROGRESS, STALLED = COUNTS = range(5)
WAITING, READY, DONE = range(3)


class Checkpoint(NamedTuple):
    """The part of a state that is copied in order to come back to it. The rest is undone.

    Attributes:
        holder, free_at: (physical qubits,) the virtual qubit on each or `EMPTY`, and from when.
        room: (chips,) their empty qubits.
        front: The ready gates and pairs, which may need SWAPs.
        cost: (1,) that of the steps so far.
    """

    holder: Array
    free_at: Array
    room: Array
    front: Array
    counts: Array
    cost: Array


class State(NamedTuple):
    """All that is known so far.

    Attributes:
        position: (virtual qubits,) the physical qubit of each. Before its start, that is its port.
        link, status, finish: (tasks,) the link of a pair, how far each is, and when it ends.
        used: (wires,) their uses that are done.
        gates_done, next_gate: (virtual qubits,) how many of its gates are done, and the first of
            them in `tasks.gates` that is not.
        instant: The ready tasks that need no SWAP.
    """

    now: Checkpoint
    position: Array
    link: Array
    status: Array
    finish: Array
    used: Array
    gates_done: Array
    next_gate: Array
    instant: Array
    steps: Array


def state_at(device: Device, tasks: Tasks, layout: Array, steps: int) -> State:
    """`layout` has the physical qubits of the first virtual ones. There is room for `steps`."""
    count, virtual = len(tasks.kind), len(tasks.qpu)
    holder = np.full(len(device.chip), EMPTY, np.int32)
    holder[layout] = np.arange(len(layout))
    room = np.bincount(device.chip[holder == EMPTY], minlength=len(device.first_link))
    front, counts = np.empty(count, np.int32), np.zeros(len(COUNTS), np.int64)
    state = State(
        now=Checkpoint(holder, np.zeros(len(holder)), room, front, counts, np.zeros(1)),
        position=np.empty(virtual, np.int32),
        link=np.empty(count, np.int32),
        status=np.zeros(count, np.int8),
        finish=np.empty(count),
        used=np.zeros(len(tasks.uses.first) - 1, np.int32),
        gates_done=np.zeros(virtual, np.int32),
        next_gate=tasks.gates.first[:-1].copy(),
        instant=np.empty(count, np.int32),
        steps=np.empty(steps, np.int32),
    )
    state.position[: len(layout)] = layout
    _begin(device, tasks, state)
    return state


@rare_step
def _begin(device: Device, tasks: Tasks, state: State) -> None:
    for half in range(len(tasks.qpu) - 2, -1, -2):
        if tasks.pair[half] >= 0:
            link = device.first_link[tasks.qpu[half], tasks.qpu[half + 1]]
            _take_link(device, tasks, state, tasks.pair[half], link)
    for wire in range(len(state.used)):
        _open_group(device, tasks, state, wire)


@step
def apply(device: Device, tasks: Tasks, state: State, action: int) -> None:
    now = state.now
    state.steps[now.counts[STEPS]] = action
    now.counts[STEPS] += 1
    if action >= 0:
        _run(device, tasks, state, action)
        return
    coupler = -1 - action
    a, b = device.ends[coupler, 0], device.ends[coupler, 1]
    now.holder[a], now.holder[b] = now.holder[b], now.holder[a]
    end = max(now.free_at[a], now.free_at[b]) + device.costs.swap_time[coupler]
    for qubit in (a, b):
        now.free_at[qubit] = end
        if now.holder[qubit] != EMPTY:
            state.position[now.holder[qubit]] = qubit
    now.cost[0] += device.costs.swap[coupler]
    now.counts[STALLED] += 1


@step
def _run(device: Device, tasks: Tasks, state: State, task: int) -> None:
    now, first, kind = state.now, tasks.start[task], tasks.kind[task]
    here, time = state.position[tasks.wire[first]], device.costs.kind_time[kind]
    if kind == TWO_QUBIT:
        coupler = device.direct[here, device.number[state.position[tasks.wire[first + 1]]]]
        time = device.costs.gate_time[coupler]
        now.cost[0] += device.costs.gate[coupler]
    elif kind == PAIR:
        time = device.costs.link_time[state.link[task]]
        now.cost[0] += device.costs.link[state.link[task]]
    elif tasks.frees[task]:
        now.holder[here] = EMPTY
        now.room[device.chip[here]] += 1
    end = state.finish[tasks.cause[task]] if tasks.cause[task] >= 0 else 0.0
    for i in range(first, first + tasks.width[task]):
        end = max(end, now.free_at[state.position[tasks.wire[i]]])
    state.finish[task], state.status[task] = end + time, DONE
    for i in range(first, first + tasks.width[task]):
        virtual = tasks.wire[i]
        now.free_at[state.position[virtual]] = end + time
        if kind == PAIR:
            now.holder[state.position[virtual]] = virtual
            now.room[tasks.qpu[virtual]] -= 1
        elif kind == TWO_QUBIT:
            state.gates_done[virtual] += 1
            gate, last = state.next_gate[virtual], tasks.gates.first[virtual + 1]
            while gate < last and state.status[tasks.gates.task[gate]] == DONE:
                gate += 1
            state.next_gate[virtual] = gate
    if kind in (TWO_QUBIT, PAIR):
        _leave_front(now, task)
    for i in range(first, tasks.start[task + 1]):
        state.used[tasks.wire[i]] += 1
        _open_group(device, tasks, state, tasks.wire[i])


@step
def _leave_front(now: Checkpoint, task: int) -> None:
    now.counts[FRONT] -= 1
    now.counts[PROGRESS] += 1
    now.counts[STALLED], last = 0, now.counts[FRONT]
    place = last
    while now.front[place] != task:
        place -= 1
    now.front[place] = now.front[last]


@step
def _open_group(device: Device, tasks: Tasks, state: State, wire: int) -> None:
    """If a group of the wire's has just become the current one, list its tasks that are ready."""
    uses, used, now = tasks.uses, state.used[wire], state.now
    use = uses.first[wire] + used
    while use < uses.first[wire + 1] and uses.before[use] == used:
        task, use = uses.task[use], use + 1
        is_ready = state.status[task] == WAITING
        for i in range(tasks.start[task], tasks.start[task + 1]):
            is_ready &= state.used[tasks.wire[i]] >= tasks.before[i]
        if not is_ready:
            continue
        state.status[task] = READY
        if tasks.kind[task] == PAIR:
            _choose_link(device, tasks, state, task)
        if tasks.kind[task] in (TWO_QUBIT, PAIR):
            now.front[now.counts[FRONT]] = task
            now.counts[FRONT] += 1
        else:
            state.instant[now.counts[INSTANT]] = task
            now.counts[INSTANT] += 1


@step
def _choose_link(device: Device, tasks: Tasks, state: State, task: int) -> None:
    """Of several between two chips, a good one whose ports are free and near what is copied."""
    now, half = state.now, tasks.wire[tasks.start[task]]
    source = state.position[tasks.wire[tasks.start[task + 1] - 1]]
    chips = tasks.qpu[half] + tasks.qpu[half + 1]
    first = best = device.first_link[tasks.qpu[half], tasks.qpu[half + 1]]
    least = np.inf
    for link in range(first, len(device.ports)):
        a, b = device.ports[link, 0], device.ports[link, 1]
        is_parallel = device.chip[a] == device.chip[device.ports[first, 0]]
        if not is_parallel or device.chip[a] + device.chip[b] != chips:
            break
        port = a if device.chip[a] == tasks.qpu[half] else b
        cost = device.gate_distance[source, device.number[port]]
        cost += (now.holder[a] != EMPTY) + (now.holder[b] != EMPTY)
        cost += max(now.free_at[a], now.free_at[b], now.free_at[source]) / 2
        cost += device.costs.link[link] + device.costs.link_time[link]
        if cost < least:
            best, least = link, cost
    _take_link(device, tasks, state, task, best)


@step
def _take_link(device: Device, tasks: Tasks, state: State, task: int, link: int) -> None:
    half = tasks.wire[tasks.start[task]]
    side = 1 * (tasks.qpu[half] > tasks.qpu[half + 1])
    state.position[half], state.position[half + 1] = (
        device.ports[link, side],
        device.ports[link, 1 - side],
    )
    state.link[task] = link


@step
def copy_into(target: Checkpoint, source: Checkpoint) -> None:
    for i in range(len(source.holder)):
        target.holder[i], target.free_at[i] = source.holder[i], source.free_at[i]
    for i in range(len(source.room)):
        target.room[i] = source.room[i]
    for i in range(source.counts[FRONT]):
        target.front[i] = source.front[i]
    for i in range(len(source.counts)):
        target.counts[i] = source.counts[i]
    target.cost[0] = source.cost[0]


@rare_step
def rewind(device: Device, tasks: Tasks, state: State, saved: Checkpoint) -> None:
    """Neither the state nor the checkpoint has any instant tasks left."""
    now = state.now
    for i in range(now.counts[FRONT]):
        state.status[now.front[i]] = WAITING
    for i in range(saved.counts[STEPS], now.counts[STEPS]):
        task = state.steps[i]
        if task < 0:
            continue
        state.status[task] = WAITING
        for use in range(tasks.start[task], tasks.start[task + 1]):
            state.used[tasks.wire[use]] -= 1
        if tasks.kind[task] == PAIR:
            _take_link(device, tasks, state, task, state.link[task])
        for side in range(2 * (tasks.kind[task] == TWO_QUBIT)):
            virtual = tasks.wire[tasks.start[task] + side]
            state.gates_done[virtual] -= 1
            state.next_gate[virtual] = min(state.next_gate[virtual], tasks.place[task, side])
    copy_into(now, saved)
    for i in range(now.counts[FRONT]):
        state.status[now.front[i]] = READY
    for qubit in range(len(now.holder)):
        if now.holder[qubit] != EMPTY:
            state.position[now.holder[qubit]] = qubit
