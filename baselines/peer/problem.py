"""An input as every peer gets it: U and CP gates, with the final measurements set aside."""

from typing import Any, NamedTuple

from qiskit import QuantumCircuit

from partitioner import SkipError
from partitioner.circuit.operations import MEASURE, PHASE, RESET, Operations
from partitioner.circuit.table import DECOMPOSED
from partitioner.lowering.lower import walked
from partitioner.reading.inputs import as_qiskit

Gate = tuple[
    list[int], list[float]
]  # the qubit and θ, φ, λ of a U, or the qubits and angle of a CP


class Problem(NamedTuple):
    """`gates` and `measurements` act on the lowered circuit's qubits, which swaps have relabelled.

    Attributes:
        source: The input.
        gates: What the peer distributes, in the input's order.
        measurements: The qubit and the bit of each, in order.
        output_qubit: The qubit that ends with each input qubit's state.
    """

    source: QuantumCircuit
    gates: list[Gate]
    measurements: list[tuple[int, int]]
    output_qubit: list[int]


def problem_for(name: str, circuit: Any) -> Problem:
    """Raises `SkipError` for an input that is more than gates and final measurements.

    >>> pair = QuantumCircuit(2, 1)
    >>> _ = pair.cp(0.5, 0, 1), pair.swap(0, 1), pair.measure(0, 0)
    >>> problem_for("A peer", pair)[1:]
    ([([0, 1], [0.5])], [(1, 0)], [1, 0])
    """
    source = as_qiskit(circuit).copy()
    walk = walked(source, "native", ignore_barriers=True)
    # Not in layers: some peers group only the gates that stand together in their input.
    ops, *_ = walk.out.finish(set()).view(DECOMPOSED)
    if obstacle := _obstacle(ops):
        raise SkipError(
            f"{name} is given only gates and final measurements, and this circuit has {obstacle}."
        )
    gates, measurements = list[Gate](), []
    columns = (ops.kind, ops.qubits, ops.angles, ops.clbit)
    for kind, qubits, angles, bit in zip(*(column.tolist() for column in columns), strict=True):
        if kind == MEASURE:
            measurements.append((qubits[0], bit))
        else:
            gates.append((qubits, angles[:1]) if kind == PHASE else (qubits[:1], angles))
    return Problem(source, gates, measurements, walk.label)


def _obstacle(ops: Operations) -> str | None:
    if ops.symbols:
        return "an unbound angle"
    if (ops.condition >= 0).any():
        return "a condition"
    if (ops.kind == RESET).any():
        return "a reset"
    measured = set[int]()
    for kind, qubits in zip(ops.kind.tolist(), ops.qubits.tolist(), strict=True):
        if kind == MEASURE:
            measured.add(qubits[0])
        elif measured.intersection(qubits):
            return "a gate after a measurement"
    return None
