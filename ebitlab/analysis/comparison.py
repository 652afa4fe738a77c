"""Pairing the cells of two sets of results, and telling a regression from noise."""

import json
import math
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from ebitlab.analysis.labels import (
    OPTIONAL,
    UNDECIDED,
    cell_names,
    device_labels,
    goal_words,
    has_chips,
    network_key,
    network_settings,
    varied_keys,
)
from ebitlab.analysis.tables import ROUTED, records
from ebitlab.analysis.values import for_ratios, goal_in, with_loss

_TOO_BRIEF = 0.01  # seconds; below this, a time is mostly noise
_RISES = {
    "ebits": "more e-bits",
    "swaps": "more SWAPs",
    "two_qubit_depth": "deeper",
    "duration_seconds": "longer duration",
    "loss": "more loss",
}

Row = dict[str, Any]
Cells = dict[tuple[Any, ...], list[Row]]


class Ratio(NamedTuple):
    """A geometric mean of new ÷ base, and its 95% confidence interval if there are two pairs."""

    mean: float
    low: float | None
    high: float | None

    def __str__(self) -> str:
        interval = "" if self.low is None else f" ({self.low:.3f} to {self.high:.3f})"
        return f"{self.mean:.3f}{interval}"


class Group(NamedTuple):
    """The paired cells of one circuit's name, method and goal, and on chips of one device.

    Cells that differ in `qpu_qubits`, `gates_per_copy` or `channels` are in different groups too.
    """

    circuit: str
    method: str
    pairs: int
    ebits: Ratio
    seconds: Ratio | None
    regressions: list[str]
    swaps: Ratio | None = None
    two_qubit_depth: Ratio | None = None
    duration_seconds: Ratio | None = None
    loss: Ratio | None = None


@dataclass
class Comparison:
    """`faults` and `notes` are sentences. A fault or a regression fails the comparison."""

    groups: list[Group] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    changed_circuits: int = 0

    @property
    def failed(self) -> bool:
        return bool(self.faults) or any(group.regressions for group in self.groups)


def compare(
    base: pd.DataFrame,
    new: pd.DataFrame,
    ebits_tolerance: float,
    time_tolerance: float | None,
) -> Comparison:
    """Neither has `rival_versions`. With no `time_tolerance`, times are left out.

    What was minimised is held to `ebits_tolerance`: the duration, the loss, or else the e-bits with
    any SWAPs and depth. Those repeat exactly, so their mean decides. Run times do not, so the whole
    interval must be beyond the tolerance.
    """
    result = Comparison()
    matches, added = _matched(*_by_cell([records(with_loss(rows)) for rows in (base, new)]))
    pairs = defaultdict(list)
    olds = [old for _, old, _ in matches]
    names = zip(matches, cell_names(olds), device_labels(olds), strict=True)
    for (method, old, now), name, device in names:
        if now is None:
            result.faults.append(f"Missing ({name}).")
        elif now["status"] == "wrong" != old["status"]:
            result.faults.append(f"Newly wrong ({name}): {now['message']}")
        elif old["status"] != "ok":
            was = "Wrong" if old["status"] == "wrong" else "Not finished"
            result.notes.append(f"{was} in base ({name}): it is now {now['status']}.")
        elif now["status"] != "ok":
            result.faults.append(f"Newly {now['status']} ({name}): {now['message']}")
        elif now.get("rewrite") == "unproved" != old.get("rewrite"):
            result.faults.append(f"Newly unproved ({name}): its rewrite may be wrong.")
        elif _is_undecided(now) and not _is_undecided(old):
            result.faults.append(f"Newly undecided ({name}): {now['reason']}")
        elif not _same_circuit(old, now):
            result.changed_circuits += 1
            result.notes.append(f"Not comparable ({name}): the circuit has changed.")
        else:
            circuit = f"{old['circuit']} on {device}" if has_chips(old) else old["circuit"]
            limits = network_settings(old)
            circuit += "".join(f" {key}={limits[key]}" for key in OPTIONAL if limits[key])
            pairs[circuit, method + UNDECIDED * _is_undecided(old)].append((old, now))
    for row, name in zip(added, cell_names(added), strict=True):
        if row["status"] in ("failed", "timeout", "wrong"):
            result.faults.append(f"Newly {row['status']} ({name}): {row['message']}")
    if added:
        result.notes.append(f"Cells that only new has: {len(added)}.")
    for (circuit, method), group in sorted(pairs.items()):
        result.groups.append(_judged(circuit, method, group, ebits_tolerance, time_tolerance))
    elsewhere = sum(a["machine"] != b["machine"] for group in pairs.values() for a, b in group)
    if elsewhere and time_tolerance is not None:
        result.notes.append(
            f"Cells whose times are from different machines, left out: {elsewhere}."
        )
    return result


