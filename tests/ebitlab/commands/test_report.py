import re
import shutil
from html import escape
from pathlib import Path

import pytest
from typer.testing import CliRunner

from ebitlab.analysis.report.blocks import Plot
from ebitlab.analysis.report.page import contents
from ebitlab.commands.cli import app
from ebitlab.store.files import as_frame, read_whole
from ebitlab.sweep.experiments import BUNDLED
from tests.rows import row, store_of

RUNS = Path(__file__).parents[3] / "runs"


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def command(line=""):
    return CliRunner().invoke(app, ["report", *line.split()])


def test_a_two_row_sweep_gives_a_self_contained_page_and_figures():
    store_of("runs/local", [row(ebits=123), row(method="mine", ebits=456)])
    assert command("--figures out/figures").exit_code == 0
    page = Path("report.html").read_text("utf-8")
    assert ">123<" in page and ">456<" in page and "ublished" not in page
    assert set(re.findall(r'(?:src|href)="(.{5})', page)) == {"data:"}
    assert Path("out/figures/problems.pdf").read_bytes().startswith(b"%PDF")
    assert Path("out/figures/methods_profile.png").read_bytes().startswith(b"\x89PNG")


def test_the_summary_and_its_figure_come_first_and_all_else_is_folded():
    store_of("runs/local", [row(ebits=123), row(method="mine", ebits=456)])
    assert "Drawing 1/3" in command().stderr
    top, rest = Path("report.html").read_text("utf-8").split("<main>")
    assert top.count("<img") == 1 and "mine needs 3.7 times as many" in top
    assert "<details open" not in rest and rest.index("<details") < rest.index("<table")


def test_names_and_messages_stay_text():
    name = '_<script>$\\oops{ 量子 "&$'
    failed = row(1, method=name, status="failed", ebits=None, seconds=None, message=f"{name}!")
    store_of("<b>", [row(circuit=name, method=name, hardware=name), failed])
    assert command("<b>").exit_code == 0
    page = Path("report.html").read_text("utf-8")
    assert "<script" not in page and "<b>" not in page
    assert escape(f"{name}!").replace("&quot;", "&#34;") in page


def test_a_store_of_version_1_and_one_without_a_count():
    shutil.copytree(RUNS / "samples" / "v1", "old")
    early = {"circuit_hash": None, "qubits": None, "qpus": None, "capacities": None}
    store_of("lost", [row(status="failed", ebits=None, **early)])
    store_of("skipped", [row(status="skipped", ebits=None, seconds=None)])
    for store in ("old", "lost", "skipped"):
        assert command(store).exit_code == 0
        assert "Timeouts, skips and failures" in Path("report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("", "There is no store at runs/local"),
        ("empty", "no rows"),
        ("store --reference", "not both"),
        ("store -o store/page.html", "no longer read the store"),
        ("store --figures store/figures", "no longer read the store"),
        ("store -o gone/page.html", "no folder gone"),
        ("store -o empty", "it is a folder"),
        ("store --figures /dev/null/figures", "Cannot make the folder"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(line, cause):
    store_of("store", [row()])
    Path("empty").mkdir()
    done = command(line)
    assert (done.exit_code, done.stderr.count("\n")) == (2, 1)
    assert cause in done.stderr
    assert not list(Path().rglob("*.html"))


@pytest.fixture(scope="module")
def reference():
    return as_frame(read_whole(RUNS / "reference"))


@pytest.mark.slow
def test_the_reference_report_has_a_figure_for_every_experiment(reference):
    summary, sections = contents(reference)
    plots = [b.name for section in sections for b in section.blocks if isinstance(b, Plot)]
    assert set(plots) > set(BUNDLED) and len(set(plots)) == len(plots)
    assert summary.findings[0].startswith("Over 180 instances, resynth needs the fewest")
    assert "part of its grid" not in " ".join(summary.findings)
    assert "part of its grid" in " ".join(contents(reference.query("seed < 1 and qpus == 2"))[0][1])
    assert not [method for method in summary.methods if "Your own" in method.what]


@pytest.mark.slow
@pytest.mark.parametrize("status", ["ok", "timeout"])
def test_experiments_that_were_stopped_after_one_cell_still_make_a_report(reference, status):
    first = reference[~reference.self_reported].groupby("experiment").head(1)
    if status != "ok":
        first = first.assign(status=status, ebits=None, seconds=None, outcomes=None, verified=False)
    _, found = contents(first)
    figures = [block.draw() for s in found for block in s.blocks if isinstance(block, Plot)]
    assert {section.name for section in found} > set(BUNDLED)
    assert bool(figures) == (status == "ok")
