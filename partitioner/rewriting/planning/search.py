"""A budgeted search for a plan: annealing and hill climbing of its homes, and then wider beams.

Work is counted in actions tried, so nothing here depends on a clock.

If the effort allows only a few searches and teleporting qubits clearly pays, it all goes on three
wide searches that teleport.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from partitioner.compiled import Array
from partitioner.rewriting.planning.beam import Breadth
from partitioner.rewriting.planning.homes import annealed_homes, qpus_of_slots
from partitioner.rewriting.planning.planner import NEVER, QUICK, Found, Layout, Planner
from partitioner.rewriting.tuning import PLANNING

_TRIAL, _STAYING = Breadth(*PLANNING.trial), Breadth(*PLANNING.staying)
_MOVING = Breadth(*PLANNING.moving)


class MoveCosts(NamedTuple):
    """Each qubit that is `busy` before a region costs an e-bit if it starts away from `home`."""

    home: Array
    busy: Array

    def of(self, home: Array) -> int:
        return int(np.count_nonzero(self.busy & (home != self.home)))


class Choice(NamedTuple):
    """`ebits` includes the moves to the first homes."""

    ebits: int
    layout: Layout
    breadth: Breadth
    found: Found


@dataclass
class PlanSearch:
    planner: Planner
    move_costs: MoveCosts
    work: float
    rng: np.random.Generator
    _spent: float = 0
    _choices: list[Choice] = field(default_factory=list)

    def best(self, layout: Layout) -> Choice | None:
        """The first plan is made whatever it takes. The others are made if the work allows."""
        self._try(layout, QUICK)
        if not self._choices:
            return None
        self._anneal_homes()
        if moving := self._moving_plan():
            self._run_wide_searches(moving)
        else:
            self._climb()
            self._run_trials()
            self._widen()
        return self._lead

    def _moving_plan(self) -> Choice | None:
        """A quick plan that moves qubits, if work is scarce and that plan clearly gains."""
        lead = self._lead
        least, most = PLANNING.scarce
        if not lead.ebits or not least < self.work / lead.found.work < most:
            return None
        for quick in self._best_by_homes()[:2]:  # one quick plan can be lucky
            limit = min(int(PLANNING.gain * quick.ebits), lead.ebits)
            if (choice := self._try(quick.layout, _MOVING, limit)).ebits < limit:
                return choice
            if self._spent + choice.found.work > self.work / 2:
                break
        return None

    def _run_wide_searches(self, like: Choice) -> None:
        """The first homes matter little to a plan that moves, so the work goes on width instead."""
        layouts = [choice.layout for choice in self._best_by_homes()[: PLANNING.wide_searches]]
        for done, layout in enumerate(layouts):
            plans = self._affordable(like, 1 / (len(layouts) - done))
            if plans > 1:
                like = self._try(layout, _MOVING._replace(plans=plans))

    def _best_by_homes(self) -> list[Choice]:
        """The best choice for each of the first homes tried, the best first."""
        best: dict[bytes, Choice] = {}
        for choice in sorted(self._choices, key=lambda choice: choice.ebits):
            best.setdefault(choice.layout.home.tobytes(), choice)
        return list(best.values())

    def _affordable(self, like: Choice, share: float) -> int:
        """The width of a search like that one, for a share of the work that is left."""
        work = share * (self.work - self._spent)
        return min(int(like.breadth.plans * work / like.found.work), PLANNING.widest)

    def _run_trials(self) -> None:
        first = self._lead
        choices = self._best_by_homes()[: PLANNING.most_trials]
        trials = [(choice.layout, _TRIAL) for choice in choices]
        needed = 4 * first.found.work  # a guess, until the first trial has shown it
        for layout, breadth in [(first.layout, _STAYING), *trials]:
            if self._spent + needed > PLANNING.trials * self.work or not self._lead.ebits:
                break
            needed = self._try(layout, breadth).found.work * (4 if breadth == _STAYING else 1)

    @property
    def _lead(self) -> Choice:
        return min(self._choices, key=lambda choice: choice.ebits)

    def _try(self, layout: Layout, breadth: Breadth, limit: int = NEVER) -> Choice:
        moves = self.move_costs.of(layout.home)
        found = self.planner.search(layout, breadth, limit - moves)
        choice = Choice(found.ebits + moves, layout, breadth, found)
        self._spent += found.work
        if choice.ebits < limit:
            self._choices.append(choice)
        return choice

    def _anneal_homes(self) -> None:
        share = PLANNING.homes * self.work / len(PLANNING.windows)
        for window in PLANNING.windows:
            lead = self._lead
            if lead.ebits and lead.found.work < share:
                home, slots, *_ = layout = lead.layout
                home = annealed_homes(self.planner.paulis, home, slots, window, share, self.rng)
                self._spent += share
                self._try(layout._replace(home=home), QUICK)

    def _climb(self) -> None:
        now = self._lead
        for _ in range(PLANNING.climbing_steps * len(now.layout.home)):
            if self._spent + now.found.work > PLANNING.climbing * self.work or not now.ebits:
                break
            nearby = now.layout._replace(home=self._neighbour(now.layout))
            new = self._try(nearby, QUICK, now.ebits + 1)
            now = new if new.ebits <= now.ebits else now

    def _widen(self) -> None:
        """One search as wide as the rest of the work allows, like the best of the trials."""
        trials = [choice for choice in self._choices if choice.breadth != QUICK] or self._choices
        like = min(trials, key=lambda choice: choice.ebits)
        plans = self._affordable(like, 1)
        if plans > like.breadth.plans and self._lead.ebits:
            self._try(like.layout, like.breadth._replace(plans=plans), self._lead.ebits)

    def _neighbour(self, layout: Layout) -> Array:
        """One qubit goes to another QPU, into a free slot or in exchange."""
        qubits, qpu_of = len(layout.home), qpus_of_slots(layout.home, layout.slots)
        i = self.rng.integers(qubits)
        if len(others := np.flatnonzero(qpu_of != qpu_of[i])):
            j = self.rng.choice(others)
            qpu_of[[i, j]] = qpu_of[[j, i]]
        return qpu_of[:qubits]
