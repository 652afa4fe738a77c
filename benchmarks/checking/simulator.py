"""A state-vector simulator that follows every outcome of every measurement and reset."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from benchmarks.checking.steps import EPR, IF, MEASURE, RESET, Step, every

MOST_AMPLITUDES = 2**23
NEGLIGIBLE = 1e-15  # a branch's probability


class TooLargeError(Exception):
    """The branches do not fit in `MOST_AMPLITUDES`."""


class Mixture(NamedTuple):
    """Branches, whose squared norms are their probabilities.

    Attributes:
        bits: The classical bits of each.
        states: (branches, reference, qubit 0, qubit 1, …). A qubit's axis has the length 1 while it
            is known to be in |0⟩. Nothing acts on the reference.
    """

    bits: list[int]
    states: np.ndarray

    def where(self, chosen: Sequence[bool] | np.ndarray) -> "Mixture":
        kept = np.flatnonzero(chosen)
        return Mixture([self.bits[i] for i in kept], self.states[kept])

    def rows(self) -> np.ndarray:
        return self.states.reshape(len(self.bits), int(np.prod(self.states.shape[1:])))

    def probabilities(self) -> np.ndarray:
        return np.linalg.norm(self.rows(), axis=1) ** 2


class Simulator:
    """With `sampler`, it follows one outcome at random instead of all.

    Attributes:
        occupied: The highest probability so far that an `epr` met a qubit that was not in |0⟩.
    """

    def __init__(self, sampler: np.random.Generator | None = None) -> None:
        self.sampler, self.occupied = sampler, 0.0

    def run(self, steps: Sequence[Step], state: Mixture, outputs: Collection[int]) -> Mixture:
        """Bits other than `outputs` are set to 0 once nothing will read them."""
        for step, needed in zip(steps, _needed_after(steps, outputs), strict=True):
            state = self._after(step, state)
            if step.kind in (MEASURE, RESET, IF):
                state = _merged(Mixture([bits & needed for bits in state.bits], state.states))
        return state

    def _after(self, step: Step, state: Mixture) -> Mixture:
        if not state.bits:
            return state
        if state.states.size > MOST_AMPLITUDES:
            raise TooLargeError
        if step.kind == IF:
            answers = {bits: bool(step.holds(bits)) for bits in set(state.bits)}
            holds = np.array([answers[bits] for bits in state.bits])
            parts = [state.where(holds), state.where(~holds)]
            for side, block in enumerate(step.blocks):
                for inner in block:
                    parts[side] = self._after(inner, parts[side])
            return _trimmed(_joined(parts), {q for inner in every([step]) for q in inner.qubits})
        if step.kind in (MEASURE, RESET):
            return self._drawn(_joined([_outcome(state, step, value) for value in (0, 1)]))
        if step.kind == EPR:
            self.occupied = max(self.occupied, *(_chance_of_1(state, q) for q in step.qubits))
        axes, front = [2 + qubit for qubit in step.qubits], range(len(step.qubits))
        moved = np.moveaxis(widened(state.states, step.qubits), axes, front)
        product = step.matrix @ moved.reshape(len(step.matrix), -1)
        return Mixture(state.bits, np.moveaxis(product.reshape(moved.shape), front, axes))

    def _drawn(self, state: Mixture) -> Mixture:
        chances = state.probabilities()
        if self.sampler is None:
            return state.where(chances > NEGLIGIBLE)
        i = self.sampler.choice(len(chances), p=chances / chances.sum())
        return Mixture([state.bits[i]], state.states[[i]] / np.sqrt(chances[i]))


def widened(states: np.ndarray, qubits: Collection[int]) -> np.ndarray:
    """With an axis of length 2 for each of these qubits."""
    for qubit in qubits:
        if states.shape[2 + qubit] == 1:
            states = np.concatenate([states, np.zeros_like(states)], axis=2 + qubit)
    return states


def _part(states: np.ndarray, qubit: int, value: int) -> np.ndarray:
    return states[(slice(None),) * (2 + qubit) + (slice(value, value + 1),)]


def _chance_of_1(state: Mixture, qubit: int) -> float:
    return float(np.linalg.norm(_part(state.states, qubit, 1)) ** 2)


def _outcome(state: Mixture, step: Step, value: int) -> Mixture:
    (qubit,) = step.qubits
    part = _part(widened(state.states, [qubit]), qubit, value)
    if step.kind == RESET:
        return Mixture(state.bits, part)
    (bit,) = step.bits
    if value:
        part = np.concatenate([np.zeros_like(part), part], axis=2 + qubit)
    return Mixture([bits & ~(1 << bit) | value << bit for bits in state.bits], part)


def _joined(parts: Sequence[Mixture]) -> Mixture:
    wide = {q for part in parts for q, size in enumerate(part.states.shape[2:]) if size == 2}
    states = np.concatenate([widened(part.states, wide) for part in parts])
    return Mixture([bits for part in parts for bits in part.bits], states)


def _trimmed(state: Mixture, qubits: Collection[int]) -> Mixture:
    """With an axis of length 1 for those of the qubits that are in |0⟩."""
    for qubit in qubits:
        if _chance_of_1(state, qubit) < 1e-26:
            state = Mixture(state.bits, _part(state.states, qubit, 0))
    return state


def _merged(state: Mixture) -> Mixture:
    """Branches with equal bits give way to the eigenvectors of their density matrix."""
    groups = defaultdict(list)
    for i, bits in enumerate(state.bits):
        groups[bits].append(i)
    if len(groups) == len(state.bits):
        return state
    rows, all_bits, all_rows = state.rows(), [], []
    for bits, members in groups.items():
        group = rows[members]
        if len(group) > group.shape[1]:
            group = np.asarray(np.linalg.qr(group, mode="r"))
        chances, vectors = np.linalg.eigh(group @ group.conj().T)
        all_rows.append(vectors[:, chances > NEGLIGIBLE].conj().T @ group)
        all_bits += [bits] * len(all_rows[-1])
    return Mixture(all_bits, np.concatenate(all_rows).reshape(-1, *state.states.shape[1:]))


def _needed_after(steps: Sequence[Step], outputs: Collection[int]) -> list[int]:
    """For each step, a mask of the bits whose values may yet matter."""
    needed, masks = sum(1 << bit for bit in set(outputs)), []
    for step in reversed(steps):
        masks.append(needed)
        if step.kind == MEASURE:
            needed &= ~(1 << step.bits[0])
        for bit in (bit for inner in every([step]) if inner.kind == IF for bit in inner.bits):
            needed |= 1 << bit
    return masks[::-1]
