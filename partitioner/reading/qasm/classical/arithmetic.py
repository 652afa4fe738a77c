"""OpenQASM's operators and functions, on values that are known while the file is read.

Integers are exact, and wrap around only when they are cast to a width or their bits are moved.
"""

import cmath
import math
import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from qiskit.circuit import ParameterExpression

from partitioner.errors import InputError
from partitioner.limits import MAX_WIDTH
from partitioner.reading.qasm.classical.values import (
    Angle,
    Duration,
    Sized,
    UnboundTest,
    Value,
    angle,
    cast,
    described,
    known,
    pattern,
    plain,
    real,
    whole,
    with_pattern,
)

CONSTANTS = {"pi": math.pi, "π": math.pi, "tau": math.tau, "τ": math.tau}
CONSTANTS |= {"euler": math.e, "ℇ": math.e}

Operators = dict[str, Callable[[Any, Any], Any]]
FIELD: Operators = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
BITWISE: Operators = {"&": operator.and_, "|": operator.or_, "^": operator.xor}
COMPARISONS: Operators = {"==": operator.eq, "!=": operator.ne, "<": operator.lt}
COMPARISONS |= {"<=": operator.le, ">": operator.gt, ">=": operator.ge}


def unary(op: str, value: Value) -> Value:
    if op == "!":
        return known(value) == 0
    if op == "~":
        return ~value if type(value) is int else with_pattern(value, ~pattern(value)[0])
    if isinstance(value, Angle):
        return angle(-value.turns, value.width)
    if isinstance(value, Duration):
        return Duration(-value.length, value.unit)
    return -plain(value)


def binary(op: str, a: Value, b: Value, fractional: bool = False) -> Value:
    """`fractional` says that the result is to be a float, so that `1 / 2` is not meant as 0."""
    if op in ("&&", "||"):
        return BITWISE[op[0]](known(a) != 0, known(b) != 0)
    if op in BITWISE:
        return _bitwise(op, a, b)
    if op in ("<<", ">>"):
        return _shifted(op, a, whole(b, "a shift"))
    if isinstance(a, Duration) or isinstance(b, Duration):
        return _on_durations(op, a, b)
    if isinstance(a, Angle) or isinstance(b, Angle):
        result = _on_angles(op, a, b, fractional)
        if result is not None:
            return result
    if op in ("<", ">") and isinstance(a, ParameterExpression) and type(b) in (int, float):
        sign = _sign(a - real(b))
        if isinstance(sign, ParameterExpression):
            return UnboundTest(sign, op)
    if op == "-" and isinstance(a, UnboundTest) and a.less_opposite_is_sign(b):
        return a.sign
    a, b = plain(a), plain(b)
    if op in COMPARISONS:
        if op in ("==", "!=") and complex in (type(a), type(b)):
            return COMPARISONS[op](cast(a, "complex", None), cast(b, "complex", None))
        return COMPARISONS[op](known(a), known(b))
    if isinstance(a, int) and isinstance(b, int):
        return _on_integers(op, a, b, fractional)
    if op == "%":
        return math.fmod(known(a), known(b))
    if complex in (type(a), type(b)):
        a, b = cast(a, "complex", None), cast(b, "complex", None)
    a, b = (float(x) if isinstance(x, int) else x for x in (a, b))
    if isinstance(a, ParameterExpression) or isinstance(b, ParameterExpression):
        a, b = (real(x) if isinstance(x, float) else x for x in (a, b))  # Qiskit takes no infinity
    if op == "**":
        return math.pow(a, b) if isinstance(a, float) and isinstance(b, float) else a**b
    return FIELD[op](a, b)


def rounds_upwards(a: Value, b: Value) -> bool:
    """Whether dividing integers towards 0, as C does, differs from dividing them downwards."""
    if not (isinstance(a, int | Sized) and isinstance(b, int | Sized)):
        return False
    return plain(a) * plain(b) < 0 and plain(a) % plain(b) != 0


