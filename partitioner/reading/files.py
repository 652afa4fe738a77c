"""Reading a circuit from an OpenQASM 2, OpenQASM 3 or QPY file, or from OpenQASM in a string."""

import os
import re
from os import PathLike
from pathlib import Path

from qiskit import QuantumCircuit

from partitioner.errors import InputError
from partitioner.reading.qasm.context import U_PHASES
from partitioner.reading.qasm.reader import read_distributed_qasm, read_qasm
from partitioner.reading.qpy_files import MAGIC, read_qpy
from partitioner.reading.source import load_source
from partitioner.text_files import check_size, located, read_bytes

NO_QIR = "this is QIR, which is not supported: export the circuit as OpenQASM instead"

_PROGRAM = re.compile(r"[\r\n]|[;}]\s*\Z|\A\s*OPENQASM\s")
_QIR = re.compile(  # LLVM's bitcode, bare or wrapped, or its text
    rb"\A(?:BC\xc0\xde|\xde\xc0\x17\x0b)|@__quantum__|%(?:Qubit|Result) = type opaque"
)


def is_path(value: object) -> bool:
    """A string is a program instead if it looks like one, and no file has that name.

    >>> is_path("bell.qasm"), is_path("qubit q; h q;")
    (True, False)
    """
    if isinstance(value, str):
        return not _PROGRAM.search(value) or os.path.lexists(value)
    return isinstance(value, PathLike)


def content_of(given: str | PathLike[str]) -> tuple[Path, bytes]:
    """The name for messages, and the bytes, of a file or of a program in a string."""
    if is_path(given):
        return Path(given), read_bytes(Path(given))
    path = Path("<string>")
    return path, check_size(path, str(given).encode(errors="surrogatepass"))


def read_circuit(path: str | PathLike[str], u_phase: str | None = None) -> QuantumCircuit:
    """The circuit in a file or a string. The format is told from the content, not from the name."""
    check_u_phase(u_phase)
    return _read(*content_of(path), u_phase)


def read_qasm_text(text: str, toolkit: str) -> QuantumCircuit:
    """What a toolkit's exporter wrote."""
    return _read(Path(f"<{toolkit}'s OpenQASM>"), text.encode(), "qiskit")


def is_qir(data: bytes) -> bool:
    return bool(_QIR.search(data))


def _read(path: Path, data: bytes, u_phase: str | None) -> QuantumCircuit:
    if data.startswith(MAGIC):
        return read_qpy(path, data)
    try:
        source = load_source(path, data)
        if not source.text.strip():
            raise located(path, None, "the file holds no circuit")
        return read_qasm(source, u_phase)
    except InputError:
        if is_qir(data) and b"OPENQASM" not in data:
            raise located(path, None, NO_QIR) from None
        raise


def read_distributed(path: Path, data: bytes) -> QuantumCircuit:
    """A distributed circuit from the bytes of its file, which need not have been written yet."""
    return read_distributed_qasm(load_source(path, data))[0]


def check_u_phase(u_phase: object) -> None:
    if u_phase is not None and u_phase not in U_PHASES:
        raise InputError(f"Unknown u_phase {u_phase!r}: choose {' or '.join(U_PHASES)}.")
