"""Methods against one another, always on the instances that all of them finished."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from ebitlab.analysis.cells import INSTANCE, common, instances_in
from ebitlab.analysis.checks import NOT_PASSED

_LEAST = {"ebits": 0.5, "seconds": 1e-6}  # what stands for 0 in a ratio, of any count or time
STATUSES = {"ok": "finished", "timeout": "timed out"} | {
    status: status for status in ("skipped", "failed", *NOT_PASSED)
}


def geometric_mean(values: Iterable[float]) -> float:
    return float(np.exp(np.log(np.fromiter(values, float)).mean()))


def ebit_ratios(ebits: pd.Series, reference: pd.Series) -> pd.Series:
    return ebits.clip(lower=_LEAST["ebits"]) / reference.clip(lower=_LEAST["ebits"])


def over_best(shared: pd.DataFrame, column: str) -> pd.Series:
    """Each cell's figure over the least on its instance."""
    values = shared[column].clip(lower=_LEAST["seconds" if "seconds" in column else "ebits"])
    return values / values.groupby([shared[key] for key in INSTANCE]).transform("min")


def over(cells: pd.DataFrame, method: str, other: str) -> pd.DataFrame:
    """The cells of `method` on instances that both finished, with the `ratio` of their e-bits."""
    shared = common(cells, [method, other])
    theirs = shared[shared.method == other].set_index(INSTANCE).ebits.rename("theirs")
    both = shared[shared.method == method].join(theirs, on=INSTANCE)
    return both.assign(ratio=ebit_ratios(both.ebits, both.theirs))


def by_family(cells: pd.DataFrame, methods: Iterable[str]) -> pd.DataFrame:
    """E-bits ÷ the best, with a line for each method and a column for each family and for all."""
    shared = common(cells, methods)
    ratios = over_best(shared, "ebits")
    table = ratios.groupby([shared.method, shared.family]).agg(geometric_mean).unstack()
    table["all"] = ratios.groupby(shared.method).agg(geometric_mean)
    return table.sort_values("all", kind="stable").rename_axis(columns=None).reset_index()


def standings(cells: pd.DataFrame, methods: Iterable[str]) -> pd.DataFrame:
    """A line for each method, the fewest e-bits first. Ties are wins for all."""
    shared = common(cells, methods)
    groups = shared.assign(ratio=over_best(shared, "ebits")).groupby("method")
    table = pd.DataFrame(
        {
            "instances": groups.size(),
            "e-bits ÷ best": groups.ratio.agg(geometric_mean),
            "best on (%)": groups.ratio.agg(lambda ratios: 100 * (ratios == 1).mean()),
            "mean peak communication qubits": groups.peak_comm_qubits.mean(),
            "median seconds": groups.seconds.median(),
        }
    )
    return table.sort_values("e-bits ÷ best", kind="stable").reset_index()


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