def ratio_of(base: list[float], new: list[float]) -> Ratio:
    """Student's interval on the logarithms.

    >>> print(ratio_of([10, 10, 20], [11, 12, 22]))
    1.132 (1.000 to 1.283)
    """
    logs = np.log(np.divide(new, base))
    if len(logs) < 2:
        return Ratio(math.exp(logs[0]), None, None)
    margin = stdtrit(len(logs) - 1, 0.975) * logs.std(ddof=1) / math.sqrt(len(logs))
    return Ratio(*np.exp(logs.mean() + np.array([0, -margin, margin])).tolist())


def _judged(
    circuit: str,
    method: str,
    pairs: list[tuple[Row, Row]],
    ebits_tolerance: float,
    time_tolerance: float | None,
) -> Group:
    sides = list(zip(*pairs, strict=True))
    counts = {
        column: ratio_of(*(_figures(side, column) for side in sides))
        for column in _RISES
        if all(row.get(column) is not None for side in sides for row in side)
    }
    most = 1 + ebits_tolerance + 1e-12
    goal = goal_in(pairs[0][0]).column
    judged = [goal] if goal != "ebits" and goal in counts else ["ebits", *ROUTED]
    regressions = [_RISES[name] for name in judged if name in counts and counts[name].mean > most]
    timed = [
        (old["seconds"], now["seconds"])
        for old, now in pairs
        if old["machine"] == now["machine"]
        and None not in (old["seconds"], now["seconds"])  # a folder's answers have no time
        and max(old["seconds"], now["seconds"]) >= _TOO_BRIEF
    ]
    seconds = None
    if timed and time_tolerance is not None:
        seconds = ratio_of(*np.maximum(timed, 1e-6).T)
        if seconds.low is not None and seconds.low > 1 + time_tolerance:
            regressions.append("slower")
    return Group(circuit, method, len(pairs), seconds=seconds, regressions=regressions, **counts)


def _figures(rows: tuple[Row, ...], column: str) -> list[float]:
    return for_ratios(pd.Series([row[column] for row in rows]), column).tolist()


def _is_undecided(row: Row) -> bool:
    return row.get("verdict") == "undecided"


def _same_circuit(old: Row, now: Row) -> bool:
    """Processors round angles differently, so between machines only the structure can be held."""
    column = "circuit_hash" if old["machine"] == now["machine"] else "structure_hash"
    return old[column] == now[column]


def _matched(before: Cells, after: Cells) -> tuple[list[tuple[str, Row, Row | None]], list[Row]]:
    """Each old row with its method's label and its new row, and the new rows that are left."""
    matches = []
    for key, rows in before.items():
        offered = after.get(key, [])
        changed = [now for now in offered if not any(_same_circuit(old, now) for old in rows)]
        for old in rows:
            found = [now for now in offered if _same_circuit(old, now)] or changed
            alike = [now for now in found if now["status"] == old["status"]] or found
            matches.append((key[-1], old, alike[-1] if alike else None))
    taken = {id(now) for *_, now in matches}
    return matches, [now for rows in after.values() for now in rows if id(now) not in taken]


def _by_cell(sides: list[list[Row]]) -> list[Cells]:
    """Each side's rows by what was asked, with the method's label last.

    A method's settings count only if a side has it with several. So a changed default is compared.
    Likewise a file's path counts only if a side has several files of its name. A cell can have
    several rows: a file may be edited between runs, and a repeat that verifies may end otherwise.
    """
    varied = set().union(*map(_varied, sides))

    def key(row: Row) -> tuple[Any, ...]:
        circuit = json.loads(row["circuit_params"])
        ignored = ("_target_",) if (row["circuit"], None) in varied else ("_target_", "path")
        source = repr(sorted(item for item in circuit.items() if item[0] not in ignored))
        settings = json.loads(row["method_params"]).items()
        shown = [f"{name}={value}" for name, value in settings if (row["method"], name) in varied]
        shown += goal_words(row)
        problem = (row["circuit"], source, row["lowering"], network_key(row))
        return *problem, row["seed"], " ".join([row["method"], *shown])

    def cells(rows: list[Row]) -> Cells:
        found: Cells = defaultdict(list)
        distinct = {(key(row), row["circuit_hash"], row["status"]): row for row in rows}
        for (asked, *_), row in distinct.items():
            found[asked].append(row)
        return found

    return list(map(cells, sides))


def _varied(rows: list[Row]) -> set[tuple[str, str | None]]:
    """Methods' settings that differ or are not in every row, and circuits (None) whose paths do."""
    configs: dict[str, dict[str, Row]] = defaultdict(dict)
    paths = defaultdict(set)
    for row in rows:
        configs[row["method"]][row["method_params"]] = json.loads(row["method_params"])
        paths[row["circuit"]].add(repr(json.loads(row["circuit_params"]).get("path")))
    settings = {(m, key) for m, own in configs.items() for key in varied_keys(list(own.values()))}
    return {*settings, *((circuit, None) for circuit, own in paths.items() if len(own) > 1)}
