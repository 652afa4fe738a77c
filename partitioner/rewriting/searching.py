"""Spending a budget of work on a plan: first on the homes that it starts from, then on its steps.

Work is counted in actions tried, so nothing here depends on a clock.
"""

import os
from typing import NamedTuple

import numpy as np

from partitioner.compiled import Array
from partitioner.rewriting.beam import Breadth
from partitioner.rewriting.planning import QUICK, Found, Layout, Planner

_HOMES = float(os.environ.get("HOMES", 0.35))
_WIDEST = 64


class Fees(NamedTuple):
    """Each qubit that is `busy` before a region costs an e-bit if it starts away from `home`."""

    home: Array
    busy: Array

    def of(self, home: Array) -> int:
        return int(np.count_nonzero(self.busy & (home != self.home)))


def best_plan(
    planner: Planner, layout: Layout, moving: Fees, work: float, rng: np.random.Generator
) -> tuple[Layout, Found]:
    found = planner.search(layout, QUICK)
    layout, found, spent = _better_homes(planner, layout, found, moving, _HOMES * work, rng)
    work -= spent
    usual = found.work
    best = found
    for breadth in (Breadth(2, 2, 2), Breadth(4, 2, 0)):
        if work > 3 * usual * breadth.plans and best.ebits:
            new = planner.search(layout, breadth)
            work -= new.work
            if new.ebits <= best.ebits or best is found:
                lead, unit = breadth, new.work / breadth.plans
            best = min(best, new, key=lambda f: f.ebits)
    while best is not found and work > 3 * unit:
        plans = min(int(work / unit), int(rng.integers(_WIDEST // 2, _WIDEST)))
        new = planner.search(layout, lead._replace(plans=plans), best.ebits)
        work -= max(new.work, unit * plans / 2)
        best = min(best, new, key=lambda f: f.ebits)
    return layout, best


def _better_homes(
    planner: Planner,
    layout: Layout,
    found: Found,
    moving: Fees,
    work: float,
    rng: np.random.Generator,
) -> tuple[Layout, Found, int]:
    least, spent = found.ebits + moving.of(layout.home), found.work
    for _ in range(40 * len(layout.home)):
        if spent + found.work > work or not least:
            break
        home = _neighbour(layout, rng)
        fee = moving.of(home)
        new = planner.search(layout._replace(home=home), QUICK, least - fee + 1)
        spent += new.work
        if new.ebits + fee <= least:
            layout, found, least = layout._replace(home=home), new, new.ebits + fee
    return layout, found, spent


def _neighbour(layout: Layout, rng: np.random.Generator) -> Array:
    """One qubit goes to another QPU, into a free slot or in exchange."""
    qubits, qpus = len(layout.home), len(layout.slots)
    free = np.minimum(layout.slots - np.bincount(layout.home, minlength=qpus), qubits)
    seats = np.append(layout.home, np.repeat(np.arange(qpus), free))
    i = rng.integers(qubits)
    if len(others := np.flatnonzero(seats != seats[i])):
        j = rng.choice(others)
        seats[[i, j]] = seats[[j, i]]
    return seats[:qubits]
