"""The passes that take a lowered circuit to a schedule on physical qubits, in their order.

A pass is a function of a `Compilation`. It reads what earlier ones have set, and sets its own part.
"""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from partitioner.circuit.layered import LayeredCircuit
from partitioner.communication.allocation import allocated
from partitioner.communication.insertion import schedule_of
from partitioner.communication.schedule import Schedule
from partitioner.communication.validation import spellings_of
from partitioner.errors import PlacementError, SkipError, real_number
from partitioner.networks.hardware import Hardware
from partitioner.networks.network import Network
from partitioner.placement import Method, Placement
from partitioner.routing.choosing import Request, best_routed, is_tight, placing_network
from partitioner.routing.routed import Routed
from partitioner.scheduling.goal import Goal
from partitioner.scheduling.minimising import Scheduled, minimised, second_network
from partitioner.verification.equivalence import Equivalence, check_equivalence


@dataclass
class Compilation:
    """A request, and what the passes have made of it so far.

    Attributes:
        goal: The time or the error to minimise, or None for e-bits.
        second: The method's placement for a network that suits the goal better, if it gave one.
        others: Its further candidates, for chips.
        placed: The circuit that `placement` is about: `circuit`, or a rewrite.
        rewrite: The verdict on whether those two are equal.
        routed: The schedule on the chips, if the network has any.
        seconds: What each pass took, by its name.
    """

    circuit: LayeredCircuit
    network: Network
    method: Method
    seed: int
    goal: Goal | None
    hardware: Hardware | None = None
    placement: Placement = field(init=False)
    second: Placement | None = None
    others: Sequence[Placement] = ()
    placed: LayeredCircuit = field(init=False)
    schedule: Schedule = field(init=False)
    rewrite: Equivalence = field(init=False)
    routed: Routed | None = None
    seconds: dict[str, float] = field(default_factory=dict)


Pass = Callable[[Compilation], None]


def place(job: Compilation) -> None:
    """Ask the method, which may rewrite the circuit. For a goal, ask about a second network too."""
    circuit, network, seed = job.circuit, placing_network(job.network), job.seed
    other = job.goal and not is_tight(job.network) and second_network(job.goal)
    if job.network.chips:
        job.placement, *job.others = _placements(job.method, circuit, network, seed)
    elif other and (both := _member(job.method, "place_and_refit")):
        job.placement, job.second = both(circuit, network, other, seed)
        return
    else:
        job.placement = job.method.place(circuit, network, seed)
    if other and (other.links, other.comm_qubits) != (network.links, network.comm_qubits):
        with suppress(SkipError):
            job.second = job.method.place(circuit, other, seed)


def _placements(method: Method, *request: Any) -> Sequence[Placement]:
    several = _member(method, "place_several")
    found = several(*request) if several else [method.place(*request)]
    if not isinstance(found, Sequence) or not found:
        raise PlacementError("`place_several` must return a list of one placement or more.")
    return found


def _member(method: Any, name: str) -> Any:
    """None if it has none, or if that would go round the `place` of a subclass or a wrapper."""
    members = (getattr(owner, "__dict__", ()) for owner in (method, *type(method).__mro__))
    nearest = next((own for own in members if "place" in own or name in own), ())
    member = getattr(method, name) if name in nearest else None
    return member if callable(member) else None


def insert_communication(job: Compilation) -> None:
    job.placed = spellings_of(job.circuit, job.placement)[-1]
    job.schedule = schedule_of(job.placed, placing_network(job.network), job.placement)


def minimise(job: Compilation) -> None:
    """Choose among the placements, and reorder the steps, for the least time or error."""
    if job.goal and not job.network.chips:
        own = Scheduled(job.placed, job.placement, job.schedule)
        best = minimised(job.circuit, own, job.second, job.goal, job.seed)
        job.placed, job.placement, job.schedule = best


def allocate_qubits(job: Compilation) -> None:
    job.schedule = allocated(job.schedule)


def route(job: Compilation) -> None:
    """On chips, choose among the placements by routing them, for whatever is minimised."""
    if job.network.chips:
        effort = real_number("routing_effort", getattr(job.method, "routing_effort", 1), 0, 10_000)
        placements = [job.placement, *job.others]
        request = Request(job.circuit, job.network, job.goal, job.hardware, job.seed, effort)
        job.placement, job.routed = best_routed(request, placements, job.second)
        job.placed, job.schedule = job.routed.unrouted.circuit, job.routed.schedule


def prove_rewrite(job: Compilation) -> None:
    job.rewrite = check_equivalence(spellings_of(job.circuit, job.placement))


PASSES: tuple[Pass, ...] = (
    place,
    insert_communication,
    minimise,
    allocate_qubits,
    route,
    prove_rewrite,
)


def run_passes(job: Compilation) -> float:
    """Return the time to report: the method's, any routing's, and with a goal the scheduling's."""
    for one in PASSES:
        started = time.perf_counter()
        one(job)
        job.seconds[one.__name__] = time.perf_counter() - started
    timed = [place, *[insert_communication, minimise] * bool(job.goal), *[route] * bool(job.routed)]
    return sum(job.seconds.get(one.__name__, 0.0) for one in timed)
