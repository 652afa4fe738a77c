"""What a gate that is not a standard one stands for.

Qiskit's definition is taken as the gate. Anything else that the lowering's code suggests is only a
hint, which is compared with the gate's matrix or with Qiskit's own spelling.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, Gate, Reset
from qiskit.circuit.library import C4XGate, MCPhaseGate, MCU1Gate, MCXGate, UnitaryGate
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Operator
from scipy.sparse import issparse

from partitioner.checking.flat.matrices import matrix_of
from partitioner.checking.verdict import UndecidedError
from partitioner.errors import InputError
from partitioner.lowering.controlled import is_only_controlled, with_controls
from partitioner.lowering.definitions import expanded
from partitioner.lowering.inlined import Controlled, inlined_gates

_MOST_MATRIX_QUBITS, _MATRIX_ROUNDING = 7, 1e-11
_CONTROLLED = {MCXGate: "x", C4XGate: "x", MCPhaseGate: "p", MCU1Gate: "p"}
_BELL = np.array([1, 0, 0, 1]) / math.sqrt(2)


def body_of(operation: Any, keep_wide: bool) -> QuantumCircuit:
    if not isinstance(operation, UnitaryGate):
        definition = getattr(operation, "definition", None)
        if definition is not None:
            return definition
    try:
        is_wide = keep_wide and is_only_controlled(operation)
        body = with_controls(operation) if is_wide else expanded(operation)
    except InputError as error:
        raise UndecidedError(str(error)[0].lower() + str(error)[1:].rstrip(".")) from None
    if not operation.num_clbits and operation.num_qubits <= _MOST_MATRIX_QUBITS:
        holder = Gate("body", operation.num_qubits, [])
        holder.definition = body
        if not body.count_ops().get("reset") and _distance(operation, holder) > _MATRIX_ROUNDING:
            raise UndecidedError(f"no exact decomposition of `{operation.name}` was found")
    return body


def _distance(*gates: Any) -> float:
    first, second = (m.toarray() if issparse(m) else m for m in map(matrix_of, gates))
    return float(np.abs(first * np.exp(1j * np.angle(np.vdot(first, second))) - second).max())


def controlled_name(operation: Any) -> str | None:
    """ "x" or "p" for Qiskit's gate with closed controls, unless its definition was replaced."""
    name = _CONTROLLED.get(getattr(operation, "base_class", Gate))
    if not name or operation.ctrl_state != 2**operation.num_ctrl_qubits - 1:
        return None
    if operation._definition is None:  # which spares working it out
        return name
    size = () if operation.base_class is C4XGate else (operation.num_ctrl_qubits,)
    usual = operation.base_class(*operation.params, *size).definition
    return name if _is_same(operation.definition.data, operation.definition.qubits, usual) else None


def with_controlled_gates(data: Sequence[CircuitInstruction]) -> Iterator[Any]:
    """The instructions, with a `Controlled` and then Nones for Qiskit's spelling of one."""
    done = 0
    for gate in sorted(inlined_gates(data), key=lambda gate: (gate.start, -gate.end)):
        if gate.start >= done and is_spelling(data[gate.start : gate.end], gate):
            yield from (*data[done : gate.start], gate, *[None] * (gate.end - gate.start - 1))
            done = gate.end
    yield from data[done:]


def is_spelling(data: Sequence[CircuitInstruction], gate: Controlled) -> bool:
    """Whether the instructions are, one for one, what Qiskit writes for the gate."""
    return _is_same(data, gate.qubits, _spelt(gate))


def _spelt(gate: Controlled) -> QuantumCircuit:
    controls = len(gate.qubits) - 1
    if gate.name in ("x", "p"):
        whole = MCXGate(controls) if gate.name == "x" else MCPhaseGate(gate.angle, controls)
        return whole.definition
    circuit, mode = QuantumCircuit(controls + 1), {"mode": "noancilla"} if gate.name == "ry" else {}
    getattr(circuit, f"mc{gate.name}")(gate.angle, list(range(controls)), controls, **mode)
    return circuit


def _is_same(data: Sequence[Any], qubits: Sequence[Any], circuit: QuantumCircuit) -> bool:
    if (len(data), len(set(qubits))) != (len(circuit.data), circuit.num_qubits):
        return False
    qubit_of = dict(zip(circuit.qubits, qubits, strict=True))
    for found, wanted in zip(data, circuit.data, strict=True):
        if found.name != wanted.name or found.qubits != tuple(map(qubit_of.get, wanted.qubits)):
            return False
        if not found.is_standard_gate():
            if found.operation != wanted.operation:
                return False
        elif not all(map(_is_close, found.params, wanted.params)):
            return False
    return True


def _is_close(first: Any, second: Any) -> bool:
    if not (isinstance(first, float) and isinstance(second, float)):
        return bool(first == second)
    return math.isclose(first, second, rel_tol=1e-13, abs_tol=1e-15)


class Pairs:
    """Tells how far the definitions of `epr` are from making a Bell pair."""

    def __init__(self) -> None:
        self._known: dict[Any, tuple[list[int], float]] = {}

    def judge(self, operation: Any) -> tuple[list[int], float]:
        """The qubits that it resets first, and the distance from (|00⟩ + |11⟩)/√2."""
        if operation.num_qubits != 2 or operation.num_clbits:
            return [], math.inf
        if (body := getattr(operation, "definition", None)) is None:
            is_opaque = not hasattr(operation, "__array__")
            return [], 0.0 if is_opaque else _from_bell(Operator(operation).data[:, 0])
        steps = [(i, tuple(body.find_bit(q).index for q in i.qubits)) for i in body.data]
        if not all(i.is_standard_gate() for i, _ in steps):
            return _judged(body, steps)
        key = tuple((i.name, on, *i.params) for i, on in steps)
        if key not in self._known:
            self._known[key] = _judged(body, steps)
        return self._known[key]


def _judged(body: QuantumCircuit, steps: list[Any]) -> tuple[list[int], float]:
    resets: list[int] = []
    touched: set[int] = set()
    rest = Gate("epr", 2, [])
    rest.definition = body.copy_empty_like()
    for instruction, on in steps:
        if isinstance(instruction.operation, Reset) and on[0] not in touched:
            resets += on
        elif instruction.name != "barrier":
            touched.update(on)
            rest.definition.append(instruction)
    try:
        return resets, _from_bell(matrix_of(rest)[:, 0])
    except QiskitError:
        raise UndecidedError("the definition of `epr` has no matrix") from None


def _from_bell(state: Any) -> float:
    return float(np.linalg.norm(state - _BELL * np.exp(1j * np.angle(_BELL @ state))))
