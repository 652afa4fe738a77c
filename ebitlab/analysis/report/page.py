"""From a store's rows to the page."""

import base64
from collections.abc import Callable, Iterable, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
import pandas as pd

from ebitlab.analysis.cells import complete, tidy
from ebitlab.analysis.challenge.answers import answers, in_challenge
from ebitlab.analysis.challenge.scores import own_scores
from ebitlab.analysis.conditions import conditions
from ebitlab.analysis.export import printable
from ebitlab.analysis.figures import narrow
from ebitlab.analysis.figures.looks import in_company
from ebitlab.analysis.figures.style import compact_png, rendered
from ebitlab.analysis.paper.experiments import compared, split
from ebitlab.analysis.paper.verdicts import Experiments
from ebitlab.analysis.report import (
    algorithms,
    challenge,
    chips,
    general,
    machines,
    reproduction,
    sweeps,
)
from ebitlab.analysis.report.blocks import Block, Heading, Plot, Section, Summary, Table, Verdicts
from ebitlab.analysis.report.summary import summary
from ebitlab.analysis.report.tables import columns_of, layouts
from ebitlab.analysis.tables import records

Progress = Callable[[Sequence[Plot]], Iterable[Plot]]

_PIXELS_PER_INCH = 96
_MOST_LINES = 2000
_SUMMED_UP = ("spelling", "claims")  # the sections whose gist is on the first screen


class Report(NamedTuple):
    """`figures` are files by their name."""

    html: str
    figures: dict[str, bytes]


def experiment_sections(experiments: Experiments) -> list[Section]:
    parts = (algorithms, chips, machines, reproduction)
    found = [section for part in parts for section in part.sections(experiments)]
    papers = compared(experiments)  # the sections that are no one experiment's are about these
    return [_stating(section, experiments.get(section.name, papers)) for section in found]


def _stating(section: Section, cells: pd.DataFrame | None) -> Section:
    if cells is None or section.name == "discrepancies":  # its tables are of any experiment
        return section
    words = conditions(cells)
    blocks = [b.stating(words) if isinstance(b, Plot) else b for b in section.blocks]
    return section._replace(blocks=blocks, conditions=words)


def contents(
    rows: pd.DataFrame, reference: pd.DataFrame | None = None
) -> tuple[Summary, list[Section]]:
    """Any entries to the challenge are set beside those of `reference`, or else are all of it."""
    rows = complete(rows)
    entered, rest = rows[in_challenge(rows)], rows[~in_challenge(rows)]
    board = answers(entered, entered if reference is None else reference) if len(entered) else None
    if board is not None and rest.empty:
        return challenge.summary(board), [*challenge.sections(board), general.origin(rows)]
    experiments, others = split(rest)
    found, own = experiment_sections(experiments), tidy(others)
    also = [section.gist for section in found if section.name in _SUMMED_UP and section.gist]
    if len(others):
        found[:0] = [
            *(_stating(one, cells) for one, cells in sweeps.sections(own)),
            _stating(general.own_rows(others, own), own),
        ]
    if board is not None:
        found, also = found + challenge.sections(board), also + own_scores(board)
    found += [*general.unfinished(rest), general.origin(rows)]
    return summary(experiments, own, int(rest.circuit_hash.isna().sum()), also), found


def report(
    rows: pd.DataFrame,
    store: str,
    formats: Sequence[str] = (),
    progress: Progress = iter,
    reference: pd.DataFrame | None = None,
) -> Report:
    """The page for one row or more, and each of its figures in each of `formats`."""
    with in_company(rows.method):
        return _page(store, *contents(rows, reference), formats, progress)


def leaderboard(rows: pd.DataFrame, reference: pd.DataFrame) -> str:
    """The challenge alone, with no fold shut."""
    board = answers(rows, reference)
    shown = pd.concat([reference, rows[in_challenge(rows)]]).drop_duplicates(["cell_id", "created"])
    sections = [*challenge.sections(board), general.origin(shown)]
    with in_company(board.entry):
        return _page("the leaderboard", challenge.summary(board), sections, is_open=True).html


def _page(
    title: str,
    top: Summary,
    sections: list[Section],
    formats: Sequence[str] = (),
    progress: Progress = iter,
    is_open: bool = False,
) -> Report:
    figures: dict[str, bytes] = {}
    blocks = [top.plot, *(block for section in sections for block in section.blocks)]
    plots = [block for block in blocks if isinstance(block, Plot)]
    images = {plot.name: _images(plot, figures, formats) for plot in progress(plots)}
    template = Path(__file__).with_name("page.html").read_text("utf-8")
    environment = jinja2.Environment(
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    viewed = [(section, list(map(_view, section.blocks))) for section in sections]
    html = environment.from_string(template).render(
        title=title,
        is_open=is_open,
        summary=top,
        parts=[(part, list(group)) for part, group in groupby(viewed, lambda one: one[0].part)],
        titles={section.name: section.title for section in sections},
        images=images,
    )
    return Report(html, figures)


def _images(plot: Plot, figures: dict[str, bytes], formats: Sequence[str]) -> dict[str, Any]:
    figure = plot.draw()
    found = {"wide": compact_png(figure)}
    figures |= {f"{plot.name}.{form}": rendered(figure, form) for form in formats}
    width = round(figure.get_figwidth() * _PIXELS_PER_INCH)
    if narrow.stack(figure):
        found["narrow"] = compact_png(figure)
    return {"width": width} | {key: base64.b64encode(png).decode() for key, png in found.items()}


def _view(block: Block) -> dict[str, Any]:
    if isinstance(block, Table):
        columns = columns_of(block.frame.head(_MOST_LINES), block.alike)
        return {
            "table": block,
            "layouts": layouts(columns),
            "left_out": max(0, len(block.frame) - _MOST_LINES),
        }
    if isinstance(block, Verdicts):
        return {"verdicts": records(block.frame)}
    if isinstance(block, Plot):
        return {"plot": block}
    return {"heading": block.words} if isinstance(block, Heading) else {"paragraph": block}
