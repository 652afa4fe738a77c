"""Methods that return a circuit, in studies, sweeps and tracking. All are the manual's, changed."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.circuit.classical import expr
from typer.testing import CliRunner

import ebitlab
from ebitlab import families
from ebitlab.cells.building import method_named
from ebitlab.commands.cli import app
from ebitlab.provenance import identity
from ebitlab.provenance.instructions import instructions_hash
from ebitlab.sweep.main import main
from partitioner import compilers
from partitioner.checking.verdict import Check
from tests.rows import read_rows
from tests.samples import write_manual_example

VARIANT = """
import os, time
from pathlib import Path
from qiskit.circuit import Gate
from ebitlab import DistributedCircuit, SkipError
from partitioner import compilers
from textbook import Textbook

class Variant:
    def __init__(self, act="behave"):
        self.act = act

    def versions(self):
        if self.act == "absent":
            raise SkipError("It is not installed.")
        return [] if self.act == "garble" else {"tool": os.environ.get("TOOL", "1.0")}

    def compile(self, circuit, network, seed):
        self.versions()
        with open("calls", "a") as calls:
            print(*circuit.count_ops(), file=calls)
        if self.act == "crash":
            os.abort()
        if self.act == "stall":
            compilers.check = lambda *arguments: time.sleep(600)
        found = Textbook().compile(circuit, network, seed)
        out = found.circuit
        if self.act == "forget":
            out.data.pop(max(i for i, step in enumerate(out.data) if step.name == "if_else"))
        if self.act == "hide":
            opaque = Gate("epr", 2, [])
            out.data = [s.replace(operation=opaque) if s.name == "epr" else s for s in out.data]
        layouts = {"initial_layout": found.initial_layout, "final_layout": found.final_layout}
        facts = {"details": {"own_ebits": 1}, "seconds": 7}
        return None if self.act == "shrug" else DistributedCircuit(
            out, qpu_of=found.qpu_of, **layouts, **facts
        )
