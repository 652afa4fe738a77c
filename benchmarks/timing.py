"""Scheduling for time and for error: `python -m benchmarks.timing`."""

import argparse
import sys
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise, product
from statistics import geometric_mean, median
from typing import Any

import pandas as pd
from qiskit import QuantumCircuit

from baselines import Naive
from benchmarks.extraction import seconds
from benchmarks.report import Check, at_most, markdown, verdict
from ebitlab import families
from partitioner import Hardware, Network, Result, lower, partition
from partitioner.networks.request import default_capacity

QPUS, METHODS = 4, ("anneal", "resynth")
TIMES = {"pair": 100, "two_qubit": 1, "one_qubit": 0.1, "measure": 5}
ERRORS = {"pair": 0.01, "two_qubit": 1e-3, "one_qubit": 1e-4, "measure": 1e-3}
HARDWARE = Hardware(TIMES | {"coherence": 1e6}, ERRORS)
LIMITS = (2, 3, 4, 6, 8, 12, 16, 24, None)


def circuits(seed: int) -> dict[str, QuantumCircuit]:
    return {
        "CP-fraction 48": families.cp_fraction(48, seed=seed),
        "QFT 48": families.qft(48),
        "QAOA 48": families.qaoa(48, seed=seed),
        "QV 32": families.qv(32, seed=seed),
        "UCCSD 12": families.uccsd(12, seed=seed),
    }


def verified(*problem: Any, **settings: Any) -> Result:
    result = partition(*problem, hardware=HARDWARE, **settings)
    result.verify()
    return result


def for_time(seeds: range) -> Iterator[dict[str, Any]]:
    for seed, limit in product(seeds, (2, 4, None)):
        for name, circuit in circuits(seed).items():
            lowered = lower(circuit)
            plain = partition(lowered, QPUS, "anneal", seed, comm_qubits=limit)
            for method in METHODS:
                quick = verified(lowered, QPUS, method, seed, comm_qubits=limit, minimise="time")
                timing = quick.timing()
                yield {
                    **{"method": method, "limit": limit or 0, "circuit": name},
                    "duration": timing.duration_seconds,
                    "above": timing.duration_seconds / timing.lower_bound_seconds,
                    "ebits": quick.ebits / plain.ebits,
                    "comm": quick.peak_comm_qubits,
                    "slower": quick.seconds / plain.seconds,
                }


def for_error(seeds: range) -> Iterator[dict[str, Any]]:
    """Each seed has another link as the poor one."""
    for seed in seeds:
        links: list[Any] = [(qpu, (qpu + 1) % QPUS) for qpu in range(QPUS)]
        links[seed % QPUS] = {"between": links[seed % QPUS], "error": 10 * ERRORS["pair"]}
        for name, circuit in circuits(seed).items():
            lowered = lower(circuit)
            ring = Network([default_capacity(lowered.qubits, QPUS)] * QPUS, links)
            plain = {method: verified(lowered, ring, method, seed) for method in METHODS}
            for method in METHODS:
                good = verified(lowered, ring, method, seed, minimise="error")
                before, after = (sum(x.timing().loss.values()) for x in (plain[method], good))
                yield {
                    **{"method": method, "circuit": name, "before": before, "after": after},
                    "ratio": after / before,
                    "slower": good.seconds / plain["anneal"].seconds,
                }


def shown(rows: Iterator[dict[str, Any]], keys: list[str]) -> pd.DataFrame:
    """Geometric means over the seeds, but median times."""
    groups = pd.DataFrame(rows).groupby(keys)
    means = groups.agg(geometric_mean).assign(slower=groups.slower.median()).reset_index()
    lines = ((x if isinstance(x, str) else f"{x:.5g}" for x in row) for row in means.values)
    markdown(list(means), lines)
    return means


def slower(what: str, runs: pd.DataFrame) -> Check:
    what = f"{what}: time ÷ `anneal`'s (worst {runs.slower.max():.1f})"
    return at_most(what, geometric_mean(runs.slower), 3, digits=1)


def checks(method: str, times: pd.DataFrame, errors: pd.DataFrame) -> Iterator[Check]:
    times, errors = times[times.method == method], errors[errors.method == method]
    above = geometric_mean(times[times.limit == 0].above)
    yield at_most(f"`{method}`, no limit: duration ÷ its bound", above, 1.25)
    yield at_most(f"`{method}`, ring: −ln fidelity ÷ `ebits`", geometric_mean(errors.ratio), 0.75)
    yield slower(f"`{method}`, for time", times)
    yield slower(f"`{method}`, for error", errors)


def by_limit(seeds: range) -> Check:
    found = {}
    for seed in seeds:
        for name, circuit in list(circuits(seed).items())[:3]:
            lowered = lower(circuit)
            counts = [partition(lowered, QPUS, seed=seed, comm_qubits=n).ebits for n in LIMITS]
            found[f"{name}, seed {seed}"] = counts
    markdown(("E-bits by limit", *map(str, LIMITS)), ((k, *v) for k, v in found.items()))
    steps = [b - a for counts in found.values() for a, b in pairwise(counts)]
    what = f"Larger limits that cost e-bits, of {len(steps)} (at worst {max(0, *steps)})"
    return at_most(what, sum(step > 0 for step in steps), 0, digits=0)


def millions() -> Iterator[Check]:
    """`Result.timing` from nothing, the undistributed circuit's figures included."""
    for what, depth, qpus in (("links", 3600, QPUS), ("the input's gates", 16000, 1)):
        result = partition(families.cp_fraction(128, depth=depth), qpus, Naive(), hardware=HARDWARE)
        count = len(result.to_circuit().data) / 1e6
        taken = median(seconds(replace(result).timing) for _ in range(3)) / count
        yield at_most(
            f"Seconds to time a million instructions, of {count:.1f} from {what}", taken, 10, 1
        )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-seed", type=int, default=10)
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    seeds = range(options.first_seed, options.first_seed + options.seeds)
    times = shown(for_time(seeds), ["method", "limit", "circuit"])
    errors = shown(for_error(seeds), ["method", "circuit"])
    found = [check for method in METHODS for check in checks(method, times, errors)]
    return verdict([*found, by_limit(seeds), *millions()])


if __name__ == "__main__":
    sys.exit(main())
