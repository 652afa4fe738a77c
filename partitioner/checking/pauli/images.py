"""What gates make of one qubit's Z, in the Heisenberg picture, as a sum of Pauli strings.

A string has two bits for each qubit: 1 is X, 2 is Z and 3 is Y.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache, lru_cache, reduce
from itertools import product
from typing import Any

import numpy as np
from qiskit.circuit.library import get_standard_gate_name_mapping

from partitioner.checking.verdict import ROUNDING, UndecidedError
from partitioner.compiled import Array

X, Z, Y = 1, 2, 3
_MOST_TERMS, _MOST_QUBITS = 256, 3
_MATRICES = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[1, 0], [0, -1]], [[0, -1j], [1j, 0]]])
_GATES = get_standard_gate_name_mapping()


class Image:
    """U Z U† for the gates U so far. `support` is the OR of its strings."""

    def __init__(self, qubit: int) -> None:
        self._shift = 2 * qubit
        self._terms, self.support = {Z << self._shift: 1.0}, 3 << self._shift

    @property
    def is_z(self) -> bool:
        """Up to its sign."""
        return len(self._terms) == 1 and Z << self._shift in self._terms

    @property
    def is_erased_by_measuring(self) -> bool:
        """Whether it is the qubit's X or Y, or in between, so that an outcome tells nothing."""
        return self._terms.keys() <= {X << self._shift, Y << self._shift}

    @property
    def has_moved(self) -> bool:
        """Whether it is on other qubits altogether."""
        return not self.support >> self._shift & 3

    def commutes_with_z(self, qubits: Sequence[int]) -> bool:
        flips = sum(X << 2 * qubit for qubit in qubits)
        return not any(string & flips for string in self._terms)

    def apply(self, name: str, angles: Sequence[Any], qubits: Sequence[int]) -> None:
        """A standard gate on its support. Raises `UndecidedError` if it cannot be followed."""
        if name == "h" and self.is_z:  # for speed, as nearly every copy ends so
            self._terms, self.support = {X << self._shift: 1.0}, X << self._shift
            return
        if name not in _GATES or len(qubits) > _MOST_QUBITS:
            raise UndecidedError("a gate is too wide to follow")
        if not all(isinstance(angle, float | int) for angle in angles):
            raise UndecidedError("an angle has no value")
        shifts = [2 * qubit for qubit in qubits]
        others, terms = ~sum(3 << shift for shift in shifts), defaultdict[int, float](float)
        for string, weight in self._terms.items():
            own = tuple([string >> shift & 3 for shift in shifts])
            for paulis, factor in _conjugated(name, tuple(angles), own):
                new = string & others
                for pauli, shift in zip(paulis, shifts, strict=True):
                    new |= pauli << shift
                terms[new] += weight * factor
        self._terms = {string: w for string, w in terms.items() if abs(w) > ROUNDING}
        if len(self._terms) > _MOST_TERMS:
            raise UndecidedError("a qubit's value is spread too widely to follow")
        self.support = reduce(int.__or__, self._terms)


@lru_cache(maxsize=4096)
def _conjugated(
    name: str, angles: tuple[float, ...], paulis: tuple[int, ...]
) -> list[tuple[tuple[int, ...], float]]:
    gate = _GATES[name].base_class(*angles) if angles else _GATES[name]
    matrix, (strings, basis) = gate.to_matrix(), _basis(len(paulis))
    image = matrix @ basis[strings.index(paulis)] @ matrix.conj().T
    weights = np.einsum("sij,ji->s", basis, image).real / len(matrix)
    return [(s, w) for s, w in zip(strings, weights.tolist(), strict=True) if abs(w) > 1e-14]


@cache
def _basis(qubits: int) -> tuple[list[tuple[int, ...]], Array]:
    """Every string, and its matrix. As in Qiskit, the first qubit is the lowest digit."""
    strings = list(product(range(4), repeat=qubits))
    return strings, np.array([reduce(np.kron, _MATRICES[list(s[::-1])]) for s in strings])
