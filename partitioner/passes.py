"""The passes that take a lowered circuit to a schedule on physical qubits, in their order.

A pass is a function of a `Compilation`. It reads what earlier ones have set, and sets its own part.
"""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from partitioner.circuit.layered import LayeredCircuit
from partitioner.communication.allocation import allocated
from partitioner.communication.insertion import schedule_of
from partitioner.communication.schedule import Schedule
from partitioner.communication.validation import spellings_of
from partitioner.errors import SkipError
from partitioner.networks.network import Network
from partitioner.placement import Method, Placement
from partitioner.scheduling.goal import Goal
from partitioner.scheduling.minimising import Scheduled, minimised, second_network
from partitioner.verification.equivalence import Equivalence, check_equivalence


@dataclass
class Compilation:
    """A request, and what the passes have made of it so far.

    Attributes:
        goal: The time or the error to minimise, or None for e-bits.
        second: The method's placement for a network that suits the goal better, if it gave one.
        placed: The circuit that `placement` is about: `circuit`, or a rewrite.
        rewrite: The verdict on whether those two are equal.
    """

    circuit: LayeredCircuit
    network: Network
    method: Method
    seed: int
    goal: Goal | None
    placement: Placement = field(init=False)
    second: Placement | None = None
    placed: LayeredCircuit = field(init=False)
    schedule: Schedule = field(init=False)
    rewrite: Equivalence = field(init=False)


Pass = Callable[[Compilation], None]


def place(job: Compilation) -> None:
    """Ask the method, which may rewrite the circuit. For a goal, ask about a second network too."""
    circuit, network, seed = job.circuit, job.network, job.seed
    other = job.goal and second_network(job.goal)
    if other and (both := _place_and_refit(job.method)):
        job.placement, job.second = both(circuit, network, other, seed)
        return
    job.placement = job.method.place(circuit, network, seed)
    if other and (other.links, other.comm_qubits) != (network.links, network.comm_qubits):
        with suppress(SkipError):
            job.second = job.method.place(circuit, other, seed)


def _place_and_refit(method: Any) -> Any:
    """None if it has none, or if that would go round the `place` of a subclass or a wrapper."""
    members = (getattr(owner, "__dict__", ()) for owner in (method, *type(method).__mro__))
    nearest = next((own for own in members if "place" in own or "place_and_refit" in own), ())
    return method.place_and_refit if "place_and_refit" in nearest else None


def insert_communication(job: Compilation) -> None:
    job.placed = spellings_of(job.circuit, job.placement)[-1]
    job.schedule = schedule_of(job.placed, job.network, job.placement)


def minimise(job: Compilation) -> None:
    """Choose among the placements, and reorder the steps, for the least time or error."""
    if job.goal:
        own = Scheduled(job.placed, job.placement, job.schedule)
        best = minimised(job.circuit, own, job.second, job.goal, job.seed)
        job.placed, job.placement, job.schedule = best


def allocate_qubits(job: Compilation) -> None:
    job.schedule = allocated(job.schedule)


def prove_rewrite(job: Compilation) -> None:
    job.rewrite = check_equivalence(spellings_of(job.circuit, job.placement))


PASSES: tuple[Pass, ...] = (place, insert_communication, minimise, allocate_qubits, prove_rewrite)


def run_passes(job: Compilation) -> float:
    """Return the time to report: the method's, and with a goal the scheduling's too."""
    seconds, timed = 0.0, (place, insert_communication, minimise) if job.goal else (place,)
    for one in PASSES:
        started = time.perf_counter()
        one(job)
        seconds += time.perf_counter() - started if one in timed else 0
    return seconds
