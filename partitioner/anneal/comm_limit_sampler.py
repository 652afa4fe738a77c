"""Gibbs sampling under a communication limit. Unlike the path sampler, it knows when a copy lives.

In each layer a qubit has a home and at most one other copy, which holds a communication qubit. A
move draws both for all layers afresh, by forward filtering and backward sampling (Carter and Kohn,
1994). Making a copy or moving costs the distance; dropping a copy, or trading places with it, is
free. A CP gate costs the distance between its qubits' nearest copies, by a copy that ends at once,
and a wide gate their cover. For such copies and for sending, each QPU keeps one communication qubit
free. A copy beyond the rest pays a penalty. With `qpu_qubits`, a copy may also
take an empty data slot. With `gates_per_copy`, a gate on a copy pays
its share of the next copy.
"""

import math
from typing import NamedTuple

import numpy as np

from partitioner.anneal.cooling import NO_ENERGY, Batch, adapted, batches_of, first_penalty
from partitioner.anneal.covers import choose_wide_sites, cover, scratch_for
from partitioner.anneal.primitives import random_state, uniform
from partitioner.anneal.state import overflow
from partitioner.anneal.tuning import SAMPLING, Cooling
from partitioner.bits import assign
from partitioner.circuit.layered import LayeredCircuit
from partitioner.circuit.operations import Operands
from partitioner.compiled import Array, kernel, step
from partitioner.networks.network import Network
from partitioner.networks.trees import Graph, graph_of

_IDLE, _ANCHOR, _WIDE = -1, -2, -3
_LEAST_WEIGHT = 1e-60


class Timeline(NamedTuple):
    """The state. Arrays of shape (qubits, layers) come first, then those of (layers, QPUs).

    Attributes:
        partner: The other qubit of a gate, `_ANCHOR`, `_IDLE`, or `_WIDE` less a wide gate's row.
        rate: The prior weight of a change before that layer. An idle stretch has 1 in all, or its
            many moments would outweigh the cost of a pointless change.
        home, copy: Where the qubit and its copy are. Without a copy, both are the home.
        free, spare: The empty data slots, and the communication qubits left for copies.
        sets: Scratch space for a cover.
        shares_qubits: Whether those slots can hold copies too.
        wear: What a gate costs for each of its qubits that it finds on a copy.
    """

    partner: Array
    rate: Array
    home: Array
    copy: Array
    free: Array
    spare: Array
    graph: Graph
    wide: Operands
    sets: Array
    shares_qubits: bool
    wear: float


class _Scratch(NamedTuple):
    """Weights for the qubit that is being drawn. A state is a (home, copy) pair.

    Attributes:
        arriving, filtered: (layers, QPUs, QPUs) each state's, before and after the layer's costs.
        hop: (QPUs, QPUs) that of an e-bit for each link between two QPUs.
        homes, meets, holds: (QPUs,) each home's in all, the gate's there, and a copy's there.
        penalty: (3,) that of an overfull QPU, of a copy too many, and of a gate on a copy.
    """

    arriving: Array
    filtered: Array
    hop: Array
    homes: Array
    meets: Array
    holds: Array
    penalty: Array
    random: Array


def timeline_of(circuit: LayeredCircuit, network: Network, home: Array) -> Timeline:
    """With these homes, of shape (layers, qubits), and no copies."""
    layers, qubits = home.shape
    partner = np.full((qubits, layers), _IDLE, np.int32)
    partner[circuit.operations.qubits[circuit.anchor, 0], circuit.layer[circuit.anchor]] = _ANCHOR
    partner[circuit.pairs, circuit.layer[circuit.gates, None]] = circuit.pairs[:, ::-1]
    wide = circuit.wide
    partner[wide.qubit, circuit.layer[wide.row]] = _WIDE - wide.row
    busy = partner != _IDLE
    stretch = np.cumsum(busy | (np.arange(layers) == 0), axis=None)
    rate = 1 / np.bincount(stretch)[stretch].reshape(busy.shape)
    rate[busy | np.roll(busy, 1, axis=1)] = 1
    load = np.stack([np.count_nonzero(home == qpu, axis=1) for qpu in range(network.qpus)], axis=1)
    spare = [qubits if limit is None else limit - 1 for limit in network.comm_qubits]
    homes = np.array(home.T, np.int8, order="C")
    return Timeline(
        partner=partner,
        rate=rate,
        home=homes,
        copy=homes.copy(),
        free=np.array(network.capacities) - load,
        spare=np.tile(spare, (layers, 1)),
        graph=graph_of(network),
        wide=wide,
        sets=scratch_for(wide),
        shares_qubits=bool(network.qpu_qubits),
        wear=1 / (network.gates_per_copy or math.inf),
    )


