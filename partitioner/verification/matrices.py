"""The matrices of gates, with those that Qiskit only describes in words."""

from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import AnnotatedOperation
from qiskit.circuit.library import UnitaryGate, WeightedSumGate
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Operator
from scipy.sparse import csr_array


def matrix_of(gate: Any) -> Any:
    """Dense or sparse, in Qiskit's order."""
    if isinstance(gate, WeightedSumGate) and gate.definition is None:
        return _weighted_sum(gate)
    try:
        return Operator(gate).data
    except QiskitError:  # a part of it has no matrix in Qiskit
        if isinstance(gate, AnnotatedOperation):
            return Operator(AnnotatedOperation(_as_unitary(gate.base_op), gate.modifiers)).data
        if getattr(gate, "definition", None) is None:
            raise
    parts: QuantumCircuit = gate.definition.copy_empty_like()
    for instruction in gate.definition.data:
        parts.append(_as_unitary(instruction.operation), instruction.qubits)
    return Operator(parts).data


def _as_unitary(gate: Any) -> UnitaryGate:
    return UnitaryGate(csr_array(matrix_of(gate)).toarray(), check_input=False)


def _weighted_sum(gate: WeightedSumGate) -> csr_array:
    """The weights of the first qubits that are 1 are added to the others, which wrap around."""
    before = np.arange(2**gate.num_qubits)
    added = sum(int(weight) * (before >> place & 1) for place, weight in enumerate(gate.params))
    after = (before + (added << len(gate.params))) % len(before)
    return csr_array((np.ones(len(before)), (after, before)))
