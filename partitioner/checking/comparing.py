"""The ways of comparing two programs, from the cheapest to the dearest."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from typing import NamedTuple

from partitioner.checking.playing import Effort, Player
from partitioner.checking.problem import Problem
from partitioner.checking.program import MEASURE, XOR
from partitioner.checking.remainder import Remainder
from partitioner.checking.simulation import simulate
from partitioner.checking.verdict import PROVED, ROUNDING, TESTED, UndecidedError, WrongError
from partitioner.collecting import without_collecting

# Each with the most operations on which it is tried.
_EFFORTS = ((Effort(0, 2), 10**9), (Effort(2, 4), 500_000), (Effort(4, 4), 50_000))
_MOST_CASES, _MOST_OPERATIONS_IN_CASES = 256, 2_000_000


class Equal(NamedTuple):
    verdict: str
    final_layout: Sequence[int | None]


@without_collecting()
def compare(problems: Iterable[Problem], may_simulate: bool) -> Equal:
    """The problems are spellings of one. Raises `WrongError` or `UndecidedError` unless equal."""
    tried, doubts, remainders = [], [], []
    for problem in problems:
        tried.append(problem)
        for effort, most in _EFFORTS:
            if problem.size > most:
                break
            try:
                remainders.append(_remainder(problem, effort, {}))
                remainders[-1].prove()
                return Equal(PROVED, remainders[-1].final)
            except UndecidedError as error:
                doubts.append(error)
    # The attempt that got furthest has the likeliest suspect.
    doubt = max(doubts, key=lambda doubt: doubt.position)
    shortest = min(tried, key=lambda problem: problem.size)
    if found := _case_by_case(shortest):
        return found
    if not may_simulate:
        raise doubt
    distance = None
    if remainders:
        remainder = min(remainders, key=len)
        distance = remainder.simulate()
        if distance is not None and distance <= ROUNDING:
            return Equal(TESTED, remainder.final)
    try:
        return Equal(TESTED, simulate(shortest, doubt.position))
    except UndecidedError as error:
        outcome = str(error) if distance is None else f"in simulation it differs by {distance:.0e}"
        raise UndecidedError(f"{doubt}, and {outcome}", doubt.position) from None


def _remainder(problem: Problem, effort: Effort, fixed: Mapping[int, int]) -> Remainder:
    player = Player(problem, effort, fixed)
    player.play()
    return Remainder(problem, player)


def _case_by_case(problem: Problem) -> Equal | None:
    """A proof for each outcome of the measurements that the input tests, if there are few."""
    tested = _tested_measurements(problem)
    cases = 2 ** len(tested)
    if not tested or cases > min(_MOST_CASES, _MOST_OPERATIONS_IN_CASES / problem.size):
        return None
    layouts = set()
    for outcomes in product((0, 1), repeat=len(tested)):
        try:
            remainder = _remainder(
                problem, _EFFORTS[1][0], dict(zip(tested, outcomes, strict=True))
            )
            remainder.prove()
        except (UndecidedError, WrongError):  # which is no evidence, as the case may never occur
            return None
        layouts.add(tuple(remainder.final))
    return Equal(PROVED, layouts.pop()) if len(layouts) == 1 else None


def _tested_measurements(problem: Problem) -> list[int]:
    needed, found = set[int](), []
    for index, op in reversed(list(enumerate(problem.original.operations))):
        if op.cell in needed and op.cell:
            if op.kind == MEASURE:
                found.append(index)
            if op.guard == 1:
                needed.remove(op.cell)
            needed.update(literal >> 1 for literal in op.operands if op.kind >= XOR)
        needed.add(op.guard >> 1)
    return found
