"""The paper's e-bit fraction, e-bits ÷ two-qubit gates, and the headline that comes of it.

A benchmark's fraction is the mean over its points. The headline is how far the mean over the seven
benchmarks lies below pytket-dqc's. Our own counts go in only if their circuits were verified.
"""

import pandas as pd

from ebitlab.analysis.cells import common
from ebitlab.analysis.paper.beside import POINT, measured
from ebitlab.analysis.paper.experiments import published, published_fractions

_LARGE = 50  # the paper's QASM-large is the circuits of more qubits than this
_BENCHMARKS = {
    "CP": ("cp_scaling", "qubits > 0"),
    "CP-large": ("cp_large", "qubits > 0"),
    "QAOA": ("qaoa", "qubits > 0"),
    "QASM": ("qasmbench", f"qubits <= {_LARGE}"),
    "QASM-large": ("qasmbench", f"qubits > {_LARGE}"),
    "QFT": ("qft", "qubits > 0"),
    "QV": ("qv", "qubits > 0"),
}


def fraction_table(experiments: dict[str, pd.DataFrame], with_pytket: bool = False) -> pd.DataFrame:
    """By benchmark, the fractions on the instances that every method of the table finished.

    `pytket` is the workflow that the paper uses for that benchmark. `points` of the `grid` are in.
    """
    lines, workflow = {}, published_fractions().set_index("benchmark").workflow
    for benchmark, (experiment, sizes) in _BENCHMARKS.items():
        if experiment not in experiments:
            continue
        cells, grid = experiments[experiment].query(sizes), published(experiment).query(sizes)
        rival = [workflow[benchmark]] * with_pytket
        cells = cells[cells.verified | cells.method.isin(rival)]
        grid = grid[grid.method == "mlfm_r"].fillna({"fraction": 0.0})
        shared = common(cells, {"mlfm_r", *cells.method, *rival})
        means = measured(shared).merge(grid.assign(name=grid.circuit)[POINT])
        if len(means):
            fractions = (means.ebits / means.two_qubit_gates).groupby(means.method).mean()
            fractions = fractions.rename({workflow[benchmark]: "pytket"})
            points = {"points": len(means) // len(fractions), "grid": len(grid)}
            lines[benchmark] = points | fractions.to_dict()
    return pd.DataFrame.from_dict(lines, orient="index").rename_axis("benchmark")


def is_whole(table: pd.DataFrame) -> bool:
    return len(table) == len(_BENCHMARKS) and bool((table.points == table.grid).all())


def reduction(fractions: pd.Series, rival: pd.Series) -> float:
    """In percent. The paper's 35% comes from a printed mean that is not quite that of its rows.

    >>> theirs = published_fractions()
    >>> round(reduction(theirs.mlfm_r, theirs.pytket), 1)
    36.4
    """
    return float(100 * (1 - fractions.mean(skipna=False) / rival.mean(skipna=False)))


def with_mean(table: pd.DataFrame) -> pd.DataFrame:
    """For showing: with the last line of the paper's table."""
    numbers = table.drop(columns=["points", "grid", "workflow"], errors="ignore")
    shown = pd.concat([numbers, numbers.mean(skipna=False).to_frame("Mean").T]).round(4)
    if "points" in table:
        shown.insert(0, "points", table.points.astype(str) + " of " + table.grid.astype(str))
    return shown.rename_axis("benchmark").reset_index()
