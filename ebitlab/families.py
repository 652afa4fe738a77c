"""The circuit families. A generated circuit is a function of its arguments alone."""

import math
import os
from pathlib import Path

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import quantum_volume

from ebitlab.circuits.qasmbench import load
from partitioner.api import checked_seed
from partitioner.errors import real_number, whole_number
from partitioner.limits import MAX_OPERATIONS, MAX_QUBITS, check_limit
from partitioner.reading.files import read_circuit

__all__ = ["cp_fraction", "file", "qaoa", "qasmbench", "qft", "qv"]


def cp_fraction(
    qubits: int = 32, fraction: float = 0.5, depth: int | None = None, seed: int = 0
) -> QuantumCircuit:
    """In each layer, a qubit joins a random CP gate with probability `fraction`, or gets a U."""
    qubits, depth = _shape(qubits, depth)
    real_number("circuit.fraction", fraction, 0, 1)
    _check_size(qubits * depth)
    rng = _generator(seed)
    circuit = QuantumCircuit(qubits, name=f"cp_fraction_{qubits}")
    for _ in range(depth):
        pooled = rng.random(qubits) < fraction
        alone = np.flatnonzero(~pooled).tolist()
        for qubit, angles in zip(alone, _angles(rng, len(alone), 3), strict=True):
            circuit.u(*angles, qubit)
        pool = rng.permutation(np.flatnonzero(pooled)).tolist()
        for a, b, angle in zip(pool[::2], pool[1::2], _angles(rng, len(pool) // 2), strict=False):
            circuit.cp(angle, a, b)
    return circuit


def qft(qubits: int = 32) -> QuantumCircuit:
    """The quantum Fourier transform with every rotation and without the final swaps."""
    qubits = _qubit_count(qubits)
    _check_size(qubits * (qubits + 1) // 2)
    circuit = QuantumCircuit(qubits, name=f"qft_{qubits}")
    for high in reversed(range(qubits)):
        circuit.h(high)
        for low in reversed(range(high)):
            circuit.cp(math.ldexp(math.pi, low - high), high, low)
    return circuit


def qv(qubits: int = 32, depth: int | None = None, seed: int = 0) -> QuantumCircuit:
    """Quantum volume: layers of Haar-random gates on random pairs."""
    qubits, depth = _shape(qubits, depth)
    _check_size(qubits // 2 * depth * 17)
    circuit = quantum_volume(qubits, depth, seed=_generator(seed))
    circuit.name = f"qv_{qubits}"
    return circuit


def qaoa(
    qubits: int = 32, edge_probability: float = 0.5, rounds: int = 1, seed: int = 0
) -> QuantumCircuit:
    """QAOA for MaxCut on a random graph, with angles uniform in [0, 1)."""
    qubits, rounds = _qubit_count(qubits), whole_number("circuit.rounds", rounds, 1)
    real_number("circuit.edge_probability", edge_probability, 0, 1)
    _check_size(rounds * (qubits + int(edge_probability * qubits * (qubits - 1) / 2)))
    rng = _generator(seed)
    edges = [
        (a, a + 1 + offset)
        for a in range(qubits)
        for offset in np.flatnonzero(rng.random(qubits - a - 1) < edge_probability).tolist()
    ]
    circuit = QuantumCircuit(qubits, name=f"qaoa_{qubits}")
    circuit.h(range(qubits))
    for gamma, beta in rng.random((rounds, 2)).tolist():
        for a, b in edges:
            circuit.rzz(2 * gamma, a, b)
        circuit.rx(2 * beta, range(qubits))
    return circuit


def qasmbench(name: str = "adder_n28", final_measurements: bool = False) -> QuantumCircuit:
    """A circuit of QASMBench, from the copy in `QASMBENCH_DIR` or else downloaded once."""
    circuit = load(name, final_measurements)
    circuit.name = str(name)
    return circuit


def file(path: str, u_phase: str | None = None) -> Path | QuantumCircuit:
    """A user's file. If it can be, it is read when it is lowered, so that complaints name it."""
    found = Path(os.path.expanduser(str(path)))  # noqa: PTH111 (leaves an unknown ~user alone)
    return found if u_phase is None else read_circuit(found, u_phase)


def _qubit_count(qubits: int) -> int:
    return whole_number("circuit.qubits", qubits, 1, MAX_QUBITS)


def _shape(qubits: int, depth: int | None) -> tuple[int, int]:
    return _qubit_count(qubits), qubits if depth is None else whole_number(
        "circuit.depth", depth, 1
    )


def _generator(seed: int) -> np.random.Generator:
    return np.random.default_rng(checked_seed(seed))


def _angles(rng: np.random.Generator, *shape: int) -> list:
    return rng.uniform(0, 2 * math.pi, shape).tolist()


def _check_size(operations: int) -> None:
    check_limit("operations", operations, MAX_OPERATIONS)
