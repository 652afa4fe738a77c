"""Stretches of a draft that are written anew from their rotations and their Clifford."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from partitioner.compiled import Array
from partitioner.rewriting.drafts import BORDER, STOP, Draft, Renaming, Rows, home_marks
from partitioner.rewriting.gates import NO_PHASE, Gates, Phase, operations_of, phase_of
from partitioner.rewriting.pauli.clifford_phase import phase_between
from partitioner.rewriting.pauli.rotations import Rotations, pauli_form
from partitioner.rewriting.pauli.strings import CZ, ZZ, Frame
from partitioner.rewriting.pauli.synthesis import MOVED, RUN, Written, synthesised

MOST_QUBITS = 512  # of a region: finishing its Clifford takes the cube of that


@dataclass(frozen=True)
class Region:
    """The operations from `start` to `end` in some order of a draft's rows.

    Its `gates` number its `qubits` from 0.
    """

    start: int
    end: int
    qubits: Array
    gates: Gates

    @staticmethod
    def of(start: int, end: int, gates: Gates, more: Array | None = None) -> "Region":
        """It has the qubits of the gates, and `more`."""
        qubits = np.union1d(gates.a, gates.b[gates.b >= 0])
        qubits = qubits if more is None else np.union1d(qubits, more)
        a, b = (np.searchsorted(qubits, column).astype(np.int32) for column in (gates.a, gates.b))
        return Region(start, end, qubits, gates._replace(a=a, b=np.where(gates.b < 0, gates.b, b)))

    @cached_property
    def form(self) -> tuple[Rotations, Frame]:
        return pauli_form(self.gates, len(self.qubits))


class Rewrite(NamedTuple):
    """A region's new gates. If a plan made them, `home` has every qubit's QPU as they begin."""

    region: Region
    written: Written
    home: Array | None = None

    @property
    def added_gates(self) -> int:
        return pairs_in(self.written.gates) - pairs_in(self.region.gates)


class Stop(NamedTuple):
    """Before the operation at `position`, which no plan covers, the qubits go to these homes."""

    position: int
    homes: Array


def pairs_in(gates: Gates) -> int:
    return int(np.count_nonzero((gates.kind == CZ) | (gates.kind == ZZ)))


def respelt(region: Region) -> Rewrite:
    """The region in as few gates as can be found, with no thought for QPUs."""
    rotations, frame = region.form
    events = np.zeros((len(rotations.angle), 3), np.int64)
    events[:, 0], events[:, 1] = RUN, np.arange(len(events))
    nowhere = np.zeros(len(region.qubits), np.int64)
    return Rewrite(region, synthesised(rotations, frame, events, rotations.paulis, nowhere, False))


def spliced(
    draft: Draft, order: Array, rewrites: Sequence[Rewrite], stops: Sequence[Stop] = ()
) -> Draft:
    """The draft's rows in `order`, with the regions, which do not overlap, replaced."""
    at, homes = zip(*stops, strict=True) if stops else ((), ())
    qubits = [np.arange(draft.source.qubits)] * len(stops)
    added, size = [home_marks(qubits, homes, np.full(len(at), STOP))], len(order) + len(at)
    kept = np.ones(len(order), bool)
    rows, places = [np.arange(len(order), size)], [2 * np.array(at, int)]
    rewrites, phases = sorted(rewrites, key=lambda rewrite: rewrite.region.start), [NO_PHASE]
    for rewrite in rewrites:
        old = slice(rewrite.region.start, rewrite.region.end)
        new, merged, phase = _rows_of(draft, rewrite, order[old])
        added += new
        phases += [phase, phase_of(draft.rows.ops, order[old])]
        rows.append(size + merged)
        places.append(np.full(len(merged), 2 * old.start + 1))
        size, kept[old] = size + len(merged), False
    place = np.concatenate([*places, 2 * np.flatnonzero(kept) + 1])
    ends = np.searchsorted(np.sort(place), [2 * rewrite.region.end for rewrite in rewrites])
    renamings = [
        Renaming(end, region.qubits, region.qubits[written.output])
        for end, (region, written, _) in zip(ends.tolist(), rewrites, strict=True)
    ]
    numbers, symbols, factors = zip(*phases, strict=True)
    phase = Phase(math.fsum(numbers), np.concatenate(symbols), np.concatenate(factors))
    source = np.concatenate([*rows, order[kept]])[np.argsort(place, kind="stable")]
    return draft.edited(added, source, renamings, phase)


def _rows_of(draft: Draft, rewrite: Rewrite, old: Array) -> tuple[list[Rows], Array, Phase]:
    """The gates and the changes of home, the order that merges them, and the phase they lack."""
    region, (gates, site, output) = rewrite.region, rewrite.written
    (real,), (moves,) = np.nonzero(gates.kind != MOVED), np.nonzero(gates.kind == MOVED)
    ops, gate, phase = operations_of(gates.take(real), draft.rows.ops)
    ops = replace(ops, qubit=region.qubits[ops.qubit].astype(np.int32))
    # Within the region, it is enough that each origin is one of its two-qubit gates.
    origins = draft.rows.origin[old[draft.rows.ops.is_cp[old]]]
    rows = Rows.unplanned(ops, origins[np.arange(len(ops)) * len(origins) // max(1, len(ops))])

    name = np.append(np.argsort(output), -1).astype(np.int32)
    renamed = gates._replace(a=name[gates.a], b=name[gates.b])
    ahead = phase_between(region.gates, renamed, len(output))
    phase = phase._replace(number=phase.number + ahead)
    if rewrite.home is None:
        return [rows], np.arange(len(ops)), phase
    marks = home_marks(
        [np.arange(len(rewrite.home)), *region.qubits[gates.a[moves], None]],
        [rewrite.home, *site[moves, None]],
        np.append(BORDER, site[moves]),
    )
    positions = np.argsort(np.concatenate([real[gate], [-1], moves]), kind="stable")
    return [rows._replace(site=site[real[gate]]), marks], positions, phase
