"""Running TeleSABRE's executable, and taking what it prints as it comes."""

import math
import os
import select
import subprocess
import time
from collections.abc import Generator
from pathlib import Path

from baselines.peer.process import ChildError, ending_of
from partitioner import InputError

_CHUNK_BYTES = 1 << 20


def printed(command: list[str], folder: Path, timeout: float | None) -> Generator[bytes]:
    """Whole lines, many at a time. A run that fails can print gigabytes, so none is kept.

    Raises `TimeoutError`, or `ChildError` if it does not exit well.
    """
    deadline, errors = time.monotonic() + (timeout or math.inf), folder / "errors"

    def left() -> float | None:
        if time.monotonic() >= deadline:
            raise subprocess.TimeoutExpired(command, timeout or 0)
        return timeout and max(deadline - time.monotonic(), 0)

    with errors.open("wb") as log:
        try:
            child = subprocess.Popen(
                command, cwd=folder, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=log
            )
        except OSError as error:
            raise InputError(f"Cannot run {command[0]} for TeleSABRE: {error.strerror}.") from None
    with child:
        assert child.stdout is not None
        try:
            rest = b""
            while True:
                if select.select([child.stdout], [], [], left())[0]:
                    if not (chunk := os.read(child.stdout.fileno(), _CHUNK_BYTES)):
                        break
                    lines, _, rest = (rest + chunk).rpartition(b"\n")
                    yield lines
            yield rest
            code = child.wait(left())
        except subprocess.TimeoutExpired:
            raise TimeoutError(f"TeleSABRE did not finish within {timeout:g} s.") from None
        finally:
            child.kill()
    if code:
        said = errors.read_bytes()[-2000:].decode(errors="replace").strip().splitlines()
        raise ChildError(f"TeleSABRE {ending_of(code)}{f': {said[-1].strip()}' if said else '.'}")
