"""Placements with their true cost, and the ways of finding a new one."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from partitioner.anneal.block_sampler import anneal_blocks
from partitioner.anneal.comm_limit_sampler import ration, sites_of, timeline_of
from partitioner.anneal.cooling import Found, Recipe, cool
from partitioner.anneal.list_scheduling import frugal_order
from partitioner.anneal.qpu_assignment import new_labels
from partitioner.anneal.sites import read_off
from partitioner.anneal.slicing import Sliced
from partitioner.anneal.star_expansion import stand_in
from partitioner.anneal.state import Problem, problem_of, state_of
from partitioner.circuit.layered import LayeredCircuit
from partitioner.communication.insertion import link
from partitioner.compiled import Array
from partitioner.multilevel.methods import mlfm_r_from
from partitioner.networks.network import Network
from partitioner.placement import Placement

_MOST_HOMES = 30_000_000  # layers × qubits, for a new order
_MOST_FM_NODES = 50_000_000  # on which FM takes over 4 GB, with 4 QPUs


@dataclass(frozen=True)
class Layering:
    """One way to lay the circuit out. `rows` are its operations' original rows, if they differ."""

    circuit: LayeredCircuit
    network: Network
    rows: Array | None = None

    @cached_property
    def problem(self) -> Problem:
        return problem_of(self.circuit, self.network)

    @cached_property
    def narrow(self) -> "Layering":
        """What FM is given, as it knows no wide gates."""
        circuit = stand_in(self.circuit)
        return self if circuit is self.circuit else Layering(circuit, self.network)


class Cost(NamedTuple):
    """What makes one placement better than another, most important first."""

    ebits: int
    peak_comm_qubits: int
    comm_qubits: int
    relayered: bool
    teleportations: int


class Candidate(NamedTuple):
    cost: Cost
    layering: Layering
    home: Array
    site: Array
    wide_site: Array

    def here(self) -> Placement:
        """For the circuit of its own layering."""
        return Placement(home=self.home, site=self.site, wide_site=self.wide_site)

    def placement(self) -> Placement:
        """The same, for the circuit in its original order."""
        circuit, rows = self.layering.circuit, self.layering.rows
        if rows is None:
            return self.here()
        site = self.site[np.argsort(rows[circuit.gates])]
        wide_site = self.wide_site[np.argsort(rows[circuit.wide.row], kind="stable")]
        layer = circuit.layer[np.argsort(rows)]
        return Placement(home=self.home, site=site, layer=layer, wide_site=wide_site)


def cheapest(candidates: Iterable[Candidate]) -> Candidate:
    return min(candidates, key=lambda candidate: candidate.cost)


def judged(
    layering: Layering, home: Array, site: Array, wide_site: Array | None = None
) -> Candidate:
    placement = Placement(home=home, site=site, wide_site=wide_site)
    schedule = link(layering.circuit, layering.network, placement)
    comm, reordered = schedule.comm_qubits, layering.rows is not None
    cost = Cost(schedule.ebits, max(comm), sum(comm), reordered, schedule.teleportations)
    return Candidate(cost, layering, home, site, schedule.wide_site)


def widened(layering: Layering, home: Array, site: Array) -> Candidate:
    """From a placement of `layering.narrow`, by way of the copies that it makes."""
    if layering.narrow is layering:
        return judged(layering, home, site)
    state = state_of(layering.narrow.problem, home, site, site[:0])
    found = Found(state.home, state.copies)
    return judged(layering, *read_off(layering.problem, found, layering.circuit))


def relayered(own: Layering, placement: Placement) -> Candidate:
    """The inverse of `Candidate.placement`, for a placement with layers of its own."""
    old, layer = own.circuit, np.asarray(placement.layer)
    rows = np.argsort(layer, kind="stable")
    circuit = replace(old, operations=old.operations.take(rows), layer=layer[rows])
    site = placement.site[np.searchsorted(old.gates, rows[circuit.gates])]
    layering = Layering(circuit, own.network, rows if own.rows is None else own.rows[rows])
    wide_site = placement.wide_site
    if wide_site is not None:
        wide_site = wide_site[circuit.wide.places_in(old.wide, rows)]
    return judged(layering, placement.home[: circuit.depth], site, wide_site)


def skipped_levels(circuit: LayeredCircuit) -> int:
    """How many of FM's finest levels to leave to the sampler. Each doubles FM's memory."""
    return 2 if circuit.qubits * circuit.depth > _MOST_FM_NODES else 0


def by_fm(layering: Layering, start: Array, rng: np.random.Generator) -> Candidate:
    """What multilevel FM makes of static homes. It moves long stretches, as the sampler cannot."""
    circuit = layering.narrow.circuit
    placement = mlfm_r_from(start, circuit, layering.network, rng, skipped_levels(circuit))
    return by_labels(widened(layering, placement.home, placement.site), rng)


def by_paths(
    start: Candidate, recipe: Recipe, sweeps: int, floor: int, rng: np.random.Generator
) -> Candidate:
    """What the path sampler makes of `start`: `start` itself if it meets no feasible state."""
    circuit, problem = start.layering.circuit, start.layering.problem
    state = state_of(problem, start.home, start.site, start.wide_site)
    found = cool(problem, state, recipe, sweeps, floor, rng)
    if found is None:
        return start
    return judged(start.layering, *read_off(problem, found, circuit))


def by_blocks(slices: Sliced, network: Network, sweeps: int, rng: np.random.Generator) -> Candidate:
    """A placement from nothing, in which every gate is local."""
    circuit = slices.circuit
    homes = anneal_blocks(slices.partner, network, sweeps, rng)
    home = homes[slices.slice_of_layer]
    site = home[circuit.layer[circuit.gates], circuit.pairs[:, 0]]
    return judged(Layering(circuit, network, slices.rows), home, site)


def on(network: Network, candidate: Candidate) -> Candidate:
    """The same placement, with its cost on another network of the same capacities."""
    layering = replace(candidate.layering, network=network)
    return judged(layering, candidate.home, candidate.site, candidate.wide_site)


def by_labels(start: Candidate, rng: np.random.Generator) -> Candidate:
    """`start`, with whole QPUs exchanged if that brings the busy pairs nearer."""
    circuit, network = start.layering.circuit, start.layering.network
    if network.all_to_all:
        return start
    ideal = link(circuit, Network(network.capacities), start.here())
    label = new_labels(ideal, start.home, network, rng, network.distances).astype(np.int8)
    moved = (label[qpus] for qpus in (start.home, start.site, start.wide_site))
    return cheapest([start, judged(start.layering, *moved)])


def by_order(
    start: Candidate, rng: np.random.Generator, workplace: Array | None = None
) -> Candidate:
    """The same homes and sites, in layers that hold fewer copies at once."""
    old, network = start.layering, start.layering.network
    layer, old_layer = frugal_order(
        old.circuit, network, old.problem.segments, start.here(), rng, workplace
    )
    if len(old_layer) * old.circuit.qubits > _MOST_HOMES:
        return start
    return relayered(old, replace(start.here(), home=start.home[old_layer], layer=layer))


def by_rationing(
    start: Candidate, recipe: Recipe, sweeps: int, rng: np.random.Generator
) -> Candidate:
    """What the rationing sampler makes of `start`'s homes."""
    if not sweeps:
        return start
    circuit = start.layering.circuit
    line = timeline_of(circuit, start.layering.network, start.home)
    found = ration(line, recipe, sweeps, start.cost.ebits, rng)
    return (
        start if found is None else judged(start.layering, found.home.T, *sites_of(found, circuit))
    )
