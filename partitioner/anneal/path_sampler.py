"""Blocked Gibbs sampling: a move draws one qubit's whole path afresh, with the others fixed.

The homes at the qubit's anchors form a Markov chain, which is drawn by forward filtering and
backward sampling (Carter and Kohn, 1994). Between two anchors the home may be any QPU with a copy,
at no cost. So a layer is a demand like a gate: a gate wants a copy where its partner has one, and a
layer one where there is room. Both kinds are bit sets, and counting those unmet is a popcount.

Where the network is not all to all, a gate makes one demand for each r below `reach`: a copy within
r links of its partner's. As many of those go unmet as the nearest copy is links away.

The state is the homes and, for each segment, the QPUs that have a copy. Sites are read off at the
end. QPUs may be overfull at a penalty, which a run adapts so that the overflow shrinks to nothing.
Only feasible states are kept.
"""

import math
from typing import NamedTuple

import numpy as np

from partitioner.anneal.primitives import random_state, uniform
from partitioner.anneal.state import Problem, State, move, wanted_at
from partitioner.anneal.tuning import SAMPLING
from partitioner.bits import bit_range, lowest_bit, popcount
from partitioner.compiled import Array, step
from partitioner.networks.trees import Graph, gap, steiner_tree

EBIT = 1 << 16  # energies are integers, and an e-bit is this many units
_COARSE = 8  # the table of weights ignores this many low bits of an energy
_LEVELS = 16 * EBIT >> _COARSE  # a higher energy is as unlikely as this one
_LEAST_WEIGHT = 1e-100  # keeps products of weights away from 0, and from slow subnormal numbers

Span = tuple[int, int]


class Sampler(NamedTuple):
    """A temperature, a penalty, and scratch space for the qubit that is being drawn.

    Attributes:
        weight: (levels,) the Boltzmann weight of each energy.
        penalty: (1,) the energy of one qubit above capacity for one layer.
        meets: (words, QPUs) for each QPU, the qubit's gates whose partner has a copy there.
        room: (words, QPUs) for each QPU, the layers in which the other qubits leave it a slot.
        stays: (words, QPUs) the qubit's new homes.
        forward: (its segments + 1, QPUs) the filtered weight of each home at each anchor.
        energies: (QPUs, QPUs) a segment's energy, by its last home and its first.
        missed: (QPUs,) one word of the demands that each QPU does not meet.
        near: (QPUs,) the links from a segment's tree to each QPU.
    """

    weight: Array
    penalty: Array
    meets: Array
    room: Array
    stays: Array
    forward: Array
    energies: Array
    missed: Array
    near: Array
    graph: Graph
    random: Array


class _Segment(NamedTuple):
    """`gates` and `layers` are its demands, as ranges of bits of `meets` and `room`.

    `copies` is its set of QPUs before the move, and `extras` that without its first and last home.
    """

    gates: Span
    layers: Span
    copies: int
    extras: int


