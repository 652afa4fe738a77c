"""How far compiling has come, for whoever wants to show it."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any, NamedTuple

from numba.core import event

from partitioner.compiled.dispatchers import KERNELS, Kernel, Part

_WAITING = "ebitlab:waiting"


class Progress(NamedTuple):
    """`percent` is of all the kernels. Which of them a run will need is not known beforehand."""

    percent: int
    is_compiling: bool


class _Watcher(event.Listener):
    current: "_Watcher | None" = None

    def __init__(self, hear: Callable[[Progress], object]) -> None:
        self._hear, self._depth, self._last = hear, 0, Progress(0, False)
        self._loaded: set[Kernel] = set()

    def on_start(self, happening: Any) -> None:
        self._note(happening, 1)

    def on_end(self, happening: Any) -> None:
        self._note(happening, -1)

    def _note(self, happening: Any, change: int) -> None:
        if not isinstance(happening.data["dispatcher"], Kernel | Part):
            return
        self._depth += change
        waiting = [kernel for kernel in KERNELS if kernel.is_compiled]
        while waiting:  # a kernel from a file has all its callees in it
            if (kernel := waiting.pop()) not in self._loaded:
                self._loaded.add(kernel)
                waiting += kernel.callees()
        now = Progress(100 * len(self._loaded) // len(KERNELS), self._depth > 0)
        if now != self._last:
            self._last = now
            self._hear(now)


@contextmanager
def watching(hear: Callable[[Progress], object]) -> Iterator[None]:
    """Only the outermost watcher hears. Nothing is heard while kernels come from files."""
    if _Watcher.current:
        yield
        return
    _Watcher.current = watcher = _Watcher(hear)
    try:
        with (
            event.install_listener("numba:compile", watcher),
            event.install_listener(_WAITING, watcher),
        ):
            yield
    finally:
        _Watcher.current = None


def waiting_for(kernel: Kernel) -> AbstractContextManager[None]:
    """While another process compiles it."""
    return event.trigger_event(_WAITING, data={"dispatcher": kernel})
