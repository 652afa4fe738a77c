"""The circuit that an instruction stands for, also where Qiskit gives it no `definition`."""

import math
from numbers import Real
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import AnnotatedOperation, BoxOp, CircuitInstruction, Gate
from qiskit.circuit.library import (
    MCPhaseGate,
    MCXGate,
    PermutationGate,
    UnitaryGate,
    WeightedSumGate,
)
from qiskit.quantum_info import Clifford
from qiskit.transpiler.passes import HighLevelSynthesis

from partitioner.errors import InputError
from partitioner.reading.ibm import is_mid_circuit, parts_of
from partitioner.reading.unitaries import unitary_circuit
from partitioner.reading.unsupported import INSTEAD_OF, WHY_NOT_WHILE

_UNSUPPORTED = {
    "while_loop": f"`while` is not supported, {WHY_NOT_WHILE}.",
    "break_loop": f"`break` is not supported: {INSTEAD_OF['break']}.",
    "continue_loop": f"`continue` is not supported: {INSTEAD_OF['continue']}.",
}


def expanded(operation: Any) -> QuantumCircuit:
    """The operation in simpler ones, on the same qubits and bits."""
    if isinstance(operation, UnitaryGate):
        return unitary_circuit(operation)
    if isinstance(operation, BoxOp):
        return operation.body
    if isinstance(operation, AnnotatedOperation | Clifford | PermutationGate):
        holder = QuantumCircuit(operation.num_qubits)
        holder.append(_as_defined(operation), holder.qubits)
        return HighLevelSynthesis(qubits_initially_zero=False)(holder)
    if (definition := definition_of(operation)) is not None:
        return definition
    if isinstance(operation, Gate) and hasattr(operation, "__array__"):
        return unitary_circuit(UnitaryGate(operation.to_matrix()))
    opaque = f"The opaque gate `{operation.name}` is not supported: give it a definition."
    raise InputError(_UNSUPPORTED.get(operation.name, opaque))


def _as_defined(operation: Any) -> Any:
    """With each gate under a modifier replaced by its definition.

    Synthesis would choose a circuit of its own, which may agree only on some inputs, as a
    multiplier's does, or need ancillas.
    """
    if isinstance(operation, AnnotatedOperation):
        return AnnotatedOperation(_as_defined(operation.base_op), operation.modifiers)
    is_exact = getattr(operation, "base_class", None) in (MCXGate, MCPhaseGate, UnitaryGate)
    if is_exact or CircuitInstruction(operation).is_standard_gate():
        return operation
    if (definition := definition_of(operation)) is None:
        return operation
    gate = Gate("defined", operation.num_qubits, [])
    gate.definition = definition.copy_empty_like()
    for instruction in definition.data:
        gate.definition.append(instruction.replace(operation=_as_defined(instruction.operation)))
    return gate


def definition_of(operation: Any) -> QuantumCircuit | None:
    """Its own definition, or ours for an instruction of a library that has none."""
    try:
        definition = getattr(operation, "definition", None)
    except TypeError:
        if not operation.is_parameterized():
            raise
        raise InputError(
            f"The gate `{operation.name}` has no definition until its parameters are bound."
        ) from None
    if definition is not None:
        return definition
    if isinstance(operation, WeightedSumGate):
        return _weighted_sum(operation)
    return _mid_circuit(operation) if is_mid_circuit(operation) else None


def _mid_circuit(operation: Any) -> QuantumCircuit:
    circuit = QuantumCircuit(1, operation.num_clbits)
    measures, resets = parts_of(operation.name)
    if measures:
        circuit.measure(0, 0)
    if resets:
        circuit.reset(0)
    return circuit


def _weighted_sum(gate: WeightedSumGate) -> QuantumCircuit:
    """Draper's addition in the Fourier basis. Qiskit's own synthesis needs clean ancillas."""
    weights, circuit = gate.params, QuantumCircuit(gate.num_qubits)
    are_whole = all(isinstance(w, Real) and float(w) >= 0 and w % 1 == 0 for w in weights)
    if not are_whole or len(weights) != gate.num_state_qubits:
        raise InputError("A `WeightedSumGate` needs a whole weight, 0 or more, for each qubit.")
    total = range(len(weights), gate.num_qubits)
    fourier = circuit.copy()  # leaves the phase sum ÷ 2^(k + 1), in turns, on the sum's qubit k
    for high in reversed(total):
        fourier.h(high)
        for low in range(total[0], high):
            fourier.cp(math.pi / 2 ** (high - low), low, high)
    circuit.compose(fourier, inplace=True)
    for qubit, weight in enumerate(weights):
        for place, target in enumerate(total):
            if remainder := int(weight) % (2 << place):
                circuit.cp(math.pi * (remainder / 2**place), qubit, target)
    return circuit.compose(fourier.inverse())
