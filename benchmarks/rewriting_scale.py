"""`resynth` on 100 qubits and up to 100,000 rotations: `python -m benchmarks.rewriting_scale`."""

import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import NamedTuple

from benchmarks.report import at_most, markdown, peak_gigabytes, verdict
from ebitlab import families
from partitioner import Resynth, lower, partition

QUBITS, QPUS, SIZES = 100, 4, (25_000, 100_000)
_IN_A_STEP = 490  # rotations of the Hubbard model on 50 sites


class Run(NamedTuple):
    as_written: int
    ebits: int
    seconds: float
    gigabytes: float
    seconds_verified: float
    gigabytes_verified: float


def run(family: str, rotations: int) -> Run:
    """From the lowered circuit to a proved rewrite and its count, and on to a verified circuit."""
    Resynth().warm_up()
    if family == "hubbard":
        circuit = lower(families.hubbard(QUBITS, steps=-(-rotations // _IN_A_STEP)))
    else:
        circuit = lower(families.pauli(QUBITS, rotations, weight=4))
    started = time.perf_counter()
    result = partition(circuit, QPUS, "resynth")
    placed = time.perf_counter() - started, peak_gigabytes()
    result.verify()
    as_written = result.placement.details["candidates"]["as_written"]
    return Run(as_written, result.ebits, *placed, time.perf_counter() - started, peak_gigabytes())


def main() -> int:
    rows, checks = [], []
    for family in ("hubbard", "pauli"):
        runs = []
        for rotations in SIZES:
            with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
                runs.append(new := fresh.submit(run, family, rotations).result())
            rows.append((family, f"{rotations:,}", *new[:2], *(f"{x:.1f}" for x in new[2:])))
        growth = runs[-1].seconds_verified / runs[0].seconds_verified * SIZES[0] / SIZES[-1]
        checks += [
            at_most(f"`{family}`: seconds, verified", new.seconds_verified, 300, 0),
            at_most(f"`{family}`: gigabytes, verified", new.gigabytes_verified, 3, 2),
            at_most(f"`{family}`: time per rotation, large ÷ small", growth, 1.25, 2),
        ]
    headings = ("Family", "Rotations", "`anneal`", "`resynth`", "Seconds", "GB")
    markdown((*headings, "Seconds, verified", "GB, verified"), rows)
    return verdict(checks)


if __name__ == "__main__":
    sys.exit(main())
