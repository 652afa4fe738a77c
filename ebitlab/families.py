"""The circuit families. A generated circuit is a function of its arguments alone."""

import math
import os
from itertools import chain, combinations, product
from pathlib import Path

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import quantum_volume

from ebitlab.circuits.arithmetic import shift_and_add
from ebitlab.circuits.mqt import generated
from ebitlab.circuits.paulis import Pauli, excitation, hopping, rotation_circuit
from ebitlab.circuits.qasmbench import load
from partitioner.api import checked_seed
from partitioner.errors import InputError, flag, real_number, whole_number
from partitioner.limits import MAX_CONTROLS, MAX_OPERATIONS, MAX_QUBITS, check_limit
from partitioner.reading.files import read_circuit

__all__ = [
    "cp_fraction",
    "file",
    "grover",
    "hubbard",
    "mqt",
    "multiplier",
    "pauli",
    "qaoa",
    "qasmbench",
    "qft",
    "qv",
    "uccsd",
]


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


def uccsd(qubits: int = 12, electrons: int | None = None, seed: int = 0) -> QuantumCircuit:
    """The UCCSD ansatz on its Hartree–Fock state, with amplitudes uniform in [−0.1, 0.1).

    The spin-up orbitals come first, under the Jordan–Wigner mapping. The default is the most
    electron pairs that fill no more than half the orbitals.
    """
    orbitals = _orbital_count(qubits, 4)
    electrons = orbitals // 2 * 2 if electrons is None else electrons
    electrons = whole_number("circuit.electrons", electrons, 1, 2 * orbitals - 1)
    spins = [(0, (electrons + 1) // 2), (orbitals, electrons // 2)]
    full = [range(first, first + filled) for first, filled in spins]
    empty = [range(first + filled, first + orbitals) for first, filled in spins]
    _check_size(sum(len(a) * len(b) for a, b in zip(full, empty, strict=True)) ** 2 * 8 * qubits)
    ones, twos = (
        [
            list(product(combinations(a, n), combinations(b, n)))
            for a, b in zip(full, empty, strict=True)
        ]
        for n in (1, 2)
    )
    mixed = [(up[0] + down[0], up[1] + down[1]) for up, down in product(*ones)]
    moves = [*chain(*ones), *twos[0], *mixed, *twos[1]]
    amplitudes = _generator(seed).uniform(-0.1, 0.1, len(moves)).tolist()
    terms = (excitation(*move, t) for move, t in zip(moves, amplitudes, strict=True))
    return rotation_circuit(f"uccsd_{qubits}", 2 * orbitals, chain(*terms), chain(*full))


def hubbard(
    qubits: int = 32, steps: int = 2, interaction: float = 4.0, time_step: float = 0.1
) -> QuantumCircuit:
    """First-order Trotter steps of the Fermi–Hubbard model, in units of its hopping.

    The sites fill ⌊√sites⌋ rows with open edges, row by row, and the last row may be short. The
    spin-up modes come first, under the Jordan–Wigner mapping.
    """
    sites, steps = _orbital_count(qubits, 2), whole_number("circuit.steps", steps, 1)
    real_number("circuit.interaction", interaction, -1000, 1000)
    real_number("circuit.time_step", time_step, -1000, 1000)
    width = -(-sites // math.isqrt(sites))
    _check_size(steps * sites * 24 * (width + 4))
    bonds = [(site, site + 1) for site in range(sites - 1) if (site + 1) % width]
    bonds += [(site, site + width) for site in range(sites - width)]
    terms = [t for s in (0, sites) for a, b in bonds for t in hopping(s + a, s + b, -time_step)]
    angle = interaction * time_step / 2
    for up, down in enumerate(range(sites, 2 * sites)):
        terms += [({up: "Z"}, -angle), ({down: "Z"}, -angle), ({up: "Z", down: "Z"}, angle)]
    return rotation_circuit(f"hubbard_{qubits}", 2 * sites, terms * steps)


def pauli(
    qubits: int = 32, rotations: int | None = None, weight: int | None = None, seed: int = 0
) -> QuantumCircuit:
    """Rotations by random angles about random Paulis, by default as many as there are qubits.

    Each Pauli is drawn uniformly from all but the identity, or from those on `weight` qubits.
    """
    qubits, rng = _qubit_count(qubits), _generator(seed)
    count = qubits if rotations is None else whole_number("circuit.rotations", rotations, 1)
    if weight is not None:
        whole_number("circuit.weight", weight, 1, qubits)
    _check_size(count * 6 * (weight or qubits))

    def draw() -> Pauli:
        size = weight or rng.binomial(qubits, 0.75)
        support = np.sort(rng.choice(qubits, size, replace=False)).tolist()
        letters = ("XYZ"[letter] for letter in rng.integers(3, size=size))
        return dict(zip(support, letters, strict=True)) or draw()

    terms = ((draw(), angle) for angle in _angles(rng, count))
    return rotation_circuit(f"pauli_{qubits}", qubits, terms)


def grover(qubits: int = 20, iterations: int = 1, seed: int = 0) -> QuantumCircuit:
    """Grover's search for one random basis state, with no ancilla."""
    qubits = whole_number("circuit.qubits", qubits, 2, MAX_CONTROLS + 1)
    iterations = whole_number("circuit.iterations", iterations, 1)
    _check_size(iterations * 8 * qubits**2)
    marked = _generator(seed).integers(2, size=qubits)
    circuit, every = QuantumCircuit(qubits, name=f"grover_{qubits}"), range(qubits)

    def negate(state: list[int]) -> None:
        zeros = [qubit for qubit in every if not state[qubit]]
        for qubit in zeros:
            circuit.x(qubit)
        circuit.h(every[-1])
        circuit.mcx(list(every[:-1]), every[-1])
        circuit.h(every[-1])
        for qubit in zeros:
            circuit.x(qubit)

    circuit.h(every)
    for _ in range(iterations):
        negate(marked.tolist())
        circuit.h(every)
        negate([0] * qubits)
        circuit.h(every)
    return circuit


def multiplier(qubits: int = 32) -> QuantumCircuit:
    """Adds a × b to c, modulo 2ⁿ, with a controlled ripple-carry adder for each bit of a.

    b and c have n = ⌈(qubits − 1) / 3⌉ bits, the lowest first. The last qubit is a carry, which
    must start in |0⟩, and a has the rest.
    """
    qubits = whole_number("circuit.qubits", qubits, 6, MAX_QUBITS)
    _check_size(4 * qubits**2)
    return shift_and_add(qubits)


def mqt(
    name: str = "qpeexact", qubits: int = 16, final_measurements: bool = False, seed: int = 0
) -> QuantumCircuit:
    """An algorithm of MQT Bench, from the optional package `mqt-bench`."""
    circuit = generated(str(name), _qubit_count(qubits), checked_seed(seed))
    if not flag("circuit.final_measurements", final_measurements):
        circuit.remove_final_measurements()
    circuit.name = f"{name}_{qubits}"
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


def _orbital_count(qubits: int, fewest_qubits: int) -> int:
    if whole_number("circuit.qubits", qubits, fewest_qubits, MAX_QUBITS) % 2:
        raise InputError(f"circuit.qubits must be even, two for each orbital, not {qubits}.")
    return int(qubits) // 2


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
