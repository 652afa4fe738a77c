"""The paper's comparisons. What we measured and what was published never share a panel."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ebitlab.analysis.cells import spread
from ebitlab.analysis.figures.overview import dots
from ebitlab.analysis.figures.style import (
    Look,
    band,
    legend,
    logarithmic,
    looks,
    panels,
    pen,
    title,
)

_UNITS = {"ebits": "E-bits", "seconds": "Time (s)"}


def draw_scaling(cells: pd.DataFrame, published: pd.DataFrame, facet: str) -> Figure:
    """E-bits and time by qubits, with a row of panels for each `fraction` or number of `qpus`."""
    values, style = sorted(set(cells[facet])), looks([*cells.method, *published.method])
    columns = ["ebits", "seconds"]
    timed = bool(published.seconds_mean.notna().any())
    figure, grid = panels(len(values), 3 + timed, (2.9, 2.5), sharex=True)
    for row, value in zip(grid, values, strict=True):
        name = f"p = {value:g}" if facet == "fraction" else f"{value} QPUs"
        ours, theirs = cells[cells[facet] == value], published[published[facet] == value]
        for column, (left, *right) in zip(columns, (row[:2], row[2:]), strict=True):
            left.set_ylabel(_UNITS[column])
            title(left, f"Measured, {name}")
            _lines(left, spread(ours, ["method", "qubits"], column), style, published=False)
            for axes in right:
                axes.sharey(left)
                title(axes, f"Published, {name}", published=True)
                _lines(axes, _as_spread(theirs, column), style, published=True)
        row[0].set_ylim(bottom=0)
        logarithmic(row[-1], "y")
        _mark_timeouts(row[2], ours, style)
    for axes in grid[-1]:
        axes.set_xlabel("Qubits")
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1.6, 3.2, 6.4, 8]))
    legend(figure, style)
    return figure


def draw_suite(cells: pd.DataFrame, published: pd.DataFrame) -> Figure:
    """E-bits circuit by circuit, with a pair of panels for each number of QPUs."""
    circuits = list(cells.sort_values(["qubits", "circuit"]).circuit.unique())
    counts, style = sorted(set(cells.qpus)), looks([*cells.method, *published.method])
    size = (max(1.95, 4.5 / len(counts)), 0.9 + 0.42 * len(circuits))
    figure, grid = panels(1, 2 * len(counts), size, sharex=True, sharey=True)
    for qpus, left, right in zip(counts, grid[0, ::2], grid[0, 1::2], strict=True):
        ours = spread(cells[cells.qpus == qpus], ["circuit", "method"], "ebits")
        theirs = published[(published.qpus == qpus) & published.circuit.isin(circuits)]
        dots(left, ours, "circuit", circuits, style)
        dots(right, _as_spread(theirs, "ebits"), "circuit", circuits, style, published=True)
        title(left, f"Measured, {qpus} QPUs")
        title(right, f"Published, {qpus} QPUs", published=True)
    for axes in grid[0]:
        axes.set_xscale("symlog", linthresh=1, linscale=0.4)
        axes.set_xlabel("E-bits")
    most = max([10, *cells.ebits.dropna(), *published[published.circuit.isin(circuits)].ebits_mean])
    grid[0, 0].set_xticks([tick for tick in (0, 1, 3, 10, 30, 100, 300) if tick < 1.4 * most])
    grid[0, 0].set_xlim(-0.3 if (cells.ebits < 1).any() else 0.4, 1.4 * most)
    grid[0, 0].xaxis.set_major_formatter("{x:g}")
    legend(figure, style)
    return figure


def _as_spread(published: pd.DataFrame, column: str) -> pd.DataFrame:
    mean = published[f"{column}_mean"]
    low, high = (published.get(f"{column}_{end}", mean) for end in ("min", "max"))
    return published.assign(mean=mean, low=low, high=high).sort_values("qubits")


def _lines(axes: Axes, points: pd.DataFrame, style: Mapping[str, Look], published: bool) -> None:
    for method in reversed(list(style)):  # the first is on top
        line = points[points.method == method]
        band(axes, line.qubits, line, style[method], **pen(style[method], published))


def _mark_timeouts(axes: Axes, cells: pd.DataFrame, style: Mapping[str, Look]) -> None:
    for method, late in cells[cells.status == "timeout"].groupby("method"):
        top: dict[str, Any] = {"transform": axes.get_xaxis_transform(), "clip_on": False}
        axes.plot(late.qubits, [0.97] * len(late), "x", color=style[method].colour, **top)
