import errno
import json
import os
import re
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
from qiskit import QuantumCircuit, qasm2, qasm3, qpy
from qiskit.circuit import Parameter
from typer.testing import CliRunner

from ebitlab import families
from ebitlab.commands.cli import app
from partitioner import partition
from partitioner.extraction import processes


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    qasm2.dump(families.qft(6), "in.qasm")
    Path("out.qasm").write_text("precious")


def command(line):
    return CliRunner().invoke(app, ["partition", *line.split()])


def files():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


def test_json_describes_the_file_that_was_written():
    done = command("in.qasm --qpus 3 --capacity 3,2,2 --seed 2 -o out.qasm --json --verify")
    assert (done.exit_code, done.stderr.count("\n")) == (0, 1)
    assert "the whole circuit has only 6" in done.stderr
    report, written = json.loads(done.stdout), qasm3.load("out.qasm")
    result = partition("in.qasm", 3, seed=2, capacity=[3, 2, 2])
    assert result.verify(written).simulated
    assert report["ebits"] == written.count_ops()["epr"] > 0
    assert (report["qubits"], report["two_qubit_gates"]) == (6, 15)
    assert (report["initial_layout"], report["final_layout"]) == (
        result.initial_layout,
        result.final_layout,
    )
    assert report["peak_comm_qubits"] == max(len(r) for r in written.qregs if "comm" in r.name)
    assert report["verified"] and report["simulated"] and report["seconds"] > 0


@pytest.mark.parametrize(
    ("options", "bound"),
    [
        ("--qpus 2", "1"),
        ("--qpus 2 --capacity 5", "1, so this is optimal for the circuit as written"),
        ("--qpus 2 --method exact", "1; 2 in the circuit's own layers, where this is optimal"),
    ],
)
def test_it_says_how_far_from_optimal_the_count_can_be(options, bound):
    assert f"Lower bound           {bound}\n" in command(f"in.qasm {options}").stdout


def test_it_rewrites_by_default_and_gives_both_gate_counts():
    qasm2.dump(families.uccsd(6), "in.qasm")
    ours, plain = (
        json.loads(command(f"in.qasm --qpus 2 -o out.qasm --json --verify {method}").stdout)
        for method in ("", "--method anneal")
    )
    assert (ours["method"], ours["rewrite"], ours["simulated"]) == ("resynth", "proved", True)
    assert (plain["rewrite"], plain["rewritten_two_qubit_gates"]) == (None, None)
    assert ours["rewritten_two_qubit_gates"] < ours["two_qubit_gates"] == plain["two_qubit_gates"]
    assert ours["ebits"] < plain["ebits"]
    line = f"Rewritten             to {ours['rewritten_two_qubit_gates']} CP gates, proved equal\n"
    assert line in command("in.qasm --qpus 2").stdout


@pytest.mark.parametrize(("name", "warnings"), [("t", 1), ("theta", 0)])
def test_a_renamed_parameter_gets_a_warning(name, warnings):
    circuit = QuantumCircuit(2)
    circuit.rxx(Parameter(name), 0, 1)
    with Path("in.qpy").open("wb") as file:
        qpy.dump(circuit, file)
    assert command("in.qpy --qpus 2 -o out.qasm").stderr.count("renamed, from in0_t") == warnings


def test_effort_reaches_the_method():
    qasm2.dump(families.cp_fraction(24, 0.5), "in.qasm")
    none, some = (
        json.loads(command(f"in.qasm --qpus 3 --json --effort {effort}").stdout)
        for effort in (0, 0.5)
    )
    assert some["ebits"] < none["ebits"] == min(none["details"]["starts"].values())


def test_without_output_it_only_reports():
    before, done = files(), command("in.qasm --qpus 2")
    assert ["E-bits", "2"] in [line.split() for line in done.stdout.splitlines()]
    assert "Verified" not in done.stdout
    assert files() == before


