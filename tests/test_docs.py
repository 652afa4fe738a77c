"""The manual's links lead somewhere, and its tables are the reference run's."""

import re
from pathlib import Path

import numpy as np
import pytest

import ebitlab
from ebitlab.analysis.challenge.answers import answers
from ebitlab.analysis.challenge.scores import against_peers, contests, standings
from ebitlab.analysis.words import duration
from ebitlab.cells.scores import reference_rows

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
METHODS = ["anneal", "mlfm_r", "mtkahypar", "fgp_roee"]


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_to_a_file_and_a_heading(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


@pytest.fixture(scope="module")
def reference():
    rows = ebitlab.read_results(ROOT / "runs" / "reference")
    limit = rows.comm_qubits.map(lambda limits: 0 if limits is None else int(limits[0]))
    return rows.assign(limit=limit)[~rows.self_reported]


def over_resynth(rows, keys):
    """Geometric means, with a column for each method."""
    instance = list(dict.fromkeys([*keys, "circuit_params", "qpus", "seed"]))
    logs = np.log(rows.pivot(index=instance, columns="method", values="ebits").astype(float))
    return np.exp(logs.sub(logs.resynth, axis=0).groupby(keys).mean())


def test_the_gains_in_the_benchmarks(reference):
    gains = over_resynth(reference[reference.experiment == "algorithms"], ["family", "limit"])
    benchmarks = prose(ROOT / "docs" / "benchmarks.md")
    assert len(gains) == 10
    for family in gains.index.unique("family"):
        pairs = (" / ".join(f"{x:.2f}" for x in gains[method][family]) for method in METHODS)
        assert f"| {' | '.join(pairs)} |" in benchmarks


def test_no_step_to_more_communication_qubits_is_worse_in_the_hardware_experiment(reference):
    rows = reference[reference.experiment == "hardware"]
    rows = rows.assign(time=rows.duration_seconds, error=-np.log(rows.fidelity))
    series = rows.sort_values("limit").groupby(["minimise", "family", "seed", "qpu_hardware"])
    assert series.ngroups == 108
    for (goal, *_), own in series:
        assert own.limit.tolist() == [2, 3, 4, 8, 16]
        assert (own[goal].diff().dropna() <= 1e-12 * own[goal].max()).all()


def test_the_challenges_tables_are_the_reference_runs():
    rows, page = reference_rows(), prose(ROOT / "docs" / "benchmarks.md")
    tracks = contests(answers(rows, rows))
    tables = [standings(track).set_index("entry") for track in tracks]
    assert not rows.dirty.any() and len(tracks) == 3
    for entry in {entry for table in tables for entry in table.index}:
        cells = [
            f"{table.score[entry]:.1f} ({table.passed[entry]})" if entry in table.index else "–"
            for table in tables
        ]
        assert f"| `{entry}` | {' | '.join(cells)} |" in page
    for entry in ("resynth", "anneal"):
        ratios = [against_peers(track.answers, entry).ratio.dropna() for track in tracks]
        cells = [f"{np.exp(np.log(own).mean()):.2f} ({len(own)})" for own in ratios]
        assert f"| `{entry}` | {' | '.join(cells)} |" in page


def test_the_readmes_results_are_each_tools_best_in_the_reference_run():
    rows, page = reference_rows(), prose(ROOT / "README.md")
    tables = [standings(track) for track in contests(answers(rows, rows))]
    shown = re.findall(r"^\| `(\w+)` \| [^|]* \| (.*) \|$", page, re.MULTILINE)
    assert len(shown) == 8
    for tool, cells in shown:
        best = (table.score[table.entry.str.startswith(tool)].max() for table in tables)
        assert cells == " | ".join("–" if np.isnan(x) else f"{x:.1f}" for x in best)


@pytest.mark.parametrize("name", ["trapped_ions", "neutral_atoms", "superconducting"])
def test_the_manuals_profiles_are_the_bundled_ones(name):
    profile = ebitlab.Hardware(base=name)
    seconds, error = profile.seconds._asdict(), profile.error._asdict()
    cells = [f"{duration(seconds[x])}, {error[x]:g}" for x in ("pair", "two_qubit")]
    line = f"| `{name}` | {' | '.join(cells)} | {duration(seconds['coherence'])} |"
    assert line in prose(ROOT / "docs" / "hardware.md")


def test_the_transpiled_circuits_in_the_benchmarks(reference):
    rows, page = reference[reference.experiment == "spelling"], prose(ROOT / "docs/benchmarks.md")
    spelling = rows.circuit_params.str.extract(r'"_spelling_": "(\w+)"')[0].fillna("")
    means = rows.groupby(["family", "method", spelling]).ebits.mean()
    assert rows.family.nunique() == 5
    for family in rows.family.unique():
        cells = []
        for own in (means[family, method] for method in ("resynth", "mlfm_r")):
            ends = dict.fromkeys(f"{x:,g}" for x in own.drop("").agg(["min", "max"]))
            cells += [f"{own['']:,g}", " to ".join(ends)]
        assert f"| `{family}` | {' | '.join(cells)} |" in page
