"""The chart of tracked runs."""

from os import PathLike
from pathlib import Path

from matplotlib.figure import Figure

from ebitlab.analysis.figures.history import draw_history
from ebitlab.tracking.history import runs_of_machine
from partitioner.errors import InputError


def plot_history(
    history: str | PathLike[str] = "runs/history", machine: str | None = None
) -> Figure:
    """What was minimised, and the run time, over tracked commits: the figure of `ebitlab chart`.

    `machine` is the start of a machine's hash. The default is this one, or the only one.
    """
    runs = runs_of_machine(Path(history).expanduser(), machine)
    if not any((rows.status == "ok").any() for rows in runs.values()):
        raise InputError(f"No cell in {history} has finished: run `ebitlab track`.")
    return draw_history(runs)
