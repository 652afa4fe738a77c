"""What a check finds."""

from dataclasses import dataclass

PROVED, TESTED, WRONG, UNDECIDED = "proved", "tested", "wrong", "undecided"
# Differences in norm. One between these two is neither passed nor called wrong.
ROUNDING, DIFFERENT = 1e-8, 1e-5


@dataclass(frozen=True, kw_only=True)
class Check:
    """The judgement of a distributed circuit.

    Attributes:
        verdict: "proved", "tested", "wrong" or "undecided".
        reason: How that was found. For a wrong circuit, the evidence.
        ebits: The `epr` gates between QPUs.
        final_layout: As it was given or worked out, or None if it could not be. A qubit that ends
            in a measurement need not have a place.
        checked_by: "rules", "algebra", "simulation" or "replay"; None if it is undecided.
        most_gates_per_copy: The most gates on several qubits that any one copy served. It is 0
            without copies, and None if that cannot be told or the circuit is wrong.
    """

    verdict: str
    reason: str
    ebits: int
    final_layout: tuple[int | None, ...] | None = None
    checked_by: str | None = None
    most_gates_per_copy: int | None = None

    @property
    def passed(self) -> bool:
        """Whether it is proved or tested."""
        return self.verdict in (PROVED, TESTED)


class WrongError(Exception):
    """Evidence that the circuit is wrong. `position` is that of the instruction at fault, or −1."""

    def __init__(self, evidence: str, checked_by: str, position: int = -1) -> None:
        super().__init__(evidence)
        self.checked_by, self.position = checked_by, position
        self.is_about_rules = checked_by == "rules"


class UndecidedError(Exception):
    """Why one way of checking got no further, at the instruction `position` unless that is −1."""

    is_about_rules = False

    def __init__(self, cause: str, position: int = -1) -> None:
        super().__init__(cause)
        self.position = position
