import errno
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest

from ebitlab.store import writing
from ebitlab.store.files import DamagedError, read_store, read_whole
from ebitlab.store.schema import SCHEMA, SCHEMA_VERSION, table_of
from ebitlab.store.writing import Store
from partitioner import InputError
from tests.rows import read_rows, row, store_of

ROOT = Path(__file__).parents[3]
PACKED = pytest.mark.parametrize("packed", [False, True])


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_rows_with_missing_values_read_back_together(tmp_path):
    store_of(tmp_path / "a" / "b", [row(0, status="failed", ebits=None, capacities=None), row(1)])
    rows = read_rows(tmp_path / "a" / "b")
    assert list(rows.status) == ["failed", "ok"]
    assert (rows.ebits[1], set(rows.schema_version)) == (100, {7})


@PACKED
def test_a_cell_keeps_one_row_and_a_failure_never_displaces_a_result(tmp_path, packed):
    store = store_of(tmp_path, [row(0, status="failed"), row(1, ebits=1), row(2, ebits=2)])
    if packed:
        store_of(tmp_path, []).compact()  # behind the back of the first, as another process would
    for new in (row(0, ebits=7), row(1, status="timeout"), row(2, ebits=9)):
        store.save(new)
    rows = read_rows(tmp_path).sort_values("seed")
    assert (list(rows.ebits), set(rows.status)) == ([7, 1, 9], {"ok"})
    store.discard(row(1)["cell_id"])
    assert [len(store.find(row(seed)["cell_id"])) for seed in range(3)] == [1, 0, 1]


@PACKED
@pytest.mark.parametrize("action", [lambda store: store.save(row(0, ebits=5)), Store.compact])
def test_a_full_disk_changes_nothing(tmp_path, monkeypatch, packed, action):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    store = store_of(tmp_path, map(row, range(3)))
    if packed:
        store.compact()
    before = contents(tmp_path)
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space left"):
        action(store)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("survived", range(11))
def test_a_compaction_that_dies_at_any_step_loses_nothing(tmp_path, monkeypatch, survived):
    class Killed(BaseException):
        pass

    def mortal(function):
        def step(path, *arguments, **options):
            if path.parent == tmp_path and next(steps, None) is None:
                raise Killed
            return function(path, *arguments, **options)

        return step

    store, steps = store_of(tmp_path, map(row, range(3))), iter(range(survived))
    before = read_whole(tmp_path)
    with monkeypatch.context() as patch, pytest.raises(Killed):
        patch.setattr(writing, "_CELLS_PER_PACK", 2)
        patch.setattr(Path, "replace", mortal(Path.replace))
        patch.setattr(Path, "unlink", mortal(Path.unlink))
        store.compact()
    assert read_whole(tmp_path) == before
    assert set(read_rows(tmp_path).seed) == {0, 1, 2}
    store_of(tmp_path, [row(3)])
    assert list(read_rows(tmp_path).seed) == [0, 1, 2, 3]


def test_writers_a_compactor_and_a_reader_can_work_at_once(tmp_path):
    def write(first):
        store = store_of(tmp_path, [])
        for seed in range(first, first + 30):
            store.save(row(seed))
            assert seed in read_whole(tmp_path)["seed"].to_pylist()
            if seed % 7 == 0:
                store.compact()

    with ThreadPoolExecutor(3) as pool:
        list(pool.map(write, (0, 10, 20)))
    assert sorted(read_rows(tmp_path).seed) == list(range(50))


def test_finding_and_saving_neither_list_the_folder_nor_read_other_cells(tmp_path, monkeypatch):
    store, read = store_of(tmp_path, map(row, range(20))), []
    original = writing.read_file
    monkeypatch.setattr(writing, "read_file", lambda path: read.append(path.stem) or original(path))
    monkeypatch.setattr(writing, "parquet_files", None)
    assert store.find(row(5)["cell_id"])[0]["seed"] == 5
    store.save(row(20))
    assert read == [row(5)["cell_id"], row(20)["cell_id"]]


