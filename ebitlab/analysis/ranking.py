"""Methods against one another, always on the instances that all of them finished."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from ebitlab.analysis.cells import INSTANCE, common, instances_in
from ebitlab.analysis.checks import NOT_PASSED
from ebitlab.analysis.values import for_ratios, goal_of

STATUSES = {"ok": "finished", "timeout": "timed out"} | {
    status: status for status in ("skipped", "failed", *NOT_PASSED)
}


def geometric_mean(values: Iterable[float]) -> float:
    return float(np.exp(np.log(np.fromiter(values, float)).mean()))


def ebit_ratios(ebits: pd.Series, reference: pd.Series) -> pd.Series:
    return for_ratios(ebits, "ebits") / for_ratios(reference, "ebits")


def over_best(shared: pd.DataFrame, column: str) -> pd.Series:
    """Each cell's figure over the least on its instance."""
    values = for_ratios(shared[column], column)
    return values / values.groupby([shared[key] for key in INSTANCE]).transform("min")


def over(cells: pd.DataFrame, method: str, other: str, column: str = "ebits") -> pd.DataFrame:
    """The cells of `method` on instances that both finished, with the `ratio` of their figures."""
    shared = common(cells, [method, other])
    theirs = shared[shared.method == other].set_index(INSTANCE)[column].rename("theirs")
    both = shared[shared.method == method].join(theirs, on=INSTANCE)
    return both.assign(ratio=for_ratios(both[column], column) / for_ratios(both.theirs, column))


def by_family(cells: pd.DataFrame, methods: Iterable[str]) -> pd.DataFrame:
    """E-bits ÷ the best, with a line for each method and a column for each family and for all."""
    shared = common(cells, methods)
    ratios = over_best(shared, "ebits")
    table = ratios.groupby([shared.method, shared.family]).agg(geometric_mean).unstack()
    table["all"] = ratios.groupby(shared.method).agg(geometric_mean)
    return table.sort_values("all", kind="stable").rename_axis(columns=None).reset_index()


def standings(cells: pd.DataFrame, methods: Iterable[str]) -> pd.DataFrame:
    """A line for each method, by what they all minimised, the best first. Ties win for all."""
    shared, goal = common(cells, methods), goal_of(cells)
    groups = shared.assign(ratio=over_best(shared, goal.column)).groupby("method")
    table = pd.DataFrame(
        {
            "instances": groups.size(),
            f"{goal.noun} ÷ best": groups.ratio.agg(geometric_mean),
            "best on (%)": groups.ratio.agg(lambda ratios: 100 * (ratios == 1).mean()),
            "mean peak communication qubits": groups.peak_comm_qubits.mean(),
            "median seconds": groups.seconds.median(),
        }
    )
    return table.sort_values(f"{goal.noun} ÷ best", kind="stable").reset_index()


def leaders(ratios: pd.Series) -> pd.Index:
    """The methods with the least ratio. Means that differ only by rounding tie."""
    return ratios.index[ratios < ratios.min() * (1 + 1e-9)]


def profile(cells: pd.DataFrame, methods: Iterable[str], column: str) -> pd.DataFrame:
    """Dolan and Moré's performance profile: the `share` of instances within `ratio` of the best."""
    shared = common(cells, methods)
    ratios = shared[["method"]].assign(ratio=over_best(shared, column))
    share = ratios.groupby("method").ratio.rank(method="max", pct=True)
    return ratios.assign(share=share).drop_duplicates().sort_values(["method", "ratio"])


def coverage(cells: pd.DataFrame) -> pd.DataFrame:
    """What became of each method's cells. `not run` are instances that only others were given."""
    counts = pd.crosstab(cells.method, cells.status)
    shown = [status for status in STATUSES if status in counts or status not in NOT_PASSED]
    counts = counts.reindex(columns=shown, fill_value=0)
    table = counts.rename(columns=STATUSES).rename_axis(columns=None)
    table["not run"] = instances_in(cells) - counts.sum(axis=1)
    table["verified"] = cells.groupby("method").verified.sum()
    return table.reset_index()
