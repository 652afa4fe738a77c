"""What lowering writes: one table, in which a many-controlled gate is beside its decomposition.

A layered circuit is a *view* of it. Methods that know only CP gates get the view DECOMPOSED, and
`resynth` asks for WHOLE too. Most rows are in both. CX gates cancel and single-qubit gates merge
only within a view, as what is next to a gate depends on that.
"""

from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from partitioner.circuit.fusion import fuse
from partitioner.circuit.operations import Operations
from partitioner.compiled import Array, rare_step
from partitioner.limits import MAX_PHASE_TERMS

DECOMPOSED, WHOLE, BOTH = 1, 2, 3  # sets of views, as bit masks


@dataclass(frozen=True, eq=False)
class GateTable:
    """The input's operations in its own order.

    Attributes:
        views: (operations,) the set of views that has each.
        opens_cx: (operations,) whether each is the first of the three rows of a CX that may cancel.
        place: (operations,) what they are sorted by, which moves a measurement's repeat up to it.
        phases: The terms of the global phase, each after its set of views. Numbers come first.
        parameters: The input's unbound ones.
        kept: The qubits that are left, if idle ones were dropped.
    """

    qubits: int
    clbits: int
    operations: Operations
    views: Array
    opens_cx: Array
    place: Array
    phases: list[tuple[int, Any]]
    parameters: set[Any]
    kept: Array

    def view(self, view: int) -> tuple[Operations, Any, bool]:
        """Its operations, its global phase, and whether that has all its terms."""
        (rows,), ops = np.nonzero(self.views & view), self.operations
        stays, last_cx = np.ones(len(ops), bool), np.full(self.qubits, -1)
        _cancel_cx_pairs(rows, ops.start, ops.qubit, self.opens_cx, last_cx, stays)
        rows = rows[stays[rows]]
        ops = ops.take(rows[np.argsort(self.place[rows], kind="stable")])
        own = [term for views, term in self.phases if views & view]
        terms = [term for term in own if not isinstance(term, float)]
        number, is_exact = sum(own[: len(own) - len(terms)]), len(terms) <= MAX_PHASE_TERMS
        terms = terms if is_exact else []
        angles = chain(terms, *ops.symbols.values())
        idle = self.parameters - {p for angle in angles for p in getattr(angle, "parameters", ())}
        # An idle parameter does nothing, but its owner will still want to bind it.
        terms += [0 * parameter for parameter in idle]
        ops, phase = fuse(ops, self.qubits, self.clbits)
        return ops, sum(terms, number + phase), is_exact


@rare_step
def _cancel_cx_pairs(
    rows: Array, start: Array, qubit: Array, opens_cx: Array, last_cx: Array, stays: Array
) -> None:
    """`last_cx` has the first row of each qubit's latest operation, if that is a CX."""
    done = 0
    for row in rows:
        if opens_cx[row]:
            control, target, done = qubit[start[row + 1]], qubit[start[row + 1] + 1], row + 3
            last = last_cx[control]
            cancels = last >= 0 and last == last_cx[target] and qubit[start[last + 1]] == control
            for i in range(3 * cancels):
                stays[last + i] = stays[row + i] = False
            last_cx[control] = last_cx[target] = -1 if cancels else row
        elif row >= done:
            for i in range(start[row], start[row + 1]):
                last_cx[qubit[i]] = -1
