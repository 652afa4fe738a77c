"""Block resynthesis by the KAK decomposition (Kraus and Cirac, 2001).

Each run of gates on one pair of qubits is multiplied out, and written with one CP for each Weyl
coordinate that is not 0. In a block's 4 × 4 matrix, the first qubit is the high bit.

That is done if it gives one CP, or the run has over three. The axis of a tiny rotation is blurred
by rounding, so it takes its neighbours' axis wherever that fits. A block with unbound angles has no
matrix, and is respelt from its Pauli rotations.
"""

import math
from typing import NamedTuple

import numpy as np
from qiskit.exceptions import QiskitError
from qiskit.synthesis import TwoQubitWeylDecomposition

from partitioner.circuit.operations import Operations, U
from partitioner.compiled import Array
from partitioner.rewriting.blocks.axes import Legs, control_axes, inherit_axes
from partitioner.rewriting.drafts import BORDER, STOP, Draft, Renaming, Rows
from partitioner.rewriting.gates import NO_PHASE, ROUNDING, rewritable
from partitioner.rewriting.matrices import basis_of, both, dagger, euler_angles, phases, u_matrices
from partitioner.rewriting.precedence import components, neighbours_in, runs_of

_ACCURACY = 1e-13  # of the new gates' matrix, or the block stays as it is
_TINY = 1e-12  # a block with a gate this small may hold a rotation that its matrix does not show
_SWAPPED = [0, 2, 1, 3]


class Blocks(NamedTuple):
    """`of_row` has each operation's block or −1, and `first` each block's first row."""

    of_row: Array
    first: Array
    gates: Array
    legs: Legs


class _Spellings(NamedTuple):
    """For each of `block`, single-qubit gates and CP gates in turn.

    `singles` has the shape (blocks, m + 1, 2, 2, 2), and `angles` (blocks, m), with NaN for none.
    """

    block: Array
    singles: Array
    angles: Array


def with_fewest_cps(draft: Draft) -> Draft:
    """Rows that a plan has placed stay. The draft must be fused, and the answer is not."""
    ops = draft.rows.ops
    blocks = blocks_of(draft)
    (long,) = np.nonzero(blocks.gates > 1)
    if not len(long):
        return draft
    matrix, delicate = block_matrices(ops, blocks, long)
    axes = control_axes(matrix)
    swapped = ~axes.found
    swapped[swapped] = control_axes(matrix[swapped][:, _SWAPPED]).found
    if swapped.any():
        matrix[swapped] = matrix[swapped][:, _SWAPPED]
        axes = control_axes(matrix)
    inherit_axes(axes, long, blocks.legs)
    (controlled,) = np.nonzero(axes.found)
    (general,) = np.nonzero(~axes.found & ~delicate & (blocks.gates[long] > 3))
    spellings = (
        _with_one_cp(controlled, matrix, axes.before, axes.after, delicate),
        _by_weyl(general, matrix),
    )
    added, done, phase = [], [], 0.0
    for spelling in spellings:
        new, kept, ahead = _rows_of(spelling, matrix, ops.qubits[blocks.first[long]])
        at = blocks.first[long[new.origin]]
        added.append((new._replace(origin=draft.rows.origin[at]), at))
        done.append(kept)
        phase += ahead
    replaced = np.concatenate(done)
    (stay,) = np.nonzero(~np.isin(blocks.of_row, long[replaced]))
    position = np.concatenate([stay, *(at for _, at in added)])
    source = np.append(stay, len(ops) + np.arange(len(position) - len(stay)))
    order = np.argsort(position, kind="stable")
    swaps = np.sort(blocks.first[long[replaced[swapped[replaced]]]])
    ends = np.searchsorted(position[order], swaps, side="right").tolist()
    renamings = [Renaming(end, q, q[::-1]) for end, q in zip(ends, ops.qubits[swaps], strict=True)]
    rows = [new for new, _ in added]
    return draft.edited(rows, source[order], renamings, NO_PHASE._replace(number=phase))


def blocks_of(draft: Draft) -> Blocks:
    ops = draft.rows.without_fences_at(STOP, BORDER)
    free = rewritable(ops) & ~np.isnan(ops.angles).any(axis=1)
    single, pair = free & (ops.kind == U), free & ops.is_cp & (draft.rows.site < 0)
    earlier, later, wire = neighbours_in(ops, draft.source.qubits, draft.source.clbits)
    # Two CP gates are next to each other on a wire directly, or with one U between them.
    (direct,) = np.nonzero(pair[earlier] & pair[later])
    (across,) = np.nonzero(
        pair[earlier[:-1]] & single[later[:-1]] & (later[:-1] == earlier[1:]) & pair[later[1:]]
    )
    joins = np.append(direct, across)
    order = np.argsort(joins)
    before, on = earlier[joins][order], wire[joins][order]
    after = np.append(later[direct], later[across + 1])[order]
    between = np.append(np.full(len(direct), -1), later[across])[order]
    _, index, count = np.unique(before * len(ops) + after, return_inverse=True, return_counts=True)
    inner = count[index] == 2
    component = components(before[inner], after[inner], len(ops))
    _, first, block = np.unique(component[pair], return_index=True, return_inverse=True)
    of_row, first = np.full(len(ops) + 1, -1), np.flatnonzero(pair)[first]
    of_row[:-1][pair] = block
    of_row[between[inner]] = of_row[before[inner]]
    sides = [2 * of_row[end] + (ops.qubits[first[of_row[end]], 0] != on) for end in (before, after)]
    turns = np.where(between[~inner, None] < 0, 0.0, ops.angles[between[~inner]])
    legs = Legs(sides[0][~inner], sides[1][~inner], turns)
    return Blocks(of_row[:-1], first, np.bincount(block), legs)


