"""E-bits and time over commits, family by family."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ebitlab.analysis.checks import undecided_apart, with_undecided_status
from ebitlab.analysis.figures.looks import looks
from ebitlab.analysis.figures.style import legend, logarithmic, panels, pen, text, title
from ebitlab.analysis.labels import goal_words, network_key
from ebitlab.analysis.tables import records

_CELL = ["circuit_hash", "network", "method", "seed"]
_MOST_LABELS = 20


def trends(runs: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """By family, method and run: the change in e-bits, and the seconds, as geometric means.

    Each cell's e-bits are set against its own first count, so that a change of 1% shows beside
    methods that differ tenfold, and a new or changed circuit is no jump.
    """
    rows = pd.concat(
        [rows.assign(run=i) for i, rows in enumerate(runs.values())], ignore_index=True
    )
    rows = undecided_apart(with_undecided_status(rows), ["family", "run"])
    rows = rows[rows.status == "ok"]
    rows = rows.assign(network=[repr((network_key(row), goal_words(row))) for row in records(rows)])
    ebits = np.log(rows.ebits.astype(float).clip(lower=0.5))
    logs = rows[["family", "method", "run"]].assign(
        ebits=ebits - ebits.groupby([rows[column] for column in _CELL]).transform("first"),
        seconds=np.log(rows.seconds.astype(float).clip(lower=1e-6)),
    )
    means = np.exp(logs.groupby(["family", "method", "run"]).mean())
    return means.assign(ebits=means.ebits - 1).reset_index()


def draw_history(runs: dict[str, pd.DataFrame]) -> Figure:
    """`runs` are one machine's, by their label, oldest first."""
    points = trends(runs)
    families, style = sorted(set(points.family)), looks(points.method)
    figure, grid = panels(len(families), 2, (5.5, 2.1 + 0.75 / len(families)), sharex=True)
    figure.set_dpi(130)
    for (left, right), family in zip(grid, families, strict=True):
        for method, line in points[points.family == family].groupby("method"):
            # Methods that did not change would hide one another.
            x = line.run + 0.3 * ((list(style).index(method) + 0.5) / len(style) - 0.5)
            left.plot(x, line.ebits, **pen(style[method]))
            right.plot(x, line.seconds, **pen(style[method]))
        low, high = left.get_ylim()
        left.set_ylim(min(low, -0.02), max(high, 0.02))
        left.yaxis.set_major_formatter(PercentFormatter(1, decimals=1))
        left.set_ylabel("Change in e-bits")
        right.set_ylabel("Time per cell (s)")
        logarithmic(right, "y")
        for axes in (left, right):
            title(axes, family)
    ticks = range(len(runs) - 1, -1, -(1 + (len(runs) - 1) // _MOST_LABELS))
    for axes in grid[-1]:
        labels = [text(list(runs)[tick]) for tick in ticks]
        axes.set_xticks(ticks, labels, rotation=45, ha="right")
        axes.set(xlabel="Commit", xlim=(-0.5, len(runs) - 0.5))
    legend(figure, style)
    return figure
