"""Verdicts follow the rows: the reference run's, and the same rows tampered with."""

import json
from pathlib import Path

import pandas as pd
import pytest

from ebitlab.analysis.cells import INSTANCE, fields
from ebitlab.analysis.figures.scaling import draw_scaling
from ebitlab.analysis.paper.beside import agreement, point_by_point
from ebitlab.analysis.paper.discrepancies import DISCREPANCIES, evidence_of
from ebitlab.analysis.paper.experiments import (
    COMPARISONS,
    compared,
    published,
    published_fractions,
    split,
)
from ebitlab.analysis.paper.fractions import fraction_table, is_whole
from ebitlab.analysis.paper.verdicts import verdicts
from ebitlab.analysis.ranking import standings
from ebitlab.analysis.report.reproduction import CLAIMS
from ebitlab.store.files import as_frame, read_whole
from ebitlab.sweep.experiments import BUNDLED
from tests.rows import frame_of, row

ROOT = Path(__file__).parents[3]


@pytest.fixture(scope="module")
def reference():
    experiments, others = split(as_frame(read_whole(ROOT / "runs" / "reference")))
    assert others.empty
    return experiments


def verdict(words, experiments):
    (claim,) = [claim for claim in CLAIMS if words in f"{claim.section}: {claim.statement}"]
    return verdicts([claim], experiments).verdict[0]


def scaled(experiments, query, column, factor):
    return {
        name: cells.assign(
            **{
                column: cells[column].mask(
                    cells.eval(query, engine="python"), cells[column] * factor
                )
            }
        )
        for name, cells in experiments.items()
    }


def test_the_reference_run_is_whole_verified_and_small(reference):
    assert sorted(reference) == BUNDLED
    cells = pd.concat(reference.values())
    ours = cells[~cells.self_reported]
    assert ours.verified.all() and not cells.dirty.any()
    for name in COMPARISONS:
        seeds = ours[ours.experiment == name].groupby(["problem", "method"]).size()
        assert (set(seeds), len(seeds)) == ({5}, 4 * (published(name).method == "mlfm_r").sum())
    assert sum(path.stat().st_size for path in (ROOT / "runs" / "reference").iterdir()) < 3e6


def test_the_manuals_table_is_the_reference_runs(reference):
    cells, page = compared(reference), (ROOT / "docs" / "reproducing.md").read_text("utf-8")
    for method, instances, ratio, best, peak, seconds in standings(cells, fields(cells)[0]).values:
        (line,) = [line for line in page.splitlines() if line.startswith(f"| `{method}`")]
        assert line.endswith(f"| {ratio:.2f} | {best:.0f}% | {peak:.1f} | {1e3 * seconds:.0f} ms |")
        assert f"{instances} instances" in page


def test_the_reference_run_bears_on_every_claim_and_an_empty_store_on_none(reference):
    assert "not tested" not in set(verdicts(CLAIMS, reference).verdict)
    assert set(verdicts(CLAIMS, {}).verdict) == {"not tested"}
    assert all(evidence_of(one, reference) is not None for one in DISCREPANCIES)
    assert all(evidence_of(one, {}) is None for one in DISCREPANCIES)


@pytest.mark.parametrize(
    ("words", "query", "column"),
    [
        ("35% below", "method == 'mlfm_r'", "ebits"),
        ("qft: MLFM-R's e-bits", "method == 'mlfm_r'", "ebits"),
        ("qv: MLFM-R has fewer", "method == 'mlfm_r'", "ebits"),
        ("qaoa: MLFM-R has fewer", "method == 'mlfm_r'", "ebits"),
        ("No workflow", "method == 'mlfm_r'", "ebits"),
        ("June 2025", "method == 'mlfm_r'", "ebits"),
        ("saves e-bits", "method == 'fm grouping=True'", "ebits"),
        ("shallower", "method == 'fm grouping=True'", "distributed_depth"),
        ("ends lower", "method == 'fm explore=True'", "ebits"),
        ("Every coarsener", "method != 'fm'", "seconds"),
        ("recursive", "method == 'mlfm_r'", "seconds"),
    ],
)
def test_a_verdict_can_go_either_way(reference, words, query, column):
    found = {verdict(words, scaled(reference, query, column, factor)) for factor in (0.3, 1, 30)}
    assert found == {"reproduced", "not reproduced"}


def test_one_instance_is_too_little_data_for_any_verdict(reference):
    def first_instance(cells):
        problem, sample = cells.groupby(INSTANCE).size().idxmax()
        return cells[(cells.problem == problem) & (cells["sample"] == sample)]

    for name in set(reference) & {claim.section for claim in CLAIMS}:
        for factor in (0.3, 1, 30):
            one = scaled({name: first_instance(reference[name])}, "qubits > 0", "ebits", factor)
            assert set(verdicts(CLAIMS, one).verdict) <= {"too little data", "not tested"}
    # In the reference run, pytket-dqc finished a single one of these.
    assert verdict("cp_large: MLFM-R has fewer", reference) == "too little data"


