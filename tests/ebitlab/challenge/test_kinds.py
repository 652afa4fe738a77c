"""The circuits behind the challenge's problems do what their names say."""

from itertools import product

import numpy as np
import pytest
import stim
from qiskit.quantum_info import Operator, Statevector

from benchmarks.challenge import circuits
from benchmarks.challenge.freeze import qasm_of
from ebitlab import families
from partitioner.reading.files import read_circuit


def outcome(circuit, number):
    probabilities = (
        Statevector.from_int(number, 2**circuit.num_qubits).evolve(circuit).probabilities()
    )
    assert probabilities.max() == pytest.approx(1)
    return probabilities.argmax()


def test_the_adders_add():
    for a, b, c in product(range(4), repeat=3):
        rest = b << 2 | c << 4
        assert outcome(circuits.ripple_adder(2, 2), a | rest) == (a + b + c) % 4 | rest
        assert outcome(circuits.draper_adder(3), a + c | b << 3) == (a + c + b) % 8 | b << 3


def test_the_search_leaves_its_ancillas_clean_and_favours_some_assignments():
    probabilities = Statevector(circuits.sat(4, 4, seed=1)).probabilities()[:16]
    assert probabilities.sum() == pytest.approx(1)
    assert len(np.unique(probabilities.round(9))) == 2


@pytest.mark.parametrize(
    ("circuit", "data"), [(circuits.surface_code(5, 1), 25), (circuits.bicycle_code(6, 6), 72)]
)
def test_a_second_round_finds_the_same_syndrome(circuit, data):
    simulator, ancillas = stim.TableauSimulator(seed=0), range(data, circuit.num_qubits)
    rounds = []
    for _ in range(2):
        for step in circuit.data:
            getattr(simulator, step.name)(*(circuit.find_bit(q).index for q in step.qubits))
        rounds.append(simulator.measure_many(*ancillas))
        simulator.reset(*ancillas)
    assert rounds[0] == rounds[1] and any(rounds[0]) and len(ancillas) in (data - 1, data)


def test_transversal_t_is_a_gate_on_the_encoded_qubit_alone():
    plus = Statevector.from_label("0" * 12 + "+00").evolve(circuits.distillation(1))
    assert plus.data[[0, 4]] * 2**0.5 == pytest.approx([1, np.exp(-0.25j * np.pi)])


@pytest.mark.parametrize("circuit", [families.qaoa(4), families.qv(4), families.grover(5)])
def test_a_written_problem_is_its_circuit(circuit):
    assert Operator(read_circuit(qasm_of(circuit))).equiv(Operator(circuit))