def sample(
    line: Timeline, cooling: Cooling, sweeps: int, ebits: int, rng: np.random.Generator
) -> Timeline | None:
    """Anneal `line` from about `ebits`. Return the best homes and copies within the capacities."""
    layers, qpus = line.free.shape
    scratch = _Scratch(
        arriving=np.empty((layers, qpus, qpus)),
        filtered=np.empty((layers, qpus, qpus)),
        hop=np.empty((qpus, qpus)),
        homes=np.zeros(qpus),
        meets=np.empty(qpus),
        holds=np.empty(qpus),
        penalty=np.empty(3),
        random=random_state(rng),
    )
    found = line._replace(home=line.home.copy(), copy=line.copy.copy())
    penalty, best = first_penalty(cooling, ebits, line.home.size), NO_ENERGY
    for batch in batches_of(cooling, sweeps, line.free.size, line.home.size * qpus, floor=0):
        penalty, best = _sweeps(line, scratch, batch, found, penalty, best)
    return found if best < NO_ENERGY else None


def sites_of(line: Timeline, circuit: LayeredCircuit) -> Array:
    """(operands,) A CP gate runs at one of its qubits' nearest two copies: a home if it can."""
    operands = circuit.operands
    at, narrow = (operands.qubit, circuit.layer[operands.row]), ~operands.is_wide
    site, copy = line.home[at], line.copy[at]
    homes, copies = 1 << site.astype(np.int64), 1 << copy.astype(np.int64)
    (a, b), (copy_a, copy_b) = (qpus[narrow].reshape(-1, 2).T for qpus in (site, copy))
    choices, source = np.stack([b, b, a, copy_b]), np.stack([a, copy_a, copy_b, copy_a])
    site[narrow] = np.choose(line.graph.distance[choices, source].argmin(axis=0), choices).repeat(2)
    choose_wide_sites(line.graph, circuit, site, homes, homes | copies)
    return site


@kernel
def _sweeps(
    line: Timeline, scratch: _Scratch, batch: Batch, found: Timeline, penalty: float, best: int
) -> tuple[float, int]:
    qubits, qpus = len(line.home), len(scratch.hop)
    for sweep in range(len(batch.beta)):
        beta = batch.beta[sweep]
        scratch.penalty[0] = math.exp(-beta * penalty)
        scratch.penalty[1] = math.exp(-beta * SAMPLING.over_limit)
        scratch.penalty[2] = math.exp(-beta * line.wear)
        for a in range(qpus):
            for b in range(qpus):
                scratch.hop[a, b] = max(math.exp(-beta * line.graph.distance[a, b]), _LEAST_WEIGHT)
        first = int(uniform(scratch.random) * qubits)
        for i in range(qubits):
            _resample(line, scratch, (first + i) % qubits)
        excess = overflow(line.free)
        penalty = adapted(penalty, excess, batch, sweep)
        now = energy(line) if excess == 0 else NO_ENERGY
        if now < best:
            best = now
            assign(found.home.ravel(), line.home.ravel())
            assign(found.copy.ravel(), line.copy.ravel())
    return penalty, best


@step
def energy(line: Timeline) -> int:
    total, worn, distance = 0, 0, line.graph.distance
    for t in range(len(line.free)):
        for qpu in range(len(distance)):
            total -= SAMPLING.over_limit * min(_room(line, t, qpu), 0)
    for qubit in range(len(line.home)):
        was, had = line.home[qubit, 0], line.home[qubit, 0]
        for t in range(line.home.shape[1]):
            home, copy, other = line.home[qubit, t], line.copy[qubit, t], line.partner[qubit, t]
            new = home if home != was and home != had else copy
            total += distance[was, new] * (new != had)
            if other > qubit:
                a, b = line.home[other, t], line.copy[other, t]
                from_home = min(distance[home, a], distance[home, b])
                apart = min(from_home, distance[copy, a], distance[copy, b])
                total, worn = total + apart, worn + (apart < distance[home, a])
            elif other <= _WIDE and line.wide.qubit[line.wide.start[_WIDE - other]] == qubit:
                total += _cover(line, _WIDE - other, t, -1)[1]
            was, had = home, copy
    return total + int(line.wear * worn)


@step
def _room(line: Timeline, t: int, qpu: int) -> int:
    """For copies. A home beyond the capacity has a penalty of its own, and takes none of this."""
    return line.spare[t, qpu] + line.shares_qubits * max(line.free[t, qpu], 0)


@step
def _cover(line: Timeline, row: int, t: int, but: int) -> tuple[int, int, int]:
    count = 0
    for qubit in line.wide.qubit[line.wide.start[row] : line.wide.start[row + 1]]:
        if qubit != but:
            line.sets[count] = 1 << line.home[qubit, t] | 1 << line.copy[qubit, t]
            count += 1
    return cover(line.graph, line.sets, count)


