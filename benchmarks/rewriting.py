"""`resynth` against `anneal`: `python -m benchmarks.rewriting [FOLDER]`.

FOLDER holds the sets `uccsd`, `hamlib` and `revlib`, each a folder of `.qasm` files. The default
is `../shared/circuits`. docs/benchmarks.md says where they come from.
"""

import sys
import warnings
from itertools import product
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

import numpy as np
from qiskit import QuantumCircuit

from benchmarks.report import Check, at_most, markdown, verdict
from benchmarks.spellings import algorithms, spellings
from ebitlab import families
from partitioner import InputWarning, LayeredCircuit, Result, lower, partition

TARGETS = {
    ("uccsd", None): (0.08, 0.33),
    ("hamlib", None): (0.33, 0.48),
    ("revlib", None): (0.50, 0.55),
    ("uccsd", 3): (0.15, 0.45),
}
SEEDS = range(3)


def circuits_in(folder: Path) -> list[QuantumCircuit]:
    return [families.file(str(path), "qiskit") for path in sorted(folder.glob("*.qasm"))]


def shuffled(circuit: QuantumCircuit, seed: int) -> LayeredCircuit:
    order = np.random.default_rng(seed).permutation(circuit.num_qubits).tolist()
    return lower(circuit.copy_empty_like().compose(circuit, order))


def both(
    circuit: LayeredCircuit,
    qpus: int,
    seed: int,
    for_resynth: LayeredCircuit | None = None,
    **network: Any,
) -> list[Result]:
    """`anneal` and `resynth` in turn. The latter's circuit is verified."""
    inputs = {"anneal": circuit, "resynth": circuit if for_resynth is None else for_resynth}
    results = [partition(given, qpus, name, seed, **network) for name, given in inputs.items()]
    results[1].verify()
    return results


def real_circuits(folder: Path) -> list[Check]:
    """`resynth` gets each file with its qubits shuffled, and `anneal` the file as it is."""
    checks, rows, slowest = [], [], 0.0
    for (name, comm), targets in TARGETS.items():
        found: dict[int, list[tuple[float, ...]]] = {2: [], 4: []}
        for read, qpus in product(circuits_in(folder / name), found):
            circuit = shuffled(read, 1)
            plain, new = both(lower(read), qpus, 0, circuit, comm_qubits=comm)
            gates = new.two_qubit_gates / len(circuit.gates)
            found[qpus].append((new.ebits / plain.ebits, gates, new.seconds / plain.seconds))
        label = f"`{name}`" + (f", {comm} communication qubits" if comm else "")
        for (qpus, ratios), target in zip(found.items(), targets, strict=True):
            ebits, shares, times = zip(*ratios, strict=True)
            figures = (geometric_mean(shares), max(shares), median(times), max(times))
            rows.append(
                (label, qpus, f"{geometric_mean(ebits):.3f}", *(f"{x:.2f}" for x in figures))
            )
            checks.append(at_most(f"{label}, {qpus} QPUs: e-bits", geometric_mean(ebits), target))
            checks.append(at_most("  gates", max(shares), 1.25 if name == "revlib" else 1, 2))
            slowest = max(slowest, *times)
    markdown(("Set", "QPUs", "E-bits", "Gates", "Most gates", "Time", "Most time"), rows)
    return [*checks, at_most("Time ÷ `anneal`'s, the worst of those", slowest, 3, 2)]


def transpiled() -> list[Check]:
    checks, rows, slowest = [], [], 0.0
    for name, circuit in algorithms().items():
        pairs = [both(lower(spelling), 4, 0) for spelling in (circuit, *spellings(circuit))]
        plain, new = ([pair[i].ebits for pair in pairs] for i in (0, 1))
        rows.append((name, f"{min(plain)} to {max(plain)}", f"{min(new)} to {max(new)}"))
        checks.append(at_most(f"{name}: worst ÷ best", max(new) / min(plain + new), 1.1, 2))
        slowest = max(slowest, *(ours.seconds / theirs.seconds for theirs, ours in pairs))
    markdown(("13 spellings, 4 QPUs", "`anneal`", "`resynth`"), rows)
    checks.append(at_most("`efficient_su2`: e-bits", max(new), 8, 0))
    return [*checks, at_most("Time ÷ `anneal`'s, the worst of those", slowest, 3, 2)]


def random_paulis() -> list[Check]:
    checks, rows = [], []
    for qubits in (24, 32, 40, 48):
        qpus = qubits // 8
        pairs = [both(lower(families.pauli(qubits, seed=s)), qpus, s, capacity=8) for s in SEEDS]
        plain, new = ([pair[i].ebits for pair in pairs] for i in (0, 1))
        rows.append((qubits, qpus, median(plain), median(new), qubits * (qpus - 1)))
        checks.append(at_most(f"`pauli` {qubits}: most e-bits", max(new), qubits * (qpus - 1), 0))
    markdown(("Qubits", "QPUs of 8", "`anneal`", "`resynth`", "n(k − 1)"), rows)
    return checks


def nothing_to_gain() -> list[Check]:
    checks = []
    for family in (families.cp_fraction, families.qv):
        for qubits in (16, 32, 64):
            pairs = [both(lower(family(qubits, seed=seed)), 4, seed) for seed in range(5)]
            ratio = median(new.seconds / plain.seconds for plain, new in pairs)
            checks.append(
                at_most(f"`{family.__name__}` {qubits}: time ÷ `anneal`'s", ratio, 1.25, 2)
            )
    return checks


def main() -> int:
    warnings.simplefilter("ignore", InputWarning)  # RevLib's files have idle qubits
    folder = Path(sys.argv[1] if len(sys.argv) > 1 else "../shared/circuits")
    checks = [*transpiled(), *random_paulis(), *nothing_to_gain()]
    if folder.is_dir():
        return verdict([*real_circuits(folder), *checks])
    sys.stdout.write(f"The real circuits were left out: there is no {folder}.\n\n")
    return verdict(checks)


if __name__ == "__main__":
    sys.exit(main())
