"""Homes for a plan to start from, by annealing a cost that is far quicker than a plan.

A window of rotations can run on one hub for the rank of its parts on the other QPUs. The cost is
the sum of that over a sample of windows of one length.
"""

import math
from typing import NamedTuple

import numpy as np

from partitioner.anneal.primitives import random_state, uniform
from partitioner.compiled import Array, rare_step, step
from partitioner.rewriting.pauli.strings import is_identity, multiply

_MOST_SAMPLED = 1024  # rotations
_WARMTH = 0.02  # the first temperature, as a share of the cost
_PER_ACTION = 160  # parts of rotations that take as long as trying an action of a plan


class _Seating(NamedTuple):
    """The first seats are the qubits', and the others are empty.

    Attributes:
        seats: (slots,) the QPU of each.
        owned: (QPUs, words) each QPU's qubits, as the bits of a Pauli.
        basis: (QPUs, window + 1, words) of a window's parts on each QPU.
        ranks: (QPUs,) the rows of that basis.
    """

    seats: Array
    owned: Array
    basis: Array
    ranks: Array


def seats_of(home: Array, slots: Array) -> Array:
    """The QPU of each qubit, and then of each free slot that the qubits could fill."""
    free = np.minimum(slots - np.bincount(home, minlength=len(slots)), len(home))
    return np.append(home, np.repeat(np.arange(len(slots)), free))


def annealed_homes(
    paulis: Array, home: Array, slots: Array, window: int, work: float, rng: np.random.Generator
) -> Array:
    """`work` is counted in a plan's actions."""
    qubits, qpus, words = len(home), len(slots), paulis.shape[1]
    firsts = np.arange(0, len(paulis), window)
    firsts = rng.choice(firsts, min(len(firsts), _MOST_SAMPLED // window), replace=False)
    rows = np.minimum(firsts[:, None] + np.arange(window), len(paulis) - 1)
    seating = _Seating(
        seats=seats_of(home, slots),
        owned=np.zeros((qpus, words), np.int64),
        basis=np.zeros((qpus, window + 1, words), np.int64),
        ranks=np.zeros(qpus, np.int64),
    )
    steps = min(int(work * _PER_ACTION / max(1, rows.size * qpus * words)), 10 * qubits**2)
    _anneal(paulis[rows], seating, qubits, steps, random_state(rng))
    return seating.seats[:qubits]


@rare_step
def _anneal(windows: Array, s: _Seating, qubits: int, steps: int, random: Array) -> None:
    now, i, j = 2**30, 0, 0
    for turn in range(steps):
        s.seats[i], s.seats[j] = s.seats[j], s.seats[i]
        new = _cost(windows, s, qubits)
        if new <= now - _WARMTH * now * (1 - turn / steps) * math.log(1 - uniform(random)):
            now = new
        else:
            s.seats[i], s.seats[j] = s.seats[j], s.seats[i]
        for _ in range(8):
            i, j = int(uniform(random) * qubits), int(uniform(random) * len(s.seats))
            if s.seats[i] != s.seats[j]:
                break


@step
def _cost(windows: Array, s: _Seating, qubits: int) -> int:
    qpus, words, total = len(s.ranks), windows.shape[2], 0
    for k in range(qpus * words):
        s.owned[k // words, k % words] = 0
    for qubit in range(qubits):
        s.owned[s.seats[qubit], qubit >> 5] |= 3 << 2 * (qubit & 31)
    for window in windows:
        for pauli in window:
            for qpu in range(qpus):
                part, elsewhere = s.basis[qpu, s.ranks[qpu]], 0
                for w in range(words):
                    part[w], elsewhere = (
                        pauli[w] & s.owned[qpu, w],
                        elsewhere | pauli[w] & ~s.owned[qpu, w],
                    )
                if elsewhere:
                    s.ranks[qpu] += _is_independent(s.basis[qpu], s.ranks[qpu])
        hub = 0
        for qpu in range(qpus):
            total, hub = total + s.ranks[qpu], max(hub, s.ranks[qpu])
            s.ranks[qpu] = 0
        total -= hub
    return total


@step
def _is_independent(basis: Array, rank: int) -> bool:
    """Reduce the row after the basis. Each row's pivot is its lowest bit."""
    new = basis[rank]
    for row in basis[: 0 if is_identity(new) else rank]:
        w = 0
        while not row[w]:
            w += 1
        if new[w] & row[w] & -row[w]:
            multiply(new, row)
    return not is_identity(new)
