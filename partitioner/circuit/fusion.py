"""Merging each run of single-qubit gates into one U."""

import cmath
import math
from dataclasses import replace

import numpy as np

from partitioner.circuit.layering import Wires, wires_of
from partitioner.circuit.operations import Operations, U
from partitioner.compiled import Array, kernel, rare_step

_ROUNDING = 1e-15  # what one multiplication can add to a matrix entry


def fuse(operations: Operations, qubits: int, clbits: int) -> tuple[Operations, float]:
    """The operations with runs merged and identities removed, and the global phase this adds."""
    angles, kept, phase = fused_rows(operations, qubits, clbits)
    return replace(operations, angles=angles).take(kept), phase


def fused_rows(operations: Operations, qubits: int, clbits: int) -> tuple[Array, Array, float]:
    """The new angles of all rows, the rows that stay, and the global phase."""
    angles = operations.angles.copy()
    plain = (operations.kind == U) & (operations.condition < 0) & ~np.isnan(angles).any(axis=1)
    follower = _followers(wires_of(operations, qubits, clbits), plain)
    keep = np.ones(len(plain), bool)
    phase = _merge_runs(angles, plain, follower, keep)
    return angles, np.flatnonzero(keep), phase


@kernel
def _followers(wires: Wires, plain: Array) -> Array:
    """(operations,) the next gate of each plain gate's run, or −1."""
    follower = np.full(len(plain), -1, np.int32)
    run_end = np.full(wires.wire_count, -1, np.int32)
    for op in range(len(plain)):
        for wire in wires.written[wires.start[op] : wires.start[op + 1]]:
            if plain[op] and run_end[wire] >= 0:
                follower[run_end[wire]] = op
            run_end[wire] = op if plain[op] else -1
    return follower


@rare_step
def _merge_runs(angles: Array, plain: Array, follower: Array, keep: Array) -> float:
    """Write each run's product over its first gate, and keep only that. Return the phase.

    U(θ, φ, λ) is exp(i(φ + λ)/2) times the special unitary whose first column is (a, b).
    """
    phase = 0.0
    for first in range(len(plain)):
        if not (plain[first] and keep[first]):
            continue
        a, b, run_phase, length, smallest = 1.0 + 0j, 0j, 0.0, 0, 1.0
        op = first
        while op >= 0:
            theta, phi, lam = angles[op, 0], angles[op, 1], angles[op, 2]
            next_a = math.cos(theta / 2) * cmath.exp(-0.5j * (phi + lam))
            next_b = math.sin(theta / 2) * cmath.exp(0.5j * (phi - lam))
            a, b = next_a * a - next_b.conjugate() * b, next_b * a + next_a.conjugate() * b
            if _rotation(next_a, next_b) > 0:
                smallest = min(smallest, _rotation(next_a, next_b))
            run_phase += (phi + lam) / 2
            length += 1
            keep[op] = False
            op = follower[op]
        # What is within rounding of zero is zero, unless a gate that small is in the run.
        noise = _ROUNDING * length if _ROUNDING * length < smallest / 2 else -1.0
        if _rotation(a, b) <= noise:
            phase += run_phase + cmath.phase(a)
            continue
        keep[first] = True
        if length > 1:
            # Assigning to the row would take Numba seconds to compile.
            angles[first, 0], angles[first, 1], angles[first, 2] = _euler_angles(a, b, noise)
            phase += run_phase - (angles[first, 1] + angles[first, 2]) / 2
    return phase


@kernel
def _euler_angles(a: complex, b: complex, noise: float) -> tuple[float, float, float]:
    """θ, φ and λ. The argument of an entry that is only noise would spoil Clifford angles."""
    if abs(b) <= noise:
        return 0.0, 0.0, -2 * cmath.phase(a)
    if abs(a) <= noise:
        return math.pi, 2 * cmath.phase(b), 0.0
    theta = 2 * math.atan2(abs(b), abs(a))
    return theta, cmath.phase(b) - cmath.phase(a), -cmath.phase(b) - cmath.phase(a)


@kernel
def _rotation(a: complex, b: complex) -> float:
    """How far the special unitary (a, b) is from ±1: the sine of half its rotation angle."""
    return math.hypot(a.imag, abs(b))
