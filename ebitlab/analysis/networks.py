"""E-bits as the network changes: its limit on communication qubits, or its links."""

import pandas as pd

from ebitlab.analysis.cells import common, spread
from ebitlab.analysis.labels import circuit_labels, network_settings
from ebitlab.analysis.ranking import ebit_ratios, geometric_mean
from ebitlab.analysis.tables import records

IDEAL = {"comm_qubits": "no limit", "network": "all_to_all"}
_UNVARIED = {"network": None, "links": None, "comm_qubits": None}


def by_network(cells: pd.DataFrame, varied: str) -> pd.DataFrame:
    """With `setting`, the value of `varied`, and `workload`, the problem without it.

    Settings are ordered from the most restrictive to the ideal.
    """
    rows = records(cells)
    values = [network_settings(row)[varied] for row in rows]
    names = [{"circuit": row["circuit"].partition(" ")[0], **_UNVARIED} for row in rows]
    labels = circuit_labels([row | name for row, name in zip(rows, names, strict=True)])
    cells = cells.assign(
        setting=[IDEAL[varied] if value is None else str(value) for value in values],
        workload=[f"{a}, {r['qubits']} / {r['qpus']}" for a, r in zip(labels, rows, strict=True)],
    )
    means = cells.groupby("setting").ebits.mean()
    order = sorted(
        means.index, key=lambda s: (s == IDEAL[varied], int(s) if s.isdigit() else -means[s])
    )
    return cells.assign(setting=pd.Categorical(cells.setting, order, ordered=True))


def mean_ebits(cells: pd.DataFrame, varied: str) -> pd.DataFrame:
    """A line for each workload and method, and a column for each setting."""
    cells = by_network(cells, varied)
    means = spread(cells.astype({"setting": str}), ["workload", "method", "setting"], "ebits")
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
