"""What a real machine costs."""

import pandas as pd
from matplotlib.figure import Figure

from ebitlab.analysis.cells import spread
from ebitlab.analysis.figures.style import legend, logarithmic, looks, panels, pen, text, title
from ebitlab.analysis.networks import by_network

_AXES = {"comm_qubits": "Communication qubits per QPU", "network": "Links"}
_COLUMNS = 4


def draw_machines(cells: pd.DataFrame, varied: str) -> Figure:
    """E-bits by `comm_qubits` or by `network`, with a panel for each workload."""
    cells = by_network(cells, varied)
    settings, style = list(cells.setting.cat.categories), looks(cells.method)
    workloads = list(cells.groupby("workload"))
    figure, grid = panels(-(-len(workloads) // _COLUMNS), min(len(workloads), _COLUMNS), (3, 3))
    for axes, (name, own) in zip(grid.flat, workloads, strict=False):
        points = spread(own.assign(x=own.setting.cat.codes), ["method", "x"], "ebits")
        for i, (method, look) in enumerate(style.items()):
            line = points[points.method == method]
            x = line.x + 0.4 * ((i + 0.5) / len(style) - 0.5)
            joined = {} if varied == "comm_qubits" else {"linestyle": ""}
            axes.plot(x, line["mean"], **pen(look) | joined)
            axes.vlines(x, line.low, line.high, color=look.colour, linewidth=1)
        title(axes, name)
        axes.set_xticks(range(len(settings)), list(map(text, settings)), fontsize=8)
        axes.set(xlabel=_AXES[varied], xlim=(-0.5, len(settings) - 0.5))
        if (points.low.dropna() > 0).all() and points.high.max() > 3 * points.low.min():
            logarithmic(axes, "y")
    for axes in grid[:, 0]:
        axes.set_ylabel("E-bits")
    for axes in grid.flat[len(workloads) :]:
        axes.set_visible(False)
    legend(figure, style)
    return figure
