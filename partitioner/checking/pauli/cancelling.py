"""Running the input backwards, and then the distributed circuit forwards, on one frame.

If they are equal, each rotation of the second cancels one of the first. Each of the input's
measurements stays in the stack until the distributed circuit measures the same Pauli. The outcomes
are variables, so one run covers them all: for each, both circuits apply the same operator.

Each instruction's Pauli is pulled back through the frame's Clifford:

- Rotations that span one or two qubits' worth of Paulis are multiplied out, which covers merged
  runs and resynthesised blocks.
- A measurement or a reset with an X on a qubit that began in |0⟩ is a fair coin toss, and becomes a
  variable. With only Z on those, it is a known function of earlier outcomes. Otherwise it reads the
  data, and must meet its twin in the input.
- A condition is a polynomial in the outcomes, which enters the Paulis' signs.
- A gate with three controls or more meets its twin, or else is opened in both circuits.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from partitioner.checking.flat.program import (
    EULER,
    MEASURE,
    PAIR,
    PHASE,
    RESET,
    SWAP,
    XOR,
    ZZ,
    Operation,
)
from partitioner.checking.pauli.frame import Frame
from partitioner.checking.pauli.stack import Entry
from partitioner.checking.pauli.strings import Pauli, bits_of, product
from partitioner.checking.problem import Problem
from partitioner.checking.verdict import UndecidedError, WrongError

_MOST_FAILURES = 3000  # rotations that have not cancelled, after which no block is looked for


class Effort(NamedTuple):
    """The most generators of a block in each circuit: 2 for one qubit, 4 for two, 0 for none."""

    in_input: int
    in_distributed: int


class Player:
    """`fixed` has the outcomes of some of the input's operations, if only that case is run.

    Attributes:
        is_unitary: Whether the input has no reset, and no measurement but the deferred ones.
        first_row: The stack's rows from this one on are the distributed circuit's.
    """

    def __init__(self, problem: Problem, effort: Effort, fixed: Mapping[int, int]) -> None:
        self._problem, self._effort, self._fixed = problem, effort, fixed
        inputs = {physical: virtual for virtual, physical in enumerate(problem.initial)}
        ancillas = iter(range(len(inputs), problem.qubits))
        virtual_of = [inputs[q] if q in inputs else next(ancillas) for q in range(problem.qubits)]
        self.frame = Frame(virtual_of, len(inputs))
        self.is_unitary, self._has_measured = True, False
        self._fewest = 0  # entries that the stack has had
        self.first_row = 0
        self._outcome_on: dict[int, int] = {}  # of each qubit that is still as it was measured

    def play(self) -> None:
        wanted = self._undo_input()
        self.frame.terms.keep_all()
        found = self._run_distributed()
        for entry in self.frame.stack:
            if entry.outcome is not None:
                raise UndecidedError("one of the input's measurements or resets has no twin")
        for ours, theirs in self._problem.cells.items():
            if wanted.get(ours, 0) != found.get(theirs, 0):
                raise UndecidedError(
                    f"the input's {self._problem.bit_name(ours)} gets another outcome"
                )

    def _undo_input(self) -> dict[int, int]:
        """Returns the last values of its bits."""
        frame, terms, at = self.frame, self.frame.terms, self._problem.initial
        operations = self._problem.original.operations
        cells: dict[int, int] = {}
        guards, outcomes = {}, {}
        for index, op in enumerate(operations):
            if op.kind >= XOR:
                terms.compute(op, cells)
                continue
            guard = cells.get(op.guard >> 1, 0) ^ op.guard & 1
            if op.guard > 1 or not guard:
                guards[index] = guard
            if op.kind in (MEASURE, RESET) and guard:
                self.is_unitary = False
                outcomes[index] = self._fixed[index] if index in self._fixed else 1 << terms.new()
                self._write(cells, op, guard, outcomes[index])
        for index in reversed(range(len(operations))):
            op, guard = operations[index], guards.get(index, 1)
            if op.kind >= XOR or not guard:
                continue
            qubits = [at[qubit] for qubit in op.operands]
            if op.kind == RESET:
                self._flip(qubits[0], terms.conjunction([guard, outcomes[index]]))
            if op.kind in (MEASURE, RESET):
                pauli = frame.rows[2 * qubits[0] + 1]
                frame.stack.push(Entry(pauli, 0.0, -1, (), outcomes[index], guard))
            else:
                self._gate(op, qubits, guard, backwards=True)
        return cells

    def _run_distributed(self) -> dict[int, int]:
        frame, program = self.frame, self._problem.distributed
        last_uses = program.last_uses(self._problem.cells.values())
        cells: dict[int, int] = {}
        self._fewest, self.first_row = len(frame.stack), frame.stack.rows
        for index, op in enumerate(program.operations):
            frame.position, guard = op.position, cells.get(op.guard >> 1, 0) ^ op.guard & 1
            if op.kind >= XOR:
                frame.terms.compute(op, cells)
            elif not guard:
                pass
            elif op.kind in (MEASURE, RESET):
                self._measure(op, guard, cells)
            elif op.kind == PAIR:
                self._pair(op, guard)
            else:
                if op.tilt or op.kind == SWAP:
                    for qubit in op.operands:
                        self._outcome_on.pop(qubit, None)
                self._gate(op, op.operands, guard, backwards=False)
            for cell in last_uses.get(index, ()):
                cells.pop(cell, None)
            if op.cell and frame.terms.is_full:
                frame.free_terms([*cells.values(), *self._outcome_on.values()])
        return cells

    def _gate(self, op: Operation, qubits: Sequence[int], guard: int, backwards: bool) -> None:
        rows, x = self.frame.rows, 2 * qubits[0]
        angle, tilt = (-op.angle, -op.tilt) if backwards else (op.angle, op.tilt)
        if op.kind == EULER:
            if tilt and backwards:
                self._rotate(product(rows[x], rows[x + 1], 1), tilt, (x, x + 1), guard)
            self._rotate(rows[x + 1], angle, (x,), guard)
            if tilt and not backwards:
                self._rotate(product(rows[x], rows[x + 1], 1), tilt, (x, x + 1), guard)
        elif op.kind == ZZ:
            other = 2 * qubits[1]
            self._rotate(product(rows[x + 1], rows[other + 1]), angle, (x, other), guard)
        elif op.kind == PHASE:
            paulis = [rows[2 * qubit + 1] for qubit in qubits]
            self.frame.phase(paulis if guard == 1 else [(0, 0, guard), *paulis], angle)
            self._shorten()
        else:
            self.frame.swap(*qubits)

    def _rotate(self, pauli: Pauli, angle: float, crossing: tuple[int, ...], guard: int) -> None:
        if guard == 1:
            self.frame.rotate(pauli, angle, crossing)
        else:
            self.frame.rotate(pauli, angle / 2, crossing)
            self.frame.rotate((pauli[0], pauli[1], pauli[2] ^ guard), -angle / 2, crossing)
        if self.frame.changed or self.frame.busy:
            self._shorten()

    def _shorten(self) -> None:
        frame = self.frame
        if frame.position < 0:
            if self._effort.in_input:
                frame.shorten(4, self._effort.in_input)
        else:
            self._fewest = min(self._fewest, len(frame.stack))
            is_in_step = frame.stack.top_row < self.first_row
            if not is_in_step and len(frame.stack) < self._fewest + _MOST_FAILURES:
                frame.shorten(3, self._effort.in_distributed)
        frame.changed.clear()

    def _flip(self, qubit: int, value: int) -> None:
        x, z, sign = self.frame.rows[2 * qubit + 1]
        self.frame.rows[2 * qubit + 1] = x, z, sign ^ value

    def _forget_phase(self, qubit: int, kept: int = 0) -> None:
        """Of a qubit in |0⟩, on which a Z does nothing. The terms in `kept` stay."""
        x, z, sign = self.frame.rows[2 * qubit]
        self.frame.rows[2 * qubit] = x, z, sign & kept

    def _write(self, cells: dict[int, int], op: Operation, guard: int, outcome: int) -> None:
        if op.cell:
            old = cells.get(op.cell, 0)
            cells[op.cell] = old ^ self.frame.terms.conjunction([guard, old ^ outcome])

    def _measure(self, op: Operation, guard: int, cells: dict[int, int]) -> None:
        frame, qubit = self.frame, op.operands[0]
        outcome = frame.toss(qubit) if guard == 1 else None
        x, z, sign = frame.reduced(frame.rows[2 * qubit + 1])
        is_data = bool(x or z)
        if outcome is None:
            outcome = self._outcome_of_data(op, (x, z, sign), guard) if is_data else sign
        if op.kind == MEASURE:
            self._write(cells, op, guard, outcome)
            if is_data and guard == 1:
                self._outcome_on[qubit] = outcome
            return
        self._outcome_on.pop(qubit, None)
        self._flip(qubit, frame.terms.conjunction([guard, outcome]))
        if guard == 1:
            self._forget_phase(qubit, frame.terms.kept if is_data else 0)

    def _outcome_of_data(self, op: Operation, pauli: Pauli, guard: int) -> int:
        frame, repeated = self.frame, self._outcome_on.get(op.operands[0])
        if repeated is not None and op.kind == MEASURE and op.cell not in self._problem.kept_cells:
            return repeated
        for entry in reversed(frame.stack.twins(pauli[:2])):
            difference = entry.pauli[2] ^ pauli[2]
            if entry.guard != guard:
                continue
            if difference & ~frame.terms.known or not frame.is_reachable(entry):
                break
            assert entry.outcome is not None
            frame.remove(entry)
            frame.terms.known |= entry.outcome
            self._has_measured = True
            return entry.outcome ^ difference
        if repeated is not None:
            return repeated
        what = "measurement" if op.kind == MEASURE else "reset"
        if self.is_unitary and not self._problem.ends_measured and guard == 1 and not frame.busy:
            evidence = f"this {what} reads the data, though the input has none"
            raise WrongError(evidence, "algebra", op.position)
        raise UndecidedError(f"this {what} has no twin in the input", op.position)

    def _pair(self, op: Operation, guard: int) -> None:
        frame = self.frame
        for qubit in op.operands:
            x, z, sign = frame.reduced(frame.rows[2 * qubit + 1])
            if not (x or z or sign):
                self._forget_phase(qubit)
                continue
            is_random = x & ~(frame.data | frame.busy)
            holds_data = (x or z) and not (frame.busy or self._has_measured)
            was_left = not (x or z) and all(t in frame.terms.coins for t in bits_of(sign & ~1))
            cause = f"`epr` acts on {self._problem.qubit_name(qubit)}, which"
            if guard == 1 and not self._fixed and (is_random or holds_data or was_left):
                raise WrongError(f"{cause} is not in |0⟩", "rules", op.position)
            raise UndecidedError(f"{cause} is not known to be in |0⟩", op.position)
