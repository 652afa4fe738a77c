"""The matrices of gates, with those that Qiskit only describes in words."""

from typing import Any

import numpy as np
from qiskit.circuit import AnnotatedOperation, CircuitInstruction
from qiskit.circuit.library import UnitaryGate, WeightedSumGate
from qiskit.quantum_info import Operator
from scipy.sparse import csr_array


def matrix_of(gate: Any) -> Any:
    """Dense or sparse, in Qiskit's order. A gate with a definition is what that does."""
    if isinstance(gate, AnnotatedOperation):
        return Operator(AnnotatedOperation(_with_matrix(gate.base_op), gate.modifiers)).data
    definition = None if isinstance(gate, UnitaryGate) else getattr(gate, "definition", None)
    if definition is None:
        return _weighted_sum(gate) if isinstance(gate, WeightedSumGate) else Operator(gate).data
    parts = definition.copy_empty_like()
    for instruction in definition.data:
        if instruction.name != "barrier":
            parts.append(_with_matrix(instruction.operation), instruction.qubits)
    return Operator(parts).data


def _with_matrix(gate: Any) -> Any:
    if CircuitInstruction(gate).is_standard_gate():
        return gate
    matrix = matrix_of(gate)
    is_sparse = isinstance(matrix, csr_array)
    return UnitaryGate(matrix.toarray() if is_sparse else matrix, check_input=False)


def _weighted_sum(gate: WeightedSumGate) -> csr_array:
    """The weights of the first qubits that are 1 are added to the others, which wrap around."""
    before = np.arange(2**gate.num_qubits)
    added = sum(int(weight) * (before >> place & 1) for place, weight in enumerate(gate.params))
    after = (before + (added << len(gate.params))) % len(before)
    return csr_array((np.ones(len(before)), (after, before)))
