"""The parts of a report about real algorithms. The paper has no such experiments."""

from functools import partial

import pandas as pd

from ebitlab.analysis.cells import fields, proved
from ebitlab.analysis.conditions import conditions
from ebitlab.analysis.figures.algorithms import draw_algorithms
from ebitlab.analysis.networks import IDEAL, by_network, mean_ebits
from ebitlab.analysis.paper.verdicts import Experiments
from ebitlab.analysis.ranking import by_family, ebit_ratios, geometric_mean, standings
from ebitlab.analysis.report.blocks import Block, Plot, Section, Table
from ebitlab.analysis.report.general import comparison, leader_of, shared_by
from ebitlab.analysis.report.machines import PANELS, by_setting
from ebitlab.analysis.words import joined, times

_PART = "Real algorithms"
_FAMILIES = (
    "uccsd is a chemistry ansatz, hubbard and pauli are Hamiltonian simulation, grover is search "
    "and multiplier is arithmetic. Every method gets the same circuit, which no transpiler has "
    "optimised. Only resynth rewrites it, or keeps a many-controlled gate whole."
)
_SPELLINGS = (
    "A spelling is Qiskit's transpilation to one two-qubit gate, at an optimisation level: cz_2 "
    "is CZ at level 2. The transpiled circuit is the input that is distributed and verified."
)
_STEADY = 1.25  # a count that spellings raise by less is not named


def sections(experiments: Experiments) -> list[Section]:
    makers = {"algorithms": _algorithms, "spelling": _spelling}
    return [make(experiments[name]) for name, make in makers.items() if name in experiments]


def _algorithms(cells: pd.DataFrame) -> Section:
    cells, blocks = by_network(cells, "comm_qubits"), list[Block]([_FAMILIES])
    qpus = cells.qpus.max()
    if (cells.status == "ok").any():
        caption = (
            f"On {qpus} QPUs, by the limit on communication qubits. A line is the mean over "
            "seeds, and a band their range. A point with an unfinished seed is left out."
        )
        drawn = cells[cells.qpus == qpus]
        plot = Plot("algorithms", caption, partial(draw_algorithms, drawn))
        blocks.append(plot.stating(conditions(drawn)))
    for setting in reversed(cells.setting.cat.categories):
        limit = f"{setting} communication qubits" if setting != IDEAL["comm_qubits"] else setting
        own = cells[cells.setting == setting]
        for number, methods in enumerate(fields(own)):
            caption = f"E-bits ÷ the fewest with {limit}, {shared_by(own, methods)}"
            blocks.append(Table(caption, by_family(own, methods), number > 0, alike=True))
    blocks.append(Table("Mean e-bits", mean_ebits(cells, "comm_qubits"), folded=True))
    blocks += comparison(cells, "algorithms", "family")
    title = "Chemistry, simulation, search and arithmetic"
    return Section("algorithms", title, blocks, leader_of(cells), _PART)


def _spelling(cells: pd.DataFrame) -> Section:
    caption = "E-bits ÷ the fewest for the circuit as written"
    blocks, _ = by_setting("spelling", cells, "spelling", PANELS, caption)
    title = "The same circuits, transpiled"
    return Section("spelling", title, [_SPELLINGS, *blocks], _cost_of_spelling(cells), _PART)


def _cost_of_spelling(cells: pd.DataFrame) -> str:
    """For the method with the fewest e-bits as written, its costliest spelling of each family."""
    finished = proved(cells[cells.status == "ok"])
    if finished.empty:
        return ""
    finished, pair = by_network(finished, "spelling"), ["method", "workload", "sample"]
    is_written = finished.setting == IDEAL["spelling"]
    written = finished[is_written]
    both = finished[~is_written].join(written.set_index(pair).ebits.rename("written"), on=pair)
    rivals = next(iter(fields(written)), None)
    method = standings(written, rivals).method[0] if rivals else next(iter(written.method), None)
    both = both[(both.method == method) & both.written.notna()]
    if both.empty:
        return ""
    ratios = ebit_ratios(both.ebits, both.written).groupby(
        [both.family, both.setting], observed=True
    )
    worst = ratios.agg(geometric_mean).groupby("family").max().sort_values(ascending=False)
    dear, rest = worst[worst > _STEADY], worst[worst <= _STEADY]
    named = [f"by up to {times(ratio)} on {name}" for name, ratio in dear.items()]
    named += [f"by at most {times(rest.max())}{' on the others' * bool(named)}"] * bool(len(rest))
    return f"Transpiling a circuit first multiplies {method}'s e-bits {joined(named)}."
