"""`anneal` on networks with limits."""

from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given

from baselines import FgpRoee
from ebitlab import families
from partitioner import Anneal, Network, Placement, lower, partition
from partitioner.anneal import comm_limit_sampler
from partitioner.anneal.candidates import Layering, by_labels, by_order, judged
from partitioner.anneal.qpu_assignment import exchange_costs
from partitioner.anneal.resident_copies import resident_placements
from partitioner.communication.insertion import schedule_of
from tests.samples import (
    Fixed,
    random_circuit,
    random_network,
    random_placement,
    seeds,
    with_random_limits,
)

BRIEF = Anneal(effort=0.1)


def candidate(seed):
    rng = np.random.default_rng(seed)
    circuit = lower(random_circuit(rng, dynamic=seed % 2 == 0))
    network = with_random_limits(rng, random_network(rng, circuit.qubits, most_qpus=5))
    placement = random_placement(rng, circuit, network)
    start = judged(Layering(circuit, network), placement.home, placement.site.repeat(2))
    return rng, circuit, network, start


@given(seeds)
def test_reordering_twice_keeps_the_circuit_and_the_ideal_count(seed):
    rng, circuit, network, start = candidate(seed)
    ordered = by_order(by_order(start, rng), rng)
    result = partition(circuit, network, Fixed(ordered.placement(circuit)))
    assert result.ebits == ordered.cost.ebits
    assert result.verify().simulated
    ideal = Network(network.capacities)
    assert (
        schedule_of(circuit, ideal, ordered.placement(circuit)).ebits
        <= schedule_of(circuit, ideal, start.placement(circuit)).ebits
    )


@given(seeds)
def test_an_order_that_does_not_commute_keeps_the_gates_of_each_qubit_in_turn(seed):
    rng, circuit, _, start = candidate(seed)
    layer = by_order(start, rng, commutes=False).placement(circuit).layer
    for on_qubit in range(circuit.qubits):
        rows = np.flatnonzero((circuit.operations.qubits == on_qubit).any(axis=1))
        assert (np.diff(layer[rows]) > 0).all()


@given(seeds)
def test_relabelling_respects_unequal_capacities_and_never_worsens(seed):
    rng, circuit, network, start = candidate(seed)
    assert (
        schedule_of(circuit, network, by_labels(start, rng).placement(circuit)).ebits
        <= start.cost.ebits
    )


def test_the_cost_of_exchanging_two_qpus():
    traffic, distance = np.random.default_rng(0).integers(9, size=(2, 5, 5))
    traffic, distance = ((m + m.T) * (1 - np.eye(5)) for m in (traffic, distance))
    for a, b in product(range(5), repeat=2):
        order = [{a: b, b: a}.get(i, i) for i in range(5)]
        rise = (traffic * (distance[order][:, order] - distance)).sum() / 2
        assert exchange_costs(traffic, distance)[a, b] == rise


def scratch_for(line, rng, beta):
    layers, qpus = line.free.shape
    weights = (*rng.random((2, layers, qpus, qpus)), np.exp(-beta * line.graph.distance))
    random = rng.integers(2**64, size=1, dtype=np.uint64)
    return comm_limit_sampler._Scratch(
        *weights, *np.ones((3, qpus)), np.exp([-3.0 * beta, -beta]), random
    )


@given(seeds)
def test_the_quick_filter_is_the_sum_over_every_change(seed):
    rng, circuit, network, start = candidate(seed)
    line, t = comm_limit_sampler.timeline_of(circuit, network, start.home), circuit.depth - 1
    scratch = scratch_for(line, rng, 1.0)
    before = scratch.filtered[t - 1]
    scratch.homes[:] = before.sum(axis=1)
    comm_limit_sampler._arrive(line, scratch, 0, t)
    states = list(product(range(network.qpus), repeat=2))
    for state in states * (t > 0):
        changes = sum(
            before[old] * comm_limit_sampler._change(scratch, *old, *state) for old in states
        )
        assert scratch.arriving[t][state] == pytest.approx(
            before[state] + line.rate[0, t] * changes
        )


