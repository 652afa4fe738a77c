"""Working out an OpenQASM 3 program's constants and loops before it is imported.

Qiskit's importer knows no `const`, no functions, no loop counter as an index, and no `bit == 1`.
All of these are known before the program runs, so they can be rewritten in its syntax tree.
"""

import copy
import dataclasses
import math
import operator
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from openqasm3 import ast
from qiskit_qasm3_import import ConversionError

from partitioner.limits import MAX_UNROLLED

Number = int | float

_CONSTANTS: dict[str, Number] = {"pi": math.pi, "tau": math.tau, "euler": math.e}
_CONSTANTS |= {"π": math.pi, "τ": math.tau, "ℇ": math.e}
_FUNCTIONS: dict[str, Callable[..., Number]] = {
    **{name: getattr(math, name) for name in ("sin", "cos", "tan", "exp", "log", "sqrt", "floor")},
    **{"arcsin": math.asin, "arccos": math.acos, "arctan": math.atan, "ceiling": math.ceil},
}


def _divide(a: Number, b: Number) -> Number:
    return a // b if isinstance(a, int) and isinstance(b, int) else a / b


def _power(a: Number, b: Number) -> Number:
    approximate = math.pow(a, b)  # overflows before an integer power could fill the memory
    return a**b if isinstance(a, int) and isinstance(b, int) and b >= 0 else approximate


_OPERATORS: dict[str, Callable[[Number, Number], Number]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "%": operator.mod,
    "/": _divide,
    "**": _power,
}


def fold(program: ast.Program) -> ast.Program:
    folder = _Folder()
    statements = list(folder.block(program.statements, _CONSTANTS))
    # The importer expands every definition, and one that is never applied may be of any size.
    needed, kept = folder.applied, []
    for node in reversed(statements):
        if not isinstance(node, ast.QuantumGateDefinition):
            kept.append(node)
        elif node.name.name in needed:
            needed |= {inner.name.name for inner in node.body if isinstance(inner, ast.QuantumGate)}
            kept.append(node)
    return _changed(program, statements=kept[::-1])


class _Folder:
    def __init__(self) -> None:
        self.lone_bits: set[str] = set()
        self.applied: set[str] = set()  # the gates that are applied outside definitions
        self.unrolled = 0

    def block(self, statements: Iterable[Any], outer: dict[str, Number]) -> Iterator[Any]:
        known = dict(outer)
        for statement in statements:
            try:
                yield from self._statement(statement, known)
            except (ArithmeticError, ValueError, TypeError) as error:
                raise ConversionError(f"cannot evaluate this: {error}", statement) from None

    def _statement(self, node: Any, known: dict[str, Number]) -> Iterator[Any]:
        if isinstance(node, ast.ConstantDeclaration):
            value = self._number(node.init_expression, known, _is_real(node.type))
            known[node.identifier.name] = _typed(value, node.type)
        elif isinstance(node, ast.ForInLoop) and not _leaves_early(node.block):
            for member in self._values(node.set_declaration, known, _is_real(node.type)):
                self.unrolled += max(1, len(node.block))
                if self.unrolled > MAX_UNROLLED:
                    raise ConversionError(f"loops unroll to over {MAX_UNROLLED:,} statements", node)
                yield from self.block(
                    node.block, known | {node.identifier.name: _typed(member, node.type)}
                )
        elif isinstance(node, ast.QuantumGateDefinition):
            shadowed = {name.name for name in (*node.arguments, *node.qubits)}
            visible = {name: value for name, value in known.items() if name not in shadowed}
            applied, self.applied = self.applied, set()
            body, self.applied = list(self.block(node.body, visible)), applied
            yield _changed(node, body=body)
        elif isinstance(node, ast.BranchingStatement):
            yield self._branch(node, known)
        elif isinstance(node, ast.Box):
            yield _changed(node, body=list(self.block(node.body, known)))
        elif isinstance(node, ast.IODeclaration) and node.io_identifier is ast.IOKeyword.output:
            plain = ast.ClassicalDeclaration(node.type, node.identifier)
            yield from self._statement(_changed(plain, span=node.span), known)
        else:
            if isinstance(node, ast.ClassicalDeclaration) and not getattr(node.type, "size", None):
                self.lone_bits.add(node.identifier.name)
            yield self._fold(node, known)

    def _branch(self, node: ast.BranchingStatement, known: dict[str, Number]) -> Any:
        test = self._fold(node.condition, known)
        then, otherwise = (list(self.block(b, known)) for b in (node.if_block, node.else_block))
        if isinstance(test, ast.BinaryExpression) and test.op.name in ("==", "!="):
            if self._is_one_bit(test.lhs) and _value(test.rhs) in (0, 1):
                test = _changed(test, rhs=ast.BooleanLiteral(bool(test.rhs.value)))
            elif test.op.name == "!=":
                test, then, otherwise = _changed(test, op=ast.BinaryOperator["=="]), otherwise, then
        return _changed(node, condition=test, if_block=then, else_block=otherwise)

    def _is_one_bit(self, node: Any) -> bool:
        if isinstance(node, ast.IndexExpression):
            return isinstance(node.index, list) and isinstance(node.index[0], ast.IntegerLiteral)
        return isinstance(node, ast.Identifier) and node.name in self.lone_bits

    def _values(self, node: Any, known: dict[str, Number], real: bool) -> Iterable[Number]:
        if isinstance(node, ast.DiscreteSet):
            return [self._number(value, known, real) for value in node.values]
        if not isinstance(node, ast.RangeDefinition):
            raise ValueError("a loop must run over a range or a set")
        start, end = (operator.index(self._number(n, known)) for n in (node.start, node.end))
        step = 1 if node.step is None else operator.index(self._number(node.step, known))
        return range(start, end + (1 if step > 0 else -1), step)  # the end is included

    def _number(self, node: Any, known: dict[str, Number], real: bool = False) -> Any:
        value = _value(self._fold(node, known, real))
        if value is None:
            raise ValueError("a constant number is needed")
        return value

    def _fold(self, node: Any, known: dict[str, Number], real: bool = False) -> Any:
        """`node` with every constant expression in it replaced by its value.

        `real` says that it is an angle or a power, in which `1 / 2` is surely not meant to be 0.
        """
        if isinstance(node, list):
            return [self._fold(item, known, real) for item in node]
        if not isinstance(node, ast.QASMNode):
            return node
        if isinstance(node, ast.Identifier):
            return _literal(known[node.name], node) if node.name in known else node
        # These fields give a thing its name, and are not expressions.
        fields = {f.name for f in dataclasses.fields(node)} - {"name", "identifier", "span"}
        is_gate = isinstance(node, ast.QuantumGate | ast.QuantumPhase)
        if isinstance(node, ast.QuantumGate):
            self.applied.add(node.name.name)
        real = (real or is_gate) and not _is_floor(node)
        node = _changed(
            node,
            **{
                name: self._fold(getattr(node, name), known, real and name != "qubits")
                for name in fields
            },
        )
        if real:
            _check_division(node)
        value = _evaluate(node)
        return node if value is None else _literal(value, node)


