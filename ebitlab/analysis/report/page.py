"""From a store's rows to the page."""

import base64
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
import pandas as pd

from ebitlab.analysis.cells import complete
from ebitlab.analysis.export import is_text_column, printable, shown
from ebitlab.analysis.figures.style import rendered
from ebitlab.analysis.paper.experiments import split
from ebitlab.analysis.report import general, machines, reproduction
from ebitlab.analysis.report.blocks import Block, Heading, Plot, Section, Table
from ebitlab.analysis.tables import records

_PIXELS_PER_INCH = 96
_MOST_LINES = 2000


class Report(NamedTuple):
    """`figures` are files by their name."""

    html: str
    figures: dict[str, bytes]


def sections(rows: pd.DataFrame) -> list[Section]:
    rows = complete(rows)
    experiments, others = split(rows)
    found = reproduction.sections(experiments) + machines.sections(experiments)
    if len(others):
        found.append(general.own_rows(others, "Other rows" if found else "Results"))
    return [*found, *general.unfinished(rows), general.origin(rows)]


def report(rows: pd.DataFrame, store: str, formats: Sequence[str] = ()) -> Report:
    """The page for one row or more, and each of its figures in each of `formats`."""
    figures: dict[str, bytes] = {}
    parts = sections(rows)
    views = [[_view(block, figures, formats) for block in part.blocks] for part in parts]
    template = Path(__file__).with_name("page.html").read_text("utf-8")
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    html = environment.from_string(template).render(
        store=printable(store),
        rows=len(rows),
        verified=int(rows.verified.isin([True]).sum()),
        sections=list(zip(parts, views, strict=True)),
        names={part.name for part in parts},
    )
    return Report(html, figures)


def _view(block: Block, figures: dict[str, bytes], formats: Sequence[str]) -> dict[str, Any]:
    if isinstance(block, Plot):
        figure = block.draw()
        png = rendered(figure, "png")
        for form in formats:
            figures[f"{block.name}.{form}"] = png if form == "png" else rendered(figure, form)
        width = round(figure.get_figwidth() * _PIXELS_PER_INCH)
        return {"plot": block, "png": base64.b64encode(png).decode(), "width": width}
    if isinstance(block, Table):
        frame = block.frame.head(_MOST_LINES)
        lines = [list(line.values()) for line in records(frame)]
        is_text = [is_text_column(lines, i) for i in range(frame.shape[1])]
        return {
            "table": block,
            "headings": [printable(str(heading)) for heading in frame],
            "is_text": is_text,
            "lines": [list(map(shown, line)) for line in lines],
            "left_out": len(block.frame) - len(frame),
        }
    return {"heading": block.words} if isinstance(block, Heading) else {"paragraph": block}
