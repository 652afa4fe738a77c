"""The QPUs as a plan sees them: which Paulis each holds, and which it has copies of.

Cliffords within a QPU are free, so a QPU can make any of its Paulis the Z of one qubit. A *copy*
puts that Z on other QPUs, its *hubs*, for an e-bit each. It lasts while all that runs commutes with
it. A round *trip* teleports two anticommuting Paulis, a whole qubit, to another QPU's data slot,
and later back. A rotation runs on a QPU that has all its parts.

Every change can be logged as an event, from which `synthesis` writes the gates.
"""

from typing import NamedTuple

from partitioner.bits import assign, lowest_bit, popcount
from partitioner.compiled import Array, rare_step, step
from partitioner.rewriting.pauli.strings import anticommute, is_identity, multiply
from partitioner.rewriting.pauli.synthesis import COPY, DROP, MOVE, PARTNER, RUN, SPREAD

MOST_COPIES, MOST_TRIPS = 63, 8  # 63 copies are a word in which −1 can mean none

# A state's rows: the copies from the oldest on, two for each trip, and each QPU's own qubits.
TRIP_ROW = MOST_COPIES
QPU_ROW = TRIP_ROW + 2 * MOST_TRIPS
SOURCE, HUBS, FIXED, USED, EVENT = range(5)  # the tags of a copy
HOLDER = 1  # and of a trip, with SOURCE
LOAD, OWNED = range(2)  # and of a QPU: its qubits with and without the trips
COPIES, TRIPS, COST, DONE, FIRST_WORD, TRAIL, TO_DO = range(7)


class State(NamedTuple):
    """Rows of `paulis` and their `tags`, and `counts`.

    From `counts[TO_DO]` on is the set of rotations in sight that have not run. The first of its
    words stands for the rotations from 64 × `counts[FIRST_WORD]` on.
    """

    paulis: Array
    tags: Array
    counts: Array


class Problem(NamedTuple):
    """What is to be planned, and room to work in.

    Attributes:
        paulis: (rotations, words) those of the rotations.
        blockers: (rotations, words in sight) the earlier rotations that anticommute with each, from
            the word of its own bit backwards.
        qpus: (QPUs, 2 + QPUs) each one's data slots, communication qubits and distances.
        work: (PART_ROW + QPUs, words) Paulis: the copies in echelon form, spare rows, and
            from PART_ROW the parts of a rotation.
        pivots: (MOST_COPIES, 3) of the echelon form: word, bit, and the copies that the row sums.
        events: (events + 1, 3) kind, subject and QPU. The last row counts them. Empty for no log.
        logged: (events, words) the Pauli of each event.
        shares_qubits: Whether a QPU's own qubits take some of its communication qubits.
    """

    paulis: Array
    blockers: Array
    qpus: Array
    work: Array
    pivots: Array
    events: Array
    logged: Array
    shares_qubits: bool


SLOTS, COMM, DISTANCE = range(3)
FIRST, SECOND, SPARE, PART_ROW = range(MOST_COPIES, MOST_COPIES + 4)


@rare_step
def log(p: Problem, kind: int, subject: int, qpu: int, pauli: Array) -> int:
    if len(p.events) == 0:
        return -1
    event = p.events[-1, 0]
    p.events[-1, 0] += 1
    p.events[event, 0], p.events[event, 1], p.events[event, 2] = kind, subject, qpu
    assign(p.logged[event], pauli)
    return event


@step
def copy_row(target: State, to: int, source: State, row: int) -> None:
    assign(target.paulis[to], source.paulis[row])
    assign(target.tags[to], source.tags[row])


@step
def project(pauli: Array, first: Array, second: Array, out: Array) -> None:
    """The part of `pauli` on the qubit whose Z and X are `first` and `second`."""
    a, b = -anticommute(pauli, second), -anticommute(pauli, first)
    for w in range(len(out)):
        out[w] = first[w] & a ^ second[w] & b


@step
def split(p: Problem, m: State, rotation: int) -> None:
    """Write the rotation's part on each QPU into `work`."""
    pauli, work = p.paulis[rotation], p.work
    for qpu in range(len(p.qpus)):
        for w in range(len(pauli)):
            work[PART_ROW + qpu, w] = pauli[w] & m.paulis[QPU_ROW + qpu, w]
    for row in range(TRIP_ROW, TRIP_ROW + 2 * m.counts[TRIPS], 2):
        project(pauli, m.paulis[row], m.paulis[row + 1], work[SPARE])
        multiply(work[PART_ROW + m.tags[row, SOURCE]], work[SPARE])
        multiply(work[PART_ROW + m.tags[row, HOLDER]], work[SPARE])


@step
def _reduce(p: Problem, rows: int, pauli: Array) -> int:
    """Take rows of the echelon form out of `pauli`. Return the copies that they sum."""
    copies = 0
    for row in range(rows):
        if pauli[p.pivots[row, 0]] & p.pivots[row, 1]:
            multiply(pauli, p.work[row])
            copies ^= p.pivots[row, 2]
    return copies


@rare_step
def to_echelon(p: Problem, m: State) -> None:
    for row in range(m.counts[COPIES]):
        pauli = p.work[row]
        assign(pauli, m.paulis[row])
        p.pivots[row, 2] = _reduce(p, row, pauli) | 1 << row
        for w in range(len(pauli)):
            if pauli[w]:
                p.pivots[row, 0], p.pivots[row, 1] = w, pauli[w] & -pauli[w]


