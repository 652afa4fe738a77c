"""Compiling on a second core. Numba holds a lock while it compiles, so that takes a process."""

import subprocess
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from partitioner.compiled.dispatchers import Kernel
from partitioner.compiled.progress import waiting_for
from partitioner.processes import python_running, usable_cores


@contextmanager
def compiled_in_parallel(kernel: Any, use: Callable[[], object]) -> Iterator[None]:
    """If the cache lacks `kernel`, have another process call `use` while the body runs.

    That only fills the cache. If it fails, whoever calls the kernel compiles it as ever.
    """
    helper = None
    if isinstance(kernel, Kernel) and usable_cores() > 1 and kernel.is_missing_from_cache():
        command = python_running(f"from {use.__module__} import {use.__name__} as use; use()")
        nothing = subprocess.DEVNULL
        with suppress(OSError):
            helper = subprocess.Popen(command, stdin=nothing, stdout=nothing, stderr=nothing)
    try:
        yield
        if helper:
            with waiting_for(kernel):
                helper.wait()
    finally:
        if helper:
            helper.kill()
            helper.wait()
