"""The placements that annealing starts from."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from partitioner.anneal.candidates import Candidate, Layering, judged, skipped_levels, widened
from partitioner.anneal.tuning import SEARCH
from partitioner.errors import SkipError
from partitioner.multilevel.methods import MultilevelFM
from partitioner.static.hypergraph import partition_statically


class Starts(NamedTuple):
    """`base` is FM's, in the circuit's own layers, or else the only one, with layers of its own.

    `given` come from a rewrite or an earlier search. In `static`, if there is one, no qubit moves.
    """

    base: Candidate
    given: tuple[Candidate, ...] = ()
    static: Candidate | None = None

    @property
    def all(self) -> list[Candidate]:
        return [self.base, *self.given, *filter(None, [self.static])]

    def changed(self, change: Callable[[Candidate], Candidate]) -> "Starts":
        base, given = change(self.base), tuple(map(change, self.given))
        return Starts(base, given, change(self.static) if self.static else None)


def starts_for(own: Layering, seed: int, effort: float = 0) -> Starts:
    """The answers of `mlfm_r` and `mtkahypar`. Effort buys more tries of that on wide gates."""
    circuit, narrow, tries = own.circuit, own.narrow.circuit, 1
    moving = MultilevelFM(skip_levels=skipped_levels(narrow)).place(narrow, own.network, seed)
    if len(circuit.wide.rows):
        further = min(SEARCH.static_tries, SEARCH.tried_gates / len(circuit.operands.rows))
        tries = min(1 + int(effort * further), SEARCH.most_static_tries)
    starts = Starts(widened(own, moving))
    with suppress(SkipError):  # Mt-KaHyPar is not installed
        home, site, _ = partition_statically(circuit, own.network, seed, tries)
        starts = starts._replace(static=judged(own, np.tile(home, (circuit.depth, 1)), site))
    return starts
