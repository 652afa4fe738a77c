"""Circuits for gates given as matrices, exact to rounding.

Qiskit's synthesis rounds a matrix to a cheaper one nearby: CP(1e-5) becomes no two-qubit gate
at all. Its answer is used only where it reproduces the matrix.
"""

from collections.abc import Sequence

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import UnitaryGate
from qiskit.quantum_info import Operator
from qiskit.synthesis import TwoQubitWeylDecomposition
from scipy.linalg import cossin, schur

from partitioner.compiled import Array

_ACCURACY = 1e-12
ROUNDING = 1e-14  # between two spellings of one small gate
_EXCHANGED = [0, 2, 1, 3]  # the basis states with the two qubits exchanged


def phase_between(ours: Array, theirs: Array) -> float | None:
    """The global phase that turns `ours` into `theirs`, if that is all that they differ by."""
    phase = float(np.angle(np.vdot(ours, theirs)))
    return None if np.abs(ours * np.exp(1j * phase) - theirs).max() > ROUNDING else phase


def unitary_circuit(gate: UnitaryGate) -> QuantumCircuit:
    matrix = gate.to_matrix()
    usual = UnitaryGate(matrix, check_input=False).definition  # a copy, so `gate` stays small
    if np.abs(_matrix_of(usual) - matrix).max() < _ACCURACY:
        return usual
    circuit = QuantumCircuit(gate.num_qubits)
    _append_exactly(circuit, matrix)
    return circuit


def _matrix_of(circuit: QuantumCircuit) -> Array:
    """`Operator(circuit).data`, but ten times as fast on the two-qubit blocks of quantum volume."""
    if circuit.num_qubits != 2:
        return Operator(circuit).data
    product = np.eye(4) * np.exp(1j * circuit.global_phase)
    for instruction in circuit.data:
        gate, from_low = instruction.matrix, instruction.qubits[0] == circuit.qubits[0]
        if len(gate) == 4:
            product = (gate if from_low else gate[_EXCHANGED][:, _EXCHANGED]) @ product
        else:
            product = (gate @ product.reshape((2, 2, 4) if from_low else (2, 8))).reshape(4, 4)
    return product


def _append_exactly(circuit: QuantumCircuit, matrix: Array) -> None:
    """Append `matrix` on the lowest qubits, by the quantum Shannon decomposition."""
    half = len(matrix) // 2
    top = half.bit_length() - 1
    if top == 0:
        _append_one_qubit(circuit, matrix, 0)
    elif top == 1:
        _append_two_qubits(circuit, matrix)
    else:
        after, angles, before = cossin(matrix, half, half, separate=True)
        _append_either(circuit, before, top)
        _append_multiplexed(circuit, "ry", 2 * angles, top)
        _append_either(circuit, after, top)


def _append_one_qubit(circuit: QuantumCircuit, matrix: Array, qubit: int) -> None:
    phase = np.angle(np.linalg.det(matrix)) / 2
    a, b = matrix[:, 0] * np.exp(-1j * phase)
    theta = 2 * np.arctan2(abs(b), abs(a))
    circuit.u(theta, np.angle(b) - np.angle(a), -np.angle(b) - np.angle(a), qubit)
    circuit.global_phase += phase + np.angle(a)


def _append_two_qubits(circuit: QuantumCircuit, matrix: Array) -> None:
    weyl = TwoQubitWeylDecomposition(matrix, fidelity=None)
    _append_one_qubit(circuit, weyl.K2r, 0)
    _append_one_qubit(circuit, weyl.K2l, 1)
    for rotate, angle in ((circuit.rxx, weyl.a), (circuit.ryy, weyl.b), (circuit.rzz, weyl.c)):
        if abs(angle) > 1e-15:  # the matrix itself is no more precise
            rotate(-2 * angle, 0, 1)
    _append_one_qubit(circuit, weyl.K1r, 0)
    _append_one_qubit(circuit, weyl.K1l, 1)
    circuit.global_phase += weyl.global_phase


def _append_either(circuit: QuantumCircuit, pair: Sequence[Array], control: int) -> None:
    """Append one of two matrices on the qubits below `control`, as that qubit selects."""
    if_zero, if_one = pair
    triangle, basis = schur(if_zero @ if_one.conj().T, output="complex")
    phases = np.angle(np.diag(triangle))
    _append_exactly(circuit, np.exp(0.5j * phases)[:, None] * (basis.conj().T @ if_one))
    _append_multiplexed(circuit, "rz", -phases, control)
    _append_exactly(circuit, basis)


def _append_multiplexed(circuit: QuantumCircuit, rotation: str, angles: Array, target: int) -> None:
    """Rotate `target` by `angles[i]` where the lowest qubits read i."""
    if len(angles) == 1:
        getattr(circuit, rotation)(float(angles[0]), target)
        return
    low, high = np.split(angles, 2)
    for part in (low + high, low - high):
        _append_multiplexed(circuit, rotation, part / 2, target)
        circuit.cx(len(low).bit_length() - 1, target)
