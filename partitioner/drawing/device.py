"""A picture of linked chips: where the input qubits start, and how busy each connection is."""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import EllipseCollection, LineCollection
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyBboxPatch
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from partitioner.compiled import Array
from partitioner.distributed.circuit import DistributedCircuit
from partitioner.distributed.counting import gates_between
from partitioner.distributed.registers import chip_numbers
from partitioner.drawing.canvas import GREY, INK, PURPLE, VERMILION, Picture
from partitioner.drawing.floor_plan import floor_plan
from partitioner.errors import InputError
from partitioner.networks.network import Network

NO_CHIPS = "Only a network of chips has a device to draw."
_LOAD = ListedColormap(colormaps["Blues"](np.linspace(0.35, 1, 128)))
_HOLDING, _BOARD = "#FBE7B5", "#F3F3F3"
_RADIUS, _MARGIN = 0.27, 0.55  # of a qubit, and around a chip, where neighbours are a unit apart
_MOST_INCHES, _MOST_UNIT_INCHES, _LEAST_WIDTH = (15, 12), 0.75, 7
_LEAST_FONT = 3.8  # points; smaller words are left out
_LEAST_NUMBERED = 30  # points between neighbours, for their numbers on the chip to fit
_MOST_IDLE_COUPLERS = 4  # for each qubit; more would hide the busy ones
_GATES_PER_SWAP = 3
_DEAD: dict[str, Any] = {"marker": "x", "ls": "", "color": INK}

_Place = tuple[int, int]  # a QPU, and a qubit's number on its chip
_Edge = tuple[_Place, _Place]


class _Traffic(NamedTuple):
    """The gates on each coupler, the pairs of each link, and whatever runs on neither."""

    couplers: Counter[_Edge]
    links: Counter[_Edge]
    strays: set[_Edge]


class _Board(NamedTuple):
    """The axes, (qubits, 2) positions for each chip, and the points in a unit of those."""

    axes: Axes
    plan: list[Array]
    unit: float

    def at(self, *places: _Place) -> Array:
        return np.reshape([self.plan[qpu][qubit] for qpu, qubit in places], (-1, 2))

    def lines(self, paths: list[Array], width: Any, name: str, **style: Any) -> None:
        widths = np.maximum(np.multiply(width, self.unit), 0.4)
        self.axes.add_collection(LineCollection(paths, linewidths=widths, gid=name, **style))

    def write(self, point: Any, words: object, size: float, **style: Any) -> None:
        if size >= _LEAST_FONT:
            style = {"ha": "center", "va": "center_baseline", "zorder": 6, **style}
            self.axes.text(point[0], point[1], str(words), size=size, in_layout=False, **style)


def draw_device(distributed: DistributedCircuit, network: Network) -> Figure:
    """It takes anyone's circuit, and marks the gates that are on no coupler or link.

    Raises:
        InputError: The network has no chips, or lacks a qubit that the circuit uses.
    """
    if not network.chips:
        raise InputError(NO_CHIPS)
    numbers = chip_numbers(distributed.circuit, distributed.qpu_of)
    places = list(zip(distributed.qpu_of, numbers, strict=True))
    gates = gates_between(distributed.circuit)
    inputs = {q: i for i, q in enumerate(distributed.initial_layout) if q is not None}
    for qubit in sorted({*inputs, *(q for _, *ends in gates for q in ends)}):
        qpu, number = places[qubit]
        if qpu >= network.qpus or number >= network.chips[qpu].qubits:
            raise InputError(f"The device has no qubit {number} on QPU {qpu}.")
    traffic = _traffic(gates, places, network)
    swaps = sum(count for (name, _, _), count in gates.items() if name == "swap")
    figure, board = _board(floor_plan(network))
    title = f"{_counted(distributed.ebits, 'e-bit')}, {_counted(swaps, 'SWAP')}"
    title += f", two-qubit depth {distributed.two_qubit_depth:,}"
    figure.suptitle(title, x=0.01, ha="left", fontsize=11)
    _draw_chips(board)
    scale = _draw_couplers(board, network, traffic.couplers)
    _draw_links(board, network, traffic.links)
    strays = [board.at(*edge) for edge in sorted(traffic.strays)]
    board.lines([_arc(ends, 0.15) for ends in strays], 0.05, "strays", colors=PURPLE, zorder=3)
    _draw_qubits(board, network, {places[qubit]: i for qubit, i in inputs.items()})
    dead = [(qpu, qubit) for qpu, chip in enumerate(network.chips) for qubit in chip.dead]
    board.axes.plot(*board.at(*dead).T, **_DEAD, ms=_RADIUS * board.unit, zorder=7, gid="dead")
    _explain(figure, scale, bool(traffic.strays), bool(dead))
    return figure


