"""Wide gates against `anneal`: `python -m benchmarks.wide_gates [FOLDER]`.

FOLDER holds the set `toffoli`, as for `benchmarks.rewriting`.
"""

import sys
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

from qiskit import QuantumCircuit

from benchmarks.report import Check, at_most, markdown, verdict
from benchmarks.rewriting import SEEDS, both, circuits_in, shuffled
from ebitlab import families
from partitioner import lower

TOFFOLI_TARGET = 0.65
NETWORKS: dict[str, dict[str, Any]] = {
    "Ideal": {},
    "Line, 2 communication qubits": {"network": "line", "comm_qubits": 2},
}


def single_gates() -> list[Check]:
    checks, rows = [], []
    for qubits, qpus in ((8, 2), (20, 4), (40, 8)):
        mcx = QuantumCircuit(qubits)
        mcx.mcx(list(range(qubits - 1)), qubits - 1)
        for name, circuit, gates in (("mcx", mcx, 1), ("grover", families.grover(qubits), 2)):
            pairs = [both(lower(circuit), qpus, 0, **network) for network in NETWORKS.values()]
            rows.append((f"`{name}` {qubits}", qpus, *(f"{a.ebits} → {b.ebits}" for a, b in pairs)))
            most = max(new.ebits for _, new in pairs)
            checks.append(at_most(f"`{name}` {qubits}: e-bits", most, gates * (qpus - 1), 0))
    markdown(("`anneal` → `resynth`", "QPUs", *NETWORKS), rows)
    return checks


def toffoli_set(folder: Path) -> list[Check]:
    checks, rows = [], []
    cases = [(label, network, False) for label, network in NETWORKS.items()]
    for label, network, is_shuffled in (*cases, ("Ideal, qubits shuffled", {}, True)):
        for qpus in (2, 4):
            ratios = []
            for read in circuits_in(folder / "toffoli"):
                other = shuffled(read, 1) if is_shuffled else None
                plain, new = both(lower(read), qpus, 0, other, **network)
                gates = new.two_qubit_gates / plain.two_qubit_gates
                ratios.append((new.ebits / plain.ebits, gates, new.seconds / plain.seconds))
            ebits, shares, times = zip(*ratios, strict=True)
            figures = (f"{x:.2f}" for x in (max(shares), median(times), max(times)))
            rows.append((label, qpus, f"{geometric_mean(ebits):.3f}", *figures))
            if not network:
                checks.append(at_most(f"{label}, {qpus}", geometric_mean(ebits), TOFFOLI_TARGET))
    markdown(("`toffoli`", "QPUs", "E-bits", "Most gates", "Time", "Most time"), rows)
    return checks


def arithmetic() -> list[Check]:
    checks, rows = [], []
    for name in ("multiplier_n75", "square_root_n45"):
        pairs = [both(lower(families.qasmbench(name)), 4, seed) for seed in SEEDS]
        time = median(new.seconds / plain.seconds for plain, new in pairs)
        counts = (", ".join(f"{pair[i].ebits}" for pair in pairs) for i in (0, 1))
        rows.append((name, *counts, f"{time:.2f}"))
        worst = max(new.ebits / plain.ebits for plain, new in pairs)
        checks += [
            at_most(f"{name}: e-bits ÷ `anneal`'s", worst, 0.9),
            at_most("  time", time, 2, 2),
        ]
    markdown(("4 QPUs, three seeds", "`anneal`", "`resynth`", "Time"), rows)
    return checks


def main() -> int:
    folder = Path(sys.argv[1] if len(sys.argv) > 1 else "../shared/circuits")
    checks = [*single_gates(), *arithmetic()]
    if folder.is_dir():
        return verdict([*toffoli_set(folder), *checks])
    sys.stdout.write(f"The set `toffoli` was left out: there is no {folder}.\n\n")
    return verdict(checks)


if __name__ == "__main__":
    sys.exit(main())
