"""The original's operations that are still to run, and which of them may run now.

Within a segment, every gate is a phase that depends on the qubit's value when the segment began,
perhaps followed by a flip. So those gates may run in any order, each on a copy that has been
flipped as often as the original had been. Segments are worked out here afresh, from the angles.

A controlled rotation is two *terms*, one for each of its angles. Any other operation is one.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from partitioner.checking.parameters import NO_VALUE, SIGNED_TRIALS, TRIALS, Names, sample_values
from partitioner.circuit.layered import TOLERANCE, LayeredCircuit
from partitioner.circuit.operations import BARRIER, MEASURE, PARITY, PHASE, RESET, U
from partitioner.errors import VerificationError
from partitioner.verification.contents import Operand
from partitioner.verification.wiring import Step

DIAGONAL, ANTI_DIAGONAL, ANCHOR = range(3)
PHASES = ("p", "cp", "mcphase")  # each is the phase of the state in which all its qubits are 1
_NAMES = {U: ("u",), MEASURE: ("measure",), RESET: ("reset",)}
_ANGLES = {U: 3, MEASURE: 0, RESET: 0}


class Pending:
    def __init__(self, circuit: LayeredCircuit, names: Names) -> None:
        self.same = partial(same_angle, names=names)
        self.ops = ops = circuit.operations
        self.kinds, self.angles = ops.kind.tolist(), ops.angles.tolist()
        self.classical = set(np.flatnonzero((ops.condition >= 0) | (ops.kind == MEASURE)).tolist())
        self.segment = [0] * circuit.qubits
        self.ends_flipped = [False] * circuit.qubits
        self.waiting: dict[tuple[Any, ...], list[tuple[int, int]]] = defaultdict(list)
        self.left: Counter[tuple[int, int]] = Counter()  # by qubit and segment
        self.writes: Counter[int] = Counter()
        self.reads: Counter[int] = Counter()
        self.history_before: dict[int, list[int]] = {}
        # Play the original once to learn what each operation must find, then rewind.
        qubits = iter(ops.qubit.tolist())
        for row, width in enumerate(ops.width.tolist()):
            on = list(islice(qubits, width))
            if self.kinds[row] != BARRIER:
                self._enter(row, 0, on)
            if self.kinds[row] == PHASE and self.angles[row][1] != 0:
                self._enter(row, 1, on[:-1])
        self.segment = [0] * circuit.qubits
        self.writes.clear()
        self.reads.clear()

    def _enter(self, row: int, term: int, qubits: Sequence[int]) -> None:
        self.waiting[self._key([(q, self.ends_flipped[q]) for q in qubits])].append((row, term))
        self.left.update((qubit, self.segment[qubit]) for qubit in qubits)
        if history := self._history(row):
            self.history_before[row] = history
        effect = self._play(row, qubits[0])
        if effect != DIAGONAL:
            was_flipped = self.ends_flipped[qubits[0]]
            self.ends_flipped[qubits[0]] = effect == ANTI_DIAGONAL and not was_flipped

    def accept(self, step: Step, operands: Sequence[Operand], is_parity: bool) -> int:
        """Accept `step` on these operands if it is due, and return what kind of gate it is."""
        terms = self.waiting[self._key(operands)]
        due = next((term for term in terms if self._matches(*term, step, is_parity)), None)
        if due is None:
            qubits = " and ".join(f"qubit {qubit}" for qubit, _ in operands)
            raise VerificationError(
                f"no such operation is due on {qubits}: it is out of order, "
                "not the original's, or on a copy that lacks an X"
            )
        terms.remove(due)
        self.left.subtract((qubit, self.segment[qubit]) for qubit, _ in operands)
        qubit = operands[0][0]
        skipped = self.left[qubit, self.segment[qubit]]
        effect = self._play(due[0], qubit)
        if effect == ANCHOR and skipped:
            raise VerificationError(f"{skipped} earlier operations on qubit {qubit} have not run")
        return effect

    def check_done(self) -> None:
        for (qubit, _), count in self.left.items():
            if count:
                raise VerificationError(f"Some operations on qubit {qubit} never ran.")

    def _key(self, operands: Sequence[Operand]) -> tuple[Any, ...]:
        return tuple(sorted((qubit, self.segment[qubit], flipped) for qubit, flipped in operands))

    def _matches(self, row: int, term: int, step: Step, is_parity: bool) -> bool:
        kind = self.kinds[row]
        angles = (self.ops.symbols.get(row) or self.angles[row])[term : term + _ANGLES.get(kind, 1)]
        return (
            step.instruction.name in _NAMES.get(kind, PHASES)
            and is_parity == (kind == PARITY)
            and all(map(self.same, angles, step.instruction.params))
            and (step.condition, step.clbits) == (self._condition(row), self._written(row))
            and self._history(row) == self.history_before.get(row, [])
        )

    def _play(self, row: int, qubit: int) -> int:
        if condition := self._condition(row):
            self.reads.update(bit for test in condition for bit in test.clbits)
        if self.kinds[row] in (PHASE, PARITY):
            return DIAGONAL
        if self.kinds[row] == U and not condition:
            half = self.angles[row][0] / 2  # NaN if it is symbolic
            if abs(math.sin(half)) < TOLERANCE:
                return DIAGONAL
            if abs(math.cos(half)) < TOLERANCE:
                return ANTI_DIAGONAL
        self.writes.update(self._written(row))
        self.segment[qubit] += 1
        return ANCHOR

    def _condition(self, row: int) -> tuple[Any, ...]:
        index = self.ops.condition[row] if row in self.classical else -1
        return self.ops.conditions[index] if index >= 0 else ()

    def _written(self, row: int) -> tuple[int, ...]:
        return (int(self.ops.clbit[row]),) if self.kinds[row] == MEASURE else ()

    def _history(self, row: int) -> list[int]:
        """The counts of earlier uses of classical bits that fix the row's place among them."""
        if row not in self.classical:
            return []
        read = [bit for test in self._condition(row) for bit in test.clbits]
        written = self._written(row)
        return [self.writes[bit] for bit in (*read, *written)] + [
            self.reads[bit] for bit in written
        ]


def same_angle(wanted: Any, found: Any, names: Names) -> bool:
    """Numbers must be equal, however small. Expressions may have been through a file."""
    if wanted == found:
        return True
    if not (hasattr(wanted, "parameters") or hasattr(found, "parameters")):
        return False
    values = ((trial, _sample(wanted, {}, trial)) for trial in TRIALS)
    usable = list(islice((pair for pair in values if not math.isnan(pair[1])), 2))
    if not usable or not all(
        math.isclose(value, _sample(found, names, trial), rel_tol=1e-12) for trial, value in usable
    ):
        return False
    # Here terms may cancel, and either angle may have no value, which says nothing.
    signed = ((_sample(wanted, {}, t), _sample(found, names, t)) for t in SIGNED_TRIALS)
    return not any(abs(x - y) > 1e-6 * (1 + abs(x)) for x, y in signed)


def _sample(angle: Any, names: Names, trial: int) -> float:
    if not hasattr(angle, "parameters"):
        return float(angle)
    try:
        return float(angle.bind(sample_values(angle, names, trial)))
    except NO_VALUE:
        return math.nan
