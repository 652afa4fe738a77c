"""Cells as curves along one setting. Only seeds are averaged over, unless circuits are pooled."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ebitlab.analysis.cells import spread
from ebitlab.analysis.checks import undecided_apart
from ebitlab.analysis.labels import (
    TRIMMING,
    UNPROVED,
    circuit_settings,
    machine_of,
    machine_settings,
    method_settings,
    spelt_alike,
    telling_apart,
    varied_keys,
)
from ebitlab.analysis.tables import distinct, naturally
from ebitlab.analysis.values import MODELLED
from ebitlab.analysis.words import counted

Settings = dict[str, Any]

LIMITS = ("comm_qubits", "qpu_qubits", "gates_per_copy")
_UNLIMITED = re.compile(f"({'|'.join(LIMITS)})=null")
_OF_CONTENT = ("circuit.path", "circuit.name", "content")
_NOT_OF_CONFIG = ("spelling", "lowering", "content", *TRIMMING)
_MOST_LINES = 8


class _Cell(NamedTuple):
    """What tells it from other cells, by the keys of a sweep; and `every` setting that it has."""

    circuit: Settings
    method: Settings
    machine: Settings
    every: Settings


class Curves(NamedTuple):
    """`cells` have a `panel`, a `line`, and a `place` among the `values` of the setting `x`.

    A cell without that setting has no place. `by_method` says that lines are methods, and `pooled`
    that a line is over several circuits.
    """

    x: str
    values: list[Any]
    cells: pd.DataFrame
    by_method: bool
    pooled: bool

    @property
    def has_lines(self) -> bool:
        """Whether any has several places."""
        return bool((self.cells.groupby(["panel", "line"]).place.nunique() > 1).any())

    @property
    def panels(self) -> list[str]:
        return list(self.cells.panel.drop_duplicates().sort_values(key=naturally))

    def points(self, value: str) -> pd.DataFrame:
        """The `mean`, `low` and `high` at each panel, line and place."""
        keys, cells = ["panel", "line", "place"], self.cells.astype({value: float})
        if not self.pooled:
            return spread(cells, keys, value)
        means = spread(cells, [*keys, "workload"], value)
        is_count = value not in (*MODELLED, "seconds")
        with np.errstate(divide="ignore"):
            logs = np.log(means["mean"].clip(lower=0.5 * is_count))
        groups = logs.groupby([means[key] for key in keys], dropna=False)
        found = np.exp(groups.agg(lambda own: own.mean(skipna=False)))
        return found.reset_index().assign(low=math.nan, high=math.nan)


def choices(cells: pd.DataFrame) -> list[str]:
    """The settings that some of these tidy cells have."""
    return list(dict.fromkeys(key for cell in _settings(cells) for key in cell.every))


def swept_machines(cells: pd.DataFrame) -> list[str]:
    """The `choices` about the network and the hardware in which they differ."""
    found = _settings(cells)
    known = {key for cell in found for key in cell.every}
    return [key for key in varied_keys([cell.machine for cell in found]) if key in known]


def along(cells: pd.DataFrame, x: str, most_panels: int) -> Curves:
    """`cells` are tidy, and `x` is one of their `choices`.

    A panel is a circuit on a machine, and a line a method. One method's few machines share a panel
    instead. If the panels are too many, the circuits that finished everywhere are pooled.
    """
    found = _settings(cells)
    given = [cell.every.get(x, ...) for cell in found]
    circuits = _workloads([cell.circuit for cell in found], x, given)
    if x == "circuit":
        given, circuits = circuits, [""] * len(found)
    methods = _labelled([cell.method for cell in found], "method", x)
    machines = telling_apart([""] * len(found), [_without(cell.machine, x) for cell in found])
    values = _in_order({repr(value): value for value in given if value is not ...}.values(), x)
    places = {repr(value): place for place, value in enumerate(values)}
    marks = [UNPROVED * label.endswith(UNPROVED) for label in cells.method]
    cells = cells.assign(
        workload=circuits,
        method=[label + mark for label, mark in zip(methods, marks, strict=True)],
        machine=[_UNLIMITED.sub(r"\1: no limit", label.strip()) for label in machines],
        place=[places.get(repr(value), math.nan) for value in given],
    )
    is_placed = cells.place.notna().groupby([cells.workload, cells.machine]).transform("any")
    cells = undecided_apart(cells[is_placed], ["workload", "machine"])
    by_method = cells.method.nunique() > 1 or not 1 < cells.machine.nunique() <= _MOST_LINES
    line, rest = (cells.method, cells.machine) if by_method else (cells.machine, cells.method)
    cells = cells.assign(line=line, rest=rest, panel=_joined(cells.workload, rest))
    pooled = cells.panel.nunique() > most_panels and cells.workload.nunique() > 1
    by_method = by_method and x != "method"
    return Curves(x, values, _pooled(cells) if pooled else cells, by_method, pooled)


def _pooled(cells: pd.DataFrame) -> pd.DataFrame:
    """A mean over the circuits that happened to finish would not compare with the next point's."""
    cells = cells[cells.status == "ok"]
    cells = cells.assign(point=cells.groupby(["line", "place"], dropna=False).ngroup())
    own = cells.groupby(["rest", "workload", "sample"]).point.transform("nunique")
    cells = cells[own == cells.groupby("rest").point.transform("nunique")]
    circuits = cells.groupby("rest").workload.transform("nunique")
    means = [f"Geometric mean of {counted(number, 'circuit')}" for number in circuits]
    return cells.assign(panel=_joined(means, cells.rest))


