"""The method `anneal`: what it can be asked, and the loading of its kernels."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from partitioner.anneal import candidates
from partitioner.anneal.annealer import Annealed, Annealer, search_for
from partitioner.anneal.cooling import cool, run_sweeps
from partitioner.anneal.network_search import NetworkFit
from partitioner.anneal.slicing import sliced
from partitioner.anneal.starts import starts_for
from partitioner.anneal.state import problem_of, state_of
from partitioner.anneal.tuning import NETWORK, SEARCH
from partitioner.bounds import lower_bound
from partitioner.circuit.layered import LayeredCircuit
from partitioner.communication.insertion import schedule_of
from partitioner.communication.reductions import reduction
from partitioner.communication.validation import validated
from partitioner.compiled.parallel import compiled_in_parallel
from partitioner.errors import real_number, whole_number
from partitioner.networks.network import Network, with_room_left
from partitioner.networks.series import Step
from partitioner.placement import Placement, warm_up_circuit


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

    @property
    def routing_effort(self) -> float:
        return self.effort

    def warm_up(self) -> None:
        _compile_kernels()

    def warm_up_for_limits(self) -> None:
        _compile_network_search()

    def place(self, circuit: LayeredCircuit, network: Network, seed: int) -> Placement:
        return next(self._solve(circuit, [Step(network)], seed)).placement

    def place_and_refit(
        self, circuit: LayeredCircuit, network: Network, second: Network, seed: int
    ) -> tuple[Placement, Placement]:
        """The second starts from the first. It has no resident copies, to leave room for pairs."""
        step = Step(network, second=second)
        (answer,) = self._solve(circuit, [step], seed)
        return answer.placement, self._refitted(circuit, answer, step, seed)

    def place_several(
        self, circuit: LayeredCircuit, network: Network, seed: int
    ) -> list[Placement]:
        return [self._with_room_used(circuit, network, seed, self.place(circuit, network, seed))]

    def _with_room_used(
        self, circuit: LayeredCircuit, network: Network, seed: int, first: Placement
    ) -> Placement:
        """A second search, in which copies have all the room that `first` leaves on the chips."""
        placed = first.circuit or circuit
        roomier = with_room_left(network, first.home) if network.chips else network
        if roomier == network or not self.effort:
            return first
        ebits = schedule_of(placed, roomier, first).ebits
        if ebits <= lower_bound(placed, network):
            return first
        annealer = Annealer(placed, seed, self.workers, validated(placed, roomier, first))
        found = annealer.solve(roomier, self.effort).placement
        if schedule_of(placed, roomier, found).ebits >= ebits:
            return first
        details = {key: value for key, value in first.details.items() if key != "guests"}
        details |= {"guests": True} if "guests" in found.details else {}
        return replace(found, circuit=first.circuit, steps=first.steps, details=details)

    def _place_in_turn(
        self, circuit: LayeredCircuit, steps: Sequence[Step], seed: int
    ) -> Iterator[tuple[Placement, Placement | None]]:
        """For each step, its placement and any second one, for time or error."""
        for step, answer in zip(steps, self._solve(circuit, steps, seed), strict=True):
            second = self._refitted(circuit, answer, step, seed) if step.second else answer.plain
            yield answer.placement, second

    def _solve(
        self, circuit: LayeredCircuit, steps: Sequence[Step], seed: int
    ) -> Iterator[Annealed]:
        annealer = Annealer(circuit, seed, self.workers)
        return (annealer.solve(s.network, s.share * self.effort, s.afresh) for s in steps)

    def _refitted(
        self, circuit: LayeredCircuit, answer: Annealed, step: Step, seed: int
    ) -> Placement:
        first, network, second = answer.placement, step.network, step.second
        assert second
        placed = first.circuit or circuit
        own = candidates.Layering(placed, Network(second.capacities))
        given = validated(placed, network, first)
        starts = starts_for(own, seed)
        if answer.plain or second.capacities != network.capacities:
            start = candidates.cheapest(starts.all)
        elif first.layer is None:
            start = candidates.judged(own, given.home, given.site)
        else:
            start = candidates.relayered(own, given)
        effort = step.share * self.effort * (NETWORK.refit if second.links == network.links else 1)
        fit = NetworkFit(search_for(placed, second, seed, self.workers), second, effort)
        best = fit.for_limits([fit.for_links(start, starts), start, *starts.all]).placement(placed)
        details = {key: value for key, value in first.details.items() if key != "guests"}
        return replace(best, circuit=first.circuit, steps=first.steps, details=details)


@cache
def _compile_kernels() -> None:
    with compiled_in_parallel(run_sweeps, _compile_sampler):  # which takes as long as all the rest
        own, rng = candidates.Layering(warm_up_circuit(), Network([2, 2])), np.random.default_rng(0)
        start = starts_for(own, 0).base
        candidates.by_blocks(sliced(own.circuit, 2), own.network, 1, rng)
    candidates.by_paths(start, SEARCH.warm, 1, 0, rng)


def _compile_sampler() -> None:
    circuit = warm_up_circuit()
    problem = problem_of(circuit, Network([3, 3]))
    state = state_of(problem, np.zeros((circuit.depth, 3), np.int8), np.zeros(4, np.int8))
    cool(problem, state, SEARCH.warm, 1, 0, np.random.default_rng(0))


@cache
def _compile_network_search() -> None:
    """Most runs are spared compiling these kernels."""
    own = candidates.Layering(warm_up_circuit(), Network([1, 1, 1], "line", comm_qubits=2))
    start, rng = starts_for(own, 0).base, np.random.default_rng(0)
    candidates.by_limit_sampler(candidates.by_order(start, rng), 1, rng)
    reduction(own.network, 0b101, 0, (2, 2, 2))
