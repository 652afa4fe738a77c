"""The paper's ablations, as we measure them."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ebitlab.analysis.cells import quartiles, spread
from ebitlab.analysis.figures.looks import Look, looks
from ebitlab.analysis.figures.overview import COMM_LABEL
from ebitlab.analysis.figures.style import band, legend, logarithmic, panels, title
from ebitlab.analysis.paper.ablations import counts, passes, variants

_FM = looks(["fm"])["fm"]
_WITH, _WITHOUT = _FM, Look("#777777", "o", "--")  # grey is FM with the feature taken away
_GROUPING = {"fm": _WITH, "fm without grouping": _WITHOUT}
_EXPLORING = {"fm": _WITH, "fm without exploring": _WITHOUT}
_OBJECTIVE = "Objective (e-bits)"
_COMMONEST = 24


def draw_grouping(cells: pd.DataFrame) -> Figure:
    cells = variants(cells)
    fractions = sorted(set(cells.fraction))
    figure, grid = panels(1, len(fractions), (3.4, 2.8), sharey=True)
    for axes, fraction in zip(grid[0], fractions, strict=True):
        runs = cells[cells.fraction == fraction]
        width = 1 + np.ptp(runs.ebits) // 30
        bins = np.arange(runs.ebits.min(), runs.ebits.max() + width + 1, width) - 0.5
        for grouping, side in runs.groupby("grouping"):
            look = _WITH if grouping else _WITHOUT
            axes.hist(side.ebits, bins, color=look.colour, alpha=0.35)
            axes.hist(side.ebits, bins, color=look.colour, histtype="step", linestyle=look.line)
        title(axes, f"p = {fraction:g}")
        axes.set_xlabel("E-bits")
    grid[0, 0].set_ylabel("Circuits")
    grid[0, 0].yaxis.set_major_locator(MaxNLocator(integer=True))
    legend(figure, _GROUPING)
    return figure


def draw_grouping_qft(cells: pd.DataFrame) -> Figure:
    cells = variants(cells)
    labels = {
        "ebits": "E-bits",
        "distributed_depth": "Distributed depth (layers)",
        "peak_comm_qubits": COMM_LABEL,
    }
    figure, grid = panels(1, 3, (3.5, 3.3))
    for axes, (column, label) in zip(grid[0], labels.items(), strict=True):
        for grouping, line in spread(cells, ["grouping", "qubits"], column).groupby("grouping"):
            band(axes, line.qubits, line, _WITH if grouping else _WITHOUT)
        axes.set(xlabel="Qubits", ylabel=label, xticks=sorted(set(cells.qubits)), ylim=(0, None))
    legend(figure, _GROUPING)
    return figure


def draw_exploration(cells: pd.DataFrame) -> Figure:
    traces = passes(cells)
    figure, grid = panels(1, 2, (4.8, 3), sharey=True)
    names = {"cost": "After each pass", "best": "The best so far"}
    for axes, (column, name) in zip(grid[0], names.items(), strict=True):
        for explore, line in spread(traces, ["explore", "number"], column).groupby("explore"):
            band(axes, line.number, line, _WITH if explore else _WITHOUT, markevery=5)
        title(axes, name)
        axes.set_xlabel("Pass")
    grid[0, 0].set_ylabel(_OBJECTIVE)
    legend(figure, _EXPLORING)
    return figure


def draw_move_cap(cells: pd.DataFrame) -> Figure:
    cells = variants(cells).dropna(subset="cap")
    figure, grid = panels(1, 2, (4.8, 3), sharex=True)
    for axes, column, label in zip(
        grid[0], ("ebits", "seconds"), ("E-bits", "Time (s)"), strict=True
    ):
        for explore, line in spread(cells, ["explore", "cap"], column).groupby("explore"):
            band(axes, line.cap, line, _WITH if explore else _WITHOUT)
        axes.axvspan(0.1, 0.2, color="#F4F1EA", zorder=0)
        axes.set(xlabel="Moves in a pass ÷ nodes", ylabel=label)
        logarithmic(axes, "x")
    logarithmic(grid[0, 1], "y")
    legend(figure, _EXPLORING)
    return figure


def draw_coarsener_passes(cells: pd.DataFrame) -> Figure:
    traces = passes(cells)
    style = looks(traces.name)
    settings = {
        "No cap, no exploring": traces[(traces.cap == 1) & ~traces.explore.astype(bool)],
        "Capped and exploring": traces[traces.cap.isna() & traces.explore.astype(bool)],
    }
    figure, grid = panels(2, 2, (4.8, 2.8), sharex=True, sharey="col")
    for row, (name, chosen) in zip(grid, settings.items(), strict=True):
        keys = ["name", "number"]
        summaries = spread(chosen, keys, "cost"), quartiles(chosen, keys, "seconds")
        for axes, summary in zip(row, summaries, strict=True):
            for method, line in summary.groupby("name"):
                band(axes, line.number, line, style[method], markevery=5)
            title(axes, name)
        row[0].set_ylabel(_OBJECTIVE)
        row[1].set_ylabel("Median time of the pass (s)")
    for axes in grid[-1]:
        axes.set_xlabel("Pass")
    logarithmic(grid[0, 1], "y")
    legend(figure, style)
    return figure


def draw_distribution(cells: pd.DataFrame) -> Figure:
    """The commonest outcomes as bars, and all of them as points, for up to four sampled cells."""
    cells = cells[cells.outcomes.notna()].head(4)
    style = looks(cells.method)
    figure, grid = panels(len(cells), 2, (5.2, 3.1), width_ratios=[2.4, 1])
    for (bars, points), cell in zip(grid, cells.itertuples(), strict=True):
        table = counts(cell.outcomes)
        shots = table.original.sum()
        shares, colour = table / shots, style[cell.method].colour
        shown = shares.head(_COMMONEST)
        x, error = np.arange(len(shown)), np.sqrt(shown * (1 - shown) / shots)
        for side, offset, fill in (("original", -0.2, "#BBBBBB"), ("distributed", 0.2, colour)):
            bars.bar(
                x + offset, shown[side], 0.4, color=fill, yerr=error[side], error_kw={"lw": 0.7}
            )
        bars.set_xticks(x, shown.index, rotation=90, fontsize=7, family="monospace")
        bars.set(xlabel="Outcome", ylabel="Share of the shots")
        title(bars, f"{cell.method}: {cell.ebits:g} e-bits, {shots:,} shots")
        points.axline((0, 0), slope=1, color="#999999", linewidth=0.8)
        points.plot(shares.original, shares.distributed, ".", color=colour, markersize=4)
        points.set(xlabel="Share, original", ylabel="Share, distributed")
        points.xaxis.set_major_locator(MaxNLocator(4))
        title(points, "Every outcome")
    distributed = {f"distributed by {method}": look for method, look in style.items()}
    legend(figure, {"original": Look("#BBBBBB", "s")} | distributed)
    return figure
