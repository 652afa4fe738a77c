"""The search for one circuit, which goes on from one machine to the next larger.

It has three stages: for the capacities alone, for the links and the gates that a copy may serve,
and for the room for copies. A stage whose problem has not changed is not run again.
"""

from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from functools import partial
from operator import call
from typing import NamedTuple

import numpy as np

from partitioner.anneal.candidates import Candidate, Layering, cheapest, on, relayered
from partitioner.anneal.network_search import NetworkFit
from partitioner.anneal.search import Job, Search
from partitioner.anneal.starts import Starts, starts_for
from partitioner.anneal.tuning import NETWORK
from partitioner.bounds import lower_bound
from partitioner.circuit.layered import LayeredCircuit
from partitioner.networks.network import Network
from partitioner.placement import Assignment, Placement


class Annealed(NamedTuple):
    """`plain` is the best placement without resident copies, if `placement` has some."""

    placement: Placement
    plain: Placement | None


@dataclass
class Annealer:
    """`given` is one more start, with layers of its own, or `alone` the only one."""

    circuit: LayeredCircuit
    seed: int
    workers: int
    given: Assignment | None = None
    alone: bool = False
    _solved: int = 0
    _details: dict[str, object] = field(default_factory=dict)
    _starts: Starts = field(init=False)
    _ideal: Candidate = field(init=False)
    # The answers of the second stage for the last few machines, and of the third for the last one.
    _unlimited: list[Candidate] = field(default_factory=list)
    _best: list[Candidate] = field(default_factory=list)

    def solve(self, network: Network, effort: float, afresh: bool = True) -> Annealed:
        """The network must allow all that the last one did. Unless `afresh`, it makes no starts."""
        search = search_for(self.circuit, network, self.seed, self.workers, self._solved)
        before = self._best[0].layering.network if self._best else None
        is_larger = before is None or before.capacities != network.capacities
        if is_larger:
            self._starts = self._new_starts(Network(network.capacities), effort, afresh)
            self._ideal = search.improve(self._starts, effort)
        best = plain = self._ideal
        if not network.ideal:
            self._details["ideal"], fit = best.cost.ebits, NetworkFit(search, network, effort)
            if is_larger or (before and before.gates_per_copy != network.gates_per_copy):
                unlimited = fit.for_links(self._ideal, self._starts, self._unlimited[:1])
                self._unlimited = [unlimited, *self._unlimited][: NETWORK.remembered]
            others = [self._ideal, *self._starts.all] if afresh else []
            starts = [*self._unlimited, *others, *self._best[-1:]]
            lead = cheapest([on(network, one) for one in (starts[0], *self._best)])
            limits = 1 if before else NETWORK.smaller_limits
            built = fit.with_resident_copies(lead, self._starts.base, self.seed, limits)
            plain = fit.for_limits(starts, built.cost.ebits)
            best = cheapest([plain, built])
        self._solved, self._best = self._solved + 1, [best, plain][: 1 + (best is not plain)]
        details = self._details | (
            {"guests": True} if best is not plain and not network.qpu_qubits else {}
        )
        placement, *other = (one.placement(self.circuit) for one in self._best)
        return Annealed(replace(placement, details=details), other[0] if other else None)

    def _new_starts(self, network: Network, effort: float, afresh: bool) -> Starts:
        own = Layering(self.circuit, network)
        plan = relayered(own, self.given) if self.given and not self._solved else None
        given = on(network, self._ideal) if self._solved else plan
        if given and (self.alone or not afresh):
            starts, named = Starts(given), dict[str, Candidate | None](plan=plan)
        else:
            starts = starts_for(own, self.seed, 0 if self.given else effort)
            starts = starts._replace(given=(given,) if given else ())
            named = {"mlfm_r": starts.base, "plan": plan, "mtkahypar": starts.static}
        self._details["starts"] = {name: x.cost.ebits for name, x in named.items() if x}
        return starts


def search_for(
    circuit: LayeredCircuit, network: Network, seed: int, workers: int, step: int = 0
) -> Search:
    rng = np.random.default_rng([seed, 3, step][: 2 + bool(step)])
    search = Search(lower_bound(circuit, network), rng, partial(_run, workers))
    if not network.qpu_qubits:
        return search
    margin = NETWORK.promising if step else 1  # as the best start has then had a whole search
    return replace(search, block_work=NETWORK.sized_work, block_margin=margin)


def _run(workers: int, jobs: Iterable[Job]) -> list[Candidate]:
    if workers == 1:
        return list(map(call, jobs))
    with ThreadPoolExecutor(workers) as pool:
        return list(pool.map(call, jobs))
