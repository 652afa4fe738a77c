"""Kinds of circuit that the challenge has and `ebitlab.families` lacks. All are unitary."""

import math
from collections.abc import Sequence
from itertools import combinations, product

import numpy as np
from qiskit import QuantumCircuit

from ebitlab.circuits.paulis import Pauli, excitation, rotation_circuit

Check = tuple[str, list[int | None]]  # X or Z, and its data qubit at each step of a round


def excitations(qubits: int, doubles: int, seed: int) -> QuantumCircuit:
    """A few random double excitations at half filling, as an adaptive ansatz has."""
    rng, orbitals = np.random.default_rng(seed), qubits // 2
    filled, spins, terms = orbitals // 2, (0, orbitals), list[tuple[Pauli, float]]()
    for _ in range(doubles):
        emptied = tuple(spin + int(rng.integers(filled)) for spin in spins)
        gained = tuple(spin + int(rng.integers(filled, orbitals)) for spin in spins)
        terms += excitation(emptied, gained, rng.uniform(-0.1, 0.1))
    full = [spin + orbital for spin in spins for orbital in range(filled)]
    return rotation_circuit("excitations", qubits, terms, full)


def heisenberg(qubits: int, steps: int, seed: int) -> QuantumCircuit:
    """Trotter steps of XX + YY + ZZ with random couplings, on a ring with a random matching."""
    rng = np.random.default_rng(seed)
    ring = [(site, (site + 1) % qubits) for site in range(qubits)]
    bonds = ring[::2] + ring[1::2] + rng.permutation(qubits).reshape(-1, 2).tolist()
    angles = rng.uniform(0.05, 0.3, (len(bonds), 3)).tolist()
    terms = [
        ({a: letter, b: letter}, angle)
        for (a, b), three in zip(bonds, angles, strict=True)
        for letter, angle in zip("XYZ", three, strict=True)
    ]
    return rotation_circuit("heisenberg", qubits, terms * steps)


def ising(rows: int, columns: int, steps: int, seed: int) -> QuantumCircuit:
    """Trotter steps of the transverse-field Ising model on a torus, with random couplings."""
    rng, site = np.random.default_rng(seed), np.arange(rows * columns).reshape(rows, columns)
    bonds = [
        pair for axis in (0, 1) for pair in zip(site.flat, np.roll(site, 1, axis).flat, strict=True)
    ]
    terms: list[tuple[Pauli, float]] = [
        ({int(a): "Z", int(b): "Z"}, rng.uniform(0.05, 0.3)) for a, b in bonds
    ]
    terms += [({qubit: "X"}, 0.35) for qubit in range(site.size)]
    return rotation_circuit("ising", site.size, terms * steps)


def sat(variables: int, clauses: int, seed: int) -> QuantumCircuit:
    """An iteration of Grover's search for random 3-SAT, in Toffolis with ancillas."""
    rng = np.random.default_rng(seed)
    circuit = QuantumCircuit(variables + 2 * clauses - 1)
    bits, results = range(variables), range(variables, variables + clauses)
    scratch = range(variables + clauses, circuit.num_qubits)
    compute = circuit.copy_empty_like()
    for result in results:
        a, b, c = literals = rng.choice(variables, 3, replace=False).tolist()
        negated = [bit for bit in literals if rng.random() < 0.5]
        for bit in negated:
            compute.x(bit)
        compute.ccx(a, b, scratch[-1])
        compute.ccx(c, scratch[-1], result)
        compute.ccx(a, b, scratch[-1])
        compute.x([*negated, result])
    circuit.h(bits)
    circuit.compose(compute, inplace=True)
    _negate_all_ones(circuit, results, scratch)
    circuit.compose(compute.inverse(), inplace=True)
    circuit.h(bits)
    circuit.x(bits)
    _negate_all_ones(circuit, bits, scratch)
    circuit.x(bits)
    circuit.h(bits)
    return circuit


def _negate_all_ones(circuit: QuantumCircuit, bits: Sequence[int], scratch: Sequence[int]) -> None:
    ands = [bits[0], *scratch[: len(bits) - 2]]
    ladder = list(zip(ands[:-1], bits[1:-1], ands[1:], strict=True))
    for toffoli in ladder:
        circuit.ccx(*toffoli)
    circuit.cz(ands[-1], bits[-1])
    for toffoli in reversed(ladder):
        circuit.ccx(*toffoli)


