"""Greedy gate grouping: which gates share a copy, and which qubit is their root.

A gate joins the larger live group of its two qubits, or its first operand's if they tie. If neither
has one, both open a group, and the first to gain a second gate keeps it. An anchor on the root
closes a group.
"""

from typing import NamedTuple

import numpy as np

from partitioner.circuit.layered import LayeredCircuit
from partitioner.compiled import Array, kernel


class Groups(NamedTuple):
    """The CP gates as members of groups. Every array has the shape (CP gates,).

    `leader` names a gate's group by the index of its first gate.
    """

    leader: Array
    root: Array
    receiver: Array
    layer: Array


def group_gates(circuit: LayeredCircuit, grouping: bool) -> Groups:
    """Group the gates greedily, or leave each alone. A lone gate's root is its lower qubit."""
    pairs = circuit.pairs
    groups = Groups(
        leader=np.arange(len(pairs), dtype=np.int32),
        root=np.minimum(pairs[:, 0], pairs[:, 1]),
        receiver=np.maximum(pairs[:, 0], pairs[:, 1]),
        layer=circuit.layer[circuit.gates],
    )
    if grouping:
        _group_greedily(circuit.operations.qubits, circuit.anchor, circuit.qubits, groups)
    return groups


@kernel
def _group_greedily(operands: Array, anchor: Array, qubits: int, groups: Groups) -> None:
    """Give each gate to the larger live group of its two qubits.

    With no live group, both qubits open one on the gate, and the first to gain a second gate
    keeps it. An anchor closes its qubit's group.
    """
    live = np.full(qubits, -1, np.int32)  # the leader of each qubit's live group
    size = np.zeros(qubits, np.int32)
    gate = 0
    for op in range(len(operands)):
        root, receiver = operands[op, 0], operands[op, 1]
        if anchor[op]:
            live[root], size[root] = -1, 0
        if receiver < 0:
            continue
        if size[receiver] > size[root]:
            root, receiver = receiver, root
        if size[root] == 0:
            live[root] = live[receiver] = gate
            size[root] = size[receiver] = 1
        else:
            leader = live[root]
            if size[root] == 1:
                rival = groups.root[leader] + groups.receiver[leader] - root
                groups.root[leader], groups.receiver[leader] = root, rival
                if live[rival] == leader:
                    live[rival], size[rival] = -1, 0
            groups.leader[gate], groups.root[gate], groups.receiver[gate] = leader, root, receiver
            size[root] += 1
        gate += 1
