"""A distributed circuit's pairs, its gates, the qubits that it uses, and its depth."""

from collections import Counter
from typing import Any, NamedTuple

from qiskit import QuantumCircuit
from qiskit.circuit import ForLoopOp

from partitioner.compiled.fingerprint import module_of
from partitioner.distributed.opening import Opener, elementary_name
from partitioner.lowering.definitions import definition_of
from partitioner.lowering.expansion import refusing_bad_definitions

_DOING_NOTHING = ("barrier", "id")


class Uses(NamedTuple):
    """How often `epr` runs on each two qubits, and the qubits on which anything acts."""

    pairs: Counter[tuple[int, int]]
    qubits: set[int]


@refusing_bad_definitions()
def uses_of(circuit: QuantumCircuit) -> Uses:
    """Every branch of a condition counts, and a `while` once. Nothing is expanded."""
    return _uses(circuit, {})


def _uses(circuit: QuantumCircuit, known: dict[int, tuple[Any, Uses]]) -> Uses:
    number = {qubit: i for i, qubit in enumerate(circuit.qubits)}
    pairs, used = uses = Uses(Counter(), set())
    for instruction in circuit.data:
        on = [number[qubit] for qubit in instruction.qubits]
        if not on or (len(on) == 1 and on[0] in used):
            continue
        if name := elementary_name(instruction):
            used.update(() if name in _DOING_NOTHING else on)
            if name == "epr":
                pairs[on[0], on[1]] += 1
            continue
        operation = instruction.operation
        times = len(operation.params[0]) if isinstance(operation, ForLoopOp) else 1
        for inner in _within(operation, known) if times else ():
            used.update(on[qubit] for qubit in inner.qubits)
            for (a, b), count in inner.pairs.items():
                pairs[on[a], on[b]] += times * count
    return uses


def _within(operation: Any, known: dict[int, tuple[Any, Uses]]) -> list[Uses]:
    if blocks := getattr(operation, "blocks", ()):
        return [_uses(block, known) for block in blocks]
    if id(operation) not in known:  # the entry keeps it alive
        kind = getattr(operation, "base_class", type(operation))
        is_qiskits = module_of(kind).startswith("qiskit.circuit.library")
        definition = None if is_qiskits else definition_of(operation)  # which has no `epr`
        everywhere = Uses(Counter(), set(range(operation.num_qubits)))
        uses = everywhere if definition is None else _uses(definition, known)
        known[id(operation)] = (operation, uses)
    return [known[id(operation)][1]]


@refusing_bad_definitions()
def depth_of(circuit: QuantumCircuit, fewest_qubits: int = 1) -> int:
    """As Qiskit counts it, but with definitions and blocks opened.

    An instruction on under `fewest_qubits` takes no layer, though it still waits for its bits.
    """
    opener = Opener(circuit)
    level = [0] * len(opener.number)
    for instruction in circuit.data:
        for name, _, qubits, written, tested in opener.opened(instruction):
            wires = [*qubits, *tested, written] if written >= 0 else [*qubits, *tested]
            counts = name != "barrier" and len(qubits) >= fewest_qubits
            reached = max([level[wire] for wire in wires]) + counts
            for wire in wires:
                level[wire] = reached
    return max(level, default=0)


@refusing_bad_definitions()
def gates_between(circuit: QuantumCircuit) -> Counter[tuple[str, int, int]]:
    """How often each gate on two qubits runs: by its name and those qubits, the lower first."""
    opener = Opener(circuit)
    return Counter(
        (name, min(qubits), max(qubits))
        for instruction in circuit.data
        for name, _, qubits, *_ in opener.opened(instruction)
        if len(qubits) == 2 and name != "barrier"
    )
