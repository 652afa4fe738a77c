"""A second judge for the peers' wrong answers: `python -m benchmarks.challenge.confirm`.

The problems are too large to simulate with their communication qubits. So a few qubits are cut out
of each, with the gates among them, until the peer is wrong on that too. Qiskit Aer then runs its
circuit on a random product state, and the input's inverse after it, which should give all zeros.
Where a gate is not one that the machine has, Aer would run it, so it is looked up in the network.
"""

import argparse
import json
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from qiskit import ClassicalRegister, QuantumCircuit, transpile
from qiskit_aer import AerSimulator

from benchmarks.report import machine, markdown
from ebitlab import read_results
from ebitlab.analysis.challenge.answers import in_challenge
from ebitlab.cells.building import build_method
from ebitlab.challenge import posing
from ebitlab.challenge.problems import NETWORK, Problem, named
from ebitlab.configs import REFERENCE
from partitioner import DistributedCircuit, SkipError, check
from partitioner.networks.request import network_for

_SIZES = [(6, 60)] * 12 + [(9, 250)] * 12 + [(13, 600)] * 24  # qubits, and two-qubit gates
_MOST_SIMULATED = 26


def small_cases(circuit: QuantumCircuit) -> Iterator[QuantumCircuit]:
    """Each has the qubits of a random gate and those that they meet most, and the first gates."""
    rng = np.random.default_rng(0)
    steps = [(s.operation, [circuit.find_bit(q).index for q in s.qubits]) for s in circuit.data]
    wide = [on for _, on in steps if len(on) > 1]
    for most, gates in _SIZES:
        qubits = min(most, circuit.num_qubits)
        kept = wide[rng.integers(len(wide))][:qubits]
        while len(kept) < qubits:
            met = Counter(q for on in wide if {*on} & {*kept} for q in on if q not in kept)
            kept = [*kept, met.most_common(1)[0][0] if met else min({*range(99)} - {*kept})]
        case = QuantumCircuit(qubits)
        for operation, on in steps:
            if {*on} <= {*kept} and case.num_nonlocal_gates() < gates:
                case.append(operation, [kept.index(qubit) for qubit in on])
        yield case


def share_of_zeros(original: QuantumCircuit, distributed: DistributedCircuit) -> float:
    rng, start = np.random.default_rng(0), QuantumCircuit(original.num_qubits)
    for qubit in start.qubits:
        start.u(*rng.uniform(0.5, 2.5, 3), qubit)
    test, outcome = distributed.circuit.copy_empty_like(), ClassicalRegister(start.num_qubits, "o")
    test.compose(start, distributed.initial_layout, inplace=True)
    test.compose(distributed.circuit, inplace=True)
    test.compose(start.compose(original).inverse(), distributed.final_layout, inplace=True)
    test.add_register(outcome)
    test.measure(distributed.final_layout, outcome)
    aer = AerSimulator(seed_simulator=0)
    shots = 100 if test.num_qubits < 16 else 10  # each is simulated by itself
    counts = aer.run(transpile(test, aer, optimization_level=0), shots=shots).result().get_counts()
    return sum(n for bits, n in counts.items() if "1" not in bits.split()[0]) / shots


def by_aer(problem: Problem, peer: Any) -> str:
    for number, case in enumerate(small_cases(posing.circuit(problem.name))):
        network = network_for(case.num_qubits, 2 + number % 2)
        try:
            compiled = peer.compile(case, network, 0)
        except (SkipError, RuntimeError):
            continue
        is_small = compiled.circuit.num_qubits <= _MOST_SIMULATED
        if is_small and check(case, compiled, network).verdict == "wrong":
            share = share_of_zeros(case, compiled)
            return (
                f"{'confirmed' if share < 1 else 'NOT CONFIRMED'}: {share:.0%} of shots are right"
            )
    return "NOT CONFIRMED: no case that Aer can simulate is wrong"


def by_the_file(problem: Problem, peer: Any) -> str:
    described = yaml.safe_load(problem.files()[NETWORK])
    compiled = peer.compile(posing.circuit(problem.name), posing.network(problem), 0)
    for step in compiled.circuit.data:
        on = [compiled.circuit.find_bit(qubit).index for qubit in step.qubits]
        places = [(compiled.qpu_of[q], q - compiled.qpu_of.index(compiled.qpu_of[q])) for q in on]
        if len(on) == 2 and not _can_run(described, step.name, *sorted(places)):
            return f"confirmed: `{step.name}` cannot join {' and '.join(map(compiled.name_of, on))}"
    return "NOT CONFIRMED"


def _can_run(network: Any, gate: str, a: tuple[int, int], b: tuple[int, int]) -> bool:
    """Each place is a QPU and its qubit."""
    if a[0] != b[0]:
        return gate == "epr"
    couplers = network["qpus"][a[0]].get("coupling")
    return couplers is None or [a[1], b[1]] in couplers


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("store", nargs="?", type=Path, default=REFERENCE)
    rows, lines = read_results(parser.parse_args().store), []
    for row in rows[in_challenge(rows) & (rows.status == "wrong")].itertuples():
        problem, peer = named(row.circuit), build_method(json.loads(row.method_params))
        judge = by_the_file if row.checked_by == "rules" else by_aer
        lines.append((row.method, problem.name, judge(problem, peer)))
        sys.stderr.write(f"{lines[-1]}\n")
    markdown(("Peer", "Problem", "Second judge"), lines)
    machine()
    return int(any("NOT" in line[2] for line in lines))


if __name__ == "__main__":
    sys.exit(main())
