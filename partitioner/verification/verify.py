"""Both checks together."""

from dataclasses import dataclass, field

import numpy as np
from qiskit import QuantumCircuit

from partitioner.checking.verdict import Check
from partitioner.circuit.layered import LayeredCircuit
from partitioner.collecting import without_collecting
from partitioner.verification.replay import replay
from partitioner.verification.simulation import simulate
from partitioner.verification.state import TooLargeError
from partitioner.verification.wiring import Claims, Wiring


@dataclass(frozen=True)
class Verification:
    """A circuit that passed. It was replayed symbolically, and `simulated` if small enough."""

    simulated: bool
    check: Check | None = field(default=None, repr=False, compare=False)


def check(
    circuit: QuantumCircuit,
    lowered: LayeredCircuit,
    given: LayeredCircuit,
    claims: Claims,
    seed: int,
) -> Verification:
    """`lowered` was placed, and is `given` or a rewrite of it. Simulation goes by `given`."""
    wiring = Wiring(circuit, lowered, claims)
    with without_collecting():
        replay(wiring, lowered, claims)
    if given.original is None:
        return Verification(simulated=False)
    # A rewrite that was lowered afresh need not have kept the global phase.
    exact_phase = lowered.exact_phase and lowered.original is given.original
    try:
        simulate(wiring, given.original, exact_phase, np.random.default_rng(seed))
    except TooLargeError:
        return Verification(simulated=False)
    return Verification(simulated=True)
