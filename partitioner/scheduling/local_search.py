"""Dispatching one schedule again and again, in search of the best priorities and tolls."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from partitioner.circuit.counting import two_qubit_gates
from partitioner.circuit.layered import LayeredCircuit
from partitioner.circuit.operations import U
from partitioner.communication.schedule import ACTION, END, RUN, START, Schedule
from partitioner.compiled import Array
from partitioner.scheduling.dispatching import WINDOW, Priorities, dispatch, needs_of
from partitioner.scheduling.goal import Goal, Score
from partitioner.scheduling.machine import machine_for
from partitioner.scheduling.tasks import tasks_of
from partitioner.timing.operations import ONE_QUBIT, SWAP, TWO_QUBIT

# A bias in hops, and a share of each link's weight as its toll. The likeliest come first.
_OPENINGS = ((0.03, 0.3), (0.1, 10), (0.4, 0.15), (0, 0.3), (0.15, 0.3), (0.02, 1), (100, 10))
_MOST_SPARE = 1024
_SPARES = (0, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 64, 128, 256)


class Settings(NamedTuple):
    """`spare` is the most qubits that a register may have beyond the reference's `needs`."""

    priorities: Priorities
    needs: Array
    toll: Array
    spare: int


class Trial(NamedTuple):
    score: Score
    schedule: Schedule
    settings: Settings
    order: Array


class Tuner:
    """`best` is the best of the trials so far. One takes about `work` units of 10 ns."""

    def __init__(self, circuit: LayeredCircuit, schedule: Schedule, goal: Goal) -> None:
        self._given, self._goal, network = schedule, goal, goal.network
        self._tasks = tasks_of(circuit, schedule, goal.prices)
        self._order = np.arange(len(schedule.steps))
        self._needs = needs_of(self._tasks, self._order, network.qpus)
        limits = [limit or 2**40 for limit in network.comm_qubits]
        self._most = np.column_stack([limits, network.capacities]).ravel()
        self._starts = np.flatnonzero(schedule.steps[:, ACTION] == START)
        counts = (np.count_nonzero(circuit.operations.kind == U), two_qubit_gates(circuit))
        self._gates = goal.prices.loss[[ONE_QUBIT, TWO_QUBIT]] @ counts
        self._gates += goal.prices.loss[SWAP] * np.count_nonzero(schedule.steps[:, ACTION] > END)
        linking = np.count_nonzero(schedule.steps[:, ACTION] != RUN)
        self.work = 20_000 + 60 * len(self._order) + (WINDOW + network.qpus**2) * linking
        self.best = self._trial(self._opening(0))

    def open(self, trials: int) -> None:
        for number in range(1, min(trials, len(_OPENINGS))):
            self._try(self._opening(number))

    def climb(self, trials: int, rng: np.random.Generator) -> None:
        for _ in range(trials * bool(len(self._starts))):
            self._try(self._changed(rng))

    def economise(self, trials: int) -> None:
        """Fewer qubits may do as well, and pairs that are made later wait less."""
        used = max(np.subtract(self.best.schedule.comm_qubits, self.best.settings.needs[::2]))
        spares = [spare for spare in _SPARES if spare < used]
        for spare in spares[:: -(-len(spares) // trials) or 1]:
            self._try(self.best.settings._replace(spare=spare))

    def _opening(self, number: int) -> Settings:
        bias, share = _OPENINGS[number]
        priorities = Priorities(self._order, bias * self._goal.unit, np.zeros(len(self._order)))
        return Settings(priorities, self._needs, share * self._goal.weights, _MOST_SPARE)

    def _changed(self, rng: np.random.Generator) -> Settings:
        settings, unit, choice = self.best.settings, self._goal.unit, rng.random()
        priorities, toll = settings.priorities, settings.toll
        bias = unit * 0.4 * rng.random() ** 3
        if choice < 0.2 and np.any(self._most[::2] == self.best.schedule.comm_qubits):
            # Under a limit, the reference decides which steps may jump the queue.
            order = self.best.order
            return settings._replace(
                priorities=Priorities(order, bias, np.zeros(len(order))),
                needs=needs_of(self._tasks, order, len(toll)),
            )
        if choice < 0.3:
            return settings._replace(priorities=priorities._replace(bias=bias))
        if choice < 0.5:  # the busier a link, the dearer
            load = self.best.schedule.traffic * self._goal.prices.pair_seconds + unit
            noise = rng.normal(0, 0.3, toll.shape)
            pull = (load / load[np.isfinite(toll)].mean()) ** rng.uniform(0, 1.5)
            return settings._replace(toll=toll * pull * np.exp(noise + noise.T))
        delay, count = priorities.delay.copy(), len(self._starts)
        first = rng.integers(count)
        some = self._starts[first : first + max(4, int(count * rng.random() ** 2 / 4))]
        delay[some] = rng.normal(0, unit * rng.choice([0.1, 0.5, 1]), len(some))
        return settings._replace(priorities=priorities._replace(delay=delay))

    def _try(self, settings: Settings) -> None:
        trial = self._trial(settings)
        if trial.score <= self.best.score:
            self.best = trial

    def _trial(self, settings: Settings) -> Trial:
        size = np.minimum(settings.needs + settings.spare, self._most)
        machine = machine_for(self._tasks, self._goal.prices, settings.toll, size)
        order = dispatch(self._tasks, machine, settings.priorities)
        length, (duration, held) = machine.counts[0], machine.totals
        schedule = replace(self._given, steps=machine.steps[:length], slots=machine.slots[:length])
        score = self._goal.estimate(schedule, duration, held, self._gates)
        return Trial(score, schedule, settings, order)
