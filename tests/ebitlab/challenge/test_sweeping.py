import json
import time
from pathlib import Path

import pytest

import ebitlab
from ebitlab.sweep.main import main
from tests.samples import write_manual_example
from tests.terminal import command


def swept(line):
    rows = []
    return main(["experiment=challenge", *line.split()], rows=rows), rows


def test_a_method_enters_with_one_sweep_and_resumes(in_process, capsys):
    code, rows = swept("method=mlfm_r quick=true")
    assert code == 0 and [row["verdict"] for row in rows] == ["proved"] * 10
    assert {row["checked_by"] for row in rows} == {"algebra"}
    assert {json.loads(row["details"])["time_limit"] for row in rows} == {60}
    assert "mlfm_r (yours) scores" in capsys.readouterr().out
    assert swept("method=mlfm_r circuit.name=glob(sized-qft-1*),quick")[0] == 2
    assert swept("method=mlfm_r circuit.name=glob(sized-qft-1*)")[0] == 0
    assert "Reused 1 row" in capsys.readouterr().out


def test_a_compiler_is_judged_like_a_file_and_reported_beside_other_rows(in_process):
    write_manual_example(Path(), "textbook")
    line = "--config-dir mine method=textbook circuit.name=ideal-qft-14,sized-qft-15,chips-qaoa-20"
    code, rows = swept(line)
    assert (code, [row["status"] for row in rows]) == (1, ["ok", "skipped", "wrong"])
    assert rows[0]["ebits"] == 96
    assert main(["circuit=qft", "circuit.qubits=4", "method=naive"]) == 0
    assert command("report").exit_code == 0
    page = Path("report.html").read_text("utf-8")
    assert "Your rows" in page and "textbook (yours) scores" in page
    assert "It needs every link" in page


def test_the_family_alone_is_a_problem_too(in_process):
    assert main(["circuit=challenge", "circuit.name=sized-qft-15", "method=naive"]) == 0
    (row,) = ebitlab.read_results("runs/local").itertuples()
    assert (row.circuit, list(row.qpu_qubits), row.verdict) == ("sized-qft-15", [9] * 3, "proved")


@pytest.mark.parametrize(
    "override",
    [
        *("qpus=2", "capacity=14", "comm_qubits=2", "qpu_qubits=20", "network=line"),
        *("spelling=cx_3", "lowering=paper", "drop_idle=true", "hardware=trapped_ions"),
        "+circuit.qubits=3",
    ],
)
def test_a_sweep_cannot_change_a_problem(in_process, capsys, override):
    assert swept(f"method=naive circuit.name=ideal-qft-14 {override}") == (2, [])
    assert (
        f"frozen, so leave out {override.partition('=')[0].lstrip('+')}" in capsys.readouterr().err
    )


def test_an_unknown_problem_is_named(in_process, capsys):
    assert swept("circuit.name=qft") == (2, [])
    assert "no problem 'qft'" in capsys.readouterr().err


class Slow:
    def compile(self, circuit, network, seed):
        time.sleep(60)


@pytest.mark.slow
def test_a_method_that_runs_out_of_time_gets_a_row():
    line = f"method=naive method._target_={__name__}.Slow circuit.name=ideal-qft-14 timeout=1"
    code, (row,) = swept(line)
    assert (code, row["status"], json.loads(row["details"])) == (1, "timeout", {"time_limit": 1})
