"""Rollouts over a receding horizon (Bertsekas, Tsitsiklis and Wu, 1997).

The randomised heuristic routes the next stretch several times. The first part of the best attempt
is kept, and the rest of it is the first attempt at the next stretch.
"""

from typing import NamedTuple

import numpy as np

from partitioner.anneal.primitives import uniform
from partitioner.compiled import Array, rare_step, step
from partitioner.routing.device import Device
from partitioner.routing.sabre import Scratch, advance, height_on
from partitioner.routing.state import FRONT, PROGRESS, STEPS, Checkpoint, State, copy_into, rewind
from partitioner.routing.tasks import Tasks
from partitioner.routing.tuning import Heuristic


class Objective(NamedTuple):
    """A route's cost, plus `per_time` times its duration.

    Attributes:
        per_gate: The usual objective of one gate, with which unequal progress is made up for.
        per_height: The usual time that a unit of height takes.
        spread: The weight of the qubits' mean time against the latest, until the route is done.
    """

    per_time: float
    per_gate: float
    per_height: float
    spread: float


class Horizon(NamedTuple):
    """`attempts` at the next `length` gates and pairs, of which `kept` are."""

    attempts: int
    length: int
    kept: int
    variety: float
    objective: Objective


@rare_step
def roll_out(
    device: Device,
    tasks: Tasks,
    state: State,
    scratch: Scratch,
    tuning: Heuristic,
    horizon: Horizon,
    saved: Checkpoint,
    best: Array,
    known: int,
    progress: int,
) -> int:
    """Up to `progress`. Takes and returns how many of `state.steps` are known.

    `saved` and `best` are scratch space. A last attempt at each stretch plays the best one again.
    """
    counts = state.now.counts
    while counts[FRONT] and counts[PROGRESS] < progress:
        copy_into(saved, state.now)
        first, least, length = counts[STEPS], np.inf, 0
        for attempt in range(horizon.attempts + 1):
            is_last = attempt == horizon.attempts
            for i in range(length * is_last):
                state.steps[first + i] = best[i]
            given = first + length if is_last else known * (attempt == 0)
            ahead = saved.counts[PROGRESS] + (horizon.kept if is_last else horizon.length)
            advance(
                device,
                tasks,
                state,
                scratch,
                _varied(tuning, horizon.variety, scratch.random),
                given,
                ahead,
            )
            if is_last:
                break
            score = estimate(tasks, state, horizon.objective)
            if score < least:
                least, length = score, counts[STEPS] - first
                for i in range(length):
                    best[i] = state.steps[first + i]
            rewind(device, tasks, state, saved)
        known = first + length
    return known


@step
def _factor(variety: float, random: Array) -> float:
    return np.exp(variety * (2 * uniform(random) - 1))


@step
def _varied(tuning: Heuristic, variety: float, random: Array) -> Heuristic:
    """No one setting suits every stretch of every circuit."""
    return Heuristic(
        tuning.ahead * _factor(variety, random),
        tuning.fading * _factor(variety, random),
        tuning.levelling * _factor(variety, random),
        tuning.criticality * _factor(variety, random),
        tuning.focus * _factor(variety, random),
        tuning.port * _factor(variety, random),
        tuning.lateness * _factor(variety, random),
        tuning.slack * _factor(variety, random),
        tuning.noise * _factor(variety, random),
        tuning.port_fading,
        tuning.urgency,
        tuning.margin,
        tuning.sight,
        tuning.pairs,
        tuning.patience,
    )


@rare_step
def estimate(tasks: Tasks, state: State, objective: Objective) -> float:
    """The objective of the whole route, up to a constant. That of a finished one is exact."""
    now, latest, total = state.now, 0.0, 0.0
    for qubit in range(len(now.holder)):
        end = now.free_at[qubit] + objective.per_height * height_on(tasks, state, qubit)
        latest, total = max(latest, end), total + now.free_at[qubit]
    if now.counts[FRONT]:
        latest += objective.spread * (total / len(now.holder) - latest)
    return now.cost[0] + objective.per_time * latest - objective.per_gate * now.counts[PROGRESS]
