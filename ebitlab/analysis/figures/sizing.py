"""Machines for one circuit, against their qubits in all, with a line for each number of QPUs."""

from collections.abc import Mapping
from itertools import cycle
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from ebitlab.analysis.figures.looks import Look
from ebitlab.analysis.figures.style import key, logarithmic, panels, pen, state, title

_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#332288")
_MARKERS = "osD^vPX<>"
_TITLES = {
    "duration_seconds": "Duration (s)",
    "fidelity": "Fidelity",
    "loss": "Loss, −ln fidelity",
    "pair_error": "Pair error needed",
    "pair_rate": "Pair rate needed (Hz)",
}
_LEAST_FIDELITY = 0.01  # below this, a linear axis cannot tell machines apart
_LEVELS: dict[str, dict[str, Any]] = {
    "Undistributed": {"color": "#555555", "linestyle": "--", "linewidth": 1},
    "Target": {"color": "#000000", "linestyle": ":", "linewidth": 1.2},
}


def sizing_figure(
    machines: pd.DataFrame,
    undistributed: Mapping[str, float],
    target: Mapping[str, float],
    conditions: str,
) -> Figure:
    """`undistributed` and `target` have levels, under the names of the columns of `machines`."""
    quality = "loss" if (machines.fidelity < _LEAST_FIDELITY).any() else "fidelity"
    needs = [name for name in ("pair_error", "pair_rate") if name in machines]
    shown = ["duration_seconds", quality, *(x for x in needs if machines[x].notna().any())]
    rows = 2 if len(shown) == 4 else 1
    figure, grid = panels(rows, len(shown) // rows, (4.4, 3.4))
    inks = zip(machines.qpus.unique(), cycle(_COLOURS), cycle(_MARKERS), strict=False)
    looks = {count: Look(colour, marker) for count, colour, marker in inks}
    levels = {"Undistributed": undistributed, "Target": target}
    for axes, column in zip(grid.flat, shown, strict=True):
        for count, look in looks.items():
            _series(axes, machines[machines.qpus == count], column, look)
        for name, level in levels.items():
            if level.get(column):
                axes.axhline(level[column], **_LEVELS[name])
        if column != "fidelity" and (machines[column] > 0).any():
            logarithmic(axes, "y")
        title(axes, _TITLES[column])
        axes.set_xlabel("Total qubits")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        axes.update_datalim([(total, 1) for total in machines.total_qubits], updatey=False)
        axes.margins(0.08)
    pens = {f"{count} QPUs": pen(look) for count, look in looks.items()}
    pens |= {name: _LEVELS[name] for name, level in levels.items() if level}
    key(figure, [Line2D([], [], **one) for one in pens.values()], list(pens))
    note = "No other machine beats a filled one, and beside it is the size of each of its QPUs."
    if "reachable" in machines and not machines.reachable.all():
        lost = f"{(~machines.reachable).sum()} of {len(machines)}"
        note += f" Even perfect pairs are not enough for {lost}."
    return state(figure, f"{note} {conditions}")


def _series(axes: Axes, machines: pd.DataFrame, column: str, look: Look) -> None:
    axes.plot(machines.total_qubits, machines[column], **pen(look) | {"mfc": "white"})
    best = machines[machines.unbeaten & machines[column].notna()]
    axes.plot(best.total_qubits, best[column], **pen(look) | {"linestyle": "none"})
    for size, value, total in zip(best.qpu_qubits, best[column], best.total_qubits, strict=True):
        axes.annotate(
            str(size),
            (total, value),
            xytext=(3, 3),
            textcoords="offset points",
            fontsize=7,
            color=look.colour,
            path_effects=[withStroke(linewidth=2.5, foreground="white")],
        )
