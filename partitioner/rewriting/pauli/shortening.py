"""Rewrites that save gates on any network: Clifford blocks, and symbolic two-qubit ones."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from partitioner.rewriting.drafts import STOP, Draft
from partitioner.rewriting.gates import gates_of, is_cz, rewritable, with_czs_as_rotations
from partitioner.rewriting.pauli.gadgets import Gadgets
from partitioner.rewriting.pauli.regions import (
    MOST_QUBITS,
    Region,
    Rewrite,
    pairs_in,
    respelt,
    spliced,
)
from partitioner.rewriting.precedence import neighbours_in, pieces_of, runs_of


def with_short_cliffords(draft: Draft) -> Draft:
    """Each block of Clifford gates with more than two CZ a qubit is written anew, if that saves."""
    ops = draft.rows.without_fences_at(STOP)
    free = rewritable(ops) & (draft.rows.site < 0)
    if np.count_nonzero(free & is_cz(ops)) <= 4:
        return draft
    gates = gates_of(ops, np.flatnonzero(free))
    free[gates.row[gates.angle != 0]] = False
    clock = np.where(draft.rows.site < 0, ops.clbit, draft.source.clbits)
    clock[draft.rows.marks] = draft.source.clbits  # one more bit keeps all that is planned in order
    clocked = replace(ops, clbit=clock)
    neighbours = neighbours_in(clocked, draft.source.qubits, draft.source.clbits + 1)
    _, piece, within = pieces_of(neighbours, free)
    order, czs = np.argsort(piece, kind="stable"), np.bincount(piece, free & ops.is_cp)
    # A piece has a qubit for each operand that follows no other of its operands.
    operands = np.bincount(piece, ops.width)
    qubits = operands - np.bincount(piece[neighbours.later[within]], minlength=len(operands))
    starts, rewrites = runs_of(piece[order]), []
    for dense in np.flatnonzero((czs > 2 * qubits) & (qubits > 2) & (qubits <= MOST_QUBITS)):
        start, end = starts[dense : dense + 2].tolist()
        rewrite = respelt(Region.of(start, end, gates_of(ops, order[start:end])))
        if rewrite.added_gates < 0:
            rewrites.append(rewrite)
    return spliced(draft, order, rewrites) if rewrites else draft


def symbolic_pairs(gadgets: Gadgets) -> Iterator[Rewrite]:
    """Runs of two-qubit gadgets with unbound angles, which have no matrix to go by."""
    if not (gadgets.gates.symbol >= 0).any():
        return
    for start, end in pairwise(runs_of(2 * gadgets.piece + gadgets.wide).tolist()):
        gates, bare = gadgets.gates_in(start, end)
        if gadgets.wide[start] or not (gates.symbol >= 0).any() or pairs_in(gates) < 2:
            continue
        region = Region.of(start, end, with_czs_as_rotations(gates, bare))
        if len(region.qubits) <= MOST_QUBITS and (rewrite := respelt(region)).added_gates < 0:
            yield rewrite
