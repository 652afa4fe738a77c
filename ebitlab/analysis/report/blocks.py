"""What a report is made of. All text in these is plain, and the page escapes it."""

from collections.abc import Callable
from typing import NamedTuple

import pandas as pd
from matplotlib.figure import Figure


class Plot(NamedTuple):
    """`name` is that of its files. It is drawn when it is needed, and then let go."""

    name: str
    caption: str
    draw: Callable[[], Figure]


class Table(NamedTuple):
    caption: str
    frame: pd.DataFrame
    folded: bool = False


class Heading(NamedTuple):
    words: str


Block = str | Heading | Plot | Table  # a string is a paragraph


class Section(NamedTuple):
    name: str
    title: str
    blocks: list[Block]
