"""Warnings about circuits whose count of e-bits is probably not the one that their owner wants."""

import warnings

import numpy as np

from partitioner.circuit.layered import LayeredCircuit
from partitioner.errors import InputWarning
from partitioner.lowering.idle import busy_qubits
from partitioner.networks.request import DROP_IDLE, default_capacity


def idle_count(circuit: LayeredCircuit) -> int:
    return circuit.qubits - len(busy_qubits(circuit))


def warn_of_idle_qubits(circuit: LayeredCircuit, qpus: int, name: str | None = None) -> None:
    """To be called when the capacity is the default, which counts qubits that do nothing too."""
    idle = idle_count(circuit)
    needed, given = (default_capacity(circuit.qubits - n, qpus) for n in (idle, 0))
    if idle < circuit.qubits and qpus > 1 and needed < given:
        owner = f" of {name}" if name else ""
        warnings.warn(
            f"{idle} of the {circuit.qubits} qubits{owner} are idle, and inflate the default "
            f"capacity from {needed} to {given}, so the count may be too low. "
            f"Leave them out with {DROP_IDLE}.",
            InputWarning,
            stacklevel=3,
        )


def warn_of_barriers(circuit: LayeredCircuit, qpus: int, name: str | None = None) -> None:
    """Of those with two-qubit gates on both sides, unlike one before the final measurements."""
    ops = circuit.operations
    if qpus == 1 or not ops.barriers:
        return
    first, last = np.full(circuit.qubits, len(ops)), np.full(circuit.qubits, -1)
    np.minimum.at(first, circuit.pairs, circuit.gates[:, None])
    np.maximum.at(last, circuit.pairs, circuit.gates[:, None])
    firsts, lasts = first.tolist(), last.tolist()
    count = sum(
        min(firsts[q] for q in qubits) < row < max(lasts[q] for q in qubits)
        for row, qubits in ops.barriers.items()
    )
    if count:
        barriers = "1 barrier or delay" if count == 1 else f"{count} barriers or delays"
        warnings.warn(
            f"{name or 'The circuit'} has {barriers} between its gates. No gate crosses one, "
            "which can cost e-bits: ignore_barriers (--ignore-barriers) leaves them out.",
            InputWarning,
            stacklevel=3,
        )
