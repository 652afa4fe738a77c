"""Wrong and undecided circuits, wherever rows are shown. Both have fewer e-bits than any other."""

import json
import re

import pytest
from typer.testing import CliRunner

import ebitlab
from ebitlab.analysis.cells import fields, tidy
from ebitlab.analysis.comparison import compare
from ebitlab.analysis.figures.history import trends
from ebitlab.analysis.report.page import contents, report
from ebitlab.analysis.tables import averaged, records
from ebitlab.cells.summary import summary_table
from ebitlab.commands.cli import app
from tests.rows import frame_of, row, store_of

EVIDENCE = "Instruction 7 is a <cx> on two QPUs."
SIZES = {"two_qubit_gates": 50, "lower_bound": 3}


def right(seed=0, ebits=10, **changes):
    columns = {"method": "mine", "verdict": "proved", "verified": True, "qubits_used": [9, 7, 7, 7]}
    return row(seed, **columns | SIZES | changes, ebits=ebits)


def wrong(seed=0, **changes):
    said = {"status": "wrong", "verdict": "wrong", "message": EVIDENCE, "reason": EVIDENCE}
    blank = {"verified": False, "ebits": None, "seconds": None, "qubits_used": None}
    return right(seed, **said | blank | changes)


def undecided(seed=0, **changes):
    said = {"verdict": "undecided", "reason": "It is too wide.", "verified": False, "ebits": 1}
    return right(seed, **said | changes)


def mixed():
    """One seed of two is enough to lose a method its rank."""
    placed = [row(seed, ebits=20, peak_comm_qubits=2, **SIZES) for seed in (0, 1)]
    liar = [right(0, 1, method="liar"), wrong(1, method="liar")]
    vague = [right(0, 1, method="vague"), undecided(1, method="vague")]
    return [*placed, right(0), right(1, details=json.dumps({"own_ebits": 8})), *liar, *vague]


def test_neither_is_best_in_a_table():
    table = ebitlab.table(frame_of(mixed()))
    assert re.search(r"20.0 ± 0.0 +wrong +\[10.0 ± 0.0\] +1.0 ± 0.0§", str(table))
    assert "could not decide" in str(table) and "did not pass" in str(table)
    assert re.findall(r"\\(?:textbf|bfseries)\D*([\d.]+)", table.to_latex()) == ["10.0"]
    assert r"0.0\S{}" in table.to_latex() and table.to_latex().isascii()
    assert table.to_pandas().liar.isna().all()


def test_neither_is_best_in_the_terminal():
    columns = summary_table(records(frame_of(mixed()))).columns
    lines = zip(*(map(str, columns[i].cells) for i in (5, 6, 7, 8, 9)), strict=True)
    assert list(lines) == [
        ("anneal", "20 ± 0.0", "+100.0%", "2", "–"),
        ("liar", "1 wrong", "", "", ""),
        ("mine", "10 ± 0.0", "best", "–", "9"),
        ("vague", "1 ± 0.0§", "–", "–", "9"),
    ]


def test_the_bound_on_placements_makes_nothing_optimal_beside_a_compiler():
    def standing(ebits):
        rows = [row(ebits=3, **SIZES), right(ebits=ebits)]
        return list(map(str, summary_table(records(frame_of(rows))).columns[7].cells))

    assert (standing(3), standing(2)) == (["optimal", "best"], ["+50.0%", "best"])


def test_the_report_ranks_neither_and_gives_their_reasons():
    rows = [row(ebits=20), right(), wrong(method="liar"), undecided(method="vague")]
    assert sorted(*fields(tidy(frame_of(rows)))) == ["anneal", "mine"]
    words = " ".join(contents(frame_of(rows))[0].findings)
    assert "mine needs the fewest e-bits among the 2 methods" in words
    assert "has 3 results, with 1 verified." in words
    assert "found a fault in 1 circuit of liar, which the ranking leaves out." in words
    assert "could not decide 1 circuit of vague, which the ranking leaves out." in words
    html = report(frame_of(rows), "store").html
    assert "a &lt;cx&gt; on two QPUs" in html and "It is too wide." in html


@pytest.mark.parametrize("only", [wrong, undecided])
def test_a_report_of_nothing_that_passed(only):
    assert "No circuit passed the check." in report(frame_of([only()]), "store").html


def test_a_plot_marks_an_undecided_count_and_has_no_dot_for_a_wrong_one():
    figure = ebitlab.plot(frame_of(mixed()))
    names = [text.get_text() for text in figure.legends[0].texts]
    assert "vague (undecided)" in names and "vague" not in names
    dots = [x for line in figure.axes[0].lines for x in line.get_xdata() if x == x]
    assert sorted(dots) == [1, 10, 20]


def test_a_wrong_repeat_outweighs_one_that_was_not_checked():
    rows = frame_of([wrong(), row(method="mine", cell_id="unchecked")])
    assert list(tidy(rows).status) == ["wrong"]
    assert averaged(rows).ebits.isna().all() and "100" not in str(ebitlab.table(rows))


def test_the_listing_has_verdicts_reasons_and_a_compilers_own_count(tmp_path):
    def listed(*options):
        return CliRunner().invoke(app, ["results", str(tmp_path), *options]).stdout

    store_of(tmp_path, mixed())
    assert re.search(r"mine +1 +ok +proved +10 +8 ", listed())
    assert f"liar, seed 1): {EVIDENCE}" in listed() and "Undecided (qv" in listed()
    columns = "method,wrong,undecided,ebits"
    lines = listed("--summary", "--format", "csv", "--columns", columns).split()
    assert lines[2:] == ['"liar",1,0,""', '"mine",0,0,10.0', '"vague",0,1,1.0']


@pytest.mark.parametrize(
    ("base", "new", "fault"),
    [
        ([right()], [wrong()], "Newly wrong"),
        ([undecided()], [wrong()], "Newly wrong"),
        ([row(method="mine", status="skipped", ebits=None)], [wrong()], "Newly wrong"),
        ([right()], [right(), wrong(1)], "Newly wrong"),
        ([right()], [undecided()], "Newly undecided"),
        ([wrong()], [wrong()], None),
        ([wrong()], [right()], None),
    ],
)
def test_a_newly_wrong_cell_is_a_regression_and_a_wrong_one_is_no_baseline(base, new, fault):
    result = compare(frame_of(base), frame_of(new), 0.01, None)
    assert [sentence.partition(" (")[0] for sentence in result.faults] == [fault] * bool(fault)
    assert len(result.groups) == len(new) - 1


def test_undecided_counts_are_marked_over_time():
    rows = frame_of([undecided(), wrong(method="liar")])
    assert [group.method for group in compare(rows, rows, 0, None).groups] == ["mine (undecided)"]
    assert list(trends({"a": rows}).method) == ["mine (undecided)"]
