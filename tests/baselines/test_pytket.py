import itertools
import json
import os
import sys
from functools import cache
from math import pi
from types import SimpleNamespace

import pandas as pd
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter

from baselines import PytketDqc
from baselines.pytket.adapter import unitary_gates
from baselines.pytket.child import _use_positive_weights
from ebitlab import families
from ebitlab.circuits import qasmbench
from ebitlab.sweep.main import main
from partitioner import InputError, Network, SkipError, lower

GOOD = {"ebits": 7, "seconds": 0.5, "home": [0, 0, 1, 1], "two_qubit_gates": 5, "versions": {}}


@pytest.fixture
def row_from(tmp_path, in_process):
    """The row and the exit code when the interpreter is a script that does something else."""

    def row_from(code, *overrides):
        python = tmp_path / "python"
        prelude = "import os, pathlib, sys, time\nanswer = pathlib.Path(sys.argv[3]).write_text"
        python.write_text(f"#!{sys.executable}\n{prelude}\n{code}\n")
        python.chmod(0o755)
        cell = ["circuit=qft", "circuit.qubits=4", "qpus=2", "method=pytket_p", *overrides]
        exit_code = main([*cell, f"method.python='{python}'", f"store='{tmp_path / 'store'}'"])
        return pd.read_parquet(tmp_path / "store").iloc[0], exit_code

    return row_from


def answering(**changes):
    return f"answer({json.dumps(GOOD | changes)!r})"


def test_a_count_is_marked_as_the_librarys_own(row_from, capsys):
    row, code = row_from(
        "assert os.environ['PYTHONHASHSEED'] == '0'\n" + answering(), "verify=true"
    )
    assert (code, row.ebits, row.seconds, row.self_reported, row.verified) == (
        0,
        7,
        0.5,
        True,
        False,
    )
    assert pd.isna(row.peak_comm_qubits)
    assert json.loads(row.details)["two_qubit_gates_after_dqc_pass"] == 5
    assert " 7* " in capsys.readouterr().out


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("os.kill(os.getpid(), 11)", "was killed (Segmentation fault"),
        (
            "print('Vertices with a weight of 0'); sys.exit(255)",
            "code 255 without an answer: Vertices",
        ),
        ("sys.stdout.buffer.write(bytes(range(256)))", "exited with code 0 without an answer"),
        ("raise KeyError('lost')", "KeyError: 'lost'"),
        (answering() + "; sys.exit(1)", "exited with code 1"),
        ("answer('{\"ebits\": ')", "unreadable"),
        ("answer('7')", "unreadable"),
        ("answer('{}')", "malformed"),
        (answering(ebits=-1), "malformed"),
        (answering(ebits="7"), "malformed"),
        (answering(seconds=float("nan")), "malformed"),
        (answering(home=[0, 0, 1]), "malformed"),
        (answering(home=[0, 0, 1, 2]), "malformed"),
        (answering(home=[1, 1, 1, 1]), "put 4 qubits on QPU 1, above its capacity of 3"),
    ],
)
def test_a_crash_or_a_bad_answer_is_a_failed_row(row_from, code, message):
    row, exit_code = row_from(code)
    assert (exit_code, row.status) == (1, "failed")
    assert message in row.message
    assert pd.isna(row.ebits)


def test_a_hang_is_a_timeout_and_leaves_no_process(row_from, tmp_path):
    code = (
        f"print(os.getpid(), file=open({str(tmp_path / 'pid')!r}, 'w'), flush=True); time.sleep(99)"
    )
    row, exit_code = row_from(code, "method.timeout=2")
    assert (exit_code, row.status) == (1, "timeout")
    with pytest.raises(ProcessLookupError):
        os.kill(int((tmp_path / "pid").read_text()), 0)


def test_without_the_library_the_row_says_how_to_get_it(row_from):
    row, code = row_from("os.execv(sys.executable, [sys.executable, '-I', '-S', *sys.argv[1:]])")
    assert (code, row.status) == (0, "skipped")
    assert "github.com/CQCL/pytket-dqc" in row.message
    assert pd.isna(row.ebits)


def test_the_links_are_passed_on_and_a_limit_is_a_skip(row_from):
    check = "import json; assert json.load(open(sys.argv[2]))['links'] == [[0, 1], [1, 2]]\n"
    assert row_from(check + answering(), "qpus=3", "network=line")[0].status == "ok"
    with pytest.raises(SkipError, match="limit on communication qubits"):
        PytketDqc(workflow="p").report(lower(families.qft(4)), Network([2, 2], comm_qubits=2), 0)


def test_an_interpreter_that_does_not_exist_is_bad_input(tmp_path):
    method = PytketDqc(workflow="p", python=str(tmp_path / "gone"))
    with pytest.raises(InputError, match="Cannot run"):
        method.report(lower(families.qft(4)), Network([2, 2]), 0)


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
    assert (plain, substituted) == (([0, 1], [0.5]), 3)
    assert all(0.1 <= angle <= 0.4 for angle in measure[1] + conditioned[1])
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


@cache
def absence():
    try:
        PytketDqc(workflow="p").report(lower(families.qft(3)), Network([2, 2]), 0)
    except SkipError:
        return "pytket-dqc is not installed: see docs/baselines.md"


@pytest.fixture
def library():
    if absence():
        pytest.skip(absence())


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
