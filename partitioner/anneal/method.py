"""The method `anneal`: its settings and its starts."""

from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from operator import call

import numpy as np

from partitioner.anneal.candidates import (
    Candidate,
    Layering,
    by_blocks,
    by_order,
    by_paths,
    by_rationing,
    cheapest,
    judged,
    relayered,
    skipped_levels,
    widened,
)
from partitioner.anneal.cooling import cool, run_sweeps
from partitioner.anneal.network_search import Fitting
from partitioner.anneal.search import WARM, Job, Search
from partitioner.anneal.slicing import sliced
from partitioner.anneal.state import problem_of, state_of
from partitioner.bounds import lower_bound
from partitioner.circuit.layered import LayeredCircuit
from partitioner.communication.reductions import funnel
from partitioner.compiled.parallel import compiled_in_parallel
from partitioner.errors import SkipError, real_number, whole_number
from partitioner.multilevel.methods import MultilevelFM
from partitioner.networks.network import Network
from partitioner.placement import Placement, warm_up_circuit
from partitioner.static.hypergraph import partition_statically

_FURTHER_TRIES, _MOST_TRIES = 4, 32  # of Mt-KaHyPar, on a circuit with wide gates
_TRIED_GATES = 20_000  # that the further ones may have in all, at effort 1


@dataclass(frozen=True, kw_only=True)
class Anneal:
    """Simulated annealing over homes and sites, from the answers of `mlfm_r` and `mtkahypar`.

    It is never worse than either with the same seed, though above 50 million nodes that `mlfm_r`
    has `skip_levels=2`. Among equal e-bit counts it prefers fewer communication qubits. It
    optimises for the network's links and its limits on those.

    Attributes:
        effort: The work to spend on annealing, as a multiple of the default. 0 gives the better
            start.
        workers: Threads for independent runs. They never change the answer.
    """

    effort: float = 1.0
    workers: int = 1

    def __post_init__(self) -> None:
        real_number("effort", self.effort, 0, 10_000)
        whole_number("workers", self.workers, 1, 1024)

    def warm_up(self) -> None:
        _compile_kernels()

    def place(self, circuit: LayeredCircuit, network: Network, seed: int) -> Placement:
        own = Layering(circuit, Network(network.capacities))
        return self._improve(_starts(own, seed, self.effort), network, seed)

    def _place_from(
        self, plan: Placement, circuit: LayeredCircuit, network: Network, seed: int, alone: bool
    ) -> Placement:
        """With one more start, which has layers of its own, or from that one `alone`."""
        own = Layering(circuit, Network(network.capacities))
        starts = [] if alone else list(_starts(own, seed).items())
        starts.insert(1, ("plan", relayered(own, plan)))
        return self._improve(dict(starts), network, seed)

    def _refit(
        self, old: Placement, circuit: LayeredCircuit, network: Network, seed: int
    ) -> Placement:
        """An earlier answer, fitted to `network` without guests: they leave no room for pairs."""
        own = Layering(circuit, Network(network.capacities))
        starts = list(_starts(own, seed).values())
        if "guests" in old.details:
            given = cheapest(starts)
        elif old.layer is None:
            given = judged(own, old.home, old.site, old.wide_site)
        else:
            given = relayered(own, old)
        fitting = Fitting(self._search(circuit, network, seed), network, self.effort)
        best = fitting.improve(given, starts)
        details = {key: value for key, value in old.details.items() if key != "guests"}
        return replace(best.placement(), circuit=old.circuit, steps=old.steps, details=details)

    def _search(self, circuit: LayeredCircuit, network: Network, seed: int) -> Search:
        return Search(lower_bound(circuit, network), np.random.default_rng([seed, 3]), self._run)

    def _improve(self, starts: dict[str, Candidate], network: Network, seed: int) -> Placement:
        circuit = next(iter(starts.values())).layering.circuit
        search = self._search(circuit, network, seed)
        best = search.improve(list(starts.values()), self.effort)
        details: dict[str, object] = {
            "starts": {n: start.cost.ebits for n, start in starts.items()}
        }
        if not network.ideal:
            details["ideal"] = best.cost.ebits
            fitting = Fitting(search, network, self.effort)
            plain = fitting.improve(best, list(starts.values()))
            best = fitting.with_guests(plain, next(iter(starts.values())), seed)
            details |= {} if best is plain else {"guests": True}
        return replace(best.placement(), details=details)

    def _run(self, jobs: Iterable[Job]) -> list[Candidate]:
        if self.workers == 1:
            return list(map(call, jobs))
        with ThreadPoolExecutor(self.workers) as pool:
            return list(pool.map(call, jobs))


def _starts(own: Layering, seed: int, effort: float = 0) -> dict[str, Candidate]:
    circuit, narrow, wide = own.circuit, own.narrow.circuit, own.circuit.wide
    moving = MultilevelFM(skip_levels=skipped_levels(narrow)).place(narrow, own.network, seed)
    starts = {"mlfm_r": widened(own, moving.home, moving.site)}
    with suppress(SkipError):  # Mt-KaHyPar is not installed
        home, site, _ = partition_statically(circuit, own.network, seed, _tries(circuit, effort))
        site, wide_site = np.split(site, [len(circuit.gates)])
        homes = np.tile(home, (circuit.depth, 1))
        starts["mtkahypar"] = judged(own, homes, site, wide_site[wide.gate])
    return starts


def _tries(circuit: LayeredCircuit, effort: float) -> int:
    """Arithmetic has static homes that are far better than others, and no sampler leads to them."""
    if not len(circuit.wide.rows):
        return 1
    affordable = _TRIED_GATES / (len(circuit.gates) + len(circuit.wide.rows))
    return min(1 + int(effort * min(_FURTHER_TRIES, affordable)), _MOST_TRIES)


@cache
def _compile_kernels() -> None:
    with compiled_in_parallel(run_sweeps, _compile_sampler):  # which takes as long as all the rest
        own, rng = Layering(warm_up_circuit(), Network([2, 2])), np.random.default_rng(0)
        start = _starts(own, 0)["mlfm_r"]
        by_blocks(sliced(own.circuit, 2), own.network, 1, rng)
    by_paths(start, WARM, 1, 0, rng)


def _compile_sampler() -> None:
    circuit = warm_up_circuit()
    problem = problem_of(circuit, Network([3, 3]))
    home, site = np.zeros((circuit.depth, 3), np.int8), np.zeros(2, np.int8)
    cool(problem, state_of(problem, home, site, site[:0]), WARM, 1, 0, np.random.default_rng(0))


@cache
def compile_fitting() -> None:
    """The kernels that only a network with limits needs. Most runs are spared their compiling."""
    own = Layering(warm_up_circuit(), Network([1, 1, 1], "line", comm_qubits=2))
    start, rng = _starts(own, 0)["mlfm_r"], np.random.default_rng(0)
    by_rationing(by_order(start, rng), WARM, 1, rng)
    funnel(own.network, 0b101, 0, (2, 2, 2))
