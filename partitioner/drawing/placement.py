"""Qubits moving between QPUs over time, with their copies and teleportations."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from partitioner.drawing.canvas import BLUE, GREEN, GREY, INK, SKY, VERMILION, Canvas, spread
from partitioner.drawing.tracing import Stroke, Strokes, trace
from partitioner.extraction.layout import Layout, Slot
from partitioner.placement import Placement

_GATES_FROM_SCALE = 0.6  # with less room than this, single gates would bury the copies
_MOST_GATE_INK = 0.55  # the rows that gates span, over the rows of the layers that have any
_RELABELLED = "#8A2BA0"
_LABELS_FROM_POINTS = 6


def draw_placement(placement: Placement, layout: Layout, in_all: int | None = None) -> Figure:
    """`in_all` is the most qubits that a QPU uses, if its rows of both roles share them."""
    circuit, schedule = layout.circuit, layout.schedule
    row, bands = _rows(layout.data_qubits, schedule.comm_qubits)
    layers = len(placement.home)
    most = _count(max(schedule.comm_qubits), "communication qubit")
    if in_all is not None:
        most = f"{_count(in_all, 'qubit')} in use"
    counts = (
        _count(schedule.ebits, "e-bit"),
        _count(schedule.teleportations, "state teleportation"),
        f"at most {most} on a QPU",
    )
    canvas = Canvas(layers, max(row.values()) + 1, ", ".join(counts))
    for top, middle, bottom in bands.values():
        canvas.axes.axhspan(top - 0.5, middle - 0.5, color="#F1F1F1", lw=0, zorder=0)
        canvas.axes.axhspan(middle - 0.5, bottom - 0.5, color=SKY, alpha=0.16, lw=0, zorder=0)
    first, last = ([row[slot] for slot in slots] for slots in (layout.initial, layout.final))
    _label(canvas, bands, first, last, list(circuit.output_qubit))

    layer = circuit.layer if placement.layer is None else np.asarray(placement.layer)
    strokes = trace(layout, layer, layers, row)
    canvas.lines(strokes.wires, "Qubit at home", GREY, 1.4, zorder=1)
    canvas.lines(strokes.copies, "Copy of a qubit", BLUE, 3.2, zorder=3, capstyle="round")
    opacity = _opacity(strokes.ebits)
    canvas.lines(strokes.ebits, "E-bit that makes it", SKY, 1.1, zorder=2, alpha=opacity)
    sent = strokes.functions
    canvas.lines(sent, "AND or parity sent", GREEN, 1.5, zorder=3, alpha=_opacity(sent))
    _draw_teleportations(canvas, strokes.teleportations)
    if canvas.scale >= _GATES_FROM_SCALE:
        (_draw_gate_ends if _is_dense(canvas, strokes) else _draw_gates)(canvas, strokes)
        _name_copies(canvas, strokes)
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
    entered_as: list[int],
) -> None:
    """`entered_as` has, for each output, the input whose state it is."""
    axes, named = canvas.axes, canvas.row_points >= _LABELS_FROM_POINTS
    centres = [(top + bottom - 1) / 2 for top, _, bottom in bands.values()]
    axes.set_yticks(centres, [f"QPU {qpu}" for qpu in bands], fontsize=min(10, 500 / len(bands)))
    axes.tick_params(axis="y", pad=24 if named else 4)
    if named:
        style = {"va": "center", "fontsize": min(8, canvas.row_points), "color": INK}
        edge = axes.get_yaxis_transform()
        for qubit, (start, end) in enumerate(zip(first, last, strict=True)):
            axes.text(0, start, f"q{qubit} ", style, ha="right", transform=edge)
            source = entered_as[qubit]
            name = f" q{qubit}" if source == qubit else f" q{source} → q{qubit}"
            colour = INK if source == qubit else _RELABELLED
            axes.text(1, end, name, style, ha="left", transform=edge, color=colour)
        if swapped := [(source, q) for q, source in enumerate(entered_as) if source != q]:
            note = (
                "q{0} → q{1}: swaps are done by renaming, at no cost, so the qubit that enters as "
                "q{0} is read out as q{1}."
            )
            canvas.note(note.format(*min(swapped)), _RELABELLED)


def _draw_teleportations(canvas: Canvas, moves: list[Stroke]) -> None:
    """Arrows from the old home to the new, side by side where they would overlap."""
    layers = [round(x) for _, (x, _) in moves]
    x = spread([(t, a, b) for t, ((_, a), (_, b)) in zip(layers, moves, strict=True)])
    arrows = [((at - 0.5, a), (at - 0.5, b)) for at, ((_, a), (_, b)) in zip(x, moves, strict=True)]
    canvas.arrows(arrows, "State teleportation", VERMILION, _opacity(moves))


def _name_copies(canvas: Canvas, strokes: Strokes) -> None:
    style = {"ha": "right", "va": "center", "size": 7, "color": BLUE, "zorder": 5.5}
    halo = [withStroke(linewidth=3.5, foreground="#E4F3FB")]  # over the end of an earlier copy
    for qubit, (left, row) in strokes.copy_names:
        canvas.axes.text(left, row, f"q{qubit} ", style, path_effects=halo)


def _is_dense(canvas: Canvas, strokes: Strokes) -> bool:
    """Whether the gates' lines would merge, and hide all else."""
    spans = [(t, abs(a - b)) for t, a, b in strokes.gates]
    spans += [(t, max(rows) - min(rows)) for t, rows in strokes.wide_gates]
    covered = sum(span for _, span in spans) / max(1, len({t for t, _ in spans})) / canvas.rows
    return covered > _MOST_GATE_INK * canvas.layer_points / 16


