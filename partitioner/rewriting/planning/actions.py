"""The steps of a plan. Each pays for what one rotation lacks, and runs all that it then can.

Cliffords within a QPU are free, so any Pauli on a QPU can become the Z of one qubit. There are
three ways to bring a rotation's parts together on a *hub*, the QPU that runs it. Each costs its
distance on the network.

- Copy a Pauli, for one e-bit. That holds a communication qubit while all that runs commutes with
  it.
- Teleport two anticommuting Paulis there and back as one qubit, for two. That holds a data slot
  until the slot or the qubit is wanted.
- Teleport one of the circuit's own qubits for good, for one. It leaves a copy behind for nothing.
"""

from typing import NamedTuple

from partitioner.bits import assign, lowest_bit, popcount
from partitioner.compiled import Array, rare_step, step
from partitioner.rewriting.pauli.strings import X_BITS, anticommute, is_identity, multiply
from partitioner.rewriting.pauli.synthesis import SPREAD
from partitioner.rewriting.planning import state
from partitioner.rewriting.planning.state import Problem, State

ALL_TRIPS, NOTHING = -2, -1


class Action(NamedTuple):
    """Run `rotation` on `hub`.

    Attributes:
        teleport: Whether a copy on the hub may grow into a whole qubit.
        clear: What moves first: NOTHING, ALL_TRIPS, the trip of that number, or beyond MOST_TRIPS
            the qubit `clear − MOST_TRIPS`, which goes to the QPU `to` for good.
    """

    rotation: int
    hub: int
    teleport: int
    clear: int
    to: int


@rare_step
def act(p: Problem, m: State, action: Action) -> bool:
    """Return whether it is possible, and differs from a simpler action. If not, `m` is spoilt."""
    rotation, hub = action.rotation, action.hub
    if action.clear == ALL_TRIPS:
        while m.counts[state.TRIPS]:
            send_back(p, m, m.counts[state.TRIPS] - 1, rotation)
    elif action.clear >= state.MOST_TRIPS:
        if not _rehome(p, m, action.clear - state.MOST_TRIPS, action.to, rotation):
            return False
    elif action.clear >= 0 and not send_back(p, m, action.clear, rotation):
        return False
    teleported = False
    for qpu in range(len(p.qpus)):
        state.split(p, m, rotation)
        if qpu != hub and action.teleport and _teleport(p, m, qpu, hub):
            teleported = True
    if (action.teleport and not teleported) or not _can_send_all_back(p, m):
        return False
    state.split(p, m, rotation)
    for qpu in range(len(p.qpus)):
        state.end_copies(p, m, p.work[state.PART_ROW + qpu])
    for may_spend in range(2):  # what is there already is marked first, so that it is not dropped
        for qpu in range(len(p.qpus)):
            if qpu != hub and not is_identity(p.work[state.PART_ROW + qpu]):
                _bring(p, m, qpu, hub, may_spend)
    state.to_echelon(p, m)
    site, used = state.site_of(p, m)
    own = state.copies_for(p, m, hub)
    if site < 0 and own > 0:
        state.drop(p, m, lowest_bit(own))
        state.to_echelon(p, m)
        site, used = state.site_of(p, m)
    if site >= 0:
        state.run(p, m, rotation, site, used)
        run_free(p, m)
    return site >= 0


@step
def is_ready(p: Problem, m: State, rotation: int) -> bool:
    """Whether it commutes with all earlier rotations that have not run."""
    word, blocked = (rotation >> 6) - m.counts[state.FIRST_WORD], 0
    for back in range(word + 1):
        blocked |= p.blockers[rotation, back] & m.counts[state.TO_DO + word - back]
    return blocked == 0


