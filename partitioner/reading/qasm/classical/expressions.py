"""Evaluating expressions."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from partitioner.errors import InputError
from partitioner.limits import MAX_WIDTH, check_limit
from partitioner.reading.qasm.classical import arithmetic, values
from partitioner.reading.qasm.classical.arithmetic import FIELD, FUNCTIONS
from partitioner.reading.qasm.classical.measured import MEASURED, Word
from partitioner.reading.qasm.classical.values import Sized, UnboundAngle, Value, described, whole
from partitioner.reading.qasm.classical.variables import Unusable, Variable, Variables
from partitioner.reading.qasm.context import Context
from partitioner.reading.qasm.parsing import syntax
from partitioner.reading.qasm.parsing.syntax import Expression
from partitioner.reading.qasm.record import Record
from partitioner.reading.qasm.selection import Wires, distinct, picked, position, positions
from partitioner.reading.qasm.steps import Equality

_TOWARDS_ZERO = (
    "`/` and `%` on a negative integer round towards 0, as in C: -7 / 2 is -3, and -7 % 2 is -1. "
    "For Python's results, write floor(-7.0 / 2) and mod(-7, 2)"
)
_ONE_INDEX = "only an array takes several indices: for a set, write q[{0, 2}]"
_UNWRAPPED = (
    "an unbound `angle` cannot be taken modulo 2π, so it is read as a `float`. "
    "Declare it as one if that is meant"
)


class Scope(dict[str, Value]):
    """The names of one block. The others are looked for further out."""

    __slots__ = ("outer",)

    def __init__(self, outer: dict[str, Value]) -> None:
        self.outer = outer

    def __missing__(self, name: str) -> Value:
        return self.outer[name]


class Evaluator:
    """A `fractional` expression is to give a float, so that `1 / 2` is surely not meant as 0."""

    def __init__(self, context: Context, record: Record) -> None:
        self.context, self.record = context, record
        self.variables = Variables(record, context.warn if context.version == 3 else lambda _: None)
        self.measured = self.variables.measured
        self.has_assigned_uint = False  # as in a file from Qiskit, whose arithmetic on those wraps
        self.subroutines: dict[str, Callable[[list[Expression], Scope], Value]] = {}
        self._by_kind: dict[type, Callable[[Any, Scope, bool], Value]] = {
            str: self._name,
            syntax.Index: self._index,
            syntax.Chain: self._chain,
            syntax.Unary: self._unary,
            syntax.Call: self._call,
            syntax.Cast: lambda node, scope, _: self.typed(node.operand, node.type, scope),
            syntax.Physical: lambda node, *_: record.physical_qubit(node.qubit),
            syntax.Listed: self._array,
            syntax.Measurement: self._measurement,
        }

    def value(self, node: Expression, scope: Scope, fractional: bool = False) -> Value:
        evaluate = self._by_kind.get(type(node))
        return node if evaluate is None else evaluate(node, scope, fractional)

    def constant(
        self, node: Expression, scope: Scope, what: str, fractional: bool = False
    ) -> Value:
        value = self.value(node, scope, fractional)
        if isinstance(value, MEASURED):
            if getattr(value, "quantum", False):
                raise InputError(f"{what} must be a number, not a qubit")
            if isinstance(value := self.measured.settled(value), Word):
                raise InputError(f"{what} cannot depend on a measurement: test the bits with `if`")
        return value

    def integer(self, node: Expression, scope: Scope, what: str) -> int:
        return node if type(node) is int else whole(self.constant(node, scope, what), what)

    def radians(self, node: Expression, scope: Scope) -> Value:
        value = node if type(node) is float else self.constant(node, scope, "an angle", True)
        return value if type(value) is float and value - value == 0 else values.real(value)

    def qubits(self, node: Expression, scope: Scope) -> Wires:
        value = self.value(node, scope)
        if type(value) is not Wires or not value.quantum:
            raise InputError(f"a qubit is needed here, and {_named(node)} is not one")
        return value

    def typed(self, node: Expression, declared: syntax.Type, scope: Scope) -> Value:
        return self.cast(self.value(node, scope, declared.fractional), declared, scope)

    def size(self, declared: syntax.Type, scope: Scope) -> int:
        """How many qubits or bits a type has."""
        return 1 if declared.width is None else self.integer(declared.width, scope, "a size")

    def cast(self, value: Value, declared: syntax.Type, scope: Scope) -> Value:
        width = None
        if declared.width is not None:
            width = self.integer(declared.width, scope, "a width")
            if width < 1:
                raise InputError(f"a width must be at least 1, not {width}")
            check_limit("bits in one number", width, MAX_WIDTH)
        sizes = [n if n is None else self.integer(n, scope, "a size") for n in declared.shape or ()]
        if declared.rank is not None:
            syntax.check_rank(rank := self.integer(declared.rank, scope, "`#dim`"))
            sizes *= rank
        return self._cast(value, declared.kind, width, sizes)

    def _cast(self, value: Value, kind: str, width: int | None, sizes: list[int | None]) -> Value:
        if sizes:
            if not isinstance(value, tuple) or sizes[0] not in (None, len(value)):
                raise InputError("the value does not have the array's shape")
            self.context.spend(len(value) // 4 if self.context.calls else 0)
            return tuple(self._cast(item, kind, width, sizes[1:]) for item in value)
        result = self.measured.cast(value, kind, width)
        if isinstance(result, UnboundAngle) and not isinstance(value, UnboundAngle):
            self.context.warn(_UNWRAPPED)
        return result

    def variable(self, declared: syntax.Type, value: Value, scope: Scope, is_global: bool) -> Value:
        """A name's entry in its scope. An array is its value, as it cannot be assigned to."""
        if declared.shape is not None:
            return value
        width = None if declared.width is None else self.size(declared, scope)
        value = self.measured.settled(value)
        return Variable(syntax.Type(declared.kind, width), value, self.record.depth, is_global)

    def _name(self, name: str, scope: Scope, _: bool) -> Value:
        try:
            value = scope[name]
        except KeyError:
            if name == "ms":  # as Stim's feedback calls its own register
                with suppress(KeyError):
                    if type(scope["rec"]) is Wires:
                        return scope["rec"]
            raise InputError(f"{name!r} is not defined, or cannot be seen from here") from None
        if type(value) is Variable:
            if value.is_global and self.record.gate_qubits is not None:
                if value.line is not None:
                    raise InputError(f"a gate cannot use {name!r}, which changes: pass it in")
                value.is_in_gate = True
            value = value.value
        if type(value) is Unusable:
            raise InputError(f"{name!r} {value.cause}")
        return value

    def _array(self, node: syntax.Listed, scope: Scope, fractional: bool) -> Value:
        return tuple([self.constant(item, scope, "an array", fractional) for item in node.items])

    def _measurement(self, node: syntax.Measurement, scope: Scope, _: bool) -> Wires:
        qubits = self.qubits(node.qubits, scope)
        bits = self.record.new_bits(len(qubits.numbers))
        self.record.measure(qubits.numbers, bits, node.resets)
        return Wires(False, bits, qubits.lone)

    def _unary(self, node: syntax.Unary, scope: Scope, fractional: bool) -> Value:
        value = self.value(node.operand, scope, fractional)
        if isinstance(value, MEASURED):
            return self.measured.unary(node.op, value)
        if isinstance(value, UnboundAngle):
            self.context.warn(_UNWRAPPED)
        return arithmetic.unary(node.op, value)

    def _chain(self, node: syntax.Chain, scope: Scope, fractional: bool) -> Value:
        a = self.value(node.first, scope, fractional)
        for op, operand in node.rest:
            if op in ("&&", "||"):
                a = self._connected(op, a, operand, scope)
                continue
            b = self.value(operand, scope, fractional)
            if type(a) is float and type(b) in (float, int) and op in FIELD:
                a = FIELD[op](a, b)
            else:
                a = self.binary(op, a, b, fractional)
        return a

    def binary(self, op: str, a: Value, b: Value, fractional: bool = False) -> Value:
        if op == "++":
            return self._concatenated(a, b)
        if isinstance(a, MEASURED) or isinstance(b, MEASURED):
            return self.measured.binary(op, a, b)
        if isinstance(b, UnboundAngle) or (isinstance(a, UnboundAngle) and op != "/"):
            self.context.warn(_UNWRAPPED)
        elif op in ("/", "%") and arithmetic.rounds_upwards(a, b):
            self.context.warn(_TOWARDS_ZERO)
        result = arithmetic.binary(op, a, b, fractional)
        if self.has_assigned_uint:
            self.measured.check_overflow(op, a, b, result)
        return result

    def _connected(self, op: str, a: Value, operand: Expression, scope: Scope) -> Value:
        if not isinstance(a, MEASURED) and (values.known(a) != 0) == (op == "||"):
            return op == "||"
        before = len(self.record.steps)
        b = self.value(operand, scope)
        if not isinstance(a, MEASURED):
            return self.measured.cast(b, "bool", None)
        if len(self.record.steps) > before:
            raise InputError(f"a call after `{op}` may or may not be made: call it beforehand")
        return self.measured.binary(op, a, b)

    def _concatenated(self, a: Value, b: Value) -> Value:
        if isinstance(a, tuple) and isinstance(b, tuple):
            self.context.spend(len(a) + len(b))
            return a + b
        if not (isinstance(a, Wires) and isinstance(b, Wires) and a.quantum == b.quantum):
            raise InputError("`++` joins qubits to qubits, bits to bits, or arrays to arrays")
        self.context.spend((len(a.numbers) + len(b.numbers)) // 64)
        return Wires(a.quantum, distinct([*a.numbers, *b.numbers], "the concatenation"))

    def _call(self, node: syntax.Call, scope: Scope, fractional: bool) -> Value:
        if node.name in self.subroutines:
            value = self.subroutines[node.name](node.arguments, scope)
            if value is None:
                raise InputError(f"{node.name!r} returns no value")
            return value
        if node.name not in FUNCTIONS:
            raise InputError(f"there is no function or subroutine {node.name!r}")
        function, counts = FUNCTIONS[node.name]
        if len(node.arguments) not in counts:
            raise InputError(
                f"{node.name!r} takes {counts[-1]} arguments, not {len(node.arguments)}"
            )
        arguments = [
            self.value(a, scope, fractional and node.name != "floor") for a in node.arguments
        ]
        if any(isinstance(argument, MEASURED) for argument in arguments):
            return self.measured.function(node.name, arguments)
        return function(*arguments)

    def _index(self, node: syntax.Index, scope: Scope, _: bool) -> Value:
        target, index = self.value(node.target, scope), node.indices[0]
        if type(target) is Wires:
            return self.selected(target, node.indices, scope, node.target)
        if isinstance(target, tuple):
            return self._elements(target, node.indices, scope, _named(node.target))
        if len(node.indices) > 1:
            raise InputError(_ONE_INDEX)
        if isinstance(target, Equality):
            raise InputError("the result of a test has no index")
        values.pattern(
            target.like if isinstance(target, Word) else target
        )  # refuses one with no bits
        word = self.measured.word(target)
        self.context.spend(len(word.digits) // 32)
        places = self._places(index, scope, len(word.digits), _named(node.target))
        if isinstance(places, int):
            part = Word((word.digits[places],), False)
        else:
            part = Word(tuple(picked(word.digits, places)), Sized("bit", len(places), 0))
        return self.measured.settled(part)

    def selected(
        self, wires: Wires, indices: list[Expression], scope: Scope, name: Expression
    ) -> Wires:
        if len(indices) > 1:
            raise InputError(_ONE_INDEX)
        if wires.lone:
            raise InputError(f"{_named(name)} is no register, so it has no index")
        numbers, index = wires.numbers, indices[0]
        if type(index) is int and 0 <= index < len(numbers):
            return Wires(wires.quantum, (numbers[index],), True)
        places = self._places(index, scope, len(numbers), _named(name))
        if isinstance(places, int):
            return Wires(wires.quantum, (numbers[places],), True)
        if not isinstance(places, range):
            distinct(places, "the index set")
        return Wires(wires.quantum, picked(numbers, places))

    def _elements(self, array: Value, indices: list[Expression], scope: Scope, name: str) -> Value:
        if not indices:
            return array
        if not isinstance(array, tuple):
            raise InputError(f"{name} has too few dimensions: one element is {described(array)}")
        places = self._places(indices[0], scope, len(array), name)
        if isinstance(places, int):
            return self._elements(array[places], indices[1:], scope, name)
        self.context.spend(len(places) // 4)
        return tuple([self._elements(array[place], indices[1:], scope, name) for place in places])

    def _places(
        self, node: Expression, scope: Scope, length: int, name: str
    ) -> int | Sequence[int]:
        if type(node) is syntax.Range:
            start, step, end = self.bounds(node, scope)
            return positions(start, step, end, length, name)
        if type(node) is not syntax.Listed:
            return position(self.integer(node, scope, "an index"), length, name)
        if not node.items:
            raise InputError(f"the index set selects nothing from {name}")
        return [position(self.integer(i, scope, "an index"), length, name) for i in node.items]

    def bounds(self, node: syntax.Range, scope: Scope) -> tuple[int | None, int, int | None]:
        start, step, end = (
            None if bound is None else self.integer(bound, scope, "a range's bound")
            for bound in (node.start, node.step, node.end)
        )
        return start, 1 if step is None else step, end


def _named(node: Expression) -> str:
    while type(node) is syntax.Index:
        node = node.target
    return repr(node) if isinstance(node, str) else "the value"
