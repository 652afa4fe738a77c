"""Any values against any one setting."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ebitlab.analysis.conditions import conditions
from ebitlab.analysis.curves import LIMITS, Curves, is_number
from ebitlab.analysis.figures.looks import Look, looks
from ebitlab.analysis.figures.overview import scale
from ebitlab.analysis.figures.style import folded, legend, panels, pen, state, text
from ebitlab.analysis.tables import naturally
from ebitlab.analysis.values import VALUES

AXES = {
    "circuit": "Circuit",
    "qubits": "Qubits",
    "qpus": "QPUs",
    "capacity": "Data qubits per QPU",
    "comm_qubits": "Communication qubits per QPU",
    "qpu_qubits": "Qubits per QPU, in all",
    "gates_per_copy": "Limit on the gates of one copy",
    "channels": "Channels per link",
    "network": "Links",
    "hardware": "Hardware",
    "hardware.error.pair": "Error of a pair",
    "hardware.seconds.pair": "Time of a pair (s)",
    "hardware.seconds.coherence": "Coherence time (s)",
    "method": "Method",
    "minimise": "What is minimised",
    "spelling": "Spelling",
}
_UNSET = {"spelling": "as written", "hardware": "none"} | dict.fromkeys(LIMITS, "no limit")
# For lines that are not methods: Paul Tol's vibrant scheme, and black.
_COLOURS = ("#0077BB", "#EE7733", "#009988", "#CC3311", "#33BBEE", "#EE3377", "#000000", "#999999")
_COLUMNS = 3
_PANEL, _ALONE = (3.4, 2.7), (4.2, 2.5)  # inches, beside others and in a single column
_TITLE_WIDTH, _TICKS_WIDTH = 32, 36  # characters across a panel


class _Axis(NamedTuple):
    """Where each of a setting's values is. The first `numbers` of them are to scale."""

    at: np.ndarray
    labels: list[str]
    numbers: int


