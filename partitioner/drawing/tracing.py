"""A schedule as strokes on a grid of layers and physical qubits."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from partitioner.circuit.layered import LayeredCircuit
from partitioner.circuit.operations import BARRIER, CP, U
from partitioner.communication.schedule import (
    ACTION,
    END,
    PARK,
    RUN,
    START,
    SUBJECT,
    Schedule,
    row_and_origin,
)
from partitioner.compiled import Array
from partitioner.extraction.slots import Slot, Slots

Point = tuple[float, float]
Stroke = tuple[Point, Point]


@dataclass
class Strokes:
    """What there is to draw. x is the layer, and y is the row of a physical qubit.

    Attributes:
        wires: A qubit resting in a data slot.
        teleportations: A qubit changing its home.
        ebits: From a qubit to the copy that an e-bit makes of it.
        links: A copy resting on a communication qubit.
        functions: The qubits that a function link is made of, and last the one that receives it.
        link_names: The qubit of each link, and where the link begins.
        gates: The layer of each CP gate, and the rows that it joins.
        wide_gates: Likewise, with all the rows that each has on the QPU that runs it.
        anchors, phases, readouts: Non-diagonal gates; other gates; measurements and resets.
    """

    wires: list[Stroke] = field(default_factory=list)
    teleportations: list[Stroke] = field(default_factory=list)
    ebits: list[Stroke] = field(default_factory=list)
    links: list[Stroke] = field(default_factory=list)
    functions: list[list[Point]] = field(default_factory=list)
    link_names: list[tuple[int, Point]] = field(default_factory=list)
    gates: list[tuple[int, float, float]] = field(default_factory=list)
    wide_gates: list[tuple[int, list[float]]] = field(default_factory=list)
    anchors: list[tuple[int, float]] = field(default_factory=list)
    phases: list[tuple[int, float]] = field(default_factory=list)
    readouts: list[tuple[int, float]] = field(default_factory=list)


def trace(
    circuit: LayeredCircuit,
    layer: Array,
    layers: int,
    schedule: Schedule,
    row: Mapping[Slot, float],
) -> Strokes:
    out, slots = Strokes(), Slots(schedule)
    ops = circuit.operations
    home = slots.layout()
    arrived = [-0.7] * circuit.qubits
    made: dict[
        tuple[int, int], tuple[float, Point | None]
    ] = {}  # a copy: since when, and from where

    def finish_link(qubit: int, slot: Slot, x: float) -> None:
        since, origin = made.pop((qubit, slot.qpu))
        out.links.append(((since, row[slot]), (max(x, since), row[slot])))
        out.link_names.append((qubit, (since, row[slot])))
        if origin:
            out.ebits.append((origin, (since, row[slot])))

    for (action, subject, qpu, other), t in zip(
        schedule.steps.tolist(), _layers_of_steps(schedule, layer, layers), strict=True
    ):
        if action == RUN:
            if ops.kind[subject] == BARRIER:
                continue
            if ops.kind[subject] > BARRIER:
                parts = slots.parts(circuit.wide, subject, qpu)
                out.wide_gates.append((t, [row[slot] for slot in parts]))
                continue
            rows = [row[slots.copies[q][qpu]] for q in ops.qubits[subject].tolist() if q >= 0]
            if ops.kind[subject] == CP:
                out.gates.append((t, rows[0], rows[1]))
            elif ops.kind[subject] == U:
                (out.anchors if circuit.anchor[subject] else out.phases).append((t, rows[0]))
            else:
                out.readouts.append((t, rows[0]))
        elif action == START:
            source, _, copy = slots.start(subject, qpu, other)
            if source is None or subject < 0:
                parts = [source] if source else slots.parts(circuit.wide, *row_and_origin(subject))
                ends = [(t - 0.4, row[slot]) for slot in parts]
                out.functions.append(
                    [*sorted(ends, reverse=row[copy] < ends[0][1]), (t - 0.1, row[copy])]
                )
                continue
            made[subject, qpu] = (t - 0.3, (t - 0.62, row[source]))
        elif action == END:
            ended = slots.end(subject, qpu, other)[0]
            if ended.comm and subject >= 0:
                finish_link(subject, ended, t + 0.28)
        elif action == PARK:
            old, new = slots.shift(subject, qpu)
            out.wires.append(((t - 0.7, row[old]), (t - 0.3, row[new])))
            made[subject, qpu] = (t - 0.3, None)
        else:
            old, new = slots.shift(subject, qpu)
            if made[subject, qpu][0] < t - 1:  # nested: the copy served gates first
                finish_link(subject, old, t - 0.7)
            made.pop((subject, qpu), None)
            left = (t - 0.7, row[home[subject]])
            out.wires.append(((arrived[subject], left[1]), left))
            out.teleportations.append((left, (t - 0.3, row[new])))
            home[subject], arrived[subject] = new, t - 0.3
    out.wires += [
        ((x, row[slot]), (layers - 0.3, row[slot])) for x, slot in zip(arrived, home, strict=True)
    ]
    return out


def _layers_of_steps(schedule: Schedule, layer: Array, layers: int) -> list[int]:
    """A link's step counts to the next operation's layer; an END after a gate, to that gate's."""
    action, runs = schedule.steps[:, ACTION], schedule.steps[:, ACTION] == RUN
    run_layers = np.append(layer[schedule.steps[runs, SUBJECT]], layers - 1)
    done = np.cumsum(runs)
    return run_layers[np.where(runs | (action == END), np.maximum(done - 1, 0), done)].tolist()
