"""The evaluated program: steps on numbered qubits and bits, with nothing left to work out.

A gate is a tree whose parts are shared, so that its size is known before it is expanded.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from partitioner.reading.logic import Case


class Gate:
    """
    Attributes:
        size: The standard gates that it expands to, before controls are decomposed; at least 1.
        uses: The same, with what each matrix stands for.
        drift: The global phase that the specification's `U` would add. NaN if it is unbound.
    """

    __slots__ = ()
    size: int
    uses: int
    drift: float


Step = tuple[Any, Sequence[Any]]  # what happens, and to which qubits


@dataclass(slots=True, eq=False)
class Standard(Gate):
    """One of Qiskit's standard gates, or a `barrier` or a `reset`."""

    name: str
    angles: Sequence[Any] = ()
    drift: float = 0.0
    size = uses = 1


@dataclass(slots=True, eq=False)
class Product(Gate):
    """Gates in order, on the positions of its own qubits. With a `name`, it is kept whole.

    A power also keeps its `matrix`, and itself as a `repeated` gate, as either may be cheaper to
    control.
    """

    steps: Sequence[tuple[Gate, Sequence[int]]]
    size: int
    uses: int
    drift: float
    name: str | None = None
    angles: Sequence[float] = ()
    matrix: Any = None
    repeated: Gate | None = None


@dataclass(slots=True, eq=False)
class Controlled(Gate):
    """`gate` on the last qubits, where the first ones have the values in `states`."""

    states: tuple[int, ...]
    gate: Gate
    size: int
    uses: int
    drift: float = 0.0


@dataclass(slots=True, eq=False)
class Repeated(Gate):
    """`gate` so many times, or its inverse if that is negative."""

    times: int
    gate: Gate
    size: int
    uses: int
    drift: float


@dataclass(slots=True)
class Broadcast:
    """`what`, once for each index of the registers that the step lists."""

    what: Any


@dataclass(frozen=True, slots=True)
class Equality:
    """Whether the bits, least significant first, are `number`; or are not, if not `equal`."""

    bits: Sequence[int]
    number: int
    equal: bool


@dataclass(slots=True)
class Logic:
    """Holds if an odd number of the cases do. They are exclusive, or each tests one reading.

    The bits of the readings in `overwritten` have been measured into since.
    """

    cases: list[Case]
    overwritten: set[int]


@dataclass(slots=True)
class Branch:
    test: Equality | Logic
    then: list[Step]
    otherwise: list[Step]


@dataclass(slots=True)
class Stored:
    """The bits that the step lists take these values, all at once."""

    values: list[Logic]


MEASURE = object()  # its step has a qubit, then a bit
RETURNED = object()  # its step has a bit, which now holds a subroutine's result
RESET, BARRIER = Standard("reset"), Standard("barrier")
BARRIER_ON_ALL, DELAY_ON_ALL = object(), object()


def product(steps: Sequence[tuple[Gate, Sequence[int]]]) -> Product:
    size, uses, drift = 0, 0, 0.0
    for gate, _ in steps:
        size += gate.size
        uses += gate.uses
        drift += gate.drift
    return Product(steps, max(1, size), uses, drift)


def controlled(states: tuple[int, ...], gate: Gate) -> Controlled:
    return Controlled(states, gate, gate.size, gate.uses)


def global_phase(angle: Any) -> tuple[Gate, Sequence[int]]:
    return Standard("global_phase", (angle,)), ()


def rows(step: Step) -> list[Step]:
    """A broadcast written out, or any other step as it is."""
    what, columns = step
    if type(what) is not Broadcast:
        return [step]
    count = min((len(column) for column in columns if len(column) != 1), default=1)
    return [(what.what, [c[i if len(c) > 1 else 0] for c in columns]) for i in range(count)]
