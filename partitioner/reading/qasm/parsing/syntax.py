"""The parsed program. In an expression, a name is a `str` and a literal is its value."""

from dataclasses import dataclass
from typing import Any

from partitioner.errors import InputError

Expression = Any


@dataclass(slots=True)
class Type:
    """`shape` is that of an array, whose elements have the kind and width.

    With a `rank`, from `#dim`, the array has so many dimensions, of any sizes.
    """

    kind: str
    width: Expression = None
    shape: list[Expression] | None = None
    rank: Expression = None

    @property
    def fractional(self) -> bool:
        return self.kind in ("float", "angle", "complex")


def check_rank(dimensions: int) -> None:
    if not 1 <= dimensions <= 7:
        raise InputError("an array has from 1 to 7 dimensions")


@dataclass(slots=True)
class Range:
    start: Expression
    step: Expression
    end: Expression


@dataclass(slots=True)
class Listed:
    """Values in braces: an index set, or an array."""

    items: list[Expression]


@dataclass(slots=True)
class Index:
    target: Expression
    indices: list[Expression]


@dataclass(slots=True)
class Physical:
    qubit: int


@dataclass(slots=True)
class Unary:
    op: str
    operand: Expression


@dataclass(slots=True)
class Chain:
    """Operators that apply from left to right. A long sum thus needs no deep recursion."""

    first: Expression
    rest: list[tuple[str, Expression]]


@dataclass(slots=True)
class Call:
    name: str
    arguments: list[Expression]


@dataclass(slots=True)
class Cast:
    type: Type
    operand: Expression


@dataclass(slots=True)
class Measurement:
    qubits: Expression
    resets: bool = False


@dataclass(slots=True)
class Statement:
    line: int


@dataclass(slots=True)
class Block(Statement):
    """`weight` counts its own statements, and `least` adds those that its loops surely run."""

    statements: list[Statement]
    weight: int
    least: int


@dataclass(slots=True)
class GateCall(Statement):
    name: str
    arguments: list[Expression]
    operands: list[Expression]
    modifiers: list[tuple[str, Expression]] | None


@dataclass(slots=True)
class Directive(Statement):
    """`reset`, `barrier` or `delay`."""

    name: str
    operands: list[Expression]
    duration: Expression = None


@dataclass(slots=True)
class Assignment(Statement):
    """With no target, the value is worked out and dropped. `op` is the `+` of `+=`."""

    target: Expression
    value: Expression
    op: str | None = None


@dataclass(slots=True)
class Declaration(Statement):
    """`role` is "const", "input", "output" or ""."""

    role: str
    type: Type
    name: str
    value: Expression = None


@dataclass(slots=True)
class Alias(Statement):
    name: str
    value: Expression


@dataclass(slots=True)
class GateDefinition(Statement):
    """An opaque gate has no body. `unused` has the places of parameters that it never names."""

    name: str
    parameters: list[str]
    qubits: list[str]
    body: Block | None
    unused: tuple[int, ...] = ()


@dataclass(slots=True)
class Subroutine(Statement):
    name: str
    parameters: list[tuple[Type, str]]
    returns: Type | None
    body: Block


@dataclass(slots=True)
class Return(Statement):
    value: Expression


@dataclass(slots=True)
class If(Statement):
    condition: Expression
    then: Block
    otherwise: Block | None


@dataclass(slots=True)
class Switch(Statement):
    value: Expression
    cases: list[tuple[list[Expression], Block]]
    default: Block | None


@dataclass(slots=True)
class While(Statement):
    """`weight` is what the condition counts for, in statements."""

    condition: Expression
    weight: int
    body: Block


@dataclass(slots=True)
class For(Statement):
    type: Type | None
    name: str
    values: Expression
    body: Block


@dataclass(slots=True)
class Include(Statement):
    """A built-in header. Other files are in the text already."""

    name: str


@dataclass(slots=True)
class Pragma(Statement):
    text: str


@dataclass(slots=True)
class Refusal(Statement):
    """Valid, but not supported. It does no harm unless it is reached."""

    cause: str
