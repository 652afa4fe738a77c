"""Putting wide gates in the place of the gates that spell them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from partitioner.circuit.layered import LayeredCircuit
from partitioner.circuit.operations import Operations, U
from partitioner.compiled import Array
from partitioner.rewriting.drafts import Draft, Rows
from partitioner.rewriting.gates import NO_PHASE, rewritable
from partitioner.rewriting.precedence import neighbours_in

Single = tuple[int, Any]  # a qubit, and the angles of a U


class Wires(NamedTuple):
    """Each array has one more entry at its end, for the row −1 that stands for none.

    Attributes:
        before, after: (operations + 1, 2) the neighbouring rows on each of a gate's qubits.
        plain: (operations + 1,) whether it is a gate that may be rewritten, and has no parameter.
    """

    before: Array
    after: Array
    plain: Array


class Widened(NamedTuple):
    """A wide gate at `row`, between U gates. With `phase`, it equals the rows that it replaces."""

    row: int
    replaces: list[int]
    kind: int
    qubits: list[int]
    angles: tuple[Any, ...]
    before: Sequence[Single]
    after: Sequence[Single]
    phase: float


def wires_through(circuit: LayeredCircuit) -> Wires:
    ops = circuit.operations
    earlier, later, wire = neighbours_in(ops, circuit.qubits, circuit.clbits)
    before, after = np.full((2, len(ops) + 1, 2), -1)
    for side in range(2):
        for table, own, other in ((before, later, earlier), (after, earlier, later)):
            here = ops.qubits[own, side] == wire
            table[own[here], side] = other[here]
    plain = rewritable(ops) & ~np.isnan(ops.angles).any(axis=1)
    return Wires(before, after, np.append(plain, False))


def with_widened(circuit: LayeredCircuit, found: Iterable[Widened]) -> Draft | None:
    """Of two that overlap, the first is taken. U gates stay unmerged, for the proof's sake."""
    gates, taken = [], set[int]()
    for gate in found:
        if taken.isdisjoint(gate.replaces):
            taken.update(gate.replaces)
            gates.append(gate)
    if not gates:
        return None
    rows: list[tuple[int, int, int]] = []  # the place, the kind and a U's qubit
    angles: list[Any] = []
    operands, symbols = {}, {}
    for gate in gates:
        row, numbers = len(rows) + len(gate.before), (*gate.angles, 0.0)
        operands[row] = tuple(gate.qubits)
        if not isinstance(numbers[0], float):
            symbols[row], numbers = numbers, (math.nan, *numbers[1:])
        for qubit, own in (*gate.before, (-1, numbers), *gate.after):
            rows.append((gate.row, U if qubit >= 0 else gate.kind, qubit))
            angles.append(own)
    place, kind, qubit = np.array(rows, np.int32).T
    padded = np.column_stack([qubit, np.full_like(qubit, -1)])
    ops = Operations.of_gates(padded, np.array(angles, float))
    ops = replace(ops.with_qubits(operands), kind=kind.astype(np.int8), symbols=symbols)
    added = Rows.unplanned(ops, place)
    size = len(circuit.operations)
    kept = np.delete(np.arange(size), list(taken))
    order = np.append(kept, size + np.arange(len(place)))
    order = order[np.argsort(np.append(kept, place), kind="stable")]
    phase = NO_PHASE._replace(number=math.fsum(gate.phase for gate in gates))
    return Draft.of(circuit).edited([added], order, [], phase)
