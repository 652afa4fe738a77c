"""Holding a circuit to the QPUs' capacities where communication qubits are not limited.

Counting physical qubits cannot then tell a QPU that has many copies from one to which every qubit
was teleported.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from qiskit import QuantumCircuit

from partitioner.checking.flat.flattening import flatten
from partitioner.checking.flat.program import PHASE, TRUE, StepWriter
from partitioner.checking.occupancy.ordering import fits_reordered
from partitioner.checking.occupancy.walk import Excess, Walk
from partitioner.circuit.counting import gates_in_phase


class Occupancy(NamedTuple):
    """
    Attributes:
        excess: The first in the circuit's order, unless another order was found that has none. It
            is not exact either if the search for one gave up.
        two_qubit_gates: Those that act on the data or its copies. That leaves out pairs, `swap`,
            corrections and the gates that make or move copies. A wide gate counts as Qiskit's
            decomposition of it.
    """

    excess: Excess | None
    two_qubit_gates: int


def occupancy(
    circuit: QuantumCircuit,
    qpu_of: Sequence[int],
    inputs: Iterable[int | None],
    capacities: Sequence[int] | None = None,
) -> Occupancy:
    """Of a circuit without unbound angles that has passed the check.

    >>> circuit = QuantumCircuit(3)
    >>> _ = circuit.cx(0, 2), circuit.cp(0.5, 2, 1), circuit.cx(0, 2)
    >>> occupancy(circuit, [0, 0, 0], [0, 1], capacities=[1])
    Occupancy(excess=Excess(position=1, qpu=0, held=2, is_exact=True), two_qubit_gates=1)
    """
    operations = flatten(circuit, qpu_of, True, StepWriter).program.operations
    start = Walk(operations, qpu_of, set(inputs), capacities or [len(qpu_of)] * (max(qpu_of) + 1))
    walk, gates, computing = start.forked(), 0, set()
    for index, op in enumerate(operations):
        if op.guard == TRUE and (walk.is_on_data(op) or op.kind == PHASE):
            gates += gates_in_phase(len(op.operands), op.angle) if op.kind == PHASE else 1
            computing.add(index)
        walk.run(index)
    if not walk.excess or (fits := fits_reordered(start, computing)):
        return Occupancy(None, gates)
    return Occupancy(walk.excess._replace(is_exact=walk.excess.is_exact and fits is False), gates)
