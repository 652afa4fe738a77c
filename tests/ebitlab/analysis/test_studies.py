"""Studies of machines: conditions, curves, the loss, and judging by what was minimised."""

import io
import json
import math
from itertools import product

import pandas as pd
import pytest
from typer.testing import CliRunner

from ebitlab import InputError, plot, table
from ebitlab.analysis.cells import tidy
from ebitlab.analysis.comparison import compare
from ebitlab.analysis.conditions import conditions
from ebitlab.analysis.curves import along
from ebitlab.analysis.figures.history import trends
from ebitlab.analysis.figures.narrow import stack
from ebitlab.analysis.labels import OPTIONAL
from ebitlab.analysis.paper.experiments import split
from ebitlab.analysis.report.blocks import Plot
from ebitlab.analysis.report.page import contents
from ebitlab.analysis.report.tables import columns_of, layouts
from ebitlab.commands.cli import app
from tests.rows import frame_of, row, store_of

NEW = [
    ({"qpu_qubits": [11] * 4, "capacities": [10] * 4}, "qpu_qubits=11", "11 qubits a QPU in all"),
    ({"gates_per_copy": 3}, "gates_per_copy=3", "up to 3 gates a copy"),
    ({"channels": [2] * 6}, "channels=2", "2 channels a link"),
]


def timed(seed=0, limit=None, error=0.06, duration=1.0, loss=2.0, **changes):
    figures = {"seconds": {"pair": 0.0055}, "error": {"pair": error}, "links": []}
    columns = {
        "qpu_hardware": "ions",
        "qpu_figures": json.dumps(figures),
        "comm_qubits": limit and [limit] * 4,
        "minimise": "time",
        "duration_seconds": duration,
        "fidelity": math.exp(-loss),
        "timing": json.dumps({"loss": {"pairs": loss / 2, "idling": loss / 2}}),
    } | changes
    return row(seed, cell_id=f"{abs(hash(repr((seed, columns)))):032x}", **columns)


def means(rows, x, value="ebits", most_panels=12):
    curves = along(tidy(frame_of(rows)), x, most_panels)
    points = curves.points(value).dropna(subset="place").itertuples()
    return {(p.panel, p.line, curves.values[int(p.place)]): p.mean for p in points}


@pytest.mark.parametrize(("setting", "label", "words"), NEW)
def test_a_new_setting_is_another_problem_and_is_not_the_papers(setting, label, words):
    paper = {"experiment": "qv", "lowering": "paper"}
    rows = frame_of([row(ebits=10, **paper), row(ebits=30, **paper, **setting)])
    numbers = table(rows).to_pandas().set_index("circuit").anneal
    assert len(numbers) == 2 and numbers[f"qv {label}"] == 30
    assert words in conditions(rows[1:]) and words not in conditions(rows)
    assert list(split(rows)[1].ebits) == [30]
    assert compare(rows[:1], rows[1:], 0, None).faults[0].startswith("Missing")
    assert [group.circuit for group in compare(rows, rows, 0, None).groups] == ["qv", f"qv {label}"]


def test_frames_without_the_new_columns_give_the_same():
    rows = frame_of([timed(limit=2), timed(limit=4)])
    older = rows.drop(columns=[*OPTIONAL, "most_gates_per_copy"])
    assert str(table(older, "loss")) == str(table(rows, "loss"))
    assert compare(older, rows, 0, None).groups[0].pairs == 2


def test_a_limit_that_only_one_circuit_has_is_in_its_name():
    rows = frame_of([row(comm_qubits=[2] * 4), row(circuit="qft")])
    assert list(table(rows).to_pandas().circuit) == ["qft", "qv comm_qubits=2"]
    assert "communication" not in conditions(rows)


def test_every_form_states_what_is_shared_and_nothing_else():
    shown = table(frame_of([timed(limit=4, error=error) for error in (0.01, 0.1)]))
    for text in (str(shown), shown.to_markdown(), shown.to_latex(), shown._repr_html_()):
        assert (
            "up to 4 communication qubits a QPU; hardware ions (pair 5.5 ms); minimising d" in text
        )


def test_a_hardwares_name_stays_text():
    rows = frame_of([timed(qpu_hardware=r"<b>$\oops{$")])
    assert "<b>$" not in table(rows)._repr_html_() and r"\oops" not in table(rows).to_latex()
    plot(rows, x="hardware").draw_without_rendering()  # as mathematics, it would not parse


