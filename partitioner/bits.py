"""Sets as 64-bit words, for kernels."""

from typing import Any

from numba import types
from numba.extending import intrinsic

from partitioner.compiled import Array, step


@intrinsic
def popcount(context: Any, word: Any) -> Any:
    return types.int64(types.int64), lambda _, builder, __, operands: builder.ctpop(operands[0])


@intrinsic
def lowest_bit(context: Any, word: Any) -> Any:
    """The index of the lowest set bit of a word that is not 0."""

    def generate(target: Any, builder: Any, _: Any, operands: Any) -> Any:
        return builder.cttz(operands[0], target.get_constant(types.boolean, True))

    return types.int64(types.int64), generate


@step
def bit_range(word: int, start: int, end: int) -> int:
    """The bits of a long bit set's `word` whose positions are in [start, end). They overlap."""
    low, high = max(start - 64 * word, 0), end - 64 * word
    return (-1 << low) & ((1 << high) - 1 if high < 64 else -1)


@step
def assign(target: Array, source: Array) -> None:
    """Slice assignment takes Numba seconds to compile."""
    for w in range(len(target)):
        target[w] = source[w]
