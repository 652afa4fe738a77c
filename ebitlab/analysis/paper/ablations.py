"""What the ablations measure, apart from the cells' own columns."""

import json

import pandas as pd

from ebitlab.analysis.cells import common, setting

_LEAST_EXPECTED = 5  # χ² needs about this many counts in a bin


def variants(cells: pd.DataFrame) -> pd.DataFrame:
    """The instances that every variant finished, with FM's settings as columns.

    `cap` is the share of the nodes that a pass may move, or missing for the method's default.
    """
    shared = common(cells, cells.method[cells.status == "ok"])
    moves = setting(shared.method_params, "max_moves").astype(float)
    return shared.assign(
        name=shared.method.map(lambda label: label.partition(" ")[0]),
        grouping=setting(shared.method_params, "grouping").astype(bool),
        explore=setting(shared.method_params, "explore").astype(bool),
        cap=(moves / (shared.qubits * shared.depth).astype(float)).clip(upper=1),
    )


def passes(cells: pd.DataFrame) -> pd.DataFrame:
    """A line for each pass of each traced cell, numbered from 1. `cost` is the objective."""
    kept = ["name", "explore", "cap", "status"]
    lines = [
        [*(getattr(cell, key) for key in kept), number, one["cost"], one["best"], one["seconds"]]
        for cell in variants(cells).itertuples()
        for number, one in enumerate(json.loads(cell.details).get("trace", []), 1)
    ]
    return pd.DataFrame(lines, columns=[*kept, "number", "cost", "best", "seconds"])


def counts(outcomes: str) -> pd.DataFrame:
    """A row's `outcomes`, as the columns `original` and `distributed`, the commonest first."""
    table = pd.DataFrame(json.loads(outcomes))[["original", "distributed"]].fillna(0).astype(int)
    return table.loc[
        table.sum(axis=1).sort_index().sort_values(ascending=False, kind="stable").index
    ]


def same_distribution(table: pd.DataFrame) -> float:
    """The p-value of a χ² test that both columns of `counts` come from one distribution."""
    from scipy.stats import chi2_contingency  # slow to import, and most reports do not need it

    rare = table.sum(axis=1) < 2 * _LEAST_EXPECTED
    pooled = pd.concat([table[~rare], table[rare].sum().to_frame().T])
    return float(chi2_contingency(pooled[pooled.sum(axis=1) > 0], correction=False).pvalue)


def sampled(cells: pd.DataFrame) -> pd.DataFrame:
    """A line for each cell that has `outcomes`."""
    lines = []
    for cell in cells[cells.outcomes.notna() & (cells.status == "ok")].itertuples():
        table = counts(cell.outcomes)
        shots = int(table.original.sum())
        distance = (table.original - table.distributed).abs().sum() / (2 * shots)
        lines.append(
            (cell.problem, cell.method, cell.ebits, shots, distance, same_distribution(table))
        )
    columns = ["problem", "method", "e-bits", "shots", "total variation", "p-value"]
    return pd.DataFrame(lines, columns=columns)
