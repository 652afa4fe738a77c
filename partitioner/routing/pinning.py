"""Placements for chips that have a single qubit to spare.

Two full chips of that kind cannot exchange qubits, and neither can hold both copies for a gate, or
the function copies of a wide one. So no qubit moves, and each gate runs where one of its own lives.
"""

from dataclasses import replace

import numpy as np

from partitioner.anneal.candidates import Layering, by_order, cheapest, judged
from partitioner.circuit.layered import LayeredCircuit
from partitioner.communication.validation import spellings_of, validated
from partitioner.networks.network import Network
from partitioner.placement import Placement, homes_of_operands
from partitioner.routing.tuning import CHOOSING


def pinned(
    circuit: LayeredCircuit, network: Network, placement: Placement, rng: np.random.Generator
) -> Placement:
    """With the homes of that layer of the placement in which the gates would span fewest links.

    Which qubit of each gate is copied follows the placement, or one of a few fixed rules. The
    gates are then put in an order in which one copy at a time serves many.
    """
    placed = spellings_of(circuit, placement)[-1]
    given = validated(placed, network, placement)
    own_rule = [(given.site == homes_of_operands(placed, given.home, given.layer))[1::2]]
    if len(placed.wide.rows):
        placed, placement, own_rule = circuit, replace(placement, circuit=None, steps=()), []
    homes = given.home[:: -(-len(given.home) // CHOOSING.layers_tried)]
    home = min(homes, key=lambda home: network.distances[tuple(home[placed.pairs].T)].sum())
    (first, second), homes = home[placed.pairs].T, np.tile(home, (placed.depth, 1))
    sites = [first, second, np.minimum(first, second), np.maximum(first, second)]
    sites += [np.where(at_second, second, first) for at_second in own_rule]
    found = [judged(Layering(placed, network), homes, site.repeat(2)) for site in sites]
    best = cheapest([*found, *(by_order(one, rng) for one in found)]).placement(placed)
    details = {key: value for key, value in placement.details.items() if key != "optimal"}
    return replace(best, circuit=placement.circuit, steps=placement.steps, details=details)
