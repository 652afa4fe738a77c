"""Pausing Python's garbage collector."""

import atexit
import gc
from collections.abc import Iterator
from contextlib import contextmanager

_IMPORTED_OBJECTS = 500_000  # about what Qiskit, Numba, SciPy and pandas make


@contextmanager
def without_collecting() -> Iterator[None]:
    """For work that makes millions of objects, which the collector would walk again and again."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def start_without_collecting() -> None:
    """For a process of our own, before it imports much: a third of that time is the collector's.

    The first collection comes late, and those after it as usual. There is none at exit.
    """
    usual = gc.get_threshold()

    def resume(phase: str, _: object) -> None:
        if phase == "stop":
            gc.set_threshold(*usual)
            gc.callbacks.remove(resume)

    gc.callbacks.append(resume)
    gc.set_threshold(_IMPORTED_OBJECTS)
    atexit.register(gc.freeze)