def test_many_loose_files_are_packed_and_few_are_not(tmp_path, monkeypatch):
    monkeypatch.setattr(writing, "_MANY_LOOSE_FILES", 4)
    counts = []
    for seed in range(6):
        store_of(tmp_path, [row(seed)]).tidy()
        counts.append(len(list(tmp_path.glob("*.parquet"))))
    assert (counts, len(read_rows(tmp_path))) == ([1, 2, 3, 1, 2, 3], 6)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: data.replace(b"native", b"nativ3"),
    ],
)
def test_a_damaged_file_is_named_and_kept(tmp_path, spoil):
    store_of(tmp_path, map(row, range(2)))
    path, warnings = tmp_path / f"{row(0)['cell_id']}.parquet", []
    path.write_bytes(spoilt := spoil(path.read_bytes()))
    rows, damage = read_store(tmp_path)
    assert (len(rows), [str(path) in sentence for sentence in damage]) == (1, [True])
    with pytest.raises(DamagedError, match=path.name):
        read_whole(tmp_path)
    store = Store(tmp_path, warnings.append)
    assert store.compact() == 1
    assert store.find(row(0)["cell_id"]) == []
    assert [path.name in sentence for sentence in warnings] == [True, True]
    assert spoilt in contents(tmp_path).values()
    assert list(pd.read_parquet(tmp_path).seed) == [1]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda rows: rows.assign(schema_version=8, more=1), "a later ebitlab"),
        (lambda rows: rows.assign(my_note="x"), "columns of a store"),
        (lambda rows: rows[["ebits"]], "columns of a store"),
    ],
)
def test_a_file_with_other_columns_is_never_rewritten(tmp_path, change, cause):
    change(table_of([row()]).to_pandas()).to_parquet(tmp_path / "other.parquet")
    before, warnings = (tmp_path / "other.parquet").read_bytes(), []
    Store(tmp_path, warnings.append).compact()
    assert cause in warnings[0]
    assert (tmp_path / "other.parquet").read_bytes() == before


@pytest.mark.parametrize(
    ("version", "statuses"),
    [
        (1, ["failed", *["ok"] * 4, "skipped", "timeout"]),
        (2, [*["ok"] * 4, "skipped"]),
        (3, ["ok"] * 3),
        (4, [*["ok"] * 3, *["skipped"] * 2]),
        (5, ["ok"] * 3),
        (6, ["ok"] * 2),
    ],
)
def test_the_sample_of_each_version_opens_whole(version, statuses):
    sample = ROOT / "runs" / "samples" / f"v{version}"
    stored = [row for path in sample.glob("*.parquet") for row in pq.read_table(path).to_pylist()]
    opened = read_whole(sample).to_pylist()
    assert sorted(row["status"] for row in opened) == statuses
    for old, new in zip(sorted(stored, key=lambda row: row["created"]), opened, strict=True):
        assert old.pop("schema_version") == version
        assert old.items() <= new.items()


@pytest.mark.parametrize("version", range(1, SCHEMA_VERSION))
def test_earlier_rows_have_no_sizes_and_share_a_store_with_rows_that_do(tmp_path, version):
    shutil.copytree(ROOT / "runs" / "samples" / f"v{version}", store := tmp_path / "store")
    added = {"qpu_qubits": [7, 5], "gates_per_copy": 3, "channels": [2], "most_gates_per_copy": 2}
    before = read_whole(store).to_pylist()
    assert {old[key] for old in before for key in added} == {None}
    store_of(store, [row(**added)])
    *kept, new = read_whole(store).to_pylist()
    assert kept == before and added.items() <= new.items()
    rows = pd.read_parquet(store)
    assert (list(rows), rows.gates_per_copy.sum()) == (SCHEMA.names, 3)


