"""A Qiskit circuit with its definitions opened, as steps on numbered qubits and bits."""

import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from qiskit import ClassicalRegister, QuantumCircuit
from qiskit.circuit import Barrier, Clbit, Delay, IfElseOp, Measure, Reset
from qiskit.circuit.classical import expr
from qiskit.circuit.library import MCPhaseGate, MCXGate, UnitaryGate
from qiskit.quantum_info import Operator

GATE, EPR, MEASURE, RESET, IF = "gate", "epr", "measure", "reset", "if"
BELL = np.array([[1, 0, 1, 0], [0, 1, 0, 1], [0, 1, 0, -1], [1, 0, -1, 0]]) / np.sqrt(2)
_BINARY: dict[str, Callable[[int, int], int]] = {
    **dict.fromkeys(("BIT_AND", "LOGIC_AND"), operator.and_),
    **dict.fromkeys(("BIT_OR", "LOGIC_OR"), operator.or_),
    "BIT_XOR": operator.xor,
    "EQUAL": operator.eq,
    "NOT_EQUAL": operator.ne,
    "LESS": operator.lt,
    "LESS_EQUAL": operator.le,
    "GREATER": operator.gt,
    "GREATER_EQUAL": operator.ge,
}


class Step(NamedTuple):
    """The first qubit is a matrix's highest digit. Bit i of an integer is classical bit i.

    Attributes:
        bits: The one that a measurement writes, or those that an `if` reads.
        holds: Whether an `if` takes its first block, given all the bits.
    """

    kind: str
    qubits: tuple[int, ...] = ()
    bits: tuple[int, ...] = ()
    matrix: Any = None
    holds: Any = None
    blocks: tuple[list["Step"], ...] = ()


def steps_of(circuit: QuantumCircuit, angles: Mapping[str, float]) -> list[Step]:
    """`angles` has a value for each unbound angle's name."""
    if circuit.parameters:
        circuit = circuit.assign_parameters({p: angles[p.name] for p in circuit.parameters})
    return list(_opened(circuit, range(circuit.num_qubits), range(circuit.num_clbits)))


def every(steps: Sequence[Step]) -> Iterator[Step]:
    """Those within an `if` too."""
    for step in steps:
        yield step
        for block in step.blocks:
            yield from every(block)


def _opened(circuit: QuantumCircuit, qubits: Sequence[int], bits: Sequence[int]) -> Iterator[Step]:
    qubit_of = dict(zip(circuit.qubits, qubits, strict=True))
    bit_of = dict(zip(circuit.clbits, bits, strict=True))
    for instruction in circuit.data:
        op = instruction.operation
        on = tuple(qubit_of[qubit] for qubit in instruction.qubits)
        into = tuple(bit_of[bit] for bit in instruction.clbits)
        if isinstance(op, Barrier | Delay) or not on:
            continue
        if isinstance(op, Measure | Reset):
            yield Step(MEASURE if into else RESET, on, into)
        elif isinstance(op, IfElseOp):
            yield _branch(op, bit_of, [list(_opened(block, on, into)) for block in op.blocks])
        elif op.name == "epr":
            yield Step(
                EPR, on, matrix=BELL if op.definition is None else Operator(op).reverse_qargs().data
            )
        elif instruction.is_standard_gate() or isinstance(op, UnitaryGate):
            yield Step(GATE, on[::-1], matrix=instruction.matrix)
        elif isinstance(op, MCXGate | MCPhaseGate):
            matrix, state = np.eye(2 ** len(on), dtype=complex), op.ctrl_state
            rows = [state, state + len(matrix) // 2]
            phase = [np.exp(1j * float(angle)) for angle in op.params]
            matrix[np.ix_(rows, rows)] = np.diag([1, *phase]) if phase else [[0, 1], [1, 0]]
            yield Step(GATE, on[::-1], matrix=matrix)
        else:
            yield from _opened(op.definition, on, into)


def _branch(op: IfElseOp, bit_of: Mapping[Clbit, int], blocks: list[list[Step]]) -> Step:
    test = op.condition
    if isinstance(test, tuple):
        target, value = test
        test = expr.equal(target, bool(value) if isinstance(target, Clbit) else value)
    read = tuple(bit_of[bit] for var in expr.iter_vars(test) for bit in _digits(var.var))
    return Step(
        IF, bits=read, holds=lambda bits: _value(test, bit_of, bits), blocks=(*blocks, [])[:2]
    )


def _digits(target: Clbit | ClassicalRegister) -> list[Clbit]:
    return [target] if isinstance(target, Clbit) else list(target)


def _value(node: expr.Expr, bit_of: Mapping[Clbit, int], bits: int) -> int:
    def of(child: expr.Expr) -> int:
        return _value(child, bit_of, bits)

    if isinstance(node, expr.Var):
        return sum((bits >> bit_of[bit] & 1) << i for i, bit in enumerate(_digits(node.var)))
    if isinstance(node, expr.Value):
        return int(node.value)
    if isinstance(node, expr.Index):
        return of(node.target) >> of(node.index) & 1
    if isinstance(node, expr.Binary):
        return int(_BINARY[node.op.name](of(node.left), of(node.right)))
    width = getattr(node.type, "width", None)
    if isinstance(node, expr.Cast):
        return of(node.operand) % 2**width if width else int(of(node.operand) != 0)
    return 2 ** (width or 1) - 1 - of(node.operand)  # either kind of negation
