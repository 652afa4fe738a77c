"""Reading a QPY file, which may be damaged.

Qiskit believes the sizes in the file. One wrong byte can have it fill the memory, in code that
cannot be interrupted. So another process tries the file first.
"""

import io
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import psutil
from qiskit import QuantumCircuit, qpy

from partitioner.text_files import located

MAGIC = b"QISKIT"
DAMAGED = "it is cut short or damaged"

_FAILED = 3  # the trial's exit code if Qiskit panics
_TRIAL = f"""
import contextlib, sys
from qiskit import qpy
try:
    with contextlib.suppress(Exception):
        qpy.load(sys.stdin.buffer)
except BaseException:
    sys.exit({_FAILED})
"""
# What the trial may use: so much, and so much more for each byte of the file.
_BYTES, _BYTES_PER_BYTE = 600e6, 200
_CPU_SECONDS, _CPU_SECONDS_PER_BYTE = 20, 1e-4


def read_qpy(path: Path, data: bytes) -> QuantumCircuit:
    if not _is_harmless(data):
        raise located(path, None, f"the QPY file cannot be read ({DAMAGED})")
    try:
        circuits = qpy.load(io.BytesIO(data))
    except Exception as error:
        text = getattr(error, "message", None) or str(error) or type(error).__name__
        cause = DAMAGED if "Backtrace" in text else " ".join(text.split())
        if isinstance(error, TypeError) and b"WeightedSumGate" in data:
            cause = "Qiskit cannot load a `WeightedSumGate`: pass the circuit to the library"
        raise located(path, None, f"the QPY file cannot be read ({cause})") from None
    if len(circuits) != 1:
        raise located(path, None, f"the file holds {len(circuits)} circuits; save just one")
    return circuits[0]


def is_qpy(path: Path) -> bool:
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return file.read(len(MAGIC)) == MAGIC
    return False


def _is_harmless(data: bytes) -> bool:
    most_bytes = _BYTES + _BYTES_PER_BYTE * len(data)
    most_seconds = _CPU_SECONDS + _CPU_SECONDS_PER_BYTE * len(data)
    with tempfile.TemporaryFile() as copy:
        copy.write(data)
        copy.seek(0)
        quiet = subprocess.DEVNULL
        command = [sys.executable, "-P", "-c", _TRIAL]
        trial = psutil.Popen(command, stdin=copy, stdout=quiet, stderr=quiet)
        try:
            while True:
                with suppress(psutil.TimeoutExpired):
                    return trial.wait(0.02) in (0, 1)  # 1: it found no Qiskit to try the file with
                with suppress(psutil.Error):
                    if trial.memory_info().rss > most_bytes or trial.cpu_times()[0] > most_seconds:
                        return False
        finally:
            with suppress(psutil.Error):
                trial.kill()
                trial.wait()
