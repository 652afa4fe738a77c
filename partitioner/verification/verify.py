"""Verifying one of our own circuits, from the input as the user gave it.

It goes through the check that takes anyone's circuit. Replay adds the rules of our model and the
reported figures, and proves what the check cannot, such as function copies of an AND. Replay starts
from a lowered circuit, so the check then has to show that the lowering equals the input.

A routed circuit goes through the check too, with the chips' rules. Where that proves nothing, it is
shown to be the circuit from before routing, which is then verified as any other.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np
from qiskit import QuantumCircuit

from partitioner.checking.check import judge
from partitioner.checking.comparing import Mode
from partitioner.checking.verdict import PROVED, WRONG, Check
from partitioner.circuit.layered import LayeredCircuit
from partitioner.circuit.operations import BARRIER
from partitioner.circuit.to_qiskit import to_qiskit
from partitioner.collecting import without_collecting
from partitioner.distributed.circuit import DistributedCircuit
from partitioner.distributed.layouts import widened
from partitioner.errors import VerificationError
from partitioner.networks.network import Network
from partitioner.verification.equivalence import check_equivalence, view_used
from partitioner.verification.merging import with_merged_runs
from partitioner.verification.replay import check_first_resets, replay
from partitioner.verification.routing import check_routing
from partitioner.verification.simulation import simulate
from partitioner.verification.state import TooLargeError
from partitioner.verification.translation import check_translation
from partitioner.verification.wiring import Claims, Wiring

_BY_REPLAY = "Replay proves that it does what the lowered input does, and the lowering"


@dataclass(frozen=True)
class Verification:
    """A circuit that passed. `check` says how, and it was also `simulated` if small enough."""

    simulated: bool
    check: Check | None = field(default=None, repr=False, compare=False)


class Stages(NamedTuple):
    """What builds our circuit before and after routing, and what is said about the first."""

    unrouted: Callable[[], QuantumCircuit]
    routed: Callable[[], QuantumCircuit]
    claims: Claims


def verify(
    circuit: QuantumCircuit, spellings: Sequence[LayeredCircuit], claims: Claims, seed: int
) -> Verification:
    """`spellings` go from the lowered input to the circuit that was placed."""
    given, placed = spellings[0], spellings[-1]
    wiring = Wiring(circuit, placed, claims)
    with without_collecting():
        replay(wiring, placed, claims)
    simulated = _simulate(wiring, given, placed, seed)
    judged = partial(_judged, spellings, lowered := view_used(spellings))
    found = judged(circuit, _qpus(wiring), Mode.BRIEF, _layouts(wiring))
    if found.passed:
        return Verification(simulated, found)
    if not (rewrite := check_equivalence(spellings)).proved:
        raise VerificationError(
            f"The rewrite cannot be proved equal to the input: {rewrite.reason}."
        )
    if found.verdict == WRONG:
        raise VerificationError(f"The circuit differs from the input. {found.reason}")
    in_place = range(given.qubits)
    lowering = judged(to_qiskit(lowered), [0] * given.qubits, Mode.SAMPLING, [in_place] * 2)
    if not lowering.passed:
        how = "differs from" if lowering.verdict == WRONG else "cannot be shown to equal"
        raise VerificationError(f"The lowered circuit {how} the input. {lowering.reason}")
    how = "is proved equal to" if lowering.verdict == PROVED else "passed a test against"
    reason = f"{_BY_REPLAY} {how} the input."
    found = replace(found, verdict=lowering.verdict, reason=reason, checked_by="replay")
    return Verification(simulated, found)


def verify_routed(
    circuit: QuantumCircuit,
    stages: Stages,
    spellings: Sequence[LayeredCircuit],
    claims: Claims,
    seed: int,
) -> Verification:
    given, placed = spellings[0], spellings[-1]
    wiring = Wiring(circuit, placed, claims)
    judged = partial(_judged, spellings, view_used(spellings), circuit, _qpus(wiring))
    found = judged(Mode.BRIEF, _layouts(wiring), claims.network)
    if found.verdict == WRONG:
        raise VerificationError(f"The circuit is wrong. {found.reason}")
    if found.ebits != claims.ebits:
        raise VerificationError(f"The circuit uses {found.ebits} e-bits, not {claims.ebits}.")
    served, most = found.most_gates_per_copy, claims.network.gates_per_copy
    if most and served and served > most:
        raise VerificationError(f"A copy serves {served} gates, above the limit of {most}.")
    check_first_resets(wiring)
    # A correction that is decomposed, or in native gates, gives its branch a phase of its own.
    simulated = _simulate(wiring, given, replace(placed, exact_phase=False), seed)
    if found.verdict == PROVED:
        return Verification(simulated, found)
    before = stages.unrouted()
    try:
        _check_stages(wiring, Wiring(before, placed, stages.claims), stages, placed, claims)
    except VerificationError as error:
        found = found if found.passed else judged(Mode.USUAL, _layouts(wiring), claims.network)
        if not found.passed:
            cause = f"The circuit is {found.verdict}. {found.reason} {error}"
            raise VerificationError(cause) from None
        return Verification(simulated, found)
    check = verify(before, spellings, stages.claims, seed).check
    assert check is not None
    reason = f"It does what the circuit did before routing. {check.reason}"
    check = replace(check, reason=reason, final_layout=found.final_layout)
    return Verification(simulated, replace(check, most_gates_per_copy=found.most_gates_per_copy))


def _check_stages(
    wiring: Wiring, before: Wiring, stages: Stages, placed: LayeredCircuit, claims: Claims
) -> None:
    """It is a routing of the circuit `before`, or else a translation of our own routing."""
    try:
        check_routing(wiring, before, placed.clbits, claims.network)
    except VerificationError as error:
        ours = Wiring(stages.routed(), placed, claims)
        try:
            check_translation(wiring, ours)
        except VerificationError as other:
            raise VerificationError(f"As a routing: {error} As a translation: {other}") from None
        check_routing(ours, before, placed.clbits, claims.network)


def _judged(
    spellings: Sequence[LayeredCircuit],
    lowered: LayeredCircuit,
    circuit: QuantumCircuit,
    qpus: list[int],
    mode: Mode,
    layouts: Sequence[Sequence[int]],
    network: Network | None = None,
) -> Check:
    """The check, against the input. `lowered` is the view of that from which the rest follows."""
    given = spellings[0]
    source = to_qiskit(given) if given.source is None else given.source
    kept = given.kept_qubits if given.kept_qubits and given.source else range(given.qubits)
    if lowered is not given:
        source = with_merged_runs(source, not (lowered.operations.kind == BARRIER).any())
    first, last = (widened(layout, kept, source.num_qubits) for layout in layouts)
    whole = DistributedCircuit(circuit, qpu_of=qpus, initial_layout=first, final_layout=last)
    return judge(source, whole, network, mode)


def _qpus(wiring: Wiring) -> list[int]:
    return [wiring.qpu[number] for number in wiring.qubit_numbers]


def _layouts(wiring: Wiring) -> list[list[int]]:
    index = {number: place for place, number in enumerate(wiring.qubit_numbers)}
    return [[index[qubit] for qubit in layout] for layout in (wiring.initial, wiring.final)]


def _simulate(wiring: Wiring, given: LayeredCircuit, placed: LayeredCircuit, seed: int) -> bool:
    """Whether it is small enough. This alone sees the global phase."""
    if given.original is None:
        return False
    # A rewrite that was lowered afresh need not have kept the global phase.
    exact_phase = placed.exact_phase and placed.original is given.original
    with suppress(TooLargeError):
        simulate(wiring, given.original, exact_phase, np.random.default_rng(seed))
        return True
    return False
