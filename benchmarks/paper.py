"""Our FM methods against the paper's figures, on its grids: `python -m benchmarks.paper`."""

import argparse
import os
import sys
from functools import lru_cache
from pathlib import Path
from statistics import fmean, geometric_mean, median

import pandas as pd
from rich.console import Console
from rich.progress import track

from benchmarks.report import Check, at_most, markdown, verdict
from ebitlab import families
from ebitlab.cells.building import method_named
from ebitlab.circuits import qasmbench
from partitioner import LayeredCircuit, lower, partition
from partitioner.api import resolve_method

PUBLISHED = Path(__file__).parents[1] / "ebitlab" / "analysis"
METHODS = ["fm", "mlfm_w", "mlfm_b", "mlfm_r"]
SLOW_SECONDS = 5


def reference_cells(methods: list[str]) -> pd.DataFrame:
    """The published cells of these methods. `reference` is the count that we compare with."""
    cells = pd.read_csv(PUBLISHED / "published.csv").query("method in @methods")
    june = pd.read_csv(PUBLISHED / "published_qv_june_2025.csv")
    cells = cells.merge(june.rename(columns={"ebits_mean": "reference"}), how="left")
    cells = cells.fillna({"reference": cells.ebits_mean, "fraction": 0.0})
    cells = cells.rename(columns={"ebits_mean": "published", "seconds_mean": "published_seconds"})
    order = ["experiment", "circuit", "fraction", "qubits", "qpus"]
    return cells.drop(columns=["ebits_min", "ebits_max"]).sort_values(order, ignore_index=True)


@lru_cache(maxsize=16)
def instance(
    circuit: str, qubits: int, fraction: float, seed: int, lowering: str = "paper"
) -> LayeredCircuit:
    builders = {
        "cp_fraction": lambda: families.cp_fraction(qubits, fraction, seed=seed),
        "qft": lambda: families.qft(qubits),
        "qaoa": lambda: families.qaoa(qubits, seed=seed),
        "qv": lambda: families.qv(qubits, seed=seed),
    }
    return lower(builders[circuit]() if circuit in builders else qasmbench.load(circuit), lowering)


def measure(cells: pd.DataFrame, seeds: range) -> pd.DataFrame:
    figures = []
    for cell in track(list(cells.itertuples()), "Measuring", console=Console(stderr=True)):
        circuits = [instance(cell.circuit, cell.qubits, cell.fraction, seed) for seed in seeds]
        method = resolve_method(method_named(cell.method))
        runs = [partition(c, cell.qpus, method, s) for c, s in zip(circuits, seeds, strict=True)]
        figures.append(
            {
                "ours": fmean(run.ebits for run in runs),
                "our_objective": fmean(run.placement.objective or 0 for run in runs),
                "our_seconds": median(run.seconds for run in runs),
            }
        )
    return cells.join(pd.DataFrame(figures, index=cells.index))


def checks(cells: pd.DataFrame) -> list[Check]:
    cells = cells.assign(ratio=cells.ours / cells.reference)
    found = []
    for what, query, limit in (
        ("`cp_scaling`, 32 qubits and up", "experiment == 'cp_scaling' and qubits >= 32", 1.03),
        ("`cp_large`", "experiment == 'cp_large'", 1.03),
        ("`qaoa`", "experiment == 'qaoa'", 1.05),
        ("`qv`, against June 2025", "experiment == 'qv'", 1.05),
    ):
        ratio = geometric_mean(cells.query(query).ratio)
        found.append(at_most(f"E-bits ÷ published, {what}", ratio, limit))
    worst = cells.query("experiment == 'qft'").ratio.max()
    found.append(at_most("E-bits ÷ published, worst `qft` cell", worst, 1))

    ours = cells.query("experiment == 'coarseners' and qubits >= 24")
    ours = ours.pivot(index="qubits", columns="method", values="ours")
    worst = (ours.mlfm_r / ours.fm).max()
    found.append(
        Check("`mlfm_r` ÷ `fm`, worst size from 24 qubits", f"{worst:.3f}", "< 1", worst < 1)
    )

    slow = _slow(cells)
    speed_up = geometric_mean(slow.published_seconds / slow.our_seconds)
    what = f"Published seconds ÷ ours, {len(slow)} cells of {SLOW_SECONDS} s or more"
    return [*found, Check(what, f"{speed_up:.0f}", "≥ 100", speed_up >= 100)]


def by_experiment(cells: pd.DataFrame) -> None:
    rows = []
    for (experiment, method), group in cells.groupby(["experiment", "method"]):
        slow = _slow(group)
        speed_ups = slow.published_seconds / slow.our_seconds
        rows.append(
            (
                f"`{experiment}`",
                f"`{method}`",
                len(group),
                f"{geometric_mean(group.ours / group.published):.3f}",
                f"{geometric_mean(group.our_objective / group.published):.3f}",
                f"{geometric_mean(speed_ups):.0f} (least {speed_ups.min():.0f})"
                if len(slow)
                else "",
            )
        )
    ratios = ("Our e-bits ÷ published", "Our objective ÷ published", "Speed-up")
    markdown(("Experiment", "Method", "Cells", *ratios), rows)


def _slow(cells: pd.DataFrame) -> pd.DataFrame:
    return cells[cells.published_seconds >= SLOW_SECONDS]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-seed", type=int, default=0, help="the first of the five seeds")
    parser.add_argument("--csv", type=Path, help="write every cell to this file")
    options = parser.parse_args()
    cells = reference_cells(METHODS)
    if not os.environ.get("QASMBENCH_DIR"):
        sys.stdout.write("QASMBench is left out, as QASMBENCH_DIR is not set.\n\n")
        cells = cells.query("experiment != 'qasmbench'")
    cells = measure(cells, range(options.first_seed, options.first_seed + 5))
    if options.csv:
        cells.to_csv(options.csv, index=False)
    by_experiment(cells)
    return verdict(checks(cells))


if __name__ == "__main__":
    sys.exit(main())
