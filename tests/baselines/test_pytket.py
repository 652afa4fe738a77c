import itertools
from math import pi
from types import SimpleNamespace

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter

from baselines import PytketDqc
from baselines.peer.process import ChildError
from baselines.pytket.adapter import unitary_gates
from baselines.pytket.child import _use_positive_weights
from ebitlab import families
from ebitlab.circuits import qasmbench
from partitioner import Network, SkipError, check, lower, partition
from tests.baselines.answers import answer, step


def test_each_starting_process_is_one_pair_and_a_copy_can_be_passed_on(stand_in):
    circuit, network = QuantumCircuit(2), Network([1, 1, 1], "line")
    circuit.cp(0.7, 0, 1)
    steps = [
        step("starting_process", "0d0 1c0"),
        step("starting_process", "1c0 2c0"),
        step("ending_process", "1c0 0d0"),
        step("cp", "2c0 2d0", 0.7),
        step("ending_process", "2c0 0d0"),
    ]
    python = stand_in("assert request['links'] == [[0, 1], [1, 2]]", **answer(steps, "0d0 2d0"))
    compiled = PytketDqc(workflow="p", python=python).compile(circuit, network, 0)
    found = check(circuit, compiled, network)
    assert (found.verdict, found.ebits, compiled.details["own_ebits"]) == ("proved", 2, 7)


def reported(python):
    return PytketDqc(workflow="p", python=python).report(lower(families.qft(4)), Network([3, 3]), 0)


def test_a_report_is_the_librarys_own_count_and_builds_nothing(stand_in):
    details = {"two_qubit_gates_after_dqc_pass": 5}
    report = reported(stand_in("assert not request['build']", home=[0, 0, 1, 1], details=details))
    assert report == (7, 0.5, details | {"versions": {"stand-in": "1"}, "substituted_gates": 0})


@pytest.mark.parametrize(
    ("home", "message"),
    [
        ([0, 0, 1], "malformed"),
        ([0, 0, 1, 2], "malformed"),
        ([1, 1, 1, 1], "put 4 qubits on QPU 1, above its capacity of 3"),
    ],
)
def test_a_report_with_impossible_homes_is_an_error(stand_in, home, message):
    with pytest.raises(ChildError, match=message):
        reported(stand_in(home=home))


@pytest.mark.parametrize(
    ("circuit", "capacities", "reason"),
    [(families.qft(4), [4], "two QPUs"), (QuantumCircuit(2), [1, 1], "without a two-qubit gate")],
)
def test_what_would_crash_the_library_is_skipped(circuit, capacities, reason):
    with pytest.raises(SkipError, match=reason):
        PytketDqc(workflow="esd").report(lower(circuit), Network(capacities), 0)


def dynamic_circuit():
    circuit = QuantumCircuit(2, 1)
    circuit.cp(pi / 2, 0, 1)
    circuit.barrier()
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        circuit.cz(0, 1)
    circuit.rz(Parameter("t"), 1)
    return lower(circuit)


def test_only_what_the_library_cannot_take_is_substituted():
    (plain, measure, conditioned, unbound), substituted = unitary_gates(dynamic_circuit(), 0)
    assert (plain, substituted) == (([0, 1], [pi / 2]), 3)
    assert all(0.1 <= angle / pi <= 0.4 for angle in measure[1] + conditioned[1])
    assert unbound[1][:2] == [0, 0], "a diagonal gate stays diagonal"


def test_the_positive_weights_admit_the_same_assignments():
    sizes = []

    class Context:
        def setCustomTargetBlockWeights(self, weights):
            sizes.extend(weights)

    kahypar = SimpleNamespace(Hypergraph=lambda *arguments: arguments[-1], Context=Context)
    _use_positive_weights(kahypar, gates=4)
    original = [1, 1, 1, 0, 0, 0, 0]
    weights = kahypar.Hypergraph("edges", original)
    kahypar.Context().setCustomTargetBlockWeights([2])
    assert min(weights) > 0
    for block in itertools.product((0, 1), repeat=7):
        fits = sum(itertools.compress(original, block)) <= 2
        assert (sum(itertools.compress(weights, block)) <= sizes[0]) == fits


@pytest.fixture
def library(installed):
    installed(PytketDqc(workflow="p"))


@pytest.mark.parametrize(("workflow", "expected"), [("p", 4), ("pe", 4), ("esd", 3)])
def test_the_real_library_on_the_adder(library, suite, workflow, expected):
    circuit = lower(qasmbench.load("adder_n28"), "paper")
    report = PytketDqc(workflow=workflow).report(circuit, Network([15, 15]), 0)
    assert report.ebits == expected
    assert 0 < report.details["two_qubit_gates_after_dqc_pass"] <= 195
    assert report.details["versions"]["pytket-dqc"]


@pytest.mark.parametrize("workflow", ["p", "pe", "esd"])
def test_the_real_library_repeats_and_takes_dynamic_circuits_and_unequal_qpus(library, workflow):
    method, circuit = PytketDqc(workflow=workflow), lower(families.cp_fraction(10, 0.6))
    counts = {method.report(circuit, Network([5, 2, 3]), 2**63 - 1).ebits for _ in range(2)}
    assert len(counts) == 1
    assert method.report(dynamic_circuit(), Network([1, 1]), 0).ebits == 1


def test_the_real_library_is_spared_a_circuit_that_its_pass_empties(library):
    circuit = QuantumCircuit(2)
    circuit.cp(1e-30, 0, 1)
    with pytest.raises(SkipError, match="no two-qubit gate is left"):
        PytketDqc(workflow="p").report(lower(circuit), Network([1, 1]), 0)


def test_the_real_librarys_embedding_is_proved_and_saves_a_pair(library):
    circuit = QuantumCircuit(2)
    circuit.swap(0, 1)
    plain, embedded = (
        partition(lower(circuit, "paper"), Network([1, 1]), PytketDqc(workflow=workflow))
        for workflow in ("p", "esd")
    )
    assert (plain.ebits, embedded.ebits, embedded.check.verdict) == (3, 2, "proved")
