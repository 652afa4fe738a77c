"""Starting a worker process, holding it to its limits, and making sure that it ends."""

import os
import pickle
import queue
import signal
import subprocess
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, cast

import psutil

from ebitlab.cells.worker import Calls
from ebitlab.provenance.identity import forget_plug_ins
from partitioner.compiled.progress import Progress
from partitioner.processes import python_running

Notice = str | Progress

_POLL_SECONDS = 0.05
_START = (
    "from partitioner.collecting import start_without_collecting as start; start(); "
    "from ebitlab.cells.worker import serve; serve()"
)
# This waits on a pipe from us, which closes however we end, and then kills its process group.
_WATCHDOG = ["/bin/sh", "-c", "read _; kill -s KILL 0"]


class UnfinishedError(Exception):
    """A call gave no value. `status` is a row's status, or "refused"."""

    def __init__(self, status: str, message: str) -> None:
        super().__init__(message)
        self.status = status


class MemoryCapError(UnfinishedError):
    """The worker was killed for its size."""


class KilledError(UnfinishedError):
    """The worker was ended from outside, as a scheduler does."""


class LocalWorker:
    """The same calls in this process, which can hold them to no limit."""

    running = False

    def __init__(self) -> None:

        forget_plug_ins()
        self._calls = Calls()

    def call(
        self, name: str, *arguments: object, seconds: float | None, gigabytes: float | None
    ) -> Any:
        return _value(*self._calls.answer(name, arguments))

    def close(self) -> None:
        pass


class Worker:
    """A process that is started when it is first called, and again after it has been killed."""

    def __init__(self, notify: Callable[[Notice], object]) -> None:
        self._notify = notify
        self._process: subprocess.Popen[bytes] | None = None
        self._watchdog: subprocess.Popen[bytes] | None = None
        self._replies: queue.SimpleQueue[tuple[str, Any] | None] = queue.SimpleQueue()

    @property
    def running(self) -> bool:
        return self._process is not None and self._process.poll() is None

    def call(
        self, name: str, *arguments: object, seconds: float | None, gigabytes: float | None
    ) -> Any:
        """Raises `UnfinishedError`. The worker lives on only if it answered."""
        try:
            status, value = self._exchange(pickle.dumps((name, arguments)), seconds, gigabytes)
        except BaseException:
            self.close()
            raise
        return _value(status, value)

    def close(self) -> None:
        """Kill the worker, and whatever it has started."""
        process, watchdog, self._process, self._watchdog = self._process, self._watchdog, None, None
        family = _family(process) if process and process.poll() is None else ()
        if watchdog:  # all at once: a launcher that is killing us too would miss an orphan
            with suppress(OSError):
                os.killpg(watchdog.pid, signal.SIGKILL)
        for member in family:
            with suppress(psutil.Error):
                member.kill()
        for child in filter(None, (watchdog, process)):
            with suppress(OSError):
                cast(IO[bytes], child.stdin).close()
            child.wait()

    def _start(self) -> subprocess.Popen[bytes]:
        self.close()
        group = None
        if os.name == "posix":
            self._watchdog = subprocess.Popen(_WATCHDOG, stdin=subprocess.PIPE, process_group=0)
            group = self._watchdog.pid
        self._process = subprocess.Popen(
            python_running(_START),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            process_group=group,
        )
        self._replies = queue.SimpleQueue()
        listener = (self._process.stdout, self._replies)
        threading.Thread(target=_listen, args=listener, daemon=True).start()
        return self._process

    def _exchange(
        self, call: bytes, seconds: float | None, gigabytes: float | None
    ) -> tuple[str, Any]:
        process = self._process if self._process and self.running else self._start()
        started = time.monotonic()
        with suppress(OSError):  # if it has died, the loop below finds out how
            cast(IO[bytes], process.stdin).write(call)
            cast(IO[bytes], process.stdin).flush()
        while True:
            if gigabytes and (used := _resident_gigabytes(process)) > gigabytes:
                raise MemoryCapError(
                    "failed", f"It was stopped at {used:.2f} GB, above memory_gb={gigabytes:g}."
                )
            left = seconds + started - time.monotonic() if seconds else _POLL_SECONDS
            with suppress(queue.Empty):
                reply = self._replies.get(timeout=min(max(left, 0), _POLL_SECONDS))
                if reply is None:
                    with suppress(subprocess.TimeoutExpired):
                        process.wait(5)
                    raise _ending(process.returncode)
                if reply[0] != "notice":
                    return reply
                self._notify(reply[1])
            if process.poll() is not None:  # a child of its own may keep the pipe open
                raise _ending(process.returncode)
            if left <= 0:
                raise UnfinishedError("timeout", f"It did not finish within {seconds:g} s.")


def _value(status: str, value: Any) -> Any:
    if status != "ok":
        raise UnfinishedError(status, value)
    return value


def _listen(pipe: IO[bytes], replies: queue.SimpleQueue[Any]) -> None:
    with pipe, suppress(Exception):
        while True:
            replies.put(pickle.load(pipe))
    replies.put(None)


def _family(process: subprocess.Popen[bytes]) -> list[psutil.Process]:
    try:
        parent = psutil.Process(process.pid)
        return [parent, *parent.children(recursive=True)]
    except psutil.Error:
        return []


def _resident_gigabytes(process: subprocess.Popen[bytes]) -> float:
    """Resident memory, since the libraries reserve gigabytes of addresses that they never use."""
    total = 0
    for member in _family(process):
        with suppress(psutil.Error):
            total += member.memory_info().rss
    return total / 1e9


def _ending(code: int | None) -> UnfinishedError:
    if code is None:
        return UnfinishedError("failed", "The process stopped answering.")
    if code >= 0:
        return UnfinishedError("failed", f"The process exited with code {code}.")
    hint = " The system may have run out of memory." if -code == signal.SIGKILL else ""
    kind = KilledError if -code in (signal.SIGKILL, signal.SIGTERM) else UnfinishedError
    return kind("failed", f"The process died of signal {-code} ({signal.strsignal(-code)}).{hint}")
