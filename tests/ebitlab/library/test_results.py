import json
import re
import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

from ebitlab import InputError, Reproduction, plot, read_results, table
from ebitlab.analysis.export import Best
from ebitlab.analysis.latex import to_latex
from ebitlab.commands.cli import app
from tests.rows import frame_of, row, store_of

RUNS = Path(__file__).parents[3] / "runs"
LATER = "beef" * 4


def seeds(*ebits, **columns):
    return [row(seed, ebits=count, **columns) for seed, count in enumerate(ebits)]


def lines(rows, **options):
    text = table(frame_of(rows), **options).to_markdown()
    return [line[2:-2].split(" | ") for line in text.splitlines() if line.startswith("| ")][2:]


def test_the_mean_the_deviation_and_the_best():
    rows = seeds(10, 20, 30) + seeds(19, 20, 21, method="fm") + seeds(5, 50, 20, method="mine")
    assert lines(rows) == [["qv", "32", "4", "**20.0 ± 10.0**", "**20.0 ± 1.0**", "25.0 ± 22.9"]]
    numbers = table(frame_of(rows)).to_pandas().iloc[0]
    assert (numbers.anneal, numbers.anneal_std, numbers["mine"]) == (20, 10, 25)
    assert "[20.0 ± 1.0]" in str(table(frame_of(rows)))


def test_only_like_is_ranked_against_like():
    rows = seeds(10, 20) + seeds(11, 21, method="b") + seeds(1, method="c")
    rows += [row(0, method="d", ebits=1), row(1, method="d", ebits=None, status="timeout")]
    assert lines(rows)[0][3:] == ["**15.0 ± 7.1**", "16.0 ± 7.1", "1‡", "timeout"]


def test_an_impossible_request_has_a_line_of_its_own():
    unbuilt = dict.fromkeys(("circuit_hash", "qubits", "capacities", "ebits"))
    rows = [row(ebits=10), row(status="failed", **unbuilt)]
    assert lines(rows) == [["qv", "32", "4", "10"], ["qv", "", "4", "failed"]]


def test_only_a_bundled_methods_settings_are_known_to_leave_the_count_alone():
    def variants(target):
        settings = ({"_target_": target, "workers": n} for n in (1, 2))
        return [row(method_params=json.dumps(one)) for one in settings]

    assert len(lines(variants("partitioner.Anneal"))[0]) == 4
    assert len(lines(variants("partitioner.Anneal"), value="seconds")[0]) == 5
    assert len(lines(variants("mine.Mine"))[0]) == 5


def test_two_paths_to_one_file_are_one_problem():
    rows = [row(method=m, circuit_params=json.dumps({"path": f"{m}/qv.qasm"})) for m in "ab"]
    assert lines(rows) == [["qv", "32", "4", "**100**", "**100**"]]


def test_the_latest_code_is_shown_and_earlier_code_is_marked():
    rows = seeds(10, 20) + seeds(7, qpus=2, capacities=[17] * 2) + seeds(60, code_version=LATER)
    assert [line[2:] for line in lines(rows)] == [["2", "7†"], ["4", "60"]]
    assert "latest code is shown: 2 rows of earlier code left out" in str(table(frame_of(rows)))
    assert lines(rows, all_versions=True)[1][3:] == ["60‡", "15.0 ± 7.1"]


def test_earlier_code_is_marked_though_the_edit_changed_the_settings():
    def ran(before, after):
        rows = [row(method_params=json.dumps(before), ebits=5)]
        rows += [row(method_params=json.dumps(after), ebits=25, code_version=LATER)]
        return sorted(lines(rows)[0][3:])

    for before, after in (({}, {"k": 3}), ({"k": 1}, {"k": 3}), ({}, {"cost": "a.f()"})):
        assert ran(before, after) == ["**5†**", "25"]
    assert ran({"cost": "a.f()"}, {"cost": "a.g()"}) == ["**5**", "25"], "both are current"


@pytest.mark.parametrize(
    ("column", "key"),
    [("method", "code"), *(("circuit", key) for key in ("network", "capacity", "lowering"))],
)
def test_a_users_setting_may_have_any_name(column, key):
    rows = [row(**{f"{column}_params": json.dumps({key: x})}, ebits=ord(x)) for x in "ab"]
    shown = str(table(frame_of(rows), all_versions=True))
    assert all(text in shown for text in (f"{column}.{key}=a", f"{column}.{key}=b", "97", "98"))


