"""Plans for a list of rotations: one run of the beam search, and the events of its answer."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from partitioner.compiled import Array, kernel
from partitioner.rewriting.pauli.strings import anticommute, identity_frame
from partitioner.rewriting.planning import state
from partitioner.rewriting.planning.beam import (
    BEST_COST,
    BUCKETS,
    FIRST_NODE,
    LEVEL,
    RUNS_PER_ACTION,
    SCORE,
    START,
    TRAILS,
    WORK,
    Beam,
    Breadth,
    actions_of,
    advance,
)
from partitioner.rewriting.tuning import PLANNING

_LEVELS_AT_ONCE = 256  # so that Ctrl-C is seen
NEVER = 2**60
_SETTING_UP = 60  # the work of a search that tries nothing
QUICK = Breadth(plans=1, rotations=1, rehoming=0)


class Layout(NamedTuple):
    """Where a region's qubits start, and what the network offers them.

    Attributes:
        home: (qubits,) the QPU of each.
        slots: (QPUs,) the data slots that other qubits leave.
        comm_qubits: (QPUs,) the limits.
        distances: (QPUs, QPUs) the links between each two.
        shares_qubits: Whether the limits count the region's own qubits too.
    """

    home: Array
    slots: Array
    comm_qubits: Array
    distances: Array
    shares_qubits: bool = False


class Found(NamedTuple):
    """A plan's e-bits, its actions and their costs, and the work of finding it."""

    ebits: int
    actions: Array
    costs: Array
    work: int


class Events(NamedTuple):
    """`events` has the shape (events, 3) and `paulis` (events, words). `home` is at the end."""

    events: Array
    paulis: Array
    home: Array


@dataclass(frozen=True)
class Planner:
    """`paulis` has the shape (rotations, words)."""

    paulis: Array

    @cached_property
    def _blockers(self) -> Array:
        blockers = np.zeros((len(self.paulis), PLANNING.sight), np.int64)
        _find_blockers(self.paulis, blockers)
        return blockers

    def search(self, layout: Layout, breadth: Breadth, limit: int = NEVER) -> Found:
        """The best plan found. It gives up, with `limit` for its e-bits, if none is below that."""
        problem, beam = self._problem(layout, 0), self._beam(layout, breadth.plans)
        beam.status[BEST_COST], no_actions = limit, np.zeros((0, 5), np.int64)
        while beam.status[LEVEL] < beam.status[BEST_COST]:
            # Each expansion leaves an entry, and so does each better whole plan.
            room = beam.status[TRAILS] + _LEVELS_AT_ONCE * (breadth.plans + 2) + 4096
            if len(beam.trail) < room:
                beam = beam._replace(trail=np.resize(beam.trail, (2 * room, 7)))
            advance(problem, beam, breadth, no_actions, _LEVELS_AT_ONCE)
            if beam.notes[FIRST_NODE:, SCORE].max() < 0:  # a rotation needs over MOST_COPIES
                break
        work = _SETTING_UP + int(beam.status[WORK]) // RUNS_PER_ACTION
        return Found(int(beam.status[BEST_COST]), *actions_of(beam), work)

    def events(self, layout: Layout, found: Found) -> Events:
        problem = self._problem(layout, len(self.paulis) + 12 * found.ebits + 2)
        beam = self._beam(layout, 0)
        advance(problem, beam, QUICK, found.actions, 0)
        count, qubit = problem.events[-1, 0], np.arange(len(layout.home))
        owns = beam.paulis[START, state.QPU_ROW :][:, qubit >> 5] >> 2 * (qubit & 31) & 1
        return Events(problem.events[:count], problem.logged[:count], owns.argmax(axis=0))

    def _problem(self, layout: Layout, events: int) -> state.Problem:
        words = self.paulis.shape[1]
        return state.Problem(
            paulis=self.paulis,
            blockers=self._blockers,
            qpus=np.column_stack(layout[1:4]).astype(np.int64),
            work=np.zeros((state.PART_ROW + len(layout.slots), words), np.int64),
            pivots=np.zeros((state.MOST_COPIES, 3), np.int64),
            events=np.zeros((events, 3), np.int64),
            logged=np.zeros((events, words), np.int64),
            shares_qubits=layout.shares_qubits,
        )

    def _beam(self, layout: Layout, plans: int) -> Beam:
        nodes, qpus = FIRST_NODE + BUCKETS * plans, len(layout.slots)
        beam = Beam(
            paulis=np.zeros((nodes, state.QPU_ROW + qpus, self.paulis.shape[1]), np.int64),
            tags=np.zeros((nodes, state.QPU_ROW + qpus, 5), np.int64),
            counts=np.zeros((nodes, state.TO_DO + PLANNING.sight), np.int64),
            notes=np.full((nodes, 7), -1),
            trail=np.zeros((0, 7), np.int64),
            status=np.array([0, 0, 0, NEVER, -1]),
        )
        generators = identity_frame(len(layout.home)).rows
        np.bitwise_or.at(beam.paulis[START], state.QPU_ROW + np.repeat(layout.home, 2), generators)
        qpu_tags = beam.tags[START, state.QPU_ROW :]
        qpu_tags[:, [state.LOAD, state.OWNED]] = np.bincount(layout.home, minlength=qpus)[:, None]
        in_sight = np.arange(64 * PLANNING.sight) < len(self.paulis)
        beam.counts[START, state.TO_DO :] = np.packbits(in_sight, bitorder="little").view("<i8")
        beam.counts[START, state.TRAIL] = -1
        return beam


@kernel
def _find_blockers(paulis: Array, blockers: Array) -> None:
    for later in range(len(paulis)):
        for earlier in range(max(0, 64 * ((later >> 6) - blockers.shape[1] + 1)), later):
            bit = anticommute(paulis[earlier], paulis[later]) << (earlier & 63)
            blockers[later, (later >> 6) - (earlier >> 6)] |= bit
