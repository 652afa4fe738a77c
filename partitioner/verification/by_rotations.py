"""Proving that a miter does nothing, by cancelling Pauli rotations.

The miter so far is kept as a stack of rotations, followed by a Clifford. A new rotation sinks past
those that it commutes with, and is added to one about the same Pauli. Whole quarter turns go to the
Clifford. In the end the stack must be empty, and the Clifford must only rename the qubits.

A Pauli is a row with its X bits in the first half and its Z bits in the second; both make a Y.
"""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from partitioner.bits import popcount
from partitioner.compiled import Array, rare_step, step
from partitioner.errors import VerificationError
from partitioner.verification.miter import MOST_AT_ONCE, MOST_IN_ALL, NEGLIGIBLE, Miter

_MOST_BYTES = 2 * 2**30
_TOP, _FREE, _TWIN = range(3)
_BELOW, _FENCE, _ROW = range(3)
_X, _Y, _Z = range(3)


class _State(NamedTuple):
    """The miter so far.

    Attributes:
        images: (3 × qubits + 1, 2 × words) what each qubit's X, Y and Z were before the Clifford,
            and then the Pauli at hand.
        negative: (3 × qubits + 1,) their signs.
        paulis, angles: The entries of the stack. A fence has its sign for an angle.
        about: (entries, 3) the entry below, the fence's number or −1, and the miter's row.
        census: How many entries have each hash, which spares most searches.
        counts: (3,) the top entry, the first unused one, and the row of the last twin found.
        neglected: (1,) a bound on the error so far.
        exchange: What exchanging two rotations that do not commute may cost.
        slight: The largest angle of an entry that is neglected once it is in another's way.
    """

    images: Array
    negative: Array
    paulis: Array
    angles: Array
    about: Array
    census: Array
    counts: Array
    neglected: Array
    exchange: float
    slight: float


def cancel_rotations(miter: Miter) -> None:
    """Raises `VerificationError` with what is left, if anything is.

    A gate that tilts very little has blurred Euler angles, which cancel only across that tilt. But
    allowing that can also pair tiny rotations wrongly, so it comes second.

    A rotation can be just negligible in one circuit and just not in the other. What it leaves may
    stay to the end, but would hold apart all that does not commute with it. So last, such an entry
    is neglected as soon as it is in the way, within the same bounds.
    """
    for exchange in (0.0, NEGLIGIBLE / 5):
        with suppress(VerificationError):
            return _cancel(miter, exchange, 0.0)
    return _cancel(miter, NEGLIGIBLE / 5, MOST_AT_ONCE)


