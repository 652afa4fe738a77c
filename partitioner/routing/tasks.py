"""What each operation of a virtual circuit waits for, given what commutes.

A *wire* is a virtual qubit, a classical bit or a chip. The uses of a wire come in *groups*: a run
of uses that commute, such as diagonal gates or the tests of a bit, or one use that commutes with
nothing. A task is ready once all the earlier groups of its wires are done.

A pair uses the wires of both its chips, so each chip takes its pairs in the schedule's order. The
first task that is not done therefore finds at least the room that it had there: no deadlock.
"""

import math
from typing import NamedTuple

import numpy as np
from qiskit.circuit import CircuitInstruction

from partitioner.circuit.layered import TOLERANCE
from partitioner.collecting import without_collecting
from partitioner.compiled import Array, rare_step
from partitioner.routing.virtual import VirtualCircuit
from partitioner.timing.operations import BARRIER, MEASURE, ONE_QUBIT, PAIR, RESET, TWO_QUBIT

_KINDS = {"measure": MEASURE, "reset": RESET, "epr": PAIR, "barrier": BARRIER}
# On how many of its qubits, from the first, a gate is diagonal.
_DIAGONAL = dict.fromkeys(("p", "z", "rz", "s", "sdg", "t", "tdg", "cx"), 1) | {"cp": 2, "cz": 2}


class Uses(NamedTuple):
    """Wire w has the uses `first[w]:first[w + 1]`, in the circuit's order.

    Attributes:
        task: (uses,) whose each is.
        before: (uses,) how many of the wire's are in earlier groups.
    """

    first: Array
    task: Array
    before: Array


class Tasks(NamedTuple):
    """Task t has the wires `wire[start[t]:start[t + 1]]`, and acts on the first `width[t]`.

    Attributes:
        kind: (tasks,) as in `timing.operations`.
        frees: (tasks,) whether it leaves its qubit empty.
        cause: (tasks,) the last measurement whose bit it tests, or −1.
        before: (uses,) as in `uses`, but in the order of `wire`.
        gates: The uses of the virtual qubits by two-qubit gates alone.
        place: (tasks, 2) those of a two-qubit gate, in `gates`.
        height: (tasks,) the two-qubit depth of the circuit from there on, in its own order.
        qpu: (virtual qubits,) the chip of each. Chip c has the wire `len(qpu) + c`.
        pair: (virtual qubits,) the task that makes each, or −1.
    """

    kind: Array
    frees: Array
    cause: Array
    width: Array
    start: Array
    wire: Array
    before: Array
    uses: Uses
    gates: Uses
    place: Array
    height: Array
    qpu: Array
    pair: Array


@without_collecting()
def tasks_of(circuit: VirtualCircuit, counts_gates: bool = False) -> Tasks:
    """If a copy `counts_gates`, none of its gates passes a process that makes or ends another."""
    first_chip, qpu = len(circuit.qpu), circuit.qpu
    first_outcome = first_chip + circuit.layout.schedule.qpus
    bits = enumerate(circuit.extracted.clbits, first_outcome + circuit.outcomes)
    wire_of, measured_by = {bit: wire for wire, bit in bits}, dict[int, int]()
    uses: list[int] = []  # twice the wire, plus 1 if the use commutes
    rows: list[int] = []
    for task, (gate, qubits, outcome, tests) in enumerate(circuit.operations):
        kind = _KINDS.get(name := gate.name, TWO_QUBIT if len(qubits) == 2 else ONE_QUBIT)
        diagonal, cause = _is_phase(gate) if name == "u" else _DIAGONAL.get(name, 0), -1
        if counts_gates and (name == "cx" or outcome >= 0):
            diagonal = 0
        uses += [2 * qubit + (i < diagonal) for i, qubit in enumerate(qubits)]
        if kind == PAIR:
            uses += [2 * (first_chip + qpu[qubit]) for qubit in qubits]
            uses += [2 * qubit + 1 for qubit in circuit.sources[task]]
        elif outcome >= 0 or tests is not None or kind == MEASURE:
            clbits = (gate if tests is None else tests).clbits
            for wire in [first_outcome + outcome] if outcome >= 0 else [wire_of[b] for b in clbits]:
                reads = kind != MEASURE and (kind != RESET or outcome < 0)
                uses.append(2 * wire + reads)
                cause = max(cause, measured_by.get(wire, -1))
                if kind == MEASURE:
                    measured_by[wire] = task
        rows += kind, kind == RESET and outcome >= 0, cause, len(qubits), len(uses)
    wires = first_outcome + circuit.outcomes + len(wire_of)
    columns = np.array(rows, np.int32).reshape(-1, 5).T.copy()
    return _tasks(columns, np.array(uses, np.int32), np.array(qpu, np.int32), wires)


def _tasks(columns: Array, uses: Array, qpu: Array, wires: int) -> Tasks:
    (kind, frees, cause, width, end), virtual = columns, len(qpu)
    start, (wire, commutes) = np.append(np.int32(0), end), np.divmod(uses, 2)
    task_of = np.repeat(np.arange(len(kind), dtype=np.int32), np.diff(start))
    order = np.argsort(wire, kind="stable")
    own = wire[order]
    follows = commutes[order] & np.roll(commutes[order], 1) & (own == np.roll(own, 1))
    group = np.cumsum(1 - follows)
    every, before = _uses(own, task_of[order], group, wires), np.empty_like(wire)
    before[order] = every.before
    side = (np.arange(len(wire)) - start[task_of])[order]
    (of_gates,) = np.nonzero((kind[every.task] == TWO_QUBIT) & (side < 2))
    gates = _uses(own[of_gates], every.task[of_gates], group[of_gates], virtual)
    place, pair = np.zeros((len(kind), 2), np.int32), np.full(virtual, -1, np.int32)
    place[gates.task, side[of_gates]] = np.arange(len(of_gates))
    halves = np.repeat(np.flatnonzero(kind == PAIR), 2)
    pair[virtual - len(halves) :] = halves
    fields = (kind, frees, cause, width, start, wire, before, every, gates, place)
    tasks = Tasks(*fields, np.zeros(len(kind)), qpu, pair)
    _find_heights(tasks, np.zeros(wires))
    return tasks


def _is_phase(gate: CircuitInstruction) -> bool:
    theta = gate.params[0]
    return isinstance(theta, float) and abs(math.sin(theta / 2)) < TOLERANCE


def _uses(wire: Array, task: Array, group: Array, wires: int) -> Uses:
    """From uses that are sorted by wire."""
    first = np.searchsorted(wire, np.arange(wires + 1))
    before = np.maximum(np.searchsorted(group, group) - first[wire], 0)
    return Uses(first.astype(np.int32), task, before.astype(np.int32))


@rare_step
def _find_heights(tasks: Tasks, of_wire: Array) -> None:
    for task in range(len(tasks.kind) - 1, -1, -1):
        height = 0.0
        for i in range(tasks.start[task], tasks.start[task + 1]):
            height = max(height, of_wire[tasks.wire[i]])
        tasks.height[task] = height + (tasks.kind[task] == TWO_QUBIT or tasks.kind[task] == PAIR)
        for i in range(tasks.start[task], tasks.start[task + 1]):
            of_wire[tasks.wire[i]] = tasks.height[task]
