"""What a claim is, and how one is put to the test."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import pandas as pd

from ebitlab.analysis.cells import common
from ebitlab.analysis.words import counted

Experiments = dict[str, pd.DataFrame]
VERDICTS = ("reproduced", "not reproduced", "too little data", "not tested")
REPRODUCED, NOT_REPRODUCED, TOO_LITTLE, NOT_TESTED = VERDICTS
FEWEST_INSTANCES = 3


class UntestedError(Exception):
    """The store lacks what a claim is about. The message says what."""


class Finding(NamedTuple):
    """`evidence` is what was measured. `cause` is what is known of why, if the claim fails.

    `instances` are those behind the part of the test that has the fewest.
    """

    holds: bool
    instances: int
    evidence: str
    cause: str = "We know of no cause."


class Claim(NamedTuple):
    """`statement` is in our words, with the rule that decides it."""

    section: str
    statement: str
    test: Callable[[Experiments], Finding]


def verdicts(claims: Iterable[Claim], experiments: Experiments) -> pd.DataFrame:
    lines = []
    for claim in claims:
        try:
            outcome = _judged(claim.test(experiments))
        except UntestedError as lack:
            outcome = (NOT_TESTED, str(lack))
        lines.append((claim.section, claim.statement, *outcome))
    return pd.DataFrame(lines, columns=["section", "claim", "verdict", "evidence"])


def _judged(found: Finding) -> tuple[str, str]:
    if found.instances < FEWEST_INSTANCES:
        return TOO_LITTLE, f"{found.evidence} That rests on {counted(found.instances, 'instance')}."
    if found.holds:
        return REPRODUCED, found.evidence
    return NOT_REPRODUCED, f"{found.evidence} {found.cause}"


def cells_of(experiments: Experiments, name: str) -> pd.DataFrame:
    if name not in experiments:
        raise UntestedError(f"The store has no rows of experiment={name}.")
    return experiments[name]


def paired(cells: pd.DataFrame, column: str, *methods: str) -> pd.DataFrame:
    """A line for each instance that all of `methods` finished, and a column for each of them."""
    shared = common(cells, methods)
    if shared.empty:
        raise UntestedError(f"No instance was finished by all of {', '.join(methods)}.")
    return shared.pivot(index=["problem", "sample"], columns="method", values=column)


def both_ways(cells: pd.DataFrame, setting: str) -> pd.DataFrame:
    """`cells`, if they have this setting both on and off."""
    if cells[setting].nunique() < 2:
        raise UntestedError(f"The store does not have {setting} both on and off.")
    return cells


def listed(values: pd.Series, form: str = ".1f") -> str:
    return ", ".join(f"{name} {value:{form}}" for name, value in values.items())
