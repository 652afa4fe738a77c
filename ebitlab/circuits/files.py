"""The circuit files that a folder or a glob stands for."""

import glob
import os
import re
from pathlib import Path

from ebitlab.forwarding import current_target
from partitioner.errors import InputError

SUFFIXES = (".qasm", ".qasm2", ".qasm3", ".qpy")
TARGET = "ebitlab.families.file"


def is_file_family(target: object) -> bool:
    """A family of a user's own may have a `path` that is a folder, and means one circuit by it."""
    return current_target(str(target)) == TARGET


def names_several(name: str | os.PathLike[str]) -> bool:
    """A file that exists is itself, whatever is in its name."""
    path = os.path.expanduser(name)  # noqa: PTH111 (leaves an unknown ~user alone)
    is_glob = re.search(r"[*?[]", path) and not os.path.lexists(path)
    return bool(is_glob) or os.path.isdir(path)  # noqa: PTH112 (never raises)


def circuit_files(name: str | os.PathLike[str]) -> list[str]:
    """In the order of their names, with numbers by their value. One file's name is kept as it is.

    A folder gives the circuits directly in it. A glob gives the files that it matches: just the
    circuits among them, unless it spells out a suffix. Hidden files are left out.
    """
    if not names_several(name):
        return [os.fspath(name)]
    path = os.path.expanduser(name)  # noqa: PTH111
    is_folder = Path(path).is_dir()
    pattern = str(Path(glob.escape(path), "*")) if is_folder else path
    any_suffix = re.fullmatch(r"\.\w+", Path(pattern).suffix)
    matches = map(Path, glob.glob(pattern, recursive=True))  # noqa: PTH207 (it may be absolute)
    found = [m for m in matches if (any_suffix or m.suffix.lower() in SUFFIXES) and not m.is_dir()]
    if found:
        return sorted(set(map(str, found)), key=_naturally)
    kinds = ", ".join(SUFFIXES)
    if is_folder:
        raise InputError(
            f"The folder {name} holds no circuit ({kinds}): "
            f"for those in folders below it, give {Path(name, '**', '*.qasm')}."
        )
    raise InputError(f"No file matches {name}" + ("." if any_suffix else f" and ends in {kinds}."))


def _naturally(name: str) -> tuple[list[str | int], str]:
    parts = re.split(r"([0-9]+)", name)
    return [int(part) if i % 2 else part for i, part in enumerate(parts)], name
