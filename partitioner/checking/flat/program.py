"""A circuit in the few operations that the check knows, with runs of one-qubit gates merged.

Classical values are in *cells*: cell 0 is always 0, then come the circuit's bits, then temporary
ones. A *literal* is twice a cell, plus 1 if it is negated.
"""

import cmath
import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from partitioner.errors import InputError
from partitioner.limits import MAX_OPERATIONS

EULER, ZZ, PHASE, SWAP, PAIR, MEASURE, RESET, XOR, AND = range(9)
FALSE, TRUE = 0, 1

Matrix = Sequence[complex]  # 2 × 2, by rows
HADAMARD: Matrix = (math.sqrt(0.5),) * 3 + (-math.sqrt(0.5),)
_ZERO = 1e-15  # of a matrix entry


class Operation(NamedTuple):
    """One of these, if the literal `guard` holds.

    | kind | Does |
    |---|---|
    | EULER | Rz(`angle`), and then Ry(`tilt`) |
    | ZZ | Rzz(`angle`) |
    | PHASE | Adds `angle` to the phase where all its qubits, three or more, are 1 |
    | SWAP | Never has a guard |
    | PAIR | Nothing, but its qubits must be in |00⟩. The gates of a Bell pair follow. |
    | MEASURE, RESET | The first writes `cell` |
    | XOR, AND | Write `cell`. Their `operands` are literals, not qubits, and they have no guard. |
    """

    kind: int
    operands: Sequence[int]
    position: int  # of the circuit's instruction that it comes from
    guard: int = TRUE
    angle: float = 0.0
    tilt: float = 0.0
    cell: int = 0


@dataclass
class Program:
    """`ends_measured` are the qubits whose last operation is a measurement."""

    qubits: int
    operations: list[Operation] = field(default_factory=list)
    ends_measured: set[int] = field(default_factory=set)

    def written_cells(self) -> set[int]:
        return {op.cell for op in self.operations if op.cell}

    def final_measurements(self) -> dict[int, tuple[int, int]]:
        """Those that can wait until the end. By cell: the operation, and where its qubit ends."""
        ends_on: list[int | None] = list(range(self.qubits))
        found, used = {}, set[int]()
        for index in reversed(range(len(self.operations))):
            op = self.operations[index]
            if op.kind == SWAP:
                a, b = op.operands
                ends_on[a], ends_on[b] = ends_on[b], ends_on[a]
            elif op.tilt or op.kind in (PAIR, RESET):
                for qubit in op.operands:
                    ends_on[qubit] = None
            elif op.kind == MEASURE and op.guard == TRUE and op.cell not in used:
                if (end := ends_on[op.operands[0]]) is not None:
                    found[op.cell] = index, end
            elif op.kind >= XOR:
                used.update(literal >> 1 for literal in op.operands)
            used.add(op.cell)
        return found

    def last_uses(self, kept: Collection[int]) -> dict[int, list[int]]:
        """By operation, the cells whose values are not needed after it. `kept` ones are."""
        live, found = {0, *kept}, {}
        for index in reversed(range(len(self.operations))):
            op = self.operations[index]
            if op.guard == TRUE and not op.cell:
                continue
            read = [literal >> 1 for literal in op.operands] if op.kind >= XOR else []
            read += (op.guard >> 1, op.cell) if op.guard != TRUE else ()
            if dead := {op.cell, *read} - live:
                found[index] = list(dead)
            live.discard(op.cell or -1)
            live.update(read)
        return found


