"""A schedule as a `DistributedCircuit`."""

from functools import cached_property

from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction

from partitioner.circuit.layered import LayeredCircuit, input_numbers
from partitioner.communication.schedule import Schedule
from partitioner.compiled import Array
from partitioner.distributed.circuit import DistributedCircuit
from partitioner.distributed.layouts import widened
from partitioner.extraction.distributed import extract, parts_of
from partitioner.extraction.layout import Layout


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
        self._source, self._order = (placed, schedule, layout), order
        self._slots = layout.slots
        index = {slot: i for i, slot in enumerate(self._slots)}
        self.qpu_of = tuple(slot.qpu for slot in self._slots)
        self.initial_layout, self.final_layout = (
            widened(map(index.get, slots), *input_numbers(given))
            for slots in (layout.initial, layout.final)
        )
        self.details, self.seconds = {}, None

    @cached_property
    def circuit(self) -> QuantumCircuit:
        return extract(*self._source, True, self._order)

    def _parts(self) -> tuple[QuantumCircuit, list[CircuitInstruction]]:
        is_built = self._order is not None or "circuit" in vars(self)
        return super()._parts() if is_built else parts_of(*self._source)

    def _roles(self) -> list[str | None]:
        return ["comm" if slot.comm else "data" for slot in self._slots]
