"""The spellings that `resynth` places, in order: when each applies, and what effort it gets.

- `as_written` is the input. It wins a tie, unless a rewrite has over 15% fewer gates.
- `respelt` has fewer gates, whatever the network.
- `planned` has plans for this network in the regions that gain from one, and the rest respelt. On
  an ideal network, these two are left out if gates that the input gave whole already save a tenth.
- `wide` has controlled gates whole, and `sorted_ladders` their ladders sorted too.
- `wide_respelt` and `wide_planned` are the better of those, rewritten between its wide gates.
- `parities` has Pauli rotations whole as well. It gets the full effort only if a trial comes within
  20% of the best.

In a series of machines, the spellings near the best go on, and plans are made again while room is
short.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from partitioner.anneal.candidates import Layering
from partitioner.anneal.search import usual_work
from partitioner.bounds import lower_bound
from partitioner.lowering.lower import wide_view
from partitioner.rewriting.portfolio import Portfolio, Spelling
from partitioner.rewriting.resynthesis import Resynthesis
from partitioner.rewriting.tuning import PLANNING, PORTFOLIO
from partitioner.rewriting.wide.chains import Chain, extended, with_controlled_gates
from partitioner.rewriting.wide.ladders import with_sorted_ladders
from partitioner.rewriting.wide.parities import with_parities

_NONE, _TRIAL, _POLISH, _FULL = 0, PORTFOLIO.trial, PORTFOLIO.polish, 1


class Candidate(NamedTuple):
    """It is placed if it has a spelling and `when` is true. The rest is for `Portfolio.enter`."""

    name: str
    spelling: Spelling | None
    effort: float
    when: object = True
    alone: bool = False


def candidates_for(portfolio: Portfolio) -> Iterator[Candidate]:
    """Each is placed before the next is asked for, so `when` may depend on the e-bits so far."""
    circuit, network, ebits = portfolio.circuit, portfolio.network, portfolio.ebits

    # Controlled gates whole, with their ladders sorted if the starts show that to be better.
    keeps_whole = not network.gates_per_copy  # which counts two-qubit gates
    whole = wide_view(circuit) if keeps_whole else None
    wide = with_controlled_gates(circuit, whole) if keeps_whole else None
    ladders = wide and extended(wide, with_sorted_ladders)
    yield Candidate("wide", _as_it_is(wide), _NONE, when=ladders)
    yield Candidate("sorted_ladders", _as_it_is(ladders), _NONE)
    sorting_pays = ebits("sorted_ladders") < ebits("wide")
    name, wide = ("sorted_ladders", ladders) if sorting_pays else ("wide", wide)
    yield Candidate(name, _as_it_is(wide), _FULL)
    is_final = not network.qpu_qubits  # or else the bound falls as the QPUs grow
    if is_final and wide and wide[-1] is whole and 0 < ebits() <= lower_bound(circuit, network):
        return  # it needs no proof, and no placement of the decomposition could beat it

    yield Candidate("as_written", Spelling((circuit,)), _FULL)
    if wide and ebits():
        yield from _resynthesised(portfolio, name, wide, prefix="wide_")
    # Plans gain most under limits. Elsewhere, gates that pay as they were given stay whole.
    wide_gates_pay = whole and ebits() <= PORTFOLIO.clearly_better * ebits("as_written")
    if ebits("as_written") and not (wide_gates_pay and network.ideal):
        yield from _resynthesised(portfolio, "as_written", (circuit,), prefix="")

    # Pauli rotations whole as well.
    base, best = wide or (circuit,), ebits()
    if best and keeps_whole and len(base[-1].gates) <= PORTFOLIO.most_for_parities:
        parities = _as_it_is(extended(base, with_parities))
        yield Candidate("parities", parities, _TRIAL)
        is_promising = ebits("parities") <= PORTFOLIO.promising * best
        yield Candidate("parities", parities, _FULL, when=is_promising)


def _resynthesised(
    portfolio: Portfolio, base: str, chain: Chain, prefix: str
) -> Iterator[Candidate]:
    """Of the chain's last circuit, which has been placed under the name `base`."""
    circuit, network = chain[-1], portfolio.network
    respelt, planned = f"{prefix}respelt", f"{prefix}planned"
    if not len(circuit.gates):
        return
    resynthesis = Resynthesis(chain, np.random.default_rng([portfolio.seed, 4]))
    shortened = resynthesis.respelt(portfolio.reference(base))
    share = shortened.gates / len(circuit.gates)
    is_large = circuit.qubits * circuit.depth > PORTFOLIO.large
    full = _POLISH if is_large else _FULL

    # A plan is likely to win where most gates are in wide gadgets, and then needs only a rival.
    goes_first = share <= PORTFOLIO.much_shorter
    is_rival = goes_first and resynthesis.is_mostly_wide
    yield Candidate(respelt, shortened, _TRIAL if is_rival else full, goes_first, is_large)

    actions = usual_work(Layering(circuit, network)) / PLANNING.action_work

    def with_plans() -> Spelling | None:
        reference = portfolio.reference(base, respelt)
        return resynthesis.planned(
            portfolio.network, reference, portfolio.settings.effort * actions
        )

    reference, portfolio.planners[planned] = portfolio.reference(base, respelt), with_plans
    yield Candidate(planned, with_plans(), _POLISH, alone=is_large)

    if planned not in portfolio.entries and (is_rival or not goes_first):
        shortened = shortened._replace(reference=reference)
        yield Candidate(respelt, shortened, full, share <= PORTFOLIO.shorter, is_large)
        yield Candidate(respelt, shortened, _TRIAL, PORTFOLIO.shorter < share < 1, alone=True)


def _as_it_is(chain: Chain | None) -> Spelling | None:
    return Spelling(chain) if chain else None
