"""E-bits as one setting changes: the communication qubits, the links, or the spelling."""

import json

import pandas as pd

from ebitlab.analysis.cells import common, spread
from ebitlab.analysis.labels import SPELLING, circuit_labels, name_in, network_settings
from ebitlab.analysis.ranking import ebit_ratios, geometric_mean
from ebitlab.analysis.tables import records

IDEAL = {"comm_qubits": "no limit", "network": "all_to_all", "spelling": "as written"}
_UNVARIED = {"network": None, "links": None, "comm_qubits": None}


def by_network(cells: pd.DataFrame, varied: str) -> pd.DataFrame:
    """With `setting`, the value of `varied`, and `workload`, the problem without it.

    Settings are ordered from the most restrictive to the ideal, and spellings by name.
    """
    rows = records(cells)
    configs = [json.loads(row["circuit_params"]) for row in rows]
    spellings = [config.pop(SPELLING, None) for config in configs]
    values = spellings if varied == "spelling" else [network_settings(row)[varied] for row in rows]
    names = [
        {"circuit": name_in(row["circuit"]), "circuit_params": json.dumps(config), **_UNVARIED}
        for row, config in zip(rows, configs, strict=True)
    ]
    labels = circuit_labels([row | name for row, name in zip(rows, names, strict=True)])
    cells = cells.assign(
        setting=[IDEAL[varied] if value is None else str(value) for value in values],
        workload=[f"{a}, {r['qubits']} / {r['qpus']}" for a, r in zip(labels, rows, strict=True)],
    )
    means = cells.groupby("setting").ebits.mean()
    order = list(means.index)  # by name
    if varied != "spelling":
        order.sort(key=lambda s: (s == IDEAL[varied], int(s) if s.isdigit() else -means[s]))
    return cells.assign(setting=pd.Categorical(cells.setting, order, ordered=True))


def mean_ebits(cells: pd.DataFrame, varied: str, column: str = "ebits") -> pd.DataFrame:
    """A line for each workload and method, and a column for each setting."""
    cells = by_network(cells, varied)
    means = spread(cells.astype({"setting": str}), ["workload", "method", "setting"], column)
    table = means.pivot(index=["workload", "method"], columns="setting", values="mean")
    return table[list(cells.setting.cat.categories)].rename_axis(columns=None).reset_index()


def over_ideal(cells: pd.DataFrame, varied: str, methods: list[str]) -> pd.DataFrame:
    """By method and setting, e-bits ÷ the fewest of any method on the ideal network."""
    shared = by_network(common(cells, methods), varied)
    instance = ["workload", "sample"]
    ideal = shared[shared.setting == IDEAL[varied]].groupby(instance).ebits.min()
    shared = shared.join(ideal.rename("ideal"), on=instance).dropna(subset="ideal")
    ratios = ebit_ratios(shared.ebits, shared.ideal)
    table = ratios.groupby([shared.method, shared.setting], observed=True).agg(geometric_mean)
    return table.unstack().rename(columns=str).rename_axis(columns=None).reset_index()
