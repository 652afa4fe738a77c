"""Boolean functions of classical bits, as reduced ordered binary decision diagrams.

A function is a node's number. The highest bit is decided first, so that a comparison of a register
with a number has only as many cases as the register has bits. A *word* is a number whose binary
digits are functions, least significant first.
"""

from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import product
from math import prod
from typing import TypeVar

from partitioner.errors import InputError
from partitioner.limits import MAX_CASES, MAX_TESTED_BITS, check_limit

FALSE, TRUE = 0, 1
Case = tuple[tuple[int, int], ...]  # bits, and the value that each must have
Digits = Sequence[int]

_Key = TypeVar("_Key", bound=Hashable)
_MOST_WORK = 1_000_000
_SELF_INVERSE = {"x", "y", "z", "h", "cx", "cy", "cz", "ch", "swap", "ccx", "ccz", "cswap"}


class Diagram:
    def __init__(self) -> None:
        self._nodes = [(-1, FALSE, FALSE), (-1, TRUE, TRUE)]  # a bit, then if it is 0, and if 1
        self._numbers: dict[tuple[int, int, int], int] = {}
        self._chosen: dict[tuple[int, int, int], int] = {}
        self.work = 0

    def bit(self, bit: int) -> int:
        return self._node(bit, FALSE, TRUE)

    def choose(self, test: int, then: int, otherwise: int) -> int:
        """The function that is `then` where `test` holds. Every other operation is made of this."""
        if test <= TRUE or then == otherwise:
            return then if test else otherwise
        key = (test, then, otherwise)
        if key not in self._chosen:
            self._spend(1)
            nodes = [self._nodes[node] for node in key]
            top = max(node[0] for node in nodes)
            sides = [n[1:] if n[0] == top else (f, f) for f, n in zip(key, nodes, strict=True)]
            (t0, t1), (a0, a1), (b0, b1) = sides
            self._chosen[key] = self._node(top, self.choose(t0, a0, b0), self.choose(t1, a1, b1))
        return self._chosen[key]

    def negated(self, a: int) -> int:
        return self.choose(a, FALSE, TRUE)

    def both(self, a: int, b: int) -> int:
        return self.choose(a, b, FALSE)

    def either(self, a: int, b: int) -> int:
        return self.choose(a, TRUE, b)

    def differ(self, a: int, b: int) -> int:
        return self.choose(a, self.negated(b), b)

    def nonzero(self, word: Iterable[int]) -> int:
        found = FALSE
        for digit in word:
            found = self.either(digit, found)
        return found

    def equal(self, a: Digits, b: Digits) -> int:
        return self.negated(self.nonzero(map(self.differ, a, b)))

    def less(self, a: Digits, b: Digits) -> int:
        """Whether a < b, for unsigned words of one length."""
        found = FALSE
        for x, y in zip(a, b, strict=True):
            found = self.choose(self.differ(x, y), y, found)
        return found

    def outcomes(self, function: Callable[..., _Key], *words: Digits) -> dict[_Key, int]:
        """Each value that a function of unsigned words takes, and where it does."""
        tables = [self._values(word).items() for word in words]
        self._spend(10 * prod(map(len, tables)))
        found: dict[_Key, int] = {}
        for choice in product(*tables):
            where = TRUE
            for _, holds in choice:
                where = self.both(where, holds)
            if where:
                value = function(*[number for number, _ in choice])
                found[value] = self.either(found.get(value, FALSE), where)
        return found

    def word(self, outcomes: Iterable[tuple[int, int]], width: int) -> tuple[int, ...]:
        """The word that has each number where its function holds."""
        digits = [FALSE] * width
        for number, where in outcomes:
            self._spend(width // 8)
            for place in range(width):
                if number >> place & 1:
                    digits[place] = self.either(digits[place], where)
        return tuple(digits)

    def support(self, functions: Iterable[int]) -> set[int]:
        """The bits on which they depend."""
        seen, waiting = {FALSE, TRUE}, list(functions)
        while waiting:
            if (node := waiting.pop()) not in seen:
                seen.add(node)
                waiting += self._nodes[node][1:]
        return {self._nodes[node][0] for node in seen} - {-1}

    def parity(self, function: int) -> list[Case] | None:
        """Tests of one bit each, of which an odd number pass where `function` holds, if any do."""
        bits = []
        while function > TRUE:
            bit, function, if_one = self._nodes[function]
            if if_one != self.negated(function):
                return None
            bits.append(bit)
        return [((bit, 1 - function if bit == bits[0] else 1),) for bit in bits] or None

    def cases(self, function: int) -> list[Case]:
        """Exclusive cases that together cover where `function` holds."""
        check_limit("bits in one condition", len(self.support([function])), MAX_TESTED_BITS)
        found: list[Case] = []
        waiting: list[tuple[int, Case]] = [(function, ())]
        while waiting:
            node, case = waiting.pop()
            if node == TRUE:
                found.append(case)
            elif node != FALSE:
                bit, if_zero, if_one = self._nodes[node]
                waiting += [(if_one, (*case, (bit, 1))), (if_zero, (*case, (bit, 0)))]
            if len(found) > MAX_CASES:
                raise _too_intricate(f"it splits into more than the limit of {MAX_CASES:,} cases")
        return found

    def _values(self, word: Digits) -> dict[int, int]:
        table = {0: TRUE}
        for place, digit in enumerate(word):
            sides = ((0, self.negated(digit)), (1 << place, digit))
            self._spend(len(table))
            table = {
                number + worth: where
                for number, holds in table.items()
                for worth, side in sides
                if (where := self.both(holds, side))
            }
            if len(table) > MAX_CASES:
                raise _too_intricate(f"it calculates with over {MAX_CASES:,} possible values")
        return table

    def _node(self, bit: int, if_zero: int, if_one: int) -> int:
        if if_zero == if_one:
            return if_zero
        key = (bit, if_zero, if_one)
        if key not in self._numbers:
            self._numbers[key] = len(self._nodes)
            self._nodes.append(key)
        return self._numbers[key]

    def _spend(self, work: int) -> None:
        self.work += work
        if self.work > _MOST_WORK:
            raise _too_intricate("working it out goes beyond the limit")


def undoes_itself(gates: Sequence[tuple[str | None, Sequence[object]]]) -> bool:
    """Whether standard gates, given by name and qubits, plainly do nothing when run twice.

    Such a block can run once for each bit of a parity, rather than in each of 2ⁿ⁻¹ cases.
    """
    qubits = [qubit for _, on in gates for qubit in on]
    return all(name in _SELF_INVERSE for name, _ in gates) and len(set(qubits)) == len(qubits)


def _too_intricate(cause: str) -> InputError:
    return InputError(f"A condition is too intricate, as {cause}: test fewer bits at once.")
