"""The steps of a program so far, and the qubits and bits that they are on."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from partitioner.errors import InputError
from partitioner.limits import MAX_CLBITS, MAX_OPERATIONS, MAX_QUBITS, check_limit
from partitioner.reading.logic import Diagram, undoes_itself
from partitioner.reading.qasm.selection import Wires
from partitioner.reading.qasm.steps import (
    MEASURE,
    Branch,
    Broadcast,
    Equality,
    Logic,
    Standard,
    Step,
    rows,
)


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
        tested: The bits that each enclosing `if` tests.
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
        self.tested: list[set[int]] = []
        self._clock = 0
        self._written: dict[int, int] = {}  # the clock at each bit's last measurement
        self._read: dict[int, int] = {}
        self._ifs_around: dict[int, int] = {}  # of a local bit's declaration
        self._zero_matters: set[int] = set()  # bits whose first value can be seen
        self._test_is_stale = False

    def new_qubits(self, count: int) -> range:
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
        if self.tested:
            self._ifs_around.update(dict.fromkeys(bits, len(self.tested)))
        return bits

    def add(self, what: object, on: Sequence[object], size: int) -> None:
        if self._test_is_stale:
            raise _stale_test()
        self.steps.append((what, on))
        self.size += size
        if self.size > MAX_OPERATIONS:
            check_limit("operations once expanded", self.size, MAX_OPERATIONS)

    def measure(self, qubits: Sequence[int], bits: Sequence[int]) -> None:
        if len(qubits) != len(bits):
            raise InputError(f"{len(qubits)} qubits cannot be measured into {len(bits)} bits")
        if len(bits) == 1:
            self.add(MEASURE, (qubits[0], bits[0]), 1)
        else:
            self.add(Broadcast(MEASURE), (qubits, bits), len(bits))
        for bit in bits:
            self._write(bit)

    def _write(self, bit: int) -> None:
        if bit < self.first_own_bit:
            raise InputError("a subroutine can only measure into its own bits: `return` the result")
        if self._test_is_stale:
            raise _stale_test()
        if self.tested:
            self._test_is_stale = any(bit in tested for tested in self.tested)
            if bit not in self._written and len(self.tested) > self._ifs_around.get(bit, 0):
                self._zero_matters.add(bit)
        self._clock += 1
        self._written[bit] = self._clock

    def used_bits(self) -> set[int]:
        return {*self._written, *self._read}

    def mark(self) -> Mark:
        return Mark(self.bits, self._clock)

    def changed_since(self, mark: Mark, bits: Iterable[int]) -> bool:
        return any(self._written.get(bit, 0) > mark.clock for bit in bits)

    def rename(self, own: Sequence[int], targets: Sequence[int], call: Mark) -> None:
        """Have a subroutine measure straight into the bits to which its result is assigned."""
        if len(own) != len(targets):
            raise InputError(f"{len(own)} bits cannot be assigned to {len(targets)} bits")
        for bit, target in zip(own, targets, strict=True):
            needs_zero = bit in self._zero_matters or bit not in self._written
            if (
                self._read.get(target, 0) > call.clock
                or (needs_zero and target in self._written)
                or any(target in tested for tested in self.tested)
            ):
                raise InputError(
                    "the subroutine's result cannot go into a bit that is tested meanwhile, nor "
                    "into a used bit unless it is always measured: assign it to a new bit"
                )
            if needs_zero:
                self._zero_matters.add(target)
            self.renamed[bit] = target
            self._write(target)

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
        bits = set(test.bits) if isinstance(test, Equality) else diagram.support([test])
        self._clock += 1
        self._read.update(dict.fromkeys(bits, self._clock))
        self._zero_matters.update(bits.difference(self._written))
        self.tested.append(bits)
        (first, first_size), (second, second_size) = self.collected(then), self.collected(otherwise)
        self.tested.pop()
        is_stale, self._test_is_stale = self._test_is_stale, False
        if first or second:
            if isinstance(test, Equality):
                self.add(Branch(test, first, second), (), first_size + second_size)
            else:
                logic, times = _logic(test, diagram, first, second)
                if is_stale and times > 1:
                    raise _stale_test()
                self.add(Branch(logic, first, second), (), times * (first_size + second_size))
        self._test_is_stale = is_stale and bool(self.tested)


def _logic(test: int, diagram: Diagram, *branches: list[Step]) -> tuple[Logic, int]:
    """The test, and how often lowering will repeat a branch at most."""
    parity, times = diagram.parity(test), 1
    for steps, holds in zip(branches, (test, diagram.negated(test)), strict=True):
        if steps:
            cases = parity if parity and _undoes_itself(steps) else diagram.cases(holds)
            times = max(times, len(cases))
    return Logic(parity or diagram.cases(test)), times


def _undoes_itself(steps: list[Step]) -> bool:
    plain = [row for step in steps for row in rows(step)]
    return undoes_itself(
        [(what.name if type(what) is Standard else None, on) for what, on in plain]
    )


def _stale_test() -> InputError:
    return InputError(
        "an `if` that goes on after measuring into a bit that it tests is not supported: "
        "measure into another bit"
    )
