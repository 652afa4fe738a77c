"""A schedule as a `DistributedCircuit`."""

from functools import cached_property

from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction

from partitioner.circuit.layered import LayeredCircuit, input_numbers
from partitioner.compiled import Array
from partitioner.distributed.circuit import DistributedCircuit
from partitioner.distributed.layouts import widened
from partitioner.extraction.distributed import extract, parts_of
from partitioner.extraction.layout import Layout


class ExtractedCircuit(DistributedCircuit):
    """Timing needs only the instructions, so the Qiskit circuit is not built until it is read.

    `given` is the lowered input, of which the layout's circuit may be a rewrite.
    """

    def __init__(self, layout: Layout, order: Array | None, given: LayeredCircuit) -> None:
        self._layout, self._order = layout, order
        index = {slot: i for i, slot in enumerate(layout.slots)}
        self.qpu_of = tuple(slot.qpu for slot in layout.slots)
        self.initial_layout, self.final_layout = (
            widened(map(index.get, slots), *input_numbers(given))
            for slots in (layout.initial, layout.final)
        )
        self.details, self.seconds = {}, None

    @cached_property
    def circuit(self) -> QuantumCircuit:
        return extract(self._layout, True, self._order)

    def _parts(self) -> tuple[QuantumCircuit, list[CircuitInstruction]]:
        is_built = self._order is not None or "circuit" in vars(self)
        return super()._parts() if is_built else parts_of(self._layout)

    def _roles(self) -> list[str | None]:
        return ["comm" if slot.comm else "data" for slot in self._layout.slots]
