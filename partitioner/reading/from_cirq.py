"""A Cirq circuit as OpenQASM, from Cirq's exporter, which is given only what it writes well."""

from typing import Any

import cirq

from partitioner.errors import InputError
from partitioner.reading.exporters import exporting

_DIGITS = 40  # after the point, so that a small angle keeps all of its own


class _ControlledPhase(cirq.Gate):
    """A power of CZ, for which the exporter would write several CX gates."""

    def __init__(self, half_turns: float) -> None:
        self._half_turns = half_turns

    def _num_qubits_(self) -> int:
        return 2

    def _qasm_(self, args: Any, qubits: Any) -> str:
        return args.format("cp({0:half_turns}) {1},{2};\n", self._half_turns, *qubits)


def from_cirq(circuit: Any) -> str:
    """Qubits are numbered in their sorted order."""
    if cirq.is_parameterized(circuit):
        raise InputError("Cirq cannot export symbols: give them values with resolve_parameters.")
    qubits = tuple(sorted(circuit.all_qubits()))
    if any(qubit.dimension != 2 for qubit in qubits):
        raise InputError("The circuit has qudits, and only qubits are supported.")
    with exporting("Cirq"):
        flat = cirq.decompose(circuit.all_operations(), keep=_is_no_subcircuit)
        measurements = filter(cirq.is_measurement, flat)
        widths = {cirq.measurement_key_name(op): len(op.qubits) for op in measurements}
        for condition in {condition for op in flat for condition in op.classical_controls}:
            _check_condition(condition, widths)
        names = cirq.QasmArgs(
            _DIGITS, "3.0", dict.fromkeys(qubits, "q"), dict.fromkeys(widths, "key")
        )
        parts = [part for operation in flat for part in _parts(operation, names)]
        return str(cirq.QasmOutput(parts, qubits, precision=_DIGITS, version="3.0"))


def _is_no_subcircuit(operation: Any) -> bool:
    return not isinstance(operation.without_classical_controls().untagged, cirq.CircuitOperation)


def _check_condition(condition: Any, widths: dict[str, int]) -> None:
    """The exporter writes no index, and reads a key's bits as a number in the other order."""
    is_plain = isinstance(condition, cirq.KeyCondition) and condition.index == -1
    is_of_bits = all(widths.get(str(key)) == 1 for key in condition.keys)
    if not (is_plain or (isinstance(condition, cirq.SympyCondition) and is_of_bits)):
        raise InputError(
            f"Cirq cannot export the condition {condition} faithfully: test the latest result of "
            "a key, and give each bit that is compared a key of its own."
        )


def _parts(operation: Any, names: Any) -> list[Any]:
    """The exporter's `if` has no braces, so under a condition each must be just one statement."""
    conditions = sorted(operation.classical_controls, key=str)

    def statements(part: Any) -> int | None:
        text = cirq.qasm(part, args=names, default=None)
        return None if text is None else text.count(";")

    def is_ready(part: Any) -> bool:
        return statements(part) in (0, 1) if conditions else statements(part) is not None

    def as_phase(part: Any) -> Any:
        if not isinstance(part.gate, cirq.CZPowGate):
            return NotImplemented
        return _ControlledPhase(float(part.gate.exponent)).on(*part.qubits)

    parts = cirq.decompose(
        operation.without_classical_controls(),
        keep=is_ready,
        intercepting_decomposer=as_phase,
        **({} if conditions else {"on_stuck_raise": None}),  # the exporter has other ways
    )
    return [part.with_classical_controls(*conditions) for part in parts if statements(part) != 0]
