"""The method `resynth`: which spellings of a circuit are placed by `anneal`, and which one wins."""

from dataclasses import dataclass, replace

from partitioner.anneal.method import Anneal, Annealed
from partitioner.circuit.layered import LayeredCircuit
from partitioner.communication.validation import spellings_of
from partitioner.networks.network import Network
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

    def _solve(self, circuit: LayeredCircuit, network: Network, seed: int) -> Annealed:
        portfolio = Portfolio(circuit, network, seed, self)
        for name, spelling, effort, when, alone in candidates_for(portfolio):
            if spelling and when:
                portfolio.enter(name, spelling, effort, alone)
        found = portfolio.entries
        details: dict[str, object] = {"candidates": {name: f.ebits for name, f in found.items()}}

        def rank(name: str) -> tuple[int, float, bool]:
            """A rewrite must be cheaper, or clearly shorter, to replace what the user wrote."""
            gates = min(found[name].gates, PORTFOLIO.shorter * len(circuit.gates))
            return found[name].ebits, gates, name != "as_written"

        for name in sorted(found, key=rank):
            best = found[name].answer.placement
            verdict = check_equivalence(spellings_of(circuit, best))
            if verdict.proved:
                break
            details[f"{name}_unproved"] = verdict.reason
        best = replace(best, details={**best.details, **details, "chosen": name})
        return found[name].answer._replace(placement=best)
