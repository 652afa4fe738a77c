"""The condition of a Qiskit `if`, as cases that test only whole registers and single bits.

That is all that Qiskit reads back from a file, and all that most control systems can test.
"""

import operator
from collections.abc import Callable, Container, Mapping
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import ClassicalRegister, Clbit
from qiskit.circuit.classical import expr, types

from partitioner.circuit.operations import BitTest, Condition
from partitioner.errors import InputError
from partitioner.limits import MAX_TESTED_BITS, check_limit
from partitioner.reading.logic import FALSE, Diagram, Digits, undoes_itself

_ARITHMETIC: dict[str, Callable[[int, int], int]] = {
    "ADD": operator.add,
    "SUB": operator.sub,
    "MUL": operator.mul,
    "DIV": operator.floordiv,
    "SHIFT_LEFT": lambda number, places: number << min(places, MAX_TESTED_BITS),
    "SHIFT_RIGHT": operator.rshift,
}


def branch_cases(
    branch: Any,
    index_of: Mapping[Clbit, int],
    counters: Mapping[Any, int],
    registers: Container[tuple[int, ...]],
) -> list[list[Condition]]:
    """For each block of an `if`, the conditions under each of which to run it, in turn."""
    if test := _bit_test(branch.condition, index_of):
        tests = (test, test._replace(equal=not test.equal))
        return [_cases(test, registers) for test in tests[: len(branch.blocks)]]
    logic = _Logic(index_of, counters)
    diagram, found = logic.diagram, []
    holds = diagram.nonzero(logic.word(branch.condition))
    for body, function in zip(branch.blocks, (holds, diagram.negated(holds)), strict=False):
        parity = diagram.parity(function)
        if parity and len(parity) > 2 and _undoes_itself(body):
            cases = parity
        else:
            cases = diagram.cases(function) if body.data else []
        found.append([tuple(BitTest((bit,), value, True) for bit, value in c) for c in cases])
    return found


def _undoes_itself(body: QuantumCircuit) -> bool:
    return undoes_itself([(i.name if i.is_standard_gate() else None, i.qubits) for i in body.data])


def _cases(test: BitTest, registers: Container[tuple[int, ...]]) -> list[Condition]:
    if len(test.clbits) > 1 and test.clbits in registers:
        return [(test,)]
    if test.value >> len(test.clbits):  # too large ever to be equal
        return [] if test.equal else [()]
    same = [BitTest((bit,), test.value >> i & 1, True) for i, bit in enumerate(test.clbits)]
    if test.equal:
        return [tuple(same)]
    return [(*same[:i], first._replace(value=1 - first.value)) for i, first in enumerate(same)]


def _bit_test(condition: Any, index_of: Mapping[Clbit, int]) -> BitTest | None:
    """The test, if `condition` only compares one bit or one register with a number."""
    equal, condition = True, _uncast(condition)
    while isinstance(condition, expr.Unary) and condition.op is expr.Unary.Op.LOGIC_NOT:
        condition, equal = _uncast(condition.operand), not equal
    comparisons = (expr.Binary.Op.EQUAL, expr.Binary.Op.NOT_EQUAL)
    target: Any = None
    value = 0
    if isinstance(condition, tuple):
        target, value = condition
    elif isinstance(condition, expr.Var):
        target, equal = condition.var, not equal
    elif isinstance(condition, expr.Binary) and condition.op in comparisons:
        left, right = condition.left, condition.right
        if isinstance(left, expr.Value):
            left, right = right, left
        left = left.operand if isinstance(left, expr.Cast) and _widens(left) else left
        if isinstance(left, expr.Var) and isinstance(right, expr.Value):
            target, value = left.var, right.value
            equal ^= condition.op is expr.Binary.Op.NOT_EQUAL
    if not isinstance(target, Clbit | ClassicalRegister):
        return None
    bits = [target] if isinstance(target, Clbit) else list(target)
    return BitTest(tuple(index_of[bit] for bit in bits), int(value), equal)


def _uncast(node: Any) -> Any:
    """A condition without its cast to a Boolean, which every test makes anyway."""
    return node.operand if isinstance(node, expr.Cast) and node.type.kind is types.Bool else node


def _widens(cast: expr.Cast) -> bool:
    return cast.type.kind is types.Uint and _width(cast) >= _width(cast.operand)


def _width(node: Any) -> int:
    return getattr(node.type, "width", 1)


class _Logic:
    """Qiskit's classical expressions as words of Boolean functions."""

    def __init__(self, index_of: Mapping[Clbit, int], counters: Mapping[Any, int]) -> None:
        self.diagram = Diagram()
        self._index_of, self._counters = index_of, counters

    def word(self, node: Any) -> Digits:
        if node.type.kind not in (types.Bool, types.Uint):
            raise InputError("An `if` on a float or a duration is not supported: test bits.")
        diagram, width = self.diagram, _width(node)
        check_limit("bits in one condition", width, MAX_TESTED_BITS)
        if isinstance(node, expr.Var) and isinstance(node.var, Clbit | ClassicalRegister):
            bits = [node.var] if isinstance(node.var, Clbit) else node.var
            return [diagram.bit(self._index_of[bit]) for bit in bits]
        if isinstance(node, expr.Value) or (isinstance(node, expr.Var) and node in self._counters):
            number = int(node.value if isinstance(node, expr.Value) else self._counters[node])
            return [number >> place & 1 for place in range(width)]
        if isinstance(node, expr.Cast):
            inner = self.word(node.operand)
            if node.type.kind is types.Bool:
                return [diagram.nonzero(inner)]
            return [*inner, *[FALSE] * width][:width]
        if isinstance(node, expr.Unary) and node.op.name in ("BIT_NOT", "LOGIC_NOT"):
            return [diagram.negated(digit) for digit in self.word(node.operand)]
        if isinstance(node, expr.Index):
            return [self._digit(self.word(node.target), self.word(node.index))]
        if isinstance(node, expr.Binary):
            return self._binary(node.op.name, self.word(node.left), self.word(node.right), width)
        raise InputError(
            "An `if` on a classical variable is not supported: test the measured bits themselves."
        )

    def _digit(self, word: Digits, index: Digits) -> int:
        found = FALSE
        for place, where in self.diagram.outcomes(int, index).items():
            if place >= len(word):
                raise InputError(f"An `if` tests bit {place} of a value with {len(word)} bits.")
            found = self.diagram.choose(where, word[place], found)
        return found

    def _binary(self, op: str, a: Digits, b: Digits, width: int) -> Digits:
        diagram = self.diagram
        if op in _ARITHMETIC:
            if op.startswith("SHIFT") and not diagram.support(b):
                places = min(width, sum(digit << place for place, digit in enumerate(b)))
                padding = [FALSE] * places
                return [*padding, *a][:width] if op == "SHIFT_LEFT" else [*a, *padding][places:]
            return diagram.word(diagram.outcomes(_ARITHMETIC[op], a, b).items(), width)
        bitwise = {"AND": diagram.both, "OR": diagram.either, "XOR": diagram.differ}
        if combine := bitwise.get(op.partition("_")[2]):
            return [combine(x, y) for x, y in zip(a, b, strict=True)]
        if op in ("EQUAL", "NOT_EQUAL"):
            found = diagram.equal(a, b)
        else:
            found = diagram.less(a, b) if op in ("LESS", "GREATER_EQUAL") else diagram.less(b, a)
        return [diagram.negated(found) if op.endswith("_EQUAL") else found]
