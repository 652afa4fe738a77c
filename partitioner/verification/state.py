"""A small simulator that keeps only the qubits that are not in a basis state."""

import numpy as np

from partitioner.compiled import Array

_NEGLIGIBLE = 1e-20  # of a probability
_BUDGET = 400_000_000  # amplitudes updated: a few seconds
_MOST_AMPLITUDES = 2**22


class TooLargeError(Exception):
    """The simulation would take too long."""


class State:
    """A mixed state, as pure states along a last axis.

    Attributes:
        live: The qubit of each other axis of `amplitudes`.
        value: The basis state of each qubit that is not live; 0 if it is absent.
    """

    def __init__(self, vector: Array, qubits: list[int]) -> None:
        self.amplitudes = vector.reshape([2] * len(qubits) + [1])
        self.live = list(qubits)
        self.value: dict[int, int] = {}
        self._work = 0

    def apply(self, matrix: Array, qubits: list[int]) -> None:
        """Apply a matrix in Qiskit's order, in which the first qubit is the least significant."""
        rows = self.rows(qubits[::-1])
        self.amplitudes = (matrix @ rows).reshape(self.amplitudes.shape)

    def swap(self, a: int, b: int) -> None:
        other = {a: b, b: a}
        self.live = [other.get(qubit, qubit) for qubit in self.live]
        self.value = {other.get(qubit, qubit): value for qubit, value in self.value.items()}

    def probability_of_one(self, qubit: int) -> float:
        weights = np.sum(np.abs(self.rows([qubit])) ** 2, axis=1)
        return float(weights[1] / weights.sum())

    def project(self, qubit: int, outcome: int) -> None:
        self.rows([qubit])
        kept = self.amplitudes[outcome]
        self.amplitudes = kept / np.linalg.norm(kept)
        self.value[self.live.pop(0)] = outcome

    def reset(self, qubit: int) -> None:
        if qubit in self.live:
            self.rows([qubit])
            self.live.pop(0)
            shape = self.amplitudes.shape[1:-1]
            branches = np.concatenate(self.amplitudes, axis=-1).reshape(2 ** len(shape), -1)
            basis, weights, _ = np.linalg.svd(branches, full_matrices=False)
            self._work += branches.size * min(branches.shape)
            self.amplitudes = (basis * weights)[:, weights**2 > _NEGLIGIBLE].reshape(*shape, -1)
        self.value.pop(qubit, None)

    def rows(self, qubits: list[int]) -> Array:
        """Bring `qubits` to the front, and give a row to each of their basis states."""
        for qubit in qubits:
            if qubit not in self.live:
                own = np.eye(2)[self.value.pop(qubit, 0)]
                self.amplitudes = np.multiply.outer(own, self.amplitudes)
                self.live.insert(0, qubit)
        self._work += self.amplitudes.size + 5000  # and the cost of a step in Python
        if self._work > _BUDGET or self.amplitudes.size > _MOST_AMPLITUDES:
            raise TooLargeError
        axes = [self.live.index(qubit) for qubit in qubits]
        self.amplitudes = np.moveaxis(self.amplitudes, axes, range(len(axes)))
        self.live = qubits + [qubit for qubit in self.live if qubit not in qubits]
        return self.amplitudes.reshape(2 ** len(qubits), -1)
