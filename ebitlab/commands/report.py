"""`ebitlab report`."""

import os
from pathlib import Path

from ebitlab.analysis.report.page import report
from ebitlab.library.results import read_results
from ebitlab.output.files import check_destination, write_files
from ebitlab.output.terminal import say
from partitioner.errors import InputError

_LOCAL, _REFERENCE = Path("runs/local"), Path("runs/reference")


def write_report(store: Path | None, output: str, figures: Path | None) -> int:
    if store is None:
        store = _REFERENCE if _REFERENCE.is_dir() and not _LOCAL.exists() else _LOCAL
    check_destination(output)
    for path in [Path(output), figures] if figures else [Path(output)]:
        if Path(os.path.realpath(path)).is_relative_to(os.path.realpath(store)):
            raise InputError(f"Cannot write {path}: pandas could then no longer read the store.")
    rows = read_results(store)
    if rows.empty:
        raise InputError(f"There are no rows in {store}.")
    if figures:
        try:
            figures.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"Cannot make the folder {figures}: {error.strerror}.") from None
    # The page gets shared, so it has the store's name and not the path to it.
    page = report(rows, store.resolve().name, ("png", "pdf") if figures else ())
    write_files({Path(output): page.html.encode()})
    say(f"Wrote {output}, from the {len(rows):,} rows of {store}.")
    if figures:
        for name, content in page.figures.items():
            write_files({figures / name: content})
        say(f"Wrote {len(page.figures)} files in {figures}.")
    return 0
