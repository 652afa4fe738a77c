"""One run of Qiskit's `SabreLayout`, which lays out and routes."""

import os
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, Instruction
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.transpiler import CouplingMap
from qiskit.transpiler.passes import SabreLayout

from baselines.routed.gates import Gates
from baselines.routed.moves import Kind, Move
from baselines.sabre.coupling import Coupling

# As at Qiskit's optimisation level 3. By default they depend on the machine's number of cores.
_ITERATIONS, _TRIALS = 4, 20
_NO_THREADS = "QISKIT_IN_PARALLEL"


class Routing(NamedTuple):
    """Where each input qubit starts, and gates and SWAPs on the edges of `coupling`."""

    coupling: Coupling
    starts: list[int]
    moves: list[Move]

    def counts(self) -> dict[str, int]:
        """As if no port had to be empty: a gate on a link is one e-bit, and a SWAP there two."""
        ebits, swaps, level = 0, 0, Counter[int]()
        for kind, qubits, _ in self.moves:
            if len(qubits) == 2:
                level[qubits[0]] = level[qubits[1]] = max(level[q] for q in qubits) + 1
                if qubits in self.coupling.ports:
                    ebits += 2 if kind is Kind.SWAP else 1
                else:
                    swaps += kind is Kind.SWAP
        return {"ebits": ebits, "swaps": swaps, "two_qubit_depth": max(level.values(), default=0)}


def routed(gates: Gates, coupling: Coupling, seed: int) -> Routing:
    """SABRE gets each gate as an opaque instruction, whose name is its position."""
    source = gates.source
    if len(coupling.qubits) == 1:
        (only,) = coupling.qubits
        return Routing(coupling, [only], [Move(Kind.GATE, (only,), g) for g in gates.gates])
    circuit = QuantumCircuit(source.qubits, source.clbits)
    for position, gate in enumerate(gates.gates):
        opaque = Instruction(str(position), len(gate.qubits), len(gate.bits), [])
        on = [source.qubits[qubit] for qubit in gate.qubits]
        circuit._append(CircuitInstruction(opaque, on, gate.bits))

    node = {qubit: i for i, qubit in enumerate(coupling.qubits)}
    edges = CouplingMap([(node[a], node[b]) for a, b in coupling.edges])
    edges.make_symmetric()
    sabre = SabreLayout(
        edges, seed=seed, max_iterations=_ITERATIONS, swap_trials=_TRIALS, layout_trials=_TRIALS
    )
    with _on_one_core():
        answer = dag_to_circuit(sabre.run(circuit_to_dag(circuit)))
    physical = dict(zip(answer.qubits, coupling.qubits, strict=True))
    moves = []
    for instruction in answer.data:
        qubits = tuple(physical[qubit] for qubit in instruction.qubits)
        if instruction.name == "swap":
            moves.append(Move(Kind.SWAP, qubits))
        else:
            moves.append(Move(Kind.GATE, qubits, gates.gates[int(instruction.name)]))
    layout = sabre.property_set["layout"]
    return Routing(coupling, [coupling.qubits[layout[q]] for q in source.qubits], moves)


@contextmanager
def _on_one_core() -> Iterator[None]:
    """As every method is timed. Qiskit starts no threads if it is told that it runs in parallel."""
    before, os.environ[_NO_THREADS] = os.environ.get(_NO_THREADS), "TRUE"
    try:
        yield
    finally:
        if before is None:
            del os.environ[_NO_THREADS]
        else:
            os.environ[_NO_THREADS] = before
