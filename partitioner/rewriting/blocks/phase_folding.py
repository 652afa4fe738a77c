"""Phase folding (Amy, Maslov and Mosca, 2014) within each segment of a single qubit.

Its Z rotations are added up in one gate. A transpiler slides them through CZ gates, and puts
opposite ones on the two sides of a CZ. Both make Clifford gates look like rotations.
"""

from dataclasses import replace

import numpy as np

from partitioner.circuit.layered import LayeredCircuit
from partitioner.circuit.operations import U
from partitioner.compiled import Array
from partitioner.rewriting.gates import QUARTER, ROUNDING, rewritable, split_angles


def folded(circuit: LayeredCircuit, avoided: Array | None = None) -> LayeredCircuit:
    """The same rows, with other values of φ and λ.

    The rotations go to a gate that is no Clifford anyway, if one ends the segment. They go to
    a row that `avoided` marks only if the segment has no other.
    """
    ops = circuit.operations
    free = rewritable(ops)
    single = free & (ops.kind == U) & ~np.isnan(ops.angles).any(axis=1)
    (rows,) = np.nonzero(single)
    quarters, rest = split_angles(ops.angles[rows])

    # Each wire as a list of slots: λ and then φ of a gate, or one for whatever else ends a segment.
    others = ops.operands(~single & ~(free & ops.is_cp))
    row = np.concatenate([rows, rows, others.row])
    wire = np.concatenate([ops.qubits[rows, 0], ops.qubits[rows, 0], others.qubit])
    order = np.lexsort((row, wire))
    is_phi, is_slot = (order >= len(rows)) & (order < 2 * len(rows)), order < 2 * len(rows)
    gate = np.where(is_slot, order % max(1, len(rows)), len(rows))
    turning = np.append(rest[:, 0] != 0, False)[gate]
    tilt = np.append(quarters[:, 0] % 4, 1)[gate]
    ends = ~is_slot | is_phi & (turning | (tilt % 2 == 1)) | (np.diff(wire[order], prepend=-2) != 0)
    segment = np.cumsum(ends | np.roll(~is_slot, 1))
    sign = 1 - 2 * (np.cumsum(is_phi & (tilt == 2)) % 2)
    angle = np.append(rest[:, 2], [*rest[:, 1], 0])[np.minimum(order, 2 * len(rows))]

    liking = 2 * turning + (angle != 0)
    if avoided is not None:
        liking += 4 * np.append(~avoided[rows], False)[gate]
    best = np.lexsort((-liking, segment))
    target = best[np.diff(segment[best], prepend=-1) != 0]
    total = np.bincount(segment, sign * angle)[segment[target]] * sign[target]
    whole = np.round(total / QUARTER) * QUARTER
    size = np.bincount(segment, np.abs(angle))[segment[target]]
    change = -angle
    is_clifford = np.abs(total - whole) <= ROUNDING * np.minimum(size, 4)
    change[target] += np.where(is_clifford, whole, total)
    (moved,) = np.nonzero(change)
    angles = ops.angles.copy()
    angles[rows[gate[moved]], 2 - is_phi[moved]] += change[moved]
    phase = circuit.global_phase - float(change.sum()) / 2
    return replace(circuit, operations=replace(ops, angles=angles), global_phase=phase)
