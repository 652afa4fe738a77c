"""The classical values that are known while a file is read, and the casts between them.

`bool`, and `int`, `float` and `complex` without a width, are Python's own. A lone `bit` is a
`bool`, an array is a tuple, and an unbound `float` is Qiskit's expression.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from qiskit.circuit import ParameterExpression

from partitioner.errors import InputError
from partitioner.limits import MAX_EXPRESSION, check_limit

Value = Any

_TAU = Fraction(math.tau)
_NARROW_FLOATS: dict[int | None, Any] = {16: np.float16, 32: np.float32}


@dataclass(frozen=True, slots=True)
class Sized:
    """An `int[n]`, a `uint[n]` or a `bit[n]`. Only an `int` can be negative."""

    kind: str
    width: int
    number: int


@dataclass(frozen=True, slots=True)
class Angle:
    """A share of a full turn, from 0 up to 1. Without a width it is not rounded."""

    turns: Fraction
    width: int | None


@dataclass(frozen=True, slots=True)
class UnboundAngle:
    """An `input angle`. Qiskit's expressions cannot take it modulo 2π."""

    radians: ParameterExpression


@dataclass(frozen=True, slots=True)
class UnboundTest:
    """`x > y` or `x < y` of an unbound x. It is of use only once it has been cast to a `float`."""

    sign: ParameterExpression  # of x − y
    op: str
    is_float: bool = False

    def less_opposite_is_sign(self, other: Value) -> bool:
        """As in `float(x > 0) - float(x < 0)`. Qiskit is slow to work with that in full."""
        return (
            isinstance(other, UnboundTest)
            and (self.op, self.is_float, other.op, other.is_float) == (">", True, "<", True)
            and str(self.sign) == str(other.sign)
        )


@dataclass(frozen=True, slots=True)
class Duration:
    """In "s" or "dt", or of a length that only the hardware knows, if there is no unit."""

    length: Fraction
    unit: str | None


UNKNOWN_DURATION = Duration(Fraction(0), None)


def sized(kind: str, width: int, number: int) -> Sized:
    """`number`, wrapped around as in two's complement."""
    number &= (1 << width) - 1
    wrapped = number - (number >> (width - 1) << width) if kind == "int" else number
    return Sized(kind, width, wrapped)


def angle(turns: Fraction, width: int | None) -> Angle:
    """The nearest angle of that width, with ties going to the even one."""
    rounded = turns if width is None else Fraction(round(turns * 2**width), 2**width)
    return Angle(rounded % 1, width)


def pattern(value: Value) -> tuple[int, int]:
    """The bits of a value as an unsigned number, and how many they are."""
    if isinstance(value, bool):
        return int(value), 1
    if isinstance(value, Sized):
        return value.number & ((1 << value.width) - 1), value.width
    if isinstance(value, Angle) and value.width:
        return int(value.turns * 2**value.width), value.width
    raise InputError(f"{described(value)} has no bits to work on: cast it, as in uint[8](x)")


def with_pattern(like: Value, bits: int) -> Value:
    """The value of `like`'s type that has these bits."""
    if isinstance(like, Sized):
        return sized(like.kind, like.width, bits)
    if isinstance(like, Angle) and like.width:
        return angle(Fraction(bits, 2**like.width), like.width)
    return bool(bits & 1)


def plain(value: Value) -> Value:
    """A Python number, or an unbound expression."""
    if isinstance(value, int):
        return int(value)
    if isinstance(value, float | complex | ParameterExpression):
        return value
    if isinstance(value, Sized):
        return value.number
    if isinstance(value, Angle):
        return float(value.turns * _TAU)
    if isinstance(value, UnboundAngle):
        return value.radians
    if isinstance(value, UnboundTest):
        sign = value.sign if value.is_float else known(value.sign)  # which refuses it
        return (abs(sign) + sign if value.op == ">" else abs(sign) - sign) / 2
    raise InputError(f"a number is needed here, not {described(value)}")


