"""The check proves what a textbook compiler writes, and what we write."""

from itertools import product
from random import Random

import pytest

import ebitlab
from benchmarks.checking import scale
from benchmarks.checking.compiler import PROTOCOLS, Style, distribute
from benchmarks.checking.frame import TESTS
from benchmarks.checking.inputs import FEATURES, GATE_SETS, random_input
from benchmarks.checking.judge import RIGHT
from benchmarks.checking.mutants import own_case, tried
from benchmarks.checking.textbook import MUST_BE_PROVED, forms


def assert_proved(name, case):
    trial = tried(name, case)
    assert (trial.answer.truth, trial.found.verdict) == (RIGHT, "proved"), str(trial)
    circuit, qpu_of = case.distributed.circuit, case.distributed.qpu_of
    pairs = [instruction.qubits for instruction in circuit.data if instruction.name == "epr"]
    ends = [{qpu_of[circuit.find_bit(qubit).index] for qubit in pair} for pair in pairs]
    assert trial.found.ebits == sum(len(qpus) == 2 for qpus in ends)


@pytest.mark.parametrize("protocol", PROTOCOLS)
@pytest.mark.parametrize("tests", TESTS)
def test_each_protocol_is_proved(protocol, tests):
    rng = Random(protocol + tests)
    for line, deferred in product((False, True), repeat=2):
        style = Style(protocol, line, deferred, tests, resets=rng.random() < 0.5)
        original = random_input(rng, "clifford_t", "unitary", 3, 10)
        assert_proved(str(style), distribute(original, [0, 1, 2], style))


@pytest.mark.parametrize("gate_set", GATE_SETS)
def test_each_kind_of_input_is_proved(gate_set):
    rng = Random(gate_set)
    for feature in FEATURES:
        style = Style(rng.choice(PROTOCOLS), deferred=rng.random() < 0.5)
        original = random_input(rng, gate_set, feature, 4, 8)
        assert_proved(f"{feature}, {style}", distribute(original, [0, 1, 0, 1], style))


@pytest.mark.parametrize("seed", range(10))
def test_transpiled_circuits_are_proved_up_to_level_1_and_never_misjudged(seed):
    for form, name, case in forms(seed):
        if form in MUST_BE_PROVED:
            assert_proved(name, case)
        else:
            trial = tried(name, case)
            assert not (trial.passed_wrongly or trial.failed_wrongly), str(trial)


@pytest.mark.parametrize("seed", range(10))
def test_our_own_circuits_pass(seed):
    trial = tried(*own_case(seed))
    assert trial.answer.truth == RIGHT and trial.found.passed, str(trial)


@pytest.mark.parametrize("gate_set", scale.GATE_SETS)
def test_200_qubits_are_proved_and_need_their_last_correction(gate_set, tmp_path):
    original, path = scale.write_files(tmp_path, gate_set, 2000, seed=0)
    assert ebitlab.check(original, ebitlab.DistributedCircuit.from_file(path)).verdict == "proved"
    before, _, after = path.read_text().rpartition(") z ")
    path.write_text(f"{before}) id {after}")
    assert not ebitlab.check(original, ebitlab.DistributedCircuit.from_file(path)).passed
