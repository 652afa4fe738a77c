"""The kinds of operation in a lowered circuit, as one table.

The last two are the *wide gates*, which are diagonal and have three qubits or more. Only `resynth`
places them. MCP adds its first angle to the phase where all its qubits are 1, and its second where
all but the last are, which makes any controlled rotation. PARITY adds its angle where an odd
number are 1.
"""

from dataclasses import dataclass
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from partitioner.compiled import Array

U, CP, MEASURE, RESET, BARRIER, MCP, PARITY = range(7)


class BitTest(NamedTuple):
    """Passes when `clbits`, least significant first, equal `value` (or differ, if not `equal`).

    The bits are a whole register, or one bit; and one bit is always tested for being equal.
    """

    clbits: tuple[int, ...]
    value: int
    equal: bool


Condition = tuple[BitTest, ...]  # every test must pass


class Wide(NamedTuple):
    """The wide gates' operands in one list. Row r has the operands `start[r]:start[r + 1]`.

    Attributes:
        rows: (wide gates,) their rows.
        start: (operations + 1,) see above.
        qubit, row: (operands,) the qubit of each, and its gate's row.
    """

    rows: Array
    start: Array
    qubit: Array
    row: Array

    @property
    def gate(self) -> Array:
        """(operands,) the place of each one's gate in `rows`."""
        return np.searchsorted(self.rows, self.row)

    def places_in(self, other: "Wide", rows: Array) -> Array:
        """(operands,) where each is in `other`, which has our row r as its row `rows[r]`."""
        return np.arange(len(self.row)) - self.start[self.row] + other.start[rows[self.row]]


@dataclass(frozen=True, eq=False)
class Operations:
    """One row per operation, in an order in which they can run.

    Attributes:
        kind: (operations,) one of U, CP, MEASURE, RESET, BARRIER, MCP and PARITY.
        qubits: (operations, 2) padded with −1. Those of the last three kinds are in `barriers`.
        angles: (operations, 3) θ, φ and λ of a U; another gate's from column 0; NaN if symbolic.
        clbit: (operations,) the bit that a measurement writes, or −1.
        condition: (operations,) an index into `conditions`, or −1.
        conditions: The distinct classical conditions.
        barriers: The qubits of each barrier or wide gate, by row. Both keep their place among the
            other operations of those qubits.
        symbols: The angles of each gate that has an unbound parameter, by row.
    """

    kind: Array
    qubits: Array
    angles: Array
    clbit: Array
    condition: Array
    conditions: tuple[Condition, ...]
    barriers: dict[int, tuple[int, ...]]
    symbols: dict[int, tuple[Any, ...]]

    @staticmethod
    def of_gates(qubits: Array, angles: Array) -> "Operations":
        """U and CP gates without conditions."""
        kind, nothing = np.where(qubits[:, 1] < 0, U, CP), np.full(len(qubits), -1, np.int32)
        return Operations(
            kind.astype(np.int8), qubits.astype(np.int32), angles, nothing, nothing, (), {}, {}
        )

    def __len__(self) -> int:
        return len(self.kind)

    def wide(self) -> Wide:
        rows, widths = np.flatnonzero(self.kind > BARRIER), np.zeros(len(self) + 1, np.int32)
        operands = [self.barriers[row] for row in rows.tolist()]
        widths[rows + 1] = list(map(len, operands))
        qubit, row = np.fromiter(chain(*operands), np.int32), np.repeat(rows, widths[rows + 1])
        return Wide(rows, np.cumsum(widths, dtype=np.int32), qubit, row)

    def take(self, rows: Array) -> "Operations":
        """The given rows in the given order, none twice."""
        new_row = np.full(len(self), -1)
        new_row[rows] = np.arange(len(rows))

        def taken(by_row: dict[int, Any]) -> dict[int, Any]:
            return {int(new_row[row]): x for row, x in by_row.items() if new_row[row] >= 0}

        return Operations(
            kind=self.kind[rows],
            qubits=self.qubits[rows],
            angles=self.angles[rows],
            clbit=self.clbit[rows],
            condition=self.condition[rows],
            conditions=self.conditions,
            barriers=taken(self.barriers),
            symbols=taken(self.symbols),
        )
