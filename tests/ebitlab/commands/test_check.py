import json
from pathlib import Path

import pytest

from ebitlab.commands import check
from partitioner.checking.verdict import Check
from tests.telegates import ORIGINAL, TELEGATE
from tests.terminal import command, lines


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in.qasm").write_text(ORIGINAL)
    Path("right.qasm").write_text(TELEGATE)
    Path("cheat.qasm").write_text(TELEGATE.replace("cx qpu1[1]", "cx qpu0[0]"))
    Path("far.qasm").write_text(TELEGATE.replace("qpu1", "qpu2"))
    Path("mine.yaml").write_text("_target_: tests.telegates.Telegates")
    Path("faulty.yaml").write_text("_target_: tests.telegates.Telegates\ncorrects: false")


def test_a_right_circuit_is_proved_and_counted():
    done = command("check in.qasm right.qasm")
    said = lines(done)
    assert (done.exit_code, said["Verdict"], said["E-bits"]) == (0, "proved", "1")
    assert (said["Physical qubits"], said["Network"]) == ("2, 2", "not checked")


def test_a_wrong_circuit_has_its_line():
    done = command("check in.qasm cheat.qasm --json")
    report = json.loads(done.stdout)
    assert (done.exit_code, report["verdict"], report["checked_by"]) == (1, "wrong", "rules")
    assert "line 13" in report["reason"]


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ("", 0),
        ("--network ring", 0),
        ("--network line", 1),
        ("--qpus 3 --capacity 1 --comm-qubits 2", 0),
        ("--qpus 2 --hardware trapped_ions", 1),
    ],
)
def test_only_a_network_that_is_given_is_checked(options, code):
    assert command(f"check in.qasm far.qasm {options}").exit_code == code


def test_no_verdict_is_never_taken_for_a_wrong_one(monkeypatch):
    undecided = Check(verdict="undecided", reason="It is too hard.", ebits=1)
    for stand_in in (lambda *_: undecided, lambda *_: 1 / 0):
        monkeypatch.setattr(check, "check", stand_in)
        assert command("check in.qasm right.qasm").exit_code == 3


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("gone.qasm right.qasm", "Cannot read gone.qasm"),
        ("in.qasm gone.qasm", "Cannot read gone.qasm"),
        ("right.qasm in.qasm", "in.qasm: the file has no layout"),
        ("in.qasm right.qasm --plot t.png", "needs --hardware"),
        ("in.qasm right.qasm --hardware trapped_ions --plot t.txt", "must end in"),
        ("in.qasm right.qasm --hardware abacus", "abacus"),
        ("in.qasm right.qasm --network mesh", "Unknown network"),
        ("in.qasm right.qasm --capacity many", "--capacity takes a number"),
        ("in.qasm right.qasm --qpus 1 --capacity 1", "hold only 1"),
        ("in.qasm right.qasm --u-phase mine", "Unknown u_phase"),
    ],
)
def test_bad_input_is_one_sentence(arguments, cause):
    done = command(f"check {arguments}")
    assert (done.exit_code, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert cause in done.stderr


@pytest.mark.parametrize("method", ["mlfm_r", "mine.yaml"])
def test_what_partition_writes_is_proved_at_the_same_cost(method):
    machine = "--qpus 2 --capacity 1 --hardware trapped_ions --json"
    made = command(f"partition in.qasm {machine} --method {method} -o out.qasm --verify")
    checked = command(f"check in.qasm out.qasm {machine} --plot t.png")
    assert (made.exit_code, checked.exit_code) == (0, 0)
    first, second = json.loads(made.stdout), json.loads(checked.stdout)
    keys = "ebits physical_qubits comm_qubits_used duration_seconds fidelity final_layout"
    assert [first[key] for key in keys.split()] == [second[key] for key in keys.split()]
    assert first["verified"] and second["verdict"] == "proved"
    assert Path("t.png").read_bytes().startswith(b"\x89PNG")


def test_a_compiled_circuit_is_always_checked_and_a_wrong_one_is_not_written():
    done = command("partition in.qasm --qpus 2 --method mine.yaml")
    assert (done.exit_code, lines(done)["Verified"]) == (0, "proved by algebra")
    done = command("partition in.qasm --qpus 2 --method faulty.yaml -o out.qasm")
    assert (done.exit_code, Path("out.qasm").exists()) == (1, False)
    assert "circuit is wrong" in done.stderr


@pytest.mark.parametrize(
    "options", ["--programs out", "--plot p.png", "--hardware trapped_ions --minimise time"]
)
def test_what_needs_a_placement_is_refused_for_a_compiler(options):
    done = command(f"partition in.qasm --qpus 2 --method mine.yaml {options}")
    assert done.exit_code == 2 and "compiles" in done.stderr
