"""Where the configs and the reference run are: in the package in a wheel, or else beside it."""

import os
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent
FOLDER, REFERENCE = _ROOT / "conf", _ROOT / "runs" / "reference"
DEVICES = {path.stem: path for path in sorted((_PACKAGE / "devices").glob("*.yaml"))}


def bundled(group: str) -> list[str]:
    """The choices of a group.

    >>> "anneal" in bundled("method")
    True
    """
    return sorted(path.stem for path in (FOLDER / group).glob("*.yaml"))


def network_file(name: str) -> str:
    """A bundled device's file, unless the user has a file of that very name."""
    is_bundled = name in DEVICES and not os.path.isfile(name)  # noqa: PTH113 (never raises)
    return str(DEVICES[name]) if is_bundled else name
