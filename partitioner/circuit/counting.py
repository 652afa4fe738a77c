"""The two-qubit gates of a circuit, with each wide gate counted as its decomposition."""

import math
from functools import cache

from qiskit.circuit.library import MCPhaseGate, MCXGate, RZGate

from partitioner.circuit.layered import LayeredCircuit
from partitioner.circuit.operations import PARITY
from partitioner.reading.qasm.lookalikes import cp_gates_in


def two_qubit_gates(circuit: LayeredCircuit) -> int:
    """A controlled gate counts as Qiskit's spelling of it, and a parity as two ladders of CX."""
    ops, total = circuit.operations, len(circuit.gates)
    for row in circuit.wide.rows.tolist():
        controls = int(ops.width[row]) - 1
        angle, on_controls, _ = ops.symbols.get(row) or ops.angles[row].tolist()
        if ops.kind[row] == PARITY:
            total += 2 * controls
        elif on_controls == 0:
            total += gates_in_phase(controls + 1, angle)
        elif on_controls == -angle / 2 or _is_whole_turns(2 * on_controls + angle):
            total += _decomposed("rz", controls)
        else:
            total += _decomposed("rz", controls) + _decomposed("p", controls - 1)
    return total


def gates_in_phase(qubits: int, angle: float) -> int:
    """The same for a phase that applies where all of so many qubits are 1."""
    return _decomposed("x" if _is_whole_turns(angle - math.pi) else "p", qubits - 1)


def _is_whole_turns(angle: object) -> bool:
    return isinstance(angle, float) and abs(math.sin(angle / 2)) < 1e-12


@cache
def _decomposed(name: str, controls: int) -> int:
    if name == "rz":
        return cp_gates_in(RZGate(1.0).control(controls, annotated=False).definition)
    gate = MCXGate(controls) if name == "x" else MCPhaseGate(1.0, controls)
    return cp_gates_in(gate.definition)