def _on_integers(op: str, a: int, b: int, fractional: bool) -> int | float:
    if op in ("/", "%"):
        quotient = abs(a) // abs(b) * (-1 if (a < 0) != (b < 0) else 1)  # towards 0, as in C
        if op == "/" and fractional and quotient * b != a:
            raise InputError(
                f"{a} / {b} divides integers and drops the remainder; "
                f"write {a}.0 / {b}, or int({a} / {b}) if that is meant"
            )
        return quotient if op == "/" else a - quotient * b
    if op == "**":
        if b < 0:
            return math.pow(a, b)
        _check_width((abs(a).bit_length() - 1) * b)
    result: int = a**b if op == "**" else FIELD[op](a, b)
    _check_width(result.bit_length())
    return result


def _check_width(bits: int) -> None:
    if bits > MAX_WIDTH:
        raise OverflowError(f"an integer has more than the limit of {MAX_WIDTH:,} bits")


def as_mask(value: Value, other: Value) -> Value:
    """In `c | ~2`, the negative integer stands for as many bits as `c` has."""
    is_mask = type(value) is int and value < 0 and isinstance(other, Sized)
    return with_pattern(other, value) if is_mask and other.kind != "int" else value


def _bitwise(op: str, a: Value, b: Value) -> Value:
    if isinstance(a, Angle) and isinstance(b, Angle) and a.width == b.width:
        return with_pattern(a, BITWISE[op](pattern(a)[0], pattern(b)[0]))
    for value in (a, b):
        if not isinstance(value, int | Sized):
            raise InputError(f"`{op}` works on bits, not on {described(value)}; `**` is a power")
    a, b = as_mask(a, b), as_mask(b, a)
    number = BITWISE[op](plain(a), plain(b))
    if isinstance(a, bool) and isinstance(b, bool):
        return bool(number)
    widths = [value for value in (a, b) if isinstance(value, Sized)]
    if not widths:
        return number
    # The wider operand gives the type, unless a bare integer has taken the result beyond it.
    result = with_pattern(max(widths, key=lambda v: (v.width, v.kind != "int")), number)
    return result if len(widths) == 2 or result.number == number else number


def _shifted(op: str, value: Value, places: int) -> Value:
    if places < 0:
        raise InputError(f"a shift cannot be negative, and this is {places}")
    if isinstance(value, int):
        _check_width(value.bit_length() + places if op == "<<" else 0)
        return value << places if op == "<<" else value >> places
    bits, width = pattern(value)
    bits, places = value.number if isinstance(value, Sized) else bits, min(places, width)
    return with_pattern(value, bits << places if op == "<<" else bits >> places)


def _on_angles(op: str, a: Value, b: Value, fractional: bool) -> Value:
    """None where the specification has no rule, so that the angle is just its radians."""
    if isinstance(plain(a), ParameterExpression) or isinstance(plain(b), ParameterExpression):
        return None
    if op in ("+", "-") or op in COMPARISONS or (op == "/" and type(a) is type(b)):
        widths = [value.width for value in (a, b) if isinstance(value, Angle)]
        width = None if None in widths else max(filter(None, widths))
        x, y = (cast(value, "angle", width).turns for value in (a, b))
        if op in COMPARISONS:
            return COMPARISONS[op](x, y)
        if op == "/":
            return _angles_in(x / y, width, fractional)
        return angle(FIELD[op](x, y), width)
    if op == "*" and isinstance(b, Angle):
        a, b = b, a
    if op not in ("*", "/") or not isinstance(a, Angle) or not isinstance(b, int | Sized):
        return None
    if op == "/" and a.width:
        return with_pattern(a, int(_on_integers("/", pattern(a)[0], plain(b), False)))
    return angle(FIELD[op](a.turns, plain(b)), a.width)


def _angles_in(ratio: Fraction, width: int | None, fractional: bool) -> int | Sized:
    if width is None and abs(ratio - round(ratio)) < 1e-14 * ratio:  # as in π ÷ (π / 3)
        return round(ratio)
    if fractional and ratio.denominator > 1:
        raise InputError("dividing two angles drops the remainder; write float(a) / float(b)")
    return Sized("uint", width, int(ratio)) if width else int(ratio)


