"""How the commands speak to the terminal."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text
from tqdm import tqdm

from ebitlab.analysis.export import Best, Line, is_text_column, printable, shown
from partitioner.errors import InputError, InputWarning

FAILED, REFUSED, INTERRUPTED = 1, 2, 130  # exit codes


def plain_console(stderr: bool) -> Console:
    """A console that takes no user's text for markup. A log has no edge to fold tables at."""
    console = Console(
        stderr=stderr, markup=False, highlight=False, emoji=False, force_jupyter=False
    )
    if not console.is_terminal:
        console.width = 1000
    return console


def say(sentence: str) -> None:
    """One line on standard error."""
    plain_console(stderr=True).print(printable(sentence), soft_wrap=True)


def tell(sentence: str) -> None:
    """One line on standard output."""
    plain_console(stderr=False).print(printable(sentence), soft_wrap=True)


def with_progress(items: Sequence[Any], verb: str, unit: str) -> Iterator[Any]:
    """A bar on a terminal, and in a log a line with each item's `name`."""
    if plain_console(stderr=True).is_terminal:
        yield from tqdm(items, verb, unit=unit, leave=False)
        return
    for number, item in enumerate(items, 1):
        say(f"{verb} {number}/{len(items)}: {item.name}")
        yield item


def print_table(headings: Sequence[str], lines: Sequence[Line]) -> None:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for i, heading in enumerate(headings):
        is_text = is_text_column(lines, i)
        table.add_column(Text(heading), justify="left" if is_text else "right", overflow="fold")
    for line in lines:
        table.add_row(*(Text(shown(x), "bold" if isinstance(x, Best) else "") for x in line))
    plain_console(stderr=False).print(table)


def exit_code_of(command: Callable[[], int]) -> int:
    """Run a command, with bad input as one sentence."""
    try:
        return command()
    except InputError as error:
        say(f"Error: {error}")
        return REFUSED


@contextmanager
def announce_warnings(say: Callable[[str], object]) -> Iterator[None]:
    """Give each different `InputWarning` once, as a plain sentence."""
    said, show_others = set[str](), warnings.showwarning

    def show(message: Any, category: Any, *rest: Any) -> None:
        if not issubclass(category, InputWarning):
            show_others(message, category, *rest)
        elif str(message) not in said:
            said.add(str(message))
            say(f"Warning: {message}")

    with warnings.catch_warnings(action="always", category=InputWarning):
        warnings.showwarning = show  # type: ignore[assignment]
        yield
