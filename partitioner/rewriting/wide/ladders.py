"""Sorting the controls of Toffoli ladders (Barenco et al., 1995) on ancillas just reset.

Such a ladder computes the AND of its controls, uses it in one diagonal gate, and uncomputes it. The
controls may then come in any order. In a bad one, the ladder crosses between QPUs again and again,
so they get the reverse Cuthill–McKee order (1969) of the qubits' graph.
"""

import math
from itertools import pairwise

import numpy as np
from scipy.sparse import csgraph, csr_array

from partitioner.circuit.layered import LayeredCircuit
from partitioner.circuit.operations import PHASE, RESET, U
from partitioner.compiled import Array
from partitioner.rewriting.drafts import Draft, Rows
from partitioner.rewriting.precedence import neighbours_in

_HADAMARD, _TOFFOLI = (math.pi / 2, 0, math.pi), (math.pi, 0, 0)

_Ladder = tuple[list[int], list[int]]  # its rows, the middle one first, and its controls


def with_sorted_ladders(circuit: LayeredCircuit) -> Draft | None:
    """Each ladder takes its controls in one order, in which qubits that interact are near."""
    ops = circuit.operations
    if not (len(circuit.wide.rows) and (ops.kind == RESET).any()):
        return None
    finder = _Finder(circuit)
    ladders = [ladder for row in finder.middles if len((ladder := finder.around(row))[0]) > 1]
    place = np.arange(len(ops))
    for rows, _ in ladders:
        place[rows] = rows[0]
    middles = {rows[0] for rows, _ in ladders}
    rank = _ranks(circuit, [finder.on[r] for r in finder.on if place[r] not in middles])
    renamed, changed = {}, False
    for rows, controls in ladders:
        name = dict(zip(controls, sorted(controls, key=rank.__getitem__), strict=True))
        changed |= list(name.values()) not in (controls, controls[::-1])
        for row in finder.on.keys() & rows:
            renamed[row] = [name.get(qubit, qubit) for qubit in finder.on[row]]
    if not changed:
        return None
    table = Rows.unplanned(ops.with_qubits(renamed), np.arange(len(ops)))
    return Draft(circuit, table.take(np.argsort(place, kind="stable")), circuit.output_qubit)


def _ranks(circuit: LayeredCircuit, gates: list[tuple[int, ...]]) -> Array:
    """(qubits,) each one's place along a line, by Cuthill and McKee's ordering."""
    pairs = np.array([pair for gate in gates for pair in pairwise(gate)], int).reshape(-1, 2)
    graph = csr_array((np.ones(len(pairs)), tuple(pairs.T)), (circuit.qubits,) * 2)
    return np.argsort(csgraph.reverse_cuthill_mckee(graph))


class _Finder:
    def __init__(self, circuit: LayeredCircuit) -> None:
        ops = circuit.operations
        neighbours = neighbours_in(ops, circuit.qubits, circuit.clbits)
        earlier, later, wire = (column.tolist() for column in neighbours)
        self.before = dict(zip(zip(later, wire, strict=True), earlier, strict=True))
        self.after = dict(zip(zip(earlier, wire, strict=True), later, strict=True))
        self.on = {row: ops.qubits_of(row) for row in circuit.operands.rows.tolist()}
        free, letters = ops.condition < 0, np.full(len(ops) + 1, "?")
        letters[:-1][free & (ops.kind == RESET)] = "R"
        is_controlled = (ops.kind == PHASE) & ops.is_wide
        for letter, kind, angles in (
            ("H", ops.kind == U, _HADAMARD),
            ("T", is_controlled, _TOFFOLI),
        ):
            letters[:-1][free & kind & (ops.angles == angles).all(axis=1)] = letter
        self.letters = letters.tolist()
        is_phase = free & (ops.kind == PHASE) & (ops.angles[:, 1] == 0)
        self.middles = np.flatnonzero(is_phase).tolist()

    def around(self, middle: int) -> _Ladder:
        """Its controls come in the order of the ladder, which ends at the middle."""
        rows, controls = [middle], []
        legs = [(qubit, middle, middle) for qubit in self.on[middle]]
        while legs:
            qubit, first, last = legs.pop(0)
            if rung := self._rung(qubit, first, last):
                rows += rung
                legs += [(other, rung[1], rung[4]) for other in self.on[rung[1]] if other != qubit]
            else:
                controls.append(qubit)
        return rows, controls[::-1]

    def _rung(self, ancilla: int, first: int, last: int) -> list[int] | None:
        """The rows that compute the ancilla before `first`, and uncompute it after `last`."""
        up, down = [first], [last]
        for table, rows, letters in ((self.before, up, "HTHR"), (self.after, down, "HTH")):
            for letter in letters:
                rows.append(table.get((rows[-1], ancilla), -1))
                if self.letters[rows[-1]] != letter:
                    return None
        others = [qubit for qubit in self.on[up[2]] if qubit != ancilla]
        is_undone = len(others) == 2 == len(self.on[down[2]]) - 1
        if is_undone and all(self.after.get((up[2], qubit)) == down[2] for qubit in others):
            return [*up[1:4], *down[1:]]
        return None
