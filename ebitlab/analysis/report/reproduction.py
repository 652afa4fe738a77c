"""The parts of a report that set our measurements beside the paper."""

from collections.abc import Callable
from functools import partial

import pandas as pd
from matplotlib.figure import Figure

from ebitlab.analysis.cells import fields
from ebitlab.analysis.figures import ablations
from ebitlab.analysis.figures.scaling import draw_agreement, draw_scaling, draw_suite
from ebitlab.analysis.paper import ablation_claims, comparison_claims
from ebitlab.analysis.paper.ablations import passes, sampled, variants
from ebitlab.analysis.paper.beside import agreement, beside, point_by_point
from ebitlab.analysis.paper.discrepancies import DISCREPANCIES, evidence_of
from ebitlab.analysis.paper.experiments import COMPARISONS, compared, published, published_fractions
from ebitlab.analysis.paper.fractions import fraction_table, reduction, with_mean
from ebitlab.analysis.paper.verdicts import FEWEST_INSTANCES, VERDICTS, Experiments, verdicts
from ebitlab.analysis.report.blocks import Block, Heading, Plot, Section, Table, Verdicts
from ebitlab.analysis.report.general import comparison, leader_of, outcomes, ranking
from ebitlab.analysis.words import joined

CLAIMS = comparison_claims.CLAIMS + ablation_claims.CLAIMS
_SOURCE = (
    "Published figures are from F. Burt, K.-C. Chen and K. K. Leung, “A Multilevel Framework for "
    "Partitioning Quantum Circuits”, Quantum (2026), arXiv:2503.19082. They are labelled as such, "
    "and drawn as large hollow markers. They are means over other random instances than ours. "
    "Their times are from an Apple M3 Pro, and for MLFM-R cover the passes alone. Everything else "
    "was measured with ebitlab."
)
_WORDS = (
    "MLFM-R is the paper's method, mlfm_r here. P, PE and ESD are workflows of pytket-dqc. "
    "CP-fraction circuits are random layers, in which a share p of the qubits is in controlled-"
    f"phase (CP) gates. A test on fewer than {FEWEST_INSTANCES} instances has too little data."
)
_PAPER, _PARTS = "Burt, Chen and Leung's comparisons", "The parts of their method"
_COMPARED = {
    "cp_scaling": "CP-fraction, with a QPU for every eight qubits",
    "cp_large": "Large CP-fraction",
    "qft": "Quantum Fourier transform",
    "qaoa": "QAOA",
    "qv": "Quantum volume",
    "qasmbench": "QASMBench",
    "coarseners": "The coarseners, by size",
}
_MEANS = "A line is the mean over seeds, and a band their range."
_HOLLOW = "Hollow markers are published means: where we agree, our marker of that colour is inside."
_SMALL = "CP-fraction, p = 0.5, 32 qubits on 4 QPUs."
_ABLATIONS: dict[str, tuple[str, str, Callable[[pd.DataFrame], Figure]]] = {
    "coarsener_passes": (
        "The coarseners, pass by pass",
        f"{_SMALL} {_MEANS} For times they are the median and the middle half. A level's first "
        "pass includes setting it up.",
        ablations.draw_coarsener_passes,
    ),
    "grouping": ("Grouping on CP-fraction", "32 qubits on 4 QPUs.", ablations.draw_grouping),
    "grouping_qft": ("Grouping on QFT", f"4 QPUs. {_MEANS}", ablations.draw_grouping_qft),
    "exploration": (
        "Exploratory FM",
        f"{_SMALL} {_MEANS}",
        ablations.draw_exploration,
    ),
    "move_cap": (
        "The cap on moves",
        f"{_SMALL} The paper's best range is tinted. {_MEANS}",
        ablations.draw_move_cap,
    ),
    "distribution": (
        "The output of an extracted circuit",
        "Both circuits are sampled in Qiskit Aer. An error bar is one standard error.",
        ablations.draw_distribution,
    ),
}


def sections(experiments: Experiments) -> list[Section]:
    if not experiments.keys() & {*_COMPARED, *_ABLATIONS}:
        return []
    table = verdicts(CLAIMS, experiments)
    found = [_verdicts(table, experiments)]
    if (cells := compared(experiments)) is not None:
        blocks = comparison(cells, "overall", "experiment")
        overall = Section("overall", "All the comparisons", blocks, leader_of(cells), _PAPER)
        found += [_fractions(experiments), overall]
    found += [_beside(name, experiments[name]) for name in _COMPARED if name in experiments]
    found.append(_discrepancies(experiments))
    found += [_ablation(name, experiments[name]) for name in _ABLATIONS if name in experiments]
    tallies = {name: f"Of its claims, {_tally(own)}." for name, own in table.groupby("section")}
    found = [one._replace(gist=one.gist or tallies.get(one.name, "")) for one in found]
    return sorted(found, key=lambda section: section.part == _PARTS)


def _tally(table: pd.DataFrame) -> str:
    counts = table.verdict.value_counts()
    verbs = {v: ("has", "have") if "data" in v else ("is", "are") for v in VERDICTS if v in counts}
    return joined(f"{counts[v]} {verbs[v][int(counts[v] > 1)]} {v}" for v in verbs)


