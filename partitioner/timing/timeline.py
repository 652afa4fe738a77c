"""When each operation runs: as soon as its qubits, its bits and a channel of its link are free."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from partitioner.compiled import Array, kernel
from partitioner.timing.operations import BARRIER, MEASURE, PAIR, RESET, SWAP, Table
from partitioner.timing.prices import SECONDS, Prices, coherence_of, own_rows_of


class Instruction(NamedTuple):
    """`qubits`, `read` and `written` are wires. A wide gate has the kind of its first operation."""

    kind: int
    qpus: list[int]
    qubits: list[int]
    read: list[int]
    written: int
    start: float
    end: float


@dataclass(frozen=True, eq=False)
class Timeline:
    """Each array has an entry for each operation of `table`.

    Attributes:
        link: Where a pair's link is in the flattened tables of `prices`, or −1.
        own: Its row among the prices that chips have of their own, or −1.
        seconds: How long it takes.
        start: When it starts.
        cause: The operation that it waited for, or −1.
    """

    table: Table
    prices: Prices
    link: Array
    own: Array
    seconds: Array
    start: Array
    cause: Array

    @cached_property
    def end(self) -> Array:
        return self.start + self.seconds

    @property
    def duration(self) -> float:
        return float(self.end.max(initial=0))

    @property
    def queue(self) -> Array:
        """As `link`, but each pair of ports has a number of its own."""
        return _queues(self.link, self.own, self.prices)

    @cached_property
    def idling_loss(self) -> float:
        table, prices = self.table, self.prices
        if prices.on_chips:
            return _idling(table, self.start, self.end, 1 / coherence_of(table, prices), True)
        seconds = _idling(table, self.start, self.end, np.ones(len(table.qpu)), False)
        return seconds / prices.coherence

    @cached_property
    def instructions(self) -> list[Instruction]:
        """In the circuit's order, with each wide gate whole again."""
        table, qubits = self.table, len(self.table.qpu)
        (first,) = np.nonzero(np.diff(table.instruction, prepend=-1))
        bounds = table.start[[*first, -1]].tolist()
        wire = table.wire.tolist()
        qpu = table.qpu.tolist()
        starts, ends = np.minimum.reduceat(self.start, first), np.maximum.reduceat(self.end, first)
        columns = (table.kind[first], table.tests[first], table.written[first], starts, ends)
        found = []
        for i, (kind, tests, written, *span) in enumerate(
            zip(*(c.tolist() for c in columns), strict=True)
        ):
            wires = dict.fromkeys(wire[bounds[i] : bounds[i + 1]])
            on, read = [w for w in wires if w < qubits], [w for w in wires if w >= qubits and tests]
            found.append(Instruction(kind, [qpu[w] for w in on], on, read, written, *span))
        return found

    @cached_property
    def order(self) -> Array:
        """(instructions,) by their starts. Wires and links keep their order, so no time changes."""
        return np.argsort(_ranks(self.table, self.queue, self.start), kind="stable")


def timeline_of(table: Table, prices: Prices) -> Timeline:
    link, seconds = np.full(len(table.kind), -1), prices.seconds[table.kind]
    (pairs,) = np.nonzero(table.kind == PAIR)
    ends = np.sort(table.qpu[table.wire[table.start[pairs, None] + [0, 1]]])
    link[pairs] = ends @ [len(prices.pair_seconds), 1]
    seconds[pairs] = prices.pair_seconds.flat[link[pairs]]
    own = own_rows_of(table, prices)
    seconds[own >= 0] = prices.own[own[own >= 0], SECONDS]
    queue = _queues(link, own, prices)
    counts = np.bincount(queue[pairs])
    first_channel = np.append(0, np.cumsum(np.minimum(channels_of(prices, len(counts)), counts)))
    played = _play(table, queue, first_channel, seconds, prices.classical)
    return Timeline(table, prices, link, own, seconds, *played)


def channels_of(prices: Prices, queues: int) -> Array:
    """(queues,) the pairs that each of the first so many makes at once. Two ports make one."""
    return np.append(prices.channels, np.ones(len(prices.own), np.int64))[:queues]


def _queues(link: Array, own: Array, prices: Prices) -> Array:
    return np.where((link >= 0) & (own >= 0), prices.pair_seconds.size + own, link)


