"""Proving that a miter does nothing, by multiplying out runs of gates on two qubits.

The miter so far is kept as a heap of blocks, each a 4 × 4 matrix, with a 2 × 2 matrix on top of
each wire. A gate joins the block under it if that is on the same wires. A block that has become a
product of single-qubit gates, perhaps with a swap, dissolves. In the end nothing may be left.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np

from partitioner.compiled import Array, rare_step, step
from partitioner.errors import VerificationError
from partitioner.verification.miter import (
    MOST_AT_ONCE,
    MOST_IN_ALL,
    MOST_ON_A_WIRE,
    NEGLIGIBLE,
    Miter,
)

_FENCE = 4


class _Heap(NamedTuple):
    """The miter so far.

    Attributes:
        wire: (qubits,) the wire that each name of the miter stands for, after the swaps so far.
        top: (qubits,) each wire's top block, or −1.
        loose: (qubits + 2, 2, 2) what lies on top of that, and room to work in.
        matrix: (blocks, 2, 2, 2, 2) by the outputs and then the inputs of its two wires. A fence
            keeps here what lay under it.
        about: (blocks, 5) its two wires, the blocks under it on each, and its fence or −1.
        neglected: (1,) a bound on the error so far.
    """

    wire: Array
    top: Array
    loose: Array
    matrix: Array
    about: Array
    neglected: Array


def cancel_blocks(miter: Miter) -> None:
    """Raises `VerificationError` with what is left, if anything is."""
    qubits = len(miter.outcome)
    blocks = np.count_nonzero((miter.qubits[:, 1] >= 0) | (miter.fence >= 0))
    heap = _Heap(
        wire=np.arange(qubits),
        top=np.full(qubits, -1),
        loose=np.tile(np.eye(2, dtype=complex), (qubits + 2, 1, 1)),
        matrix=np.zeros((blocks, 2, 2, 2, 2), complex),
        about=np.zeros((blocks, 5), np.int64),
        neglected=np.zeros(1),
    )
    if not _play(miter, heap):
        raise VerificationError("a measurement, reset, barrier or condition has no twin in place")
    if (heap.top >= 0).any() or (heap.wire[miter.outcome] != np.arange(qubits)).any():
        raise VerificationError("their two-qubit blocks differ")
    if not all(_is_trivial(heap, wire) for wire in range(qubits)):
        raise VerificationError("their single-qubit gates differ")
    if not heap.neglected[0] <= MOST_IN_ALL:
        raise VerificationError("too many small differences add up")


@rare_step
def _play(miter: Miter, h: _Heap) -> bool:
    blocks = 0
    for row in range(len(miter.fence)):
        first, second, fence = miter.qubits[row, 0], miter.qubits[row, 1], miter.fence[row]
        a, b = h.wire[first], h.wire[second if second >= 0 else first]
        if fence < 0 and a == b:
            _apply_u(h.loose[a], miter.angles[row, 0], miter.angles[row, 1], miter.angles[row, 2])
            continue
        block = h.top[a]
        meets = block >= 0 and block == h.top[b] and h.about[block, _FENCE] == fence
        if fence >= 0 and row >= miter.middle:
            if not (meets and _is_trivial(h, a) and _is_trivial(h, b)):
                return False
            _lift(h, block)
            continue
        if fence >= 0 or not meets:
            block, blocks = blocks, blocks + 1
            _lay(h, block, a, b, fence)
        if fence < 0:
            _apply_cp(h, block, miter.angles[row, 0])
            # What the first circuit keeps is its own, and only a difference can be rounding.
            tolerance = NEGLIGIBLE / 10 if row < miter.middle else MOST_AT_ONCE
            for swap in range(2):
                if _dissolves(h, block, swap, tolerance):
                    if swap:
                        h.wire[first], h.wire[second] = b, a
                    break
    return True


@step
def _apply_u(m: Array, theta: float, phi: float, lam: float) -> None:
    cos, sin = math.cos(theta / 2), math.sin(theta / 2)
    for column in range(2):
        zero, one = m[0, column], m[1, column] * cmath.rect(1.0, lam)
        m[0, column] = cos * zero - sin * one
        m[1, column] = (sin * zero + cos * one) * cmath.rect(1.0, phi)


@rare_step
def _is_trivial(h: _Heap, wire: int) -> bool:
    m = h.loose[wire]
    distance = abs(m[0, 0] - m[1, 1]) + abs(m[0, 1]) + abs(m[1, 0])
    h.neglected[0] += distance / 2
    return distance <= MOST_ON_A_WIRE


@step
def _lay(h: _Heap, block: int, a: int, b: int, fence: int) -> None:
    about = h.about[block]
    about[0], about[1], about[2], about[3], about[_FENCE] = a, b, h.top[a], h.top[b], fence
    h.top[a] = h.top[b] = block
    for k in range(4):
        i, j = k >> 1, k & 1
        if fence < 0:
            h.matrix[block, i, j, i, j] = 1
        else:
            h.matrix[block, 0, 0, i, j] = h.loose[a, i, j]
            h.matrix[block, 0, 1, i, j] = h.loose[b, i, j]
            h.loose[a, i, j] = h.loose[b, i, j] = 1.0 * (i == j)


@step
def _lift(h: _Heap, block: int) -> None:
    for side in range(2):
        wire = h.about[block, side]
        h.top[wire] = h.about[block, 2 + side]
        for k in range(4):
            h.loose[wire, k >> 1, k & 1] = h.matrix[block, 0, side, k >> 1, k & 1]


@step
def _apply_cp(h: _Heap, block: int, angle: float) -> None:
    """What lies loose on the block's wires goes in first."""
    m, a, b = h.matrix[block], h.loose[h.about[block, 0]], h.loose[h.about[block, 1]]
    for k in range(4):
        column = m[:, :, k >> 1, k & 1]
        m00, m01, m10, m11 = column[0, 0], column[0, 1], column[1, 0], column[1, 1]
        for out in range(4):
            i, j = out >> 1, out & 1
            column[i, j] = a[i, 0] * (b[j, 0] * m00 + b[j, 1] * m01)
            column[i, j] += a[i, 1] * (b[j, 0] * m10 + b[j, 1] * m11)
        column[1, 1] *= cmath.rect(1.0, angle)
    for k in range(4):
        a[k >> 1, k & 1] = b[k >> 1, k & 1] = 1.0 * (k % 3 == 0)


