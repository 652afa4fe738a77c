"""Tables as LaTeX that needs no package, and fits the text block of the `article` class.

A table that is too wide gets a smaller font. One that is still too wide, or too long, becomes
several `tabular`s, each of which repeats the headings and the columns that name a line.
"""

import math
import re
import textwrap
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from itertools import takewhile
from typing import NamedTuple

from ebitlab.analysis.export import Best, Entry, Line, is_text_column, shown

_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"  # those that pdfLaTeX has, as mathematics


def _greek(letter: str) -> str:
    name = unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA")
    return f"$\\{name.lower() if letter.islower() else name.title()}$"


_ESCAPES = str.maketrans(
    {
        **{letter: _greek(letter) for letter in _GREEK},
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
        "−": "$-$",
        "µ": r"$\mu$",
        "†": r"\dag{}",
        "‡": r"\ddag{}",
        "§": r"\S{}",
    }
)
_KEYS = ("circuit", "qubits", "qpus", "QPUs", "method", "seed")
_PAGE_WIDTH, _PAGE_HEIGHT = 340, 480  # points; a caption and the notes get the rest of its 550
_WIDEST_EMS = 15  # longer text is wrapped
_PIECE = 12  # characters, between the places where it may be
# Computer Modern's widths in ems, rounded up. Other characters count as a capital M.
_EMS = {" .,:;!'`il[]": 0.34, "fj()-rstI": 0.4, "0123456789acegoz/_*–†‡§": 0.5, "bdhknpquvxy": 0.56}
_EM_OF = {c: ems for characters, ems in _EMS.items() for c in characters} | {
    "±": 0.78,
    "w": 0.73,
    "W": 1.03,
}
_BOLD = 1.15
_RULE = r"\hline"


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
    body = list(lines)
    widths, wraps = _widths(headings, body)
    heights = [
        max([1, *(_height(x) for x, w in zip(line, wraps, strict=True) if w)]) for line in body
    ]
    head = max((len(_stacked(heading)) for heading in headings), default=1)
    narrow = [size for size in _SIZES if _points(widths, size) <= _PAGE_WIDTH] or [_SIZES[1]]
    size = next((s for s in narrow if (head + sum(heights)) * s.line <= _PAGE_HEIGHT), narrow[0])
    keys = len(list(takewhile(lambda heading: heading in _KEYS, headings)))
    parts = []
    for columns in _across(widths, keys, size):
        kinds = [
            f"p{{{_WIDEST_EMS}em}}" if wraps[i] else "rl"[is_text_column(body, i)] for i in columns
        ]
        start = [rf"\begin{{tabular}}{{{''.join(kinds)}}}", _RULE]
        start += [_line(_heading(headings[i]) for i in columns), _RULE]
        rows = [_line(_cell(line[i], wraps[i]) for i in columns) for line in body]
        for page in _down(rows, heights, _PAGE_HEIGHT / size.line - head):
            parts.append("\n".join([*start, *page, _RULE, r"\end{tabular}"]))
    text = "\n\n\\medskip\\noindent\n".join(parts) + "\n"
    if size.command:
        text = (
            f"{{{size.command}\\setlength{{\\tabcolsep}}{{{size.padding}pt}}\\noindent\n{text}}}\n"
        )
    if notes:
        below = " ".join(map(_cell, notes))
        text += f"\n\\smallskip\\noindent{{\\footnotesize\\raggedright {below}\\par}}\n"
    return text


def _widths(headings: Sequence[str], body: list[Line]) -> tuple[list[float], list[bool]]:
    """Each column's in ems, and whether its text is wrapped. It is not if the table fits."""
    tops = [max(map(_ems, _stacked(heading))) for heading in headings]
    needed = [max([top, *(_ems(line[i]) for line in body)]) for i, top in enumerate(tops)]
    fits = _points(needed, _SIZES[0]) <= _PAGE_WIDTH
    wraps = [not fits and ems > _WIDEST_EMS for ems in needed]
    return [ems if fits else min(ems, _WIDEST_EMS) for ems in needed], wraps


def _line(cells: Iterable[str]) -> str:
    return " & ".join(cells) + r" \\"


def _stacked(heading: str) -> list[str]:
    """A method's settings go below its name."""
    lines = []
    for word in shown(heading).split():
        lines += textwrap.wrap(word, _PIECE) if _ems(word) > _WIDEST_EMS else [word]
    return lines or [""]


def _heading(heading: str) -> str:
    words = list(map(_cell, _stacked(heading)))
    return words[0] if len(words) == 1 else r"\shortstack[r]{\strut " + r"\\".join(words) + "}"


def _cell(value: object, wraps: bool = False) -> str:
    text = _tight(value)
    if not isinstance(value, str):
        return text
    if wraps:
        pieces = re.findall(rf"[^ =_/]{{0,{_PIECE - 1}}}.", text)
        broken = r"\allowbreak{}".join(piece.translate(_ESCAPES) for piece in pieces)
        text = rf"\rightskip=0pt plus 1fil\relax {broken}"
    else:
        text = text.translate(_ESCAPES)
    return rf"{{\bfseries\boldmath {text}}}" if isinstance(value, Best) else text


def _tight(value: object) -> str:
    return value.replace(" ± ", "±") if isinstance(value, Entry) else shown(value)


def _ems(value: object) -> float:
    return sum(_EM_OF.get(c, 0.92) for c in _tight(value)) * (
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
