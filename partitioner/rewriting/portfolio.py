"""An algorithm portfolio (Gomes and Selman, 2001): place several spellings, and keep each cost."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from operator import eq
from typing import Any, NamedTuple

import numpy as np

from partitioner.anneal.annealer import Annealed, Annealer
from partitioner.anneal.method import Anneal
from partitioner.circuit.counting import two_qubit_gates
from partitioner.circuit.layered import LayeredCircuit
from partitioner.communication.insertion import schedule_of
from partitioner.compiled import Array
from partitioner.errors import NoRoomError, SkipError
from partitioner.limits import MAX_NODES
from partitioner.networks.network import Network
from partitioner.networks.series import Step
from partitioner.rewriting.drafts import Draft
from partitioner.rewriting.starts import Reference, planned_start, reference_of
from partitioner.rewriting.tuning import PORTFOLIO
from partitioner.rewriting.wide.chains import Chain, is_short


class Spelling(NamedTuple):
    """The last circuit of `chain`, or else `draft`, whose marks and `reference` give a start."""

    chain: Chain
    draft: Draft | None = None
    reference: Reference | None = None

    @property
    def gates(self) -> int:
        return self.draft.gates if self.draft else len(self.chain[-1].gates)


class Run(NamedTuple):
    """The search for one spelling. `rows` are the draft's, in the order of the chain's last."""

    spelling: Spelling
    rows: Array
    annealer: Annealer
    effort: float


class Entry(NamedTuple):
    """`ebits` is infinite if the machine has too little room for its wide gates.

    `peak` is the most communication qubits that it takes on each QPU.
    """

    ebits: float
    gates: int
    peak: tuple[int, ...]
    answer: Annealed
    reference: Reference
    run: Run


@dataclass
class Portfolio:
    """`step` has the machine at hand. Each of `planners` makes a new plan for it.

    `lacks_room` is whether a good answer has met a limit on copies since the last plans were made.
    """

    circuit: LayeredCircuit
    step: Step
    seed: int
    settings: Anneal
    entries: dict[str, Entry] = field(default_factory=dict)
    planners: dict[str, Callable[[], Spelling | None]] = field(default_factory=dict)
    lacks_room: bool = False

    @property
    def network(self) -> Network:
        return self.step.network

    def ebits(self, *names: str) -> float:
        """The fewest under these names, or under any. It is infinite if none was placed."""
        found = (entry.ebits for name, entry in self.entries.items() if name in names or not names)
        return min(found, default=np.inf)

    def reference(self, *names: str) -> Reference:
        """That of the first of these with the fewest e-bits."""
        return self.entries[min(filter(self.entries.__contains__, names), key=self.ebits)].reference

    def enter(self, name: str, spelling: Spelling, effort: float, alone: bool) -> None:
        """`effort` is a share of the method's, and `alone` makes a draft's start the only one.

        A name that comes again keeps its better result.
        """
        chain, draft, reference = spelling
        start, rows = None, np.arange(len(chain[-1].layer))
        if draft and reference:
            circuit, rows = draft.layered()
            if circuit.qubits * circuit.depth > MAX_NODES or not is_short(chain[0], circuit):
                return
            start = planned_start(draft, circuit, rows, reference, self.network.limited)
            chain = (*chain, circuit)
        annealer = Annealer(chain[-1], self.seed, self.settings.workers, start, alone)
        try:
            entry = self._entry(Run(Spelling(chain, draft), rows, annealer, effort), effort, True)
        except SkipError:
            if draft:  # it has become too deep for FM
                return
            raise
        if name in self.planners and entry.ebits <= PORTFOLIO.promising * self.ebits():
            self._note_room(entry)  # a plan that loses by chance shows that as well
        if entry.ebits <= self.ebits(name):
            self.entries[name] = entry

    def advance(self, step: Step) -> None:
        """Go on to a larger machine, with the spellings that are near the best and new plans.

        The circuit as written always goes on as in `anneal`, so that it is never worse.
        """
        self._note_room(min(self.entries.values(), key=lambda entry: entry.ebits))
        near, self.step = PORTFOLIO.promising * self.ebits(), step
        for name, entry in self.entries.items():
            run = entry.run
            if name == "as_written":
                self.entries[name] = self._entry(run, 1, step.afresh)
            elif not near < entry.ebits < np.inf:
                effort = run.effort if run.spelling.draft else 1
                self.entries[name] = self._entry(run, effort, step.afresh)
            elif step.afresh:
                self.entries[name] = self._entry(run, PORTFOLIO.trial, False)
        if step.afresh and self.lacks_room and self.ebits():
            self.lacks_room = False
            for name, planner in self.planners.items():
                if spelling := planner():
                    self.enter(name, spelling, PORTFOLIO.polish, alone=True)

    def _note_room(self, entry: Entry) -> None:
        network = self.network
        self.lacks_room |= bool(network.qpu_qubits) or any(map(eq, entry.peak, network.comm_qubits))

    def _entry(self, run: Run, effort: float, afresh: bool) -> Entry:
        (chain, draft, _), network = run.spelling, self.network
        answer = run.annealer.solve(
            network, effort * self.step.share * self.settings.effort, afresh
        )
        if len(chain) > 1:
            rewrite: dict[str, Any] = {"circuit": chain[-1], "steps": list(chain[1:-1])}
            plain = answer.plain and replace(answer.plain, **rewrite)
            answer = Annealed(replace(answer.placement, **rewrite), plain)
        try:
            schedule = schedule_of(chain[-1], network, answer.placement)
            ebits: float = schedule.ebits
        except NoRoomError:
            schedule = schedule_of(chain[-1], Network(network.capacities), answer.placement)
            ebits = np.inf
        reference = reference_of(draft or Draft.of(chain[-1]), run.rows, answer.placement, schedule)
        return Entry(
            ebits, two_qubit_gates(chain[-1]), schedule.comm_qubits, answer, reference, run
        )
