"""`ebitlab size` on circuits of 32 qubits: `python -m benchmarks.sizing [FAMILY ...]`.

It times the default call, and then one with a target from the same store. For the machine with the
most e-bits and that with the fewest, it runs `partition` at the pair error and the rate named.
"""

import argparse
import math
import sys
import tempfile
import time
from typing import Any

import ebitlab
from benchmarks.report import Check, at_least, at_most, markdown, verdict

FAMILIES = ("qft", "qaoa", "qv", "hubbard")
MOST_SECONDS = 180


def meets(circuit: Any, machine: Any, fidelity: float, duration: float) -> bool:
    pairs = ebitlab.Hardware(
        {"pair": f"{machine.pair_rate:g} Hz"},
        {"pair": f"{machine.pair_error:g}"},
        base="trapped_ions",
    )
    result = ebitlab.partition(circuit, machine.qpus, qpu_qubits=machine.qpu_qubits, hardware=pairs)
    timing = result.timing()
    return timing.fidelity >= fidelity and timing.duration_seconds <= duration


def measured(family: str, qubits: int) -> tuple[list[object], list[Check]]:
    circuit = getattr(ebitlab.families, family)(qubits=qubits)
    with tempfile.TemporaryDirectory() as store:
        started = time.perf_counter()
        machines = ebitlab.size(circuit, store=store, progress=False).machines
        first = time.perf_counter() - started
        # The best machine only just meets this as it is, so the others need better pairs.
        fidelity, duration = math.exp(-machines.loss.min()), machines.duration_seconds.min()
        aimed = ebitlab.size(
            circuit, fidelity=fidelity, duration=duration, store=store, progress=False
        ).machines
        second = time.perf_counter() - started - first
    named = aimed[aimed.pair_error.notna()].sort_values("ebits")
    ends = [*named.head(1).itertuples(), *named[1:].tail(1).itertuples()]
    met = sum(meets(circuit, machine, fidelity, duration) for machine in ends)
    line = [family, len(machines), machines.unbeaten.sum(), f"{first:.0f}", f"{second:.1f}"]
    return line, [
        at_most(f"{family}: seconds", first, MOST_SECONDS, 0),
        at_least(f"{family}: share of runs that meet the target", met / max(len(ends), 1), 1),
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("families", nargs="*", default=FAMILIES)
    parser.add_argument("--qubits", type=int, default=32)
    arguments = parser.parse_args()
    found = [measured(family, arguments.qubits) for family in arguments.families]
    headings = ("Circuit", "Machines", "Unbeaten", "Seconds", "Seconds for a new target")
    markdown(headings, [line for line, _ in found])
    return verdict([check for _, checks in found for check in checks])


if __name__ == "__main__":
    sys.exit(main())
