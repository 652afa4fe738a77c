"""A schedule's steps as a task graph: what each must wait for, what it acts on, and what it takes.

A *cell* is a place that can hold something: value v's copy on QPU p, which is cell v × QPUs + p, or
after those a classical bit.
"""

from typing import NamedTuple

import numpy as np

from partitioner.circuit.layered import LayeredCircuit
from partitioner.circuit.layering import precedence_of, uses_of, wires_of
from partitioner.circuit.operations import BARRIER, MEASURE, PARITY, PHASE, RESET
from partitioner.communication.schedule import (
    END,
    LEAVE,
    RUN,
    START,
    SWAPS,
    TO_COMM,
    TO_DATA,
    Schedule,
)
from partitioner.compiled import Array
from partitioner.scheduling.tuning import SCHEDULING
from partitioner.timing import operations as timed
from partitioner.timing.prices import Prices


class Tasks(NamedTuple):
    """Each array has an entry for each step, unless it says otherwise.

    Attributes:
        start, successor: Task i comes before `successor[start[i]:start[i + 1]]`.
        waits: How many predecessors it has.
        acts_start, acts_on: Likewise, the cells of its gate: for a START the copy that is sent,
            and for an END the one that is corrected.
        seconds: The time of that gate.
        cell: The cell that a step other than RUN fills, empties or shifts.
        takes, gives: The pool from which it takes a qubit, and that which gets one back, or −1.
        cells: How many there are.
    """

    steps: Array
    start: Array
    successor: Array
    waits: Array
    acts_start: Array
    acts_on: Array
    seconds: Array
    cell: Array
    takes: Array
    gives: Array
    cells: int


def tasks_of(
    circuit: LayeredCircuit, schedule: Schedule, prices: Prices, counts_gates: bool = False
) -> Tasks:
    """If a copy `counts_gates`, none of its gates passes a process that makes or ends another."""
    steps, qpus = schedule.steps.astype(np.int64), schedule.qpus
    action, value, qpu, *_ = steps.T
    cell, is_home = value * qpus + qpu, (action == LEAVE) | (action == TO_COMM)
    takes, gives = np.ascontiguousarray(schedule.pools())
    acts = _acts(circuit, schedule, cell)
    task, wire, is_exclusive = _claims(circuit, schedule, cell, is_home, acts)
    is_exclusive |= counts_gates & (action[task] != RUN) & (wire < circuit.qubits * qpus)
    earlier, later = precedence_of(task, wire, is_exclusive)
    if schedule.has_one_pool:  # where a change of home is a START, and then the END of its source
        is_home = (action == END) & (np.roll(action, 1) == START) & (np.roll(value, 1) == value)
    earlier, later = _with_lazy_starts(earlier, later, action, is_home)
    by_earlier, bounds = np.argsort(earlier, kind="stable"), np.arange(len(steps) + 1)
    return Tasks(
        steps=steps,
        start=np.searchsorted(earlier[by_earlier], bounds),
        successor=later[by_earlier],
        waits=np.bincount(later, minlength=len(steps)),
        acts_start=np.searchsorted(acts[0], bounds),
        acts_on=acts[1].copy(),
        seconds=_seconds(circuit, steps, acts, (circuit.qubits + qpus) * qpus, prices),
        cell=cell,
        takes=takes,
        gives=gives,
        cells=(circuit.qubits + qpus) * qpus + circuit.clbits,
    )


def _acts(circuit: LayeredCircuit, schedule: Schedule, cell: Array) -> Array:
    """(2, acts) the task and the cell of each, in order."""
    ops, qpus = circuit.operations, schedule.qpus
    action, value, qpu, other, row = schedule.steps.astype(np.int64).T
    (runs,) = np.nonzero(action == RUN)
    task_of_row = runs[np.argsort(row[runs])]
    op, side = np.nonzero(ops.qubits >= 0)
    acts = [(task_of_row[op], ops.qubits[op, side].astype(np.int64) * qpus + qpu[task_of_row[op]])]
    op, wire = uses_of(wires_of(ops, circuit.qubits, circuit.clbits))
    op, bit = op[wire >= circuit.qubits], wire[wire >= circuit.qubits] - circuit.qubits
    acts.append((task_of_row[op], (circuit.qubits + qpus) * qpus + bit))
    (copying,) = np.nonzero((action != RUN) & (value < circuit.qubits))
    acts.append((copying, np.where(np.isin(action, SWAPS), cell, cell + other - qpu)[copying]))
    acts.append(_wide_acts(circuit, schedule, np.flatnonzero(np.isin(row, circuit.wide.rows))))
    found = np.concatenate([np.array(pair, np.int64) for pair in acts], axis=1)
    return found[:, np.argsort(found[0], kind="stable")]


