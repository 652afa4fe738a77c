import warnings

import pytest
from qiskit import QuantumCircuit

from ebitlab import families
from partitioner import InputError, InputWarning, Network, PlacementError, lower, partition
from tests.samples import Fixed

METHODS = pytest.mark.parametrize("method", ["fm", "mlfm_w", "mlfm_b", "mlfm_r"])


@METHODS
def test_the_seed_decides_the_answer(method):
    circuit = lower(families.cp_fraction(16, 0.5))
    homes = [partition(circuit, 3, method, seed).placement.home.tolist() for seed in (1, 1, 2)]
    assert homes[0] == homes[1] != homes[2]


@pytest.mark.parametrize(
    ("request_", "cause"),
    [
        ({"qpus": 0}, "QPUs must be a whole number from 1 to 64, not 0"),
        ({"qpus": 65}, "not 65"),
        ({"qpus": 2.5}, "not 2.5"),
        ({"qpus": True}, "not True"),
        ({"qpus": 2, "capacity": 3}, "7 qubits but the QPUs hold only 6: raise each capacity to 4"),
        ({"qpus": Network([5, 1])}, "hold only 6"),
        ({"qpus": 2, "capacity": [4, 4, 4]}, "3 entries for 2 QPUs"),
        ({"capacity": 0}, "capacity must be"),
        ({"qpus": Network([7]), "capacity": 7}, "not both"),
        ({"method": "best"}, "Unknown method 'best': choose from anneal"),
        ({"method": Fixed}, "an object with `place`"),
        ({"seed": -1}, "seed must be"),
    ],
)
def test_an_impossible_request_names_its_cause(request_, cause):
    with pytest.raises(InputError, match=cause):
        partition(QuantumCircuit(7), **request_)


def test_a_method_cannot_report_a_count_of_its_own():
    with pytest.raises(PlacementError, match="returned int"):
        partition(QuantumCircuit(2), 2, Fixed(0))


def test_idle_qubits_are_reported_only_if_they_raise_the_default_capacity():
    circuit = QuantumCircuit(7)
    circuit.cx(0, range(1, 6))
    with warnings.catch_warnings(action="error", category=InputWarning):
        partition(circuit, 2, "mlfm_r")
        partition(circuit, 7, "mlfm_r", capacity=2)
        with pytest.raises(InputWarning, match=r"1 of the 7 qubits are idle.* from 1 to 2"):
            partition(circuit, 7, "mlfm_r")
