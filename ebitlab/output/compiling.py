"""Telling the user that kernels are being compiled."""

import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

from partitioner.compiled.bundle import bundled_target
from partitioner.compiled.progress import Progress, watching
from partitioner.compiled.target import this_target

_BAR = "Compiling {percentage:3.0f}% |{bar:30}|"
_LOG_SECONDS = 10  # without a terminal, the bar is a line at most this often


class CompilingBar:
    """One sentence, and then a bar on standard error for as long as compiling goes on."""

    has_spoken = False  # in this process

    def __init__(self) -> None:
        self._bar: Any = None
        self._logged: float | None = None

    def show(self, progress: Progress) -> None:
        from tqdm import tqdm  # most runs compile nothing

        if not progress.is_compiling:
            self.close()
            return
        if not CompilingBar.has_spoken:
            CompilingBar.has_spoken = True
            tqdm.write(_sentence(), sys.stderr)
        if can_redraw():
            if self._bar is None:
                self._bar = tqdm(total=100, initial=progress.percent, bar_format=_BAR, leave=False)
            self._bar.update(max(progress.percent - self._bar.n, 0))
        elif self._logged is None:
            self._logged = time.monotonic()
        elif time.monotonic() - self._logged > _LOG_SECONDS:
            self._logged = time.monotonic()
            line = tqdm.format_meter(progress.percent, 100, 0, ascii=" #", bar_format=_BAR)
            tqdm.write(line, sys.stderr)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
        self._bar = None


@contextmanager
def announce_compiling() -> Iterator[None]:
    with closing(CompilingBar()) as bar, watching(bar.show):
        yield


def can_redraw() -> bool:
    """Whether standard error is a terminal or a notebook."""
    from ebitlab.output.terminal import plain_console  # which the library may never need

    return plain_console(stderr=True).is_terminal or is_notebook()


def is_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def _sentence() -> str:
    built = bundled_target()
    other = built and built.why_not_for(this_target())
    return (
        f"The compiled code that came with ebitlab is for {other}. " if other else ""
    ) + "Compiling what this run needs, which can take a minute. It is kept for later runs."
