"""The conditions of Qiskit's `if` and `switch`, as cases that test only registers and single bits.

That is all that Qiskit reads back from a file, and all that most control systems can test. The
tests here are on readings, so a block may measure into a bit that its condition tests.
"""

from collections.abc import Container, Iterator
from functools import reduce
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import CASE_DEFAULT, ClassicalRegister, Clbit, SwitchCaseOp
from qiskit.circuit.classical import expr, types

from partitioner.circuit.operations import BitTest, Condition
from partitioner.lowering.classical import Expressions, width_of
from partitioner.reading.logic import FALSE, undoes_itself
from partitioner.reading.readings import bit_of

Registers = Container[tuple[int, ...]]


def branch_cases(
    branch: Any, expressions: Expressions, registers: Registers
) -> list[tuple[QuantumCircuit, Condition]]:
    """The blocks of an `if` or a `switch`, each once for every case in which it is to run."""
    arms = _switch_arms if isinstance(branch, SwitchCaseOp) else _if_arms
    found = []
    for body, test in arms(branch, expressions):
        if not isinstance(test, BitTest):
            cases = _function_cases(test, body, expressions)
        elif len(test.clbits) > 1 and tuple(map(bit_of, test.clbits)) in registers:
            cases = [(test,)]
        else:
            cases = single_bit_cases(test)
        found += [(body, (*expressions.outer, *case)) for case in cases]
    return found


def single_bit_cases(test: BitTest) -> list[Condition]:
    """Exclusive cases that together pass where `test` does."""
    if test.value >> len(test.clbits):  # too large ever to be equal
        return [] if test.equal else [()]
    same = [BitTest((bit,), test.value >> i & 1, True) for i, bit in enumerate(test.clbits)]
    if test.equal:
        return [tuple(same)]
    return [(*same[:i], first._replace(value=1 - first.value)) for i, first in enumerate(same)]


def _if_arms(branch: Any, expressions: Expressions) -> Iterator[tuple[Any, BitTest | int]]:
    """Each block, with a test or a Boolean function."""
    if test := _bit_test(branch.condition, expressions):
        return zip(branch.blocks, (test, test._replace(equal=not test.equal)), strict=False)
    holds = expressions.diagram.nonzero(expressions.word(branch.condition))
    return zip(branch.blocks, (holds, expressions.diagram.negated(holds)), strict=False)


def _switch_arms(switch: Any, expressions: Expressions) -> Iterator[tuple[Any, BitTest | int]]:
    diagram, target = expressions.diagram, expr.lift(switch.target)
    word, earlier = expressions.word(target), FALSE
    for labels, body in switch.cases_specifier():
        diagram.work = 0
        if CASE_DEFAULT in labels:
            yield body, diagram.negated(earlier)
            continue
        holds = reduce(diagram.either, [expressions.equals(word, int(n)) for n in labels], FALSE)
        earlier = diagram.either(earlier, holds)
        if len(labels) == 1 and isinstance(target, expr.Var) and not target.standalone:
            yield body, BitTest(expressions.readings(target.var), int(labels[0]), True)
        else:
            yield body, holds


def _function_cases(holds: int, body: QuantumCircuit, expressions: Expressions) -> list[Condition]:
    """A variable that is stored in a block depends on that block's tests, which are left out."""
    parity = expressions.diagram.parity(holds)
    if parity and len(parity) > 2 and _undoes_itself(body):
        cases = parity
    else:
        cases = expressions.diagram.cases(holds) if body.data else []
    known = {
        reading: test.value >> place & 1
        for test in expressions.outer
        for place, reading in enumerate(test.clbits)
        if test.equal
    }
    return [
        tuple(BitTest((reading,), value, True) for reading, value in case if reading not in known)
        for case in cases
        if all(known.get(reading, value) == value for reading, value in case)
    ]


def _undoes_itself(body: QuantumCircuit) -> bool:
    return undoes_itself([(i.name if i.is_standard_gate() else None, i.qubits) for i in body.data])


def _bit_test(condition: Any, expressions: Expressions) -> BitTest | None:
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
    return BitTest(expressions.readings(target), int(value), equal)


def _uncast(node: Any) -> Any:
    """A condition without its cast to a Boolean, which every test makes anyway."""
    return node.operand if isinstance(node, expr.Cast) and node.type.kind is types.Bool else node


def _widens(cast: expr.Cast) -> bool:
    return cast.type.kind is types.Uint and width_of(cast) >= width_of(cast.operand)