@given(seeds)
def test_the_limit_sampler_counts_right_and_an_ideal_network_needs_no_more_than_its_energy(seed):
    rng, circuit, network, start = candidate(seed)
    line = comm_limit_sampler.timeline_of(circuit, network, start.home)
    room, scratch = line.spare.copy(), scratch_for(line, rng, 1.0)
    for qubit in [*range(circuit.qubits)] * 2:
        comm_limit_sampler._resample(line, scratch, qubit)
    qpus = np.arange(network.qpus)
    held = (line.copy[..., None] == qpus) & (line.copy != line.home)[..., None]
    assert np.array_equal(line.free, network.capacities - (line.home[..., None] == qpus).sum(0))
    assert np.array_equal(line.spare, room - held.sum(axis=0))
    assert (line.copy == line.home)[line.partner == comm_limit_sampler._ANCHOR].all()
    roomy = Layering(circuit, Network([circuit.qubits] * network.qpus, network.links))
    cost = judged(roomy, line.home.T, comm_limit_sampler.sites_of(line, circuit)).cost
    assert cost.ebits <= comm_limit_sampler.energy(line)


@pytest.mark.parametrize("seed", range(12))
def test_it_is_never_worse_than_fitting_afterwards(seed):
    _, circuit, network, _ = candidate(seed)
    ebits = partition(circuit, network, BRIEF, seed).ebits
    ideal = partition(circuit, Network(network.capacities), BRIEF, seed)
    assert ebits <= schedule_of(circuit, network, ideal.placement).ebits
    assert ebits <= partition(circuit, network, "mlfm_r", seed).ebits


@pytest.mark.parametrize(
    "limits", [{"network": "line"}, {"comm_qubits": 2}, {"network": "grid", "comm_qubits": 3}]
)
@pytest.mark.parametrize("circuit", [families.cp_fraction(24, 0.8), families.qaoa(24)])
def test_it_clearly_beats_fitting_afterwards(circuit, limits):
    result = partition(circuit, 6, BRIEF, **limits)
    ideal = partition(circuit, 6, BRIEF).placement
    assert result.ebits < 0.9 * schedule_of(result.circuit, result.network, ideal).ebits
    assert result.ebits < partition(circuit, result.network, FgpRoee()).ebits
    result.verify()


def test_qft_needs_no_more_than_two_communication_qubits_for_the_papers_count():
    unlimited = partition(families.qft(24), 4, "mlfm_r")
    assert unlimited.peak_comm_qubits == 6
    assert partition(families.qft(24), 4, BRIEF, comm_qubits=2).ebits <= unlimited.ebits


def test_threads_do_not_change_the_answer():
    circuit, limits = families.cp_fraction(16, 0.7), {"network": "ring", "comm_qubits": 2}
    one, two = (partition(circuit, 4, Anneal(effort=0.1, workers=n), **limits) for n in (1, 2))
    assert np.array_equal(one.placement.home, two.placement.home)


@pytest.mark.parametrize("circuit", [families.qft(48), families.qaoa(32)])
def test_a_larger_limit_helps_a_dense_circuit(circuit):
    results = [partition(circuit, 4, BRIEF, comm_qubits=limit) for limit in (2, 4, 8, 16, None)]
    counts = [result.ebits for result in results]
    assert all(a > b for a, b in pairwise(counts[:-1])) and counts[-2] >= counts[-1]
    assert results[2].placement.details["guests"]
    results[2].verify()


@given(seeds)
def test_a_placement_with_resident_copies_has_the_count_that_it_claims(seed):
    _, circuit, network, start = candidate(seed)
    segments, ideal = start.layering.problem.segments, Network(network.capacities)
    for found in resident_placements(circuit, network, segments, start.home[0], below=10**6):
        home = np.tile(found.home, (circuit.depth, 1))
        assert (
            schedule_of(circuit, ideal, Placement(home=home, site=found.site[::2])).ebits
            == found.ebits
        )
        held = np.bincount(found.residence[found.residence != found.home], minlength=ideal.qpus)
        assert all(n < (most or n + 1) for n, most in zip(held, network.comm_qubits, strict=True))