def block_matrices(ops: Operations, blocks: Blocks, chosen: Array) -> tuple[Array, Array]:
    """Those of the chosen blocks, and whether each has a tiny gate."""
    (rows,) = np.nonzero(np.isin(blocks.of_row, chosen))
    rows = rows[np.argsort(blocks.of_row[rows], kind="stable")]
    block, is_cp, angles = blocks.of_row[rows], ops.is_cp[rows], ops.angles[rows]
    singles = u_matrices(angles)
    high = (ops.qubits[rows, 0] == ops.qubits[blocks.first[block], 0])[:, None, None]
    gate = both(np.where(high, singles, np.eye(2)), np.where(high, np.eye(2), singles))
    gate[is_cp] = phases(0, 0, 0, angles[is_cp, 0])
    size = np.abs(gate / np.exp(1j * np.angle(gate[:, :1, :1])) - np.eye(4)).max(axis=(1, 2))
    delicate = np.minimum.reduceat(size, runs_of(block)[:-1]) < _TINY
    while len(gate) > len(chosen):  # neighbours multiply, which halves each run
        starts = runs_of(block)
        odd = (np.arange(len(block)) - np.repeat(starts[:-1], np.diff(starts))) % 2 == 1
        (second,) = np.nonzero(odd)
        gate[second - 1] = gate[second] @ gate[second - 1]
        gate, block = gate[~odd], block[~odd]
    return gate, delicate


def _with_one_cp(
    block: Array, matrix: Array, before: Array, after: Array, delicate: Array
) -> _Spellings:
    """Between the right bases, such a block is diagonal."""
    into, out_of = dagger(basis_of(before[block])), basis_of(after[block])
    outer, inner = (dagger(both(gates[:, 0], gates[:, 1])) for gates in (out_of, into))
    none, low, high, two = np.einsum("bii->ib", outer @ matrix[block] @ inner)
    angle = np.angle(two * none * (low * high).conj())
    angle[(np.abs(angle) <= ROUNDING) & ~delicate[block]] = np.nan
    own = np.angle(np.column_stack([high, low]) * none.conj()[:, None])
    return _Spellings(block, np.stack([into, out_of @ phases(0, own)], axis=1), angle[:, None])


def _by_weyl(block: Array, matrix: Array) -> _Spellings:
    """One CP for each of exp(iaXX), exp(ibYY) and exp(icZZ) that is there."""
    singles = np.tile(np.eye(2, dtype=complex), (len(block), 4, 2, 1, 1))
    coordinates = np.zeros((len(block), 3))
    for i, unitary in enumerate(matrix[block]):
        try:
            weyl = TwoQubitWeylDecomposition(unitary, fidelity=None)
        except QiskitError:  # the block then fails its check, and stays
            continue
        singles[i, 0], singles[i, 3] = (weyl.K2l, weyl.K2r), (weyl.K1l, weyl.K1r)
        coordinates[i] = weyl.a, weyl.b, weyl.c
    coordinates[np.abs(coordinates) <= ROUNDING / 4] = 0
    for axis, basis in enumerate(basis_of(np.eye(3))):
        singles[:, axis] = dagger(basis) @ singles[:, axis]
        singles[:, axis + 1] = singles[:, axis + 1] @ basis @ phases(0, -2 * coordinates[:, [axis]])
    return _Spellings(block, singles, np.where(coordinates == 0, np.nan, 4 * coordinates))


def _rows_of(spelling: _Spellings, matrix: Array, pairs: Array) -> tuple[Rows, Array, float]:
    """The spellings that give their block's matrix, their blocks, and the phase that they lack.

    Each row's origin is its block.
    """
    block, euler, steps = spelling.block, euler_angles(spelling.singles), spelling.angles.shape[1]
    singles, product = u_matrices(euler), np.eye(4)
    for i in range(steps + 1):
        product = both(singles[:, i, 0], singles[:, i, 1]) @ product
        if i < steps:
            product = phases(0, 0, 0, np.nan_to_num(spelling.angles[:, i])) @ product
    phase = np.angle(np.einsum("bij,bij->b", product.conj(), matrix[block]))
    error = np.abs(product * np.exp(1j * phase)[:, None, None] - matrix[block])
    right = error.max(axis=(1, 2), initial=0) <= _ACCURACY
    angles = np.zeros((len(block), steps + 1, 3, 3))
    angles[:, :, :2], angles[:, :-1, 2, 0], angles[:, -1, 2, 0] = euler, spelling.angles, np.nan
    qubits = np.full((len(block), steps + 1, 3, 2), -1, np.int32)
    qubits[:, :, :2, 0] = qubits[:, :, 2] = pairs[block, None]
    acts = np.where(qubits[..., 1] < 0, angles.any(axis=3), ~np.isnan(angles[..., 0]))
    used = right[:, None, None] & acts
    ops = Operations.of_gates(qubits[used], angles[used])
    return Rows.unplanned(ops, block[np.nonzero(used)[0]]), block[right], math.fsum(phase[right])
