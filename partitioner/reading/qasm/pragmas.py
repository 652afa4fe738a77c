"""Pragmas are ignored, but for those of Braket's that act on qubits."""

import re

import numpy as np

from partitioner.errors import InputError
from partitioner.limits import MAX_MATRIX_QUBITS, check_limit
from partitioner.reading.qasm.classical.expressions import Evaluator, Scope
from partitioner.reading.qasm.classical.values import cast
from partitioner.reading.qasm.modifiers import from_matrix
from partitioner.reading.qasm.parsing.expression_parser import ExpressionParser
from partitioner.reading.qasm.parsing.tokens import END
from partitioner.reading.qasm.selection import distinct

_BRAKET = re.compile(r"braket\s+(unitary|noise)\b(.*)")
_UNITARY = 1e-5  # Braket's own test is no stricter


def obey(text: str, evaluator: Evaluator, scope: Scope) -> None:
    if not (match := _BRAKET.match(text)):
        return
    if match[1] == "noise":
        evaluator.context.warn("Braket's noise is left out of the circuit")
        return
    parser = ExpressionParser(match[2], version=3)

    def entry() -> complex:
        value = evaluator.constant(parser.expression(), scope, "a matrix", True)
        return cast(value, "complex", None)

    def row() -> list[complex]:
        parser.expect("[")
        entries = parser.listed(entry, "]")
        parser.take()
        return entries

    parser.expect("(")
    parser.expect("[")
    rows = parser.listed(row, "]")
    parser.take()
    parser.expect(")")
    operands = [evaluator.qubits(o, scope) for o in parser.listed(parser.operand, END)]
    qubits = distinct([qubit for operand in operands for qubit in operand.numbers], "the matrix")
    check_limit("qubits in a gate given as a matrix", len(qubits), MAX_MATRIX_QUBITS)
    if {len(rows), *map(len, rows)} != {2 ** len(qubits)} or not np.isfinite(rows).all():
        raise InputError(f"a matrix on these qubits needs {2 ** len(qubits)} rows and columns")
    left, lengths, right = np.linalg.svd(np.array(rows))
    if np.abs(lengths - 1).max() > _UNITARY:
        raise InputError("the matrix is not unitary")
    gate = from_matrix(left @ right)  # the nearest that is unitary to rounding
    evaluator.record.add(gate, qubits[::-1], gate.size)  # Braket's first qubit is the highest
