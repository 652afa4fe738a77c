"""The library's front door: lower, place, link."""

import time
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from operator import add
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from qiskit import QuantumCircuit

from partitioner.anneal.method import Anneal, compile_fitting
from partitioner.bounds import lower_bound
from partitioner.circuit.counting import two_qubit_gates
from partitioner.circuit.layered import LayeredCircuit
from partitioner.circuit.lowering import CircuitLike, lower
from partitioner.errors import InputError, InputWarning, VerificationError, whole_number
from partitioner.exact.method import Exact
from partitioner.extraction.distributed import extract
from partitioner.extraction.export import to_qasm
from partitioner.extraction.layout import Layout, lay_out
from partitioner.extraction.whole import without_wide_gates
from partitioner.linking.checking import spellings_of
from partitioner.linking.linking import link
from partitioner.linking.schedule import Schedule
from partitioner.multilevel.methods import MultilevelFM
from partitioner.networks.network import Limits, Network
from partitioner.networks.request import default_capacity, network_for
from partitioner.placement import Method, Placement
from partitioner.reading.files import read_distributed
from partitioner.reading.source import read_bytes
from partitioner.rewriting.method import Resynth
from partitioner.verification.rewrites import doubt_about
from partitioner.verification.verify import Verification, check
from partitioner.verification.wiring import Claims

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


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """A checked placement and what it costs.

    Attributes:
        ebits: The entangled pairs that the placement's links use.
        lower_bound: No placement of `circuit` or `input_circuit` has fewer. Another spelling of
            the circuit may.
        peak_comm_qubits: The most communication qubits that any one QPU holds at once.
        comm_qubits: The most that each QPU holds at once.
        teleportations: How often a qubit changes its home.
        seconds: The time from the lowered circuit to the placement.
        circuit: The circuit that was placed: `input_circuit`, unless the method rewrote that.
        rewrite: None if it did not, and otherwise "proved" or "unproved".
    """

    ebits: int
    lower_bound: int
    peak_comm_qubits: int
    comm_qubits: tuple[int, ...]
    teleportations: int
    seconds: float
    circuit: LayeredCircuit
    network: Network
    placement: Placement = field(repr=False)
    input_circuit: LayeredCircuit = field(repr=False)
    _schedule: Schedule = field(repr=False)
    _doubt: str | None = field(repr=False)  # why the rewrite is unproved

    @property
    def rewrite(self) -> str | None:
        if self.circuit is self.input_circuit:
            return None
        return "unproved" if self._doubt else "proved"

    @property
    def two_qubit_gates(self) -> int:
        """Those of `circuit`. A wide gate counts as its decomposition."""
        return two_qubit_gates(self.circuit)

    @property
    def initial_layout(self) -> list[str]:
        """Where each input qubit starts in the distributed circuit, such as "qpu1_data[3]"."""
        return list(map(str, self._layout.initial))

    @property
    def final_layout(self) -> list[str]:
        """Where each input qubit ends."""
        return list(map(str, self._layout.final))

    @property
    def physical_qubits(self) -> tuple[int, ...]:
        """What each QPU needs in all: its data qubits that are ever used, and `comm_qubits`."""
        return tuple(map(add, self._layout.data_qubits, self.comm_qubits))

    def to_circuit(self, *, decompose: bool = True) -> QuantumCircuit:
        """The distributed circuit: `epr`, local gates, measurements and feed-forward.

        Without `decompose`, links are blocks named `starting_process` and `ending_process`.
        Qiskit's transpiler panics on those, so call the circuit's `decompose` on them first.
        """
        return extract(self.circuit, self._schedule, self._layout, decompose)

    def to_qasm(self) -> str:
        """The distributed circuit as OpenQASM 3, with no angle rounded."""
        return to_qasm(self.circuit, self._schedule, self._layout)

    def verify(self, circuit: CircuitLike | None = None, *, seed: int = 0) -> Verification:
        """Prove that the distributed circuit does what the input does, at the reported cost.

        Args:
            circuit: The decomposed circuit to check, or the path of a file that holds what
                `to_qasm()` gave. The default is `to_circuit()`.
            seed: The source of the simulation's input state and outcomes.

        Raises:
            VerificationError: It does not, and the message names the first wrong instruction. Or
                the method's rewrite cannot be proved.
            InputError: The file cannot be read.
        """
        if isinstance(circuit, str | PathLike):
            circuit = read_distributed(Path(circuit), read_bytes(Path(circuit)))
        layouts = (self.initial_layout, self.final_layout)
        claims = Claims(self.network, self.ebits, self.comm_qubits, *layouts)
        distributed = self.to_circuit() if circuit is None else circuit
        verification = check(distributed, self.circuit, self.input_circuit, claims, seed)
        if self._doubt:
            raise VerificationError(
                f"The rewrite cannot be proved equal to the input: {self._doubt}."
            )
        return verification

    def draw(self) -> "Figure":
        """A picture of the qubits and their links, QPU by QPU, over time."""
        from partitioner.drawing.placement import draw_placement  # Matplotlib is slow to import

        return draw_placement(self.circuit, self.placement, self._schedule, self._layout)

    @cached_property
    def _layout(self) -> Layout:
        return lay_out(self.circuit, self._schedule)


