"""The machine and the goal that rows ran under: as columns, and in words where all share them."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from ebitlab.analysis.labels import has_chips, machine_of, network_settings
from ebitlab.analysis.tables import distinct
from ebitlab.analysis.values import goal_in
from ebitlab.analysis.words import counted, duration

_OF_RUN = ("minimise", "lowering")
_OPERATIONS = {
    "pair": "pair",
    "two_qubit": "two-qubit gate",
    "one_qubit": "one-qubit gate",
    "measure": "measurement",
    "reset": "reset",
    "classical": "message",
    "coherence": "coherence",
}
_EACH = {  # the words for one number, and for a list of them
    "qpu_qubits": ("{} qubits a QPU in all", "QPUs of {} qubits in all"),
    "capacity": ("{} data qubits a QPU", "QPUs of {} data qubits"),
    "comm_qubits": ("up to {} communication qubits a QPU", "up to {} communication qubits"),
    "spare": ("{} qubits left free on each chip", "{} qubits left free on the chips"),
    "channels": ("{} channels a link", "links of {} channels"),
}


def condition_columns(rows: pd.DataFrame) -> pd.DataFrame:
    """Each row's settings under the keys of a sweep. What is unset, or no limit, is missing."""
    kinds, different = distinct(rows)
    settings = (machine_of(row) | {key: row[key] for key in _OF_RUN} for row in different)
    found = [
        {key: str(x) if isinstance(x, list) else x for key, x in own.items() if x is not None}
        for own in settings
    ]
    return pd.DataFrame(found, dtype=object).iloc[kinds].set_axis(rows.index)


def with_conditions(lines: pd.DataFrame, cells: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """`lines` each sum up the `cells` with their `keys`, and gain the conditions that those share.

    A name that is taken gets `setting.` before it.
    """
    if cells.empty:
        return lines
    columns = condition_columns(cells)
    columns = columns.rename(columns=lambda name: "setting." * (name in lines) + name)
    groups = columns.groupby([cells[key] for key in keys], dropna=False)
    shared = groups.first().where(groups.nunique(dropna=False) == 1).dropna(axis=1, how="all")
    return lines.merge(shared.reset_index().astype(lines.dtypes[keys]), on=keys, how="left")


def conditions(rows: pd.DataFrame) -> str:
    """A sentence of what all the rows share. Labels have the rest."""
    _, built = distinct(rows[rows.circuit_hash.notna()])  # the others have no network
    settings = [
        machine_of(row) | {"qpus": row["qpus"], "lowering": row["lowering"], "goal": goal_in(row)}
        for row in built
    ]
    for row, own in zip(built, settings, strict=True):
        own["is_default"] = "capacity" in own and network_settings(row)["capacity"] is None
        if has_chips(row):
            own["spare"] = own.pop("comm_qubits", None)
    first = settings[0] if settings else {}
    shared = {k: v for k, v in first.items() if all(own.get(k, ...) == v for own in settings)}
    words = "; ".join(_phrases(shared))
    return f"Conditions: {words}." if words else ""


def _phrases(shared: Mapping[str, Any]) -> Iterator[str]:
    if "qpus" in shared:
        yield counted(int(shared["qpus"]), "QPU")
    if "network" in shared:
        name = shared["network"]
        yield "linked all to all" if name == "all_to_all" else f"network {name}"
    for key, (alike, unlike) in _EACH.items():
        if isinstance(value := shared.get(key), list):
            yield unlike.format(", ".join("any" if x is None else str(x) for x in value))
        elif value is not None:
            yield alike.format(value)
        elif key == "capacity" and shared.get("is_default"):
            yield "room on each QPU for its share of the qubits and one more"
        elif key == "comm_qubits" and key in shared:
            yield "no limit on communication qubits"
    if most := shared.get("gates_per_copy"):
        yield f"up to {counted(most, 'gate')} a copy"
    name, figures = shared.get("hardware"), ", ".join(_figures(shared))
    if name or figures:
        yield " ".join(filter(None, ["hardware", name, figures and f"({figures})"]))
    if "goal" in shared:
        yield f"minimising {shared['goal'].noun}"
    if shared.get("lowering") == "paper":
        yield "the paper's lowering"


def _figures(shared: Mapping[str, Any]) -> Iterator[str]:
    """A name does not say whether a figure was changed, or what a user's file held."""
    for key, name in _OPERATIONS.items():
        seconds, error = (shared.get(f"hardware.{group}.{key}") for group in ("seconds", "error"))
        parts = [duration(seconds, 4)] if seconds and seconds < math.inf else []
        parts += [f"error {error:g}"] if error else []
        if parts:
            yield f"{name} {' with '.join(parts)}"
    if any(key.startswith("link_") for key in shared):
        yield "some links with their own figures"
