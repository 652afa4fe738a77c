"""An entry's folder: writing the problems into it, and reading its untrusted answers."""

import os
import stat
from collections.abc import Sequence
from pathlib import Path

from ebitlab.challenge.problems import ANSWER, Problem, problems, selected
from ebitlab.output.files import write_files
from partitioner.errors import InputError

MOST_BYTES = 50_000_000


def export(folder: Path, chosen: Sequence[Problem]) -> None:
    """Answers that are there stay. A file that differs from its problem's is never replaced."""
    files = {folder / p.name / name: data for p in chosen for name, data in p.files().items()}
    for path, data in files.items():
        if os.path.lexists(path) and not _has(folder, path, data):
            raise InputError(f"{path} is not the challenge's file: move it, or use another folder.")
    try:
        for problem in chosen:
            (folder / problem.name).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make the folder {error.filename}: {error.strerror}.") from None
    write_files({path: data for path, data in files.items() if not path.exists()})


def exported(folder: Path) -> list[Problem]:
    """The quick set if it has no other problem, and otherwise all, even those that were deleted."""
    try:
        present = [problems()[path.name] for path in folder.iterdir() if path.name in problems()]
    except OSError as error:
        raise InputError(f"Cannot read the folder {folder}: {error.strerror}.") from None
    if not present:
        raise InputError(
            f"{folder} holds no problem of the challenge: give the folder that "
            "`ebitlab challenge export` wrote."
        )
    return selected(["quick" if all(problem.quick for problem in present) else "all"])


def altered(folder: Path, problem: Problem) -> list[str]:
    """Those of the problem's files that are there, and differ."""
    paths = {folder / problem.name / name: data for name, data in problem.files().items()}
    return [
        path.name
        for path, data in paths.items()
        if os.path.lexists(path) and not _has(folder, path, data)
    ]


def answer_to(folder: Path, problem: Problem) -> bytes | None:
    """None if there is none. Raises `InputError` for one that may not be read."""
    try:
        return _read(folder, folder / problem.name / ANSWER)
    except (FileNotFoundError, NotADirectoryError):
        return None
    except OSError as error:
        raise InputError(f"{ANSWER} cannot be read: {error.strerror}.") from None


def _has(folder: Path, path: Path, data: bytes) -> bool:
    """Git and editors change the ends of lines."""
    try:
        return _read(folder, path).splitlines() == data.splitlines()
    except (OSError, InputError):
        return False


def _read(folder: Path, path: Path) -> bytes:
    mode = path.stat().st_mode  # which fails on a loop or a long chain of links
    real = Path(os.path.realpath(path, strict=True))
    if not real.is_relative_to(os.path.realpath(folder)):
        raise InputError(f"{path.name} is reached through a link that leaves the entry's folder.")
    if not stat.S_ISREG(mode):  # opening a pipe would wait for ever
        raise InputError(f"{path.name} is not an ordinary file.")
    with real.open("rb") as file:
        data = file.read(MOST_BYTES + 1)
    if len(data) > MOST_BYTES:
        raise InputError(f"{path.name} is larger than the limit of {MOST_BYTES:,} bytes.")
    return data
