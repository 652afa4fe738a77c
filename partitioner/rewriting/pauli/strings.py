"""Pauli strings as rows of 64-bit words, and Aaronson and Gottesman's tableaux (2004).

Qubit q has bit 2q for X and bit 2q + 1 for Z. Where the sign matters, a row stands for
i^power · X^x · Z^z.
"""

from typing import NamedTuple

import numpy as np

from partitioner.bits import assign, popcount
from partitioner.compiled import Array, rare_step, step

X_BITS = 0x5555555555555555
H, TURN, CZ, ZZ = range(4)  # the kinds of gate, which `Gates` describes


class Frame(NamedTuple):
    """For a Clifford C, rows 2q and 2q + 1 are C†XC and C†ZC for the X and Z of qubit q.

    Attributes:
        rows: (2 × qubits, words) the Paulis.
        power: (2 × qubits,) the power of i in front of each.
    """

    rows: Array
    power: Array


def identity_frame(qubits: int) -> Frame:
    bit = np.arange(2 * qubits)
    rows = np.zeros((2 * qubits, -(-qubits // 32)), np.int64)
    rows[bit, bit >> 6] = np.left_shift(1, bit & 63)
    return Frame(rows, np.zeros(2 * qubits, np.int64))


def weights(paulis: Array) -> Array:
    """(rows,) the number of qubits that each acts on."""
    return np.bitwise_count((paulis | paulis >> 1) & X_BITS).sum(axis=1, dtype=np.int64)


@step
def anticommute(a: Array, b: Array) -> int:
    crossed = 0
    for w in range(len(a)):
        crossed ^= (a[w] >> 1 & b[w]) ^ (b[w] >> 1 & a[w])
    return popcount(crossed & X_BITS) & 1


@step
def multiply(target: Array, source: Array) -> None:
    """Without the sign."""
    for w in range(len(target)):
        target[w] ^= source[w]


@step
def is_identity(pauli: Array) -> bool:
    bits = 0
    for w in range(len(pauli)):
        bits |= pauli[w]
    return bits == 0


@step
def product_power(a: Array, b: Array) -> int:
    """The power of i that bringing the Zs of `a` past the Xs of `b` adds."""
    crossed = 0
    for w in range(len(a)):
        crossed ^= a[w] >> 1 & b[w]
    return 2 * (popcount(crossed & X_BITS) & 1)


@rare_step
def signed_z(frame: Frame, a: int, b: int, pauli: Array) -> int:
    """Write the row of Z on `a`, times that on `b` if any. Return its sign, with Y = iXZ."""
    assign(pauli, frame.rows[2 * a + 1])
    power = frame.power[2 * a + 1]
    if b >= 0:
        power += frame.power[2 * b + 1] + product_power(pauli, frame.rows[2 * b + 1])
        multiply(pauli, frame.rows[2 * b + 1])
    for w in range(len(pauli)):
        power -= popcount(pauli[w] >> 1 & pauli[w] & X_BITS)
    return 1 - (power & 2)


@rare_step
def apply_clifford(frame: Frame, kind: int, a: int, b: int, quarters: int) -> None:
    """Follow the frame's Clifford with H, CZ, or the quarter turns of a TURN."""
    rows, power = frame
    if kind == H:
        for w in range(rows.shape[1]):
            rows[2 * a, w], rows[2 * a + 1, w] = rows[2 * a + 1, w], rows[2 * a, w]
        power[2 * a], power[2 * a + 1] = power[2 * a + 1], power[2 * a]
    elif kind == TURN:
        power[2 * a] -= quarters & 3  # S†XS = −iXZ
        if quarters & 1:
            multiply_rows(frame, 2 * a, 2 * a + 1)
    elif kind == CZ:
        multiply_rows(frame, 2 * a, 2 * b + 1)
        multiply_rows(frame, 2 * b, 2 * a + 1)


@step
def multiply_rows(frame: Frame, target: int, source: int) -> None:
    rows, power = frame
    power[target] = (power[target] + power[source] + product_power(rows[target], rows[source])) & 3
    multiply(rows[target], rows[source])