@pytest.mark.parametrize("view", ["--summary", "--by-method"])
def test_csv_has_the_conditions_as_columns_and_they_choose_rows(tmp_path, view):
    store_of(tmp_path, [timed(limit=n, error=e) for n, e in product((2, 4, None), (0.001, 0.1))])
    where = "--where comm_qubits=4,null --where hardware.error.pair=1e-3"
    done = CliRunner().invoke(app, f"results {tmp_path} {view} {where} --format csv".split())
    lines = pd.read_csv(io.StringIO(done.stdout)).fillna(0)
    found = lines[["comm_qubits", "hardware.error.pair", "hardware", "minimise"]]
    assert found.to_numpy().tolist() == [[4, 0.001, "ions", "time"], [0, 0.001, "ions", "time"]]


def test_the_loss_ranks_circuits_whose_fidelities_round_to_0():
    rows = frame_of([timed(loss=900, method="a"), timed(loss=800, method="b")])
    assert not rows.fidelity.any()
    assert "| 900 | **800** |" in table(rows, "loss").to_markdown()


def test_a_curve_averages_over_seeds_alone_and_has_a_gap_where_one_failed():
    grid = product((0, 1), (2, 8), (0.01, 0.1))
    rows = [timed(seed, n, error, duration=(1 + seed) * error / n) for seed, n, error in grid]
    rows[0] |= {"status": "timeout", "duration_seconds": None}
    panel = "qv, 32 qubits, anneal"
    assert means(rows, "hardware.error.pair", "duration_seconds") == pytest.approx(
        {
            (panel, "comm_qubits=2", 0.01): math.nan,
            (panel, "comm_qubits=2", 0.1): 0.075,
            (panel, "comm_qubits=8", 0.01): 0.001875,
            (panel, "comm_qubits=8", 0.1): 0.01875,
        },
        nan_ok=True,
    )


def test_a_capacity_that_is_the_default_by_chance_does_not_break_a_line():
    rows = [row(qpus=n, capacities=[9] * n, ebits=n) for n in (4, 5, 6)]
    assert means(rows, "qpus") == {("qv, 32 qubits", "anneal", n): n for n in (4, 5, 6)}


def test_along_the_qubits_one_names_sizes_are_a_line_unless_two_would_be_averaged():
    def sized(name, n):
        known = {"circuit_params": json.dumps({"name": name}), "capacities": [n // 4 + 1] * 4}
        return row(circuit=name, qubits=n, ebits=n, **known)

    rows = [sized("qft_8", 8), sized("qft_16", 16)]
    assert means(rows, "qubits") == {("qft", "anneal", n): n for n in (8, 16)}
    assert len(means([*rows, sized("qft_n8", 8)], "qubits")) == 3


def test_sized_qpus_are_not_drawn_as_having_no_limit():
    rows = [row(ebits=9, comm_qubits=[2] * 4), row(ebits=5), row(ebits=7, qpu_qubits=[11] * 4)]
    for x, expected in (("comm_qubits", {2: 9, None: 5}), ("qpu_qubits", {11: 7, None: 5})):
        assert {key[-1]: mean for key, mean in means(rows, x).items()} == expected


def test_many_circuits_are_pooled_over_those_that_finished_everywhere():
    counts = {"a": (8, 2), "b": (2, 2), "c": (1000, None)}
    rows = [
        row(circuit=name, comm_qubits=[limit] * 4, ebits=n, status="ok" if n else "timeout")
        for name, own in counts.items()
        for limit, n in zip((2, 4), own, strict=True)
    ]
    line = "Geometric mean of 2 circuits", "anneal"
    assert means(rows, "comm_qubits", most_panels=2) == pytest.approx(
        {(*line, 2): 4, (*line, 4): 2}
    )


def test_the_figure_shows_no_limit_and_its_conditions_and_saves_with_truetype_fonts():
    rows = frame_of([timed(limit=n, duration=1 / (n or 99)) for n in (8, None, 2, 4)])
    figure = plot(rows, x="comm_qubits", value="duration_seconds")
    (axes,), pdf = figure.axes, io.BytesIO()
    assert [label.get_text() for label in axes.get_xticklabels()] == ["2", "4", "8", "no limit"]
    assert list(axes.lines[0].get_ydata()) == [1 / 2, 1 / 4, 1 / 8]
    assert "ions" in figure.get_supxlabel()
    figure.savefig(pdf, format="pdf")
    assert b"/FontFile2" in pdf.getvalue() and b"/Type3" not in pdf.getvalue()


def test_a_method_without_the_setting_is_a_level():
    rows = [row(method_params=json.dumps({"effort": n}), ebits=20 - n) for n in (1, 2)]
    figure = plot(frame_of([*rows, row(method="naive", method_params="{}", ebits=70)]), x="effort")
    assert {(70, 70), (19, 18)} <= {tuple(line.get_ydata()) for line in figure.axes[0].lines}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"x": "hardware.error.pair"}, "choose from circuit, qubits, .*, method.effort"),
        ({"x": "depth"}, "choose from circuit.depth, method.depth"),
        ({"x": "qpus", "value": "loss"}, "for loss: choose from ebits, seconds"),
    ],
)
def test_what_cannot_be_drawn_is_refused_with_the_choices(options, cause):
    rows = [row(circuit_params='{"depth": 1}', method_params='{"depth": 1, "effort": 1}')]
    with pytest.raises(InputError, match=cause):
        plot(frame_of(rows), **options)


