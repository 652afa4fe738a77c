"""Duration and fidelity as the communication qubits change."""

import numpy as np
import pandas as pd

from ebitlab.analysis.labels import figure_settings
from ebitlab.analysis.networks import by_network
from ebitlab.analysis.ranking import geometric_mean
from ebitlab.analysis.tables import TIMED

_LEAST = 1e-300  # what stands for 0 in a geometric mean


def on_hardware(cells: pd.DataFrame) -> pd.DataFrame:
    """The timed cells, of the circuits and seeds that all methods finished at all limits."""
    timed = cells[(cells.status == "ok") & cells.duration_seconds.notna()]
    if timed.empty:
        return timed
    timed = by_network(timed, "comm_qubits").astype(dict.fromkeys(TIMED, float))
    editions = timed.groupby("qpu_hardware").qpu_figures.transform(_edition)
    timed = timed.assign(
        qpu_hardware=timed.qpu_hardware + editions,
        case=timed.method + timed.setting.astype(str),
        milliseconds=1e3 * timed.duration_seconds,
    )
    cases = timed.groupby(["workload", "sample"]).case.transform("nunique")
    return timed[cases == timed.groupby("qpu_hardware").case.transform("nunique")]


def _edition(figures: pd.Series) -> pd.Series:
    """What tells apart the rows of one profile or file, whose figures were swept or edited."""
    words = {
        text: "".join(f" {key.removeprefix('hardware.')}={value}" for key, value in own.items())
        for text, own in figure_settings(set(figures)).items()
    }
    return figures.map(lambda text: words.get(text, ""))


def mean_figure(timed: pd.DataFrame, column: str) -> pd.DataFrame:
    """Geometric means, with a line for each profile and method and a column for each limit."""
    values = np.maximum(timed[column], _LEAST)
    groups = values.groupby([timed.qpu_hardware, timed.method, timed.setting], observed=True)
    return groups.agg(geometric_mean).unstack().rename(columns=str).rename_axis(columns=None)
