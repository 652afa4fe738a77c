"""What a report is made of. All text in these is plain, and the page escapes it."""

from collections.abc import Callable
from typing import NamedTuple

import pandas as pd
from matplotlib.figure import Figure

from ebitlab.analysis.figures.style import state


class Plot(NamedTuple):
    """`name` is that of its files. It is drawn when it is needed, and then let go."""

    name: str
    caption: str
    draw: Callable[[], Figure]

    def stating(self, conditions: str) -> "Plot":
        """Its file may go into a paper without the page."""
        return self._replace(draw=lambda: state(self.draw(), conditions))


class Table(NamedTuple):
    """If its columns of figures are `alike`, they all get the same number of decimals."""

    caption: str
    frame: pd.DataFrame
    folded: bool = False
    alike: bool = False


class Heading(NamedTuple):
    words: str


class Verdicts(NamedTuple):
    frame: pd.DataFrame


Block = str | Heading | Plot | Table | Verdicts  # a string is a paragraph


class Section(NamedTuple):
    """A fold of evidence. Its title and `gist` show when it is shut, under the heading `part`.

    `conditions` are those that all its rows share.
    """

    name: str
    title: str
    blocks: list[Block]
    gist: str
    part: str
    conditions: str = ""


class MethodNote(NamedTuple):
    name: str
    colour: str
    what: str


class Summary(NamedTuple):
    """The first screen. `scope` says what was compared."""

    scope: str
    findings: list[str]
    methods: list[MethodNote]
    plot: Plot | None
    conditions: str = ""
