"""The operations of a lowered circuit, as one table with any number of operands in a row.

PHASE and PARITY are the diagonal gates on several qubits. PHASE adds its first angle to the phase
where all its qubits are 1, and its second where all but the last are, which makes any controlled
rotation. PARITY adds its angle where an odd number are 1. A *CP gate* is a PHASE on two qubits,
whose second angle is 0. The others are *wide gates*, on three qubits or more.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from partitioner.compiled import Array

U, PHASE, MEASURE, RESET, BARRIER, PARITY = range(6)


class BitTest(NamedTuple):
    """Passes when `clbits`, least significant first, equal `value` (or differ, if not `equal`).

    The bits are a whole register, or one bit; and one bit is always tested for being equal.
    """

    clbits: tuple[int, ...]
    value: int
    equal: bool


Condition = tuple[BitTest, ...]  # every test must pass


class Operands(NamedTuple):
    """Those of some gates, in one list. Row r has the operands `start[r]:start[r + 1]`, or none.

    Attributes:
        rows: (gates,) the gates' rows.
        start: (operations + 1,) see above.
        qubit, row, is_wide: (operands,) the qubit of each, its gate's row, and if that is wide.
    """

    rows: Array
    start: Array
    qubit: Array
    row: Array
    is_wide: Array

    @property
    def gate(self) -> Array:
        """(operands,) the place of each one's gate in `rows`."""
        return np.searchsorted(self.rows, self.row)

    def places_in(self, other: "Operands", rows: Array) -> Array:
        """(operands,) where each is in `other`, which has our row r as its row `rows[r]`."""
        return np.arange(len(self.row)) - self.start[self.row] + other.start[rows[self.row]]


@dataclass(frozen=True, eq=False)
class Operations:
    """One row per operation, in an order in which they can run.

    Attributes:
        kind: (operations,) one of U, PHASE, MEASURE, RESET, BARRIER and PARITY.
        width: (operations,) its number of qubits.
        qubit: (Σ width,) those qubits, row after row.
        angles: (operations, 3) θ, φ and λ of a U; another gate's from column 0; NaN if symbolic.
        clbit: (operations,) the bit that a measurement writes, or −1.
        condition: (operations,) an index into `conditions`, or −1.
        conditions: The distinct classical conditions.
        symbols: The angles of each gate that has an unbound parameter, by row.
    """

    kind: Array
    width: Array
    qubit: Array
    angles: Array
    clbit: Array
    condition: Array
    conditions: tuple[Condition, ...]
    symbols: dict[int, tuple[Any, ...]]

    @staticmethod
    def of_gates(qubits: Array, angles: Array) -> "Operations":
        """U and CP gates without conditions. `qubits` has two columns, padded with −1."""
        width, nothing = (qubits >= 0).sum(axis=1, dtype=np.int32), np.full(len(qubits), -1, "i4")
        kind, qubit = np.where(width < 2, U, PHASE).astype(np.int8), qubits[qubits >= 0]
        return Operations(kind, width, qubit.astype(np.int32), angles, nothing, nothing, (), {})

    @staticmethod
    def joined(tables: Sequence["Operations"]) -> "Operations":
        """One after the other. Only the first may have conditions."""
        firsts = zip(accumulate(map(len, tables), initial=0), tables, strict=False)
        columns = ("kind", "width", "qubit", "angles", "clbit", "condition")
        return Operations(
            **{name: np.concatenate([getattr(ops, name) for ops in tables]) for name in columns},
            conditions=tables[0].conditions,
            symbols={first + row: s for first, ops in firsts for row, s in ops.symbols.items()},
        )

    def __len__(self) -> int:
        return len(self.kind)

    @cached_property
    def start(self) -> Array:
        """(operations + 1,) row r has the qubits `qubit[start[r]:start[r + 1]]`."""
        return _starts(self.width)

    @property
    def is_cp(self) -> Array:
        return (self.kind == PHASE) & (self.width == 2)

    @property
    def is_wide(self) -> Array:
        return (self.kind == PHASE) & (self.width != 2) | (self.kind == PARITY)

    @cached_property
    def qubits(self) -> Array:
        """(operations, 2) the qubits padded with −1, with none for a barrier or a wide gate."""
        shown = self.width * ((self.kind != BARRIER) & ~self.is_wide)
        columns = (self.start[:-1], self.start[:-1] + 1)
        places = np.column_stack([np.where(shown > i, at, -1) for i, at in enumerate(columns)])
        return np.append(self.qubit, np.int32(-1))[places]

    @cached_property
    def barriers(self) -> dict[int, tuple[int, ...]]:
        """The qubits of each, by row."""
        return {row: self.qubits_of(row) for row in np.flatnonzero(self.kind == BARRIER).tolist()}

    def qubits_of(self, row: int) -> tuple[int, ...]:
        return tuple(self.qubit[self.start.item(row) : self.start.item(row + 1)].tolist())

    def operands(self, chosen: Array) -> Operands:
        """Those of the rows that the mask `chosen` marks."""
        (rows,), qubit = np.nonzero(chosen), self.qubit[np.repeat(chosen, self.width)]
        row = np.repeat(rows.astype(np.int32), self.width[rows])
        return Operands(rows, _starts(self.width * chosen), qubit, row, self.is_wide[row])

    def with_qubits(self, changed: Mapping[int, Sequence[int] | Array]) -> "Operations":
        """With other qubits, and any number of them, in some rows."""
        rows, width, stays = sorted(changed), self.width.copy(), np.ones(len(self), bool)
        width[rows], stays[rows] = [len(changed[row]) for row in rows], False
        qubit, is_old = np.empty(width.sum(), np.int32), np.repeat(stays, width)
        qubit[is_old] = self.qubit[np.repeat(stays, self.width)]
        qubit[~is_old] = np.concatenate([[], *(changed[row] for row in rows)])
        return replace(self, width=width, qubit=qubit)

    def take(self, rows: Array) -> "Operations":
        """The given rows in the given order, none twice."""
        new_row, width = np.full(len(self), -1), self.width[rows]
        new_row[rows] = np.arange(len(rows))
        shift = np.repeat(self.start[rows] - _starts(width)[:-1], width)
        return Operations(
            kind=self.kind[rows],
            width=width,
            qubit=self.qubit[shift + np.arange(len(shift), dtype=np.int32)],
            angles=self.angles[rows],
            clbit=self.clbit[rows],
            condition=self.condition[rows],
            conditions=self.conditions,
            symbols={int(new_row[r]): x for r, x in self.symbols.items() if new_row[r] >= 0},
        )


def _starts(width: Array) -> Array:
    return np.append(np.int32(0), np.cumsum(width, dtype=np.int32))