@pytest.mark.parametrize(
    ("goal", "worse", "finding"),
    [
        ("ebits", {"ebits": 200}, "more e-bits"),
        ("time", {"duration": 1.1}, "longer duration"),
        ("error", {"loss": 990}, "more loss"),
    ],
)
def test_comparing_and_charting_judge_what_was_minimised_alone(goal, worse, finding):
    usual, all_worse = {"ebits": 100, "duration": 1, "loss": 900}, {"ebits": 200, "duration": 1.1}
    others = all_worse | {"loss": 990} | {key: usual[key] for key in worse}
    base = frame_of([timed(minimise=goal, **usual)])
    for changes, expected in ((worse, [finding]), (others, [])):
        new = frame_of([timed(minimise=goal, **usual | changes)])
        assert compare(base, new, 0.01, None).groups[0].regressions == expected
        assert (trends({"a": base, "b": new}).change[1] > 0.01) == bool(expected)


def test_the_chart_has_a_panel_for_each_file():
    paths = ("a/x.qasm", "b/x.qasm", "a/y.qasm")
    files = [
        row(seed, family="file", circuit=path[2], circuit_params=json.dumps({"path": path}))
        for seed, path in enumerate(paths)
    ]
    panels = trends({"a": frame_of([*files, row()])}).panel
    assert list(panels) == ["qv", "x path=a/x.qasm", "x path=b/x.qasm", "y"]


def test_the_report_of_a_hardware_sweep_is_about_duration_and_fidelity():
    rows = [timed(limit=n, method="slow", ebits=1, duration=8 / n) for n in (2, 4)]
    rows += [timed(limit=n, method="quick", ebits=9, duration=2 / n) for n in (2, 4)]
    top, (study, *_) = contents(frame_of(rows))
    assert "quick has the shortest duration" in top.findings[0] and "4.0 times" in top.findings[0]
    assert "hardware ions" in top.conditions and study.conditions == top.conditions
    (figure,) = (block.draw() for block in study.blocks if isinstance(block, Plot))
    labels = [axes.get_ylabel() for axes in figure.axes]
    assert labels == ["Circuit's duration (s)", "Estimated fidelity", "E-bits"]
    assert stack(figure)
    figure.draw_without_rendering()
    box = figure.get_tightbbox()
    assert "ions" in figure.get_supxlabel() and 0 <= box.x0 < box.x1 <= figure.get_figwidth()


def test_a_table_too_wide_for_a_desktop_is_cut_there_too():
    frame = pd.DataFrame({"circuit": ["qft"]} | {f"a_long_heading_{n}": 1.5 for n in range(9)})
    found = dict(layouts(columns_of(frame)))
    (pieces,) = (own for screens, own in found.items() if "desktop" in screens)
    assert len(pieces) > 1
    assert [column.heading for piece in pieces for column in piece[1:]] == list(frame)[1:]
    assert list(dict(layouts(columns_of(frame.iloc[:, :2])))) == ["phone tablet laptop desktop"]
