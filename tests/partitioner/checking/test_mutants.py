"""The check never contradicts an independent simulator."""

from collections import Counter
from random import Random

import pytest

from benchmarks.checking import mutants
from benchmarks.checking.compiler import Style, distribute
from benchmarks.checking.inputs import random_input
from benchmarks.checking.judge import RIGHT, WRONG
from benchmarks.checking.mutants import mutated, tried
from benchmarks.checking.mutations import MUTATIONS

HARMLESS = ("harmless", "wrap", "missing_layout")
CHEATS = ("hidden_remote_gate", "unpaid_pair", "redefine_epr", "epr_as_cnot")
MISFITS = ("missing_link", "small_qpu")


def trials_of(mutation):
    for seed in range(8):
        rng = Random(seed)
        original = random_input(
            rng, "u_cp", "unbound" if mutation == "other_symbol" else "unitary", 4, 12
        )
        case = distribute(original, [0, 1, 2, 0], Style("cat", deferred=seed % 2 == 1))
        yield tried(*mutated(case, rng, [mutation]))


@pytest.mark.parametrize("mutation", MUTATIONS)
def test_each_mutation_is_judged_as_by_the_simulator(mutation):
    trials = list(trials_of(mutation))
    assert not [str(trial) for trial in trials if trial.passed_wrongly or trial.failed_wrongly]
    wrong = [trial for trial in trials if trial.answer.truth == WRONG]
    assert bool(wrong) == (mutation not in HARMLESS)
    if mutation in HARMLESS:
        assert not [str(trial) for trial in trials if not trial.found.passed]
    if mutation in CHEATS + MISFITS:
        assert not [str(trial) for trial in wrong if trial.found.verdict != "wrong"]


@pytest.mark.parametrize("seed", range(2))
def test_random_mutants_are_judged_as_by_the_simulator(seed):
    trials = list(mutants.trials(60, seed))
    assert not [str(trial) for trial in trials if trial.passed_wrongly or trial.failed_wrongly]
    table = Counter((trial.answer.truth, trial.found.verdict) for trial in trials)
    assert table[RIGHT, "proved"] >= 10 and table[WRONG, "wrong"] >= 10
