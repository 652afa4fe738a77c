"""Values that depend on measurements.

Such a value is held as its binary digits, each a Boolean function of the measured bits. Its type
is always what the same operation gives on constants. An operation that has no rule here is tried
on every value that its operands can take.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from partitioner.errors import InputError
from partitioner.limits import MAX_TESTED_BITS, check_limit
from partitioner.reading.logic import FALSE, TRUE, Diagram
from partitioner.reading.qasm.classical import arithmetic, values
from partitioner.reading.qasm.classical.values import Angle, Sized, Value
from partitioner.reading.qasm.selection import Wires
from partitioner.reading.qasm.steps import Equality


@dataclass(frozen=True, slots=True)
class Word:
    """`like` is a constant of its type. A bare integer is in two's complement."""

    digits: tuple[int, ...]
    like: Value
    described = "a value that depends on a measurement"

    @property
    def signed(self) -> bool:
        return type(self.like) is int or getattr(self.like, "kind", None) == "int"

    def widened(self, width: int) -> tuple[int, ...]:
        padding = self.digits[-1] if self.signed else FALSE
        return (*self.digits, *[padding] * (width - len(self.digits)))[:width]

    def constant(self, bits: int) -> Value:
        if type(self.like) is int:
            return values.sized("int", len(self.digits), bits).number
        return values.with_pattern(self.like, bits)


MEASURED = (Wires, Word, Equality)

_OVERFLOW = (
    "this test goes beyond a register's width, where Qiskit wraps around and the specification "
    "does not. Only arithmetic on a `bit` register itself is wrapped. Cast to a wider `uint` to "
    "avoid that, or cast the result to have it"
)


