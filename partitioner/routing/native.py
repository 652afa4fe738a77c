"""A routed circuit in its chips' native gates."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from qiskit.circuit import CircuitInstruction

from partitioner.extraction.distributed import Parts, extract, parts_of
from partitioner.extraction.layout import Allocation
from partitioner.native.circuit import native_circuit
from partitioner.networks.network import Network
from partitioner.routing.routed import Routed, only_if


@dataclass(frozen=True)
class Native(Allocation):
    routed: Routed
    network: Network


def in_native_gates(routed: Routed, network: Network) -> Native:
    places = (routed.initial, routed.final, routed.slots)
    return Native(routed.circuit, routed.schedule, *places, routed, network)


@parts_of.register(Native)
def _native_parts(layout: Native, decompose: bool = True) -> Parts:
    """Each gate has an `if` of its own, as in all our circuits."""
    routed = extract(replace(layout.routed, circuit=layout.circuit), True)
    whole = native_circuit(routed, [slot.qpu for slot in layout.slots], layout.network)
    written = []
    for instruction in whole.data:
        if instruction.name != "if_else":
            written.append(instruction)
            continue
        written += [only_if(instruction, gate) for gate in _gates_in(instruction)]
    return whole.copy_empty_like(), written


def _gates_in(instruction: CircuitInstruction) -> Iterator[CircuitInstruction]:
    """Our blocks are on the circuit's own qubits."""
    for block in instruction.operation.blocks:
        for inner in block.data:
            yield from _gates_in(inner) if inner.name == "if_else" else [inner]
