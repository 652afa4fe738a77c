"""From a method's placements to the one that is best once it is routed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import NamedTuple

import numpy as np

from partitioner.circuit.layered import LayeredCircuit
from partitioner.communication.allocation import allocated
from partitioner.communication.insertion import schedule_of
from partitioner.communication.pinning import pinned
from partitioner.communication.validation import spellings_of, validated
from partitioner.extraction.distributed import parts_of
from partitioner.extraction.layout import Layout, lay_out
from partitioner.networks.hardware import Hardware
from partitioner.networks.network import Network, with_limits, with_spare
from partitioner.placement import Placement
from partitioner.routing.costs import costs_for, unit_costs
from partitioner.routing.device import Device, device_of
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
    """`effort` scales the search, if it is a number."""

    circuit: LayeredCircuit
    network: Network
    goal: Goal | None
    hardware: Hardware | None
    seed: int
    effort: object


@dataclass(frozen=True, eq=False)
class _Option:
    placement: Placement
    layout: Layout

    @property
    def ebits(self) -> int:
        return self.layout.schedule.ebits

    @cached_property
    def virtual(self) -> VirtualCircuit:
        return virtual_circuit(self.layout)

    @cached_property
    def tasks(self) -> Tasks:
        return tasks_of(self.virtual)


def placing_network(network: Network) -> Network:
    """What a method is given. None needs to know of chips that have a single qubit to spare."""
    if not _is_tight(network):
        return network
    return with_limits(network, [max(spare or 0, 2) for spare in network.comm_qubits])


def best_routed(
    request: Request, placements: Sequence[Placement], second: Placement | None
) -> tuple[Placement, Routed]:
    """For a goal, the answer is never worse than that for e-bits, as measured on the circuit."""
    circuit, network, goal = request.circuit, request.network, request.goal
    if _is_tight(network):
        placements = [pinned(circuit, network, placement) for placement in placements]
    options = [_option(request, placement) for placement in placements]
    found = [_for_ebits(request, options)]
    if goal is None:
        return found[0]
    if not _is_tight(network):
        options += _on_better_links(request, goal, options[0], second)
    found.append(_for_goal(request, goal, options))
    return min(found, key=lambda pair: _measured(pair[1], goal))


def _is_tight(network: Network) -> bool:
    return bool(network.chips) and 1 in network.comm_qubits


def _option(request: Request, placement: Placement) -> _Option:
    """Copies may also have whatever room the placement leaves empty in every layer."""
    network, placed = request.network, spellings_of(request.circuit, placement)[-1]
    schedule = schedule_of(placed, network, placement)
    if network.qpus > 1:
        home = validated(placed, network, placement).home
        loads = [max(1, (home == qpu).sum(axis=1).max()) for qpu in range(network.qpus)]
        spare = [chip.qubits - load for chip, load in zip(network.chips, loads, strict=True)]
        roomier = schedule_of(placed, with_spare(network, spare), placement)
        schedule = min(schedule, roomier, key=lambda option: option.ebits)
    return _Option(placement, lay_out(placed, allocated(schedule)))


def _for_ebits(request: Request, options: list[_Option]) -> tuple[Placement, Routed]:
    """A few more e-bits may buy many fewer gates, but never more than the input as written needs."""
    device = device_of(request.network, unit_costs(request.network))
    most = min(option.ebits for option in options) * CHOOSING.most_ebits
    most = min([most, *(one.ebits for one in options if one.layout.circuit is request.circuit)])
    routers = {one: _router(request, device, one) for one in options if one.ebits <= most}

    def rank(option: _Option) -> tuple[float, float]:
        gates = np.count_nonzero(option.tasks.kind == TWO_QUBIT) + 3 * routers[option].quick.cost
        return option.ebits * gates**CHOOSING.gates_exponent, gates

    best = min(routers, key=rank)
    return _written(best, device, routers[best].best())


def _for_goal(request: Request, goal: Goal, options: list[_Option]) -> tuple[Placement, Routed]:
    assert request.hardware
    device = device_of(request.network, costs_for(goal, request.hardware))
    routers = {option: _router(request, device, option) for option in options}

    def rank(option: _Option) -> Score:
        return _measured(routed(option.virtual, device, routers[option].quick), goal)

    best = min(options, key=rank) if options[1:] else options[0]
    return _written(best, device, routers[best].best())


def _on_better_links(
    request: Request, goal: Goal, own: _Option, second: Placement | None
) -> Iterator[_Option]:
    first = Scheduled(own.layout.circuit, own.placement, own.layout.schedule)
    rng = np.random.default_rng([request.seed, 5])
    for placed, placement, schedule in options_for(request.circuit, first, second, goal, rng):
        if schedule is not first.schedule:
            yield _Option(placement, lay_out(placed, allocated(schedule)))


def _router(request: Request, device: Device, option: _Option) -> Router:
    effort = float(request.effort) if isinstance(request.effort, Real) else 1.0
    return Router(device, option.tasks, np.random.default_rng([request.seed, 6]), effort)


def _written(option: _Option, device: Device, route: Route) -> tuple[Placement, Routed]:
    return option.placement, routed(option.virtual, device, route)


def _measured(layout: Routed, goal: Goal) -> Score:
    return goal.measure(layout.schedule, timeline_of(table_of(*parts_of(layout)), goal.prices))
