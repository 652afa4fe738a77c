import numpy as np
from hypothesis import given

from partitioner import Network, Placement, lower, partition
from partitioner.anneal import path_sampler
from partitioner.anneal.cooling import Found
from partitioner.anneal.sites import sites_for
from partitioner.anneal.state import energy, overflow, problem_of, state_of
from tests import slow
from tests.samples import (
    Fixed,
    random_circuit,
    random_links,
    random_network,
    random_placement,
    seeds,
)


def start(seed, linked=False):
    """Some circuits have more than 64 layers, and some networks use the sign bit of a mask."""
    rng = np.random.default_rng(seed)
    circuit = lower(random_circuit(rng, size=rng.choice([10, 40, 300]), dynamic=seed % 2 == 0))
    network = random_network(rng, circuit.qubits) if seed % 5 else Network([1] * 64)
    if linked:
        network = Network(network.capacities, random_links(rng, network.qpus))
    placement = random_placement(rng, circuit, network)
    problem = problem_of(circuit, network)
    state = state_of(problem, placement.home, placement.site.repeat(2))
    return (
        circuit,
        network,
        placement,
        problem,
        state,
        path_sampler.sampler_for(problem, state, rng),
    )


def layers_in(bit_sets, layers):
    """(layers, QPUs) Booleans."""
    t = np.arange(layers)
    return bit_sets[t // 64] >> t[:, None] % 64 & 1 == 1


@given(seeds)
def test_a_placements_energy_is_its_ebit_count(seed):
    circuit, _, placement, problem, state, _ = start(seed)
    assert energy(problem, state) == slow.ebits(circuit, placement)
    assert overflow(state.free) == 0


@given(seeds)
def test_the_state_stays_consistent_through_hot_moves(seed):
    circuit, network, _, problem, state, sampler = start(seed, linked=seed % 3 == 0)
    path_sampler.set_temperature(sampler, 0.7)
    sampler.penalty[0] = path_sampler.EBIT // 5
    segments = problem.segments
    for qubit in [*range(circuit.qubits)] * 2:
        path_sampler.resample(problem, state, sampler, qubit)
    at = state.home[:, :, None] == np.arange(network.qpus)
    free = network.capacities - at.sum(axis=0)
    assert np.array_equal(state.free, free)
    assert overflow(state.free) == -free[free < 0].sum()
    assert np.array_equal(layers_in(state.has_room, circuit.depth), free > 0)
    assert np.array_equal(layers_in(state.fits, circuit.depth), free >= 0)
    assert np.array_equal([layers_in(stays, circuit.depth) for stays in state.stays], at)
    for s, copies in enumerate(state.copies.tolist()):
        homes = state.home[segments.qubit[s], max(segments.opened[s], 0) : segments.closed[s] + 1]
        assert all(copies >> home & 1 for home in homes.tolist())


@given(seeds)
def test_a_frozen_move_never_raises_the_energy(seed):
    circuit, _, _, problem, state, sampler = start(seed)
    path_sampler.set_temperature(sampler, 100.0)
    sampler.penalty[0] = 1000 * path_sampler.EBIT
    for qubit in range(circuit.qubits):
        before = energy(problem, state)
        path_sampler.resample(problem, state, sampler, qubit)
        assert energy(problem, state) <= before
        assert overflow(state.free) == 0


@given(seeds)
def test_rounding_to_sites_costs_no_more_than_the_energy(seed):
    circuit, network, _, problem, state, sampler = start(seed)
    path_sampler.set_temperature(sampler, 1.0)
    sampler.penalty[0] = 1000 * path_sampler.EBIT
    for qubit in range(circuit.qubits):
        before = Found(state.home.copy(), state.copies.copy()), energy(problem, state)
        path_sampler.resample(problem, state, sampler, qubit)
        if overflow(state.free):
            break
    home, site = sites_for(problem, before[0], circuit)
    assert (
        partition(circuit, network, Fixed(Placement(home=home, site=site[::2]))).ebits <= before[1]
    )


@given(seeds)
def test_with_few_links_the_energy_is_still_the_ebit_count(seed):
    circuit, network, placement, problem, state, _ = start(seed, linked=True)
    excess = energy(problem, state) - partition(circuit, network, Fixed(placement)).ebits
    assert excess == 0 or (excess > 0 and network.qpus > 16)  # a grown tree may have a short cut


@given(seeds)
def test_a_gates_unmet_demands_are_the_links_to_its_partner(seed):
    _, network, _, problem, state, sampler = start(seed, linked=True)
    path_sampler._note_demands(problem, state, sampler, 0)
    for i in range(min(20, problem.gate_start[problem.segments.start[1]])):
        copies = [q for q in range(network.qpus) if state.copies[problem.partner[i]] >> q & 1]
        met = layers_in(sampler.meets, (i + 1) * problem.reach)[-problem.reach :]
        assert list((~met).sum(axis=0)) == list(network.distances[copies].min(axis=0))
