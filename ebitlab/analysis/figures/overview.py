"""Figures for any cells: the performance profile, and e-bits beside their price."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ebitlab.analysis.cells import common, spread
from ebitlab.analysis.figures.style import Look, legend, logarithmic, looks, panels, pen, text
from ebitlab.analysis.ranking import over_best, profile
from ebitlab.analysis.tables import naturally

COMM_LABEL = "Peak communication qubits on a QPU"
MOST_ROWS_DRAWN = 30
_LONGEST_NAME_INCHES = 4
_WIDE_RANGE = 30  # beyond this ratio, a linear axis would hide the small counts


def draw_profile(cells: pd.DataFrame, methods: Sequence[str]) -> Figure:
    figure, grid = panels(1, 2, (4.8, 3.2), sharey=True)
    style = looks(methods)
    for axes, column, what in zip(grid[0], ("ebits", "seconds"), ("E-bits", "Time"), strict=True):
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
    columns = {"ratio": "E-bits ÷ the best method's", "peak_comm_qubits": COMM_LABEL}
    return _side_by_side(shared.assign(ratio=over_best(shared, "ebits")), by, columns)


def draw_problems(cells: pd.DataFrame) -> Figure:
    """Each problem on a line of its own, so the methods need have nothing in common."""
    cells = cells.sort_values(["circuit", "qubits", "qpus"], key=naturally)
    return _side_by_side(cells, "problem", {"ebits": "E-bits", "peak_comm_qubits": COMM_LABEL})


def _side_by_side(cells: pd.DataFrame, by: str, columns: dict[str, str]) -> Figure:
    groups, style = list(cells[by].unique()), looks(cells.method)
    height = 0.7 + len(groups) * (0.16 + 0.09 * len(style))
    names = min(_LONGEST_NAME_INCHES, 0.07 * max(len(str(group)) for group in groups))
    figure, grid = panels(1, 3, (3.1 + names / 3, min(max(height, 1.6), 40)), sharey=True)
    for axes, (column, label) in zip(
        grid[0], (columns | {"seconds": "Time (s)"}).items(), strict=True
    ):
        points = spread(cells, [by, "method"], column)
        dots(axes, points, by, groups, style)
        axes.set_xlabel(label)
        is_wide = 0 < _WIDE_RANGE * points.low.min() < points.high.max()
        if column in ("ratio", "seconds") or (column == "ebits" and is_wide):
            logarithmic(axes, "x")
        else:
            axes.set_xlim(0, 1.05 * max([1, *points.high.dropna()]))
            axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    legend(figure, style)
    return figure


def dots(
    axes: Axes,
    points: pd.DataFrame,
    by: str,
    groups: Sequence[object],
    style: Mapping[str, Look],
    published: bool = False,
) -> None:
    """A row for each group, and in it a dot for each method's mean, on a bar over its range."""
    row = {group: i for i, group in enumerate(groups)}
    for method, line in points.groupby("method"):
        y = line[by].map(row) + 0.8 * ((list(style).index(method) + 0.5) / len(style) - 0.5)
        axes.hlines(y, line.low, line.high, color=style[method].colour, linewidth=1, alpha=0.7)
        axes.plot(line["mean"], y, **pen(style[method], published) | {"linestyle": ""})
    axes.set_yticks(range(len(groups)), list(map(text, groups)))
    axes.set_ylim(len(groups) - 0.5, -0.5)
    axes.grid(False, axis="y")
    for edge in np.arange(len(groups) - 1) + 0.5:
        axes.axhline(edge, color="#DDDDDD", linewidth=0.5, zorder=0)
