"""Classical variables, and what they hold after branches that depend on measurements.

Each branch is run from the same values, so that a constant stays one within it. Afterwards a
variable's digits choose between the branches' by their tests.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce

from partitioner.errors import InputError
from partitioner.reading.logic import FALSE, Diagram
from partitioner.reading.qasm.classical import values
from partitioner.reading.qasm.classical.measured import Measured, Word
from partitioner.reading.qasm.classical.values import Value
from partitioner.reading.qasm.parsing import syntax
from partitioner.reading.qasm.record import Record


@dataclass(frozen=True, slots=True)
class Unusable:
    """In place of a value. It does no harm unless the variable is used."""

    cause: str


UNSET = Unusable("has no value: give it one where it is declared")
_PARTLY_SET = Unusable("has no value after some measurements: give it one where it is declared")


@dataclass(slots=True, eq=False)
class Variable:
    """
    Attributes:
        type: With its width as a number.
        depth: The branches around its declaration.
        bit: The register's bit that it stands for, if one was assigned to. While that holds a
            measurement, `value` is None.
        line: That of the last assignment, if there has been one.
        is_in_gate: Whether a gate has used it. A gate is worked out once for all its uses.
    """

    type: syntax.Type
    value: Value
    depth: int
    is_global: bool = False
    bit: int | None = None
    line: int | None = None
    is_in_gate: bool = False


Changes = dict[Variable, Value]


class Variables:
    def __init__(self, record: Record, warn: Callable[[str], None]) -> None:
        self.bits: dict[int, Variable] = {}
        self.diagram = Diagram()
        self.measured = Measured(self.diagram, self._digit, warn)
        self._record = record
        self._before: list[Changes] = []  # for each branch around, what it has overwritten

    def _digit(self, bit: int) -> int:
        if self.is_computed(bit):
            return self.measured.word(self.bits[bit].value).digits[0]
        return self._measured_digit(bit)

    def _measured_digit(self, bit: int) -> int:
        return self.diagram.bit(self._record.readings.current(bit))

    def is_computed(self, bit: int) -> bool:
        return bit in self.bits and self.bits[bit].value is not None

    def any_computed(self, bits: Sequence[int]) -> bool:
        return bool(self.bits) and any(map(self.is_computed, bits))

    def set(self, variable: Variable, value: Value) -> None:
        if len(self._before) > variable.depth:
            self._before[-1].setdefault(variable, variable.value)
        variable.value = value

    def set_bit(self, bit: int, digit: int, line: int) -> None:
        record = self._record
        record.check_own(bit)
        if bit not in self.bits:
            self.bits[bit] = Variable(syntax.Type("bit"), None, record.depth_of(bit), bit=bit)
        is_still_zero = digit == FALSE and not record.is_written(bit)
        is_as_before = is_still_zero or digit == self._measured_digit(bit)
        self.set(self.bits[bit], None if is_as_before else Word((digit,), False))
        self.bits[bit].line = line

    def measured_into(self, bits: Sequence[int]) -> None:
        for bit in bits if self.bits else ():
            if bit in self.bits:
                self.set(self.bits[bit], None)

    def apart(self, branch: Callable[[], object]) -> Changes:
        """Run a branch, and give what it assigned, with the variables as they were before."""
        self._before.append({})
        branch()
        changes = {}
        for variable, before in self._before.pop().items():
            changes[variable], variable.value = variable.value, before
        return changes

    def merge(self, branches: Sequence[tuple[int, Changes]]) -> None:
        """Each branch comes with the function that says where it runs. No two run together."""
        diagram, options = self.diagram, dict[Variable, list[tuple[int, Value]]]()
        for where, changes in branches:
            for variable, value in changes.items():
                options.setdefault(variable, []).append((where, value))
        for variable, given in options.items():
            elsewhere = diagram.negated(reduce(diagram.either, [where for where, _ in given]))
            possible = [pair for pair in (*given, (elsewhere, variable.value)) if pair[0] != FALSE]
            self.set(variable, self._chosen(variable, possible))

    def _chosen(self, variable: Variable, options: list[tuple[int, Value]]) -> Value:
        first = options[0][1]
        if all(type(value) is type(first) and value == first for _, value in options):
            return first
        for _, value in options:
            if type(value) is Unusable:
                return _PARTLY_SET if value is UNSET else value
        if variable.bit is not None:
            own = Word((self._measured_digit(variable.bit),), False)
            options = [(where, own if value is None else value) for where, value in options]
        try:
            words = [self.measured.word(value) for _, value in options]
        except InputError:
            return Unusable(
                f"is {values.described(first)} that depends on a measurement: "
                "give each branch its own gates instead"
            )
        digits = words[0].widened(width := max(len(word.digits) for word in words))
        for (where, _), word in zip(options[1:], words[1:], strict=True):
            pairs = zip(word.widened(width), digits, strict=True)
            digits = tuple([self.diagram.choose(where, new, old) for new, old in pairs])
        return self.measured.settled(Word(digits, words[0].like))
