"""The user's own git repository: the one that the current folder is in."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from ebitlab.provenance.identity import digest, is_installed
from ebitlab.provenance.revision import CHECKOUT, ask_git
from partitioner.errors import InputError

_CODE = ("*.py", "*.yaml", "*.yml")  # other files that git does not track are taken for output


class Work(NamedTuple):
    """A commit, the files that differ from it, and a hash of what is in those."""

    commit: str
    edits: list[str]
    state: str


def work_here(history: Path) -> Work:
    root = _root()
    commit = root and ask_git("rev-parse", "--verify", "HEAD", root=root)
    if not root or not commit:
        raise InputError(
            "Your own methods and suite are tracked by your commit, and this folder is in no git "
            "repository that has one: run `git init`, and commit them."
        )
    changed = ask_git("diff", "--name-only", "-z", "HEAD", "--", root=root)
    added = ask_git("ls-files", "-z", "--others", "--exclude-standard", "--", *_CODE, root=root)
    names = filter(None, f"{changed or ''}\0{added or ''}".split("\0"))
    edits = [name for name in names if _is_input(Path(name), root, history.resolve())]
    contents = [(root / name).read_bytes() if (root / name).is_file() else None for name in edits]
    return Work(commit, edits, digest(edits, contents))


def repository_of(commits: Iterable[str]) -> Path:
    """The user's if it has any of these commits, and otherwise ebitlab's own."""
    root = _root()
    for commit in commits if root else ():
        if root and ask_git("cat-file", "-t", commit, root=root) == "commit":
            return root
    return CHECKOUT


def _root() -> Path | None:
    here = Path.cwd()
    return next((up for up in (here, *here.parents) if os.path.lexists(up / ".git")), None)


def _is_input(name: Path, root: Path, history: Path) -> bool:
    is_output = name.suffix in (".parquet", ".pyc") or name.name == "multirun.yaml"
    return not (is_output or is_installed(name) or (root / name).is_relative_to(history))
