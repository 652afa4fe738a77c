"""A cheap lower bound on the e-bits of any placement, in any layering."""

import numpy as np
from scipy.sparse import coo_array, csgraph

from partitioner.circuit.layered import LayeredCircuit
from partitioner.compiled import Array
from partitioner.networks.network import Network, sizes_of


def lower_bound(circuit: LayeredCircuit, network: Network) -> int:
    """What it takes just to connect the qubits that interact.

    The e-bits of one connected component must join all the QPUs on which it starts, so a component
    on s QPUs costs at least s − 1. The largest capacities give the least s. Besides, the QPUs hold
    only so many whole components of a given size or more, and each one beyond that is split.
    """
    sizes = _component_sizes(circuit)
    capacities = np.sort(network.capacities)[::-1]
    spanning = np.searchsorted(np.cumsum(capacities), sizes).sum()
    small = np.sort(sizes[sizes <= capacities[0]])
    size, smaller = np.unique(small, return_index=True)
    unpacked = len(small) - smaller - (capacities // size[:, None]).sum(axis=1)
    return int(spanning + unpacked.max(initial=0))


def bound_on(circuit: LayeredCircuit, network: Network) -> int:
    """The bound to report. Where any qubit may hold data, that is so whatever we leave free."""
    sizes = sizes_of(network)
    return lower_bound(circuit, Network(sizes) if sizes else network)


def _component_sizes(circuit: LayeredCircuit) -> Array:
    operands = circuit.operands
    first, second = operands.qubit[operands.start[operands.row]], operands.qubit
    graph = coo_array((np.ones(len(first), bool), (first, second)), (circuit.qubits,) * 2)
    return np.bincount(csgraph.connected_components(graph, directed=False)[1])
