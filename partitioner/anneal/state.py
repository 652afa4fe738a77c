"""What the sampler works on: homes, and for each segment the set of QPUs that have a copy.

The energy is Σ (|copies| − 1), plus 1 for each gate whose two segments share no QPU: giving such
a gate a site takes at most one more copy. Leaving sites out makes the landscape much smoother.
Where the network is not all to all, a segment costs the links of its copies' Steiner tree, and a
gate the distance between its segments' nearest copies. A wide gate costs its cover.
"""

from typing import NamedTuple

import numpy as np

from partitioner.anneal.covers import cover, scratch_for
from partitioner.bits import lowest_bit, popcount
from partitioner.circuit.layered import LayeredCircuit
from partitioner.circuit.operations import Operands
from partitioner.circuit.segments import Segments, segments_of
from partitioner.compiled import Array, step
from partitioner.networks.network import Network
from partitioner.networks.trees import Graph, gap, graph_of, steiner_tree


class Problem(NamedTuple):
    """Segment s meets the segments `partner[gate_start[s]:gate_start[s + 1]]`, one per gate.

    A wide gate has no one partner, so its entry is −1 − i for the segment's own `operands[i]`.
    `reach` is the network's diameter, rounded up to a power of two.
    """

    segments: Segments
    gate_start: Array
    partner: Array
    operands: Operands
    capacities: Array
    graph: Graph
    reach: int


class State(NamedTuple):
    """Sets of QPUs are bit masks. Sets of layers are bit sets, of ⌈layers / 64⌉ words.

    Attributes:
        home: (qubits, layers) the homes.
        stays: (qubits, words, QPUs) the same: the layers that each qubit spends on each QPU.
        copies: (segments,) the QPUs that have a copy, the homes among them.
        free: (layers, QPUs) the empty data slots; negative where a QPU is overfull.
        has_room: (words, QPUs) the layers in which `free` is positive.
        fits: (words, QPUs) those in which it is not negative.
        sets: Scratch space for a cover.
    """

    home: Array
    stays: Array
    copies: Array
    free: Array
    has_room: Array
    fits: Array
    sets: Array


def problem_of(circuit: LayeredCircuit, network: Network) -> Problem:
    segments = segments_of(circuit, network.gates_per_copy)
    own, operands = segments.of_operand, circuit.operands
    other = -1 - np.arange(len(own))
    other[~operands.is_wide] = own[~operands.is_wide].reshape(-1, 2)[:, ::-1].ravel()
    gate_start = np.append(0, np.cumsum(np.bincount(own, minlength=len(segments.qubit))))
    partner = other[np.argsort(own, kind="stable")].astype(np.int32)
    capacities = np.array(network.capacities, np.int32)
    reach = 1 << (max(1, int(network.distances.max())) - 1).bit_length()
    return Problem(segments, gate_start, partner, operands, capacities, graph_of(network), reach)


def state_of(problem: Problem, home: Array, site: Array) -> State:
    """The state of a placement's homes, of shape (layers, qubits), and its operands' sites."""
    layers, qubits = home.shape
    sets = (-(-layers // 64), len(problem.capacities))
    state = State(
        home=np.array(home.T, np.int8, order="C"),
        stays=np.zeros((qubits, *sets), np.int64),
        copies=np.zeros(len(problem.segments.qubit), np.int64),
        free=np.tile(problem.capacities, (layers, 1)),
        has_room=np.full(sets, -1, np.int64),
        fits=np.full(sets, -1, np.int64),
        sets=scratch_for(problem.operands),
    )
    np.bitwise_or.at(state.copies, problem.segments.of_operand, 1 << site.astype(np.int64))
    add_homes(problem.segments, state.home, state.copies)
    _occupy_homes(state)
    return state


@step
def add_homes(segments: Segments, home: Array, copies: Array) -> None:
    """Add to each segment's set of QPUs its homes, those at its two anchors included."""
    for s in range(len(copies)):
        for t in range(max(segments.opened[s], 0), min(segments.closed[s] + 1, home.shape[1])):
            copies[s] |= 1 << home[segments.qubit[s], t]


@step
def _occupy_homes(state: State) -> None:
    for qubit in range(len(state.home)):
        for t in range(state.home.shape[1]):
            state.stays[qubit, t >> 6, state.home[qubit, t]] |= 1 << (t & 63)
            _add_free(state, t, state.home[qubit, t], -1)


@step
def move(state: State, qubit: int, stays: Array) -> None:
    """Give the qubit the homes `stays`, of shape (words, QPUs). Only changes take time."""
    for word in range(stays.shape[0]):
        for qpu in range(stays.shape[1]):
            arrivals = stays[word, qpu] & ~state.stays[qubit, word, qpu]
            state.stays[qubit, word, qpu] = stays[word, qpu]
            while arrivals:
                t = 64 * word + lowest_bit(arrivals)
                arrivals &= arrivals - 1
                _add_free(state, t, state.home[qubit, t], 1)
                _add_free(state, t, qpu, -1)
                state.home[qubit, t] = qpu


@step
def _add_free(state: State, t: int, qpu: int, change: int) -> None:
    free, word, bit = state.free[t, qpu] + change, t >> 6, 1 << (t & 63)
    state.free[t, qpu] = free
    state.has_room[word, qpu] = state.has_room[word, qpu] & ~bit | bit * (free > 0)
    state.fits[word, qpu] = state.fits[word, qpu] & ~bit | bit * (free >= 0)


@step
def energy(problem: Problem, state: State) -> int:
    total = 0
    for copies in state.copies:
        total += popcount(steiner_tree(problem.graph, copies)) - 1
    segment, i = problem.segments.of_operand, 0
    while i < len(segment):  # over the operands, which is quicker than by way of the rows
        if problem.operands.is_wide[i]:
            count = _note_sets(problem, state, problem.operands.row[i], -1)
            total, i = total + cover(problem.graph, state.sets, count)[1], i + count
            continue
        first, second, i = state.copies[segment[i]], state.copies[segment[i + 1]], i + 2
        apart = 0 if first & second else problem.reach
        while second and apart > 1:
            apart = min(apart, gap(problem.graph, first, lowest_bit(second)))
            second &= second - 1
        total += apart
    return total


@step
def wanted_at(problem: Problem, state: State, partner: int) -> int:
    """The QPUs on which a copy lets a gate run at no further cost."""
    if partner >= 0:
        return state.copies[partner]
    count = _note_sets(problem, state, problem.operands.row[-1 - partner], -1 - partner)
    if count == 2 and problem.graph.complete:  # a Toffoli, which is worth the short cut
        return state.sets[0] & state.sets[1] or state.sets[0] | state.sets[1]
    return cover(problem.graph, state.sets, count)[2]


@step
def _note_sets(problem: Problem, state: State, row: int, but: int) -> int:
    count = 0
    for operand in range(problem.operands.start[row], problem.operands.start[row + 1]):
        if operand != but:
            state.sets[count] = state.copies[problem.segments.of_operand[operand]]
            count += 1
    return count


@step
def overflow(free: Array) -> int:
    """The qubits above capacity in all. `free` has the empty ones, by layer and QPU."""
    total = 0
    for t in range(free.shape[0]):
        for qpu in range(free.shape[1]):
            total -= min(free[t, qpu], 0)
    return total
