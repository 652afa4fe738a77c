"""Asking a method for its placements on a series of machines, by the members that it has."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from partitioner.circuit.layered import LayeredCircuit
from partitioner.communication.validation import spellings_of, validated
from partitioner.errors import PlacementError, SkipError
from partitioner.networks.series import Step
from partitioner.placement import Method, Placement

_CLAIMS = ("optimal", "lower_bound")  # details that hold for the capacities alone


class Answer(NamedTuple):
    """`second` is one more placement, which may suit time or error better."""

    placements: Sequence[Placement]
    second: Placement | None = None


def answers(
    method: Method,
    circuit: LayeredCircuit,
    steps: Sequence[Step],
    last: Step,
    seed: int,
    is_routed: bool,
) -> Iterator[Answer]:
    """One for each step. `last` has the machine that the user asked for.

    A method that cannot go from one step to the next is asked about that alone, unless the
    capacities differ. It is then asked at each step.
    """
    if is_routed:
        found = _placements(method, circuit, last.network, seed)
        yield Answer(found, _second(method, circuit, last, seed))
    elif in_turn := _member(method, "_place_in_turn", "place_and_refit"):
        for step, (first, second) in zip(steps, in_turn(circuit, steps, seed), strict=True):
            yield Answer([_claimed(first, step, steps[-1])], second)
    elif not last.network.qpu_qubits:
        yield from [_without_repeat(_answer(method, circuit, last, seed), last)] * len(steps)
    else:
        yield from _for_each_size(method, circuit, steps, seed)


def _without_repeat(answer: Answer, step: Step) -> Answer:
    """A method that ignores limits must give the same answer under each, for the series' sake."""
    (first,), second = answer
    if step.second and step.network.limited and step.second.links == step.network.links:
        pairs = [(getattr(first, key, ()), getattr(second, key, ())) for key in ("home", "site")]
        return Answer([first]) if all(np.array_equal(a, b) for a, b in pairs) else answer
    return answer


def _for_each_size(
    method: Method, circuit: LayeredCircuit, steps: Sequence[Step], seed: int
) -> Iterator[Answer]:
    """Its answers at the steps that are afresh are offered again, as later ones have more room."""
    earlier, second = list[Placement](), None
    for step in steps:
        new: Sequence[Placement] = ()
        try:
            answer = _answer(method, circuit, step, seed)
            for one in answer.placements:
                validated(spellings_of(circuit, one)[-1], step.network, one)
            new, second = answer
        except (SkipError, PlacementError) as error:  # it may only need more room
            if step is steps[-1] and not (earlier and isinstance(error, SkipError)):
                raise
        yield Answer([*(_claimed(one, step, steps[-1]) for one in new), *earlier], second)
        if step.afresh or not earlier:
            earlier[:0] = map(_without_claims, new)


def _claimed(placement: Placement, step: Step, last: Step) -> Placement:
    is_about_last = step.network.capacities == last.network.capacities
    return placement if is_about_last else _without_claims(placement)


def _without_claims(placement: Placement) -> Placement:
    details = {key: value for key, value in placement.details.items() if key not in _CLAIMS}
    return replace(placement, details=details)


def _answer(method: Method, circuit: LayeredCircuit, step: Step, seed: int) -> Answer:
    if step.second and (both := _member(method, "place_and_refit")):
        first, second = both(circuit, step.network, step.second, seed)
        return Answer([first], second)
    return Answer([method.place(circuit, step.network, seed)], _second(method, circuit, step, seed))


def _second(method: Method, circuit: LayeredCircuit, step: Step, seed: int) -> Placement | None:
    network, other = step.network, step.second
    if other and (other.links, other.comm_qubits) != (network.links, network.comm_qubits):
        with suppress(SkipError):
            return method.place(circuit, other, seed)
    return None


def _placements(method: Method, *request: Any) -> Sequence[Placement]:
    several = _member(method, "place_several")
    found = several(*request) if several else [method.place(*request)]
    if not isinstance(found, Sequence) or not found:
        raise PlacementError("`place_several` must return a list of one placement or more.")
    return found


def _member(method: Any, name: str, *others: str) -> Any:
    """None if it has none, or if that would go round a subclass's or a wrapper's own code.

    That is its `place`, or one of `others`.
    """
    members = (getattr(owner, "__dict__", ()) for owner in (method, *type(method).__mro__))
    nearest = next((own for own in members if not {"place", name, *others}.isdisjoint(own)), ())
    member = getattr(method, name) if name in nearest else None
    return member if callable(member) else None
