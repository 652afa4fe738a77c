"""Whatever a config or a method gives, as values that JSON can hold."""

import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np


def as_json(value: object) -> str:
    return json.dumps(plain(value), sort_keys=True)


def plain(value: object) -> Any:
    """Anything that JSON has no form for becomes its text.

    >>> plain({np.int64(0): np.arange(2), (1, 2): math.inf, "a": {None}})
    {'0': [0, 1], '(1, 2)': 'inf', 'a': '{None}'}
    """
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(plain, value))
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    return value if isinstance(value, int | str | None) else str(value)
