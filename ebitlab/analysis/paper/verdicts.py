"""What a claim is, and how one is put to the test."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import pandas as pd

from ebitlab.analysis.cells import common

Experiments = dict[str, pd.DataFrame]
REPRODUCED, NOT_REPRODUCED, NOT_TESTED = "reproduced", "not reproduced", "not tested"


class UntestedError(Exception):
    """The store lacks what a claim is about. The message says what."""


class Finding(NamedTuple):
    """`evidence` is what was measured. `cause` is what is known of why, if the claim fails."""

    holds: bool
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
            holds, evidence, cause = claim.test(experiments)
            outcome = (REPRODUCED, evidence) if holds else (NOT_REPRODUCED, f"{evidence} {cause}")
        except UntestedError as lack:
            outcome = (NOT_TESTED, str(lack))
        lines.append((claim.section, claim.statement, *outcome))
    return pd.DataFrame(lines, columns=["section", "claim", "verdict", "evidence"])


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
