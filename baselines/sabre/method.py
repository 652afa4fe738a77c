"""Qiskit's SABRE as a method for linked chips.

SABRE tends to fill a chip, which can then make no pair. So it also runs with one qubit of each chip
held back, near a port, and with two. Each of these three maps gets the same `tries` seeds. The real
circuit with the fewest e-bits, and then SWAPs, is kept, and `seconds` covers them all.

In `details`, `own_ebits`, `own_swaps` and `own_two_qubit_depth` are that routing's uncorrected
counts: no port is emptied, a gate on a link is one e-bit, and a SWAP there is two. `held_back` has
the qubits that its map lacked, and `on_all_qubits` the best uncorrected counts with none held back,
whether or not chips could run that routing.
"""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from qiskit import QuantumCircuit

from baselines.routed.device import Device
from baselines.routed.gates import gates_for
from baselines.routed.moves import Kind, Move, circuit_of
from baselines.sabre.coupling import coupling_of
from baselines.sabre.ports import FullChipError, on_ports
from baselines.sabre.routing import Routing, routed
from partitioner import DistributedCircuit, Network, SkipError
from partitioner.errors import whole_number

_NAME = "Qiskit's SABRE"
_EBITS = {Kind.TELEGATE: 1, Kind.TELEPORT: 1, Kind.REMOTE_SWAP: 3}


@dataclass(frozen=True, kw_only=True)
class QiskitSabre:
    """Qiskit's `SabreLayout` on all the chips as one, with real telegates on their links.

    SABRE may fill a chip, which then has no qubit for a pair. So it also runs with one qubit of
    each chip held back, and with two. The answer with the fewest e-bits, and then SWAPs, is kept.

    Attributes:
        tries: How many seeds are drawn for it.
    """

    tries: int = 3

    def __post_init__(self) -> None:
        whole_number("tries", self.tries, 1)

    def compile(self, circuit: QuantumCircuit, network: Network, seed: int) -> DistributedCircuit:
        device, gates = Device(_NAME, network), gates_for(_NAME, circuit)
        seeds = np.random.default_rng(seed).integers(2**31, size=self.tries).tolist()
        whole = coupling_of(device, held_back=0)
        on_whole = [routed(gates, whole, each) for each in seeds]
        answers = _made_real(on_whole, device)
        for held_back in (1, 2) if device.links else ():
            smaller = coupling_of(device, held_back)
            if circuit.num_qubits <= len(smaller.qubits):
                answers += _made_real([routed(gates, smaller, each) for each in seeds], device)
        if not answers:
            raise SkipError(f"{_NAME} has too little room: no qubit is left for a pair.")
        moves, routing = min(answers, key=lambda answer: _cost(answer[0]))
        counts = [each.counts() for each in on_whole]
        details = {
            **{f"own_{key}": count for key, count in routing.counts().items()},
            "held_back": len(whole.qubits) - len(routing.coupling.qubits),
            "on_all_qubits": min(counts, key=lambda own: (own["ebits"], own["swaps"])),
        }
        return circuit_of(gates, device, routing.starts, moves, details=details)


def _made_real(routings: list[Routing], device: Device) -> list[tuple[list[Move], Routing]]:
    answers = []
    for routing in routings:
        with suppress(FullChipError):
            answers.append((on_ports(routing, device), routing))
    return answers


def _cost(moves: list[Move]) -> tuple[int, int]:
    kinds = [move.kind for move in moves]
    return sum(_EBITS.get(kind, 0) for kind in kinds), kinds.count(Kind.SWAP)