@rare_step
def run_free(p: Problem, m: State) -> None:
    """Run every rotation that costs no e-bit and ends no copy. It needs `to_echelon`."""
    words, word = p.blockers.shape[1], 0
    while word < words:
        left = m.counts[state.TO_DO + word]
        while left:
            rotation = 64 * (m.counts[state.FIRST_WORD] + word) + lowest_bit(left)
            left &= left - 1
            if is_ready(p, m, rotation) and not state.ends_a_copy(p, m, rotation):
                state.split(p, m, rotation)
                site, used = state.site_of(p, m)
                if site >= 0:
                    state.run(p, m, rotation, site, used)
        if word or m.counts[state.TO_DO] or m.counts[state.DONE] == len(p.paulis):
            word += 1
            continue
        for later in range(1, words):
            m.counts[state.TO_DO + later - 1] = m.counts[state.TO_DO + later]
        m.counts[state.FIRST_WORD] += 1
        new = len(p.paulis) - 64 * (m.counts[state.FIRST_WORD] + words - 1)
        m.counts[state.TO_DO + words - 1] = -1 if new >= 64 else (1 << max(new, 0)) - 1


@rare_step
def _bring(p: Problem, m: State, source: int, hub: int, may_spend: int) -> None:
    """See that copies on `hub` make up the part on `source`, or only mark those that do."""
    part = p.work[state.PART_ROW + source]
    for attempt in range(2):
        state.to_echelon(p, m)
        copies, missing = state.copies_for(p, m, source), 0
        for row in range(m.counts[state.COPIES] if copies > 0 else 0):
            missing |= (copies >> row & ~m.tags[row, state.HUBS] >> hub & 1) << row
        if copies > 0 and not missing:
            for row in range(m.counts[state.COPIES]):
                if copies >> row & 1:
                    m.tags[row, state.USED] = m.counts[state.DONE]
            return
        if not may_spend:
            return
        if attempt == 0:
            twice = state.make_room(p, m, hub, 1) + state.make_room(p, m, source, 0)
            m.counts[state.COST] += (1 + twice) * p.qpus[source, state.DISTANCE + hub]
        elif popcount(missing) == 1:
            _spread(p, m, lowest_bit(missing), hub)
        else:
            if missing:  # copies must be independent, as each is the Z of one qubit
                state.drop(p, m, lowest_bit(missing))
            state.add_copy(p, m, part, source, hub, 0)


@step
def _spread(p: Problem, m: State, row: int, hub: int) -> None:
    """Give a copy one more hub. It then counts as the youngest."""
    last = m.counts[state.COPIES]
    m.tags[row, state.HUBS] |= 1 << hub
    m.tags[row, state.FIXED], m.tags[row, state.USED] = 1, m.counts[state.DONE]
    state.log(p, SPREAD, m.tags[row, state.EVENT], hub, m.paulis[row])
    state.copy_row(m, last, m, row)
    for later in range(row, last):
        state.copy_row(m, later, m, later + 1)


@rare_step
def _teleport(p: Problem, m: State, source: int, hub: int) -> bool:
    """If the part on `source` would end a copy on `hub`, end the original instead.

    That takes no e-bit. Only one of the circuit's own qubits need not go back.
    """
    first, second, row = p.work[state.FIRST], p.work[state.SECOND], 0
    assign(second, p.work[state.PART_ROW + source])
    while row < m.counts[state.COPIES] and not (
        m.tags[row, state.HUBS] >> hub & 1 and anticommute(m.paulis[row], second)
    ):
        row += 1
    if (
        row == m.counts[state.COPIES]
        or not state.has_slot(p, m, hub)
        or m.counts[state.TRIPS] == state.MOST_TRIPS
    ):
        return False
    assign(first, m.paulis[row])
    state.move(p, m, source, hub)
    width = 0
    for w in range(len(first)):
        width += popcount(first[w] | second[w])
    if width == 2 and _is_whole(p, m, 0):
        _change_owner(p, m, source, hub)
        return True
    row = state.TRIP_ROW + 2 * m.counts[state.TRIPS]
    m.counts[state.TRIPS] += 1
    m.counts[state.COST] += p.qpus[source, state.DISTANCE + hub]
    assign(m.paulis[row], first)
    assign(m.paulis[row + 1], second)
    m.tags[row, state.SOURCE], m.tags[row, state.HOLDER] = source, hub
    return True


