"""For FM, a circuit of CP gates that costs about what one with wide gates does."""

from dataclasses import replace

import numpy as np

from partitioner.circuit.layered import LayeredCircuit
from partitioner.circuit.operations import BARRIER, CP


def stand_in(circuit: LayeredCircuit) -> LayeredCircuit:
    """Each wide gate becomes CP gates between its last operand and the others, all in its layer.

    One copy of that operand on each QPU then serves them all. The segments stay as they are.
    """
    ops, wide = circuit.operations, circuit.wide
    if not len(wide.rows):
        return circuit
    rows = np.repeat(np.arange(len(ops)), np.maximum(np.diff(wide.start) - 1, 1))
    kind, qubits, last = ops.kind[rows], ops.qubits[rows], wide.start[wide.row + 1] - 1
    spokes = np.column_stack([wide.qubit[last], wide.qubit])[last != np.arange(len(last))]
    qubits[kind > BARRIER] = spokes
    kind[kind > BARRIER] = CP
    others = {name: getattr(ops, name)[rows] for name in ("angles", "clbit", "condition")}
    narrow = replace(ops, kind=kind, qubits=qubits, barriers={}, symbols={}, **others)
    return replace(circuit, operations=narrow, layer=circuit.layer[rows])
