"""Phase-sensitive stabiliser simulation (García and Markov, 2015), of a Clifford spelt twice.

One is run on |0…0⟩ and the other undone. Beside the state's stabilisers, this keeps one basis state
that has an amplitude, and that amplitude's phase in eighths of a turn.
"""

import math
from typing import NamedTuple

import numpy as np

from partitioner.bits import lowest_bit
from partitioner.compiled import Array, rare_step, step
from partitioner.rewriting.gates import Gates
from partitioner.rewriting.pauli.strings import CZ, TURN, ZZ, H

_ODD, _MINUS, _PIVOTED = range(3)


class _State(NamedTuple):
    """A stabiliser is i^power · X^x · Z^z. The X parts are in reduced echelon form.

    Attributes:
        x, z: (qubits, words) the set of stabilisers that have each on the qubit.
        sets: (3, words) the two bits of each power, and those with a pivot.
        pivot: (qubits,) the one stabiliser with X on the qubit, or −1.
        basis: (qubits,) the bits of the basis state.
    """

    x: Array
    z: Array
    sets: Array
    pivot: Array
    basis: Array


def phase_between(first: Gates, second: Gates, qubits: int) -> float:
    """The angle by which the Cliffords of `first` are ahead of those of `second`.

    The rotations of `second` that come from no row are quarter turns, and count as Cliffords.
    """
    turn = np.where(second.row < 0, np.sign(second.angle), 0).astype(np.int8)
    second = second._replace(quarters=second.quarters + turn)
    qubit, words = np.arange(qubits), -(-qubits // 64)
    x, z, sets = (np.zeros((rows, words), np.int64) for rows in (qubits, qubits, 3))
    z[qubit, qubit >> 6] = np.left_shift(1, qubit & 63)
    state = _State(x, z, sets, np.full(qubits, -1), np.zeros(qubits, np.int64))
    return (_run(state, first, 1) + _run(state, second, -1)) % 8 * math.pi / 4


@rare_step
def _run(s: _State, gates: Gates, direction: int) -> int:
    x, z, sets, eighths = s.x, s.z, s.sets, 0
    for i in range(len(gates.kind)):
        g = i if direction > 0 else len(gates.kind) - 1 - i
        kind, a, b = gates.kind[g], gates.a[g], gates.b[g]
        if kind == H:
            eighths += _hadamard(s, a)
        elif kind == TURN or kind == ZZ:  # noqa: SIM109 (Numba)
            quarters, two = direction * gates.quarters[g], -int(kind == ZZ)
            eighths += quarters * (2 * (s.basis[a] ^ s.basis[b] & two) - 1)
            for _ in range(quarters & 3):
                for w in range(x.shape[1]):
                    turned = x[a, w] ^ x[b, w] & two
                    sets[_MINUS, w] ^= sets[_ODD, w] & turned
                    sets[_ODD, w] ^= turned
                    z[a, w] ^= turned
                    z[b, w] ^= turned & two
        elif kind == CZ:
            eighths += 4 * s.basis[a] * s.basis[b] - direction
            for w in range(x.shape[1]):
                sets[_MINUS, w] ^= x[a, w] & x[b, w]
                z[a, w] ^= x[b, w]
                z[b, w] ^= x[a, w]
    return eighths


@step
def _has(members: Array, stabiliser: int) -> int:
    return members[stabiliser >> 6] >> (stabiliser & 63) & 1


@step
def _hadamard(s: _State, a: int) -> int:
    old, flips, ratio, eighths = s.pivot[a], 0, 0, 4 * s.basis[a]
    for qubit in range(len(s.basis) if old >= 0 else 0):
        flips += _has(s.x[qubit], old)
        ratio += 2 * _has(s.z[qubit], old) * s.basis[qubit]
    if flips == 1:  # the basis state with this bit flipped has i^ratio times the amplitude
        ratio += _has(s.sets[_ODD], old) + 2 * _has(s.sets[_MINUS], old)
        eighths, ratio = (2 * ratio, -ratio & 3) if s.basis[a] else (0, ratio & 3)
        eighths += (ratio == 1) - (ratio == 3)
        s.basis[a] = ratio == 2
    new, s.pivot[a] = -1, -1
    for w in range(s.x.shape[1]):
        s.sets[_MINUS, w] ^= s.x[a, w] & s.z[a, w]
        s.x[a, w], s.z[a, w] = s.z[a, w], s.x[a, w]
        if s.x[a, w] & ~s.sets[_PIVOTED, w]:
            new = 64 * w + lowest_bit(s.x[a, w] & ~s.sets[_PIVOTED, w])
    if new >= 0:
        _pivot_on(s, new, a)
    if old >= 0:
        s.sets[_PIVOTED, old >> 6] ^= 1 << (old & 63)
        for qubit in range(len(s.basis)):
            if _has(s.x[qubit], old):
                _pivot_on(s, old, qubit)
                break
    return eighths


@rare_step
def _pivot_on(s: _State, stabiliser: int, column: int) -> None:
    """Multiply it into every other stabiliser that has X on that qubit."""
    sets, bit = s.sets, 1 << (stabiliser & 63)
    s.pivot[column] = stabiliser
    sets[_PIVOTED, stabiliser >> 6] |= bit
    odd, minus = -_has(sets[_ODD], stabiliser), -_has(sets[_MINUS], stabiliser)
    for w in range(s.x.shape[1]):
        chosen = s.x[column, w] ^ bit * (w == stabiliser >> 6)
        for qubit in range(len(s.basis) if chosen else 0):
            x, z = chosen & -_has(s.x[qubit], stabiliser), chosen & -_has(s.z[qubit], stabiliser)
            sets[_MINUS, w] ^= s.z[qubit, w] & x
            s.x[qubit, w] ^= x
            s.z[qubit, w] ^= z
        sets[_MINUS, w] ^= chosen & (minus ^ odd & sets[_ODD, w])
        sets[_ODD, w] ^= chosen & odd