@rare_step
def send_back(p: Problem, m: State, trip: int, rotation: int) -> bool:
    """Return a trip, if its source has a slot and no later trip has taken a part of it."""
    row = state.TRIP_ROW + 2 * trip
    source, holder = m.tags[row, state.SOURCE], m.tags[row, state.HOLDER]
    assign(p.work[state.FIRST], m.paulis[row])
    assign(p.work[state.SECOND], m.paulis[row + 1])
    if not state.has_slot(p, m, source) or not _is_whole(p, m, trip + 1):
        return False
    m.counts[state.TRIPS] -= 1
    for later in range(row, state.TRIP_ROW + 2 * m.counts[state.TRIPS]):
        state.copy_row(m, later, m, later + 2)
    _send(p, m, holder, source, rotation)
    return True


@rare_step
def _rehome(p: Problem, m: State, qubit: int, target: int, rotation: int) -> bool:
    word, shift, source = qubit >> 5, 2 * (qubit & 31), 0
    while not m.paulis[state.QPU_ROW + source, word] >> shift & 1:
        source += 1
    for w in range(p.work.shape[1]):
        p.work[state.FIRST, w] = (w == word) << shift + 1
        p.work[state.SECOND, w] = (w == word) << shift
    if source == target or not state.has_slot(p, m, target) or not _is_whole(p, m, 0):
        return False
    m.counts[state.COST] += p.qpus[source, state.DISTANCE + target]
    _change_owner(p, m, source, target)
    _send(p, m, source, target, rotation)
    return True


@rare_step
def _send(p: Problem, m: State, source: int, target: int, rotation: int) -> None:
    """Teleport FIRST and SECOND. The e-bit also leaves a copy behind, of what is wanted next."""
    first, second, wanted = p.work[state.FIRST], p.work[state.SECOND], p.work[state.SPARE]
    m.counts[state.COST] += state.make_room(p, m, source, 1) + state.make_room(p, m, target, 0)
    state.project(p.paulis[rotation], first, second, wanted)
    for word in range(p.blockers.shape[1]):
        left = m.counts[state.TO_DO + word]
        while left and is_identity(wanted):
            later = 64 * (m.counts[state.FIRST_WORD] + word) + lowest_bit(left)
            state.project(p.paulis[later], first, second, wanted)
            left &= left - 1
    keeps = not is_identity(wanted)
    if keeps:
        if anticommute(wanted, first):
            assign(second, first)
        assign(first, wanted)
    state.move(p, m, source, target)
    if keeps:
        state.add_copy(p, m, first, target, source, 1)


@step
def _is_whole(p: Problem, m: State, first_trip: int) -> bool:
    """Whether the trips from that one on have no part of FIRST and SECOND."""
    mixed = 0
    for row in range(state.TRIP_ROW + 2 * first_trip, state.TRIP_ROW + 2 * m.counts[state.TRIPS]):
        mixed |= anticommute(m.paulis[row], p.work[state.FIRST])
        mixed |= anticommute(m.paulis[row], p.work[state.SECOND])
    return mixed == 0


@step
def _change_owner(p: Problem, m: State, source: int, target: int) -> None:
    both: Array = p.work[state.SPARE]
    for w in range(len(both)):
        both[w] = 3 * ((p.work[state.FIRST, w] | p.work[state.FIRST, w] >> 1) & X_BITS)
    multiply(m.paulis[state.QPU_ROW + source], both)
    multiply(m.paulis[state.QPU_ROW + target], both)
    m.tags[state.QPU_ROW + source, state.OWNED] -= 1
    m.tags[state.QPU_ROW + target, state.OWNED] += 1


@step
def _can_send_all_back(p: Problem, m: State) -> bool:
    """Whether no QPU is overfull at any point if the trips go back, the latest first."""
    for qpu in range(len(p.qpus)):
        load = most = m.tags[state.QPU_ROW + qpu, state.OWNED]
        for row in range(state.TRIP_ROW, state.TRIP_ROW + 2 * m.counts[state.TRIPS], 2):
            load += (m.tags[row, state.HOLDER] == qpu) - (m.tags[row, state.SOURCE] == qpu)
            most = max(most, load)
        if most > p.qpus[qpu, state.SLOTS]:
            return False
    return True
