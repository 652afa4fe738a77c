"""Reading a circuit from an OpenQASM 2, OpenQASM 3 or QPY file."""

from os import PathLike
from pathlib import Path

from qiskit import QuantumCircuit

from partitioner.errors import InputError
from partitioner.reading.qasm.context import U_PHASES
from partitioner.reading.qasm.reader import read_qasm
from partitioner.reading.qpy_files import MAGIC, read_qpy
from partitioner.reading.source import load_source, located, read_bytes


def read_circuit(path: str | PathLike[str], u_phase: str | None = None) -> QuantumCircuit:
    """The circuit in a file. The format is told from the content, not from the name."""
    check_u_phase(u_phase)
    path = Path(path)
    data = read_bytes(path)
    if data.startswith(MAGIC):
        return read_qpy(path, data)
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
