"""Time and memory on large and on deep circuits: `python -m benchmarks.scale`."""

import multiprocessing
import os
import sys
import time
from functools import partial
from statistics import median
from typing import NamedTuple

from benchmarks.report import Check, at_most, markdown, peak_gigabytes, verdict
from ebitlab.circuits import qasmbench
from ebitlab.families import cp_fraction
from partitioner import lower, partition

LARGE = (1000, 1000)
TENTHS = {
    "√10 times the qubits and the layers": (316, 316),
    "10 times the layers": (1000, 100),
    "10 times the qubits": (100, 1000),
}
DEEP = ("multiplier_n75", "square_root_n45")
SEEDS = {"mlfm_r": range(5), "anneal": range(3)}


class Run(NamedTuple):
    ebits: float
    place_seconds: float
    total_seconds: float  # generating, lowering and counting too
    gigabytes: float


def run(method: str, circuit: tuple[int, int] | str, qpus: int, seed: int) -> Run:
    partition(cp_fraction(8, 0.5), 2, method)
    started = time.perf_counter()
    source = (
        qasmbench.load(circuit)
        if isinstance(circuit, str)
        else cp_fraction(circuit[0], 0.5, circuit[1], seed)
    )
    result = partition(lower(source, "paper"), qpus, method, seed)
    total = time.perf_counter() - started
    return Run(result.ebits, result.seconds, total, peak_gigabytes())


def measure(method: str, circuit: tuple[int, int] | str, qpus: int) -> Run:
    """Medians over the seeds. Each run has a process of its own, so its peak memory is its own."""
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        runs = pool.map(partial(run, method, circuit, qpus), SEEDS[method], chunksize=1)
    return Run(*map(median, zip(*runs, strict=True)))


def main() -> int:
    deep = DEEP if os.environ.get("QASMBENCH_DIR") else ()
    cells: list[tuple[str, tuple[int, int] | str, int]] = [
        *(("mlfm_r", shape, 8) for shape in (*TENTHS.values(), LARGE)),
        ("anneal", LARGE, 8),
        *((method, name, 4) for name in deep for method in SEEDS),
    ]
    runs = {cell: measure(*cell) for cell in cells}
    headings = ("E-bits", "Placing (s)", "Generating to counting (s)", "Peak memory (GB)")
    rows = []
    for (method, circuit, qpus), (ebits, *figures) in runs.items():
        name = circuit if isinstance(circuit, str) else "CP-fraction {} × {}".format(*circuit)
        rows.append((f"`{method}`", name, qpus, f"{ebits:,}", *(f"{x:.2f}" for x in figures)))
    markdown(("Method", "Circuit", "QPUs", *headings), rows)
    checks: list[Check] = []
    for method, seconds, gigabytes in (("mlfm_r", 30, 2), ("anneal", 180, 3)):
        large, what = runs[method, LARGE, 8], f"`{method}`, 1000 × 1000"
        checks.append(at_most(f"{what}, seconds in all", large.total_seconds, seconds, digits=1))
        checks.append(at_most(f"{what}, GB", large.gigabytes, gigabytes, digits=2))
    for grown, shape in TENTHS.items():
        ratio = runs["mlfm_r", LARGE, 8].place_seconds / runs["mlfm_r", shape, 8].place_seconds
        checks.append(at_most(f"`mlfm_r`, growth in time for {grown}", ratio, 15, digits=1))
    for name in deep:
        total = runs["anneal", name, 4].total_seconds
        checks.append(at_most(f"`anneal`, {name}, seconds in all", total, 60, digits=1))
    return verdict(checks)


if __name__ == "__main__":
    sys.exit(main())
