"""The steps of a program so far, and the qubits and bits that they are on."""

from array import array
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from partitioner.errors import InputError
from partitioner.limits import MAX_CLBITS, MAX_OPERATIONS, MAX_QUBITS, check_limit
from partitioner.reading.logic import Diagram, undoes_itself
from partitioner.reading.qasm.context import Context
from partitioner.reading.qasm.selection import Wires
from partitioner.reading.qasm.steps import (
    MEASURE,
    RESET,
    RETURNED,
    Branch,
    Broadcast,
    Equality,
    Logic,
    Standard,
    Step,
    Stored,
    rows,
)
from partitioner.reading.readings import Readings, bit_of


@dataclass(slots=True)
class Mark:
    """A moment in the program: how many bits there were, and the clock."""

    bits: int
    clock: int


class Record:
    """
    Attributes:
        steps: Those of the block that is being evaluated, and `size`, the operations in them.
        registers: The global ones, by name.
        renamed: The bit that took the place of a subroutine's own, when that was returned.
        saved: The readings that are tested after their bits have been measured into again.
        depth: The branches around the block that is being evaluated.
        gate_qubits: Those of the gate whose body is being evaluated, if one is.
        first_own_bit: A subroutine may measure only into the bits from here on.
    """

    def __init__(self) -> None:
        self.steps: list[Step] = []
        self.size = 0
        self.qubits = self.bits = self.first_own_bit = 0
        self.is_physical = False
        self.gate_qubits: int | None = None
        self.registers: dict[str, Wires] = {}
        self.renamed: dict[int, int] = {}
        self.readings = Readings()
        self.saved: set[int] = set()
        self.depth = 0
        self._clock = 0
        self._written: set[int] = set()
        self._read: dict[int, int] = {}  # the clock at each bit's last test
        self._ifs_around: dict[int, int] = {}  # of a local bit's declaration
        self._zero_matters: set[int] = set()  # bits whose first value can be seen

    def new_qubits(self, name: str, count: int) -> range:
        self._check_one_kind(self.is_physical)
        self.qubits += count
        check_limit("qubits", self.qubits, MAX_QUBITS)
        return range(self.qubits - count, self.qubits)

    def physical_qubit(self, number: int) -> Wires:
        self._check_outside_gates("use a physical qubit")
        self._check_one_kind(self.qubits > 0 and not self.is_physical)
        check_limit("qubits", number + 1, MAX_QUBITS)
        self.is_physical, self.qubits = True, max(self.qubits, number + 1)
        return Wires(True, (number,), True)

    def _check_one_kind(self, mixed: bool) -> None:
        if mixed:
            raise InputError("declared qubits and physical ones, such as $0, cannot be mixed")

    def _check_outside_gates(self, action: str) -> None:
        if self.gate_qubits is not None:
            raise InputError(f"a gate cannot {action}: make it a `def`")

    def new_bits(self, count: int) -> range:
        self._check_outside_gates("measure, or have bits")
        self.bits += count
        check_limit("classical bits", self.bits - len(self.renamed), MAX_CLBITS)
        bits = range(self.bits - count, self.bits)
        if self.depth:
            self._ifs_around.update(dict.fromkeys(bits, self.depth))
        return bits

    def depth_of(self, bit: int) -> int:
        return self._ifs_around.get(bit, 0)

    def add(self, what: object, on: Sequence[object], size: int) -> None:
        self.steps.append((what, on))
        self.size += size
        if self.size > MAX_OPERATIONS:
            check_limit("operations once expanded", self.size, MAX_OPERATIONS)

    def measure(self, qubits: Sequence[int], bits: Sequence[int], resets: bool) -> None:
        if len(qubits) != len(bits):
            raise InputError(f"{len(qubits)} qubits cannot be measured into {len(bits)} bits")
        if len(bits) == 1:
            self.add(MEASURE, (qubits[0], bits[0]), 1)
        else:
            self.add(Broadcast(MEASURE), (qubits, bits), len(bits))
        for bit in bits:
            self._write(bit)
        for qubit in qubits if resets else ():
            self.add(RESET, (qubit,), 1)

    def check_own(self, bit: int) -> None:
        if bit < self.first_own_bit:
            raise InputError("a subroutine can only measure into its own bits: `return` the result")

    def _write(self, bit: int) -> None:
        self.check_own(bit)
        is_certain = not self.depth or self.depth == self.depth_of(bit)
        if not is_certain and bit not in self._written:
            self._zero_matters.add(bit)
        self._written.add(bit)
        self.readings.write(bit, is_certain)

    def is_written(self, bit: int) -> bool:
        return bit in self._written

    def used_bits(self) -> set[int]:
        return {*self._written, *self._read}

    def mark(self) -> Mark:
        return Mark(self.bits, self._clock)

    def rename(self, own: Sequence[int], targets: Sequence[int], call: Mark) -> None:
        """Have a subroutine measure straight into the bits to which its result is assigned."""
        if len(own) != len(targets):
            raise InputError(f"{len(own)} bits cannot be assigned to {len(targets)} bits")
        for bit, target in zip(own, targets, strict=True):
            needs_zero = bit in self._zero_matters or bit not in self._written
            if self._read.get(target, 0) > call.clock or (needs_zero and target in self._written):
                raise InputError(
                    "the subroutine's result cannot go into a bit that is tested meanwhile, nor "
                    "into a used bit unless it is always measured: assign it to a new bit"
                )
            if needs_zero:
                self._zero_matters.add(target)
            self.renamed[bit] = target
            self._write(target)
            self.add(RETURNED, (target,), 0)

    def collected(self, body: Callable[[], object]) -> tuple[list[Step], int]:
        """The steps that `body` makes, and their size, kept apart from the others."""
        outer = self.steps, self.size
        self.steps, self.size = [], 0
        try:
            body()
            return self.steps, self.size
        finally:
            self.steps, self.size = outer

    def branch(
        self,
        test: Equality | int,
        diagram: Diagram,
        then: Callable[[], object],
        otherwise: Callable[[], object],
    ) -> None:
        self._check_outside_gates("depend on a measurement")
        if isinstance(test, Equality):
            bits, overwritten = set(test.bits), set()
        else:
            readings = diagram.support([test])
            overwritten = {r for r in readings if not self.readings.is_current(r)}
            bits = set(map(bit_of, readings - overwritten))
        self._clock += 1
        self._read.update(dict.fromkeys(bits, self._clock))
        self._zero_matters.update(bits - self._written)
        self.depth += 1
        (first, first_size), (second, second_size) = self.collected(then), self.collected(otherwise)
        self.depth -= 1
        if not (first or second):
            return
        if isinstance(test, Equality):
            self.add(Branch(test, first, second), (), first_size + second_size)
            return
        logic = Logic(diagram.parity(test) or diagram.cases(test), overwritten)
        size = self._size_of_branch(test, diagram, logic, (first, second), first_size + second_size)
        self.add(Branch(logic, first, second), (), size + self._save(overwritten))

    def store(self, bits: list[int], functions: list[int], diagram: Diagram) -> None:
        values, size = [], 0
        for function in functions:
            readings = diagram.support([function])
            overwritten = {r for r in readings if not self.readings.is_current(r)}
            self._read.update(dict.fromkeys(map(bit_of, readings), self._clock))
            values.append(Logic(diagram.parity(function) or diagram.cases(function), overwritten))
            size += len(values[-1].cases) + self._save(overwritten)
        self.add(Stored(values), bits, size)

    def _save(self, readings: set[int]) -> int:
        """Have variables keep them, and give the operations that this adds."""
        size = sum(len(self.readings.sources(reading)) for reading in readings - self.saved)
        self.saved |= readings
        return size

    def _size_of_branch(
        self, test: int, diagram: Diagram, logic: Logic, blocks: Sequence[list[Step]], size: int
    ) -> int:
        """`size` is that of the blocks, which lowering repeats for each case."""
        parity, times = diagram.parity(test), 1
        for steps, holds in zip(blocks, (test, diagram.negated(test)), strict=True):
            if steps:
                cases = parity if parity and _undoes_itself(steps) else diagram.cases(holds)
                times = max(times, len(cases))
        return times * size


