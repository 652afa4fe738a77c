"""A figure of several panels, laid out again for a phone."""

import textwrap

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator

from ebitlab.analysis.figures.style import footnote, height_for, key, wrapped

_INCHES = 3.9
_LABEL_WIDTH = 26  # characters, under a panel that has names beside it
_LEAST_HEIGHT = 2.5  # of a panel, once it has labels of its own


def stack(figure: Figure) -> bool:
    """Put the panels below one another, each with the labels that it had from its neighbours.

    Returns whether there were several.
    """
    panels = [axes for axes in figure.axes if axes.get_visible()]
    if len(panels) < 2:
        return False
    placed = [(axes, _place(axes)) for axes in panels]
    across = {row: axes.get_ylabel() for axes, (row, _) in reversed(placed)}  # the leftmost's
    down = {column: axes.get_xlabel() for axes, (_, column) in placed}  # the lowest's
    height = max(_LEAST_HEIGHT, (figure.get_figheight() - 0.6) / len(across))
    if isinstance(panels[0].yaxis.get_major_locator(), FixedLocator):  # its rows have names
        names = [wrapped(label.get_text()) for label in panels[0].get_yticklabels()]
        panels[0].set_yticklabels(names)
        height = max(height, height_for(names))
        for axes in panels:
            axes.set_xlabel(textwrap.fill(axes.get_xlabel(), _LABEL_WIDTH))
    for axes in set(figure.axes) - set(panels):
        axes.remove()
    grid = figure.add_gridspec(len(panels), 1)
    for number, (axes, (row, column)) in enumerate(placed):
        axes.set_subplotspec(grid[number])
        axes.set(xlabel=axes.get_xlabel() or down[column], ylabel=axes.get_ylabel() or across[row])
        axes.tick_params(labelleft=True, labelbottom=True)
    figure.set_size_inches(_INCHES, height * len(panels) + 0.5)
    if words := figure.get_supxlabel():
        footnote(figure, words)
    if figure.legends:
        old = figure.legends.pop()
        key(figure, old.legend_handles, [words.get_text() for words in old.texts])
    figure.set_layout_engine("constrained")
    return True


def _place(axes: Axes) -> tuple[int, int]:
    spec = axes.get_subplotspec()
    return (spec.rowspan.start, spec.colspan.start) if spec else (0, 0)