def partition(
    circuit: CircuitLike | LayeredCircuit,
    qpus: int | Network = 4,
    method: str | Method | None = None,
    seed: int = 0,
    *,
    capacity: int | Iterable[int] | None = None,
    network: str | None = None,
    comm_qubits: Limits = None,
) -> Result:
    """Spread a circuit over QPUs and count the e-bits.

    Args:
        circuit: A Qiskit or pytket circuit or a file's path, which is lowered the `native` way; or
            what `lower` gives.
        qpus: How many QPUs there are, or a `Network`.
        method: "resynth", "anneal", "exact", "fm", "mlfm_w", "mlfm_b", "mlfm_r", or any object with
            the `Method` protocol. The default is "resynth", but "anneal" for what `lower` gives.
        seed: The source of every random choice.
        capacity: Data qubits on each QPU, as one number or one per QPU. The default is
            `qubits // qpus + 1`.
        network: How that many QPUs are linked: "all_to_all" (the default), "line", "ring", "grid"
            or "star".
        comm_qubits: Communication qubits on each QPU, likewise. The default is no limit.

    Raises:
        InputError: The request is impossible.
        SkipError: The method cannot take it.
        PlacementError: The method's answer cannot be realised.

    >>> from qiskit import QuantumCircuit
    >>> fan_out = QuantumCircuit(6)
    >>> _ = fan_out.h(0), fan_out.cx(0, range(1, 6))
    >>> partition(fan_out, qpus=2).ebits
    1
    """
    placer = resolve_method(default_method(circuit) if method is None else method)
    seed = checked_seed(seed)
    layered = _layered(circuit)
    machine = network_for(layered.qubits, qpus, capacity, network, comm_qubits)
    if capacity is None and not isinstance(qpus, Network):
        warn_of_idle_qubits(layered, machine.qpus)
    warm_up(placer, machine)
    started = time.perf_counter()
    placement = placer.place(layered, machine, seed)
    seconds = time.perf_counter() - started
    spellings = spellings_of(layered, placement)
    schedule = link(spellings[-1], machine, placement)
    return Result(
        ebits=schedule.ebits,
        lower_bound=min(lower_bound(placed, machine) for placed in {layered, spellings[-1]}),
        peak_comm_qubits=max(schedule.comm_qubits),
        comm_qubits=schedule.comm_qubits,
        teleportations=schedule.teleportations,
        seconds=seconds,
        circuit=spellings[-1],
        input_circuit=layered,
        network=machine,
        placement=placement,
        _schedule=schedule,
        _doubt=doubt_about(spellings),
    )


def default_method(circuit: object) -> str:
    """Whoever lowers a circuit first will expect a placement of that very circuit."""
    return "anneal" if isinstance(circuit, LayeredCircuit) else "resynth"


def warn_of_idle_qubits(circuit: LayeredCircuit, qpus: int, name: str | None = None) -> None:
    """To be called when the capacity is the default, which counts qubits that do nothing too."""
    operands = circuit.operations.qubits
    busy = int(np.count_nonzero(np.bincount(operands[operands >= 0])))
    needed, given = default_capacity(busy, qpus), default_capacity(circuit.qubits, qpus)
    if busy and qpus > 1 and needed < given:
        owner = f" of {name}" if name else ""
        warnings.warn(
            f"{circuit.qubits - busy} of the {circuit.qubits} qubits{owner} are idle, and inflate "
            f"the default capacity from {needed} to {given}, so the count may be too low. "
            "Remove them from the circuit, or set the capacity.",
            InputWarning,
            stacklevel=3,
        )


def warm_up(method: object, network: Network) -> None:
    """Compile and import whatever placing on this network needs."""
    if hasattr(method, "warm_up"):
        method.warm_up()
    if isinstance(method, Anneal | Exact) and not network.ideal:
        compile_fitting()


def checked_seed(seed: object) -> int:
    return whole_number("The seed", seed, 0, 2**63 - 1)


def resolve_method(method: Any) -> Method:
    if isinstance(method, str):
        if method not in _METHODS:
            raise InputError(f"Unknown method {method!r}: choose from {', '.join(_METHODS)}.")
        return _METHODS[method]
    if isinstance(method, type) or not callable(getattr(method, "place", None)):
        raise InputError(f"A method is a name or an object with `place`, not {method!r}.")
    return method


def draw_hypergraph(circuit: CircuitLike | LayeredCircuit, *, grouping: bool = True) -> "Figure":
    """A picture of the circuit's temporal hypergraph, with its gate groups."""
    from partitioner.drawing import hypergraph  # Matplotlib is slow to import

    return hypergraph.draw_hypergraph(_layered(circuit), grouping)


def _layered(circuit: CircuitLike | LayeredCircuit) -> LayeredCircuit:
    return without_wide_gates(circuit) if isinstance(circuit, LayeredCircuit) else lower(circuit)
