"""One run of simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983) with the path sampler.

Capacity is an adaptive penalty on each qubit too many in each layer. A fixed penalty suits no two
circuits, so it rises while the overflow is above a target, and falls while it is below. The target
shrinks to nothing as the run cools. A *sweep* is the manual's pass: one move of every qubit.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from partitioner.anneal.path_sampler import EBIT, Sampler, resample, sampler_for, set_temperature
from partitioner.anneal.primitives import batches, uniform
from partitioner.anneal.state import Problem, State, energy, overflow
from partitioner.anneal.tuning import SAMPLING, Cooling
from partitioner.bits import assign
from partitioner.compiled import Array, kernel, step

NO_ENERGY = 2**62


class Found(NamedTuple):
    """A feasible state: `home` of shape (qubits, layers), and `copies` of shape (segments,)."""

    home: Array
    copies: Array


class Batch(NamedTuple):
    """`beta`, `overflow` and `urgency` have one entry per sweep. No energy is below `floor`.

    `urgency` is the share of the way to the most penalty, on a log scale, that a rise must cover.
    """

    beta: Array
    overflow: Array
    urgency: Array
    floor: int


def cool(
    problem: Problem,
    state: State,
    cooling: Cooling,
    sweeps: int,
    floor: int,
    rng: np.random.Generator,
) -> Found | None:
    """Anneal `state` in place. Return the best feasible state after any sweep, if there is one."""
    penalty = first_penalty(cooling, energy(problem, state), state.home.size)
    found = Found(np.empty_like(state.home), np.empty_like(state.copies))
    sampler, best = sampler_for(problem, state, rng), NO_ENERGY
    for batch in batches_of(cooling, sweeps, state.free.size, state.home.size, floor):
        if best > floor:
            penalty, best = run_sweeps(problem, state, sampler, batch, found, penalty, best)
    return found if best < NO_ENERGY else None


def batches_of(
    cooling: Cooling, sweeps: int, places: int, work: int, floor: int
) -> Iterator[Batch]:
    """A run in batches. `places` is layers × QPUs, and `work` about the steps of a sweep."""
    time, knots = np.linspace(0, 1, sweeps), (0, 1 - SAMPLING.tail, 1)
    beta = np.interp(time, knots, (cooling.hot, cooling.cold, SAMPLING.tail_beta))
    target = np.interp(time, knots, (cooling.slack * places, 0, 0))
    urgency = 1 / np.maximum(1, np.arange(sweeps)[::-1] - SAMPLING.grace)
    return (Batch(beta[part], target[part], urgency[part], floor) for part in batches(sweeps, work))


def first_penalty(cooling: Cooling, ebits: int, nodes: int) -> float:
    return (1 + ebits) / nodes if cooling.slack else SAMPLING.most_penalty


@step
def adapted(penalty: float, excess: int, batch: Batch, sweep: int) -> float:
    if excess > batch.overflow[sweep]:
        urgent_step = (SAMPLING.most_penalty / penalty) ** batch.urgency[sweep]
        penalty *= max(SAMPLING.penalty_step, urgent_step)
    else:
        penalty /= SAMPLING.penalty_step
    return min(max(penalty, 1 / EBIT), SAMPLING.most_penalty)


@kernel
def run_sweeps(
    problem: Problem,
    state: State,
    sampler: Sampler,
    batch: Batch,
    found: Found,
    penalty: float,
    best: int,
) -> tuple[float, int]:
    """Return the new penalty, and the energy of `found`."""
    order = np.arange(len(state.home))
    for sweep in range(len(batch.beta)):
        set_temperature(sampler, batch.beta[sweep])
        sampler.penalty[0] = max(1, int(penalty * EBIT))
        for i in range(len(order)):
            j = i + int(uniform(sampler.random) * (len(order) - i))
            order[i], order[j] = order[j], order[i]
            resample(problem, state, sampler, order[i])
        excess = overflow(state.free)
        penalty = adapted(penalty, excess, batch, sweep)
        now = energy(problem, state) if excess == 0 else NO_ENERGY
        if now < best:
            best = now
            assign(found.home.ravel(), state.home.ravel())
            assign(found.copies, state.copies)
            if best <= batch.floor:
                break
    return penalty, best