class DistributedRecord(Record):
    """That of a distributed circuit. `check_register` may refuse the name of a quantum register.

    Attributes:
        lines: That of each step of the top level. A subroutine's have the line of its call.
    """

    def __init__(self, context: Context, check_register: Callable[[str], object]) -> None:
        super().__init__()
        self.lines = array("q")
        self._top, self._context, self._check_register = self.steps, context, check_register

    def new_qubits(self, name: str, count: int) -> range:
        self._check_register(name)
        return super().new_qubits(name, count)

    def physical_qubit(self, number: int) -> Wires:
        self._check_register(f"${number}")
        return super().physical_qubit(number)

    def add(self, what: object, on: Sequence[object], size: int) -> None:
        if self.steps is self._top:
            calls = self._context.calls
            self.lines.append(calls[0][1] if calls else self._context.line)
        Record.add(self, what, on, size)

    def _size_of_branch(
        self, test: int, diagram: Diagram, logic: Logic, blocks: Sequence[list[Step]], size: int
    ) -> int:
        """It is not lowered, so a parity of many bits is one test, whatever is under it."""
        return size + len(logic.cases)


def _undoes_itself(steps: list[Step]) -> bool:
    plain = [row for step in steps for row in rows(step)]
    named = [(what.name if type(what) is Standard else None, on) for what, on in plain]
    return undoes_itself(named)