def _cancel(miter: Miter, exchange: float, slight: float) -> None:
    qubits = len(miter.outcome)
    words = -(-qubits // 64)
    rest = np.remainder(miter.angles + math.pi / 4, math.pi / 2) - math.pi / 4
    whole = np.abs(rest) <= NEGLIGIBLE
    pair = miter.qubits[:, 1] >= 0
    turns = np.where(pair, 3 * (np.abs(np.sin(miter.angles[:, 0])) > NEGLIGIBLE), (~whole).sum(1))
    entries = int(turns.sum() + 2 * np.count_nonzero(miter.fence >= 0)) + 64
    if 16 * words * (entries + 3 * qubits) > _MOST_BYTES:
        raise VerificationError("its Pauli rotations would take over 2 GB")
    state = _State(
        images=_unturned(np.arange(qubits), words),
        negative=np.zeros(3 * qubits + 1, np.int64),
        paulis=np.zeros((entries, 2 * words), np.int64),
        angles=np.zeros(entries),
        about=np.zeros((entries, 3), np.int64),
        census=np.zeros(2 * entries + 1, np.int32),
        counts=np.array([-1, 0, -1]),
        neglected=np.zeros(1),
        exchange=exchange,
        slight=slight,
    )
    if not _play(miter, state):
        if state.counts[_FREE] == entries:
            raise VerificationError("it has more Pauli rotations than there is room for")
        raise VerificationError("a measurement, reset, barrier or condition has no twin in place")
    left, entry = [], state.counts[_TOP]
    while entry >= 0:
        left.append(abs(state.angles[entry]))
        entry = state.about[entry, _BELOW]
    if count := sum(not angle <= MOST_AT_ONCE for angle in left):
        raise VerificationError(f"{count} of their Pauli rotations do not cancel")
    wanted = _unturned(np.argsort(miter.outcome), words)
    if state.negative[:-1].any() or (state.images[:-1] != wanted[:-1]).any():
        raise VerificationError("they differ by a Clifford gate")
    if not state.neglected[0] + sum(left) <= MOST_IN_ALL:
        raise VerificationError("too many small differences add up")


def _unturned(qubits: Array, words: int) -> Array:
    images = np.zeros((3 * len(qubits) + 1, 2 * words), np.int64)
    rows, bit = 3 * np.arange(len(qubits)), np.left_shift(1, qubits % 64)
    for axis, half in ((_X, 0), (_Y, 0), (_Y, words), (_Z, words)):
        images[rows + axis, half + qubits // 64] = bit
    return images


@rare_step
def _play(miter: Miter, s: _State) -> bool:
    for row in range(len(miter.fence)):
        a, b = miter.qubits[row, 0], miter.qubits[row, 1]
        theta, phi, lam = miter.angles[row, 0], miter.angles[row, 1], miter.angles[row, 2]
        for part in range(3):
            if s.counts[_FREE] == len(s.angles):
                return False
            if miter.fence[row] >= 0:
                if part < 2 and not _fence(miter, s, row, part):
                    return False
            elif b < 0:  # U is Rz(φ) Ry(θ) Rz(λ)
                angle = lam if part == 0 else theta if part == 1 else phi
                _rotate(s, 3 * a + (_Y if part == 1 else _Z), -1, angle)
            elif part < 2:  # CP(θ) is Rz(θ/2) on each qubit, and Rzz(−θ/2)
                _rotate(s, 3 * (b if part else a) + _Z, -1, theta / 2)
            else:
                _rotate(s, 3 * a + _Z, 3 * b + _Z, -theta / 2)
    return True


@step
def _take_up(s: _State, image: int) -> None:
    for w in range(s.images.shape[1]):
        s.images[-1, w] = s.images[image, w]
    s.negative[-1] = s.negative[image]


@rare_step
def _times(s: _State, target: int, factor: int, quarter_turns: int) -> None:
    """Image `target` becomes i^quarter_turns × `factor` × `target`, which must be Hermitian."""
    words, total = s.images.shape[1] // 2, quarter_turns
    for w in range(words):
        x1, z1 = s.images[factor, w], s.images[factor, words + w]
        x2, z2 = s.images[target, w], s.images[target, words + w]
        cyclic = (x1 & ~z1 & x2 & z2) | (x1 & z1 & ~x2 & z2) | (~x1 & z1 & x2 & ~z2)  # XY, YZ, ZX
        total += 2 * popcount(cyclic) - popcount(x1 & z2 ^ z1 & x2)
        s.images[target, w], s.images[target, words + w] = x1 ^ x2, z1 ^ z2
    s.negative[target] ^= s.negative[factor] ^ (total >> 1 & 1)


@rare_step
def _rotate(s: _State, image: int, second: int, angle: float) -> None:
    """About one image, or the product of two."""
    if angle == 0:
        return
    hand = len(s.negative) - 1
    _take_up(s, image)
    if second >= 0:
        _times(s, hand, second, 0)
    sign, rest = 1 - 2 * s.negative[hand], angle - round(angle / (math.pi / 2)) * (math.pi / 2)
    if abs(rest) > NEGLIGIBLE:
        # An exchange with a rotation that does not commute costs the product of their angles.
        slight = s.slight if abs(rest) > s.slight else 0.0
        entry, above, passed = _find(s, -1, s.exchange / min(abs(rest), 1.0), slight)
        if entry >= 0 and passed * abs(s.angles[entry]) > s.exchange:
            s.angles[entry] += sign * rest
            s.neglected[0] += passed * abs(rest)
            angle -= rest
            if abs(s.angles[entry]) <= NEGLIGIBLE:
                s.neglected[0] += abs(s.angles[entry])
                _remove(s, entry, above)
        elif entry >= 0:
            angle += sign * s.angles[entry]
            s.neglected[0] += passed * abs(s.angles[entry])
            _remove(s, entry, above)
    quarters = round(angle / (math.pi / 2))
    rest = angle - quarters * (math.pi / 2)
    if abs(rest) > NEGLIGIBLE:
        _push(s, sign * rest, -1, -1)
    else:
        s.neglected[0] += abs(rest) / 2
    for _ in range(quarters & 3):  # exp(iπP/4) Q exp(−iπP/4) = iPQ, if they anticommute
        for turned in (image, second):
            for other in range(turned - turned % 3, turned - turned % 3 + 3):
                if turned >= 0 and other != turned:
                    _times(s, other, hand, 1)


@step
def _fence(miter: Miter, s: _State, row: int, part: int) -> bool:
    """A fence is made of two Paulis: its qubit's X and Z, or the Z of each qubit, or one Z."""
    a, b, fence = miter.qubits[row, 0], miter.qubits[row, 1], miter.fence[row]
    leg = part if row < miter.middle else 1 - part
    if miter.diagonal[row] and b < 0 and part:
        return True
    _take_up(s, 3 * (b if b >= 0 and leg else a) + (_Z if miter.diagonal[row] or leg else _X))
    mark, sign = 2 * fence + (0 if miter.diagonal[row] else leg), 1 - 2 * s.negative[-1]
    if row < miter.middle:
        _push(s, sign, mark, row)
        return True
    s.counts[_TWIN] = s.counts[_TWIN] if part else -1
    entry, above, passed = _find(s, mark, MOST_AT_ONCE, s.slight)
    if entry < 0 or s.angles[entry] != sign:
        return False
    s.counts[_TWIN] = s.about[entry, _ROW]
    s.neglected[0] += passed
    _remove(s, entry, above)
    return True


@rare_step
def _find(s: _State, mark: int, allowance: float, slight: float) -> tuple[int, int, float]:
    """The highest entry with the Pauli at hand and that mark or −1, the entry above it, and the
    sum of the anticommuting angles on the way. The second Pauli of a fence must be its twin's too.

    Anticommuting rotations by less than `slight` are neglected on the way.
    """
    entry, above, passed, words = s.counts[_TOP], -1, 0.0, s.images.shape[1] // 2
    hand = s.images[-1]
    if s.census[_hash(s, hand)] == 0:
        return -1, -1, 0.0
    while entry >= 0:
        pauli, crossed, differ = s.paulis[entry], 0, s.about[entry, _FENCE] ^ mark
        for w in range(words):
            crossed ^= pauli[w] & hand[words + w] ^ pauli[words + w] & hand[w]
            differ |= pauli[w] ^ hand[w] | pauli[words + w] ^ hand[words + w]
        twin = s.counts[_TWIN]
        if not differ and (mark < 0 or twin < 0 or twin == s.about[entry, _ROW]):
            return entry, above, passed
        if popcount(crossed) & 1:
            if abs(s.angles[entry]) < slight:  # never a fence, whose sign is ±1
                s.neglected[0] += abs(s.angles[entry])
                _remove(s, entry, above)
                entry = s.about[entry, _BELOW]
                continue
            passed += abs(s.angles[entry])
            if passed > allowance or s.about[entry, _FENCE] >= 0:
                break
        entry, above = s.about[entry, _BELOW], entry
    return -1, -1, 0.0


@step
def _hash(s: _State, pauli: Array) -> int:
    value = 0
    for word in pauli:
        value = (value ^ value >> 31 ^ word ^ word >> 32) * 0x5851F42D4C957F2D
    return (value >> 16) % len(s.census)


@step
def _push(s: _State, angle: float, mark: int, row: int) -> None:
    entry = s.counts[_FREE]
    for w in range(s.images.shape[1]):
        s.paulis[entry, w] = s.images[-1, w]
    s.angles[entry] = angle
    s.about[entry, _BELOW], s.about[entry, _FENCE], s.about[entry, _ROW] = s.counts[_TOP], mark, row
    s.counts[_TOP], s.counts[_FREE] = entry, entry + 1
    s.census[_hash(s, s.paulis[entry])] += 1


@step
def _remove(s: _State, entry: int, above: int) -> None:
    s.census[_hash(s, s.paulis[entry])] -= 1
    if above < 0:
        s.counts[_TOP] = s.about[entry, _BELOW]
    else:
        s.about[above, _BELOW] = s.about[entry, _BELOW]
