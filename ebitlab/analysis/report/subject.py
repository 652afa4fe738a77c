"""Which of a store's cells the report's first screen is about."""

import pandas as pd

from ebitlab.analysis.cells import common, fields, instances_in, proved
from ebitlab.analysis.labels import name_in
from ebitlab.analysis.paper.experiments import COMPARISONS, compared
from ebitlab.analysis.paper.verdicts import FEWEST_INSTANCES, Experiments

MOST_GROUPS = 7
_OWN, _PAPER, _ALGORITHMS = "your rows", "the paper's comparisons", "the experiment “algorithms”"
_FIELDS = {
    "uccsd": "chemistry",
    "hubbard": "lattice simulation",
    "pauli": "random Hamiltonian",
    "grover": "search",
    "multiplier": "arithmetic",
}


def subject(experiments: Experiments, own: pd.DataFrame) -> tuple[pd.DataFrame, str | None]:
    """The cells, and their name in a sentence if the store has others too.

    Of those that are enough to rank, real algorithms come first and then the paper's circuits,
    unless the user's `own` cells are more. Otherwise it is whichever has most counts.
    """
    named = {_OWN: own, _PAPER: compared(experiments)}
    named |= {f"the experiment “{n}”": c for n, c in experiments.items() if n not in COMPARISONS}
    found = {name: cells for name, cells in named.items() if cells is not None and len(cells)}
    counts = {name: (cells.status == "ok").sum() for name, cells in found.items()}
    enough = [name for name in found if _can_be_ranked(proved(found[name]))]
    usual = [name for name in (_ALGORITHMS, _PAPER) if name in enough][:1]
    rivals = [name for name in (*usual, _OWN) if name in enough] or enough or list(found)
    chosen = max(rivals, key=counts.__getitem__)
    return _grouped(found[chosen]), chosen if len(found) > 1 else None


def _can_be_ranked(cells: pd.DataFrame) -> bool:
    return any(instances_in(common(cells, one)) >= FEWEST_INSTANCES for one in fields(cells)[:1])


def _grouped(cells: pd.DataFrame) -> pd.DataFrame:
    """Each cell in a `group`: a few of those are the rows of the figure."""
    names = cells.circuit.map(name_in)
    if cells.experiment.isin(COMPARISONS).all() and cells.experiment.nunique() > 1:
        names = cells.experiment
    elif names.nunique() > MOST_GROUPS:
        names = cells.family
    return cells.assign(group=[f"{n} ({_FIELDS[n]})" if n in _FIELDS else n for n in names])
