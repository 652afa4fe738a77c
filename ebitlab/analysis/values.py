"""The figures of a row that tables and plots show, and the one that each goal minimises."""

import json
import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd

VALUES = {
    "ebits": "E-bits",
    "seconds": "Optimiser's run time (s)",  # "time" alone could be the circuit's duration
    "peak_comm_qubits": "Peak communication qubits on a QPU",
    "physical_qubits": "Physical qubits on the QPU that needs most",
    "most_gates_per_copy": "Most gates that one copy serves",
    "teleportations": "State teleportations",
    "distributed_depth": "Depth of the distributed circuit",
    "swaps": "SWAPs",
    "two_qubit_depth": "Two-qubit depth",
    "duration_seconds": "Circuit's duration (s)",
    "fidelity": "Estimated fidelity",
    "loss": "Loss, −ln fidelity",
}
MODELLED = ("duration_seconds", "fidelity", "loss")  # those that need hardware
_RANGE = 1e-12, 1e12  # in a ratio, the ends stand for 0 and for the loss of a certain error


class Goal(NamedTuple):
    """The column that is minimised, and the words with which methods are ranked by it."""

    column: str
    noun: str
    verb: str
    least: str
    as_much: str

    @property
    def heading(self) -> str:
        return self.noun.capitalize()


GOALS = {
    "ebits": Goal("ebits", "e-bits", "needs", "fewest e-bits", "as many"),
    "time": Goal("duration_seconds", "duration", "has", "shortest duration", "the duration"),
    "error": Goal("loss", "loss", "has", "least loss", "the loss"),
}


def goal_in(row: Mapping[str, Any]) -> Goal:
    """Rows of earlier schemas minimised e-bits."""
    return GOALS.get(row.get("minimise") or "ebits", GOALS["ebits"])


def goal_of(cells: pd.DataFrame) -> Goal:
    """What all of them minimised. Where goals differ, they are ranked by e-bits."""
    goals = {goal_in({"minimise": name}) for name in cells.minimise.unique()}
    return goals.pop() if len(goals) == 1 else GOALS["ebits"]


def for_ratios(values: pd.Series, column: str) -> pd.Series:
    """Above 0 and finite. A count of 0 is taken as ½."""
    if column in MODELLED:
        return values.astype(float).clip(*_RANGE)
    return values.astype(float).clip(lower=1e-6 if column == "seconds" else 0.5)


def with_loss(rows: pd.DataFrame) -> pd.DataFrame:
    """With `loss`, from the parts in `timing`, which outlast a fidelity that rounds to 0."""
    parts = rows.reindex(columns=["timing", "fidelity"])
    losses = map(_loss, parts.timing, parts.fidelity.astype(float))
    return rows.assign(loss=pd.Series(losses, rows.index, float))


def _loss(timing: object, fidelity: float) -> float:
    """
    >>> _loss('{"loss": {"pairs": 800, "idling": 0.5}}', 0.0), _loss(None, 1.0)
    (800.5, 0.0)
    """
    if isinstance(timing, str):
        return sum(map(float, json.loads(timing)["loss"].values()))  # infinity is stored as text
    return abs(math.log(fidelity)) if fidelity else math.inf
