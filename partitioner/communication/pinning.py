"""Placements for chips that have a single qubit to spare.

Two full chips of that kind cannot exchange qubits, and neither can hold both copies for a gate, or
the function copies of a wide one. So no qubit moves, and each gate runs where one of its own lives.
"""

from dataclasses import replace

import numpy as np

from partitioner.circuit.layered import LayeredCircuit
from partitioner.communication.validation import spellings_of, validated
from partitioner.networks.network import Network
from partitioner.placement import Placement, homes_of_operands

_LAYERS_TRIED = 32


def pinned(circuit: LayeredCircuit, network: Network, placement: Placement) -> Placement:
    """With the homes of that layer of the placement in which the gates span the fewest links."""
    placed = spellings_of(circuit, placement)[-1]
    given = validated(placed, network, placement)
    if len(placed.wide.rows):
        placed, placement = circuit, replace(placement, circuit=None, steps=(), wide_site=None)
        at_second = np.ones(len(circuit.gates), bool)
    else:
        at_second = (given.site == homes_of_operands(placed, given.home, given.layer))[1::2]
    homes = given.home[:: -(-len(given.home) // _LAYERS_TRIED)]
    home = min(homes, key=lambda home: network.distances[tuple(home[placed.pairs].T)].sum())
    site = home[np.where(at_second, placed.pairs[:, 1], placed.pairs[:, 0])]
    details = {key: value for key, value in placement.details.items() if key != "optimal"}
    homes = np.broadcast_to(home, (placed.depth, placed.qubits))
    return replace(placement, home=homes, site=site, layer=None, details=details)
