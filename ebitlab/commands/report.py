"""`ebitlab report`, and `ebitlab challenge board`."""

import os
from functools import partial
from pathlib import Path

from ebitlab import configs
from ebitlab.analysis.challenge.answers import in_challenge
from ebitlab.analysis.report.page import leaderboard, report
from ebitlab.cells.scores import reference_rows
from ebitlab.library.results import read_results
from ebitlab.output.files import check_destination, write_files
from ebitlab.output.terminal import say, with_progress
from partitioner.errors import InputError

_LOCAL, _REFERENCE = Path("runs/local"), Path("runs/reference")


def write_report(store: Path | None, output: str, figures: Path | None, reference: bool) -> int:
    if reference and store:
        raise InputError("Give a store or --reference, and not both.")
    if reference:
        store = configs.REFERENCE
    elif store is None:
        store = _REFERENCE if _REFERENCE.is_dir() and not _LOCAL.exists() else _LOCAL
    _check_outputs(store, output, figures)
    rows = read_results(store)
    if rows.empty:
        raise InputError(f"There are no rows in {store}.")
    if figures:
        try:
            figures.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"Cannot make the folder {figures}: {error.strerror}.") from None
    named = "the reference run" if reference else store
    say(f"Comparing the {len(rows):,} rows of {named}.")
    # The page gets shared, so it has the store's name and not the path to it.
    formats = ("png", "pdf") if figures else ()
    drawing = partial(with_progress, verb="Drawing", unit="figure")
    entries = reference_rows() if in_challenge(rows).any() else None
    page = report(rows, store.resolve().name, formats, drawing, entries)
    write_files({Path(output): page.html.encode()})
    say(f"Wrote {output}, from the {len(rows):,} rows of {named}.")
    if figures:
        for name, content in page.figures.items():
            write_files({figures / name: content})
        say(f"Wrote {len(page.figures)} files in {figures}.")
    return 0


def write_leaderboard(store: Path | None, output: str) -> int:
    chosen = store or (_LOCAL if _LOCAL.is_dir() else configs.REFERENCE)
    _check_outputs(chosen, output)
    rows = read_results(chosen)
    has_own = chosen != configs.REFERENCE and in_challenge(rows).any()
    if store and not in_challenge(rows).any():
        raise InputError(f"{store} has no entry: leave it out to see the reference ones alone.")
    write_files({Path(output): leaderboard(rows, reference_rows()).encode()})
    own = f" and those of {chosen}" if has_own else " alone: name a store to add its own"
    say(f"Wrote {output}, with the reference entries{own}.")
    return 0


def _check_outputs(store: Path, output: str, figures: Path | None = None) -> None:
    check_destination(output)
    for path in [Path(output), figures] if figures else [Path(output)]:
        if Path(os.path.realpath(path)).is_relative_to(os.path.realpath(store)):
            raise InputError(f"Cannot write {path}: pandas could then no longer read the store.")
