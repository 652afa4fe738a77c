"""Reading rows, and making a paper's table and figure of them."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from ebitlab.analysis.by_method import VALUES, ByMethod, Versions, by_method
from ebitlab.analysis.cells import complete, fields, tidy
from ebitlab.analysis.export import to_html, to_markdown, to_text
from ebitlab.analysis.latex import to_latex
from ebitlab.analysis.tables import with_physical
from ebitlab.output.files import write_files
from ebitlab.store.files import as_dated_frame, read_whole
from ebitlab.store.schema import SCHEMA
from partitioner.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Table:
    """Circuits × methods. It prints as text, and a notebook shows it as HTML."""

    def __init__(self, figures: ByMethod) -> None:
        self._figures = figures

    def to_latex(self, path: str | PathLike[str] | None = None) -> str:
        """LaTeX that needs no package and fits a page. It is also written to `path`, if given."""
        return _written(to_latex(*self._figures.sheet()), path)

    def to_markdown(self, path: str | PathLike[str] | None = None) -> str:
        """The same as Markdown."""
        return _written(to_markdown(*self._figures.sheet()), path)

    def to_pandas(self) -> pd.DataFrame:
        """The numbers: each method's mean under its name, and its deviation under `NAME_std`."""
        return self._figures.to_pandas()

    def __repr__(self) -> str:
        return to_text(*self._figures.sheet(warns=True)).rstrip("\n")

    def _repr_html_(self) -> str:
        return to_html(*self._figures.sheet(warns=True))


def read_results(store: str | PathLike[str]) -> pd.DataFrame:
    """Every row of a store of any release, in today's columns, and each cell once.

    Raises:
        InputError: There is no such store, or one of its files is damaged.
    """
    path = Path(store).expanduser()
    return as_dated_frame(read_whole(path), path)


def table(rows: pd.DataFrame, value: str = "ebits", *, all_versions: bool = False) -> Table:
    """Circuits × methods, with mean ± standard deviation over seeds and the best in bold.

    Args:
        rows: From `benchmark` or `read_results`, or any selection of those.
        value: "ebits", "seconds", "peak_comm_qubits", "physical_qubits", "teleportations",
            "distributed_depth", "swaps", "two_qubit_depth", "duration_seconds" or "fidelity".
        all_versions: Give each version of a method's code a column, and not just the latest.
    """
    return Table(table_of_methods(rows, value, "all" if all_versions else "latest"))


def table_of_methods(rows: pd.DataFrame, value: str, versions: Versions) -> ByMethod:
    _check_value(value)
    return by_method(checked_rows(rows), value, versions)


def _check_value(value: str) -> None:
    if value not in VALUES:
        raise InputError(f"Unknown value {value!r}: choose from {', '.join(VALUES)}.")


def plot(rows: pd.DataFrame, value: str = "ebits") -> "Figure":
    """A Matplotlib figure of each method's e-bits, communication qubits and time on each problem.

    A dot is the mean over seeds of the method's latest code, and a bar their range. A wrong circuit
    has none, and an undecided one is marked. On chips, SWAPs and two-qubit depth take the place of
    communication qubits. Above 30 problems, it is a performance profile of the methods instead.

    Args:
        rows: As for `table`.
        value: What to show in place of e-bits: any that `table` takes.
    """
    # Matplotlib is slow to import.
    from ebitlab.analysis.figures.overview import MOST_ROWS_DRAWN, draw_problems, draw_profile

    _check_value(value)
    rows = checked_rows(rows)
    if not (rows.status == "ok").any():
        raise InputError("No cell has finished, so there is nothing to draw: see `rows.message`.")
    cells, shown = with_physical(tidy(rows)).astype({value: float}), (value, VALUES[value])
    known = cells[cells[value].notna()]
    if known.empty:
        raise InputError(f"No cell has a figure for {value}, so there is nothing to draw.")
    is_cost = value != "fidelity"  # a profile is of ratios to the least
    if cells.problem.nunique() > MOST_ROWS_DRAWN and is_cost and (comparable := fields(known)):
        return draw_profile(known, comparable[0], shown)
    return draw_problems(cells, shown)


def checked_rows(rows: pd.DataFrame) -> pd.DataFrame:
    if not isinstance(rows, pd.DataFrame):
        raise InputError(
            f"Expected rows from `benchmark` or `read_results`, not {type(rows).__name__}."
        )
    rows = complete(rows)
    if missing := [name for name in SCHEMA.names if name not in rows and name != "outcomes"]:
        raise InputError(f"The rows lack the column {missing[0]!r}: keep all of the store's.")
    if any(isinstance(capacities, str) for capacities in rows.capacities):
        raise InputError("These rows have been through text, as in CSV: use `read_results`.")
    if rows.empty:
        raise InputError("There are no rows to show.")
    return rows.reset_index(drop=True)  # those of `pd.concat` repeat their numbers


def _written(text: str, path: str | PathLike[str] | None) -> str:
    if path is not None:
        write_files({Path(path).expanduser(): text.encode()})
    return text