def _on_durations(op: str, a: Value, b: Value) -> Value:
    if isinstance(a, Duration) and isinstance(b, Duration):
        unit = a.unit if a.unit == b.unit else None
        if op in ("+", "-"):
            return _duration(FIELD[op](a.length, b.length), unit)
        if op == "/" or op in COMPARISONS:
            if unit is None:
                raise InputError("only the hardware knows how these durations compare")
            return float(a.length / b.length) if op == "/" else COMPARISONS[op](a.length, b.length)
    elif op == "*" or (op == "/" and isinstance(a, Duration)):
        time, factor = (a, b) if isinstance(a, Duration) else (b, a)
        return _duration(FIELD[op](time.length, _rational(known(factor))), time.unit)
    raise InputError(f"`{op}` does not work on {described(a)} and {described(b)}")


def _duration(length: Fraction, unit: str | None) -> Duration:
    _check_width(max(length.numerator.bit_length(), length.denominator.bit_length()))
    return Duration(length, unit)


def _rational(number: int | float) -> Fraction:
    """What a float stands for: a simple fraction that rounds to it, or else its decimal digits."""
    if isinstance(number, int):
        return Fraction(number)
    simple = Fraction(number).limit_denominator(10**6)
    return simple if float(simple) == number else Fraction(repr(number))


def _analytic(name: str, method: str) -> Callable[[Value], Value]:
    def function(value: Value) -> Value:
        if isinstance(value, complex):
            return getattr(cmath, name)(value)
        number = real(value)
        if isinstance(number, float):
            return getattr(math, name)(number)
        return number**0.5 if name == "sqrt" else getattr(number, method)()

    return function


def _rotated(value: Value, places: int) -> Value:
    bits, width = pattern(value)
    places %= width
    return with_pattern(value, bits << places | bits >> width - places)


def _sign(value: Value) -> Value:
    number = real(value)
    return float((number > 0) - (number < 0)) if isinstance(number, float) else number.sign()


def _size(array: Value, dimension: Value = 0) -> int:
    for _ in range(min(abs(whole(dimension, "a dimension")), 8)):
        array = array[0] if isinstance(array, tuple) and array else None
    if not isinstance(array, tuple) or plain(dimension) < 0:
        raise InputError("sizeof needs an array, and one of its dimensions")
    return len(array)


# Each name, with how many arguments it takes.
FUNCTIONS: dict[str, tuple[Callable[..., Value], tuple[int, ...]]] = {
    **{f: (_analytic(f, f), (1,)) for f in ("sin", "cos", "tan", "exp", "log", "sqrt")},
    **{f"arc{f}": (_analytic(f"a{f}", f"arc{f}"), (1,)) for f in ("sin", "cos", "tan")},
    "floor": (lambda x: float(math.floor(known(x))), (1,)),
    "ceiling": (lambda x: float(math.ceil(known(x))), (1,)),
    "mod": (lambda a, b: known(a) % known(b), (2,)),  # with the divisor's sign, as in the QDK
    "popcount": (lambda x: (x if type(x) is int and x >= 0 else pattern(x)[0]).bit_count(), (1,)),
    "rotl": (lambda x, n: _rotated(x, whole(n, "a rotation")), (2,)),
    "rotr": (lambda x, n: _rotated(x, -whole(n, "a rotation")), (2,)),
    "real": (lambda x: cast(x, "complex", None).real, (1,)),
    "imag": (lambda x: cast(x, "complex", None).imag, (1,)),
    "sizeof": (_size, (1, 2)),
    # The rest are not in the specification, but Qiskit writes them.
    "pow": (lambda a, b: binary("**", a, b), (2,)),
    "abs": (lambda x: abs(plain(x)), (1,)),
    "sign": (_sign, (1,)),
    "conj": (lambda x: plain(x).conjugate(), (1,)),
}
FUNCTIONS |= {f"a{f}": FUNCTIONS[f"arc{f}"] for f in ("sin", "cos", "tan")}
FUNCTIONS["ln"] = FUNCTIONS["log"]  # OpenQASM 2's name
