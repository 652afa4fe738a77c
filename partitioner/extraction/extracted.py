"""A schedule as a `DistributedCircuit`."""

from functools import cached_property

from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction

from partitioner.circuit.layered import LayeredCircuit
from partitioner.communication.schedule import Schedule
from partitioner.compiled import Array
from partitioner.distributed.circuit import DistributedCircuit
from partitioner.distributed.layouts import widened
from partitioner.extraction.distributed import extract, parts_of
from partitioner.extraction.layout import Layout
from partitioner.extraction.slots import Slot


class ExtractedCircuit(DistributedCircuit):
    """Timing needs only the instructions, so the Qiskit circuit is not built until it is read.

    `given` is the lowered input, of which `placed` may be a rewrite.
    """

    def __init__(
        self,
        placed: LayeredCircuit,
        schedule: Schedule,
        layout: Layout,
        order: Array | None,
        given: LayeredCircuit,
    ) -> None:
        self._plan, self._order = (placed, schedule, layout), order
        self._slots = [
            Slot(qpu, comm, i)
            for qpu, sizes in enumerate(zip(layout.data_qubits, schedule.comm_qubits, strict=True))
            for comm, size in zip((False, True), sizes, strict=True)
            for i in range(size)
        ]
        index = {slot: i for i, slot in enumerate(self._slots)}
        self.qpu_of = tuple(slot.qpu for slot in self._slots)
        self.initial_layout, self.final_layout = (
            widened(map(index.get, slots), *input_numbers(given))
            for slots in (layout.initial, layout.final)
        )
        self.details, self.seconds = {}, None

    @cached_property
    def circuit(self) -> QuantumCircuit:
        return extract(*self._plan, True, self._order)

    def _parts(self) -> tuple[QuantumCircuit, list[CircuitInstruction]]:
        is_built = self._order is not None or "circuit" in vars(self)
        return super()._parts() if is_built else parts_of(*self._plan)

    def _roles(self) -> list[str | None]:
        return ["comm" if slot.comm else "data" for slot in self._slots]


def input_numbers(circuit: LayeredCircuit) -> tuple[tuple[int, ...], int]:
    """The number that each of its qubits has in the input, and how many the input has."""
    kept = circuit.kept_qubits or tuple(range(circuit.qubits))
    return kept, max(kept[-1] + 1, 0 if circuit.source is None else circuit.source.num_qubits)
