"""The parts of a report about networks with limits. The paper has no such experiments."""

from functools import partial

import pandas as pd

from ebitlab.analysis.cells import fields
from ebitlab.analysis.figures.machines import draw_machines
from ebitlab.analysis.networks import mean_ebits, over_ideal
from ebitlab.analysis.report.blocks import Block, Plot, Section, Table
from ebitlab.analysis.report.general import outcomes

_EXPERIMENTS = {
    "comm_qubits": ("comm_qubits", "E-bits against communication qubits"),
    "topology": ("network", "E-bits by topology"),
}
_CAPTION = (
    "A panel is a circuit, with its qubits / QPUs. A dot is the mean over seeds, and a bar their "
    "range. Of ebitlab's methods only anneal and resynth optimise for the network; the others' "
    "placements are fitted to it afterwards."
)


def sections(experiments: dict[str, pd.DataFrame]) -> list[Section]:
    return [_section(name, experiments[name]) for name in _EXPERIMENTS if name in experiments]


def _section(name: str, cells: pd.DataFrame) -> Section:
    varied, title = _EXPERIMENTS[name]
    blocks: list[Block] = []
    if (cells.status == "ok").any():
        blocks.append(Plot(name, _CAPTION, partial(draw_machines, cells, varied)))
        for methods in fields(cells):
            if len(table := over_ideal(cells, varied, methods)):
                caption = "E-bits ÷ the fewest on an ideal network, where all of these finished"
                blocks.append(Table(caption, table))
        blocks.append(Table("Mean e-bits", mean_ebits(cells, varied), folded=True))
    return Section(name, title, blocks + outcomes(cells))
