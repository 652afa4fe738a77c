"""The method `resynth`: which spellings of a circuit are placed by `anneal`, and which one wins."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from partitioner.anneal.annealer import Annealed
from partitioner.anneal.method import Anneal
from partitioner.circuit.layered import LayeredCircuit
from partitioner.communication.validation import spellings_of
from partitioner.networks.network import Network
from partitioner.networks.series import Step
from partitioner.placement import Placement
from partitioner.rewriting.candidates import candidates_for
from partitioner.rewriting.portfolio import Portfolio
from partitioner.rewriting.tuning import PORTFOLIO
from partitioner.rewriting.warm_up import compile_rewriting
from partitioner.verification.equivalence import Equivalence, check_equivalence

_Verdicts = dict[tuple[LayeredCircuit, ...], Equivalence]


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
        portfolio = self._portfolio(circuit, Step(network), seed)
        most = PORTFOLIO.worth_routing * portfolio.ebits()
        names = _ranked(portfolio)
        near = [name for name in names if portfolio.ebits(name) <= most][: PORTFOLIO.most_routed]
        names = [name for name in names if name in near or name == "as_written"]
        found = (answer.placement for answer in _proved(portfolio, names, {}))
        return [self._with_room_used(circuit, network, seed, placement) for placement in found]

    def _solve(
        self, circuit: LayeredCircuit, steps: Sequence[Step], seed: int
    ) -> Iterator[Annealed]:
        portfolio, verdicts = self._portfolio(circuit, steps[0], seed), _Verdicts()
        for step in steps:
            if step is not portfolio.step:
                portfolio.advance(step)
            yield next(_proved(portfolio, _ranked(portfolio), verdicts))

    def _portfolio(self, circuit: LayeredCircuit, step: Step, seed: int) -> Portfolio:
        portfolio = Portfolio(circuit, step, seed, self)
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


def _proved(portfolio: Portfolio, names: list[str], verdicts: _Verdicts) -> Iterator[Annealed]:
    found = portfolio.entries
    details: dict[str, object] = {
        "candidates": {name: f.ebits for name, f in found.items() if math.isfinite(f.ebits)}
    }
    for name in names:
        placement = found[name].answer.placement
        if (key := tuple(spellings_of(portfolio.circuit, placement))) not in verdicts:
            verdicts[key] = check_equivalence(key)
        verdict = verdicts[key]
        if not verdict.proved:
            details[f"{name}_unproved"] = verdict.reason
            continue
        placement = replace(placement, details={**placement.details, **details, "chosen": name})
        yield found[name].answer._replace(placement=placement)
