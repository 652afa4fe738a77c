from math import pi

import numpy as np
import pytest
from hypothesis import given
from qiskit import QuantumCircuit

from ebitlab import families
from partitioner import lower
from partitioner.multilevel.grouping import group_gates
from partitioner.multilevel.hypergraph import contract, edges_of
from tests.samples import random_circuit, seeds


def groups_of(*steps, grouping=True):
    """Steps are pairs for CP gates and (qubit, θ) for U gates, kept in order by barriers."""
    circuit = QuantumCircuit(6)
    for a, b in steps:
        circuit.u(b, 0.1, 0.2, a) if isinstance(b, float) else circuit.cz(a, b)
        circuit.barrier()
    groups = group_gates(lower(circuit), grouping)
    return list(zip(groups.leader.tolist(), groups.root.tolist(), strict=True))


@pytest.mark.parametrize("theta", [0.0, pi])
def test_a_group_crosses_diagonal_and_anti_diagonal_gates(theta):
    assert groups_of((0, 1), (1, theta), (1, 2)) == [(0, 1), (0, 1)]


@pytest.mark.parametrize("theta", [pi / 2, pi / 4, pi - 0.002])
def test_an_anchor_ends_a_group(theta):
    assert groups_of((0, 1), (1, theta), (1, 2)) == [(0, 0), (1, 1)]


def test_the_first_qubit_to_gain_a_second_gate_keeps_the_group():
    assert groups_of((0, 1), (1, 2), (0, 3)) == [(0, 1), (0, 1), (2, 0)]


def test_a_gate_joins_the_larger_group_and_the_smaller_lives_on():
    found = groups_of((0, 1), (0, 2), (0, 5), (3, 4), (3, 5), (3, 0), (3, 1))
    assert found == [(0, 0)] * 3 + [(3, 3)] * 2 + [(0, 0), (3, 3)]


def test_without_grouping_every_gate_is_alone():
    assert groups_of((1, 0), (1, 2), grouping=False) == [(0, 0), (1, 1)]


def test_quantum_volume_has_no_groups():
    groups = group_gates(lower(families.qv(8), "paper"), True)
    assert groups.leader.tolist() == list(range(96))


@given(seeds)
def test_a_group_lies_in_one_segment_of_its_root(seed):
    circuit = lower(random_circuit(np.random.default_rng(seed), dynamic=True))
    groups = group_gates(circuit, True)
    operands = circuit.operations.qubits
    for gate, (leader, root, receiver, _) in enumerate(zip(*groups, strict=True)):
        assert {root, receiver} == set(operands[circuit.gates[gate]])
        assert root == groups.root[leader]
        between = slice(circuit.gates[leader], circuit.gates[gate])
        assert not (circuit.anchor[between] & (operands[between, 0] == root)).any()


def test_the_root_set_spans_the_group_and_the_receiver_set_has_its_gates():
    circuit = QuantumCircuit(3)
    circuit.cz(0, 1)
    circuit.x(0)
    circuit.cz(0, 2)
    edges = edges_of(group_gates(lower(circuit), True), 3)
    for coarse_layer, roots, receivers in (
        ([0, 1, 2], [0, 3, 6], [1, 8]),
        ([0, 0, 0], [0], [1, 2]),
    ):
        graph = contract(edges, np.array(coarse_layer, np.int32))
        assert [s.tolist() for s in np.split(graph.pins, graph.pin_start[1:-1])] == [
            roots,
            receivers,
        ]
