from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from qiskit import QuantumCircuit

from partitioner import Network, Placement, PlacementError, lower
from partitioner.communication.insertion import schedule_of
from partitioner.communication.schedule import END, LEAVE, RUN, START, TO_COMM, TO_DATA
from tests import slow
from tests.samples import random_circuit, random_network, random_placement, seeds


def random_case(seed, share_links):
    rng = np.random.default_rng(seed)
    circuit = lower(random_circuit(rng, dynamic=True))
    network = random_network(rng, circuit.qubits)
    return circuit, network, random_placement(rng, circuit, network, share_links)


@given(seeds)
@settings(max_examples=200)
def test_ebits_follow_the_segment_formula(seed):
    circuit, network, placement = random_case(seed, share_links=True)
    assert schedule_of(circuit, network, placement).ebits == slow.ebits(circuit, placement)


@given(seeds)
def test_unshared_copies_cost_one_ebit_a_move_and_one_a_remote_operand(seed):
    circuit, network, placement = random_case(seed, share_links=False)
    expected = np.count_nonzero(np.diff(placement.home, axis=0))
    for op, site in zip(circuit.gates, placement.site, strict=True):
        expected += sum(placement.home[circuit.layer[op], circuit.operations.qubits[op]] != site)
    schedule = schedule_of(circuit, network, placement)
    assert schedule.ebits == expected
    assert max(schedule.comm_qubits) <= 2


@pytest.mark.parametrize("share_links", [True, False])
@given(seeds)
@settings(max_examples=200)
def test_the_schedule_can_be_played_within_its_peaks(share_links, seed):
    circuit, network, placement = random_case(seed, share_links)
    schedule = schedule_of(circuit, network, placement)
    copies = {(qubit, qpu): "data" for qubit, qpu in enumerate(placement.home[0].tolist())}
    sites = dict(zip(circuit.gates, placement.site, strict=True))
    peak, ran = [0] * network.qpus, []

    def held(qpu, where):
        return sum(at == qpu and kind == where for (_, at), kind in copies.items())

    for action, subject, qpu, other, row in schedule.steps.tolist():
        if action == RUN:
            subject = row
            ran.append(subject)
            for qubit in circuit.operations.qubits[subject].tolist():
                if qubit >= 0:
                    assert qpu == sites.get(subject, placement.home[circuit.layer[subject], qubit])
                    assert copies[qubit, qpu] == "data" or subject in sites
                    assert not circuit.anchor[subject] or sum(q == qubit for q, _ in copies) == 1
            continue
        before = {START: None, END: "comm", LEAVE: "data", TO_COMM: "data", TO_DATA: "comm"}[action]
        assert copies.pop((subject, qpu), None) == before
        if action in (START, END, LEAVE):
            assert (subject, other) in copies
        if action == START:
            peak[other] = max(peak[other], held(other, "comm") + 1)
        if action not in (END, LEAVE):
            copies[subject, qpu] = "data" if action == TO_DATA else "comm"
        peak[qpu] = max(peak[qpu], held(qpu, "comm"))
        assert held(qpu, "data") <= network.capacities[qpu]
    assert ran == list(range(len(circuit.layer)))
    assert copies == dict.fromkeys(enumerate(placement.home[-1].tolist()), "data")
    assert schedule.comm_qubits == tuple(peak)


def chain():
    circuit = QuantumCircuit(3)
    circuit.cz(0, 1)
    circuit.cz(0, 2)
    return lower(circuit), Network([2, 2]), Placement(home=np.array([[0, 1, 1]] * 2), site=[1, 1])


def test_one_copy_serves_a_group():
    schedule = schedule_of(*chain())
    assert schedule.steps.tolist() == [
        [START, 0, 1, 0, -1],
        [RUN, -1, 1, -1, 0],
        [RUN, -1, 1, -1, 1],
        [END, 0, 1, 0, -1],
    ]
    assert schedule.comm_qubits == (1, 1)


def test_a_placement_may_have_its_own_layers():
    circuit, network, placement = chain()
    home = np.array([[0, 0, 1], [0, 0, 1], [1, 0, 1]])
    own = replace(placement, home=home, site=[0, 1], layer=[0, 2])
    assert schedule_of(circuit, network, own).ebits == 1


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"home": np.array([[0, 1, 1], [1, 1, 1]])}, "3 qubits on QPU 1 in layer 1"),
        ({"home": np.array([[0, 1, 1]])}, r"home has the shape \(1, 3\), not \(2, 3\)"),
        ({"home": np.array([[0, 1, 1], [0, 1, 257]])}, r"home\[1, 2\] is 257"),
        ({"home": np.full((2, 3), 0.5)}, "not integers"),
        ({"site": [1, -1]}, r"site\[1\] is -1"),
        ({"site": None}, "site has the shape"),
        ({"layer": [1, 1]}, "operation 1 in layer 1, but it depends"),
        ({"layer": [0, 2]}, r"layer\[1\] is 2"),
    ],
)
def test_an_invalid_placement_is_refused_with_the_cause(change, cause):
    circuit, network, placement = chain()
    with pytest.raises(PlacementError, match=cause):
        schedule_of(circuit, network, replace(placement, **change))


def test_own_layers_must_keep_classical_order():
    circuit = QuantumCircuit(2, 1)
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        circuit.x(1)
    placement = Placement(home=np.zeros((1, 2), int), site=[], layer=[0, 0])
    with pytest.raises(PlacementError, match="depends"):
        schedule_of(lower(circuit), Network([2]), placement)
