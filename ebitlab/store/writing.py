"""Finding, saving and compacting rows, safely beside other processes and against being killed.

All the rows of a cell are in one file: `<cell_id>.parquet` when they are new, and a *pack* of many
cells after compaction. Saving a row replaces that one file atomically, so no row is there twice.
"""

import os
import re
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from filelock import FileLock

from ebitlab.output.atomic import write_atomically
from ebitlab.store.files import (
    REUSED,
    DamagedError,
    combined,
    encode,
    parquet_files,
    read_file,
    read_files,
)
from ebitlab.store.schema import SCHEMA, SCHEMA_VERSION, Row, table_of, without_duplicates
from partitioner.errors import InputError

_LOOSE = re.compile(r"[0-9a-f]{32}\.parquet")
_CELLS_PER_PACK = 5000
_MANY_LOOSE_FILES = 500
_GENERATION = ".generation"  # its content changes whenever cells move between files
_UPGRADED = f".schema-{SCHEMA_VERSION}"  # the files that were here have this version's columns
_UNFINISHED = ".compacting"  # while it exists, rows may be in an old file and in a new one


class Store:
    """A folder that takes rows. `warn` gets a sentence about each damaged file that is met."""

    def __init__(self, folder: object, warn: Callable[[str], object]) -> None:
        if not isinstance(folder, str | int | float | Path) or folder == "":
            raise InputError(f"store must be the path of a folder, not {folder!r}.")
        self._name, self._warn = folder, warn
        self._pack_of: dict[str, Path] = {}
        self._noted: set[str] = set()
        self._generation: bytes | None = None
        self._read_pack = lru_cache(maxsize=64)(lambda path, stamp: read_file(path))
        with self._explained():
            self.folder = Path(str(folder)).expanduser().absolute()
            self.folder.mkdir(parents=True, exist_ok=True)
            self._lock = FileLock(self.folder / ".lock")
        with self._locked():  # find out before any work is done that rows can be saved
            probe = self.folder / ".probe"
            write_atomically({probe: b"\0"})
            probe.unlink()
            self._upgrade()

    def find(self, cell_id: str) -> list[Row]:
        with self._locked():
            _, table = self._file_of(cell_id)
        return table.filter(pc.field("cell_id") == cell_id).to_pylist()

    def save(self, row: Row, even_if_worse: bool = False) -> bool:
        """Replace the cell's row, unless only the old one is `ok`. Return whether it was saved."""
        with self._locked():
            path, table = self._file_of(row["cell_id"])
            if even_if_worse:
                table = table.filter(pc.field("cell_id") != row["cell_id"])
            rows = without_duplicates(pa.concat_tables([table, table_of([row])]))
            write_atomically({path: encode(rows)})
        return row["status"] == "ok" or row["created"] in rows["created"].to_pylist()

    def note_reuse(self, code_version: str) -> None:
        """Code that an edit has gone back to is the latest, though its rows are old."""
        if code_version not in self._noted:
            self._noted.add(code_version)
            with suppress(OSError):
                write_atomically({self.folder / f"{REUSED}{code_version}": b"%f" % time.time()})

    def discard(self, cell_id: str) -> None:
        with self._locked():
            path, table = self._file_of(cell_id)
            rest = table.filter(pc.field("cell_id") != cell_id)
            if len(rest) == 0:
                path.unlink(missing_ok=True)
            elif len(rest) < len(table):
                write_atomically({path: encode(rest)})

    def compact(self, added: Sequence[pa.Table] = ()) -> int:
        """Rewrite every sound file, and the `added` rows, as a few packs. Return the row count."""
        with self._locked():
            files = parquet_files(self.folder, nested=True)
            if inner := [path.parent for path in files if path.parent != self.folder]:
                raise InputError(
                    f"{self._name} is not one store: it has another inside, {inner[0]}."
                )
            return self._pack(files, added)

    def tidy(self) -> None:
        """Pack the loose files if there are many, as each takes a reader about a millisecond."""
        with self._locked():
            files = parquet_files(self.folder, nested=False)
            loose = [path for path in files if _LOOSE.fullmatch(path.name)]
            if len(loose) >= _MANY_LOOSE_FILES:
                self._pack(loose)

    def _upgrade(self) -> None:
        """Migrate older files, since pandas takes a folder's columns from its first file."""
        if (self.folder / _UPGRADED).exists():
            return
        for path in parquet_files(self.folder, nested=False):
            with suppress(DamagedError):  # whoever needs its rows will name it
                table = read_file(path)
                if len(pq.read_schema(path)) < len(SCHEMA):
                    write_atomically({path: encode(table)})
        (self.folder / _UPGRADED).touch()

    def _file_of(self, cell_id: str) -> tuple[Path, pa.Table]:
        """The file that holds the cell, or would, and all that is in it."""
        self._index_packs()
        loose = self.folder / f"{cell_id}.parquet"
        if pack := self._pack_of.get(cell_id):
            try:
                return pack, self._cached(pack)
            except DamagedError as error:
                self._warn(f"{error} Its cells are run again.")
            except FileNotFoundError:
                pass
        try:
            return loose, read_file(loose)
        except DamagedError as error:
            aside = loose.rename(self.folder / f"_damaged-{uuid.uuid4().hex[:8]}-{loose.name}")
            self._warn(f"{error} It is kept as {aside.name}, and its cell is run again.")
        except FileNotFoundError:
            pass
        return loose, SCHEMA.empty_table()

    def _index_packs(self) -> None:
        try:
            generation = (self.folder / _GENERATION).read_bytes()
        except FileNotFoundError:
            generation = b""
        if generation == self._generation:
            return
        self._generation, self._pack_of = generation, {}
        for path in parquet_files(self.folder, nested=False):
            if not _LOOSE.fullmatch(path.name):
                try:
                    self._pack_of |= dict.fromkeys(self._cached(path)["cell_id"].to_pylist(), path)
                except DamagedError as error:
                    self._warn(f"{error} Its cells are run again.")

    def _cached(self, pack: Path) -> pa.Table:
        status = pack.stat()
        return self._read_pack(pack, (status.st_ino, status.st_mtime_ns, status.st_size))

    def _pack(self, paths: list[Path], added: Sequence[pa.Table] = ()) -> int:
        """The old files go only when the new ones are safely on disk. Damaged ones stay."""
        tables, damage = read_files(paths)
        for sentence in damage:
            self._warn(f"{sentence} It is left as it is.")
        rows, name = combined([*added, *tables.values()]), uuid.uuid4().hex[:12]
        cells = rows["cell_id"].combine_chunks().dictionary_encode(null_encoding="encode")
        pack = cells.indices.to_numpy() // _CELLS_PER_PACK
        files = {self.folder / _UNFINISHED: b"", self.folder / _GENERATION: name.encode()}
        for number in np.unique(pack):
            path = self.folder / f"pack-{name}-{number}.parquet"
            files[path] = encode(rows.filter(pack == number))
        write_atomically(files)
        _sync(self.folder)
        drafts = self.folder.glob(".*.draft")  # a writer holds the lock, so these are dead ones'
        for path in (*tables, *drafts, self.folder / _UNFINISHED):
            path.unlink(missing_ok=True)
        return len(rows)

    @contextmanager
    def _locked(self) -> Iterator[None]:
        with self._explained(), self._lock:
            if (self.folder / _UNFINISHED).exists():
                self._pack(parquet_files(self.folder, nested=False))
            yield

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (OSError, RuntimeError) as error:
            is_file = isinstance(error, FileExistsError)
            cause = "it is a file" if is_file else getattr(error, "strerror", None) or error
            raise InputError(f"Cannot save results in the folder {self._name}: {cause}.") from None


def _sync(folder: Path) -> None:
    """Make the renames outlast a power cut, where the system can."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
