"""The report's first screen and its tables, on rows whose answers are known."""

import json
import re
from itertools import product

import numpy as np
import pandas as pd
import pytest

from ebitlab.analysis.cells import tidy
from ebitlab.analysis.figures.narrow import stack
from ebitlab.analysis.figures.overview import draw_problems
from ebitlab.analysis.hardware import mean_figure, on_hardware
from ebitlab.analysis.report.page import contents
from ebitlab.analysis.report.tables import aligned, columns_of, pieces
from tests.rows import frame_of, row


def said(rows):
    return " ".join(contents(frame_of(rows))[0].findings)


def runs(method, ebits, seeds=3, **changes):
    return [row(seed, method=method, ebits=ebits, **changes) for seed in range(seeds)]


def test_the_leader_is_whoever_has_the_fewest_and_its_lead_is_given_circuit_by_circuit():
    other = {"circuit": "qft", "family": "qft"}
    rows = runs("mine", 10, seconds=2.0) + runs("anneal", 20, seconds=0.05)
    words = said(rows + runs("mine", 10, seconds=2.0, **other) + runs("anneal", 80, **other))
    assert "Over 6 instances, mine needs the fewest" in words
    assert "anneal needs 4.0 times as many." in words
    assert "8.0 times as many on qft, and 2.0 times on qv" in words
    assert "2 s for mine" in words
    assert "too little" not in words and "construction" not in words


def test_a_win_by_construction_says_so_and_so_does_one_on_too_little_data():
    words = said(runs("anneal", 9, 1) + runs("mlfm_r", 10, 1) + runs("naive", 90, 1))
    assert "anneal starts from the answers of mlfm_r at" in words and "too little data" in words


def test_a_better_method_on_fewer_instances_is_in_the_first_finding():
    lead = contents(frame_of(runs("a", 10, 9) + runs("b", 20, 9) + runs("mine", 4, 2)))[0].findings[
        0
    ]
    assert "a needs the fewest e-bits among the 2 methods" in lead
    assert "too little data. Against a on those, mine needs 0.40 times as many. Those" in lead


@pytest.mark.parametrize("status", ["ok", "failed"])
def test_an_experiment_that_has_hardly_begun_does_not_take_the_summary(status):
    begun = runs("anneal", 5, 1, experiment="algorithms", circuit="grover", status=status)
    done = {"experiment": "topology", "lowering": "paper"}
    top = contents(frame_of(begun + runs("anneal", 10, **done) + runs("naive", 20, **done)))[0]
    assert top.scope.startswith("In the experiment “topology”, 2 methods")


def test_verifying_a_cell_or_mending_its_code_replaces_what_was_said_of_it():
    rows = runs("a", None, 1, status="failed", code_version="01d") + runs("a", 1, 1)
    assert said(rows + runs("a", 1, 1, verified=True)).endswith("1 result, with 1 verified.")


def test_with_hardware_the_shortest_circuits_are_named_too():
    rows = runs("a", 10, duration_seconds=0.3) + runs(
        "a", 12, duration_seconds=0.1, minimise="time"
    )
    assert "from 100 ms with a minimise=time to 300 ms with a." in said(rows)


def test_a_tie_names_no_winner():
    assert "a and b tie for the fewest" in said(runs("a", 0) + runs("b", 0) + runs("c", 1))


def test_a_section_and_the_first_screen_name_the_same_ties():
    # The four means are equal, but one differs in its last bit.
    counts = {"a": (2, 3, 4, 5), "b": (3, 4, 5, 2), "c": (4, 5, 2, 3), "d": (5, 2, 3, 4)}
    rows = [row(seed, method=m, ebits=n) for m in counts for seed, n in enumerate(counts[m])]
    top, sections = contents(frame_of(rows + runs("worse", 50, 4)))
    (gist,) = (section.gist for section in sections if section.name == "rows")
    for words in (top.findings[0], gist):
        assert sorted(re.findall(r"\b[a-d]\b", words.partition(" tie for")[0])) == list(counts)


def test_several_rivals_are_a_sentence_with_their_range():
    words = said(runs("a", 10) + runs("b", 20) + runs("c", 30) + runs("d", 40) + runs("e", 50))
    assert "b needs 2.0 times as many. The others range from 3.0 times for c to 5.0 times" in words


def test_a_method_that_ran_alone_on_more_does_not_keep_the_others_from_being_ranked():
    alone = runs("alone", 1, 9, qpus=2)
    assert "a needs the fewest e-bits among the 2" in said(alone + runs("a", 10) + runs("b", 20))


def test_an_unproved_rewrite_cannot_win():
    words = said(runs("cheat", 1, rewrite="unproved") + runs("a", 10) + runs("b", 20))
    assert "a needs the fewest" in words and "by cheat (unproved) could not be proved" in words


