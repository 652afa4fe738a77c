"""Idle qubits: those on which nothing acts but barriers, and whose state no swap moves."""

from dataclasses import replace

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Barrier, Delay
from qiskit.circuit.library import IGate

from partitioner.circuit.layered import LayeredCircuit, as_view
from partitioner.circuit.layering import in_layers
from partitioner.circuit.operations import BARRIER, Operations
from partitioner.compiled import Array
from partitioner.errors import InputError
from partitioner.limits import MAX_SIMULATED_QUBITS


def busy_qubits(circuit: LayeredCircuit) -> Array:
    """The others, in order."""
    is_busy = circuit.output_qubit != np.arange(circuit.qubits)
    ops = circuit.operations
    is_busy[ops.qubit[np.repeat(ops.kind != BARRIER, ops.width)]] = True
    return np.flatnonzero(is_busy)


def without_idle_qubits(circuit: LayeredCircuit, source: QuantumCircuit | None) -> LayeredCircuit:
    """`source` is what was lowered, if that is known."""
    kept = busy_qubits(circuit)
    if len(kept) == circuit.qubits:
        return circuit
    if not len(kept):
        raise InputError("Every qubit is idle, so drop_idle would leave no circuit.")
    can_simulate = source is not None and len(kept) <= MAX_SIMULATED_QUBITS
    ops = on_qubits(circuit.operations, kept, circuit.qubits)
    order, layer = in_layers(ops, len(kept), circuit.clbits)
    narrow = replace(
        circuit,
        qubits=len(kept),
        operations=ops.take(order),
        layer=layer,
        output_qubit=np.searchsorted(kept, circuit.output_qubit[kept]).astype(np.int32),
        original=_source_on(source, kept) if can_simulate else None,
        kept_qubits=tuple(np.array(circuit.kept_qubits or range(circuit.qubits))[kept].tolist()),
    )
    table = circuit._table
    return as_view(narrow, table and replace(table, kept=table.kept[kept]))


def on_qubits(ops: Operations, kept: Array, qubits: int) -> Operations:
    """With those numbered from 0. Any other leaves its barriers, and is −1 elsewhere."""
    number = np.full(qubits, -1, np.int32)
    number[kept] = np.arange(len(kept))
    ops = replace(ops, qubit=number[ops.qubit])
    ops = ops.with_qubits({row: [q for q in on if q >= 0] for row, on in ops.barriers.items()})
    return ops.take(np.flatnonzero(ops.width))


def _source_on(source: QuantumCircuit, kept: Array) -> QuantumCircuit | None:
    """For simulation. None if an instruction joins a kept qubit to one that it leaves alone."""
    qubits = [source.qubits[index] for index in kept]
    narrow = QuantumCircuit(qubits, source.clbits, *source.cregs, global_phase=source.global_phase)
    for variable in source.iter_declared_vars():
        narrow.add_uninitialized_var(variable)
    own = set(qubits)
    for instruction in source.data:
        if isinstance(instruction.operation, Barrier | Delay | IGate):
            continue
        if own.issuperset(instruction.qubits):
            narrow.append(instruction)
        elif instruction.clbits or not own.isdisjoint(instruction.qubits):
            return None
    return narrow
