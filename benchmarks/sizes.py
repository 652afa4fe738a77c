"""QPUs of a fixed size, and copies that serve few gates: `python -m benchmarks.sizes PART`.

`splits` sets `qpu_qubits` against every fixed split of the same size, `adder` measures a tight
limit on communication qubits, `copies` gives the counts under `gates_per_copy`, and `chips FOLDER`
does that on the circuits of `benchmarks.chips`.
"""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean, mean
from typing import Any

import pandas as pd
from qiskit import QuantumCircuit
from qiskit.circuit.library import DraperQFTAdder

from benchmarks.report import Check, at_most, markdown, verdict
from ebitlab import families
from partitioner import Network, Result, partition

QPUS, SPARES, LIMITS = 4, (3, 5), (1, 3, 10, None)


def circuits(seed: int) -> Iterator[tuple[str, QuantumCircuit]]:
    """The families of the experiment `algorithms` and of the paper, at `size=medium`."""
    yield "uccsd", families.uccsd(12, seed=seed)
    yield "hubbard", families.hubbard(32)
    yield "pauli", families.pauli(24, seed=seed)
    yield "grover", families.grover(20, seed=seed)
    yield "multiplier", families.multiplier(28)
    yield "qft", families.qft(32)
    yield "qaoa", families.qaoa(32, seed=seed)
    yield "qv", families.qv(32, seed=seed)
    yield "cp_fraction", families.cp_fraction(32, seed=seed)


def unproved(results: list[Result]) -> Check:
    checks = [result.verify().check for result in results]
    return at_most("Not proved", sum(not c or c.verdict != "proved" for c in checks), 0, 0)


def splits(seed: int) -> list[Check]:
    rows, results = list[dict[str, Any]](), []
    for name, circuit in circuits(seed):
        for spare in SPARES:
            size = -(-circuit.num_qubits // QPUS) + spare
            fixed = [
                partition(circuit, QPUS, seed=seed, capacity=size - comm, comm_qubits=comm)
                for comm in range(2, spare + 1)
            ]
            results.append(own := partition(circuit, QPUS, seed=seed, qpu_qubits=size))
            counts = [result.ebits for result in fixed]
            rows.append(
                {
                    "circuit": name,
                    "size": size,
                    "splits": counts,
                    "e-bits": own.ebits,
                    "ratio": own.ebits / min(counts),
                    "seconds": own.seconds,
                    "time": own.seconds / mean(result.seconds for result in fixed),
                }
            )
    table = pd.DataFrame(rows)
    markdown(list(table), table.round(2).to_numpy())
    return [
        at_most("E-bits ÷ the best split's, geometric mean", geometric_mean(table.ratio), 0.95),
        at_most("Cells above the best split", (table.ratio > 1).sum(), 0, 0),
        at_most("Time ÷ a split's mean, geometric mean", geometric_mean(table.time), 2, 2),
        at_most("The same, the worst", table.time.max(), 2, 2),
        unproved(results),
    ]


def adder(seed: int) -> list[Check]:
    limits = (2, 4, 8, None)
    found = [
        partition(DraperQFTAdder(50), 5, seed=seed, capacity=22, comm_qubits=n) for n in limits
    ]
    rows = [(n, one.ebits, round(one.seconds, 1)) for n, one in zip(limits, found, strict=True)]
    markdown(["Communication qubits", "E-bits", "Seconds"], rows)
    return [at_most("E-bits with 2", found[0].ebits, 100, 0), unproved(found)]


def copies(seed: int) -> list[Check]:
    found = {
        name: [partition(circuit, QPUS, seed=seed, gates_per_copy=most) for most in LIMITS]
        for name, circuit in circuits(seed)
    }
    return _counts(found, LIMITS)[1]


def chips(seed: int, folder: Path, limits: list[int | None]) -> list[Check]:
    peers, found = pd.read_csv(folder / "peers.csv"), {}
    for name, device in peers[["circuit", "device"]].drop_duplicates().to_numpy():
        file = folder / "circuits" / f"{name}.qasm"
        network = Network.from_file(folder / "devices" / f"{device}.json")
        found[name] = [partition(file, network, seed=seed, gates_per_copy=n) for n in limits]
    means, checks = _counts(found, limits)
    published = round(geometric_mean(peers[peers.tool == "dsabre"].ebits), 1)
    return [at_most(f"E-bits at {limits[0]}, against dSABRE's", means[0], published, 1), *checks]


def _counts(found: dict[str, list[Result]], limits: Any) -> tuple[list[float], list[Check]]:
    """`verify` holds each circuit to its limit."""
    rows = [[name, *(result.ebits for result in own)] for name, own in found.items()]
    means = [geometric_mean(column) for column in list(zip(*rows, strict=True))[1:]]
    last = ["Geometric mean", *(f"{one:.1f}" for one in means)]
    markdown(["Circuit", *(str(most or "No limit") for most in limits)], [*rows, last])
    return means, [unproved([result for own in found.values() for result in own])]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["splits", "adder", "copies", "chips"])
    parser.add_argument("folder", nargs="?", type=Path)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--limits", type=int, nargs="+", default=[1, 3, 10], help="for `chips`")
    given = parser.parse_args()
    if given.part != "chips":
        return verdict({"splits": splits, "adder": adder, "copies": copies}[given.part](given.seed))
    if given.folder is None:
        parser.error("`chips` needs the folder")
    return verdict(chips(given.seed, given.folder, given.limits))


if __name__ == "__main__":
    sys.exit(main())
