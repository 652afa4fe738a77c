"""Outcomes of the input's measurements, for proving one case at a time.

With the outcomes fixed, the input's conditions are gone, however each circuit spells them.
"""

import random
from collections.abc import Iterator
from itertools import product

from partitioner.checking.flat.program import AND, MEASURE, TRUE, XOR
from partitioner.checking.problem import Problem

Case = dict[int, int]  # the outcome of each measurement that is tested, by its operation
_FEWEST_SAMPLES, _MOST_CASES, _MOST_OPERATIONS = 8, 256, 1_000_000


class Cases:
    """`are_few` says whether all can be tried."""

    def __init__(self, problem: Problem) -> None:
        self._operations = problem.original.operations
        # By operation, the operation that wrote each literal that it reads, and its negation.
        self._reads: dict[int, list[tuple[int, int]]] = {}
        self._guards: set[tuple[int, int]] = set()
        writer: dict[int, int] = {}
        for index, op in enumerate(self._operations):
            if op.guard > TRUE:
                self._guards.add((writer.get(op.guard >> 1, -1), op.guard & 1))
            if op.kind >= XOR:
                self._reads[index] = [(writer.get(x >> 1, -1), x & 1) for x in op.operands]
            elif op.kind == MEASURE and op.guard != TRUE:
                self._reads[index] = [(writer.get(op.cell, -1), 0)]
            writer[op.cell or -1] = index
        needed = {index for index, _ in self._guards}
        for index in reversed(self._reads):
            needed.update(source for source, _ in self._reads[index] if index in needed)
        self._tested = [i for i in sorted(needed - {-1}) if self._operations[i].kind == MEASURE]
        self._most = min(_MOST_CASES, _MOST_OPERATIONS // max(problem.size, 1))
        self.are_few = 0 < len(self._tested) < self._most.bit_length()

    def all(self) -> Iterator[Case]:
        for outcomes in product((0, 1), repeat=len(self._tested)):
            yield dict(zip(self._tested, outcomes, strict=True))

    def sample(self) -> list[Case]:
        """Random ones, in which the conditions take turns to be steered towards holding."""
        rng, guards, cases = random.Random(0), sorted(self._guards), []
        count = max(_FEWEST_SAMPLES, min(self._most, 4 * len(guards))) if self._tested else 0
        for number in range(count):
            steered: Case = {}
            for index, negated in guards[number % len(guards) :: count]:
                self._steer(index, 1 ^ negated, steered, rng)
            cases.append({i: steered.get(i, rng.getrandbits(1)) for i in self._tested})
        return cases

    def _steer(self, index: int, value: int, steered: Case, rng: random.Random) -> None:
        waiting = [(index, value)]
        while waiting:
            index, value = waiting.pop()
            if index < 0 or index in steered:
                continue
            steered[index], kind = value, self._operations[index].kind
            if kind == AND:
                reads = self._reads[index] if value else [rng.choice(self._reads[index])]
                waiting += [(source, value ^ negated) for source, negated in reads]
            elif kind == XOR:
                values = [rng.getrandbits(1) for _ in self._reads[index][1:]]
                values.append(value ^ sum(values) & 1)
                pairs = zip(self._reads[index], values, strict=True)
                waiting += [(source, wanted ^ negated) for (source, negated), wanted in pairs]
