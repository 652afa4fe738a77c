"""Watching one array's tasks until each has finished or is lost."""

import math
import pickle
import subprocess
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from submitit.slurm.slurm import SlurmInfoWatcher

from ebitlab.cells.supervisor import UnfinishedError

_GONE = "gone from the queue"  # all that can be known without accounting
_ENDED = {
    *("BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY"),
    *("PREEMPTED", "REVOKED", "SPECIAL_EXIT", "TIMEOUT", "gone"),
}
_PAUSED = {"SUSPENDED", "STOPPED", "REQUEUE_HOLD"}
_POLL_SECONDS = 0.5
_SOONEST_QUERY, _LATEST_QUERY = 1, 30  # seconds between questions, which burden the controller
# An ended task may be requeued, or its result may still be on its way through the file system.
_SETTLING_SECONDS, _RESULT_SECONDS = 3, 30


@dataclass
class _Task:
    """`since` is when it was first seen in `state`. `trouble` is what it reported itself."""

    job: Any
    state: str = "UNKNOWN"
    since: float = 0.0
    trouble: str | None = None
    reported: float = math.inf

    @property
    def word(self) -> str:
        return self.state.partition(" ")[0].rstrip("+")  # as in "CANCELLED by 1000"


def losses(jobs: Sequence[Any], patience: float | None) -> Iterator[tuple[int, UnfinishedError]]:
    """The index of each task that will give no result, and why. Those are cancelled for good.

    Suspended tasks are given up when they have been all that is left for `patience` seconds.
    """
    waiting = dict(enumerate(map(_Task, jobs)))
    started = active = next_query = time.monotonic()
    while waiting:
        time.sleep(_POLL_SECONDS)
        now = time.monotonic()
        waiting = {index: task for index, task in waiting.items() if not _has_finished(task, now)}
        if not waiting or now < next_query:
            continue
        next_query = now + min(max((now - started) / 20, _SOONEST_QUERY), _LATEST_QUERY)
        states = _states([task.job.job_id for task in waiting.values()])
        for task in waiting.values():
            if (state := states.get(task.job.job_id, task.state)) != task.state:
                task.state, task.since = state, now
        if any(task.word not in _PAUSED | _ENDED for task in waiting.values()):
            active = now
        gives_up = patience is not None and now - active >= patience
        for index, task in list(waiting.items()):
            if cause := _cause(task, now, gives_up):
                with suppress(OSError):
                    subprocess.run(["scancel", task.job.job_id], capture_output=True, check=False)
                del waiting[index]
                yield index, cause


def _has_finished(task: _Task, now: float) -> bool:
    """Whether it has returned without trouble."""
    if task.trouble is not None:
        return False
    try:
        outcome, result = pickle.loads(task.job.paths.result_pickle.read_bytes())
    except (OSError, EOFError):
        return False
    try:
        trouble = result.return_value if outcome == "success" else result.strip().splitlines()[-1]
    except Exception as error:  # Hydra keeps what the job raised
        trouble = f"{type(error).__name__}: {error}"
    task.trouble, task.reported = trouble, now
    return trouble is None


def _cause(task: _Task, now: float, gives_up: bool) -> UnfinishedError | None:
    name, has_ended = f"task {task.job.job_id}", task.word in _ENDED
    if task.word in _PAUSED and gives_up:
        return UnfinishedError(
            "failed",
            f"SLURM left {name} {task.state}, so it was cancelled: `suspended_seconds` sets how "
            "long to wait.",
        )
    if task.trouble and "timed-out" in task.trouble:  # submitit stops just before the limit
        return UnfinishedError("timeout", f"SLURM's time limit ended {name} (TIMEOUT).")
    is_silent = task.word in ("COMPLETED", "gone")  # it says nothing of a cause
    if task.trouble and (is_silent or (not has_ended and now - task.reported > _RESULT_SECONDS)):
        return UnfinishedError("failed", f"In SLURM's {name}: {task.trouble}")
    if not has_ended or now - task.since < (_RESULT_SECONDS if is_silent else _SETTLING_SECONDS):
        return None
    status = "timeout" if task.word in ("TIMEOUT", "DEADLINE") else "failed"
    return UnfinishedError(
        status, f"SLURM ended {name}: {task.state}. {task.trouble or ''}".strip()
    )


def _states(ids: list[str]) -> dict[str, str]:
    """From accounting, and from the queue where there is none or it has no word of a task."""
    array = ids[0].partition("_")[0]
    accounts = _ask("sacct", "-o", "JobID,State,NodeList", "--parsable2", "-j", array)
    found = SlurmInfoWatcher().read_info(accounts.stdout) if accounts.returncode == 0 else {}
    known = {name: columns["State"] for name, columns in found.items() if columns.get("State")}
    if known.keys() >= {*ids}:
        return known
    queue = _ask("squeue", "--noheader", "--array", "--states=all", "--format=%i|%T", "-j", array)
    if queue.returncode != 0 and "Invalid job id" not in queue.stderr:
        return known
    lines = (line.strip().partition("|") for line in queue.stdout.splitlines())
    return dict.fromkeys(ids, _GONE) | {name: state for name, _, state in lines} | known


def _ask(*command: str) -> subprocess.CompletedProcess[str]:
    try:
        return subprocess.run(command, capture_output=True, text=True, errors="replace", timeout=60)
    except (OSError, subprocess.TimeoutExpired):
        return subprocess.CompletedProcess(command, 1, "", "")
