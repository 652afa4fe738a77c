"""From a store's rows to *cells*: one line for each problem, method and sample, with labels."""

import json
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from ebitlab.analysis.checks import with_undecided_status
from ebitlab.analysis.labels import OPTIONAL, UNPROVED, circuit_labels, method_labels, spelt_alike
from ebitlab.analysis.tables import ROUTED, TIMED, labelled, records, with_values, without_repeats

INSTANCE = ["problem", "sample"]
_FIGURES = ["ebits", "peak_comm_qubits", "distributed_depth", "seconds", "two_qubit_gates"]
_WITHOUT_EFFECT = ("timeout", "python", "workers", "trace")  # on a count that was reached
BUNDLED_PACKAGES = ("partitioner.", "baselines.")
_SMALL_LOSS = 0.8  # a method that keeps this share of the instances joins without a new set
_WEIGHTS = {"ok": 1, "undecided": 2, "failed": 4, "wrong": 5}
_LATER_COLUMNS = {
    "network": "all_to_all",
    "minimise": "ebits",
    **dict.fromkeys(["experiment", "links", "comm_qubits", "rewritten_two_qubit_gates", "rewrite"]),
    **dict.fromkeys(["qpu_hardware", "qpu_figures", "duration_seconds", "fidelity", "timing"]),
    **dict.fromkeys(["qubits_used", "verdict", "checked_by", "reason"]),
    **dict.fromkeys(["chips", "ports", *ROUTED]),
    **dict.fromkeys([*OPTIONAL, "most_gates_per_copy"]),
}


def complete(rows: pd.DataFrame) -> pd.DataFrame:
    """With the columns that pandas does not find in a store of an earlier schema."""
    return rows.assign(**{k: v for k, v in _LATER_COLUMNS.items() if k not in rows})


