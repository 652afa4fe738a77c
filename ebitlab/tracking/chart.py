"""`ebitlab chart`."""

from pathlib import Path

from ebitlab.analysis.figures.history import draw_history
from ebitlab.output.files import check_picture_name, picture_bytes, write_files
from ebitlab.output.terminal import say
from ebitlab.tracking.history import runs_of_machine
from partitioner.errors import InputError


def chart(history: Path, machine: str | None, output: str) -> int:
    check_picture_name(output)
    runs = runs_of_machine(history, machine)
    if not any((rows.status == "ok").any() for rows in runs.values()):
        raise InputError(f"No cell in {history} has finished: run `ebitlab track`.")
    write_files({Path(output): picture_bytes(draw_history(runs), output)})
    say(f"Wrote {output}")
    return 0
