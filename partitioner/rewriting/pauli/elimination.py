"""A Clifford across QPUs as a few quarter turns, followed by Cliffords within QPUs.

This is block elimination: each quarter turn lowers by one the rank of what a QPU's rows have on the
other QPUs. So a Clifford costs about its rank across each cut (Laakkonen, arXiv:2608.13543).
Paulis are Python integers here, with the bits of `paulis`.
"""

from functools import reduce
from operator import or_

import numpy as np

from partitioner.compiled import Array
from partitioner.rewriting.gates import QUARTER
from partitioner.rewriting.pauli.rotations import Rotations
from partitioner.rewriting.pauli.strings import Frame


def eliminated(frame: Frame, home: Array) -> tuple[Rotations, Frame, Array]:
    """The quarter turns, the Clifford that is left, and the QPU on which each qubit ends."""
    rows = [int.from_bytes(row.astype("<i8").tobytes(), "little") for row in frame.rows]
    power, turns = frame.power.tolist(), []
    owned = {qpu: _mask(home == qpu) for qpu in np.unique(home).tolist()}
    ends = _destinations(rows, home, owned)
    x_bits = _mask(home >= 0) // 3

    def crossings(a: int, b: int) -> int:
        return (a >> 1 & b & x_bits).bit_count()

    def clash(a: int, b: int) -> int:
        return (crossings(a, b) + crossings(b, a)) & 1

    def spread(pauli: int) -> int:
        return sum(pauli & own != 0 for own in owned.values())

    def own_rows(qpu: int) -> list[int]:
        return [rows[row] for row in np.flatnonzero(ends.repeat(2) == qpu)]

    def left_to_do(qpu: int) -> int:
        return sum(map(spread, _split(own_rows(qpu), ~owned[qpu])[1]))

    for _ in owned:
        unfinished = [qpu for qpu in owned if left_to_do(qpu)]
        qpu = min(unfinished, key=left_to_do, default=-1)
        while qpu >= 0 and (parts := _split(own_rows(qpu), ~owned[qpu]))[1]:
            # A turn about (the foreign part of a row) × t must anticommute with that row, and
            # commute with all that is at home already. If no t does, it first brings a part home.
            free = [1 << bit for bit in range(owned[qpu].bit_length()) if owned[qpu] >> bit & 1]
            for kept in parts[0]:
                if clashing := [t for t in free if clash(t, kept)]:
                    free = [t ^ clashing[0] * clash(t, kept) for t in free if t != clashing[0]]
            stray = sorted(parts[1], key=spread)
            choices = (row & ~owned[qpu] ^ t for row in stray for t in free if clash(row, t))
            turn = next(choices, 0)
            if not turn:
                foreign = stray[0] & ~owned[qpu]
                lowest = (foreign & -foreign).bit_length() - 1
                turn = free[0] ^ 1 << (lowest ^ 1)
            turns.append(turn)
            for i, row in enumerate(rows):
                if clash(row, turn):  # exp(−iπP/4) v exp(iπP/4) = −iPv
                    power[i] += crossings(turn, turn) + 2 * crossings(turn, row) - 1
                    rows[i] ^= turn
    words, nothing = frame.rows.shape[1], np.full(len(turns), -1, np.int32)
    found = Rotations(_array(turns, words), np.full(len(turns), QUARTER), nothing, nothing)
    return found, Frame(_array(rows, words), np.array(power) & 3), ends


def _mask(qubits: Array) -> int:
    return sum(3 << 2 * qubit for qubit in np.flatnonzero(qubits).tolist())


def _destinations(rows: list[int], home: Array, owned: dict[int, int]) -> Array:
    """A qubit whose X and Z lie on one QPU ends there, so a swap is only a change of names."""
    ends = np.full(len(home), -1)
    for qubit in range(len(home)):
        both = reduce(or_, rows[2 * qubit : 2 * qubit + 2])
        ends[qubit] = next((qpu for qpu, own in owned.items() if not both & ~own), -1)
    room = np.bincount(home) - np.bincount(ends[ends >= 0], minlength=home.max() + 1)
    for qubit in np.flatnonzero(ends < 0).tolist():
        if room[home[qubit]]:
            ends[qubit] = home[qubit]
            room[home[qubit]] -= 1
    ends[ends < 0] = np.repeat(np.arange(len(room)), room)
    return ends


def _split(rows: list[int], foreign: int) -> tuple[list[int], list[int]]:
    """A basis of the rows' span: as many as can be with no foreign part, and the others."""
    at_home, stray = [], dict[int, int]()
    for row in rows:
        reduced = row
        for pivot, other in stray.items():
            reduced ^= other if reduced & pivot else 0
        if away := reduced & foreign:
            stray[away & -away] = reduced
        else:
            at_home.append(reduced)
    return at_home, list(stray.values())


def _array(paulis: list[int], words: int) -> Array:
    data = b"".join(pauli.to_bytes(8 * words, "little") for pauli in paulis)
    return np.frombuffer(data, "<i8").astype(np.int64).reshape(-1, words)
