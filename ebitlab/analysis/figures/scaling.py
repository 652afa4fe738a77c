"""The paper's comparisons. What we measured is filled and solid, what was published is hollow."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ebitlab.analysis.cells import spread
from ebitlab.analysis.figures.looks import Look, looks
from ebitlab.analysis.figures.overview import dots
from ebitlab.analysis.figures.style import band, legend, logarithmic, panels, pen, title

_UNITS = {"ebits": "E-bits", "seconds": "Time (s)"}
_WIDE_RANGE = 4  # between methods, beyond which a linear axis would hide the better ones


def draw_scaling(cells: pd.DataFrame, published: pd.DataFrame, facet: str) -> Figure:
    """E-bits and time by qubits, with a row of panels for each `fraction` or number of `qpus`."""
    values, style = sorted(set(cells[facet])), looks([*cells.method, *published.method])
    figure, grid = panels(len(values), 2, (5.2, 3.2), sharex=True)
    for row, value in zip(grid, values, strict=True):
        name = f"p = {value:g}" if facet == "fraction" else f"{value} QPUs"
        ours, theirs = cells[cells[facet] == value], published[published[facet] == value]
        for axes, (column, unit) in zip(row, _UNITS.items(), strict=True):
            points = spread(ours, ["method", "qubits"], column)
            for method, look in reversed(style.items()):  # the first is on top
                known = theirs[theirs.method == method].sort_values("qubits")
                axes.plot(known.qubits, known[f"{column}_mean"], **pen(look, published=True))
                line = points[points.method == method]
                band(axes, line.qubits, line, look)
            axes.set_ylabel(unit)
        largest = ours[ours.qubits == ours.qubits.max()].ebits
        if largest.max() > _WIDE_RANGE * largest.min():
            logarithmic(row[0], "y")
        else:
            row[0].set_ylim(bottom=0)
        logarithmic(row[1], "y")
        title(row[0], name)
        title(
            row[1],
            name + " (published: on another computer)" * bool(theirs.seconds_mean.notna().any()),
        )
        _mark_timeouts(row[1], ours, style)
    for axes in grid[-1]:
        axes.set_xlabel("Qubits")
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1.6, 3.2, 6.4, 8]))
    legend(figure, style, sources=True)
    return figure


def draw_suite(cells: pd.DataFrame, published: pd.DataFrame) -> Figure:
    """E-bits circuit by circuit, with a panel for each number of QPUs."""
    circuits = list(cells.sort_values(["qubits", "circuit"]).circuit.unique())
    counts, style = sorted(set(cells.qpus)), looks([*cells.method, *published.method])
    size = (max(3.6, 6 / len(counts)), 0.9 + 0.09 * len(style) * len(circuits))
    figure, grid = panels(1, len(counts), size, sharex=True, sharey=True)
    published = published[published.circuit.isin(circuits)]
    for qpus, axes in zip(counts, grid[0], strict=True):
        theirs = published[published.qpus == qpus].assign(low=np.nan, high=np.nan)
        dots(axes, theirs.assign(mean=theirs.ebits_mean), "circuit", circuits, style, True)
        ours = spread(cells[cells.qpus == qpus], ["circuit", "method"], "ebits")
        dots(axes, ours, "circuit", circuits, style)
        title(axes, f"{qpus} QPUs")
        axes.set_xscale("symlog", linthresh=1, linscale=0.4)
        axes.set_xlabel("E-bits")
    most = max([10, *cells.ebits.dropna(), *published.ebits_mean])
    grid[0, 0].set_xticks([tick for tick in (0, 1, 3, 10, 30, 100, 300) if tick < 1.4 * most])
    grid[0, 0].set_xlim(-0.3 if (cells.ebits < 1).any() else 0.4, 1.4 * most)
    grid[0, 0].xaxis.set_major_formatter("{x:g}")
    legend(figure, style, sources=True)
    return figure


def draw_agreement(both: pd.DataFrame) -> Figure:
    """A dot for each point that we and the paper both have, at their ratio of e-bits."""
    style, names = looks(both.method), list(both.experiment.unique())
    figure, grid = panels(1, 1, (4.9, 0.9 + 0.7 * len(names)))
    axes = grid[0, 0]
    axes.axvspan(0.95, 1.05, color="#E8E8E8", linewidth=0, zorder=0)
    points = both.assign(mean=both.ratio, low=np.nan, high=np.nan)
    dots(axes, points, "experiment", names, style, alpha=0.55)
    axes.set_xlabel("Measured e-bits ÷ published")
    logarithmic(axes, "x")
    low, high = axes.get_xlim()
    ticks = (0.01, 0.1, 0.3, 1, 3, 10, 100) if high > 6 * low else (0.3, 0.5, 0.7, 1, 1.4, 2, 3)
    axes.set_xticks([tick for tick in ticks if low <= tick <= high])
    legend(figure, style)
    return figure


def _mark_timeouts(axes: Axes, cells: pd.DataFrame, style: Mapping[str, Look]) -> None:
    for method, late in cells[cells.status == "timeout"].groupby("method"):
        top: dict[str, Any] = {"transform": axes.get_xaxis_transform(), "clip_on": False}
        axes.plot(late.qubits, [0.97] * len(late), "x", color=style[method].colour, **top)
