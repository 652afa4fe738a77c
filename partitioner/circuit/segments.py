"""Cutting each qubit's timeline into segments at its anchors."""

from typing import NamedTuple

import numpy as np

from partitioner.circuit.layered import LayeredCircuit
from partitioner.compiled import Array


class Segments(NamedTuple):
    """All segments, qubit by qubit and in time order. Qubit q has `start[q]:start[q + 1]`.

    Attributes:
        start: (qubits + 1,) see above.
        qubit: (segments,) the qubit of each.
        opened: (segments,) the layer of the anchor before it, or −1.
        closed: (segments,) the layer of the anchor after it, or the depth.
        of_operand: (operands,) the segment of each of `circuit.operands`.
    """

    start: Array
    qubit: Array
    opened: Array
    closed: Array
    of_operand: Array


def segments_of(circuit: LayeredCircuit, most_gates: int | None = None) -> Segments:
    """With `most_gates`, a segment also closes at a gate, as at an anchor, once it has so many."""
    # A segment is named by the node that closes it, with one more layer for the circuit's end.
    stride = np.int64(circuit.depth + 1)
    anchors = circuit.operations.qubits[circuit.anchor, 0] * stride + circuit.layer[circuit.anchor]
    closers = np.sort(np.append(anchors, np.arange(circuit.qubits) * stride + circuit.depth))
    nodes = circuit.operands.qubit * stride + circuit.layer[circuit.operands.row]
    if most_gates:
        gates = np.sort(nodes)
        own = np.searchsorted(closers, gates)
        is_full = (np.arange(len(gates)) + 1 - np.searchsorted(own, own)) % most_gates == 0
        closers = np.union1d(closers, gates[is_full & (own == np.append(own[1:], -1))])
    qubit, closed = np.divmod(closers, stride)
    start = np.searchsorted(qubit, np.arange(circuit.qubits + 1))
    opened = np.roll(closed, 1)
    opened[start[:-1]] = -1
    return Segments(start, qubit, opened, closed, np.searchsorted(closers, nodes))
