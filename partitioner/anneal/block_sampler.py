"""Simulated annealing with Metropolis exchanges: two-qubit blocks trade places within their slice.

Every block stays local, and the energy is the links that changes of home cross. This is the
"spatial coarsening" that Burt, Chen and Leung suggest (arXiv:2503.19082).

It is for circuits like quantum volume, where splitting a pair costs an e-bit for each of its gates,
so that one qubit cannot move alone. A slice with more blocks than fit at once is split, and the
placement carries those new layers.
"""

import math
from typing import NamedTuple

import numpy as np

from partitioner.anneal.primitives import batches, random_state, uniform
from partitioner.anneal.tuning import SAMPLING
from partitioner.compiled import Array, kernel, rare_step, step
from partitioner.networks.network import Network

_EMPTY = -1
_STEEPEST = 16  # a greater rise in energy is as unlikely as this one


class _Slots(NamedTuple):
    """Who is in which data slot, slice by slice.

    Attributes:
        partner, home, slot: (slices, qubits) a qubit's block partner or −1, its QPU, and its slot.
        occupant: (slices, slots) the qubit in each slot, or `_EMPTY`.
        first_slot: (QPUs + 1,) QPU p has the slots `first_slot[p]:first_slot[p + 1]`.
        distance: (QPUs, QPUs) the links between each two.
        straying: The share of offers that are of any QPU.
    """

    partner: Array
    home: Array
    slot: Array
    occupant: Array
    first_slot: Array
    distance: Array
    straying: float


def anneal_blocks(partner: Array, network: Network, sweeps: int, rng: np.random.Generator) -> Array:
    """(slices, qubits) homes. Every slice's blocks must fit at once."""
    sizes = np.minimum(network.capacities, partner.shape[1])
    first_slot = np.append(0, np.cumsum(sizes))
    slots = _Slots(
        partner=partner,
        home=np.empty(partner.shape, np.int8),
        slot=np.empty(partner.shape, np.int32),
        occupant=np.full((len(partner), first_slot[-1]), _EMPTY, np.int32),
        first_slot=first_slot,
        distance=np.array(network.distances),
        straying=SAMPLING.straying if network.all_to_all else SAMPLING.sparse_straying,
    )
    _fill(slots, np.tile(first_slot[:-1], (len(partner), 1)))
    betas, random = np.linspace(*SAMPLING.block_betas, sweeps), random_state(rng)
    for batch in batches(sweeps, partner.size):
        _sweeps(slots, betas[batch], random)
    return slots.home


@rare_step
def _fill(slots: _Slots, first_free: Array) -> None:
    """Any feasible start: the blocks first, then the idle qubits, each into the first room."""
    for t in range(len(slots.partner)):
        taken = first_free[t]
        for size in (2, 1):
            qpu = 0
            for qubit in range(slots.partner.shape[1]):
                other = slots.partner[t, qubit]
                if other > qubit if size == 2 else other < 0:
                    while taken[qpu] + size > slots.first_slot[qpu + 1]:
                        qpu += 1
                    _put(slots, t, qubit, qpu, taken[qpu])
                    if size == 2:
                        _put(slots, t, other, qpu, taken[qpu] + 1)
                    taken[qpu] += size


@kernel
def _sweeps(slots: _Slots, betas: Array, random: Array) -> None:
    accept = np.empty(_STEEPEST + 1)  # by the rise in energy
    for beta in betas:
        for rise in range(len(accept)):
            accept[rise] = math.exp(-beta * rise)
        for t in range(len(slots.partner)):
            for qubit in range(slots.partner.shape[1]):
                _try_exchange(slots, t, qubit, accept, random)


@step
def _try_exchange(slots: _Slots, t: int, qubit: int, accept: Array, random: Array) -> None:
    """Offer the qubit, with its partner, the QPU where it is one slice earlier or later."""
    draw = uniform(random)
    neighbour = t + 1 if draw < 0.5 else t - 1
    source = slots.home[t, qubit]
    if 0 <= neighbour < len(slots.home) and draw * 2 % 1 > slots.straying:
        target = slots.home[neighbour, qubit]
    else:
        target = int(uniform(random) * (len(slots.first_slot) - 1))
    if target == source:
        return
    mate, slot = slots.partner[t, qubit], _random_slot(slots, target, random)
    other = slots.occupant[t, slot]
    other_mate, mate_slot = _mate(slots, t, other), -1
    if other_mate >= 0:
        if mate < 0:
            return
        mate_slot = slots.slot[t, other_mate]
    elif mate >= 0:  # a block for two slots that are each empty or idle
        mate_slot = _random_slot(slots, target, random)
        other_mate = slots.occupant[t, mate_slot]
        if mate_slot == slot or _mate(slots, t, other_mate) >= 0:
            return
    rise = _rise(slots, t, qubit, source, target) + _rise(slots, t, mate, source, target)
    rise += _rise(slots, t, other, target, source) + _rise(slots, t, other_mate, target, source)
    if rise <= 0 or uniform(random) < accept[min(rise, _STEEPEST)]:
        _put(slots, t, other, source, slots.slot[t, qubit])
        _put(slots, t, qubit, target, slot)
        if mate >= 0:
            _put(slots, t, other_mate, source, slots.slot[t, mate])
            _put(slots, t, mate, target, mate_slot)


@step
def _mate(slots: _Slots, t: int, occupant: int) -> int:
    return -1 if occupant == _EMPTY else slots.partner[t, occupant]


@step
def _random_slot(slots: _Slots, qpu: int, random: Array) -> int:
    first = slots.first_slot[qpu]
    return first + int(uniform(random) * (slots.first_slot[qpu + 1] - first))


@step
def _rise(slots: _Slots, t: int, qubit: int, source: int, target: int) -> int:
    rise = 0
    if qubit >= 0:
        for neighbour in (t - 1, t + 1):
            if 0 <= neighbour < len(slots.home):
                home = slots.home[neighbour, qubit]
                rise += slots.distance[home, target] - slots.distance[home, source]
    return rise


@step
def _put(slots: _Slots, t: int, occupant: int, qpu: int, slot: int) -> None:
    slots.occupant[t, slot] = occupant
    if occupant != _EMPTY:
        slots.home[t, occupant], slots.slot[t, occupant] = qpu, slot
