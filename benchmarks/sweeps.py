"""What the harness costs beside the methods: `python -m benchmarks.sweeps`."""

import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

import pandas as pd

from benchmarks.extraction import EBITLAB, command_seconds, seconds
from benchmarks.report import at_most, verdict
from ebitlab.provenance.identity import digest
from ebitlab.store.files import read_whole
from ebitlab.store.schema import table_of
from ebitlab.store.writing import Store

CELLS, LARGE, REPEATS = 500, 100_000, 3


def overhead(store: Path, first_seed: int) -> float:
    """The whole command's seconds per cell, less the methods' own."""
    last = first_seed + CELLS
    cells = f"-m circuit=cp_fraction circuit.qubits=8 method=mlfm_r seed=range({first_seed},{last})"
    command = [str(EBITLAB), "run", *cells.split(), f"store='{store}'"]
    total = seconds(lambda: subprocess.run(command, check=True, capture_output=True))
    own = pd.read_parquet(store).query("@first_seed <= seed < @last").seconds
    if len(own) != CELLS:
        raise RuntimeError(f"The store has {len(own)} of the {CELLS} rows.")
    return (total - own.sum()) / CELLS


def grow(store: Path, sample: Path) -> None:
    """Fill `store` with the sample's rows under other seeds."""
    rows = read_whole(sample).to_pylist()
    many = [
        rows[i % len(rows)] | {"seed": -1 - i, "cell_id": digest(i, length=32)}
        for i in range(LARGE)
    ]
    Store(store, sys.stderr.write).compact([table_of(many)])


def main() -> int:
    with tempfile.TemporaryDirectory() as name:
        folder, large = Path(name), Path(name, "large")
        subprocess.run(
            [EBITLAB, "run", "method=mlfm_r"], cwd=folder, check=True, capture_output=True
        )
        overhead(folder / "sample", 0)
        grow(large, folder / "sample")
        by_pandas = median(seconds(lambda: pd.read_parquet(large)) for _ in range(REPEATS))
        by_us = median(seconds(lambda: read_whole(large)) for _ in range(REPEATS))
        summary = command_seconds("results", large, "--summary")
        # In turns, since a machine's speed drifts.
        turns = [(overhead(folder / str(i), 0), overhead(large, i * CELLS)) for i in range(REPEATS)]
    empty, full = map(median, zip(*turns, strict=True))
    return verdict(
        [
            at_most(f"Seconds of overhead per cell, over {CELLS} cells", empty, 0.15),
            at_most(f"The same in a store of {LARGE:,} rows", full, 0.15),
            at_most("The second ÷ the first", full / empty, 1.15, digits=2),
            at_most(f"`pandas.read_parquet` of {LARGE:,} rows, seconds", by_pandas, 3, digits=2),
            at_most("The same with checksums and duplicates checked", by_us, 3, digits=2),
            at_most("`ebitlab results --summary` of them, seconds", summary, 8, digits=2),
        ]
    )


if __name__ == "__main__":
    sys.exit(main())