def _evaluate(node: Any) -> Number | None:
    function: Callable[..., Number] | None = None
    operands = []
    if isinstance(node, ast.BinaryExpression):
        function, operands = _OPERATORS.get(node.op.name), [node.lhs, node.rhs]
    elif isinstance(node, ast.UnaryExpression) and node.op.name == "-":
        function, operands = operator.neg, [node.expression]
    elif isinstance(node, ast.FunctionCall):
        function, operands = _FUNCTIONS.get(node.name.name), node.arguments
    values = [_value(operand) for operand in operands]
    if function is None or None in values:
        return None
    result = function(*values)
    float(result)  # an integer beyond every float is an overflow too
    return result


def _check_division(node: Any) -> None:
    if isinstance(node, ast.BinaryExpression) and node.op.name == "/":
        a, b = _value(node.lhs), _value(node.rhs)
        if isinstance(a, int) and isinstance(b, int) and a % b:
            raise ValueError(
                f"{a} / {b} divides integers and drops the remainder; "
                f"write {a}.0 / {b}, or floor({a} / {b}) if that is meant"
            )


def _is_floor(node: Any) -> bool:
    return isinstance(node, ast.FunctionCall) and node.name.name == "floor"


def _is_real(declared: Any) -> bool:
    return isinstance(declared, ast.FloatType | ast.AngleType)


def _typed(value: Number, declared: Any) -> Number:
    if isinstance(declared, ast.IntType | ast.UintType):
        return int(value)
    if _is_real(declared):
        return float(value)
    raise ValueError("a constant or a counter must be an int, a uint, a float or an angle")


def _leaves_early(statements: list[Any]) -> bool:
    return any(
        isinstance(node, ast.BreakStatement | ast.ContinueStatement)
        or (
            isinstance(node, ast.BranchingStatement)
            and _leaves_early(node.if_block + node.else_block)
        )
        for node in statements
    )


def _value(node: Any) -> Number | None:
    return node.value if isinstance(node, ast.IntegerLiteral | ast.FloatLiteral) else None


def _literal(value: Number, replaced: Any) -> Any:
    kind = ast.IntegerLiteral if isinstance(value, int) else ast.FloatLiteral
    return _changed(kind(value), span=replaced.span)


def _changed(node: Any, **fields: Any) -> Any:
    """A copy with other fields and, unlike `dataclasses.replace`, the same position."""
    node = copy.copy(node)
    vars(node).update(fields)
    return node