def draw_curves(curves: Curves, values: Sequence[str], stacked: bool = False) -> Figure:
    """Several values are side by side, unless `stacked`. The panels of a single one fill rows."""
    names, axis, style = curves.panels, _axis(curves.values, curves.x), _style(curves)
    count = len(names) * len(values)
    rows = count if stacked else len(names) if len(values) > 1 else -(-count // _COLUMNS)
    figure, grid = panels(rows, -(-count // rows), _ALONE if rows == count else _PANEL)
    points = {value: curves.points(value) for value in values}
    shown = [(name, value) for name in names for value in values]
    for axes, (name, value) in zip(grid.flat, shown, strict=False):
        own = points[value][points[value].panel == name].replace(math.inf, math.nan)
        _lines(axes, own, axis, style)
        _ticks(axes, axis)
        scale(axes, "y", own, value)
        axes.set_title(folded(name, _TITLE_WIDTH), loc="left", fontsize=9)
        axes.set_xlabel(text(axis_label(curves.x)))
        axes.set_ylabel(textwrap.fill(VALUES[value], 28))
    if any(label.get_rotation() for label in grid[0, 0].get_xticklabels()):
        slanted = 0.035 * min(max(map(len, axis.labels)), 60)  # inches beneath each row
        figure.set_figheight(figure.get_figheight() + rows * slanted)
    for axes in grid.flat[count:]:
        axes.set_visible(False)
    if named := {line: look for line, look in style.items() if line}:
        legend(figure, named)
    return state(figure, conditions(curves.cells))


def axis_label(x: str) -> str:
    return AXES.get(x, x + " (s)" * x.startswith("hardware.seconds."))


def _style(curves: Curves) -> dict[str, Look]:
    if curves.by_method:
        return looks(curves.cells.line)
    lines = curves.cells.line.drop_duplicates().sort_values(key=_by_number)
    return dict(zip(lines, map(Look, cycle(_COLOURS), cycle("osD^vPX*<")), strict=False))


def _by_number(lines: pd.Series) -> pd.Series:
    """Digits sort 0.001 after 0.01, and 1e-05 after both."""
    numbers = pd.to_numeric(lines.str.extract(r"^[^=]*=(\S+)$")[0], errors="coerce")
    return numbers if numbers.notna().all() else naturally(lines)


def _axis(values: list[Any], x: str) -> _Axis:
    """Numbers span 0 to 1, on a logarithmic scale if that spaces them more evenly. Words follow.

    >>> _axis([2, 4, 8, None], "comm_qubits")
    _Axis(at=array([0. , 0.5, 1. , 1.5]), labels=['2', '4', '8', 'no limit'], numbers=3)
    >>> _axis([2, 3, 6], "qpus").at, _axis([8, 16, 24], "qubits").at
    (array([0.        , 0.36907025, 1.        ]), array([0. , 0.5, 1. ]))
    """
    values = (
        values[1:] + values[:1] if values[0] is None and any(map(is_number, values)) else values
    )
    numbers = np.array([value for value in values if is_number(value)], float)
    scales = [numbers, np.log(numbers)] if len(numbers) > 2 and numbers[0] > 0 else [numbers]
    scales = [(one - one[0]) / (np.ptp(one) or 1) for one in scales if len(one)]
    at = max(scales, key=lambda one: np.diff(one).min(initial=1), default=np.zeros(0))
    step = max(0.25, 1 / (len(at) - 1)) if len(at) > 1 else 1
    words = at.max(initial=-step) + step * np.arange(1, len(values) - len(at) + 1)
    return _Axis(np.concatenate([at, words]), [_label(value, x) for value in values], len(at))


def _label(value: Any, x: str) -> str:
    if value is None:
        return _UNSET.get(x, "default")
    if is_number(value):
        return f"{value:.4g}" if value % 1 else f"{value:.0f}"
    return "for ever" if value == math.inf else str(value)


def _lines(axes: Axes, points: pd.DataFrame, axis: _Axis, style: Mapping[str, Look]) -> None:
    """A line joins numbers alone, and breaks where a point is missing."""
    for number, (name, look) in reversed(list(enumerate(style.items()))):  # the first is on top
        line = points[points.line == name]
        for level in line["mean"][line.place.isna()].dropna():  # it has no such setting
            axes.axhline(level, color=look.colour, linewidth=1, linestyle="--")
        line = line.dropna(subset="place")
        places = line.place.to_numpy(int)
        is_number = places < axis.numbers
        shift = 0.5 * ((number + 0.5) / len(style) - 0.5) * (axis.numbers == 0)
        at = axis.at[places] + shift
        marks = pen(look) | {"clip_on": False, "in_layout": False}
        axes.plot(at[is_number], line["mean"][is_number], **marks)
        axes.plot(at[~is_number], line["mean"][~is_number], **marks | {"linestyle": ""})
        axes.vlines(at, line.low, line.high, color=look.colour, linewidth=1, alpha=0.7)


def _ticks(axes: Axes, axis: _Axis) -> None:
    """At the values that were run, but for numbers that would touch."""
    margin = 0.5 if axis.numbers < 2 else 0.07 * axis.at[-1]
    low, high = axis.at[0] - margin, axis.at[-1] + margin
    kept = [0]
    for place in range(1, len(axis.at)):
        room = _TICKS_WIDTH * (axis.at[place] - axis.at[kept[-1]]) / (high - low)
        needed = (len(axis.labels[place]) + len(axis.labels[kept[-1]])) / 2 + 0.5
        if place >= axis.numbers or room >= needed:
            kept.append(place)
    labels = [text(axis.labels[place]) for place in kept]
    is_crowded = axis.numbers == 0 and max(map(len, labels)) * len(labels) > _TICKS_WIDTH
    slant: dict[str, Any] = {"rotation": 30, "ha": "right", "rotation_mode": "anchor"}
    axes.set_xticks(axis.at[kept], labels, **(slant if is_crowded else {}))
    axes.set_xlim(low, high)
    if 0 < axis.numbers < len(axis.at):  # the scale ends here
        edge = axis.at[axis.numbers - 1 : axis.numbers + 1].mean()
        axes.axvline(edge, color="#999999", linewidth=0.7, linestyle=":")
