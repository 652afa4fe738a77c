"""`ebitlab results`, `ebitlab merge` and `ebitlab compact`."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from ebitlab.analysis.by_method import Versions, in_versions
from ebitlab.analysis.checks import NOT_PASSED, with_own_ebits
from ebitlab.analysis.conditions import condition_columns, conditions, with_conditions
from ebitlab.analysis.export import Entry, Line, Sheet, printable, to_csv, to_markdown, to_text
from ebitlab.analysis.labels import cell_names
from ebitlab.analysis.latex import to_latex
from ebitlab.analysis.tables import ROUTED, averaged, labelled, matching, records
from ebitlab.analysis.values import MODELLED, with_loss
from ebitlab.library.results import table_of_methods
from ebitlab.output.files import write_files
from ebitlab.output.terminal import FAILED, plain_console, print_table, say
from ebitlab.store.files import as_dated_frame, read_store, read_whole
from ebitlab.store.writing import Store
from partitioner.errors import InputError

_WITH_NOTES = {"markdown": to_markdown, "latex": to_latex}
_SUFFIXES = {".csv": "csv", ".md": "markdown", ".tex": "latex"}
_USUAL = [
    "circuit",
    "qubits",
    "qpus",
    "method",
    "seed",
    "status",
    "verdict",
    "ebits",
    "own_ebits",
    *ROUTED,
    "peak_comm_qubits",
    *MODELLED,
    "seconds",
    "self_reported",
]
_IF_USED = ("verdict", "own_ebits", *ROUTED, *MODELLED)
_LINE = ["circuit", "qubits", "qpus", "method"]
_FOR_EACH = ("comm_qubits", "qpu_qubits", "channels")  # lists, which a sweep is given as one number
_MOST_REASONS = 10
_MOST_LINES = 500  # in a terminal


@dataclass(frozen=True, kw_only=True)
class View:
    """The options of `ebitlab results`."""

    where: Sequence[str]
    columns: str | None
    summary: bool
    by_method: bool
    value: str | None
    all_versions: bool
    mix_versions: bool

    def __post_init__(self) -> None:
        if self.by_method and (self.summary or self.columns):
            raise InputError(
                "--by-method has columns of its own: leave out --summary and --columns."
            )
        if self.value and not self.by_method:
            raise InputError("--value is a setting of --by-method.")
        if self.all_versions and self.mix_versions:
            raise InputError("Give --all-versions or --mix-versions, not both.")

    @property
    def versions(self) -> Versions:
        return "mixed" if self.mix_versions else "all" if self.all_versions else "latest"


def results(store: Path, view: View, form: str | None, output: Path | None) -> int:
    form = _format(form, output)
    if output and output.resolve().is_relative_to(store.resolve()):
        raise InputError(f"Cannot write {output}: pandas could then no longer read the store.")
    table, damage = read_store(store)
    rows = with_own_ebits(as_dated_frame(table, store))
    rows = _chosen(with_loss(rows), view.where)
    if view.by_method:
        pivot = table_of_methods(rows, view.value or "ebits", view.versions)
        if form == "csv":
            _show(Sheet(*_lines(pivot.with_conditions()), pivot.notes[1:]), form, output)
        else:
            _show(pivot.sheet(), form, output)
        if pivot.warning:
            say(f"Warning: {pivot.warning}")
    else:
        _show(_listing(rows, view, form), form, output)
    for sentence in damage:
        say(f"Error: {sentence} Its rows are left out.")
    return FAILED if damage else 0


def _chosen(rows: pd.DataFrame, where: Sequence[str]) -> pd.DataFrame:
    """By a column, or by a setting of the machine as a sweep is given it."""
    settings = condition_columns(rows) if where else pd.DataFrame()
    for condition in where:
        column, equals, given = condition.partition("=")
        if not equals:
            raise InputError(f"--where takes column=value or column=a,b; not {condition!r}.")
        values = [given, *filter(None, given.split(","))]
        if column in (*_FOR_EACH, "gates_per_copy") or column in settings.columns.difference(
            rows.columns
        ):
            own = settings.reindex(index=rows.index, columns=[column])[column]
            rows = rows[own.map(_as_setting).isin(list(map(_as_setting, values)))]
        else:
            rows = matching(rows, _known(column, rows), values)
    return rows


def _as_setting(value: object) -> str:
    """
    >>> [_as_setting(x) for x in ("1e-3", 0.001, "4", 4, "[2, 3]", None, "null")]
    ['0.001', '0.001', '4.0', '4.0', '[2,3]', 'null', 'null']
    """
    try:
        return "null" if pd.isna(value) else str(float(str(value)))
    except ValueError:
        return str(value).replace(" ", "")


def _listing(rows: pd.DataFrame, view: View, form: str) -> Sheet:
    notes, chosen = [], rows
    if view.summary or view.mix_versions:
        chosen, note = in_versions(rows, view.versions)
        notes = [note] * (len(chosen) < len(rows) or form != "csv")
        rows = averaged(chosen, view.mix_versions)
        if form == "csv" or view.columns:
            rows = with_conditions(rows, labelled(chosen, view.mix_versions), _LINE)
    elif form != "csv" and not view.columns:
        notes = _reasons(rows)
        unused = [name for name in _IF_USED if name not in rows or not rows[name].notna().any()]
        unused += ["self_reported"] * (not rows.self_reported.any())
        rows = labelled(rows)[[name for name in _USUAL if name not in unused]]
    if view.columns:
        names = dict.fromkeys(view.columns.split(","))
        rows = rows[[_known(name.strip(), rows) for name in names]]
    if form != "csv" or view.columns:  # or else they are columns
        notes[:0] = filter(None, [conditions(chosen)])
    return Sheet(*_lines(rows), notes)


def _reasons(rows: pd.DataFrame) -> list[str]:
    """Why circuits are wrong or undecided."""
    if not rows.verdict.isin(NOT_PASSED).any():
        return []
    plain = records(rows)
    found = [
        f"{row['verdict'].capitalize()} ({name}): {row['reason']}"
        for row, name in zip(plain, cell_names(plain), strict=True)
        if row["verdict"] in NOT_PASSED
    ]
    more = ["The column `reason` has the others."] * (len(found) > _MOST_REASONS)
    return found[-_MOST_REASONS:] + more


def merge(target: Path, sources: Sequence[Path]) -> int:
    added, warnings = [read_whole(source) for source in sources], list[str]()
    count = Store(target, warnings.append).compact(added)
    return _reported(f"Read {sum(map(len, added))} rows. {target} now has {count}.", warnings)


def compact(store: Path) -> int:
    if not store.is_dir():
        raise InputError(f"There is no folder {store}.")
    warnings: list[str] = []
    count = Store(store, warnings.append).compact()
    return _reported(f"Packed {count} rows in {store}.", warnings)


def _reported(sentence: str, damage: list[str]) -> int:
    for warning in damage:
        say(f"Error: {warning}")
    say(sentence)
    return FAILED if damage else 0


def _format(form: str | None, output: Path | None) -> str:
    if form is None and output:
        if output.suffix.lower() not in _SUFFIXES:
            raise InputError(f"Give --format, or let {output} end in {', '.join(_SUFFIXES)}.")
        return _SUFFIXES[output.suffix.lower()]
    choices = ["table"] * (not output) + [*_SUFFIXES.values()]
    if form is not None and form not in choices:
        raise InputError(f"Unknown format {form!r}: choose from {', '.join(choices)}.")
    return form or "table"


def _known(column: str, rows: pd.DataFrame) -> str:
    if column not in rows:
        raise InputError(f"There is no column {column!r}: choose from {', '.join(rows)}.")
    return column


def _lines(rows: pd.DataFrame) -> tuple[list[str], list[Line]]:
    return list(rows), [
        [x if isinstance(x, str | int | float | None) else str(_listed(x)) for x in row.values()]
        for row in records(rows)
    ]


def _show(sheet: Sheet, form: str, output: Path | None) -> None:
    headings, lines, notes = sheet
    if form == "table":
        _print(sheet)
        return
    text = to_csv(headings, lines) if form == "csv" else _WITH_NOTES[form](*sheet)
    if output:
        # Excel reads a file as UTF-8 only if it starts with a byte-order mark.
        write_files({output: text.encode("utf-8-sig" if form == "csv" else "utf-8")})
        say(f"Wrote {output}")
    else:
        sys.stdout.write(text)
    for note in notes if form == "csv" else ():
        say(note)


def _print(sheet: Sheet) -> None:
    headings, lines, notes = sheet
    console, shown = plain_console(stderr=False), lines[-_MOST_LINES:]
    if not console.is_terminal and any(isinstance(x, Entry) for line in shown for x in line):
        sys.stdout.write(to_text(headings, shown, notes))
    else:
        print_table(headings, shown)
        for note in notes:
            console.print(printable(note), soft_wrap=True)
    if len(shown) < len(lines):
        say(f"These are the last {len(shown)} of {len(lines)}: use --where, or another --format.")


def _listed(value: object) -> object:
    return value.tolist() if hasattr(value, "tolist") else value
