"""Tables as LaTeX that needs no package, and fits the text block of the `article` class.

A table that is too wide gets a smaller font. One that is still too wide, or too long, becomes
several `tabular`s, each of which repeats the headings and the columns that name a line.
"""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import takewhile
from typing import NamedTuple

from ebitlab.analysis.export import Best, Line, is_text_column, shown

_ESCAPES = str.maketrans(
    {
        **{character: f"\\{character}" for character in "&%$#_{}"},
        **{character: f"{{{character}}}" for character in "[]*`'"},  # after \\, or as ligatures
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "-": "-{}",
        "±": r"$\pm$",
        "–": "--",
        "†": r"\dag{}",
        "‡": r"\ddag{}",
    }
)
_KEYS = ("circuit", "qubits", "qpus", "QPUs", "method", "seed")
_PAGE_WIDTH, _PAGE_HEIGHT = 340, 480  # points; a caption and the notes get the rest of its 550
_WIDEST_EMS = 15  # longer text is wrapped
_PIECE = 12  # characters, between the places where it may be
# Computer Modern's widths in ems, rounded up. Other characters count as a capital M.
_EMS = {" .,:;!'`il[]": 0.3, "fj()-rstI": 0.4, "0123456789acegoz/_*–†‡": 0.5, "bdhknpquvxy": 0.56}
_EM_OF = {c: ems for characters, ems in _EMS.items() for c in characters} | {"±": 0.78, "w": 0.73}
_BOLD = 1.15


class _Size(NamedTuple):
    """In points: a font's em, the space on each side of a column, and a line's height."""

    command: str
    em: float
    padding: float
    line: float


_SIZES = (
    _Size("", 10, 6, 12),
    _Size(r"\footnotesize", 8.5, 3, 9.5),
    _Size(r"\scriptsize", 8, 2, 8),
)


def to_latex(headings: Sequence[str], lines: Iterable[Line], notes: Sequence[str] = ()) -> str:
    rows = [headings, *lines]
    needed = [max(_ems(row[i]) for row in rows) for i in range(len(headings))]
    is_text = [is_text_column(rows[1:], i) for i in range(len(headings))]
    wraps = [ems > _WIDEST_EMS for ems in needed]
    if _points(needed, _SIZES[0]) <= _PAGE_WIDTH:
        wraps = [False] * len(needed)
    widths = [_WIDEST_EMS if wrap else ems for ems, wrap in zip(needed, wraps, strict=True)]
    size = next((size for size in _SIZES if _points(widths, size) <= _PAGE_WIDTH), _SIZES[1])
    keys = len(list(takewhile(lambda heading: heading in _KEYS, headings)))
    parts = []
    for columns in _across(widths, keys, size):
        kinds = [f"p{{{_WIDEST_EMS}em}}" if wraps[i] else "rl"[is_text[i]] for i in columns]
        heights = [max(_height(row[i]) if wraps[i] else 1 for i in columns) for row in rows]
        head, *body = (
            " & ".join(_cell(row[i], wraps[i]) for i in columns) + r" \\" for row in rows
        )
        for page in _down(body, heights[1:], _PAGE_HEIGHT / size.line - heights[0]):
            rule, start = r"\hline", rf"\begin{{tabular}}{{{''.join(kinds)}}}"
            parts.append("\n".join([start, rule, head, rule, *page, rule, r"\end{tabular}"]))
    text = "\n\n\\medskip\\noindent\n".join(parts) + "\n"
    if size.command:
        text = (
            f"{{{size.command}\\setlength{{\\tabcolsep}}{{{size.padding}pt}}\\noindent\n{text}}}\n"
        )
    if notes:
        below = " ".join(_cell(note, False) for note in notes)
        text += f"\n\\smallskip\\noindent{{\\footnotesize\\raggedright {below}\\par}}\n"
    return text


def _cell(value: object, wraps: bool) -> str:
    text = shown(value)
    if not isinstance(value, str):
        return text
    if wraps:
        pieces = re.findall(rf"[^_/]{{0,{_PIECE - 1}}}.", text)
        broken = r"\allowbreak{}".join(piece.translate(_ESCAPES) for piece in pieces)
        text = rf"\rightskip=0pt plus 1fil\relax {broken}"
    else:
        text = text.translate(_ESCAPES)
    return rf"{{\bfseries\boldmath {text}}}" if isinstance(value, Best) else text


def _ems(value: object) -> float:
    return sum(_EM_OF.get(c, 0.92) for c in shown(value)) * (
        _BOLD if isinstance(value, Best) else 1
    )


def _height(value: object) -> int:
    """The lines of a wrapped cell, each of which may end a piece early."""
    return 1 if _ems(value) <= _WIDEST_EMS else math.ceil(_ems(value) / (0.6 * _WIDEST_EMS))


def _points(widths: Iterable[float], size: _Size) -> float:
    return sum(ems * size.em + 2 * size.padding for ems in widths)


def _across(widths: list[float], keys: int, size: _Size) -> Iterator[list[int]]:
    """The columns of each `tabular`."""
    while _points([*widths[:keys], max(widths[keys:], default=0)], size) > _PAGE_WIDTH and keys:
        keys -= 1
    columns = list(range(keys))
    for column in range(keys, len(widths)):
        is_full = _points((widths[i] for i in (*columns, column)), size) > _PAGE_WIDTH
        if is_full and len(columns) > keys:
            yield columns
            columns = list(range(keys))
        columns.append(column)
    yield columns


def _down(body: list[str], heights: list[int], most: float) -> Iterator[list[str]]:
    """The lines of each."""
    page: list[str] = []
    used = 0
    for line, height in zip(body, heights, strict=True):
        if page and used + height > most:
            yield page
            page, used = [], 0
        page.append(line)
        used += height
    yield page