@pytest.mark.parametrize("version", range(1, 6))
def test_earlier_rows_have_no_chips_and_share_a_store_with_rows_that_do(tmp_path, version):
    shutil.copytree(ROOT / "runs" / "samples" / f"v{version}", store := tmp_path / "store")
    before = read_whole(store).to_pylist()
    assert {old[key] for old in before for key in ("chips", "ports", "swaps")} == {None}
    store_of(store, [row(swaps=7, two_qubit_depth=9)])
    assert read_whole(store).to_pylist()[:-1] == before
    rows = pd.read_parquet(store)
    assert (list(rows), rows.swaps.sum(), rows.two_qubit_depth.sum()) == (SCHEMA.names, 7, 9)


@pytest.mark.parametrize("version", range(1, 5))
def test_earlier_rows_have_no_verdict_and_say_what_their_verification_trusted(tmp_path, version):
    shutil.copytree(ROOT / "runs" / "samples" / f"v{version}", store := tmp_path / "store")
    before = read_whole(store).to_pylist()
    assert any(old["verified"] for old in before)
    for old in before:
        assert (old["verdict"], old["qubits_used"], old["schema_version"]) == (None, None, 7)
        assert old["checked_by"] == ("replay" if old["verified"] else None)
        assert "on trust" in old["reason"] if old["verified"] else old["reason"] is None
    store_of(store, [row(verified=True, verdict="proved", checked_by="algebra")])
    assert read_whole(store).to_pylist()[:-1] == before
    rows = pd.read_parquet(store)
    assert (list(rows), list(rows.verdict.dropna())) == (SCHEMA.names, ["proved"])


@pytest.mark.parametrize("version", [1, 2, 3])
def test_earlier_rows_had_no_hardware_and_keep_the_computer_that_ran_them(tmp_path, version):
    shutil.copytree(ROOT / "runs" / "samples" / f"v{version}", store := tmp_path / "store")
    before = read_whole(store).to_pylist()
    added = ("minimise", "qpu_hardware", "duration_seconds", "fidelity")
    assert {tuple(r[name] for name in added) for r in before} == {("ebits", None, None, None)}
    assert all("cores" in r["hardware"] for r in before)
    store_of(store, [row(minimise="time", duration_seconds=2.5)])
    assert read_whole(store).to_pylist()[:-1] == before
    rows = pd.read_parquet(store)
    assert (list(rows), rows.duration_seconds.sum()) == (SCHEMA.names, 2.5)


def test_a_store_of_version_2_is_migrated_when_it_takes_a_row(tmp_path):
    shutil.copytree(ROOT / "runs" / "samples" / "v2", store := tmp_path / "store")
    before = read_whole(store).to_pylist()
    assert {(r["rewrite"], r["rewritten_two_qubit_gates"]) for r in before} == {(None, None)}
    store_of(store, [row(rewrite="proved", rewritten_two_qubit_gates=7)])
    assert read_whole(store).to_pylist()[:-1] == before
    rows = pd.read_parquet(store)
    assert (list(rows), rows.rewritten_two_qubit_gates.sum()) == (SCHEMA.names, 7)


def test_a_store_of_version_1_is_migrated_when_it_takes_a_row(tmp_path):
    shutil.copytree(ROOT / "runs" / "samples" / "v1", store := tmp_path / "store")
    before = read_whole(store).to_pylist()
    assert {(r["network"], r["links"], r["comm_qubits"], r["experiment"]) for r in before} == {
        ("all_to_all", None, None, None)
    }
    store_of(store, [row(experiment="qv")])
    assert read_whole(store).to_pylist()[:-1] == before
    rows = pd.read_parquet(store)
    assert (list(rows), len(rows), rows.experiment.count()) == (SCHEMA.names, len(before) + 1, 1)


def test_every_column_is_documented():
    page = (ROOT / "docs" / "results.md").read_text()
    assert [name for name in SCHEMA.names if f"`{name}`" not in page] == []
