"""Choosing the next step, after SABRE (Li, Ding and Xie, arXiv:1809.02573).

Whatever can run does, the earliest first, unless a SWAP is overdue. Otherwise the chip that has
waited longest gets the SWAP with the best score, among those that help a ready task:

    Σ weight × (fall in a gate's pull) + Σ weight × (fall in a port's distance from an empty qubit)
    − the SWAP's cost − how late it would end + noise.

The sums are over the ready tasks and those just behind them. A half of a pair that is yet to be
made counts as being on its port. Diagonal gates make the front wide, so a gate's pull levels off
with distance, and near gates go first. If no task has run for some time, the first ready one is
routed by a shortest path, as in Qiskit's `SabreSwap`.
"""

from typing import NamedTuple

import numpy as np

from partitioner.anneal.primitives import uniform
from partitioner.compiled import Array, rare_step, step
from partitioner.routing.device import Device
from partitioner.routing.state import (
    DONE,
    EMPTY,
    FRONT,
    INSTANT,
    PROGRESS,
    READY,
    STALLED,
    STEPS,
    WAITING,
    State,
    apply,
)
from partitioner.routing.tasks import Tasks
from partitioner.routing.tuning import Heuristic
from partitioner.timing.operations import PAIR

_SMALL = 1e-9
_STEP_WORK, _TASK_WORK, _PULL_WORK = 8, 0.5, 0.7  # a step, a look at a task, and at a neighbour


class Scratch(NamedTuple):
    """What choosing a step writes to.

    Attributes:
        gain, help: (couplers,) what each SWAP does for all the tasks, and at most for a ready one.
        random, work: (1,) the state of the random numbers, and the work so far.
    """

    gain: Array
    help: Array
    random: Array
    work: Array


def scratch_for(device: Device, random: Array) -> Scratch:
    return Scratch(np.zeros(len(device.ends)), np.zeros(len(device.ends)), random, np.zeros(1))


@rare_step
def advance(
    device: Device,
    tasks: Tasks,
    state: State,
    scratch: Scratch,
    tuning: Heuristic,
    known: int,
    progress: int,
) -> None:
    """Until so many gates and pairs are done. The first `known` of `state.steps` are given."""
    counts = state.now.counts
    while counts[INSTANT] or (counts[FRONT] and counts[PROGRESS] < progress):
        if counts[INSTANT]:
            counts[INSTANT] -= 1
            action = state.instant[counts[INSTANT]]
        elif counts[STEPS] < known:
            action = state.steps[counts[STEPS]]
        else:
            action = _next_step(device, tasks, state, scratch, tuning)
        if counts[STEPS] == len(state.steps):
            raise AssertionError("The router has taken more steps than it can need.")
        apply(device, tasks, state, action)
        scratch.work[0] += _STEP_WORK


@step
def _next_step(
    device: Device, tasks: Tasks, state: State, scratch: Scratch, tuning: Heuristic
) -> int:
    now, runnable, blocked, chip = state.now, -1, -1, -1
    soonest = longest = np.inf
    is_forced = now.counts[STALLED] >= tuning.patience
    for i in range(now.counts[FRONT]):
        task = now.front[i]
        first = tasks.start[task]
        a, b = state.position[tasks.wire[first]], state.position[tasks.wire[first + 1]]
        if tasks.kind[task] != PAIR:
            can_run = device.direct[a, device.number[b]] >= 0
        elif now.room[device.chip[a]] and now.room[device.chip[b]]:
            a, b = (b, a) if now.holder[a] == EMPTY else (a, b)
            can_run = now.holder[a] == EMPTY
        else:
            continue
        time = max(now.free_at[a], now.free_at[b]) - tuning.urgency * tasks.height[task]
        if can_run and time < soonest:
            runnable, soonest = task, time
        time = task if is_forced else time
        if not can_run and time < longest:
            blocked, longest, chip = task, time, device.chip[a]
    scratch.work[0] += _TASK_WORK * now.counts[FRONT]
    if runnable >= 0 and (is_forced or soonest <= longest + tuning.margin):
        return runnable
    if blocked < 0:
        raise AssertionError("No chip has room for a pair that is due.")
    return -1 - _best_swap(device, tasks, state, scratch, tuning, chip, blocked, is_forced)


@step
def _best_swap(
    device: Device,
    tasks: Tasks,
    state: State,
    scratch: Scratch,
    tuning: Heuristic,
    chip: int,
    blocked: int,
    is_forced: bool,
) -> int:
    now, couplers = state.now, range(device.first_coupler[chip], device.first_coupler[chip + 1])
    for coupler in couplers:
        scratch.gain[coupler] = scratch.help[coupler] = 0.0
    scratch.work[0] += _TASK_WORK * 4 * len(couplers)
    only = blocked if is_forced else -1
    _score_gates(device, tasks, state, scratch, tuning, chip, blocked, only)
    _score_ports(device, tasks, state, scratch, tuning, chip, only)
    best, most = -1, -np.inf
    for coupler in couplers:
        if scratch.help[coupler] < _SMALL:
            continue
        late = -np.inf
        for side in range(2):
            qubit = device.ends[coupler, side]
            late = max(late, now.free_at[qubit] + tuning.slack * height_on(tasks, state, qubit))
        late += device.costs.swap_time[coupler]
        score = scratch.gain[coupler] - tuning.lateness * late - device.costs.swap[coupler]
        score += tuning.noise * uniform(scratch.random)
        if is_forced and scratch.help[coupler] < device.costs.swap[coupler] - _SMALL:
            score -= 1e9  # it is off the shortest path
        if score > most:
            best, most = coupler, score
    if best < 0:
        raise AssertionError("The router is stuck.")
    return best


