import sys

import numpy as np
import pytest
from hypothesis import given
from qiskit import QuantumCircuit

from baselines import MtKaHyPar
from ebitlab import families
from ebitlab.circuits import qasmbench
from partitioner import SkipError, lower, partition
from partitioner.static import hypergraph
from tests import slow
from tests.samples import random_circuit, random_network, seeds


@given(seeds)
def test_the_connectivity_objective_is_the_ebit_count(seed):
    rng = np.random.default_rng(seed)
    circuit = lower(random_circuit(rng, dynamic=True))
    network = random_network(rng, circuit.qubits, most_qpus=8)
    result = partition(circuit, network, MtKaHyPar(tries=2), seed)
    assert result.placement.objective == result.ebits == slow.ebits(circuit, result.placement)
    assert result.teleportations == 0


def test_it_finds_hidden_clusters():
    circuit = QuantumCircuit(12)
    for qubit in range(9):
        circuit.cx(qubit, qubit + 3)
    assert partition(circuit, 3, MtKaHyPar(), capacity=4).ebits == 0


@pytest.mark.parametrize(("name", "qpus", "expected"), [("adder_n64", 4, 12), ("qugan_n71", 2, 5)])
def test_known_counts(suite, name, qpus, expected):
    assert partition(lower(qasmbench.load(name), "paper"), qpus, MtKaHyPar()).ebits <= expected


def test_an_overfull_answer_is_repaired(monkeypatch):
    monkeypatch.setattr(hypergraph, "_run", lambda segments, label, *rest: np.zeros_like(label))
    result = partition(families.qft(7), 3, MtKaHyPar(), capacity=[2, 2, 3])
    assert np.bincount(result.placement.home[0]).tolist() == [2, 2, 3]


def test_without_the_library_it_is_skipped(monkeypatch):
    monkeypatch.setitem(sys.modules, "mtkahypar", None)
    monkeypatch.setattr(hypergraph, "_library", hypergraph._library.__wrapped__)
    with pytest.raises(SkipError, match="pip install mtkahypar"):
        partition(families.qft(4), 2, MtKaHyPar())
