"""Circuits of Pauli rotations, and the Paulis of fermions under the Jordan–Wigner mapping."""

import math
from collections.abc import Iterable, Iterator
from itertools import pairwise, product

from qiskit import QuantumCircuit

Pauli = dict[int, str]  # the letter on each qubit, in the order of its ladder
Modes = tuple[int, ...]


def rotation_circuit(
    name: str, qubits: int, terms: Iterable[tuple[Pauli, float]], flipped: Iterable[int] = ()
) -> QuantumCircuit:
    """exp(−i angle · Pauli / 2) for each term, as an `rz` between two ladders of `cx`.

    The `flipped` qubits get an X first.
    """
    circuit = QuantumCircuit(qubits, name=name)
    for qubit in flipped:
        circuit.x(qubit)
    for pauli, angle in terms:
        ladder = list(pairwise(pauli))
        _change_bases(circuit, pauli, 1)
        for control, target in ladder:
            circuit.cx(control, target)
        circuit.rz(angle, next(reversed(pauli)))
        for control, target in reversed(ladder):
            circuit.cx(control, target)
        _change_bases(circuit, pauli, -1)
    return circuit


def _change_bases(circuit: QuantumCircuit, pauli: Pauli, direction: int) -> None:
    for qubit, letter in pauli.items():
        if letter == "X":
            circuit.h(qubit)
        elif letter == "Y":
            circuit.rx(direction * math.pi / 2, qubit)


def hopping(low: int, high: int, angle: float) -> Iterator[tuple[Pauli, float]]:
    """exp(−i angle · (a†_low a_high + a†_high a_low))."""
    for letter in "XY":
        yield _with_strings((low, high), letter * 2), angle


def excitation(emptied: Modes, filled: Modes, angle: float) -> Iterator[tuple[Pauli, float]]:
    """exp(angle · (T − T†)), where T moves one or two fermions. Its Paulis all commute.

    T is a product of (X − iY)/2 on the filled modes and (X + iY)/2 on the emptied, with strings of
    Z between them. The sign that ordering the modes gives it is taken into the angle.
    """
    modes = sorted(emptied + filled)
    for letters in product("XY", repeat=len(modes)):
        factor = math.prod(
            0.5 if letter == "X" else 0.5j if mode in emptied else -0.5j
            for mode, letter in zip(modes, letters, strict=True)
        )
        if factor.imag:
            yield _with_strings(modes, letters), -4 * factor.imag * angle


def _with_strings(modes: Iterable[int], letters: Iterable[str]) -> Pauli:
    ends = dict(zip(modes, letters, strict=True))
    order = list(ends)
    pairs = zip(order[::2], order[1::2], strict=True)
    return {q: ends.get(q, "Z") for low, high in pairs for q in range(low, high + 1)}