def tidy(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows, labelled, without repeats and without those of superseded code.

    `circuit` and `method` gain the settings that tell their rows apart, which `circuit_name` and
    `method_name` lack. `problem` is the circuit with its size and network, and `sample` the seeds.

    Where several versions of the code ran a method on a problem, the one that ran last is kept. A
    row that failed before its circuit was built has no problem, and is left out. One whose check
    is undecided has that as its `status`.
    """
    rows = complete(rows[rows.circuit_hash.notna()])
    rows = with_undecided_status(latest_code(rows)).sort_values("created", kind="stable")
    rows = rows.assign(method_params=rows.method_params.map(effective))
    plain = records(rows)
    circuits = circuit_labels(spelt_alike(plain))
    cells = (
        with_values(rows)
        .assign(
            circuit_name=rows.circuit,
            method_name=rows.method,
            circuit=circuits,
            problem=[
                f"{c}, {r['qubits']} qubits, {r['qpus']} QPUs"
                for c, r in zip(circuits, plain, strict=True)
            ],
            method=method_labels(plain, mix_versions=True, shared_goal=False),
            sample=samples(rows),
            fraction=pd.to_numeric(setting(rows.circuit_params, "fraction"), errors="coerce"),
        )
        .astype(dict.fromkeys([*_FIGURES, *ROUTED, *TIMED], float) | {"qubits": int, "qpus": int})
    )
    cells[["verified", "self_reported"]] = cells[["verified", "self_reported"]].isin([True])
    # Of repeats, a failure counts most, since it may be one of verification.
    rank = cells.status.map(lambda status: _WEIGHTS.get(status, 0)).astype(int) + 2 * cells.verified
    return without_repeats(cells, [*INSTANCE, "method"], rank).sort_index()


def latest_code(rows: pd.DataFrame) -> pd.DataFrame:
    """Without the rows of code that other code has since followed on that problem and method.

    A row that ended before its circuit was built does not know its code, and is kept.
    """
    built = rows[rows.circuit_hash.notna()]
    versions = built.groupby(["circuit", "method"]).code_version.transform("nunique")
    built = by_last_use(complete(built[versions > 1]))  # labelling the others would only take time
    if built.empty:
        return rows
    named = labelled(built.assign(method_params=built.method_params.map(effective)), True)
    last = named.groupby(["circuit", "qubits", "qpus", "method"]).code_version.transform("last")
    return rows.drop(built.index[built.code_version != last])


def by_last_use(rows: pd.DataFrame) -> pd.DataFrame:
    """Oldest first. A row is as new as the last known run in which its code reused any."""
    made = pd.to_datetime(rows.created, utc=True)
    reused = rows.code_version.map(rows.attrs.get("reused", {})).astype(float)
    seconds = (made - pd.Timestamp(0, tz="UTC")).dt.total_seconds()
    return rows.iloc[np.lexsort((seconds, np.fmax(seconds, reused)))]


def samples(rows: pd.DataFrame) -> list[str]:
    """The seeds of the method and of the circuit."""
    seeds = setting(rows.circuit_params, "seed")
    return [f"{ours}/{its}" for ours, its in zip(rows.seed, seeds, strict=True)]


def setting(params: pd.Series, key: str, default: Any = None) -> pd.Series:
    """One value from each config of a column such as `method_params`."""
    found = {text: json.loads(text).get(key, default) for text in params.unique()}
    return pd.Series([found[text] for text in params], params.index, object)


def common(cells: pd.DataFrame, methods: Iterable[str]) -> pd.DataFrame:
    """These methods' cells, on just the instances that all of them finished."""
    methods = set(methods)
    finished = cells[cells.method.isin(methods) & (cells.status == "ok")]
    return finished[finished.groupby(INSTANCE).method.transform("size") == len(methods)]


def proved(cells: pd.DataFrame) -> pd.DataFrame:
    """Without the methods that have an unproved rewrite, whose counts may mean nothing."""
    return cells[[not label.endswith(UNPROVED) for label in cells.method]] if len(cells) else cells


def instances_in(cells: pd.DataFrame) -> int:
    return len(cells[INSTANCE].drop_duplicates())


def fields(cells: pd.DataFrame) -> list[list[str]]:
    """Ever larger sets of methods that can be compared, on ever fewer instances.

    One method that ran on little would otherwise shrink every other comparison to that little.
    """
    finished = cells[cells.status == "ok"]
    ran = {m: set(zip(g.problem, g["sample"], strict=True)) for m, g in finished.groupby("method")}
    found: list[list[str]] = []
    field: list[str] = []
    shared: set[tuple[str, str]] = set()
    rivals = [m for m in ran if any(ran[m] & ran[other] for other in ran if other != m)]
    for method in sorted(rivals, key=lambda method: -len(ran[method])):
        narrower = shared & ran[method] if field else ran[method]
        if narrower:
            if len(narrower) < _SMALL_LOSS * len(shared) and len(field) > 1:
                found.append(field)
            field, shared = [*field, method], narrower
    return [*found, field] if len(field) > 1 else found


def spread(cells: pd.DataFrame, keys: list[str], column: str) -> pd.DataFrame:
    """The `mean`, `low` and `high` of each group. A group with an unfinished cell has none."""
    groups = cells.assign(unfinished=cells.status != "ok").groupby(keys, dropna=False)
    found = groups[column].agg(mean="mean", low="min", high="max").astype(float)
    return found.where(~groups.unfinished.any(), axis=0).reset_index()


def quartiles(cells: pd.DataFrame, keys: list[str], column: str) -> pd.DataFrame:
    """Like `spread`, with the median and the middle half: for times that one pause would swamp.

    >>> quartiles(pd.DataFrame({"n": 1, "t": [1, 2, 3, 4, 99]}), ["n"], "t").iloc[0].tolist()
    [1.0, 3.0, 2.0, 4.0]
    """
    groups, shares = cells.groupby(keys)[column], {"mean": 0.5, "low": 0.25, "high": 0.75}
    return pd.DataFrame({name: groups.quantile(q) for name, q in shares.items()}).reset_index()


def effective(params: str) -> str:
    """A bundled method's config, without the settings that cannot change a count."""
    settings = json.loads(params)
    if "_target_" in settings and not settings["_target_"].startswith(BUNDLED_PACKAGES):
        return params
    return json.dumps({k: v for k, v in settings.items() if k not in _WITHOUT_EFFECT})