@pytest.mark.parametrize(
    ("name", "mark"), [("a.png", b"PNG"), ("a.SVG", b"<svg"), ("a.pdf", b"%PDF")]
)
def test_pictures(name, mark):
    assert command(f"in.qasm --qpus 2 --plot {name}").exit_code == 0
    assert mark in Path(name).read_bytes()[:400]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("gone.qasm --qpus 2 -o out.qasm", "Cannot read gone.qasm"),
        ("out.qasm --qpus 2", "out.qasm, line 1"),
        ("in.qasm --qpus 0 -o out.qasm", "from 1 to 64"),
        ("in.qasm --qpus 2 --capacity 2 -o out.qasm", "hold only 4"),
        ("in.qasm --qpus 2 --capacity lots", "--capacity"),
        ("in.qasm --qpus 2 --effort -1", "effort must be a number from 0"),
        ("in.qasm --qpus 2 --effort 2 --method fm", "a setting of resynth and anneal, not of fm"),
        ("in.qasm --qpus 2 --method magic", "Unknown method"),
        ("in.qasm --qpus 2 --method gone.yaml", "Cannot read gone.yaml"),
        ("in.qasm --qpus 6 --capacity 1 --method fgp_roee", "no QPU holds two"),
        ("in.qasm --qpus 2 -o ./in.qasm", "also the input"),
        ("in.qasm --qpus 2 -o a.png --plot a.png", "also the output"),
        ("in.qasm --qpus 2 -o -", "name a file"),
        ("in.qasm --qpus 2 -o new/", "it is a folder"),
        ("in.qasm --qpus 2 -o .", "it is a folder"),
        ("in.qasm --qpus 2 -o out.qasm --plot no/a.png", "no folder no"),
        ("in.qasm --qpus 2 -o out.qasm --plot a.doc", "must end in"),
    ],
)
def test_bad_input_exits_2_with_one_line_and_changes_nothing(line, cause):
    before, done = files(), command(line + " --json")
    assert (done.exit_code, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert cause in done.stderr
    assert files() == before


def test_a_disk_that_fills_on_the_second_file_changes_neither(monkeypatch):
    room = iter([True, False])

    def fsync(descriptor):
        if not next(room):
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fsync)
    before, done = files(), command("in.qasm --qpus 2 -o out.qasm --plot a.png")
    assert (done.exit_code, files()) == (2, before)
    assert "No space left" in done.stderr


def test_a_circuit_that_fails_verification_is_not_written(monkeypatch):
    ending = processes.ending
    monkeypatch.setattr(
        processes, "ending", lambda *on: (i for i in ending(*on) if i.name != "if_else")
    )
    before, done = files(), command("in.qasm --qpus 2 -o out.qasm --verify")
    assert (done.exit_code, files()) == (1, before)
    assert "lacks a Z correction" in done.stderr


def test_output_follows_a_link_and_keeps_the_files_mode():
    Path("out.qasm").chmod(0o600)
    Path("link.qasm").symlink_to("out.qasm")
    command("in.qasm --qpus 2 -o link.qasm")
    assert Path("link.qasm").is_symlink()
    assert (Path("out.qasm").read_text()[:10], Path("out.qasm").stat().st_mode & 0o777) == (
        "OPENQASM 3",
        0o600,
    )


def test_a_register_that_must_be_renamed_is_reported():
    Path("in.qasm").write_text("OPENQASM 2.0; qreg q[1]; creg output[1]; creg c[1];")
    done = command("in.qasm --qpus 1 -o out.qasm")
    assert (done.exit_code, done.stderr.count("Warning")) == (0, 1)
    assert "'output' is renamed" in done.stderr


def in_new_process(code, *arguments, **env):
    env = os.environ | {"PYTHONPATH": str(Path(__file__).parents[3])} | env
    return subprocess.run(
        [sys.executable, "-c", code, *arguments], env=env, capture_output=True, text=True
    )


def test_help_imports_nothing_heavy():
    code = (
        "import sys, ebitlab.commands.cli; print(*{'numpy', 'qiskit', 'hydra'} & set(sys.modules))"
    )
    assert in_new_process(code).stdout == "\n"


@pytest.mark.slow
def test_only_the_first_run_says_that_it_is_compiling(tmp_path):
    command = "partition in.qasm --qpus=2 --json --method=mtkahypar"  # it has the fewest kernels
    arguments = ("from ebitlab.commands.cli import app; app()", *command.split())
    runs = [in_new_process(*arguments, EBITLAB_CACHE_DIR=str(tmp_path / "cache")) for _ in range(2)]
    assert [run.stderr.count("Compiling what") for run in runs] == [1, 0]
    assert [json.loads(run.stdout)["ebits"] for run in runs] == [2, 2]


@pytest.mark.parametrize("network", ["--qpus 3 --network line", "--network lab.json"])
def test_the_written_circuit_keeps_to_the_network(network):
    Path("lab.json").write_text(
        json.dumps({"qpus": [{"data_qubits": 3}] * 3, "links": [[0, 1], [2, 1]]})
    )
    done = command(f"in.qasm {network} --comm-qubits 2 -o out.qasm --json --verify")
    report, text = json.loads(done.stdout), Path("out.qasm").read_text()
    assert (report["links"], report["comm_qubits"]) == ([[0, 1], [1, 2]], [2, 2, 2])
    pairs = re.findall(r"^epr qpu(\d)_comm\[[01]\], qpu(\d)_comm\[[01]\];", text, re.MULTILINE)
    assert len(pairs) == report["ebits"] > 0
    assert {abs(int(a) - int(b)) for a, b in pairs} == {1}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("", "Give --qpus"),
        ("--qpus 3 --network torus", "Unknown network 'torus': choose from"),
        ("--qpus 3 --comm-qubits 1", "the minimum is 2"),
        ("--qpus 3 --comm-qubits few", "--comm-qubits takes a number"),
        ("--network gone.yaml", "Cannot read gone.yaml"),
        ("--network lab.yaml", "hold only 4"),
        ("--network lab.yaml --capacity 9", "leave out the capacity"),
        ("--network lab.yaml --qpus 3", "has 2 QPUs, not 3"),
        ("--network lab.yaml -o lab.yaml", "it is also the network"),
    ],
)
def test_an_impossible_network_exits_2_and_changes_nothing(options, cause):
    Path("lab.yaml").write_text("qpus: [{data_qubits: 2}, {data_qubits: 2}]")
    before, done = files(), command(f"in.qasm {options}")
    assert (done.exit_code, done.stderr.count("\n"), files()) == (2, 1, before)
    assert cause in done.stderr


