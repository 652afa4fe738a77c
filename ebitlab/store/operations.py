"""The operations of cells' circuits, kept beside their rows so that they can be timed again.

They are a cache: whoever finds none, or a damaged one, computes the cell again.
"""

import io
import zlib
from contextlib import suppress
from pathlib import Path
from zipfile import BadZipFile

import numpy as np

from ebitlab.output.atomic import write_atomically
from partitioner.timing.operations import Table

_FOLDER = ".operations"


def save_operations(store: Path, cell_id: str, table: Table) -> None:
    np.savez_compressed(content := io.BytesIO(), **table._asdict())
    with suppress(OSError):
        (store / _FOLDER).mkdir(exist_ok=True)
        write_atomically({store / _FOLDER / f"{cell_id}.npz": content.getvalue()})


def saved_operations(store: Path, cell_id: str) -> Table | None:
    try:
        with np.load(io.BytesIO((store / _FOLDER / f"{cell_id}.npz").read_bytes())) as arrays:
            return Table(int(arrays["wires"]), *(arrays[name] for name in Table._fields[1:]))
    except (OSError, ValueError, KeyError, EOFError, BadZipFile, zlib.error):
        return None
