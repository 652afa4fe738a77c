import numpy as np
import pytest
from hypothesis import given
from qiskit import QuantumCircuit

from ebitlab import families
from partitioner import InputError, MultilevelFM, lower, partition
from partitioner.multilevel.grouping import group_gates
from tests import slow
from tests.samples import random_circuit, random_network, seeds

COARSENINGS = pytest.mark.parametrize("coarsening", ["none", "window", "block", "recursive"])


@COARSENINGS
@pytest.mark.parametrize("grouping", [True, False])
@given(seeds)
def test_capacity_holds_and_ebits_never_exceed_the_objective(coarsening, grouping, seed):
    rng = np.random.default_rng(seed)
    circuit = lower(random_circuit(rng, dynamic=True))
    network = random_network(rng, circuit.qubits)
    result = partition(
        circuit, network, MultilevelFM(coarsening=coarsening, grouping=grouping), seed
    )
    home, objective = result.placement.home, result.placement.objective
    for layer in home:
        assert (np.bincount(layer, minlength=network.qpus) <= network.capacities).all()
    assert objective == slow.objective(group_gates(circuit, grouping), home)
    assert result.ebits <= objective if grouping else result.ebits == objective


@pytest.mark.parametrize(("qubits", "qpus", "published"), [(16, 2, 7), (16, 4, 18), (48, 4, 66)])
def test_qft_costs_no_more_than_published(qubits, qpus, published):
    assert partition(families.qft(qubits), qpus, "mlfm_r").ebits <= published


def test_coarsening_beats_plain_fm():
    circuits = [lower(families.cp_fraction(32, 0.5, seed=seed)) for seed in range(5)]
    total = {m: sum(partition(c, 4, m).ebits for c in circuits) for m in ("fm", "mlfm_r")}
    assert total["mlfm_r"] < 0.95 * total["fm"]


@pytest.mark.parametrize("qpus", [1, 32, 33, 63, 64])
def test_from_1_to_64_qpus(qpus):
    circuit = lower(families.cp_fraction(128, 0.7, depth=8))
    result = partition(circuit, qpus, "mlfm_r", capacity=128 // qpus + 1)
    assert result.placement.objective == slow.objective(
        group_gates(circuit, True), result.placement.home
    )
    assert result.ebits == slow.ebits(circuit, result.placement)
    assert (result.ebits == 0) == (qpus == 1)


def test_the_start_fills_the_qpus_in_order():
    result = partition(QuantumCircuit(6), 3, MultilevelFM(passes=0), capacity=[1, 3, 5])
    assert result.placement.home.tolist() == [[0, 1, 1, 1, 2, 2]]


def test_skipping_levels_leaves_time_coarse():
    circuit = families.cp_fraction(16, 0.5, depth=64)
    home = partition(circuit, 4, MultilevelFM(skip_levels=3)).placement.home
    assert set((np.flatnonzero((home[1:] != home[:-1]).any(axis=1)) + 1) % 8) == {0}
    static = partition(circuit, 4, MultilevelFM(skip_levels=99)).placement.home
    assert (static == static[0]).all()


def test_the_trace_has_every_pass_and_changes_nothing():
    circuit = lower(families.cp_fraction(16, 1.0))
    traced = partition(circuit, 2, MultilevelFM(trace=True, passes=4, max_moves=5)).placement
    plain = partition(circuit, 2, MultilevelFM(passes=4, max_moves=5)).placement
    trace = traced.details["trace"]
    assert [step["layers"] for step in trace[::4]] == [1, 2, 4, 8, 16]
    assert [step["explore"] for step in trace] == [True, False] * 10
    assert all(0 < step["moves"] <= 5 and step["seconds"] > 0 for step in trace)
    assert trace[-1]["best"] == traced.objective
    assert (traced.home == plain.home).all()
    assert plain.details == {}


def test_plain_passes_never_raise_the_cost():
    method = MultilevelFM(trace=True, explore=False)
    trace = partition(families.cp_fraction(16, 0.5), 4, method).placement.details["trace"]
    costs = [step["cost"] for step in trace]
    assert costs == sorted(costs, reverse=True)


@pytest.mark.parametrize(
    "setting", [{"coarsening": "x"}, {"grouping": "off"}, {"passes": -1}, {"max_moves": 0.5}]
)
def test_bad_settings_are_named(setting):
    with pytest.raises(InputError, match=next(iter(setting))):
        MultilevelFM(**setting)
