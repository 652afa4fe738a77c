"""Placing one spelling of a circuit after another, and keeping what each costs."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from partitioner.anneal.candidates import Layering
from partitioner.anneal.method import Anneal
from partitioner.anneal.search import usual_work
from partitioner.circuit.counting import two_qubit_gates
from partitioner.communication.insertion import link
from partitioner.compiled import Array
from partitioner.errors import SkipError
from partitioner.limits import MAX_NODES
from partitioner.networks.network import Network
from partitioner.placement import Placement
from partitioner.rewriting.drafts import Draft
from partitioner.rewriting.resynthesis import Speller, Spelling
from partitioner.rewriting.starts import Reference, planned_placement, reference_of
from partitioner.rewriting.wide.chains import Chain, is_short

# Shares of the input's two-qubit gates that a respelt circuit may have:
_MUCH_SHORTER = 0.75  # to be placed before any plan is made
SHORTER = 0.85  # to be placed from scratch, and to win a tie
_WORK_PER_ACTION = 380  # of a plan's search, in `anneal`'s units
_LARGE = 2_000_000  # nodes, from which a rewrite is not also placed from scratch
_POLISHING, TOUCHING_UP = 0.2, 0.04  # shares of the effort, for annealing from a good start


class Placed(NamedTuple):
    ebits: int
    gates: int
    placement: Placement
    reference: Reference


@dataclass(frozen=True)
class Contest:
    annealer: Anneal
    network: Network
    seed: int
    found: dict[str, Placed] = field(default_factory=dict)

    @property
    def best(self) -> int:
        return min(placed.ebits for placed in self.found.values())

    def enter(self, name: str, chain: Chain, effort: float = 1) -> int:
        """Place the chain's last circuit as it is, and return its e-bits."""
        circuit = chain[-1]
        placement = self._with(effort).place(circuit, self.network, self.seed)
        placed = self._judged(chain, Draft.of(circuit), np.arange(len(circuit.layer)), placement)
        if name not in self.found or placed.ebits <= self.found[name].ebits:
            self.found[name] = placed
        return self.found[name].ebits

    def enter_rewrites(self, entered: str, chain: Chain, prefix: str = "") -> None:
        """Respell and plan the circuit that was placed under the name `entered`."""
        circuit, own = chain[-1], {entered: self.found[entered]}
        if not len(circuit.gates):
            return
        speller = Speller(circuit, np.random.default_rng([self.seed, 4]))
        is_large = circuit.qubits * circuit.depth > _LARGE

        def reference() -> Reference:
            return min(own.values(), key=lambda placed: placed.ebits).reference

        def place(name: str, spelling: Spelling | None, effort: float, alone: bool) -> None:
            if spelling:
                with suppress(SkipError):  # it has become too deep or too long
                    placed = self._placed(chain, spelling, reference(), effort, alone)
                    own[name] = self.found[prefix + name] = placed

        respelt = speller.respelt(reference())
        share = respelt.draft.gates / len(circuit.gates)
        effort = TOUCHING_UP if share > SHORTER else _POLISHING if is_large else 1
        # A plan is likely to win where most gates are in wide gadgets, and then needs only a rival.
        first = 0 if share > _MUCH_SHORTER else TOUCHING_UP if speller.is_mostly_wide else effort
        if first:
            place("respelt", respelt, first, is_large)
        work = self.annealer.effort * usual_work(Layering(circuit, self.network)) / _WORK_PER_ACTION
        place("planned", speller.planned(self.network, reference(), work), _POLISHING, is_large)
        if share < 1 and first < effort and "planned" not in own:
            place("respelt", respelt, effort, is_large or share > SHORTER)

    def _with(self, effort: float) -> Anneal:
        return Anneal(effort=effort * self.annealer.effort, workers=self.annealer.workers)

    def _placed(
        self, chain: Chain, spelling: Spelling, reference: Reference, effort: float, alone: bool
    ) -> Placed:
        """The draft's marks give one more start, or the only one."""
        draft, annealer, network = spelling.draft, self._with(effort), self.network
        circuit, rows = draft.layered()
        if circuit.qubits * circuit.depth > MAX_NODES or not is_short(chain[0], circuit):
            raise SkipError("The rewritten circuit is too large.")
        if start := planned_placement(draft, circuit, rows, reference, network.limited):
            placement = annealer._place_from(start, circuit, network, self.seed, alone)
        else:
            placement = annealer.place(circuit, network, self.seed)
        return self._judged((*chain, *spelling.steps, circuit), draft, rows, placement)

    def _judged(self, chain: Chain, draft: Draft, rows: Array, placement: Placement) -> Placed:
        circuit = chain[-1]
        if len(chain) > 1:
            placement = replace(placement, circuit=circuit, steps=list(chain[1:-1]))
        schedule = link(circuit, self.network, placement)
        reference = reference_of(draft, rows, placement, schedule)
        return Placed(schedule.ebits, two_qubit_gates(circuit), placement, reference)