"""
SWEEP = "--config-dir mine circuit=qft circuit.qubits=4 qpus=2 capacity=2"
REMOTE_CX = 8  # four CP gates of that circuit join its halves

pytestmark = pytest.mark.usefixtures("example")


@pytest.fixture
def example(request, tmp_path):
    if not request.node.get_closest_marker("slow"):
        request.getfixturevalue("in_process")
    write_manual_example(tmp_path)
    Path("mine/variant.py").write_text(VARIANT)
    Path("mine/method/variant.yaml").write_text("_target_: variant.Variant\nact: behave")


def variant(act="behave"):
    return type(method_named("mine/method/variant.yaml"))(act)


def study(methods, circuits=None, **settings):
    circuits = families.qft(4) if circuits is None else circuits
    return ebitlab.benchmark(circuits, methods, 2, **{"capacity": 2, "progress": False} | settings)


def calls():
    return Path("calls").read_text().splitlines()


def test_the_manuals_compiler_is_checked_and_counted_without_being_asked():
    textbook = method_named("mine/method/textbook.yaml")
    result = ebitlab.partition(families.qft(4), 2, textbook, capacity=2, hardware="trapped_ions")
    (row,) = study(textbook, hardware="trapped_ions").itertuples()
    assert (row.status, row.verdict, row.verified, row.self_reported) == (
        "ok",
        "proved",
        True,
        False,
    )
    assert (row.method, row.checked_by, row.reason) == ("Textbook", "algebra", result.check.reason)
    assert (row.ebits, list(row.qubits_used), row.peak_comm_qubits) == (REMOTE_CX, [3, 3], 1)
    assert (row.duration_seconds, row.fidelity) == (result.duration_seconds, result.fidelity)
    assert pd.isna(row.teleportations) and pd.isna(row.distributed_depth)


def test_a_placement_has_a_verdict_only_if_it_is_verified():
    plain, verified = (study("naive", verify=verify).iloc[0] for verify in (False, True))
    assert plain[["verdict", "checked_by", "reason"]].isna().all() and not plain.verified
    assert (verified.verdict, verified.verified) == ("proved", True)
    assert verified.checked_by and verified.reason


@pytest.mark.parametrize("verify", [False, True])
def test_a_wrong_circuit_is_a_row_with_its_reason_and_no_figures(verify):
    rows = study([variant("forget"), "naive"], verify=verify)
    row = rows.iloc[0]
    assert (row.status, row.verdict, row.verified) == ("wrong", "wrong", False)
    assert row.reason and row.reason == row.message
    assert row[["ebits", "seconds", "peak_comm_qubits"]].isna().all()
    assert json.loads(row.details) == {
        "own_ebits": 1,
        "versions": {"tool": "1.0"},
        "wrong_circuit": {"ebits": REMOTE_CX, "seconds": 7},
    }
    assert re.search(r" 4 +wrong\n", str(ebitlab.table(rows)))


@pytest.mark.parametrize("verify", [False, True])
def test_an_undecided_circuit_keeps_its_count(monkeypatch, capsys, verify):
    found = Check(verdict="undecided", reason="It is too wide.", ebits=REMOTE_CX)
    monkeypatch.setattr(compilers, "check", lambda *arguments: found)
    with pytest.warns(ebitlab.InputWarning, match="too wide"):
        assert main([*SWEEP.split(), "method=variant", f"verify={verify}"]) == 0
    (row,) = read_rows().itertuples()
    assert (row.status, row.verdict, row.verified, row.ebits) == ("ok", "undecided", False, 8)
    assert re.search(r"8§.*Undecided \(qft.*\): It is too wide", capsys.readouterr().out, re.DOTALL)


def test_a_check_that_breaks_makes_nothing_wrong(monkeypatch):
    monkeypatch.setattr(compilers, "check", lambda *arguments: 1 / 0)
    (row,) = study(variant()).itertuples()
    assert "wrong" not in (row.status, row.verdict) and not row.verified


@pytest.mark.slow
def test_a_crash_and_a_check_that_never_ends_are_contained():
    line = f"{SWEEP} -m method=variant method.act=crash,stall,behave timeout=5"
    assert main(line.split()) == 1
    rows = read_rows()
    assert list(rows.status) == ["failed", "timeout", "ok"]
    assert list(rows.verdict.fillna("")) == ["", "", "proved"]


@pytest.mark.parametrize(
    ("act", "settings", "status", "cause"),
    [
        ("absent", {}, "skipped", "It is not installed."),
        ("behave", {"hardware": "trapped_ions", "minimise": "time"}, "skipped", "scheduled"),
        ("shrug", {}, "failed", "not a DistributedCircuit"),
        ("garble", {}, "failed", "must return a dict, not list"),
    ],
)
def test_what_cannot_be_run_says_why(act, settings, status, cause):
    (row,) = study(variant(act), **settings).itertuples()
    assert (row.status, cause in row.message, pd.isna(row.verdict)) == (status, True, True)
    assert status == "failed" or row.qubits == 4


def test_a_row_is_reused_until_the_outside_software_changes(monkeypatch):
    first, again = (study(variant(), store="s").iloc[0] for _ in range(2))
    assert (len(calls()), again.cell_id, again.seconds) == (1, first.cell_id, 7)
    monkeypatch.setenv("TOOL", "2.0")
    later = study(variant(), store="s").iloc[0]
    assert (len(calls()), json.loads(later.details)["versions"]) == (2, {"tool": "2.0"})
    assert later.code_version != first.code_version


def test_two_inputs_with_one_lowering_are_two_cells_for_a_compiler_and_for_a_check():
    one, other = QuantumCircuit(4), QuantumCircuit(4)
    one.cp(0.3, 0, 3)
    other.append(one.to_gate(), range(4))
    for method, verify, cells in [(variant(), False, 2), ("naive", True, 2), ("naive", False, 1)]:
        rows = study(method, [one, other], verify=verify)
        assert (rows.circuit_hash.nunique(), rows.cell_id.nunique()) == (1, cells)
    assert calls()[0] == "cp" != calls()[1]


def test_a_circuit_that_is_built_again_has_the_same_hash():
    def built(angle=0.1, value=1, name="t"):
        inner, circuit = QuantumCircuit(2), QuantumCircuit(3, 2)
        inner.rzz(angle, 0, 1)
        circuit.append(inner.to_gate().control(), range(3))
        circuit.append(inner.to_gate().inverse(annotated=True), range(2))
        circuit.unitary([[0, 1], [1, 0]], 0)
        circuit.rx(2 * Parameter(name), 1)
        circuit.measure(0, 0)
        flag = circuit.add_var("flag", expr.lift(circuit.clbits[0]))
        with circuit.if_test(expr.logic_and(flag, expr.equal(circuit.cregs[0], value))):
            circuit.x(1)
        return instructions_hash(circuit)

    assert built() == built()
    assert len({built(), built(angle=0.2), built(value=2), built(name="u")}) == 4


def test_the_checks_code_is_part_of_the_code_version(monkeypatch):
    before, read = identity.code_version(), Path.read_bytes
    monkeypatch.setattr(Path, "read_bytes", lambda p: read(p) + b"#" * ("checking" in p.parts))
    assert identity.code_version.__wrapped__() != before


@pytest.mark.parametrize("act", ["behave", "hide"])
def test_shots_and_depth_come_from_its_circuit_with_idle_qubits_dropped(act):
    pytest.importorskip("qiskit_aer")
    Path("in.qasm").write_text(
        'OPENQASM 2.0; include "qelib1.inc"; qreg q[5]; x q[1]; cx q[1],q[4]; z q[2];'
    )
    line = "--config-dir mine circuit=file circuit.path=in.qasm qpus=2 drop_idle=true shots=20"
    assert main([*line.split(), "method=variant", f"method.act={act}"]) == 0
    (row,) = read_rows().itertuples()
    assert (row.qubits, row.ebits, row.verdict, row.distributed_depth > 5) == (3, 1, "proved", True)
    assert json.loads(row.outcomes) == {"original": {"101": 20}, "distributed": {"101": 20}}


def test_a_sweep_lists_a_wrong_circuit_and_exits_with_1(capsys):
    assert main([*SWEEP.split(), "-m", "method=variant", "method.act=forget,behave"]) == 1
    shown = capsys.readouterr().out
    assert re.search(r"act=behave +8 +best", shown) and re.search("act=forget +1 wrong", shown)
    assert f"variant act=forget, seed 0): {read_rows().reason[0]}" in shown


def test_the_gate_fails_when_an_edit_makes_the_manuals_compiler_wrong():
    git = ["git", "-c", "user.name=A", "-c", "user.email=a@example.com"]
    for arguments in (["init", "-q"], ["add", "mine"], ["commit", "-qm", "Add a compiler"]):
        subprocess.run([*git, *arguments], check=True)

    def track(option):
        return CliRunner().invoke(app, f"track {SWEEP} method=textbook {option}".split())

    assert [track(option).exit_code for option in ("--update-baseline", "--check")] == [0, 0]
    source, baseline = Path("mine/textbook.py"), Path("runs/baseline.parquet").read_bytes()
    source.write_text(source.read_text().replace("out.z(control)", "out.id(control)"))
    del sys.modules["textbook"]
    for option in ("--check", "--update-baseline"):
        done = track(option)
        assert (done.exit_code, "Wrong (qft" in done.stdout) == (1, True)
    assert Path("runs/baseline.parquet").read_bytes() == baseline
