"""One annealing run of the path sampler.

Capacity is a price on each qubit too many in each layer. A fixed price suits no two circuits, so
the run steers it: it rises while the overflow is above a target, and falls while it is below. The
target shrinks to nothing as the run cools.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from partitioner.anneal.path_sampler import EBIT, Sampler, resample, sampler_for, set_temperature
from partitioner.anneal.primitives import batches, uniform
from partitioner.anneal.state import Problem, State, energy, overflow
from partitioner.compiled import Array, kernel, step

_TAIL, _TAIL_BETA = 0.1, 12.0  # the last share of a run freezes it, with no overflow allowed
_PRICE_STEP, _HIGHEST_PRICE = 1.09, 8.0
_GRACE = 4
NO_ENERGY = 2**62


class Recipe(NamedTuple):
    """β runs from `hot` to `cold`. The overflow per QPU and layer starts out aimed at `slack`."""

    hot: float
    cold: float
    slack: float


class Found(NamedTuple):
    """A feasible state: `home` of shape (qubits, layers), and `copies` of shape (segments,)."""

    home: Array
    copies: Array


class Plan(NamedTuple):
    """`beta`, `overflow` and `urgency` have one entry per sweep. No energy is below `floor`.

    `urgency` is the share of the way to the highest price, on a log scale, that a rise must cover.
    """

    beta: Array
    overflow: Array
    urgency: Array
    floor: int


def cool(
    problem: Problem,
    state: State,
    recipe: Recipe,
    sweeps: int,
    floor: int,
    rng: np.random.Generator,
) -> Found | None:
    """Anneal `state` in place. Return the best feasible state after any sweep, if there is one."""
    price = first_price(recipe, energy(problem, state), state.home.size)
    found = Found(np.empty_like(state.home), np.empty_like(state.copies))
    sampler, best = sampler_for(problem, state, rng), NO_ENERGY
    for plan in plans(recipe, sweeps, state.free.size, state.home.size, floor):
        if best > floor:
            price, best = run_sweeps(problem, state, sampler, plan, found, price, best)
    return found if best < NO_ENERGY else None


def plans(recipe: Recipe, sweeps: int, places: int, work: int, floor: int) -> Iterator[Plan]:
    """A run in batches. `places` is layers × QPUs, and `work` about the steps of a sweep."""
    time, knots = np.linspace(0, 1, sweeps), (0, 1 - _TAIL, 1)
    beta = np.interp(time, knots, (recipe.hot, recipe.cold, _TAIL_BETA))
    target = np.interp(time, knots, (recipe.slack * places, 0, 0))
    urgency = 1 / np.maximum(1, np.arange(sweeps)[::-1] - _GRACE)
    return (Plan(beta[part], target[part], urgency[part], floor) for part in batches(sweeps, work))


def first_price(recipe: Recipe, ebits: int, nodes: int) -> float:
    return (1 + ebits) / nodes if recipe.slack else _HIGHEST_PRICE


@step
def steered(price: float, excess: int, plan: Plan, sweep: int) -> float:
    if excess > plan.overflow[sweep]:
        price *= max(_PRICE_STEP, (_HIGHEST_PRICE / price) ** plan.urgency[sweep])
    else:
        price /= _PRICE_STEP
    return min(max(price, 1 / EBIT), _HIGHEST_PRICE)


@kernel
def run_sweeps(
    problem: Problem,
    state: State,
    sampler: Sampler,
    plan: Plan,
    found: Found,
    price: float,
    best: int,
) -> tuple[float, int]:
    """Return the new price, and the energy of `found`."""
    order = np.arange(len(state.home))
    for sweep in range(len(plan.beta)):
        set_temperature(sampler, plan.beta[sweep])
        sampler.price[0] = max(1, int(price * EBIT))
        for i in range(len(order)):
            j = i + int(uniform(sampler.random) * (len(order) - i))
            order[i], order[j] = order[j], order[i]
            resample(problem, state, sampler, order[i])
        excess = overflow(state)
        price = steered(price, excess, plan, sweep)
        now = energy(problem, state) if excess == 0 else NO_ENERGY
        if now < best:
            best = now
            _copy(state.home.ravel(), found.home.ravel())
            _copy(state.copies, found.copies)
            if best <= plan.floor:
                break
    return price, best


@step
def _copy(source: Array, target: Array) -> None:
    """Slice assignment takes Numba seconds to compile."""
    for i in range(len(source)):
        target[i] = source[i]
