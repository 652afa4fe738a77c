"""Whatever a user may give as a circuit, as a Qiskit circuit. The other toolkits are optional."""

from collections.abc import Callable
from os import PathLike
from typing import Any

from qiskit import QuantumCircuit

from partitioner.compiled.fingerprint import module_of
from partitioner.errors import InputError
from partitioner.reading import exporters
from partitioner.reading.files import NO_QIR, is_path, is_qir, read_circuit, read_qasm_text


def _from_pytket(circuit: Any) -> QuantumCircuit:
    from partitioner.reading.from_pytket import from_pytket  # which imports pytket

    return from_pytket(circuit)


def _from_cirq(circuit: Any) -> str:
    from partitioner.reading.from_cirq import from_cirq  # which imports Cirq

    return from_cirq(circuit)


# By the package and the name of a base class. Each gives a Qiskit circuit or OpenQASM.
_CONVERTERS: dict[tuple[str, str], Callable[[Any], QuantumCircuit | str]] = {
    ("pytket", "Circuit"): _from_pytket,
    ("cirq", "AbstractCircuit"): _from_cirq,
    ("stim", "Circuit"): exporters.from_stim,
    ("pennylane", "QuantumScript"): exporters.from_pennylane,
    ("pennylane", "QNode"): exporters.from_pennylane,
}
_OF_QIR = {("builtins", "Module"), ("qsharp", "QirInputData"), ("qdk", "QirInputData")}


def as_qiskit(circuit: Any, u_phase: str | None = None) -> QuantumCircuit:
    if isinstance(circuit, QuantumCircuit):
        return circuit
    if isinstance(circuit, str | PathLike):
        return read_circuit(circuit, u_phase)
    for kind in _kinds(circuit):
        if kind in _CONVERTERS:
            found = _CONVERTERS[kind](circuit)
            return read_qasm_text(found, kind[0]) if isinstance(found, str) else found
    raise not_a_circuit(circuit)


def is_circuit(value: object) -> bool:
    """Unlike the path of one."""
    if isinstance(value, str):
        return not is_path(value)
    return isinstance(value, QuantumCircuit) or not _CONVERTERS.keys().isdisjoint(_kinds(value))


def not_a_circuit(value: object) -> InputError:
    if _OF_QIR.intersection(_kinds(value)) or (isinstance(value, bytes) and is_qir(value)):
        return InputError(f"{NO_QIR[0].upper()}{NO_QIR[1:]}.")
    return InputError(
        f"Expected a circuit or a file's path, not {type(value).__name__}: give OpenQASM, or a "
        "circuit of Qiskit, pytket, Cirq, Stim or PennyLane."
    )


def _kinds(value: object) -> list[tuple[str, str]]:
    return [(module_of(kind).partition(".")[0], kind.__name__) for kind in type(value).__mro__]
