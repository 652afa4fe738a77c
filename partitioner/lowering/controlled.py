"""Keeping the gates with two or more controls whole: each is diagonal in a basis of its target."""

from collections.abc import Iterator, Sequence
from math import pi
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import AnnotatedOperation, CircuitInstruction, ControlModifier, Gate, Qubit
from qiskit.circuit.library import (
    C4XGate,
    CPhaseGate,
    HGate,
    MCPhaseGate,
    MCU1Gate,
    MCXGate,
    SXGate,
    UnitaryGate,
    get_standard_gate_name_mapping,
)
from scipy.linalg import schur

from partitioner.compiled import Array
from partitioner.lowering.inlined import TELLING, Controlled, inlined_gates

_STANDARD = {"ccx": "x", "mcx": "x", "ccz": "z", "c3sx": "sx"}
_CLASSES = {MCXGate: "x", C4XGate: "x", MCPhaseGate: "p", MCU1Gate: "p"}
_ANGLES = {"x": pi, "z": pi, "sx": pi / 2}
_BASES = {"x": HGate(), "sx": HGate(), "rx": HGate(), "ry": SXGate()}
_NARROW = {name for name, gate in get_standard_gate_name_mapping().items() if gate.num_qubits < 3}
_PLAIN_ANGLES = (1e-9, 100)  # merging would blur any other
_ROUNDING = 1e-14


class WidePhase(Gate):
    """The two angles of an operation of the kind PHASE."""

    def __init__(self, qubits: int, angle: Any, on_controls: Any) -> None:
        super().__init__("wide_phase", qubits, [angle, on_controls])


def whole_gate(run: list[Controlled], data: list[CircuitInstruction]) -> list[CircuitInstruction]:
    """A run of `runs_in` as a `WidePhase`, between single-qubit gates."""
    return merged(run, data) if run[1:] else _alone(run[0])


def runs_in(circuit: QuantumCircuit) -> list[list[Controlled]]:
    """Its many-controlled gates, with those together that are to become one."""
    names = circuit.count_ops().keys()
    may_be_inlined = circuit.num_qubits == 3 or not TELLING.isdisjoint(names)
    if names <= _NARROW | {"barrier"} and not may_be_inlined:
        return []
    data = list(circuit.data)
    found = [*_named(data), *(inlined_gates(data) if may_be_inlined else ())]
    runs: list[list[Controlled]] = []
    for gate in sorted(found, key=lambda gate: (gate.start, -gate.end)):
        if runs and gate.start < runs[-1][-1].end:
            continue
        if runs and _continues(runs[-1], gate, data):
            runs[-1].append(gate)
        else:
            runs.append([gate])
    return runs


def is_only_controlled(operation: Any) -> bool:
    """Whether it is a standard gate on one qubit, annotated with several controls and no more."""
    return (
        isinstance(operation, AnnotatedOperation)
        and CircuitInstruction(operation.base_op).is_standard_gate()
        and operation.num_qubits - 2 >= operation.base_op.num_qubits == 1
        and all(isinstance(modifier, ControlModifier) for modifier in operation.modifiers)
    )


def with_controls(operation: AnnotatedOperation) -> QuantumCircuit:
    """Synthesising it would shuffle the instructions, and the gate could not be found in them."""
    circuit, controls, state = QuantumCircuit(operation.num_qubits), 0, 0
    for modifier in operation.modifiers:  # a later one's controls come first
        controls += modifier.num_ctrl_qubits
        state = state << modifier.num_ctrl_qubits | modifier.ctrl_state
    gate = operation.base_op.control(controls, ctrl_state=state, annotated=False)
    circuit.append(gate, circuit.qubits)
    return circuit


def _named(data: Sequence[CircuitInstruction]) -> Iterator[Controlled]:
    """An open control is left to the gate's definition, which puts an X on either side."""
    for i, instruction in enumerate(data):
        if len(qubits := instruction.qubits) < 3:
            continue
        if instruction.is_standard_gate():
            name = _STANDARD.get(instruction.name)
        else:
            name = _CLASSES.get(getattr(instruction.operation, "base_class", Gate))
            name = name if name and _is_as_made(instruction.operation) else None
        if name:
            # Not the instruction's own `params`, which Qiskit 2.1 can leave empty.
            angle = instruction.operation.params[0] if name == "p" else None
            yield Controlled(i, i + 1, qubits, name, angle)
        elif instruction.name.endswith("rz") and instruction.is_controlled_gate():
            yield from _by_definition(i, qubits, instruction.operation.definition)


