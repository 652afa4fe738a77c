"""A picture of what the QPUs and their links do over time."""

from collections import defaultdict

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from partitioner.compiled import Array
from partitioner.drawing.canvas import (
    GREEN,
    INK,
    MOST_VECTOR_SHAPES,
    PURPLE,
    SKY,
    VERMILION,
    Picture,
)
from partitioner.timing.operations import BARRIER, MEASURE, PAIR, RESET, SWAP
from partitioner.timing.timeline import Timeline

_COLOURS = {
    "Making a pair": VERMILION,
    "Pair waiting": "#F6D9A8",
    "Holding a copy": SKY,
    "Gate": INK,
    "SWAP": PURPLE,
    "Measurement or reset": GREEN,
}
_UNITS = ((1, "s"), (1e-3, "ms"), (1e-6, "µs"), (1e-9, "ns"))
_MOST_COMM_HEIGHT = 4  # rows that a QPU's communication qubits may fill
_MOST_CHIP_HEIGHT = 8  # and those of a chip
_MOST_LINK_HEIGHT = 4  # and a link's channels

_Bars = dict[str, set[tuple[float, float, float, float]]]  # start, end, top and height, by label


def draw_timeline(timeline: Timeline, is_comm: list[bool] | None) -> Figure:
    """A QPU has a lane for all its data qubits, and one for each communication qubit in use.

    On chips, or without `is_comm`, no qubit has either role for good, so each in use has a lane.
    A link has a lane for each of the pairs that it makes at once.
    """
    table, ticks, top = timeline.table, {}, 0.0
    is_comm = None if timeline.prices.on_chips else is_comm
    is_mixed = is_comm is None
    qpu_of = table.qpu
    is_work = np.repeat(table.kind != BARRIER, np.diff(table.start))
    used = set(np.unique(table.wire[is_work]).tolist())
    lanes: dict[int, tuple[float, float]] = {}
    for qpu in np.unique(qpu_of).tolist():
        own = np.flatnonzero(qpu_of == qpu).tolist()
        apart = [qubit for qubit in own if (is_comm is None or is_comm[qubit]) and qubit in used]
        height = min(0.6 * len(apart), _MOST_CHIP_HEIGHT if is_mixed else _MOST_COMM_HEIGHT)
        if not is_mixed:
            lanes |= dict.fromkeys(own, (top, 1.0))
            ticks[top + 0.5] = f"QPU {qpu}: data"
            top += 1
        for place, qubit in enumerate(apart):
            lanes[qubit] = (top + place * height / len(apart), height / len(apart))
        if apart:
            qubits = f"QPU {qpu}: {len(apart)} qubit{'s' * (len(apart) > 1)}"
            ticks[top + height / 2] = qubits if is_mixed else f"{len(apart)} comm"
        top += 0.6 + height
    bars, queue = _bars_of_qubits(timeline, lanes, is_comm), timeline.queue
    for link in np.unique(queue[timeline.link >= 0]).tolist():
        pairs = queue == link
        packed = _packed(timeline.start[pairs], timeline.end[pairs])
        height = min(max(1.0, 0.6 * len(packed)), _MOST_LINK_HEIGHT)
        for place, spans in enumerate(packed):
            lane = top + place * height / len(packed), height / len(packed)
            bars["Making a pair"] |= {(*span, *lane) for span in spans}
        ticks[top + height / 2] = f"Link {_ends(timeline, int(pairs.argmax()))} ({pairs.sum()})"
        top += height + 0.4 * (len(packed) > 1)
    return _picture(bars, ticks, max(top, 1), timeline)


def _packed(starts: Array, ends: Array) -> list[list[tuple[float, float]]]:
    """The spans in the fewest lanes in which none overlap."""
    lanes: list[list[tuple[float, float]]] = []
    for start, end in sorted(zip(starts.tolist(), ends.tolist(), strict=True)):
        if (lane := next((own for own in lanes if own[-1][1] <= start), None)) is None:
            lanes.append(lane := [])
        lane.append((start, end))
    return lanes


def _ends(timeline: Timeline, pair: int) -> str:
    """Its QPUs, and on chips its ports."""
    table = timeline.table
    ends = sorted((table.qpu[q], table.number[q]) for q in table.wire[table.start[pair] :][:2])
    return "–".join(
        f"{qpu}[{port}]" if timeline.prices.on_chips else str(qpu) for qpu, port in ends
    )


def _bars_of_qubits(
    timeline: Timeline, lanes: dict[int, tuple[float, float]], is_comm: list[bool] | None
) -> _Bars:
    bars: _Bars = defaultdict(set)
    holding: dict[int, tuple[str, float]] = {}
    on_chips = timeline.prices.on_chips
    labels = dict.fromkeys((MEASURE, RESET), "Measurement or reset") | {PAIR: "Making a pair"}
    labels[SWAP] = "SWAP" if on_chips else "Gate"
    for kind, _, qubits, _, _, start, end in timeline.instructions:
        for qubit in qubits if kind != BARRIER else ():
            bars[labels.get(kind, "Gate")].add((start, end, *lanes[qubit]))
            if held := holding.pop(qubit, None):
                bars[held[0]].add((held[1], start, *lanes[qubit]))
            is_emptied = kind in (MEASURE, RESET) or (kind == SWAP and qubit == qubits[0])
            if (kind == PAIR) if is_comm is None else (is_comm[qubit] and not is_emptied):
                holding[qubit] = ("Pair waiting" if kind == PAIR else "Holding a copy", end)
    return bars


def _picture(bars: _Bars, ticks: dict[float, str], rows: float, timeline: Timeline) -> Figure:
    duration = timeline.duration
    scale, unit = next(
        (pair for pair in _UNITS if duration >= pair[0]), _UNITS[-1 if duration else 0]
    )
    inches = (12, np.clip(0.22 * rows, 1.5, 16) + 1.3)
    figure = Picture(figsize=inches, dpi=130, layout="constrained")
    axes, legend = figure.add_subplot(), []
    for label, colour in _COLOURS.items():
        start, end, top, height = np.array(sorted(bars[label])).reshape(-1, 4).T
        x = np.array([start, end, end, start]) / scale
        y = top + height * np.array([[0.08], [0.08], [0.92], [0.92]])
        shapes = np.stack([x.T, y.T], axis=2)[end > start]
        # White edges tell pairs apart, where they would not wipe them out.
        is_large = (label == "Making a pair") & (end - start > duration / 300) & (height > 0.3)
        edges = 0.4 * is_large[end > start]
        batch = PolyCollection(list(shapes), facecolors=colour, edgecolors="w", linewidths=edges)
        batch.set_rasterized(len(shapes) > MOST_VECTOR_SHAPES)
        axes.add_collection(batch, autolim=False)
        legend += [Patch(color=colour, label=label)] if len(shapes) else []
    axes.set(xlim=(0, duration / scale or 1), ylim=(rows + 0.2, -0.3), xlabel=f"Time ({unit})")
    axes.set_yticks(list(ticks), list(ticks.values()), fontsize=min(9, 900 / rows))
    axes.tick_params(axis="y", length=0)
    axes.spines[["top", "right", "left"]].set_visible(False)
    ebits = int(np.count_nonzero(timeline.link >= 0))
    title = f"{ebits:,} e-bit{'s' * (ebits != 1)} in {duration / scale:,.4g} {unit}"
    axes.set_title(title, loc="left", fontsize=11)
    if legend:
        figure.legend(
            handles=legend, loc="outside lower center", ncols=5, frameon=False, fontsize=9
        )
    return figure
