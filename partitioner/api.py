"""`partition`: lower, and then run the passes, or compile and check."""

from collections.abc import Iterable, Iterator
from copy import copy
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING, Any

from qiskit.circuit.library import QFTGate

from partitioner.anneal.method import Anneal
from partitioner.bounds import bound_on
from partitioner.circuit.layered import LayeredCircuit
from partitioner.compilers import Compiler, compiled, is_compiler
from partitioner.errors import InputError, whole_number
from partitioner.exact.method import Exact
from partitioner.input_warnings import idle_count, warn_of_barriers, warn_of_idle_qubits
from partitioner.lowering.lower import CircuitLike, as_layered
from partitioner.multilevel.methods import MultilevelFM
from partitioner.networks.hardware import Hardware, HardwareLike, hardware_of
from partitioner.networks.network import Limits, Network
from partitioner.networks.request import network_for
from partitioner.passes import Compilation, finish, machines_solved, run_passes
from partitioner.placement import Method, warm_up_circuit
from partitioner.result import PlacedResult, Result
from partitioner.rewriting.method import Resynth
from partitioner.routing.choosing import is_tight
from partitioner.scheduling.goal import Goal, checked_goal
from partitioner.timing.prices import prices_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_METHODS: dict[str, Method] = {
    "anneal": Anneal(),
    "resynth": Resynth(),
    "exact": Exact(),
    "fm": MultilevelFM(coarsening="none"),
    "mlfm_w": MultilevelFM(coarsening="window"),
    "mlfm_b": MultilevelFM(coarsening="block"),
    "mlfm_r": MultilevelFM(coarsening="recursive"),
}


def partition(
    circuit: CircuitLike | LayeredCircuit,
    qpus: int | Network = 4,
    method: str | Method | Compiler | None = None,
    seed: int = 0,
    *,
    capacity: int | Iterable[int] | None = None,
    network: str | None = None,
    comm_qubits: Limits = None,
    qpu_qubits: int | Iterable[int] | None = None,
    gates_per_copy: int | None = None,
    channels: int | None = None,
    hardware: HardwareLike | None = None,
    minimise: str = "ebits",
    drop_idle: bool = False,
    ignore_barriers: bool = False,
) -> Result:
    """Spread a circuit over QPUs and count the e-bits.

    Args:
        circuit: Anything that `lower` takes, which is lowered the `native` way; or what it gives.
        qpus: How many QPUs there are, or a `Network`. On one of chips, the circuit is routed too.
        method: "resynth", "anneal", "exact", "fm", "mlfm_w", "mlfm_b", "mlfm_r", or any object with
            the `Method` or the `Compiler` protocol. The default is "resynth", but "anneal" for what
            `lower` gives.
        seed: The source of every random choice.
        capacity: Data qubits on each QPU, as one number or one per QPU. The default is
            `qubits // qpus + 1`.
        network: How that many QPUs are linked: "all_to_all" (the default), "line", "ring", "grid"
            or "star".
        comm_qubits: Communication qubits on each QPU, likewise. The default is no limit.
        qpu_qubits: In place of `capacity` and `comm_qubits`, each QPU's qubits in all, likewise.
            Any of them may hold data or a copy at any time.
        gates_per_copy: The most two-qubit gates that one copy may serve. The default is no limit.
        channels: The pairs that every link can make at once. The default is the network's, or 1.
        hardware: "trapped_ions", "neutral_atoms", "superconducting", a file's path, or a
            `Hardware`. With it, the result has a duration and a fidelity.
        minimise: "ebits", or with hardware "time" or "error". For those, the method may be asked
            twice, and its answer is then scheduled.
        drop_idle, ignore_barriers: As for `lower`.

    Raises:
        InputError: The request is impossible.
        SkipError: The method cannot take it.
        PlacementError: The method's answer cannot be realised.
        VerificationError: The method compiled a circuit, and that is wrong.

    >>> from qiskit import QuantumCircuit
    >>> fan_out = QuantumCircuit(6)
    >>> _ = fan_out.h(0), fan_out.cx(0, range(1, 6))
    >>> partition(fan_out, qpus=2).ebits
    1
    """
    placer = resolve_method(default_method(circuit) if method is None else method)
    seed = checked_seed(seed)
    figures = hardware_for(hardware, qpus)
    checked_goal(minimise, figures is not None)
    layered = as_layered(circuit, drop_idle=drop_idle, ignore_barriers=ignore_barriers)
    idle = idle_count(layered)
    machine = network_for(
        *(layered.qubits, qpus, capacity, network, comm_qubits),
        qpu_qubits=qpu_qubits,
        gates_per_copy=gates_per_copy,
        channels=channels,
        idle=idle,
    )
    if capacity is None and qpu_qubits is None and not isinstance(qpus, Network):
        warn_of_idle_qubits(layered, machine.qpus)
    warn_of_barriers(layered, machine.qpus)
    warm_up(placer, machine, minimise)
    return solved(layered, machine, placer, seed, figures, minimise)


