"""What every part of the evaluator shares: where it is, what it has spent, and its warnings."""

from collections.abc import Callable
from typing import TypeVar

from partitioner.errors import InputError
from partitioner.limits import MAX_CALL_DEPTH, MAX_UNROLLED
from partitioner.reading.qasm.steps import Gate

U_PHASES = ("qiskit", "spec")
_Result = TypeVar("_Result")


class Context:
    """`warnings` holds each warning once, with the first line that it is about.

    A `distributed` circuit is judged and not lowered. So its `epr` stays whole, and no gate on
    several qubits is exchanged for an equal one that would join other qubits.
    """

    def __init__(self, version: int, u_phase: str | None, distributed: bool = False) -> None:
        self.distributed = distributed
        self.version = version
        self.u_phase = u_phase
        self.line = 1
        self.warnings: dict[str, int] = {}
        self.calls: list[tuple[str, int]] = []  # each name, and the line that calls it
        self.powers: dict[tuple[object, Gate], Gate] = {}  # made from matrices, by modifier
        self.allowance = MAX_UNROLLED

    def warn(self, message: str) -> None:
        self.warnings.setdefault(message, self.line)

    def spend(self, statements: int) -> None:
        self.afford(statements)
        self.allowance -= statements

    def afford(self, statements: int) -> None:
        if statements > self.allowance:
            raise InputError(
                "loops, subroutines and powers unroll to too many operations: "
                f"the limit is {MAX_UNROLLED:,} statements"
            )

    def inside(self, name: str, body: Callable[[], _Result]) -> _Result:
        """Run the body of a gate or a subroutine. After an error, `calls` shows the way to it."""
        if len(self.calls) >= MAX_CALL_DEPTH:
            raise InputError(
                f"{name!r} calls itself without end, or definitions are nested beyond the limit "
                f"of {MAX_CALL_DEPTH}"
            )
        self.calls.append((name, self.line))
        result = body()
        self.line = self.calls.pop()[1]
        return result