def _draw_gate_ends(canvas: Canvas, strokes: Strokes) -> None:
    ends = [(t, row) for t, *rows in strokes.gates for row in rows]
    ends += [(t, row) for t, rows in strokes.wide_gates for row in rows]
    canvas.dots(ends, "One end of a gate", "o", 2.8, color=INK, mew=0)
    canvas.dots(strokes.anchors, "Gate that ends any copies", "s", 5.5, mfc="white", mec=INK)
    canvas.dots(strokes.readouts, "Measure or reset", "D", 5.5, mfc=GREY, mec=INK)


def _draw_gates(canvas: Canvas, strokes: Strokes) -> None:
    singles = strokes.anchors + strokes.phases + strokes.readouts
    wide = [(t, min(rows), max(rows)) for t, rows in strokes.wide_gates]
    x = iter(spread(strokes.gates + wide + [(t, row, row) for t, row in singles]))
    gates = [((at, a), (at, b)) for (_, a, b), at in zip(strokes.gates, x, strict=False)]
    canvas.lines(gates, "", INK, 0.9, zorder=4)
    canvas.dots([end for gate in gates for end in gate], "Controlled phase", "o", 4, color=INK)
    spines = [
        [(at, row) for row in sorted(rows)]
        for (_, rows), at in zip(strokes.wide_gates, x, strict=False)
    ]
    canvas.lines(spines, "", INK, 1.6, zorder=4)
    canvas.dots([end for spine in spines for end in spine], "Wide gate", "h", 6.5, color=INK)
    canvas.dots([end for ends in strokes.functions for end in ends], "", "o", 4, color=GREEN)
    for marks, label, marker, face in (
        (strokes.anchors, "Gate that ends any copies", "s", "white"),
        (strokes.phases, "(Anti-)diagonal gate", "o", "white"),
        (strokes.readouts, "Measure or reset", "D", GREY),
    ):
        canvas.dots([(next(x), row) for _, row in marks], label, marker, 5.5, mfc=face, mec=INK)


def _opacity(strokes: list) -> float:
    """Thousands of strokes should read as a density, not as a wall."""
    return float(np.clip(12 / max(1, len(strokes)) ** 0.5, 0.08, 1))


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"
