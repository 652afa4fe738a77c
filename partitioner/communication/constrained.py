"""Fitting a schedule to a real network: only its links, and only its communication qubits.

The schedule for an ideal network gives the order of the operations and of the changes of home. Its
links are made afresh. A *demand* is a moment at which a qubit is wanted on a QPU, for a gate or as
its new home. The demands that may share copies are planned together, along one Steiner tree, and
the plan is then carried out. Where a QPU runs out of communication qubits, it ends the copy that is
needed furthest ahead (Belady's rule), and that copy is made again from the nearest one left.

Two communication qubits always suffice. A QPU never has to keep more than one qubit that is passing
through, or waiting for a data slot or for its partner, beside one other or half a pair.
"""

from typing import NamedTuple

import numpy as np

from partitioner.bits import lowest_bit
from partitioner.circuit.layered import LayeredCircuit
from partitioner.communication.demands import Demands, demands_of, find_path
from partitioner.communication.functions import Operands
from partitioner.communication.schedule import END, PARK, RUN, SETTLE, START, Schedule
from partitioner.compiled import Array, kernel, rare_step, step
from partitioner.networks.network import Network
from partitioner.networks.trees import Graph, graph_of

_NEVER = 2**31 - 1


class _Machine(NamedTuple):
    """The network as the schedule is written. Sets of QPUs are bit masks.

    Attributes:
        copies: (qubits,) the QPUs that hold a copy now.
        at: (qubits,) the home now. Its copy is never ended to make room.
        pinned: (qubits,) the QPU whose copy the gate at hand needs, or −1. Nor is that one.
        cursor: (qubits,) the first demand that is not yet over.
        limit, load: (QPUs,) the communication qubits that each has, and those that hold a copy.
        holders: (QPUs, qubits) the qubits of those copies come first in each row.
        due: (qubits, QPUs) the next demand that uses a copy, if that is not behind `cursor`.
        hops: (QPUs,) scratch space for a path.
        steps: (at most, 4) the schedule so far.
        length: (1,) its number of steps, those that did not fit included.
    """

    copies: Array
    at: Array
    pinned: Array
    cursor: Array
    limit: Array
    load: Array
    holders: Array
    due: Array
    hops: Array
    steps: Array
    length: Array


def routed(
    ideal: Schedule, circuit: LayeredCircuit, network: Network, wide: Operands, share: bool
) -> Schedule:
    graph, qubits, qpus = graph_of(network), circuit.qubits, network.qpus
    demands = demands_of(ideal, circuit, wide, graph, share)
    limit = np.array([_NEVER if most is None else most for most in network.comm_qubits], np.int64)
    room = 2 * len(ideal.steps)
    while True:
        machine = _Machine(
            copies=np.left_shift(1, ideal.first_home.astype(np.int64)),
            at=ideal.first_home.astype(np.int64),
            pinned=np.full(qubits, -1),
            cursor=np.full(qubits, -1),
            limit=limit,
            load=np.zeros(qpus, np.int64),
            holders=np.empty((qpus, qubits), np.int32),
            due=np.full((qubits, qpus), -1, np.int32),
            hops=np.empty(qpus, np.int64),
            steps=np.empty((room, 4), np.int32),
            length=np.zeros(1, np.int64),
        )
        _carry_out(ideal.steps, demands, wide, graph, machine)
        if machine.length[0] <= room:
            return Schedule(machine.steps[: machine.length[0]], ideal.first_home, qpus)
        room = machine.length[0]


@kernel
def _carry_out(
    ideal: Array, demands: Demands, wide: Operands, graph: Graph, machine: _Machine
) -> None:
    first = 0
    for i in range(len(ideal)):
        action, subject, qpu = ideal[i, 0], ideal[i, 1], ideal[i, 2]
        end = first
        while end < len(demands.step) and demands.step[end] == i:
            machine.cursor[demands.qubit[end]] = end
            end += 1
        for demand in range(first, end):
            _bring(demands, graph, machine, demand)
            machine.pinned[demands.qubit[demand]] = demands.qpu[demand]
        if action == RUN:
            if wide.funnel[subject]:
                for other in range(len(machine.limit)):
                    _make_room(demands, machine, other, -1, wide.needs[wide.funnel[subject], other])
            _emit(machine, RUN, subject, qpu, -1)
        elif action == SETTLE:
            _vacate(machine, subject, qpu)
            _emit(machine, SETTLE, subject, qpu, -1)
        for demand in range(first, end):
            _finish(demands, machine, demand, action != RUN)
        first = end


