"""Writing the model as an integer program, and reading a placement off its solution.

    minimise   Σ copy[s, p] − segments
    such that  Σₚ home[t, q, p] = 1,  Σ_q home[t, q, p] ≤ capacity[p],  Σₚ site[g, p] = 1
               home[t, q, p] ≤ copy[s, p]  for each segment s of q that includes layer t
               site[g, p] ≤ copy[s, p]     for both segments s of gate g

Only layers with an anchor get variables: any other layer can repeat the homes of a neighbour at no
cost. Gates between the same two segments share a site. Only the copies need be whole numbers:
given those, each layer is a transportation problem, which has a whole solution if it has any.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint
from scipy.sparse import csr_array

from partitioner.circuit.layered import LayeredCircuit
from partitioner.circuit.segments import Segments, segments_of
from partitioner.compiled import Array
from partitioner.errors import SkipError
from partitioner.exact.solver import milp
from partitioner.networks.network import Network
from partitioner.placement import Placement

MAX_VARIABLES = 20_000
_SOLVED, _OUT_OF_TIME = 0, 1


class Solution(NamedTuple):
    """The best placement found, if any. None in the circuit's own layers is below `bound`."""

    placement: Placement | None
    bound: int


class _Variables(NamedTuple):
    """The columns, by QPU on the last axis: of nodes, of segments, and of pairs of segments."""

    home: Array
    copy: Array
    site: Array
    total: int


class Program:
    """Raises `SkipError` if it would be far too large."""

    def __init__(self, circuit: LayeredCircuit, network: Network) -> None:
        segments = segments_of(circuit)
        kept = np.unique(circuit.layer[circuit.anchor]) if circuit.anchor.any() else np.zeros(1)
        of_gate = segments.of_operand.reshape(-1, 2)
        pairs, pair_of_gate = np.unique(np.sort(of_gate), axis=0, return_inverse=True)
        self._pair_of_gate = pair_of_gate.ravel()
        self._latest_kept = (np.searchsorted(kept, np.arange(circuit.depth), "right") - 1).clip(0)
        nodes = (len(kept), circuit.qubits)
        self._variables = _number(nodes, len(segments.qubit), len(pairs), network.qpus)
        home, copy, site, total = self._variables
        segment, layer = _home_pins(segments, kept)
        self._model = [
            _sums(home, total, 1, 1),
            _sums(site, total, 1, 1),
            _sums(home.swapaxes(1, 2), total, 0, np.tile(network.capacities, len(kept))),
            _implications(home[layer, segments.qubit[segment]], copy[segment], total),
            *(_implications(site, copy[operand], total) for operand in pairs.T),
        ]
        self._symmetry = _symmetry(self._variables, circuit, network)

    def solve(self, floor: int, seconds: float) -> Solution:
        """`floor` is a bound that is known already."""
        _, copy, _, total = self._variables
        is_copy = np.zeros(total)
        is_copy[copy] = 1
        known = _sums(copy.reshape(1, -1), total, floor + len(copy), np.inf)
        result = milp(
            is_copy,
            integrality=is_copy,
            bounds=Bounds(0, 1),
            constraints=[*self._model, *self._symmetry, known],
            options={"time_limit": seconds, "mip_rel_gap": 0},
        )
        if result.status not in (_SOLVED, _OUT_OF_TIME):
            raise RuntimeError(f"HiGHS failed: {result.message}")
        if result.x is None:
            return Solution(None, floor)
        bound = math.ceil(max(floor, result.mip_dual_bound - len(copy)) - 1e-5)
        return Solution(self._placement(result.x[copy].round()), bound)

    def _placement(self, copies: Array) -> Placement:
        """Whole homes and sites within these copies."""
        home, copy, site, total = self._variables
        least, most = np.zeros(total), np.ones(total)
        least[copy] = most[copy] = copies
        bounds = Bounds(least, most)
        x = milp(np.zeros(total), integrality=1, bounds=bounds, constraints=self._model).x
        homes, sites = x[home].argmax(axis=2), x[site].argmax(axis=1)
        return Placement(home=homes[self._latest_kept], site=sites[self._pair_of_gate])


def start_solver() -> None:
    milp(np.ones(1))


def _number(nodes: tuple[int, int], segments: int, pairs: int, qpus: int) -> _Variables:
    sizes = np.array([math.prod(nodes), segments, pairs]) * qpus
    total = int(sizes.sum())
    if total > MAX_VARIABLES:
        raise SkipError(
            f"This is far too large for `exact`, with {total:,} variables where the limit is "
            f"{MAX_VARIABLES:,}: use `anneal`."
        )
    home, copy, site = np.split(np.arange(total), np.cumsum(sizes)[:2])
    return _Variables(
        home.reshape(*nodes, qpus), copy.reshape(-1, qpus), site.reshape(-1, qpus), total
    )


def _home_pins(segments: Segments, kept: Array) -> tuple[Array, Array]:
    """Each segment beside the index of each kept layer that it includes, its anchors' too."""
    first = np.searchsorted(kept, segments.opened)
    length = np.searchsorted(kept, segments.closed, side="right") - first
    segment = np.repeat(np.arange(len(first)), length)
    return segment, np.arange(len(segment)) - (np.cumsum(length) - length - first)[segment]


def _symmetry(
    variables: _Variables, circuit: LayeredCircuit, network: Network
) -> list[LinearConstraint]:
    """QPUs of one size can be renamed, so in the middle layer they come into use in order."""
    gates = np.bincount(circuit.pairs.ravel(), minlength=circuit.qubits)
    busiest = np.argsort(-gates, kind="stable")[:32]
    home, constraints = variables.home[len(variables.home) // 2, busiest], []
    for size in sorted(set(network.capacities)):
        for earlier, later in pairwise(np.flatnonzero(np.equal(network.capacities, size))):
            columns = np.column_stack([home[:, later], np.tile(home[:, earlier], (len(home), 1))])
            signs = np.column_stack([np.ones(len(home)), -np.tri(len(home), k=-1)])
            constraints.append(LinearConstraint(_rows(columns, signs, variables.total), ub=0))
    return constraints


def _sums(columns: Array, total: int, least: float, most: Array | float) -> LinearConstraint:
    """Bounds on the sums over the last axis."""
    return LinearConstraint(_rows(columns.reshape(-1, columns.shape[-1]), 1, total), least, most)


def _implications(premise: Array, conclusion: Array, total: int) -> LinearConstraint:
    columns = np.column_stack([premise.ravel(), conclusion.ravel()])
    return LinearConstraint(_rows(columns, np.array([1, -1]), total), ub=0)


def _rows(columns: Array, values: Array | float, total: int) -> csr_array:
    """A matrix whose row i has `values` in `columns[i]`."""
    row = np.repeat(np.arange(len(columns)), columns.shape[1])
    entries = np.broadcast_to(values, columns.shape).ravel().astype(float)
    return csr_array((entries, (row, columns.ravel())), (len(columns), total))
