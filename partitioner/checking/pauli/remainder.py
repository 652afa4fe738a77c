"""Judging what is left of a frame once both circuits have run.

The circuits are equal if the remainder T S leaves each *observable* as it is: X and Z of every
output qubit, and Z of every qubit that is read out.
"""

from collections.abc import Iterator, Sequence
from functools import reduce
from operator import or_
from typing import NamedTuple

from partitioner.checking.flat.program import XOR
from partitioner.checking.pauli.cancelling import Player
from partitioner.checking.pauli.deviation import Rotation, by_propagation, by_state_vector
from partitioner.checking.pauli.frame import SLIGHT
from partitioner.checking.pauli.strings import IDENTITY, Pauli, bits_of, product
from partitioner.checking.problem import Problem
from partitioner.checking.verdict import DIFFERENT, ROUNDING, UndecidedError, WrongError

_MOST_CASES = 16  # of the coins, that are tried
_PATIENCE = 300  # rotations that are moved in vain before the two ends are left alone


class Observable(NamedTuple):
    row: int  # of the frame
    wanted: Pauli
    name: str


class Remainder:
    """`final` is the final layout, as far as it is given or can be seen."""

    def __init__(self, problem: Problem, player: Player) -> None:
        self._problem, self._player, self._frame = problem, player, player.frame
        for entry in [entry for entry in self._frame.stack if abs(entry.angle) <= SLIGHT]:
            self._frame.neglect(entry)
        self.final: Sequence[int | None] = problem.final or self._layout_seen()
        # With the wrong layout a right circuit would differ, so the layout must be certain.
        self._can_refute = player.is_unitary and bool(problem.final or not self._frame.stack)
        unmatched = (e.position for e in self._frame.stack if e.row >= player.first_row)
        self._suspect, self._is_moved = min(unmatched, default=-1), False
        self._observables = list(self._list_observables())

    def __len__(self) -> int:
        return len(self._frame.stack)

    @property
    def has_wide_gates(self) -> bool:
        """Then `simulate` finds nothing."""
        return any(entry.controls for entry in self._frame.stack)

    def prove(self) -> None:
        """Raises `WrongError` or `UndecidedError` unless they are equal."""
        if self._is_identity():
            return
        if self._frame.stack and self._player.is_unitary and self._cancel_ends():
            if self._is_identity():
                return
            # A rotation that the circuit never touched is missing from it, and has no position.
            if (first := min((e.position for e in self._frame.stack), default=-1)) >= 0:
                self._suspect = first
        for heads in self._cases()[0] if self._can_refute else ():
            rotations, pairs = self._with_coins(heads)
            found = by_propagation(rotations, pairs, self._frame.data)
            for observable, bounds in zip(self._observables, found, strict=True):
                if bounds:
                    self._refute(bounds.least, heads, observable, "algebra")
        if not self._frame.neglected <= ROUNDING:
            raise UndecidedError("too many small differences add up")
        cause = f"{len(self._frame.stack)} Pauli rotations do not cancel"
        raise UndecidedError(cause if self._frame.stack else "a Clifford is left", self._suspect)

    def simulate(self) -> float | None:
        """The distance by a state vector, or None if that cannot be had for every outcome.

        Raises `WrongError` if it is large. `prove` comes first.
        """
        cases, are_all = self._cases()
        worst = 0.0
        for heads in cases if self._player.is_unitary else ():
            found = by_state_vector(*self._with_coins(heads), self._frame.data, len(cases))
            if found is None:
                return None
            if self._can_refute:
                self._refute(found, heads, None, "simulation")
            worst = max(worst, found)
        return worst + self._frame.neglected if are_all and self._player.is_unitary else None

    def _layout_seen(self) -> list[int | None]:
        frame = self._frame
        rows = [frame.reduced(row)[:2] for row in frame.rows]
        holder = {(rows[row], rows[row + 1]): row // 2 for row in range(0, len(rows), 2)}
        read = {readout.qubit: readout.physical for readout in self._problem.readouts}
        qubits = range(len(self._problem.initial))
        return [read.get(q, holder.get(((1 << q, 0), (0, 1 << q)))) for q in qubits]

    def _list_observables(self) -> Iterator[Observable]:
        problem = self._problem
        for cell, qubit, physical in problem.readouts:
            yield Observable(2 * physical + 1, (0, 1 << qubit, 0), problem.bit_name(cell))
        for qubit in problem.outputs:
            if (holder := self.final[qubit]) is None:
                cause = f"no qubit ends with the state of input qubit {qubit}"
                if self._can_refute and self._frame.neglected <= ROUNDING:
                    raise WrongError(cause, "algebra", self._last_on(problem.initial[qubit]))
                raise UndecidedError(f"the final layout is missing, and {cause}", self._suspect)
            name = f"input qubit {qubit} on {problem.qubit_name(holder)}"
            yield Observable(2 * holder, (1 << qubit, 0, 0), name)
            yield Observable(2 * holder + 1, (0, 1 << qubit, 0), name)

    def _pairs(self) -> list[tuple[Pauli, Pauli]]:
        return [(self._frame.reduced(self._frame.rows[o.row]), o.wanted) for o in self._observables]

    def _is_identity(self) -> bool:
        rotations = [Rotation(e.pauli, e.angle, e.controls) for e in self._frame.stack]
        found = by_propagation(rotations, self._pairs(), self._frame.data)
        room = 2 * (ROUNDING - self._frame.neglected)
        return room >= 0 and all(bounds and bounds.most <= room for bounds in found)

    def _cancel_ends(self) -> bool:
        """Move rotations from the bottom of the stack to the top, so that the circuits' ends meet.

        That conjugates the remainder, so it stays the identity or not. After a single fault, it
        leaves little but the fault.
        """
        frame, rows = self._frame, [o.row for o in self._observables]
        is_closed = not any(frame.rows[row][0] & ~frame.data for row in rows) and not frame.busy
        if self._problem.ends_measured or not is_closed:
            return False
        fewest, in_vain, self._is_moved = len(frame.stack), 0, True
        for entry in list(frame.stack):
            if entry not in frame.stack:
                continue
            frame.remove(entry)
            frame.position = entry.position
            if entry.controls:
                frame.phase([*map(self._pulled_back, entry.controls)], entry.angle)
            else:
                frame.rotate(self._pulled_back(entry.pauli), entry.angle)
            frame.shorten(3, 2)
            in_vain = 0 if len(frame.stack) < fewest else in_vain + 1
            fewest = min(fewest, len(frame.stack))
            if in_vain > _PATIENCE:
                break
        return True

    def _pulled_back(self, pauli: Pauli) -> Pauli:
        """Through T, from the output qubits."""
        (x, z, sign), frame = pauli, self._frame
        image = (0, 0, sign)
        for qubit in bits_of((x | z) & frame.data):
            row = self._observables[2 * qubit].row
            of_x = frame.rows[row] if x >> qubit & 1 else IDENTITY
            of_z = frame.rows[row + 1] if z >> qubit & 1 else IDENTITY
            image = product(image, product(of_x, of_z, (x & z) >> qubit & 1))
        return frame.reduced(image)

    def _cases(self) -> tuple[list[int], bool]:
        """Sets of coins that come up heads, and whether those are all that matter."""
        terms = self._frame.terms
        paulis = [p for entry in self._frame.stack for p in (entry.pauli, *entry.controls)]
        paulis += (found for found, _ in self._pairs())
        used = reduce(or_, (pauli[2] for pauli in paulis), 0)
        if (coins := terms.coins_behind(used)) is None:
            return [], False
        if 2 ** coins.bit_count() <= _MOST_CASES:
            cases = [0]
            for coin in bits_of(coins):
                cases += [heads | 1 << coin for heads in cases]
            return cases, True
        # A polynomial is 1 where just the factors of its shortest term are.
        by_term = {terms.coins_behind(1 << term) or 0 for term in bits_of(used | 1)}
        return sorted(by_term, key=lambda heads: (heads.bit_count(), heads))[:_MOST_CASES], False

    def _with_coins(self, heads: int) -> tuple[list[Rotation], list[tuple[Pauli, Pauli]]]:
        def fixed(pauli: Pauli) -> Pauli:
            return pauli[0], pauli[1], self._frame.terms.evaluate(pauli[2], heads)

        rotations = [
            Rotation(fixed(e.pauli), e.angle, [*map(fixed, e.controls)]) for e in self._frame.stack
        ]
        return rotations, [(fixed(found), wanted) for found, wanted in self._pairs()]

    def _refute(self, size: float, heads: int, observable: Observable | None, by: str) -> None:
        """`size` is an observable's change: up to twice the distance between the circuits."""
        if not size / 2 > DIFFERENT + self._frame.neglected:
            return
        by_how_much = f"by {min(size, 2) / 2:.1g}"
        if heads:
            position = min(self._frame.terms.coins[coin] for coin in bits_of(heads))
            cause = f"the result is off {by_how_much} for one outcome of this measurement"
            raise WrongError(f"{cause}, so its correction is missing or wrong", by, position)
        if self._suspect >= 0:
            cause = "this is the first instruction that matches nothing in the input"
            raise WrongError(f"{cause}, and the result is off {by_how_much}", by, self._suspect)
        if observable is None or self._is_moved:
            raise WrongError(
                f"by the end, the result is off {by_how_much}", by, self._last_on(None)
            )
        cause = f"{observable.name} is off {by_how_much}, and nothing later acts on it"
        raise WrongError(cause, by, self._last_on(observable.row // 2))

    def _last_on(self, qubit: int | None) -> int:
        operations = self._problem.distributed.operations
        on_it = (op for op in operations if op.kind < XOR and qubit in (None, *op.operands))
        return max((op.position for op in on_it), default=-1)
