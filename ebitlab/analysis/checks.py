"""What the check of a row's circuit means for its count.

A wrong circuit's row has the status `wrong` and no figures, so it is left out wherever a failure
is. An undecided one is `ok` in the store. Here it gets a status of its own, which keeps it out of
whatever takes `ok` rows alone.
"""

import json

import pandas as pd

from ebitlab.analysis.labels import UNDECIDED

NOT_PASSED = ("wrong", "undecided")  # as verdicts, and as statuses
COUNTED = ("ok", "undecided")  # the statuses that come with figures


def with_undecided_status(rows: pd.DataFrame) -> pd.DataFrame:
    """The `message` of such a row is then the check's reason."""
    is_undecided = rows.verdict.isin(["undecided"]) & (rows.status == "ok")
    return rows.assign(
        status=rows.status.mask(is_undecided, "undecided"),
        message=rows.message.mask(is_undecided, rows.reason),
    )


def undecided_apart(cells: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """For drawing: a method is another series in each group of `keys` with an undecided cell."""
    is_undecided = cells.status == "undecided"
    is_marked = is_undecided.groupby([cells[key] for key in (*keys, "method")]).transform("any")
    return cells.assign(
        method=cells.method.mask(is_marked, cells.method + UNDECIDED),
        status=cells.status.mask(is_undecided, "ok"),
    )


def with_own_ebits(rows: pd.DataFrame) -> pd.DataFrame:
    """With `own_ebits`, a compiler's count of its own circuit, if the `details` of any has one."""
    counts = [_own_ebits(details) for details in rows.details]
    if all(count is None for count in counts):
        return rows
    return rows.assign(own_ebits=pd.array(counts, "Int64"))


def _own_ebits(details: object) -> int | None:
    """
    >>> [_own_ebits(text) for text in ('{"own_ebits": 3.0}', '{"own_ebits": "few"}', None)]
    [3, None, None]
    """
    if not isinstance(details, str) or '"own_ebits"' not in details:  # a trace is slow to parse
        return None
    count = json.loads(details).get("own_ebits")
    return (
        int(count)
        if type(count) in (int, float) and 0 <= count < 2**63 and count % 1 == 0
        else None
    )
