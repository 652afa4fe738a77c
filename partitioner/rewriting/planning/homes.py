"""Simulated annealing of a plan's first homes, on a surrogate cost that is quicker than a plan.

A window of rotations can run on one hub for the rank of its parts on the other QPUs. The cost is
the sum of that over a sample of windows of one length.
"""

import math
from typing import NamedTuple

import numpy as np

from partitioner.anneal.primitives import random_state, uniform
from partitioner.compiled import Array, rare_step, step
from partitioner.rewriting.pauli.strings import is_identity, multiply
from partitioner.rewriting.tuning import PLANNING


class _Slots(NamedTuple):
    """The first slots are the qubits', and the others are empty.

    Attributes:
        qpu_of: (slots,) the QPU of each.
        owned: (QPUs, words) each QPU's qubits, as the bits of a Pauli.
        basis: (QPUs, window + 1, words) of a window's parts on each QPU.
        ranks: (QPUs,) the rows of that basis.
    """

    qpu_of: Array
    owned: Array
    basis: Array
    ranks: Array


def qpus_of_slots(home: Array, slots: Array) -> Array:
    """The QPU of each qubit, and then of each free slot that the qubits could fill."""
    free = np.minimum(slots - np.bincount(home, minlength=len(slots)), len(home))
    return np.append(home, np.repeat(np.arange(len(slots)), free))


def annealed_homes(
    paulis: Array, home: Array, slots: Array, window: int, work: float, rng: np.random.Generator
) -> Array:
    """`work` is counted in a plan's actions."""
    qubits, qpus, words = len(home), len(slots), paulis.shape[1]
    firsts = np.arange(0, len(paulis), window)
    firsts = rng.choice(firsts, min(len(firsts), PLANNING.most_sampled // window), replace=False)
    rows = np.minimum(firsts[:, None] + np.arange(window), len(paulis) - 1)
    state = _Slots(
        qpu_of=qpus_of_slots(home, slots),
        owned=np.zeros((qpus, words), np.int64),
        basis=np.zeros((qpus, window + 1, words), np.int64),
        ranks=np.zeros(qpus, np.int64),
    )
    affordable = int(work * PLANNING.parts_per_action / max(1, rows.size * qpus * words))
    steps = min(affordable, 10 * qubits**2)
    _anneal(paulis[rows], state, qubits, steps, PLANNING.temperature, random_state(rng))
    return state.qpu_of[:qubits]


@rare_step
def _anneal(
    windows: Array, s: _Slots, qubits: int, steps: int, first: float, random: Array
) -> None:
    now, i, j = 2**30, 0, 0
    for turn in range(steps):
        s.qpu_of[i], s.qpu_of[j] = s.qpu_of[j], s.qpu_of[i]
        new = _cost(windows, s, qubits)
        if new <= now - first * now * (1 - turn / steps) * math.log(1 - uniform(random)):
            now = new
        else:
            s.qpu_of[i], s.qpu_of[j] = s.qpu_of[j], s.qpu_of[i]
        for _ in range(8):
            i, j = int(uniform(random) * qubits), int(uniform(random) * len(s.qpu_of))
            if s.qpu_of[i] != s.qpu_of[j]:
                break


@step
def _cost(windows: Array, s: _Slots, qubits: int) -> int:
    qpus, words, total = len(s.ranks), windows.shape[2], 0
    for k in range(qpus * words):
        s.owned[k // words, k % words] = 0
    for qubit in range(qubits):
        s.owned[s.qpu_of[qubit], qubit >> 5] |= 3 << 2 * (qubit & 31)
    for window in windows:
        for pauli in window:
            for qpu in range(qpus):
                part, elsewhere = s.basis[qpu, s.ranks[qpu]], 0
                for w in range(words):
                    part[w] = pauli[w] & s.owned[qpu, w]
                    elsewhere = elsewhere | pauli[w] & ~s.owned[qpu, w]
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