@step
def _resample(line: Timeline, scratch: _Scratch, qubit: int) -> None:
    layers = len(line.free)
    for t in range(layers):
        _count(line, qubit, t, 1)
        _arrive(line, scratch, qubit, t)
        _weigh(line, scratch, qubit, t)
    home = copy = -1
    for t in range(layers - 1, -1, -1):
        home, copy = _draw(line, scratch, qubit, t, home, copy)
        line.home[qubit, t], line.copy[qubit, t] = home, copy
        _count(line, qubit, t, -1)


@step
def _count(line: Timeline, qubit: int, t: int, change: int) -> None:
    home, copy = line.home[qubit, t], line.copy[qubit, t]
    line.free[t, home] += change
    line.spare[t, copy] += change * (copy != home)


@step
def _arrive(line: Timeline, scratch: _Scratch, qubit: int, t: int) -> None:
    """`_change` summed over the states of layer t − 1, in time QPUs² rather than QPUs⁴."""
    qpus, rate, hop, homes = len(scratch.hop), line.rate[qubit, t], scratch.hop, scratch.homes
    for home in range(qpus):
        if t == 0:
            for copy in range(qpus):
                scratch.arriving[0, home, copy] = hop[home, copy]
            continue
        alone = homes[home] - scratch.filtered[t - 1, home, home]
        for copy in range(qpus):
            if copy != home:
                traded = scratch.filtered[t - 1, copy, home] + homes[copy] * hop[home, copy]
                changed = SAMPLING.trade * traded + homes[home] * hop[home, copy]
                stayed = scratch.filtered[t - 1, home, copy]
                scratch.arriving[t, home, copy] = stayed + rate * changed
                alone += traded
        scratch.arriving[t, home, home] = scratch.filtered[t - 1, home, home] + rate * alone


@step
def _change(scratch: _Scratch, was: int, had: int, home: int, copy: int) -> float:
    """The weight of going from the state (was, had) to (home, copy), other than by staying."""
    if was == home:
        return scratch.hop[home, copy] if copy != home else 1.0 * (had != home)
    moved = scratch.hop[was, home] + (had == home)
    return moved if copy == home else SAMPLING.trade * moved * (copy == was)


@step
def _weigh(line: Timeline, scratch: _Scratch, qubit: int, t: int) -> None:
    """Apply the layer's costs. The weights are scaled by the last layer's total."""
    qpus, other, total = len(scratch.hop), line.partner[qubit, t], 0.0
    a, b = line.home[max(other, 0), t], line.copy[max(other, 0), t]
    wear, holding = scratch.penalty[2], 1 - SAMPLING.holding * line.rate[qubit, t]
    for qpu in range(qpus):
        total += scratch.homes[qpu]
        meets = max(scratch.hop[a, qpu], wear * scratch.hop[b, qpu])
        scratch.meets[qpu] = meets if other >= 0 else 1.0
        held = 1.0 if _room(line, t, qpu) > 0 else scratch.penalty[1]
        scratch.holds[qpu] = 0.0 if other == _ANCHOR else held * holding
    if other <= _WIDE:
        wanted = _cover(line, _WIDE - other, t, qubit)[2]
        for qpu in range(qpus):
            scratch.meets[qpu] = 0.0
            for near in range(qpus):
                weight = scratch.hop[near, qpu] * (wanted >> near & 1)
                scratch.meets[qpu] = max(scratch.meets[qpu], weight)
    scale = 1 / total if t else 1.0
    for home in range(qpus):
        at_home, total = scale if line.free[t, home] > 0 else scale * scratch.penalty[0], 0.0
        if line.shares_qubits and line.free[t, home] > 0 and _room(line, t, home) <= 0:
            at_home *= scratch.penalty[1]
        for copy in range(qpus):
            weight = at_home * scratch.arriving[t, home, copy] + _LEAST_WEIGHT
            weight *= max(scratch.meets[home], wear * scratch.meets[copy])
            weight *= 1.0 if copy == home else scratch.holds[copy]
            scratch.filtered[t, home, copy] = weight
            total += weight
        scratch.homes[home] = total


@step
def _draw(
    line: Timeline, scratch: _Scratch, qubit: int, t: int, home: int, copy: int
) -> tuple[int, int]:
    """The state in layer t, given that in the next. The last layer has −1 for that."""
    qpus, left = len(scratch.hop), uniform(scratch.random)
    if home >= 0:
        left = left * scratch.arriving[t + 1, home, copy] - scratch.filtered[t, home, copy]
        if left < 0:
            return home, copy
        left /= line.rate[qubit, t + 1]
    else:
        total = 0.0
        for qpu in range(qpus):
            total += scratch.homes[qpu]
        left *= total
    chosen = (0, 0)
    for was in range(qpus):
        for had in range(qpus):
            weight = scratch.filtered[t, was, had]
            weight *= _change(scratch, was, had, home, copy) if home >= 0 else 1.0
            if weight > 0 and left >= 0:
                chosen, left = (was, had), left - weight
    return chosen
