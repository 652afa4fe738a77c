"""Hardware, goals and programs in the command, in sweeps and in tables."""

import json
from pathlib import Path

import pytest
from qiskit import qasm2, qasm3
from typer.testing import CliRunner

import ebitlab
from ebitlab import Hardware, InputError, Network, families
from ebitlab.analysis.comparison import compare
from ebitlab.commands.cli import app
from ebitlab.sweep.main import main
from tests.rows import read_rows
from tests.timed import slow_timing

SMALL = "circuit=qft circuit.qubits=8 qpus=3 method=mlfm_r"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    qasm2.dump(families.qft(8), "in.qasm")
    Path("lab.yaml").write_text("seconds: {pair: 100, measure: 5}\nerror: {pair: 0.1}\n")


def command(line):
    return CliRunner().invoke(app, ["partition", "in.qasm", "--qpus", "3", *line.split()])


def test_the_report_has_the_figures_of_the_file_that_was_written():
    done = command("--hardware lab.yaml --minimise time -o out.qasm --verify --json --plot t.svg")
    report, written = json.loads(done.stdout), qasm3.load("out.qasm")
    duration, *_ = slow_timing(written, Hardware.from_file("lab.yaml"), Network([3] * 3))
    assert report["duration_seconds"] == duration >= report["timing"]["lower_bound_seconds"]
    assert report["fidelity"] == pytest.approx(0.9 ** written.count_ops()["epr"])
    assert report["timing"]["undistributed"]["fidelity"] == 1
    assert report["verified"] and "Making a pair" in Path("t.svg").read_text()
    assert "duration_seconds" not in json.loads(command("--json").stdout)


def test_the_words_and_the_other_view():
    done = command("--hardware trapped_ions --plot t.svg --view placement")
    assert all(word in done.stdout for word in ("Duration", "idling", "Undistributed"))
    assert "Copy of a qubit" in Path("t.svg").read_text()


def test_programs_are_verified_as_text(monkeypatch):
    dumps = qasm3.dumps
    monkeypatch.setattr(qasm3, "dumps", lambda *a, **k: dumps(*a, **k).replace("cp(", "cp(1 + "))
    done = command("--programs out --verify")
    assert done.exit_code == 1 and not Path("out").exists()


def test_programs_are_the_librarys_and_leftovers_are_named():
    assert command("--programs out/ -o out/all.qasm").exit_code == 0
    written = {path.name: path.read_text() for path in Path("out").iterdir()}
    result = ebitlab.partition("in.qasm", 3)
    assert written == result.to_programs() | {"all.qasm": result.to_qasm()}
    done = command("--programs out --qpus 2")
    assert "out still has qpu2.qasm from another run" in done.stderr


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--minimise time", "give the hardware too"),
        ("--hardware lab.yaml --minimise cost", "choose from ebits, time, error"),
        ("--hardware ions", "trapped_ions"),
        ("--hardware in.qasm", "in.qasm, line 1"),
        ("--hardware lab.yaml -o lab.yaml", "it is also the hardware"),
        ("--plot t.png --view timeline", "needs --hardware"),
        ("--plot t.png --view side", "Unknown view"),
        ("--view placement", "a setting of --plot"),
        ("--programs in.qasm", "it is not a folder"),
        ("--programs no/such", "there is no folder no"),
        ("--programs . -o qpu1.qasm", "it is also the output"),
        ("--programs out -o out/qpu0.qasm", "it is also the output"),
        ("--programs out -o out", "it is also the output"),
    ],
)
def test_a_bad_request_writes_nothing(options, cause):
    done = command(options)
    assert (done.exit_code, done.stdout) == (2, "") and cause in done.stderr
    assert sorted(path.name for path in Path().iterdir()) == ["in.qasm", "lab.yaml"]


@pytest.mark.usefixtures("in_process")
def test_a_sweep_stores_the_librarys_figures_and_keeps_its_cells_apart(capsys):
    assert main(f"-m {SMALL} hardware=lab.yaml,superconducting minimise=ebits,time".split()) == 0
    rows = read_rows()
    assert rows.cell_id.nunique() == 4 and "fidelity" in capsys.readouterr().out
    for row in rows.itertuples():
        settings = {"hardware": json.loads(row.qpu_figures), "minimise": row.minimise}
        assert settings["hardware"].pop("links") == []
        result = ebitlab.partition(families.qft(8), 3, "mlfm_r", **settings)
        assert (row.duration_seconds, row.fidelity) == (result.duration_seconds, result.fidelity)
        assert json.loads(row.timing)["loss"] == result.timing().loss
    table = ebitlab.table(rows, "duration_seconds").to_pandas()
    assert list(table.circuit) == ["qft hardware=lab", "qft hardware=superconducting"]
    assert all(table["mlfm_r minimise=time"] < table["mlfm_r"])
    assert f"[{rows.fidelity[:2].max():.4g}]" in repr(ebitlab.table(rows[:2], "fidelity"))
    one = repr(ebitlab.table(rows[1:2], "fidelity"))
    assert "mlfm_r minimise=time" in one and "hardware lab (" in one
    listed = CliRunner().invoke(app, ["results", "--where", "hardware=lab", "--format", "csv"])
    assert len(listed.stdout.splitlines()) == 3
    assert [group.pairs for group in compare(rows, rows, 0, None).groups] == [2, 2]


@pytest.mark.usefixtures("in_process")
def test_an_edited_file_is_another_cell_and_another_line():
    for pair in (1, 2, 2):
        Path("lab.yaml").write_text(f"seconds: {{pair: {pair}}}")
        assert main(f"{SMALL} hardware=lab.yaml".split()) == 0
    first, second = ebitlab.table(read_rows(), "duration_seconds").to_pandas().mlfm_r.sort_values()
    assert (len(read_rows()), second) == (2, 2 * first)


@pytest.mark.usefixtures("in_process")
def test_benchmark_takes_hardware_and_refuses_a_bad_one_before_it_runs():
    circuit, hardware = families.qft(6), Hardware(error={"pair": 0.5})
    settings = {"hardware": hardware, "minimise": "error", "progress": False}
    (row,) = ebitlab.benchmark(circuit, "naive", 2, **settings).itertuples()
    assert (row.qpu_hardware, row.fidelity) == ("given", pytest.approx(0.5**row.ebits))
    with pytest.raises(InputError, match="Unknown hardware"):
        ebitlab.benchmark(circuit, hardware="ions")
