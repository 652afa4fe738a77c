"""The paper's claims about MLFM-R and its rivals. A claim about ranks uses our runs alone."""

from functools import partial

import pandas as pd

from ebitlab.analysis.paper.beside import beside
from ebitlab.analysis.paper.experiments import (
    COMPARISONS,
    compared,
    published,
    published_fractions,
    published_in_june_2025,
)
from ebitlab.analysis.paper.fractions import fraction_table, is_whole, reduction
from ebitlab.analysis.paper.verdicts import (
    Claim,
    Experiments,
    Finding,
    UntestedError,
    cells_of,
    paired,
)
from ebitlab.analysis.ranking import ebit_ratios, geometric_mean
from ebitlab.analysis.words import counted

_TOLERANCE = 0.05  # between means over different random instances
_HEADLINE = 35
_QV_CAUSE = "The published MLFM-R figures for quantum volume are the cause: see the discrepancies."
_SEE = "{}: see the discrepancies.".format
_ADAPTER = (
    "We run it on a KaHyPar wheel, with the vertices weighted in another but equivalent way. "
    "Whether that is the cause is untested."
)
_CAUSES = {
    ("qv", "mlfm_r"): _SEE("The authors' code grouped across gates that end a copy"),
    ("qaoa", "fgp_roee"): _SEE("This is only partly explained"),
    ("qasmbench", "pytket"): _SEE("Its published figures on uneven splits are high"),
    ("cp_scaling", "pytket"): _ADAPTER,
    ("qft", "pytket"): _ADAPTER,
}


def _matches(experiment: str, prefix: str, experiments: Experiments) -> Finding:
    """Each method whose name starts with `prefix`, against its own published figures."""
    theirs = published(experiment)
    theirs = theirs[theirs.method.str.startswith(prefix)]
    both = beside(cells_of(experiments, experiment), theirs)
    if both.empty:
        raise UntestedError(f"The store has no finished {prefix} cell on the published grid.")
    ratios = both.groupby("method").ratio.agg(geometric_mean)
    points, grid = both.method.value_counts(), theirs.method.value_counts()
    words = (f"{m} {r:.3f} on {points[m]} of {grid[m]} points" for m, r in ratios.items())
    found = Finding(
        bool((abs(ratios - 1) <= _TOLERANCE).all()),
        both.groupby("method").instances.sum().min(),
        f"Ours ÷ published: {'; '.join(words)}.",
    )
    return found._replace(cause=_CAUSES.get((experiment, prefix), _other_cause(both, theirs)))


def _other_cause(both: pd.DataFrame, theirs: pd.DataFrame) -> str:
    if len(both) < len(theirs) / 2:
        return "That is under half of the grid, where the choice of instances weighs more."
    return Finding._field_defaults["cause"]


def _over_best_rival(cells: pd.DataFrame, rivals: tuple[str, ...]) -> tuple[float, int, str]:
    """MLFM-R's e-bits over those of the rival that does best."""
    table = paired(cells, "ebits", "mlfm_r", *rivals)
    ratios = {rival: geometric_mean(ebit_ratios(table.mlfm_r, table[rival])) for rival in rivals}
    best = max(ratios, key=ratios.__getitem__)
    instances = counted(len(table), "instance")
    return ratios[best], len(table), f"{ratios[best]:.3f} times {best}'s on {instances}"


def _fewest(experiment: str, rivals: tuple[str, ...], experiments: Experiments) -> Finding:
    ratio, instances, words = _over_best_rival(cells_of(experiments, experiment), rivals)
    found = Finding(ratio < 1, instances, f"Its e-bits are {words}.")
    return found._replace(cause=_QV_CAUSE) if experiment == "qv" else found


def _by_fraction(experiments: Experiments) -> Finding:
    cells, rivals = cells_of(experiments, "cp_scaling"), ("fgp_roee", "pytket_p", "pytket_pe")
    found = {p: _over_best_rival(cells[cells.fraction == p], rivals) for p in (0.3, 0.5, 0.7, 0.9)}
    sparse, half, denser, densest = (ratio for ratio, *_ in found.values())
    return Finding(
        max(sparse, half) < 1 and abs(denser - 1) <= _TOLERANCE and densest > 1,
        min(instances for _, instances, _ in found.values()),
        " ".join(f"At p = {p}, {words}." for p, (*_, words) in found.items()),
    )


def _most_of_the_suite(experiments: Experiments) -> Finding:
    rivals = ["pytket_p", "pytket_pe", "pytket_esd"]
    table = paired(cells_of(experiments, "qasmbench"), "ebits", "mlfm_r", *rivals)
    lead = table[rivals].min(axis=1) - table.mlfm_r
    return Finding(
        (lead >= 0).mean() > 0.5,
        len(lead),
        f"Of {len(lead)} instances it has fewer on {(lead > 0).sum()}, as many on "
        f"{(lead == 0).sum()} and more on {(lead < 0).sum()}.",
    )