class Writer:
    """Appends to a program. `guard` and `position` apply to all that follows.

    A qubit's gates wait in one matrix. Its last Z rotation waits on past diagonal operations.
    """

    def __init__(self, qubits: int, clbits: int) -> None:
        self.program, self.position, self.guard = Program(qubits), 0, TRUE
        self._cells = 1 + clbits
        self._waiting: dict[int, tuple[Matrix, int, int]] = {}  # with its guard and position
        self._guarded: set[int] = set()

    def set_guard(self, guard: int) -> None:
        for qubit in self._guarded:
            self._flush(qubit)
        self._guarded.clear()
        self.guard = guard

    def gate(self, qubit: int, matrix: Matrix) -> None:
        self.program.ends_measured.discard(qubit)
        self._wait(qubit, matrix, self.position)

    def phase(self, qubits: Sequence[int], angle: float) -> None:
        """Where all the qubits are 1."""
        angle = _reduced(angle)
        if len(qubits) == 1:
            self.gate(qubits[0], (1, 0, 0, cmath.rect(1, angle)))
        elif len(qubits) == 2:
            self.zz(qubits, -angle / 2)
            half = (1, 0, 0, cmath.rect(1, angle / 2))
            for qubit in qubits:
                self._wait(qubit, half, -1)
        else:
            self._diagonal(PHASE, qubits, angle)

    def zz(self, qubits: Sequence[int], angle: float) -> None:
        self._diagonal(ZZ, qubits, _reduced(angle))

    def flip(self, qubits: Sequence[int]) -> None:
        """The last qubit, where all the others are 1."""
        self.gate(qubits[-1], HADAMARD)
        self.phase(qubits, math.pi)
        self.gate(qubits[-1], HADAMARD)

    def swap(self, a: int, b: int) -> None:
        if self.guard != TRUE:
            for pair in ((a, b), (b, a), (a, b)):
                self.flip(pair)
            return
        self.program.ends_measured -= {a, b}
        moved = {b: self._waiting.pop(a, None), a: self._waiting.pop(b, None)}
        self._waiting.update((qubit, waiting) for qubit, waiting in moved.items() if waiting)
        self._add(Operation(SWAP, (a, b), self.position))

    def pair(self, qubits: Sequence[int]) -> None:
        for qubit in qubits:
            self._flush(qubit)
        self._add(Operation(PAIR, qubits, self.position, self.guard))
        self.gate(qubits[0], HADAMARD)
        self.flip(qubits)

    def measure(self, qubit: int, cell: int) -> None:
        self._diagonal(MEASURE, (qubit,), 0.0, cell)
        if self.guard == TRUE:
            self.program.ends_measured.add(qubit)

    def reset(self, qubit: int) -> None:
        self.program.ends_measured.discard(qubit)
        self._flush(qubit)
        self._add(Operation(RESET, (qubit,), self.position, self.guard))

    def new_cell(self) -> int:
        self._cells += 1
        return self._cells - 1

    def compute(self, kind: int, literals: Sequence[int], cell: int = 0) -> int:
        """The literal of their XOR or AND, in a new cell unless one is given."""
        cell = cell or self.new_cell()
        self._add(Operation(kind, literals, self.position, cell=cell))
        return 2 * cell

    def finish(self) -> Program:
        for qubit in list(self._waiting):
            self._flush(qubit)
        return self.program

    def _add(self, operation: Operation) -> None:
        self.program.operations.append(operation)
        if len(self.program.operations) > 4 * MAX_OPERATIONS:
            raise InputError("The circuit has too many operations to be checked.")

    def _diagonal(self, kind: int, qubits: Sequence[int], angle: float, cell: int = 0) -> None:
        for qubit in qubits:
            self.program.ends_measured.discard(qubit)
            self._tilt(qubit)
        self._add(Operation(kind, qubits, self.position, self.guard, angle, 0.0, cell))

    def _wait(self, qubit: int, matrix: Matrix, position: int) -> None:
        """A `position` of −1 leaves the run's as it is."""
        waiting = self._waiting.get(qubit)
        if waiting and waiting[1] != self.guard:
            self._flush(qubit)
        elif waiting:
            (a, b, c, d), (e, f, g, h) = matrix, waiting[0]
            matrix = (a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h)
            position = waiting[2] if position < 0 else position
        self._waiting[qubit] = matrix, self.guard, self.position if position < 0 else position
        if self.guard != TRUE:
            self._guarded.add(qubit)

    def _tilt(self, qubit: int) -> None:
        """Write all of the waiting matrix but its last Z rotation."""
        if not (waiting := self._waiting.get(qubit)) or abs(waiting[0][2]) < _ZERO:
            return
        (a, b, c, d), guard, position = waiting
        cos, sin = abs(a), abs(c)
        # The matrix is diag(u, v) Ry(θ) diag(1, w). Each ratio is of its larger entries.
        if cos < _ZERO:
            u, v, w = -b, c, 1.0 + 0j
        else:
            u, v = a / cos, c / sin
            w = d / (v * cos) if cos > sin else -b / (u * sin)
            # Small entries have noisy phases, which would become rotations that nothing cancels.
            nearest = 1j ** round(cmath.phase(w) / (math.pi / 2))
            if abs(w - nearest) * min(cos, sin) < _ZERO:
                w = nearest
                u, v = (u, d / (w * cos)) if cos > sin else (-b / (w * sin), v)
        tilt = 2 * math.atan2(sin, cos)
        self._add(Operation(EULER, (qubit,), position, guard, cmath.phase(w), tilt))
        self._waiting[qubit] = (u, 0, 0, v), guard, position

    def _flush(self, qubit: int) -> None:
        self._tilt(qubit)
        if waiting := self._waiting.pop(qubit, None):
            (a, _, _, d), guard, position = waiting
            if abs(angle := cmath.phase(d / a)) > _ZERO:
                self._add(Operation(EULER, (qubit,), position, guard, angle))


class StepWriter(Writer):
    """Delays no gate beyond the end of its condition, and leaves out those that follow a PAIR."""

    def pair(self, qubits: Sequence[int]) -> None:
        self._add(Operation(PAIR, qubits, self.position, self.guard))

    def _wait(self, qubit: int, matrix: Matrix, position: int) -> None:
        super()._wait(qubit, matrix, position)
        if self.guard == TRUE:
            self._flush(qubit)


def _reduced(angle: float) -> float:
    """Up to whole turns. `rect` reduces a large angle exactly, and `%` does not."""
    return angle if abs(angle) <= math.pi else cmath.phase(cmath.rect(1, angle))
