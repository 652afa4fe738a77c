"""Verifying one of our own circuits, from the input as the user gave it.

It goes through the check that takes anyone's circuit. Replay adds the rules of our model and the
reported figures, and proves what the check cannot, such as function copies of an AND. Replay starts
from a lowered circuit, so the check then has to show that the lowering equals the input.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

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
from partitioner.verification.equivalence import check_equivalence, view_used
from partitioner.verification.merging import with_merged_runs
from partitioner.verification.replay import replay
from partitioner.verification.simulation import simulate
from partitioner.verification.state import TooLargeError
from partitioner.verification.wiring import Claims, Wiring

_BY_REPLAY = "Replay proves that it does what the lowered input does, and the lowering"


@dataclass(frozen=True)
class Verification:
    """A circuit that passed. `check` says how, and it was also `simulated` if small enough."""

    simulated: bool
    check: Check | None = field(default=None, repr=False, compare=False)


def verify(
    circuit: QuantumCircuit, spellings: Sequence[LayeredCircuit], claims: Claims, seed: int
) -> Verification:
    """`spellings` go from the lowered input to the circuit that was placed."""
    given, placed = spellings[0], spellings[-1]
    wiring = Wiring(circuit, placed, claims)
    with without_collecting():
        replay(wiring, placed, claims)
    simulated = _simulate(wiring, given, placed, seed)
    source = to_qiskit(given) if given.source is None else given.source
    kept = given.kept_qubits if given.kept_qubits and given.source else range(given.qubits)

    lowered = view_used(spellings)
    if lowered is not given:
        source = with_merged_runs(source, not (lowered.operations.kind == BARRIER).any())

    def judged(
        circuit: QuantumCircuit, qpus: list[int], mode: Mode, *layouts: Sequence[int]
    ) -> Check:
        first, last = (widened(layout, kept, source.num_qubits) for layout in layouts)
        whole = DistributedCircuit(circuit, qpu_of=qpus, initial_layout=first, final_layout=last)
        return judge(source, whole, None, mode)

    index = {number: place for place, number in enumerate(wiring.qubit_numbers)}
    layouts = ([index[qubit] for qubit in layout] for layout in (wiring.initial, wiring.final))
    qpus = [wiring.qpu[number] for number in wiring.qubit_numbers]
    found = judged(circuit, qpus, Mode.BRIEF, *layouts)
    if found.passed:
        return Verification(simulated, found)
    if not (rewrite := check_equivalence(spellings)).proved:
        raise VerificationError(
            f"The rewrite cannot be proved equal to the input: {rewrite.reason}."
        )
    if found.verdict == WRONG:
        raise VerificationError(f"The circuit differs from the input. {found.reason}")
    in_place = range(given.qubits)
    lowering = judged(to_qiskit(lowered), [0] * given.qubits, Mode.SAMPLING, in_place, in_place)
    if not lowering.passed:
        how = "differs from" if lowering.verdict == WRONG else "cannot be shown to equal"
        raise VerificationError(f"The lowered circuit {how} the input. {lowering.reason}")
    how = "is proved equal to" if lowering.verdict == PROVED else "passed a test against"
    reason = f"{_BY_REPLAY} {how} the input."
    found = replace(found, verdict=lowering.verdict, reason=reason, checked_by="replay")
    return Verification(simulated, found)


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
