"""Lowering a Qiskit circuit to U and CP.

Qiskit's transpiler is not used for this: it drops small rotations, and what it produces changes
between releases. A circuit with many-controlled gates is lowered a second time, with those whole.
"""

from os import PathLike
from pathlib import Path
from typing import TypeAlias

from qiskit import QuantumCircuit
from qiskit.exceptions import QiskitError

from partitioner.circuit.layered import LayeredCircuit, as_native, with_whole
from partitioner.errors import InputError, flag
from partitioner.limits import MAX_CLBITS, MAX_QUBITS, check_limit
from partitioner.lowering.expansion import check_expansion
from partitioner.lowering.idle import without_idle_qubits
from partitioner.lowering.rules import RULES
from partitioner.lowering.walk import Walk, registers_of
from partitioner.reading.files import check_u_phase, is_path
from partitioner.reading.inputs import as_qiskit
from partitioner.reading.qpy_files import DAMAGED, is_qpy

CircuitLike: TypeAlias = QuantumCircuit | str | PathLike[str]


def lower(
    circuit: CircuitLike,
    lowering: str = "native",
    *,
    u_phase: str | None = None,
    drop_idle: bool = False,
    ignore_barriers: bool = False,
) -> LayeredCircuit:
    """Rewrite a circuit as layers of U and CP gates.

    It may be a file's path, OpenQASM in a string, or a circuit of Qiskit, pytket, Cirq, Stim or
    PennyLane.

    `native` spends one CP on each gate that needs only one, and turns swaps into relabellings.
    `paper` sends every gate but `cp` through CX, which gives the paper's gate counts.

    `u_phase` is the global phase of `U`, `u2` and `u3` in an OpenQASM 3 file: "qiskit" or "spec".
    None is Qiskit's, with an `InputWarning` where the choice changes the circuit.

    `drop_idle` leaves out the qubits on which nothing acts, and numbers the others from 0.
    `ignore_barriers` leaves out barriers and delays.

    >>> circuit = QuantumCircuit(2)
    >>> _ = circuit.rzz(1e-30, 0, 1), circuit.swap(0, 1)
    >>> len(lower(circuit).gates), len(lower(circuit, "paper").gates)
    (1, 3)
    """
    check_lowering(lowering)
    check_u_phase(u_phase)
    flag("drop_idle", drop_idle)
    flag("ignore_barriers", ignore_barriers)
    loaded = as_qiskit(circuit, u_phase)
    try:
        lowered = _lower(loaded, lowering, ignore_barriers)
        lowered = without_idle_qubits(lowered, loaded) if drop_idle else lowered
        return as_native(lowered, ignore_barriers) if lowering == "native" else lowered
    except InputError as error:
        if not is_path(circuit):
            raise
        raise InputError(f"{circuit}: {error}") from None
    except (ValueError, TypeError, LookupError):
        # From QPY, Qiskit loads parts that do not fit together.
        if not is_path(circuit) or not is_qpy(Path(circuit)):
            raise
        raise InputError(f"{circuit}: the QPY file cannot be used ({DAMAGED}).") from None


def check_lowering(lowering: object) -> None:
    if not isinstance(lowering, str) or lowering not in RULES:
        raise InputError(f"Unknown lowering {lowering!r}: choose native or paper.")


def _lower(circuit: QuantumCircuit, lowering: str, ignore_barriers: bool) -> LayeredCircuit:
    if circuit.num_qubits == 0:
        raise InputError("The circuit has no qubits.")
    check_limit("qubits", circuit.num_qubits, MAX_QUBITS)
    check_limit("classical bits", circuit.num_clbits, MAX_CLBITS)
    try:
        check_expansion(circuit)
        walks = [Walk(circuit, lowering, ignore_barriers, keep_wide=False)]
        if walks[0].has_wide:
            walks.append(Walk(circuit, lowering, ignore_barriers, keep_wide=True))
    except RecursionError:
        raise InputError("The circuit's gate definitions are nested too deeply.") from None
    except (QiskitError, ArithmeticError) as error:  # definitions are worked out as they are used
        cause = str(getattr(error, "message", error)).rstrip(".")
        raise InputError(f"A gate's definition cannot be evaluated: {cause}.") from None
    ending = (registers_of(circuit), set(circuit.parameters), circuit.copy())
    plain, *whole = (walk.out.finish(walk.label, *ending) for walk in walks)
    # Wide gates that cancel may leave a scratch bit unneeded, and both must have the same bits.
    return with_whole(plain, *whole) if whole and whole[0].clbits == plain.clbits else plain
