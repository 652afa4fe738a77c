"""What `partition` returns: the figures, and the circuit, files and pictures behind them."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from operator import add
from os import PathLike
from typing import TYPE_CHECKING, Any

from qiskit import QuantumCircuit

from partitioner.checking.verdict import Check
from partitioner.circuit.counting import two_qubit_gates
from partitioner.circuit.layered import LayeredCircuit
from partitioner.communication.allocation import allocated
from partitioner.communication.insertion import schedule_of
from partitioner.communication.schedule import Schedule
from partitioner.communication.validation import spellings_of
from partitioner.compiled import Array
from partitioner.distributed.circuit import DistributedCircuit
from partitioner.errors import InputError, flag
from partitioner.extraction.distributed import ExtractedCircuit, extract
from partitioner.extraction.export import to_qasm
from partitioner.extraction.layout import Allocation, Layout, lay_out
from partitioner.extraction.programs import programs_of
from partitioner.lowering.lower import CircuitLike
from partitioner.native.circuit import check_native
from partitioner.networks.hardware import Hardware, HardwareLike
from partitioner.networks.network import Network, changed
from partitioner.placement import Placement
from partitioner.reading.files import content_of, read_distributed
from partitioner.routing.native import in_native_gates
from partitioner.routing.routed import Routed
from partitioner.timing.figures import Timing, fidelity_of, timing_of
from partitioner.timing.operations import table_on_one_qpu
from partitioner.timing.timeline import Timeline, timeline_of
from partitioner.verification.programs import check_programs
from partitioner.verification.verify import Stages, Verification, verify, verify_routed
from partitioner.verification.wiring import Claims

if TYPE_CHECKING:
    from matplotlib.figure import Figure

NO_PROGRAMS = "Each QPU's program is made from a placement, and this method compiles a circuit."
NO_PLACEMENT = "This method compiles a circuit, so there is no placement to draw."
_STEPS = Hardware(dict.fromkeys(("one_qubit", "two_qubit", "measure", "reset", "pair"), 1))


@dataclass(frozen=True, eq=False, kw_only=True)
class Result(ABC):
    """A method's distributed circuit and what it costs.

    Attributes:
        ebits: The entangled pairs that it uses.
        lower_bound: No placement of `circuit` or `input_circuit` has fewer. Another spelling of
            the circuit may.
        peak_comm_qubits: The most communication qubits that any one QPU holds at once.
        comm_qubits: The most that each QPU holds at once. Where no qubit has a lasting role, on a
            chip or with `qpu_qubits`, those used beyond the input qubits it starts or ends with.
        teleportations: How often a qubit changes its home. None if the method compiled.
        seconds: The time from the lowered circuit to the placement, and to its schedule if time or
            error was minimised. Or the time that compiling took.
        routing_seconds: The part of `seconds` that routing took, or None if there was none.
        circuit: The circuit that was placed: `input_circuit`, unless the method rewrote that.
        placement: None if the method compiled.
        check: The verdict on a compiled circuit. None if the method placed.
        hardware, minimise: As `partition` was given them.
        duration_seconds, fidelity: Those of `timing()`, or None without hardware.
    """

    ebits: int
    lower_bound: int
    peak_comm_qubits: int
    comm_qubits: tuple[int, ...]
    teleportations: int | None = None
    seconds: float
    routing_seconds: float | None = field(default=None, repr=False)
    circuit: LayeredCircuit
    network: Network
    placement: Placement | Any = field(default=None, repr=False)  # so that callers need no `if`
    check: Check | None = field(default=None, repr=False)
    input_circuit: LayeredCircuit = field(repr=False)
    hardware: Hardware | None = field(default=None, repr=False)
    minimise: str = field(default="ebits", repr=False)

    @property
    @abstractmethod
    def distributed(self) -> DistributedCircuit:
        """The circuit with its QPUs and its layouts, which have None for dropped idle qubits."""

    @property
    @abstractmethod
    def details(self) -> Mapping[str, Any]:
        """Whatever else the method reported."""

    @property
    def rewrite(self) -> str | None:
        """None unless `circuit` is a rewrite, and then "proved" or "unproved"."""
        return None

    @property
    def two_qubit_gates(self) -> int:
        """Those of `circuit`. A wide gate counts as its decomposition."""
        return two_qubit_gates(self.circuit)

    @cached_property
    def swaps(self) -> int | None:
        """The SWAPs of the distributed circuit. None unless the network has chips."""
        return self.distributed.swaps if self.network.chips else None

    @cached_property
    def two_qubit_depth(self) -> int | None:
        """Likewise its layers of two-qubit gates, in which a SWAP and a pair each count as one."""
        return self.distributed.two_qubit_depth if self.network.chips else None

    @property
    def kept_qubits(self) -> tuple[int, ...]:
        """The input's qubits that the layouts are about: all, unless idle ones were dropped."""
        return self.input_circuit.kept_qubits or tuple(range(self.input_circuit.qubits))

    @property
    @abstractmethod
    def initial_layout(self) -> list[str | Any]:
        """Where each input qubit starts, as `to_qasm()` names it, such as "qpu1_data[3]"."""

    @property
    @abstractmethod
    def final_layout(self) -> list[str | Any] | Any:
        """Where each ends. None if a compiler did not say, and the check could not find out."""

    @property
    @abstractmethod
    def physical_qubits(self) -> tuple[int, ...]:
        """What each QPU needs in all: its data qubits that are ever used, and `comm_qubits`."""

    @property
    def duration_seconds(self) -> float | None:
        return self._own_timeline.duration if self.hardware else None

    @property
    def fidelity(self) -> float | None:
        return fidelity_of(self._own_timeline) if self.hardware else None

    def timing(self, hardware: HardwareLike | None = None) -> Timing:
        """The duration and the fidelity in detail, on its own hardware or on any other."""
        timeline = self._timeline(hardware)
        whole = timeline_of(table_on_one_qpu(self.input_circuit), timeline.prices)
        return timing_of(timeline, undistributed=timing_of(whole))

    @abstractmethod
    def to_circuit(self, *, decompose: bool = True, native: bool = False) -> QuantumCircuit:
        """The distributed circuit: `epr`, local gates, measurements and feed-forward.

        Without `decompose`, a placement's copies use blocks named `starting_process` and
        `ending_process`. Qiskit's transpiler panics on those, so call the circuit's `decompose` on
        them first. A routed circuit has no such blocks.

        With `native`, here and in the two below, it is in the native gates of each QPU's chip.

        Raises:
            InputError: Those are asked for, and are not known.
        """

    @abstractmethod
    def to_qasm(self, *, native: bool = False) -> str:
        """The distributed circuit as OpenQASM 3, with no angle rounded.

        Raises:
            InputError: An unbound angle has something that OpenQASM's cannot, as a complex number.
        """

    @abstractmethod
    def verify(self, circuit: CircuitLike | None = None, *, seed: int = 0) -> Verification:
        """Show that the distributed circuit, or a copy of it, does what the input does.

        Raises:
            VerificationError: It does not, or that cannot be shown.
        """

    def to_programs(self, *, native: bool = False) -> dict[str, str]:
        """The text of `qpu0.qasm`, `qpu1.qasm`, … and `timeline.json`, by those names.

        Without hardware, the timeline is in steps, of which each operation takes one.

        Raises:
            VerificationError: Run together, the programs would not do what `to_qasm()` does.
            InputError: The method compiled.
        """
        raise InputError(NO_PROGRAMS)

    def draw(self) -> "Figure":
        """A picture of the qubits and their copies, QPU by QPU and layer by layer.

        It shows the placement as it is before any scheduling for time or error.

        Raises:
            InputError: The method compiled.
        """
        raise InputError(NO_PLACEMENT)

    def draw_device(self) -> "Figure":
        """A picture of the chips, with the first layout and how busy each coupler and link is.

        Raises:
            InputError: The network has no chips.
        """
        from partitioner.drawing.device import draw_device  # Matplotlib is slow to import

        return draw_device(self.distributed, self.network)

    def draw_timeline(self, hardware: HardwareLike | None = None) -> "Figure":
        """A picture of when the QPUs and the links work, on its own hardware or on any other."""
        return self._timed._drawn(self._timeline(hardware))

    def _timeline(self, hardware: HardwareLike | None) -> Timeline:
        if hardware is not None:
            return self._timed._timeline(hardware, self.network)
        if self.hardware is None:
            raise InputError("There is no hardware to time it on: give one here or to `partition`.")
        return self._own_timeline

    @cached_property
    def _own_timeline(self) -> Timeline:
        return self._timeline(self.hardware)

    @property
    def _timed(self) -> DistributedCircuit:
        return self.distributed


