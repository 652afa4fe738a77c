"""Qiskit's OpenQASM 3 importer, made to keep line numbers and classical names."""

from typing import Any

import openqasm3
from openqasm3 import ast
from qiskit import ClassicalRegister, QuantumCircuit
from qiskit.circuit import Gate
from qiskit_qasm3_import import ConversionError
from qiskit_qasm3_import.converter import ConvertVisitor

from partitioner.limits import (
    MAX_CLBITS,
    MAX_MATRIX_QUBITS,
    MAX_QUBITS,
    MAX_UNROLLED,
    check_limit,
)
from partitioner.reading.folding import fold


def parse(text: str) -> tuple[QuantumCircuit, list[ClassicalRegister]]:
    """The circuit, and the classical registers as the text declares them.

    The importer renames registers that OpenQASM 2 would not allow, leaves a lone `bit` nameless,
    and adds registers of its own for slices.
    """
    converter = _Converter()
    circuit = converter.convert(fold(openqasm3.parse(text)), source=text).circuit
    return circuit, converter.declared


class _Converter(ConvertVisitor):
    def __init__(self) -> None:
        super().__init__()
        self.declared: list[ClassicalRegister] = []

    def visit(self, node: ast.QASMNode, context: Any = None) -> Any:
        known = context.circuit.num_clbits
        try:
            _check_declaration(node, context.circuit)
            result = super().visit(node, context)
        except Exception as error:
            cause = getattr(error, "message", str(error))
            if isinstance(error, ConversionError) and cause[:1].isdigit():
                raise  # it starts with its position
            raise ConversionError(cause, node) from None
        if isinstance(node, ast.ClassicalDeclaration):
            bits = context.circuit.clbits[known:]
            self.declared.append(ClassicalRegister(name=node.identifier.name, bits=bits))
        return result

    def _apply_gate_modifier(self, modifier: Any, gate: Gate, context: Any) -> Gate:
        if modifier.modifier is not ast.GateModifierName.pow or gate.num_qubits <= 2:
            return super()._apply_gate_modifier(modifier, gate, context)
        return _power(gate, self._resolve_constant_float(modifier.argument, context))


def _power(gate: Gate, exponent: float) -> Gate:
    """Qiskit always takes the matrix's power, which costs some 4ⁿ gates on n qubits."""
    qubits, times = gate.num_qubits, abs(int(exponent))
    has_matrix = qubits <= MAX_MATRIX_QUBITS
    size = len(gate.definition or ())
    if exponent != int(exponent) or (has_matrix and times * size > 4**qubits):
        check_limit("qubits in a gate with a fractional power", qubits, MAX_MATRIX_QUBITS)
        return gate.power(exponent)
    check_limit("repeats of one gate", times, MAX_UNROLLED)
    body, base = (
        QuantumCircuit(qubits, name=f"{gate.name}_pow_{int(exponent)}"),
        gate if exponent > 0 else gate.inverse(),
    )
    for _ in range(times):
        body.append(base, body.qubits, copy=False)
    return body.to_gate()


def _check_declaration(node: ast.QASMNode, circuit: QuantumCircuit) -> None:
    """A size that is the result of a function is known only now."""
    if isinstance(node, ast.QubitDeclaration):
        check_limit("qubits", circuit.num_qubits + getattr(node.size, "value", 1), MAX_QUBITS)
    elif isinstance(node, ast.ClassicalDeclaration) and isinstance(node.type, ast.BitType):
        size = getattr(node.type.size, "value", 1)
        check_limit("classical bits", circuit.num_clbits + size, MAX_CLBITS)
