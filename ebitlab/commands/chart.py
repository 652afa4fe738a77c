"""`ebitlab chart`."""

from pathlib import Path

from ebitlab.library.history import plot_history
from ebitlab.output.files import check_picture_name, picture_bytes, write_files
from ebitlab.output.terminal import say


def chart(history: Path, machine: str | None, output: str) -> int:
    check_picture_name(output)
    write_files({Path(output): picture_bytes(plot_history(history, machine), output)})
    say(f"Wrote {output}")
    return 0
