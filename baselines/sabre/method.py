"""Qiskit's SABRE as a method for linked chips."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from qiskit import QuantumCircuit

from baselines.routed.device import Device
from baselines.routed.gates import gates_for
from baselines.routed.moves import Kind, Move, circuit_of
from baselines.sabre.coupling import coupling_of
from baselines.sabre.ports import FullChipError, on_ports
from baselines.sabre.routing import routed
from partitioner import DistributedCircuit, Network, SkipError
from partitioner.errors import whole_number

_NAME = "Qiskit's SABRE"
_EBITS = {Kind.TELEGATE: 1, Kind.TELEPORT: 1, Kind.REMOTE_SWAP: 3}


@dataclass(frozen=True, kw_only=True)
class QiskitSabre:
    """Qiskit's `SabreLayout` on all the chips as one, with real telegates on their links.

    SABRE may fill a chip, which then has no qubit for a pair. So it also runs with one qubit
    of each chip held back. The answer with the fewest e-bits, and then SWAPs, is kept.

    Attributes:
        tries: How many seeds are drawn for it.
    """

    tries: int = 3

    def __post_init__(self) -> None:
        whole_number("tries", self.tries, 1)

    def compile(self, circuit: QuantumCircuit, network: Network, seed: int) -> DistributedCircuit:
        device, gates = Device(_NAME, network), gates_for(_NAME, circuit)
        seeds = np.random.default_rng(seed).integers(2**31, size=self.tries).tolist()
        whole = coupling_of(device, hold_back=False)
        smaller = [coupling_of(device, hold_back=True)] if device.links else []
        routings = [
            routed(gates, coupling, each)
            for coupling in (whole, *smaller)
            if circuit.num_qubits <= len(coupling.qubits)
            for each in seeds
        ]
        answers = []
        for routing in routings:
            with suppress(FullChipError):
                answers.append((on_ports(routing, device), routing))
        if not answers:
            raise SkipError(f"{_NAME} has too little room: no qubit is left for a pair.")
        moves, routing = min(answers, key=lambda answer: _cost(answer[0]))
        on_whole = [each.counts() for each in routings if each.coupling is whole]
        details = {
            **{f"own_{key}": count for key, count in routing.counts().items()},
            "held_back": len(whole.qubits) - len(routing.coupling.qubits),
            "on_all_qubits": min(on_whole, key=lambda counts: (counts["ebits"], counts["swaps"])),
        }
        return circuit_of(gates, device, routing.starts, moves, details=details)


def _cost(moves: list[Move]) -> tuple[int, int]:
    kinds = [move.kind for move in moves]
    return sum(_EBITS.get(kind, 0) for kind in kinds), kinds.count(Kind.SWAP)