def test_verify_checks_the_text_that_is_written(monkeypatch):
    dumps, before = qasm3.dumps, files()
    for right, wrong in (("  z ", "  x "), ("cp(", "cp(-"), ("reset", "rest")):
        spoilt = lambda *a, old=right, new=wrong, **k: dumps(*a, **k).replace(old, new, 1)  # noqa: E731
        monkeypatch.setattr(qasm3, "dumps", spoilt)
        done = command("in.qasm --qpus 2 -o out.qasm --verify")
        assert (done.exit_code, done.stderr[:19], files()) == (1, "Verification failed", before)


@pytest.mark.parametrize(("options", "warnings"), [("", 1), ("--capacity 50", 0)])
def test_idle_qubits_that_inflate_the_default_capacity_are_reported(options, warnings):
    Path("in.qasm").write_text("OPENQASM 3; h $98; cx $98, $99; delay[1ns] $0; barrier;")
    done = command(f"in.qasm --qpus 2 --json {options}")
    assert json.loads(done.stdout)["ebits"] == 0
    assert done.stderr.count("Warning: 98 of the 100 qubits are idle") == warnings


@pytest.mark.parametrize(("options", "warnings"), [("", 1), ("--u-phase spec", 0)])
def test_the_phase_of_u_is_reported_unless_it_is_chosen(options, warnings):
    Path("in.qasm").write_text("OPENQASM 3; ctrl @ U(1, 2, 3) $0, $1;")
    done = command(f"in.qasm --qpus 2 {options}")
    assert (done.exit_code, done.stderr.count("Warning: in.qasm, line 1: ")) == (0, warnings)


@pytest.mark.parametrize(
    ("angle", "warnings"),
    [
        ("2 * (t - 1)", 0),
        ("sqrt(t - 1)", 1),
        ("arccos(9 * t)", 1),
        ("abs(t)", 1),
        ("sign(t)", 1),
        ("conj(t)", 0),
    ],
)
def test_an_angle_with_a_narrow_domain_verifies_but_is_beyond_qiskit(angle, warnings):
    Path("in.qasm").write_text(f"OPENQASM 3; input float t; ry({angle}) $0; cz $0, $1;")
    done = command("in.qasm --qpus 2 -o out.qasm --verify --json")
    assert json.loads(done.stdout)["simulated"]
    assert done.stderr.count("Qiskit cannot load") == warnings


def test_it_gives_the_physical_qubits_and_says_when_most_are_for_communication():
    qasm2.dump(families.qft(32), "in.qasm")
    done = command("in.qasm --qpus 4 -o out.qasm --json")
    sizes = [0] * 4
    for register in qasm3.load("out.qasm").qregs:
        sizes[int(register.name[3])] += len(register)
    assert json.loads(done.stdout)["physical_qubits"] == sizes
    assert f"so {max(sizes)} physical qubits. Give the QPUs' sizes with --qpu-qubits" in done.stderr
    limited = command("in.qasm --qpus 4 --comm-qubits 2 --method mlfm_r")
    assert ("Physical qubits       1" in limited.stdout, limited.stderr) == (True, "")


@pytest.mark.slow
def test_ctrl_c_stops_exact_and_its_solver():
    qasm2.dump(families.cp_fraction(14, 0.7), "in.qasm")
    Path("slow.yaml").write_text("_target_: partitioner.Exact\ntime_limit: 600")
    line = "-m ebitlab partition in.qasm --qpus 3 --method slow.yaml -o out.qasm"
    process = psutil.Popen([sys.executable, *line.split()], stderr=subprocess.PIPE)
    try:
        while not any(child.cpu_times().user > 3 for child in process.children()):
            assert process.poll() is None
            time.sleep(0.2)
        solvers = process.children()
        process.send_signal(signal.SIGINT)
        assert (process.wait(30), process.stderr.read()) == (130, b"")
        assert not any(solver.is_running() for solver in solvers)
        assert Path("out.qasm").read_text() == "precious"
    finally:
        with suppress(psutil.NoSuchProcess):
            process.kill()
