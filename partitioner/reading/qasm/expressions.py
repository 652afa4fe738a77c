"""Evaluating expressions."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from partitioner.errors import InputError
from partitioner.limits import MAX_WIDTH, check_limit
from partitioner.reading.qasm import arithmetic, syntax, values
from partitioner.reading.qasm.arithmetic import FIELD, FUNCTIONS
from partitioner.reading.qasm.context import Context
from partitioner.reading.qasm.measured import MEASURED, Measured, Word
from partitioner.reading.qasm.record import Mark, Record
from partitioner.reading.qasm.selection import Wires, distinct, picked, position, positions
from partitioner.reading.qasm.steps import Equality
from partitioner.reading.qasm.syntax import Expression
from partitioner.reading.qasm.values import Sized, UnboundAngle, Value, described, whole

UNSET = object()
_TOWARDS_ZERO = (
    "`/` and `%` on a negative integer round towards 0, as in C: -7 / 2 is -3, and -7 % 2 is -1. "
    "For Python's results, write floor(-7.0 / 2) and mod(-7, 2)"
)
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


@dataclass(slots=True)
class Snapshot:
    """A variable made from measured bits. It holds until one of them is measured again."""

    word: Word
    taken: Mark


class Evaluator:
    """A `fractional` expression is to give a float, so that `1 / 2` is surely not meant as 0."""

    def __init__(self, context: Context, record: Record) -> None:
        self.context, self.record = context, record
        self.measured = Measured(context.doubt if context.version == 3 else lambda _: None)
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
            raise InputError(f"{what} cannot depend on a measurement: test the bits with `if`")
        return value

    def integer(self, node: Expression, scope: Scope, what: str) -> int:
        return node if type(node) is int else whole(self.constant(node, scope, what), what)

    def radians(self, node: Expression, scope: Scope) -> Value:
        value = node if type(node) is float else self.constant(node, scope, "an angle", True)
        return value if type(value) is float and value - value == 0 else values.real(value)

    def wires(self, node: Expression, scope: Scope, quantum: bool) -> Wires:
        is_unset = not quantum and type(node) is str and scope.get(node) is UNSET
        value = None if is_unset else self.value(node, scope)
        if type(value) is not Wires or value.quantum != quantum:
            if quantum:
                raise InputError(f"a qubit is needed here, and {_named(node)} is not one")
            raise InputError(
                f"{_named(node)} cannot be measured into: declare it as a `bit`, with no value"
            )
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
            self.context.doubt(_UNWRAPPED)
        return result

    def stored(self, value: Value) -> Value:
        """What a variable holds. It gets a copy of measured bits, and not the bits themselves."""
        if isinstance(value, MEASURED):
            return Snapshot(self.measured.word(value), self.record.mark())
        return value

    def _name(self, name: str, scope: Scope, _: bool) -> Value:
        try:
            value = scope[name]
        except KeyError:
            if name == "ms":  # as Stim's feedback calls its own register
                with suppress(KeyError):
                    if type(scope["rec"]) is Wires:
                        return scope["rec"]
            raise InputError(f"{name!r} is not defined, or cannot be seen from here") from None
        if value is UNSET:
            raise InputError(f"{name!r} has no value: give it one where it is declared")
        if type(value) is Snapshot:
            if self.record.changed_since(
                value.taken, self.measured.diagram.support(value.word.digits)
            ):
                raise InputError(
                    f"{name!r} was worked out from a bit that has been measured again: "
                    "measure into another bit"
                )
            return value.word
        return value

    def _array(self, node: syntax.Listed, scope: Scope, fractional: bool) -> Value:
        return tuple([self.constant(item, scope, "an array", fractional) for item in node.items])

    def _measurement(self, node: syntax.Measurement, scope: Scope, _: bool) -> Wires:
        qubits = self.wires(node.qubits, scope, quantum=True)
        bits = self.record.new_bits(len(qubits.numbers))
        self.record.measure(qubits.numbers, bits)
        return Wires(False, bits, qubits.lone)

    def _unary(self, node: syntax.Unary, scope: Scope, fractional: bool) -> Value:
        value = self.value(node.operand, scope, fractional)
        if isinstance(value, MEASURED):
            return self.measured.unary(node.op, value)
        if isinstance(value, UnboundAngle):
            self.context.doubt(_UNWRAPPED)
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
            elif op == "++":
                a = self._concatenated(a, b)
            elif isinstance(a, MEASURED) or isinstance(b, MEASURED):
                a = self.measured.binary(op, a, b)
            else:
                if isinstance(b, UnboundAngle) or (isinstance(a, UnboundAngle) and op != "/"):
                    self.context.doubt(_UNWRAPPED)
                elif op in ("/", "%") and arithmetic.rounds_upwards(a, b):
                    self.context.doubt(_TOWARDS_ZERO)
                a = arithmetic.binary(op, a, b, fractional)
        return a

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
        if isinstance(target, tuple):
            return self._elements(target, node.indices, scope, _named(node.target))
        if len(node.indices) > 1:
            raise InputError("only an array takes several indices: for a set, write q[{0, 2}]")
        if type(target) is Wires:
            if target.lone:
                raise InputError(f"{_named(node.target)} is no register, so it has no index")
            numbers = target.numbers
            if type(index) is int and 0 <= index < len(numbers):
                return Wires(target.quantum, (numbers[index],), True)
            places = self._places(index, scope, len(numbers), _named(node.target))
            if isinstance(places, int):
                return Wires(target.quantum, (numbers[places],), True)
            if not isinstance(places, range):
                distinct(places, "the index set")
            return Wires(target.quantum, picked(numbers, places))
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
        if isinstance(target, MEASURED):
            return part
        return part.constant(sum(digit << place for place, digit in enumerate(part.digits)))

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
