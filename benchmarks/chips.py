"""Routing on linked chips: `python -m benchmarks.chips FOLDER`, or `--scale` for a large QFT.

The folder has TeleSABRE's `circuits/` and `devices/`, and `peers.csv` says which go together. Its
columns are `circuit`, `device`, `tool` and `ebits`, with a row of the tool `dsabre` for each.
"""

import argparse
import math
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

import pandas as pd
from qiskit import QuantumCircuit

from benchmarks.report import Check, at_most, markdown, peak_gigabytes, verdict
from partitioner import Network, Result, check, partition
from partitioner.distributed.counting import gates_between

FIGURES = {"ebits": "E-bits", "swaps": "SWAPs", "two_qubit_depth": "Depth", "gates": "Gates"}
TARGETS = {"ebits": 20.6, "swaps": 165, "two_qubit_depth": 228}


def figures(result: Result) -> dict[str, Any]:
    """`gates` has all those on two qubits but the pairs, with a SWAP as three."""
    weights = {"swap": 3, "epr": 0}
    gates = gates_between(result.distributed.circuit)
    assert result.routing_seconds is not None
    return {
        **{key: getattr(result, key) for key in TARGETS},
        "gates": sum(weights.get(name, 1) * count for (name, _, _), count in gates.items()),
        "placing": result.seconds - result.routing_seconds,
        "routing": result.routing_seconds,
    }


def cells(folder: Path, peers: pd.DataFrame, seed: int, repeats: int) -> Iterator[dict[str, Any]]:
    for name, device in peers[["circuit", "device"]].drop_duplicates().to_numpy():
        file = folder / "circuits" / f"{name}.qasm"
        network = Network.from_file(folder / "devices" / f"{device}.json")
        for method in ("resynth", "anneal"):
            results = [partition(file, network, method, seed) for _ in range(repeats)]
            own = results[0].verify().check
            yield {
                "circuit": name,
                "method": method,
                **figures(results[0]),
                "ratio": median(row["routing"] / row["placing"] for row in map(figures, results)),
                "verify": own and own.verdict,
                "check": check(file, results[0].to_qasm(), network).verdict,
            }


def mean(values: Any) -> float:
    """A 0 counts as 1, or it would make the mean 0."""
    return geometric_mean(max(value, 1) for value in values)


def shared_benchmark(folder: Path, seed: int, repeats: int) -> list[Check]:
    peers = pd.read_csv(folder / "peers.csv")
    rows = pd.DataFrame(cells(folder, peers, seed, repeats))
    markdown(list(rows), rows.round(2).to_numpy())
    by_method = dict(list(rows.groupby("method", sort=False)))
    means = [
        [name, *(f"{mean(own[key]):.1f}" for key in FIGURES)] for name, own in by_method.items()
    ]
    markdown(["Geometric mean", *FIGURES.values()], means)
    ours = by_method["resynth"].set_index("circuit")
    dsabre = peers[peers.tool == "dsabre"].set_index("circuit").ebits
    unproved = int((rows.verify != "proved").sum())
    return [
        *(at_most(FIGURES[key], mean(ours[key]), most, 1) for key, most in TARGETS.items()),
        at_most("E-bits ÷ dSABRE's published, the worst", (ours.ebits / dsabre).max(), 1),
        at_most("Routing ÷ placing, the worst", rows.ratio.max(), 1, 2),
        at_most("Circuits not proved", unproved, 0, 0),
    ]


def grid_of_grids(rows: int, columns: int, side: int) -> Network:
    """Neighbouring chips are linked by the middles of the sides that face each other."""
    middle, links = side // 2, list[dict[str, Any]]()
    for chip in range(rows * columns):
        if (chip + 1) % columns:
            ports = middle * side + side - 1, middle * side
            links.append({"between": (chip, chip + 1), "ports": ports})
        if chip + columns < rows * columns:
            links.append(
                {"between": (chip, chip + columns), "ports": (side * side - 1 - middle, middle)}
            )
    return Network.from_chips([f"grid {side}x{side}"] * (rows * columns), links)


def approximate_qft(qubits: int, smallest: int) -> QuantumCircuit:
    """Without the rotations below π / 2 ** `smallest`."""
    circuit = QuantumCircuit(qubits)
    for target in range(qubits):
        circuit.h(target)
        for apart in range(1, min(smallest + 1, qubits - target)):
            circuit.cp(math.pi / 2**apart, target + apart, target)
    return circuit


def scale(seed: int) -> list[Check]:
    network = grid_of_grids(4, 5, 5)
    partition(approximate_qft(40, 20), network, seed=seed).verify()  # compiles the kernels
    started = time.perf_counter()
    result = partition(approximate_qft(360, 20), network, seed=seed)
    found = result.verify().check
    seconds, row = time.perf_counter() - started, figures(result)
    markdown([*row, "verdict"], [[*(round(x, 1) for x in row.values()), found and found.verdict]])
    return [
        at_most("Seconds to place, route and verify", seconds, 300, 0),
        at_most("Gigabytes", peak_gigabytes(), 3, 2),
        at_most("Circuits not proved", not found or found.verdict != "proved", 0, 0),
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    which = parser.add_mutually_exclusive_group(required=True)
    which.add_argument("folder", nargs="?", type=Path)
    which.add_argument("--scale", action="store_true")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--repeats", type=int, default=3, help="runs of each, for the times")
    given = parser.parse_args()
    if given.scale:
        return verdict(scale(given.seed))
    return verdict(shared_benchmark(given.folder, given.seed, given.repeats))


if __name__ == "__main__":
    sys.exit(main())
