"""Finding rotations about a Pauli on three qubits or more, which are parities in the right bases.

One grows outwards from the rotation in its middle. Two CZ gates that enclose it on one of its
qubits add their other qubit's Z to it, if the gates within turn that first qubit's Z into the
equator and back. The two then go.
"""

from functools import cached_property
from math import pi
from typing import NamedTuple

import numpy as np

from partitioner.circuit.layered import LayeredCircuit
from partitioner.circuit.operations import PARITY, U
from partitioner.compiled import Array
from partitioner.rewriting.drafts import Draft
from partitioner.rewriting.gates import is_cz, rewritable
from partitioner.rewriting.matrices import u_matrices
from partitioner.rewriting.wide.widening import Widened, wires_through, with_widened

_ACCURACY = 1e-13
_IDENTITY = np.eye(2, dtype=complex)


class _Leg(NamedTuple):
    """A qubit of the rotation, with its outermost rows so far, and its gates up to those."""

    qubit: int
    first: int
    last: int
    into: Array
    out_of: Array


def with_parities(circuit: LayeredCircuit) -> Draft | None:
    search = _Search(circuit)
    found = map(search.around, search.middles)
    return with_widened(circuit, (gate for gate in found if len(gate.qubits) > 2))


class _Search:
    """`closing` has, for a CZ and one of its sides, the next CZ there, past at most a phase."""

    def __init__(self, circuit: LayeredCircuit) -> None:
        self.ops = ops = circuit.operations
        before, after, plain = wires_through(circuit)
        is_single, czs = (plain & np.append(test, False) for test in (ops.kind == U, is_cz(ops)))
        is_phase = is_single & np.append(np.abs(ops.angles[:, 0]) < _ACCURACY, False)
        closing = np.where(is_phase[after], after[after, 0], after)
        self.closing = np.where(czs[:, None] & czs[closing], closing, -2)
        # For each side of a row: the single-qubit gate next to it or −1, and what lies beyond.
        self.singles = [np.where(is_single[table], table, -1) for table in (before, after)]
        self.beyond = [np.where(is_single[t], t[t, 0], t) for t in (before, after)]
        self.operands = np.vstack([ops.qubits, [-1, -1]])
        unbound = np.isnan(ops.angles[:, 2]) & (ops.angles[:, :2] == 0).all(axis=1)
        turns = is_single[:-1] & circuit.anchor | unbound & rewritable(ops) & (ops.kind == U)
        (rows,), (first, last) = np.nonzero(turns), (t[:-1, 0][turns] for t in self.beyond)
        other_side = 1 * (self.operands[first, 0] == ops.qubits[rows, 0])
        self.middles: list[int] = rows[self.closing[first, other_side] == last].tolist()

    def around(self, row: int) -> Widened:
        """U(θ, φ, λ) is a rotation by θ about Z, between two quarter turns."""
        qubit, (theta, phi, lam) = int(self.ops.qubits[row, 0]), self.ops.angles[row].tolist()
        if row in self.ops.symbols:
            gate = Widened(row, [row], PARITY, [], (self.ops.symbols[row][2], 0.0), (), (), 0.0)
            legs = [_Leg(qubit, row, row, _IDENTITY, _IDENTITY)]
        else:
            into, out_of = (pi / 2, -pi / 2, pi / 2 + lam), (-pi / 2, phi - pi / 2, pi / 2)
            ends = [(qubit, into)], [(qubit, out_of)]
            gate = Widened(row, [row], PARITY, [], (theta, 0.0), *ends, -theta / 2)
            legs = [_Leg(qubit, row, row, *u_matrices(np.array([into, out_of])))]
        while legs:
            if wider := self._grown(leg := legs.pop()):
                legs += wider
                gate.replaces.extend((wider[0].first, wider[0].last))
            else:
                gate.qubits.append(leg.qubit)
        return gate._replace(qubits=sorted(gate.qubits))

    def _grown(self, leg: _Leg) -> tuple[_Leg, _Leg] | None:
        qubit = leg.qubit
        ends = [(row, int(self.operands[row, 1] == qubit)) for row in (leg.first, leg.last)]
        first, last = int(self.beyond[0][ends[0]]), int(self.beyond[1][ends[1]])
        side = int(self.operands[first, 0] == qubit)
        if self.closing[first, side] != last:
            return None
        into = leg.into.dot(self._matrices[self.singles[0][ends[0]]])
        out_of = self._matrices[self.singles[1][ends[1]]].dot(leg.out_of)
        (upper, right), (_, lower) = into.tolist()
        left_over = complex(out_of[0, 0]) * right + complex(out_of[0, 1]) * lower
        if abs(abs(upper) ** 2 - 0.5) > _ACCURACY or abs(left_over) > _ACCURACY:
            return None
        other, phase = int(self.operands[first, side]), self._matrices[self.singles[1][first, side]]
        return _Leg(qubit, first, last, into, out_of), _Leg(other, first, last, _IDENTITY, phase)

    @cached_property
    def _matrices(self) -> Array:
        """The last one, for the row −1, does nothing."""
        return u_matrices(np.vstack([self.ops.angles, np.zeros(3)]))
