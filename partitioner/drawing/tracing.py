"""A schedule as strokes on a grid of layers and physical qubits."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from partitioner.circuit.operations import BARRIER, PHASE, U
from partitioner.communication.schedule import (
    ACTION,
    END,
    LEAVE,
    ROW,
    RUN,
    START,
    TO_COMM,
    Schedule,
)
from partitioner.compiled import Array
from partitioner.extraction.layout import Layout, Slot, Slots

Point = tuple[float, float]
Stroke = tuple[Point, Point]


@dataclass
class Strokes:
    """What there is to draw. x is the layer, and y is the row of a physical qubit.

    Attributes:
        wires: A qubit resting in a data slot.
        teleportations: A qubit changing its home.
        ebits: From a qubit to the copy that an e-bit makes of it.
        copies: A copy resting on a communication qubit.
        functions: The qubits that a function copy is made of, and last the one that receives it.
        copy_names: The qubit of each copy, and where that begins.
        gates: The layer of each CP gate, and the rows that it joins.
        wide_gates: Likewise, with all the rows that each has on the QPU that runs it.
        anchors, phases, readouts: Non-diagonal gates; other gates; measurements and resets.
    """

    wires: list[Stroke] = field(default_factory=list)
    teleportations: list[Stroke] = field(default_factory=list)
    ebits: list[Stroke] = field(default_factory=list)
    copies: list[Stroke] = field(default_factory=list)
    functions: list[list[Point]] = field(default_factory=list)
    copy_names: list[tuple[int, Point]] = field(default_factory=list)
    gates: list[tuple[int, float, float]] = field(default_factory=list)
    wide_gates: list[tuple[int, list[float]]] = field(default_factory=list)
    anchors: list[tuple[int, float]] = field(default_factory=list)
    phases: list[tuple[int, float]] = field(default_factory=list)
    readouts: list[tuple[int, float]] = field(default_factory=list)


def trace(layout: Layout, layer: Array, layers: int, row: Mapping[Slot, float]) -> Strokes:
    circuit, schedule = layout.circuit, layout.schedule
    out, slots = Strokes(), Slots(circuit, schedule)
    ops = circuit.operations
    home = slots.layout()
    arrived = [-0.7] * circuit.qubits
    made: dict[tuple[int, int], tuple[float, Point | None]] = {}  # since when, and from where

    def finish_copy(qubit: int, slot: Slot, x: float) -> None:
        since, origin = made.pop((qubit, slot.qpu))
        out.copies.append(((since, row[slot]), (max(x, since), row[slot])))
        out.copy_names.append((qubit, (since, row[slot])))
        if origin:
            out.ebits.append((origin, (since, row[slot])))

    times = _layers_of_steps(schedule, layer, layers)
    for i, (action, value, qpu, other, op) in enumerate(schedule.steps.tolist()):
        t = times[i]
        if action == RUN:
            if ops.kind[op] == BARRIER:
                continue
            rows = [row[slot] for slot in slots.parts(op, qpu)]
            if ops.width[op] > 2:
                out.wide_gates.append((t, rows))
            elif ops.kind[op] == PHASE:
                out.gates.append((t, rows[0], rows[1]))
            elif ops.kind[op] == U:
                (out.anchors if circuit.anchor[op] else out.phases).append((t, rows[0]))
            else:
                out.readouts.append((t, rows[0]))
            continue
        (old, new), is_function = slots.play(i), value >= circuit.qubits
        if action == START and is_function:
            ends = [(t - 0.4, row[slot]) for slot in slots.holding(value, other, op)]
            ends.sort(reverse=row[new] < ends[0][1])
            out.functions.append([*ends, (t - 0.1, row[new])])
        elif action == START:
            made[value, qpu] = (t - 0.3, (t - 0.62, row[slots.copies[value][other]]))
        elif action in (END, LEAVE):
            if old.comm and not is_function:
                finish_copy(value, old, t + 0.28)
        elif action == TO_COMM:
            out.wires.append(((t - 0.7, row[old]), (t - 0.3, row[new])))
            made[value, qpu] = (t - 0.3, None)
        else:
            if made[value, qpu][0] < t - 1:  # nested: the copy served gates first
                finish_copy(value, old, t - 0.7)
            made.pop((value, qpu), None)
            left = (t - 0.7, row[home[value]])
            out.wires.append(((arrived[value], left[1]), left))
            out.teleportations.append((left, (t - 0.3, row[new])))
            home[value], arrived[value] = new, t - 0.3
    out.wires += [
        ((x, row[slot]), (layers - 0.3, row[slot])) for x, slot in zip(arrived, home, strict=True)
    ]
    return out


def _layers_of_steps(schedule: Schedule, layer: Array, layers: int) -> list[int]:
    """A copy's step counts to the next operation's layer; an END after a gate, to that gate's."""
    action, runs = schedule.steps[:, ACTION], schedule.steps[:, ACTION] == RUN
    run_layers = np.append(layer[schedule.steps[runs, ROW]], layers - 1)
    done = np.cumsum(runs)
    looks_back = np.isin(action, (RUN, END, LEAVE))
    return run_layers[np.where(looks_back, np.maximum(done - 1, 0), done)].tolist()
