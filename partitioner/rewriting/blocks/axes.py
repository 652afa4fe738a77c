"""The bases in which a two-qubit block is diagonal, if it has any.

It has if on each qubit some axis of the Bloch sphere comes out as an axis of that qubit alone. A
*leg* is one qubit of one block: leg 2b + 1 is block b's second qubit.
"""

from typing import NamedTuple

import numpy as np

from partitioner.compiled import Array
from partitioner.rewriting.gates import ROUNDING
from partitioner.rewriting.matrices import PAULIS, both, dagger, turned, u_matrices

_ON_ONE = np.stack([both(PAULIS, np.eye(2)), both(np.eye(2), PAULIS)])
_WEAK = 1e-3  # a block that entangles less has axes that rounding blurs


class Legs(NamedTuple):
    """Legs that follow one another on a wire, in time order, with the angles of the U between."""

    earlier: Array
    later: Array
    between: Array


class Axes(NamedTuple):
    """For each block and qubit.

    Attributes:
        found: (blocks,) whether it is diagonal in some bases.
        before, after: (blocks, 2, 3) the axes at its two ends.
        kept: (blocks, 2, 3, 3) the part of each of X, Y and Z that stays on the qubit.
        leaked: (blocks, 2, 3, 32) the rest.
    """

    found: Array
    before: Array
    after: Array
    kept: Array
    leaked: Array


def control_axes(matrix: Array) -> Axes:
    """Z, X and Y are tried as they are, before an axis is solved for."""
    moved = matrix[:, None, None] @ _ON_ONE @ dagger(matrix)[:, None, None]
    kept = np.einsum("bsimn,sjnm->bsij", moved, _ON_ONE, optimize=True).real / 4
    leaked = moved - np.einsum("bsij,sjmn->bsimn", kept, _ON_ONE, optimize=True)
    leaked = np.ascontiguousarray(leaked).view(float).reshape(len(matrix), 2, 3, 32)
    fits = np.abs(leaked).max(axis=3) <= ROUNDING
    before, tilted = np.eye(3)[2 - fits[..., ::-1].argmax(axis=2)], ~fits.any(axis=2)
    before[tilted] = np.linalg.svd(leaked[tilted], full_matrices=False)[0][..., 2]
    found = (np.abs(before[..., None, :] @ leaked) <= ROUNDING).all(axis=(1, 2, 3))
    return Axes(found, before, (before[..., None, :] @ kept)[..., 0, :], kept, leaked)


def inherit_axes(axes: Axes, blocks: Array, legs: Legs) -> None:
    """Give each weak block the axes of its stronger neighbours, wherever they fit it too.

    The gates between them then come out diagonal. `axes` is for `blocks`; any other is one CP.
    """
    before, after, kept, leaked = (a.reshape(-1, *a.shape[2:]) for a in axes[1:])
    strength = np.abs(leaked).max(axis=(1, 2)) * axes.found.repeat(2)
    weak = np.append(axes.found.repeat(2) & (strength < _WEAK), False)
    highest = max(blocks.max(), legs.earlier.max(initial=0), legs.later.max(initial=0))
    index = np.full(highest + 1, -1)
    index[blocks] = np.arange(len(blocks))
    earlier, later = (np.where(index[n // 2] < 0, -1, 2 * index[n // 2] + n % 2) for n in legs[:2])
    for forward, source, target in ((True, earlier, later), (False, later, earlier)):
        for i in np.flatnonzero(weak[target])[:: 1 if forward else -1].tolist():
            known, leg = source[i], target[i]
            sureness = 1.0 if known < 0 else strength[known]
            if sureness <= strength[leg]:
                continue
            gate = u_matrices(legs.between[i])
            axis = np.eye(3)[2] if known < 0 else (after if forward else before)[known]
            axis = turned(gate, axis) if forward else kept[leg] @ turned(dagger(gate), axis)
            if np.abs(axis @ leaked[leg]).max() <= ROUNDING:
                before[leg], after[leg], strength[leg] = axis, axis @ kept[leg], sureness
