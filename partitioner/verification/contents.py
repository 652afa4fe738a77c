"""What a physical qubit can hold during the replay."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from partitioner.errors import VerificationError

ONE = -1  # the coin that always shows 1

Operand = tuple[int, bool]  # a qubit of the original, and whether it is flipped
Members = frozenset[Operand]


@dataclass
class Zero:
    """|0⟩."""


@dataclass
class Half:
    """Half of a Bell pair."""

    partner: int


@dataclass
class Coin:
    """A basis state that is uniformly random and independent of the data.

    Until it is measured, the sender's half of a pair knows the position of the other half.
    """

    number: int
    partner: int | None = None


@dataclass
class Copy:
    """`served` counts its gates since it came from a pair. It is None once it has been alone."""

    qubit: int
    flips: set[int] = field(default_factory=set)
    served: int | None = field(default=None, compare=False)


@dataclass
class Function:
    """The parity or the AND of two or more qubits, plus the coins `flips`."""

    members: Members
    is_parity: bool
    flips: set[int]


Content = Zero | Half | Coin | Copy | Function
WORDS = {
    Zero: "|0⟩",
    Half: "half a pair",
    Coin: "the outcome of making or ending a copy",
    Copy: "a qubit's copy",
    Function: "a function of several qubits",
}


def members_of(values: Iterable[Copy | Function], is_parity: bool) -> Members:
    """Those of the parity, or of the AND, of the values."""
    members: list[Operand] = []
    for value in values:
        if isinstance(value, Copy):
            members.append((value.qubit, ONE in value.flips))
        elif value.is_parity == is_parity:
            members += value.members
        else:
            raise VerificationError("it mixes an AND with a parity")
    if len(dict(members)) < len(members):
        raise VerificationError("it takes one qubit twice")
    return frozenset(members)
