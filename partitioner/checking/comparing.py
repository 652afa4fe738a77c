"""The ways of comparing two programs, from the cheapest to the costliest."""

from collections.abc import Iterable, Mapping, Sequence
from enum import Enum
from typing import NamedTuple

from partitioner.checking.cases import Cases
from partitioner.checking.pauli.cancelling import Effort, Player
from partitioner.checking.pauli.remainder import Remainder
from partitioner.checking.problem import Problem
from partitioner.checking.simulation import simulate
from partitioner.checking.verdict import PROVED, ROUNDING, TESTED, UndecidedError, WrongError

# Each with the most operations on which it is tried.
_EFFORTS = ((Effort(0, 2), 10**9), (Effort(2, 4), 500_000), (Effort(4, 4), 50_000))
_PROOF = PROVED, "algebra", "for every input state and every outcome"
_TEST = TESTED, "simulation", "in simulation, over every outcome"


class Mode(Enum):
    USUAL = "usual"
    BRIEF = "brief"  # one spelling of the wide gates, and no simulation
    SAMPLING = "sampling"  # if all else fails, a sample of outcomes passes: never for others' work


class Equal(NamedTuple):
    """`how` completes the sentence "It equals the input"."""

    verdict: str
    checked_by: str
    how: str
    final_layout: Sequence[int | None]


def compare(problems: Iterable[Problem], mode: Mode) -> Equal:
    """The problems are spellings of one. Raises `WrongError` or `UndecidedError` unless equal."""
    tried, failures, remainders = [], [], []
    for problem in problems:
        tried.append(problem)
        for effort, most in _EFFORTS:
            if problem.size > most:
                break
            try:
                remainders.append(_remainder(problem, effort, {}))
                remainders[-1].prove()
                return Equal(*_PROOF, remainders[-1].final)
            except UndecidedError as error:
                failures.append(error)
    # The attempt that got furthest has the likeliest suspect.
    furthest = max(failures, key=lambda error: error.position)
    shortest = min(tried, key=lambda problem: problem.size)
    cases = Cases(shortest)
    if cases.are_few and (layout := _case_by_case(shortest, cases.all())):
        return Equal(*_PROOF, layout)
    if mode is Mode.BRIEF:
        raise furthest
    distance = None
    if remainders:
        remainder = min(remainders, key=lambda left: (left.has_wide_gates, len(left)))
        distance = remainder.simulate()
        if distance is not None and distance <= ROUNDING:
            return Equal(*_TEST, remainder.final)
    try:
        return Equal(*_TEST, simulate(shortest, furthest.position))
    except UndecidedError as error:
        sample = cases.sample() if mode is Mode.SAMPLING else []
        if layout := _case_by_case(shortest, sample):
            how = f"for every input state, on {len(sample)} sets of outcomes"
            return Equal(TESTED, "algebra", how, layout)
        outcome = str(error) if distance is None else f"in simulation it differs by {distance:.0e}"
        raise UndecidedError(f"{furthest}, and {outcome}", furthest.position) from None


def _remainder(problem: Problem, effort: Effort, fixed: Mapping[int, int]) -> Remainder:
    player = Player(problem, effort, fixed)
    player.play()
    return Remainder(problem, player)


def _case_by_case(
    problem: Problem, cases: Iterable[Mapping[int, int]]
) -> Sequence[int | None] | None:
    """The final layout, if there is a proof for each of these outcomes of the input."""
    layouts = set()
    for fixed in cases:
        try:
            remainder = _remainder(problem, Effort(2, 4), fixed)
            remainder.prove()
        except (UndecidedError, WrongError):  # which is no evidence, as the case may never occur
            return None
        layouts.add(tuple(remainder.final))
    return layouts.pop() if len(layouts) == 1 else None