@step
def copies_for(p: Problem, m: State, qpu: int) -> int:
    """The set of copies whose product is the part on `qpu`, or −1. It needs `to_echelon`."""
    if is_identity(p.work[PART_ROW + qpu]):
        return 0
    assign(p.work[SPARE], p.work[PART_ROW + qpu])
    copies = _reduce(p, m.counts[COPIES], p.work[SPARE])
    return copies if is_identity(p.work[SPARE]) else -1


@step
def site_of(p: Problem, m: State) -> tuple[int, int]:
    """The QPU on which the parts can meet, or −1, and the copies that this uses.

    The rotation needs a qubit that may leave the Z basis, so one without copies, unless it is a
    product of two copies at most: that is a CP gate.
    """
    hub, used, sites = -1, 0, -1
    for qpu in range(len(p.qpus)):
        copies = copies_for(p, m, qpu)
        if copies < 0 and hub >= 0:
            return -1, 0
        hub, used = (qpu, used) if copies < 0 else (hub, used | copies)
    for row in range(m.counts[COPIES]):
        if used >> row & 1:
            sites &= m.tags[row, HUBS] | 1 << m.tags[row, SOURCE]
    if hub >= 0:
        return hub if sites >> hub & 1 else -1, used
    return lowest_bit(sites) if sites and popcount(used) <= 2 else -1, used


@step
def ends_a_copy(p: Problem, m: State, rotation: int) -> bool:
    ends = 0
    for row in range(m.counts[COPIES]):
        ends |= anticommute(m.paulis[row], p.paulis[rotation])
    return ends != 0


@rare_step
def run(p: Problem, m: State, rotation: int, site: int, used: int) -> None:
    is_cp = copies_for(p, m, site) >= 0
    for row in range(m.counts[COPIES]):
        if used >> row & 1:
            m.tags[row, USED] = m.counts[DONE]
            m.tags[row, FIXED] |= is_cp
    m.counts[TO_DO + (rotation >> 6) - m.counts[FIRST_WORD]] &= ~(1 << (rotation & 63))
    m.counts[DONE] += 1
    log(p, RUN, rotation, site, p.paulis[rotation])


@rare_step
def drop(p: Problem, m: State, row: int) -> None:
    log(p, DROP, m.tags[row, EVENT], -1, m.paulis[row])
    m.counts[COPIES] -= 1
    for later in range(row, m.counts[COPIES]):
        copy_row(m, later, m, later + 1)


@rare_step
def end_copies(p: Problem, m: State, pauli: Array) -> None:
    """Drop what anticommutes with `pauli`, but save all that hindsight can.

    Of two such copies, the younger might as well have been their product, which commutes. It is
    changed in the log too, unless it is FIXED because some gate relies on it as it is.
    """
    for row in range(m.counts[COPIES] - 1, -1, -1):
        if not anticommute(m.paulis[row], pauli):
            continue
        older = -1 if m.tags[row, FIXED] else row - 1
        while older >= 0 and not (
            m.tags[older, SOURCE] == m.tags[row, SOURCE]
            and m.tags[older, HUBS] & m.tags[row, HUBS]
            and anticommute(m.paulis[older], pauli)
        ):
            older -= 1
        if older < 0:
            drop(p, m, row)
            continue
        multiply(m.paulis[row], m.paulis[older])
        if len(p.events):
            assign(p.logged[m.tags[row, EVENT]], m.paulis[row])


@rare_step
def make_room(p: Problem, m: State, qpu: int, rows: int) -> int:
    """Free a communication qubit of `qpu`, and that many rows. The copy longest unused goes.

    Return 1 if the rotation at hand needs them all, so that the schedule will make one twice.
    """
    while True:
        full, held, least_recent = m.counts[COPIES] + rows > MOST_COPIES, 0, -1
        for row in range(m.counts[COPIES]):
            held += m.tags[row, HUBS] >> qpu & 1
            if (full or m.tags[row, HUBS] >> qpu & 1) and (
                least_recent < 0 or m.tags[row, USED] < m.tags[least_recent, USED]
            ):
                least_recent = row
        if not full and held < p.qpus[qpu, COMM] - p.shares_qubits * m.tags[QPU_ROW + qpu, LOAD]:
            return 0
        if not full and m.tags[least_recent, USED] == m.counts[DONE]:
            return 1
        drop(p, m, least_recent)


@rare_step
def add_copy(p: Problem, m: State, pauli: Array, source: int, hub: int, fixed: int) -> None:
    row = m.counts[COPIES]
    m.counts[COPIES] += 1
    assign(m.paulis[row], pauli)
    tags = m.tags[row]
    tags[SOURCE], tags[HUBS], tags[FIXED] = source, 1 << hub, fixed
    tags[USED], tags[EVENT] = m.counts[DONE] - fixed, log(p, COPY, source, source, pauli)
    log(p, SPREAD, tags[EVENT], hub, pauli)


@rare_step
def move(p: Problem, m: State, source: int, target: int) -> None:
    """Teleport the qubit whose Z and X are the rows FIRST and SECOND of `work`."""
    end_copies(p, m, p.work[SECOND])
    end_copies(p, m, p.work[FIRST])
    log(p, MOVE, target, source, p.work[FIRST])
    log(p, PARTNER, target, source, p.work[SECOND])
    m.tags[QPU_ROW + source, LOAD] -= 1
    m.tags[QPU_ROW + target, LOAD] += 1


@step
def has_slot(p: Problem, m: State, qpu: int) -> bool:
    return m.tags[QPU_ROW + qpu, LOAD] < p.qpus[qpu, SLOTS]
