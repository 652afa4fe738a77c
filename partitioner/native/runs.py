"""Runs of one-qubit gates, each merged into as few native gates as Qiskit's synthesis finds."""

from functools import cache, lru_cache

import numpy as np
from qiskit.synthesis import OneQubitEulerDecomposer

from partitioner.compiled import Array
from partitioner.native.gates import (
    Basis,
    Piece,
    Translation,
    gate_of,
    is_bound,
    pieces_of,
    translated,
)

# Qiskit's Euler bases, with those first that need the fewest pulses.
_EULER_BASES = {
    "ZSXX": {"rz", "sx", "x"},
    "ZSX": {"rz", "sx"},
    "PSX": {"p", "sx"},
    "U": {"u"},
    "U3": {"u3"},
    "ZXZ": {"rz", "rx"},
    "ZYZ": {"rz", "ry"},
    "XYX": {"rx", "ry"},
    "U1X": {"u1", "rx"},
    "RR": {"r"},
}
_ROUNDING = 1e-13  # what a product of a few matrices can be off by
_SMALL = 1e-9  # a smaller rotation would lose most of its digits in such a product


def can_merge(gate: Piece) -> bool:
    """Not with an unbound angle, nor if all its angles are so small that it could get lost."""
    return is_bound(gate) and not 0 < max(map(abs, gate.angles), default=0) < _SMALL


@lru_cache(1 << 14)
def merged(run: tuple[Piece, ...], basis: Basis) -> Translation | None:
    """A run that is native already stays as it is, unless merging shortens it."""
    if (decomposer := _decomposer(basis)) is None:
        return _one_by_one(run, basis)
    product = _matrix(run[0])
    for gate in run[1:]:
        product = _matrix(gate) @ product
    circuit = decomposer(product, atol=_ROUNDING)
    if len(run) <= len(circuit.data) and all(gate.name in basis.forward for gate in run):
        return Translation(run)
    return Translation(pieces_of(circuit), circuit.global_phase)


@cache
def _decomposer(basis: Basis) -> OneQubitEulerDecomposer | None:
    names = (name for name, gates in _EULER_BASES.items() if gates <= basis.forward)
    return next(map(OneQubitEulerDecomposer, names), None)


@lru_cache(1 << 10)
def _matrix(gate: Piece) -> Array:
    return np.asarray(gate_of(gate.name, gate.angles))


def _one_by_one(run: tuple[Piece, ...], basis: Basis) -> Translation | None:
    pieces, phase = list[Piece](), 0.0
    for gate in run:
        if (found := translated(gate.name, gate.angles, basis)) is None:
            return None
        pieces += found.pieces
        phase += found.phase
    return Translation(tuple(pieces), phase)