def real(value: Value) -> Value:
    """A finite float, or an unbound expression."""
    number = plain(value)
    if isinstance(number, ParameterExpression):
        if number.parameters:
            check_limit("characters in one unbound angle", len(str(number)), MAX_EXPRESSION)
            return number
        number = number.numeric()
    if isinstance(number, complex):
        raise InputError("a real number is needed here, not a complex one: use real() or imag()")
    if not math.isfinite(number):
        raise InputError(f"the number {number} is not finite")
    return float(number)


def known(value: Value) -> int | float:
    """A real number that does not wait for a parameter."""
    number = plain(value)
    if not isinstance(number, int) and not isinstance(number := real(number), float):
        raise InputError(f"{described(value)} can only be used in a gate's angles: make it a const")
    return number


def whole(value: Value, what: str) -> int:
    number = known(value)
    if isinstance(value, Angle) or number != int(number):
        raise InputError(f"{what} must be a whole number, not {number}")
    return int(number)


def cast(value: Value, kind: str, width: int | None) -> Value:
    if kind == "bool" or (kind, width) == ("bit", None):
        return known(value) != 0
    if kind in ("int", "uint"):
        return _to_integer(value, kind, width)
    if kind == "bit" and width:
        return _to_bits(value, width)
    if kind == "float" and isinstance(value, UnboundTest):
        return UnboundTest(value.sign, value.op, is_float=True)
    if kind == "float":
        number = real(value)
        if width in _NARROW_FLOATS and isinstance(number, float):
            with np.errstate(over="ignore"):
                return real(float(_NARROW_FLOATS[width](number)))
        return number
    if kind == "angle":
        return _to_angle(value, width)
    if kind == "complex":
        return value if isinstance(value, complex) else complex(known(value))
    if not isinstance(value, Duration):
        raise InputError(f"a duration is needed here, as in 100ns, not {described(value)}")
    return value


def _to_integer(value: Value, kind: str, width: int | None) -> Value:
    if isinstance(value, Angle):
        raise InputError(f"an angle cannot be cast to {kind}: cast it to bits first")
    number = int(known(value))
    if width:
        return sized(kind, width, number)
    if kind == "uint" and number < 0:
        raise InputError(f"a uint cannot hold {number}: use an int")
    return number


def _to_bits(value: Value, width: int) -> Sized:
    if isinstance(value, int):  # the specification has no such cast, but the meaning is plain
        if not -(1 << width - 1) <= value < 1 << width:
            raise InputError(f"the number {value} does not fit into bit[{width}]")
        return sized("bit", width, value)
    bits, found = pattern(value)
    if found != width:
        raise InputError(f"bit[{width}] needs {width} bits, and this has {found}")
    return Sized("bit", width, bits)


def _to_angle(value: Value, width: int | None) -> Value:
    if isinstance(value, Angle):
        return angle(value.turns, width)
    if isinstance(value, Sized) and value.kind == "bit":
        if width not in (None, value.width):
            raise InputError(f"angle[{width}] needs {width} bits, and this has {value.width}")
        return angle(Fraction(value.number, 2**value.width), value.width)
    number = real(value)
    if not isinstance(number, float):
        return UnboundAngle(number)
    return angle(Fraction(number / math.tau) if width else Fraction(number) / _TAU, width)


def described(value: Value) -> str:
    """A value's type, in a user's words."""
    if isinstance(value, Sized):
        return f"a value of type {value.kind}[{value.width}]"
    if isinstance(value, ParameterExpression | UnboundAngle | UnboundTest):
        return "an unbound input"
    return _WORDS.get(type(value)) or value.described


_WORDS = {
    bool: "a bit",
    int: "an integer without a width",
    float: "a float",
    complex: "a complex number",
    tuple: "an array",
    Angle: "an angle",
    Duration: "a duration",
}
