"""A circuit while it is being rewritten, with what a plan says about its placement."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from partitioner.circuit.fusion import fused_rows
from partitioner.circuit.layered import LayeredCircuit
from partitioner.circuit.layering import in_layers
from partitioner.circuit.operations import BARRIER, Operations
from partitioner.compiled import Array
from partitioner.limits import MAX_PHASE_TERMS
from partitioner.rewriting.gates import Phase, expression_of, rewritable

STOP, BORDER = -1, -2  # the sites of marks between plans, and of the one that opens a plan


class Renaming(NamedTuple):
    """From row `row` on, what is written for each of `qubits` is to act on `targets` instead."""

    row: int
    qubits: Array
    targets: Array


class Rows(NamedTuple):
    """Operations, with one entry of each array for each.

    Attributes:
        site: The QPU that a plan gives it, or −1.
        origin: The input's row that it stands for, or −1.
        homes: None, but for a barrier that only marks a change of homes: its qubits' new QPUs.
    """

    ops: Operations
    site: Array
    origin: Array
    homes: Array

    @staticmethod
    def unplanned(ops: Operations, origin: Array) -> "Rows":
        return Rows(ops, np.full(len(ops), -1, np.int8), origin, np.full(len(ops), None))

    def take(self, rows: Array) -> "Rows":
        return Rows(self.ops.take(rows), *(column[rows] for column in self[1:]))

    @property
    def marks(self) -> Array:
        """The rows that only mark a change of homes."""
        (barriers,) = np.nonzero(self.ops.kind == BARRIER)
        return np.array([row for row in barriers if self.homes[row] is not None], int)

    def without_fences_at(self, *sites: int) -> Operations:
        """With the marks that have these sites on no qubit, so that they hold no gates apart."""
        loose = {row: () for row in self.marks.tolist() if self.site[row] in sites}
        return self.ops.with_qubits(loose)


@dataclass(frozen=True)
class Draft:
    """`rows` do what `source` does, but for `phase`, and with the outputs on `output_qubit`."""

    source: LayeredCircuit
    rows: Rows
    output_qubit: Array
    phase: float = 0.0
    terms: tuple[tuple[float, Any], ...] = ()  # more of the phase: factors and expressions

    @staticmethod
    def of(circuit: LayeredCircuit) -> "Draft":
        rows = Rows.unplanned(circuit.operations, np.arange(len(circuit.operations)))
        return Draft(circuit, rows, circuit.output_qubit)

    @property
    def gates(self) -> int:
        return int(np.count_nonzero(self.rows.ops.is_cp))

    def edited(
        self, added: Sequence[Rows], order: Array, renamings: Sequence[Renaming], phase: Phase
    ) -> "Draft":
        """The rows `order` of the present ones followed by the added. Renamings count in those."""
        tables, *columns = zip(self.rows, *added, strict=True)
        rows = Rows(Operations.joined(tables), *map(np.concatenate, columns)).take(order)
        ops, name = _renamed(rows.ops, renamings, self.source.qubits)
        factors = np.bincount(phase.symbol, phase.factor)
        symbols = np.flatnonzero(factors).tolist()
        terms = [(factors[s], expression_of(self.rows.ops, s)) for s in symbols]
        return replace(
            self,
            rows=rows._replace(ops=ops),
            output_qubit=name[self.output_qubit],
            phase=self.phase + phase.number,
            terms=(*self.terms, *terms),
        )

    def fused(self) -> "Draft":
        """With runs of single-qubit gates merged, except across a plan's move of that qubit."""
        loose = self.rows.without_fences_at(STOP, BORDER)
        loose = replace(loose, kind=np.where(rewritable(loose), loose.kind, BARRIER))
        angles, kept, phase = fused_rows(loose, self.source.qubits, self.source.clbits)
        rows = self.rows._replace(ops=replace(self.rows.ops, angles=angles)).take(kept)
        return replace(self, rows=rows, phase=self.phase + phase)

    def layered(self) -> tuple[LayeredCircuit, Array]:
        """The circuit, and the draft's row for each of its operations."""
        source, real = self.source, np.delete(np.arange(len(self.rows.ops)), self.rows.marks)
        order, layer = in_layers(self.rows.ops.take(real), source.qubits, source.clbits)
        exact = source.exact_phase and len(self.terms) <= MAX_PHASE_TERMS
        terms = [float(factor) * term for factor, term in self.terms] if exact else []
        circuit = replace(
            source,
            operations=self.rows.ops.take(real[order]),
            layer=layer,
            output_qubit=self.output_qubit,
            global_phase=sum(terms, source.global_phase + math.remainder(self.phase, math.tau)),
            exact_phase=exact,
        )
        return circuit, real[order]


def home_marks(qubits: Sequence[Array], homes: Sequence[Array], site: Array) -> Rows:
    """Barriers that stand for changes of home. Within a plan, the site is the new home."""
    column, nothing = np.full(len(site), None), np.full((len(site), 2), -1)
    for row, targets in enumerate(homes):
        column[row] = targets
    ops = Operations.of_gates(nothing, np.zeros((len(site), 3)))
    ops = ops.with_qubits(dict(enumerate(qubits)))
    ops = replace(ops, kind=np.full(len(site), BARRIER, np.int8))
    return Rows(ops, site.astype(np.int8), nothing[:, 0], column)


def _renamed(
    ops: Operations, renamings: Sequence[Renaming], qubits: int
) -> tuple[Operations, Array]:
    name, qubit = np.arange(qubits, dtype=np.int32), ops.qubit.copy()
    last = Renaming(len(ops), name[:0], name[:0])
    for before, renaming in pairwise([last._replace(row=0), *renamings, last]):
        between = slice(ops.start[before.row], ops.start[renaming.row])
        qubit[between] = name[qubit[between]]
        name[renaming.qubits] = name[renaming.targets]
    return replace(ops, qubit=qubit), name
