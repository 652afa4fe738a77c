"""What a machine's limits cost, in our model of it."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ebitlab.analysis.cells import spread
from ebitlab.analysis.figures.curves import AXES
from ebitlab.analysis.figures.looks import looks
from ebitlab.analysis.figures.style import legend, logarithmic, panels, pen, text, title
from ebitlab.analysis.hardware import mean_figure
from ebitlab.analysis.networks import by_network

TIMED_LABELS = {"milliseconds": "Duration (ms)", "fidelity": "Estimated fidelity"}
_COLUMNS = 4


def draw_machines(cells: pd.DataFrame, varied: str) -> Figure:
    """E-bits by `comm_qubits`, `network` or `spelling`, with a panel for each workload."""
    cells = by_network(cells, varied)
    settings, style = list(cells.setting.cat.categories), looks(cells.method)
    workloads = list(cells.groupby("workload"))
    rows = -(-len(workloads) // _COLUMNS)
    figure, grid = panels(rows, -(-len(workloads) // rows), (max(3, 0.55 * len(settings)), 3))
    for axes, (name, own) in zip(grid.flat, workloads, strict=False):
        points = spread(own.assign(x=own.setting.cat.codes), ["method", "x"], "ebits")
        for i, (method, look) in enumerate(style.items()):
            line = points[points.method == method]
            x = line.x + 0.4 * ((i + 0.5) / len(style) - 0.5)
            joined = {} if varied == "comm_qubits" else {"linestyle": ""}
            axes.plot(x, line["mean"], **pen(look) | joined)
            axes.vlines(x, line.low, line.high, color=look.colour, linewidth=1)
        title(axes, name)
        axes.set_xticks(
            range(len(settings)), [text(s).replace(" ", "\n") for s in settings], fontsize=8
        )
        axes.set(xlabel=AXES[varied], xlim=(-0.5, len(settings) - 0.5))
        if (points.low.dropna() > 0).all() and points.high.max() > 3 * points.low.min():
            logarithmic(axes, "y")
    for axes in grid[:, 0]:
        axes.set_ylabel("E-bits")
    for axes in grid.flat[len(workloads) :]:
        axes.set_visible(False)
    legend(figure, style)
    return figure


def draw_hardware(timed: pd.DataFrame) -> Figure:
    """Duration and fidelity by communication qubits, with a column of panels for each profile."""
    profiles, style = sorted(set(timed.qpu_hardware)), looks(timed.method)
    settings = list(timed.setting.cat.categories)
    figure, grid = panels(2, len(profiles), (max(3.6, 5 / len(profiles)), 2.6), sharex=True)
    for row, (column, label) in zip(grid, TIMED_LABELS.items(), strict=True):
        means = mean_figure(timed, column).reindex(columns=settings)
        for axes, profile in zip(row, profiles, strict=True):
            for method, line in means.loc[profile].iterrows():
                axes.plot(range(len(settings)), line, **pen(style[method]))
            axes.set_ylim(bottom=0)
            axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5]))
            axes.yaxis.set_major_formatter("{x:g}")
            title(axes, profile)
        row[0].set_ylabel(label)
    for axes in grid[-1]:
        axes.set_xticks(range(len(settings)), list(map(text, settings)))
        axes.set_xlabel(AXES["comm_qubits"])
    legend(figure, style)
    return figure
