"""How far a product of Pauli rotations S is from taking some Paulis to others.

For each pair (found, wanted), S† found S should act as `wanted` does while the ancillas are in |0⟩.
`data` are the other qubits, as bits.
"""

import hashlib
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import reduce
from operator import or_
from typing import NamedTuple

import numpy as np

from partitioner.bits import popcount
from partitioner.checking.pauli.strings import Pauli, anticommute, bits_of, product, unsigned
from partitioner.compiled import Array, kernel

MOST_QUBITS, MOST_WORK = 24, 10**10  # of a state vector; the work is amplitudes updated
_MOST_TERMS, _MOST_STEPS = 2000, 300_000  # of one Pauli's image, and for all of them
_ZERO = 1e-14


class Rotation(NamedTuple):
    pauli: Pauli
    angle: float
    controls: Sequence[Pauli] = ()


class Bounds(NamedTuple):
    """On a difference's operator norm. `least` holds only if no sign has a variable."""

    least: float
    most: float


def by_propagation(
    rotations: Sequence[Rotation], pairs: Sequence[tuple[Pauli, Pauli]], data: int
) -> Iterator[Bounds | None]:
    """At any size, by following each Pauli as a sum of Paulis. None where that gets too long."""
    supports = [reduce(or_, (x | z for x, z, _ in (r.pauli, *r.controls))) for r in rotations]
    steps = 0
    for found, wanted in pairs:
        terms, lost = {unsigned(found): _sign(found)}, 0.0
        support = found[0] | found[1]
        for rotation, touched in zip(reversed(rotations), reversed(supports), strict=True):
            if not support & touched:
                continue
            steps += len(terms)
            crossing = [term for term in terms if anticommute(term, rotation.pauli)]
            is_blocked = rotation.controls and (
                crossing or any(anticommute(t, c) for t in terms for c in rotation.controls)
            )
            if is_blocked or len(terms) > _MOST_TERMS or steps > _MOST_STEPS:
                yield None
                break
            if crossing:
                lost += _conjugate(terms, crossing, rotation)
                support |= touched
        else:
            yield _bounds(terms, lost, wanted, data)


def _sign(pauli: Pauli) -> float:
    return -1.0 if pauli[2] & 1 else 1.0


def _conjugate(terms: dict[Pauli, float], crossing: list[Pauli], rotation: Rotation) -> float:
    """Returns the size of the terms that it drops."""
    cos, sin = math.cos(rotation.angle), math.sin(rotation.angle)
    gained = [(product(rotation.pauli, term, 1), sin * terms[term]) for term in crossing]
    for term in crossing:
        terms[term] *= cos
    for pauli, weight in gained:
        key = unsigned(pauli)
        terms[key] = terms.get(key, 0.0) + _sign(pauli) * weight
    return sum(abs(terms.pop(term)) for term in list(terms) if abs(terms[term]) < _ZERO)


def _bounds(terms: dict[Pauli, float], lost: float, wanted: Pauli, data: int) -> Bounds:
    on_data, leaked = defaultdict(float, {wanted: -1.0}), 0.0
    for (x, z, sign), weight in terms.items():
        if x & ~data:
            leaked += abs(weight)
        else:
            on_data[x, z & data, sign] += weight
    weights = list(on_data.values())
    return Bounds(math.hypot(*weights) - lost, sum(map(abs, weights)) + leaked + lost)


def by_state_vector(
    rotations: Sequence[Rotation], pairs: Sequence[tuple[Pauli, Pauli]], data: int, runs: int
) -> float | None:
    """The typical difference, from one random state and one random sum of the pairs.

    None if there is a wide gate, or if that many runs would take too long.
    """
    paulis = [*(rotation.pauli for rotation in rotations), *(found for found, _ in pairs)]
    qubits = sorted(bits_of(reduce(or_, (pauli[0] for pauli in paulis), data)))
    if any(rotation.controls for rotation in rotations):
        return None
    if len(qubits) > MOST_QUBITS or (runs * len(paulis) << len(qubits) + 1) > MOST_WORK:
        return None

    def add(
        into: Array, factor: float, base: Array, weight: complex, pauli: Pauli, vector: Array
    ) -> None:
        x, z = (sum((bits >> q & 1) << k for k, q in enumerate(qubits)) for bits in pauli[:2])
        coefficient = weight * _sign(pauli) * 1j ** (x & z).bit_count()
        _combine(into, factor, base, coefficient, x, z, vector)

    def rotated(vector: Array) -> Array:
        spare = np.empty_like(vector)
        for pauli, angle, _ in rotations:
            add(spare, math.cos(angle / 2), vector, -1j * math.sin(angle / 2), pauli, vector)
            vector, spare = spare, vector
        return vector

    def summed(side: int, vector: Array) -> Array:
        total = np.zeros_like(vector)
        for weight, pair in zip(weights, pairs, strict=True):
            add(total, 1.0, total, complex(weight), pair[side], vector)
        return total

    rng = generator_for(rotations, pairs)
    weights = rng.uniform(0.5, 1.5, len(pairs)) / math.sqrt(max(len(pairs), 1))
    state = np.zeros(1 << len(qubits), complex)
    state[: data + 1] = random_state(data.bit_length(), rng)
    return float(np.linalg.norm(rotated(summed(1, state)) - summed(0, rotated(state))))


def generator_for(*tested: object) -> np.random.Generator:
    """Seeded by all that is tested, so that no circuit can be made to suit the draws."""
    return np.random.default_rng(list(hashlib.sha256(_spelt(tested).encode()).digest()))


def _spelt(value: object) -> str:
    """A Pauli's sign can have more digits than `repr` will write."""
    if isinstance(value, tuple | list):
        return f"({','.join(map(_spelt, value))})"
    return hex(value) if isinstance(value, int) else repr(value)


def random_state(qubits: int, rng: np.random.Generator) -> Array:
    state = rng.standard_normal(2 << qubits).view(complex)
    return state / np.linalg.norm(state)


@kernel
def _combine(
    into: Array, factor: float, base: Array, weight: complex, x: int, z: int, vector: Array
) -> None:
    """factor × base + weight × X^x Z^z × vector."""
    for k in range(len(into)):
        sign = 1.0 - 2.0 * (popcount((k ^ x) & z) & 1)
        into[k] = factor * base[k] + weight * (sign * vector[k ^ x])
