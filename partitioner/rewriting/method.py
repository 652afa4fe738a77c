"""The method `resynth`: which spellings of a circuit are placed by `anneal`, and which one wins."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from partitioner.anneal.method import Anneal, Annealed
from partitioner.circuit.layered import LayeredCircuit
from partitioner.communication.validation import spellings_of
from partitioner.networks.network import Network
from partitioner.placement import Placement
from partitioner.rewriting.candidates import candidates_for
from partitioner.rewriting.portfolio import Portfolio
from partitioner.rewriting.tuning import PORTFOLIO
from partitioner.rewriting.warm_up import compile_rewriting
from partitioner.verification.equivalence import check_equivalence


@dataclass(frozen=True, kw_only=True)
class Resynth(Anneal):
    """Rewrite the circuit into an equal one that needs fewer e-bits, and place it with `anneal`.

    It is never worse than `Anneal` with the same settings and seed, and never has over 1.25 times
    the two-qubit gates. It returns no rewrite that cannot be proved. `effort` scales its planning
    as well as its annealing.
    """

    def warm_up(self) -> None:
        compile_rewriting()
        super().warm_up()

    def place_several(
        self, circuit: LayeredCircuit, network: Network, seed: int
    ) -> list[Placement]:
        """Those that may turn out best once they are routed, and the circuit as it is written."""
        portfolio = self._portfolio(circuit, network, seed)
        most = PORTFOLIO.worth_routing * portfolio.ebits()
        names = _ranked(portfolio)
        near = [name for name in names if portfolio.ebits(name) <= most][: PORTFOLIO.most_routed]
        names = [name for name in names if name in near or name == "as_written"]
        found = (answer.placement for answer in _proved(portfolio, names))
        return [self._with_room_used(circuit, network, seed, placement) for placement in found]

    def _solve(self, circuit: LayeredCircuit, network: Network, seed: int) -> Annealed:
        portfolio = self._portfolio(circuit, network, seed)
        return next(_proved(portfolio, _ranked(portfolio)))

    def _portfolio(self, circuit: LayeredCircuit, network: Network, seed: int) -> Portfolio:
        portfolio = Portfolio(circuit, network, seed, self)
        for name, spelling, effort, when, alone in candidates_for(portfolio):
            if spelling and when:
                portfolio.enter(name, spelling, effort, alone)
        return portfolio


def _ranked(portfolio: Portfolio) -> list[str]:
    """A rewrite must be cheaper, or clearly shorter, to replace what the user wrote."""
    found, enough = portfolio.entries, PORTFOLIO.shorter * len(portfolio.circuit.gates)
    return sorted(
        found, key=lambda n: (found[n].ebits, min(found[n].gates, enough), n != "as_written")
    )


def _proved(portfolio: Portfolio, names: list[str]) -> Iterator[Annealed]:
    found = portfolio.entries
    details: dict[str, object] = {"candidates": {name: f.ebits for name, f in found.items()}}
    for name in names:
        placement = found[name].answer.placement
        verdict = check_equivalence(spellings_of(portfolio.circuit, placement))
        if not verdict.proved:
            details[f"{name}_unproved"] = verdict.reason
            continue
        placement = replace(placement, details={**placement.details, **details, "chosen": name})
        yield found[name].answer._replace(placement=placement)
