"""Recognising a file's own definition of a standard gate, which then lowers to one CP.

A name proves nothing, so the matrices are compared. If every angle in the body is linear in the
gate's parameter, the matrix is an analytic function of that, and agreement at a few generic values
settles it for all. Otherwise the gate stays whole, for lowering to compare use by use: older Qiskit
wrote one value into the body.
"""

import math
from collections.abc import Callable
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.quantum_info import Operator

from partitioner.reading.qasm.expanding import circuit_of
from partitioner.reading.qasm.library import QISKIT_GATES
from partitioner.reading.qasm.steps import Gate, Standard, global_phase, product
from partitioner.reading.unitaries import ROUNDING, phase_between

NAMES = {"cx", "cz", "cs", "csdg", "csx", "swap", "cp", "cu1", "crx", "cry", "crz"}
NAMES |= {"rxx", "ryy", "rzz", "rzx"}
UNLOWERED_NAMES = {"ecr", "iswap", "dcx"}  # each is one gate in a circuit that is timed as it is
Make = Callable[[list[Any]], Gate]

_SAMPLES = (0.0, 0.1, 0.8376491, -2.1730957, 5.4412083)
_LARGEST = 100  # gates in the body


def cp_gates_in(circuit: QuantumCircuit) -> int:
    """How many it lowers to, if no CX gates cancel."""
    wide = [instruction for instruction in circuit.data if len(instruction.qubits) > 1]
    return sum(
        1 if i.name in NAMES else cp_gates_in(i.operation.definition or QuantumCircuit())
        for i in wide
    )


def as_standard(name: str, make: Make) -> Make | None:
    """A quick way to make the gate, if it is the standard one whatever its angle."""
    count, parameter = len(QISKIT_GATES[name].params), Parameter("angle")
    unbound = make([parameter] * count)
    if unbound.size > _LARGEST or not _is_linear(circuit_of(unbound, 2), parameter):
        return None
    gates = [make([angle] * count) for angle in _SAMPLES]
    found = [_phase(name, gate, [a] * count) for gate, a in zip(gates, _SAMPLES, strict=True)]
    phases = [phase for phase in found if phase is not None]
    if len(phases) < len(found):
        return None
    slope = round(4 * math.remainder(phases[1] - phases[0], math.tau) / _SAMPLES[1]) / 4
    for angle, phase in zip(_SAMPLES, phases, strict=True):
        if abs(math.remainder(phases[0] + slope * angle - phase, math.tau)) > ROUNDING:
            return None
    drift, drift_slope = gates[0].drift, (gates[-1].drift - gates[0].drift) / _SAMPLES[-1]

    def quickly(angles: list[Any]) -> Gate:
        gate = Standard(name, angles, drift)
        if drift_slope:
            gate.drift += drift_slope * angles[0] if isinstance(angles[0], float) else math.nan
        if not (phases[0] or slope or gate.drift):
            return gate
        phase = phases[0] + slope * angles[0] if slope else phases[0]
        return product([(gate, (0, 1)), global_phase(phase)])

    return quickly


def _phase(name: str, own: Gate, angles: list[float]) -> float | None:
    """The global phase by which `own` differs from the standard gate, if that is all."""
    if (circuit := circuit_of(own, 2)).parameters:
        return None
    ours, theirs = Operator(QISKIT_GATES[name].base_class(*angles)).data, Operator(circuit).data
    phase = phase_between(ours, theirs)
    return phase if phase is None or abs(phase) > ROUNDING / 10 else 0.0


def _is_linear(circuit: Any, parameter: Parameter) -> bool:
    angles = [angle for instruction in circuit.data for angle in instruction.params]
    slopes = [angle.gradient(parameter) for angle in angles if not isinstance(angle, float)]
    is_plain = all(instruction.is_standard_gate() for instruction in circuit.data)
    return is_plain and not any(getattr(slope, "parameters", None) for slope in slopes)
