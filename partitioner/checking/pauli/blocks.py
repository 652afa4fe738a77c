"""Shortening the rotations that lie within one or two qubits' worth of Paulis.

Two spellings of a run of one-qubit gates, or of a two-qubit block, need not have one rotation in
common. But their rotations span a small algebra, in which they can be multiplied out. Givens
rotations then reduce the product to a Clifford, and if fewer are needed they replace the old ones.
"""

import itertools
import math
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from partitioner.checking.pauli.stack import Entry, Stack
from partitioner.checking.pauli.strings import IDENTITY, Pauli, anticommute, product, unsigned
from partitioner.compiled import Array

_MOST_OBSTACLES = 12  # that a block's rotations are looked for under
_ZERO = 1e-11  # of a coefficient
_MOST_TERMS = 3  # a one-qubit gate turns a Pauli into no more


class Shorter(NamedTuple):
    """The product of `members` is `rotations`, in that order, and then a Clifford.

    The Clifford takes a Pauli R to i^power × factor × R. `images` has both, by the set of
    `generators` that R anticommutes with.
    """

    members: list[Entry]
    rotations: list[tuple[Pauli, float]]
    generators: list[Pauli]
    images: list[tuple[Pauli, int]]
    neglected: float


class _Algebra(NamedTuple):
    """Element g is made of the generators in the set g. Each array is (elements, elements).

    Attributes:
        xor, phase: Element g times element h is phase[g, h] × element xor[g, h].
        signs: (−1)^|g ∩ h|.
    """

    xor: Array
    phase: Array
    signs: Array


def shorten(stack: Stack, around: Entry, least: int, most_generators: int) -> Shorter | None:
    """For a block of `least` rotations or more."""
    generators, tried = [around.pauli], least - 1
    obstacle = next(stack.in_the_way(generators), None)
    while obstacle and obstacle.is_rotation and len(generators) < most_generators:
        elements = _elements(generators := [*generators, obstacle.pauli])
        index = {unsigned(pauli): g for g, pauli in enumerate(elements)}
        if len(index) < len(elements):
            return None
        members, obstacle = _gather(stack, generators, index)
        if len(members) > tried:
            tried = len(members)
            if found := _reduce(members, generators, elements, index):
                return found
    return None


def _elements(generators: Sequence[Pauli]) -> list[Pauli]:
    elements = [IDENTITY]
    for generator in generators:
        elements += [product(e, generator, anticommute(e, generator)) for e in elements]
    return elements


def _gather(
    stack: Stack, probes: list[Pauli], index: dict[Pauli, int]
) -> tuple[list[Entry], Entry | None]:
    """The algebra's rotations that can rise to the top, from there, and the first obstacle."""
    members, obstacles = [], list[Entry]()
    reachable = {pauli for pauli in index if any(anticommute(pauli, probe) for probe in probes)}
    for entry in stack.in_the_way(probes):
        if entry.is_rotation and entry.pauli in reachable:
            members.append(entry)
            continue
        obstacles.append(entry)
        for pauli in (entry.pauli, *entry.controls):
            reachable = {other for other in reachable if not anticommute(pauli, other)}
        if len(obstacles) > _MOST_OBSTACLES or not any(map(stack.twins, reachable)):
            break
    return members, obstacles[0] if obstacles else None


@cache
def _algebra(crossings: tuple[int, ...]) -> _Algebra:
    """`crossings` has, for each generator, the set of earlier ones that it anticommutes with."""
    elements = _elements([(1 << k, earlier, 0) for k, earlier in enumerate(crossings)])
    numbers = np.arange(len(elements))
    powers = np.zeros((len(elements),) * 2, int)
    for (g, a), (h, b) in itertools.product(enumerate(elements), repeat=2):
        crossed = anticommute(a, b)
        powers[g, h] = 2 * (product(a, b, crossed) != elements[g ^ h]) - crossed
    signs = 1.0 - 2 * (np.bitwise_count(numbers[:, None] & numbers) & 1)
    return _Algebra(numbers[:, None] ^ numbers, np.array([1, 1j, -1, -1j])[powers], signs)


def _turned(algebra: _Algebra, value: Array, g: int, angle: float, on_left: bool) -> Array:
    phase = algebra.phase[g] if on_left else algebra.phase[:, g]
    return math.cos(angle / 2) * value - 1j * math.sin(angle / 2) * (phase * value)[algebra.xor[g]]


def _conjugates(algebra: _Algebra, value: Array) -> Array:
    """Row s is K with M† R M = K R, for any R that anticommutes with the generators in s."""
    phase = np.take_along_axis(algebra.phase.T, algebra.xor, axis=1)
    return algebra.signs @ (value.conj()[algebra.xor] * value[:, None] * phase)


def _reduce(
    members: list[Entry], generators: list[Pauli], elements: list[Pauli], index: dict[Pauli, int]
) -> Shorter | None:
    crossings = tuple(
        sum(anticommute(pauli, earlier) << j for j, earlier in enumerate(generators[:k]))
        for k, pauli in enumerate(generators)
    )
    algebra, value = _algebra(crossings), np.eye(1, len(elements), dtype=complex)[0]
    for entry in reversed(members):
        g = index[entry.pauli]
        angle = -entry.angle if elements[g][2] & 1 else entry.angle
        value = _turned(algebra, value, g, angle, True)
    rotations: list[tuple[Pauli, float]] = []
    while (terms := (np.abs(rows := _conjugates(algebra, value)) > _ZERO).sum(1)).max() > 1:
        s = int(np.where(terms > 1, terms, len(terms) + 1).argmin())
        if terms[s] > _MOST_TERMS or len(rotations) + 1 >= len(members):
            return None
        g, h = np.argsort(-np.abs(rows[s]))[:2].tolist()
        if not anticommute(elements[g ^ h], elements[g]) ^ (s & (g ^ h)).bit_count() & 1:
            return None
        angle = math.atan((rows[s, h] / (1j * algebra.phase[g ^ h, g] * rows[s, g])).real)
        value = _turned(algebra, value, g ^ h, -angle, False)
        rotations.append((elements[g ^ h], angle))
    sizes = np.abs(rows)
    largest = sizes.argmax(1)
    powers = np.rint(np.angle(rows[np.arange(len(rows)), largest]) / (math.pi / 2)).astype(int)
    images = [
        (elements[g], power) for g, power in zip(largest.tolist(), powers.tolist(), strict=True)
    ]
    neglected = float((sizes * (sizes <= _ZERO)).sum(1).max())
    return Shorter(members, rotations, generators, images, neglected)
