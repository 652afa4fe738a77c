"""What all figures share: the frame, the pen, the legend, and saving."""

import io
import re
import textwrap
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator
from PIL import Image

from ebitlab.analysis.export import printable
from ebitlab.analysis.figures.looks import Look

_LONGEST_LABEL, _NAME_WIDTH = 60, 20  # in characters
_SOURCE_INK = "#555555"
_NOTE_POINTS, _NOTE_CHARACTERS = 7.5, 17  # its font's size, and what fits in an inch


class Picture(Figure):
    """A figure that a notebook shows, whatever its Matplotlib backend."""

    def savefig(self, fname: Any, *arguments: Any, **options: Any) -> None:
        """PDF and PostScript get TrueType fonts, as journals refuse Type 3."""
        # PdfPages writes its fonts when it is closed, and they must be of the type that was drawn.
        fonts: Any = {} if isinstance(fname, PdfPages) else {"pdf.fonttype": 42, "ps.fonttype": 42}
        with rc_context(fonts):
            super().savefig(fname, *arguments, **options)

    def _repr_png_(self) -> bytes:
        return rendered(self, "png", dpi=80)


def text(label: object, longest: int = _LONGEST_LABEL) -> str:
    """A user's words, which Matplotlib must not take for mathematics."""
    words, half = printable(str(label)), longest // 2
    short = words if len(words) <= longest else f"{words[:half]}…{words[-half:]}"
    return short.replace("$", r"\$")


def wrapped(words: str, width: int = _NAME_WIDTH) -> str:
    """By default, for a name beside a narrow panel. A number stays with its unit."""
    joined = re.sub(r"(?<=\d) (?![\w.]+=)", "\u00a0", words.replace("\n", " "))
    return textwrap.fill(joined, width, break_on_hyphens=False)


def folded(label: object, width: int = _LONGEST_LABEL) -> str:
    """`text` on several lines, as any of a name's settings may be what tells it from the next."""
    words = text(label, 3 * _LONGEST_LABEL)
    return words if len(words) <= width else wrapped(words, width)


def height_for(names: Sequence[str]) -> float:
    """The inches in which a panel's rows can have these names without touching."""
    return 0.8 + len(names) * 0.16 * max((name.count("\n") + 1.3 for name in names), default=0)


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


def title(axes: Axes, words: str) -> None:
    axes.set_title(text(words), loc="left", fontsize=10)


def state(figure: Figure, conditions: str) -> Figure:
    """Write them beneath the panels, unless the figure states its own."""
    if conditions and not figure.get_supxlabel():
        footnote(figure, printable(conditions).replace("$", r"\$"))
    return figure


def footnote(figure: Figure, words: str) -> None:
    """The figure grows by its lines."""
    lines = wrapped(words, int(_NOTE_CHARACTERS * figure.get_figwidth())).splitlines()
    figure.supxlabel("\n".join(lines), fontsize=_NOTE_POINTS, color=_SOURCE_INK)
    figure.set_figheight(figure.get_figheight() + 0.05 + 1.2 * len(lines) * _NOTE_POINTS / 72)


def pen(look: Look, published: bool = False) -> dict[str, Any]:
    """A published figure is a large hollow marker, so that one of ours can sit inside it."""
    ours = {"linestyle": look.line, "linewidth": 1.2, "markersize": 4.5}
    theirs = {"linestyle": ":", "linewidth": 0.9, "markersize": 9, "mfc": "none", "mew": 0.8}
    return {"color": look.colour, "marker": look.marker} | (theirs if published else ours)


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
        LogLocator(subs=steps, numticks=12) if high > 6 * low else MaxNLocator(5, steps=[1, 2, 5])
    )
    axis.set_major_formatter("{x:g}")
    axis.set_minor_locator(NullLocator())


def legend(figure: Figure, entries: Mapping[str, Look], sources: bool = False) -> None:
    """With `sources`, it also tells measured figures from published ones."""
    pens, labels = list(map(pen, entries.values())), list(map(text, entries))
    if sources:
        pens += [pen(Look(_SOURCE_INK, "o"), published) for published in (False, True)]
        labels += ["Measured", "Published"]
    key(figure, [Line2D([], [], **one) for one in pens], labels)


def key(figure: Figure, handles: Sequence[Any], labels: Sequence[str]) -> None:
    """The figure has room for one line of it, and grows by the others."""
    widest = 0.6 + 0.075 * max(map(len, labels), default=0)
    columns = max(1, min(len(labels), int(figure.get_figwidth() / widest)))
    figure.set_figheight(figure.get_figheight() + 0.19 * (max(0, len(labels) - 1) // columns))
    figure.legend(
        handles,
        labels,
        loc="outside upper center",
        ncols=columns,
        frameon=False,
        fontsize=9,
    )


def rendered(figure: Figure, form: str, dpi: int = 200) -> bytes:
    """PNG or PDF. The PDF has no date."""
    out = io.BytesIO()
    metadata = {"CreationDate": None} if form == "pdf" else {"Software": None}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # the tables have the name
        figure.savefig(out, format=form, dpi=dpi, metadata=metadata)
    figure.set_layout_engine("none")  # it is laid out now, which takes as long as drawing
    return out.getvalue()


def compact_png(figure: Figure) -> bytes:
    """For a page: 256 colours take a third of the bytes. White stays white."""
    out = io.BytesIO()
    with Image.open(io.BytesIO(rendered(figure, "png", dpi=160))) as image:
        reduced = image.convert("RGB").quantize(method=Image.Quantize.FASTOCTREE)
    reduced.putpalette([255 if level > 250 else level for level in reduced.getpalette() or ()])
    reduced.save(out, "png")
    return out.getvalue()