@kernel
def _play(
    table: Table, queue: Array, first_channel: Array, seconds: Array, classical: float
) -> tuple[Array, Array]:
    """Queue q has the channels `first_channel[q]:first_channel[q + 1]`."""
    start, cause = np.zeros(len(queue)), np.full(len(queue), -1)
    last, writer = np.full(table.wires, -1), np.full(table.wires, -1)
    last_pair, free = np.full(first_channel[-1], -1), np.zeros(first_channel[-1])
    for i in range(len(queue)):
        channel = -1
        if queue[i] >= 0:
            channel = first_channel[queue[i]]
            for other in range(channel + 1, first_channel[queue[i] + 1]):
                if free[other] < free[channel]:
                    channel = other
            start[i], cause[i] = free[channel], last_pair[channel]
        here = table.qpu[table.wire[table.start[i]]]
        for wire in table.wire[table.start[i] : table.start[i + 1]]:
            j, last[wire] = last[wire], i
            if j >= 0 and start[j] + seconds[j] > start[i]:
                start[i], cause[i] = start[j] + seconds[j], j
            j = writer[wire]
            if table.tests[i] and j >= 0 and table.qpu[table.wire[table.start[j]]] != here:
                arrival = start[j] + seconds[j] + classical
                if arrival > start[i]:
                    start[i], cause[i] = arrival, j
        if table.written[i] >= 0:
            writer[table.written[i]] = i
        if channel >= 0:
            free[channel], last_pair[channel] = start[i] + seconds[i], i
    return start, cause


@kernel
def _idling(table: Table, start: Array, end: Array, rate: Array, routed: bool) -> float:
    """The time for which live qubits wait, each at its `rate`. One in |0⟩ is not live.

    A SWAP of a `routed` circuit does not use a state, and only moves it. So the wait before it is
    `pending`, and never counts if the state is then reset, or has had its last measurement.
    """
    qubits, total, duration = len(table.qpu), 0.0, 0.0
    pending = np.zeros(qubits)
    since, is_live, is_read = np.zeros(qubits), np.zeros(qubits, np.int8), np.zeros(qubits, np.int8)
    for i in range(len(start)):
        kind, first, duration = table.kind[i], table.start[i], max(duration, end[i])
        for wire in table.wire[first : table.start[i + 1]]:
            if wire >= qubits or kind == BARRIER:
                continue
            if kind == RESET and not table.tests[i]:
                is_live[wire] = 0
            pending[wire] += (start[i] - since[wire]) * rate[wire]
            since[wire] = end[i]
            if kind != SWAP or not routed:
                total += is_live[wire] * pending[wire]
                pending[wire], is_read[wire] = 0.0, kind == MEASURE and not table.tests[i]
            is_live[wire] |= kind != MEASURE and kind != RESET and kind != SWAP
        if kind == SWAP:
            a, b = table.wire[first], table.wire[first + 1]
            is_live[a], is_live[b] = is_live[b], is_live[a]
            is_read[a], is_read[b] = is_read[b], is_read[a]
            pending[a], pending[b] = pending[b], pending[a]
    for qubit in range(qubits):
        waited = pending[qubit] + (duration - since[qubit]) * rate[qubit]
        total += (is_live[qubit] > is_read[qubit]) * waited
    return total


@kernel
def _ranks(table: Table, queue: Array, start: Array) -> Array:
    """(instructions,) the start of each, or the latest rank before it on its wires or its link.

    Those differ for a wide gate, whose first operations need not wait for all its qubits, and for a
    pair that overtakes another on a second channel. Written first, it could get another channel.
    """
    rank = np.zeros(table.instruction[-1] + 1 if len(start) else 0)
    last, latest = np.full(table.wires, -1), np.zeros(queue.max() + 1 if len(queue) else 0)
    for i in range(len(start)):
        own = table.instruction[i]
        if i == 0 or own != table.instruction[i - 1]:
            rank[own] = start[i]
        for wire in table.wire[table.start[i] : table.start[i + 1]]:
            if last[wire] >= 0:
                rank[own] = max(rank[own], rank[last[wire]])
            last[wire] = own
        if queue[i] >= 0:
            rank[own] = latest[queue[i]] = max(rank[own], latest[queue[i]])
    return rank
