"""The kernels that a wheel carries: files as the cache has them, and the target of their code.

A file is named after its source and its target, so one that does not fit is never found.
"""

import json
import shutil
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from partitioner.compiled.target import Target, this_target

FOLDER = Path(__file__).with_name("bundled")
_RECORD = "target.json"


@cache
def bundled_target() -> Target | None:
    """None in a checkout, and in an install from source."""
    try:
        return Target(*map(str, Target(**json.loads((FOLDER / _RECORD).read_bytes()))))
    except (OSError, TypeError, ValueError):
        return None


def write_bundle(files: Iterable[Path], folder: Path) -> None:
    """The files must be from this process's target, and the folder must be new."""
    folder.mkdir(parents=True)
    for file in files:
        shutil.copyfile(file, folder / file.name)
    (folder / _RECORD).write_text(json.dumps(this_target()._asdict(), indent=1))
