"""Tabu search for a quadratic assignment (Taillard, 1991): which QPU plays which part.

Those with much to exchange should be near one another, and a sampler that moves one qubit at a time
cannot make two whole QPUs trade places. The capacities are constraints.
"""

import numpy as np
from numpy.random import Generator

from partitioner.anneal.tuning import NETWORK
from partitioner.circuit.layered import LayeredCircuit
from partitioner.communication.insertion import realised
from partitioner.compiled import Array
from partitioner.networks.network import Network
from partitioner.placement import Assignment


def relabelled(
    circuit: LayeredCircuit, given: Assignment, network: Network, distances: Array, rng: Generator
) -> Assignment:
    """With whole QPUs exchanged, by the e-bits between each two on an ideal network."""
    qpus, traffic = network.qpus, realised(circuit, Network(network.capacities), given).traffic
    loads = np.array([np.count_nonzero(given.home == qpu, axis=1).max() for qpu in range(qpus)])
    fits = loads[:, None] <= np.array(network.capacities)

    label, tabu_until = np.arange(qpus, dtype=np.int8), np.zeros((qpus, qpus))
    best, cost, least = label.copy(), 0.0, 0.0
    for now in range(NETWORK.tabu_steps * qpus):
        rise = exchange_costs(traffic, distances[np.ix_(label, label)])
        is_new = tabu_until[:, label] <= now
        allowed = fits[:, label] & fits[:, label].T & (is_new | is_new.T | (cost + rise < least))
        np.fill_diagonal(allowed, False)
        if not allowed.any():
            break
        noisy = np.where(allowed, rise + rng.random(rise.shape) / 2, np.inf)
        a, b = np.unravel_index(noisy.argmin(), rise.shape)
        tabu_until[[a, b], label[[a, b]]] = now + rng.integers(2, qpus + 2, 2)
        label[[a, b]] = label[[b, a]]
        cost += rise[a, b]
        if cost < least:
            best, least = label.copy(), cost
    return given._replace(home=best[given.home], site=best[given.site])


def exchange_costs(traffic: Array, distance: Array) -> Array:
    """(QPUs, QPUs) the rise in Σ traffic × distance, over pairs, if two parts trade places."""
    pull = np.einsum("ij,jk->ik", traffic, distance)  # `@` would start threads
    own = np.diag(pull)
    return pull + pull.T - own[:, None] - own + 2 * traffic * distance
