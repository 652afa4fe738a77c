"""The search for a route: first layouts, each tried on the start of the circuit, then rollouts.

1% of the depth counts as much as 1% of the SWAPs. For time or error, a coupler costs its own
figure, and one that is worse than the SWAPs round it runs no gates. Of several links between two
chips, each pair takes the best at the time.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from partitioner.anneal.primitives import random_state
from partitioner.communication.allocation import first_slots
from partitioner.compiled import Array
from partitioner.routing.device import Device
from partitioner.routing.layout import annealed_layout, attractions_on
from partitioner.routing.rollouts import Horizon, Objective, estimate, roll_out
from partitioner.routing.sabre import advance, scratch_for
from partitioner.routing.state import FRONT, PROGRESS, STEPS, Checkpoint, State, state_at
from partitioner.routing.tasks import Tasks
from partitioner.routing.tuning import HEURISTIC, SEARCH, Heuristic, Search
from partitioner.timing.operations import PAIR, TWO_QUBIT

_BATCH = 256  # gates and pairs in one call of a kernel, so that Ctrl-C is seen


class Route(NamedTuple):
    """`first` and `last` have the physical qubits on which each virtual one starts and ends."""

    first: Array
    last: Array
    steps: Array
    cost: float
    duration: float


class Router:
    """A *layout* has the physical qubit of each input qubit. Work is counted, and never timed."""

    def __init__(
        self,
        device: Device,
        tasks: Tasks,
        rng: np.random.Generator,
        heuristic: Heuristic = HEURISTIC,
        tuning: Search = SEARCH,
    ) -> None:
        self._device, self._tasks, self._rng = device, tasks, rng
        self._heuristic, self._tuning = heuristic, tuning
        self._scratch = scratch_for(device, random_state(rng))
        self._sizes = np.diff(device.first_qubit).tolist()
        self._gates = int(np.isin(tasks.kind, (TWO_QUBIT, PAIR)).sum())
        inputs = tasks.qpu[tasks.pair < 0]
        self._layout = device.first_qubit[inputs] + first_slots(inputs)
        ports = self._start(self._layout).position
        self._pulls = {
            chip: attractions_on(device, tasks, ports, chip, tuning.seen * self._sizes[chip])
            for chip in np.unique(inputs).tolist()
        }
        for chip in self._pulls:
            self._layout = self._annealed(self._layout, chip, tuning.first_span)
        self._scratch.work[0] = 0

    @cached_property
    def quick(self) -> Route:
        """One pass of the heuristic, from one layout."""
        return self._route(self._layout, self._finished(self._start(self._layout)))

    def best(self, effort: float) -> Route:
        """Never worse than `quick`."""
        tuning, costs, quick = self._tuning, self._device.costs, self.quick
        if not (effort and quick.cost):
            return quick
        per_time = costs.per_time + costs.time_share * max(quick.cost, 1) / max(quick.duration, 1)
        per_height = tuning.per_height * quick.duration / float(self._tasks.height.max())
        objective = Objective(per_time, quick.cost / self._gates, per_height, tuning.spread)
        work = effort * min(max(tuning.work, tuning.work_per_gate * self._gates), tuning.most_work)
        passes = work / self._scratch.work[0] * tuning.kept / tuning.length
        attempts = int(min(max(passes, tuning.attempts[0]), max(effort * tuning.attempts[1], 1)))
        layout, tried = self._best_layout(objective, effort, tuning.for_layouts * work)
        routes = [quick] if tried.now.counts[FRONT] else [quick, self._route(layout, tried)]
        if routes[-1].cost:
            horizon = Horizon(attempts, tuning.length, tuning.kept, tuning.variety, objective)
            known = tried.steps[: tried.now.counts[STEPS]]
            routes.append(self._route(layout, self._finished(self._start(layout), horizon, known)))
        return min(routes, key=lambda route: route.cost + per_time * route.duration)

    def _best_layout(self, objective: Objective, effort: float, work: float) -> tuple[Array, State]:
        """One chip at a time gets a new one. With it comes its route of the circuit's start."""
        layout, state, chips = self._layout, self._tried(self._layout), list(self._pulls)
        least, limit = estimate(self._tasks, state, objective), self._scratch.work[0] + work
        for trial in range(int(effort * self._tuning.layouts)):
            if self._scratch.work[0] > limit or not state.now.cost[0]:
                break
            span = float(np.exp(self._rng.uniform(*np.log(self._tuning.spans))))
            other = self._annealed(layout, chips[trial % len(chips)], span)
            tried = self._tried(other)
            if (score := estimate(self._tasks, tried, objective)) <= least:
                layout, state, least = other, tried, score
        return layout, state

    def _annealed(self, layout: Array, chip: int, span: float) -> Array:
        size, pulls, layout = self._sizes[chip], self._pulls[chip], layout.copy()
        moves = self._tuning.moves * size * min(size, self._tuning.most_partners)
        layout[pulls.inputs] = annealed_layout(
            self._device, chip, pulls, span * size, moves, self._scratch
        )
        return layout

    def _start(self, layout: Array) -> State:
        state = state_at(self._device, self._tasks, layout, self._most_steps(self._tuning.start))
        self._advance(state, 0)
        return state

    def _tried(self, layout: Array) -> State:
        state = self._start(layout)
        self._advance(state, self._tuning.start)
        return state

    def _advance(self, state: State, progress: int) -> None:
        advance(self._device, self._tasks, state, self._scratch, self._heuristic, 0, progress)

    def _finished(
        self, state: State, horizon: Horizon | None = None, given: Array | None = None
    ) -> State:
        """With a horizon, by rollouts, of which the first follows the steps that are `given`."""
        room, counts = self._most_steps(_BATCH + 2 * self._tuning.length), state.now.counts
        saved, best, known = Checkpoint(*map(np.copy, state.now)), np.empty(room, np.int32), 0
        if given is not None:
            state.steps[: (known := len(given))] = given
        while counts[FRONT]:
            if len(state.steps) < (needed := max(counts[STEPS], known) + room):
                state = state._replace(steps=np.resize(state.steps, 2 * needed))
            progress = int(counts[PROGRESS]) + _BATCH
            if horizon:
                problem = (self._device, self._tasks, state, self._scratch, self._heuristic)
                known = roll_out(*problem, horizon, saved, best, known, progress)
            else:
                self._advance(state, progress)
        return state

    def _most_steps(self, progress: int) -> int:
        """That so many gates and pairs can take, beside all the other tasks."""
        return len(self._tasks.kind) + progress * (self._heuristic.patience + 2 * max(self._sizes))

    def _route(self, layout: Array, state: State) -> Route:
        now, tasks, device = state.now, self._tasks, self._device
        steps = state.steps[: now.counts[STEPS]].copy()
        assert np.count_nonzero(steps >= 0) == len(tasks.kind)
        ports = device.ports[state.link[tasks.pair[len(layout) :]]]
        own = np.where(device.chip[ports[:, 0]] == tasks.qpu[len(layout) :], *ports.T)
        figures = float(now.cost[0]), float(now.free_at.max())
        return Route(np.append(layout, own), state.position, steps, *figures)