@step
def _bring(demands: Demands, graph: Graph, machine: _Machine, demand: int) -> None:
    """Copy the qubit hop by hop: as planned, unless the planned source was ended to make room."""
    qubit, planned, hops = demands.qubit[demand], demands.uses[demand], machine.hops
    copies, home, later = machine.copies[qubit], 1 << machine.at[qubit], demands.later[demand]
    within = planned if planned & copies else -1
    for i in range(
        find_path(graph, copies, demands.qpu[demand], within, home | later, hops), 0, -1
    ):
        sender, receiver = hops[i], hops[i - 1]
        _make_room(demands, machine, sender, qubit, 1)  # for its half of the pair
        _make_room(demands, machine, receiver, qubit, 1)
        _occupy(machine, qubit, receiver)
        _emit(machine, START, qubit, receiver, sender)
        if not (home | later) >> sender & 1:
            _end(machine, qubit, sender)


@step
def _finish(demands: Demands, machine: _Machine, demand: int, is_move: bool) -> None:
    """Leave the old home, if this is a move, and end the copies that have no further use."""
    qubit, later = demands.qubit[demand], demands.later[demand]
    old = machine.at[qubit]
    machine.cursor[qubit], machine.pinned[qubit] = demands.following[demand], -1
    if is_move:
        machine.at[qubit] = demands.qpu[demand]
        is_full = machine.load[old] >= machine.limit[old]
        rival = _victim(demands, machine, old, qubit) if is_full else -1
        if later >> old & 1 and (
            rival < 0 or _due(demands, machine, qubit, old) < _due(demands, machine, rival, old)
        ):
            if rival >= 0:
                _end(machine, rival, old)
            _occupy(machine, qubit, old)
            _emit(machine, PARK, qubit, old, machine.at[qubit])
        else:
            machine.copies[qubit] &= ~(1 << old)
            _emit(machine, END, qubit, old, machine.at[qubit])
    spent = machine.copies[qubit] & ~later & ~(1 << machine.at[qubit])
    while spent:
        _end(machine, qubit, lowest_bit(spent))
        spent &= spent - 1


@rare_step
def _make_room(demands: Demands, machine: _Machine, qpu: int, spared: int, wanted: int) -> None:
    for _ in range(machine.load[qpu] + wanted - machine.limit[qpu]):
        victim = _victim(demands, machine, qpu, spared)
        if victim >= 0:
            _end(machine, victim, qpu)


@step
def _victim(demands: Demands, machine: _Machine, qpu: int, spared: int) -> int:
    """The qubit whose copy on `qpu` is needed furthest ahead, or −1 if none can be ended."""
    victim, furthest = -1, -1
    for i in range(machine.load[qpu]):
        qubit = machine.holders[qpu, i]
        if qubit != spared and machine.at[qubit] != qpu and machine.pinned[qubit] != qpu:
            due = _due(demands, machine, qubit, qpu)
            if due > furthest:
                victim, furthest = qubit, due
    return victim


@step
def _due(demands: Demands, machine: _Machine, qubit: int, qpu: int) -> int:
    demand = machine.cursor[qubit]
    if machine.due[qubit, qpu] < demand:
        while demand >= 0 and not demands.uses[demand] >> qpu & 1:
            demand = demands.following[demand]
        machine.due[qubit, qpu] = demand
    return machine.due[qubit, qpu] if demand >= 0 else _NEVER


@step
def _occupy(machine: _Machine, qubit: int, qpu: int) -> None:
    machine.copies[qubit] |= 1 << qpu
    machine.holders[qpu, machine.load[qpu]] = qubit
    machine.load[qpu] += 1


@step
def _vacate(machine: _Machine, qubit: int, qpu: int) -> None:
    last = i = machine.load[qpu] - 1
    while machine.holders[qpu, i] != qubit:
        i -= 1
    machine.holders[qpu, i] = machine.holders[qpu, last]
    machine.load[qpu] = last


@step
def _end(machine: _Machine, qubit: int, qpu: int) -> None:
    machine.copies[qubit] &= ~(1 << qpu)
    _vacate(machine, qubit, qpu)
    _emit(machine, END, qubit, qpu, machine.at[qubit])


@step
def _emit(machine: _Machine, action: int, subject: int, qpu: int, other: int) -> None:
    if machine.length[0] < len(machine.steps):
        row = machine.steps[machine.length[0]]
        row[0], row[1], row[2], row[3] = action, subject, qpu, other
    machine.length[0] += 1
