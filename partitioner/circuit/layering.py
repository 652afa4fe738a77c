"""The order that operations must keep, and the layers that follow from it."""

from typing import NamedTuple

import numpy as np

from partitioner.circuit.operations import Operations
from partitioner.compiled import Array, kernel


class Wires(NamedTuple):
    """What each operation touches. Wires number the qubits first, then the classical bits.

    Operation i writes `written[start[i]:start[i + 1]]`. If its condition c is not −1, it also
    reads `read[read_start[c]:read_start[c + 1]]`.
    """

    wire_count: int
    start: Array
    written: Array
    condition: Array
    read_start: Array
    read: Array


class Neighbours(NamedTuple):
    """Each two operations that follow one another on a wire, wire by wire and in time order."""

    earlier: Array
    later: Array
    wire: Array


def wires_of(operations: Operations, qubits: int, clbits: int) -> Wires:
    measures = operations.clbit >= 0
    ends, bits = operations.start[1:][measures], operations.clbit[measures] + qubits
    reads = [[qubits + bit for test in c for bit in test.clbits] for c in operations.conditions]
    return Wires(
        wire_count=qubits + clbits,
        start=operations.start + np.append(0, np.cumsum(measures)),
        written=np.insert(operations.qubit, ends, bits),
        condition=operations.condition.copy(),
        read_start=np.cumsum([0, *map(len, reads)]),
        read=np.array([wire for wires in reads for wire in wires], np.int32),
    )


def uses_of(wires: Wires) -> tuple[Array, Array]:
    """The operation and the wire of every write and every read."""
    (tested,) = np.nonzero(wires.condition >= 0)
    reads = [wires.read[slice(*wires.read_start[c : c + 2])] for c in wires.condition[tested]]
    writer = np.repeat(np.arange(len(wires.condition)), np.diff(wires.start))
    reader = np.repeat(tested, np.array(list(map(len, reads)), int))
    return np.append(writer, reader), np.concatenate([wires.written, *reads]).astype(np.int64)


def claims_of(wires: Wires, qubits: int, diagonal: Array) -> tuple[Array, Array, Array]:
    """`uses_of`, and whether each is exclusive: not a diagonal gate's, nor the test of a bit."""
    task, wire = uses_of(wires)
    is_write = np.arange(len(task)) < len(wires.written)
    return task, wire, is_write & ~(diagonal[task] & (wire < qubits))


def neighbours_of(task: Array, wire: Array, *time: Array) -> Neighbours:
    """From the task and the wire of each use, in the order of their `time` or else of the tasks."""
    order = np.lexsort((task, *time, wire))
    task, wire = task[order], wire[order]
    follows = (wire[1:] == wire[:-1]) & (task[1:] != task[:-1])
    return Neighbours(task[:-1][follows], task[1:][follows], wire[1:][follows])


def precedence_of(
    task: Array, wire: Array, is_exclusive: Array, *time: Array
) -> tuple[Array, Array]:
    """Task pairs. Each use follows the last exclusive one on its wire, and precedes the next."""
    order = np.lexsort((task, *time, wire))
    task, wire, place = task[order], wire[order], np.arange(len(order))
    marks = np.flatnonzero(is_exclusive[order])
    around = np.concatenate([[-1], marks, [-1]])
    first = np.append(around[np.searchsorted(marks, place)], place)
    second = np.append(place, around[np.searchsorted(marks, place, side="right") + 1])
    kept = (first >= 0) & (second >= 0) & (wire[first] == wire[second])
    kept &= task[first] != task[second]
    size = task.max(initial=0) + 1
    return np.divmod(np.unique(task[first[kept]] * size + task[second[kept]]), size)


def in_layers(operations: Operations, qubits: int, clbits: int) -> tuple[Array, Array]:
    """The rows in the order of their as-soon-as-possible layers, and those layers."""
    wires = wires_of(operations, qubits, clbits)
    layer = earliest_layers(wires, np.zeros(len(operations), np.int32))
    order = np.argsort(layer, kind="stable")
    return order, layer[order]


@kernel
def earliest_layers(wires: Wires, not_before: Array) -> Array:
    """(operations,) the first layer, from `not_before` on, in which each operation can run.

    Reads of one classical bit may share a layer. A write follows every earlier use of its wire.
    """
    layer = np.empty(len(not_before), np.int32)
    after_write = np.zeros(wires.wire_count, np.int32)
    after_use = np.zeros(wires.wire_count, np.int32)
    for op in range(len(layer)):
        written = wires.written[wires.start[op] : wires.start[op + 1]]
        c = wires.condition[op]
        read = wires.read[wires.read_start[c] : wires.read_start[c + 1]] if c >= 0 else written[:0]
        t = not_before[op]
        for wire in written:
            t = max(t, after_use[wire])
        for wire in read:
            t = max(t, after_write[wire])
        layer[op] = t
        for wire in written:
            after_write[wire] = after_use[wire] = t + 1
        for wire in read:
            after_use[wire] = max(after_use[wire], t + 1)
    return layer