class Measured:
    """`digit` gives the function that a bit holds now."""

    def __init__(
        self, diagram: Diagram, digit: Callable[[int], int], warn: Callable[[str], None]
    ) -> None:
        self.diagram, self._digit, self._warn = diagram, digit, warn

    def settled(self, value: Value) -> Value:
        """What a variable holds: a copy of bits, not the bits themselves, or else a constant."""
        if not isinstance(value, MEASURED):
            return value
        word = self.word(value)
        digits = word.digits
        if max(digits) <= TRUE:
            return word.constant(sum(digit << place for place, digit in enumerate(digits)))
        while type(word.like) is int and len(digits) > 1 and digits[-1] == digits[-2]:
            digits = digits[:-1]
        return Word(digits, word.like)

    def passes(self, test: Equality, digits: Sequence[int]) -> int:
        """The function that a test is, if its bits hold these."""
        check_limit("bits in one condition", len(digits), MAX_TESTED_BITS)
        tested = Word(tuple(digits), Sized("bit", len(digits), 0))
        return self.compared("==" if test.equal else "!=", tested, test.number)

    def word(self, value: Value) -> Word:
        if isinstance(value, Word):
            return value
        if isinstance(value, Equality):
            return Word((self.passes(value, list(map(self._digit, value.bits))),), False)
        if isinstance(value, Wires):
            if value.quantum or not value.numbers:
                raise InputError("a qubit, or an empty register, has no value: measure into a bit")
            check_limit("bits in one condition", len(value.numbers), MAX_TESTED_BITS)
            like = False if value.lone else Sized("bit", len(value.numbers), 0)
            return Word(tuple(map(self._digit, value.numbers)), like)
        bits, width = _pattern(value)
        return Word(tuple(bits >> place & 1 for place in range(width)), value)

    def truth(self, value: Value) -> Equality | Word:
        if isinstance(value, Equality):
            return value
        if isinstance(value, Wires) and not value.quantum and value.numbers:
            return Equality(value.numbers, 0, False)
        return Word((self.diagram.nonzero(self.word(value).digits),), False)

    def unary(self, op: str, value: Value) -> Value:
        if op == "-":
            return self.tried(lambda x: arithmetic.unary(op, x), value)
        operand = self.truth(value) if op == "!" else self.word(value)
        if isinstance(operand, Equality):
            return replace(operand, equal=not operand.equal)
        return Word(tuple(map(self.diagram.negated, operand.digits)), operand.like)

    def binary(self, op: str, a: Value, b: Value) -> Value:
        if op in arithmetic.COMPARISONS:
            self._check_reach(op, a, b)
            self._check_reach(op, b, a)
        if op in ("==", "!="):
            bits, number = (b, a) if isinstance(b, Wires) else (a, b)
            if isinstance(bits, Wires) and not bits.quantum and isinstance(number, int | Sized):
                number = values.plain(number)
                if number < 0 or not bits.numbers:
                    return (number == 0) == (op == "==")
                return Equality(bits.numbers, number, op == "==")
        if op in ("&&", "||"):
            a, b = (self.cast(value, "bool", None) for value in (a, b))
            op = op[0]
        if _is_integer(a) and _is_integer(b):
            if op in arithmetic.COMPARISONS:
                return Word((self.compared(op, a, b),), False)
            if op in arithmetic.BITWISE and (result := self._bitwise(op, a, b)):
                return result
            if op in ("<<", ">>") and not isinstance(b, MEASURED):
                word, places = self.word(a), values.plain(b)
                if isinstance(word.like, Sized) and places >= 0:
                    width, places = len(word.digits), min(places, len(word.digits))
                    left, right = (FALSE,) * places + word.digits, word.widened(2 * width)[places:]
                    return Word((left if op == "<<" else right)[:width], word.like)
        exact = self.tried(lambda x, y: arithmetic.binary(op, x, y), a, b)
        if op == "<<" and type(a) is int:  # to which Qiskit gives a width that it does not write
            self._warn(_OVERFLOW)
        return self._wrapped(exact, a, b) if op in ("+", "-", "*", "/") else exact

    def _wrapped(self, exact: Word, *operands: Value) -> Word:
        """The specification has no arithmetic on `bit` registers, so there it is Qiskit's."""
        registers = [like for like in map(_unsigned_type, operands) if like]
        if not registers or type(exact.like) is not int:
            return exact
        width = max(like.width for like in registers)
        is_bits = any(like.kind == "bit" for like in registers)
        wrapped = Word(exact.widened(width), Sized("bit", width, 0))
        if self.compared("==", wrapped, exact) != TRUE:
            self._warn(_OVERFLOW)
        return wrapped if is_bits else exact

    def check_overflow(self, op: str, a: Value, b: Value, result: Value) -> None:
        """The warnings of `binary`, for unsigned variables whose values are known."""
        a, b = (self.word(value) if isinstance(value, Sized) else value for value in (a, b))
        widths = [like.width for like in map(_unsigned_type, (a, b)) if like]
        if widths and op in arithmetic.COMPARISONS:
            self._check_reach(op, a, b)
            self._check_reach(op, b, a)
        elif widths and type(result) is int and result >> max(widths):
            self._warn(_OVERFLOW)

    def _check_reach(self, op: str, register: Value, number: Value) -> None:
        """Qiskit writes `c == ~2`, and means as many bits as `c` has."""
        like = _unsigned_type(register) if type(number) is int and number not in (0, 1) else None
        if like and (number < 0 or (number >> like.width and op in ("==", "!="))):
            self._warn(_OVERFLOW)

    def cast(self, value: Value, kind: str, width: int | None) -> Value:
        if not isinstance(value, MEASURED):
            return values.cast(value, kind, width)
        if kind == "bool" or (kind, width) == ("bit", None):
            return self.truth(value)
        if _is_integer(value) and kind in ("int", "uint", "bit"):
            word = self.word(value)
            is_exact = (
                isinstance(word.like, Sized | bool) if kind == "bit" else width or not word.signed
            )
            if is_exact or kind == "int":
                like = values.cast(word.like, kind, width)
                return Word(word.widened(width or len(word.digits) + 1), like)
        return self.tried(lambda x: values.cast(x, kind, width), value)

    def function(self, name: str, arguments: Sequence[Value]) -> Value:
        if name == "popcount" and type((word := self.word(arguments[0])).like) is not int:
            total: Value = 0
            for digit in word.digits:
                total = self.binary("+", total, Word((digit,), False))
            return total
        return self.tried(arithmetic.FUNCTIONS[name][0], *arguments)

    def tried(self, function: Callable[..., Value], *operands: Value) -> Value:
        words = {i: self.word(x) for i, x in enumerate(operands) if isinstance(x, MEASURED)}

        def on_constants(*patterns: int) -> Value:
            given = list(operands)
            for (i, word), bits in zip(words.items(), patterns, strict=True):
                given[i] = word.constant(bits)
            result = function(*given)
            _pattern(result)
            return type(result), result  # so that 1 and true stay apart

        outcomes = self.diagram.outcomes(on_constants, *[word.digits for word in words.values()])
        found = [(value, where) for (_, value), where in outcomes.items()]
        like = found[0][0]
        if len({type(value) for value, _ in found}) > 1:  # a bare integer took some beyond a width
            like, found = 0, [(values.plain(value), where) for value, where in found]
        width = max(_pattern(value)[1] for value, _ in found)
        return Word(self.diagram.word([(_pattern(v)[0], where) for v, where in found], width), like)

    def compared(self, op: str, a: Value, b: Value) -> int:
        diagram, words = self.diagram, (self.word(a), self.word(b))
        width = 1 + max(len(word.digits) for word in words)
        # With the sign negated, two's complement compares as unsigned.
        x, y = ((*w[:-1], diagram.negated(w[-1])) for w in (w.widened(width) for w in words))
        if op in ("==", "!="):
            found = diagram.equal(x, y)
        else:
            found = diagram.less(x, y) if op in ("<", ">=") else diagram.less(y, x)
        return diagram.negated(found) if op in ("!=", ">=", "<=") else found

    def _bitwise(self, op: str, a: Value, b: Value) -> Word | None:
        x, y, diagram = self.word(a), self.word(b), self.diagram
        if type(a) is int or type(b) is int:
            x, y = (self.word(arithmetic.as_mask(v, w.like)) for v, w in ((a, y), (b, x)))
        combine = {"&": diagram.both, "|": diagram.either, "^": diagram.differ}[op]
        width = 1 + max(len(x.digits), len(y.digits))
        exact = Word(tuple(map(combine, x.widened(width), y.widened(width))), 0)
        like = arithmetic.binary(op, x.constant(0), y.constant(0))
        if type(like) is int:
            return exact
        fitted = Word(exact.digits[: values.pattern(like)[1]], like)
        has_bare_integer = int in (type(x.like), type(y.like))
        fits = self.compared("==", fitted, exact) == TRUE
        return fitted if fits or not has_bare_integer else None


def _unsigned_type(value: Value) -> Sized | None:
    if isinstance(value, Wires):
        return None if value.lone else Sized("bit", len(value.numbers), 0)
    like = value.like if isinstance(value, Word) else None
    return like if isinstance(like, Sized) and like.kind != "int" else None


def _is_integer(value: Value) -> bool:
    like = value.like if isinstance(value, Word) else value
    return isinstance(like, int | Sized | Wires | Equality)


def _pattern(value: Value) -> tuple[int, int]:
    if type(value) is int:
        return value, value.bit_length() + 1
    if isinstance(value, bool | Sized) or (isinstance(value, Angle) and value.width):
        return values.pattern(value)
    raise InputError(
        f"{values.described(value)} cannot depend on a measurement: "
        "test the bits with `if`, and give each branch its own gates"
    )
