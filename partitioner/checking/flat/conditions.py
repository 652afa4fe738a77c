"""Qiskit's classical expressions, as XORs and ANDs of bits."""

from collections.abc import Mapping, Sequence
from itertools import zip_longest
from typing import Any

from qiskit.circuit import Clbit
from qiskit.circuit.classical import expr, types

from partitioner.checking.flat.program import AND, FALSE, TRUE, XOR, Writer
from partitioner.checking.verdict import UndecidedError

Digits = list[int]  # literals, from the least significant


class Conditions:
    """Writes the operations that evaluate an expression. `cell_of` has each bit's cell."""

    def __init__(self, writer: Writer) -> None:
        self._writer = writer
        self._variables: dict[Any, list[int]] = {}  # the cells of each

    def test(self, condition: Any, cell_of: Mapping[Any, int]) -> int:
        """A literal that no later measurement changes."""
        if isinstance(condition, tuple):
            return self.equals(self.digits(condition[0], cell_of), int(condition[1]))
        return self._all([self._any(self.digits(condition, cell_of))])

    def equals(self, digits: Digits, number: int) -> int:
        if number >> len(digits):
            return FALSE
        return self._all([digit ^ (~number >> place & 1) for place, digit in enumerate(digits)])

    def both(self, first: int, second: int) -> int:
        return second if first == TRUE else self._all([first, second])

    def store(self, target: Any, source: Any, cell_of: Mapping[Any, int]) -> None:
        if target.type.kind not in (types.Bool, types.Uint):  # no test can depend on it
            return
        old, new = self.digits(target, cell_of, is_target=True), self.digits(source, cell_of)
        values = [self._chosen(self._writer.guard, n, o) for n, o in zip(new, old, strict=True)]
        for literal, value in zip(old, values, strict=True):
            self._writer.compute(XOR, [value], literal >> 1)

    def digits(self, node: Any, cell_of: Mapping[Any, int], is_target: bool = False) -> Digits:
        if isinstance(node, Clbit):
            return [2 * cell_of[node]]
        if not isinstance(node, expr.Expr):
            return [2 * cell_of[bit] for bit in node]
        if node.type.kind not in (types.Bool, types.Uint):
            raise UndecidedError("a condition depends on a real number or a duration")
        width = getattr(node.type, "width", 1)
        if isinstance(node, expr.Value):
            return [int(node.value) >> place & 1 for place in range(width)]
        if isinstance(node, expr.Var):
            if not node.standalone:
                return self.digits(node.var, cell_of)
            if node not in self._variables:
                self._variables[node] = [self._writer.new_cell() for _ in range(width)]
            return [2 * cell for cell in self._variables[node]]
        if isinstance(node, expr.Index):
            digits, index = self.digits(node.target, cell_of), self.digits(node.index, cell_of)
            if max(index) <= TRUE and _number(index) < len(digits):
                return [digits[_number(index)]]
            if is_target:
                raise UndecidedError("it stores at an index that is not fixed")
            return self._shifted(digits, index, to_left=False)[:1]
        if isinstance(node, expr.Binary):
            left, right = self.digits(node.left, cell_of), self.digits(node.right, cell_of)
            return _sized(self._binary(node.op.name, left, right), width)
        operand = self.digits(node.operand, cell_of)
        if isinstance(node, expr.Unary):
            return [digit ^ 1 for digit in operand]
        return [self._any(operand)] if node.type.kind is types.Bool else _sized(operand, width)

    def _binary(self, name: str, left: Digits, right: Digits) -> Digits:
        pairs = list(zip_longest(left, right, fillvalue=FALSE))
        match name:
            case "BIT_AND" | "LOGIC_AND":
                return [self._all(pair) for pair in pairs]
            case "BIT_OR" | "LOGIC_OR":
                return [self._any(pair) for pair in pairs]
            case "BIT_XOR":
                return [self._odd(pair) for pair in pairs]
            case "EQUAL" | "NOT_EQUAL":
                return [self._any([self._odd(pair) for pair in pairs]) ^ (name == "EQUAL")]
            case "LESS" | "GREATER_EQUAL":
                return [self._difference(left, right)[-1] ^ (name == "LESS")]
            case "GREATER" | "LESS_EQUAL":
                return [self._difference(right, left)[-1] ^ (name == "GREATER")]
            case "SHIFT_LEFT" | "SHIFT_RIGHT":
                return self._shifted(left, right, to_left=name == "SHIFT_LEFT")
            case "ADD":
                return self._sum(pairs, FALSE)
            case "SUB":
                return self._difference(left, right)
            case "MUL":
                total = [FALSE] * len(left)
                for place, factor in enumerate(right):
                    row = [FALSE] * place + [self._all([digit, factor]) for digit in left]
                    total = self._sum(list(zip(total, row, strict=False)), FALSE)[:-1]
                return total
            case "DIV":
                return self._quotient(left, right)
        raise UndecidedError(f"a condition has the operator {name}")

    def _sum(self, pairs: Sequence[tuple[int, int]], carry: int) -> Digits:
        """With the last carry."""
        digits = []
        for a, b in pairs:
            digits.append(self._odd([a, b, carry]))
            carry = self._odd([self._all([a, b]), self._all([self._odd([a, b]), carry])])
        return [*digits, carry]

    def _difference(self, left: Digits, right: Digits) -> Digits:
        """And then whether it is not negative."""
        return self._sum([(a, b ^ 1) for a, b in zip_longest(left, right, fillvalue=FALSE)], TRUE)

    def _quotient(self, left: Digits, right: Digits) -> Digits:
        rest, digits = [FALSE] * len(right), []
        for digit in reversed(left):
            rest = [digit, *rest[: len(right)]]
            *less, fits = self._difference(rest, right)
            rest = [self._chosen(fits, a, b) for a, b in zip(less, rest, strict=True)]
            digits.append(fits)
        return digits[::-1]

    def _shifted(self, digits: Digits, by: Digits, to_left: bool) -> Digits:
        for place, digit in enumerate(by):
            zeros = [FALSE] * min(1 << place, len(digits))
            moved = zeros + digits if to_left else digits[len(zeros) :] + zeros
            digits = [self._chosen(digit, a, b) for a, b in zip(moved, digits, strict=False)]
        return digits

    def _chosen(self, test: int, then: int, otherwise: int) -> int:
        """In a new cell, unless it is constant."""
        if test <= TRUE:
            return self._odd([then if test else otherwise])
        return self._odd([otherwise, self._all([test, self._odd([then, otherwise])])])

    def _odd(self, literals: Sequence[int]) -> int:
        return self._writer.compute(XOR, literals) if max(literals) > TRUE else sum(literals) & 1

    def _all(self, literals: Sequence[int]) -> int:
        if FALSE in literals or max(literals, default=TRUE) == TRUE:
            return min(literals, default=TRUE)
        return self._writer.compute(AND, literals)

    def _any(self, literals: Sequence[int]) -> int:
        return literals[0] if len(literals) == 1 else self._all([x ^ 1 for x in literals]) ^ 1


def _sized(digits: Digits, width: int) -> Digits:
    return (digits + [FALSE] * width)[:width]


def _number(digits: Digits) -> int:
    return sum(digit << place for place, digit in enumerate(digits))
