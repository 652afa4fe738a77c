"""Greedy Pauli network synthesis, as in Schmitz et al. (arXiv:2103.08602), for a plan's events.

Cliffords are not undone after each rotation. They gather in a frame, and each is chosen to make the
next Paulis short as well. Only what a copy has controlled is undone, when the copy ends.
"""

from typing import NamedTuple

import numpy as np

from partitioner.bits import popcount
from partitioner.compiled import Array, rare_step, step
from partitioner.rewriting.gates import Gates
from partitioner.rewriting.pauli.rotations import Rotations
from partitioner.rewriting.pauli.strings import (
    CZ,
    TURN,
    ZZ,
    Frame,
    H,
    anticommute,
    apply_clifford,
    identity_frame,
    signed_z,
)

RUN, COPY, SPREAD, DROP, MOVE, PARTNER, FINISH = range(7)  # the kinds of event
MOVED = 4  # among the gates, this marks a qubit's change of home
_X, _Z, _Y = 1, 2, 3
_AHEAD = -1  # the last page of `marks`


class Written(NamedTuple):
    """`site` has each gate's QPU. Qubit `output[q]` ends in the state that q should have."""

    gates: Gates
    site: Array
    output: Array


class _Writer(NamedTuple):
    """The circuit so far.

    Attributes:
        rows, power: Its frame.
        marks: (QPUs + 1, qubits, 2) the X and the Z bits of up to 64 Paulis on each page, in terms
            of the qubits as they are now. A QPU's page has what each copy there has controlled, and
            the last has the next events, the present one in bit 0.
        copy: (qubits, 2) the event that made its copy or −1, and that copy's bit in `marks`.
        out: (at most, 6) kind, a, b, quarters, site and rotation. The last row counts them, and
            has the bits of `marks` that are taken. A rotation's `quarters` is its sign.
    """

    rows: Array
    power: Array
    marks: Array
    copy: Array
    out: Array
    eager: int


def synthesised(
    rotations: Rotations, goal: Frame, events: Array, paulis: Array, home: Array, eager: bool
) -> Written:
    """Gates for the events, and then for the Clifford `goal`, whose qubit q lies on `home[q]`.

    A rotation on two qubits is a CP gate, unless it is `eager` and a Clifford helps those ahead.
    """
    qubits, qubit = len(home), np.arange(len(home))
    ends = np.column_stack([np.tile([FINISH, PARTNER], qubits), qubit.repeat(2), home.repeat(2)])
    events = np.concatenate([events, ends])
    paulis = np.concatenate([paulis, goal.rows[np.arange(2 * qubits) ^ 1]])
    paulis[np.isin(events[:, 0], (SPREAD, DROP))] = 0
    qpus = int(events[:, 2].max()) + 1
    marks, copy = np.zeros((qpus + 1, qubits, 2), np.int64), np.full((qubits, 2), -1)
    most = 12 * qubits * (qpus + 1)  # gates for one event
    out = np.zeros((2 * most + 8 * min(len(events), 8192), 6), np.int64)
    writer = _Writer(*identity_frame(qubits), marks, copy, out, int(eager))
    event = 0
    output = -qubit
    parts = []
    while event < len(events):
        out[-1, 0] = 0
        event = _write(writer, events, paulis, goal.power, output, event, len(out) - most)
        parts.append(out[: out[-1, 0]].astype(np.int32))
    kind, a, b, quarters, site, rotation = np.concatenate(parts).T
    turns = rotation >= 0
    angle = np.append(rotations.angle, 0.0)[rotation] * quarters
    symbol, row = (np.append(column, -1)[rotation].astype(np.int32) for column in rotations[2:])
    quarters = np.where(turns, 0, quarters).astype(np.int8)
    gates = Gates(kind.astype(np.int8), a.copy(), b.copy(), quarters, angle, symbol, row)
    return Written(gates, site.astype(np.int8), output)


