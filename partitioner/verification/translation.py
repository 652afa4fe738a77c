"""A proof that a circuit in other gates, such as native ones, does what a routed circuit does.

Both are read as one list of *stages*: a run of gates on one pair of qubits, or an instruction that
is no gate. Stage by stage, the two may differ by a one-qubit gate on each qubit. That remainder
must vanish at every instruction that is no gate, at the end, and wherever a condition changes.
"""

from collections import Counter, defaultdict
from typing import Any, NamedTuple

import numpy as np
from qiskit import QiskitError
from qiskit.quantum_info import Operator

from partitioner.checking.verdict import ROUNDING
from partitioner.collecting import without_collecting
from partitioner.compiled import Array
from partitioner.errors import VerificationError
from partitioner.verification.instructions import Genuine
from partitioner.verification.wiring import Step, Wiring

_IDENTITY = np.eye(2, dtype=complex)
_NOTHING = 1e-14  # the rounding in a short product
_NO_GATES = ("epr", "measure", "reset")

_Runs = list[tuple[Any, Array]]  # a qubit's gates, as their product under each condition in turn


class _Stage(NamedTuple):
    """`before` has each qubit's gates since its last stage. In `matrix` the first qubit is high."""

    label: tuple[Any, ...]
    qubits: tuple[int, ...]
    before: list[_Runs]
    matrix: Array | None
    position: int


@without_collecting()
def check_translation(translated: Wiring, routed: Wiring) -> None:
    if translated.circuit.parameters:
        raise VerificationError("Bind its parameters first: it cannot be compared without values.")
    if translated.name != routed.name:
        raise VerificationError("It has other qubits than the routed circuit.")
    found, wanted = _stages(translated), _stages(routed)
    remainder: dict[int, Array] = defaultdict(lambda: _IDENTITY)
    error = 0.0
    for new, old in zip(found, wanted, strict=False):  # the last stage of each is its end
        shapes = ([[test for test, _ in runs] for runs in stage.before] for stage in (new, old))
        if new[:2] != old[:2] or next(shapes) != next(shapes):
            raise VerificationError(
                f"Instruction {new.position} has no twin in the routed circuit."
            )
        for qubit, ours, theirs in zip(new.qubits, new.before, old.before, strict=True):
            for i, ((_, a), (_, b)) in enumerate(zip(ours, theirs, strict=True), 1):
                remainder[qubit] = a @ remainder[qubit] @ b.conj().T
                if i < len(ours) or new.matrix is None:
                    error += _distance_from_identity(remainder.pop(qubit))
        if new.matrix is not None and old.matrix is not None:
            high, low = new.qubits
            whole = new.matrix @ _both(remainder[high], remainder[low]) @ old.matrix.conj().T
            remainder[high], remainder[low] = _factors(whole)
            error += float(np.linalg.norm(whole - _both(remainder[high], remainder[low])))
        if not error < ROUNDING:
            raise VerificationError(
                f"By instruction {new.position}, it has left the routed circuit."
            )


def _stages(wiring: Wiring) -> list[_Stage]:
    stages, writes, genuine = list[_Stage](), Counter[int](), Genuine()
    waiting: dict[int, _Runs] = defaultdict(lambda: [((), _IDENTITY)])

    def extend(qubit: int, test: Any, matrix: Array = _IDENTITY) -> _Runs:
        runs = waiting[qubit]
        if runs[1:] and runs[-1][0] != test and _distance_from_identity(runs[-1][1]) < _NOTHING:
            runs.pop()  # a translation may have no gates for it
        if runs[-1][0] == test:
            matrix = matrix @ runs.pop()[1]
        runs.append((test, matrix))
        return runs

    def taken(qubits: tuple[int, ...], test: Any) -> list[_Runs]:
        before = [extend(qubit, test) for qubit in qubits]
        waiting.update((qubit, [(test, _IDENTITY)]) for qubit in qubits)
        return before

    for step in wiring.steps():
        name, on = step.instruction.name, step.qubits
        test = tuple((one, *(writes[bit] for bit in one.clbits)) for one in step.condition)
        if name in (*_NO_GATES, "barrier"):
            genuine.check(step.instruction)
            stages.append(_Stage((name, test, step.clbits), on, taken(on, ()), None, step.position))
            writes.update(step.clbits)
        elif len(on) == 1:
            extend(on[0], test, _matrix(step))
        else:
            pair, matrix = (min(on), max(on)), _matrix(step)
            if on == pair:  # Qiskit's first qubit is the low one
                matrix = matrix.reshape(2, 2, 2, 2).transpose(1, 0, 3, 2).reshape(4, 4)
            stage = _Stage(("gates", test), pair, taken(pair, test), matrix, step.position)
            if stages and stages[-1][:2] == stage[:2] and sum(map(len, stage.before)) == 2:
                between = _both(*(runs[0][1] for runs in stage.before))
                stage = stages[-1]._replace(matrix=matrix @ between @ stages.pop().matrix)
            stages.append(stage)
    every = tuple(range(len(wiring.name)))
    return [*stages, _Stage(("end",), every, taken(every, ()), None, len(wiring.circuit.data))]


def _matrix(step: Step) -> Array:
    instruction = step.instruction
    if len(step.qubits) not in (1, 2):
        raise VerificationError(f"Instruction {step.position} is on neither one qubit nor two.")
    try:
        is_standard = instruction.is_standard_gate()
        return instruction.matrix if is_standard else Operator(instruction.operation).data
    except QiskitError:
        raise VerificationError(f"Instruction {step.position} is no gate.") from None


def _both(high: Array, low: Array) -> Array:
    return (high[:, None, :, None] * low[None, :, None, :]).reshape(4, 4)


def _factors(whole: Array) -> tuple[Array, Array]:
    """The nearest tensor product, with each factor of the norm that a unitary one has."""
    left, _, right = np.linalg.svd(whole.reshape(2, 2, 2, 2).transpose(0, 2, 1, 3).reshape(4, 4))
    return 2**0.5 * left[:, 0].reshape(2, 2), 2**0.5 * right[0].reshape(2, 2)


def _distance_from_identity(matrix: Array) -> float:
    """Up to a phase."""
    return float(np.linalg.norm(matrix - np.exp(1j * np.angle(np.trace(matrix))) * _IDENTITY))
