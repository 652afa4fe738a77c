"""Placements with their true cost, and the ways of finding a new one."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from partitioner.anneal.block_sampler import anneal_blocks
from partitioner.anneal.comm_limit_sampler import sample, sites_of, timeline_of
from partitioner.anneal.cooling import Found, cool
from partitioner.anneal.list_scheduling import reordered
from partitioner.anneal.qpu_assignment import relabelled
from partitioner.anneal.sites import sites_for
from partitioner.anneal.slicing import Sliced
from partitioner.anneal.star_expansion import star_expansion
from partitioner.anneal.state import Problem, problem_of, state_of
from partitioner.anneal.tuning import NETWORK, SEARCH, Cooling
from partitioner.circuit.layered import LayeredCircuit
from partitioner.communication.insertion import realised
from partitioner.compiled import Array
from partitioner.errors import NoRoomError
from partitioner.multilevel.methods import mlfm_r_from
from partitioner.networks.checks import FEWEST_COMM_QUBITS
from partitioner.networks.network import Network, with_spare
from partitioner.placement import Assignment, Placement, homes_of_operands

_NEVER = 2**40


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
        circuit = star_expansion(self.circuit)
        return self if circuit is self.circuit else Layering(circuit, self.network)


class Cost(NamedTuple):
    """What makes one placement better than another, most important first."""

    ebits: int
    peak_comm_qubits: int
    comm_qubits: int
    new_layers: int
    teleportations: int


class Candidate(NamedTuple):
    cost: Cost
    layering: Layering
    home: Array
    site: Array

    def assignment(self) -> Assignment:
        """For the circuit of its own layering."""
        return Assignment(self.home, self.site, self.layering.circuit.layer)

    def placement(self, original: LayeredCircuit) -> Placement:
        """The same, for the circuit in its original order."""
        circuit, rows = self.layering.circuit, self.layering.rows
        if rows is None:
            return Placement(**self.assignment().fields(original))
        new_row = np.argsort(rows)
        site = self.site[original.operands.places_in(circuit.operands, new_row)]
        layer = circuit.layer[new_row]
        return Placement(**Assignment(self.home, site, layer).fields(original), layer=layer)


def cheapest(candidates: Iterable[Candidate]) -> Candidate:
    return min(candidates, key=lambda candidate: candidate.cost)


def judged(layering: Layering, home: Array, site: Array) -> Candidate:
    circuit = layering.circuit
    new_layers = 0 if layering.rows is None else circuit.depth
    try:
        schedule = realised(circuit, layering.network, Assignment(home, site, circuit.layer))
    except NoRoomError:  # it may yet be a start for one that fits
        return Candidate(Cost(_NEVER, 0, 0, new_layers, 0), layering, home, site)
    comm = schedule.comm_qubits
    cost = Cost(schedule.ebits, max(comm), sum(comm), new_layers, schedule.teleportations)
    return Candidate(cost, layering, home, schedule.site)


def widened(layering: Layering, narrow: Placement) -> Candidate:
    """From a placement of `layering.narrow`, by way of the copies that it makes."""
    if layering.narrow is layering:
        return judged(layering, narrow.home, narrow.site.repeat(2))
    state = state_of(layering.narrow.problem, narrow.home, narrow.site.repeat(2))
    found = Found(state.home, state.copies)
    return judged(layering, *sites_for(layering.problem, found, layering.circuit))


def relayered(own: Layering, given: Assignment) -> Candidate:
    """The inverse of `Candidate.placement`, for an assignment with layers of its own."""
    old, rows = own.circuit, np.argsort(given.layer, kind="stable")
    circuit = replace(old, operations=old.operations.take(rows), layer=given.layer[rows])
    layering = Layering(circuit, own.network, rows if own.rows is None else own.rows[rows])
    site = given.site[circuit.operands.places_in(old.operands, rows)]
    return judged(layering, given.home[: circuit.depth], site)


def skipped_levels(circuit: LayeredCircuit) -> int:
    """How many of FM's finest levels to leave to the sampler. Each doubles FM's memory."""
    return 2 if circuit.qubits * circuit.depth > SEARCH.most_fm_nodes else 0


def by_fm(layering: Layering, start: Array, rng: np.random.Generator) -> Candidate:
    """What multilevel FM makes of static homes."""
    circuit = layering.narrow.circuit
    placement = mlfm_r_from(start, circuit, layering.network, rng, skipped_levels(circuit))
    return by_labels(widened(layering, placement), rng)


def by_paths(
    start: Candidate, cooling: Cooling, sweeps: int, floor: int, rng: np.random.Generator
) -> Candidate:
    """What the path sampler makes of `start`: `start` itself if it meets no feasible state."""
    circuit, problem = start.layering.circuit, start.layering.problem
    found = cool(problem, state_of(problem, start.home, start.site), cooling, sweeps, floor, rng)
    return start if found is None else judged(start.layering, *sites_for(problem, found, circuit))


def by_blocks(slices: Sliced, network: Network, sweeps: int, rng: np.random.Generator) -> Candidate:
    """A placement from nothing, in which every CP gate is local."""
    circuit, home = slices.circuit, anneal_blocks(slices.partner, network, sweeps, rng)
    home = home[slices.slice_of_layer]
    site = homes_of_operands(circuit, home, circuit.layer)
    return judged(Layering(circuit, network, slices.rows), home, site)


def on(network: Network, candidate: Candidate) -> Candidate:
    """The same placement, with its cost on another network whose capacities hold it."""
    return judged(replace(candidate.layering, network=network), candidate.home, candidate.site)


def by_labels(start: Candidate, rng: np.random.Generator) -> Candidate:
    """`start`, with whole QPUs exchanged if that brings the busy pairs nearer."""
    circuit, network = start.layering.circuit, start.layering.network
    if network.all_to_all:
        return start
    new = relabelled(circuit, start.assignment(), network, network.distances, rng)
    return cheapest([start, judged(start.layering, new.home, new.site)])


def by_order(
    start: Candidate,
    rng: np.random.Generator,
    residence: Array | None = None,
    commutes: bool = True,
) -> Candidate:
    """The same homes and sites, in layers that hold fewer copies at once."""
    old, network = start.layering, start.layering.network
    segments, given = old.problem.segments, start.assignment()
    layer, old_layer = reordered(old.circuit, network, segments, given, rng, residence, commutes)
    if len(old_layer) * old.circuit.qubits > NETWORK.most_homes:
        return start
    return relayered(old, Assignment(start.home[old_layer], start.site, layer))


def by_limit_sampler(start: Candidate, sweeps: int, rng: np.random.Generator) -> Candidate:
    """What Gibbs sampling under the communication limit makes of `start`'s homes."""
    if not sweeps:
        return start
    circuit = start.layering.circuit
    line = timeline_of(circuit, _with_room_to_exchange(start.layering), start.home)
    found = sample(line, NETWORK.cooling, sweeps, start.cost.ebits, rng)
    if found is None:
        return start
    return judged(start.layering, found.home.T, sites_of(found, circuit))


def _with_room_to_exchange(layering: Layering) -> Network:
    """That sampler does not see the detours that a QPU with one spare qubit needs."""
    network = layering.network
    if not network.qpu_qubits or min(network.qpu_qubits) <= FEWEST_COMM_QUBITS:
        return network
    roomier = with_spare(network, FEWEST_COMM_QUBITS)
    return roomier if sum(roomier.capacities) >= layering.circuit.qubits else network
