"""List scheduling by earliest deadline: an order of operations that keeps few copies alive at once.

As-soon-as-possible layers advance the whole circuit as one front, and so hold every copy that the
front touches. Here a copy, once made, serves all the gates that it can before another is made. The
next is the one whose last use comes first, as in Jackson's rule (1955).
"""

import heapq
from typing import NamedTuple

import numpy as np

from partitioner.anneal.tuning import NETWORK
from partitioner.bits import lowest_bit
from partitioner.circuit.layered import LayeredCircuit
from partitioner.circuit.layering import claims_of, precedence_of, wires_of
from partitioner.circuit.segments import Segments
from partitioner.communication.sited import room_for_copies
from partitioner.compiled import Array, kernel, step
from partitioner.networks.checks import MAX_QPUS
from partitioner.networks.network import Network
from partitioner.placement import Assignment, homes_of_operands


class _Tasks(NamedTuple):
    """The operations, and after them one task for each layer's changes of home.

    Attributes:
        start, successor: Task i comes before the tasks `successor[start[i]:start[i + 1]]`.
        waits: (tasks,) how many of its predecessors have not run.
        copy_start, copies: Likewise, the copies that a gate needs.
        qpus: (tasks,) the QPUs on which it may need a communication qubit, as a bit mask.
        qubit_start, qubits: As for the successors, the qubits of each operation.
        layer: (tasks,) the earliest layer so far, and in the end its layer.
        operations: How many of the tasks are operations.
    """

    start: Array
    successor: Array
    waits: Array
    copy_start: Array
    copies: Array
    qpus: Array
    qubit_start: Array
    qubits: Array
    layer: Array
    operations: int


class _Copies(NamedTuple):
    """Of each segment's copy on a QPU: that, its deadline, its uses left, and if it is made.

    `room` is by QPU.
    """

    qpu: Array
    deadline: Array
    uses: Array
    made: Array
    room: Array


def reordered(
    circuit: LayeredCircuit,
    network: Network,
    segments: Segments,
    given: Assignment,
    rng: np.random.Generator,
    residence: Array | None = None,
    commutes: bool = True,
) -> tuple[Array, Array]:
    """Each operation's new layer, and for each new layer the old one whose homes it has.

    A qubit's copy on its `residence` is made as soon as it is wanted, as many others need it.
    With `commutes`, diagonal gates may change places.
    """
    home, operations = given.home, len(circuit.layer)
    before, mover = np.nonzero(home[1:] != home[:-1])
    move_layer, move = np.unique(before + 1, return_inverse=True)
    start, successor = _precedence(circuit, move_layer, move, mover, commutes)

    row, segment, site, sender = _operands_away(circuit, segments, given)
    key, copy = np.unique(segment * MAX_QPUS + site, return_inverse=True)
    copy_start = np.searchsorted(row, np.arange(len(start)))
    qpus = np.zeros(len(start) - 1, np.int64)
    for task, ends in (
        (row, (site, sender)),
        (operations + move, (home[before, mover], home[before + 1, mover])),
    ):
        np.bitwise_or.at(qpus, task, 1 << ends[0].astype(np.int64) | 1 << ends[1].astype(np.int64))
    deadline = np.zeros(len(key))
    np.maximum.at(deadline, copy, circuit.layer[row])
    deadline += rng.random(len(key)) * rng.choice([1, 1 + circuit.depth * NETWORK.order_noise])
    copied, qpu = np.divmod(key, MAX_QPUS)
    if residence is not None:
        deadline[residence[segments.qubit[copied]] == qpu] = 0
    # In half of the orders, a copy waits while others that fit are made.
    room = room_for_copies(network, home).min(axis=0) - 1 + len(key) * (rng.random() >= 0.5)
    uses = np.bincount(copy, minlength=len(key))
    waits = np.bincount(successor, minlength=len(qpus))
    on, layer = (circuit.operations.start, circuit.operations.qubit), np.zeros_like(qpus)
    tasks = _Tasks(start, successor, waits, copy_start, copy, qpus, *on, layer, operations)
    _schedule(tasks, _Copies(qpu, deadline, uses, np.zeros(len(key), bool), room), circuit.qubits)

    layer, moved_at = tasks.layer[:operations], tasks.layer[operations:]
    moves_done = np.searchsorted(moved_at, np.arange(layer.max(initial=0) + 1), side="right")
    return layer.astype(np.int32), np.append(0, move_layer)[moves_done]


def _operands_away(circuit: LayeredCircuit, segments: Segments, given: Assignment) -> Array:
    """(4, operands) the row, the segment, the site and the home of each that is read on a copy."""
    home = homes_of_operands(circuit, given.home, circuit.layer)
    columns = np.array([circuit.operands.row, segments.of_operand, given.site, home])
    return columns[:, home != given.site]


