"""Running a peer in a child process, since it can exit, crash or hang, and has pins of its own."""

import json
import os
import signal
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from partitioner import InputError

_RUNNER = Path(__file__).with_name("runner.py")
_SETTINGS = {
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "RAYON_NUM_THREADS": "1",
    "MPLBACKEND": "agg",  # a notebook's backend is not in the peer's environment
    "PYTHONHASHSEED": "0",  # some answers depend on the order of a set
}


class ChildError(RuntimeError):
    """The peer crashed, or its answer cannot be read as a circuit."""


def ask(name: str, python: str, request: dict[str, Any], timeout: float | None) -> dict[str, Any]:
    """What `runner.py` answers under that interpreter. Messages call the peer `name`."""
    with tempfile.TemporaryDirectory() as folder:
        asked, answered, log = (Path(folder, file) for file in ("request", "answer", "log"))
        asked.write_text(json.dumps(request))
        code = _run(name, [python, str(_RUNNER), str(asked), str(answered)], log, timeout)
        if code or not answered.exists():
            lines = log.read_bytes()[-2000:].decode(errors="replace").strip().splitlines()
            said = f": {lines[-1].strip()}" if lines else ""
            raise ChildError(f"{name} {ending_of(code)} without an answer{said}")
        try:
            answer = json.loads(answered.read_bytes())
        except ValueError:
            answer = None
    if not isinstance(answer, dict):
        raise ChildError(f"{name}'s answer is unreadable.")
    return answer


def _run(name: str, command: list[str], log: Path, timeout: float | None) -> int:
    env = os.environ | _SETTINGS
    with log.open("wb") as output:
        try:
            child = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=output, stderr=output, env=env
            )
        except OSError as error:
            raise InputError(f"Cannot run {command[0]} for {name}: {error.strerror}.") from None
        try:
            return child.wait(timeout)
        except subprocess.TimeoutExpired:
            raise TimeoutError(f"{name} did not finish within {timeout:g} s.") from None
        finally:
            child.kill()
            child.wait()


def ending_of(code: int) -> str:
    return f"was killed ({signal.strsignal(-code)})" if code < 0 else f"exited with code {code}"
