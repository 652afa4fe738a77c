import numpy as np
import pytest
from hypothesis import given
from qiskit import QuantumCircuit

from baselines import FgpRoee, Naive
from baselines.fgp_roee import _add_pull, _exchange_best, _first_split, _machine
from ebitlab import families
from partitioner import Network, lower, partition
from partitioner.static.blocks import filled_in_order
from tests.samples import random_circuit, random_network, seeds


@pytest.mark.parametrize(("qubits", "published"), [(16, 26), (32, 50), (48, 74)])
def test_gives_the_published_counts_for_qft_on_two_qpus(qubits, published):
    assert partition(families.qft(qubits), 2, FgpRoee()).ebits == published


@given(seeds)
def test_every_gate_is_local_and_only_moves_are_paid_for(seed):
    rng = np.random.default_rng(seed)
    circuit = lower(random_circuit(rng, qubits=9, size=60, dynamic=True))
    result = partition(circuit, random_network(rng, 9), FgpRoee())
    home, layer = result.placement.home, result.placement.layer[circuit.gates]
    assert (home[layer, circuit.pairs[:, 0]] == home[layer, circuit.pairs[:, 1]]).all()
    assert result.ebits == result.teleportations == np.count_nonzero(np.diff(home, axis=0))


@given(seeds)
def test_each_exchange_is_the_best_of_all_pairs_of_slots(seed):
    rng = np.random.default_rng(seed)
    partner = np.full((6, 10), -1, np.int32)
    for row in partner:
        a, b = rng.permutation(10)[:8].reshape(2, 4)
        row[a], row[b] = b, a
    machine = _machine(partner, filled_in_order(10, Network([4] * 3)), np.array([4] * 3))
    for qubit in range(10):
        _add_pull(machine, 0, qubit, 1)

    def cut(occupant):
        qpu = {qubit: slot // 4 for slot, qubit in enumerate(occupant)}
        split = [(t, q) for t, q in np.argwhere(partner >= 0) if qpu[q] != qpu[partner[t, q]]]
        return sum(2.0**-t if t else 100 for t, _ in split)

    def exchanged(i, j):
        occupant = machine.occupant.copy()
        occupant[[i, j]] = occupant[[j, i]]
        return occupant

    while _first_split(machine, 0) >= 0:
        best = min(cut(exchanged(i, j)) for i in range(12) for j in range(i))
        _exchange_best(machine, 0)
        assert cut(machine.occupant) == best


def test_a_layer_with_too_many_pairs_is_split():
    circuit = QuantumCircuit(6)
    circuit.cz([0, 2, 4], [1, 3, 5])
    placement = partition(circuit, Network([3, 3]), FgpRoee()).placement
    assert placement.layer.tolist() == [0, 0, 1]


def test_a_gate_between_full_odd_qpus_moves_to_a_third():
    circuit = QuantumCircuit(6)
    circuit.cz([0, 2, 4], [1, 3, 5])
    placement = partition(circuit, Network([3, 3, 2]), FgpRoee()).placement
    assert placement.home.tolist() == [[0, 0, 2, 2, 1, 1]]


def test_naive_pays_for_each_remote_gate():
    result = partition(families.qft(10), 2, Naive())
    assert (result.placement.home == [0] * 6 + [1] * 4).all()
    assert result.ebits == 6 * 4
