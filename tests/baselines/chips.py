"""Random chips and circuits for the routers."""

import numpy as np
from qiskit import QuantumCircuit

from partitioner import Network


def random_chips(rng):
    """Trees with a few more couplers, whose ports may be shared, and whose links may be several."""
    sizes = rng.integers(3, 7, size=rng.integers(2, 5)).tolist()
    chips = []
    for size in sizes:
        couplers = [[int(rng.integers(qubit)), qubit] for qubit in range(1, size)]
        chips.append(couplers + [rng.permutation(size)[:2].tolist() for _ in range(size // 3)])
    pairs = [(int(rng.integers(qpu)), qpu) for qpu in range(1, len(sizes))]
    pairs.append(tuple(rng.permutation(len(sizes))[:2].tolist()))
    links = [{"between": p, "ports": [int(rng.integers(sizes[q])) for q in p]} for p in pairs]
    return Network.from_chips(chips, links)


def random_gates(qubits, count, seed):
    rng, circuit = np.random.default_rng(seed), QuantumCircuit(qubits)
    for _ in range(count):
        a, b = rng.permutation(qubits)[:2].tolist()
        circuit.ry(rng.random(), a)
        circuit.cx(a, b)
    return circuit


def two_lines(size):
    """End to end."""
    return Network.from_chips([f"line {size}"] * 2, [{"between": (0, 1), "ports": (size - 1, 0)}])
