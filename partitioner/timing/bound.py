"""A duration that no schedule of a circuit's operations can beat."""

import numpy as np

from partitioner.compiled import Array, kernel
from partitioner.timing.operations import BARRIER, MEASURE, RESET, SWAP, Table
from partitioner.timing.timeline import Timeline, channels_of


def shortest_duration(timeline: Timeline) -> float:
    """That of the busiest link, or of the longest chain of operations if that is longer."""
    pairs, prices = timeline.link >= 0, timeline.prices
    queue = timeline.queue[pairs]
    counts, work = np.bincount(queue), np.bincount(queue, timeline.seconds[pairs])
    rounds = -(-counts // channels_of(prices, len(counts)))  # a link's pairs are all alike
    busiest = (work * (rounds / np.maximum(counts, 1))).max(initial=0)
    chain = _longest_chain(timeline.table, timeline.seconds, prices.classical, prices.on_chips)
    return min(max(float(busiest), chain), timeline.duration)  # sums in another order round apart


@kernel
def _longest_chain(table: Table, seconds: Array, classical: float, routed: bool) -> float:
    """With every pair made at the start, and a new qubit in place of each that is emptied.

    A qubit's diagonal operations may change places. Those since its last other one can start at
    `opened`, are not over before `closed`, and take `work` in all.

    A SWAP empties its first qubit. In a `routed` circuit it may also empty its second, or neither.
    """
    qubits, longest = len(table.qpu), 0.0
    opened, closed, work = np.zeros(table.wires), np.zeros(qubits), np.zeros(qubits)
    written_on, is_empty = np.full(table.wires, -1), np.ones(qubits, np.int8)
    for i in range(len(seconds)):
        if table.kind[i] == BARRIER:
            continue
        wires, start = table.wire[table.start[i] : table.start[i + 1]], 0.0
        here = table.qpu[wires[0]]
        for place, wire in enumerate(wires):
            if wire < qubits:
                start = max(start, opened[wire] if place < table.diagonal[i] else closed[wire])
            elif table.tests[i] and written_on[wire] >= 0:
                start = max(start, opened[wire] + classical * (written_on[wire] != here))
        end = start + seconds[i]
        _track_empty(table, i, is_empty)
        for place, wire in enumerate(wires):
            if wire == table.written[i]:
                opened[wire], written_on[wire] = end, here
            elif place < table.diagonal[i]:
                work[wire] += seconds[i]
                closed[wire] = max(closed[wire], end, opened[wire] + work[wire])
                longest = max(longest, closed[wire])
            elif wire < qubits:
                is_new = table.kind[i] == RESET and not table.tests[i]
                is_new |= table.kind[i] == SWAP and (is_empty[wire] > 0 if routed else place == 0)
                opened[wire] = closed[wire] = 0.0 if is_new else end
                work[wire] = 0.0
        longest = max(longest, end)
    return longest


@kernel
def _track_empty(table: Table, i: int, is_empty: Array) -> None:
    """Updates which qubits are in |0⟩ once operation i is over."""
    kind, first = table.kind[i], table.start[i]
    if kind == SWAP and not table.tests[i]:
        a, b = table.wire[first], table.wire[first + 1]
        is_empty[a], is_empty[b] = is_empty[b], is_empty[a]
    elif kind != MEASURE:
        for wire in table.wire[first : table.start[i + 1]]:
            if wire < len(is_empty):
                is_empty[wire] = kind == RESET and not table.tests[i]
