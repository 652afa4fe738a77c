"""What every method must do: the bundled ones and the manual's examples."""

import numpy as np
import pytest
from qiskit import QuantumCircuit

from ebitlab import families
from ebitlab.cells.building import method_named
from ebitlab.configs import bundled
from partitioner import Exact, Network, SkipError, lower, partition
from partitioner.compilers import is_compiler
from tests.samples import (
    NOT_EVERYWHERE,
    random_circuit,
    random_network,
    with_random_limits,
    write_manual_example,
)


@pytest.fixture(
    params=[*(m for m in bundled("method") if m not in NOT_EVERYWHERE), "dealer", "textbook"]
)
def method(request, tmp_path):
    if request.param == "exact":  # cut short at once, since only then does a large answer repeat
        return Exact(time_limit=0)
    own = request.param not in bundled("method")
    return method_named(
        str(write_manual_example(tmp_path, request.param)) if own else request.param
    )


def test_every_answer_is_valid_and_verifies(method):
    for seed in range(25):
        rng = np.random.default_rng(seed)
        circuit = lower(random_circuit(rng, dynamic=seed % 2 == 1))
        network = random_network(rng, circuit.qubits, most_qpus=5)
        network = with_random_limits(rng, network) if seed >= 15 else network
        try:
            result = partition(circuit, network, method, seed)
        except SkipError:
            is_plain = network.all_to_all and not circuit.source.has_control_flow_op()
            assert not is_plain if is_compiler(method) else max(network.capacities) == 1
            continue
        if is_compiler(method):
            assert result.verify().check.ebits == result.ebits == result.distributed.ebits
            continue
        assert result.verify().simulated
        assert result.lower_bound <= result.ebits
        if network.ideal and result.placement.objective is not None:
            assert result.ebits <= result.placement.objective


@pytest.mark.parametrize(
    ("capacities", "needed"),
    [
        ([20], 1),
        ([10, 10], 2),
        ([7] * 3, 3),
        ([3] * 7, 7),
        ([2, 1, 14, 3], 4),
        ([2] * 64, 10),
        ([1000, 5], 1),
    ],
)
def test_tight_odd_unequal_and_roomy_networks(method, capacities, needed):
    """The circuit is connected, so each further QPU that it starts on takes a pair."""
    result = partition(families.cp_fraction(20, 1.0, depth=6), Network(capacities), method)
    result.verify()
    used = {result.distributed.qpu_of[qubit] for qubit in result.distributed.initial_layout}
    assert result.lower_bound == needed - 1 <= len(used) - 1 <= result.ebits
    assert result.to_circuit().count_ops().get("epr", 0) == result.ebits
    assert (result.ebits == 0) == (len(used) == 1)


@pytest.mark.parametrize(("qubits", "qpus"), [(1, 1), (1, 4), (5, 2), (3, 64)])
def test_a_circuit_without_gates_is_free(method, qubits, qpus):
    result = partition(QuantumCircuit(qubits), qpus, method)
    assert (result.ebits, result.peak_comm_qubits) == (0, 0)


def test_the_answer_depends_on_the_seed_and_on_no_earlier_run(method):
    circuit = lower(families.cp_fraction(24, 0.6))

    def answer(seed):
        result = partition(circuit, 3, method, seed)
        if is_compiler(method):
            return result.to_qasm()
        return result.placement.home.tolist(), result.placement.site.tolist()

    first = answer(2**63 - 1)
    answer(1)
    partition(families.qft(9), 2, method)
    assert answer(2**63 - 1) == first


def test_it_prints_nothing(method, capfd):
    partition(families.qft(9), 3, method)
    assert capfd.readouterr() == ("", "")
