"""The paper's starting and ending processes, as Qiskit instructions.

Each leaves the qubit that it measured in |0⟩, and changes no phase whatever it measures.
"""

import math
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import (
    CircuitInstruction,
    Clbit,
    Gate,
    IfElseOp,
    Instruction,
    Measure,
    Qubit,
    Reset,
)
from qiskit.circuit.library import CCXGate, CXGate, HGate, MCXGate, XGate, ZGate

from partitioner.circuit.to_qiskit import phase_gate

Process = Callable[..., Iterator[CircuitInstruction]]


@cache
def epr() -> Gate:
    """A Bell pair from |00⟩: the one gate that acts across QPUs."""
    definition = QuantumCircuit(2, name="epr")
    definition.h(0)
    definition.cx(0, 1)
    return definition.to_gate()


def starting(
    roots: tuple[Qubit, ...], is_parity: bool, half: Qubit, copy: Qubit, bit: Clbit
) -> Iterator[CircuitInstruction]:
    """a|0⟩ + b|1⟩ on a root becomes a|00⟩ + b|11⟩ on it and `copy`.

    Of several roots, `copy` gets the AND or the parity.
    """
    yield CircuitInstruction(epr(), (half, copy))
    if is_parity or len(roots) == 1:
        yield from (CircuitInstruction(CXGate(), (root, half)) for root in roots)
    else:
        gate = CCXGate() if len(roots) == 2 else MCXGate(len(roots))
        yield CircuitInstruction(gate, (*roots, half))
    yield CircuitInstruction(Measure(), (half,), (bit,))
    yield correction(XGate(), (copy,), bit)
    yield CircuitInstruction(Reset(), (half,))


def ending(
    keepers: tuple[Qubit, ...], is_parity: bool, copy: Qubit, bit: Clbit
) -> Iterator[CircuitInstruction]:
    """a|00⟩ + b|11⟩ on `copy` and a keeper becomes a|0⟩ + b|1⟩ on the keeper.

    With several keepers, `copy` holds their AND or their parity.
    """
    yield CircuitInstruction(HGate(), (copy,))
    yield CircuitInstruction(Measure(), (copy,), (bit,))
    if is_parity or len(keepers) == 1:
        yield from (correction(ZGate(), (keeper,), bit) for keeper in keepers)
    else:
        yield correction(phase_gate(math.pi, len(keepers)), keepers, bit)
    yield CircuitInstruction(Reset(), (copy,))


def as_block(
    process: Process, parts: tuple[Qubit, ...], is_parity: bool, *others: Any
) -> Iterator[CircuitInstruction]:
    """The process as one instruction, which has the ended copy first."""
    *pair, bit = others
    qubits = (*parts, *pair) if process is starting else (*pair, *parts)
    yield CircuitInstruction(_block(process, len(parts), is_parity), qubits, (bit,))


@cache
def _block(process: Process, count: int, is_parity: bool) -> Instruction:
    parts = tuple(Qubit() for _ in range(count))
    pair = [Qubit(), Qubit()] if process is starting else [Qubit()]
    qubits = [*parts, *pair] if process is starting else [*pair, *parts]
    definition = QuantumCircuit([*qubits, Clbit()])
    for instruction in process(parts, is_parity, *pair, *definition.clbits):
        definition.append(instruction)
    block = Instruction(f"{process.__name__}_process", len(qubits), 1, [])
    block.definition = definition
    return block


def correction(gate: Gate, qubits: tuple[Qubit, ...], bit: Clbit) -> CircuitInstruction:
    body = QuantumCircuit([*qubits, bit])
    body._append(CircuitInstruction(gate, qubits))
    return CircuitInstruction(IfElseOp((bit, True), body), qubits, (bit,))
