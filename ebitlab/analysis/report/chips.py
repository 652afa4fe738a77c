"""The part of a report about linked chips. The paper has no such experiment."""

import json
from functools import partial
from itertools import product

import pandas as pd

from ebitlab.analysis.cells import fields, proved
from ebitlab.analysis.chips import COSTS, by_device, each_cost, mean_costs
from ebitlab.analysis.figures.chips import draw_chips
from ebitlab.analysis.paper.verdicts import Experiments
from ebitlab.analysis.report.blocks import Block, Plot, Section, Table
from ebitlab.analysis.report.general import outcomes, shared_by
from ebitlab.analysis.report.machines import PART
from ebitlab.analysis.words import counted, joined

_MODEL = (
    "A two-qubit gate runs on a coupler, and a pair is made on the two ports of a link. The "
    "placements of ebitlab's methods all go through its router, and qiskit_sabre routes for "
    "itself. In the two-qubit depth, a SWAP and a pair each count as one gate."
)
_CAPTION = (
    "A line is a circuit, with its qubits. A dot is the mean over seeds, and a bar their range."
)


def sections(experiments: Experiments) -> list[Section]:
    return [_section(by_device(experiments["chips"]))] if "chips" in experiments else []


def _section(cells: pd.DataFrame) -> Section:
    devices = (_in_words(str(name), own.iloc[0]) for name, own in cells.groupby("device"))
    blocks = list[Block]([" ".join([*devices, _MODEL])])
    if (cells.status == "ok").any():
        blocks.append(Plot("chips", _CAPTION, partial(draw_chips, cells)))
        for name, own in cells.groupby("device"):
            for number, methods in enumerate(fields(own)):
                caption = f"Geometric means for {name}, {shared_by(own, methods)}"
                blocks.append(Table(caption, mean_costs(own, methods), folded=number > 0))
        for (column, label), (name, own) in product(COSTS.items(), cells.groupby("device")):
            caption = f"{label} on {name}, circuit by circuit"
            blocks.append(Table(caption, each_cost(own, column), folded=True, alike=True))
    title = "E-bits, SWAPs and depth on linked chips"
    return Section("chips", title, blocks + outcomes(cells), _leaders(proved(cells)), PART)


def _in_words(name: str, row: pd.Series) -> str:
    sizes = [chip["qubits"] for chip in json.loads(row.chips)]
    chips = f"{counted(len(sizes), 'chip')} of {joined(sorted(set(sizes)), 'or')} qubits"
    return f"{name} has {chips}, and {counted(len(json.loads(row.ports)), 'link')}."


def _leaders(cells: pd.DataFrame) -> str:
    if not (sets := fields(cells)):
        return ""
    means = mean_costs(cells, sets[0]).set_index("method")
    ebits, swaps, depth = (joined(means.index[own == own.min()]) for _, own in means.items())
    return (
        f"Of {len(means)} methods, the e-bits are fewest with {ebits}, the SWAPs with {swaps}, "
        f"and the two-qubit layers with {depth}."
    )
