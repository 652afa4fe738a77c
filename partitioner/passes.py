"""The passes that take a lowered circuit to a schedule on physical qubits, in their order.

A pass is a function of a `Compilation`. It reads what earlier ones have set, and sets its own part.
The first three run once for each of the machines of `networks/series.py`, smallest first.
"""

import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from partitioner.asking import Answer, answers
from partitioner.circuit.layered import LayeredCircuit
from partitioner.circuit.segments import segments_of
from partitioner.communication.allocation import allocated
from partitioner.communication.insertion import schedule_of
from partitioner.communication.schedule import Schedule
from partitioner.communication.validation import spellings_of
from partitioner.errors import NoRoomError, real_number
from partitioner.networks.hardware import Hardware
from partitioner.networks.network import Network, sizes_of
from partitioner.networks.series import Step, series_to
from partitioner.placement import Method, Placement
from partitioner.routing.choosing import Request, best_routed, is_tight, placing_network
from partitioner.routing.pinning import pinned
from partitioner.routing.routed import Routed
from partitioner.scheduling.goal import Goal
from partitioner.scheduling.minimising import (
    Measured,
    Scheduled,
    measured,
    minimised,
    second_network,
)
from partitioner.scheduling.tuning import SCHEDULING
from partitioner.verification.equivalence import Equivalence, check_equivalence


@dataclass
class Compilation:
    """A request, and what the passes have made of it so far.

    Attributes:
        goal: The time or the error to minimise, or None for e-bits.
        step: The machine at hand, of the series that ends in `network`.
        answers: What the method says about each machine that is still to come.
        placements: Its candidates for this one.
        second: Its placement for a network that suits the goal better, if it gave one.
        fewest, best: The answer so far for e-bits, and that for the goal.
        is_changed: Whether this machine has changed the circuit of `fewest`.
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
    step: Step = field(init=False)
    answers: Iterator[Answer] = field(init=False)
    placements: Sequence[Placement] = ()
    second: Placement | None = None
    fewest: Scheduled | None = None
    best: Measured | None = None
    is_changed: bool = True
    placement: Placement = field(init=False)
    placed: LayeredCircuit = field(init=False)
    schedule: Schedule = field(init=False)
    rewrite: Equivalence = field(init=False)
    routed: Routed | None = None
    seconds: dict[str, float] = field(default_factory=lambda: defaultdict(float))


Pass = Callable[[Compilation], None]


def place(job: Compilation) -> None:
    """Ask the method, which may rewrite the circuit. For a goal, it may give a second placement."""
    job.placements, job.second = next(job.answers)


def insert_communication(job: Compilation) -> None:
    """Keep the fewest e-bits, of this machine's placements and of all smaller machines."""
    network = placing_network(job.step.network)
    offered = job.placements[:1] if job.network.chips else job.placements  # `route` has the rest
    found = [_realised(job, network, placement) for placement in offered]
    if found and network.qpu_qubits and max(network.qpu_qubits) >= job.circuit.qubits:
        found.append(_realised(job, network, _on_one_qpu(job.circuit, network)))
    old = job.fewest
    job.fewest = min([*found, *filter(None, [old])], key=lambda x: x.schedule.ebits, default=None)
    if job.fewest:
        job.is_changed = not (old and old.is_like(job.fewest))
        job.placed, job.placement, job.schedule = job.fewest


def _realised(job: Compilation, network: Network, placement: Placement) -> Scheduled:
    """If QPUs are too full to exchange qubits, no qubit moves."""
    try:
        placed = spellings_of(job.circuit, placement)[-1]
        return Scheduled(placed, placement, schedule_of(placed, network, placement))
    except NoRoomError:
        if not network.qpu_qubits:
            raise
    placement = pinned(job.circuit, network, placement, np.random.default_rng([job.seed, 7]))
    placed = spellings_of(job.circuit, placement)[-1]
    return Scheduled(placed, placement, schedule_of(placed, network, placement))