def ripple_adder(bits: int, terms: int) -> QuantumCircuit:
    """Adds several registers to the first, by Cuccaro and others' adder (quant-ph/0410184)."""
    circuit = QuantumCircuit((terms + 1) * bits + 1)
    for first in range(bits, (terms + 1) * bits, bits):
        term = range(first, first + bits)
        places = list(zip([circuit.num_qubits - 1, *term], range(bits), term, strict=False))
        for carry, total, own in places:
            circuit.cx(own, [total, carry])
            circuit.ccx(carry, total, own)
        for carry, total, own in reversed(places):
            circuit.ccx(carry, total, own)
            circuit.cx(own, carry)
            circuit.cx(carry, total)
    return circuit


def draper_adder(bits: int) -> QuantumCircuit:
    """Adds the second register to the first in the Fourier basis (quant-ph/0008033)."""
    fourier, circuit = QuantumCircuit(2 * bits), QuantumCircuit(2 * bits)
    for high in reversed(range(bits)):
        fourier.h(high)
        for low in reversed(range(high)):
            fourier.cp(math.ldexp(math.pi, low - high), high, low)
    circuit.compose(fourier, inplace=True)
    for high in range(bits):
        for low in range(high + 1):
            circuit.cp(math.ldexp(math.pi, low - high), bits + low, high)
    return circuit.compose(fourier.inverse())


def surface_code(distance: int, rounds: int) -> QuantumCircuit:
    """Syndrome extraction of the rotated surface code."""
    checks = list[Check]()
    for row, column in product(range(-1, distance), repeat=2):
        is_x = (row + column) % 2 == 0
        if (column if is_x else row) in (-1, distance - 1):
            continue
        corners = [(0, 0), (0, 1), (1, 0), (1, 1)] if is_x else [(0, 0), (1, 0), (0, 1), (1, 1)]
        places = [(row + down, column + right) for down, right in corners]
        qubits = [
            r * distance + c if 0 <= r < distance and 0 <= c < distance else None for r, c in places
        ]
        checks.append(("X" if is_x else "Z", qubits))
    return _syndromes(distance**2, [checks] * rounds)


def bicycle_code(rows: int, columns: int) -> QuantumCircuit:
    """A round of the bivariate bicycle code with A = x³ + y + y² and B = y³ + x + x².

    The polynomials are those of Bravyi and others (arXiv:2308.07915). The X checks go first.
    """
    a, b, size = [(3, 0), (0, 1), (0, 2)], [(0, 3), (1, 0), (2, 0)], rows * columns

    def check(letter: str, row: int, column: int) -> Check:
        sign, halves = (1, (a, b)) if letter == "X" else (-1, (b, a))
        return letter, [
            side * size + (row + sign * x) % rows * columns + (column + sign * y) % columns
            for side, half in enumerate(halves)
            for x, y in half
        ]

    sites = list(product(range(rows), range(columns)))
    return _syndromes(2 * size, [[check(letter, *site) for site in sites] for letter in "XZ"])


def _syndromes(data: int, rounds: list[list[Check]]) -> QuantumCircuit:
    """Each check has an ancilla of its own, so that all measurements could wait until the end."""
    circuit, first = QuantumCircuit(data + sum(map(len, rounds))), data
    for checks in rounds:
        of_x = [ancilla for ancilla, (letter, _) in enumerate(checks, first) if letter == "X"]
        for ancilla in of_x:
            circuit.h(ancilla)
        for step in range(len(checks[0][1])):
            for ancilla, (letter, qubits) in enumerate(checks, first):
                if (qubit := qubits[step]) is not None:
                    circuit.cx(*((ancilla, qubit) if letter == "X" else (qubit, ancilla)))
        for ancilla in of_x:
            circuit.h(ancilla)
        first += len(checks)
    return circuit


def distillation(blocks: int) -> QuantumCircuit:
    """Blocks of the 15-qubit Reed–Muller code: encoding, transversal T and CX, and decoding."""
    encoder = QuantumCircuit(15)  # qubit i stands for the four bits of i + 1
    encoder.cx(2, [word - 1 for word in range(4, 16) if word.bit_count() % 2 == 0])
    for pivot in (1, 2, 4, 8):
        encoder.h(pivot - 1)
        encoder.cx(pivot - 1, [word - 1 for word in range(1, 16) if word & pivot and word != pivot])
    circuit = QuantumCircuit(15 * blocks)
    codes = [range(first, first + 15) for first in range(0, 15 * blocks, 15)]
    for code in codes:
        circuit.compose(encoder, code, inplace=True)
        circuit.t(code)
    for control, target in combinations(codes, 2):
        circuit.cx(control, target)
    for code in codes:
        circuit.compose(encoder.inverse(), code, inplace=True)
    return circuit