@rare_step
def _write(
    w: _Writer, events: Array, paulis: Array, power: Array, output: Array, event: int, room: int
) -> int:
    """Go on from `event` until the gates fill `room`. Return the next event."""
    fresh = True
    while event < len(events) and w.out[-1, 0] < room:
        if events[event, 0] == FINISH:
            _cheapest_first(w, events, paulis, event)
        _look_ahead(w, paulis, event, fresh or events[event, 0] == FINISH)
        kind, subject, site = events[event, 0], events[event, 1], events[event, 2]
        if kind == RUN:
            a, b = _gather(w, site, 2)
            sign = signed_z(Frame(w.rows, w.power), a, b, paulis[event])
            _note(w, TURN if b < 0 else ZZ, a, b, sign, site, subject)
        elif kind == COPY:
            qubit, bit = _gather(w, site, 1)[0], ~w.out[-1, 1] & w.out[-1, 1] + 1
            w.copy[qubit, 0], w.copy[qubit, 1] = event, bit
            w.out[-1, 1] |= bit
        elif kind == SPREAD:
            qubit = _copied_by(w, subject)
            w.marks[site, qubit, 0] |= w.copy[qubit, 1]
        elif kind == DROP:
            _end_copy(w, _copied_by(w, subject))
        elif kind != PARTNER:
            qubit = _gather(w, site, 1)[0]
            _clear(w, _AHEAD, 2, qubit, site)
            if kind == MOVE:
                _note(w, MOVED, qubit, -1, 0, subject, -1)
            else:
                output[subject] = qubit
                _align(w, qubit, site, power[2 * subject : 2 * subject + 2])
        event, fresh = event + 1, False
    return event


@step
def _letter_of(w: _Writer, pauli: Array, qubit: int) -> int:
    return anticommute(pauli, w.rows[2 * qubit + 1]) | anticommute(pauli, w.rows[2 * qubit]) << 1


@step
def _look_ahead(w: _Writer, paulis: Array, event: int, afresh: bool) -> None:
    for last in range(event if afresh else event + 63, event + 64):
        for qubit in range(len(w.copy)):
            letter = _letter_of(w, paulis[last], qubit) if last < len(paulis) else 0
            for part in range(2):
                kept = w.marks[_AHEAD, qubit, part] >> 1 & (2**63 - 1)
                w.marks[_AHEAD, qubit, part] = kept | (letter >> part & 1) << 63


@step
def _cheapest_first(w: _Writer, events: Array, paulis: Array, event: int) -> None:
    """Of the qubits still to finish, take the one whose X and Z touch the fewest."""
    best, least = event, 2**30
    for other in range(event, len(events), 2):
        cost = 0
        for qubit in range(len(w.copy) if least > 1 else 0):
            z, x = _letter_of(w, paulis[other], qubit), _letter_of(w, paulis[other + 1], qubit)
            cost += x | z != 0
        if 0 < cost < least:
            best, least = other, cost
    for table in (events, paulis):
        for i in range(2):
            for j in range(table.shape[1]):
                table[event + i, j], table[best + i, j] = table[best + i, j], table[event + i, j]


@step
def _marked(w: _Writer, page: int, bit: int, qubit: int) -> int:
    return (w.marks[page, qubit, 0] & bit != 0) | (w.marks[page, qubit, 1] & bit != 0) << 1


@rare_step
def _gather(w: _Writer, site: int, most: int) -> tuple[int, int]:
    """Make the present Pauli a Z on one qubit, or on `most`. The second is −1 if there is none.

    A controlled Pauli between two of its qubits takes it off one. The other must have no copy.
    """
    while True:
        count, first, last = 0, -1, -1
        for qubit in range(len(w.copy)):
            if _marked(w, _AHEAD, 1, qubit):
                count, first, last = count + 1, qubit if first < 0 else first, qubit
        gain, off, on, axis = _best_gate(w, first, last)
        if count <= most and gain * w.eager <= 0:
            break
        if off < 0:
            raise AssertionError("The plan has a rotation that only copies take part in.")
        _turn_to_z(w, off, _marked(w, _AHEAD, 1, off), site)
        _turn_to_z(w, on, axis, site)
        _clifford(w, CZ, off, on, 0, site)
    _turn_to_z(w, first, _marked(w, _AHEAD, 1, first), site)
    _turn_to_z(w, last, _marked(w, _AHEAD, 1, last), site)
    return first, last if count > 1 else -1


