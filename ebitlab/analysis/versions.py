"""Which versions of the code replace one another, and which just belong to different methods."""

import json
import re
from functools import lru_cache

import pandas as pd

# A config's `_target_`, and how an object's settings name the code that they hold.
_CODE_NAME = re.compile(r'"_target_": "([^"]*)"|"([^"(]+)\((?:#\w+)?\)"')
_RUN = ["family", "method", "method_params", "code_version"]


def newest_code(rows: pd.DataFrame) -> pd.Series:
    """For each row, the version of the last row of its family and method, with any settings.

    Settings that name other code, such as another cost function, make another method. A row
    that ended before its circuit was built does not know its code, and keeps what it has.
    """
    built = rows.circuit_hash.notna()
    runs = rows[built].drop_duplicates(_RUN, keep="last")
    newest = {}
    for _, own in runs.groupby(["family", "method"]):
        last_first = list(own[_RUN].itertuples(index=False))[::-1]
        for run in last_first:
            alike = (x for x in last_first if _same_code(x.method_params, run.method_params))
            newest[run] = next(alike).code_version
    asked = zip(rows[_RUN].itertuples(index=False), built, strict=True)
    found = [newest[run] if is_built else run.code_version for run, is_built in asked]
    return pd.Series(found, rows.index, object)


def rival_versions(rows: pd.DataFrame) -> list[str]:
    """The versions of the code that ran a family and method which another version ran too."""
    newest = newest_code(rows)
    replaced = rows.code_version != newest
    rivals = {*rows.code_version[replaced], *newest[replaced]}
    return [version for version in rows.code_version.unique() if version in rivals]


def _same_code(params: str, other_params: str) -> bool:
    one, other = _code_named(params), _code_named(other_params)
    return all(one[key] == other[key] for key in one.keys() & other.keys())


@lru_cache(maxsize=4096)
def _code_named(params: str) -> dict[str, list[tuple[str, str]]]:
    settings = json.loads(params).items()
    return {key: _CODE_NAME.findall(json.dumps({key: value})) for key, value in settings}
