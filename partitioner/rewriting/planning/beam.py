"""Beam search (Lowerre, 1976) over plans, by rising number of e-bits.

For each number it keeps the few states that have run the most rotations, and tries their actions.
"""

from typing import NamedTuple

import numpy as np

from partitioner.bits import assign, lowest_bit, popcount
from partitioner.compiled import Array, rare_step, step
from partitioner.rewriting.pauli.strings import X_BITS, is_identity
from partitioner.rewriting.planning import state
from partitioner.rewriting.planning.actions import (
    ALL_TRIPS,
    NOTHING,
    Action,
    act,
    is_ready,
    run_free,
    send_back,
)
from partitioner.rewriting.planning.state import Problem, State

BUCKETS = 16  # a plan that costs more than this above the cheapest waits in the last
START, PARENT, CHILD, FIRST_NODE = range(4)
SCORE, KEY, ACTION = range(3)
_EMPTY = -1
LEVEL, TRAILS, WORK, BEST_COST, BEST_TRAIL = range(5)
RUNS_PER_ACTION = 32  # trying an action on a small network takes as long as running so many


class Breadth(NamedTuple):
    """Plans kept for each count, rotations tried from each, and qubits tried for a new home."""

    plans: int
    rotations: int
    rehoming: int


class Beam(NamedTuple):
    """Node FIRST_NODE + b × plans + i is plan i of bucket b.

    Attributes:
        paulis, tags, counts: Those of each node's state.
        notes: (nodes, 7) its score or −1, a hash, and the action that made it.
        trail: (at most, 7) the entry before, the cost and the action of each node expanded.
        status: (5,) the cost being expanded, the entries of `trail`, the work so far, and
            the cost and last entry of the best whole plan.
    """

    paulis: Array
    tags: Array
    counts: Array
    notes: Array
    trail: Array
    status: Array


@step
def state_at(beam: Beam, node: int) -> State:
    return State(beam.paulis[node], beam.tags[node], beam.counts[node])


@rare_step
def advance(p: Problem, beam: Beam, breadth: Breadth, actions: Array, levels: int) -> None:
    """Expand that many more costs, or stop sooner at the best plan. `trail` must have the room.

    With a log, carry out `actions` instead, and give back and drop all that is left.
    """
    status, start = beam.status, state_at(beam, START)
    if status[TRAILS] == 0:
        run_free(p, start)
    if len(p.events):
        for a in actions:
            act(p, start, Action(a[0], a[1], a[2], a[3], a[4]))
        while start.counts[state.TRIPS]:
            send_back(p, start, start.counts[state.TRIPS] - 1, 0)
        while start.counts[state.COPIES]:
            state.drop(p, start, 0)
        return
    if status[TRAILS] == 0:
        _offer(p, beam, breadth, START, Action(-1, 0, 0, 0, 0), 0)
    for _ in range(levels):
        if status[LEVEL] >= status[BEST_COST]:
            return
        first = FIRST_NODE + status[LEVEL] % BUCKETS * breadth.plans
        for turn in range(breadth.plans + 2):
            best = first
            for node in range(first, first + breadth.plans):
                if beam.notes[node, SCORE] > beam.notes[best, SCORE]:
                    best = node
            if beam.notes[best, SCORE] == _EMPTY:
                break
            beam.notes[best, SCORE] = _EMPTY
            if turn <= breadth.plans:
                _copy(p, beam, best, PARENT)
                _record(beam, PARENT, beam.notes[best, ACTION:])
                _expand(p, beam, breadth)
            else:  # so that the search cannot die out
                a = beam.notes[best, ACTION:]
                _offer(p, beam, breadth, best, Action(a[0], a[1], a[2], a[3], a[4]), 1)
        for node in range(first, first + breadth.plans):
            beam.notes[node, SCORE] = _EMPTY
        status[LEVEL] += 1


@step
def _record(beam: Beam, node: int, action: Array) -> None:
    entry = beam.status[TRAILS]
    beam.status[TRAILS] += 1
    beam.trail[entry, 0], beam.counts[node, state.TRAIL] = beam.counts[node, state.TRAIL], entry
    beam.trail[entry, 1] = beam.counts[node, state.COST]
    assign(beam.trail[entry, 2:], action)


