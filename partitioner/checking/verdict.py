"""What a check finds."""

from dataclasses import dataclass

PROVED, TESTED, WRONG, UNDECIDED = "proved", "tested", "wrong", "undecided"


@dataclass(frozen=True, kw_only=True)
class Check:
    """The judgement of a distributed circuit.

    Attributes:
        verdict: "proved", "tested", "wrong" or "undecided".
        reason: How that was found. For a wrong circuit, the evidence.
        ebits: The `epr` gates between QPUs.
        final_layout: As it was given or worked out, or None if it could not be.
        checked_by: "rules", "algebra", "simulation" or "replay"; None if it is undecided.
    """

    verdict: str
    reason: str
    ebits: int
    final_layout: tuple[int | None, ...] | None = None
    checked_by: str | None = None

    @property
    def passed(self) -> bool:
        """Whether it is proved or tested."""
        return self.verdict in (PROVED, TESTED)