def _joined(first: Iterable[str], second: Iterable[str]) -> list[str]:
    return [", ".join(filter(None, pair)) for pair in zip(first, second, strict=True)]


def _settings(cells: pd.DataFrame) -> list[_Cell]:
    kinds, rows = distinct(cells.assign(circuit=cells.circuit_name, method=cells.method_name))
    circuits, found = circuit_settings(spelt_alike(rows)), []
    for row, own, machine in zip(rows, circuits, machine_settings(rows), strict=True):
        circuit = {"circuit": row["circuit"], "qubits": row["qubits"]} | _under("circuit", own)
        method = {"method": row["method"], "minimise": row["minimise"]}
        method |= _under("method", method_settings(row))
        qpus = {"qpus": row["qpus"]}
        every = circuit | qpus | machine_of(row) | method
        every["channels"] = every["channels"] or 1
        every.pop("method._target_", None)
        found.append(_Cell(circuit, method, qpus | machine, every))
    return [found[kind] for kind in kinds]


def _under(group: str, settings: Settings) -> Settings:
    """By their keys in a sweep, where those of a config follow its group's name."""
    own = _NOT_OF_CONFIG if group == "circuit" else ()
    return {
        key if key in own else f"{group}.{key.removeprefix(f'{group}.')}": value
        for key, value in settings.items()
    }


def _workloads(circuits: list[Settings], x: str, given: list[Any]) -> list[str]:
    """Along the qubits, qft_8 and qft_12 are one line, unless that puts two circuits in a place."""

    def labels(own: list[Settings]) -> list[str]:
        names = _labelled([_without(one, "qubits") for one in own], "circuit", x)
        sizes = ["" if x == "qubits" else counted(one["qubits"], "qubit") for one in own]
        return _joined(names, sizes)

    apart = labels(circuits)
    if x != "qubits":
        return apart
    together = labels([_without(own, *_OF_CONTENT) | {"circuit": _stem(own)} for own in circuits])
    places = Counter(member[:2] for member in set(zip(together, given, apart, strict=True)))
    clashes = {joint for (joint, _), circuits in places.items() if circuits > 1}
    return [own if joint in clashes else joint for own, joint in zip(apart, together, strict=True)]


def _stem(circuit: Settings) -> str:
    """
    >>> [_stem({"circuit": name, "qubits": 8}) for name in ("adder_n8", "qft_8", "c18", "8")]
    ['adder', 'qft', 'c18', '8']
    """
    size = rf"(?:[_-][nq]?)?(?<!\d){circuit['qubits']}q?(?!\d)|#\d+$"
    return re.sub(size, "", circuit["circuit"]) or circuit["circuit"]


def _labelled(settings: list[Settings], name: str, x: str) -> list[str]:
    """The name, with the other settings that vary under it. Along the names, those alone."""
    names, rest = [own[name] for own in settings], [_without(own, name, x) for own in settings]
    goals = [key for key in varied_keys(rest) if key == "minimise"]
    labels = []
    for own, label in zip(names, telling_apart(names, rest, goals), strict=True):
        words = label.removeprefix(own).replace(f" {name}.", " ")
        labels.append(words.strip() if x == name == "method" else own + words)
    return labels


def _without(settings: Settings, *keys: str) -> Settings:
    return {key: value for key, value in settings.items() if key not in keys}


def is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)


def _in_order(values: Iterable[Any], x: str) -> list[Any]:
    """Numbers, then words. No limit comes last, and any other unset value first."""

    def key(value: Any) -> tuple[int, float, str]:
        if value is None or value == math.inf:
            return 3 if x in LIMITS or value else 0, 0, ""
        return (1, value, "") if is_number(value) else (2, 0, naturally(pd.Series([str(value)]))[0])

    return sorted(values, key=key)
