"""A lowered circuit as a Qiskit circuit again, on no network."""

import numpy as np
from qiskit import QuantumCircuit

from partitioner.circuit.layered import LayeredCircuit
from partitioner.communication.schedule import ACTION, RUN, SUBJECT, Schedule
from partitioner.errors import InputError
from partitioner.extraction.distributed import extract
from partitioner.extraction.layout import lay_out
from partitioner.lowering.lower import lower


def to_qiskit(circuit: LayeredCircuit) -> QuantumCircuit:
    """The inverse of `lower`, in `u` and `cp` gates. Final swaps undo any relabelling.

    A wide gate of `resynth`'s becomes `mcphase`, or a `p` among `cx` gates.

    >>> from partitioner import lower
    >>> pair = QuantumCircuit(2)
    >>> _ = pair.swap(0, 1), pair.cz(0, 1)
    >>> dict(to_qiskit(lower(pair)).count_ops())
    {'cp': 1, 'swap': 1}
    """
    if not isinstance(circuit, LayeredCircuit):
        raise InputError(f"Expected what `lower` gives, not {type(circuit).__name__}.")
    steps = np.zeros((len(circuit.operations), 4), np.int32)
    steps[:, ACTION], steps[:, SUBJECT] = RUN, np.arange(len(steps))
    schedule = Schedule(
        steps, np.zeros(circuit.qubits, np.int8), 1, np.zeros(len(circuit.wide.row), np.int8)
    )
    whole = extract(circuit, schedule, lay_out(circuit, schedule), decompose=True)
    whole.name, holder = "lowered", circuit.output_qubit.tolist()
    for qubit, other in enumerate(holder):
        if other != qubit:
            whole.swap(qubit, other)
            holder[holder.index(qubit, qubit)] = other
    return whole


def without_wide_gates(circuit: LayeredCircuit) -> LayeredCircuit:
    """What a method may be given, even if the circuit is one that `resynth` returned."""
    return lower(to_qiskit(circuit)) if len(circuit.wide.rows) else circuit