def _precedence(
    circuit: LayeredCircuit, move_layer: Array, move: Array, mover: Array, commutes: bool
) -> tuple[Array, Array]:
    """Changes of home keep their place on the qubit's wire, and their order: they share slots."""
    wires = wires_of(circuit.operations, circuit.qubits, circuit.clbits)
    operations, moves = len(circuit.layer), np.arange(len(move_layer))
    task, wire, is_exclusive = claims_of(wires, circuit.qubits, circuit.diagonal & commutes)
    task = np.concatenate([task, operations + move, operations + moves])
    wire = np.concatenate([wire, mover, np.full(len(moves), wires.wire_count)])
    is_exclusive = np.append(is_exclusive, np.ones(len(move) + len(moves), bool))
    time = np.append(2 * circuit.layer.astype(np.int64) + 1, 2 * move_layer)
    earlier, later = precedence_of(task, wire, is_exclusive, time[task])
    start = np.append(0, np.cumsum(np.bincount(earlier, minlength=len(time))))
    return start, later[np.argsort(earlier, kind="stable")]


@kernel
def _schedule(tasks: _Tasks, copies: _Copies, qubits: int) -> None:
    """Of the tasks that make no copy, the first in the circuit goes first."""
    blocked, blockeds = np.empty(len(tasks.waits), np.int64), 0
    busy_until, free_from = np.zeros(len(copies.room), np.int64), np.zeros(qubits, np.int64)
    ready = [task for task in range(len(tasks.waits)) if tasks.waits[task] == 0]
    while ready or blockeds:
        if ready:
            task = heapq.heappop(ready)
            if _urgency(tasks, copies, task) >= 0:
                blocked[blockeds] = task
                blockeds += 1
                continue
        else:
            chosen, least, kept = 0, np.inf, 0
            for i in range(blockeds):
                urgency = _urgency(tasks, copies, blocked[i])
                if urgency < 0:
                    heapq.heappush(ready, blocked[i])
                    continue
                if urgency < least:
                    chosen, least = kept, urgency
                blocked[kept] = blocked[i]
                kept += 1
            blockeds = kept
            if ready:
                continue
            blockeds -= 1
            task, blocked[chosen] = blocked[chosen], blocked[blockeds]
        first, end = min(task, tasks.operations), min(task + 1, tasks.operations)
        on = tasks.qubits[tasks.qubit_start[first] : tasks.qubit_start[end]]
        for qubit in on:
            tasks.layer[task] = max(tasks.layer[task], free_from[qubit])
        _run(tasks, copies, task, busy_until)
        for qubit in on:
            free_from[qubit] = tasks.layer[task] + 1
        for later in tasks.successor[tasks.start[task] : tasks.start[task + 1]]:
            after = tasks.layer[task] + (task < tasks.operations)
            tasks.layer[later] = max(tasks.layer[later], after)
            tasks.waits[later] -= 1
            if tasks.waits[later] == 0:
                heapq.heappush(ready, later)


@step
def _urgency(tasks: _Tasks, copies: _Copies, task: int) -> float:
    """Lower goes first: −1 if no copy is to be made, and 0 if none outlasts the gate."""
    urgency = -1.0
    for copy in tasks.copies[tasks.copy_start[task] : tasks.copy_start[task + 1]]:
        if not copies.made[copy]:
            late = copies.deadline[copy] + 1e9 * (copies.room[copies.qpu[copy]] <= 0)
            urgency = max(urgency, late if copies.uses[copy] > 1 else 0.0)
    return urgency


@step
def _run(tasks: _Tasks, copies: _Copies, task: int, busy_until: Array) -> None:
    """A task that makes a copy gets a later layer than those that made or ended one nearby."""
    makes = changes = task >= tasks.operations
    for copy in tasks.copies[tasks.copy_start[task] : tasks.copy_start[task + 1]]:
        copies.uses[copy] -= 1
        is_new, is_spent = not copies.made[copy], copies.uses[copy] == 0
        copies.made[copy] = True
        copies.room[copies.qpu[copy]] += int(is_spent) - int(is_new)
        makes, changes = makes or is_new, changes or is_new or is_spent
    qpus = tasks.qpus[task] if makes else 0
    while qpus:
        tasks.layer[task] = max(tasks.layer[task], busy_until[lowest_bit(qpus)])
        qpus &= qpus - 1
    qpus, after = tasks.qpus[task] if changes else 0, tasks.layer[task] + (task < tasks.operations)
    while qpus:
        busy_until[lowest_bit(qpus)] = max(busy_until[lowest_bit(qpus)], after)
        qpus &= qpus - 1
