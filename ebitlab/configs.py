"""Where the configs and the reference run are: in the package in a wheel, or else beside it."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent
FOLDER, REFERENCE = _ROOT / "conf", _ROOT / "runs" / "reference"


def bundled(group: str) -> list[str]:
    """The choices of a group.

    >>> "anneal" in bundled("method")
    True
    """
    return sorted(path.stem for path in (FOLDER / group).glob("*.yaml"))
