import csv
import io
from pathlib import Path

import pytest

from tests.rows import read_rows, row, store_of
from tests.terminal import command

NEW_CODE = "beef" * 4


@pytest.fixture(autouse=True)
def store(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = [row(0, ebits=10), row(1, ebits=20), row(0, ebits=60, code_version=NEW_CODE)]
    rows += [row(0, method="fm", ebits=7), row(1, method="fm", status="timeout", ebits=None)]
    store_of("runs/local", rows)


def exported(options):
    done = command(f"results --format csv {options}")
    assert done.exit_code == 0
    return list(csv.reader(io.StringIO(done.stdout)))[1:]


@pytest.mark.parametrize(
    ("where", "ebits"),
    [
        ("", ["10", "20", "60", "7", ""]),
        ("--where method=fm", ["7", ""]),
        ("--where ebits=7,60", ["60", "7"]),
        ("--where seed=1 --where status=ok", ["20"]),
        ("--where code_version=bee", ["60"]),
        ("--where self_reported=true", []),
        ("--where seconds=1 --where method=fm", ["7", ""]),
    ],
)
def test_filters(where, ebits):
    assert exported(f"--columns ebits {where}") == [[value] for value in ebits]


def test_versions_are_averaged_only_on_request_and_unfinished_lines_never():
    columns = "--columns method,cells,ebits"
    assert exported(f"--summary {columns}") == [["anneal", "1", "60.0"], ["fm", "2", ""]]
    assert "latest code is shown: 2 rows of earlier code" in command("results --summary").stdout
    assert exported(f"--summary --all-versions {columns}") == [
        ["anneal code=beefbeef", "1", "60.0"],
        ["anneal code=c0dec0de", "2", "15.0"],
        ["fm", "2", ""],
    ]
    assert exported(f"--mix-versions {columns}")[0] == ["anneal", "3", "30.0"]


def test_a_cell_that_was_also_verified_is_one_sample():
    store_of("twice", [row(0, ebits=10), row(0, ebits=10, cell_id="0" * 32), row(1, ebits=20)])
    assert exported("twice --summary --columns cells,ebits") == [["2", "15.0"]]


def test_an_edited_file_is_not_averaged_with_its_earlier_self():
    file = {"circuit": "mine", "circuit_params": '{"path": "mine.qasm"}'}
    store_of("edits", [row(seed, **file, circuit_hash=c * 16) for c in "ab" for seed in (0, 1)])
    assert exported("edits --summary --columns circuit,cells") == [
        ["mine content=aaaaaaaa", "2"],
        ["mine content=bbbbbbbb", "2"],
    ]


@pytest.mark.parametrize("options", ["", "--summary", "--summary --where method=none"])
def test_the_table_and_each_kind_of_file(options):
    assert "peak_comm_qubits" in command(f"results {options}").stdout
    for name, start in (
        ("a.csv", '\ufeff"c'),
        ("a.md", "| circuit |"),
        ("a.tex", ("{\\", r"\begin{tab")),
    ):
        done = command(f"results {options} -o {name}")
        assert (done.exit_code, f"Wrote {name}" in done.stderr) == (0, True)
        assert Path(name).read_text("utf-8").startswith(start)


def test_a_damaged_file_is_named_beside_the_other_rows():
    Path("runs/local/bad.parquet").write_text("no")
    done = command("results")
    assert (done.exit_code, done.stdout.count("anneal")) == (1, 3)
    for line, code in (("results", 1), ("compact", 1), ("merge runs/local --into all", 2)):
        done = command(line)
        assert (done.exit_code, "bad.parquet is damaged" in done.stderr) == (code, True)


def test_merging_gives_each_cell_once_and_leaves_the_sources():
    store_of("other", [row(1, method="fm", ebits=8), row(0, status="failed"), row(5, ebits=5)])
    for _ in range(2):
        assert command("merge other runs/local --into all").exit_code == 0
        assert sorted(read_rows("all").ebits) == [5, 7, 8, 10, 20, 60]
    assert (len(read_rows("other")), len(read_rows())) == (3, 5)
    assert command("merge all --into all").exit_code == 0
    assert len(read_rows("all")) == 6


def test_compacting_keeps_every_value():
    before = read_rows()
    assert command("compact").exit_code == 0
    assert len(list(Path("runs/local").glob("*.parquet"))) == 1
    assert read_rows().equals(before)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("results gone", "no store at gone"),
        ("results --where colour=red", "no column 'colour'"),
        ("results --where method", "column=value"),
        ("results --columns ebits,x", "no column 'x'"),
        ("results --format doc", "Unknown format"),
        ("results -o a.doc", "Give --format"),
        ("results -o no/a.csv", "Cannot write no/a.csv"),
        ("results -o runs/local/a.csv", "no longer read the store"),
        ("compact runs", "has another inside"),
        ("merge runs/local --into runs", "has another inside"),
        ("compact gone", "no folder gone"),
        ("merge gone --into all", "no store at gone"),
    ],
)
def test_bad_input_exits_2_with_one_line(line, cause):
    done = command(line)
    assert (done.exit_code, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert cause in done.stderr
    assert [path.name for path in Path().iterdir()] == ["runs"]
