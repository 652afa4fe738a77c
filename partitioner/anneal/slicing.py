"""Time slices (Baker et al., 2020) of two-qubit blocks, which are runs of gates on one pair."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from partitioner.circuit.layered import LayeredCircuit
from partitioner.circuit.layering import Wires, earliest_layers, wires_of
from partitioner.compiled import Array, kernel


class Sliced(NamedTuple):
    """A circuit in which each qubit is in at most one block per slice, and slices do not overlap.

    Attributes:
        circuit: The circuit in its new layers.
        rows: (operations,) the row that each of its operations had before.
        slice_of_layer: (layers,) the slice of each new layer.
        partner: (slices, qubits) the other qubit of each qubit's block, or −1.
    """

    circuit: LayeredCircuit
    rows: Array
    slice_of_layer: Array
    partner: Array


def repeated_share(circuit: LayeredCircuit, of_operand: Array) -> float:
    """The share of CP gates that follow one on the same pair, and cannot share its copy.

    Splitting such a pair costs an e-bit for every gate. So its qubits have to move together, and a
    sampler that moves one qubit at a time freezes.
    """
    order = np.argsort(circuit.pairs.ravel(), kind="stable")
    qubit, segment = circuit.pairs.ravel()[order], of_operand[~circuit.operands.is_wide][order]
    previous = np.full(len(order), -1)
    fresh = (qubit[1:] == qubit[:-1]) & (segment[1:] != segment[:-1])
    previous[order[1:][fresh]] = order[:-1][fresh] // 2
    first, second = previous.reshape(-1, 2).T
    return np.count_nonzero((first == second) & (first >= 0)) / max(1, len(first))


def sliced(circuit: LayeredCircuit, pairs_at_once: int) -> Sliced:
    """Slices of at most `pairs_at_once` blocks, each as early as it can be."""
    ops, size = circuit.operations, (circuit.qubits, circuit.clbits)
    slice_of = _slices(wires_of(ops, *size), ops.qubits, pairs_at_once)
    rows = np.argsort(slice_of, kind="stable")
    layer = _layers_by_slice(wires_of(ops.take(rows), *size), slice_of[rows])
    order = np.argsort(layer, kind="stable")
    rows, layer = rows[order], layer[order]
    new = replace(circuit, operations=ops.take(rows), layer=layer)
    slice_of_layer = np.zeros(new.depth, np.int64)
    slice_of_layer[layer] = slice_of[rows]
    partner = np.full((slice_of_layer[-1] + 1, circuit.qubits), -1, np.int32)
    partner[slice_of[circuit.gates, None], circuit.pairs] = circuit.pairs[:, ::-1]
    return Sliced(new, rows, slice_of_layer, partner)


@kernel
def _slices(wires: Wires, operands: Array, pairs_at_once: int) -> Array:
    """(operations,) the slice of each. Here a read of a classical bit is treated as a write."""
    slice_of = np.empty(len(operands), np.int32)
    reached = np.zeros(wires.wire_count, np.int32)
    block_slice = np.full(wires.wire_count, -1, np.int32)  # of the qubit's latest block
    block_partner = np.full(wires.wire_count, -1, np.int32)
    blocks_in = np.zeros(len(operands) + 1, np.int32)
    for op in range(len(operands)):
        written = wires.written[wires.start[op] : wires.start[op + 1]]
        c = wires.condition[op]
        read = wires.read[wires.read_start[c] : wires.read_start[c + 1]] if c >= 0 else written[:0]
        t = 0
        for touched in (written, read):
            for wire in touched:
                t = max(t, reached[wire])
        a, b = operands[op, 0], operands[op, 1]
        if b >= 0 and not (block_partner[a] == b and block_slice[a] == t):
            t = max(t, block_slice[a] + 1, block_slice[b] + 1)
            while blocks_in[t] == pairs_at_once:
                t += 1
            blocks_in[t] += 1
            block_slice[a] = block_slice[b] = t
            block_partner[a], block_partner[b] = b, a
        slice_of[op] = t
        for touched in (written, read):
            for wire in touched:
                reached[wire] = t
    return slice_of


def _layers_by_slice(wires: Wires, slice_of: Array) -> Array:
    """As-soon-as-possible layers within each slice, one slice after the other."""
    # Starting each slice far beyond the last keeps them apart, and the gaps are then closed.
    far_apart = np.searchsorted(slice_of, slice_of).astype(np.int32)
    return np.unique(earliest_layers(wires, far_apart), return_inverse=True)[1].astype(np.int32)
