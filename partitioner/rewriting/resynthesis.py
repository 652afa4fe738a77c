"""Resynthesis of one circuit: the techniques in their order, with plans or without.

1. A transpiler's leftover rotations are removed, if that leaves fewer (`blocks/denoising.py`).
2. Measurements, resets, conditions, barriers and wide gates cut the circuit into pieces, in which
   gadgets are found (`pauli/gadgets.py`).
3. A piece becomes a list of Pauli rotations and a final Clifford, which is split into quarter turns
   too (`pauli/rotations.py`, `pauli/elimination.py`).
4. The regions that gain from it are planned, so a lattice beside an ansatz stays as it is
   (`planning/`), and written as gates again (`pauli/synthesis.py`).
5. Elsewhere, runs of gates on one pair are multiplied out (`blocks/kak.py`), and Clifford blocks
   with more than two CZ gates a qubit are synthesised afresh, the cheapest qubit first.

A plan is one of `anneal`'s starts, at a fifth of the effort, and above two million nodes the only
one. A piece is not planned if its Paulis would take far more gates than it has, or if no gadget is
on over two qubits and the CZ gates that nothing undoes are no more than its qubits. Of very many
pieces, only the costliest are.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from partitioner.circuit.layered import LayeredCircuit
from partitioner.networks.network import Network
from partitioner.rewriting.blocks.denoising import denoised
from partitioner.rewriting.blocks.kak import with_fewest_cps
from partitioner.rewriting.blocks.phase_folding import folded
from partitioner.rewriting.drafts import Draft
from partitioner.rewriting.pauli.gadgets import Gadgets, gadgets_of
from partitioner.rewriting.pauli.regions import Rewrite, spliced
from partitioner.rewriting.pauli.shortening import symbolic_pairs, with_short_cliffords
from partitioner.rewriting.planning.selection import RegionSelection
from partitioner.rewriting.portfolio import Spelling
from partitioner.rewriting.starts import Reference, following
from partitioner.rewriting.tuning import PORTFOLIO
from partitioner.rewriting.wide.chains import Chain


@dataclass(frozen=True)
class Resynthesis:
    """Of the last circuit of `chain`. The proof goes on by blocks and by rotations in turn."""

    chain: Chain
    rng: np.random.Generator

    @property
    def circuit(self) -> LayeredCircuit:
        return self.chain[-1]

    @cached_property
    def _denoised(self) -> LayeredCircuit | None:
        return denoised(self.circuit)

    @cached_property
    def _tidy(self) -> LayeredCircuit:
        return self._denoised or folded(self.circuit)

    @cached_property
    def _gadgets(self) -> Gadgets:
        return gadgets_of(self._tidy, self.rng)

    @cached_property
    def _pairs(self) -> list[Rewrite]:
        return list(symbolic_pairs(self._gadgets))

    @property
    def is_mostly_wide(self) -> bool:
        """Whether most two-qubit gates are in gadgets of more than two qubits."""
        return bool(self._gadgets.wide[self._gadgets.position[self.circuit.gates]].mean() > 0.5)

    def respelt(self, reference: Reference) -> Spelling:
        """With fewer gates, whatever the network. It is marked with the homes of the reference."""
        return self._with([], reference)

    def planned(self, network: Network, reference: Reference, work: float) -> Spelling | None:
        """With the plans that save the most e-bits for the gates that they add, if any do."""
        selection = RegionSelection(self._tidy, network, self._gadgets, reference, work, self.rng)
        plans = selection.rewrites()
        room, chosen = (PORTFOLIO.most_gates - 1) * len(self.circuit.gates), []
        for rewrite, _ in sorted(plans, key=lambda plan: plan[0].added_gates / (1 + plan[1])):
            if rewrite.added_gates <= room:
                room -= rewrite.added_gates
                chosen.append(rewrite)
        return self._with(chosen, reference) if chosen else None

    def _with(self, plans: list[Rewrite], reference: Reference) -> Spelling:
        rewrites, region = [], np.full(len(self.circuit.operations), -1)
        for rewrite in (*plans, *self._pairs):
            if (covered := region[rewrite.region.start : rewrite.region.end]).max() < 0:
                covered[:] = rewrite.region.start
                rewrites.append(rewrite)
        order, stops = following(reference, self.circuit, self._gadgets.rows, region)
        opened = {plan.region.start for plan in plans}  # a plan brings its own homes
        stops = [stop for stop in stops if stop.position not in opened]
        draft = with_short_cliffords(plain := spliced(Draft.of(self._tidy), order, rewrites, stops))
        if draft is plain and not rewrites:  # then folding would only add a step to the proof
            chain, draft = self.chain, spliced(Draft.of(self.circuit), order, [], stops)
        else:
            chain = (*self.chain, *filter(None, [self._denoised]), draft.layered()[0])
            draft = draft.fused()
        return Spelling(chain, with_fewest_cps(draft).fused(), reference)
