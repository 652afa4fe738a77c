"""The five kinds of operation in a lowered circuit, as one table."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from partitioner.compiled import Array

U, CP, MEASURE, RESET, BARRIER = range(5)


class BitTest(NamedTuple):
    """Passes when `clbits`, least significant first, equal `value` (or differ, if not `equal`).

    The bits are a whole register, or one bit; and one bit is always tested for being equal.
    """

    clbits: tuple[int, ...]
    value: int
    equal: bool


Condition = tuple[BitTest, ...]  # every test must pass


@dataclass(frozen=True, eq=False)
class Operations:
    """One row per operation, in an order in which they can run.

    Attributes:
        kind: (operations,) one of U, CP, MEASURE, RESET and BARRIER.
        qubits: (operations, 2) padded with −1. A barrier's qubits are in `barriers`.
        angles: (operations, 3) θ, φ and λ of a U; the phase of a CP in column 0; NaN if symbolic.
        clbit: (operations,) the bit that a measurement writes, or −1.
        condition: (operations,) an index into `conditions`, or −1.
        conditions: The distinct classical conditions.
        barriers: The qubits of each barrier, by row.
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
