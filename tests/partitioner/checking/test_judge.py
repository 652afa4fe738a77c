"""The simulator that judges the check is itself judged: by Aer, and on cases with known answers."""

from itertools import islice
from math import sqrt
from random import Random

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit_aer import AerSimulator

from benchmarks.checking import simulator
from benchmarks.checking.compiler import Style, distribute, random_case
from benchmarks.checking.judge import BORDERLINE, RIGHT, WRONG, settle
from benchmarks.checking.mutants import mutated
from benchmarks.checking.simulator import Mixture, Simulator
from benchmarks.checking.steps import steps_of

SHOTS = 2000


@pytest.fixture
def telegate():
    original = QuantumCircuit(2)
    original.cx(0, 1)
    return distribute(original, [0, 1], Style("telegate"))


def edited(case, edit):
    circuit = case.distributed.circuit.copy()
    edit(circuit)
    return case.changed(circuit)


def rotate(circuit, rng):
    for qubit in circuit.qubits:
        circuit.u(*rng.uniform(0, 1.5, 3), qubit)


def small_circuits():
    for seed in range(1000):
        _, case = random_case(seed)
        circuit = case.distributed.circuit
        if circuit.num_qubits <= 7 and "if_else" in circuit.count_ops() and not circuit.parameters:
            yield mutated(case, Random(seed), ["drop_gate", "move"])[1].distributed.circuit


def test_the_simulator_agrees_with_aer():
    """On the chance of every outcome of all bits, from random states and in random bases."""
    rng, aer = np.random.default_rng(0), AerSimulator(seed_simulator=0, max_parallel_threads=1)
    for body in islice(small_circuits(), 8):
        circuit = body.copy_empty_like()
        rotate(circuit, rng)
        circuit.compose(body, inplace=True)
        rotate(circuit, rng)
        circuit.measure_all()
        start = Mixture([0], np.ones((1,) * (2 + circuit.num_qubits), complex))
        end = Simulator().run(steps_of(circuit, {}), start, range(circuit.num_clbits))
        job = aer.run(transpile(circuit, aer, optimization_level=0), shots=SHOTS)
        counts = {int(key, 16): count for key, count in job.result().data()["counts"].items()}
        assert end.probabilities().sum() == pytest.approx(1)
        assert set(counts) <= set(end.bits)
        for mask in rng.integers(2**circuit.num_clbits, size=40) & rng.integers(2**20, size=40):
            exact = end.probabilities() @ (-1.0) ** np.bitwise_count(end.bits & mask)
            seen = sum(n * (-1) ** int(bits & mask).bit_count() for bits, n in counts.items())
            assert seen / SHOTS == pytest.approx(exact, abs=4.5 / sqrt(SHOTS))


def test_a_telegate_needs_each_instruction_but_its_resets(telegate):
    assert settle(telegate).truth == RIGHT
    data = list(telegate.distributed.circuit.data)
    for at, old in enumerate(data):
        circuit = telegate.distributed.circuit.copy_empty_like()
        for instruction in data[:at] + data[at + 1 :]:
            circuit.append(instruction)
        assert settle(telegate.changed(circuit)).truth == (RIGHT if old.name == "reset" else WRONG)


@pytest.mark.parametrize(("angle", "truth"), [(1e-13, RIGHT), (1e-8, BORDERLINE), (1e-4, WRONG)])
def test_small_errors_are_told_from_rounding(telegate, angle, truth):
    assert settle(edited(telegate, lambda circuit: circuit.rz(angle, 0))).truth == truth


def test_a_layout_is_searched_for_only_if_it_is_missing(telegate):
    moved = edited(telegate, lambda circuit: circuit.swap(0, 1))
    assert settle(moved).truth == WRONG
    assert settle(moved.changed(final_layout=None)).truth == RIGHT


def test_a_measured_qubit_need_only_give_its_outcome():
    original = QuantumCircuit(2, 1)
    original.cx(0, 1)
    original.measure(0, 0)
    case = distribute(original, [0, 1], Style("telegate"))
    measured, other = case.distributed.final_layout
    assert settle(edited(case, lambda circuit: circuit.h(measured))).truth == RIGHT
    assert settle(edited(case, lambda circuit: circuit.h(other))).truth == WRONG


def test_outcomes_are_sampled_where_they_are_too_many(monkeypatch):
    original = QuantumCircuit(2)
    for _ in range(3):
        original.h(0)
        original.cx(0, 1)
    case = distribute(original, [0, 1], Style("telegate", deferred=True))
    monkeypatch.setattr(simulator, "MOST_AMPLITUDES", 64)
    right, wrong = settle(case), settle(edited(case, lambda circuit: circuit.t(0)))
    assert (right.truth, right.sampled, wrong.truth, wrong.sampled) == (RIGHT, True, WRONG, True)
