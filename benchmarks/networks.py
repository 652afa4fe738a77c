"""`anneal` on networks with limits, against fitting afterwards: `python -m benchmarks.networks`."""

import argparse
import sys
from collections.abc import Iterator
from contextlib import suppress
from itertools import product
from statistics import geometric_mean
from typing import Any

import pandas as pd

from baselines import FgpRoee, PytketDqc
from benchmarks.paper import instance
from benchmarks.report import Check, at_most, markdown, verdict
from partitioner import SkipError, partition
from partitioner.communication.insertion import schedule_of
from partitioner.networks.request import network_for

# From QASMBench, the largest that the paper has of five families.
CIRCUITS = {
    "cp_fraction 0.5": ("cp_fraction", 0.5),
    "cp_fraction 0.9": ("cp_fraction", 0.9),
    **{name: (name, 0.0) for name in ("qft", "qaoa", "qv")},
    **{name: (name, 0.0) for name in ("adder_n64", "dnn_n51", "knn_n67", "qugan_n71", "ising_n98")},
}
NETWORKS: dict[int, dict[str, tuple[str | None, int | None]]] = {
    6: {"line of 6": ("line", None), "2×3 grid": ("grid", None)},
    4: {"2 communication qubits": (None, 2), "4 communication qubits": (None, 4)},
}


def cells(seeds: range, pytket_seeds: int) -> Iterator[dict[str, Any]]:
    for (label, (name, fraction)), seed, qpus in product(CIRCUITS.items(), seeds, NETWORKS):
        circuit = instance(name, 48, fraction, seed)
        ideal = partition(circuit, qpus, "anneal", seed)
        for title, (shape, limit) in NETWORKS[qpus].items():
            network = network_for(circuit.qubits, qpus, None, shape, limit)
            result = partition(circuit, network, "anneal", seed)
            result.verify()
            cell = {
                "ideal": ideal.ebits,
                "anneal": result.ebits,
                "afterwards": schedule_of(circuit, network, ideal.placement).ebits,
                "mlfm_r": partition(circuit, network, "mlfm_r", seed).ebits,
                "fgp_roee": partition(circuit, network, FgpRoee(), seed).ebits,
                "slower": result.seconds / ideal.seconds,
            }
            if seed - seeds[0] < pytket_seeds:
                with suppress(SkipError):
                    cell["pytket_p"] = PytketDqc(workflow="p").report(circuit, network, seed).ebits
            yield {"network": title, "circuit": label, **cell}


def checks(title: str, runs: pd.DataFrame) -> list[Check]:
    ratio, is_limit = geometric_mean(runs.anneal / runs.afterwards), "communication" in title
    found = [at_most(f"{title}: ÷ fitted afterwards", ratio, 0.9 if is_limit else 0.85)]
    if is_limit:
        worst = (runs.anneal / runs[["mlfm_r", "fgp_roee"]].min(axis=1)).max()
        found.append(at_most(f"{title}: ÷ `mlfm_r` or `fgp_roee`, worst cell", worst, 1))
    elif "pytket_p" in runs:
        ratios = (runs.anneal / runs.pytket_p).dropna()
        what = f"{title}: ÷ `pytket_p` (worst cell {ratios.max():.2f})"
        found.append(at_most(what, geometric_mean(ratios), 1))
    else:
        sys.stdout.write(f"{title}: pytket-dqc is not installed, so it is left out.\n\n")
    slowest = runs.groupby("circuit").slower.median().max()
    what = f"{title}: time ÷ unconstrained (worst circuit {slowest:.1f})"
    return [*found, at_most(what, geometric_mean(runs.slower), 5, digits=1)]


def large() -> Check:
    circuit = instance("cp_fraction", 256, 0.5, 0)
    result = partition(circuit, 16, network="grid")
    result.verify()
    afterwards = schedule_of(circuit, result.network, partition(circuit, 16).placement).ebits
    counts = f"{result.ebits:,} e-bits; {afterwards:,} if fitted afterwards"
    return at_most(f"CP-fraction 256 on a 4×4 grid, seconds ({counts})", result.seconds, 120, 1)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-seed", type=int, default=10)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--pytket-seeds", type=int, default=1, help="it takes far longer")
    options = parser.parse_args()
    seeds = range(options.first_seed, options.first_seed + options.seeds)
    everything, found = pd.DataFrame(cells(seeds, options.pytket_seeds)), []
    for title, runs in everything.groupby("network", sort=False):
        ebits = runs.drop(columns=["network", "slower"]).dropna(axis=1, how="all")
        means = ebits.groupby("circuit", sort=False).mean().round(1)
        markdown(
            (title, *means), ((name, *(f"{x:g}" for x in xs)) for name, *xs in means.itertuples())
        )
        found += checks(title, runs)
    return verdict([*found, large()])


if __name__ == "__main__":
    sys.exit(main())
