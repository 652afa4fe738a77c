"""Reading a circuit from an OpenQASM 2, OpenQASM 3 or QPY file."""

import io
from os import PathLike
from pathlib import Path

from qiskit import QuantumCircuit, qpy

from partitioner.errors import InputError
from partitioner.reading.qasm.context import U_PHASES
from partitioner.reading.qasm.reader import read_qasm
from partitioner.reading.source import load_source, located, read_bytes


def read_circuit(path: str | PathLike[str], u_phase: str | None = None) -> QuantumCircuit:
    """The circuit in a file. The format is told from the content, not from the name."""
    check_u_phase(u_phase)
    path = Path(path)
    data = read_bytes(path)
    if data.startswith(b"QISKIT"):
        return _read_qpy(path, data)
    source = load_source(path, data)
    if not source.text.strip():
        raise located(path, None, "the file holds no circuit")
    return read_qasm(source, u_phase)


def read_distributed(path: Path, data: bytes) -> QuantumCircuit:
    """A distributed circuit from the bytes of its file, which need not have been written yet."""
    return read_qasm(load_source(path, data), ours=True)


def check_u_phase(u_phase: object) -> None:
    if u_phase is not None and u_phase not in U_PHASES:
        raise InputError(f"Unknown u_phase {u_phase!r}: choose {' or '.join(U_PHASES)}.")


def _read_qpy(path: Path, data: bytes) -> QuantumCircuit:
    try:
        circuits = qpy.load(io.BytesIO(data))
    except Exception as error:
        cause = _message(error)
        cause = "it is cut short or damaged" if "Backtrace" in cause else cause
        raise located(path, None, f"the QPY file cannot be read ({cause})") from None
    if len(circuits) != 1:
        raise located(path, None, f"the file holds {len(circuits)} circuits; save just one")
    return circuits[0]


def _message(error: BaseException) -> str:
    text = getattr(error, "message", None) or str(error) or type(error).__name__
    return " ".join(text.split())
