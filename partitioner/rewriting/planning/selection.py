"""Choosing the regions of a circuit that gain from a plan, and planning them.

A rough plan gives each gadget a gain, and Viterbi's algorithm (1967) finds the best runs of those.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from partitioner.circuit.layered import LayeredCircuit
from partitioner.compiled import Array
from partitioner.networks.network import Network
from partitioner.rewriting.gates import with_czs_as_rotations
from partitioner.rewriting.pauli.elimination import eliminated
from partitioner.rewriting.pauli.gadgets import Gadgets
from partitioner.rewriting.pauli.regions import MOST_QUBITS, Region, Rewrite, pairs_in
from partitioner.rewriting.pauli.rotations import Rotations
from partitioner.rewriting.pauli.strings import weights
from partitioner.rewriting.pauli.synthesis import DROP, RUN, SPREAD, synthesised
from partitioner.rewriting.planning.beam import Breadth
from partitioner.rewriting.planning.planner import NEVER, QUICK, Found, Layout, Planner
from partitioner.rewriting.planning.search import MoveCosts, PlanSearch
from partitioner.rewriting.planning.state import MOST_COPIES
from partitioner.rewriting.precedence import runs_of
from partitioner.rewriting.starts import Reference
from partitioner.rewriting.tuning import PLANNING


class _RegionPlan(NamedTuple):
    """`ebits` includes the final Clifford, and `moving` is what the first homes cost to reach."""

    region: Region
    planner: Planner
    layout: Layout
    found: Found
    ebits: int
    moving: int


@dataclass
class RegionSelection:
    """Goes through a circuit piece by piece. `work` is in actions, for the whole of it."""

    circuit: LayeredCircuit
    network: Network
    gadgets: Gadgets
    reference: Reference
    work: float
    rng: np.random.Generator

    def __post_init__(self) -> None:
        ops, rows = self.circuit.operations, self.gadgets.rows
        self._cost = np.append(0, np.cumsum(self.reference.ebits[rows]))
        (position,) = np.nonzero(ops.is_cp[rows])
        self._first_use = np.full(self.circuit.qubits, len(rows))
        np.minimum.at(self._first_use, ops.qubits[rows[position]], position[:, None])
        self._idle = np.flatnonzero(self._first_use == len(rows))  # a plan may put them anywhere
        self._home: Array | None = None  # where the last plan left the qubits

    def rewrites(self) -> Iterator[tuple[Rewrite, float]]:
        """Each with the e-bits that it is expected to save."""
        starts = runs_of(self.gadgets.piece)
        cost = np.diff(self._cost[starts])
        most = PLANNING.fewest_pieces + int(self.work / PLANNING.piece_work)
        costliest = np.argsort(-cost, kind="stable")[:most]
        for piece in np.sort(costliest[cost[costliest] > 1]):
            whole = starts[piece : piece + 2].tolist()
            overall = self._rough_plan(*whole)
            for start, end in self._stretches(overall) if overall else ():
                rough = overall if [start, end] == whole else self._rough_plan(start, end)
                full = rough and self._plan(rough.region, rough.layout.home, 1 - PLANNING.rough)
                plan = _cheapest([full, rough])
                before = self._cost[end] - self._cost[start]
                saved = before - plan.ebits - plan.moving if plan else -1
                if plan and saved >= 0 and (rewrite := self._written(plan)):
                    yield rewrite, saved

    def _rough_plan(self, start: int, end: int) -> _RegionPlan | None:
        """A rough plan for the better of two forms.

        A CZ that nothing undoes is a rotation in one. In the other it joins the final Clifford.
        """
        gates, bare = self.gadgets.gates_in(start, end)
        is_wide, used = self.gadgets.wide[start:end].any(), len(np.unique(gates.a))
        if not (is_wide or np.count_nonzero(bare) > used):
            return None
        whole = Region.of(start, end, gates, self._idle[: min(used, MOST_QUBITS - used)])
        if len(whole.qubits) > MOST_QUBITS:
            return None
        forms = [whole]
        if is_wide and bare.any():
            forms.append(replace(whole, gates=with_czs_as_rotations(whole.gates, bare)))
        most = PLANNING.longest * pairs_in(whole.gates)
        forms = [form for form in forms if (weights(form.form[0].paulis) - 1).sum() <= most]
        plans = [self._plan(form, None, PLANNING.rough / len(forms)) for form in forms]
        return _cheapest(plans)

    def _stretches(self, plan: _RegionPlan) -> list[tuple[int, int]]:
        """The runs of gadgets that gain most in all, if each border costs half an e-bit a qubit."""
        region, rotations = plan.region, plan.region.form[0]
        starts = region.start + runs_of(self.gadgets.gadget[region.start : region.end])
        position = self.gadgets.position[rotations.row[plan.found.actions[:, 0]]]
        gadget = np.searchsorted(starts, position, side="right") - 1
        planned = np.bincount(gadget, plan.found.costs, len(starts) - 1)
        gains = np.diff(self._cost[starts]) - PLANNING.improvement * planned
        border = len(region.qubits) / 2
        inside, outside, entered, left = 0.0, 0.0, [], []
        for gain in gains.tolist():
            entered.append(outside - border > inside)
            left.append(inside - border > outside)
            inside, outside = max(inside, outside - border) + gain, max(outside, inside - border)
        within, is_in = np.zeros(len(gains), int), inside + border > outside
        for i in reversed(range(len(gains))):
            within[i], is_in = is_in, not entered[i] if is_in else left[i]
        edges = starts[np.flatnonzero(np.diff(within, prepend=0, append=0))]
        return [(start, end) for start, end in edges.reshape(-1, 2).tolist()]

    def _usual_homes(self, region: Region) -> Array:
        if self._home is not None:
            return self._home
        rows = self.gadgets.rows[region.start : region.end]
        return self.reference.home[self.reference.layer[rows[len(rows) // 2]]].astype(np.int64)

    def _plan(self, region: Region, home: Array | None, share: float) -> _RegionPlan | None:
        """Qubits outside the region keep their slots."""
        usual, network, qubits = self._usual_homes(region), self.network, region.qubits
        others = np.bincount(np.delete(usual, qubits), minlength=network.qpus)
        limits = np.array([limit or MOST_COPIES for limit in network.comm_qubits])
        if network.qpu_qubits:
            limits = np.array(network.qpu_qubits) - others
        slots, home = np.array(network.capacities) - others, usual[qubits] if home is None else home
        layout = Layout(home, slots, limits, network.distances, bool(network.qpu_qubits))
        move_costs = MoveCosts(usual[qubits], self._first_use[qubits] < region.start)
        share *= (self._cost[region.end] - self._cost[region.start]) / self._cost[-1]
        rotations, frame = region.form
        planner = Planner(rotations.paulis)
        if not (best := PlanSearch(planner, move_costs, share * self.work, self.rng).best(layout)):
            return None
        _, layout, _, found = best
        ending = Planner(eliminated(frame, layout.home)[0].paulis)
        ebits = found.ebits + ending.search(_settled(layout, layout.home), QUICK).ebits
        return _RegionPlan(region, planner, layout, found, ebits, move_costs.of(layout.home))

    def _written(self, plan: _RegionPlan) -> Rewrite | None:
        """The plan's gates, and then those of a plan for the final Clifford."""
        region, (rotations, frame) = plan.region, plan.region.form
        first = plan.planner.events(plan.layout, plan.found)
        turns, goal, ends = eliminated(frame, first.home)
        planner, layout = Planner(turns.paulis), _settled(plan.layout, first.home)
        if (found := planner.search(layout, Breadth(*PLANNING.for_cliffords))).ebits == NEVER:
            return None
        second = planner.events(layout, found)
        kind, subject = second.events[:, 0], second.events[:, 1]
        subject[kind == RUN] += len(rotations.angle)
        subject[(kind == SPREAD) | (kind == DROP)] += len(first.events)
        rotations = Rotations(*map(np.concatenate, zip(rotations, turns, strict=True)))
        events, paulis, _ = map(np.concatenate, zip(first, second, strict=True))
        before = self._usual_homes(region).copy()
        before[region.qubits], self._home = plan.layout.home, before.copy()
        self._home[region.qubits] = ends
        return Rewrite(region, synthesised(rotations, goal, events, paulis, ends, True), before)


def _cheapest(plans: list[_RegionPlan | None]) -> _RegionPlan | None:
    return min(filter(None, plans), key=lambda plan: plan.ebits + plan.moving, default=None)


def _settled(layout: Layout, home: Array) -> Layout:
    """With no free slot, so that no qubit moves."""
    return layout._replace(home=home, slots=np.bincount(home, minlength=len(layout.slots)))