@step
def _entry(m: Array, first: int, second: int, swap: int) -> complex:
    """`first` and `second` each hold the output and the input of one wire."""
    i, j = (second >> 1, first >> 1) if swap else (first >> 1, second >> 1)
    return m[i, j, first & 1, second & 1]


@step
def _square(value: complex) -> float:
    return value.real * value.real + value.imag * value.imag


@step
def _dissolves(h: _Heap, block: int, swap: int, tolerance: float) -> bool:
    """If the block is A ⊗ B, the column through its largest entry is a multiple of A.

    Projecting in turn then gives the nearest product. Any other would amplify the rounding.
    """
    m, largest, column = h.matrix[block], 0.0, 0
    for k in range(16):
        if _square(_entry(m, k >> 2, k & 3, swap)) > largest:
            largest, column = _square(_entry(m, k >> 2, k & 3, swap)), k & 3
    a, b, error = h.loose[-2], h.loose[-1], 0.0
    for k in range(4):
        a[k >> 1, k & 1] = _entry(m, k, column, swap)
    for turn in range(3):
        known, sought, norm = (a, b, 0.0) if turn != 1 else (b, a, 0.0)
        for k in range(4):
            total = 0j
            for j in range(4):
                entry = _entry(m, j, k, swap) if turn != 1 else _entry(m, k, j, swap)
                total += entry * known[j >> 1, j & 1].conjugate()
            sought[k >> 1, k & 1], norm = total, norm + _square(total)
        for k in range(4):
            sought[k >> 1, k & 1] *= math.sqrt(2 / norm)
    for k in range(16):
        product = a[k >> 3, k >> 2 & 1] * b[k >> 1 & 1, k & 1]
        error += _square(_entry(m, k >> 2, k & 3, swap) - product)
    if not error <= tolerance * tolerance:
        return False
    h.neglected[0] += math.sqrt(error)
    for k in range(4):
        m[0, 0, k >> 1, k & 1], m[0, 1, k >> 1, k & 1] = a[k >> 1, k & 1], b[k >> 1, k & 1]
    _lift(h, block)
    return True