def _is_as_made(gate: Any) -> bool:
    """Whether it has the definition of a new one with closed controls, which can be changed."""
    size = () if gate.base_class is C4XGate else (gate.num_ctrl_qubits,)
    own, usual = gate.definition, gate.base_class(*gate.params, *size).definition
    if own is None or (own.num_qubits, own.global_phase) != (usual.num_qubits, usual.global_phase):
        return False
    return own.data == own.copy_empty_like().compose(usual, copy=False).data


def _by_definition(i: int, qubits: Sequence[Qubit], body: QuantumCircuit) -> Iterator[Controlled]:
    """A controlled `rz` has no class of its own. Found here, it can merge with its neighbours."""
    for gate in inlined_gates(body.data) if body and not body.global_phase else ():
        if gate.end - gate.start == len(body.data):
            on = [qubits[body.find_bit(qubit).index] for qubit in gate.qubits]
            yield gate._replace(start=i, end=i + 1, qubits=on)


def _angles(gate: Controlled) -> tuple[Any, Any]:
    angle = _ANGLES.get(gate.name, gate.angle)
    return angle, -angle / 2 if gate.name.startswith("r") else 0.0


def _alone(gate: Controlled) -> list[CircuitInstruction]:
    wide = CircuitInstruction(WidePhase(len(gate.qubits), *_angles(gate)), gate.qubits)
    if basis := _BASES.get(gate.name):
        return [_on(gate.qubits[-1], basis), wide, _on(gate.qubits[-1], basis.inverse())]
    return [wide]


def _on(qubit: Qubit, gate: Gate) -> CircuitInstruction:
    return CircuitInstruction(gate, (qubit,))


def _continues(run: list[Controlled], gate: Controlled, data: list[CircuitInstruction]) -> bool:
    """Whether it has the same controls, and only gates on the target lie before it."""
    *controls, target = run[0].qubits
    if set(gate.qubits[:-1] if gate.qubits[-1] == target else gate.qubits) != set(controls):
        return False
    if gate.qubits[-1] != target and gate.name != "p":
        return False
    angles = [_angles(run[0])[0], _angles(gate)[0]]
    for between in data[run[-1].end : gate.start]:
        if not between.is_standard_gate() or between.qubits != (target,):
            return False
        angles += [angle for angle in between.params if angle != 0]
    low, high = _PLAIN_ANGLES
    return all(isinstance(angle, float) and low < abs(angle) < high for angle in angles)


def merged(run: list[Controlled], data: list[CircuitInstruction]) -> list[CircuitInstruction]:
    """One wide gate for all. `on` is what the target undergoes if the controls are all 1."""
    qubits, done = run[0].qubits, run[0].start
    on: Array = np.eye(2, dtype=complex)
    off, singles = on, []
    for gate in run:
        for between in data[done : gate.start]:
            on, off = between.matrix @ on, between.matrix @ off
            singles.append(between)
        angle, on_controls = _angles(gate)
        if len(gate.qubits) < len(qubits):
            angle, on_controls = 0.0, angle
        basis = _BASES[gate.name].to_matrix() if gate.name in _BASES else np.eye(2)
        phases = np.exp(1j * np.array([on_controls, on_controls + angle]))
        on, done = (basis.conj().T * phases) @ basis @ on, gate.end
    controlled = off.conj().T @ on
    is_diagonal = abs(controlled[0, 1]) < _ROUNDING
    diagonal, basis = (controlled, np.eye(2)) if is_diagonal else schur(controlled, "complex")
    zero, one = np.diag(diagonal)
    angles = [float(a) if abs(a) > _ROUNDING else 0.0 for a in np.angle([one / zero, zero])]
    if not any(angles):
        return singles
    if not angles[0]:  # it is a phase of the controls alone
        gate = WidePhase(len(qubits) - 1, angles[1], 0.0) if qubits[3:] else CPhaseGate(angles[1])
        return [CircuitInstruction(gate, qubits[:-1]), *singles]
    into, out_of = (UnitaryGate(m, check_input=False) for m in (basis.conj().T, basis))
    wide = CircuitInstruction(WidePhase(len(qubits), *angles), qubits)
    return [_on(qubits[-1], into), wide, _on(qubits[-1], out_of), *singles]
