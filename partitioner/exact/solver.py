"""SciPy's `milp`, in a process of its own.

HiGHS never looks at signals, and SciPy offers no way to stop it, so Ctrl-C has to kill a process.
That process runs this file by its path, to be spared importing the rest of the package.
"""

import atexit
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from typing import IO, Any, cast

from scipy import optimize

_idle: list[subprocess.Popen[bytes]] = []


def milp(*arguments: Any, **options: Any) -> optimize.OptimizeResult:
    process = _take()
    try:
        pickle.dump((arguments, options), cast(IO[bytes], process.stdin))
        cast(IO[bytes], process.stdin).flush()
        answer = pickle.load(cast(IO[bytes], process.stdout))
    except (EOFError, BrokenPipeError):
        _end(process)
        raise RuntimeError(f"HiGHS's process ended with code {process.returncode}.") from None
    except BaseException:
        _end(process)
        raise
    _idle.append(process)
    if isinstance(answer, Exception):
        raise answer
    return answer


def _take() -> subprocess.Popen[bytes]:
    from partitioner.processes import python_running

    with suppress(IndexError):
        while (process := _idle.pop()).poll() is not None:
            _end(process)
        return process
    command = python_running(f"import runpy; runpy.run_path({__file__!r}, run_name='__main__')")
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)


def _end(process: subprocess.Popen[bytes]) -> None:
    process.kill()
    with suppress(OSError), process:
        pass


@atexit.register
def _end_all() -> None:
    while _idle:
        _end(_idle.pop())


def _serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    answers, calls = os.fdopen(os.dup(1), "wb"), queue.SimpleQueue[Any]()
    os.dup2(2, 1)  # HiGHS prints at times

    def listen() -> None:
        with suppress(Exception):
            while True:
                calls.put(pickle.load(sys.stdin.buffer))
        os._exit(0)  # the caller has gone

    threading.Thread(target=listen, daemon=True).start()
    while True:
        arguments, options = calls.get()
        try:
            answer = optimize.milp(*arguments, **options)
        except Exception as error:
            answer = error
        pickle.dump(answer, answers)
        answers.flush()


if hasattr(os, "register_at_fork"):  # a forked copy must not read another's answers
    os.register_at_fork(after_in_child=_idle.clear)
if __name__ == "__main__":
    _serve()