def test_only_verified_counts_are_called_so():
    rows = runs("a", 10, verified=True) + runs("b", 20, verified=False)
    rows += runs("pytket_p", 5, 1, self_reported=True) + runs("c", None, 2, status="timeout")
    words = said(rows)
    assert (
        "6 results, with 3 verified" in words and "leaves out 1 unchecked count of pytket" in words
    )
    assert "pytket_p needs 0.50 times as many" in words and "2 runs did not finish" in words


def test_a_users_method_under_a_bundled_name_is_not_described_as_ours():
    rows = runs("anneal", 1, method_params='{"_target_": "mine.Fast"}') + runs("naive", 2)
    assert "construction" not in said(rows + runs("mlfm_r", 3))
    first, second = contents(frame_of(rows))[0].methods
    assert first.what == "Your own: mine.Fast." and second.what.startswith("Fills the QPUs")


def test_the_cost_of_a_spelling_is_that_of_the_dearest():
    rows = []
    for family, counts in {"grover": (6, 60, 72), "pauli": (50, 55, 45)}.items():
        for spelling, ebits in zip((None, "cx_0", "cz_2"), counts, strict=True):
            params = json.dumps({"qubits": 32} | ({"_spelling_": spelling} if spelling else {}))
            cell = {"experiment": "spelling", "circuit": family, "family": family}
            rows += runs("resynth", ebits, 1, circuit_params=params, **cell)
    assert "resynth's e-bits by up to 12 on grover and by at most 1.10 on the others" in said(rows)


def test_a_spelling_is_set_against_the_same_circuit_as_written():
    def cell(qubits, ebits, **spelt):
        params, status = json.dumps({"qubits": qubits} | spelt), "ok" if ebits else "timeout"
        known = {"qubits": qubits, "capacities": [qubits // 4 + 1] * 4, "circuit_params": params}
        return row(experiment="spelling", ebits=ebits, status=status, **known)

    rows = [cell(16, 10), cell(32, 1000), cell(32, None, _spelling_="cx_0")]
    assert "by up to 5.0 on qv" in said([*rows, cell(16, 50, _spelling_="cx_0")])
    assert "by at most 0.50" in said([*rows, cell(16, 5, _spelling_="cx_0")])


def test_two_versions_of_a_hardware_file_are_not_averaged():
    timed = {"experiment": "hardware", "qpu_hardware": "lab", "fidelity": 0.5}
    figures = {n: json.dumps({"seconds": {"pair": n}, "error": {}, "links": []}) for n in (1, 100)}
    rows = [row(qpu_figures=text, duration_seconds=n, **timed) for n, text in figures.items()]
    means = mean_figure(on_hardware(tidy(frame_of(rows))), "duration_seconds")
    assert means.iloc[:, 0].tolist() == pytest.approx([1, 100])
    assert "lab seconds.pair=100" in str(means.index[1])


def test_hardware_is_averaged_only_over_what_finished_at_every_limit():
    rows = [
        row(
            seed,
            experiment="hardware",
            qpu_hardware="ions",
            comm_qubits=[limit] * 4,
            duration_seconds=10.0**seed / limit,
            fidelity=0.0,
        )
        for seed, limit in product(range(3), (2, 8))
    ]
    section = contents(frame_of(rows[:-1]))[1][0]
    assert section.gist.startswith("Circuits take 4.0 times as long with 2")


@pytest.mark.parametrize("seed", range(20))
def test_a_columns_decimal_points_line_up_and_keep_two_digits_of_each_number(seed):
    rng = np.random.default_rng(seed)
    numbers = (10 ** rng.uniform(-6, 5, 2).cumsum()[rng.integers(2, size=6)]).tolist()
    entries = aligned(numbers)
    assert len({len(entry.partition(".")[2]) for entry in entries}) == 1
    assert [float(entry.replace(",", "")) for entry in entries] == pytest.approx(numbers, rel=0.05)


def test_a_wide_table_is_cut_for_a_phone_and_each_piece_names_its_lines():
    frame = pd.DataFrame({"circuit": ["qft"], "QPUs": 2} | {f"method_{n}": 1.5 for n in range(7)})
    headings = [[column.heading for column in piece] for piece in pieces(columns_of(frame))]
    assert len(headings) == 3 and all(piece[:2] == ["circuit", "QPUs"] for piece in headings)
    assert [name for piece in headings for name in piece[2:]] == list(frame)[2:]
    assert pieces(columns_of(frame.assign(circuit="x" * 35))) == []


def test_for_a_phone_panels_are_stacked_and_each_names_its_rows():
    figure = draw_problems(tidy(frame_of(runs("a", 1, circuit="qv " + "long " * 9) + runs("b", 2))))
    assert stack(figure) and figure.get_figwidth() < 4
    figure.draw_without_rendering()
    boxes = [axes.get_position() for axes in figure.axes]
    assert boxes[0].y0 > boxes[1].y1 and boxes[1].y0 > boxes[2].y1
    for axes in figure.axes:
        names = axes.get_yticklabels()
        assert names and all("qv" in n.get_text() and n.get_window_extent().x0 >= 0 for n in names)
