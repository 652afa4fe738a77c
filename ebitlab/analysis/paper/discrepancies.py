"""Published figures that a correct implementation does not match, each with what a store shows.

What is said of the authors' code comes from running it, outside this project, and not from a store.
"""

from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

from ebitlab.analysis.cells import setting
from ebitlab.analysis.paper.beside import POINT, beside
from ebitlab.analysis.paper.experiments import COMPARISONS, published, published_in_june_2025
from ebitlab.analysis.paper.verdicts import Experiments, UntestedError, cells_of

_SHOWN = {"name": "circuit", "qpus": "QPUs", "ebits": "measured"}


class Discrepancy(NamedTuple):
    title: str
    account: str
    evidence: Callable[[Experiments], pd.DataFrame]


def evidence_of(discrepancy: Discrepancy, experiments: Experiments) -> pd.DataFrame | None:
    try:
        table = discrepancy.evidence(experiments)
    except UntestedError:
        return None
    return table.rename(columns=_SHOWN) if len(table) else None


def _beside(experiments: Experiments, experiment: str, method: str) -> pd.DataFrame:
    both = beside(cells_of(experiments, experiment), published(experiment))
    return both[both.method == method].sort_values(["name", "qpus", "qubits"])


def _quantum_volume(experiments: Experiments) -> pd.DataFrame:
    june = published_in_june_2025().rename(columns={"ebits_mean": "authors, June 2025"})
    table = _beside(experiments, "qv", "mlfm_r").merge(june, on=["qubits", "qpus"])
    return table[["qubits", "qpus", "ebits", "published", "authors, June 2025"]]


def _toffoli(experiments: Experiments) -> pd.DataFrame:
    table = _beside(experiments, "qasmbench", "mlfm_r")
    table = table[table.name.str.match("adder|knn|dnn") & (table.qpus == 4)]
    return table[["name", "qpus", "ebits", "published"]]


def _uneven(experiments: Experiments) -> pd.DataFrame:
    table = _beside(experiments, "qasmbench", "pytket_p")
    groups = table.assign(
        split=(table.qubits % table.qpus).map(lambda r: "uneven" if r else "even")
    )
    return groups.groupby("split", as_index=False).agg(
        **{
            "points": ("ebits", "size"),
            "measured, sum": ("ebits", "sum"),
            "published, sum": ("published", "sum"),
        }
    )


def _truncated(experiments: Experiments) -> pd.DataFrame:
    cells = cells_of(experiments, "qft")
    cells = cells[cells.method.str.startswith("pytket_") & (cells.status == "ok")]
    kept = setting(cells.details, "two_qubit_gates_after_dqc_pass")
    table = pd.DataFrame(
        {"qubits": cells.qubits, "CP gates": cells.two_qubit_gates, "after DQCPass": kept}
    )
    return table.dropna().drop_duplicates().sort_values("qubits")


def _embedding_time(experiments: Experiments) -> pd.DataFrame:
    lines = []
    for name in (name for name in COMPARISONS if name in experiments):
        both = beside(experiments[name], published(name))
        p, pe = (both[both.method == m].set_index(POINT) for m in ("pytket_p", "pytket_pe"))
        if len(shared := p.index.intersection(pe.index)):
            ratios = [
                (pe[c][shared] / p[c][shared]).median() for c in ("seconds", "published_seconds")
            ]
            lines.append((name, len(shared), *ratios))
    columns = ["experiment", "points", "PE ÷ P, measured (median)", "PE ÷ P, published (median)"]
    return pd.DataFrame(lines, columns=columns)


def _fgp_on_qaoa(experiments: Experiments) -> pd.DataFrame:
    return _beside(experiments, "qaoa", "fgp_roee")[["qubits", "qpus", "ebits", "published"]]


DISCREPANCIES = [
    Discrepancy(
        "MLFM-R on quantum volume",
        "The paper says that grouping has no effect here. The authors' May 2026 code gives the "
        "published figures only with grouping on (36.0 e-bits for 16 qubits on 2 QPUs, and 52.5 "
        "with it off), and its test takes U(π/2, ·, ·) for anti-diagonal. A group across such a "
        "gate cannot run as one teleportation. With grouping off, that code agrees with the "
        "results in their June 2025 repository. Our check finds that code's circuits (DISQCO "
        "0.0.9) for 16 qubits wrong in 10 runs of 10 with grouping on, as Qiskit Aer does on "
        "smaller ones, and proves all 10 with it off.",
        _quantum_volume,
    ),
    Discrepancy(
        "MLFM-R on circuits rich in Toffoli gates",
        "The published figures for adder, knn and dnn may be low. The June 2025 code groups "
        "across U(π/4, ·, ·): for adder_n28 on 4 QPUs it gives 5 to 7 e-bits, and 9 to 12 with a "
        "strict test.",
        _toffoli,
    ),
    Discrepancy(
        "pytket-dqc on uneven splits",
        "Where the QPUs do not divide the qubits, the published e-bits of P are well above what "
        "the library gives with the stated capacities.",
        _uneven,
    ),
    Discrepancy(
        "pytket-dqc on QFT",
        "Its DQCPass drops rotations of π/2³⁷ or less. Above 38 qubits it therefore partitions a "
        "smaller circuit than the other methods do, in our runs as in the paper's.",
        _truncated,
    ),
    Discrepancy(
        "The time of PE",
        "PE runs P and then embeds, so it cannot be the faster one. Outside QASMBench its "
        "published times appear to cover the embedding alone.",
        _embedding_time,
    ),
    Discrepancy(
        "FGP-rOEE on QAOA",
        "Ours needs fewer e-bits than the published one. Every published least and greatest count "
        "is even, as if qubits only traded places and the spare slot went unused. Taking that slot "
        "away closes about a fifth of the gap, and the rest is unexplained.",
        _fgp_on_qaoa,
    ),
]
