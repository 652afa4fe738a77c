"""The files that a command is asked to write."""

import io
import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from ebitlab.output.atomic import write_atomically
from partitioner.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PICTURE_FORMATS = (".png", ".svg", ".pdf")


def check_destination(name: str) -> None:
    """Find out before the work, not after it."""
    path = Path(name)
    try:
        if path.is_dir() or name.endswith(("/", os.sep)):
            raise InputError(f"Cannot write {name}: it is a folder.")
        if not path.parent.is_dir():
            raise InputError(f"Cannot write {path}: there is no folder {path.parent}.")
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None


def check_picture_name(name: str) -> None:
    if Path(name).suffix.lower() not in _PICTURE_FORMATS:
        raise InputError(f"The picture {name} must end in one of {', '.join(_PICTURE_FORMATS)}.")


def picture_bytes(figure: "Figure", name: str) -> bytes:
    picture = io.BytesIO()
    figure.savefig(picture, format=Path(name).suffix[1:].lower())
    return picture.getvalue()


def write_files(files: Mapping[Path, bytes]) -> None:
    """All of them or none."""
    try:
        write_atomically(files)
    except OSError as error:
        names = " and ".join(map(str, files))
        raise InputError(f"Cannot write {names}: {error.strerror}.") from None
