"""Taking ancillas out of a circuit, so that two ladders of Toffolis can be compared.

A Toffoli on a qubit that was just reset leaves the AND of its controls there. If one controlled
phase uses that qubit, and the same Toffoli follows, then the phase might as well have used the two
controls.
"""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from partitioner.circuit.layered import LayeredCircuit
from partitioner.circuit.operations import PHASE, RESET, U

_TAIL = 8  # operations of a control, within which both Toffolis are looked for


def without_ancillas(circuit: LayeredCircuit) -> LayeredCircuit:
    """An equal circuit, whose widened gates have their qubits in rising order."""
    ops = circuit.operations
    if not ((ops.kind == RESET).any() and ops.is_wide.any()):
        return circuit
    kinds, angles, is_free = ops.kind.tolist(), ops.angles.tolist(), (ops.condition < 0).tolist()
    on = [set(ops.qubits_of(row)) for row in range(len(ops))]

    def is_phase(row: int) -> bool:
        return kinds[row] == PHASE and angles[row][1] == 0

    def is_toffoli(row: int) -> bool:
        return is_phase(row) and len(on[row]) == 3 and angles[row][0] == math.pi

    def is_hadamard(row: int) -> bool:
        return kinds[row] == U and angles[row] == [math.pi / 2, 0, math.pi]

    wires: list[list[int]] = [[] for _ in range(circuit.qubits)]
    gone, widened = [], set()
    for row, qubits in enumerate(on):
        for qubit in qubits:
            wires[qubit].append(row)
        if not is_hadamard(row) or len(wire := wires[min(qubits)]) < 8:
            continue
        reset, h1, made, h2, used, h3, undone, _ = last = wire[-8:]
        if not (kinds[reset] == RESET and all(map(is_hadamard, (h1, h2, h3))) and is_phase(used)):
            continue
        if not (is_toffoli(made) and is_toffoli(undone) and all(is_free[r] for r in last)):
            continue
        controls = on[made] - qubits
        # Something may have followed on a control already.
        tails = {q: wires[q][-_TAIL:] for q in controls}
        if not all((made, undone) in pairwise(tail) for tail in tails.values()):
            continue
        for qubit, tail in tails.items():
            wires[qubit][-_TAIL:] = [used if r == made else r for r in tail if r != undone]
        on[used] = on[used] - qubits | controls
        gone += [h1, made, h2, h3, undone, row]
        widened.add(used)
        del wire[-7:]
    if not gone:
        return circuit
    kept = np.delete(np.arange(len(ops)), gone)
    left = ops.with_qubits({row: sorted(on[row]) for row in widened}).take(kept)
    return replace(circuit, operations=left, layer=circuit.layer[kept])
