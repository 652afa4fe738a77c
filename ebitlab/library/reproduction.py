"""The report's comparison with the paper, piece by piece, for notebooks."""

from functools import cached_property

import pandas as pd
from matplotlib.figure import Figure

from ebitlab.analysis.cells import fields
from ebitlab.analysis.paper.experiments import compared, split
from ebitlab.analysis.paper.fractions import fraction_table, with_mean
from ebitlab.analysis.paper.verdicts import verdicts
from ebitlab.analysis.ranking import standings
from ebitlab.analysis.report import reproduction
from ebitlab.analysis.report.blocks import Plot
from ebitlab.analysis.report.page import experiment_sections
from ebitlab.library.results import checked_rows
from partitioner.errors import InputError


class Reproduction:
    """Rows of the bundled experiments, such as those in runs/reference, beside the paper."""

    def __init__(self, rows: pd.DataFrame) -> None:
        self._experiments, _ = split(checked_rows(rows))
        if not self._experiments:
            raise InputError(
                "None of these rows is of a bundled experiment: use `table` and `plot`."
            )

    def verdicts(self) -> pd.DataFrame:
        """Each of the paper's claims, whether these rows reproduce it, and the evidence."""
        return verdicts(reproduction.CLAIMS, self._experiments)

    def fractions(self) -> pd.DataFrame:
        """E-bits ÷ two-qubit gates for each benchmark and method, from verified counts."""
        found = fraction_table(self._experiments)
        return with_mean(found) if len(found) else found

    def standings(self) -> pd.DataFrame:
        """The methods over the paper's comparisons, on the instances that all of them finished."""
        cells = compared(self._experiments)
        if cells is None or not (comparable := fields(cells)):
            raise InputError(
                "No two methods finished the same instance of the paper's comparisons."
            )
        return standings(cells, comparable[0])

    def plot(self, name: str) -> Figure:
        """A figure of the report: an experiment's name, "agreement" or "overall_profile", say."""
        if name not in self._plots:
            raise InputError(f"There is no figure {name!r}: choose from {', '.join(self._plots)}.")
        return self._plots[name].draw()

    @cached_property
    def _plots(self) -> dict[str, Plot]:
        parts = experiment_sections(self._experiments)
        return {b.name: b for part in parts for b in part.blocks if isinstance(b, Plot)}