def _on_one_qpu(circuit: LayeredCircuit, network: Network) -> Placement:
    qpu = np.argmax(sizes_of(network))
    home = np.full((circuit.depth, circuit.qubits), qpu, np.int8)
    return Placement(home=home, site=np.full(len(circuit.gates), qpu, np.int8))


def minimise(job: Compilation) -> None:
    """Choose among the placements, and reorder the steps, for the least time or error.

    As measured on the circuit, it is no worse than the fewest e-bits, or any smaller machine.
    """
    if job.goal and job.fewest and not job.network.chips:
        step, earlier = job.step, job.best and job.best.scheduled
        goal = replace(job.goal, network=step.network)
        found = [job.fewest] if step.afresh or job.is_changed else []
        if step.afresh:
            request = (job.circuit, job.fewest, job.second, goal, job.seed, step.share, earlier)
            found.insert(0, minimised(*request))
        scored = [*filter(None, [job.best]), *(measured(one, goal) for one in found)]
        job.best = min(scored, key=lambda one: one.score)
        job.placed, job.placement, job.schedule = job.best.scheduled


def allocate_qubits(job: Compilation) -> None:
    job.schedule = allocated(job.schedule)


def route(job: Compilation) -> None:
    """On chips, choose among the placements by routing them, for whatever is minimised."""
    if job.network.chips:
        effort = real_number("routing_effort", getattr(job.method, "routing_effort", 1), 0, 10_000)
        request = Request(job.circuit, job.network, job.goal, job.hardware, job.seed, effort)
        job.placement, job.routed = best_routed(request, job.placements, job.second)
        job.placed, job.schedule = job.routed.unrouted.circuit, job.routed.schedule


def prove_rewrite(job: Compilation) -> None:
    job.rewrite = check_equivalence(spellings_of(job.circuit, job.placement))


ON_EACH_MACHINE: tuple[Pass, ...] = (place, insert_communication, minimise)
AT_THE_END: tuple[Pass, ...] = (allocate_qubits, route, prove_rewrite)


def run_passes(job: Compilation) -> float:
    """Return the time to report."""
    for _ in machines_solved(job):
        pass
    return finish(job)


def machines_solved(job: Compilation) -> Iterator[Network]:
    """Each machine of the series, when `job` has its answer and could be finished."""
    last = _with_second(job, Step(placing_network(job.network)), is_first=True)
    steps = _series(job)
    steps = [_with_second(job, step, step is steps[0]) for step in steps]
    job.answers = answers(job.method, job.circuit, steps, last, job.seed, bool(job.network.chips))
    for job.step in steps:
        _run(job, ON_EACH_MACHINE)
        if job.fewest:
            yield job.step.network


def finish(job: Compilation) -> float:
    """Return the time so far: the method's, any routing's, and with a goal the scheduling's."""
    _run(job, AT_THE_END)
    timed = [place, *[insert_communication, minimise] * bool(job.goal), *[route] * bool(job.routed)]
    return sum(job.seconds.get(one.__name__, 0.0) for one in timed)


def _run(job: Compilation, passes: Sequence[Pass]) -> None:
    for one in passes:
        started = time.perf_counter()
        one(job)
        job.seconds[one.__name__] += time.perf_counter() - started


def _series(job: Compilation) -> list[Step]:
    """A goal can use more room than e-bits can, for pairs that are made ahead."""
    circuit, network = job.circuit, job.network
    fits_one = max(network.qpu_qubits or [0]) >= circuit.qubits
    if fits_one and not job.goal:  # nothing beats no e-bits
        return [Step(network)]
    copies = (circuit.qubits + network.qpus) * (SCHEDULING.room_ahead if job.goal else 1)
    gates = np.bincount(segments_of(circuit).of_operand, minlength=1).max()
    return series_to(network, circuit.qubits, copies, int(gates))


def _with_second(job: Compilation, step: Step, is_first: bool) -> Step:
    """After the first step, smaller machines give placements that leave room for pairs."""
    if not job.goal or not step.afresh or is_tight(job.network):
        return step
    other = second_network(replace(job.goal, network=step.network))
    is_wanted = other.links != step.network.links or (is_first and not other.qpu_qubits)
    return step._replace(second=other) if is_wanted else step