@dataclass(frozen=True, eq=False, kw_only=True)
class PlacedResult(Result):
    """That of a method that places. Its circuit is built only when it is asked for."""

    teleportations: int
    placement: Placement = field(repr=False)
    _schedule: Schedule = field(repr=False)
    _routed: Routed | None = field(default=None, repr=False)
    _is_proved: bool = field(repr=False)

    @cached_property
    def distributed(self) -> DistributedCircuit:
        return ExtractedCircuit(self._layout, self._order, self.input_circuit)

    @property
    def details(self) -> Mapping[str, Any]:
        return self.placement.details

    @property
    def rewrite(self) -> str | None:
        if self.circuit is self.input_circuit:
            return None
        return "proved" if self._is_proved else "unproved"

    @property
    def initial_layout(self) -> list[str]:
        return list(map(str, self._layout.initial))

    @property
    def final_layout(self) -> list[str]:
        return list(map(str, self._layout.final))

    @property
    def physical_qubits(self) -> tuple[int, ...]:
        if self._routed:
            return self._routed.physical_qubits
        return tuple(map(add, self._unrouted.data_qubits, self.comm_qubits))

    def to_circuit(self, *, decompose: bool = True, native: bool = False) -> QuantumCircuit:
        order = self._order if decompose else None
        return extract(self._written(native), decompose, order)

    def to_qasm(self, *, native: bool = False) -> str:
        return to_qasm(self._written(native), self._order, self.kept_qubits)

    def to_programs(self, *, native: bool = False) -> dict[str, str]:
        layout = self._written(native)
        text = to_qasm(layout, None, self.kept_qubits)
        if native:
            timed = ExtractedCircuit(layout, None, self.input_circuit)
            timeline = timed._timeline(self.hardware or _STEPS, self.network)
        else:
            timeline = self._timeline(None if self.hardware else _STEPS)
        files = programs_of(text, layout, timeline, "seconds" if self.hardware else "steps")
        programs = [program for name, program in files.items() if name.endswith(".qasm")]
        whole = text if self._order is None else self.to_qasm()
        check_programs(whole, programs, self.circuit.clbits)
        return files

    def verify(self, circuit: CircuitLike | None = None, *, seed: int = 0) -> Verification:
        """Prove that the distributed circuit does what the input does, at the reported cost.

        Args:
            circuit: The decomposed circuit to check, or what `to_qasm()` gave, or the path of a
                file that holds that. The default is `to_circuit()`.
            seed: The source of the simulation's input state and outcomes.

        Raises:
            VerificationError: It does not, and the message names the first wrong instruction. Or
                the method's rewrite, or the lowering, cannot be shown to equal the input.
            InputError: The file cannot be read.
        """
        if isinstance(circuit, str | PathLike):
            circuit = read_distributed(*content_of(circuit))
        layouts = (self.initial_layout, self.final_layout)
        claims = Claims(self.network, self.ebits, self.comm_qubits, *layouts)
        distributed = self.to_circuit() if circuit is None else circuit
        spellings = spellings_of(self.input_circuit, self.placement)
        if spellings[-1] is not self.circuit:
            spellings.append(self.circuit)
        if not self._routed:
            return verify(distributed, spellings, claims, seed)
        before = self._unrouted
        layouts = ([*map(str, before.initial)], [*map(str, before.final)])
        ideal = Network([max(size, 1) for size in before.data_qubits], self.network.links)
        ideal = changed(ideal, gates_per_copy=self.network.gates_per_copy)
        its_claims = Claims(ideal, self.ebits, self._schedule.comm_qubits, *layouts)
        stages = Stages(partial(extract, before, True), self.to_circuit, its_claims)
        return verify_routed(distributed, stages, spellings, claims, seed)

    def draw(self) -> "Figure":
        from partitioner.drawing.placement import draw_placement  # Matplotlib is slow to import

        if self._routed:
            return draw_placement(self.placement, self._unrouted)
        schedule = self._schedule
        if self.minimise != "ebits":  # and so it is no longer in the placement's order
            schedule = schedule_of(self.circuit, self.network, self.placement)
        layout = lay_out(self.circuit, allocated(schedule.with_roles or schedule))
        in_all = int(schedule.pool_sizes.max()) if schedule.has_one_pool else None
        return draw_placement(self.placement, layout, in_all)

    @property
    def _timed(self) -> DistributedCircuit:
        """In the schedule's order, from whose timeline the written order follows."""
        return ExtractedCircuit(self._layout, None, self.input_circuit)

    @property
    def _order(self) -> Array | None:
        is_sorted = self.minimise != "ebits" and not self._routed  # a route has its own order
        return self._own_timeline.order if is_sorted else None

    def _written(self, native: bool) -> Allocation:
        if not flag("native", native):
            return self._layout
        check_native(self.network)
        assert self._routed
        return in_native_gates(self._routed, self.network)

    @property
    def _layout(self) -> Allocation:
        return self._routed or self._unrouted

    @cached_property
    def _unrouted(self) -> Layout:
        return self._routed.unrouted if self._routed else lay_out(self.circuit, self._schedule)
