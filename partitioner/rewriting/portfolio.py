"""An algorithm portfolio (Gomes and Selman, 2001): place several spellings, and keep each cost."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from partitioner.anneal.method import Anneal, Annealed, annealed
from partitioner.circuit.counting import two_qubit_gates
from partitioner.circuit.layered import LayeredCircuit
from partitioner.communication.insertion import schedule_of
from partitioner.errors import SkipError
from partitioner.limits import MAX_NODES
from partitioner.networks.network import Network
from partitioner.rewriting.drafts import Draft
from partitioner.rewriting.starts import Reference, planned_start, reference_of
from partitioner.rewriting.wide.chains import Chain, is_short


class Spelling(NamedTuple):
    """The last circuit of `chain`, or else `draft`, whose marks and `reference` give a start."""

    chain: Chain
    draft: Draft | None = None
    reference: Reference | None = None

    @property
    def gates(self) -> int:
        return self.draft.gates if self.draft else len(self.chain[-1].gates)


class Entry(NamedTuple):
    ebits: int
    gates: int
    answer: Annealed
    reference: Reference


@dataclass(frozen=True)
class Portfolio:
    circuit: LayeredCircuit
    network: Network
    seed: int
    settings: Anneal
    entries: dict[str, Entry] = field(default_factory=dict)

    def ebits(self, *names: str) -> float:
        """The fewest under these names, or under any. It is infinite if none was placed."""
        found = (entry.ebits for name, entry in self.entries.items() if name in names or not names)
        return min(found, default=np.inf)

    def reference(self, *names: str) -> Reference:
        """That of the first of these with the fewest e-bits."""
        return self.entries[min(names, key=self.ebits)].reference

    def enter(self, name: str, spelling: Spelling, effort: float, alone: bool) -> None:
        """`effort` is a share of the method's, and `alone` makes a draft's start the only one.

        A name that comes again keeps its better result.
        """
        chain, draft, reference = spelling
        start, rows = None, np.arange(len(chain[-1].layer))
        settings = Anneal(effort=effort * self.settings.effort, workers=self.settings.workers)
        if draft and reference:
            circuit, rows = draft.layered()
            if circuit.qubits * circuit.depth > MAX_NODES or not is_short(chain[0], circuit):
                return
            start = planned_start(draft, circuit, rows, reference, self.network.limited)
            chain = (*chain, circuit)
        try:
            answer = annealed(settings, chain[-1], self.network, self.seed, start, alone)
        except SkipError:
            if draft:  # it has become too deep for FM
                return
            raise
        placement = answer.placement
        if len(chain) > 1:
            placement = replace(placement, circuit=chain[-1], steps=list(chain[1:-1]))
        schedule = schedule_of(chain[-1], self.network, placement)
        if schedule.ebits <= self.ebits(name):
            gates, answer = two_qubit_gates(chain[-1]), answer._replace(placement=placement)
            reference = reference_of(draft or Draft.of(chain[-1]), rows, placement, schedule)
            self.entries[name] = Entry(schedule.ebits, gates, answer, reference)
