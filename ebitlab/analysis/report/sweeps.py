"""The parts of a report about a user's study of machines: what each swept setting does."""

from collections.abc import Iterable
from functools import partial

import pandas as pd

from ebitlab.analysis.checks import COUNTED
from ebitlab.analysis.curves import Curves, along, swept_machines
from ebitlab.analysis.figures.curves import AXES, draw_curves
from ebitlab.analysis.figures.overview import MOST_ROWS_DRAWN, draw_values
from ebitlab.analysis.report.blocks import Block, Plot, Section
from ebitlab.analysis.report.machines import MODEL
from ebitlab.analysis.values import GOALS, goal_of
from ebitlab.analysis.words import duration, joined

_MOST_PANELS = 6  # rows of a figure, above which circuits are pooled
_MOST_DRAWN = 24
_LEAST_FIDELITY = 1e-3  # below this, the loss is easier to read


def sections(cells: pd.DataFrame) -> list[tuple[Section, pd.DataFrame]]:
    """Each with the cells that it is about."""
    if not cells.status.isin(COUNTED).any():
        return []
    timed = cells[cells.qpu_hardware.notna()]
    if timed.duration_seconds.notna().any():
        return [(_on_hardware(timed), timed)]
    found = curves_of(cells, _MOST_PANELS)
    blocks = list[Block](plot_of(one, ["ebits"], f"by_{one.x}") for one in found)
    title = f"E-bits against {joined(_noun(one.x) for one in found)}"
    return [(Section("sweeps", title, blocks, "", "Your rows"), cells)] * bool(found)


def curves_of(cells: pd.DataFrame, most_panels: int) -> list[Curves]:
    """Along each swept setting of the machine. The number of QPUs counts only on hardware."""
    swept = sorted(swept_machines(cells), key=lambda x: x == "qpus")
    if cells.duration_seconds.isna().all():
        swept = [x for x in swept if x != "qpus"]
    found = (along(cells, x, most_panels) for x in swept)
    return [one for one in found if one.has_lines and len(one.panels) <= _MOST_DRAWN]


def plot_of(curves: Curves, values: list[str], name: str, stacked: bool = False) -> Plot:
    caption = (
        "A dot is the geometric mean over the circuits that finished at every point."
        if curves.pooled
        else "A dot is the mean over seeds, and a bar their range."
    )
    return Plot(name, caption, partial(draw_curves, curves, values, stacked))


def _on_hardware(timed: pd.DataFrame) -> Section:
    has_loss = (timed.minimise == "error").any() or timed.fidelity.min() < _LEAST_FIDELITY
    values = ["duration_seconds", "fidelity", *["loss"] * bool(has_loss), "ebits"]
    found = curves_of(timed, _MOST_PANELS)
    blocks = list[Block]([MODEL, *(plot_of(one, values, f"by_{one.x}") for one in found)])
    if not found and timed.problem.nunique() <= MOST_ROWS_DRAWN:
        caption = "A dot is the mean over seeds, and a bar their range."
        blocks.append(Plot("timed", caption, partial(draw_values, timed, values)))
    elif not found and 0 < len((pooled := along(timed, "method", 1)).panels) <= _MOST_DRAWN:
        blocks.append(plot_of(pooled, values, "timed"))
    against = f" against {joined(_noun(one.x) for one in found)}" if found else ""
    return Section("sweeps", f"Duration and fidelity{against}", blocks, ranges(timed), "Your rows")


def ranges(cells: pd.DataFrame) -> str:
    """The least and the most duration and fidelity, if any cell has those."""
    timed = cells[(cells.status == "ok") & cells.duration_seconds.notna()]
    if timed.empty:
        return ""
    takes = _span(duration(x) for x in timed.duration_seconds.agg(["min", "max"]))
    fidelity = _span(f"{x:.2g}" for x in timed.fidelity.agg(["min", "max"]))
    words = f"On {joined(sorted(set(timed.qpu_hardware)))}, the circuits take {takes}"
    words += f", with a fidelity of {fidelity}"
    if goal_of(timed) == GOALS["error"] or timed.fidelity.min() == 0:
        words += f" and a loss of {_span(f'{x:.3g}' for x in timed.loss.agg(['min', 'max']))}"
    return f"{words}."


def _span(ends: Iterable[str]) -> str:
    return " to ".join(dict.fromkeys(ends))


def _noun(x: str) -> str:
    words = AXES.get(x, x).removesuffix(" (s)").removesuffix(", in all")
    return words if x == "qpus" else words[0].lower() + words[1:]