def _faster(first: str, others: tuple[str, ...], share: float, experiments: Experiments) -> Finding:
    cells = compared(experiments)
    if cells is None:
        raise UntestedError("The store has none of the comparisons.")
    table = paired(cells, "seconds", first, *others)
    wins = table[first] < table[list(others)].min(axis=1)
    return Finding(
        wins.mean() > share,
        len(wins),
        f"So it is on {wins.sum()} of {len(wins)} instances.",
        "Our mlfm_r and fgp_roee are compiled, and gain unequally on the authors' Python.",
    )


def _headline(experiments: Experiments) -> Finding:
    table, theirs = fraction_table(experiments), published_fractions().set_index("benchmark")
    if not is_whole(table):
        points = int(table.points.sum()) if len(table) else 0
        raise UntestedError(
            f"That needs verified counts on the whole grid; there are {points} points."
        )
    ours = reduction(table.mlfm_r, theirs.pytket)
    but_qv = reduction(table.mlfm_r.drop("QV"), theirs.pytket.drop("QV"))
    theirs_but_qv = reduction(theirs.mlfm_r.drop("QV"), theirs.pytket.drop("QV"))
    evidence = f"Our verified mlfm_r is {ours:.1f}% below the published pytket-dqc."
    if len(both := fraction_table(experiments, with_pytket=True)) == len(table):
        evidence += (
            f" It is {reduction(both.mlfm_r, both.pytket):.1f}% below our own runs of pytket-dqc, "
            f"on the {both.points.sum()} points that those finished."
        )
    evidence += (
        f" Without quantum volume, the first figure is {but_qv:.1f}% and the paper's own "
        f"{theirs_but_qv:.1f}%."
    )
    found = Finding(round(ours) >= _HEADLINE, table.points.min(), evidence)
    return found._replace(cause=_QV_CAUSE) if but_qv > theirs_but_qv - 1 else found


def _matches_june(experiments: Experiments) -> Finding:
    june = published_in_june_2025()
    both = beside(cells_of(experiments, "qv"), june)
    if both.empty:
        raise UntestedError("The store has no finished mlfm_r cell on the published grid.")
    ratio = geometric_mean(both.ratio)
    evidence = f"Ours ÷ theirs: {ratio:.3f} on {len(both)} of {len(june)} points."
    holds = abs(ratio - 1) <= _TOLERANCE
    return Finding(holds, both.instances.sum(), evidence, _other_cause(both, june))


_NAMES = {"mlfm_r": "MLFM-R", "fgp_roee": "FGP-rOEE", "pytket": "pytket-dqc"}
CLAIMS = [
    Claim(
        "ebit_fraction",
        f"MLFM-R's mean e-bit fraction is {_HEADLINE}% below pytket-dqc's.",
        _headline,
    ),
    Claim(
        "cp_scaling",
        "MLFM-R has the fewest e-bits at p = 0.3 and 0.5, is level (within 5%) at 0.7, and is "
        "behind at 0.9.",
        _by_fraction,
    ),
    *(
        Claim(
            experiment,
            f"MLFM-R has fewer e-bits than {names}.",
            partial(_fewest, experiment, rivals),
        )
        for experiment, names, rivals in (
            ("cp_large", "FGP-rOEE and P", ("fgp_roee", "pytket_p")),
            ("qaoa", "FGP-rOEE, P and PE", ("fgp_roee", "pytket_p", "pytket_pe")),
            ("qv", "FGP-rOEE", ("fgp_roee",)),
        )
    ),
    Claim("qasmbench", "No workflow of pytket-dqc beats MLFM-R in most cases.", _most_of_the_suite),
    Claim(
        "overall",
        "MLFM-R is faster than PE in most cases.",
        partial(_faster, "mlfm_r", ("pytket_pe",), 0.5),
    ),
    Claim(
        "overall",
        "FGP-rOEE is faster than MLFM-R almost always (over 90%).",
        partial(_faster, "fgp_roee", ("mlfm_r",), 0.9),
    ),
    *(
        Claim(
            experiment,
            f"{name}'s e-bits are as published (within 5%).",
            partial(_matches, experiment, prefix),
        )
        for prefix, name in _NAMES.items()
        for experiment in COMPARISONS
        if published(experiment).method.str.startswith(prefix).any()
    ),
    Claim(
        "qv", "MLFM-R's e-bits are as in the authors' June 2025 results (within 5%).", _matches_june
    ),
    Claim(
        "coarseners",
        "The e-bits of FM and the coarseners are as published (within 5%).",
        partial(_matches, "coarseners", ""),
    ),
]
