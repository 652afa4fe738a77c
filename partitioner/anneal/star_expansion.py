"""The star expansion of a hyperedge, which lets FM place a circuit with wide gates."""

from dataclasses import replace

import numpy as np

from partitioner.circuit.layered import LayeredCircuit
from partitioner.circuit.operations import PHASE, Operations


def star_expansion(circuit: LayeredCircuit) -> LayeredCircuit:
    """Each wide gate becomes CP gates between its last operand and the others, all in its layer.

    One copy of that operand on each QPU then serves them all, so the cost is about the same. The
    segments stay as they are.
    """
    ops, wide = circuit.operations, circuit.wide
    if not len(wide.rows):
        return circuit
    rows = np.repeat(np.arange(len(ops)), np.where(ops.is_wide, ops.width - 1, 1))
    qubits, is_spoke, last = ops.qubits[rows], ops.is_wide[rows], wide.start[wide.row + 1] - 1
    qubits[is_spoke] = np.column_stack([wide.qubit[last], wide.qubit])[last != np.arange(len(last))]
    kind = np.where(is_spoke, PHASE, ops.kind[rows])
    gates = Operations.of_gates(qubits, ops.angles[rows])
    narrow = replace(gates, kind=kind, condition=ops.condition[rows], conditions=ops.conditions)
    return replace(circuit, operations=narrow, layer=circuit.layer[rows])
