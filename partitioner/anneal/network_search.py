"""From the answer for an ideal network to one for the real links and communication qubits."""

import math
from dataclasses import dataclass, replace
from functools import partial
from heapq import nsmallest

import numpy as np

from partitioner.anneal.candidates import (
    Candidate,
    by_labels,
    by_order,
    by_rationing,
    cheapest,
    judged,
    on,
)
from partitioner.anneal.cooling import Recipe
from partitioner.anneal.resident_copies import lodgings
from partitioner.anneal.search import Search, usual_work
from partitioner.compiled import Array
from partitioner.networks.network import Network, with_limits

_RECIPE = Recipe(hot=4.5, cold=8.5, slack=0.4)
_RATIONING = 4  # its work, as a multiple of a search's; a third of that if the links took some
_TRIAL, _ORDERING = 0.08, 0.04  # shares of that work, for each start
_ORDER_WORK, _MOST_ORDERS = 120, 24  # the work is per operation
_PROMISING = 1.15  # a trial must come within this factor of the best to get the rest
_FEWEST_SWEEPS, _MOST_SWEEPS = 8, 3000
_LODGINGS, _LIMITS = 6, 8  # how many placements with guests are tried, for how many limits


@dataclass(frozen=True)
class Fitting:
    """Whatever it is given stays in the running, so repairing that afterwards is never better."""

    search: Search
    network: Network
    effort: float

    def improve(self, ideal: Candidate, starts: list[Candidate]) -> Candidate:
        """`ideal` and the `starts` that it came from are placements for an ideal network."""
        network, given = self.network, [starts[0], ideal, *starts[1:]]
        found = [ideal]
        if self.effort and not network.all_to_all:
            found = [self._for_links(given), ideal]
        real = [on(network, candidate) for candidate in (*found, *starts)]
        if not self.effort or not network.limited or real[0].cost.ebits <= found[0].cost.ebits:
            return cheapest(real)
        share = _RATIONING if network.all_to_all else _RATIONING / 3
        return self._for_limits(real, self.effort * share * usual_work(starts[0].layering))

    def with_guests(self, best: Candidate, start: Candidate, seed: int) -> Candidate:
        """`best`, unless a placement with guests, in the layers of `start`, is better.

        What a slightly smaller limit would give is tried too, so that a larger one is no worse.
        """
        network, circuit = self.network, start.layering.circuit
        if not (self.effort and network.limited):
            return best
        highest = min(circuit.qubits, max(n or 0 for n in network.comm_qubits))
        for most in range(highest, 1, -1)[:_LIMITS]:
            fewer = with_limits(network, [n and min(n, most) for n in network.comm_qubits])
            rng = np.random.default_rng([seed, 6, most])
            if not (found := self._lodged(start, fewer, best.cost.ebits, rng)):
                break
            best = cheapest([best, by_labels(on(network, found), rng)])
        return best

    def _lodged(
        self, start: Candidate, network: Network, below: int, rng: np.random.Generator
    ) -> Candidate | None:
        """The cheapest few are put in order briefly, and the best of them at length."""
        layering = replace(start.layering, network=network)
        circuit, segments = layering.circuit, start.layering.problem.segments
        found = lodgings(circuit, network, segments, start.home[0], below)
        last, *rngs = rng.spawn(1 + _LODGINGS)
        trials: list[tuple[Candidate, Candidate, Array]] = []
        for lodging, own in zip(nsmallest(_LODGINGS, found, lambda x: x.ebits), rngs, strict=False):
            home = np.tile(lodging.home, (circuit.depth, 1))
            lodged = judged(layering, home, lodging.site, lodging.wide_site)
            ordered = by_order(lodged, own, lodging.workplace)
            if ordered.cost.ebits == lodging.ebits:  # no later one can be better
                return cheapest([ordered, *(trial[0] for trial in trials)])
            trials.append((ordered, lodged, lodging.workplace))
        if not trials:
            return None
        ordered, lodged, workplace = min(trials, key=lambda trial: trial[0].cost)
        rngs = last.spawn(self._orders(lodged, self.effort * _ORDERING * usual_work(layering)))
        return cheapest([ordered, *(by_order(lodged, own, workplace) for own in rngs)])

    def _for_links(self, given: list[Candidate]) -> Candidate:
        """The whole search again, with distances for costs."""
        links, rng = Network(self.network.capacities, self.network.links), self.search.rng
        starts = [by_labels(on(links, candidate), rng) for candidate in given]
        if given[-1].layering.rows is not None:  # there is no static start
            starts.append(starts[0])
        return by_labels(self.search.improve(starts, self.effort), rng)

    def _for_limits(self, starts: list[Candidate], work: float) -> Candidate:
        """Reordering suits long-lived copies, and rationing brief ones. Each helps the other."""
        ordered = [self._ordered(start, _ORDERING * work) for start in starts]
        best = cheapest([*starts, *ordered])
        if best.cost.ebits == self.search.floor:
            return best
        trials = self._rationed([cheapest(starts), cheapest(ordered)], _TRIAL * work)
        trials += self._rationed([self._ordered(cheapest(trials), 0)], _TRIAL * work)
        best, lead = cheapest([best, *trials]), cheapest(trials)
        if lead.cost.ebits > _PROMISING * best.cost.ebits:
            return best
        left = work * (1 - _ORDERING * (len(starts) + 1) - _TRIAL * len(trials))
        runs = max(1, _sweeps(lead, left) // (200 + 4 * lead.cost.ebits))
        lead = cheapest(self._rationed([lead] * runs, left / runs))
        return cheapest([best, lead, self._ordered(lead, _ORDERING * work)])

    def _ordered(self, start: Candidate, work: float) -> Candidate:
        rngs = self.search.rng.spawn(self._orders(start, work))
        return cheapest(self.search.run(partial(by_order, start, rng) for rng in rngs))

    def _orders(self, start: Candidate, work: float) -> int:
        tries = math.ceil(work / (_ORDER_WORK * len(start.layering.circuit.layer)))
        return min(max(tries, 1), math.ceil(self.effort * _MOST_ORDERS))

    def _rationed(self, starts: list[Candidate], work: float) -> list[Candidate]:
        """A start stays as it is if its `work` would buy too few sweeps to end within capacity."""
        most = math.ceil(self.effort * _MOST_SWEEPS)
        jobs = []
        for start, rng in zip(starts, self.search.rng.spawn(len(starts)), strict=True):
            sweeps = min(_sweeps(start, work), most)
            jobs.append(
                partial(by_rationing, start, _RECIPE, sweeps * (sweeps >= _FEWEST_SWEEPS), rng)
            )
        return self.search.run(jobs)


def _sweeps(start: Candidate, work: float) -> int:
    return int(work / (start.home.size * (8 + start.layering.network.qpus**2 / 2)))
