"""What rows on linked chips cost: e-bits, SWAPs and two-qubit depth."""

import pandas as pd

from ebitlab.analysis.cells import common, spread
from ebitlab.analysis.labels import circuit_labels, device_labels, name_in
from ebitlab.analysis.ranking import geometric_mean
from ebitlab.analysis.tables import records

COSTS = {"ebits": "E-bits", "swaps": "SWAPs", "two_qubit_depth": "Two-qubit depth"}
_LEAST = 0.5  # stands for 0 in a geometric mean


def by_device(cells: pd.DataFrame) -> pd.DataFrame:
    """With `device`, and `workload`, the circuit with its size."""
    rows = records(cells)
    unwired = dict.fromkeys(("network", "links", "chips", "capacities", "comm_qubits"))
    labels = circuit_labels([row | unwired | {"circuit": name_in(row["circuit"])} for row in rows])
    workloads = [f"{label}, {row['qubits']}" for label, row in zip(labels, rows, strict=True)]
    return cells.assign(device=device_labels(rows), workload=workloads)


def mean_costs(cells: pd.DataFrame, methods: list[str]) -> pd.DataFrame:
    """Geometric means over the instances that all of them finished, the fewest e-bits first."""
    shared = common(cells, methods)
    costs = shared[list(COSTS)].clip(lower=_LEAST).groupby(shared.method).agg(geometric_mean)
    return costs.sort_values("ebits", kind="stable").rename(columns=COSTS).reset_index()


def each_cost(cells: pd.DataFrame, column: str) -> pd.DataFrame:
    """One device's means over seeds, with a line for each workload and a column for each method."""
    means = spread(cells, ["workload", "method"], column)
    table = means.pivot(index="workload", columns="method", values="mean")
    return table.rename_axis(columns=None).reset_index()
