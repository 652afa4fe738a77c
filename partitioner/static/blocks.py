"""Qubits in contiguous blocks."""

import numpy as np

from partitioner.compiled import Array
from partitioner.networks.network import Network


def filled_in_order(qubits: int, network: Network) -> Array:
    """(qubits,) homes that fill each QPU before the next.

    >>> filled_in_order(5, Network([3, 3, 3])).tolist()
    [0, 0, 0, 1, 1]
    """
    ends = np.cumsum(network.capacities)
    return np.searchsorted(ends, np.arange(qubits), side="right").astype(np.int8)