@rare_step
def _expand(p: Problem, beam: Beam, breadth: Breadth) -> None:
    """Try the first few rotations that are ready, but none that trying another has just run."""
    m, tried = state_at(beam, PARENT), 0
    untried = beam.counts[START]
    assign(untried, m.counts)
    for word in range(p.blockers.shape[1]):
        while untried[state.TO_DO + word] and tried < breadth.rotations:
            bit = lowest_bit(untried[state.TO_DO + word])
            untried[state.TO_DO + word] &= ~(1 << bit)
            rotation = 64 * (m.counts[state.FIRST_WORD] + word) + bit
            if is_ready(p, m, rotation):
                tried += 1
                _try_hubs(p, beam, breadth, rotation)


@step
def _try_hubs(p: Problem, beam: Beam, breadth: Breadth, rotation: int) -> None:
    m, hubs = state_at(beam, PARENT), 0
    state.split(p, m, rotation)
    for qpu in range(len(p.qpus)):
        hubs |= (not is_identity(p.work[state.PART_ROW + qpu])) << qpu
    touched = hubs
    for row in range(state.TRIP_ROW, state.TRIP_ROW + 2 * m.counts[state.TRIPS], 2):
        hubs |= (hubs >> m.tags[row, state.HOLDER] & 1) << m.tags[row, state.SOURCE]
    while hubs:
        hub = lowest_bit(hubs)
        hubs &= hubs - 1
        for clear in range(
            ALL_TRIPS if m.counts[state.TRIPS] > 1 else NOTHING, m.counts[state.TRIPS]
        ):
            for teleport in range(2):
                _try(p, beam, breadth, Action(rotation, hub, teleport, clear, 0))
        if breadth.rehoming and touched >> hub & 1:
            _try_homes(p, beam, breadth, rotation, hub)


@step
def _try_homes(p: Problem, beam: Beam, breadth: Breadth, rotation: int, hub: int) -> None:
    """Bring one of the rotation's qubits to a hub with a slot, or send one away from a full hub."""
    m, tried, most = state_at(beam, PARENT), 0, breadth.rehoming
    own, pauli, room = m.paulis[state.QPU_ROW + hub], p.paulis[rotation], state.has_slot(p, m, hub)
    wanted = beam.paulis[START, 0]
    for w in range(len(pauli)):
        wanted[w] = ((pauli[w] | pauli[w] >> 1) & ~own[w] if room else own[w]) & X_BITS
    if not room:
        _keep_least_needed(p, m, wanted, most)
    for w in range(len(pauli)):
        while wanted[w] and tried < most:
            clear = state.MOST_TRIPS + 32 * w + lowest_bit(wanted[w]) // 2
            wanted[w] &= wanted[w] - 1
            tried += 1
            for to in range(len(p.qpus)):
                if state.has_slot(p, m, to) and (to == hub or not room):
                    for teleport in range(2):
                        _try(p, beam, breadth, Action(rotation, hub, teleport, clear, to))


@step
def _keep_least_needed(p: Problem, m: State, qubits: Array, most: int) -> None:
    """Strike out the qubits that the next rotations flip, until `most` are left."""
    count = 0
    for word in qubits:
        count += popcount(word)
    for word in range(p.blockers.shape[1]):
        left = m.counts[state.TO_DO + word]
        while left and count > most:
            pauli = p.paulis[64 * (m.counts[state.FIRST_WORD] + word) + lowest_bit(left)]
            left &= left - 1
            for w in range(len(qubits)):
                while qubits[w] & pauli[w] and count > most:
                    qubits[w] ^= 1 << lowest_bit(qubits[w] & pauli[w])
                    count -= 1


