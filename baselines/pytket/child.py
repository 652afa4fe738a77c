"""Runs one pytket-dqc workflow: `python child.py REQUEST.json ANSWER.json`.

This may run in another environment, so it imports nothing of ebitlab.
"""

import json
import random
import sys
import time
from importlib import metadata
from pathlib import Path
from types import ModuleType
from typing import Any


def answer(request: dict[str, Any]) -> dict[str, Any]:
    # The library only draws with HyperNetX, which takes longer to import than most cells to run.
    sys.modules.setdefault("hypernetx", ModuleType("hypernetx"))
    try:
        import kahypar
        import numpy as np
        from pytket import Circuit, OpType
        from pytket_dqc import NISQNetwork, distributors
        from pytket_dqc.utils import DQCPass
    except ModuleNotFoundError as missing:
        return {"missing": missing.name}

    circuit = Circuit(request["qubits"])
    for qubits, half_turns in request["gates"]:
        circuit.add_gate(OpType.U3 if len(qubits) == 1 else OpType.CU1, half_turns, qubits)
    DQCPass().apply(circuit)
    gates = circuit.n_gates_of_type(OpType.CU1)
    if not gates:
        return {"skipped": "no two-qubit gate is left after DQCPass, which it cannot handle"}
    if (request["qubits"] + 1) * (gates + 1) * len(request["capacities"]) >= 2**31:
        return {"skipped": "the circuit is too large for KaHyPar's 32-bit weights"}
    _use_positive_weights(kahypar, gates)

    slots = iter(range(sum(request["capacities"])))
    servers = {
        i: [next(slots) for _ in range(size)] for i, size in enumerate(request["capacities"])
    }
    network = NISQNetwork(request["links"], servers)
    distributor = getattr(distributors, request["distributor"])()
    random.seed(request["seed"])
    np.random.seed(request["seed"])  # noqa: NPY002 (the library draws from the global state)
    started = time.perf_counter()
    distribution = distributor.distribute(circuit, network, seed=request["seed"])
    seconds = time.perf_counter() - started

    server_of, hypergraph = distribution.placement.placement, distribution.circuit
    return {
        "ebits": int(distribution.cost()),
        "seconds": seconds,
        "home": [int(server_of[hypergraph.get_vertex_of_qubit(q)]) for q in circuit.qubits],
        "two_qubit_gates": gates,
        "versions": {name: _version(name) for name in ("pytket-dqc", "pytket", "kahypar")},
    }


def _use_positive_weights(kahypar: Any, gates: int) -> None:
    """Pose an equivalent problem, because KaHyPar exits on a vertex of weight 0.

    With G gates, a gate weighs 1 and a qubit G + 1. All the gates together then weigh less than a
    qubit, so a block of size capacity × (G + 1) + G admits exactly the same assignments.
    """
    make_hypergraph = kahypar.Hypergraph

    def hypergraph(*arguments: Any) -> Any:
        *others, weights = arguments
        return make_hypergraph(*others, [gates + 1 if weight else 1 for weight in weights])

    class Context(kahypar.Context):
        def setCustomTargetBlockWeights(self, sizes: list[int]) -> None:
            super().setCustomTargetBlockWeights([size * (gates + 1) + gates for size in sizes])

    kahypar.Hypergraph, kahypar.Context = hypergraph, Context


def _version(package: str) -> str:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:  # on the path, but not installed
        return "unknown"


if __name__ == "__main__":
    request_file, answer_file = map(Path, sys.argv[1:])
    answer_file.write_text(json.dumps(answer(json.loads(request_file.read_text()))))
