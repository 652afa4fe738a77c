"""What was minimised, and the run time, over commits: family by family, and file by file."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ebitlab.analysis.cells import complete, setting
from ebitlab.analysis.checks import undecided_apart, with_undecided_status
from ebitlab.analysis.conditions import conditions
from ebitlab.analysis.figures.looks import looks
from ebitlab.analysis.figures.style import legend, logarithmic, panels, pen, state, text, title
from ebitlab.analysis.labels import goal_words, network_key
from ebitlab.analysis.tables import naturally, records
from ebitlab.analysis.values import GOALS, VALUES, for_ratios, goal_in, with_loss

_CELL = ["circuit_hash", "network", "method", "seed"]
_MOST_LABELS = 20
_DPI, _MOST_PIXELS = 130, 60_000


def trends(runs: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """By panel, method and run: the `change` in what was minimised, and the seconds.

    Both are geometric means. Each cell is set against its own first figure, so that a change of 1%
    shows beside methods that differ tenfold, and a new or changed circuit is no jump.
    """
    rows = _together(runs)
    plain = records(rows)
    rows = rows.assign(
        panel=_panels(rows),
        network=[repr(network_key(row)) for row in plain],
        method=[" ".join([row["method"], *goal_words(row)]) for row in plain],
        cost=np.nan,
    )
    for goal in GOALS.values():
        is_goal = [goal_in(row) == goal for row in plain]
        rows["cost"] = rows.cost.mask(np.array(is_goal), for_ratios(rows[goal.column], goal.column))
    rows["cell"] = rows.groupby(_CELL, dropna=False).ngroup()
    rows = undecided_apart(with_undecided_status(rows), ["panel", "run"])
    rows = rows[rows.status == "ok"]
    costs = np.log(rows.cost)
    logs = rows[["panel", "method", "run"]].assign(
        change=costs - costs.groupby(rows.cell).transform("first"),
        seconds=np.log(for_ratios(rows.seconds, "seconds")),
    )
    means = np.exp(logs.groupby(["panel", "method", "run"]).mean())
    return means.assign(change=means.change - 1).reset_index()


def _together(runs: dict[str, pd.DataFrame]) -> pd.DataFrame:
    numbered = [complete(rows).assign(run=i) for i, rows in enumerate(runs.values())]
    return with_loss(pd.concat(numbered, ignore_index=True))


def _panels(rows: pd.DataFrame) -> pd.Series:
    """A family's name, or a file's. That gains its path if another file or a family has it too."""
    paths = setting(rows.circuit_params, "path")
    is_own = paths.notna() | (rows.family == "object")
    names = rows.circuit.where(is_own, rows.family)
    # A file that was moved between runs is the same file.
    sources = paths.fillna("").astype(str).groupby([names, rows.run]).transform("nunique")
    is_shared = paths.notna() & (sources.groupby(names).transform("max") > 1)
    return names.mask(is_shared, names + " path=" + paths.astype(str))


def draw_history(runs: dict[str, pd.DataFrame]) -> Figure:
    """`runs` are one machine's, by their label, oldest first."""
    points, rows = trends(runs), _together(runs)
    names = list(points.panel.drop_duplicates().sort_values(key=naturally))
    goals = {goal_in({"minimise": name}).noun for name in rows.minimise.unique()}
    minimised = goals.pop() if len(goals) == 1 else "the goal"
    style = looks(points.method)
    figure, grid = panels(len(names), 2, (5.5, 2.1 + 0.75 / len(names)), sharex=True)
    figure.set_dpi(min(_DPI, _MOST_PIXELS / figure.get_figheight()))
    for (left, right), name in zip(grid, names, strict=True):
        for method, line in points[points.panel == name].groupby("method"):
            # Methods that did not change would hide one another.
            x = line.run + 0.3 * ((list(style).index(method) + 0.5) / len(style) - 0.5)
            left.plot(x, line.change, **pen(style[method]))
            right.plot(x, line.seconds, **pen(style[method]))
        low, high = left.get_ylim()
        left.set_ylim(min(low, -0.02), max(high, 0.02))
        left.yaxis.set_major_formatter(PercentFormatter(1, decimals=1))
        left.set_ylabel(f"Change in {minimised}")
        right.set_ylabel(VALUES["seconds"])
        logarithmic(right, "y")
        for axes in (left, right):
            title(axes, name)
    ticks = range(len(runs) - 1, -1, -(1 + (len(runs) - 1) // _MOST_LABELS))
    for axes in grid[-1]:
        labels = [text(list(runs)[tick]) for tick in ticks]
        axes.set_xticks(ticks, labels, rotation=45, ha="right")
        axes.set(xlabel="Commit", xlim=(-0.5, len(runs) - 0.5))
    legend(figure, style)
    return state(figure, conditions(rows))
