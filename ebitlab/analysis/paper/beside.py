"""Our means beside the published ones, each in a column of its own."""

import pandas as pd

from ebitlab.analysis.cells import spread
from ebitlab.analysis.paper.experiments import published
from ebitlab.analysis.ranking import ebit_ratios, geometric_mean

POINT = ["name", "fraction", "qubits", "qpus"]
_SLOW_SECONDS = 5  # a speed-up over a shorter published time says little


def measured(cells: pd.DataFrame) -> pd.DataFrame:
    """For each point of the grid and each method that finished all its seeds there, the means."""
    cells = _with_point(cells, cells.circuit.str.split(" ").str[0])
    keys = [*POINT, "method"]
    means = spread(cells, keys, "ebits")[keys].assign(
        **{c: spread(cells, keys, c)["mean"] for c in ("ebits", "seconds", "two_qubit_gates")},
        instances=cells.groupby(keys, dropna=False).size().to_numpy(),
    )
    return means.dropna(subset="ebits")


def beside(cells: pd.DataFrame, theirs: pd.DataFrame) -> pd.DataFrame:
    """The points and methods that both have. `ratio` is our e-bits ÷ theirs."""
    theirs = _with_point(theirs, theirs.circuit)
    theirs = theirs.rename(columns={"ebits_mean": "published", "seconds_mean": "published_seconds"})
    both = measured(cells).merge(theirs, on=[*POINT, "method"])
    return both.assign(ratio=ebit_ratios(both.ebits, both.published))


def agreement(experiment: str, cells: pd.DataFrame) -> pd.DataFrame:
    """A line for each of our methods: against its own published figures, and against the best."""
    theirs = published(experiment)
    theirs = _with_point(theirs, theirs.circuit)
    best = theirs.groupby(POINT, as_index=False).ebits_mean.min()
    same, lines = beside(cells, theirs), []
    for method, ours in measured(cells).merge(best).groupby("method"):
        own = same[same.method == method]
        slow = own[own.published_seconds >= _SLOW_SECONDS]
        lines.append(
            (
                method,
                f"{len(ours)} of {len(best)}",
                geometric_mean(own.ratio) if len(own) else None,
                geometric_mean(ebit_ratios(ours.ebits, ours.ebits_mean)),
                geometric_mean(slow.published_seconds / slow.seconds) if len(slow) else None,
            )
        )
    ratios = ["÷ its published e-bits", "÷ the least published", "published time ÷ ours"]
    return pd.DataFrame(lines, columns=["method", "published points", *ratios])


def point_by_point(experiment: str, cells: pd.DataFrame) -> pd.DataFrame:
    """Mean e-bits, with a column for each source and method."""
    theirs = published(experiment)
    sides = {
        "measured": measured(cells).set_index([*POINT, "method"]).ebits,
        "published": _with_point(theirs, theirs.circuit).set_index([*POINT, "method"]).ebits_mean,
    }
    ours, others = (means.unstack().add_prefix(f"{side}: ") for side, means in sides.items())
    table = ours.join(others).reset_index().rename(columns={"name": "circuit", "qpus": "QPUs"})
    table = table if table.fraction.any() else table.drop(columns="fraction")
    return table.rename_axis(columns=None)


def _with_point(table: pd.DataFrame, name: pd.Series) -> pd.DataFrame:
    fraction = table.fraction.astype(float).fillna(0) if "fraction" in table else 0.0
    return table.assign(name=name, fraction=fraction)
