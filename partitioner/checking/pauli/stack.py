"""A product of Pauli rotations and measurements, in which an operator can look for its twin."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from partitioner.bits import popcount
from partitioner.checking.pauli.strings import Pauli
from partitioner.checking.verdict import UndecidedError
from partitioner.compiled import Array, kernel

_MOST_BYTES = 2 * 2**30


@dataclass(slots=True, eq=False)
class Entry:
    """A rotation exp(−i `angle` `pauli` / 2), one of the input's measurements, or a wide gate.

    Attributes:
        pauli: A rotation's has no constant in its sign.
        controls: A wide gate's Paulis. It adds `angle` to the phase where they are all −1.
        position: The distributed circuit's last instruction that added to it, or −1.
        outcome, guard: A measurement's, as values. A rotation has no outcome.
        row: Its first row in the stack. Later entries have higher ones.
    """

    pauli: Pauli
    angle: float
    position: int
    controls: Sequence[Pauli] = ()
    outcome: int | None = None
    guard: int = 1
    row: int = 0

    @property
    def is_rotation(self) -> bool:
        return self.outcome is None and not self.controls

    @property
    def key(self) -> Hashable:
        if self.controls:
            return frozenset(self.controls)
        return self.pauli if self.outcome is None else self.pauli[:2]


class Stack:
    """The last entry to act is on top. Each has a row of bits for its Pauli and each control.

    The rows are a circular doubly linked list, in which row 0 stands for both ends.
    """

    def __init__(self, qubits: int) -> None:
        self._words = -(-qubits // 64)
        self._rows = np.zeros((64, 2 * self._words), np.int64)
        self._below = np.zeros(64, np.int64)
        self._above, self._size = [0], 0
        self._entry_of: list[Entry | None] = [None]
        self._twins: dict[Hashable, list[Entry]] = {}

    def __len__(self) -> int:
        return self._size

    def __iter__(self) -> Iterator[Entry]:
        """From the bottom."""
        row = self._above[0]
        while entry := self._entry_of[row]:
            yield entry
            row = self._above[row + len(entry.controls)]

    @property
    def rows(self) -> int:
        """That it has ever had."""
        return len(self._above)

    @property
    def top_row(self) -> int:
        return int(self._below[0])

    def twins(self, key: Hashable) -> Sequence[Entry]:
        """From the bottom."""
        return self._twins.get(key, ())

    def push(self, entry: Entry) -> None:
        entry.row = len(self._above)
        for x, z, _ in (entry.pauli, *entry.controls):
            row, top = len(self._above), int(self._below[0])
            if row == len(self._below):
                self._grow()
            self._rows[row] = np.frombuffer(self._bytes(x, z), "<i8")
            self._below[row], self._below[0], self._above[top] = top, row, row
            self._above.append(0)
            self._entry_of.append(entry)
        self._twins.setdefault(entry.key, []).append(entry)
        self._size += 1

    def remove(self, entry: Entry) -> None:
        last = entry.row + len(entry.controls)
        below, above = int(self._below[entry.row]), self._above[last]
        self._below[above], self._above[below] = below, above
        self._entry_of[entry.row : last + 1] = [None] * (last + 1 - entry.row)
        twins = self._twins[entry.key]
        if twins[-1] is entry:
            twins.pop()
        else:
            twins.remove(entry)
        if not twins:
            del self._twins[entry.key]
        self._size -= 1

    def __contains__(self, entry: Entry) -> bool:
        return self._entry_of[entry.row] is entry

    def in_the_way(self, paulis: Sequence[Pauli], above: Entry | None = None) -> Iterator[Entry]:
        """From the top, the entries that anticommute with any of these. Each may be removed."""
        text = b"".join([self._bytes(z, x) for x, z, _ in paulis])
        probes, floor, row = np.frombuffer(text, "<i8"), above.row if above else 0, 0
        while row := _next_anticommuting(self._rows, self._below, row, floor, probes):
            entry = self._entry_of[row]
            assert entry is not None
            row = entry.row
            yield entry

    def _bytes(self, low: int, high: int) -> bytes:
        return (low | high << 64 * self._words).to_bytes(16 * self._words, "little")

    def _grow(self) -> None:
        if 2 * self._rows.nbytes > _MOST_BYTES:
            raise UndecidedError("its Pauli rotations would take over 2 GB")
        self._rows = np.concatenate([self._rows, np.zeros_like(self._rows)])
        self._below = np.concatenate([self._below, np.zeros_like(self._below)])


@kernel
def _next_anticommuting(rows: Array, below: Array, start: int, floor: int, probes: Array) -> int:
    """The highest row under `start` and over `floor`, or 0.

    `rows` is (rows, 2 × words) with X before Z, and `probes` is such rows end to end, Z first.
    """
    row, width = below[start], rows.shape[1]
    while row > floor:
        for first in range(0, len(probes), width):
            crossed = 0
            for word in range(width):
                crossed ^= rows[row, word] & probes[first + word]
            if popcount(crossed) & 1:
                return row
        row = below[row]
    return 0