@step
def height_on(tasks: Tasks, state: State, qubit: int) -> float:
    """That of the next gate of whatever a physical qubit holds."""
    virtual = state.now.holder[qubit]
    if virtual == EMPTY or state.next_gate[virtual] == tasks.gates.first[virtual + 1]:
        return 0.0
    return tasks.height[tasks.gates.task[state.next_gate[virtual]]]


@step
def _score_gates(
    device: Device,
    tasks: Tasks,
    state: State,
    scratch: Scratch,
    tuning: Heuristic,
    chip: int,
    blocked: int,
    only: int,
) -> None:
    """What moving each virtual qubit does for its ready gates, and for the next few others."""
    now, gates = state.now, tasks.gates
    for qubit in range(device.first_qubit[chip], device.first_qubit[chip + 1]):
        virtual = now.holder[qubit]
        if virtual == EMPTY:
            continue
        sight, done = tuning.sight, state.gates_done[virtual]
        for gate in range(state.next_gate[virtual], gates.first[virtual + 1]):
            task, lag = gates.task[gate], gates.before[gate] - done
            if lag > tuning.sight or (lag > 0 and sight <= 0):
                break
            if state.status[task] == DONE:
                continue
            side = 1 * (tasks.wire[tasks.start[task]] == virtual)
            other, is_ready = tasks.wire[tasks.start[task] + side], state.status[task] == READY
            weight = 1.0 + tuning.focus * (task == blocked)
            if not is_ready:
                lag = max(lag, gates.before[tasks.place[task, side]] - state.gates_done[other], 1)
                lag += _pair_lag(tasks, state, tasks.pair[other])
                if sight <= 0 or lag > tuning.sight:
                    continue
                weight, sight = tuning.ahead / (1 + tuning.fading * (lag - 1)) ** 2, sight - 1
            behind = max(0.0, tasks.height[blocked] - tasks.height[task])
            weight /= 1 + tuning.criticality * behind
            target, helps = state.position[other], is_ready and (only < 0 or only == task)
            old = device.gate_distance[target, device.number[qubit]]
            pull = _pull(tuning, old)
            neighbours = range(device.first_neighbour[qubit], device.first_neighbour[qubit + 1])
            scratch.work[0] += _PULL_WORK * len(neighbours)
            for i in neighbours:
                to, coupler = device.neighbour[i], device.coupler[i]
                if now.holder[to] != other:
                    new = device.gate_distance[target, device.number[to]]
                    scratch.gain[coupler] += weight * (pull - _pull(tuning, new))
                    scratch.help[coupler] = max(scratch.help[coupler], helps * (old - new))


@step
def _pull(tuning: Heuristic, distance: float) -> float:
    return distance * (1 + tuning.levelling) / (1 + tuning.levelling * distance)


@step
def _pair_lag(tasks: Tasks, state: State, pair: int) -> int:
    """How many pairs of its two chips have to be made before it."""
    if pair < 0 or state.status[pair] != WAITING:
        return 0
    on = tasks.start[pair] + 2
    first, second = tasks.wire[on], tasks.wire[on + 1]
    return max(tasks.before[on] - state.used[first], tasks.before[on + 1] - state.used[second], 1)


@step
def _score_ports(
    device: Device,
    tasks: Tasks,
    state: State,
    scratch: Scratch,
    tuning: Heuristic,
    chip: int,
    only: int,
) -> None:
    """What moving each empty qubit does for the ports of the chip's next pairs."""
    now, wire, weight = state.now, len(tasks.qpu) + chip, tuning.port
    qubits = range(device.first_qubit[chip], device.first_qubit[chip + 1])
    first = tasks.uses.first[wire] + state.used[wire]
    for use in range(first, min(first + tuning.pairs, tasks.uses.first[wire + 1])):
        task = tasks.uses.task[use]
        half = tasks.wire[tasks.start[task]]
        port = state.position[half + (tasks.qpu[half] != chip)]
        helps = state.status[task] == READY and (only < 0 or only == task)
        helps &= now.room[tasks.qpu[half]] > 0 and now.room[tasks.qpu[half + 1]] > 0
        weight *= 1.0 if state.status[task] == READY else tuning.port_fading
        nearest = second = np.inf
        for qubit in qubits:
            if now.holder[qubit] == EMPTY:
                away = device.distance[port, device.number[qubit]]
                nearest, second = min(nearest, away), min(second, max(nearest, away))
        for qubit in qubits:
            if now.holder[qubit] != EMPTY:
                continue
            others = second if device.distance[port, device.number[qubit]] == nearest else nearest
            for i in range(device.first_neighbour[qubit], device.first_neighbour[qubit + 1]):
                to, coupler = device.neighbour[i], device.coupler[i]
                if now.holder[to] != EMPTY:
                    fall = nearest - min(others, device.distance[port, device.number[to]])
                    scratch.gain[coupler] += weight * fall
                    scratch.help[coupler] = max(scratch.help[coupler], helps * fall)
