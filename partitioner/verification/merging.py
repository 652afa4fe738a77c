"""The input, with each run of controlled gates merged as the lowering merges it.

The check compares wide gates one for one. So the lowering's own code says which runs there are and
what they become, and each is confirmed here, by what it does to its target. One that is not
confirmed stays as it was, and will then not match.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Barrier, CircuitInstruction, ControlFlowOp, Delay, Instruction, Qubit
from qiskit.circuit.library import MCPhaseGate, UnitaryGate, get_standard_gate_name_mapping

from partitioner.checking.flat.definitions import body_of, controlled_name, is_spelling
from partitioner.checking.verdict import UndecidedError
from partitioner.compiled import Array
from partitioner.lowering.controlled import WidePhase, is_only_controlled, merged, runs_in
from partitioner.lowering.inlined import Controlled

_GATES = get_standard_gate_name_mapping()
_STANDARD = {"ccx": "x", "mcx": "x", "ccz": "z", "c3sx": "sx"}
_ROUNDING = 1e-12


def with_merged_runs(circuit: QuantumCircuit, ignore_barriers: bool) -> QuantumCircuit:
    """Within definitions and blocks too. The circuit itself if it has no runs."""
    bare, is_changed = circuit.copy_empty_like(), False
    for instruction in circuit.data:
        is_plain = instruction.is_standard_gate()
        if is_plain or not (ignore_barriers and isinstance(instruction.operation, Barrier | Delay)):
            bare._append(instruction)
    data, steps, done = list(bare.data), [], 0
    for run in runs_in(bare):
        if run[1:] and (replacement := _confirmed(run, data)) is not None:
            steps += [*data[done : run[0].start], *replacement]
            done, is_changed = run[-1].end, True
    out = circuit.copy_empty_like()
    for step in (*steps, *data[done:]):
        inner = None if step.is_standard_gate() else _within(step.operation, ignore_barriers)
        out._append(step if inner is None else CircuitInstruction(inner, step.qubits, step.clbits))
        is_changed |= inner is not None
    return out if is_changed else circuit


def _within(operation: Any, ignore_barriers: bool) -> Any:
    """The operation with its runs merged, or None if it has none."""
    if isinstance(operation, ControlFlowOp):
        blocks = [with_merged_runs(block, ignore_barriers) for block in operation.blocks]
        is_same = all(new is old for new, old in zip(blocks, operation.blocks, strict=True))
        return None if is_same else operation.replace_blocks(blocks)
    if operation.num_qubits < 3 or isinstance(operation, UnitaryGate) or controlled_name(operation):
        return None
    if not is_only_controlled(operation) and getattr(operation, "definition", None) is None:
        return None
    try:
        body = body_of(operation, keep_wide=True)
    except UndecidedError:
        return None
    if (definition := with_merged_runs(body, ignore_barriers)) is body:
        return None
    holder = Instruction("merged", body.num_qubits, body.num_clbits, list(definition.parameters))
    holder.definition = definition
    return holder


@dataclass
class _Action:
    """What gates do to a target where all its controls are 1, and where they are not."""

    controls: frozenset[Qubit]
    target: Qubit
    on: Array
    off: Array

    def add(self, qubits: Sequence[Qubit], matrix: Array) -> bool:
        """The matrix acts on the last qubit, under the others' control. False if it is foreign."""
        if tuple(qubits) == (self.target,):
            self.off = matrix @ self.off
        elif set(qubits) == self.controls and np.array_equal(matrix[0], [1, 0]):
            matrix = matrix[1, 1] * np.eye(2)
        elif (set(qubits[:-1]), qubits[-1]) != (self.controls, self.target):
            return False
        self.on = matrix @ self.on
        return True


def _confirmed(run: list[Controlled], data: list[Any]) -> list[CircuitInstruction] | None:
    *controls, target = run[0].qubits
    before, after = (_Action(frozenset(controls), target, np.eye(2), np.eye(2)) for _ in range(2))
    done = run[0].start
    for gate in run:
        if gate.start < done or not _is_gate(data[gate.start : gate.end], gate):
            return None
        for single in data[done : gate.start]:
            if single.qubits != (target,) or not before.add((target,), single.matrix):
                return None
        angles = () if gate.name in _STANDARD.values() else (gate.angle,)
        if not before.add(gate.qubits, _GATES[gate.name].base_class(*angles).to_matrix()):
            return None
        done = gate.end
    replacement = []
    for step in merged(run, data):
        if isinstance(step.operation, WidePhase) or step.name == "cp":
            phases = zip(step.operation.params, (step.qubits, step.qubits[:-1]), strict=False)
            parts = [
                (MCPhaseGate(a, len(on) - 1), on, np.diag([1, np.exp(1j * a)]))
                for a, on in phases
                if a
            ]
        else:
            parts = [(step.operation, step.qubits, step.operation.to_matrix())]
        for operation, on, matrix in parts:
            if matrix.shape != (2, 2) or not after.add(on, matrix):
                return None
            replacement.append(CircuitInstruction(operation, on))
    is_equal = np.abs([before.on - after.on, before.off - after.off]).max() <= _ROUNDING
    return replacement if is_equal else None


def _is_gate(data: list[Any], gate: Controlled) -> bool:
    if len(data) > 1:
        return is_spelling(data, gate)
    (step,) = data
    if step.is_standard_gate() or controlled_name(step.operation):
        name = (
            _STANDARD.get(step.name) if step.is_standard_gate() else controlled_name(step.operation)
        )
        angles = [] if gate.angle is None else [gate.angle]
        return (name, step.qubits, step.operation.params) == (gate.name, tuple(gate.qubits), angles)
    body = step.operation.definition
    inner = [body.qubits[step.qubits.index(qubit)] for qubit in gate.qubits]
    return is_spelling(body.data, gate._replace(qubits=inner))