def _verdicts(table: pd.DataFrame, experiments: Experiments) -> Section:
    blocks: list[Block] = [_SOURCE, _WORDS]
    names = [name for name in _COMPARED if name in experiments]
    parts = [beside(experiments[name], published(name)) for name in names]
    if parts := [part for part in parts if len(part)]:
        caption = (
            "Each dot is a method's mean at one point of a grid, over its published mean there. "
            "The grey band is 5% either way."
        )
        blocks.append(Plot("agreement", caption, partial(draw_agreement, pd.concat(parts))))
    urgent_first = table.verdict.map(dict(zip(VERDICTS, (2, 0, 1, 3), strict=True)))
    blocks.append(Verdicts(table.loc[urgent_first.sort_values(kind="stable").index]))
    gist = f"Of {len(table)} claims in Burt, Chen and Leung's paper, {_tally(table)}."
    gist += " That is on part of its grid, so a full run may differ." * _is_partial(parts)
    return Section("claims", "The paper's claims", blocks, gist, _PAPER)


def _is_partial(parts: list[pd.DataFrame]) -> bool:
    """`parts` are the points that we and the paper both have, experiment by experiment."""
    points = sum((p.experiment.isin(COMPARISONS) & (p.method == "mlfm_r")).sum() for p in parts)
    return bool(points < sum((published(n).method == "mlfm_r").sum() for n in COMPARISONS))


def _fractions(experiments: Experiments) -> Section:
    theirs = published_fractions().set_index("benchmark")
    blocks: list[Block] = [
        "The e-bit fraction is e-bits ÷ two-qubit gates, averaged over a benchmark's points. The "
        "headline compares the means of the benchmarks. As in the paper, pytket is PE, or P on "
        "CP-large and QV. Our counts enter only if their circuits were verified.",
        Table(
            f"Published: MLFM-R is {reduction(theirs.mlfm_r, theirs.pytket):.1f}% below pytket",
            with_mean(theirs),
            alike=True,
        ),
        "The last line is the mean of the published ones. The paper prints 0.2224 for pytket's, "
        "which gives its 35%. Its QFT line, and apparently its QAOA line, are over every eighth "
        "size, while its plots and our grid have every sixteenth. That makes ours about 6% higher.",
    ]
    if len(ours := fraction_table(experiments)):
        blocks.append(Table("Measured", with_mean(ours), alike=True))
    if len(both := fraction_table(experiments, with_pytket=True)):
        methods = [m for m in both.drop(columns=["points", "grid", "pytket"]).dropna(axis=1)]
        below = ", ".join(f"{m} {reduction(both[m], both.pytket):.1f}%" for m in methods)
        caption = f"Measured, on the instances that pytket-dqc finished too. Below pytket: {below}"
        blocks.append(Table(caption, with_mean(both), alike=True))
    return Section("ebit_fraction", "The e-bit fraction and the headline", blocks, "", _PAPER)


def _beside(name: str, cells: pd.DataFrame) -> Section:
    theirs = published(name)
    if name == "qasmbench":
        caption, draw = (
            f"A dot is our mean over seeds, and a bar their range. {_HOLLOW}",
            partial(draw_suite, cells, theirs),
        )
    else:
        facet = "fraction" if name in ("cp_scaling", "coarseners") else "qpus"
        caption = (
            f"{_MEANS} {_HOLLOW} A point with an unfinished seed is left out, and × marks a "
            "timeout."
        )
        draw = partial(draw_scaling, cells, theirs, facet)
    blocks: list[Block] = []
    if (cells.status == "ok").any():
        blocks += [Plot(name, caption, draw)]
        blocks += [ranking(cells, methods) for methods in fields(cells)[:1]]
        blocks += [
            Table(
                "Our e-bits ÷ published ones, and the speed-up where theirs took 5 s or more",
                agreement(name, cells),
            ),
            Table("Mean e-bits, point by point", point_by_point(name, cells), True, alike=True),
        ]
    part = _PARTS if name == "coarseners" else _PAPER
    return Section(name, _COMPARED[name], blocks + outcomes(cells), "", part)


def _ablation(name: str, cells: pd.DataFrame) -> Section:
    title, caption, draw = _ABLATIONS[name]
    if name == "distribution":
        drawn = table = sampled(cells)
    else:
        shared = variants(cells)
        drawn = passes(cells) if name in ("coarsener_passes", "exploration") else shared
        table = shared.groupby(["problem", "method"], as_index=False).agg(
            **{
                "seeds": ("ebits", "size"),
                "e-bits": ("ebits", "mean"),
                "median seconds": ("seconds", "median"),
            }
        )
    blocks: list[Block] = [Plot(name, caption, partial(draw, cells))] * bool(len(drawn))
    blocks += [Table("Means", table, folded=len(table) > 6)] * bool(len(table))
    blocks += outcomes(cells) * bool((cells.status != "ok").any())
    return Section(name, title, blocks or ["Nothing to show."], "", _PARTS)


def _discrepancies(experiments: Experiments) -> Section:
    blocks: list[Block] = [
        "What is said here of the authors' code comes from running it outside ebitlab. The tables "
        "come from this store."
    ]
    for discrepancy in DISCREPANCIES:
        table = evidence_of(discrepancy, experiments)
        blocks += [Heading(discrepancy.title), discrepancy.account]
        blocks.append(
            "This store has no rows that bear on it." if table is None else Table("", table)
        )
    gist = "Published figures that we do not match, and what is known of why."
    return Section("discrepancies", "Discrepancies", blocks, gist, _PAPER)
