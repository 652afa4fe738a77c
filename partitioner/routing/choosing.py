"""From a method's placements to the one that is best once it is routed.

A method sees each chip as a QPU with a capacity and a limit. `anneal` and `resynth` then search
once more, letting copies have all the room that their first answer leaves empty. `resynth` offers
up to three spellings within 1.25 times its fewest e-bits, and the circuit as written. Each is
routed briefly. One with 1% more e-bits wins if it saves 3% of the depth and of the two-qubit gates,
but never with more e-bits than the circuit as written.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from partitioner.circuit.layered import LayeredCircuit
from partitioner.communication.allocation import allocated
from partitioner.communication.insertion import schedule_of
from partitioner.communication.validation import spellings_of, validated
from partitioner.extraction.distributed import parts_of
from partitioner.extraction.layout import Layout, lay_out
from partitioner.networks.hardware import Hardware
from partitioner.networks.network import Network, with_limits, with_room_left
from partitioner.placement import Placement
from partitioner.routing.costs import costs_for, unit_costs
from partitioner.routing.device import Device, device_of
from partitioner.routing.pinning import pinned
from partitioner.routing.routed import Routed, routed
from partitioner.routing.search import Route, Router
from partitioner.routing.tasks import Tasks, tasks_of
from partitioner.routing.tuning import CHOOSING
from partitioner.routing.virtual import VirtualCircuit, virtual_circuit
from partitioner.scheduling.goal import Goal, Score
from partitioner.scheduling.minimising import Scheduled, options_for
from partitioner.timing.operations import TWO_QUBIT, table_of
from partitioner.timing.timeline import timeline_of


class Request(NamedTuple):
    """`effort` scales the search for a route."""

    circuit: LayeredCircuit
    network: Network
    goal: Goal | None
    hardware: Hardware | None
    seed: int
    effort: float


@dataclass(frozen=True, eq=False)
class _Option:
    placement: Placement
    layout: Layout
    network: Network

    @property
    def ebits(self) -> int:
        return self.layout.schedule.ebits

    @cached_property
    def virtual(self) -> VirtualCircuit:
        return virtual_circuit(self.layout)

    @cached_property
    def tasks(self) -> Tasks:
        return tasks_of(self.virtual, bool(self.network.gates_per_copy))


def placing_network(network: Network) -> Network:
    """What a method is given. None needs to know of chips that have a single qubit to spare."""
    if not is_tight(network):
        return network
    return with_limits(network, [max(spare or 0, 2) for spare in network.comm_qubits])


def best_routed(
    request: Request, placements: Sequence[Placement], second: Placement | None
) -> tuple[Placement, Routed]:
    """For a goal, the answer is never worse than that for e-bits, as measured on the circuit."""
    circuit, network, goal = request.circuit, request.network, request.goal
    if is_tight(network):
        rng = np.random.default_rng([request.seed, 7])
        placements = [pinned(circuit, network, placement, rng) for placement in placements]
    options = [_option(request, placement) for placement in placements]
    found = [_for_ebits(request, options)]
    if goal is None:
        return found[0]
    if not is_tight(network):
        options += _on_better_links(request, goal, options[0], second)
    found.append(_for_goal(request, goal, options))
    return min(found, key=lambda pair: _measured(pair[1], goal))


def is_tight(network: Network) -> bool:
    """Whether any chip has a single qubit to spare."""
    return bool(network.chips) and 1 in network.comm_qubits


def _option(request: Request, placement: Placement) -> _Option:
    """Copies may also have whatever room the placement leaves empty in every layer."""
    network, placed = request.network, spellings_of(request.circuit, placement)[-1]
    schedule = schedule_of(placed, network, placement)
    roomier = with_room_left(network, validated(placed, network, placement).home)
    schedule = min(schedule, schedule_of(placed, roomier, placement), key=lambda one: one.ebits)
    return _Option(placement, lay_out(placed, allocated(schedule)), network)


def _for_ebits(request: Request, options: list[_Option]) -> tuple[Placement, Routed]:
    """A few more e-bits may buy a much smaller circuit, up to those of the input itself."""
    device = device_of(request.network, unit_costs(request.network))
    most = min(option.ebits for option in options) * CHOOSING.most_ebits
    most = min([most, *(one.ebits for one in options if one.layout.circuit is request.circuit)])

    def rank(option: _Option, route: Route) -> tuple[float, float]:
        gates = np.count_nonzero(option.tasks.kind == TWO_QUBIT) + 3 * route.cost
        size = math.sqrt(gates * route.duration)
        return option.ebits * size**CHOOSING.size_exponent, size

    return _best(request, device, [option for option in options if option.ebits <= most], rank)


def _for_goal(request: Request, goal: Goal, options: list[_Option]) -> tuple[Placement, Routed]:
    assert request.hardware
    device = device_of(request.network, costs_for(goal, request.hardware))

    def rank(option: _Option, route: Route) -> Score:
        return _measured(routed(option.virtual, device, route), goal)

    return _best(request, device, options, rank)


def _best(
    request: Request,
    device: Device,
    options: list[_Option],
    rank: Callable[[_Option, Route], Any],
) -> tuple[Placement, Routed]:
    """If there are several, a short search for each decides which gets the full one."""

    def route(option: _Option, share: float) -> Route:
        rng = np.random.default_rng([request.seed, 6])
        return Router(device, option.tasks, rng).best(share * request.effort)

    def trial(option: _Option) -> Any:
        return rank(option, route(option, CHOOSING.trial))

    best = min(options, key=trial) if options[1:] else options[0]
    return best.placement, routed(best.virtual, device, route(best, 1))


def _on_better_links(
    request: Request, goal: Goal, own: _Option, second: Placement | None
) -> Iterator[_Option]:
    first = Scheduled(own.layout.circuit, own.placement, own.layout.schedule)
    rng = np.random.default_rng([request.seed, 5])
    for placed, placement, schedule in options_for(request.circuit, first, second, goal, rng):
        if schedule is not first.schedule:
            yield _Option(placement, lay_out(placed, allocated(schedule)), request.network)


def _measured(layout: Routed, goal: Goal) -> Score:
    return goal.measure(layout.schedule, timeline_of(table_of(*parts_of(layout)), goal.prices))