def sampler_for(problem: Problem, state: State, rng: np.random.Generator) -> Sampler:
    qpus, start = len(problem.capacities), problem.segments.start
    demands = np.diff(problem.gate_start[start]).max() * problem.reach
    return Sampler(
        weight=np.empty(_LEVELS),
        penalty=np.zeros(1, np.int64),
        meets=np.zeros((demands // 64 + 1, qpus), np.int64),
        room=np.empty_like(state.has_room),
        stays=np.empty_like(state.has_room),
        forward=np.ones((np.diff(start).max() + 1, qpus)),
        energies=np.empty((qpus, qpus), np.int64),
        missed=np.empty(qpus, np.int64),
        near=np.empty(qpus, np.int64),
        graph=problem.graph,
        random=random_state(rng),
    )


@step
def set_temperature(sampler: Sampler, beta: float) -> None:
    weight, ratio = 1.0, math.exp(-beta * (1 << _COARSE) / EBIT)
    for level in range(_LEVELS):
        sampler.weight[level] = weight
        weight = max(weight * ratio, _LEAST_WEIGHT)


@step
def resample(problem: Problem, state: State, sampler: Sampler, qubit: int) -> None:
    first, end = problem.segments.start[qubit], problem.segments.start[qubit + 1]
    forward, layers = sampler.forward, state.home.shape[1]
    _note_demands(problem, state, sampler, qubit)
    for qpu in range(forward.shape[1]):
        forward[0, qpu] = 1.0
    for s in range(first, end):
        _filter(sampler, _segment(problem, state, s), s - first, layers)
    last = _choose(sampler, end - first)
    for s in range(end - 1, first - 1, -1):
        segment = _segment(problem, state, s)
        lowest = _fill_energies(sampler, segment, last, last + 1)
        for qpu in range(forward.shape[1]):
            forward[s - first, qpu] *= _weight(sampler, sampler.energies[last, qpu] - lowest)
        opening = _choose(sampler, s - first)
        homes = 1 << opening | 1 << last
        kept = segment.extras
        if popcount(segment.copies) > 1:
            cheaper = sampler.energies[last, opening] < _energy(sampler, segment, kept | homes)
            kept = segment.copies if cheaper else kept
        state.copies[s] = _draw_copies(sampler, segment, kept, homes)
        _settle(sampler, segment.layers, state.copies[s], opening, last)
        if segment.layers[1] < layers:
            sampler.stays[segment.layers[1] >> 6, last] |= 1 << (segment.layers[1] & 63)
        last = opening
    move(state, qubit, sampler.stays)


@step
def _note_demands(problem: Problem, state: State, sampler: Sampler, qubit: int) -> None:
    for word in range(len(sampler.room)):
        for qpu in range(len(sampler.missed)):
            own_slot = state.stays[qubit, word, qpu] & state.fits[word, qpu]
            sampler.room[word, qpu] = state.has_room[word, qpu] | own_slot
            sampler.stays[word, qpu] = 0
    offset = problem.gate_start[problem.segments.start[qubit]]
    gates = problem.gate_start[problem.segments.start[qubit + 1]] - offset
    for word in range(gates * problem.reach // 64 + 1):
        for qpu in range(len(sampler.missed)):
            sampler.meets[word, qpu] = 0
    for i in range(gates):
        copies = wanted_at(problem, state, problem.partner[offset + i])
        if problem.reach > 1:
            word, bit = i * problem.reach >> 6, i * problem.reach & 63
            own = bit_range(0, bit, bit + problem.reach)
            for qpu in range(len(sampler.missed)):
                sampler.meets[word, qpu] |= own & own << gap(problem.graph, copies, qpu)
            continue
        while copies:
            sampler.meets[i >> 6, lowest_bit(copies)] |= 1 << (i & 63)
            copies &= copies - 1


@step
def _segment(problem: Problem, state: State, s: int) -> _Segment:
    segments = problem.segments
    qubit, opened, closed = segments.qubit[s], segments.opened[s], segments.closed[s]
    offset = problem.gate_start[segments.start[qubit]]
    first, end = problem.gate_start[s] - offset, problem.gate_start[s + 1] - offset
    gates = (first * problem.reach, end * problem.reach)
    homes = 1 << state.home[qubit, max(opened, 0)]
    homes |= 1 << state.home[qubit, min(closed, state.home.shape[1] - 1)]
    return _Segment(gates, (opened + 1, closed), state.copies[s], state.copies[s] & ~homes)


@step
def _filter(sampler: Sampler, segment: _Segment, j: int, layers: int) -> None:
    """From the weights of the homes at anchor j, which opens the segment, to those at the next."""
    forward, qpus, t = sampler.forward, len(sampler.missed), segment.layers[1]
    lowest = _fill_energies(sampler, segment, 0, qpus)
    total = 0.0
    for last in range(qpus):
        weight = 0.0
        for opening in range(qpus):
            energy = sampler.energies[last, opening] - lowest
            weight += forward[j, opening] * _weight(sampler, energy)
        if t < layers and not sampler.room[t >> 6, last] >> (t & 63) & 1:
            weight *= _weight(sampler, sampler.penalty[0])
        forward[j + 1, last] = weight
        total += weight
    for last in range(qpus):
        forward[j + 1, last] = forward[j + 1, last] * (1 / total) + _LEAST_WEIGHT


@step
def _fill_energies(sampler: Sampler, segment: _Segment, low: int, high: int) -> int:
    """Fill the rows `low:high` of the segment's energies, and return their least.

    The segment has its two homes and its extras. If it is cheaper, it keeps its old homes as
    copies too: otherwise a home could hardly ever trade places with a copy.
    """
    energies, extras, qpus = sampler.energies, segment.extras, len(sampler.missed)
    if sampler.graph.complete:
        for a in range(low, high):
            own = EBIT * popcount(extras | 1 << a)
            for b in range(qpus):
                energies[a, b] = own + EBIT * (~extras >> b & 1)
            energies[a, a] = own
    else:
        size = _note_tree(sampler, extras)
        for a in range(low, high):
            for b in range(qpus):
                added = _joining(sampler, a, b) if extras else 1 + sampler.graph.distance[a, b]
                energies[a, b] = EBIT * (size + added)
    _add_unmet(sampler, sampler.meets, segment.gates, extras, EBIT, (low, high))
    _add_unmet(sampler, sampler.room, segment.layers, extras, sampler.penalty[0], (low, high))
    if popcount(segment.copies) > 1:
        kept = _energy(sampler, segment, segment.copies)
        if not sampler.graph.complete:
            _note_tree(sampler, segment.copies)
        for a in range(low, high):
            for b in range(qpus):
                added = popcount((1 << a | 1 << b) & ~segment.copies)
                added = added if sampler.graph.complete else _joining(sampler, a, b)
                energies[a, b] = min(energies[a, b], kept + EBIT * added)
    lowest = energies[low, 0]
    for a in range(low, high):
        for b in range(qpus):
            lowest = min(lowest, energies[a, b])
    return lowest


@step
def _note_tree(sampler: Sampler, copies: int) -> int:
    """Fill `near` for the tree of `copies`, and return its number of QPUs."""
    tree = steiner_tree(sampler.graph, copies)
    for qpu in range(len(sampler.near)):
        sampler.near[qpu] = gap(sampler.graph, tree, qpu)
    return popcount(tree)


@step
def _joining(sampler: Sampler, a: int, b: int) -> int:
    """The links that join two QPUs to that tree: each by itself, or one by way of the other."""
    near_a, near_b = sampler.near[a], sampler.near[b]
    return min(near_a + near_b, min(near_a, near_b) + sampler.graph.distance[a, b])


@step
def _energy(sampler: Sampler, segment: _Segment, copies: int) -> int:
    ebits, overfull = popcount(steiner_tree(sampler.graph, copies)), 0
    for word in range(segment.gates[0] >> 6, (segment.gates[1] + 63) >> 6):
        ebits += popcount(_unmet(sampler.meets, word, segment.gates, copies))
    for word in range(segment.layers[0] >> 6, (segment.layers[1] + 63) >> 6):
        overfull += popcount(_unmet(sampler.room, word, segment.layers, copies))
    return EBIT * ebits + sampler.penalty[0] * overfull


@step
def _add_unmet(
    sampler: Sampler, met: Array, span: Span, extras: int, penalty: int, rows: Span
) -> None:
    missed = sampler.missed
    for word in range(span[0] >> 6, (span[1] + 63) >> 6):
        demands = _unmet(met, word, span, extras)
        if demands:
            for b in range(len(missed)):
                missed[b] = demands & ~met[word, b]
            for a in range(rows[0], rows[1]):
                if missed[a]:
                    for b in range(len(missed)):
                        sampler.energies[a, b] += penalty * popcount(missed[a] & missed[b])


@step
def _unmet(met: Array, word: int, span: Span, copies: int) -> int:
    """The demands in this word of `span` that none of `copies` meets."""
    demands = bit_range(word, span[0], span[1])
    while copies:
        demands &= ~met[word, lowest_bit(copies)]
        copies &= copies - 1
    return demands


@step
def _weight(sampler: Sampler, energy: int) -> float:
    return sampler.weight[np.uint64(min(energy >> _COARSE, _LEVELS - 1))]


@step
def _choose(sampler: Sampler, j: int) -> int:
    total = 0.0
    for qpu in range(sampler.forward.shape[1]):
        total += sampler.forward[j, qpu]
    left, chosen = uniform(sampler.random) * total, 0
    for qpu in range(sampler.forward.shape[1] - 1):
        left -= sampler.forward[j, qpu]
        chosen += left >= 0
    return chosen


@step
def _draw_copies(sampler: Sampler, segment: _Segment, kept: int, homes: int) -> int:
    """Decide afresh, QPU by QPU, whether the segment has an extra copy there."""
    copies = kept | homes
    for qpu in range(len(sampler.missed)):
        if not homes >> qpu & 1:
            copies &= ~(1 << qpu)
            cost = EBIT
            if not sampler.graph.complete:
                tree = steiner_tree(sampler.graph, copies)
                cost = max(EBIT * gap(sampler.graph, tree, qpu), int(SAMPLING.relay * EBIT))
            cost -= EBIT * _newly_met(sampler.meets, segment.gates, copies, qpu)
            cost -= sampler.penalty[0] * _newly_met(sampler.room, segment.layers, copies, qpu)
            odds = _weight(sampler, abs(cost))
            if (uniform(sampler.random) * (1 + odds) < odds) != (cost < 0):
                copies |= 1 << qpu
    return copies


@step
def _newly_met(met: Array, span: Span, copies: int, qpu: int) -> int:
    count = 0
    for word in range(span[0] >> 6, (span[1] + 63) >> 6):
        count += popcount(_unmet(met, word, span, copies) & met[word, qpu])
    return count


@step
def _settle(sampler: Sampler, layers: Span, copies: int, opening: int, last: int) -> None:
    """Change home at a random time, and step aside onto another copy where the home is full."""
    start, end = layers
    change = start + int(uniform(sampler.random) * (end - start + 1)) if opening != last else start
    for word in range(start >> 6, (end + 63) >> 6):
        span = bit_range(word, start, end)
        early = span & bit_range(word, start, change) if change > 64 * word else 0
        late = span & ~early
        crowded = early & ~sampler.room[word, opening] | late & ~sampler.room[word, last]
        others, stepped = copies if crowded else 0, 0
        while others:
            aside = crowded & ~stepped & sampler.room[word, lowest_bit(others)]
            sampler.stays[word, lowest_bit(others)] |= aside
            stepped |= aside
            others &= others - 1
        sampler.stays[word, opening] |= early & ~stepped
        sampler.stays[word, last] |= late & ~stepped
