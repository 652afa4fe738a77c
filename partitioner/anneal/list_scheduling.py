"""Running a placement's operations in an order that keeps few copies alive at once.

As-soon-as-possible layers advance the whole circuit as one front, and so hold every copy that the
front touches. Here a copy, once made, serves all the gates that it can before another is made. The
next is the one whose last use comes first. A *link* is one segment's copy on one QPU.
"""

from typing import NamedTuple

import numpy as np

from partitioner.bits import lowest_bit
from partitioner.circuit.layered import LayeredCircuit
from partitioner.circuit.layering import uses_of, wires_of
from partitioner.circuit.segments import Segments
from partitioner.compiled import Array, kernel, step
from partitioner.networks.network import Network
from partitioner.placement import Placement


class Order(NamedTuple):
    """`layer` has the new layer of each operation. New layer t has the homes of `old_layer[t]`."""

    layer: Array
    old_layer: Array


class _Tasks(NamedTuple):
    """The operations, and after them one task for each layer's changes of home.

    Attributes:
        start, successor: Task i comes before the tasks `successor[start[i]:start[i + 1]]`.
        waits: (tasks,) how many of its predecessors have not run.
        link_start, links: Likewise, the links that a gate needs.
        qpus: (tasks,) the QPUs on which it may need a communication qubit, as a bit mask.
        layer: (tasks,) the earliest layer so far, and in the end its layer.
        operations: How many of the tasks are operations.
    """

    start: Array
    successor: Array
    waits: Array
    link_start: Array
    links: Array
    qpus: Array
    layer: Array
    operations: int


class _Links(NamedTuple):
    """Each link's QPU, deadline, gates still to serve, and whether it is made. `room` is by QPU."""

    qpu: Array
    deadline: Array
    uses: Array
    made: Array
    room: Array


