"""The placement that a draft's plans stand for, as a start for annealing."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from partitioner.circuit.layered import LayeredCircuit
from partitioner.circuit.layering import earliest_layers, wires_of
from partitioner.circuit.operations import CP, MCP, PARITY
from partitioner.communication.schedule import ACTION, RUN, START, SUBJECT, Schedule
from partitioner.compiled import Array
from partitioner.limits import MAX_NODES
from partitioner.placement import Placement
from partitioner.rewriting.drafts import Draft
from partitioner.rewriting.pauli.regions import Stop
from partitioner.rewriting.precedence import runs_of


class Reference(NamedTuple):
    """The best placement without plans, in terms of the input's rows.

    Attributes:
        ebits, layer, site: (operations,) what each costs, its layer, and a gate's site.
        home: (layers, qubits) the homes.
        wide_site: (operands of wide gates,) their sites.
    """

    ebits: Array
    layer: Array
    site: Array
    home: Array
    wide_site: Array


def reference_of(draft: Draft, rows: Array, placement: Placement, schedule: Schedule) -> Reference:
    """An e-bit counts against the gate that follows it."""
    circuit, origin = placement.circuit or draft.source, draft.rows.origin[rows]
    ebits, layer, site = np.zeros((3, len(draft.source.operations)), np.int64)
    layer[origin] = circuit.layer if placement.layer is None else placement.layer
    site[origin[circuit.gates]] = placement.site
    wide_site, steps = np.zeros_like(schedule.wide_site), schedule.steps
    wide_site[circuit.wide.places_in(draft.source.wide, origin)] = schedule.wide_site
    (runs,) = np.nonzero(steps[:, ACTION] == RUN)
    if len(
        gates := runs[np.isin(circuit.operations.kind[steps[runs, SUBJECT]], (CP, MCP, PARITY))]
    ):
        following = np.searchsorted(gates[:-1], np.flatnonzero(steps[:, ACTION] == START))
        np.add.at(ebits, origin[steps[gates[following], SUBJECT]], 1)
    # A row that a respelling merged away has the layer of the last one before it that is left.
    known = np.zeros(len(layer), np.int64)
    known[origin] = origin
    return Reference(ebits, layer[np.maximum.accumulate(known)], site, placement.home, wide_site)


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


def planned_placement(
    draft: Draft, circuit: LayeredCircuit, rows: Array, reference: Reference, in_turn: bool
) -> Placement | None:
    """For the `circuit` and `rows` of `draft.layered()`. None if it would have too many layers.

    Changes of home keep their order, so no QPU is ever overfull. If `in_turn`, so do gates on
    copies, so that no more copies are alive at once than were planned.
    """
    ops, marks = draft.rows.ops, draft.rows.marks
    now, moves = np.zeros(circuit.qubits, np.int8), {}
    for row in marks.tolist():
        qubits, targets = np.array(ops.barriers[row]), draft.rows.homes[row]
        changes = (now[qubits] != targets) | (row == marks[0])
        moves[row], now[qubits] = (qubits[changes], targets[changes]), targets
    first, (gates,) = moves[marks[0]], np.nonzero(ops.kind == CP)
    moves[marks[0]] = (first[0][:0], first[1][:0])
    barriers = ops.barriers | {row: tuple(qubits.tolist()) for row, (qubits, _) in moves.items()}
    clock = ops.clbit.copy()  # a classical bit of their own orders the moves
    clock[marks] = circuit.clbits
    site = np.where(draft.rows.site < 0, reference.site[draft.rows.origin], draft.rows.site)
    for _ in range(1 + in_turn):
        timed = replace(ops, barriers=barriers, clbit=clock)
        wires = wires_of(timed, circuit.qubits, circuit.clbits + 1)
        layer = earliest_layers(wires, np.zeros(len(ops), np.int32))
        if (int(layer.max()) + 1) * circuit.qubits > MAX_NODES:
            return None
        home = _homes(first, {int(layer[row]): move for row, move in moves.items()}, layer.max())
        at = home[layer[gates, None], ops.qubits[gates]]
        clock[gates[(at != site[gates, None]).any(axis=1)]] = circuit.clbits
    wide_site = reference.wide_site[
        circuit.wide.places_in(draft.source.wide, draft.rows.origin[rows])
    ]
    return Placement(
        home=home, site=site[rows[circuit.gates]], layer=layer[rows], wide_site=wide_site
    )


def _homes(first: tuple[Array, Array], moves: dict[int, tuple[Array, Array]], last: int) -> Array:
    now = first[1][np.argsort(first[0])].astype(np.int8)
    home, since = np.empty((last + 1, len(now)), np.int8), 0
    for layer, (qubits, targets) in moves.items():
        home[since:layer], now[qubits], since = now, targets, layer
    home[since:] = now
    return home
