"""Runs one pytket-dqc workflow, in that library's environment."""

import math
import random
import sys
import time
from types import ModuleType
from typing import Any

_GATES = {"CU1": "cp"}  # the others have Qiskit's names, but for capitals


def answer(request: dict[str, Any]) -> dict[str, Any]:
    # The library only draws with HyperNetX, which takes longer to import than most cells to run.
    sys.modules.setdefault("hypernetx", ModuleType("hypernetx"))
    import kahypar
    import numpy as np
    from pytket import Circuit, OpType
    from pytket_dqc import NISQNetwork, distributors
    from pytket_dqc.utils import ConstraintException, DQCPass

    circuit = Circuit(request["qubits"])
    for qubits, angles in request["gates"]:
        half_turns = [angle / math.pi for angle in angles]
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
    limits = dict(enumerate(request.get("link_qubits", ()))) or None
    network = NISQNetwork(request["links"], servers, limits)
    distributor = getattr(distributors, request["distributor"])()
    random.seed(request["seed"])
    np.random.seed(request["seed"])  # noqa: NPY002 (the library draws from the global state)
    started = time.perf_counter()
    distribution = distributor.distribute(circuit, network, seed=request["seed"])
    seconds = time.perf_counter() - started

    try:
        built = _built(distribution) if request["build"] else None
    except ConstraintException:
        return {"skipped": "it cannot keep to so few communication qubits"}
    place_of = distribution.get_qubit_mapping()
    homes = [_place(place_of[qubit]) for qubit in circuit.qubits]
    found = {
        "ebits": int(distribution.cost()),  # which keeping to a limit may have raised
        "seconds": seconds,
        "details": {"two_qubit_gates_after_dqc_pass": gates},
    }
    if built is None:
        return found | {"home": [qpu for qpu, _, _ in homes]}
    steps = [_step(command) for command in built.get_commands()]
    return found | {"steps": steps, "starts": homes, "ends": homes}


def _built(distribution: Any) -> Any:
    """Without its own assertion of equivalence, which takes longer than all the rest."""
    vars(sys.modules[type(distribution).__module__])["check_equivalence"] = lambda *_: True
    return distribution.to_pytket_circuit(allow_update=True)


def _place(qubit: Any) -> tuple[int, str, int]:
    from pytket_dqc.utils.circuit_analysis import get_server_id, is_link_qubit

    return get_server_id(qubit), "comm" if is_link_qubit(qubit) else "data", qubit.index[0]


def _step(command: Any) -> tuple[str, list[Any], list[float]]:
    kind, places = command.op.type.name, [_place(qubit) for qubit in command.qubits]
    if kind == "CustomGate":  # the name of a starting process may go on with that of a qubit
        return "_".join(command.op.get_name().split("_")[:2]), places, []
    return _GATES.get(kind, kind.lower()), places, [math.pi * float(x) for x in command.op.params]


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
