"""Lowering a Qiskit circuit to U and CP, in one walk that keeps many-controlled gates whole too.

Qiskit's transpiler is not used for this: it drops small rotations, and what it produces changes
between releases.
"""

from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TypeAlias

import numpy as np
from qiskit import QuantumCircuit

from partitioner.circuit.layered import LayeredCircuit, as_view
from partitioner.circuit.layering import in_layers
from partitioner.circuit.table import DECOMPOSED, WHOLE
from partitioner.circuit.to_qiskit import to_qiskit
from partitioner.errors import InputError, flag
from partitioner.limits import MAX_NODES, MAX_SIMULATED_QUBITS, check_limit
from partitioner.lowering.expansion import check_expansion, check_width, refusing_bad_definitions
from partitioner.lowering.idle import on_qubits, without_idle_qubits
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
        return as_view(lowered, lowered._table, ignore_barriers if lowering == "native" else None)
    except InputError as error:
        if not is_path(circuit):
            raise
        raise InputError(f"{circuit}: {error}") from None
    except (ValueError, TypeError, LookupError):
        # From QPY, Qiskit loads parts that do not fit together.
        if not is_path(circuit) or not is_qpy(Path(circuit)):
            raise
        raise InputError(f"{circuit}: the QPY file cannot be used ({DAMAGED}).") from None


def as_layered(
    circuit: CircuitLike | LayeredCircuit,
    lowering: str = "native",
    *,
    drop_idle: bool = False,
    ignore_barriers: bool = False,
) -> LayeredCircuit:
    """What a method is given. A circuit that is lowered already changes only as far as it must."""
    if not isinstance(circuit, LayeredCircuit):
        return lower(circuit, lowering, drop_idle=drop_idle, ignore_barriers=ignore_barriers)
    if len(circuit.wide.rows):  # `resynth` returned it, and Qiskit knows the decompositions
        circuit = lower(to_qiskit(circuit))
    if flag("ignore_barriers", ignore_barriers) and circuit.operations.barriers:
        bare = lower(to_qiskit(wide_view(circuit) or circuit), ignore_barriers=True)
        same = replace(bare, source=circuit.source, kept_qubits=circuit.kept_qubits)
        circuit = as_view(same, bare._table)
    if flag("drop_idle", drop_idle):
        return without_idle_qubits(circuit, circuit.original)
    return circuit


def wide_view(circuit: LayeredCircuit) -> LayeredCircuit | None:
    """The view of the same table that has its many-controlled gates whole, if it has any."""
    if (table := circuit._table) is None:
        return None
    ops, phase, is_exact = table.view(WHOLE)
    if (ops := on_qubits(ops, table.kept, table.qubits)).qubit.min(initial=0) < 0:
        return None  # it acts on a qubit that its decomposition left idle
    order, layer = in_layers(ops, circuit.qubits, circuit.clbits)
    return replace(
        circuit, operations=ops.take(order), layer=layer, global_phase=phase, exact_phase=is_exact
    )


def check_lowering(lowering: object) -> None:
    if not isinstance(lowering, str) or lowering not in RULES:
        raise InputError(f"Unknown lowering {lowering!r}: choose native or paper.")


@refusing_bad_definitions()
def walked(circuit: QuantumCircuit, lowering: str, ignore_barriers: bool) -> Walk:
    if circuit.num_qubits == 0:
        raise InputError("The circuit has no qubits.")
    check_width(circuit)
    check_expansion(circuit)
    return Walk(circuit, lowering, ignore_barriers)


def _lower(circuit: QuantumCircuit, lowering: str, ignore_barriers: bool) -> LayeredCircuit:
    walk, source = walked(circuit, lowering, ignore_barriers), circuit.copy()
    table = walk.out.finish(set(circuit.parameters))
    ops, phase, is_exact = table.view(DECOMPOSED)
    order, layer = in_layers(ops, table.qubits, table.clbits)
    layered = LayeredCircuit(
        qubits=table.qubits,
        clbits=table.clbits,
        operations=ops.take(order),
        layer=layer,
        output_qubit=np.array(walk.label, np.int32),
        registers=walk.out.with_scratch(registers_of(circuit)),
        global_phase=phase,
        exact_phase=is_exact,
        original=source if table.qubits <= MAX_SIMULATED_QUBITS else None,
        source=source,
    )
    check_limit("nodes (qubits × layers)", layered.qubits * layered.depth, MAX_NODES)
    return as_view(layered, table if walk.has_wide else None)