@step
def _best_gate(w: _Writer, first: int, last: int) -> tuple[int, int, int, int]:
    """What it saves the next Paulis, the qubit that it frees, the other, and the other's axis."""
    best, ahead, tried = (-(2**30), -1, -1, 0), w.marks[_AHEAD], 0
    for on in range(first, last + 1):
        letter = _marked(w, _AHEAD, 1, on)
        if not letter or w.copy[on, 0] >= 0 or tried == 12:
            continue
        tried += 1
        for off in range(first, last + 1):
            control = _marked(w, _AHEAD, 1, off)
            for axis in range(1, 4 if control and off != on else 1):
                if axis != letter:
                    gain = _shortening(ahead[off], control, _clashing(ahead[on], axis))
                    gain += _shortening(ahead[on], axis, _clashing(ahead[off], control))
                    if gain > best[0]:
                        best = (gain, off, on, axis)
    return best


@step
def _clashing(bits: Array, letter: int) -> int:
    return bits[0] & -(letter >> 1) ^ bits[1] & -(letter & 1)


@step
def _shortening(bits: Array, letter: int, chosen: int) -> int:
    """What multiplying the chosen Paulis by a letter saves on one qubit. Near ones count more."""
    before = bits[0] | bits[1]
    after = (bits[0] ^ chosen & -(letter & 1)) | (bits[1] ^ chosen & -(letter >> 1))
    saved = 0
    for near, weight in ((0x6, 8), (0x1FE, 4), (0xFFFFFE, 2), (-2, 1)):
        saved += weight * (popcount(before & near) - popcount(after & near))
    return saved


@step
def _copied_by(w: _Writer, event: int) -> int:
    qubit = 0
    while w.copy[qubit, 0] != event:
        qubit += 1
    return qubit


@step
def _end_copy(w: _Writer, qubit: int) -> None:
    bit = w.copy[qubit, 1]
    for hub in range(len(w.marks) - 1):
        if w.marks[hub, qubit, 0] & bit:
            _clear(w, hub, bit, qubit, hub)
            w.marks[hub, qubit, 0] &= ~bit
            w.marks[hub, qubit, 1] &= ~bit
    w.copy[qubit, 0] = -1
    w.out[-1, 1] &= ~bit


@rare_step
def _clear(w: _Writer, page: int, bit: int, qubit: int, site: int) -> None:
    """Take a marked Pauli that has X or Y on `qubit` off all others, by gates that it controls."""
    for other in range(len(w.copy)):
        letter = _marked(w, page, bit, other)
        if letter and other != qubit:
            _turn_to_z(w, other, letter, site)
            _clifford(w, CZ, qubit, other, 0, site)


@step
def _align(w: _Writer, qubit: int, site: int, power: Array) -> None:
    """Give the qubit's rows the goal's X in place of its Y, and the goal's signs."""
    if _marked(w, _AHEAD, 2, qubit) == _Y:
        _clifford(w, TURN, qubit, -1, 1, site)
    if (w.power[2 * qubit + 1] - power[1]) & 3:
        for kind in (H, TURN, H):
            _clifford(w, kind, qubit, -1, 2 * (kind == TURN), site)
    if (w.power[2 * qubit] - power[0]) & 3:
        _clifford(w, TURN, qubit, -1, 2, site)


@rare_step
def _turn_to_z(w: _Writer, qubit: int, letter: int, site: int) -> None:
    if letter == _Y:
        _clifford(w, TURN, qubit, -1, 1, site)
    if letter & _X:
        _clifford(w, H, qubit, -1, 0, site)


@rare_step
def _clifford(w: _Writer, kind: int, a: int, b: int, quarters: int, site: int) -> None:
    _note(w, kind, a, b, quarters, site, -1)
    apply_clifford(Frame(w.rows, w.power), kind, a, b, quarters)
    for page in (site, _AHEAD):
        bits = w.marks[page]
        if kind == H:
            bits[a, 0], bits[a, 1] = bits[a, 1], bits[a, 0]
        elif kind == TURN:
            bits[a, 1] ^= bits[a, 0] * (quarters & 1)
        else:
            bits[a, 1] ^= bits[b, 0]
            bits[b, 1] ^= bits[a, 0]


@step
def _note(w: _Writer, kind: int, a: int, b: int, quarters: int, site: int, rotation: int) -> None:
    row = w.out[w.out[-1, 0]]
    row[0], row[1], row[2], row[3], row[4], row[5] = kind, a, b, quarters, site, rotation
    w.out[-1, 0] += 1
