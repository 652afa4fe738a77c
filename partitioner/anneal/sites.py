"""Greedy rounding of the sampler's state to a placement, at no more e-bits than its energy.

The choices that the energy leaves open are made so as to hold few communication qubits.
"""

from typing import NamedTuple

import numpy as np

from partitioner.anneal.cooling import Found
from partitioner.anneal.covers import choose_wide_sites
from partitioner.anneal.state import Problem, add_homes
from partitioner.bits import lowest_bit, popcount
from partitioner.circuit.layered import LayeredCircuit
from partitioner.circuit.segments import Segments
from partitioner.compiled import Array, rare_step, step
from partitioner.networks.trees import gap
from partitioner.placement import homes_of_operands


class _Draft(NamedTuple):
    """A placement in the making.

    Attributes:
        home: (qubits, layers) the homes.
        copies: (segments,) the QPUs that each segment may use.
        used: (segments,) those that it does use, as a home or a site, so far.
        layer, site: (operands,) the layer of each, and its site or −1.
    """

    home: Array
    copies: Array
    used: Array
    layer: Array
    site: Array


def sites_for(problem: Problem, found: Found, circuit: LayeredCircuit) -> tuple[Array, Array]:
    """The homes, of shape (layers, qubits), and the operands' sites."""
    home, copies, segment = found.home.copy(), found.copies.copy(), problem.segments.of_operand
    site, layer = np.full(len(segment), -1, np.int8), circuit.layer[circuit.operands.row]
    draft = _Draft(home, copies, np.zeros_like(copies), layer, site)
    _straighten(problem.segments, home, np.tile(problem.capacities, (home.shape[1], 1)))
    _choose_sites(problem, draft)
    at_home = 1 << homes_of_operands(circuit, home.T, circuit.layer).astype(np.int64)
    choose_wide_sites(problem.graph, circuit, site, at_home, draft.used[segment], copies[segment])
    return home.T, site


@rare_step
def _straighten(segments: Segments, home: Array, free: Array) -> None:
    """Drop each stay between two anchors for which the home before or after it has room."""
    layers = len(free)
    for path in home:
        for t in range(layers):
            free[t, path[t]] -= 1
    changed = True
    while changed:
        changed = False
        for s in range(len(segments.qubit)):
            path, start = home[segments.qubit[s]], segments.opened[s] + 1
            for end in range(start + 1, segments.closed[s] + 1):
                if end == layers or path[end] != path[start]:
                    if start == 0 or path[start - 1] != path[start]:
                        changed |= _absorb(path, start, end, free)
                    start = end if end == layers or path[end] != path[end - 1] else start


@step
def _absorb(path: Array, start: int, end: int, free: Array) -> bool:
    for neighbour in (start - 1, end):
        if 0 <= neighbour < len(path):
            qpu, t = path[neighbour], start
            while t < end and free[t, qpu] > 0:
                t += 1
            if t == end:
                for t in range(start, end):
                    free[t, path[t]] += 1
                    free[t, qpu] -= 1
                    path[t] = qpu
                return True
    return False


@rare_step
def _choose_sites(problem: Problem, draft: _Draft) -> None:
    """Of the CP gates. Those with one choice go first, so that the others can use their copies."""
    segments = problem.segments
    add_homes(segments, draft.home, draft.used)
    for only_forced in (True, False):
        for row in problem.operands.rows:
            i = problem.operands.start[row]
            if problem.operands.is_wide[i]:
                continue
            a, b = segments.of_operand[i], segments.of_operand[i + 1]
            shared = draft.copies[a] & draft.copies[b]
            if draft.site[i] < 0 and (popcount(shared) == 1 or not only_forced):
                site = _best_site(problem, draft, i, shared or draft.copies[a] | draft.copies[b])
                draft.site[i] = draft.site[i + 1] = site
                for s in (a, b):
                    draft.copies[s] |= 1 << site
                    draft.used[s] |= 1 << site


@step
def _best_site(problem: Problem, draft: _Draft, first: int, choices: int) -> int:
    """The choice that needs the fewest new e-bits, and then the fewest operands away from home."""
    best, least = -1, 999
    while choices:
        qpu, cost = lowest_bit(choices), 0
        choices &= choices - 1
        for s in problem.segments.of_operand[first : first + 2]:
            cost += 3 * gap(problem.graph, draft.used[s], qpu)
            cost += draft.home[problem.segments.qubit[s], draft.layer[first]] != qpu
        if cost < least:
            best, least = qpu, cost
    return best
