"""Lowering a Qiskit circuit to U and CP.

Qiskit's transpiler is not used for this: it drops small rotations, and what it produces changes
between releases. A circuit with many-controlled gates is lowered a second time, with those whole.
"""

from os import PathLike
from pathlib import Path
from typing import TypeAlias

from qiskit import QuantumCircuit
from qiskit.exceptions import QiskitError

from partitioner.circuit.expansion import check_expansion
from partitioner.circuit.layered import LayeredCircuit, with_whole
from partitioner.circuit.rules import RULES
from partitioner.circuit.walk import Walk, registers_of
from partitioner.errors import InputError
from partitioner.limits import MAX_CLBITS, MAX_QUBITS, MAX_SIMULATED_QUBITS, check_limit
from partitioner.reading.files import check_u_phase, read_circuit
from partitioner.reading.qpy_files import DAMAGED, is_qpy

CircuitLike: TypeAlias = QuantumCircuit | str | PathLike[str]


def lower(
    circuit: CircuitLike, lowering: str = "native", *, u_phase: str | None = None
) -> LayeredCircuit:
    """Rewrite a Qiskit or pytket circuit, or the circuit in a file, as layers of U and CP gates.

    `native` spends one CP on each gate that needs only one, and turns swaps into relabellings.
    `paper` sends every gate but `cp` through CX, which gives the paper's gate counts.

    `u_phase` is the global phase of `U`, `u2` and `u3` in an OpenQASM 3 file: "qiskit" or "spec".
    None is Qiskit's, with an `InputWarning` where the choice changes the circuit.

    >>> circuit = QuantumCircuit(2)
    >>> _ = circuit.rzz(1e-30, 0, 1), circuit.swap(0, 1)
    >>> len(lower(circuit).gates), len(lower(circuit, "paper").gates)
    (1, 3)
    """
    check_lowering(lowering)
    check_u_phase(u_phase)
    if is_pytkets(circuit):
        from partitioner.reading.from_pytket import from_pytket  # pytket is optional

        circuit = from_pytket(circuit)
    if not isinstance(circuit, str | PathLike):
        return _lower(circuit, lowering)
    loaded = read_circuit(circuit, u_phase)
    try:
        return _lower(loaded, lowering)
    except InputError as error:
        raise InputError(f"{circuit}: {error}") from None
    except (ValueError, TypeError, LookupError):
        if not is_qpy(Path(circuit)):  # from which Qiskit loads parts that do not fit together
            raise
        raise InputError(f"{circuit}: the QPY file cannot be used ({DAMAGED}).") from None


def check_lowering(lowering: object) -> None:
    if not isinstance(lowering, str) or lowering not in RULES:
        raise InputError(f"Unknown lowering {lowering!r}: choose native or paper.")


def is_pytkets(circuit: object) -> bool:
    return any(kind.__module__.startswith("pytket.") for kind in type(circuit).__mro__)


def _lower(circuit: QuantumCircuit, lowering: str) -> LayeredCircuit:
    if not isinstance(circuit, QuantumCircuit):
        raise InputError(f"Expected a circuit or a file's path, not {type(circuit).__name__}.")
    if circuit.num_qubits == 0:
        raise InputError("The circuit has no qubits.")
    check_limit("qubits", circuit.num_qubits, MAX_QUBITS)
    check_limit("classical bits", circuit.num_clbits, MAX_CLBITS)
    try:
        check_expansion(circuit)
        walks = [Walk(circuit, lowering, keep_wide=False)]
        if walks[0].has_wide:
            walks.append(Walk(circuit, lowering, keep_wide=True))
    except RecursionError:
        raise InputError("The circuit's gate definitions are nested too deeply.") from None
    except (QiskitError, ArithmeticError) as error:  # definitions are worked out as they are used
        cause = str(getattr(error, "message", error)).rstrip(".")
        raise InputError(f"A gate's definition cannot be evaluated: {cause}.") from None
    original = circuit.copy() if circuit.num_qubits <= MAX_SIMULATED_QUBITS else None
    ending = (registers_of(circuit), set(circuit.parameters), original)
    plain, *whole = (walk.out.finish(walk.label, *ending) for walk in walks)
    return with_whole(plain, *whole) if whole else plain
