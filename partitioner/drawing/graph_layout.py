"""Positions for the nodes of a connected graph, with neighbours about one unit apart."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.sparse import csgraph
from scipy.spatial.distance import cdist

from partitioner.compiled import Array
from partitioner.networks.checks import adjacency
from partitioner.networks.shapes import Link

_LONGEST_ROW = 6  # a longer path is folded into rows
_MOST_ROUNDS, _WORK = 300, 5e7  # of majorisation, and rounds × pairs of nodes


def graph_layout(nodes: int, edges: Sequence[Link]) -> Array:
    """(nodes, 2) A complete graph is a circle, a path is rows, and any other has least stress.

    >>> graph_layout(3, [(0, 1), (1, 2)]).tolist()
    [[0.0, 0.0], [1.0, 0.0], [2.0, 0.0]]
    """
    if nodes > 2 and 2 * len(edges) == nodes * (nodes - 1):
        angles = np.pi / 2 + np.pi / nodes - 2 * np.pi * np.arange(nodes) / nodes
        return np.c_[np.cos(angles), np.sin(angles)] / (2 * np.sin(np.pi / nodes))
    distances = csgraph.shortest_path(adjacency(edges, nodes), directed=False)
    if distances.max() == nodes - 1:
        return _rows(distances[distances.max(axis=1).argmax()].astype(int))
    ends = np.array(edges)
    points = _upright(_least_stress(distances), ends)
    lattice = _on_lattice(points, ends)
    return points if lattice is None else lattice


def _rows(place: Array) -> Array:
    """Back and forth, from each node's place along the path."""
    width = len(place) if len(place) <= _LONGEST_ROW else math.ceil(math.sqrt(1.5 * len(place)))
    row, column = np.divmod(place, width)
    return np.c_[np.where(row % 2, width - 1 - column, column), -row].astype(float)


def _least_stress(distances: Array) -> Array:
    """Stress majorisation from classical scaling (Gansner, Koren and North, 2004)."""
    nodes, squares = len(distances), distances**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    points = vectors[:, :-3:-1] * np.sqrt(np.abs(values[:-3:-1]))
    points += np.random.default_rng(0).normal(0, 0.05, points.shape)  # or twins would coincide
    weights = np.divide(1, squares, out=np.zeros_like(squares), where=squares > 0)
    inverse = np.linalg.inv(np.diag(weights.sum(axis=1)) - weights + 1 / nodes)
    for _ in range(min(_MOST_ROUNDS, math.ceil(_WORK / nodes**2))):
        pull = weights * distances / np.maximum(cdist(points, points), 1e-9)
        points = inverse @ (pull.sum(axis=1)[:, None] * points - pull @ points)
    return points


def _upright(points: Array, ends: Array) -> Array:
    """Turned so that edges run along the axes as far as they can, and wider than it is high."""
    z = points @ [1, 1j]
    steps = z[ends[:, 1]] - z[ends[:, 0]]
    bias = np.exp(4j * np.angle(steps)).mean()
    z = z * np.exp(-1j * np.angle(bias) / 4) / np.median(abs(steps))
    return np.c_[z.real, z.imag] if np.ptp(z.real) >= np.ptp(z.imag) else np.c_[z.imag, z.real]


def _on_lattice(points: Array, ends: Array) -> Array | None:
    """With each edge as a unit step along its nearest axis, if that fits a grid's cycles."""
    nodes, steps = len(points), points[ends[:, 1]] - points[ends[:, 0]]
    if not nodes <= len(ends) <= 2 * nodes or (abs(steps).min(axis=1) > 0.5).any():
        return None
    steps = np.sign(steps) * np.eye(2)[abs(steps).argmax(axis=1)]
    incidence = np.eye(nodes)[ends[:, 1], 1:] - np.eye(nodes)[ends[:, 0], 1:]
    found = np.linalg.solve(incidence.T @ incidence, incidence.T @ steps).round()
    lattice = np.vstack([[0, 0], found])
    fits = (incidence @ found == steps).all() and len(np.unique(lattice, axis=0)) == nodes
    return lattice if fits else None
