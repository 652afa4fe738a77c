"""Where a picture has each qubit of each chip: chips apart, and turned to keep links short."""

from itertools import combinations, product

import numpy as np
from scipy.spatial import KDTree

from partitioner.compiled import Array
from partitioner.drawing.graph_layout import graph_layout
from partitioner.networks.chip import Chip
from partitioner.networks.network import Network

_GAP = 2.3  # between the qubits of two chips, where neighbours on one are a unit apart
_SYMMETRIES = [
    np.diag(signs) @ axes
    for axes in (np.eye(2), np.eye(2)[::-1])
    for signs in product((1, -1), repeat=2)
]
_TURNS = [
    np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]) @ mirror
    for mirror in _SYMMETRIES[:2]
    for angle in np.linspace(0, 2 * np.pi, 24, endpoint=False)
]
_ROUNDS = 3
_STEPS, _STEP = 60, 0.03  # the latter is a share of the way to the centre
_WORTH_TURNING = 0.3  # the length of link that turning a chip must save


def floor_plan(network: Network) -> list[Array]:
    """(qubits, 2) for each chip. Positions that keep the chips apart are those of the device."""
    chips = network.chips
    if all(map(_has_positions, chips)):
        given = [np.array(chip.positions, float) for chip in chips]
        unit = min(map(_spacing, given))
        middles = np.array([_middle(points) for points in given]) / unit
        shapes = [(points - _middle(points)) / unit for points in given]
        if _stretch_needed(middles, shapes, gap=1e-6) <= 1:
            return _placed(middles, shapes)
    known = {(chip, chip.positions): _shape(chip) for chip in chips}
    shapes = [known[chip, chip.positions] for chip in chips]
    layout = graph_layout(network.qpus, network.links)
    plans = [_arranged(layout @ symmetry, shapes, network) for symmetry in _SYMMETRIES]
    return min(plans, key=lambda plan: _cost(plan, network))


def _has_positions(chip: Chip) -> bool:
    return len(set(chip.positions)) == chip.qubits


def _shape(chip: Chip) -> Array:
    points = np.array(chip.positions, float) if _has_positions(chip) else _laid_out(chip)
    return (points - _middle(points)) / _spacing(points)


def _laid_out(chip: Chip) -> Array:
    """No coupler says where a dead qubit is, so those are in rows beneath the others."""
    place = {qubit: i for i, qubit in enumerate(chip.working)}
    working = graph_layout(len(place), [(place[a], place[b]) for a, b in chip.couplers])
    row, column = np.divmod(np.arange(len(chip.dead)), int(np.ptp(working[:, 0])) + 1)
    points = np.empty((chip.qubits, 2))
    points[chip.working] = working
    points[list(chip.dead)] = working.min(axis=0) + np.c_[column, -1 - row]
    return points


def _spacing(points: Array) -> float:
    """The distance of the closest two, unless those are far closer than is usual."""
    if len(points) < 2:
        return 1.0
    nearest = KDTree(points).query(points, k=2)[0][:, 1]
    return float(max(nearest.min(), 0.6 * np.median(nearest), 1e-9))


def _middle(points: Array) -> Array:
    return (points.min(axis=0) + points.max(axis=0)) / 2


def _arranged(layout: Array, shapes: list[Array], network: Network) -> list[Array]:
    """Each chip in turn takes the orientation in which its own links are shortest."""
    shapes = list(shapes)
    middles = layout * (max(np.ptp(shape, axis=0).max() for shape in shapes) + _GAP)
    for _, qpu in product(range(_ROUNDS), range(network.qpus)):
        ends = [
            (port.qubits[side], port.between[1 - side], port.qubits[1 - side])
            for port in network.ports
            for side in (0, 1)
            if port.between[side] == qpu
        ]
        ports = shapes[qpu][[own for own, _, _ in ends]]
        far = np.reshape([middles[other] + shapes[other][q] for _, other, q in ends], (-1, 2))
        chip = network.chips[qpu]
        is_round = not chip.positions and chip.qubits > 4 and _is_circle(shapes[qpu])
        turns = np.array(_TURNS if is_round else _SYMMETRIES)
        lengths = np.linalg.norm(middles[qpu] + ports @ turns - far, axis=2).sum(axis=1)
        if lengths.min() < lengths[0] - _WORTH_TURNING:
            turned = shapes[qpu] @ turns[lengths.round(6).argmin()]
            shapes[qpu] = turned - _middle(turned)
    spread = layout * (np.max([np.ptp(shape, axis=0) for shape in shapes], axis=0) + _GAP)
    is_uneven = len({chip.qubits for chip in network.chips}) > 1
    return _placed(_gathered(spread, shapes) if is_uneven else spread, shapes)


def _gathered(middles: Array, shapes: list[Array]) -> Array:
    """Small chips step towards the centre, into the room that was left for large ones."""
    middles = middles * _stretch_needed(middles, shapes, _GAP)
    halves = np.array([np.ptp(shape, axis=0) / 2 for shape in shapes])
    centre = middles.mean(axis=0)
    for _, qpu in product(range(_STEPS), range(len(shapes))):
        moved = middles[qpu] + _STEP * (centre - middles[qpu])
        gaps = (abs(middles - moved) - halves - halves[qpu]).max(axis=1)
        if np.delete(gaps, qpu).min() >= _GAP:
            middles[qpu] = moved
    return middles


def _is_circle(points: Array) -> bool:
    radii = np.linalg.norm(points - points.mean(axis=0), axis=1)
    return bool(np.ptp(radii) < 0.1 * radii.max())


def _stretch_needed(middles: Array, shapes: list[Array], gap: float) -> float:
    """The least factor on `middles` with which every two chips are `gap` apart along an axis."""
    halves = [np.ptp(shape, axis=0) / 2 for shape in shapes]
    factors = (
        ((halves[a] + halves[b] + gap) / np.maximum(abs(middles[a] - middles[b]), 1e-9)).min()
        for a, b in combinations(range(len(shapes)), 2)
    )
    return float(max(factors, default=1))


def _placed(middles: Array, shapes: list[Array]) -> list[Array]:
    middles = middles * _stretch_needed(middles, shapes, _GAP)
    return [middle + shape for middle, shape in zip(middles, shapes, strict=True)]


def _cost(plan: list[Array], network: Network) -> tuple[float, float, float]:
    """Short links in a wide picture, and then QPU 0 at the top and on the left."""
    steps = [plan[a][on_a] - plan[b][on_b] for (a, b), (on_a, on_b) in network.ports]
    points = np.vstack(plan)
    width, height = np.ptp(points, axis=0) + _GAP
    x, y = (_middle(plan[0]) - _middle(points)).round(6)
    return round(float(sum(map(np.linalg.norm, steps)) * max(1, height / width)), 3), -y, x
