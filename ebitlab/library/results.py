"""Reading rows, and making a paper's table and figure of them."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from ebitlab.analysis.by_method import ByMethod, Versions, by_method
from ebitlab.analysis.cells import complete, fields, tidy
from ebitlab.analysis.conditions import conditions
from ebitlab.analysis.curves import Curves, along, choices
from ebitlab.analysis.export import to_html, to_markdown, to_text
from ebitlab.analysis.latex import to_latex
from ebitlab.analysis.values import VALUES
from ebitlab.output.files import write_files
from ebitlab.store.files import as_dated_frame, read_whole
from ebitlab.store.schema import SCHEMA
from partitioner.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PANELS, _MOST_DRAWN = 12, 48  # above which circuits are pooled, and nothing is drawn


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

    def to_pandas(self, *, conditions: bool = False) -> pd.DataFrame:
        """The numbers: each method's mean under its name, and its deviation under `NAME_std`.

        With `conditions`, each line's limits, hardware and goal follow, as in the command's CSV.
        """
        return self._figures.with_conditions() if conditions else self._figures.to_pandas()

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
        value: "ebits", "seconds", "peak_comm_qubits", "physical_qubits", "most_gates_per_copy",
            "teleportations", "distributed_depth", "swaps", "two_qubit_depth", "duration_seconds",
            "fidelity" or "loss", which is −ln fidelity. "seconds" is the optimiser's run time.
        all_versions: Give each version of a method's code a column, and not just the latest.
    """
    return Table(table_of_methods(rows, value, "all" if all_versions else "latest"))


def table_of_methods(rows: pd.DataFrame, value: str, versions: Versions) -> ByMethod:
    _check_value(value)
    return by_method(checked_rows(rows), value, versions)


def _check_value(value: str) -> None:
    if value not in VALUES:
        raise InputError(f"Unknown value {value!r}: choose from {', '.join(VALUES)}.")


def plot(rows: pd.DataFrame, value: str = "ebits", *, x: str | None = None) -> "Figure":
    """A Matplotlib figure of a value: on each problem, or against the setting `x`.

    A dot is the mean over seeds of the method's latest code, and a bar their range. A wrong circuit
    has none, and an undecided one is marked. The conditions that all the rows share are written
    beneath, and `savefig` gives a PDF TrueType fonts.

    Without `x`, the value is beside the communication qubits, the optimiser's run time, and any
    duration or loss that was minimised. On chips, SWAPs and two-qubit depth take the place of
    communication qubits. Above 30 problems, it is a performance profile of the methods instead.

    With `x`, a line is a method and a panel is a circuit on a machine. Above 12 panels, a dot is
    the geometric mean over the circuits instead.

    Args:
        rows: As for `table`.
        value: Any that `table` takes.
        x: A key of a sweep, such as "qubits", "qpus", "comm_qubits", "qpu_qubits", "network",
            "hardware.error.pair", "minimise", "method.effort" or "circuit.fraction".

    Raises:
        InputError: The rows have no such value or setting. It lists those that they have.
    """
    # Matplotlib is slow to import.
    from ebitlab.analysis.figures.curves import draw_curves
    from ebitlab.analysis.figures.overview import MOST_ROWS_DRAWN, draw_problems, draw_profile
    from ebitlab.analysis.figures.style import state

    _check_value(value)
    rows = checked_rows(rows)
    if not (rows.status == "ok").any():
        raise InputError("No cell has finished, so there is nothing to draw: see `rows.message`.")
    cells = tidy(rows).astype({value: float})
    known = cells[cells[value].notna()]
    if known.empty:
        others = ", ".join(name for name in VALUES if cells[name].notna().any())
        raise InputError(f"No cell has a figure for {value}: choose from {others}.")
    if x is not None:
        return draw_curves(_curves(cells, x, value), [value])
    is_cost = value != "fidelity"  # a profile is of ratios to the least
    if cells.problem.nunique() > MOST_ROWS_DRAWN and is_cost and (comparable := fields(known)):
        return state(draw_profile(known, comparable[0], value), conditions(known))
    return state(draw_problems(cells, value), conditions(cells))


def _curves(cells: pd.DataFrame, x: str, value: str) -> Curves:
    known = choices(cells)
    x = "qubits" if x == "circuit.qubits" else x
    meant = [x] if x in known else [key for key in (f"circuit.{x}", f"method.{x}") if key in known]
    if len(meant) != 1:
        options = ", ".join(meant or known)
        raise InputError(f"Cannot draw against x={x!r}: choose from {options}.")
    curves = along(cells, meant[0], _MOST_PANELS)
    if curves.cells[value].isna().all():
        which = "circuit finished at every point" if curves.pooled else f"cell with {x} has {value}"
        raise InputError(f"No {which}, so there is nothing to draw: select other rows.")
    if len(curves.panels) > _MOST_DRAWN:
        raise InputError(
            f"The rows differ in so much besides {x} that there would be {len(curves.panels)} "
            f"panels, such as {curves.panels[0]!r}: select fewer."
        )
    return curves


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
