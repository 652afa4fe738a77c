"""`ctrl`, `negctrl`, `inv` and `pow`.

A power is the principal one: it scales the phases of the eigenvalues, taken above −π and up to π.
"""

import math
from math import pi
from typing import Any

import numpy as np
from qiskit.circuit.library import UnitaryGate
from qiskit.quantum_info import Operator
from scipy.linalg import schur

from partitioner.compiled import Array
from partitioner.errors import InputError
from partitioner.limits import MAX_MATRIX_QUBITS, MAX_MATRIX_USES, MAX_OPERATIONS, check_limit
from partitioner.reading.qasm import expanding
from partitioner.reading.qasm.context import Context
from partitioner.reading.qasm.lookalikes import cp_gates_in
from partitioner.reading.qasm.steps import (
    Controlled,
    Gate,
    Product,
    Repeated,
    Standard,
    controlled,
    global_phase,
    product,
)
from partitioner.reading.unitaries import unitary_circuit

U_PHASE_WARNING = (
    "this `ctrl` or `pow` depends on the global phase of `U`, `u2` or `u3`, on which Qiskit and "
    "the OpenQASM 3 specification differ. Qiskit's is used. To choose, set u_phase (--u-phase) "
    "to qiskit or spec"
)
UNBOUND_POWER_WARNING = (
    "a fractional power of a rotation by an unbound angle is read as scaling that angle, "
    "which is right while the angle lies between −π and π"
)
_PRINCIPAL_WARNING = (
    "a fractional power of so large a rotation is that of its matrix, and does not just scale the "
    "angle. If scaling is meant, write the scaled angle"
)
_MOST_COMPARED_QUBITS = 4
_ROUNDING = 1e-12
_AXES = {"x": ("rx", pi), "y": ("ry", pi), "sx": ("rx", pi / 2), "sxdg": ("rx", -pi / 2)}


def with_controls(states: tuple[int, ...], gate: Gate, qubits: int, context: Context) -> Gate:
    """`qubits` are those of `gate`."""
    if not _is_whole_turns(gate.drift):
        _warn_of_u_phase(context)
    if not isinstance(gate, Product) or gate.matrix is None:
        return controlled(states, gate)
    if (states, gate) not in context.powers:
        context.powers[states, gate] = _controlled_power(states, gate, qubits, context)
    return context.powers[states, gate]


def _controlled_power(
    states: tuple[int, ...], gate: Product, qubits: int, context: Context
) -> Gate:
    """The cheapest way. Controlling each gate of a matrix's decomposition seldom is."""
    count, total = len(states), len(states) + qubits
    ways: list[Gate] = [controlled(states, way) for way in (gate, gate.repeated) if way]
    if total > _MOST_COMPARED_QUBITS:
        return min(ways, key=lambda way: way.size)
    context.spend(4**total)
    where = sum(state << place for place, state in enumerate(states))
    matrix = np.eye(2**total, dtype=complex)
    matrix[where :: 2**count, where :: 2**count] = gate.matrix
    best = min(
        [*ways, from_matrix(matrix)], key=lambda way: cp_gates_in(expanding.circuit_of(way, total))
    )
    result = product([(best, range(total))])
    result.uses, result.matrix, result.repeated = gate.uses, matrix, ways[1] if ways[1:] else None
    return result


def power(exponent: int | float, gate: Gate, qubits: int, context: Context) -> Gate:
    if exponent == int(exponent):
        exponent = int(exponent)
    is_rotation = isinstance(gate, Standard) and len(gate.angles) == 1
    is_literal = context.distributed and qubits > 1 and not is_rotation
    if isinstance(exponent, int) and (abs(exponent) <= 1 or is_literal):
        return _repeated(exponent, gate)
    if isinstance(gate, Standard) and gate.name in expanding.BASES:
        base, count = expanding.BASES[gate.name]
        gate = controlled((1,) * count, Standard(base, gate.angles))
    if isinstance(gate, Controlled):
        targets = qubits - len(gate.states)
        inner = power(exponent, gate.gate, targets, context)
        return with_controls(gate.states, inner, targets, context)
    if isinstance(gate, Standard) and (scaled := _scaled(exponent, gate, context)):
        return scaled
    if isinstance(exponent, float):
        check_limit("qubits in a gate with a fractional power", qubits, MAX_MATRIX_QUBITS)
    elif qubits > MAX_MATRIX_QUBITS or (qubits > 2 and abs(exponent) * gate.size <= 4**qubits):
        return _repeated(exponent, gate)
    if (exponent, gate) not in context.powers:
        context.powers[exponent, gate] = _by_matrix(exponent, gate, qubits, context)
    return context.powers[exponent, gate]


