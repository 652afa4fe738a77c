"""Qiskit's classical expressions and variables, as words of Boolean functions of readings."""

import operator
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from qiskit.circuit import ClassicalRegister, Clbit
from qiskit.circuit.classical import expr, types

from partitioner.circuit.operations import BitTest, Condition
from partitioner.errors import InputError
from partitioner.limits import MAX_TESTED_BITS, check_limit
from partitioner.reading.logic import FALSE, TRUE, Diagram, Digits
from partitioner.reading.readings import Readings

_ARITHMETIC: dict[str, Callable[[int, int], int]] = {
    "ADD": operator.add,
    "SUB": operator.sub,
    "MUL": operator.mul,
    "DIV": operator.floordiv,
    "SHIFT_LEFT": lambda number, places: number << min(places, MAX_TESTED_BITS),
    "SHIFT_RIGHT": operator.rshift,
}
_OF_BITS = (types.Bool, types.Uint)


class _Digit(NamedTuple):
    """One of a variable's binary digits, and the function that says where it has been stored."""

    value: int = FALSE
    is_stored: int = FALSE


class Variables:
    """What a circuit's variables hold, at one point of the walk through it."""

    def __init__(self, readings: Readings) -> None:
        self.diagram, self.readings = Diagram(), readings
        self.digits: dict[expr.Var, list[_Digit]] = {}

    def forget(self, variables: Iterable[expr.Var]) -> None:
        for variable in variables:
            self.digits.pop(variable, None)

    def count(self, counter: expr.Var, number: int) -> None:
        self.digits[counter] = [_Digit(digit, TRUE) for digit in _digits(number, width_of(counter))]


def width_of(node: Any) -> int:
    return getattr(node.type, "width", 1)


def _digits(number: int, width: int) -> list[int]:
    return [number >> place & 1 for place in range(width)]


class Expressions:
    """Those of one instruction, which runs under the condition `outer`."""

    def __init__(
        self, variables: Variables, index_of: Mapping[Clbit, int], outer: Condition
    ) -> None:
        self.diagram, self.outer = variables.diagram, outer
        self.diagram.work = 0
        self._variables, self._index_of = variables, index_of

    def readings(self, target: Clbit | ClassicalRegister) -> tuple[int, ...]:
        bits = [target] if isinstance(target, Clbit) else list(target)
        if not all(bit in self._index_of for bit in bits):
            raise InputError("A block uses a classical bit that it does not have: add it there.")
        return tuple(self._variables.readings.current(self._index_of[bit]) for bit in bits)

    def store(self, target: Any, value: Any) -> None:
        variable = target.target if isinstance(target, expr.Index) else target
        if not variable.standalone:
            raise InputError(
                "A `store` into a classical bit is not supported, as only measurements write the "
                "output's bits: store into a variable from `add_var`."
            )
        if variable.type.kind not in _OF_BITS:  # it is refused where a test needs it
            return
        diagram, new, width = self.diagram, self.word(value), width_of(variable)
        check_limit("bits in one variable", width, MAX_TESTED_BITS)
        if target is variable:
            writes = [(place, TRUE, digit) for place, digit in enumerate(new)]
        else:
            writes = [(*each, new[0]) for each in self._places(target.index, width).items()]
        runs = self._runs()
        digits = self._variables.digits.setdefault(variable, [_Digit()] * width)
        for place, chosen, digit in writes:
            old, where = digits[place], diagram.both(runs, chosen)
            merged = diagram.choose(where, digit, old.value) if old.is_stored else digit
            digits[place] = _Digit(merged, diagram.either(where, old.is_stored))

    def word(self, node: Any) -> Digits:
        if node.type.kind not in _OF_BITS:
            raise InputError("An `if` on a float or a duration is not supported: test bits.")
        diagram, width = self.diagram, width_of(node)
        check_limit("bits in one condition", width, MAX_TESTED_BITS)
        if isinstance(node, expr.Value):
            return _digits(int(node.value), width)
        if isinstance(node, expr.Var):
            return [self._digit(node, place) for place in range(width)]
        if isinstance(node, expr.Cast):
            inner = self.word(node.operand)
            if node.type.kind is types.Bool:
                return [diagram.nonzero(inner)]
            return [*inner, *[FALSE] * width][:width]
        if isinstance(node, expr.Unary) and node.op.name in ("BIT_NOT", "LOGIC_NOT"):
            return [diagram.negated(digit) for digit in self.word(node.operand)]
        if isinstance(node, expr.Index):
            found = FALSE
            for place, where in self._places(node.index, width_of(node.target)).items():
                found = diagram.choose(where, self._digit(node.target, place), found)
            return [found]
        if isinstance(node, expr.Binary):
            return self._binary(node.op.name, self.word(node.left), self.word(node.right), width)
        raise InputError(f"The classical expression {node} is not supported.")

    def equals(self, word: Digits, number: int) -> int:
        if number >> len(word):
            return FALSE
        return self.diagram.equal(word, _digits(number, len(word)))

    def _digit(self, node: Any, place: int) -> int:
        if not isinstance(node, expr.Var):
            return self.word(node)[place]
        if not node.standalone:
            bit = node.var if isinstance(node.var, Clbit) else node.var[place]
            return self.diagram.bit(*self.readings(bit))
        digits = self._variables.digits.get(node)
        value, is_stored = digits[place] if digits else _Digit()
        if is_stored != TRUE and self.diagram.choose(self._runs(), is_stored, TRUE) != TRUE:
            raise InputError(
                f"The classical variable `{node.name}` may have no value where it is used: "
                "declare it with `add_var`, and a first value."
            )
        return value

    def _runs(self) -> int:
        found = TRUE
        for test in self.outer:
            found = self.diagram.both(found, self._passes(test))
        return found

    def _passes(self, test: BitTest) -> int:
        check_limit("bits in one condition", len(test.clbits), MAX_TESTED_BITS)
        is_equal = self.equals([self.diagram.bit(reading) for reading in test.clbits], test.value)
        return is_equal if test.equal else self.diagram.negated(is_equal)

    def _places(self, index: Any, width: int) -> dict[int, int]:
        """Each value of an index, and where it has that."""
        places = self.diagram.outcomes(int, self.word(index))
        if max(places) >= width:
            raise InputError(f"An index asks for bit {max(places)} of a value with {width} bits.")
        return places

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
