"""The real pytket-dqc.

The circuit is that of `Distribution.to_pytket_circuit`, and `own_ebits` is `Distribution.cost()`.
Its starting and ending processes are written out as the protocol of Eisert, Jacobs, Papadopoulos
and Plenio, to which its docs refer. The library has no qubit for the half of a pair that is
measured, so each QPU that needs one gets one more.

- KaHyPar exits on vertices of weight 0. So with G gates, a gate weighs 1, a qubit G + 1, and a
  block holds capacity × (G + 1) + G. That admits exactly the same assignments.
- A limit on communication qubits becomes its `server_ebit_mem`, less that added qubit, and
  `allow_update=True` splits groups until they fit. Of `qpu_qubits`, it gets as many for
  communication as the circuit leaves on every QPU.
- Its own assertion that the circuit is equivalent, by ZX calculus, is left out. It takes longer
  than all the rest, and the circuit is checked anyway.
"""

import math
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from baselines.peer.assembly import COMM, Assembly, Place, Step
from baselines.peer.method import Peer, Program, is_count
from baselines.peer.problem import Gate
from baselines.peer.process import ChildError
from partitioner import InputError, LayeredCircuit, Network, SkipError
from partitioner.circuit.operations import BARRIER, MEASURE, RESET

_DISTRIBUTORS = {
    "p": "PartitioningHeterogeneous",
    "pe": "PartitioningHeterogeneousEmbedding",
    "esd": "CoverEmbeddingSteinerDetached",
}
_NO_LIMIT = 10**6


class Report(NamedTuple):
    """What the library says of its own answer. No circuit backs the count."""

    ebits: int
    seconds: float
    details: dict[str, Any]


@dataclass(frozen=True, kw_only=True)
class PytketDqc(Peer):
    """One of pytket-dqc's workflows.

    Attributes:
        workflow: "p", "pe" or "esd".
        python: The interpreter that has the library. None is `EBITLAB_PYTKET_PYTHON` if that is
            set, and otherwise the current one.
        timeout: The seconds that the child process may take, or None for no limit.
    """

    program = Program(
        name="pytket-dqc",
        module="pytket_dqc",
        packages=("pytket-dqc", "pytket", "kahypar"),
        variable="EBITLAB_PYTKET_PYTHON",
        advice="install ebitlab's `pytket` extra, then the library from "
        "https://github.com/CQCL/pytket-dqc with `pip install --no-deps`",
        child=Path(__file__).with_name("child.py"),
    )
    workflow: str

    def __post_init__(self) -> None:
        if not isinstance(self.workflow, str) or self.workflow not in _DISTRIBUTORS:
            raise InputError(f"Unknown workflow {self.workflow!r}: choose p, pe or esd.")
        super().__post_init__()

    def report(self, circuit: LayeredCircuit, network: Network, seed: int) -> Report:
        """The library's own count, unchecked. It builds no circuit, and so is much quicker.

        Raises `SkipError`, `TimeoutError` or `ChildError` where there is no count.
        """
        if network.limited:
            limited = "a QPU's qubits in all" if network.qpu_qubits else "communication qubits"
            raise SkipError(f"pytket-dqc's count takes no account of a limit on {limited}.")
        gates, substituted = unitary_gates(circuit, seed)
        answer = self._answer(circuit.qubits, gates, network, seed, build=False)
        _check_homes(answer.get("home"), circuit.qubits, network)
        details = {"versions": answer["versions"], "substituted_gates": substituted}
        return Report(answer["ebits"], answer["seconds"], details | answer["details"])

    def _settings(self, network: Network, qubits: int) -> dict[str, Any]:
        """Of `qpu_qubits`, it gets as many for communication as the circuit leaves on every QPU."""
        settings = {"distributor": _DISTRIBUTORS[self.workflow], "build": True}
        limits = network.comm_qubits
        if sizes := network.qpu_qubits:
            spare = min((sum(sizes) - qubits) // network.qpus, min(sizes) - 1)
            if spare < 2:
                raise SkipError("pytket-dqc needs 2 of each QPU's qubits for communication.")
            settings["capacities"], limits = [size - spare for size in sizes], (spare,) * len(sizes)
        if network.limited:  # one is for the near half of each pair, which `_expand` adds
            settings["link_qubits"] = [_NO_LIMIT if own is None else own - 1 for own in limits]
        return settings

    def _expand(self, steps: list[Step], assembly: Assembly) -> None:
        """The processes are those of Eisert, Jacobs, Papadopoulos and Plenio (quant-ph/0005101)."""
        for step in steps:
            if step.name == "starting_process":
                root, copy = step.places
                # The library's circuit has no qubit for the half of the pair that is measured.
                assembly.entangle(root, Place(root.qpu, COMM, "near half"), copy)
            elif step.name == "ending_process":
                assembly.disentangle(*step.places)
            else:
                assembly.add(step)


def unitary_gates(circuit: LayeredCircuit, seed: int) -> tuple[list[Gate], int]:
    """The qubits and angles of each U and CP gate, and how many of the gates are substitutes.

    The library takes only unitary circuits with numbers for angles. A measurement, a reset or a
    conditioned gate becomes a gate with random angles, and so does an unbound angle. Such a U
    ends its qubit's copies just as the original does, and such a CP cannot cancel or be embedded.
    """
    ops = circuit.operations
    angles = ops.angles.copy()
    is_cp = ops.is_cp
    not_a_plain_gate = (ops.condition >= 0) | np.isin(ops.kind, (MEASURE, RESET))
    unknown = (np.isnan(angles) | not_a_plain_gate[:, None]) & (ops.kind != BARRIER)[:, None]
    angles[unknown] = math.pi * np.random.default_rng([seed, 3]).uniform(0.1, 0.4, unknown.sum())
    gates = [
        (qubits, row[:1]) if two else (qubits[:1], row)
        for qubits, row, two in zip(ops.qubits.tolist(), angles.tolist(), is_cp, strict=True)
        if qubits[0] >= 0
    ]
    return gates, int(unknown.any(axis=1).sum())


def _check_homes(home: Any, qubits: int, network: Network) -> None:
    if not (
        isinstance(home, list)
        and len(home) == qubits
        and all(is_count(qpu) and qpu < network.qpus for qpu in home)
    ):
        raise ChildError("pytket-dqc's answer is incomplete or malformed.")
    for qpu, load in Counter(home).items():
        if load > network.capacities[qpu]:
            raise ChildError(
                f"pytket-dqc put {load} qubits on QPU {qpu}, "
                f"above its capacity of {network.capacities[qpu]}."
            )
