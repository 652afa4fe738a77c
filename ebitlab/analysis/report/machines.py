"""The parts of a report about models of machines. The paper has no such experiments."""

from functools import partial

import pandas as pd

from ebitlab.analysis.cells import fields
from ebitlab.analysis.figures.machines import TIMED_LABELS, draw_hardware, draw_machines
from ebitlab.analysis.hardware import mean_figure, on_hardware
from ebitlab.analysis.networks import mean_ebits, over_ideal
from ebitlab.analysis.paper.verdicts import Experiments
from ebitlab.analysis.report.blocks import Block, Plot, Section, Table
from ebitlab.analysis.report.general import outcomes
from ebitlab.analysis.words import joined, times

PART = "Models of machines"
_EXPERIMENTS = {
    "comm_qubits": (
        "comm_qubits",
        "E-bits against communication qubits",
        "With {} communication qubits",
    ),
    "topology": ("network", "E-bits by topology", "On the {} network"),
}
PANELS = (
    "A panel is a circuit, with its qubits / QPUs. A dot is the mean over seeds, and a bar their "
    "range."
)
_CAPTION = (
    f"{PANELS} Of ebitlab's methods only anneal and resynth optimise for the network; the others' "
    "placements are fitted to it afterwards."
)
MODEL = (
    "These come from a model of the hardware, and were not measured on it. A bundled profile joins "
    "the figures of several machines, some of them projected, so take it as an order of magnitude. "
    "The fidelity counts every error as fatal."
)


def sections(experiments: Experiments) -> list[Section]:
    timed = [_hardware(experiments["hardware"])] if "hardware" in experiments else []
    return timed + [_section(n, experiments[n]) for n in _EXPERIMENTS if n in experiments]


def by_setting(
    name: str, cells: pd.DataFrame, varied: str, plot_caption: str, ratio_caption: str
) -> tuple[list[Block], list[pd.DataFrame]]:
    """The evidence of an experiment that varies one setting, and its tables of ratios."""
    if not (cells.status == "ok").any():
        return outcomes(cells), []
    ratios = [table for one in fields(cells) if len(table := over_ideal(cells, varied, one))]
    return [
        Plot(name, plot_caption, partial(draw_machines, cells, varied)),
        *(Table(ratio_caption, table, alike=True) for table in ratios),
        Table("Mean e-bits", mean_ebits(cells, varied), folded=True),
        *outcomes(cells),
    ], ratios


def _section(name: str, cells: pd.DataFrame) -> Section:
    varied, title, where = _EXPERIMENTS[name]
    caption = "E-bits ÷ the fewest on an ideal network, where all of these finished"
    blocks, ratios = by_setting(name, cells, varied, _CAPTION, caption)
    gist = next(filter(None, (_hardest(table.set_index("method"), where) for table in ratios)), "")
    return Section(name, title, blocks, gist, PART)


def _hardest(table: pd.DataFrame, where: str) -> str:
    if table.shape[1] < 2:
        return ""
    ratios = table.iloc[:, 0].dropna().sort_values()
    if ratios.empty:
        return ""
    return (
        f"{where.format(table.columns[0])}, {ratios.index[0]} does best. It needs "
        f"{times(ratios.iloc[0])} times the fewest e-bits on an ideal network."
    )


def _hardware(cells: pd.DataFrame) -> Section:
    blocks, gist = list[Block]([MODEL]), ""
    if len(timed := on_hardware(cells)):
        circuits = joined(sorted(set(timed.family)))
        caption = f"Geometric means over the seeds and the circuits: {circuits}."
        if cells.minimise.nunique() > 1:  # or else the conditions have it
            caption += " A method minimises e-bits unless it says otherwise."
        blocks.append(Plot("hardware", caption, partial(draw_hardware, timed)))
        for column, label in TIMED_LABELS.items():
            for profile, means in mean_figure(timed, column).groupby("qpu_hardware"):
                caption = f"{label} on {profile}, by communication qubits"
                blocks.append(Table(caption, means.loc[profile].reset_index(), alike=True))
        for column, label in TIMED_LABELS.items():
            each = mean_ebits(timed, "comm_qubits", column)
            blocks.append(Table(f"{label}, circuit by circuit", each, folded=True))
        gist = _speed_up(timed)
    return Section("hardware", "Duration and fidelity", blocks + outcomes(cells), gist, PART)


def _speed_up(timed: pd.DataFrame) -> str:
    """Of each profile's shortest circuits, from the lowest limit to the highest."""
    shortest = mean_figure(timed, "milliseconds").groupby("qpu_hardware").min()
    gains = (shortest.iloc[:, 0] / shortest.iloc[:, -1]).dropna()
    if shortest.shape[1] < 2 or gains.empty:
        return ""
    span = " to ".join(dict.fromkeys(map(times, (gains.min(), gains.max()))))
    fewest, most = shortest.columns[[0, -1]]
    return f"Circuits take {span} times as long with {fewest} communication qubits as with {most}."
