"""Reading and encoding a store's parquet files."""

import os
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from ebitlab.store.migration import migrated
from ebitlab.store.schema import SCHEMA, SCHEMA_VERSION, without_duplicates
from partitioner.errors import InputError

REUSED = ".reused-"
_ATTEMPTS = 20


class DamagedError(InputError):
    """A file that does not hold rows which this version can read. The message names it."""


class Contents(NamedTuple):
    """The rows that could be read, and a sentence about each file that could not."""

    rows: pa.Table
    damage: list[str]


def as_frame(table: pa.Table) -> pd.DataFrame:
    """Whole numbers stay whole where some are missing."""
    return table.to_pandas(
        types_mapper={pa.int64(): pd.Int64Dtype(), pa.bool_(): pd.BooleanDtype()}.get
    )


def as_dated_frame(table: pa.Table, store: Path) -> pd.DataFrame:
    """With when each version of the code last reused a row, by which tables know the latest."""
    rows = as_frame(table)
    rows.attrs["reused"] = reuses(store)
    return rows


def reuses(store: Path) -> dict[str, float]:
    """Seconds since 1970, by `code_version`. Without a note, rows go by when they were made."""
    found = {}
    for path in store.glob(f"{REUSED}*"):
        with suppress(OSError, ValueError):
            found[path.name.removeprefix(REUSED)] = float(path.read_text())
    return found


def encode(table: pa.Table) -> bytes:
    buffer = pa.BufferOutputStream()
    pq.write_table(table, buffer, compression="zstd", write_page_checksum=True)
    return buffer.getvalue().to_pybytes()


def read_file(path: Path) -> pa.Table:
    """Raises `FileNotFoundError` if it has gone, and `DamagedError` for anything else."""
    try:
        source = pa.BufferReader(path.read_bytes())
        table = pq.ParquetFile(source, page_checksum_verification=True).read(use_threads=False)
    except FileNotFoundError:
        raise
    except (OSError, ValueError, pa.ArrowException) as error:
        cause = " ".join(str(getattr(error, "strerror", None) or error).split()).rstrip(".")
        raise DamagedError(f"{path} is damaged ({cause}).") from None
    versions = table["schema_version"].unique() if "schema_version" in table.schema.names else []
    if any(isinstance(v.as_py(), int) and v.as_py() > SCHEMA_VERSION for v in versions):
        raise DamagedError(f"{path} was written by a later ebitlab: upgrade to read it.")
    try:
        table = migrated(table)
        if sorted(table.schema.names) == sorted(SCHEMA.names):
            return table.select(SCHEMA.names).cast(SCHEMA)  # pandas may have saved it again
    except (ValueError, pa.ArrowException):
        pass
    raise DamagedError(f"{path} does not have the columns of a store.")


def read_files(paths: list[Path]) -> tuple[dict[Path, pa.Table], list[str]]:
    """The rows of each sound file, and a sentence about each other one."""
    tables, damage = {}, []
    for path in paths:
        try:
            tables[path] = read_file(path)
        except DamagedError as error:
            damage.append(str(error))
    return tables, damage


def combined(tables: list[pa.Table]) -> pa.Table:
    return without_duplicates(pa.concat_tables([SCHEMA.empty_table(), *tables]).combine_chunks())


def parquet_files(folder: Path, nested: bool) -> list[Path]:
    """Like pandas, this leaves out names that start with a dot or an underscore."""
    found = []
    for entry in sorted(os.scandir(folder), key=lambda entry: entry.name):
        if entry.name.startswith((".", "_")):
            continue
        if entry.is_dir():
            found += parquet_files(Path(entry.path), nested) if nested else []
        elif entry.name.endswith(".parquet"):
            found.append(Path(entry.path))
    return found


def read_store(store: Path) -> Contents:
    """Every row in a file, or in a folder and those below it. This needs no right to write."""
    if not store.exists():
        raise InputError(f"There is no store at {store}.")
    for attempt in range(_ATTEMPTS, 0, -1):
        try:
            # Listing twice finds a pack that appears just as the first listing passes its place.
            listings = (parquet_files(store, nested=True) for _ in range(2))
            paths = sorted(set().union(*listings)) if store.is_dir() else [store]
            tables, damage = read_files(paths)
            break
        except OSError as error:  # a file that has gone may just have been compacted
            if attempt == 1 or not isinstance(error, FileNotFoundError):
                raise InputError(f"Cannot read {error.filename}: {error.strerror}.") from None
    return Contents(combined(list(tables.values())), damage)


def read_whole(store: Path) -> pa.Table:
    """The same, for a use to which part of a store is no good."""
    rows, damage = read_store(store)
    if damage:
        raise DamagedError(f"{' '.join(damage)} Move what is damaged out of the store to go on.")
    return rows
