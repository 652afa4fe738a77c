"""From the answer for an ideal network to one for the real links and communication qubits.

For the links, the whole search runs again with distances for costs, and with segments that close
after as many gates as a copy may serve. For the limits, list scheduling
and Gibbs sampling take turns, and placements with resident copies are built directly.

The ideal answer and the starts stay in the running, so fitting any of them afterwards is never
better. List scheduling suits long-lived copies, as in a QFT, and buys e-bits with depth. Gibbs
sampling suits random circuits, but has one copy a qubit, so only resident copies make use of a
generous limit. Every candidate is judged by the shared counting stage, on the real network.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from heapq import nsmallest

import numpy as np

from partitioner.anneal.candidates import (
    Candidate,
    by_labels,
    by_limit_sampler,
    by_order,
    cheapest,
    judged,
    on,
)
from partitioner.anneal.resident_copies import resident_placements
from partitioner.anneal.search import Search, run_length, usual_work
from partitioner.anneal.starts import Starts
from partitioner.anneal.tuning import NETWORK
from partitioner.compiled import Array
from partitioner.networks.network import Network, with_limits


@dataclass(frozen=True)
class NetworkFit:
    """Whatever it is given stays in the running, so repairing that afterwards is never better.

    `commutes` is whether its orders let diagonal gates change places.
    """

    search: Search
    network: Network
    effort: float
    commutes: bool = True

    def for_links(
        self, ideal: Candidate, starts: Starts, earlier: Sequence[Candidate] = ()
    ) -> Candidate:
        """The best with any room for copies. `ideal` is that for all links and any gates a copy."""
        network, rng = with_limits(self.network, None), self.search.rng
        if network.ideal or not self.effort:
            return on(network, ideal)
        starts = starts._replace(given=(ideal, *starts.given, *earlier))
        starts = starts.changed(lambda start: by_labels(on(network, start), rng))
        return by_labels(self.search.improve(starts, self.effort), rng)

    def for_limits(self, starts: list[Candidate], rival: float = math.inf) -> Candidate:
        """The first start is the answer of `for_links`. It gives up if far above `rival` e-bits."""
        network, unlimited = self.network, starts[0]
        distinct = {(id(start.home), start.site.tobytes()): start for start in starts}
        real = [on(network, start) for start in distinct.values()]
        is_free = real[0].cost.ebits <= unlimited.cost.ebits and not network.gates_per_copy
        if not self.effort or is_free or not len(unlimited.layering.circuit.gates):
            return cheapest(real)
        share = NETWORK.work if network.all_to_all else NETWORK.sparse_work
        own = min((start.layering for start in real), key=lambda own: own.rows is not None)
        work, in_order = self.effort * share * usual_work(own), replace(self, commutes=False)
        best = self._for_limits(real, work, rival)
        # Gates that run early can lead a greedy order astray, so the circuit's own gets a trial.
        trial = cheapest(in_order._ordered(start, 0) for start in real)
        if trial.cost.ebits >= min(best.cost.ebits, rival):
            return best
        return cheapest([trial, in_order._for_limits(real, work, rival)])

    def with_resident_copies(
        self, best: Candidate, start: Candidate, seed: int, limits: int
    ) -> Candidate:
        """`best`, unless a placement with those, in the layers of `start`, is better.

        It tries so many `limits`, from the network's down.
        """
        network, circuit = self.network, start.layering.circuit
        if not (self.effort and network.limited):
            return best
        highest = min(circuit.qubits, max(n or 0 for n in network.comm_qubits))
        for most in [0] if network.qpu_qubits else range(highest, 1, -1)[:limits]:
            clipped = [n and min(n, most) for n in network.comm_qubits]
            fewer = with_limits(network, clipped) if most else network
            rng = np.random.default_rng([seed, 6, most])
            if not (found := self._resident(start, fewer, best.cost.ebits, rng)):
                break
            best = cheapest([best, by_labels(on(network, found), rng)])
        return best

    def _resident(
        self, start: Candidate, network: Network, below: int, rng: np.random.Generator
    ) -> Candidate | None:
        """The cheapest few are put in order briefly, and the best of them at length."""
        layering = replace(start.layering, network=network)
        circuit, segments = layering.circuit, start.layering.problem.segments
        found = resident_placements(circuit, network, segments, start.home[0], below)
        last, *rngs = rng.spawn(1 + NETWORK.resident_trials)
        trials: list[tuple[Candidate, Candidate, Array]] = []
        for built, own in zip(nsmallest(len(rngs), found, lambda x: x.ebits), rngs, strict=False):
            unordered = judged(layering, np.tile(built.home, (circuit.depth, 1)), built.site)
            ordered = by_order(unordered, own, built.residence)
            if ordered.cost.ebits == built.ebits:  # no later one can be better
                return cheapest([ordered, *(trial[0] for trial in trials)])
            trials.append((ordered, unordered, built.residence))
        if not trials:
            return None
        ordered, unordered, residence = min(trials, key=lambda trial: trial[0].cost)
        work = self.effort * NETWORK.ordering * usual_work(layering)
        rngs = last.spawn(self._orders(unordered, work))
        return cheapest([ordered, *(by_order(unordered, own, residence) for own in rngs)])

    def _for_limits(self, starts: list[Candidate], work: float, rival: float) -> Candidate:
        """Reordering suits long-lived copies, and sampling brief ones. Each helps the other."""
        for_orders, for_trial = NETWORK.ordering * work, NETWORK.trial * work
        brief = [(self._ordered(start, 0), start) for start in starts]
        ordered, start = min(brief, key=lambda pair: pair[0].cost)
        ordered = cheapest([ordered, self._ordered(start, for_orders)])
        best = cheapest([*starts, ordered])
        if best.cost.ebits == self.search.floor:
            return best
        nodes = NETWORK.shallow * min(start.home.size for start in starts)
        shallow = cheapest(start for start in starts if start.home.size <= nodes)
        trials = self._sampled([shallow, ordered], for_trial)
        trials += self._sampled([self._ordered(cheapest(trials), 0)], for_trial)
        best, lead = cheapest([best, *trials]), cheapest(trials)
        if lead.cost.ebits > NETWORK.promising * min(best.cost.ebits, rival):
            return best
        left = work * (1 - 2 * NETWORK.ordering - NETWORK.trial * len(trials))
        if self.network.qpu_qubits:
            if lead.cost.ebits >= shallow.cost.ebits:
                return best
            left *= NETWORK.sized_work
        count = max(1, _sweeps(lead, left) // run_length(NETWORK.run, lead))
        lead = cheapest(self._sampled([lead] * count, left / count))
        return cheapest([best, lead, self._ordered(lead, for_orders)])

    def _ordered(self, start: Candidate, work: float) -> Candidate:
        rngs = self.search.rng.spawn(self._orders(start, work))
        order = partial(by_order, start, commutes=self.commutes)
        return cheapest(self.search.run(partial(order, rng) for rng in rngs))

    def _orders(self, start: Candidate, work: float) -> int:
        tries = math.ceil(work / (NETWORK.order_work * len(start.layering.circuit.layer)))
        return min(max(tries, 1), math.ceil(self.effort * NETWORK.most_orders))

    def _sampled(self, starts: list[Candidate], work: float) -> list[Candidate]:
        """A start stays as it is if its `work` would buy too few sweeps."""
        (fewest, most), jobs = NETWORK.sweeps, []
        for start, rng in zip(starts, self.search.rng.spawn(len(starts)), strict=True):
            sweeps = min(_sweeps(start, work), math.ceil(self.effort * most))
            jobs.append(partial(by_limit_sampler, start, sweeps * (sweeps >= fewest), rng))
        return self.search.run(jobs)


def _sweeps(start: Candidate, work: float) -> int:
    """By a model of the time of one sweep of the limit's sampler."""
    return int(work / (start.home.size * (8 + start.layering.network.qpus**2 / 2)))
