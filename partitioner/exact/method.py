"""The method `exact`."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from partitioner.anneal.method import Anneal
from partitioner.bounds import lower_bound
from partitioner.circuit.layered import LayeredCircuit
from partitioner.communication.insertion import schedule_of
from partitioner.errors import NoRoomError, real_number
from partitioner.networks.network import Network
from partitioner.networks.series import Step
from partitioner.placement import Placement

_Solutions = dict[tuple[int, ...], tuple[Placement | None, int]]  # with the bound, by capacities


@dataclass(frozen=True, kw_only=True)
class Exact:
    """The fewest e-bits in the circuit's own layers, by integer programming with HiGHS.

    `details["lower_bound"]` is the bound that it proved, and `details["optimal"]` is whether the
    placement meets it. The solver works unaided, but `anneal`'s placement is returned unless
    the solver's is better; `details["found_by"]` says which. It raises `SkipError` for a request
    that is far too large.

    Attributes:
        time_limit: Seconds for the solver. An answer that is cut short may differ between runs.
    """

    time_limit: float = 60.0

    def __post_init__(self) -> None:
        real_number("time_limit", self.time_limit, 0, 10**7)

    def warm_up(self) -> None:
        from partitioner.exact.program import start_solver

        start_solver()
        Anneal().warm_up()

    def warm_up_for_limits(self) -> None:
        Anneal().warm_up_for_limits()

    def place(self, circuit: LayeredCircuit, network: Network, seed: int) -> Placement:
        return self._placed(circuit, network, seed, {})

    def _place_in_turn(
        self, circuit: LayeredCircuit, steps: Sequence[Step], seed: int
    ) -> Iterator[tuple[Placement, Placement | None]]:
        """The program depends only on the capacities, so machines that share those share it."""
        placed = partial(self._placed, circuit, seed=seed, solutions={})
        for step in steps:
            yield placed(step.network), placed(step.second) if step.second else None

    def _placed(
        self, circuit: LayeredCircuit, network: Network, seed: int, solutions: _Solutions
    ) -> Placement:
        from partitioner.exact.program import Program  # SciPy's optimisers are slow to import

        program, bound = Program(circuit, network), lower_bound(circuit, network)
        found_by, best = "anneal", _heuristic(circuit, network, seed)
        ebits = schedule_of(circuit, network, best).ebits
        if ebits > bound:
            if network.capacities not in solutions:
                solutions[network.capacities] = program.solve(bound, self.time_limit)
            solved, bound = solutions[network.capacities]
            with suppress(NoRoomError):  # it exchanges qubits between QPUs that are too full
                if solved and (fewer := schedule_of(circuit, network, solved).ebits) < ebits:
                    found_by, best, ebits = "highs", solved, fewer
        details = {"lower_bound": bound, "optimal": ebits == bound, "found_by": found_by}
        return replace(best, details=details)


def _heuristic(circuit: LayeredCircuit, network: Network, seed: int) -> Placement:
    """A good placement in the circuit's own layers, which is what the bound is about."""
    annealed = Anneal().place(circuit, network, seed)
    return annealed if annealed.layer is None else Anneal(effort=0).place(circuit, network, seed)