def frugal_order(
    circuit: LayeredCircuit,
    network: Network,
    segments: Segments,
    placement: Placement,
    rng: np.random.Generator,
    workplace: Array | None = None,
) -> Order:
    """A qubit's copy on its `workplace` is made as soon as it is wanted, as many others need it."""
    home, operations = placement.home, len(circuit.layer)
    before, mover = np.nonzero(home[1:] != home[:-1])
    move_layer, move = np.unique(before + 1, return_inverse=True)
    start, successor = _precedence(circuit, move_layer, move, mover)

    row, segment, site, sender = _operands_away(circuit, segments, placement)
    key, link = np.unique(segment * 64 + site, return_inverse=True)
    link_start, qpus = (
        np.searchsorted(row, np.arange(len(start))),
        np.zeros(len(start) - 1, np.int64),
    )
    for task, ends in (
        (row, (site, sender)),
        (operations + move, (home[before, mover], home[before + 1, mover])),
    ):
        np.bitwise_or.at(qpus, task, 1 << ends[0].astype(np.int64) | 1 << ends[1].astype(np.int64))
    deadline = np.zeros(len(key))
    np.maximum.at(deadline, link, circuit.layer[row])
    deadline += rng.random(len(key)) * rng.choice([1, 1 + circuit.depth / 10])
    if workplace is not None:
        deadline[workplace[segments.qubit[key // 64]] == key % 64] = 0
    # In half of the orders, a link waits while others that fit are made.
    patient = rng.random() < 0.5
    room = [limit - 1 if limit and patient else len(key) for limit in network.comm_qubits]
    uses = np.bincount(link, minlength=len(key))
    waits = np.bincount(successor, minlength=len(qpus))
    tasks = _Tasks(start, successor, waits, link_start, link, qpus, np.zeros_like(qpus), operations)
    _schedule(tasks, _Links(key % 64, deadline, uses, np.zeros(len(key), bool), np.array(room)))

    layer, moved_at = tasks.layer[:operations], tasks.layer[operations:]
    moves_done = np.searchsorted(moved_at, np.arange(layer.max(initial=0) + 1), side="right")
    return Order(layer.astype(np.int32), np.append(0, move_layer)[moves_done])


def _operands_away(circuit: LayeredCircuit, segments: Segments, placement: Placement) -> Array:
    """(4, operands) the row, the segment, the site and the home of each that is read on a copy."""
    row = np.append(np.repeat(circuit.gates, 2), circuit.wide.row)
    segment = np.append(segments.of_gate, segments.of_wide)
    site = np.append(np.repeat(placement.site, 2), np.asarray(placement.wide_site))
    home = placement.home[circuit.layer[row], segments.qubit[segment]]
    (away,) = np.nonzero(home != site)
    return np.array([row, segment, site, home])[:, away[np.argsort(row[away], kind="stable")]]


def _precedence(
    circuit: LayeredCircuit, move_layer: Array, move: Array, mover: Array
) -> tuple[Array, Array]:
    """Tasks that share a wire keep their order. So do all changes of home, which share slots."""
    wires = wires_of(circuit.operations, circuit.qubits, circuit.clbits)
    operations, moves = len(circuit.layer), np.arange(len(move_layer))
    pins = (
        uses_of(wires),
        (operations + move, mover),
        (operations + moves, np.full(len(moves), wires.wire_count)),
    )
    task, wire = (np.concatenate(column).astype(np.int64) for column in zip(*pins, strict=True))
    time = np.append(2 * circuit.layer.astype(np.int64) + 1, 2 * move_layer)
    order = np.lexsort((task, time[task], wire))
    task, wire = task[order], wire[order]
    follows = (wire[1:] == wire[:-1]) & (task[1:] != task[:-1])
    earlier, later = task[:-1][follows], task[1:][follows]
    start = np.append(0, np.cumsum(np.bincount(earlier, minlength=len(time))))
    return start, later[np.argsort(earlier, kind="stable")]


@kernel
def _schedule(tasks: _Tasks, links: _Links) -> None:
    ready, blocked = np.empty(len(tasks.waits), np.int64), np.empty(len(tasks.waits), np.int64)
    busy_until = np.zeros(len(links.room), np.int64)
    readies = blockeds = 0
    for task in range(len(tasks.waits)):
        ready[readies] = task
        readies += tasks.waits[task] == 0
    while readies or blockeds:
        if readies:
            readies -= 1
            task = ready[readies]
            if _urgency(tasks, links, task) >= 0:
                blocked[blockeds] = task
                blockeds += 1
                continue
        else:
            chosen, least = 0, np.inf
            for i in range(blockeds):
                urgency = _urgency(tasks, links, blocked[i])
                if urgency < least:
                    chosen, least = i, urgency
            blockeds -= 1
            task, blocked[chosen] = blocked[chosen], blocked[blockeds]
        _run(tasks, links, task, busy_until)
        for later in tasks.successor[tasks.start[task] : tasks.start[task + 1]]:
            after = tasks.layer[task] + (task < tasks.operations)
            tasks.layer[later] = max(tasks.layer[later], after)
            tasks.waits[later] -= 1
            if tasks.waits[later] == 0:
                ready[readies] = later
                readies += 1


@step
def _urgency(tasks: _Tasks, links: _Links, task: int) -> float:
    """Lower goes first: −1 if no link is to be made, and 0 if none outlasts the gate."""
    urgency = -1.0
    for link in tasks.links[tasks.link_start[task] : tasks.link_start[task + 1]]:
        if not links.made[link]:
            late = links.deadline[link] + 1e9 * (links.room[links.qpu[link]] <= 0)
            urgency = max(urgency, late if links.uses[link] > 1 else 0.0)
    return urgency


@step
def _run(tasks: _Tasks, links: _Links, task: int, busy_until: Array) -> None:
    """A task that makes a link gets a later layer than those that made or ended one nearby."""
    makes = changes = task >= tasks.operations
    for link in tasks.links[tasks.link_start[task] : tasks.link_start[task + 1]]:
        links.uses[link] -= 1
        is_new, is_spent = not links.made[link], links.uses[link] == 0
        links.made[link] = True
        links.room[links.qpu[link]] += int(is_spent) - int(is_new)
        makes, changes = makes or is_new, changes or is_new or is_spent
    qpus = tasks.qpus[task] if makes else 0
    while qpus:
        tasks.layer[task] = max(tasks.layer[task], busy_until[lowest_bit(qpus)])
        qpus &= qpus - 1
    qpus, after = tasks.qpus[task] if changes else 0, tasks.layer[task] + (task < tasks.operations)
    while qpus:
        busy_until[lowest_bit(qpus)] = max(busy_until[lowest_bit(qpus)], after)
        qpus &= qpus - 1
