"""The history: a folder with one store for each commit, version of the code and machine."""

import re
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from ebitlab import configs
from ebitlab.analysis.tables import matching
from ebitlab.analysis.versions import rival_versions
from ebitlab.provenance.identity import digest
from ebitlab.provenance.origin import provenance
from ebitlab.provenance.revision import ask_git
from ebitlab.store.files import as_dated_frame, as_frame, read_whole
from ebitlab.tracking.repository import repository_of
from partitioner.errors import InputError

_FOLDER = re.compile(r"(?P<commit>\w+)(?P<edited>\+edits)?-[0-9a-f]{8}-(?P<machine>[0-9a-f]{12})")


class Run(NamedTuple):
    folder: Path
    commit: str
    edited: bool
    machine: str


def folder_for_this_run(history: Path, suite: object, commit: str, dirty: bool | None) -> Path:
    """Other configs or another suite ask for other cells, so they get another folder."""
    now = provenance()
    bundled = [path.read_bytes() for path in sorted(configs.FOLDER.rglob("*.yaml"))]
    version = digest(now["code_version"], bundled, suite, length=8)
    edited = "+edits" if dirty else ""
    return history / f"{commit[:12]}{edited}-{version}-{now['machine']}"


def rows_named(name: str, history: Path) -> pd.DataFrame:
    """The rows of a store, of `STORE@VERSION,…`, or of a tracked commit; in one version each."""
    store, at, versions = name.rpartition("@")
    if at and store and Path(store).exists() and not Path(name).exists():
        rows = matching(as_frame(read_whole(Path(store))), "code_version", versions.split(","))
    else:
        store, rows = name, as_frame(read_whole(_store_named(name, history)))
    if rows.empty:
        raise InputError(f"There are no rows in {name}.")
    # The newest row need not be of the code that ran last, which may have reused older ones.
    if rivals := [version[:8] for version in rival_versions(rows)]:
        raise InputError(
            f"{name} has one method in several versions of the code ({', '.join(rivals)}, "
            f"oldest first): choose, as in {store}@{rivals[-1]}."
        )
    return rows


def _store_named(name: str, history: Path) -> Path:
    """A store's path, or a commit's latest tracked run, on this machine if there is one."""
    if name and Path(name).exists():
        return Path(name)
    root = repository_of({run.commit for run in _runs(history)})
    resolved = ask_git("rev-parse", "--verify", "--end-of-options", f"{name}^{{commit}}", root=root)
    wanted = (resolved or name)[:12]
    runs = [r for r in _runs(history) if wanted and r.commit.startswith(wanted) and not r.edited]
    if not runs:
        raise InputError(
            f"{name!r} is no store, and no commit that is tracked without edits in {history}."
        )
    if len({run.commit for run in runs}) > 1:
        raise InputError(f"Several tracked commits start with {name!r}: give more of it.")
    here = provenance()["machine"]
    return max(runs, key=lambda run: (run.machine == here, _tracked_at(_rows(run)))).folder


def runs_of_machine(history: Path, machine: str | None) -> dict[str, pd.DataFrame]:
    """By their label, in commit order. The default is this machine, or the only one."""
    runs = _runs(history)
    machines = sorted({run.machine for run in runs})
    if not runs:
        raise InputError(f"Nothing is tracked in {history}: run `ebitlab track`.")
    if machine is None:
        machine = machines[0] if len(machines) == 1 else provenance()["machine"]
    chosen = [name for name in machines if name.startswith(machine)]
    if len(chosen) != 1:
        raise InputError(f"Choose one machine with --machine: {', '.join(machines)}.")
    dated, root = [], repository_of({run.commit for run in runs})
    for run in runs:
        if run.machine == chosen[0] and len(rows := _rows(run)):
            tracked = _tracked_at(rows)
            dated.append(
                (_place_of(run.commit, root) or (tracked, 0), run.edited, tracked, run, rows)
            )
    labelled: dict[str, pd.DataFrame] = {}
    for *_, run, rows in sorted(dated, key=lambda entry: entry[:3]):
        label = run.commit[:7] + "+" * run.edited
        while label in labelled:
            label += "'"
        labelled[label] = rows
    return labelled


def _place_of(commit: str, root: Path) -> tuple[float, int] | None:
    """Its time, and its number of ancestors, for commits that a rebase gave one time."""
    time = ask_git("show", "--no-patch", "--format=%ct", f"{commit}^{{commit}}", root=root)
    ancestors = time and ask_git("rev-list", "--count", commit, root=root)
    return (float(time), int(ancestors or 0)) if time else None


def _runs(history: Path) -> list[Run]:
    named = ((folder, _FOLDER.fullmatch(folder.name)) for folder in sorted(history.glob("*")))
    return [Run(f, m["commit"], bool(m["edited"]), m["machine"]) for f, m in named if m]


def _rows(run: Run) -> pd.DataFrame:
    return as_dated_frame(read_whole(run.folder), run.folder)


def _tracked_at(rows: pd.DataFrame) -> float:
    made = rows.created.max().timestamp() if len(rows) else 0.0
    return max([made, *rows.attrs["reused"].values()])
