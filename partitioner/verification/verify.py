"""Both checks together."""

from dataclasses import dataclass

import numpy as np
from qiskit import QuantumCircuit

from partitioner.circuit.layered import LayeredCircuit
from partitioner.verification.replay import replay
from partitioner.verification.simulation import simulate
from partitioner.verification.state import TooLargeError
from partitioner.verification.wiring import Claims, Wiring


@dataclass(frozen=True)
class Verification:
    """A circuit that passed. It was replayed symbolically, and `simulated` if small enough."""

    simulated: bool


def check(
    circuit: QuantumCircuit, lowered: LayeredCircuit, claims: Claims, seed: int
) -> Verification:
    wiring = Wiring(circuit, lowered, claims)
    replay(wiring, lowered, claims)
    if lowered.original is None:
        return Verification(simulated=False)
    try:
        simulate(wiring, lowered.original, lowered.exact_phase, np.random.default_rng(seed))
    except TooLargeError:
        return Verification(simulated=False)
    return Verification(simulated=True)