def from_matrix(matrix: Array) -> Product:
    """The gate with this unitary matrix, in which the first qubit is the least significant."""
    if len(matrix) == 1:
        return product([global_phase(float(np.angle(matrix[0, 0])))])
    return expanding.gate_of(unitary_circuit(UnitaryGate(matrix, check_input=False)))


def _repeated(times: int, gate: Gate) -> Gate:
    size = max(1, abs(times) * gate.size)
    check_limit("operations once expanded", size, MAX_OPERATIONS)
    return Repeated(times, gate, size, abs(times) * gate.uses, times * gate.drift if times else 0.0)


def _scaled(exponent: int | float, gate: Standard, context: Context) -> Gate | None:
    """The power of a gate that turns about one axis, which needs no matrix."""
    name, is_whole = gate.name, isinstance(exponent, int)
    if is_whole and name in ("x", "y", "z", "h", "swap", "id"):
        return _repeated(int(exponent) % 2, gate)
    times = math.remainder(exponent % 8 if is_whole else exponent, 8)  # every period divides 8
    if name in expanding.FIXED_PHASES:
        return Standard("p", (times * expanding.FIXED_PHASES[name],))
    if name in _AXES:
        angle = times * _AXES[name][1]
        return product([(Standard(_AXES[name][0], (angle,)), (0,)), global_phase(angle / 2)])
    if name not in expanding.ROTATIONS and name not in expanding.PHASES:
        return None
    (angle,) = gate.angles
    if not is_whole:
        if not isinstance(angle, float):
            context.warn(UNBOUND_POWER_WARNING)
        elif name in expanding.PHASES:
            if abs(_principal(angle) - angle) > pi:
                context.warn(_PRINCIPAL_WARNING)
            angle = _principal(angle)
        elif abs(angle) > 2 * pi - _ROUNDING:
            context.warn(_PRINCIPAL_WARNING)
            return None
    return Standard(name, (angle * float(exponent),))


def _by_matrix(exponent: int | float, gate: Gate, qubits: int, context: Context) -> Gate:
    context.spend((gate.size + 4**qubits // 2) * (1 + 4**qubits // 5000))
    circuit = expanding.circuit_of(gate, qubits)
    if circuit.parameters:
        if isinstance(exponent, int):
            return _repeated(exponent, gate)
        raise InputError(
            "a fractional power of this gate needs its matrix, and so a value for each parameter"
        )
    uses = math.ceil(abs(exponent)) * max(1, gate.uses)
    check_limit("gates multiplied into one power", uses, MAX_MATRIX_USES)
    triangle, basis = schur(Operator(circuit).data, output="complex")
    phases = np.array([_principal(phase) for phase in np.angle(np.diag(triangle))])
    matrix = (basis * np.exp(1j * exponent * phases)) @ basis.conj().T
    result = from_matrix(matrix)
    result.matrix = matrix
    if isinstance(exponent, int) and abs(exponent) * gate.size <= 4 ** (qubits + 1):
        result.repeated = _repeated(exponent, gate)
    result.uses, result.drift = uses, exponent * gate.drift
    if isinstance(exponent, float):
        drifts = [exponent * (_principal(phase + gate.drift) - phase) for phase in phases]
        result.drift = drifts[0]
        if not all(_is_whole_turns(drift - drifts[0]) for drift in drifts):
            _warn_of_u_phase(context)
    return result


def _principal(phase: Any) -> float:
    wrapped = math.remainder(phase, math.tau)
    return wrapped + math.tau if wrapped < _ROUNDING - pi else wrapped


def _is_whole_turns(phase: float) -> bool:
    return math.isfinite(phase) and abs(math.remainder(phase, math.tau)) < _ROUNDING


def _warn_of_u_phase(context: Context) -> None:
    if context.u_phase is None:
        context.warn(U_PHASE_WARNING)
