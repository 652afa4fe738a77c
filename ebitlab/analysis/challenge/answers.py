"""From rows to *answers*: one line for each entry and each problem of a track that it entered."""

import json
from typing import Any

import pandas as pd

from ebitlab.analysis.cells import by_last_use, complete, effective
from ebitlab.analysis.labels import method_settings, telling_apart
from ebitlab.analysis.tables import records
from ebitlab.challenge.problems import MISSING, problem_in, problems

OURS, PEER, YOURS = "ours", "peer", "yours"
_PEERS = ("PytketDqc", "Disqco", "MemqDqc", "TeleSabre", "QiskitSabre")
_FIGURES = ["ebits", "duration_seconds", "swaps", "two_qubit_depth", "gates_over_input"]
_WITHOUT_TRYING = (MISSING, "skipped")
_COLUMNS = [
    *("entry", "side", "problem", "track", "outcome", "reason", "passed", "rewrites"),
    *("time_limit", "versions", "settings", *_FIGURES),
]


def in_challenge(rows: pd.DataFrame) -> pd.Series:
    """Whether each row is about a problem of this version."""
    found = [params for params in rows.circuit_params.dropna().unique() if problem_in(params)]
    return rows.circuit_params.isin(found)


def answers(rows: pd.DataFrame, reference: pd.DataFrame) -> pd.DataFrame:
    """Those of the reference run, and as `YOURS` those of any other rows.

    An entry is a method with its settings and its seed, or a folder's name. Its last answer to a
    problem stands, and not its best. One that has not `passed` has no figures. Where an entry has
    only problems of the quick set, it `is_quick`, and lacks the others.
    """
    theirs, known = (complete(part[in_challenge(part)]) for part in (rows, reference))
    stamps = set(zip(known.cell_id, known.created, strict=True))
    is_new = [stamp not in stamps for stamp in zip(theirs.cell_id, theirs.created, strict=True)]
    lines = [*_lines(known, is_yours=False), *_lines(theirs.loc[is_new], is_yours=True)]
    given = {(line["entry"], line["problem"]): line for line in lines}
    quick = {entry for entry, _ in given} - {e for e, name in given if not problems()[name].quick}
    entered = {
        (line["entry"], line["track"]): line["side"]
        for line in given.values()
        if line["outcome"] not in _WITHOUT_TRYING or line["side"] == YOURS
    }
    found = [
        given.get((entry, problem.name)) or _not_run(entry, side, problem.name)
        for (entry, track), side in entered.items()
        for problem in problems().values()
        if problem.track == track and (problem.quick or entry not in quick)
    ]
    kinds = dict.fromkeys(_FIGURES, float) | {"passed": bool, "rewrites": bool}
    table = pd.DataFrame(found, columns=_COLUMNS).astype(kinds)
    return table.assign(is_quick=table.entry.isin(quick))


def _lines(rows: pd.DataFrame, is_yours: bool) -> list[dict[str, Any]]:
    """Oldest first."""
    if rows.empty:
        return []
    plain = records(by_last_use(rows.assign(method_params=rows.method_params.map(effective))))
    settings = [method_settings(row) | {"seed": row["seed"]} for row in plain]
    labels = telling_apart([row["method"] for row in plain], settings)
    return [
        _line(row) | {"entry": f"{label} ({YOURS})" if is_yours else label, "side": side}
        for row, label in zip(plain, labels, strict=True)
        for side in [YOURS if is_yours else _side(row)]
    ]


def _side(row: dict[str, Any]) -> str:
    target = str(method_settings(row).get("_target_"))
    return PEER if target.removeprefix("baselines.") in _PEERS else OURS


def _line(row: dict[str, Any]) -> dict[str, Any]:
    details, status = json.loads(row["details"] or "{}"), row["status"]
    passed = status == "ok" and bool(row["verified"])
    line = {
        "problem": row["circuit"],
        "track": problems()[row["circuit"]].track,
        "outcome": row["verdict"] if status == "ok" or row["verdict"] == MISSING else status,
        "reason": row["message"] or row["reason"],
        "passed": passed,
        "rewrites": passed and bool(row["rewrite"] or details.get("rewrites")),
        "time_limit": details.get("time_limit", ""),  # None is no limit
        "versions": details.get("versions") or {},
        "settings": method_settings(row),
    }
    if not passed:
        return line
    gates = details["two_qubit_gates"] / details["input_two_qubit_gates"]
    return line | {key: row.get(key) for key in _FIGURES} | {"gates_over_input": gates}


def _not_run(entry: str, side: str, problem: str) -> dict[str, Any]:
    names = {"entry": entry, "side": side, "problem": problem, "track": problems()[problem].track}
    outcome = {"outcome": MISSING, "reason": "It was not run.", "passed": False, "rewrites": False}
    return names | outcome
