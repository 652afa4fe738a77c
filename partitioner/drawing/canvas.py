"""What the pictures share: a figure of layers by rows, and batches of lines and dots."""

import io
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.markers import CARETDOWN, CARETUP
from matplotlib.ticker import MaxNLocator

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY = (
    "#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9",
)  # fmt: skip
INK, GREY = "#222222", "#A8A8A8"
MOST_VECTOR_SHAPES = 20_000  # beyond this, an SVG or PDF holds a batch as an image


class Picture(Figure):
    """A figure that a notebook shows without pyplot, which would keep it alive."""

    def _repr_png_(self) -> bytes:
        data = io.BytesIO()
        self.savefig(data, format="png")
        return data.getvalue()


class Canvas:
    """Axes with layers along x and rows down y. Strokes shrink with the room that each cell has."""

    def __init__(self, layers: int, rows: float, title: str) -> None:
        width, height = np.clip(0.5 * layers, 6.5, 15), np.clip(0.24 * rows, 1.5, 12)
        self.figure = Picture(figsize=(width + 1.2, height + 1.3), dpi=130, layout="constrained")
        self.axes: Axes = self.figure.add_subplot()
        self.rows, self.row_points = rows, 72 * height / rows
        self.layer_points = 72 * width / layers
        self.scale = min(1.0, self.layer_points / 16, self.row_points / 14)
        self._legend: list[Line2D] = []
        self.axes.set(xlim=(-1, layers), ylim=(rows - 0.4, -0.6), xlabel="Layer")
        self.axes.set_title(title, loc="left", fontsize=11)
        self.axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        self.axes.spines[["top", "right", "left"]].set_visible(False)
        self.axes.tick_params(axis="y", length=0)

    def lines(
        self, paths: Sequence[Any], label: str, colour: Any, width: float, **style: Any
    ) -> None:
        # A few strokes can stay bold, however small the cells are.
        bold = min(1.0, 5 / max(1, len(paths)) ** 0.5, self.row_points / 6)
        batch = LineCollection(
            paths, colors=colour, linewidths=width * max(self.scale, bold, 0.35), **style
        )
        batch.set_rasterized(len(paths) > MOST_VECTOR_SHAPES)
        self.axes.add_collection(batch, autolim=False)
        if label and paths:
            shown = colour if isinstance(colour, str) else colour[0]
            self._legend.append(Line2D([], [], color=shown, lw=min(width, 4), label=label))

    def dots(
        self, points: Sequence[Any], label: str, marker: str, size: float, **style: Any
    ) -> None:
        if not len(points):
            return
        look = {"marker": marker, "ls": "", "mew": 0.7 * self.scale} | style
        raster = len(points) > MOST_VECTOR_SHAPES
        self.axes.plot(
            *np.transpose(points), ms=size * self.scale, zorder=5, rasterized=raster, **look
        )
        if label:
            self._legend.append(Line2D([], [], ms=size, label=label, **look))

    def arrows(self, paths: Sequence[Any], label: str, colour: str, alpha: float) -> None:
        """Vertical ones, from a dot to a head."""
        if not paths:
            return
        self.lines(paths, "", colour, 1.5, zorder=4, alpha=alpha)
        size = float(np.clip(0.55 * self.row_points, 2, 8))
        look: dict[str, Any] = {"ls": "", "mew": 0, "color": colour, "zorder": 6}
        look["rasterized"] = len(paths) > MOST_VECTOR_SHAPES
        (x, start), (_, end) = np.transpose(paths, (1, 2, 0))
        self.axes.plot(x, start, marker="o", ms=0.45 * size, **look)
        for marker, chosen in ((CARETDOWN, end > start), (CARETUP, end < start)):
            self.axes.plot(x[chosen], end[chosen], marker=marker, ms=size, **look)
        self._legend.append(Line2D([], [], color=colour, marker=">", label=label))

    def note(self, words: str, colour: str) -> None:
        """A line under the axes."""
        place = ((0, 0), (0, -36), "axes fraction", "offset points")
        self.axes.annotate(words, *place, va="top", size=8.5, color=colour)

    def finish(self) -> Figure:
        if self._legend:
            columns = len(self._legend) if self.figure.get_figwidth() > 11 else 4
            self.figure.legend(
                handles=self._legend,
                loc="outside lower center",
                ncols=columns,
                frameon=False,
                fontsize=9,
            )
        return self.figure


def spread(marks: Sequence[tuple[int, float, float]]) -> list[float]:
    """The x of each (layer, row, row) mark, moved sideways where marks of one layer overlap."""
    by_layer = defaultdict(list)
    for i, (layer, a, b) in enumerate(marks):
        by_layer[layer].append((min(a, b), max(a, b), i))
    x = [0.0] * len(marks)
    for layer, spans in by_layer.items():
        column_ends: list[float] = []
        column = {}
        for top, bottom, i in sorted(spans):
            with_room = (c for c, end in enumerate(column_ends) if end < top)
            column[i] = next(with_room, len(column_ends))
            column_ends[column[i] : column[i] + 1] = [bottom]
        gap = min(0.24, 0.62 / len(column_ends))
        for i, c in column.items():
            x[i] = layer + (c - (len(column_ends) - 1) / 2) * gap
    return x
