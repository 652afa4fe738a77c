"""Tables for the page: digits that line up, and pieces that fit a screen."""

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
# For each of the page's screens, the characters across it, and those between two columns
_SCREENS = {"phone": (44, 1), "tablet": (70, 2.6), "laptop": (100, 2.6), "desktop": (136, 2.6)}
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
        return max(map(len, [*self.heading.split(), *entries]), default=0)


def columns_of(frame: pd.DataFrame, alike: bool = False) -> list[Column]:
    lines, found = records(frame), []
    figures = frame.select_dtypes(float).drop(columns=list(_NAMING), errors="ignore")
    shared = _format(figures.to_numpy().ravel().tolist()) if alike else None
    for heading in frame:
        values = [line[heading] for line in lines]
        numbers = aligned(values, shared if heading in figures else None)
        found.append(Column(str(heading), numbers or list(map(shown, values)), numbers is None))
    return found


def layouts(columns: list[Column]) -> list[tuple[str, list[list[Column]]]]:
    """The classes of some screens, and the table's pieces there. Without any, it is a list."""
    found: dict[tuple[int, ...], tuple[list[str], list[list[Column]]]] = {}
    for screen in _SCREENS:
        own = pieces(columns, screen)
        layout = ([], own) if own else (["prose"], [columns])
        found.setdefault(tuple(map(len, own)), layout)[0].append(screen)
    return [(" ".join(screens), own) for screens, own in found.values()]


def pieces(columns: list[Column], screen: str = "phone") -> list[list[Column]]:
    """Tables that each fit the screen, and each begin with the columns that name a line.

    There are none if the names leave too little room, or on a phone if there is prose.
    """
    across, between = _SCREENS[screen]

    def fits(*some: Column) -> bool:
        return sum(column.width + between for column in some) <= across

    names = list(takewhile(lambda c: c.is_text or c.heading in _NAMING, columns)) or columns[:1]
    has_prose = any(len(entry) > _PROSE for column in columns for entry in column.entries)
    rest = columns[len(names) :]
    if (
        (has_prose and screen == "phone")
        or not fits(*names)
        or not all(fits(*names, c) for c in rest)
    ):
        return []
    found = [list(names)]
    for column in rest:
        if not fits(*found[-1], column):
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
