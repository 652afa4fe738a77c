"""Idle qubits: those on which nothing acts but barriers, and whose state no swap moves."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Barrier, Delay
from qiskit.circuit.library import IGate

from partitioner.circuit.layered import LayeredCircuit, whole_of, with_whole
from partitioner.circuit.layering import earliest_layers, wires_of
from partitioner.compiled import Array
from partitioner.errors import InputError
from partitioner.limits import MAX_SIMULATED_QUBITS


def busy_qubits(circuit: LayeredCircuit) -> Array:
    """The others, in order."""
    is_busy = circuit.output_qubit != np.arange(circuit.qubits)
    for spelling in filter(None, (circuit, whole_of(circuit))):
        operands = spelling.operations.qubits
        is_busy[operands[operands >= 0]] = is_busy[spelling.wide.qubit] = True
    return np.flatnonzero(is_busy)


def without_idle_qubits(circuit: LayeredCircuit, source: QuantumCircuit | None) -> LayeredCircuit:
    """`source` is what was lowered, if that is known."""
    kept = busy_qubits(circuit)
    if len(kept) == circuit.qubits:
        return circuit
    if not len(kept):
        raise InputError("Every qubit is idle, so drop_idle would leave no circuit.")
    can_simulate = source is not None and len(kept) <= MAX_SIMULATED_QUBITS
    original = _source_on(source, kept) if can_simulate else None
    numbers = circuit.kept_qubits or range(circuit.qubits)
    narrow = _in_both_spellings(circuit, lambda spelling: _lowered_on(spelling, kept, original))
    return with_kept_qubits(narrow, tuple(numbers[qubit] for qubit in kept))


def with_kept_qubits(circuit: LayeredCircuit, numbers: tuple[int, ...] | None) -> LayeredCircuit:
    return _in_both_spellings(circuit, lambda spelling: replace(spelling, kept_qubits=numbers))


def _in_both_spellings(
    circuit: LayeredCircuit, change: Callable[[LayeredCircuit], LayeredCircuit]
) -> LayeredCircuit:
    whole = whole_of(circuit)
    return with_whole(change(circuit), change(whole)) if whole else change(circuit)


def _lowered_on(circuit: LayeredCircuit, kept: Array, original: object) -> LayeredCircuit:
    number = np.full(circuit.qubits + 1, -1, np.int32)  # the last is for the padding, −1
    number[kept] = np.arange(len(kept))
    ops, numbers = circuit.operations, number.tolist()
    operands = {
        row: tuple(numbers[qubit] for qubit in qubits if numbers[qubit] >= 0)
        for row, qubits in ops.barriers.items()
    }
    ops = replace(ops, qubits=number[ops.qubits], barriers=operands)
    ops = ops.take(np.delete(np.arange(len(ops)), [row for row in operands if not operands[row]]))
    layer = earliest_layers(wires_of(ops, len(kept), circuit.clbits), np.zeros(len(ops), np.int32))
    order = np.argsort(layer, kind="stable")
    return replace(
        circuit,
        qubits=len(kept),
        operations=ops.take(order),
        layer=layer[order],
        output_qubit=number[circuit.output_qubit[kept]],
        original=original,
    )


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
