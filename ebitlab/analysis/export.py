"""Tables as CSV, Markdown, HTML and plain text, in each of which a user's text stays text."""

import csv
import html
import io
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

Line = Sequence[object]  # None is an empty cell

_FORMULA = re.compile(r"\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r]")
_MARKDOWN = re.compile(r"[\\`*\[\]|~$#!{}@:]|(?<![^\W_])_|_(?![^\W_])|(?<=www)\.")


class Sheet(NamedTuple):
    """A table, and the sentences that belong under it."""

    headings: Sequence[str]
    lines: Sequence[Line]
    notes: Sequence[str]


class Entry(str):
    """A figure that has been put into words already. It is aligned like a number."""


class Best(Entry):
    """One that is set in bold."""


def is_text_column(lines: Sequence[Line], column: int) -> bool:
    return any(
        isinstance(line[column], str) and not isinstance(line[column], Entry) for line in lines
    )


def printable(text: str) -> str:
    r"""On one line, and with nothing that a terminal would act on.

    >>> print(printable("é\n\x1b[31m"))
    é \x1b[31m
    """
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else " " if c.isspace() else ascii(c)[1:-1] for c in text)


def shown(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.4g}" if abs(value) < 1000 else f"{value:.1f}".removesuffix(".0")
    return "" if value is None else printable(str(value))


def to_csv(headings: Sequence[str], lines: Iterable[Line]) -> str:
    """Numbers are exact. Text that a spreadsheet would take for a formula gets an apostrophe."""
    out = io.StringIO()
    # All text is quoted, for spreadsheets that split at semicolons too.
    writer = csv.writer(out, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    for line in (headings, *lines):
        writer.writerow(f"'{x}" if isinstance(x, str) and _FORMULA.match(x) else x for x in line)
    return out.getvalue()


def markdown_text(text: str) -> str:
    r"""
    >>> print(markdown_text("adder_n28 <b>|_a_"))
    adder_n28 &lt;b&gt;\|\_a\_
    """
    return html.escape(_MARKDOWN.sub(r"\\\g<0>", printable(text)), quote=False)


def to_markdown(headings: Sequence[str], lines: Iterable[Line], notes: Sequence[str] = ()) -> str:
    def entry(value: object) -> str:
        text = markdown_text(shown(value))
        return f"**{text}**" if isinstance(value, Best) else text

    cells = [list(map(entry, line)) for line in (headings, *lines)]
    cells.insert(1, ["---"] * len(headings))
    below = f"\n{markdown_text(' '.join(notes))}\n" if notes else ""
    return "".join(f"| {' | '.join(line)} |\n" for line in cells) + below


def to_html(headings: Sequence[str], lines: Iterable[Line], notes: Sequence[str] = ()) -> str:
    """For a notebook, whose MathJax must leave names alone."""

    def entry(tag: str, value: object) -> str:
        text = html.escape(shown(value))
        return f"<{tag}>{f'<b>{text}</b>' if isinstance(value, Best) else text}</{tag}>"

    rows = [[entry("th", x) for x in headings], *([entry("td", x) for x in line] for line in lines)]
    body = "".join(f"<tr>{''.join(row)}</tr>\n" for row in rows)
    below = html.escape(" ".join(notes))
    return f'<div class="tex2jax_ignore mathjax_ignore"><table>\n{body}</table><p>{below}</p></div>'


def to_text(headings: Sequence[str], lines: Iterable[Line], notes: Sequence[str] = ()) -> str:
    """Plain text has no bold, so it has brackets."""
    cells = [
        [f"[{x}]" if isinstance(x, Best) else shown(x) for x in line] for line in (headings, *lines)
    ]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    rows = [
        "  ".join([a.ljust(widths[0]), *map(str.rjust, rest, widths[1:])]) for a, *rest in cells
    ]
    below = [printable(note.replace("in bold", "in brackets")) for note in notes]
    return "".join(f"{line}\n" for line in (*rows, *[""] * bool(below), *below))
