"""What all figures share: each method's look, the frame, and saving."""

import io
import warnings
import zlib
from collections.abc import Iterable, Mapping
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from ebitlab.analysis.export import printable


class Look(NamedTuple):
    colour: str
    marker: str
    line: str = "-"


# Colours from Okabe and Ito's scheme and from Paul Tol's muted one, both made for colour-blind
# readers. No two methods share a marker either.
_LOOKS = {
    "resynth": Look("#117733", "h"),
    "anneal": Look("#D55E00", "o"),
    "mlfm_r": Look("#0072B2", "s"),
    "mlfm_b": Look("#56B4E9", "D"),
    "mlfm_w": Look("#332288", "v"),
    "fm": Look("#CC79A7", "^"),
    "fgp_roee": Look("#009E73", "P"),
    "mtkahypar": Look("#E69F00", "X"),
    "pytket_p": Look("#882255", "<"),
    "pytket_pe": Look("#999933", ">"),
    "pytket_esd": Look("#555555", "d"),
    "naive": Look("#999999", "p"),
    "exact": Look("#000000", "*"),
}
_SPARE_COLOURS = ("#AA4499", "#8C510A", "#7F3FBF", "#CC6677", "#DDCC77", "#88CCEE")
_SPARE_MARKERS, _VARIANT_LINES = "H8x+1234", ("--", ":", "-.")
_LONGEST_LABEL = 60


class Picture(Figure):
    """A figure that a notebook shows, whatever its Matplotlib backend."""

    def _repr_png_(self) -> bytes:
        return rendered(self, "png", dpi=80)


def looks(methods: Iterable[str]) -> dict[str, Look]:
    """In the legend's order. A method's colour depends on its name alone, whatever its settings."""
    order, found = list(_LOOKS), dict[str, Look]()
    markers, lines = cycle(_SPARE_MARKERS), cycle(_VARIANT_LINES)
    named = [(label.partition(" ")[0], label) for label in set(methods)]
    for name, label in sorted(named, key=lambda n: ([*order, n[0]].index(n[0]), n[1])):
        spare = _SPARE_COLOURS[zlib.crc32(name.encode()) % len(_SPARE_COLOURS)]
        look = _LOOKS.get(name) or Look(spare, next(markers))
        is_variant = any(other.colour == look.colour for other in found.values())
        found[label] = Look(look.colour, next(markers), next(lines)) if is_variant else look
    return found


def text(label: object) -> str:
    """A user's words, which Matplotlib must not take for mathematics."""
    words, half = printable(str(label)), _LONGEST_LABEL // 2
    short = words if len(words) <= _LONGEST_LABEL else f"{words[:half]}…{words[-half:]}"
    return short.replace("$", r"\$")


def panels(
    rows: int, columns: int, size: tuple[float, float], **sharing: Any
) -> tuple[Figure, Any]:
    """A grid of axes, each of about `size` inches, with room for a legend above."""
    figure = Picture(figsize=(size[0] * columns, size[1] * rows + 0.45), layout="constrained")
    grid = figure.subplots(rows, columns, squeeze=False, **sharing)
    for axes in grid.flat:
        axes.grid(linewidth=0.4, alpha=0.5)
        axes.set_axisbelow(True)
        axes.spines[["top", "right"]].set_visible(False)
        axes.tick_params(labelsize=9)
    return figure, grid


def title(axes: Axes, words: str, published: bool = False) -> None:
    """Published figures get a panel of their own, with a tinted ground."""
    axes.set_title(text(words), loc="left", fontsize=10)
    if published:
        axes.set_facecolor("#F4F1EA")


def pen(look: Look, published: bool = False) -> dict[str, Any]:
    return {
        "color": look.colour,
        "marker": look.marker,
        "linestyle": look.line,
        "markerfacecolor": "white" if published else look.colour,
        "markersize": 4.5,
        "linewidth": 1.2,
    }


def band(axes: Axes, x: pd.Series, line: pd.DataFrame, look: Look, **changes: Any) -> None:
    """A line through each `mean`, in a band from `low` to `high`."""
    at = np.asarray(x, float)
    axes.plot(at, line["mean"], **pen(look) | changes)
    axes.fill_between(at, line.low, line.high, color=look.colour, alpha=0.18, linewidth=0)


def logarithmic(axes: Axes, which: str) -> None:
    """Once all is drawn: a log axis with plain numbers, and enough of them over a short range."""
    if not getattr(axes.dataLim, f"interval{which}")[1] > 0:  # there is nothing to scale
        return
    axes.set(**{f"{which}scale": "log"})
    axis = axes.xaxis if which == "x" else axes.yaxis
    low, high = axis.get_view_interval()
    steps = (1,) if high > 300 * low else (1, 3) if high > 30 * low else (1, 2, 5)
    axis.set_major_locator(
        LogLocator(subs=steps, numticks=12) if high > 6 * low else MaxNLocator(5)
    )
    axis.set_major_formatter("{x:g}")
    axis.set_minor_locator(NullLocator())


def legend(figure: Figure, entries: Mapping[str, Look]) -> None:
    labels = list(map(text, entries))
    widest = 0.6 + 0.075 * max(map(len, labels), default=0)
    figure.legend(
        [Line2D([], [], **pen(look)) for look in entries.values()],
        labels,
        loc="outside upper center",
        ncols=max(1, min(len(labels), int(figure.get_figwidth() / widest))),
        frameon=False,
        fontsize=9,
    )


def rendered(figure: Figure, form: str, dpi: int = 200) -> bytes:
    """PNG or PDF. The PDF has TrueType fonts, which journals ask for, and no date."""
    out = io.BytesIO()
    metadata = {"CreationDate": None} if form == "pdf" else {"Software": None}
    with rc_context({"pdf.fonttype": 42}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # the tables have the name
        figure.savefig(out, format=form, dpi=dpi, metadata=metadata)
    figure.set_layout_engine("none")  # it is laid out now, which takes as long as drawing
    return out.getvalue()
