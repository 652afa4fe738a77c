"""One circuit on many machines: those that no other beats, as a table."""

import json
import math
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from ebitlab.analysis.conditions import conditions
from ebitlab.analysis.export import Line, Sheet, to_html, to_text
from ebitlab.analysis.words import counted, duration

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_JUDGED = ["qpu_qubits", "total_qubits", "duration_seconds", "loss"]
_COLUMNS = ["qpus", *_JUDGED[:2], "ebits", "duration_seconds", "fidelity", "loss"]
_NEEDS = {"reachable": bool, "pair_error": float, "pair_rate": float}
_DIGITS = 12  # figures that agree so far differ only by the order of a sum


class Target(NamedTuple):
    fidelity: float | None
    duration_seconds: float | None

    def levels(self) -> dict[str, float]:
        """Those that are set, under the names of a machine's figures."""
        loss = self.fidelity and -math.log(self.fidelity)
        return {key: x for key, x in (self._asdict() | {"loss": loss}).items() if x}

    def in_words(self) -> str:
        least, most = self
        parts = [f"a fidelity of at least {least}"] if least else []
        parts += [f"a duration of at most {duration(most, 6)}"] if most else []
        return " and ".join(parts)


class Sizing:
    """What `size` found. It prints as a table, and a notebook shows it.

    Attributes:
        machines: A row for each machine that finished: `qpus`, `qpu_qubits`, `total_qubits`,
            `ebits`, `duration_seconds`, `fidelity`, `loss`, and whether it is `unbeaten`. A target
            adds whether it is `reachable`, and the `pair_error` and the `pair_rate` in Hz that
            together meet it. Those are NaN where any will do, or none will.
        undistributed: The `qubits`, `duration_seconds`, `fidelity` and `loss` on one large QPU.
            It is empty if no machine finished.
        rows: The cells, with the store's columns.
        target: The `fidelity` and the `duration_seconds` that were asked for, or None.
    """

    def __init__(
        self, rows: pd.DataFrame, target: Target | None, needs: Mapping[str, Mapping[str, Any]]
    ) -> None:
        self.rows, self.target = rows, target
        done = rows[rows.status == "ok"].to_dict("records")
        machines = pd.DataFrame(list(map(_machine, done)), columns=_COLUMNS)
        self.machines = machines.assign(unbeaten=unbeaten(machines[_JUDGED].to_numpy(float)))
        if target:
            found = pd.DataFrame([needs[row["cell_id"]] for row in done], columns=list(_NEEDS))
            self.machines = self.machines.join(found.astype(_NEEDS))
        self.undistributed = _undistributed(done[0]) if done else {}

    def plot(self) -> "Figure":
        """Duration, fidelity and any needs, against the qubits in all."""
        from ebitlab.analysis.figures.sizing import sizing_figure  # Matplotlib is slow to import

        target = self.target.levels() if self.target else {}
        return sizing_figure(self.machines, self.undistributed, target, " ".join(self._context()))

    def to_text(self, *, all_machines: bool = False) -> str:
        """The table. It has the beaten machines too if they are asked for, or there is a target."""
        return to_text(*self._sheet(all_machines))

    def __repr__(self) -> str:
        return self.to_text().rstrip()

    def _repr_html_(self) -> str:
        return to_html(*self._sheet(False))

    def _sheet(self, all_machines: bool) -> Sheet:
        shows_all = all_machines or self.target is not None  # better pairs can change the order
        machines = self.machines if shows_all else self.machines[self.machines.unbeaten]
        headings = ["QPUs", "size", "total", "e-bits", "duration", "fidelity", "loss"]
        headings += ["pair error", "pair rate"] * bool(self.target)
        lines = [_line(own, shows_all) for own in machines.to_dict("records")]
        if whole := self.undistributed:
            cells = ["1", whole["qubits"], whole["qubits"], 0, *_figures(whole)]
            lines.append(cells + [None] * (len(headings) - len(cells)))
        return Sheet(headings, lines, list(self._notes(shows_all)))

    def _notes(self, shows_all: bool) -> Iterator[str]:
        if not self.machines.empty:
            share = f"{self.machines.unbeaten.sum()} of {counted(len(self.machines), 'machine')}"
            yield (
                f"{'*: the' if shows_all else 'These are the'} {share} that no other beats in "
                "size (qubits a QPU), total qubits, duration and fidelity. The last line is the "
                "input, undistributed. Loss is −ln fidelity."
            )
        if self.target and self.machines.reachable.any():
            yield "Pairs with that error or less, at that rate, meet the target."
        if self.target and not self.machines.reachable.all():
            yield "none: even perfect pairs that take no time are not enough."
        for row in self.rows[self.rows.status != "ok"].to_dict("records"):
            machine = f"{row['qpus']} QPUs of {row['qpu_qubits'][0]}"
            yield f"{row['status'].capitalize()} ({machine}): {row['message']}"
        yield from self._context()

    def _context(self) -> Iterator[str]:
        """What the table and the figure both state."""
        first = self.rows.iloc[0]
        if self.target:
            yield f"Target: {self.target.in_words()}."
        if self.target and first["minimise"] != "ebits":
            yield (
                "The needs hold for the circuits as scheduled for the hardware below. A run with "
                "other pairs schedules anew, and may miss the target."
            )
        yield f"Circuit {first['circuit']}, by {first['method']} with seed {first['seed']}."
        yield conditions(self.rows)


def unbeaten(costs: np.ndarray) -> np.ndarray:
    """For each row, whether no other is as low in every column and lower in one.

    >>> unbeaten(np.array([[1.0, 3], [2, 2], [2, 3], [2, 2]])).tolist()
    [True, True, False, True]
    """
    other, own = costs[:, None], costs[None, :]
    is_same = np.isclose(other, own, rtol=10.0**-_DIGITS, atol=0)
    is_lower = (other < own) & ~is_same
    return ~((is_lower | is_same).all(axis=2) & is_lower.any(axis=2)).any(axis=0)


def _machine(row: Mapping[Any, Any]) -> dict[str, Any]:
    sizes = row["qpu_qubits"]
    return {key: row[key] for key in ("qpus", "ebits", "duration_seconds", "fidelity")} | {
        "qpu_qubits": int(sizes[0]),
        "total_qubits": int(sum(sizes)),
        "loss": sum(json.loads(row["timing"])["loss"].values()),
    }


def _undistributed(row: Mapping[Any, Any]) -> dict[str, Any]:
    whole = json.loads(row["timing"])["undistributed"]
    figures = {key: whole[key] for key in ("duration_seconds", "fidelity")}
    return {"qubits": int(row["qubits"]), **figures, "loss": sum(whole["loss"].values())}


def _line(machine: Mapping[Any, Any], is_marked: bool) -> Line:
    name = f"{machine['qpus']}{' *' * (is_marked and machine['unbeaten'])}"
    counts = [machine[key] for key in ("qpu_qubits", "total_qubits", "ebits")]
    line = [name, *counts, *_figures(machine)]
    if "reachable" not in machine:
        return line
    needs = ((machine["pair_error"], ""), (machine["pair_rate"], " Hz"))
    missing = "any" if machine["reachable"] else "none"
    return line + [missing if pd.isna(x) else f"{x:g}{unit}" for x, unit in needs]


def _figures(own: Mapping[Any, Any]) -> list[str]:
    seconds = duration(own["duration_seconds"], 3)
    return [seconds, f"{own['fidelity']:.3f}", f"{own['loss']:.4g}"]
