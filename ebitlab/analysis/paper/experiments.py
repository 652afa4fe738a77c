"""Which rows are the bundled experiments, and what was published for each."""

import json
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from ebitlab.analysis.cells import complete, setting, tidy
from ebitlab.analysis.challenge.answers import in_challenge
from ebitlab.analysis.labels import SPELLING, TRIMMING, goal_words, has_chips, network_settings
from ebitlab.analysis.tables import records

_DATA = Path(__file__).parents[1]
COMPARISONS = ("cp_scaling", "cp_large", "qft", "qaoa", "qv", "qasmbench")


class _Terms(NamedTuple):
    """`grid` is a pandas query. `varied` are the settings that need not be the usual ones."""

    grid: str
    varied: tuple[str, ...] = ()
    lowering: str = "paper"


_CP = "family == 'cp_fraction' and "
_SMALL = _CP + "qubits == 32 and qpus == 4"
_TERMS = {
    "cp_scaling": _Terms(_CP + "qubits == 8 * qpus"),
    "cp_large": _Terms(_CP + "fraction == 0.5"),
    **{name: _Terms(f"family == '{name}'") for name in ("qft", "qaoa", "qv", "qasmbench")},
    "grouping": _Terms(_SMALL + " and method == 'fm'", ("grouping",)),
    "grouping_qft": _Terms("family == 'qft' and qpus == 4 and method == 'fm'", ("grouping",)),
    "exploration": _Terms(_SMALL + " and fraction == 0.5 and method == 'fm'", ("explore",)),
    "move_cap": _Terms(
        _SMALL + " and fraction == 0.5 and method == 'fm'", ("explore", "max_moves")
    ),
    "coarsener_passes": _Terms(_SMALL + " and fraction == 0.5", ("explore", "max_moves")),
    "coarseners": _Terms(_CP + "qubits == 8 * qpus and fraction == 0.5"),
    "distribution": _Terms("qubits > 0", ("depth",)),
    "comm_qubits": _Terms("qubits > 0", ("comm_qubits",)),
    "topology": _Terms("qubits > 0", ("network",)),
    "algorithms": _Terms("qubits > 0", ("comm_qubits",), "native"),
    "spelling": _Terms("qubits > 0", (SPELLING,), "native"),
    "hardware": _Terms("qubits > 0", ("comm_qubits", "hardware", "minimise"), "native"),
    "chips": _Terms("qubits > 0", ("chips", "network", "comm_qubits"), "native"),
}
_CIRCUITS = {
    **{"edge_probability": 0.5, "rounds": 1, "final_measurements": False, "iterations": 1},
    **{"steps": 2, "interaction": 4, "time_step": 0.1},
    **dict.fromkeys(["depth", "electrons", "rotations", "weight", SPELLING, *TRIMMING.values()]),
}
_FM = {"grouping": True, "passes": None, "max_moves": None, "explore": True, "skip_levels": 0}
_COARSENING = {"fm": "none", "mlfm_w": "window", "mlfm_b": "block", "mlfm_r": "recursive"}
_USUAL_SPARE = 2  # the qubits that a placement leaves free on each chip
FM_METHODS = tuple(_COARSENING)


def split(rows: pd.DataFrame) -> tuple[dict[str, pd.DataFrame], pd.DataFrame]:
    """The cells of each experiment that has any, and all the other rows but the challenge's.

    A row whose overrides took it off the paper's terms, such as another lowering or more passes, is
    among the others: it says nothing about a published figure.
    """
    rows = complete(rows[~in_challenge(rows)]).reset_index(drop=True)
    found, taken = {}, []
    for name, terms in _TERMS.items():
        own = rows[rows.experiment.isin([name]) & rows.circuit_hash.notna()]
        own = own.assign(fraction=setting(own.circuit_params, "fraction"))
        own = own.query(terms.grid, engine="python")
        own = own.loc[[_is_usual(row, terms) for row in records(own)]]
        if len(own):
            found[name] = tidy(own)
            taken += list(own.index)
    return found, rows.drop(taken)


def compared(experiments: dict[str, pd.DataFrame]) -> pd.DataFrame | None:
    """The cells of the six comparisons as one set, if there are any."""
    parts = [experiments[name] for name in COMPARISONS if name in experiments]
    if not parts:
        return None
    cells = pd.concat(parts)
    return cells.assign(problem=cells.experiment + ": " + cells.problem)


def _is_usual(row: dict[str, Any], terms: _Terms) -> bool:
    varied = terms.varied
    circuit, method = json.loads(row["circuit_params"]), json.loads(row["method_params"])
    usual = _FM | {"coarsening": _COARSENING[row["method"]]} if row["method"] in FM_METHODS else {}
    return (
        row["lowering"] == terms.lowering
        and ("chips" in varied) == has_chips(row)
        and (not has_chips(row) or network_settings(row)["comm_qubits"] == _USUAL_SPARE)
        and ("minimise" in varied or not goal_words(row))
        and all(k in varied or circuit.get(k, value) == value for k, value in _CIRCUITS.items())
        and all(key in varied or method.get(key) == value for key, value in usual.items())
        and all(key in varied or value is None for key, value in network_settings(row).items())
    )


def published(experiment: str) -> pd.DataFrame:
    """The paper's plotted figures. ../README.md has the source of these tables."""
    return _table("published").query("experiment == @experiment")


def published_in_june_2025() -> pd.DataFrame:
    """MLFM-R on quantum volume, from the authors' repository of that date."""
    return _table("published_qv_june_2025").copy()


def published_fractions() -> pd.DataFrame:
    """The paper's table of e-bit fractions."""
    return _table("published_fractions").copy()


@cache
def _table(name: str) -> pd.DataFrame:
    return pd.read_csv(_DATA / f"{name}.csv")
