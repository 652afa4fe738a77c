"""Choosing the regions of a circuit that gain from a plan, and planning them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from partitioner.circuit.layered import LayeredCircuit
from partitioner.circuit.operations import CP
from partitioner.compiled import Array
from partitioner.networks.network import Network
from partitioner.rewriting.gates import with_czs_as_rotations
from partitioner.rewriting.pauli.elimination import eliminated
from partitioner.rewriting.pauli.gadgets import Gadgets
from partitioner.rewriting.pauli.regions import MOST_QUBITS, Region, Rewrite, pairs_in
from partitioner.rewriting.pauli.rotations import Rotations
from partitioner.rewriting.pauli.strings import weights
from partitioner.rewriting.pauli.synthesis import synthesised
from partitioner.rewriting.planning.beam import Breadth
from partitioner.rewriting.planning.planner import NEVER, QUICK, Found, Layout, Planner
from partitioner.rewriting.planning.search import Fees, PlanSearch
from partitioner.rewriting.planning.state import DROP, MOST_COPIES, RUN, SPREAD
from partitioner.rewriting.precedence import runs_of
from partitioner.rewriting.starts import Reference

_LONGEST = 2  # a form is skipped if one ladder for each rotation is this many times the gates
_FOR_CLIFFORDS = Breadth(plans=4, rotations=4, rehoming=0)
_HOPE = 0.8  # what a full search is expected to make of a rough plan's e-bits
_PER_PIECE, _FEWEST_PIECES = 3000, 8  # the work of setting a piece up limits their number
_SURVEY = 0.15  # the share of the work that goes on comparing a piece's forms and stretches


class _Plan(NamedTuple):
    """`ebits` includes the final Clifford, and `moving` is what the first homes cost to reach."""

    region: Region
    planner: Planner
    layout: Layout
    found: Found
    ebits: int
    moving: int


@dataclass
class Windows:
    """Goes through a circuit piece by piece. `work` is in actions, for the whole of it."""

    circuit: LayeredCircuit
    network: Network
    gadgets: Gadgets
    reference: Reference
    work: float
    rng: np.random.Generator

    def __post_init__(self) -> None:
        ops, rows = self.circuit.operations, self.gadgets.rows
        self._paid = np.append(0, np.cumsum(self.reference.ebits[rows]))
        (position,) = np.nonzero(ops.kind[rows] == CP)
        self._first_use = np.full(self.circuit.qubits, len(rows))
        np.minimum.at(self._first_use, ops.qubits[rows[position]], position[:, None])
        self._idle = np.flatnonzero(self._first_use == len(rows))  # a plan may put them anywhere
        self._home: Array | None = None  # where the last plan left the qubits

    def rewrites(self) -> Iterator[tuple[Rewrite, float]]:
        """Each with the e-bits that it is expected to save."""
        starts = runs_of(self.gadgets.piece)
        paid = np.diff(self._paid[starts])
        dearest = np.argsort(-paid, kind="stable")[: _FEWEST_PIECES + int(self.work / _PER_PIECE)]
        for piece in np.sort(dearest[paid[dearest] > 1]):
            whole = starts[piece : piece + 2].tolist()
            survey = self._survey(*whole)
            for start, end in self._stretches(survey) if survey else ():
                rough = survey if [start, end] == whole else self._survey(start, end)
                full = rough and self._plan(rough.region, rough.layout.home, 1 - _SURVEY)
                plan = _cheapest([full, rough])
                saved = (
                    self._paid[end] - self._paid[start] - plan.ebits - plan.moving if plan else -1
                )
                if plan and saved >= 0 and (rewrite := self._written(plan)):
                    yield rewrite, saved

    def _survey(self, start: int, end: int) -> _Plan | None:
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
        most = _LONGEST * pairs_in(whole.gates)
        forms = [form for form in forms if (weights(form.form[0].paulis) - 1).sum() <= most]
        plans = [self._plan(form, None, _SURVEY / len(forms)) for form in forms]
        return _cheapest(plans)

    def _stretches(self, plan: _Plan) -> list[tuple[int, int]]:
        """The runs of gadgets that gain most in all, if each border costs half an e-bit a qubit."""
        region, rotations = plan.region, plan.region.form[0]
        starts = region.start + runs_of(self.gadgets.gadget[region.start : region.end])
        position = self.gadgets.position[rotations.row[plan.found.actions[:, 0]]]
        gadget = np.searchsorted(starts, position, side="right") - 1
        planned = np.bincount(gadget, plan.found.costs, len(starts) - 1)
        gains, border = np.diff(self._paid[starts]) - _HOPE * planned, len(region.qubits) / 2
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

    def _plan(self, region: Region, home: Array | None, share: float) -> _Plan | None:
        """Qubits outside the region keep their slots."""
        usual, network, qubits = self._usual_homes(region), self.network, region.qubits
        others = np.bincount(np.delete(usual, qubits), minlength=network.qpus)
        limits = np.array([limit or MOST_COPIES for limit in network.comm_qubits])
        slots = np.array(network.capacities) - others
        layout = Layout(usual[qubits] if home is None else home, slots, limits, network.distances)
        fees = Fees(usual[qubits], self._first_use[qubits] < region.start)
        share *= (self._paid[region.end] - self._paid[region.start]) / self._paid[-1]
        rotations, frame = region.form
        planner = Planner(rotations.paulis)
        if not (best := PlanSearch(planner, fees, share * self.work, self.rng).best(layout)):
            return None
        _, layout, _, found = best
        ending = Planner(eliminated(frame, layout.home)[0].paulis)
        ebits = found.ebits + ending.search(_settled(layout, layout.home), QUICK).ebits
        return _Plan(region, planner, layout, found, ebits, fees.of(layout.home))

    def _written(self, plan: _Plan) -> Rewrite | None:
        """The plan's gates, and then those of a plan for the final Clifford."""
        region, (rotations, frame) = plan.region, plan.region.form
        first = plan.planner.events(plan.layout, plan.found)
        turns, goal, ends = eliminated(frame, first.home)
        planner, layout = Planner(turns.paulis), _settled(plan.layout, first.home)
        if (found := planner.search(layout, _FOR_CLIFFORDS)).ebits == NEVER:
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


def _cheapest(plans: list[_Plan | None]) -> _Plan | None:
    return min(filter(None, plans), key=lambda plan: plan.ebits + plan.moving, default=None)


def _settled(layout: Layout, home: Array) -> Layout:
    """With no free slot, so that no qubit moves."""
    return layout._replace(home=home, slots=np.bincount(home, minlength=len(layout.slots)))
