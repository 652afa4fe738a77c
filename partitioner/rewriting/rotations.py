"""A region of a circuit as Pauli rotations, followed by one Clifford."""

from typing import NamedTuple

import numpy as np

from partitioner.compiled import Array, kernel, step
from partitioner.rewriting.gates import ROUNDING, Gates
from partitioner.rewriting.paulis import (
    Frame,
    anticommute,
    apply_clifford,
    identity_frame,
    signed_z,
)

_MERGING_REACH = 256  # rotations


class Rotations(NamedTuple):
    """Rotation i is exp(−i angle[i] paulis[i] / 2). `symbol` and `row` are as in `Gates`."""

    paulis: Array
    angle: Array
    symbol: Array
    row: Array

    def take(self, chosen: Array | slice) -> "Rotations":
        return Rotations(*(column[chosen] for column in self))


def pauli_form(gates: Gates, qubits: int) -> tuple[Rotations, Frame]:
    """Rotations about one Pauli are added up where all between them commute with it."""
    frame, turns = identity_frame(qubits), gates.angle != 0
    paulis = np.zeros((np.count_nonzero(turns), frame.rows.shape[1]), np.int64)
    found = Rotations(paulis, gates.angle[turns], gates.symbol[turns], gates.row[turns])
    _push_cliffords(gates, frame, found)
    return found.take(found.angle != 0), frame


@kernel
def _push_cliffords(gates: Gates, frame: Frame, out: Rotations) -> None:
    i = 0
    for g in range(len(gates.kind)):
        if gates.angle[g] != 0:
            out.angle[i] *= signed_z(frame, gates.a[g], gates.b[g], out.paulis[i])
            if out.symbol[i] < 0:
                _merge(out, i)
            i += 1
        apply_clifford(frame, gates.kind[g], gates.a[g], gates.b[g], gates.quarters[g])


@step
def _merge(out: Rotations, i: int) -> None:
    for j in range(i - 1, max(i - _MERGING_REACH, -1), -1):
        if out.angle[j] == 0:
            continue
        if anticommute(out.paulis[i], out.paulis[j]):
            return
        differ = out.symbol[j] + 1
        for w in range(out.paulis.shape[1]):
            differ |= out.paulis[i, w] ^ out.paulis[j, w]
        if not differ:
            total = out.angle[i] + out.angle[j]
            cancelled = abs(total) <= ROUNDING * abs(out.angle[i])
            out.angle[i], out.angle[j] = 0.0, 0.0 if cancelled else total
            return