def _counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def _links_of(network: Network) -> list[_Edge]:
    return [((a, on_a), (b, on_b)) for (a, b), (on_a, on_b) in network.ports]


def _traffic(
    gates: Counter[tuple[str, int, int]], places: list[_Place], network: Network
) -> _Traffic:
    found, links = _Traffic(Counter(), Counter(), set()), set(_links_of(network))
    for (name, first, second), count in gates.items():
        a, b = sorted((places[first], places[second]))
        if a[0] == b[0] and network.chips[a[0]].couples(a[1], b[1]):
            found.couplers[a, b] += count * (_GATES_PER_SWAP if name == "swap" else 1)
        elif name == "epr" and (a, b) in links:
            found.links[a, b] += count
        else:
            found.strays.add((a, b))
    return found


def _board(plan: list[Array]) -> tuple[Figure, _Board]:
    points = np.vstack(plan)
    low, high = points.min(axis=0) - _MARGIN - 0.2, points.max(axis=0) + _MARGIN + [0.2, 0.7]
    unit = min(_MOST_UNIT_INCHES, *(_MOST_INCHES / (high - low)))
    width, height = unit * (high - low)
    whole = np.array([max(width, _LEAST_WIDTH) + 0.2, height + 1.75])
    figure = Picture(figsize=tuple(whole), dpi=130)
    corner = np.array([(whole[0] - width) / 2, 1.35])
    axes = figure.add_axes((*(corner / whole), *(np.array([width, height]) / whole)))
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    axes.set_axis_off()
    return figure, _Board(axes, plan, 72 * unit)


def _draw_chips(board: _Board) -> None:
    for qpu, points in enumerate(board.plan):
        (left, bottom), (width, height) = points.min(axis=0), np.ptp(points, axis=0)
        shape = f"round,pad={_MARGIN},rounding_size=0.25"
        box = FancyBboxPatch((left, bottom), width, height, shape, fc=_BOARD, ec="#DDDDDD")
        board.axes.add_patch(box)
        corner, size = (left - _MARGIN, bottom + height + _MARGIN), np.clip(board.unit / 3, 6, 10)
        board.write(corner, f"QPU {qpu}", size, ha="left", va="bottom", color=INK)


def _draw_couplers(board: _Board, network: Network, gates: Counter[_Edge]) -> ScalarMappable:
    idle = [
        board.at((qpu, a), (qpu, b))
        for qpu, chip in enumerate(network.chips)
        if len(chip.couplers) <= _MOST_IDLE_COUPLERS * chip.qubits
        for a, b in chip.couplers
        if ((qpu, a), (qpu, b)) not in gates
    ]
    board.lines(idle, 0.02, "idle couplers", colors=GREY, linestyles=":")
    busy = sorted(gates, key=lambda edge: (gates[edge], edge))  # the busiest on top
    counts = np.array([gates[edge] for edge in busy], int)
    scale = ScalarMappable(Normalize(0, counts.max(initial=1)), _LOAD)
    # Where a qubit has many couplers, they are thinner.
    thinning = [min(1, (2 * c.qubits / max(1, len(c.couplers))) ** 0.7) for c in network.chips]
    widths = (0.04 + 0.2 * counts / scale.get_clim()[1]) * [thinning[a[0]] for a, _ in busy]
    paths = [board.at(*edge) for edge in busy]
    board.lines(paths, widths, "couplers", array=counts, cmap=_LOAD, norm=scale.norm)
    return scale


def _draw_links(board: _Board, network: Network, pairs: Counter[_Edge]) -> None:
    most, qubits = max(pairs.values(), default=1), np.vstack(board.plan)
    labels = np.empty((0, 2))
    for link in _links_of(network):
        path, count = _clear_path(board.at(*link), qubits), pairs[link]
        width = 0.04 + 0.18 * count / most if count else 0.025
        look = {"colors": VERMILION, "linestyles": "-" if count else "--", "zorder": 3}
        board.lines([path], width, "link", **look)
        if count:
            spot = _clearest(path, np.vstack([qubits, labels]))
            labels = np.vstack([labels, spot])
            box = {"boxstyle": "round,pad=0.18", "fc": "w", "ec": VERMILION, "lw": 0.6}
            size = np.clip(0.28 * board.unit, 6, 10)
            board.write(spot, f"{count:,}", size, color=INK, bbox=box, gid="pairs")