@pytest.mark.parametrize(("seeds", "wanted"), [(2, "too little data"), (3, "reproduced")])
def test_a_verdict_takes_three_instances(seeds, wanted):
    experiments, _ = split(frame_of([qft_row(seed=seed, ebits=42) for seed in range(seeds)]))
    assert verdict("qft: MLFM-R's e-bits", experiments) == wanted


def test_published_and_measured_figures_share_axes_and_only_the_published_are_hollow():
    cells = split(frame_of([qft_row()]))[0]["qft"]
    figure = draw_scaling(cells, published("qft").query("method == 'mlfm_r'"), "qpus")
    at_32 = {
        line.get_markerfacecolor() == "none": dict(line.get_xydata())[32]
        for line in figure.axes[0].lines
    }
    assert at_32 == {False: 21, True: 42}
    assert {"Measured", "Published"} < {words.get_text() for words in figure.legends[0].texts}


def test_the_headline_needs_verified_counts_on_the_whole_grid(reference):
    assert is_whole(fraction_table(reference))
    qv = reference["qv"]
    unverified = reference | {"qv": qv.assign(verified=qv.verified & (qv.qubits < 96))}
    assert fraction_table(unverified).points["QV"] == 10
    assert verdict("35% below", unverified) == "not tested"


def test_our_reading_of_the_fraction_gives_the_papers_table_from_its_plotted_counts(reference):
    """That includes where QASM ends and QASM-large begins, which the paper does not say."""
    replaced = {}
    for name in COMPARISONS:
        cells = reference[name].query("method == 'mlfm_r'")
        keys = [
            "qubits",
            "qpus",
            *["fraction"] * name.startswith("cp"),
            *["circuit"] * (name == "qasmbench"),
        ]
        theirs = published(name).query("method == 'mlfm_r'")[[*keys, "ebits_mean"]]
        replaced[name] = cells.merge(theirs, on=keys).assign(ebits=lambda both: both.ebits_mean)
    wanted = published_fractions().set_index("benchmark").mlfm_r.to_dict()
    found = fraction_table(replaced).mlfm_r.to_dict()
    # Its table has every eighth size, and its plots every sixteenth. On these two that matters.
    for benchmark in ("QFT", "QAOA"):
        assert 1.04 < found.pop(benchmark) / wanted.pop(benchmark) < 1.08
    assert found == pytest.approx(wanted, rel=0.02)


def test_the_papers_fraction_for_qft_is_over_every_eighth_size():
    def ebits(qubits, qpus):
        return qubits / 2 - 1 if qpus == 2 else 3 * qubits / 2 - 6

    plotted = published("qft").query("method == 'mlfm_r'")
    assert list(map(ebits, plotted.qubits, plotted.qpus)) == list(plotted.ebits_mean)
    fractions = [ebits(n, k) / (n * (n - 1) / 2) for n in range(16, 97, 8) for k in (2, 4)]
    wanted = published_fractions().set_index("benchmark").mlfm_r["QFT"]
    assert sum(fractions) / len(fractions) == pytest.approx(wanted, abs=1e-6)


def qft_row(**changes):
    fm = {"coarsening": "recursive", "grouping": True, "explore": True, "skip_levels": 0}
    cell = {"experiment": "qft", "circuit": "qft", "family": "qft", "lowering": "paper"}
    method = {"method": "mlfm_r", "method_params": json.dumps(fm | changes.pop("settings", {}))}
    return row(**cell | method | {"ebits": 21} | changes)


def test_measured_and_published_figures_keep_their_own_columns():
    cells = split(frame_of([qft_row()]))[0]["qft"]
    line = point_by_point("qft", cells).iloc[0]
    assert (line["measured: mlfm_r"], line["published: mlfm_r"]) == (21, 42)
    assert agreement("qft", cells).iloc[0].tolist()[:4] == ["mlfm_r", "1 of 12", 0.5, 0.5]


@pytest.mark.parametrize(
    "changes",
    [
        {"experiment": None},
        {"lowering": "native"},
        {"capacities": [20] * 4},
        {"comm_qubits": [2] * 4},
        {"network": "line"},
        {"family": "qv"},
        {"circuit_params": '{"qubits": 32, "_spelling_": "cx_3"}'},
        {"settings": {"passes": 1}},
    ],
)
def test_a_row_off_the_papers_terms_says_nothing_about_it(changes):
    experiments, others = split(frame_of([qft_row(**changes)]))
    assert (experiments, len(others)) == ({}, 1)


def test_our_copy_of_the_published_figures_is_unchanged():
    source = ROOT.parent / "shared" / "paper" / "published.csv"
    if not source.exists():
        pytest.skip("no ../shared folder with the paper's figures")
    assert pd.read_csv(source).equals(pd.read_csv(ROOT / "ebitlab" / "analysis" / "published.csv"))
