"""Circuits of about 32 qubits that Qiskit's transpiler can spell in many ways."""

from collections.abc import Iterator

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import efficient_su2, zz_feature_map

from ebitlab.circuits.spelling import SPELLINGS, spelt
from ebitlab.families import qaoa, qft


def spellings(circuit: QuantumCircuit) -> Iterator[QuantumCircuit]:
    return (spelt(circuit, spelling) for spelling in SPELLINGS)


def bound(circuit: QuantumCircuit) -> QuantumCircuit:
    return circuit.assign_parameters(np.random.default_rng(0).uniform(0, 3, circuit.num_parameters))


def shuffled_qaoa(qubits: int) -> QuantumCircuit:
    ordered = qaoa(qubits)
    edges, circuit = ordered.data[qubits:-qubits], ordered.copy_empty_like()
    shuffled = [edges[i] for i in np.random.default_rng(0).permutation(len(edges))]
    for instruction in (*ordered.data[:qubits], *shuffled, *ordered.data[-qubits:]):
        circuit.append(instruction)
    return circuit


def heisenberg(rows: int, columns: int, steps: int = 3) -> QuantumCircuit:
    """Trotter steps on a grid, with the bonds in four layers."""
    site = np.arange(rows * columns).reshape(rows, columns)
    layers = [(grid[:-1][odd::2], grid[1:][odd::2]) for grid in (site.T, site) for odd in (0, 1)]
    circuit = QuantumCircuit(site.size)
    for first, second in layers * steps:
        for bond in zip(first.ravel().tolist(), second.ravel().tolist(), strict=True):
            for rotate in (circuit.rxx, circuit.ryy, circuit.rzz):
                rotate(0.2, *bond)
    return circuit


def algorithms(qubits: int = 32) -> dict[str, QuantumCircuit]:
    return {
        "QFT": qft(qubits),
        "QAOA, shuffled edges": shuffled_qaoa(qubits),
        "ZZ feature map": bound(zz_feature_map(qubits, reps=2)),
        "ZZ feature map, unbound": zz_feature_map(qubits, reps=2),
        "Heisenberg lattice": heisenberg(4, qubits // 4),
        "`efficient_su2`, full": bound(efficient_su2(qubits, reps=2, entanglement="full")),
    }
