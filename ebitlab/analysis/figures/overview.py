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
    height_for,
    legend,
    logarithmic,
    panels,
    pen,
    text,
    wrapped,
)
from ebitlab.analysis.ranking import geometric_mean, over_best, profile
from ebitlab.analysis.tables import ROUTED, TIMED, naturally

COMM_LABEL = "Peak communication qubits on a QPU"
MOST_ROWS_DRAWN = 30
_LONGEST_NAME_INCHES = 4
_WIDE_RANGE = 30  # beyond this ratio, a linear axis would hide the small counts


def draw_profile(
    cells: pd.DataFrame, methods: Sequence[str], value: tuple[str, str] = ("ebits", "E-bits")
) -> Figure:
    """Of a column, which comes with its label, and of time."""
    figure, grid = panels(1, 2, (4.8, 3.2), sharey=True)
    style = looks(methods)
    for axes, (column, what) in zip(grid[0], (value, ("seconds", "Time")), strict=True):
        steps = profile(cells, methods, column)
        end = max(1.1, steps.ratio.max() * 1.05)
        for method in reversed(style):  # the first is on top
            line = steps[steps.method == method]
            x, y = [line.ratio.iloc[0], *line.ratio, end], [0, *(100 * line.share), 100]
            axes.step(x, y, where="post", markevery=0.2, clip_on=False, **pen(style[method]))
        axes.set(xlabel=f"{what} ÷ the best method's", ylim=(0, 102))
        logarithmic(axes, "x")
    grid[0, 0].set_ylabel("Instances within that ratio (%)")
    legend(figure, style)
    return figure


def draw_price(cells: pd.DataFrame, methods: Sequence[str], by: str = "circuit") -> Figure:
    """For each value of `by`, e-bits over the best beside communication qubits and time."""
    shared = common(cells, methods)
    columns = {"ratio": "E-bits ÷ the best method's", **_prices(shared)}
    return _side_by_side(shared.assign(ratio=over_best(shared, "ebits")), by, columns)


def draw_problems(cells: pd.DataFrame, value: tuple[str, str] = ("ebits", "E-bits")) -> Figure:
    """Each problem on a line of its own, so the methods need have nothing in common.

    The first panel is of `value`, a column with its label.
    """
    return _side_by_side(_by_problem(cells), "problem", dict([value]) | _prices(cells))


def _prices(cells: pd.DataFrame) -> dict[str, str]:
    """What few e-bits may cost: communication qubits, or on chips SWAPs and depth."""
    on_chips = cells.chips.notna()
    routed = {column: COSTS[column] for column in ROUTED} if on_chips.any() else {}
    return ({} if on_chips.all() else {"peak_comm_qubits": COMM_LABEL}) | routed


def draw_ebits(cells: pd.DataFrame) -> Figure:
    """For a few problems, the e-bits alone."""
    cells = _by_problem(cells)
    points = spread(cells, ["problem", "method"], "ebits")
    figure, axes = _one_panel(points, "problem", list(cells.problem.unique()), "E-bits")
    scale_counts(axes, points, may_be_logarithmic=True)
    return figure


def draw_ratios(cells: pd.DataFrame, methods: Sequence[str]) -> Figure:
    """For each `group` of instances, e-bits over the best."""
    shared = common(cells, methods)
    ratios = over_best(shared, "ebits").groupby([shared.group, shared.method])
    points = ratios.agg(mean=geometric_mean, low="min", high="max").reset_index()
    leads = points.groupby("group")["mean"].agg(geometric_mean).sort_values(ascending=False)
    figure, axes = _one_panel(points, "group", list(leads.index), "E-bits ÷ the best method's")
    logarithmic(axes, "x")
    return figure


def _by_problem(cells: pd.DataFrame) -> pd.DataFrame:
    ordered = cells.sort_values(["circuit", "qubits", "qpus"], key=naturally)
    return undecided_apart(ordered, ["problem"])


def _one_panel(points: pd.DataFrame, by: str, groups: list[str], label: str) -> tuple[Figure, Axes]:
    style = looks(points.method)
    names = [wrapped(text(group)) for group in groups]
    height = np.clip(0.7 + len(groups) * (0.14 + 0.075 * len(style)), 2, 3.6)
    figure, grid = panels(1, 1, (4.6, max(height, height_for(names))))
    dots(grid[0, 0], points, by, groups, style)
    grid[0, 0].set(xlabel=label, yticklabels=names)
    legend(figure, style)
    return figure, grid[0, 0]


def scale_counts(axes: Axes, points: pd.DataFrame, may_be_logarithmic: bool) -> None:
    if may_be_logarithmic and 0 < _WIDE_RANGE * points.low.min() < points.high.max():
        logarithmic(axes, "x")
    else:
        axes.set_xlim(0, 1.05 * max([1, *points.high.dropna()]))
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))


def _side_by_side(cells: pd.DataFrame, by: str, columns: dict[str, str]) -> Figure:
    groups, style = list(cells[by].unique()), looks(cells.method)
    height = 0.7 + len(groups) * (0.16 + 0.09 * len(style))
    names = min(_LONGEST_NAME_INCHES, 0.07 * max(len(str(group)) for group in groups))
    columns = columns | {"seconds": "Time (s)"}
    size = (3.1 + names / len(columns), min(max(height, 1.6), 40))
    figure, grid = panels(1, len(columns), size, sharey=True)
    for axes, (column, label) in zip(grid[0], columns.items(), strict=True):
        points = spread(cells, [by, "method"], column)
        dots(axes, points, by, groups, style)
        axes.set_xlabel(label)
        if column in ("ratio", "seconds"):
            logarithmic(axes, "x")
        elif column not in TIMED:
            scale_counts(axes, points, may_be_logarithmic=column in COSTS)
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
    axes.set_yticks(range(len(groups)), list(map(text, groups)))
    axes.set_ylim(len(groups) - 0.5, -0.5)
    axes.grid(False, axis="y")
    for edge in np.arange(len(groups) - 1) + 0.5:
        axes.axhline(edge, color="#DDDDDD", linewidth=0.5, zorder=0)
