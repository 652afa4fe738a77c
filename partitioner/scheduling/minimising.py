"""From a method's placement to the schedule with the least time or error.

1. A method counts every link alike, so it is asked for a second placement, without any link for
   which a detour is better. If there are none, it gets fewer communication qubits instead, which
   leaves room for waiting pairs. In a series, the smaller machines' answers do that. Where links
   differ, whole QPUs are also exchanged, so that the busiest pairs get the best links.
2. Each placement's steps are dispatched (`dispatching.py`).
3. That is repeated with other priorities, weights and numbers of communication qubits
   (`local_search.py`). For error, a link's weight is its error, and time costs what the qubits and
   copies lose in it.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph

from partitioner.anneal.qpu_assignment import relabelled
from partitioner.circuit.layered import LayeredCircuit
from partitioner.communication.allocation import allocated
from partitioner.communication.insertion import schedule_of
from partitioner.communication.schedule import Schedule
from partitioner.communication.validation import spellings_of, validated
from partitioner.errors import InputError, PlacementError
from partitioner.extraction.distributed import parts_of
from partitioner.extraction.layout import lay_out
from partitioner.networks.network import Network, with_limits, with_links
from partitioner.networks.shapes import Link
from partitioner.placement import Placement
from partitioner.scheduling.goal import Goal, Score
from partitioner.scheduling.local_search import LocalSearch
from partitioner.scheduling.tuning import SCHEDULING
from partitioner.timing.operations import table_of
from partitioner.timing.timeline import timeline_of


class Scheduled(NamedTuple):
    """`circuit` is the one that was placed."""

    circuit: LayeredCircuit
    placement: Placement
    schedule: Schedule

    def is_like(self, other: "Scheduled") -> bool:
        """Whether they give the same distributed circuit."""
        arrays = ((one.steps, one.first_home, one.site) for one in (self.schedule, other.schedule))
        return self.circuit is other.circuit and all(map(np.array_equal, *arrays))


class Measured(NamedTuple):
    """`score` is that of the circuit that `scheduled` gives, on any machine that can run it."""

    score: Score
    scheduled: Scheduled


def minimised(
    circuit: LayeredCircuit,
    own: Scheduled,
    second: Placement | None,
    goal: Goal,
    seed: int,
    share: float = 1.0,
    earlier: Scheduled | None = None,
) -> Scheduled:
    """The best that a `share` of the usual work finds, by its estimate.

    `second` is for the `second_network`, and `earlier` is the best on a smaller machine.
    """
    rng = np.random.default_rng([seed, 5])
    options = list(options_for(circuit, own, second, goal, rng))
    if earlier and all(earlier.placement is not option.placement for option in options):
        with suppress(PlacementError):
            again = schedule_of(earlier.circuit, goal.network, earlier.placement)
            options.append(earlier._replace(schedule=again))
    searches = [LocalSearch(option.circuit, option.schedule, goal) for option in options]
    useful = SCHEDULING.trials_per_ebit * own.schedule.ebits
    trials = max(
        int(min(share * SCHEDULING.work / searches[0].work, useful)), SCHEDULING.fewest_trials
    )
    for search in searches:
        search.try_openings(trials // (3 * len(searches)))
    option, search = min(zip(options, searches, strict=True), key=lambda pair: pair[1].best.score)
    if goal.weighs_loss:
        search.shrink_pools(trials // 4)
    search.climb(trials // 2, rng)
    search.shrink_pools(trials // 4)
    best = option._replace(schedule=search.best.schedule)
    if best.schedule.ebits > own.schedule.ebits:  # so `exact`'s claim no longer holds
        details = {key: x for key, x in option.placement.details.items() if key != "optimal"}
        best = best._replace(placement=replace(option.placement, details=details))
    return best


def options_for(
    circuit: LayeredCircuit,
    own: Scheduled,
    second: Placement | None,
    goal: Goal,
    rng: np.random.Generator,
) -> Iterator[Scheduled]:
    """Each placement on the network that it is for, and the method's own on the good links too."""
    network, other = goal.network, second_network(goal)
    options = [(own.placement, network)]
    if other.links != network.links:
        options.append((own.placement, with_links(network, other.links)))
    if second is not None:
        options.append((second, other))
    for placement, on in options:
        placed = spellings_of(circuit, placement)[-1]
        is_own = on is network and placement is own.placement
        # With sizes, a QPU that has to relay has a lower capacity.
        with suppress(*[PlacementError] * bool(network.qpu_qubits)):
            yield (
                own if is_own else Scheduled(placed, placement, schedule_of(placed, on, placement))
            )
            if network.link_figures:
                moved = _on_best_links(placed, placement, goal, rng)
                yield Scheduled(placed, moved, schedule_of(placed, on, moved))


def second_network(goal: Goal) -> Network:
    """A method counts every link alike, so it is kept off those that are better gone round.

    Failing that, it is given fewer communication qubits. That leaves some for pairs that are made
    ahead, and rules out gathering all the copies on one QPU, whose links would do all the work.
    """
    network, limits = goal.network, goal.network.comm_qubits
    links = _good_links(goal)
    if network.qpu_qubits:
        with suppress(InputError):  # a QPU is too small to relay
            if sum((other := with_links(network, links)).capacities) >= goal.qubits:
                return other
        return network
    if len(links) == len(network.links):
        most = SCHEDULING.most_held
        limits = tuple(min(max(2, n - 1), most) if n else most for n in limits)
    return with_limits(with_links(network, links), limits) if network.qpus > 1 else network


def _good_links(goal: Goal) -> list[Link]:
    network, weights = goal.network, goal.weights.copy()
    for a, b in sorted(network.links, key=lambda link: -weights[link]):
        own, weights[[a, b], [b, a]] = weights[a, b], np.inf
        way_round = csgraph.dijkstra(weights, indices=a)[b]
        if own == goal.weights.min() or way_round >= SCHEDULING.detour * own:
            weights[[a, b], [b, a]] = own
    return [link for link in network.links if np.isfinite(weights[link])]


def _on_best_links(
    circuit: LayeredCircuit, placement: Placement, goal: Goal, rng: np.random.Generator
) -> Placement:
    """With whole QPUs exchanged, so that the busiest pairs get the best links."""
    network, distances = goal.network, csgraph.shortest_path(goal.weights / goal.weights.min())
    new = relabelled(circuit, validated(circuit, network, placement), network, distances, rng)
    return replace(placement, layer=new.layer, **new.fields(circuit))


def measured(option: Scheduled, goal: Goal) -> Measured:
    schedule = allocated(option.schedule)
    table = table_of(*parts_of(lay_out(option.circuit, schedule)))
    return Measured(goal.measure(schedule, timeline_of(table, goal.prices)), option)