def test_a_method_may_have_the_name_of_a_column():
    rows = [row(method=name, ebits=i) for i, name in enumerate(("a", "a_std", "qubits"))]
    numbers = table(frame_of(rows)).to_pandas().iloc[0]
    assert list(numbers[["qubits", "a", "method.a_std", "method.qubits"]]) == [32, 0, 1, 2]


def test_rows_from_before_and_after_the_move_are_one_problem():
    rows = [
        row(method=method, circuit_params=json.dumps({"_target_": f"{package}.families.qv"}))
        for method, package in (("a", "harness"), ("b", "ebitlab"))
    ]
    assert lines(rows) == [["qv", "32", "4", "**100**", "**100**"]]


def test_names_stay_text():
    name = "<b>$x$|**"
    shown = table(frame_of([row(circuit=name, method=name)]))
    assert shown._repr_html_().count("&lt;b&gt;$x$|**") == 2
    assert shown.to_markdown().count(r"&lt;b&gt;\$x\$\|\*\*") == 2


def test_the_command_gives_the_same_table_and_the_physical_qubits():
    rows = seeds(10, 20, comm_qubits_used=[1, 22, 0, 3]) + seeds(30, 40, method="fm")
    store_of("s", rows)

    def command(options):
        return CliRunner().invoke(app, ["results", "s", "--by-method", *options.split()])

    assert command("--format markdown").stdout == table(frame_of(rows)).to_markdown()
    assert "31 physical qubits" in command("").stderr
    numbers = command("--value physical_qubits --format csv").stdout
    assert numbers.splitlines()[1].startswith('"qv",32,4,31.0,0.0,')
    assert [command(bad).exit_code for bad in ("--value luck", "--summary")] == [2, 2]


@pytest.mark.parametrize("version", ["v1", "v2"])
@pytest.mark.parametrize("read", [read_results, pd.read_parquet])
def test_the_stores_of_both_formats_give_a_table_and_a_figure(version, read):
    rows = read(RUNS / "samples" / version)
    twice = pd.concat([rows, rows])
    assert str(table(twice)) == str(table(read_results(RUNS / "samples" / version)))
    assert all(method in str(table(rows)) for method in rows.method)
    assert any(axes.lines for axes in plot(twice).axes)


@pytest.mark.parametrize("show", [table, plot])
def test_other_things_than_rows_are_refused(show):
    rows = frame_of([row()])
    for bad, cause in (
        ("s", "not str"),
        (rows[:0], "no rows"),
        (rows.astype(str), "CSV"),
        (rows[["ebits"]], "lack the col"),
    ):
        with pytest.raises(InputError, match=cause):
            show(bad)


def test_a_long_name_is_wrapped_between_its_words():
    name = "cp_fraction depth=20 fraction=0.5 network=line comm_qubits=2 lowering=native"
    pieces = to_latex(["circuit", "a"], [[name, 1]]).split(r"\allowbreak{}")
    assert len(pieces) > 2
    assert {piece[-1] for piece in pieces[:-1]} <= set(" =_")


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_tex_finds_that_every_table_fits_the_page():
    reference = read_results(RUNS / "reference")
    names = ("qasmbench", "cp_large", "move_cap", "topology")
    parts = [table(reference[reference.experiment == name]).to_latex() for name in names]
    for text in ("W" * 90, "my_long_name/" * 9, "[x] \\input{y} 5% & $z$^^5c--#~ é λΩ"):
        parts.append(to_latex(["circuit", text, "b"], [[text, Best("1.0 ± 0.5"), text]] * 70))
    body = "\n\n".join(parts)
    Path("t.tex").write_text(rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}")
    log = subprocess.check_output(["pdflatex", "-halt-on-error", "t.tex"], errors="replace")
    assert not re.findall("Overfull.*", log)
    assert "Output written" in log


def test_a_reproduction_says_what_it_has():
    rows = read_results(RUNS / "reference").query("experiment == 'qft' and method == 'mlfm_r'")
    paper = Reproduction(rows)
    assert {"reproduced", "not tested"} <= {*paper.verdicts().verdict}
    with pytest.raises(InputError, match="choose from agreement, qft"):
        paper.plot("qv")
    with pytest.raises(InputError, match="No two methods"):
        paper.standings()
    with pytest.raises(InputError, match="bundled experiment"):
        Reproduction(frame_of([row()]))
