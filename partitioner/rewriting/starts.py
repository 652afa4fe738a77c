"""The placement that a draft's plans stand for, as a start for annealing."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from partitioner.circuit.layered import LayeredCircuit
from partitioner.circuit.layering import earliest_layers, wires_of
from partitioner.communication.schedule import ACTION, ROW, RUN, START, Schedule
from partitioner.compiled import Array
from partitioner.limits import MAX_NODES
from partitioner.placement import Assignment, Placement
from partitioner.rewriting.drafts import Draft
from partitioner.rewriting.pauli.regions import Stop
from partitioner.rewriting.precedence import runs_of


class Reference(NamedTuple):
    """The best placement without plans, in terms of the input's rows.

    Attributes:
        ebits, layer: (operations,) what each costs, and its layer.
        site: (operands,) the site of each.
        home: (layers, qubits) the homes.
    """

    ebits: Array
    layer: Array
    site: Array
    home: Array


def reference_of(draft: Draft, rows: Array, placement: Placement, schedule: Schedule) -> Reference:
    """An e-bit counts against the gate that follows it."""
    circuit, origin = placement.circuit or draft.source, draft.rows.origin[rows]
    ebits, layer = np.zeros((2, len(draft.source.operations)), np.int64)
    layer[origin] = circuit.layer if placement.layer is None else placement.layer
    site, steps = np.zeros(len(draft.source.operands.row), np.int8), schedule.steps
    site[circuit.operands.places_in(draft.source.operands, origin)] = schedule.site
    is_gate = (steps[:, ACTION] == RUN) & np.isin(steps[:, ROW], circuit.operands.rows)
    if len(gates := np.flatnonzero(is_gate)):
        following = np.searchsorted(gates[:-1], np.flatnonzero(steps[:, ACTION] == START))
        np.add.at(ebits, origin[steps[gates[following], ROW]], 1)
    # A row that a respelling merged away has the layer of the last one before it that is left.
    known = np.zeros(len(layer), np.int64)
    known[origin] = origin
    return Reference(ebits, layer[np.maximum.accumulate(known)], site, placement.home)


def following(
    reference: Reference, circuit: LayeredCircuit, order: Array, region: Array
) -> tuple[Array, list[Stop]]:
    """A new order and its stops, by which all between the regions runs as in the reference.

    `region` has, for each position of `order`, where its region starts, or else −1.
    """
    wires = wires_of(circuit.operations, circuit.qubits, circuit.clbits)
    layer = earliest_layers(wires, reference.layer.astype(np.int32))[order]
    stretch = np.cumsum(np.diff(region, prepend=-2) != 0)
    order = order[np.lexsort((layer * (region < 0), stretch))]
    home, layer = reference.home, reference.layer[order]
    era = np.append(0, np.cumsum((home[1:] != home[:-1]).any(axis=1)))
    state = np.where(region < 0, era[layer], -1 - region)
    return order, [Stop(i, home[layer[i]]) for i in runs_of(state)[:-1].tolist()]


def planned_start(
    draft: Draft, circuit: LayeredCircuit, rows: Array, reference: Reference, in_turn: bool
) -> Assignment | None:
    """For the `circuit` and `rows` of `draft.layered()`. None if it would have too many layers.

    Changes of home keep their order, so no QPU is ever overfull. If `in_turn`, so do gates on
    copies, so that no more copies are alive at once than were planned.
    """
    ops, marks = draft.rows.ops, draft.rows.marks
    now, moves = np.zeros(circuit.qubits, np.int8), {}
    for row in marks.tolist():
        qubits, targets = np.array(ops.qubits_of(row)), draft.rows.homes[row]
        changes = (now[qubits] != targets) | (row == marks[0])
        moves[row], now[qubits] = (qubits[changes], targets[changes]), targets
    first, gates = moves[marks[0]], ops.operands(ops.is_cp | ops.is_wide)
    moves[marks[0]] = (first[0][:0], first[1][:0])
    ops = ops.with_qubits({row: qubits for row, (qubits, _) in moves.items()})
    clock = ops.clbit.copy()  # a classical bit of their own orders the moves
    clock[marks] = circuit.clbits
    site, (kept,) = draft.rows.site[gates.row], np.nonzero(draft.rows.site[gates.row] < 0)
    site[kept] = reference.site[gates.places_in(draft.source.operands, draft.rows.origin)[kept]]
    for _ in range(1 + in_turn):
        wires = wires_of(replace(ops, clbit=clock), circuit.qubits, circuit.clbits + 1)
        layer = earliest_layers(wires, np.zeros(len(ops), np.int32))
        if (int(layer.max()) + 1) * circuit.qubits > MAX_NODES:
            return None
        home = _homes(first, {int(layer[row]): move for row, move in moves.items()}, layer.max())
        is_away = (home[layer[gates.row], gates.qubit] != site) & ~gates.is_wide
        clock[gates.row[is_away]] = circuit.clbits
    return Assignment(home, site[circuit.operands.places_in(gates, rows)], layer[rows])


def _homes(first: tuple[Array, Array], moves: dict[int, tuple[Array, Array]], last: int) -> Array:
    now = first[1][np.argsort(first[0])].astype(np.int8)
    home, since = np.empty((last + 1, len(now)), np.int8), 0
    for layer, (qubits, targets) in moves.items():
        home[since:layer], now[qubits], since = now, targets, layer
    home[since:] = now
    return home
