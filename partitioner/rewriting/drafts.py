"""A circuit while it is being rewritten, with what a plan says about its placement."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np

from partitioner.circuit.fusion import fused_rows
from partitioner.circuit.layered import LayeredCircuit
from partitioner.circuit.layering import earliest_layers, wires_of
from partitioner.circuit.operations import BARRIER, CP, Operations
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
        return np.sort(np.array([r for r in self.ops.barriers if self.homes[r] is not None], int))

    def without_fences_at(self, *sites: int) -> Operations:
        """With the marks that have these sites on no qubit, so that they hold no gates apart."""
        loose = {row: () for row in self.marks.tolist() if self.site[row] in sites}
        return replace(self.ops, barriers=self.ops.barriers | loose)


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
        return int(np.count_nonzero(self.rows.ops.kind == CP))

    def edited(
        self, added: Sequence[Rows], order: Array, renamings: Sequence[Renaming], phase: Phase
    ) -> "Draft":
        """The rows `order` of the present ones followed by the added. Renamings count in those."""
        rows = _joined([self.rows, *added]).take(order)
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
        wires = wires_of(self.rows.ops.take(real), source.qubits, source.clbits)
        layer = earliest_layers(wires, np.zeros(len(real), np.int32))
        order = np.argsort(layer, kind="stable")
        exact = source.exact_phase and len(self.terms) <= MAX_PHASE_TERMS
        terms = [float(factor) * term for factor, term in self.terms] if exact else []
        circuit = replace(
            source,
            operations=self.rows.ops.take(real[order]),
            layer=layer[order],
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
    ops = replace(
        Operations.of_gates(nothing, np.zeros((len(site), 3))),
        kind=np.full(len(site), BARRIER, np.int8),
        barriers={row: tuple(moved.tolist()) for row, moved in enumerate(qubits)},
    )
    return Rows(ops, site.astype(np.int8), nothing[:, 0], column)


def _joined(parts: Sequence[Rows]) -> Rows:
    tables = [part.ops for part in parts]
    starts = list(zip(accumulate(map(len, tables), initial=0), tables, strict=False))
    arrays = ("kind", "qubits", "angles", "clbit", "condition")
    ops = Operations(
        **{name: np.concatenate([getattr(ops, name) for ops in tables]) for name in arrays},
        conditions=tables[0].conditions,
        barriers={start + row: q for start, ops in starts for row, q in ops.barriers.items()},
        symbols={start + row: s for start, ops in starts for row, s in ops.symbols.items()},
    )
    return Rows(ops, *(np.concatenate([part[i] for part in parts]) for i in (1, 2, 3)))


def _renamed(
    ops: Operations, renamings: Sequence[Renaming], qubits: int
) -> tuple[Operations, Array]:
    name = np.append(np.arange(qubits), -1).astype(np.int32)
    operands, barriers, waiting = ops.qubits.copy(), {}, sorted(ops.barriers, reverse=True)
    last = Renaming(len(ops), name[:0], name[:0])
    for start, renaming in pairwise([last._replace(row=0), *renamings, last]):
        operands[start.row : renaming.row] = name[operands[start.row : renaming.row]]
        while waiting and waiting[-1] < renaming.row:
            row = waiting.pop()
            barriers[row] = tuple(name[list(ops.barriers[row])].tolist())
        name[renaming.qubits] = name[renaming.targets]
    return replace(ops, qubits=operands, barriers=barriers), name[:-1]
