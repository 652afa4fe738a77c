"""pytket's classical operations as Qiskit's expressions.

For a condition such as `reg_gt(c, 2)` or `c[0] ^ c[1]`, pytket works out the value in scratch bits,
and then tests one of those.
"""

from collections.abc import Sequence
from functools import reduce
from typing import Any

from pytket import Circuit
from qiskit.circuit.classical import expr, types

from partitioner.errors import InputError

OPERATIONS = {
    *("RangePredicate", "ClExpr", "SetBits", "CopyBits"),
    *("ExplicitPredicate", "ExplicitModifier", "MultiBit"),
}

_ON_BITS = {"And": expr.bit_and, "Or": expr.bit_or, "Xor": expr.bit_xor}
_COMPARISONS = {
    **{"Eq": expr.equal, "Neq": expr.not_equal, "Lt": expr.less, "Gt": expr.greater},
    **{"Leq": expr.less_equal, "Geq": expr.greater_equal},
}
# The low digits of these depend on no higher ones, so the width of the arithmetic does not matter.
_WRAPPING = {"Add": expr.add, "Sub": expr.sub, "Mul": expr.mul, "Lsh": expr.shift_left}
_LOWERING = {"Div": expr.div, "Rsh": expr.shift_right}
_MAY_WRAP = {*_WRAPPING, "Not", "Neg", "One"}


def outputs_of(op: Any, bits: Sequence[Any]) -> list[Any]:
    """Those of its bits that `op` writes to."""
    match op.type.name:
        case "ClExpr":
            return [bits[place] for place in op.expr.output_posn]
        case "SetBits" | "CopyBits":
            return list(bits[op.n_inputs :])
        case "MultiBit":
            return [bit for part in _parts(op, bits) for bit in outputs_of(op.basic_op, part)]
    return [bits[-1]]


def value_of(op: Any, bits: Sequence[Any]) -> expr.Expr:
    """A word whose digits go to the outputs, lowest first."""
    if op.type.name != "ClExpr":
        digits = _digits(op, bits)
        return _word(digits, len(digits))
    wired = op.expr
    widths = [*map(len, (wired.output_posn, *wired.reg_posn.values())), _widest_number(wired.expr)]
    return _Expression(wired, bits, max(widths)).value(wired.expr)


def _digits(op: Any, bits: Sequence[Any]) -> list[Any]:
    match op.type.name:
        case "SetBits":
            return list(op.values)
        case "CopyBits":
            return list(bits[: op.n_inputs])
        case "MultiBit":
            return [digit for part in _parts(op, bits) for digit in _digits(op.basic_op, part)]
    inputs = bits if op.type.name == "ExplicitModifier" else bits[:-1]
    word, most = _word(inputs, len(inputs)), 2 ** len(inputs) - 1
    if op.type.name == "RangePredicate":
        ranges = [(op.lower, min(op.upper, most))] * (op.lower <= most)
    else:  # a truth table, which pytket shows only when it saves a circuit
        (saved,) = Circuit(0, len(bits)).add_gate(op, range(len(bits))).to_dict()["commands"]
        ranges = [(row, row) for row, on in enumerate(saved["op"]["classical"]["values"]) if on]
    tests = (
        expr.logic_and(expr.greater_equal(word, low), expr.less_equal(word, high))
        for low, high in ranges
    )
    return [reduce(expr.logic_or, tests, expr.lift(False))]


def _parts(op: Any, bits: Sequence[Any]) -> list[Sequence[Any]]:
    size = len(bits) // op.multiplier
    return [bits[start : start + size] for start in range(0, len(bits), size)]


class _Expression:
    """Bits too are words of the one `width`, of which only the lowest digit may be 1."""

    def __init__(self, wired: Any, bits: Sequence[Any], width: int) -> None:
        self._wired, self._bits, self._type = wired, bits, types.Uint(width)

    def value(self, node: Any, may_wrap: bool = True) -> expr.Expr:
        if isinstance(node, int):
            return expr.lift(node, self._type)
        if not hasattr(node, "op"):
            is_bit, wired = type(node).__name__ == "ClBitVar", self._wired
            places = [wired.bit_posn[node.index]] if is_bit else wired.reg_posn[node.index]
            return _word([self._bits[place] for place in places], self._type.width)
        is_bit, name = node.op.name.startswith("Bit"), node.op.name[3:]
        if not is_bit and name in _MAY_WRAP and not may_wrap:
            raise InputError(
                f"pytket does not say at what width {node.op.name} wraps inside a larger "
                "expression: give its result to a condition of its own."
            )
        is_exact = not may_wrap or name in _COMPARISONS or name in _LOWERING
        operands = [
            self.value(operand, not is_exact and not (name == "Lsh" and i))
            for i, operand in enumerate(node.args)
        ]
        ones = self.value(1 if is_bit else 2**self._type.width - 1)
        if name in _COMPARISONS:
            return expr.cast(_COMPARISONS[name](*operands), self._type)
        if combine := (_ON_BITS | _WRAPPING | _LOWERING).get(name):
            return reduce(combine, operands)
        if name in ("Zero", "One"):
            return ones if name == "One" else self.value(0)
        if name in ("Not", "Neg"):
            return expr.sub(ones if name == "Not" else self.value(0), *operands)
        raise InputError(f"pytket's operation {node.op.name} is not supported.")


def _word(bits: Sequence[Any], width: int) -> expr.Expr:
    kind = types.Uint(max(1, width))
    digits = (expr.shift_left(expr.cast(bit, kind), place) for place, bit in enumerate(bits))
    return reduce(expr.bit_or, digits, expr.lift(0, kind))


def _widest_number(node: Any) -> int:
    if isinstance(node, int):
        return node.bit_length()
    return max(map(_widest_number, getattr(node, "args", ())), default=1)
