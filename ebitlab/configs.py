"""Where the bundled configs are: inside the package in a wheel, and beside it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
FOLDER = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent / "conf"


def bundled(group: str) -> list[str]:
    """The choices of a group.

    >>> "anneal" in bundled("method")
    True
    """
    return sorted(path.stem for path in (FOLDER / group).glob("*.yaml"))
