"""The method `resynth`: the circuit as written, respelt and planned, each placed by `anneal`."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from partitioner.anneal.candidates import Layering
from partitioner.anneal.method import Anneal
from partitioner.anneal.search import usual_work
from partitioner.circuit.layered import LayeredCircuit
from partitioner.compiled import Array
from partitioner.errors import SkipError
from partitioner.limits import MAX_NODES
from partitioner.linking.linking import link
from partitioner.networks.network import Network
from partitioner.placement import Placement
from partitioner.rewriting.candidates import Speller, Spelling
from partitioner.rewriting.drafts import Draft
from partitioner.rewriting.starts import Reference, planned_placement, reference_of
from partitioner.rewriting.warming import compile_rewriting
from partitioner.verification.rewrites import doubt_about

# Shares of the input's two-qubit gates that a respelt circuit may have:
_MUCH_SHORTER = 0.75  # to be placed before any plan is made
_SHORTER = 0.85  # to be placed from scratch, and to win a tie
_WORK_PER_ACTION = 380  # of a plan's search, in `anneal`'s units
_LARGE = 2_000_000  # nodes, from which a rewrite is not also placed from scratch
_POLISHING, _TOUCHING_UP = 0.2, 0.04  # shares of the effort, for annealing from a good start


class _Placed(NamedTuple):
    ebits: int
    gates: int
    placement: Placement
    reference: Reference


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
        rows, plain = np.arange(len(circuit.operations)), super().place(circuit, network, seed)
        found = {"as_written": _judged(Draft.of(circuit), rows, plain, network)}
        if found["as_written"].ebits:
            self._add_rewrites(found, circuit, network, seed)
        details: dict[str, object] = {"candidates": {name: f.ebits for name, f in found.items()}}
        # Among equal counts, a rewrite must be clearly shorter to replace what the user wrote.
        enough = _SHORTER * len(circuit.gates)
        for name in sorted(found, key=lambda n: (found[n].ebits, min(found[n].gates, enough))):
            best = found[name].placement
            doubt = best.circuit and doubt_about([circuit, *best.steps, best.circuit])
            if not doubt:
                break
            details[f"{name}_unproved"] = doubt
        return replace(best, details={**best.details, **details, "chosen": name})

    def _add_rewrites(
        self, found: dict[str, _Placed], circuit: LayeredCircuit, network: Network, seed: int
    ) -> None:
        speller = Speller(circuit, np.random.default_rng([seed, 4]))
        is_large = circuit.qubits * circuit.depth > _LARGE

        def reference() -> Reference:
            return min(found.values(), key=lambda placed: placed.ebits).reference

        def place(name: str, spelling: Spelling | None, effort: float, alone: bool) -> None:
            if spelling:
                annealer = Anneal(effort=effort * self.effort, workers=self.workers)
                with suppress(SkipError):  # it has become too deep to place
                    found[name] = _placed(spelling, reference(), annealer, network, seed, alone)

        respelt = speller.respelt(reference())
        share = respelt.draft.gates / len(circuit.gates)
        effort = _TOUCHING_UP if share > _SHORTER else _POLISHING if is_large else 1
        # A plan is likely to win where most gates are in wide gadgets, and then needs only a rival.
        first = 0 if share > _MUCH_SHORTER else _TOUCHING_UP if speller.is_mostly_wide else effort
        if first:
            place("respelt", respelt, first, is_large)
        work = self.effort * usual_work(Layering(circuit, network)) / _WORK_PER_ACTION
        place("planned", speller.planned(network, reference(), work), _POLISHING, is_large)
        if share < 1 and first < effort and "planned" not in found:
            place("respelt", respelt, effort, is_large or share > _SHORTER)


def _placed(
    spelling: Spelling,
    reference: Reference,
    annealer: Anneal,
    network: Network,
    seed: int,
    alone: bool,
) -> _Placed:
    """The draft's marks give one more start, or the only one."""
    circuit, rows = spelling.draft.layered()
    if circuit.qubits * circuit.depth > MAX_NODES:
        raise SkipError("The rewritten circuit has too many layers.")
    if start := planned_placement(spelling.draft, circuit, rows, reference, network.limited):
        placement = annealer._place_from(start, circuit, network, seed, alone)
    else:
        placement = annealer.place(circuit, network, seed)
    steps = [spelling.halfway.layered()[0]] if spelling.halfway else []
    return _judged(spelling.draft, rows, replace(placement, circuit=circuit, steps=steps), network)


def _judged(draft: Draft, rows: Array, placement: Placement, network: Network) -> _Placed:
    circuit = placement.circuit or draft.source
    schedule = link(circuit, network, placement)
    reference = reference_of(draft, rows, placement, schedule.steps)
    return _Placed(schedule.ebits, len(circuit.gates), placement, reference)
