"""Multilevel FM (Burt, Chen and Leung, arXiv:2503.19082), with a choice of coarsening.

There are ⌈log₂ depth⌉ + 1 levels, of which the first is a single layer. The start fills the QPUs in
qubit order. Ties between the best moves break uniformly at random. The best state seen on a level,
even in the middle of a pass, starts the next. Gains and buckets are built once per level, so a pass
costs time only for the moves that it makes and undoes.
"""

import math
import time
from dataclasses import dataclass
from functools import cache

import numpy as np

from partitioner.circuit.layered import LayeredCircuit
from partitioner.compiled import Array
from partitioner.errors import InputError, SkipError, flag, whole_number
from partitioner.multilevel.coarsening import (
    Level,
    block,
    halvings,
    project,
    recursive,
    uncoarsened,
    window,
)
from partitioner.multilevel.fm import Refiner
from partitioner.multilevel.grouping import group_gates
from partitioner.multilevel.hypergraph import contract, edges_of
from partitioner.networks.network import Network
from partitioner.placement import Placement, warm_up_circuit
from partitioner.static.blocks import filled_in_order

_COARSENINGS = {"none": uncoarsened, "window": window, "block": block, "recursive": recursive}
_PASSES_PER_LEVEL = 10
_FLAT_MOVE_SHARE = 0.125
_MAX_MOVES = 500_000_000  # each takes about 20 bytes


@dataclass(frozen=True, kw_only=True)
class MultilevelFM:
    """FM on the temporal hypergraph (Burt, Chen and Leung). The defaults are their MLFM-R.

    Attributes:
        coarsening: "recursive", "block", "window", or "none" for FM on the full hypergraph.
        grouping: Whether to group gates. Without it, every copy ends after one use.
        passes: Passes per level. None is the paper's 10, or 10⌈log₂ depth⌉ without coarsening.
        max_moves: Moves per pass. None is the paper's one per qubit, or an eighth of the nodes
            without coarsening.
        explore: Whether the first pass, and every second one after it, keeps all its moves.
        skip_levels: How many of the finest levels to leave out. The coarsest always runs.
        trace: Whether to record the cost and time of each pass in `details["trace"]`.
    """

    coarsening: str = "recursive"
    grouping: bool = True
    passes: int | None = None
    max_moves: int | None = None
    explore: bool = True
    skip_levels: int = 0
    trace: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.coarsening, str) or self.coarsening not in _COARSENINGS:
            choices = ", ".join(_COARSENINGS)
            raise InputError(f"Unknown coarsening {self.coarsening!r}: choose from {choices}.")
        for name in ("grouping", "explore", "trace"):
            flag(name, getattr(self, name))
        whole_number("skip_levels", self.skip_levels, 0)
        if self.passes is not None:
            whole_number("passes", self.passes, 0)
        if self.max_moves is not None:
            whole_number("max_moves", self.max_moves, 1)

    def warm_up(self) -> None:
        _compile_kernels()

    def place(self, circuit: LayeredCircuit, network: Network, seed: int) -> Placement:
        rng = np.random.default_rng([seed, 1])  # not the stream that may have made the circuit
        return self._refine(circuit, network, filled_in_order(circuit.qubits, network), rng)

    def _refine(
        self, circuit: LayeredCircuit, network: Network, start: Array, rng: np.random.Generator
    ) -> Placement:
        capacities = np.array(network.capacities)
        passes, max_moves = self._budget(circuit)
        groups = group_gates(circuit, self.grouping)
        edges = edges_of(groups, circuit.qubits)
        levels = _COARSENINGS[self.coarsening](circuit.depth)
        levels = levels[: max(1, len(levels) - self.skip_levels)]
        _check_size(circuit.qubits * (int(levels[-1].coarse_layer[-1]) + 1), network.qpus)

        home = start[None]
        previous = Level(np.zeros(circuit.depth, np.int32))
        trace = []
        for number, level in enumerate(levels):
            started = time.perf_counter()
            graph = contract(edges, level.coarse_layer)
            refiner = Refiner(graph, project(home, previous, level), capacities, level.frozen)
            for index in range(passes):
                explore = self.explore and index % 2 == 0
                moves = refiner.run_pass(max_moves, explore, rng)
                if self.trace:
                    now = time.perf_counter()
                    record = {"level": number, "layers": graph.layers, "explore": explore}
                    costs = {"cost": refiner.cost, "best": refiner.best_cost}
                    trace.append(record | costs | {"moves": moves, "seconds": now - started})
                    started = now
            home, objective, previous = refiner.best, refiner.best_cost, level
            del refiner  # so that two levels are never in memory together

        home = home[previous.coarse_layer]
        return Placement(
            home=home,
            site=home[groups.layer, groups.receiver],
            share_links=self.grouping,
            objective=objective,
            details={"trace": trace} if self.trace else {},
        )

    def _budget(self, circuit: LayeredCircuit) -> tuple[int, int]:
        """The passes per level and the moves per pass."""
        passes, moves = _PASSES_PER_LEVEL, circuit.qubits
        if self.coarsening == "none":
            passes *= max(1, halvings(circuit.depth))
            moves = math.ceil(_FLAT_MOVE_SHARE * circuit.qubits * circuit.depth)
        return passes if self.passes is None else self.passes, self.max_moves or moves


def mlfm_r_from(
    start: Array,
    circuit: LayeredCircuit,
    network: Network,
    rng: np.random.Generator,
    skip_levels: int = 0,
) -> Placement:
    """MLFM-R from other homes, of shape (qubits,), than the paper's contiguous blocks."""
    return MultilevelFM(skip_levels=skip_levels)._refine(circuit, network, start, rng)


def _check_size(nodes: int, qpus: int) -> None:
    if nodes * qpus > _MAX_MOVES:
        raise SkipError(
            f"FM would weigh {nodes * qpus:,} moves (nodes × QPUs), and the limit is "
            f"{_MAX_MOVES:,}: use mlfm_r with skip_levels, each of which halves that."
        )


@cache
def _compile_kernels() -> None:
    MultilevelFM().place(warm_up_circuit(), Network([2, 2]), seed=0)
