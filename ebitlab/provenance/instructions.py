"""A hash of a Qiskit circuit as it is written, which is the same in every process."""

import hashlib
import re
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import ControlFlowOp

# What Qiskit numbers as it goes: nameless circuits, and so their gates; loose bits; variables.
_SERIAL = re.compile(r"(?<=circuit)[-_]\d+(-\d+)?|\buid=\d+|UUID\('[-\w]+'\)|\b0x[0-9a-f]+")
_ATTRIBUTES = ("condition", "target", "modifiers", "ctrl_state")


def instructions_hash(circuit: QuantumCircuit) -> str:
    """It tells apart spellings of one lowering, and is not meant to stand without that one's hash.

    >>> one, other = QuantumCircuit(1), QuantumCircuit(1)
    >>> _ = one.z(0), other.p(np.pi, 0)
    >>> [instructions_hash(one) == instructions_hash(c) for c in (one.copy("renamed"), other)]
    [True, False]
    """
    return _Hashes().of_circuit(circuit)


class _Hashes:
    """A gate that is used many times is opened once."""

    def __init__(self) -> None:
        self._seen: dict[int, tuple[object, str]] = {}  # it holds them, so no id is used again

    def of_circuit(self, circuit: QuantumCircuit) -> str:
        place = {bit: i for bits in (circuit.qubits, circuit.clbits) for i, bit in enumerate(bits)}
        registers = [[place[bit] for bit in one] for one in (*circuit.qregs, *circuit.cregs)]
        head = (circuit.num_qubits, circuit.num_clbits, registers, str(circuit.global_phase))
        hashed = hashlib.sha256(repr(head).encode())
        for step in circuit.data:
            if step.is_standard_gate():
                what = [step.name, *map(self._of_value, step.params)]
            else:
                what = [self._of_operation(step.operation)]
            hashed.update(repr((what, [place[b] for b in (*step.qubits, *step.clbits)])).encode())
        return hashed.hexdigest()[:16]

    def _of_operation(self, operation: Any) -> str:
        if id(operation) not in self._seen:
            params = list(getattr(operation, "params", ()))
            words = [operation.name, *(getattr(operation, name, None) for name in _ATTRIBUTES)]
            parts = [_SERIAL.sub("", repr(words)), *map(self._of_value, params)]
            if base := getattr(operation, "base_op", None) or getattr(operation, "base_gate", None):
                parts.append(self._of_operation(base))
            elif not isinstance(operation, ControlFlowOp) and not _has_matrix(params):
                parts.append(self._of_value(getattr(operation, "definition", None)))
            self._seen[id(operation)] = operation, hashlib.sha256(repr(parts).encode()).hexdigest()
        return self._seen[id(operation)][1]

    def _of_value(self, value: object) -> str:
        if isinstance(value, QuantumCircuit):
            return self.of_circuit(value)
        if isinstance(value, np.ndarray):
            return hashlib.sha256(value.tobytes()).hexdigest()
        return repr(value) if isinstance(value, float) else _SERIAL.sub("", str(value))


def _has_matrix(params: list[object]) -> bool:
    """That says all, and its synthesis can be slow."""
    return any(isinstance(value, np.ndarray) for value in params)
