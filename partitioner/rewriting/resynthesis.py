"""The spellings of a circuit that are worth placing."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from partitioner.circuit.layered import LayeredCircuit
from partitioner.networks.network import Network
from partitioner.rewriting.blocks.denoising import denoised
from partitioner.rewriting.blocks.kak import with_fewest_cps
from partitioner.rewriting.blocks.phase_folding import gathered
from partitioner.rewriting.drafts import Draft
from partitioner.rewriting.pauli.gadgets import Gadgets, gadgets_of
from partitioner.rewriting.pauli.regions import Rewrite, spliced
from partitioner.rewriting.pauli.shortening import symbolic_pairs, with_short_cliffords
from partitioner.rewriting.planning.selection import Windows
from partitioner.rewriting.starts import Reference, following

MOST_GATES = 1.25  # times the input's two-qubit gates


class Spelling(NamedTuple):
    """The proof goes through `steps`, by blocks and by rotations in turn."""

    draft: Draft
    steps: tuple[LayeredCircuit, ...] = ()


@dataclass(frozen=True)
class Speller:
    circuit: LayeredCircuit
    rng: np.random.Generator

    @cached_property
    def _denoised(self) -> LayeredCircuit | None:
        return denoised(self.circuit)

    @cached_property
    def _tidy(self) -> LayeredCircuit:
        return self._denoised or gathered(self.circuit)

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
        plans = Windows(self._tidy, network, self._gadgets, reference, work, self.rng).rewrites()
        room, chosen = (MOST_GATES - 1) * len(self.circuit.gates), []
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
        if draft is plain and not rewrites:  # then gathering would only add a step to the proof
            return Spelling(
                with_fewest_cps(spliced(Draft.of(self.circuit), order, [], stops)).fused()
            )
        steps = (self._denoised,) if self._denoised else ()
        return Spelling(with_fewest_cps(draft.fused()).fused(), (*steps, draft.layered()[0]))
