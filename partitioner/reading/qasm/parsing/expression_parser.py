"""Parsing expressions and types."""

import re
from fractions import Fraction
from typing import Any

from partitioner.errors import InputError
from partitioner.limits import MAX_WIDTH
from partitioner.reading.qasm.classical.values import UNKNOWN_DURATION, Duration, Sized
from partitioner.reading.qasm.parsing import syntax
from partitioner.reading.qasm.parsing.tokens import END, SCALAR_TYPES, Cursor

_LEVELS = ("++", "||", "&&", "|", "^", "&", "== !=", "< <= > >=", "<< >>", "+ -", "* / %")
_PRECEDENCE = {op: level for level, ops in enumerate(_LEVELS, 1) for op in ops.split()}
_PER_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "µs": 10**6, "μs": 10**6, "ns": 10**9}
_SUFFIXES = {*_PER_SECOND, "dt", "im", "j"}  # Qiskit writes Python's `j`
_DIGITS = {*"0123456789"}
_BIT_STRING = re.compile('"[01]+(_[01]+)*"')


class ExpressionParser(Cursor):
    terms = 0  # parsed so far, as a measure of how long they take to evaluate
    _version_2_angle = False  # in which every number is a float, and `^` is a power

    def __init__(self, text: str, version: int) -> None:
        super().__init__(text, version)
        self.mentioned: set[str] = set()  # the names in expressions

    def expression(self, least: int = 1) -> syntax.Expression:
        """One whose operators bind at least as tightly as level `least`."""
        first = self._factor()
        if _PRECEDENCE.get(self.token, 0) < least:
            return first
        rest = []
        while (level := _PRECEDENCE.get(self.token, 0)) >= least:
            rest.append((self.take(), self.expression(level + 1)))
        return syntax.Chain(first, rest)

    def angles(self) -> list[syntax.Expression]:
        """What follows a gate's opening bracket."""
        self._version_2_angle = self.version == 2
        arguments = self.listed(self.expression, ")")
        self._version_2_angle = False
        self.take()
        return arguments

    def operand(self) -> syntax.Expression:
        self.terms += 1
        if self.token[:1] == "$":
            return self._primary()
        name = self.name()
        return self.indexed(name) if self.token == "[" else name

    def indexed(self, target: syntax.Expression) -> syntax.Expression:
        if not self.accept("["):
            return target
        if self.token.isascii() and self.token.isdigit() and len(self.token) < 20:
            number = int(self.take())
            if self.accept("]"):  # by far the most common case
                node = syntax.Index(target, [number])
                return self.nested(lambda: self.indexed(node)) if self.token == "[" else node
            self._put_back(str(number))
        node = syntax.Index(target, self.nested(lambda: self.listed(self.selector, "]")))
        if not node.indices:
            raise self.unexpected("an index")
        self.take()
        return self.nested(lambda: self.indexed(node))

    def selector(self) -> syntax.Expression:
        """An index, a range or a set."""
        if self.token == "{":
            return self.initialiser()
        start = None if self.token == ":" else self.expression()
        if not self.accept(":"):
            return start
        second = None if self.token in (":", "]", ",") else self.expression()
        if not self.accept(":"):
            return syntax.Range(start, None, second)
        if second is None or self.token in ("]", ","):
            raise InputError("a range is start:step:end, unlike Python's: write the step and end")
        return syntax.Range(start, second, self.expression())

    def initialiser(self) -> syntax.Expression:
        if not self.accept("{"):
            return self.expression()
        items = self.nested(lambda: self.listed(self.initialiser, "}"))
        self.take()
        return syntax.Listed(items)

    def designator(self) -> syntax.Expression:
        return self.enclosed("[", "]") if self.token == "[" else None

    def enclosed(self, opening: str, closing: str) -> syntax.Expression:
        self.expect(opening)
        inner = self.nested(self.expression)
        self.expect(closing)
        return inner

    def type(self) -> syntax.Type:
        if self.token not in SCALAR_TYPES and self.token not in ("qubit", "array"):
            raise self.unexpected("a type")
        kind = self.take()
        if kind == "array":
            return self.nested(self._array_type)
        if kind == "complex" and self.accept("["):
            self.nested(self.type)
            self.expect("]")
        return syntax.Type(kind, None if kind in ("complex", "bool") else self.designator())

    def _array_type(self) -> syntax.Type:
        self.expect("[")
        element = self.type()
        if element.kind == "qubit" or element.shape is not None:
            raise InputError("an array holds numbers: for qubits, write qubit[n]")
        self.expect(",")
        rank, shape = None, [None]
        if self.accept("#"):
            self.expect("dim")
            self.expect("=")
            rank = self.expression()
        else:
            shape = self.listed(self.expression, "]")
            syntax.check_rank(len(shape))
        self.expect("]")
        return syntax.Type(element.kind, element.width, shape, rank)

    def _factor(self) -> syntax.Expression:
        if self.token in ("-", "!", "~", "+"):
            op, operand = self.take(), self.nested(self._factor)
            if op == "-" and type(operand) in (int, float):
                return -operand
            return operand if op == "+" else syntax.Unary(op, operand)
        base = self._primary()
        if self.token == "[":
            base = self.indexed(base)
        if self.token == "**" or (self.token == "^" and self._version_2_angle):
            self.take()
            return syntax.Chain(base, [("**", self.nested(self._factor))])
        return base

    def _primary(self) -> syntax.Expression:
        self.terms += 1
        token = self.token
        first = token[:1]
        if first in _DIGITS or (first == "." and len(token) > 1):
            return self._number()
        if token in self.keywords and token != "pow":
            return self._keyword()
        if token.isidentifier():
            self.take()
            if not self.accept("("):
                self.mentioned.add(token)
                return token
            arguments = self.nested(lambda: self.listed(self.expression, ")"))
            self.take()
            return syntax.Call(token, arguments)
        if token == "(":
            return self.enclosed("(", ")")
        if first == "$" and len(token) > 1:
            return syntax.Physical(int(self.take()[1:].lstrip("0")[:30] or 0))
        if _BIT_STRING.fullmatch(token):
            digits = self.take()[1:-1].replace("_", "")
            return Sized("bit", len(digits), int(digits, 2))
        raise self.unexpected("a value")

    def _keyword(self) -> syntax.Expression:
        if self.token in ("true", "false"):
            return self.take() == "true"
        if self.token in SCALAR_TYPES or self.token == "array":
            return syntax.Cast(self.type(), self.enclosed("(", ")"))
        if self.accept("durationof"):
            self.skip_brackets("(", ")")
            return UNKNOWN_DURATION
        raise self.unexpected("a value")

    def _number(self) -> Any:
        text = self.token
        try:
            if text[1:2] in ("x", "X", "b", "B", "o"):
                number: int | float = int(text, 0)
            elif self._version_2_angle or not text.replace("_", "").isdigit():
                number = float(text)
            else:  # Python will not convert a longer one, and no size or index could be so large
                number = int(text) if len(text) < MAX_WIDTH else 1 << 4 * MAX_WIDTH
        except ValueError:
            raise InputError(f"{text[:40]!r} is not a number") from None
        self.take()
        if self.token not in _SUFFIXES:
            return number
        suffix = self.take()
        if suffix in ("im", "j"):
            return complex(0, number)
        digits, _, exponent = text.replace("_", "").lower().partition("e")
        if len(digits) > 1000 or (type(number) is float and len(exponent.lstrip("+-0")) > 3):
            raise InputError(f"the duration {text[:40]}{suffix} has too many digits")
        length = Fraction(number if type(number) is int else text.replace("_", ""))
        return Duration(length / _PER_SECOND.get(suffix, 1), "dt" if suffix == "dt" else "s")

    def skip_brackets(self, opening: str, closing: str) -> None:
        self.expect(opening)
        depth = 1
        while depth:
            if self.token == END:
                raise self.unexpected(repr(closing))
            depth += {opening: 1, closing: -1}.get(self.take(), 0)

    def _put_back(self, token: str) -> None:
        following, source = self.token, self._next

        def once() -> str:
            self._next = source
            return following

        self.token, self._next = token, once
