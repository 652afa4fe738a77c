"""Writing files so that each is either complete or untouched."""

import os
import shutil
import uuid
from collections.abc import Mapping
from pathlib import Path


def write_atomically(files: Mapping[Path, bytes]) -> None:
    """Write a draft beside each file, and rename them once all are whole.

    They are renamed in order. A draft is a dot file, which parquet readers skip.
    """
    drafts = {}
    try:
        for name, data in files.items():
            if name.exists() and not name.is_file():  # a pipe or a device must not be replaced
                name.write_bytes(data)
                continue
            path = name.resolve()  # replace a link's target, not the link
            drafts[path] = path.with_name(f".{uuid.uuid4().hex}.draft")
            with drafts[path].open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if path.exists():
                shutil.copymode(path, drafts[path])
        for path, draft in drafts.items():
            draft.replace(path)
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
