"""What circuits cost on linked chips."""

import pandas as pd
from matplotlib.figure import Figure

from ebitlab.analysis.cells import spread
from ebitlab.analysis.chips import COSTS
from ebitlab.analysis.figures.looks import looks
from ebitlab.analysis.figures.overview import dots, scale
from ebitlab.analysis.figures.style import legend, panels, title


def draw_chips(cells: pd.DataFrame) -> Figure:
    """A row of panels for each `device`, with a line for each `workload`."""
    devices, workloads = sorted(set(cells.device)), sorted(set(cells.workload))
    style = looks(cells.method)
    height = 0.9 + len(workloads) * (0.12 + 0.065 * len(style))
    figure, grid = panels(len(devices), len(COSTS), (3.5, height), sharex="col", sharey=True)
    for column, (cost, label) in zip(grid.T, COSTS.items(), strict=True):
        points = spread(cells, ["device", "workload", "method"], cost)
        for axes, device in zip(column, devices, strict=True):
            dots(axes, points[points.device == device], "workload", workloads, style)
            title(axes, device)
        column[-1].set_xlabel(label)
        scale(column[-1], "x", points, cost)
    legend(figure, style)
    return figure
