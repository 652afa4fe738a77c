"""Telling apart the values that one classical bit has in the course of a program.

A *reading* is a bit together with how many measurements into it come before, in the program's text.
It is a number, and sorts as its bit does. A variable or an `if` holds a function of readings, which
later measurements cannot change.
"""

# Under this key, a circuit's metadata names the register of the bits that its file does not keep.
SCRATCH = "ebitlab_scratch"
_SHIFT = 32


def bit_of(reading: int) -> int:
    return reading >> _SHIFT


class Readings:
    """
    >>> readings = Readings()
    >>> first, second = readings.write(3, is_certain=True), readings.write(3, is_certain=False)
    >>> readings.is_current(first), list(readings.sources(second)) == [first, second]
    (False, True)
    """

    def __init__(self) -> None:
        self._current: dict[int, int] = {}
        self._earliest_source: dict[int, int] = {}

    def current(self, bit: int) -> int:
        return self._current.get(bit, bit << _SHIFT)

    def is_current(self, reading: int) -> bool:
        return self.current(reading >> _SHIFT) == reading

    def write(self, bit: int, is_certain: bool) -> int:
        """The reading after one more measurement. One under an `if` may leave the old value."""
        before = self.current(bit)
        if not is_certain and bit in self._current:
            self._earliest_source[before + 1] = self._earliest_source.get(before, before)
        self._current[bit] = before + 1
        return before + 1

    def sources(self, reading: int) -> range:
        """The measurements that may have given it its value, each as the reading just after it."""
        if reading == bit_of(reading) << _SHIFT:
            return range(0)
        return range(self._earliest_source.get(reading, reading), reading + 1)
