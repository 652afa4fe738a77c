"""Following a program's operations, and finding where a QPU holds too many qubits.

A gate that is not Clifford, or that may not run, removes the stabilizers with which it does not
commute. From then on what a QPU holds is an upper bound.
"""

import math
from collections.abc import Container, Iterable, Sequence
from copy import copy
from typing import NamedTuple, Self

from partitioner.checking.flat.program import (
    EULER,
    MEASURE,
    PAIR,
    PHASE,
    RESET,
    SWAP,
    TRUE,
    XOR,
    ZZ,
    Operation,
)
from partitioner.checking.occupancy.stabilizers import Stabilizers

_ROUNDING = 1e-9  # in quarter turns
_IN_EXCHANGE = 1  # qubits above its capacity that a QPU may hold, as one arrives before one leaves


class Excess(NamedTuple):
    """At that instruction `qpu` holds `held` qubits, or unless it `is_exact` may hold them."""

    position: int
    qpu: int
    held: int
    is_exact: bool


class Walk:
    """Runs the operations, in any order that keeps each qubit's.

    Attributes:
        held: For each QPU.
        excess: The first time that a QPU held too many.
    """

    def __init__(
        self,
        operations: Sequence[Operation],
        qpu_of: Sequence[int],
        inputs: Container[int | None],
        capacities: Sequence[int],
    ) -> None:
        self.operations, self._qpu_of, self._capacities = operations, qpu_of, capacities
        self._qubits_of = [
            [q for q, own in enumerate(qpu_of) if own == qpu] for qpu in range(len(capacities))
        ]
        self._group, self._is_exact = Stabilizers(len(qpu_of), inputs), True
        self._mere_copies, self._copies = _mere_copies(operations, qpu_of), set[int]()
        self.held = [self._group.held(qubits) for qubits in self._qubits_of]
        self.excess: Excess | None = None

    def forked(self) -> Self:
        new = copy(self)
        new._group, new._copies, new.held = copy(self._group), set(self._copies), list(self.held)
        new._group.x, new._group.z = list(self._group.x), list(self._group.z)
        return new

    def is_on_data(self, op: Operation) -> bool:
        """Whether it is a gate on several qubits that changes no copy and no pair."""
        return op.kind == ZZ and not any(self._group.x[qubit] for qubit in op.operands)

    def is_random(self, op: Operation) -> bool:
        """Whether it is a measurement or a reset that changes the group."""
        return op.kind in (MEASURE, RESET) and bool(self._group.x[op.operands[0]])

    def computes(self, op: Operation) -> bool:
        """Whether it is a gate that no protocol has."""
        if op.kind in (EULER, ZZ) and None in map(_quarter_turns, (op.angle, op.tilt)):
            return True
        is_between_held = self.is_on_data(op) and not any(self._group.z[q] for q in op.operands)
        return op.kind == PHASE or (is_between_held and op.guard == TRUE)

    def is_blocked(self, op: Operation) -> bool:
        qpu = self._qpu_of[op.operands[0]] if op.kind < XOR else None
        return qpu is not None and self.held[qpu] > self._capacities[qpu] and self.computes(op)

    def run(self, index: int) -> None:
        op, group = self.operations[index], self._group
        on, changed = op.operands, list[int]()
        if self.is_blocked(op):
            qpu = self._qpu_of[on[0]]
            self._exceed(op, qpu, self._is_exact and self._moved_beyond(qpu) > 0)
        if op.kind in (EULER, ZZ):
            changed = self._rotate(op, op.angle, (), on) + self._rotate(op, op.tilt, on, on)
        elif op.kind == PHASE:
            changed = [q for qubit in on for q in self._blur(group.x[qubit])]
        elif op.kind == SWAP:
            for column in (group.x, group.z):
                column[on[0]], column[on[1]] = column[on[1]], column[on[0]]
            self._copies ^= set(on) if len(self._copies.intersection(on)) == 1 else set()
        elif op.kind < XOR:
            changed = [*on, *self._renew(index, op)]
        for qpu in {self._qpu_of[qubit] for qubit in changed}:
            self.held[qpu] = group.held(self._qubits_of[qpu], self._copies)
            if self._moved_beyond(qpu) > _IN_EXCHANGE:
                self._exceed(op, qpu, self._is_exact)

    def _moved_beyond(self, qpu: int) -> int:
        """The qubits above its capacity that have surely left their homes.

        Embedding gives a QPU copies of one qubit in two bases. It then holds that qubit, and shares
        a pair with what remains at home.
        """
        above = self.held[qpu] - self._capacities[qpu]
        return above - self._group.shared_pairs(self._qubits_of[qpu]) if above > 0 else 0

    def _exceed(self, op: Operation, qpu: int, is_exact: bool) -> None:
        self.excess = self.excess or Excess(op.position, qpu, self.held[qpu], is_exact)

    def _renew(self, index: int, op: Operation) -> list[int]:
        """A pair, a measurement or a reset. Each of these returns the qubits that it affects."""
        group, on, changed = self._group, op.operands, []
        self._copies.difference_update(on)
        self._copies.update(qubit for qubit in on if (index, qubit) in self._mere_copies)
        for qubit in on:
            changed += group.drop(group.x[qubit])
            if op.guard == TRUE:
                group.z[qubit] = 0
            else:
                changed += self._blur(group.z[qubit])
        if op.guard != TRUE:
            self._is_exact = False
            return changed
        group.add(z=on)
        if op.kind == PAIR:
            group.add(x=on)
        return changed

    def _rotate(self, op: Operation, angle: float, x: Iterable[int], z: Iterable[int]) -> list[int]:
        quarters = _quarter_turns(angle)
        if quarters is not None and quarters % 2 == 0:  # a Pauli changes only signs
            return []
        clashes = self._group.clashes(x, z)
        if quarters is None or op.guard != TRUE:
            return self._blur(clashes)
        self._group.multiply(clashes, x, z)
        return []

    def _blur(self, clashes: int) -> list[int]:
        self._is_exact &= not clashes
        return self._group.drop(clashes)


def _quarter_turns(angle: float) -> int | None:
    quarters = angle / (math.pi / 2)
    return round(quarters) if abs(quarters - round(quarters)) < _ROUNDING else None


def _mere_copies(operations: Sequence[Operation], qpu_of: Sequence[int]) -> set[tuple[int, int]]:
    """The halves of e-bits that meet other qubits only in Z, each as an operation and a qubit.

    The X of such a half is never used, so it is a copy even of the AND of several qubits, which no
    stabilizer describes. It may be turned to another basis just before it is measured.
    """
    found = set()
    # Of each qubit from here on: whether it is measured or reset with no such turn before a gate
    # on several qubits, and whether there is such a gate.
    is_plain, interacts = [False] * len(qpu_of), [False] * len(qpu_of)
    for index in reversed(range(len(operations))):
        op = operations[index]
        if op.kind == SWAP:
            a, b = op.operands
            for column in (is_plain, interacts):
                column[a], column[b] = column[b], column[a]
            continue
        for qubit in op.operands if op.kind < XOR else ():
            if op.kind == EULER:
                is_plain[qubit] &= not interacts[qubit] or _quarter_turns(op.tilt) in (0, 2)
            elif op.kind in (ZZ, PHASE):
                interacts[qubit] = True
            else:
                is_ebit = op.kind == PAIR and len({qpu_of[q] for q in op.operands}) == 2
                if is_ebit and is_plain[qubit]:
                    found.add((index, qubit))
                is_plain[qubit] = op.kind in (MEASURE, RESET) and op.guard == TRUE
                interacts[qubit] = False
    return found