@rare_step
def _try(p: Problem, beam: Beam, breadth: Breadth, action: Action) -> None:
    _copy(p, beam, PARENT, CHILD)
    child = state_at(beam, CHILD)
    beam.status[WORK] += RUNS_PER_ACTION * (3 + p.paulis.shape[1]) * (4 + len(p.qpus)) // 32
    if act(p, child, action):
        beam.status[WORK] += child.counts[state.DONE] - beam.counts[PARENT, state.DONE]
        _offer(p, beam, breadth, CHILD, action, 0)
        if action.clear == NOTHING:
            slid = child.counts[state.FIRST_WORD] - beam.counts[PARENT, state.FIRST_WORD]
            for word in range(p.blockers.shape[1]):
                left = child.counts[state.TO_DO + word - slid] if word >= slid else 0
                beam.counts[START, state.TO_DO + word] &= left


@rare_step
def _offer(p: Problem, beam: Beam, breadth: Breadth, node: int, action: Action, late: int) -> None:
    """Keep a state if it is among the best for its cost, and not there already."""
    m, status, notes = state_at(beam, node), beam.status, beam.notes
    for i in range(len(action)):
        notes[node, ACTION + i] = action[i]
    if m.counts[state.DONE] == len(p.paulis):
        if m.counts[state.COST] < status[BEST_COST]:
            _record(beam, node, notes[node, ACTION:])
            status[BEST_COST], status[BEST_TRAIL] = m.counts[state.COST], m.counts[state.TRAIL]
        return
    level = min(max(m.counts[state.COST], status[LEVEL] + late), status[LEVEL] + BUCKETS - 1)
    first = worst = FIRST_NODE + level % BUCKETS * breadth.plans
    score = 64 * m.counts[state.DONE] + m.counts[state.COPIES] + m.counts[state.TRIPS]
    key = _hash(p, m)
    for other in range(first, first + breadth.plans):
        if notes[other, KEY] == key and notes[other, SCORE] != _EMPTY:
            return
        if notes[other, SCORE] < notes[worst, SCORE]:
            worst = other
    if score > notes[worst, SCORE]:
        notes[node, SCORE], notes[node, KEY] = score, key
        assign(notes[worst], notes[node])
        notes[node, SCORE] = _EMPTY
        _copy(p, beam, node, worst)


@step
def _hash(p: Problem, m: State) -> int:
    """It ignores the order of the copies."""
    key = m.counts[state.DONE]
    for word in range(p.blockers.shape[1]):
        key = key * 0x2545F4914F6CDD1D + m.counts[state.TO_DO + word]
    for row in range(m.counts[state.COPIES]):
        key += _row_hash(m, row) * (m.tags[row, state.HUBS] * 2 + 1)
    for row in range(state.TRIP_ROW, state.TRIP_ROW + 2 * m.counts[state.TRIPS]):
        key += _row_hash(m, row) * 5
    for qpu in range(len(p.qpus)):
        key = key * 31 + _row_hash(m, state.QPU_ROW + qpu)
    return key


@step
def _row_hash(m: State, row: int) -> int:
    key = 0
    for word in m.paulis[row]:
        key = (key + word) * 0x2545F4914F6CDD1D
        key ^= key >> 29
    return key


@rare_step
def _copy(p: Problem, beam: Beam, node: int, to: int) -> None:
    source, target = state_at(beam, node), state_at(beam, to)
    assign(target.counts, source.counts)
    for row in range(source.counts[state.COPIES]):
        state.copy_row(target, row, source, row)
    for row in range(state.TRIP_ROW, state.TRIP_ROW + 2 * source.counts[state.TRIPS]):
        state.copy_row(target, row, source, row)
    for row in range(state.QPU_ROW, state.QPU_ROW + len(p.qpus)):
        state.copy_row(target, row, source, row)


def actions_of(beam: Beam) -> tuple[Array, Array]:
    """Those of the best whole plan, with the shape (actions, 5), and the cost of each."""
    entries, entry = [], int(beam.status[BEST_TRAIL])
    while entry >= 0:
        entries.append(entry)
        entry = int(beam.trail[entry, 0])
    trail = beam.trail[entries[::-1]]
    return np.ascontiguousarray(trail[1:, 2:]), np.diff(trail[:, 1])