def _wide_acts(circuit: LayeredCircuit, schedule: Schedule, tasks: Array) -> tuple[Array, Array]:
    """Wide gates and their function copies act on all that a QPU has for the gate."""
    operands, qpus, alive, acts = circuit.operands, schedule.qpus, set[int](), []
    for task in tasks.tolist():
        action, value, qpu, other, row = schedule.steps[task].tolist()
        origin = qpu if action == RUN else value - circuit.qubits
        if action == RUN or other == origin:
            own = slice(*operands.start[row : row + 2])
            read = operands.qubit[own][schedule.site[own] == origin].tolist()
            acts += [(task, qubit * qpus + origin) for qubit in read]
            acts += [(task, cell) for cell in alive if cell % qpus == origin]
        else:
            acts.append((task, value * qpus + other))
        if action != RUN:
            alive ^= {value * qpus + qpu}
    return tuple(np.array(acts, np.int64).reshape(-1, 2).T)  # type: ignore[return-value]


def _claims(
    circuit: LayeredCircuit, schedule: Schedule, cell: Array, is_home: Array, acts: Array
) -> tuple[Array, Array, Array]:
    """The task and the wire of each claim, and whether it is exclusive. Shared ones commute.

    Besides the cells, each qubit has a wire for its segments and one for its changes of home.
    """
    ops, qpus, qubits = circuit.operations, schedule.qpus, circuit.qubits
    action, value, qpu, other, row = schedule.steps.astype(np.int64).T
    bits = (qubits + qpus) * qpus
    segments, moves, functions = (bits + circuit.clbits + i * qubits for i in range(3))
    clbit = np.append(ops.clbit, -1)[row]
    is_fence = np.append(circuit.anchor | circuit.anti_diagonal, False)[row]
    (task, on), is_copy = acts, acts[1] < qubits * qpus
    claims = [
        (task, on, (on == bits + clbit[task]) & (clbit[task] >= 0)),
        (task[is_copy], segments + on[is_copy] // qpus, is_fence[task[is_copy]]),
    ]
    for chosen, wire, is_exclusive in (
        (~np.isin(action, (RUN, *SWAPS)), cell, True),
        (is_home | (action == TO_DATA), moves + value, True),
        (action == TO_COMM, cell + other - qpu, False),
        (np.isin(row, circuit.wide.rows), np.full(len(cell), functions), True),
    ):
        claims.append((np.flatnonzero(chosen), wire[chosen], np.full(chosen.sum(), is_exclusive)))
    for barrier in np.flatnonzero(np.isin(row, list(ops.barriers))).tolist():
        wire = segments + np.array(ops.barriers[row[barrier]], np.int64)
        claims.append((np.full(len(wire), barrier), wire, np.ones(len(wire), bool)))
    task, wire, exclusive = (np.concatenate(column) for column in zip(*claims, strict=True))
    return task, wire, exclusive


def _with_lazy_starts(
    earlier: Array, later: Array, action: Array, is_home: Array
) -> tuple[Array, Array]:
    """A START also waits for what its first use waits for, or its copy would only be in the way."""
    starts, uses = np.flatnonzero(action == START), np.flatnonzero((action == RUN) | is_home)
    starts = starts[starts < uses.max(initial=0)]
    use, by_later = uses[np.searchsorted(uses, starts)], np.argsort(later, kind="stable")
    low, high = (np.searchsorted(later[by_later], use, side) for side in ("left", "right"))
    own = np.repeat(np.arange(len(starts)), high - low)
    before = earlier[by_later[low[own] + np.arange(len(own)) - np.searchsorted(own, own)]]
    kept = (before < starts[own]) & (action[before] != START)
    return np.append(earlier, before[kept]), np.append(later, starts[own][kept])


def _seconds(
    circuit: LayeredCircuit, steps: Array, acts: Array, first_bit: int, prices: Prices
) -> Array:
    (action, *_, row), price = steps.T, prices.seconds
    kind = np.append(circuit.operations.kind, PHASE)[row]
    parts = np.bincount(acts[0, acts[1] < first_bit], minlength=len(steps)) + (action == START)
    per_part = np.where(kind == PARITY, 1, SCHEDULING.gates_per_control)
    gates = np.where(parts > 2, per_part * (parts - 2), 1) * price[timed.TWO_QUBIT]
    kinds = [np.isin(action, SWAPS), kind == MEASURE, kind == RESET, kind == BARRIER, parts < 2]
    own = price[[timed.SWAP, timed.MEASURE, timed.RESET, timed.BARRIER, timed.ONE_QUBIT]]
    return np.select(kinds, own.tolist(), gates)
