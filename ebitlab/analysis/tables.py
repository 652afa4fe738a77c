"""Choosing rows, and averaging them over seeds."""

from collections.abc import Iterable

import pandas as pd

from ebitlab.analysis.checks import NOT_PASSED, with_own_ebits
from ebitlab.analysis.labels import OPTIONAL, circuit_labels, method_labels, spelt_alike
from ebitlab.analysis.physical import physical_qubits
from ebitlab.analysis.values import MODELLED, with_loss
from ebitlab.output.plain import plain

_LABELLED_BY = [
    *("circuit", "circuit_params", "circuit_hash", "lowering", "qubits", "qpus", "capacities"),
    *("network", "links", "comm_qubits", "method", "method_params", "code_version", "rewrite"),
    *("qpu_hardware", "qpu_figures", "minimise", "chips", "ports", *OPTIONAL),
]
TIMED = ("duration_seconds", "fidelity")
ROUTED = ("swaps", "two_qubit_depth")
_BY_PREFIX = ("commit", "code_version", "machine", "circuit_hash", "cell_id")


def records(rows: pd.DataFrame) -> list[dict]:
    """Plain values, with None for a missing one."""
    return rows.astype(object).where(rows.notna(), None).to_dict("records")


def naturally(column: pd.Series) -> pd.Series:
    """A key for sorting, by which qft_8 comes before qft_16."""
    if pd.api.types.is_numeric_dtype(column):
        return column
    return column.astype(str).str.replace(r"[0-9]+", lambda digits: digits[0].zfill(20), regex=True)


def matching(rows: pd.DataFrame, column: str, values: Iterable[str]) -> pd.DataFrame:
    """The rows whose `column` reads as any of `values`. A hash may be cut short."""
    values, cells = tuple(values), rows[column]
    if column in _BY_PREFIX:
        return rows[cells.str.startswith(values, na=False)]
    if column == "hardware":  # the computer's, but in a sweep and in labels the QPUs'
        return rows[cells.isin(values) | rows.qpu_hardware.isin(values)]
    if pd.api.types.is_bool_dtype(cells):
        return rows[cells.astype(str).str.lower().isin([value.lower() for value in values])]
    if pd.api.types.is_float_dtype(cells):
        return rows[cells.isin(pd.to_numeric(list(values), errors="coerce")) & cells.notna()]
    return rows[cells.astype(str).isin(values)]


def labelled(
    rows: pd.DataFrame, mix_versions: bool = False, shared_goal: bool = True
) -> pd.DataFrame:
    """With `circuit` and `method` extended by the settings that tell their rows apart."""
    kinds, different = distinct(rows)
    circuits = circuit_labels(spelt_alike(different))
    methods = method_labels(different, mix_versions, shared_goal)
    return rows.assign(circuit=[circuits[i] for i in kinds], method=[methods[i] for i in kinds])


def distinct(rows: pd.DataFrame) -> tuple[list[int], list[dict]]:
    """Each row's place among those of different settings, which are few, and those as records."""
    rows = rows.filter(_LABELLED_BY)
    lists = rows.filter(["capacities", "links", "comm_qubits", "qpu_qubits", "channels"])
    keys = rows.assign(**lists.map(lambda values: repr(plain(values)), na_action="ignore"))
    kinds = keys.groupby(list(keys), dropna=False, sort=False).ngroup()
    kinds, _ = pd.factorize(kinds)  # numbered as they first appear, missing values too
    return kinds.tolist(), records(rows[~pd.Index(kinds).duplicated()])


def with_values(rows: pd.DataFrame) -> pd.DataFrame:
    """With those that no store has: `physical_qubits` and `loss`."""
    sizes = rows.filter(["capacities", "comm_qubits_used", "qubits_used"])
    counts = [physical_qubits(row) for row in sizes.to_dict("records")]
    return with_loss(rows).assign(physical_qubits=pd.array(counts, "Int64"))


def without_repeats(rows: pd.DataFrame, keys: list[str], weight: pd.Series) -> pd.DataFrame:
    """Of the rows that share `keys`, the one of most `weight`, and of those the last."""
    return rows.iloc[weight.to_numpy(int).argsort(kind="stable")].drop_duplicates(keys, keep="last")


def averaged(
    rows: pd.DataFrame, mix_versions: bool = False, shared_goal: bool = True
) -> pd.DataFrame:
    """One line per problem and method, with each code version apart unless `mix_versions`.

    A line with an unfinished cell has no figures, since the cells that happened to finish would
    not compare with another line's. Nor has one from several kinds of machine a time.
    Cells that are `wrong` or `undecided` are counted, if there are any.
    """
    rows = labelled(with_values(rows), mix_versions, shared_goal)
    rows = rows.assign(unfinished=rows.status != "ok")
    # A cell that was run with and without verifying is one sample, and a failure of either counts.
    sample = ["circuit", "circuit_params", "qubits", "qpus", "method", "seed", "code_version"]
    rows = with_own_ebits(without_repeats(rows, sample, rows.unfinished))
    doubts = {name: rows.verdict.isin([name]) for name in NOT_PASSED}
    doubts = {name: found for name, found in doubts.items() if found.any()}
    rows, own = rows.assign(**doubts), ["own_ebits"] * ("own_ebits" in rows)
    further = [name for name in (*ROUTED, *MODELLED) if name in rows and rows[name].notna().any()]
    lines = rows.groupby(["circuit", "qubits", "qpus", "method"], dropna=False).agg(
        cells=("status", "size"),
        unfinished=("unfinished", "sum"),
        **{name: (name, "sum") for name in doubts},
        ebits=("ebits", "mean"),
        ebits_std=("ebits", "std"),
        **{name: (name, lambda counts: counts.astype(float).mean(skipna=False)) for name in own},
        self_reported=("self_reported", "any"),
        peak_comm_qubits=("peak_comm_qubits", "mean"),
        physical_qubits=("physical_qubits", "max"),
        **{name: (name, "mean") for name in further},
        seconds=("seconds", "median"),
        processors=("hardware", "nunique"),
    )
    figures = ["ebits", "ebits_std", *own, "peak_comm_qubits", "physical_qubits", "seconds"]
    figures += further
    lines[figures] = lines[figures].astype(float).where(lines.unfinished == 0, axis=0)
    lines["seconds"] = lines.seconds.where(lines.pop("processors") <= 1)
    order = ["circuit", "qubits", "qpus"]
    return lines.reset_index().sort_values(order, key=naturally, kind="stable", ignore_index=True)
