"""An extracted circuit on virtual qubits, in gates on one or two of them.

Each input qubit and each half of a pair is a virtual qubit of its own, from its start to the reset
that ends it, and each outcome of the protocol has a bit of its own. So nothing waits for a qubit or
a bit only because extraction used it again, and extraction's SWAPs within a QPU fall away.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction
from qiskit.circuit.library import CCXGate

from partitioner.collecting import without_collecting
from partitioner.extraction.distributed import parts_of
from partitioner.extraction.layout import Layout


class Operation(NamedTuple):
    """`gate` says what is done, but its own qubits do not count.

    Attributes:
        outcome: The protocol's outcome that it writes, tests or, as a reset, is done with; or −1.
        tests: An instruction that has the input's conditions on it, if there are any.
    """

    gate: CircuitInstruction
    qubits: tuple[int, ...]
    outcome: int
    tests: CircuitInstruction | None


@dataclass(frozen=True, eq=False)
class VirtualCircuit:
    """The first virtual qubits are those of the placed circuit.

    Attributes:
        extracted: An empty circuit with the bits of the one that was extracted.
        qpu: The QPU of each virtual qubit.
        final: The virtual qubit on which each input qubit ends.
        sources: By a pair's place among the operations, the qubits that it is to copy.
        phase: The global phase, with that of the decompositions.
    """

    layout: Layout
    extracted: QuantumCircuit
    operations: list[Operation]
    qpu: list[int]
    final: list[int]
    sources: dict[int, tuple[int, ...]]
    outcomes: int
    phase: Any


@without_collecting()
def virtual_circuit(layout: Layout) -> VirtualCircuit:
    extracted, instructions = parts_of(layout)
    slot_of = dict(zip(extracted.qubits, layout.slots, strict=True))
    qubit_in = dict(zip(layout.slots, extracted.qubits, strict=True))
    held = {qubit_in[slot]: qubit for qubit, slot in enumerate(layout.initial)}
    qpu, ours = (
        [slot.qpu for slot in layout.initial],
        set(extracted.clbits[layout.circuit.clbits :]),
    )
    operations, sources, phase = list[Operation](), {}, extracted.global_phase
    outcome_on: dict[Any, int] = {}  # by the measured qubit, until its reset
    outcomes = 0
    for place, instruction in enumerate(instructions):
        name, on, outcome = instruction.name, instruction.qubits, -1
        if name == "swap":
            held[on[1]] = held.pop(on[0])
            continue
        if name == "epr":
            held |= {on[0]: len(qpu), on[1]: len(qpu) + 1}
            qpu += [slot_of[qubit].qpu for qubit in on]
            sources[len(operations)] = tuple(held[q] for q in instructions[place + 1].qubits[:-1])
        elif on[0] not in held:  # a first reset, or the clearing of a bit
            continue
        qubits = tuple([held[qubit] for qubit in on])
        if name == "measure" and instruction.clbits[0] in ours:
            outcome = outcome_on[on[0]] = outcomes
            outcomes += 1
        elif name == "if_else" and instruction.clbits[0] in ours:
            outcome = outcomes - 1  # a process is written all in one piece
        elif name == "reset" and on[0] in outcome_on:
            outcome = outcome_on.pop(on[0])
            del held[on[0]]
        gate, tests = instruction, None
        if name == "if_else":
            gate, tests = _innermost(instruction), instruction if outcome < 0 else None
        if len(on) <= 2 or name == "barrier":
            operations.append(Operation(gate, qubits, outcome, tests))
            continue
        pieces, own_phase = _decomposed(gate.operation.base_class, len(on), *gate.params)
        phase += own_phase if gate is instruction else 0  # that of a branch cannot be observed
        for piece, places in pieces:
            operations.append(Operation(piece, tuple(qubits[p] for p in places), outcome, tests))
    final = [held[qubit_in[slot]] for slot in layout.final]
    return VirtualCircuit(layout, extracted, operations, qpu, final, sources, outcomes, phase)


def _innermost(instruction: CircuitInstruction) -> CircuitInstruction:
    """The one instruction that its conditions are around."""
    while instruction.name == "if_else":
        (instruction,) = (inner for block in instruction.operation.blocks for inner in block.data)
    return instruction


_Piece = tuple[CircuitInstruction, tuple[int, ...]]  # with the places of its qubits in the gate


@lru_cache(maxsize=256)
def _decomposed(kind: type, qubits: int, *angles: Any) -> tuple[list[_Piece], Any]:
    """As Qiskit defines the gate, without ancillas; and the global phase of that."""
    gate = CCXGate() if kind is CCXGate else kind(*angles, qubits - 1)
    phases: list[Any] = []
    return list(_pieces(gate.definition, tuple(range(qubits)), phases)), sum(phases)


def _pieces(body: QuantumCircuit, places: tuple[int, ...], phases: list[Any]) -> Iterator[_Piece]:
    place_of = dict(zip(body.qubits, places, strict=True))
    phases.append(body.global_phase)
    for instruction in body.data:
        on = tuple(place_of[qubit] for qubit in instruction.qubits)
        if len(on) <= 2 and instruction.is_standard_gate():
            yield instruction, on
        else:
            yield from _pieces(instruction.operation.definition, on, phases)
