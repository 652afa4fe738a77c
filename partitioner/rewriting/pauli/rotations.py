"""The Pauli rotation form (Litinski, 2019): Cliffords are commuted to the end of a region.

Rotations about one Pauli are then merged, as in Zhang and Chen (arXiv:1903.12456).
"""

from typing import NamedTuple

import numpy as np

from partitioner.bits import assign
from partitioner.compiled import Array, rare_step, step
from partitioner.rewriting.gates import ROUNDING, Gates
from partitioner.rewriting.pauli import strings

_MERGING_REACH = 256  # rotations
_SMALL = 1e-6  # a smaller angle cannot have the rounding error of a gate of size 1 forgiven


class Rotations(NamedTuple):
    """Rotation i is exp(−i angle[i] paulis[i] / 2). `symbol` and `row` are as in `Gates`."""

    paulis: Array
    angle: Array
    symbol: Array
    row: Array

    def take(self, chosen: Array | slice) -> "Rotations":
        return Rotations(*(column[chosen] for column in self))


def pauli_form(gates: Gates, qubits: int) -> tuple[Rotations, strings.Frame]:
    """Rotations about one Pauli are added up where all between them commute with it."""
    frame, most = strings.identity_frame(qubits), np.count_nonzero(gates.angle)
    paulis = np.zeros((most, frame.rows.shape[1]), np.int64)
    found = Rotations(paulis, np.zeros(most), *np.zeros((2, most), np.int32))
    return found.take(slice(_push_cliffords(gates, frame, found))), frame


@rare_step
def _push_cliffords(gates: Gates, frame: strings.Frame, out: Rotations) -> int:
    count = 0
    for g in range(len(gates.kind)):
        if gates.angle[g] != 0:
            sign = strings.signed_z(frame, gates.a[g], gates.b[g], out.paulis[count])
            out.angle[count] = sign * gates.angle[g]
            out.symbol[count], out.row[count] = gates.symbol[g], gates.row[g]
            count += 1 if gates.symbol[g] >= 0 else _merge(out, count)
        strings.apply_clifford(frame, gates.kind[g], gates.a[g], gates.b[g], gates.quarters[g])
    return count


@step
def _merge(out: Rotations, new: int) -> int:
    """Return by how much the list has grown: 1, 0 if two were added, or −1 if they cancelled."""
    for old in range(new - 1, max(new - _MERGING_REACH, -1), -1):
        if strings.anticommute(out.paulis[new], out.paulis[old]):
            break
        differ = out.symbol[old] + 1
        for w in range(out.paulis.shape[1]):
            differ |= out.paulis[new, w] ^ out.paulis[old, w]
        if not differ:
            out.angle[old] += out.angle[new]
            if abs(out.angle[old]) > ROUNDING * min(1.0, abs(out.angle[new]) / _SMALL):
                return 0
            for i in range(old, new):
                assign(out.paulis[i], out.paulis[i + 1])
                out.angle[i], out.row[i] = out.angle[i + 1], out.row[i + 1]
                out.symbol[i] = out.symbol[i + 1]
            return -1
    return 1
