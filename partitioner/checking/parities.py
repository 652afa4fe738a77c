"""Classical values as polynomials in the outcomes of measurements.

A value is an integer with a bit for each of its terms, of which bit 0 is the constant 1. A term is
an outcome, a product of outcomes, or an AND that is too large to multiply out. Whatever holds for
independent terms also holds for these, so a proof need not know which is which.
"""

import math
from collections.abc import Iterable
from functools import reduce
from operator import or_, xor
from typing import Any

from partitioner.checking.flat.program import XOR, Operation
from partitioner.checking.pauli.strings import bits_of
from partitioner.checking.verdict import UndecidedError

_MOST_PRODUCT_TERMS, _MOST_TERMS = 64, 200_000


class Terms:
    """Hands out the bits of values.

    Attributes:
        coins: By term, the position of each measurement whose outcome is a fair coin toss.
        known: The terms whose values the distributed circuit has by now.
        kept: The input's terms.
    """

    def __init__(self) -> None:
        self.coins: dict[int, int] = {}
        self.known = self.kept = 1
        self._count, self._kept, self._room = 1, 1, 256
        self._free: list[int] = []
        self._term_of: dict[Any, int] = {}
        self._factors: dict[int, int] = {0: 0}  # of each product
        self._operands: dict[int, frozenset[int]] = {}  # of each large AND

    def new(self) -> int:
        if self._free:
            return self._free.pop()
        if self._count == _MOST_TERMS:
            raise UndecidedError("too many outcomes of measurements would have to be followed")
        self._count += 1
        return self._count - 1

    def toss(self, position: int) -> int:
        self.coins[term := self.new()] = position
        self.known |= 1 << term
        return 1 << term

    def compute(self, op: Operation, cells: dict[int, int]) -> None:
        """Carry out an XOR or an AND."""
        values = [cells.get(literal >> 1, 0) ^ literal & 1 for literal in op.operands]
        cells[op.cell] = reduce(xor, values, 0) if op.kind == XOR else self.conjunction(values)

    def conjunction(self, values: Iterable[int]) -> int:
        distinct = frozenset(values) - {1}
        if len(distinct) < 2 or 0 in distinct:
            return min(distinct, default=1)
        if math.prod(value.bit_count() for value in distinct) > _MOST_PRODUCT_TERMS:
            self._operands[term := self._term(distinct)] = distinct
            found = 1 << term
        else:
            products = {0}
            for value in distinct:
                before, products = products, set()
                for factors in map(self.factors, bits_of(value)):
                    for other in before:
                        products ^= {factors | other}
            found = sum(map(self._product, products))
        if not reduce(or_, distinct) & ~self.known:
            self.known |= found
        return found

    def factors(self, term: int) -> int:
        return self._factors.get(term, 1 << term)

    def coins_behind(self, value: int) -> int | None:
        """The coins that it depends on, or None if it depends on anything else."""
        found = 0
        for term in bits_of(reduce(or_, map(self.factors, bits_of(value)), 0)):
            if term in self._operands:
                inner = self.coins_behind(reduce(or_, self._operands[term]))
            else:
                inner = 1 << term if term in self.coins else None
            if inner is None:
                return None
            found |= inner
        return found

    def evaluate(self, value: int, heads: int) -> int:
        """Of a value that depends on coins alone, if those in `heads` are 1."""
        terms = (bits_of(self.factors(term)) for term in bits_of(value))
        return sum(all(self._holds(factor, heads) for factor in term) for term in terms) & 1

    def keep_all(self) -> None:
        """The terms so far are never handed out again."""
        self._kept, self.kept = self._count, (1 << self._count) - 1
        self._room += self._count

    @property
    def is_full(self) -> bool:
        return self._count >= self._room and not self._free

    def keep_only(self, used: int) -> None:
        """Free the other terms, so that the integers stay short."""
        live, waiting = set(), list(bits_of(used))
        while waiting:
            if (term := waiting.pop()) not in live:
                live.add(term)
                waiting += bits_of(reduce(or_, self._operands.get(term, ()), self.factors(term)))
        self._free = [t for t in reversed(range(self._kept, self._count)) if t not in live]
        for term in self._free:
            self.coins.pop(term, None)
            key = self._factors.pop(term, None) or self._operands.pop(term, None)
            self._term_of.pop(key, None)
        self._room = max(self._room, self._kept + 2 * len(live))

    def _holds(self, term: int, heads: int) -> bool:
        if term in self._operands:
            return all(self.evaluate(value, heads) for value in self._operands[term])
        return bool(heads >> term & 1)

    def _product(self, factors: int) -> int:
        if factors.bit_count() < 2:
            return factors or 1
        self._factors[term := self._term(factors)] = factors
        return 1 << term

    def _term(self, key: Any) -> int:
        if key not in self._term_of:
            self._term_of[key] = self.new()
        return self._term_of[key]
