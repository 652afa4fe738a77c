"""Real algorithms, size by size."""

import pandas as pd
from matplotlib.figure import Figure

from ebitlab.analysis.cells import spread
from ebitlab.analysis.figures.looks import looks
from ebitlab.analysis.figures.style import band, legend, logarithmic, panels, title


def draw_algorithms(cells: pd.DataFrame) -> Figure:
    """A panel for each family, and a row of them for each `setting`."""
    families, style = sorted(set(cells.family)), looks(cells.method)
    settings = list(cells.setting.cat.categories)[::-1]
    size = (max(2.25, 4.6 / len(families)), 2.6)
    figure, grid = panels(len(settings), len(families), size, sharex="col", sharey="col")
    for column, family in zip(grid.T, families, strict=True):
        own = cells[cells.family == family]
        for axes, setting in zip(column, settings, strict=True):
            points = spread(own[own.setting == setting], ["method", "qubits"], "ebits")
            for method, look in reversed(style.items()):  # the first is on top
                line = points[points.method == method]
                band(axes, line.qubits, line, look)
            title(axes, f"{family}, {'limit ' * setting[:1].isdigit()}{setting}")
        column[-1].set(xlabel="Qubits", xticks=sorted(set(own.qubits)))
        logarithmic(column[-1], "y")
    for axes in grid[:, 0]:
        axes.set_ylabel("E-bits")
    legend(figure, style)
    return figure
