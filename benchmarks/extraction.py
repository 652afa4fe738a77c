"""Extraction, verification and start-up times: `python -m benchmarks.extraction`."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median

from benchmarks.report import Check, markdown, verdict
from ebitlab.circuits import qasmbench
from ebitlab.families import cp_fraction
from partitioner import partition

SIZES, QPUS, REPEATS = (128, 256, 512), 4, 5
EBITLAB = Path(sys.executable).with_name("ebitlab")


def seconds(action: Callable[[], object]) -> float:
    started = time.perf_counter()
    action()
    return time.perf_counter() - started


def command_seconds(*arguments: object) -> float:
    """The median time of the whole process, after one run that warms the caches."""
    run = partial(subprocess.run, [EBITLAB, *map(str, arguments)], check=True, capture_output=True)
    run()
    return median(seconds(run) for _ in range(REPEATS))


def main() -> int:
    rows = {}
    for qubits in SIZES:
        results = [
            partition(cp_fraction(qubits, 0.5, seed=s), QPUS, "mlfm_r", s) for s in range(REPEATS)
        ]
        total = median(seconds(result.verify) for result in results)
        instructions = len(results[0].to_circuit())
        rows[qubits] = (instructions, total, 1e6 * total / instructions)
    markdown(
        ("Qubits and depth", "Instructions", "Extract and verify (s)", "Per instruction (µs)"),
        [(qubits, f"{n:,}", f"{s:.2f}", f"{each:.0f}") for qubits, (n, s, each) in rows.items()],
    )
    with tempfile.TemporaryDirectory() as folder:
        adder, out = qasmbench.locate("adder_n28"), Path(folder, "out.qasm")
        whole = command_seconds("partition", adder, "--qpus", 4, "-o", out)
    growth = rows[SIZES[-1]][2] / rows[SIZES[0]][2]
    figures = (
        ("Extract and verify CP-fraction 256, seconds", rows[256][1], 10),
        ("Time per instruction, largest ÷ smallest", growth, 1.5),
        ("`ebitlab --help`, seconds", command_seconds("--help"), 0.5),
        ("Warm `ebitlab partition` of adder_n28, seconds", whole, 4),
    )
    return verdict([Check(what, f"{x:.2f}", f"< {limit}", x < limit) for what, x, limit in figures])


if __name__ == "__main__":
    sys.exit(main())
