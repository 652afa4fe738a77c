"""Spending a budget of work on annealing runs. Nothing here depends on a clock or on a core."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from itertools import cycle

import numpy as np

from partitioner.anneal.candidates import (
    Candidate,
    Layering,
    by_blocks,
    by_fm,
    by_paths,
    cheapest,
)
from partitioner.anneal.cooling import Recipe
from partitioner.anneal.slicing import repeated_share, sliced

Job = Callable[[], Candidate]

# Work is counted in units of about 10 ns. At effort 1, a circuit gets `_WORK` of it, within these
# limits on sweeps, and never more than `_MOST_WORK`.
_WORK, _MOST_WORK = 5e7, 2.5e9
_FEWEST_SWEEPS, _MOST_SWEEPS = 500, 3000
_BLOCK_WORK = 1.5  # per qubit and slice
_FM_RUNS, _MOST_FM_RUNS = 3, 48

WARM = Recipe(hot=4.5, cold=8.5, slack=0.35)
_COOL = Recipe(hot=5, cold=9, slack=0.05)
_COLD = Recipe(hot=8, cold=11, slack=0.02)
_LOOSE = Recipe(hot=4, cold=8, slack=3)
_FROZEN = Recipe(hot=12, cold=12, slack=0)

_REPEATED = 0.25  # from this share of repeated gates on, moving whole blocks is worth a trial
_TRIAL, _BLOCKS, _LEVELLING = 0.05, 0.75, 0.02  # shares of the budget


@dataclass(frozen=True)
class Search:
    """`run` carries out independent jobs, in any order. No placement is below `floor`."""

    floor: int
    rng: np.random.Generator
    run: Callable[[Iterable[Job]], list[Candidate]]

    def improve(self, starts: list[Candidate], effort: float) -> Candidate:
        """The best that can be made of the starts.

        The last is static if any is. If the first is not in the circuit's own layers, all come from
        a plan, and are only annealed.
        """
        own, best = starts[0].layering, cheapest(starts)
        work = _sweep_work(own)
        sweeps = math.ceil(effort * _usual_sweeps(work))
        if sweeps and best.cost.ebits > self.floor and own.rows is not None:
            best = self._move_paths([*starts, best], best, sweeps)
        elif sweeps and best.cost.ebits > self.floor:
            static = starts[-1]
            starts = [*starts, *self._restart_fm(static, effort)]
            blocks, share = self._move_blocks(own, cheapest(starts), sweeps * work)
            best = self._move_paths([*starts, *blocks], static, math.ceil(sweeps * (1 - share)))
        return self._level(best, math.ceil(sweeps * _LEVELLING))

    def _restart_fm(self, static: Candidate, effort: float) -> list[Candidate]:
        """More starts: FM from the static homes, and from shuffles of them."""
        rngs = self.rng.spawn(min(math.ceil(effort * _FM_RUNS), _MOST_FM_RUNS))
        homes = [static.home[0], *(rng.permutation(static.home[0]) for rng in rngs[1:])]
        return self.run(
            partial(by_fm, static.layering, home, rng)
            for home, rng in zip(homes, rngs, strict=True)
        )

    def _move_blocks(
        self, own: Layering, rival: Candidate, work: float
    ) -> tuple[list[Candidate], float]:
        """Try it briefly, and go on if it beats `rival`. Also return the share of `work` spent."""
        circuit, network = own.circuit, own.network
        pairs_at_once = sum(capacity // 2 for capacity in network.capacities)
        repeated = repeated_share(circuit, own.problem.segments.of_gate)
        if repeated < _REPEATED or pairs_at_once == 0:
            return [], 0
        slices = sliced(circuit, pairs_at_once)
        anneal = partial(by_blocks, slices, network)
        sweeps = work / (_BLOCK_WORK * slices.partner.size)
        trial = anneal(math.ceil(_TRIAL * sweeps), self.rng)
        if trial.cost >= rival.cost:
            return [], _TRIAL
        runs = max(1, int(_BLOCKS * sweeps / (1000 + 100 * trial.cost.ebits)))
        length = math.ceil(_BLOCKS * sweeps / runs)
        found = self.run(partial(anneal, length, rng) for rng in self.rng.spawn(runs))
        return [cheapest([trial, *found])], _TRIAL + _BLOCKS

    def _move_paths(self, starts: list[Candidate], static: Candidate, sweeps: int) -> Candidate:
        """Try a few starts and recipes briefly, then anneal a pool of the results in rounds.

        A placement with few e-bits has few things to get right, and gains most from many short
        runs. One with thousands gains most from a single long run.
        """
        starts = sorted(starts, key=lambda start: start.cost)
        best, runner_up = starts[0], starts[1]
        wanted = 60 + 4 * best.cost.ebits
        trials = [(best, WARM), (static, WARM), (runner_up, WARM), (best, _LOOSE)]
        length = min(wanted, math.ceil(_TRIAL * sweeps))
        found = self._anneal(trials, length)
        ranking = sorted(range(len(found)), key=lambda i: found[i].cost)
        recipes = cycle([trials[ranking[0]][1], _COOL, WARM, _COOL, _COLD])
        left = max(1, sweeps - length * len(trials))
        runs = max(1, left // wanted)
        pool = [
            cheapest([found[i], trials[i][0]])
            for i, _ in zip(cycle(ranking), range(math.ceil(math.sqrt(runs))))
        ]
        best, rounds = cheapest([best, *found]), runs // len(pool)
        for _ in range(rounds):
            if best.cost.ebits == self.floor:
                break
            found = self._anneal(
                list(zip(pool, recipes, strict=False)), left // (rounds * len(pool))
            )
            best = cheapest([best, *found])
            for i, new in enumerate(found):
                if new.cost.ebits <= pool[i].cost.ebits:
                    pool[i] = new
            pool[max(range(len(pool)), key=lambda i: pool[i].cost)] = best
        return best

    def _anneal(self, plans: list[tuple[Candidate, Recipe]], sweeps: int) -> list[Candidate]:
        return self.run(
            partial(by_paths, start, recipe, sweeps, self.floor, rng)
            for (start, recipe), rng in zip(plans, self.rng.spawn(len(plans)), strict=True)
        )

    def _level(self, best: Candidate, sweeps: int) -> Candidate:
        """Step among placements of equal e-bits, towards fewer communication qubits."""
        for _ in range(sweeps):
            if best.cost.peak_comm_qubits <= 1:
                break
            best = cheapest([best, by_paths(best, _FROZEN, 1, self.floor, self.rng)])
        return best


def usual_work(layering: Layering) -> float:
    """What a search spends at effort 1."""
    work = _sweep_work(layering)
    return work * _usual_sweeps(work)


def _usual_sweeps(work: float) -> float:
    return min(max(_WORK / work, _FEWEST_SWEEPS), _MOST_SWEEPS, _MOST_WORK / work)


def _sweep_work(layering: Layering) -> float:
    """The work of one sweep of the path sampler."""
    circuit, qpus = layering.circuit, layering.network.qpus
    stretches = len(layering.problem.segments.qubit) + circuit.qubits * circuit.depth / 64
    covers = np.square(np.diff(circuit.wide.start), dtype=float).sum() / 2
    return len(circuit.gates) + covers + stretches * (12 + qpus + qpus**2 / 8)
