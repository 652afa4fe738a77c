"""The method `resynth`: which spellings of a circuit are placed by `anneal`, and which one wins."""

from dataclasses import dataclass, replace

from partitioner.anneal.method import Anneal
from partitioner.bounds import lower_bound
from partitioner.circuit.layered import LayeredCircuit, whole_of
from partitioner.networks.network import Network
from partitioner.placement import Placement
from partitioner.rewriting.portfolio import SHORTER, TOUCHING_UP, Contest
from partitioner.rewriting.warm_up import compile_rewriting
from partitioner.rewriting.wide.chains import Chain, extended, with_controlled_gates
from partitioner.rewriting.wide.ladders import with_sorted_ladders
from partitioner.rewriting.wide.parities import with_parities
from partitioner.verification.rewrites import doubt_about

_CLEARLY_BETTER = 0.9
_MOST_FOR_PARITIES = 100_000  # CP gates: beyond that, one more placement takes minutes
_PROMISING = 1.2  # a trial must come within this factor of the best to get the full effort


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

    def place(self, circuit: LayeredCircuit, network: Network, seed: int) -> Placement:
        contest = Contest(self, network, seed)
        _enter_spellings(contest, circuit)
        found = contest.found
        details: dict[str, object] = {"candidates": {name: f.ebits for name, f in found.items()}}

        def rank(name: str) -> tuple[int, float, bool]:
            """A rewrite must be cheaper, or clearly shorter, to replace what the user wrote."""
            gates = min(found[name].gates, SHORTER * len(circuit.gates))
            return found[name].ebits, gates, name != "as_written"

        for name in sorted(found, key=rank):
            best = found[name].placement
            doubt = best.circuit and doubt_about([circuit, *best.steps, best.circuit])
            if not doubt:
                break
            details[f"{name}_unproved"] = doubt
        return replace(best, details={**best.details, **details, "chosen": name})


def _enter_spellings(contest: Contest, circuit: LayeredCircuit) -> None:
    plain, whole = (circuit,), whole_of(circuit)
    wide = with_controlled_gates(circuit)
    if wide:
        name, wide = _enter_controlled(contest, wide)
        # This one needs no proof, and no placement of the decomposition could beat it.
        if wide[-1] is whole and 0 < contest.best <= lower_bound(circuit, contest.network):
            return
    as_written = contest.enter("as_written", plain)
    if wide and contest.best:
        contest.enter_rewrites(name, wide, prefix="wide_")
    # Plans gain most under limits. Elsewhere, gates that pay as they were given stay whole.
    is_settled = whole and contest.network.ideal and contest.best <= _CLEARLY_BETTER * as_written
    if as_written and not is_settled:
        contest.enter_rewrites("as_written", plain)
    is_worth_it = contest.best and len((wide or plain)[-1].gates) <= _MOST_FOR_PARITIES
    if is_worth_it and (parities := extended(wide or plain, with_parities)):
        best = contest.best
        if contest.enter("parities", parities, TOUCHING_UP) <= _PROMISING * best:
            contest.enter("parities", parities)


def _enter_controlled(contest: Contest, wide: Chain) -> tuple[str, Chain]:
    """With its ladders sorted, if a trial of each shows that to be better."""
    chains, name = {"wide": wide}, "wide"
    if sorted_ladders := extended(wide, with_sorted_ladders):
        chains["sorted_ladders"] = sorted_ladders
        name = min(chains, key=lambda name: contest.enter(name, chains[name], effort=0))
    contest.enter(name, chains[name])
    return name, chains[name]
