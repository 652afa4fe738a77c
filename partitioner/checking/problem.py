"""Two programs, and what must be the same about them."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from partitioner.checking.flat.program import MEASURE, Program


class Readout(NamedTuple):
    """A measurement that both circuits can leave to the end, and that is taken out of both."""

    cell: int  # the input's
    qubit: int  # likewise
    physical: int


@dataclass(frozen=True, kw_only=True)
class Problem:
    """
    Attributes:
        qubits: The physical ones, with one more for each input qubit that was left out.
        initial, final: The layouts. The second is None if it must be worked out.
        cells: The distributed circuit's cell for each output bit of the input, readouts apart.
        kept_cells: The distributed circuit's cells that hold the input's bits.
        ends_measured: The input's qubits that end measured into an output: their state is free.
    """

    original: Program
    distributed: Program
    qubits: int
    initial: Sequence[int]
    final: Sequence[int] | None
    readouts: Sequence[Readout]
    cells: Mapping[int, int]
    kept_cells: Collection[int]
    ends_measured: Collection[int]
    bit_name: Callable[[int], str]
    qubit_name: Callable[[int], str]

    @property
    def outputs(self) -> list[int]:
        """The input's qubits whose last state matters."""
        return [qubit for qubit in range(len(self.initial)) if qubit not in self.ends_measured]

    @property
    def size(self) -> int:
        return len(self.original.operations) + len(self.distributed.operations)


def pose(
    original: Program,
    distributed: Program,
    layouts: tuple[Sequence[int | None], Sequence[int | None] | None],
    cells: Mapping[int, int],
    bit_name: Callable[[int], str],
    qubit_name: Callable[[int], str],
) -> Problem:
    """An input qubit that the layouts leave out gets a qubit of its own, which nothing touches."""
    first, last = ({q: p for q, p in enumerate(at or ()) if p is not None} for at in layouts)
    left_out = [qubit for qubit in range(original.qubits) if qubit not in first]
    own = {qubit: distributed.qubits + place for place, qubit in enumerate(left_out)}
    initial, final = ([p for _, p in sorted((at | own).items())] for at in (first, last))

    last_cell = {op.operands[0]: op.cell for op in original.operations if op.kind == MEASURE}
    ends_measured = {qubit for qubit in original.ends_measured if last_cell[qubit] in cells}
    ours, theirs = original.final_measurements(), distributed.final_measurements()
    readouts = [
        Readout(cell, ours[cell][1], theirs[other][1])
        for cell, other in cells.items()
        if cell in ours and other in theirs and ours[cell][1] in ends_measured
    ]
    # Simulation needs the qubits that are read to pair off.
    pairs = {(readout.qubit, readout.physical) for readout in readouts}
    qubits, physical = (Counter(pair[side] for pair in pairs) for side in range(2))
    readouts = [r for r in readouts if qubits[r.qubit] == physical[r.physical] == 1]
    deferred = {readout.cell for readout in readouts}
    return Problem(
        original=_without(original, {ours[cell][0] for cell in deferred}),
        distributed=_without(distributed, {theirs[cells[cell]][0] for cell in deferred}),
        qubits=distributed.qubits + len(left_out),
        initial=initial,
        final=None if layouts[1] is None else final,
        readouts=readouts,
        cells={cell: other for cell, other in cells.items() if cell not in deferred},
        kept_cells=set(cells.values()),
        ends_measured=ends_measured,
        bit_name=bit_name,
        qubit_name=lambda q: qubit_name(q) if q < distributed.qubits else "no qubit",
    )


def _without(program: Program, indices: set[int]) -> Program:
    kept = [op for index, op in enumerate(program.operations) if index not in indices]
    return replace(program, operations=kept)
