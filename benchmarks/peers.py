"""The peers' circuits, checked and counted: `python -m benchmarks.peers`.

A cell has the verdict and our count, with the peer's own count after it if that differs. A peer
that is not installed is skipped. The exit code is 1 if a peer failed or a circuit is undecided.
`--quantum-volume` runs DISQCO on the paper's smallest circuits of that family instead.
"""

import argparse
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import fmean

from qiskit import QuantumCircuit, qasm3

from baselines import Disqco, MemqDqc, PytketDqc
from baselines.peer.method import Peer
from baselines.peer.process import ChildError
from benchmarks.report import machine, markdown
from ebitlab import families
from partitioner import Network, SkipError, check, lower, partition, to_qiskit
from partitioner.networks.request import network_for

PEERS: dict[str, Peer] = {
    **{f"pytket_{name}": PytketDqc(workflow=name) for name in ("p", "pe", "esd")},
    "disqco": Disqco(),
    "disqco group_gates=false": Disqco(group_gates=False),
    "memq": MemqDqc(),
    "memq algo=hypergraph": MemqDqc(algo="hypergraph"),
}
MACHINES = ((6, 2, "all_to_all"), (8, 4, "line"), (12, 4, "all_to_all"), (16, 2, "all_to_all"))


def ghz(qubits: int) -> QuantumCircuit:
    circuit = QuantumCircuit(qubits)
    circuit.h(0)
    circuit.cx(range(qubits - 1), range(1, qubits))
    circuit.measure_all()
    return circuit


def problems(seed: int) -> Iterator[tuple[str, str, QuantumCircuit, Network]]:
    builders: dict[str, Callable[[int], QuantumCircuit]] = {
        "cp_fraction": partial(families.cp_fraction, seed=seed),
        "qft": families.qft,
        "qaoa": partial(families.qaoa, seed=seed),
        "qv": partial(families.qv, depth=3, seed=seed),  # pytket-dqc takes minutes on deeper ones
        "ghz": ghz,
    }
    for family, build in builders.items():
        for qubits, qpus, shape in MACHINES:
            yield family, shape, build(qubits), network_for(qubits, qpus, None, shape)


def judged(
    peer: Peer, circuit: QuantumCircuit, network: Network, seed: int, stem: Path | None
) -> tuple[str, str, str]:
    """The outcome, the counts, and the reason if it did not pass."""
    try:
        compiled = peer.compile(circuit, network, seed)
    except SkipError as reason:
        return "skipped", "", str(reason)
    except (ChildError, TimeoutError) as reason:
        return "failed", "", str(reason)
    found, own = check(circuit, compiled, network), compiled.details["own_ebits"]
    if stem and not found.passed:
        stem.parent.mkdir(parents=True, exist_ok=True)
        stem.with_suffix(".qasm").write_text(qasm3.dumps(circuit))
        stem.with_suffix(".distributed.qasm").write_text(compiled.to_qasm())
    counts = f"{found.ebits}" if own == found.ebits else f"{found.ebits} ({own})"
    return found.verdict, counts, "" if found.passed else found.reason


def quantum_volume() -> None:
    qubits, seeds = 16, range(5)
    rows, circuits = [], [lower(families.qv(qubits, seed=seed), "paper") for seed in seeds]
    for qpus in (2, 4):
        network = network_for(qubits, qpus)
        ours = [partition(circuits[seed], network, "mlfm_r", seed).ebits for seed in seeds]
        rows.append((qpus, "`mlfm_r`", f"{fmean(ours):.1f}", ""))
        for name in ("disqco", "disqco group_gates=false"):
            given = [to_qiskit(circuit) for circuit in circuits]
            found = [check(given[s], PEERS[name].compile(given[s], network, s)) for s in seeds]
            verdicts = _listed(Counter(each.verdict for each in found))
            rows.append((qpus, f"`{name}`", f"{fmean(x.ebits for x in found):.1f}", verdicts))
    markdown(("QPUs", "Method", "Mean e-bits", "Verdicts"), rows)
    machine()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peers", nargs="+", choices=PEERS, default=list(PEERS))
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--keep", type=Path, help="a folder for the circuits that do not pass")
    parser.add_argument("--quantum-volume", action="store_true")
    options = parser.parse_args()
    if options.quantum_volume:
        try:
            quantum_volume()
        except SkipError as skipped:
            sys.stdout.write(f"{skipped}\n")
        return 0
    rows, reasons = [], []
    outcomes = {name: Counter[str]() for name in options.peers}
    for family, shape, circuit, network in problems(options.seed):
        qpus = f"{network.qpus}" if network.all_to_all else f"{network.qpus}, {shape}"
        ours = partition(circuit, network, "mlfm_r", options.seed).ebits
        rows.append([f"`{family}`", circuit.num_qubits, qpus, ours])
        for name in options.peers:
            case = f"{name.replace(' ', '_')}-{family}{circuit.num_qubits}"
            stem = options.keep and options.keep / case
            outcome, counts, reason = judged(PEERS[name], circuit, network, options.seed, stem)
            sys.stderr.write(f"{case}: {outcome} {counts}\n")
            outcomes[name][outcome] += 1
            rows[-1].append(f"{outcome} {counts}".strip())
            reasons += [(name if outcome == "skipped" else case, reason)] if reason else []
    markdown(("Circuit", "Qubits", "QPUs", "`mlfm_r`", *(f"`{x}`" for x in options.peers)), rows)
    markdown(("Case", "Reason"), dict.fromkeys(reasons))
    totals = [(x, _listed(outcomes[x]), _listed(PEERS[x].versions())) for x in options.peers]
    markdown(("Peer", "Outcomes", "Versions"), totals)
    machine()
    return int(any(found["failed"] or found["undecided"] for found in outcomes.values()))


def _listed(values: dict) -> str:
    return ", ".join(f"{name} {value}" for name, value in values.items())


if __name__ == "__main__":
    sys.exit(main())
