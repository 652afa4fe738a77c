"""Seeded random chips at the tightest sizes, and a plain judge of couplers and ports."""

from dataclasses import replace
from itertools import combinations

import numpy as np

from partitioner import Network, partition
from partitioner.networks.ports import fewest_spare
from partitioner.networks.request import network_for
from tests.samples import Fixed, random_links
from tests.wide import wide_placement, widest

TWO_GRIDS = Network.from_chips(["grid 2x3"] * 2, [{"between": (0, 1), "ports": (5, 0)}])
THREE_IN_LINE = Network.from_chips(
    ["grid 2x3", "line 6", "ring 6"],
    [{"between": (0, 1), "ports": (5, 0)}, {"between": (1, 2), "ports": (0, 2)}],
)


def random_chips(rng, qubits, fewest=False):
    """With no room beyond two qubits a chip, or beyond the `fewest` that each can do with."""
    qpus = int(rng.integers(1 + (rng.random() < 0.9), min(qubits, 4) + 1))
    links = [tuple(sorted(map(int, link))) for link in random_links(rng, qpus)]
    spare = fewest_spare(sorted(set(links)), qpus) if fewest else [2] * qpus
    sizes = (1 + rng.multinomial(qubits - qpus, np.ones(qpus) / qpus) + spare).tolist()

    def coupling(size):
        kind = rng.integers(4)
        if kind == 0 or size == 1:
            return size
        return f"line {size}" if kind == 1 else [list(map(int, x)) for x in random_links(rng, size)]

    ports = [{"between": link, "ports": [rng.integers(sizes[q]) for q in link]} for link in links]
    return Network.from_chips(list(map(coupling, sizes)), ports)


def routed_at_random(rng, circuit, fewest=False, **settings):
    """From a placement whose qubits wander, with its wide gates whole."""
    first, *rest = chain = widest(circuit)
    network = network_for(first.qubits, random_chips(rng, first.qubits, fewest))
    placement = wide_placement(rng, chain[-1], network, share_links=rng.random() < 0.8)
    if rest:
        placement = replace(placement, circuit=rest[-1], steps=rest[:-1])
    return partition(first, network, Fixed(placement), int(rng.integers(9)), **settings)


def assert_runs_on(circuit, network):
    assert [(r.name, len(r)) for r in circuit.qregs] == [
        (f"qpu{i}", chip.qubits) for i, chip in enumerate(network.chips)
    ]
    place = {q: (i, n) for i, register in enumerate(circuit.qregs) for n, q in enumerate(register)}
    for instruction in circuit.data:
        on = sorted(place[qubit] for qubit in instruction.qubits)
        if instruction.name == "epr":
            assert tuple(zip(*on, strict=True)) in network.ports
        elif instruction.name != "barrier":
            assert len(on) <= 2
            for (qpu, a), (other, b) in combinations(on, 2):
                assert qpu == other
                assert (a, b) in network.chips[qpu].couplers
