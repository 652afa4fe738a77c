"""Reading a circuit from an OpenQASM 2, OpenQASM 3 or QPY file."""

import contextlib
import io
import re
from os import PathLike
from pathlib import Path

from qiskit import QuantumCircuit, qasm2, qpy

from partitioner.reading.source import Source, load_source, located, read_bytes
from partitioner.reading.survey import survey

DECLARED = "ebitlab.declared"  # metadata: the classical registers as the file has them

_VERSION = re.compile(r"\bOPENQASM\s+(\d+)")
_ONLY_IN_VERSION_3 = re.compile(r"stdgates\.inc|\bqubit\b\s*[\[\w]")
_POSITION = re.compile(r"(?:<input>:|L|line )?(\d+)(?:,|:C?)\d+:? *(.*)", re.DOTALL)


def read_circuit(path: str | PathLike[str]) -> QuantumCircuit:
    """The circuit in a file. The format is told from the content, not from the name."""
    path = Path(path)
    data = read_bytes(path)
    if data.startswith(b"QISKIT"):
        return _read_qpy(path, data)
    source = load_source(path, data)
    if not source.text.strip():
        raise located(path, None, "the file holds no circuit")
    defined = survey(source)
    version = _VERSION.search(source.text)
    is_version_3 = version[1] == "3" if version else _ONLY_IN_VERSION_3.search(source.text)
    complaints = io.StringIO()
    try:
        with contextlib.redirect_stderr(complaints):  # where the OpenQASM 3 parser gives the cause
            return _parse_version_3(source) if is_version_3 else _parse_version_2(source, defined)
    except Exception as error:  # the parsers raise many kinds, all of them about the text
        cause = complaints.getvalue().partition("\n")[0]
        position = _POSITION.match(cause) or _POSITION.match(_message(error))
        if position:
            raise source.error(int(position[1]), position[2]) from None
        raise located(path, None, _message(error)) from None


def _parse_version_2(source: Source, defined: set[str]) -> QuantumCircuit:
    # Files rely on gates that Qiskit once added to qelib1.inc. The parser would let those
    # override the file's own definition of the same name, whatever its body.
    extras = [gate for gate in qasm2.LEGACY_CUSTOM_INSTRUCTIONS if gate.name not in defined]
    return qasm2.loads(
        source.text,
        include_path=(),
        custom_instructions=extras,
        custom_classical=qasm2.LEGACY_CUSTOM_CLASSICAL,
    )


def _parse_version_3(source: Source) -> QuantumCircuit:
    from partitioner.reading.version_3 import parse  # slow to import, and seldom needed

    circuit, declared = parse(source.text)
    circuit.metadata[DECLARED] = declared
    return circuit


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
