"""From the sampler's state to a placement, at no more e-bits than the state's energy.

The choices that the energy leaves open are made so as to hold few communication qubits.
"""

from typing import NamedTuple

import numpy as np

from partitioner.anneal.cooling import Found
from partitioner.anneal.covers import wide_sites
from partitioner.anneal.state import Problem, add_homes
from partitioner.bits import lowest_bit, popcount
from partitioner.circuit.layered import LayeredCircuit
from partitioner.communication.validation import wide_homes
from partitioner.compiled import Array, kernel, step
from partitioner.networks.trees import gap


class _Draft(NamedTuple):
    """A placement in the making.

    Attributes:
        home: (qubits, layers) the homes.
        copies: (segments,) the QPUs that each segment may use.
        used: (segments,) those that it does use, as a home or a site, so far.
        gate_layer, site: (CP gates,) each gate's layer, and its site or −1.
    """

    home: Array
    copies: Array
    used: Array
    gate_layer: Array
    site: Array


def read_off(problem: Problem, found: Found, circuit: LayeredCircuit) -> tuple[Array, Array, Array]:
    """The homes, of shape (layers, qubits), the CP gates' sites, and the wide operands'."""
    gate_layer = circuit.layer[circuit.gates]
    site = np.full(len(gate_layer), -1, np.int8)
    home, copies = found.home.copy(), found.copies.copy()
    draft = _Draft(home, copies, np.zeros_like(copies), gate_layer, site)
    _straighten(problem, home)
    _choose_sites(problem, draft)
    at_home = 1 << wide_homes(circuit, home.T, circuit.layer).astype(np.int64)
    of_wide = problem.segments.of_wide
    choices = (at_home, draft.used[of_wide], copies[of_wide])
    return home.T, site, wide_sites(problem.graph, circuit.wide, *choices)


@kernel
def _straighten(problem: Problem, home: Array) -> None:
    """Drop each stay between two anchors for which the home before or after it has room."""
    segments, layers = problem.segments, home.shape[1]
    load = np.zeros((layers, len(problem.capacities)), np.int32)
    for path in home:
        for t in range(layers):
            load[t, path[t]] += 1
    changed = True
    while changed:
        changed = False
        for s in range(len(segments.qubit)):
            path, start = home[segments.qubit[s]], segments.opened[s] + 1
            for end in range(start + 1, segments.closed[s] + 1):
                if end == layers or path[end] != path[start]:
                    if start == 0 or path[start - 1] != path[start]:
                        changed |= _absorb(path, start, end, load, problem.capacities)
                    start = end if end == layers or path[end] != path[end - 1] else start


@step
def _absorb(path: Array, start: int, end: int, load: Array, capacities: Array) -> bool:
    for neighbour in (start - 1, end):
        if 0 <= neighbour < len(path):
            qpu, t = path[neighbour], start
            while t < end and load[t, qpu] < capacities[qpu]:
                t += 1
            if t == end:
                for t in range(start, end):
                    load[t, path[t]] -= 1
                    load[t, qpu] += 1
                    path[t] = qpu
                return True
    return False


@kernel
def _choose_sites(problem: Problem, draft: _Draft) -> None:
    """Gates with one choice go first, so that the others can use the copies that those need."""
    segments = problem.segments
    add_homes(segments, draft.home, draft.used)
    for only_forced in (True, False):
        for gate in range(len(draft.site)):
            a, b = segments.of_gate[gate, 0], segments.of_gate[gate, 1]
            shared = draft.copies[a] & draft.copies[b]
            if draft.site[gate] < 0 and (popcount(shared) == 1 or not only_forced):
                site = _best_site(problem, draft, gate, shared or draft.copies[a] | draft.copies[b])
                draft.site[gate] = site
                for s in (a, b):
                    draft.copies[s] |= 1 << site
                    draft.used[s] |= 1 << site


@step
def _best_site(problem: Problem, draft: _Draft, gate: int, choices: int) -> int:
    """The choice that needs the fewest new links, and then the fewest operands away from home."""
    best, least = -1, 999
    while choices:
        qpu, cost = lowest_bit(choices), 0
        choices &= choices - 1
        for s in problem.segments.of_gate[gate]:
            cost += 3 * gap(problem.graph, draft.used[s], qpu)
            cost += draft.home[problem.segments.qubit[s], draft.gate_layer[gate]] != qpu
        if cost < least:
            best, least = qpu, cost
    return best
