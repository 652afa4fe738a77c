"""Figures for any cells: the performance profile, and e-bits beside their price."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ebitlab.analysis.cells import common, spread
from ebitlab.analysis.checks import undecided_apart
from ebitlab.analysis.chips import COSTS
from ebitlab.analysis.figures.looks import Look, looks
from ebitlab.analysis.figures.style import (
    folded,
    height_for,
    legend,
    logarithmic,
    panels,
    pen,
    wrapped,
)
from ebitlab.analysis.ranking import geometric_mean, over_best, profile
from ebitlab.analysis.tables import ROUTED, naturally
from ebitlab.analysis.values import MODELLED, VALUES, goal_of

COMM_LABEL = VALUES["peak_comm_qubits"]
MOST_ROWS_DRAWN = 30
_LONGEST_NAME_INCHES = 4
_STEPS = [1, 2, 2.5, 5]
_WIDE_RANGE = 30  # beyond this ratio, a linear axis would hide the small counts


def draw_profile(cells: pd.DataFrame, methods: Sequence[str], value: str | None = None) -> Figure:
    """Of a value, by default that which was minimised, and of the run time."""
    figure, grid = panels(1, 2, (4.8, 3.2), sharey=True)
    style = looks(methods)
    for axes, column in zip(grid[0], (value or goal_of(cells).column, "seconds"), strict=True):
        steps = profile(cells, methods, column)
        end = max(1.1, steps.ratio.max() * 1.05)
        for method in reversed(style):  # the first is on top
            line = steps[steps.method == method]
            x, y = [line.ratio.iloc[0], *line.ratio, end], [0, *(100 * line.share), 100]
            axes.step(x, y, where="post", markevery=0.2, clip_on=False, **pen(style[method]))
        axes.set(xlabel=_over_best(column), ylim=(0, 102))
        logarithmic(axes, "x")
    grid[0, 0].set_ylabel("Instances within that ratio (%)")
    legend(figure, style)
    return figure


def _over_best(column: str) -> str:
    return f"{VALUES[column].removesuffix(' (s)')} ÷ the best method's"


def draw_price(cells: pd.DataFrame, methods: Sequence[str], by: str = "circuit") -> Figure:
    """For each value of `by`, what was minimised over the best, beside its prices."""
    shared, goal = common(cells, methods), goal_of(cells).column
    columns = {"ratio": _over_best(goal), **_labelled([*_prices(shared), "seconds"])}
    return _side_by_side(shared.assign(ratio=over_best(shared, goal)), by, columns)


def draw_problems(cells: pd.DataFrame, value: str = "ebits") -> Figure:
    """A value, beside any duration or loss that was minimised, and the prices."""
    minimised = {goal_of(cells).column} & {*MODELLED}
    return draw_values(cells, [value, *minimised, *_prices(cells), "seconds"])


def draw_values(cells: pd.DataFrame, values: Sequence[str]) -> Figure:
    """Each problem on a line of its own, so the methods need have nothing in common."""
    return _side_by_side(_by_problem(cells), "problem", _labelled(values))


def _labelled(values: Sequence[str]) -> dict[str, str]:
    return {value: VALUES[value] for value in values}


def _prices(cells: pd.DataFrame) -> list[str]:
    """What few e-bits may cost: communication qubits, or on chips SWAPs and depth."""
    on_chips = cells.chips.notna()
    return ["peak_comm_qubits"] * (not on_chips.all()) + [*ROUTED] * bool(on_chips.any())


def draw_goal(cells: pd.DataFrame) -> Figure:
    """For a few problems, what was minimised alone."""
    cells, goal = _by_problem(cells), goal_of(cells).column
    points = spread(cells, ["problem", "method"], goal)
    figure, axes = _one_panel(points, "problem", list(cells.problem.unique()), VALUES[goal])
    scale(axes, "x", points, goal)
    return figure


def draw_ratios(cells: pd.DataFrame, methods: Sequence[str]) -> Figure:
    """For each `group` of instances, what was minimised over the best."""
    shared, goal = common(cells, methods), goal_of(cells).column
    ratios = over_best(shared, goal).groupby([shared.group, shared.method])
    points = ratios.agg(mean=geometric_mean, low="min", high="max").reset_index()
    leads = points.groupby("group")["mean"].agg(geometric_mean).sort_values(ascending=False)
    figure, axes = _one_panel(points, "group", list(leads.index), _over_best(goal))
    logarithmic(axes, "x")
    return figure


def _by_problem(cells: pd.DataFrame) -> pd.DataFrame:
    ordered = cells.sort_values(["circuit", "qubits", "qpus"], key=naturally)
    return undecided_apart(ordered, ["problem"])


def _one_panel(points: pd.DataFrame, by: str, groups: list[str], label: str) -> tuple[Figure, Axes]:
    style = looks(points.method)
    names = [wrapped(folded(group)) for group in groups]
    height = np.clip(0.7 + len(groups) * (0.14 + 0.075 * len(style)), 2, 3.6)
    figure, grid = panels(1, 1, (4.6, max(height, height_for(names))))
    dots(grid[0, 0], points, by, groups, style)
    grid[0, 0].set(xlabel=label, yticklabels=names)
    legend(figure, style)
    return figure, grid[0, 0]


def scale(axes: Axes, which: str, points: pd.DataFrame, value: str) -> None:
    """Once all is drawn: from 0, or logarithmic where that would hide the small figures."""
    figures = points[["mean", "low", "high"]].to_numpy(float)
    figures = figures[np.isfinite(figures)]
    low, high = (figures.min(), figures.max()) if len(figures) else (0, 0)
    is_wide = 0 < _WIDE_RANGE * low < high and value in (*COSTS, *MODELLED)
    if is_wide or value in ("ratio", "seconds"):
        logarithmic(axes, which)
        return
    is_count = value not in MODELLED
    axes.set(**{f"{which}lim": (0, 1.05 * (max(high, is_count) or 1))})
    axis = axes.xaxis if which == "x" else axes.yaxis
    axis.set_major_locator(
        MaxNLocator(6, integer=True) if is_count else MaxNLocator(5, steps=_STEPS)
    )
    axis.set_major_formatter("{x:g}")


def _side_by_side(cells: pd.DataFrame, by: str, columns: dict[str, str]) -> Figure:
    groups, style = list(cells[by].unique()), looks(cells.method)
    height = max(0.7 + len(groups) * (0.16 + 0.09 * len(style)), height_for([*map(folded, groups)]))
    names = min(_LONGEST_NAME_INCHES, 0.07 * max(len(str(group)) for group in groups))
    size = (3.1 + names / len(columns), min(max(height, 1.6), 40))
    figure, grid = panels(1, len(columns), size, sharey=True)
    for axes, (column, label) in zip(grid[0], columns.items(), strict=True):
        points = spread(cells, [by, "method"], column)
        dots(axes, points, by, groups, style)
        axes.set_xlabel(label)
        scale(axes, "x", points, column)
    legend(figure, style)
    return figure


def dots(
    axes: Axes,
    points: pd.DataFrame,
    by: str,
    groups: Sequence[object],
    style: Mapping[str, Look],
    published: bool = False,
    alpha: float = 1,
) -> None:
    """A row for each group, and in it a dot for each method's mean, on a bar over its range."""
    row = {group: i for i, group in enumerate(groups)}
    for method, line in points.groupby("method"):
        y = line[by].map(row) + 0.8 * ((list(style).index(method) + 0.5) / len(style) - 0.5)
        axes.hlines(y, line.low, line.high, color=style[method].colour, linewidth=1, alpha=0.7)
        marks = pen(style[method], published) | {"linestyle": "", "alpha": alpha}
        axes.plot(line["mean"], y, **marks)
    axes.set_yticks(range(len(groups)), list(map(folded, groups)))
    axes.set_ylim(len(groups) - 0.5, -0.5)
    axes.grid(False, axis="y")
    for edge in np.arange(len(groups) - 1) + 0.5:
        axes.axhline(edge, color="#DDDDDD", linewidth=0.5, zorder=0)
