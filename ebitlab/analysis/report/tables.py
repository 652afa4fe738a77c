"""Tables for the page: digits that line up, and pieces that fit a phone."""

import math
import re
from collections.abc import Sequence
from itertools import takewhile
from statistics import median
from typing import NamedTuple

import pandas as pd

from ebitlab.analysis.export import Entry, shown
from ebitlab.analysis.tables import records

_MOST_DECIMALS = 6
_SHARE = re.compile(r"([0-9]+) of ([0-9]+)")
_DIGIT_SPACE = "\u2007"
_PHONE = 44  # characters across
_PROSE = 60  # characters, above which an entry is a sentence
_NAMING = ("fraction", "qubits", "QPUs")  # numbers that say which line it is


class Column(NamedTuple):
    heading: str
    entries: list[str]
    is_text: bool

    @property
    def width(self) -> int:
        """In characters, once it has wrapped."""
        entries = " ".join(self.entries).split() if self.is_text else self.entries
        return 1 + max(map(len, [*self.heading.split(), *entries]), default=0)


def columns_of(frame: pd.DataFrame, alike: bool = False) -> list[Column]:
    lines, found = records(frame), []
    figures = frame.select_dtypes(float).drop(columns=list(_NAMING), errors="ignore")
    shared = _format(figures.to_numpy().ravel().tolist()) if alike else None
    for heading in frame:
        values = [line[heading] for line in lines]
        numbers = aligned(values, shared if heading in figures else None)
        found.append(Column(str(heading), numbers or list(map(shown, values)), numbers is None))
    return found


def pieces(columns: list[Column]) -> list[list[Column]]:
    """Tables that each fit a phone, and each begin with the columns that name a line.

    There are none if the names or some prose leave too little room. A phone then gets a list.
    """
    names = list(takewhile(lambda c: c.is_text or c.heading in _NAMING, columns)) or columns[:1]
    widest = max((column.width for column in columns[len(names) :]), default=0)
    has_prose = any(len(entry) > _PROSE for column in columns for entry in column.entries)
    if has_prose or sum(column.width for column in names) + widest > _PHONE:
        return []
    found = [list(names)]
    for column in columns[len(names) :]:
        if sum(c.width for c in found[-1]) + column.width > _PHONE:
            found.append(list(names))
        found[-1].append(column)
    return found


def aligned(column: Sequence[object], form: str | None = None) -> list[str] | None:
    """None for a column of text. Set flush right, the others have their digits in line.

    >>> aligned([1, 1.2345, 38.2, None]), aligned([6.0, 1204.5]), aligned([0.31, 2e-9])
    (['1.00', '1.23', '38.20', ''], ['6.0', '1,204.5'], ['3.10e-01', '2.00e-09'])
    """
    given = [value for value in column if value is not None]
    shares = [_SHARE.fullmatch(str(value)) for value in given]
    if given and all(shares):
        width = max(len(share[2]) for share in shares if share)
        return [
            Entry(
                _SHARE.sub(lambda s: f"{s[1]} of {s[2].rjust(width, _DIGIT_SPACE)}", shown(value))
            )
            for value in column
        ]
    numbers = [v for v in given if isinstance(v, int | float) and not isinstance(v, bool)]
    if len(numbers) < len(given):
        return None
    form = form or _format(numbers)
    return ["" if value is None else format(value, form) for value in column]


def _format(numbers: Sequence[float]) -> str:
    """Three digits of a typical number and two of the least, or fewer if those are exact."""
    sizes = [abs(number) for number in numbers if number and math.isfinite(number)]
    if not sizes:
        return ".0f"
    decimals = max(0, 2 - _exponent(median(sizes)), 1 - _exponent(min(sizes)))
    if decimals > _MOST_DECIMALS:
        return ".2e"
    exact = (n for n in range(decimals) if all(abs(round(x, n) - x) < 1e-9 for x in sizes))
    return f",.{next(exact, decimals)}f"


def _exponent(size: float) -> int:
    return math.floor(math.log10(size))
