"""E-bits and time over commits, family by family."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

# Okabe and Ito's colours, which colour-blind readers can tell apart, and a marker for each method.
_STYLES = {
    "anneal": ("#D55E00", "o"),
    "mlfm_r": ("#0072B2", "s"),
    "mlfm_b": ("#56B4E9", "D"),
    "mlfm_w": ("#56B4E9", "v"),
    "fm": ("#CC79A7", "^"),
    "fgp_roee": ("#009E73", "P"),
    "mtkahypar": ("#E69F00", "X"),
    "naive": ("#999999", "<"),
    "exact": ("#000000", "*"),
}
_CELL = ["circuit_hash", "qpus", "method", "seed"]
_MOST_LABELS = 20


def trends(runs: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """By family, method and run: the change in e-bits, and the seconds, as geometric means.

    Each cell's e-bits are set against its own first count, so that a change of 1% shows beside
    methods that differ tenfold, and a new or changed circuit is no jump.
    """
    rows = pd.concat(
        [rows.assign(run=i) for i, rows in enumerate(runs.values())], ignore_index=True
    )
    rows = rows[rows.status == "ok"]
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
    families, present = sorted(set(points.family)), set(points.method)
    methods = [*(m for m in _STYLES if m in present), *sorted(present - {*_STYLES})]
    figure = Figure(figsize=(11, 1.2 + 2.1 * len(families)), dpi=130, layout="constrained")
    grid = figure.subplots(len(families), 2, sharex=True, squeeze=False)
    handles = {}
    for (left, right), family in zip(grid, families, strict=True):
        for method, line in points[points.family == family].groupby("method"):
            colour, marker = _STYLES.get(method, ("#000000", "."))
            # Methods that did not change would hide one another.
            x = line.run + 0.3 * ((methods.index(method) + 0.5) / len(methods) - 0.5)
            style = {"color": colour, "marker": marker, "markersize": 4.5, "linewidth": 1.1}
            (handles[method],) = left.plot(x, line.ebits, **style)
            right.plot(x, line.seconds, **style)
        low, high = left.get_ylim()
        left.set_ylim(min(low, -0.02), max(high, 0.02))
        left.yaxis.set_major_formatter(PercentFormatter(1, decimals=1))
        left.set_ylabel("Change in e-bits")
        right.set(yscale="log", ylabel="Time per cell (s)")
        for axes in (left, right):
            axes.set_title(family, loc="left", fontsize=10, parse_math=False)
            axes.grid(axis="y", linewidth=0.4, alpha=0.6)
            axes.spines[["top", "right"]].set_visible(False)
    ticks = range(len(runs) - 1, -1, -(1 + (len(runs) - 1) // _MOST_LABELS))
    for axes in grid[-1]:
        labels = [list(runs)[tick] for tick in ticks]
        axes.set_xticks(ticks, labels, rotation=45, ha="right", parse_math=False)
        axes.set(xlabel="Commit", xlim=(-0.5, len(runs) - 0.5))
    figure.legend(
        [handles[m] for m in methods], methods, loc="outside upper center", ncols=9, frameon=False
    )
    return figure