def solved(
    layered: LayeredCircuit,
    machine: Network,
    method: Any,
    seed: int,
    figures: Hardware | None,
    minimise: str,
) -> Result:
    """The rest of `partition`, once all is checked and the method is warm."""
    if is_compiler(method):
        return compiled(layered, machine, method, seed, figures, minimise)
    job = _job(layered, machine, method, seed, figures, minimise)
    return _result(job, run_passes(job), minimise)


def solved_in_turn(
    layered: LayeredCircuit,
    machine: Network,
    method: Method,
    seed: int,
    figures: Hardware | None,
    minimise: str,
) -> Iterator[Result]:
    """What `solved` gives for each machine of the series up to this one, in one search."""
    job = _job(layered, machine, method, seed, figures, minimise)
    for network in machines_solved(job):
        own = replace(job, network=network, seconds=copy(job.seconds))
        own.placed, own.placement, own.schedule = job.placed, job.placement, job.schedule
        yield _result(own, finish(own), minimise)


def _job(
    layered: LayeredCircuit,
    machine: Network,
    method: Method,
    seed: int,
    figures: Hardware | None,
    minimise: str,
) -> Compilation:
    goal = None
    if figures and minimise != "ebits":
        goal = Goal(minimise == "error", prices_of(figures, machine), machine, layered.qubits)
    return Compilation(layered, machine, method, seed, goal, figures)


def _result(job: Compilation, seconds: float, minimise: str) -> Result:
    layered, machine = job.circuit, job.network
    comm_qubits = job.routed.comm_qubits if job.routed else job.schedule.comm_qubits
    return PlacedResult(
        ebits=job.schedule.ebits,
        lower_bound=min(bound_on(circuit, machine) for circuit in {layered, job.placed}),
        peak_comm_qubits=max(comm_qubits),
        comm_qubits=comm_qubits,
        teleportations=job.schedule.teleportations,
        seconds=seconds,
        routing_seconds=job.seconds["route"] if job.routed else None,
        circuit=job.placed,
        input_circuit=layered,
        network=machine,
        placement=job.placement,
        hardware=job.hardware,
        minimise=minimise,
        _schedule=job.schedule,
        _routed=job.routed,
        _is_proved=job.rewrite.proved,
    )


def hardware_for(hardware: HardwareLike | None, network: object) -> Hardware | None:
    """Chips with figures of their own need no hardware. Whatever they leave out is then 0."""
    if hardware is not None:
        return hardware_of(hardware)
    return Hardware() if isinstance(network, Network) and network.has_figures else None


def default_method(circuit: object) -> str:
    """Whoever lowers a circuit first will expect a placement of that very circuit."""
    return "anneal" if isinstance(circuit, LayeredCircuit) else "resynth"


def warm_up(method: object, network: Network, minimise: str = "ebits") -> None:
    """Compile and import whatever placing on this network needs."""
    if hasattr(method, "warm_up"):
        method.warm_up()
    if hasattr(method, "warm_up_for_limits") and not (network.ideal and minimise == "ebits"):
        method.warm_up_for_limits()
    if network.chips and not is_compiler(method):
        _compile_routing(is_tight(network))
    elif minimise != "ebits" and not is_compiler(method):
        _compile_scheduling()


@cache
def _compile_routing(tight: bool) -> None:
    """Every two qubits of a QFT share a gate, so this takes SWAPs as well as pairs."""
    links, spare = [{"between": (0, 1), "ports": (0, 0)}], 1 if tight else 2
    chips = Network.from_chips([f"line {4 + spare}"] * 2, links, spare)
    solved(as_layered(QFTGate(6).definition), chips, MultilevelFM(), 0, Hardware(), "time")


@cache
def _compile_scheduling() -> None:
    solved(warm_up_circuit(), Network([2, 2]), Anneal(effort=0), 0, Hardware(), "error")


def checked_seed(seed: object) -> int:
    return whole_number("The seed", seed, 0, 2**63 - 1)


def resolve_method(method: Any) -> Any:
    """A `Method` or a `Compiler`."""
    if isinstance(method, str):
        if method not in _METHODS:
            raise InputError(f"Unknown method {method!r}: choose from {', '.join(_METHODS)}.")
        return _METHODS[method]
    can_run = callable(getattr(method, "place", None)) or is_compiler(method)
    if isinstance(method, type) or not can_run:
        raise InputError(
            f"A method is a name or an object with `place` or `compile`, not {method!r}."
        )
    return method


def draw_hypergraph(circuit: CircuitLike | LayeredCircuit, *, grouping: bool = True) -> "Figure":
    """A picture of the circuit's temporal hypergraph, with its gate groups."""
    from partitioner.drawing import hypergraph  # Matplotlib is slow to import

    return hypergraph.draw_hypergraph(as_layered(circuit), grouping)
