"""Qubits and bits as a file names them: registers, indices, ranges, sets and concatenations."""

from collections.abc import Sequence
from dataclasses import dataclass

from partitioner.errors import InputError


@dataclass(slots=True)
class Wires:
    """Numbered qubits or bits. One that is `lone` is no register, and cannot be indexed."""

    quantum: bool
    numbers: Sequence[int]
    lone: bool = False

    @property
    def described(self) -> str:
        return "a qubit" if self.quantum else "a measured bit"


def position(index: int, length: int, name: str) -> int:
    if not -length <= index < length:
        shown = index if abs(index) < 10**30 else "given"
        raise InputError(f"the index {shown} is out of range, as {name} has size {length}")
    return index % length


def positions(start: int | None, step: int, end: int | None, length: int, name: str) -> range:
    """A range includes its end, and a negative bound counts back from the size."""
    if step == 0:
        raise InputError("a range's step cannot be 0")
    lowest, highest = (0, length - 1)[:: 1 if step > 0 else -1]
    first = lowest if start is None else position(start, length, name)
    last = highest if end is None else end + length if end < 0 else end
    found = range(first, last + (1 if step > 0 else -1), step)
    if not found or not length:
        raise InputError(
            f"the range selects nothing from {name}: it is start:end or start:step:end, "
            "and needs a negative step to run backwards"
        )
    if not 0 <= found[-1] < length:  # a step may pass over an end that lies outside
        raise InputError(f"the range goes out of range, as {name} has size {length}")
    return found


def picked(items: Sequence[int], places: Sequence[int]) -> Sequence[int]:
    if isinstance(places, range):
        return items[places.start : places.stop if places.stop >= 0 else None : places.step]
    return [items[place] for place in places]


def distinct(numbers: Sequence[int], what: str) -> Sequence[int]:
    if len(set(numbers)) < len(numbers):
        raise InputError(f"{what} has duplicate qubits or bits")
    return numbers


def broadcast(operands: Sequence[Wires]) -> int:
    """How often a gate is applied to these. A single qubit serves each time."""
    singles = [operand.numbers[0] for operand in operands if operand.lone]
    registers = [operand.numbers for operand in operands if not operand.lone]
    sizes = set(map(len, registers))
    if len(sizes) > 1:
        advice = ". To use a register of one as a single qubit, give its index" * (1 in sizes)
        raise InputError(
            f"the registers differ in size: {' and '.join(map(str, sorted(sizes)))}{advice}"
        )
    distinct(singles, "the gate")
    for i, register in enumerate(registers):
        meets = (a == b for other in registers[:i] for a, b in zip(register, other, strict=True))
        if any(single in register for single in singles) or any(meets):
            raise InputError("the gate has duplicate qubits")
    return sizes.pop() if sizes else 1
