"""Proving that a rewritten circuit equals the input, up to a global phase, at any size.

This shares no code with `rewriting`, and is told nothing but the circuits.

It runs one circuit and then the other backwards, and must be left with nothing. It tries blocks,
then Pauli rotations, and then the whole matrix. A rewrite that mixes the first two gives the
circuit between them as a step. To compare ladders, it takes each one's ancillas out of both
circuits.

Unbound angles are compared at a random point, and at a larger one if they have tiny factors. A
leftover rotation below 1e-11 counts towards the total for rounding, and does not keep other
rotations from cancelling.
"""

from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from partitioner.circuit.layered import LayeredCircuit
from partitioner.compiled import Array
from partitioner.errors import VerificationError
from partitioner.lowering.lower import wide_view
from partitioner.verification.ancillas import without_ancillas
from partitioner.verification.by_blocks import cancel_blocks
from partitioner.verification.by_rotations import cancel_rotations
from partitioner.verification.miter import Miter, miter_of, scales_for

_MOST_MATRIX_QUBITS, _MOST_MATRIX_WORK = 10, 10**9  # the work is gates × entries
_MATRIX_TOLERANCE = 1e-11


class Equivalence(NamedTuple):
    """The verdict of a proof, and why it failed if it did."""

    proved: bool
    reason: str = ""


def check_equivalence(circuits: Sequence[LayeredCircuit]) -> Equivalence:
    """Whether each circuit equals the next. The first may stand for its other view."""
    for number, (first, second) in enumerate(pairwise(circuits), 1):
        if number == 1 and view_used(circuits) is not first:
            continue
        try:
            _compare(first, second)
        except VerificationError as error:
            step = f"in step {number}, " if len(circuits) > 2 else ""
            return Equivalence(False, f"{step}{error}")
    return Equivalence(True)


def view_used(circuits: Sequence[LayeredCircuit]) -> LayeredCircuit:
    """The first circuit, or its view with wide gates if the second is that or is proved from it."""
    if not (circuits[1:] and (whole := wide_view(circuits[0]))):
        return circuits[0]
    ours, theirs = ((one.content_hash, one.operations.symbols) for one in (whole, circuits[1]))
    is_equal = ours == theirs or check_equivalence([whole, circuits[1]]).proved
    return whole if is_equal else circuits[0]


@cache
def compile_proofs() -> None:
    nothing = np.zeros(0, np.int64)
    miter = Miter(nothing.reshape(0, 2), np.zeros((0, 3)), nothing, nothing > 0, 0, np.arange(1))
    cancel_blocks(miter)
    cancel_rotations(miter)


def _compare(first: LayeredCircuit, second: LayeredCircuit) -> None:
    for scale in scales_for(first, second):
        bare = without_ancillas(first)
        if bare is not first:
            with suppress(VerificationError):
                cancel_blocks(miter_of(bare, without_ancillas(second), scale))
                continue
        _prove(miter_of(first, second, scale))


def _prove(miter: Miter) -> None:
    try:
        cancel_blocks(miter)
    except VerificationError:
        try:
            cancel_rotations(miter)
        except VerificationError:
            if not _multiplies_to_nothing(miter):
                raise


def _multiplies_to_nothing(miter: Miter) -> bool:
    """The whole matrix, for a small circuit without fences."""
    qubits, size = len(miter.outcome), 2 ** min(len(miter.outcome), _MOST_MATRIX_QUBITS)
    is_small = qubits <= _MOST_MATRIX_QUBITS and len(miter.fence) * size**2 <= _MOST_MATRIX_WORK
    if not is_small or (miter.fence >= 0).any():
        return False
    product: Array = np.eye(size, dtype=complex).reshape((2,) * qubits + (size,))
    for (a, b), (theta, phi, lam) in zip(miter.qubits.tolist(), miter.angles.tolist(), strict=True):
        if b >= 0:
            np.moveaxis(product, (a, b), (0, 1))[1, 1] *= np.exp(1j * theta)
            continue
        rows, cos, sin = np.moveaxis(product, a, 0), np.cos(theta / 2), np.sin(theta / 2)
        zero, one = rows[0].copy(), rows[1] * np.exp(1j * lam)
        rows[0], rows[1] = cos * zero - sin * one, (sin * zero + cos * one) * np.exp(1j * phi)
    product = product.transpose(*miter.outcome, qubits).reshape(size, size)
    phase = np.exp(1j * np.angle(product[0, 0]))
    return bool(np.abs(product - phase * np.eye(size)).max() <= _MATRIX_TOLERANCE)
