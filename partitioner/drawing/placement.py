"""Qubits moving between QPUs over time, with their links and teleportations."""

import numpy as np
from matplotlib.figure import Figure

from partitioner.circuit.layered import LayeredCircuit
from partitioner.drawing.canvas import BLUE, GREEN, GREY, INK, SKY, VERMILION, Canvas, spread
from partitioner.drawing.tracing import Strokes, trace
from partitioner.extraction.layout import Layout
from partitioner.extraction.slots import Slot
from partitioner.linking.schedule import Schedule
from partitioner.placement import Placement

_GATES_FROM_SCALE = 0.6  # with less room than this, single gates would bury the links
_LABELS_FROM_POINTS = 6


def draw_placement(
    circuit: LayeredCircuit, placement: Placement, schedule: Schedule, layout: Layout
) -> Figure:
    row, bands = _rows(layout.data_qubits, schedule.comm_qubits)
    layers = len(placement.home)
    counts = (
        _count(schedule.ebits, "e-bit"),
        _count(schedule.teleportations, "state teleportation"),
        f"at most {_count(max(schedule.comm_qubits), 'communication qubit')} on a QPU",
    )
    canvas = Canvas(layers, max(row.values()) + 1, ", ".join(counts))
    for top, middle, bottom in bands.values():
        canvas.axes.axhspan(top - 0.5, middle - 0.5, color="#F1F1F1", lw=0, zorder=0)
        canvas.axes.axhspan(middle - 0.5, bottom - 0.5, color=SKY, alpha=0.16, lw=0, zorder=0)
    _label(canvas, bands, [row[slot] for slot in layout.initial], [row[s] for s in layout.final])

    layer = circuit.layer if placement.layer is None else np.asarray(placement.layer)
    strokes = trace(circuit, layer, layers, schedule, row)
    canvas.lines(strokes.wires, "Qubit at home", GREY, 1.4, zorder=1)
    canvas.lines(strokes.links, "Linked copy", BLUE, 3.2, zorder=3, capstyle="round")
    canvas.lines(strokes.ebits, "Link starts", SKY, 1.1, zorder=2, alpha=_opacity(strokes.ebits))
    sent = strokes.functions
    canvas.lines(sent, "AND or parity link", GREEN, 1.5, zorder=3, alpha=_opacity(sent))
    moves = strokes.teleportations
    canvas.lines(moves, "State teleportation", VERMILION, 1.9, zorder=4, alpha=_opacity(moves))
    if canvas.scale >= _GATES_FROM_SCALE:
        _draw_gates(canvas, strokes)
    return canvas.finish()


def _rows(
    data_qubits: tuple[int, ...], comm_qubits: tuple[int, ...]
) -> tuple[dict[Slot, float], dict[int, tuple[float, float, float]]]:
    """Each slot's row; and where each used QPU's band starts, turns to communication, and ends."""
    row: dict[Slot, float] = {}
    bands, top = {}, 0.0
    gap = max(0.7, (sum(data_qubits) + sum(comm_qubits)) / 70)
    for qpu, (data, comm) in enumerate(zip(data_qubits, comm_qubits, strict=True)):
        if data or comm:
            row |= {Slot(qpu, False, i): top + i for i in range(data)}
            row |= {Slot(qpu, True, i): top + data + i for i in range(comm)}
            bands[qpu] = (top, top + data, top + data + comm)
            top += data + comm + gap
    return row, bands


def _label(
    canvas: Canvas,
    bands: dict[int, tuple[float, float, float]],
    first: list[float],
    last: list[float],
) -> None:
    axes, named = canvas.axes, canvas.row_points >= _LABELS_FROM_POINTS
    centres = [(top + bottom - 1) / 2 for top, _, bottom in bands.values()]
    axes.set_yticks(centres, [f"QPU {qpu}" for qpu in bands], fontsize=min(10, 500 / len(bands)))
    axes.tick_params(axis="y", pad=24 if named else 4)
    if named:
        style = {"va": "center", "fontsize": min(8, canvas.row_points), "color": INK}
        edge = axes.get_yaxis_transform()
        for qubit, (start, end) in enumerate(zip(first, last, strict=True)):
            axes.text(0, start, f"q{qubit} ", style, ha="right", transform=edge)
            axes.text(1, end, f" q{qubit}", style, ha="left", transform=edge)


def _draw_gates(canvas: Canvas, strokes: Strokes) -> None:
    singles = strokes.anchors + strokes.phases + strokes.readouts
    wide = [(t, min(rows), max(rows)) for t, rows in strokes.wide_gates]
    x = iter(spread(strokes.gates + wide + [(t, row, row) for t, row in singles]))
    gates = [((at, a), (at, b)) for (_, a, b), at in zip(strokes.gates, x, strict=False)]
    canvas.lines(gates, "", INK, 0.9, zorder=4)
    canvas.dots([end for gate in gates for end in gate], "CP gate", "o", 4, color=INK)
    spines = [
        [(at, row) for row in sorted(rows)]
        for (_, rows), at in zip(strokes.wide_gates, x, strict=False)
    ]
    canvas.lines(spines, "", INK, 1.6, zorder=4)
    canvas.dots([end for spine in spines for end in spine], "Wide gate", "h", 6.5, color=INK)
    canvas.dots([end for ends in strokes.functions for end in ends], "", "o", 4, color=GREEN)
    for marks, label, marker, face in (
        (strokes.anchors, "Gate that ends links", "s", "white"),
        (strokes.phases, "(Anti-)diagonal gate", "o", "white"),
        (strokes.readouts, "Measure or reset", "D", GREY),
    ):
        canvas.dots([(next(x), row) for _, row in marks], label, marker, 5.5, mfc=face, mec=INK)
    for qubit, (left, row) in strokes.link_names:
        canvas.axes.text(left, row, f"q{qubit} ", ha="right", va="center", size=7, color=BLUE)


def _opacity(strokes: list) -> float:
    """Thousands of strokes should read as a density, not as a wall."""
    return float(np.clip(12 / max(1, len(strokes)) ** 0.5, 0.08, 1))


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"
