"""A circuit whose qubits are on several QPUs."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction

from partitioner.distributed import layouts
from partitioner.distributed.counting import depth_of, gates_between, uses_of
from partitioner.distributed.registers import qpu_named, qpus_by_name, roles_of
from partitioner.distributed.writing import to_qasm
from partitioner.errors import InputError, whole_number
from partitioner.lowering.expansion import check_width, refusing_bad_definitions
from partitioner.native.circuit import native_circuit
from partitioner.networks.checks import MAX_QPUS
from partitioner.networks.hardware import HardwareLike, hardware_of
from partitioner.networks.network import Network
from partitioner.reading.files import check_u_phase, content_of
from partitioner.reading.qasm.reader import read_distributed_qasm
from partitioner.reading.qpy_files import MAGIC
from partitioner.reading.source import Source, load_source
from partitioner.text_files import located
from partitioner.timing.figures import Timing, timing_of
from partitioner.timing.operations import PAIR, table_of
from partitioner.timing.prices import prices_of
from partitioner.timing.timeline import Timeline, timeline_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class DistributedCircuit:
    """A Qiskit circuit over several QPUs, in which a gate named `epr` makes a Bell pair.

    Its figures follow from the circuit alone, and are worked out when they are asked for. They say
    nothing of whether it is right: `check` does.

    Args:
        circuit: The circuit, in any gates. It is not copied.
        qpu_of: The QPU of each of its qubits. By default a register `qpuN` or `qpuN_…` is on QPU N.
        initial_layout: The index of the qubit on which each input qubit starts. None stands for an
            idle one that was left out.
        final_layout: Likewise where each ends, or None if that is not known.
        details: Anything that its compiler wants stored with it, as values that JSON can hold.
        seconds: The time that compiling took, to be reported in place of the measured one.

    >>> from qiskit.circuit import Gate
    >>> circuit = QuantumCircuit(4)
    >>> _ = circuit.append(Gate("epr", 2, []), [1, 2])
    >>> pair = DistributedCircuit(circuit, qpu_of=[0, 0, 1, 1], initial_layout=[0])
    >>> pair.ebits, pair.physical_qubits, pair.comm_qubits
    (1, (2, 1), (1, 1))
    """

    _origin: tuple[Source, Sequence[int]] | None = None  # a file, and each instruction's line

    def __init__(
        self,
        circuit: QuantumCircuit,
        *,
        qpu_of: Iterable[int] | None = None,
        initial_layout: Iterable[int | None],
        final_layout: Iterable[int | None] | None = None,
        details: Mapping[str, Any] | None = None,
        seconds: float | None = None,
    ) -> None:
        self.circuit = _checked_circuit(circuit)
        self.qpu_of = _checked_qpus(circuit, qpu_of)
        qubits = circuit.num_qubits
        self.initial_layout = layouts.checked_layout("initial_layout", initial_layout, qubits)
        self.final_layout: layouts.Layout | None = None
        if final_layout is not None:
            self.final_layout = layouts.checked_layout("final_layout", final_layout, qubits)
            layouts.check_matching(self.initial_layout, self.final_layout)
        if not isinstance(details, Mapping | None):
            raise InputError(f"`details` must be a dict, not {type(details).__name__}.")
        self.details, self.seconds = dict(details or {}), _checked_seconds(seconds)

    @staticmethod
    def from_file(path: str | PathLike[str], *, u_phase: str | None = None) -> "DistributedCircuit":
        """Read OpenQASM 2 or 3, from a file or from a string. `u_phase` is as for `lower`.

        A register `qpuN` or `qpuN_…` is on QPU N. Each input qubit has a comment such as
        `// Input qubit 0 starts on qpu0[0] and ends on qpu1[2].`. The ends may be left out.
        """
        check_u_phase(u_phase)
        if not isinstance(path, str | PathLike):
            raise InputError(f"Expected OpenQASM or a file's path, not {type(path).__name__}.")
        return from_bytes(*content_of(path), u_phase)

    def __repr__(self) -> str:
        return f"<DistributedCircuit: {len(self.qpu_of)} qubits on {self.qpus} QPUs>"

    @property
    def qpus(self) -> int:
        """One more than the highest QPU that has a qubit."""
        return max(self.qpu_of) + 1

    @property
    def ebits(self) -> int:
        """The `epr` gates between two QPUs, in definitions, loops and every branch too."""
        pairs = uses_of(self.circuit).pairs
        return sum(count for (a, b), count in pairs.items() if self.qpu_of[a] != self.qpu_of[b])

    @property
    def physical_qubits(self) -> tuple[int, ...]:
        """For each QPU, its qubits that hold an input qubit or on which anything acts."""
        return self._per_qpu(self._used())

    @property
    def comm_qubits(self) -> tuple[int, ...]:
        """For each QPU, its physical qubits beyond the input qubits that it starts or ends with.

        If it uses more of a register `qpuN_data` than that, they are those beyond these.
        """
        used, roles = self._used(), roles_of(self.circuit, self.qpu_of)
        named = [qubit for qubit in used if roles[qubit] == "data"]
        groups = (used, named, self.initial_layout, self.final_layout or ())
        counts = zip(*map(self._per_qpu, groups), strict=True)
        return tuple(physical - max(data) for physical, *data in counts)

    @property
    def depth(self) -> int:
        """Its layers, once definitions and blocks are opened. A pair or a wide gate takes one."""
        return depth_of(self.circuit)

    @property
    def two_qubit_depth(self) -> int:
        """Likewise its layers of gates on several qubits. A `swap` and an `epr` each take one."""
        return depth_of(self.circuit, fewest_qubits=2)

    @property
    def swaps(self) -> int:
        """Its `swap` gates, in definitions, loops and every branch too."""
        gates = gates_between(self.circuit)
        return sum(count for (name, _, _), count in gates.items() if name == "swap")

    def timing(self, hardware: HardwareLike, network: Network | None = None) -> Timing:
        """Its duration and fidelity. A network gives any figures of its links and chips."""
        return timing_of(self._timeline(hardware, network))

    def draw_timeline(self, hardware: HardwareLike, network: Network | None = None) -> "Figure":
        """A picture of when the QPUs and the links work."""
        return self._drawn(self._timeline(hardware, network))

    def to_qasm(self) -> str:
        """OpenQASM 3 that `from_file` reads back, with no angle rounded.

        Definitions and loops are written out. Unless the registers already name their QPUs, each
        QPU's qubits become one register, `qpuN`.

        Raises:
            InputError: It has something that a file cannot, such as an opaque gate or a `while`.
        """
        return to_qasm(self.circuit, self.qpu_of, self.initial_layout, self.final_layout)

    def to_native(self, network: Network) -> "DistributedCircuit":
        """The same circuit, with the same qubits and layouts, in the native gates of its chips.

        An `epr` stays whole. No qubit is moved, and no rotation is left out.

        Raises:
            InputError: A chip's native gates are not known, or a gate is not on a coupler.
        """
        return DistributedCircuit(
            native_circuit(self.circuit, self.qpu_of, network),
            qpu_of=self.qpu_of,
            initial_layout=self.initial_layout,
            final_layout=self.final_layout,
            details=self.details,
            seconds=self.seconds,
        )

    def where(self, position: int) -> str:
        """How a message names the instruction `circuit.data[position]`: by its line, in a file."""
        source, lines = self._origin or (None, ())
        if source is None or len(lines) != len(self.circuit.data) or not lines[position]:
            return f"instruction {position}"
        path, line = source.origin(lines[position])
        return f"line {line}" if path == source.origin(None)[0] else f"line {line} of {path.name}"

    def name_of(self, qubit: int) -> str:
        """How a message names a qubit, such as "qpu1[3]"."""
        found = self.circuit.find_bit(self.circuit.qubits[qubit]).registers
        return f"{found[0][0].name}[{found[0][1]}]" if found else f"qubit {qubit}"

    def _used(self) -> set[int]:
        inputs = {*self.initial_layout, *(self.final_layout or ())}
        return uses_of(self.circuit).qubits | {qubit for qubit in inputs if qubit is not None}

    def _per_qpu(self, qubits: Iterable[int | None]) -> tuple[int, ...]:
        counts = Counter(self.qpu_of[qubit] for qubit in qubits if qubit is not None)
        return tuple(counts[qpu] for qpu in range(self.qpus))

    def _parts(self) -> tuple[QuantumCircuit, list[CircuitInstruction]]:
        """A circuit that has its qubits and bits, and its instructions."""
        return self.circuit, list(self.circuit.data)

    def _roles(self) -> list[str | None]:
        return roles_of(self.circuit, self.qpu_of)

    def _timeline(self, hardware: HardwareLike, network: Network | None) -> Timeline:
        network = Network([1] * self.qpus) if network is None else network
        if not isinstance(network, Network):
            raise InputError(f"`network` must be a Network, not {type(network).__name__}.")
        if network.qpus < self.qpus:
            raise InputError(f"The circuit has {self.qpus} QPUs, but the network {network.qpus}.")
        prices = prices_of(hardware_of(hardware), network)
        with refusing_bad_definitions():
            return timeline_of(table_of(*self._parts(), self.qpu_of), prices)

    def _drawn(self, timeline: Timeline) -> "Figure":
        from partitioner.drawing.timeline import draw_timeline  # Matplotlib is slow to import

        inputs, roles, table = set(self.initial_layout), self._roles(), timeline.table
        halves = table.wire[table.start[:-1][table.kind == PAIR, None] + [0, 1]].ravel().tolist()
        keeps_roles = inputs.isdisjoint(halves) and inputs.issuperset(self.final_layout or ())
        if not keeps_roles and {"data", "comm"}.isdisjoint(roles):
            return draw_timeline(timeline, None)
        is_comm = [
            role == "comm" or (role != "data" and qubit not in inputs)
            for qubit, role in enumerate(roles)
        ]
        return draw_timeline(timeline, is_comm)


def from_bytes(
    name: Path, data: bytes, u_phase: str | None = None, alone: bool = False
) -> DistributedCircuit:
    """What `from_file` makes of that content. A file that stands `alone` includes no other."""
    if data.startswith(MAGIC):
        raise located(name, None, "QPY holds no layouts: write the circuit as OpenQASM")
    source = load_source(name, data, with_comments=True, alone=alone)
    if not source.text.strip():
        raise located(name, None, "the file holds no circuit")
    comments = layouts.layout_comments(source)
    circuit, lines = read_distributed_qasm(source, u_phase, qpu_named)
    initial, *final = layouts.layouts_from(comments, circuit)
    read = DistributedCircuit(
        circuit, initial_layout=initial, final_layout=final[0] if final else None
    )
    source.text, source.files = "", None
    read._origin = source, lines
    return read


def _checked_circuit(circuit: object) -> QuantumCircuit:
    if not isinstance(circuit, QuantumCircuit):
        advice = ": read a file with `from_file`" if isinstance(circuit, str | PathLike) else ""
        raise InputError(f"Expected a Qiskit circuit, not {type(circuit).__name__}{advice}.")
    if not circuit.num_qubits:
        raise InputError("The circuit has no qubits.")
    check_width(circuit)
    return circuit


def _checked_qpus(circuit: QuantumCircuit, given: object) -> tuple[int, ...]:
    qpus = qpus_by_name(circuit) if given is None else layouts.as_list("qpu_of", given)
    if len(qpus) != circuit.num_qubits:
        raise InputError(f"`qpu_of` has {len(qpus)} entries for {circuit.num_qubits} qubits.")
    return tuple(
        whole_number(f"The QPU of qubit {i}", qpu, 0, MAX_QPUS - 1) for i, qpu in enumerate(qpus)
    )


def _checked_seconds(seconds: Any) -> float | None:
    if seconds is None:
        return None
    if (
        not isinstance(seconds, Real)
        or isinstance(seconds, bool)
        or not 0 <= float(seconds) < math.inf
    ):
        raise InputError(f"`seconds` must be a finite number of at least 0, not {seconds!r}.")
    return float(seconds)
