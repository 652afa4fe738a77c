"""The search for a route: first layouts, each tried on the start of the circuit, then rollouts."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from partitioner.anneal.primitives import random_state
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
    def __init__(
        self,
        device: Device,
        tasks: Tasks,
        rng: np.random.Generator,
        effort: float = 1.0,
        heuristic: Heuristic = HEURISTIC,
        tuning: Search = SEARCH,
    ) -> None:
        self._device, self._tasks, self._rng = device, tasks, rng
        self._heuristic, self._tuning = heuristic, tuning
        self._scratch = scratch_for(device, random_state(rng))
        self._sizes = np.diff(device.first_qubit)
        self.size = int(np.isin(tasks.kind, (TWO_QUBIT, PAIR)).sum())
        inputs = tasks.qpu[tasks.pair < 0]
        rank = np.array([np.count_nonzero(inputs[:i] == qpu) for i, qpu in enumerate(inputs)])
        self._layout = device.first_qubit[inputs] + rank
        ports = self._start(self._layout).position
        self._pulls = {
            chip: attractions_on(device, tasks, ports, chip, 30 * self._sizes[chip])
            for chip in np.unique(inputs).tolist()
        }
        for chip in self._pulls:
            self._layout = self._annealed(self._layout, chip, 2.0)

    @cached_property
    def quick(self) -> Route:
        return self._route(self._layout, self._rolled(self._start(self._layout), None, 0))

    def best(self) -> Route:
        tuning, first, costs = self._tuning, self.quick, self._device.costs
        per_time = costs.per_time + costs.time_share * max(first.cost, 1) / max(first.duration, 1)
        self._objective = objective = Objective(
            per_time,
            tuning.per_gate * first.cost / max(self.size, 1),
            tuning.per_height * first.duration / float(self._tasks.height.max(initial=1)),
            tuning.spread,
        )
        layout, state = self._layout, self._tried(self._layout)
        least, chips = estimate(self._tasks, state, objective), list(self._pulls)
        for trial in range(tuning.layouts):
            span = float(np.exp(self._rng.uniform(-1.2, 2.5)))
            other = self._annealed(layout, chips[trial % len(chips)], span)
            tried = self._tried(other)
            if (score := estimate(self._tasks, tried, objective)) <= least:
                layout, state, least = other, tried, score
        routes = [first] if state.now.counts[FRONT] else [first, self._route(layout, state)]
        horizon = Horizon(tuning.attempts, tuning.length, tuning.kept, tuning.variety)
        known = state.steps[: state.now.counts[STEPS]]
        routes.append(
            self._route(layout, self._rolled(self._start(layout, known), horizon, len(known)))
        )
        return min(routes, key=lambda route: route.cost + per_time * route.duration)

    def _annealed(self, layout: Array, chip: int, span: float) -> Array:
        size, pulls, layout = int(self._sizes[chip]), self._pulls[chip], layout.copy()
        moves = self._tuning.moves * size * min(size, 60)
        layout[pulls.inputs] = annealed_layout(
            self._device, chip, pulls, span * size, moves, self._scratch.random
        )
        return layout

    def _room(self, progress: int) -> int:
        """The most steps that so many gates and pairs can take, with all the other tasks."""
        return len(self._tasks.kind) + progress * (self._heuristic.patience + 2 * self._sizes.max())

    def _start(self, layout: Array, steps: Array | None = None) -> State:
        known = 0 if steps is None else len(steps)
        state = state_at(self._device, self._tasks, layout, known + self._room(self._tuning.prefix))
        state.steps[:known] = steps if known else 0
        self._advance(state, 0)
        return state

    def _advance(self, state: State, progress: int) -> None:
        advance(self._device, self._tasks, state, self._scratch, self._heuristic, 0, progress)

    def _tried(self, layout: Array) -> State:
        state = self._start(layout)
        self._advance(state, self._tuning.prefix)
        return state

    def _rolled(self, state: State, horizon: Horizon | None, known: int) -> State:
        room, counts = self._room(_BATCH + 2 * self._tuning.length), state.now.counts
        saved, best = Checkpoint(*map(np.copy, state.now)), np.empty(room, np.int32)
        while counts[FRONT]:
            if len(state.steps) < (needed := max(counts[STEPS], known) + room):
                state = state._replace(steps=np.resize(state.steps, 2 * needed))
            goal = counts[PROGRESS] + _BATCH
            if horizon is None:
                self._advance(state, goal)
                continue
            known = roll_out(
                self._device,
                self._tasks,
                state,
                self._scratch,
                self._heuristic,
                self._objective,
                horizon,
                saved,
                best,
                known,
                goal,
            )
        return state

    def _route(self, layout: Array, state: State) -> Route:
        now = state.now
        steps = state.steps[: now.counts[STEPS]].copy()
        assert np.count_nonzero(steps >= 0) == len(self._tasks.kind)
        tasks, (halves,) = self._tasks, np.nonzero(self._tasks.pair >= 0)
        ports = self._device.ports[state.link[tasks.pair[halves]]]
        own = np.where(self._device.chip[ports[:, 0]] == tasks.qpu[halves], *ports.T)
        return Route(
            np.append(layout, own),
            state.position,
            steps,
            float(now.cost[0]),
            float(now.free_at.max()),
        )
