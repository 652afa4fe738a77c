"""Multi-start annealing with a population: how a budget of work is spent on runs of the samplers.

Short trials rank the starts. A pool of the results is then annealed in rounds, in which the best
replaces the worst, as in Aldous and Vazirani's "go with the winners" (1994). Nothing here depends
on a clock or on a core.

1. Starts: `mlfm_r`, `mtkahypar`, and multilevel FM from the static homes and from shuffles of them.
2. Blocks, if enough gates repeat the last gate's pair and cannot share its copy. A brief run of the
   block sampler gets most of the work if it beats the starts.
3. Trials: four brief runs of the path sampler compare starts and temperatures.
4. Rounds, of runs whose length grows with the e-bit count.
5. A few frozen passes break ties, in favour of fewer communication qubits.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from itertools import cycle, islice

import numpy as np

from partitioner.anneal.candidates import Candidate, Layering, by_blocks, by_fm, by_paths, cheapest
from partitioner.anneal.slicing import repeated_share, sliced
from partitioner.anneal.starts import Starts
from partitioner.anneal.tuning import SEARCH, Cooling

Job = Callable[[], Candidate]


@dataclass(frozen=True)
class Search:
    """`run` carries out independent jobs, in any order. No placement is below `floor`.

    The block sampler wins its trial below `block_margin` times the e-bits of the best start, and
    `block_work` multiplies what it then gets.
    """

    floor: int
    rng: np.random.Generator
    run: Callable[[Iterable[Job]], list[Candidate]]
    block_work: float = 1.0
    block_margin: float = 1.0

    def improve(self, starts: Starts, effort: float) -> Candidate:
        """The best that can be made of them. FM and the block sampler need the circuit's layers."""
        own, best = starts.base.layering, cheapest(starts.all)
        work = _sweep_work(own)
        sweeps = math.ceil(effort * _usual_sweeps(work))
        if sweeps and best.cost.ebits > self.floor and own.rows is not None:
            best = self._move_paths([*starts.all, best], best, sweeps)
        elif sweeps and best.cost.ebits > self.floor:
            static = starts.static or starts.base
            found = [*starts.all, *self._restart_fm(static, effort)]
            blocks, share = self._move_blocks(own, cheapest(found), sweeps * work)
            best = self._move_paths([*found, *blocks], static, math.ceil(sweeps * (1 - share)))
        return self._break_ties(best, math.ceil(sweeps * SEARCH.tie_breaking))

    def _restart_fm(self, static: Candidate, effort: float) -> list[Candidate]:
        """More starts: FM from the static homes, and from shuffles of them."""
        rngs = self.rng.spawn(min(math.ceil(effort * SEARCH.fm_runs), SEARCH.most_fm_runs))
        homes = [static.home[0], *(rng.permutation(static.home[0]) for rng in rngs[1:])]
        runs = zip(homes, rngs, strict=True)
        return self.run(partial(by_fm, static.layering, home, rng) for home, rng in runs)

    def _move_blocks(
        self, own: Layering, rival: Candidate, work: float
    ) -> tuple[list[Candidate], float]:
        """Try it briefly, and go on if it beats `rival`. Also return the share of `work` spent."""
        circuit, network = own.circuit, own.network
        pairs_at_once = sum(capacity // 2 for capacity in network.capacities)
        repeated = repeated_share(circuit, own.problem.segments.of_operand)
        if repeated < SEARCH.repeated or pairs_at_once == 0:
            return [], 0
        slices = sliced(circuit, pairs_at_once)
        anneal = partial(by_blocks, slices, network)
        sweeps = work / (SEARCH.block_work * slices.partner.size)
        trial = anneal(math.ceil(SEARCH.trial * sweeps), self.rng)
        is_near = trial.cost.ebits < self.block_margin * rival.cost.ebits
        if trial.cost >= rival.cost and not is_near:
            return [], SEARCH.trial
        sweeps *= self.block_work
        runs = max(1, int(SEARCH.blocks * sweeps / run_length(SEARCH.block_run, trial)))
        length = math.ceil(SEARCH.blocks * sweeps / runs)
        found = self.run(partial(anneal, length, rng) for rng in self.rng.spawn(runs))
        return [cheapest([trial, *found])], SEARCH.trial + SEARCH.blocks

    def _move_paths(self, starts: list[Candidate], static: Candidate, sweeps: int) -> Candidate:
        """Try a few starts and coolings briefly, then anneal a pool of the results in rounds.

        A placement with few e-bits has few things to get right, and gains most from many short
        runs. One with thousands gains most from a single long run.
        """
        starts = sorted(starts, key=lambda start: start.cost)
        best, runner_up, *_ = starts
        wanted = run_length(SEARCH.path_run, best)
        trials = [(start, SEARCH.warm) for start in (best, static, runner_up)]
        trials.append((best, SEARCH.loose))
        length = min(wanted, math.ceil(SEARCH.trial * sweeps))
        found = self._anneal(trials, length)
        ranking = sorted(range(len(found)), key=lambda i: found[i].cost)
        _, winning = trials[ranking[0]]
        coolings = cycle([winning, SEARCH.cool, SEARCH.warm, SEARCH.cool, SEARCH.cold])
        left = max(1, sweeps - length * len(trials))
        runs = max(1, left // wanted)
        members = islice(cycle(ranking), math.ceil(math.sqrt(runs)))
        pool = [cheapest([found[i], trials[i][0]]) for i in members]
        best, rounds = cheapest([best, *found]), runs // len(pool)
        for _ in range(rounds):
            if best.cost.ebits == self.floor:
                break
            length = left // (rounds * len(pool))
            found = self._anneal(list(zip(pool, coolings, strict=False)), length)
            best = cheapest([best, *found])
            for i, new in enumerate(found):
                if new.cost.ebits <= pool[i].cost.ebits:
                    pool[i] = new
            pool[max(range(len(pool)), key=lambda i: pool[i].cost)] = best
        return best

    def _anneal(self, runs: list[tuple[Candidate, Cooling]], sweeps: int) -> list[Candidate]:
        return self.run(
            partial(by_paths, start, cooling, sweeps, self.floor, rng)
            for (start, cooling), rng in zip(runs, self.rng.spawn(len(runs)), strict=True)
        )

    def _break_ties(self, best: Candidate, sweeps: int) -> Candidate:
        """Step among placements of equal e-bits, towards fewer communication qubits."""
        for _ in range(sweeps):
            if best.cost.peak_comm_qubits <= 1:
                break
            best = cheapest([best, by_paths(best, SEARCH.frozen, 1, self.floor, self.rng)])
        return best


def run_length(sweeps: tuple[int, int], start: Candidate) -> int:
    fixed, per_ebit = sweeps
    return fixed + per_ebit * start.cost.ebits


def usual_work(layering: Layering) -> float:
    """What a search spends at effort 1."""
    work = _sweep_work(layering)
    return work * _usual_sweeps(work)


def _usual_sweeps(work: float) -> float:
    fewest, most = SEARCH.sweeps
    return min(max(SEARCH.work / work, fewest), most, SEARCH.most_work / work)


def _sweep_work(layering: Layering) -> float:
    """A model of the time of one sweep of the path sampler."""
    circuit, qpus = layering.circuit, layering.network.qpus
    stretches = len(layering.problem.segments.qubit) + circuit.qubits * circuit.depth / 64
    covers = np.square(np.diff(circuit.wide.start), dtype=float).sum() / 2
    return len(circuit.gates) + covers + stretches * (12 + qpus + qpus**2 / 8)
