"""Stochastic hill climbing over a list scheduler's priorities and congestion weights.

Each trial dispatches the same schedule again. Raising the weight of a busy link is the idea of
negotiated congestion in McMurchie and Ebeling's PathFinder (1995).
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from partitioner.circuit.counting import two_qubit_gates
from partitioner.circuit.layered import LayeredCircuit
from partitioner.circuit.operations import U
from partitioner.communication.schedule import ACTION, COMM, RUN, START, SWAPS, Schedule
from partitioner.compiled import Array
from partitioner.scheduling.dispatching import Priorities, dispatch
from partitioner.scheduling.execution import execution_of
from partitioner.scheduling.goal import Goal, Score
from partitioner.scheduling.tasks import tasks_of
from partitioner.scheduling.tuning import SCHEDULING
from partitioner.timing.operations import ONE_QUBIT, SWAP, TWO_QUBIT


class Settings(NamedTuple):
    """`spare` is the most qubits that a register may have beyond the reference's `needs`."""

    priorities: Priorities
    needs: Array
    congestion: Array
    spare: int


class Trial(NamedTuple):
    score: Score
    schedule: Schedule
    settings: Settings
    order: Array


class LocalSearch:
    """`best` is the best of the trials so far. One takes about `work` units of 10 ns."""

    def __init__(self, circuit: LayeredCircuit, schedule: Schedule, goal: Goal) -> None:
        self._given, self._goal, network = schedule, goal, goal.network
        self._tasks = tasks_of(circuit, schedule, goal.prices, bool(network.gates_per_copy))
        self._order = np.arange(len(schedule.steps))
        self._needs = schedule.peak_use()
        limits = network.qpu_qubits or [limit or 2**40 for limit in network.comm_qubits]
        self._most = np.column_stack([limits, network.capacities]).ravel()
        self._starts = np.flatnonzero(schedule.steps[:, ACTION] == START)
        counts = (np.count_nonzero(circuit.operations.kind == U), two_qubit_gates(circuit))
        self._gates = goal.prices.loss[[ONE_QUBIT, TWO_QUBIT]] @ counts
        self._gates += goal.prices.loss[SWAP] * np.isin(schedule.steps[:, ACTION], SWAPS).sum()
        copying = np.count_nonzero(schedule.steps[:, ACTION] != RUN)
        self.work = 20_000 + 60 * len(self._order) + (SCHEDULING.window + network.qpus**2) * copying
        self.best = self._trial(self._opening(0))

    def try_openings(self, trials: int) -> None:
        for number in range(1, min(trials, len(SCHEDULING.openings))):
            self._try(self._opening(number))

    def climb(self, trials: int, rng: np.random.Generator) -> None:
        for _ in range(trials * bool(len(self._starts))):
            self._try(self._changed(rng))

    def shrink_pools(self, trials: int) -> None:
        """Fewer qubits may do as well, and pairs that are made later wait less."""
        used = max((self.best.schedule.pool_sizes - self.best.settings.needs)[COMM::2])
        spares = [spare for spare in SCHEDULING.spares if spare < used]
        for spare in spares[:: -(-len(spares) // trials) or 1]:
            self._try(self.best.settings._replace(spare=spare))

    def _opening(self, number: int) -> Settings:
        bias, share = SCHEDULING.openings[number]
        priorities = Priorities(self._order, bias * self._goal.unit, np.zeros(len(self._order)))
        return Settings(priorities, self._needs, share * self._goal.weights, SCHEDULING.most_spare)

    def _changed(self, rng: np.random.Generator) -> Settings:
        settings, unit, choice = self.best.settings, self._goal.unit, rng.random()
        priorities, congestion = settings.priorities, settings.congestion
        new_reference, new_bias, new_weights = (choice < x for x in SCHEDULING.moves)
        bias = unit * SCHEDULING.most_bias * rng.random() ** 3
        if new_reference and np.any((self._most == self.best.schedule.pool_sizes)[COMM::2]):
            # Under a limit, the reference decides which steps may run ahead of their turn.
            order = self.best.order
            priorities = Priorities(order, bias, np.zeros(len(order)))
            return settings._replace(priorities=priorities, needs=self._given.peak_use(order))
        if new_bias:
            return settings._replace(priorities=priorities._replace(bias=bias))
        if new_weights:  # the busier a link, the higher its cost
            prices = self._goal.prices
            load = self.best.schedule.traffic * prices.pair_seconds / prices.channels + unit
            noise = rng.normal(0, SCHEDULING.weight_noise, congestion.shape)
            power = rng.uniform(0, SCHEDULING.most_feedback)
            pull = (load / load[np.isfinite(congestion)].mean()) ** power
            return settings._replace(congestion=congestion * pull * np.exp(noise + noise.T))
        delay, count = priorities.delay.copy(), len(self._starts)
        first = rng.integers(count)
        some = self._starts[first : first + max(4, int(count * rng.random() ** 2 / 4))]
        delay[some] = rng.normal(0, unit * rng.choice(SCHEDULING.delay_noise), len(some))
        return settings._replace(priorities=priorities._replace(delay=delay))

    def _try(self, settings: Settings) -> None:
        trial = self._trial(settings)
        if trial.score <= self.best.score:
            self.best = trial

    def _trial(self, settings: Settings) -> Trial:
        size = np.minimum(settings.needs + settings.spare, self._most)
        state = execution_of(self._given, self._tasks, self._goal.prices, settings.congestion, size)
        order = dispatch(self._tasks, state, settings.priorities)
        (length,), (duration, held) = state.copies.length, state.totals
        steps, slots = state.copies.steps[:length], state.slots[:length]
        schedule = replace(self._given, steps=steps, slots=slots)
        score = self._goal.estimate(schedule, duration, held, self._gates)
        return Trial(score, schedule, settings, order)
