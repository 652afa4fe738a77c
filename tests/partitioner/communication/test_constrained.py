"""Links on networks that lack some, and on QPUs that run out of communication qubits."""

from functools import cache, partial

import numpy as np
from hypothesis import given
from qiskit import QuantumCircuit

from partitioner import Network, Placement, lower, partition
from partitioner.communication.insertion import schedule_of
from partitioner.communication.schedule import ACTION, OTHER, QPU, START
from tests import slow
from tests.samples import (
    Fixed,
    random_circuit,
    random_links,
    random_network,
    random_placement,
    seeds,
    with_random_limits,
)


def sample(seed, share_links=True):
    rng = np.random.default_rng(seed)
    circuit = lower(random_circuit(rng, size=60, dynamic=seed % 2 == 0))
    network = random_network(rng, circuit.qubits, most_qpus=6)
    return rng, circuit, network, random_placement(rng, circuit, network, share_links)


def static(circuit, network, home, site):
    lowered = lower(circuit)
    placement = Placement(home=np.tile(home, (lowered.depth, 1)), site=np.array(site))
    return partition(lowered, network, Fixed(placement))


@given(seeds)
def test_a_segment_costs_the_links_of_its_steiner_tree(seed):
    rng, circuit, network, placement = sample(seed)
    network = Network(network.capacities, random_links(rng, network.qpus))
    wanted = slow.ebits(circuit, placement, partial(slow.tree_links, network))
    assert schedule_of(circuit, network, placement).ebits == wanted


@given(seeds)
def test_a_link_that_is_not_shared_costs_its_distance(seed):
    rng, circuit, network, placement = sample(seed, share_links=False)
    network = with_random_limits(rng, network)
    home, distance = placement.home, network.distances
    operands = home[circuit.layer[circuit.gates, None], circuit.pairs]
    wanted = distance[home[1:], home[:-1]].sum() + distance[operands, placement.site[:, None]].sum()
    assert schedule_of(circuit, network, placement).ebits == wanted


@given(seeds)
def test_a_limit_that_is_never_reached_costs_nothing(seed):
    _, circuit, network, placement = sample(seed)
    roomy = Network(network.capacities, comm_qubits=circuit.qubits + 1)
    assert (
        schedule_of(circuit, roomy, placement).ebits
        == schedule_of(circuit, network, placement).ebits
    )


@given(seeds)
def test_pairs_keep_to_the_links_and_qpus_to_their_limits(seed):
    rng, circuit, network, _ = sample(seed)
    network = with_random_limits(rng, network if seed % 4 else Network([1] * 64))
    result = partition(circuit, network, Fixed(random_placement(rng, circuit, network)))
    starts = result._schedule.steps[result._schedule.steps[:, ACTION] == START]
    assert (network.distances[starts[:, QPU], starts[:, OTHER]] == 1).all()
    assert all(
        used <= (most or used)
        for used, most in zip(result.comm_qubits, network.comm_qubits, strict=True)
    )


def test_copies_on_the_way_are_reused():
    circuit = QuantumCircuit(4)
    for target in (3, 1, 2):
        circuit.cp(0.4, 0, target)
    result = static(circuit, Network([1] * 4, "line", comm_qubits=2), [0, 1, 2, 3], [3, 1, 2])
    assert (result.ebits, result.verify().simulated) == (3, True)


@given(seeds)
def test_eviction_is_the_best_possible_for_a_qpu_that_only_receives(seed):
    """Five qubits take turns with one on another QPU. Its communication qubits are then a cache."""
    rng = np.random.default_rng(seed)
    turns, limit = rng.integers(5, size=14).tolist(), int(rng.integers(2, 5))
    circuit = QuantumCircuit(6)
    for qubit in turns:
        circuit.cp(0.4, qubit, 5)
        circuit.h(5)

    @cache
    def fewest(turn, held):
        if turn == len(turns):
            return 0
        if turns[turn] in held:
            return fewest(turn + 1, held)
        kept = [held] if len(held) < limit else [held - {qubit} for qubit in held]
        return 1 + min(fewest(turn + 1, some | {turns[turn]}) for some in kept)

    result = static(circuit, Network([5, 1], comm_qubits=limit), [0] * 5 + [1], [1] * 14)
    assert result.ebits == fewest(0, frozenset())


def test_full_qpus_at_the_ends_of_a_line_exchange_with_two_communication_qubits():
    circuit = QuantumCircuit(3)
    circuit.h(range(3))
    circuit.cz(0, 1)
    placement = Placement(home=np.array([[0, 1, 2], [2, 1, 0]]), site=np.array([0]))
    result = partition(circuit, Network([1] * 3, "line", comm_qubits=2), Fixed(placement))
    assert (result.ebits, result.peak_comm_qubits, result.verify().simulated) == (5, 2, True)
