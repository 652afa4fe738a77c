"""A simulator that follows every outcome of every measurement at once.

Each *branch* is a state vector, with classical values beside it. Branches that differ only in
values that nothing will read are merged, so a protocol that corrects its outcomes keeps few.
"""

import cmath
import math
from collections import defaultdict
from collections.abc import Collection, Sequence

import numpy as np

from partitioner.bits import popcount
from partitioner.checking.flat.program import (
    AND,
    EULER,
    MEASURE,
    PAIR,
    RESET,
    SWAP,
    XOR,
    ZZ,
    Operation,
    Program,
)
from partitioner.checking.pauli.deviation import MOST_QUBITS, MOST_WORK
from partitioner.checking.verdict import DIFFERENT, ROUNDING, UndecidedError
from partitioner.compiled import Array, kernel

_ZERO = 1e-12  # of a branch's norm, beside that of the one it came from
_MOST_BRANCHES = 2**14
_STEP = 3000  # the cost of a step in Python, in amplitudes


class OccupiedError(Exception):
    """A pair is made on a qubit that is not in |0⟩."""

    def __init__(self, qubit: int, position: int) -> None:
        self.qubit, self.position = qubit, position


class Ensemble:
    """
    Attributes:
        amplitudes: (branches, 2^live), whose squared norms are the branches' probabilities.
        live: The qubit of each bit of the second index. Any other is in a basis state.
        values, cells: (branches,) each, by qubit and by cell. What is absent is 0.
    """

    def __init__(self, state: Array, qubits: Sequence[int]) -> None:
        self.amplitudes, self.live = state[None].copy(), list(qubits)
        self.values: dict[int, Array] = {}
        self.cells: dict[int, Array] = {}
        self._work = 0

    def run(self, program: Program, cells: Collection[int], qubits: Collection[int] | None) -> None:
        """Only those cells and qubits matter in the end. None stands for all the qubits."""
        last_uses = program.last_uses(cells)
        operations = list(enumerate(program.operations))
        last_on = {q: index for index, op in operations if op.kind < XOR for q in op.operands}
        for index, op in operations:
            self._spend(self.amplitudes.size * (op.kind < XOR) + _STEP)
            self._apply(op)
            done = [q for q in op.operands if op.kind < XOR and last_on[q] == index]
            done = [] if qubits is None else [qubit for qubit in done if qubit not in qubits]
            for qubit in done:
                self._split(qubit)
                self.values.pop(qubit, None)
            dead = [self.cells.pop(cell, None) for cell in last_uses.get(index, ())]
            if done or dead or op.kind == RESET:
                self._merge()

    def column(self, table: dict[int, Array], key: int) -> Array:
        return table[key] if key in table else np.zeros(len(self.amplitudes), bool)

    def place_of(self, qubit: int) -> int:
        """Its bit in the second index. It is made live if need be."""
        if qubit not in self.live:
            value = self.column(self.values, qubit)[:, None]
            self._make_room(2 * self.amplitudes.size)
            self.amplitudes = np.hstack([self.amplitudes * ~value, self.amplitudes * value])
            self.values.pop(qubit, None)
            self.live.append(qubit)
        return self.live.index(qubit)

    def halves(self, qubit: int) -> Array:
        """(branches, …, 2, …) a view of the amplitudes, by the qubit's state."""
        low = 1 << self.place_of(qubit)
        return self.amplitudes.reshape(len(self.amplitudes), -1, 2, low)

    def _holds(self, literal: int) -> Array:
        return self.column(self.cells, literal >> 1) ^ bool(literal & 1)

    def _apply(self, op: Operation) -> None:
        if op.kind >= XOR:
            join = np.logical_and if op.kind == AND else np.logical_xor
            self.cells[op.cell] = join.reduce([self._holds(x) for x in op.operands])
            return
        acts, qubit = self._holds(op.guard), op.operands[0]
        if not acts.any():
            return
        if op.kind in (MEASURE, RESET):
            self._measure(op)
        elif op.kind == PAIR:
            self._check_empty(op, acts)
        elif op.kind == SWAP:
            other = dict(zip(op.operands, op.operands[::-1], strict=True))
            self.live = [other.get(q, q) for q in self.live]
            self.values = {other.get(q, q): value for q, value in self.values.items()}
        elif op.kind != EULER:
            mask = sum(1 << self.place_of(q) for q in op.operands)
            _add_phase(self.amplitudes, acts, mask, op.kind == ZZ, cmath.rect(1, op.angle))
        elif qubit in self.live or abs(math.sin(op.tilt)) > _ZERO / 100:
            bit = 1 << self.place_of(qubit)
            _turn(self.amplitudes, acts, bit, cmath.rect(1, op.angle), op.tilt)
        elif op.tilt > 1:
            self.values[qubit] = self.column(self.values, qubit) ^ acts

    def _measure(self, op: Operation) -> None:
        qubit = op.operands[0]
        if self._holds(op.guard).all():
            self._split(qubit)
            outcome = self.column(self.values, qubit)
        else:
            outcome = self._project(qubit, self._holds(op.guard))
        acts = self._holds(op.guard)
        if op.kind == MEASURE:
            self.cells[op.cell] = np.where(acts, outcome, self.column(self.cells, op.cell))
        elif qubit in self.live:
            _turn(self.amplitudes, acts & outcome, 1 << self.place_of(qubit), 1 + 0j, math.pi)
        else:
            self.values.pop(qubit, None)

    def _split(self, qubit: int) -> None:
        """Each branch in two, in which the qubit is no longer live."""
        if qubit in self.live:
            halves = self.halves(qubit)
            rows, outcomes = np.nonzero(self._possible(halves))
            self._take(rows, halves[rows, :, outcomes].reshape(len(rows), -1))
            self.live.remove(qubit)
            self.values[qubit] = outcomes > 0

    def _project(self, qubit: int, acts: Array) -> Array:
        """Some branches in two, and the outcome in each branch."""
        halves = self.halves(qubit)
        rows, outcomes = np.nonzero(np.where(acts[:, None], self._possible(halves), [True, False]))
        self._make_room(len(rows) * self.amplitudes.shape[1])
        is_kept = (outcomes[:, None] == [0, 1]) | ~acts[rows, None]
        self._take(rows, (halves[rows] * is_kept[:, None, :, None]).reshape(len(rows), -1))
        return outcomes > 0

    def _possible(self, halves: Array) -> Array:
        weights = _weights(halves)
        return weights > _ZERO**2 * weights.sum(1, keepdims=True)

    def _check_empty(self, op: Operation, acts: Array) -> None:
        for qubit in op.operands:
            weights = _weights(self.halves(qubit))[acts]
            amplitude = math.sqrt((weights[:, 1] / weights.sum(1)).max())
            if math.sqrt(weights[:, 1].sum()) > DIFFERENT:
                raise OccupiedError(qubit, op.position)
            if amplitude > ROUNDING:
                raise UndecidedError("`epr` acts on a qubit that is not quite in |0⟩", op.position)

    def _take(self, rows: Array | list[int], amplitudes: Array) -> None:
        if len(rows) > _MOST_BRANCHES:
            raise UndecidedError("it has too many outcomes to simulate")
        self.amplitudes = np.ascontiguousarray(amplitudes)
        self.values = {qubit: column[rows] for qubit, column in self.values.items()}
        self.cells = {cell: column[rows] for cell, column in self.cells.items()}

    def groups(self, columns: Sequence[Array]) -> dict[bytes, list[int]]:
        """The branches that agree in these."""
        table = np.array(columns, bool).reshape(len(columns), len(self.amplitudes))
        found = defaultdict(list)
        for row, key in enumerate(table.T):
            found[key.tobytes()].append(row)
        self._spend(len(self.amplitudes) * _STEP // 10)
        return found

    def _merge(self) -> None:
        if len(self.amplitudes) == 1:
            return
        groups = self.groups([*self.values.values(), *self.cells.values()]).values()
        if len(groups) < len(self.amplitudes):
            parts = [self._compressed(self.amplitudes[rows]) for rows in groups]
            rows = [rows[0] for rows, part in zip(groups, parts, strict=True) for _ in part]
            self._take(rows, np.vstack(parts))

    def _compressed(self, vectors: Array) -> Array:
        """As few vectors as give the same mixed state."""
        if len(vectors) == 1:
            return vectors
        self._spend(4 * vectors.size + 10 * _STEP)
        unit = vectors[0] / np.linalg.norm(vectors[0])
        size = np.linalg.norm(factors := vectors @ unit.conj())
        if np.linalg.norm(vectors - np.outer(factors, unit)) <= _ZERO * size:
            return size * unit[None]
        self._spend(vectors.size * (20 + min(vectors.shape)))
        _, sizes, basis = np.linalg.svd(vectors, full_matrices=False)
        return (sizes[:, None] * basis)[sizes > _ZERO * sizes[0]]

    def _make_room(self, amplitudes: int) -> None:
        if amplitudes > 2**MOST_QUBITS:
            raise UndecidedError("it is too large to simulate")
        self._spend(amplitudes)

    def _spend(self, work: int) -> None:
        self._work += work
        if self._work > MOST_WORK:
            raise UndecidedError("it is too large to simulate")


def _weights(halves: Array) -> Array:
    """(branches, 2) the probability of each, with the qubit in each state."""
    return sum(np.einsum("bhql,bhql->bq", part, part) for part in (halves.real, halves.imag))


@kernel
def _turn(amplitudes: Array, acts: Array, bit: int, phase: complex, tilt: float) -> None:
    cos, sin = math.cos(tilt / 2), math.sin(tilt / 2)
    for row in range(len(amplitudes)):
        for half in range(amplitudes.shape[1] // 2 if acts[row] else 0):
            k = half + (half & -bit)
            zero, one = amplitudes[row, k], amplitudes[row, k + bit] * phase
            amplitudes[row, k] = cos * zero - sin * one
            amplitudes[row, k + bit] = sin * zero + cos * one


@kernel
def _add_phase(amplitudes: Array, acts: Array, mask: int, if_odd: bool, phase: complex) -> None:
    """Where an odd number of the masked bits are 1, or else where all are."""
    for row in range(len(amplitudes)):
        for k in range(amplitudes.shape[1] if acts[row] else 0):
            if popcount(k & mask) & 1 if if_odd else k & mask == mask:
                amplitudes[row, k] *= phase