def _arc(ends: Array, bend: float) -> Array:
    """(33, 2) A parabola whose middle is `bend` times its length aside."""
    t, step = np.linspace(0, 1, 33)[:, None], ends[1] - ends[0]
    return ends[0] + t * step + 4 * bend * t * (1 - t) * step[::-1] * [-1, 1]


def _clearance(path: Array, obstacles: Array) -> Array:
    return np.linalg.norm(path[:, None] - obstacles, axis=2).min(axis=1, initial=np.inf)


def _clear_path(ends: Array, qubits: Array) -> Array:
    """The straightest arc that passes over fewest other qubits."""
    others = qubits[_clearance(qubits, ends) > 0]
    arcs = [_arc(ends, bend) for bend in (0, 0.07, -0.07, 0.14, -0.14, 0.2, -0.2)]
    return min(arcs, key=lambda arc: (_clearance(arc, others) < 1.4 * _RADIUS).sum())


def _clearest(path: Array, obstacles: Array) -> Array:
    """The point nearest its middle that has room for a label, or else has most."""
    off_centre = abs(np.linspace(-1, 1, len(path)))
    return path[(np.minimum(_clearance(path, obstacles), 0.9) - 0.01 * off_centre).argmax()]


def _draw_qubits(board: _Board, network: Network, inputs: dict[_Place, int]) -> None:
    ports = {place for link in _links_of(network) for place in link}
    places = [(qpu, q) for qpu, chip in enumerate(network.chips) for q in range(chip.qubits)]
    discs = EllipseCollection(
        2 * _RADIUS,
        2 * _RADIUS,
        0,
        units="xy",
        offsets=board.at(*places),
        offset_transform=board.axes.transData,
        facecolors=[_HOLDING if place in inputs else "w" for place in places],
        edgecolors=[VERMILION if place in ports else "#777777" for place in places],
        linewidths=[board.unit * (0.06 if place in ports else 0.016) for place in places],
        zorder=5,
    )
    board.axes.add_collection(discs)
    digits = len(str(max(inputs.values(), default=0)))
    size = min(10, board.unit * min(0.3, 0.7 / digits))
    halo = [withStroke(linewidth=1.5, foreground=_BOARD)]
    style = {"ha": "left", "va": "bottom", "color": "#666666", "path_effects": halo}
    for place, point in zip(places, board.at(*places), strict=True):
        if place in inputs:
            board.write(point, inputs[place], size, color=INK, gid="input")
        if board.unit >= _LEAST_NUMBERED:
            corner = point + 0.85 * _RADIUS
            board.write(corner, place[1], min(7, 0.16 * board.unit), **style)


def _explain(figure: Figure, scale: ScalarMappable, has_strays: bool, has_dead: bool) -> None:
    disc: dict[str, Any] = {"marker": "o", "ls": "", "ms": 9, "mec": "#777777", "mfc": "w"}
    entries: dict[str, dict[str, Any]] = {
        "Input qubit, where it starts": disc | {"mfc": _HOLDING},
        "Starts empty": disc,
        "Port": disc | {"mec": VERMILION, "mew": 2},
        "Link, with its e-bits": {"color": VERMILION, "lw": 3},
        "Unused link": {"color": VERMILION, "ls": "--", "lw": 1},
        "Unused coupler": {"color": GREY, "ls": ":"},
    }
    if has_dead:
        entries["Dead qubit"] = _DEAD
    if has_strays:
        entries["Gate on no coupler or link"] = {"color": PURPLE, "lw": 2}
    handles = [Line2D([], [], label=label, **look) for label, look in entries.items()]
    columns = -(-len(handles) // 2)
    figure.legend(handles=handles, loc="lower center", ncols=columns, frameon=False, fontsize=9)
    width, height = figure.get_size_inches()
    strip = figure.add_axes((0.5 - 2 / width, 1.1 / height, 4 / width, 0.1 / height))
    bar = figure.colorbar(scale, strip, orientation="horizontal")
    bar.set_ticks(MaxNLocator(6, integer=True))
    bar.set_label("Two-qubit gates on a coupler, with a SWAP as three", size=9)
    strip.tick_params(labelsize=8)
