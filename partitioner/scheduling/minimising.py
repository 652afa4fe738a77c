"""From a method's placement to the schedule with the least time or error."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph

from partitioner.anneal.method import Anneal
from partitioner.anneal.qpu_assignment import new_labels
from partitioner.circuit.layered import LayeredCircuit
from partitioner.communication.insertion import link
from partitioner.communication.schedule import Schedule
from partitioner.communication.validation import checked, spellings_of
from partitioner.errors import SkipError
from partitioner.extraction.distributed import parts_of
from partitioner.extraction.layout import lay_out
from partitioner.networks.hardware import Hardware
from partitioner.networks.network import Network
from partitioner.networks.shapes import Link
from partitioner.placement import Method, Placement, warm_up_circuit
from partitioner.rewriting.method import Resynth
from partitioner.scheduling.goal import Goal, Score
from partitioner.scheduling.local_search import Tuner
from partitioner.timing.operations import table_of
from partitioner.timing.prices import prices_of
from partitioner.timing.timeline import timeline_of

_WORK = 3e7  # in units of about 10 ns
_FEWEST_TRIALS, _TRIALS_PER_EBIT = 16, 4
_SECOND_EFFORT = 0.4  # of refitting to fewer communication qubits
_MOST_HELD = 6  # of those
_DETOUR = 1.5  # a link is poor if a way round it weighs less than this many times as much


class Plan(NamedTuple):
    """`circuit` is the one that was placed."""

    circuit: LayeredCircuit
    placement: Placement
    schedule: Schedule


def minimised(circuit: LayeredCircuit, method: Method, goal: Goal, seed: int) -> Plan:
    """It is never worse, as measured on the circuit, than the method's own answer."""
    rng = np.random.default_rng([seed, 5])
    plans = list(_plans(circuit, method, goal, seed, rng))
    tuners = [Tuner(plan.circuit, plan.schedule, goal) for plan in plans]
    trials = int(min(_WORK / tuners[0].work, _TRIALS_PER_EBIT * plans[0].schedule.ebits))
    trials = max(trials, _FEWEST_TRIALS)
    for tuner in tuners:
        tuner.open(trials // (3 * len(tuners)))
    plan, tuner = min(zip(plans, tuners, strict=True), key=lambda pair: pair[1].best.score)
    if goal.weighs_loss:
        tuner.economise(trials // 4)
    tuner.climb(trials // 2, rng)
    tuner.economise(trials // 4)
    tuned = plan._replace(schedule=tuner.best.schedule)
    if tuned.schedule.ebits > plans[0].schedule.ebits:  # so `exact`'s claim no longer holds
        details = {key: x for key, x in plan.placement.details.items() if key != "optimal"}
        tuned = tuned._replace(placement=replace(plan.placement, details=details))
    return min(tuned, plans[0], key=lambda plan: _measured(plan, goal))


def _plans(
    circuit: LayeredCircuit, method: Method, goal: Goal, seed: int, rng: np.random.Generator
) -> Iterator[Plan]:
    """The method's own comes first. It is then asked again, for a network that suits the goal."""
    network, second = goal.network, _second_network(goal)
    own = method.place(circuit, network, seed)
    placements = [(own, network)]
    if is_pruned := second.links != network.links:
        placements.append((own, Network(network.capacities, second.links, network.comm_qubits)))
    if isinstance(method, Anneal) and type(method) in (Anneal, Resynth):
        placed = spellings_of(circuit, own)[-1]
        effort = method.effort * (1 if is_pruned else _SECOND_EFFORT)
        again = Anneal(effort=effort, workers=method.workers)._refit
        placements.append((again(own, placed, second, seed), second))
    elif is_pruned or second.comm_qubits != network.comm_qubits:
        with suppress(SkipError):
            placements.append((method.place(circuit, second, seed), second))
    for placement, on in placements:
        placed = spellings_of(circuit, placement)[-1]
        yield Plan(placed, placement, link(placed, on, placement))
        if network.link_figures:
            moved = _relabelled(placed, placement, goal, rng)
            yield Plan(placed, moved, link(placed, on, moved))


def _second_network(goal: Goal) -> Network:
    """A method counts every link alike, so it is kept off those that are better gone round.

    Failing that, it is given fewer communication qubits. That leaves some for pairs that are made
    ahead, and rules out gathering all the copies on one QPU, whose links would do all the work.
    """
    network, limits = goal.network, goal.network.comm_qubits
    links = _good_links(goal)
    if len(links) == len(network.links):
        limits = tuple(min(max(2, n - 1), _MOST_HELD) if n else _MOST_HELD for n in limits)
    return Network(network.capacities, links, limits) if network.qpus > 1 else network


def _good_links(goal: Goal) -> list[Link]:
    network, weights = goal.network, goal.weights.copy()
    for a, b in sorted(network.links, key=lambda link: -weights[link]):
        own, weights[[a, b], [b, a]] = weights[a, b], np.inf
        if own == goal.weights.min() or csgraph.dijkstra(weights, indices=a)[b] >= _DETOUR * own:
            weights[[a, b], [b, a]] = own
    return [link for link in network.links if np.isfinite(weights[link])]


def _relabelled(
    circuit: LayeredCircuit, placement: Placement, goal: Goal, rng: np.random.Generator
) -> Placement:
    """With whole QPUs exchanged, so that the busiest pairs get the best links."""
    network, distances = goal.network, csgraph.shortest_path(goal.weights / goal.weights.min())
    placement = checked(circuit, network, placement)
    ideal = link(circuit, Network(network.capacities), placement)
    label = new_labels(ideal, placement.home, network, rng, distances)
    home, site, wide_site = placement.home, placement.site, np.asarray(placement.wide_site)
    return replace(placement, home=label[home], site=label[site], wide_site=label[wide_site])


def _measured(plan: Plan, goal: Goal) -> Score:
    layout = lay_out(plan.circuit, plan.schedule)
    table = table_of(*parts_of(plan.circuit, plan.schedule, layout))
    return goal.measure(plan.schedule, timeline_of(table, goal.prices))


@cache
def compile_scheduling() -> None:
    circuit, network = warm_up_circuit(), Network([2, 2])
    goal = Goal(True, prices_of(Hardware(), network), network, circuit.qubits)
    minimised(circuit, Anneal(effort=0), goal, 0)
