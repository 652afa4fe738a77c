"""The strong static baseline: no qubit moves, and a gate may run on any QPU."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from partitioner import LayeredCircuit, Network, Placement
from partitioner.errors import whole_number
from partitioner.placement import Assignment, warm_up_circuit
from partitioner.static.hypergraph import partition_statically


@dataclass(frozen=True, kw_only=True)
class MtKaHyPar:
    """Mt-KaHyPar on the segment hypergraph, on one thread. It keeps the best of `tries` runs."""

    tries: int = 1

    def __post_init__(self) -> None:
        whole_number("tries", self.tries, 1)

    def warm_up(self) -> None:
        _load()

    def place(self, circuit: LayeredCircuit, network: Network, seed: int) -> Placement:
        home, site, ebits = partition_statically(circuit, network, seed, self.tries)
        static = Assignment(np.tile(home, (circuit.depth, 1)), site, circuit.layer)
        return Placement(**static.fields(circuit), objective=ebits)


@cache
def _load() -> None:
    MtKaHyPar().place(warm_up_circuit(), Network([2, 2]), seed=0)
