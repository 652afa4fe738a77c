"""Refusing a Qiskit circuit that is too large, or whose definitions cannot be expanded."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import ControlFlowOp, ForLoopOp
from qiskit.circuit.library import MCPhaseGate, MCXGate, UnitaryGate
from qiskit.exceptions import QiskitError

from partitioner.errors import InputError
from partitioner.limits import MAX_CLBITS, MAX_CONTROLS, MAX_OPERATIONS, MAX_QUBITS, check_limit
from partitioner.lowering.definitions import definition_of


@contextmanager
def refusing_bad_definitions() -> Iterator[None]:
    try:
        yield
    except RecursionError:
        raise InputError("The circuit's gate definitions are nested too deeply.") from None
    except (QiskitError, ArithmeticError) as error:  # definitions are worked out as they are used
        cause = str(getattr(error, "message", error)).rstrip(".")
        raise InputError(f"A gate's definition cannot be evaluated: {cause}.") from None


def check_width(circuit: QuantumCircuit) -> None:
    check_limit("qubits", circuit.num_qubits, MAX_QUBITS)
    check_limit("classical bits", circuit.num_clbits, MAX_CLBITS)


def check_expansion(circuit: QuantumCircuit) -> None:
    """Refuse, early, a circuit whose definitions or loops multiply beyond the limit."""
    check_limit("operations once expanded", _size(circuit, {}, nested=False), MAX_OPERATIONS)


def _size(circuit: QuantumCircuit, known: dict[tuple[str, int], int], nested: bool) -> int:
    total = 0
    for instruction in circuit.data:
        if instruction.is_standard_gate():
            total += 1
            continue
        # Within definitions, one gate stands for all of its name: that keeps doubling linear.
        operation, key = instruction.operation, (instruction.name, len(instruction.qubits))
        if not nested or key not in known or isinstance(operation, ControlFlowOp):
            known[key] = max(1, _operation_size(operation, known, nested))
        total += known[key]
    return total


def _operation_size(operation: Any, known: dict[tuple[str, int], int], nested: bool) -> int:
    if isinstance(operation, UnitaryGate):
        return 4**operation.num_qubits
    if type(operation) in (MCXGate, MCPhaseGate) and operation.num_ctrl_qubits > MAX_CONTROLS:
        return 4 * operation.num_ctrl_qubits**2  # Qiskit would take a minute to say so
    if isinstance(operation, ControlFlowOp):
        repeats = len(operation.params[0]) if isinstance(operation, ForLoopOp) else 1
        return repeats * max(1, sum(_size(body, known, nested) for body in operation.blocks))
    definition = definition_of(operation)
    return 1 if definition is None else _size(definition, known, nested=True)
