"""A paper's table: a line for each problem, a column for each method, and the best in bold."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import pandas as pd

from ebitlab.analysis.cells import by_last_use, effective, latest_code, samples
from ebitlab.analysis.conditions import conditions, with_conditions
from ebitlab.analysis.export import Best, Entry, Sheet
from ebitlab.analysis.physical import crowding
from ebitlab.analysis.tables import labelled, naturally, records, with_values, without_repeats
from ebitlab.analysis.values import MODELLED, VALUES
from ebitlab.analysis.versions import newest_code

Versions = Literal["latest", "all", "mixed"]

_PROBLEM = ["circuit", "qubits", "qpus"]
_MARKS = {
    "*": "* The method's own count, which no circuit of ours backs.",
    "†": "† From earlier code than the method's latest, which has not run this case.",
    "‡": "‡ Over other seeds than the rest of its line, so it is not ranked.",
    "?": "? From a rewrite that could not be proved equal to the circuit, so it is not ranked.",
    "§": "§ The check could not decide whether its circuit is right, so it is not ranked.",
}
_WRONG = "wrong: its circuit did not pass the check, so it has no figure."
_UNRANKED = {"‡", "?", "§"}
_LIMIT = "qpu_qubits (--qpu-qubits for `ebitlab partition`)"


class _Figure(NamedTuple):
    """One method on one problem. With a `status`, some cell did not finish and there is no mean."""

    mean: float
    deviation: float
    samples: frozenset[str]
    marks: str
    status: str


@dataclass(frozen=True, repr=False)
class ByMethod:
    """`figures` has a dict of methods for each circuit, number of qubits and number of QPUs."""

    methods: list[str]
    figures: dict[tuple[Any, ...], dict[str, _Figure]]
    notes: list[str]
    warning: str | None
    value: str
    cells: pd.DataFrame

    def sheet(self, warns: bool = False) -> Sheet:
        """The warning is for whoever ran the cells, and not for a paper."""
        lines = []
        for problem, found in self.figures.items():
            ranked = [
                f.mean
                for f in found.values()
                if _UNRANKED.isdisjoint(f.marks) and not math.isnan(f.mean)
            ]
            best = (max if self.value == "fidelity" else min)(ranked) if len(ranked) > 1 else None
            lines.append([*problem, *(self._entry(found.get(name), best) for name in self.methods)])
        notes = [*self.notes, self.warning] if warns and self.warning else self.notes
        return Sheet(["circuit", "qubits", "QPUs", *self.methods], lines, notes)

    def to_pandas(self) -> pd.DataFrame:
        lines = []
        for problem, found in self.figures.items():
            pairs = (found[name][:2] if name in found else (None, None) for name in self.methods)
            lines.append([*problem, *(number for pair in pairs for number in pair)])
        columns: list[str] = []
        for name in self.methods:
            heading = name
            while {heading, f"{heading}_std"} & {*_PROBLEM, *columns}:  # a method named "qubits"
                heading = f"method.{heading}"
            columns += [heading, f"{heading}_std"]
        frame = pd.DataFrame(lines, columns=[*_PROBLEM, *columns])
        return frame.astype({"qubits": "Int64", "qpus": "Int64"} | dict.fromkeys(columns, float))

    def with_conditions(self) -> pd.DataFrame:
        """The numbers, and then a column for each condition."""
        return with_conditions(self.to_pandas(), self.cells, _PROBLEM)

    def _entry(self, figure: _Figure | None, best: float | None) -> Entry:
        if figure is None or math.isnan(figure.mean):
            return Entry((figure and figure.status) or "–")
        if self.value in MODELLED:
            form = ".4g"
        elif self.value == "seconds":
            form = f".{max(0, 2 - math.floor(math.log10(max(figure.mean, 1e-4))))}f"
        else:
            form = f".{int(len(figure.samples) > 1 or not figure.mean.is_integer())}f"
        spread = "" if math.isnan(figure.deviation) else f" ± {figure.deviation:{form}}"
        is_best = figure.mean == best and _UNRANKED.isdisjoint(figure.marks)
        return (Best if is_best else Entry)(f"{figure.mean:{form}}{spread}{figure.marks}")


def in_versions(rows: pd.DataFrame, versions: Versions) -> tuple[pd.DataFrame, str]:
    """The rows to show, and a sentence that says which those are."""
    if versions != "latest":
        mixed = versions == "mixed"
        return rows, f"Versions of the code are {'averaged together' if mixed else 'kept apart'}."
    kept = latest_code(rows)
    count = len(rows) - len(kept)
    left_out = f": {count} row{'s' * (count > 1)} of earlier code left out" if count else ""
    return kept, f"Each method's latest code is shown{left_out}."


def by_method(rows: pd.DataFrame, value: str, versions: Versions) -> ByMethod:
    rows, which = in_versions(rows, versions)
    cells = _cells(rows, value, versions)
    found = {}
    ordered = cells.sort_values(_PROBLEM, key=naturally)
    for problem, line in ordered.groupby(_PROBLEM, dropna=False, sort=False):
        figures = {}
        for method, own in line.groupby("method"):
            is_stale = versions == "latest" and all(own.code_version != own.newest_code)
            figures[str(method)] = _figure(own, value, is_stale)
        circuit, *sizes = problem
        found[circuit, *(None if pd.isna(n) else int(n) for n in sizes)] = _ranked(figures)
    marks = "".join(figure.marks for line in found.values() for figure in line.values())
    has_seeds = any(len(f.samples) > 1 for line in found.values() for f in line.values())
    what = VALUES[value] + ": mean ± standard deviation over seeds" * has_seeds
    notes = [f"{what}, with the best in bold.", *filter(None, [conditions(cells)]), which]
    notes += [sentence for mark, sentence in _MARKS.items() if mark in marks]
    notes += [_WRONG] * bool((cells.status == "wrong").any())
    if value == "seconds" and cells.hardware.nunique() > 1:
        notes.append("These times are from different computers, so they do not compare.")
    names = cells.method.drop_duplicates()
    methods = list(names.sort_values(key=lambda column: naturally(column).str.casefold()))
    return ByMethod(methods, found, notes, crowding(records(cells), _LIMIT), value, cells)


def _cells(rows: pd.DataFrame, value: str, versions: Versions) -> pd.DataFrame:
    """Labelled, oldest first, and with one row for each sample: of repeats, a failure counts."""
    rows = by_last_use(with_values(rows)).reset_index(drop=True)
    if value != "seconds":
        rows = rows.assign(method_params=rows.method_params.map(effective))
    cells = labelled(rows, mix_versions=versions != "all")
    cells = cells.assign(sample=samples(rows), newest_code=newest_code(rows))
    same = [*_PROBLEM, "method", "sample", "code_version"]
    return without_repeats(cells, same, cells.status != "ok").sort_index()


def _figure(cells: pd.DataFrame, value: str, is_stale: bool) -> _Figure:
    """A mean over the cells that happened to finish would not compare with another."""
    if unfinished := sorted(set(cells.status) - {"ok"}):
        return _Figure(math.nan, math.nan, frozenset(), "", ", ".join(unfinished))
    values = pd.to_numeric(cells[value]).astype(float)
    marks = "*" * bool(cells.self_reported.any()) + "†" * is_stale
    marks += "?" * bool((cells.rewrite == "unproved").any())
    marks += "§" * bool(cells.verdict.isin(["undecided"]).any())
    mean, deviation = (float(x) for x in (values.mean(skipna=False), values.std(skipna=False)))
    return _Figure(mean, deviation, frozenset(cells["sample"]), marks * (not math.isnan(mean)), "")


def _ranked(figures: dict[str, _Figure]) -> dict[str, _Figure]:
    """Only those that ran on the line's usual seeds are set against one another."""
    counts = Counter(figure.samples for figure in figures.values() if figure.samples)
    usual = max(counts, key=lambda samples: (counts[samples], len(samples)), default=None)
    return {
        name: one._replace(marks=one.marks + "‡") if one.samples and one.samples != usual else one
        for name, one in figures.items()
    }
