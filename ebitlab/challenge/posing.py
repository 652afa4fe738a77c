"""A problem as a circuit, a network and hardware, read from ebitlab's own copy."""

import tempfile
from functools import cache
from pathlib import Path

from qiskit import QuantumCircuit

from ebitlab.challenge.problems import CIRCUIT, HARDWARE, NETWORK, Problem, named
from partitioner import Network
from partitioner.reading.files import read_circuit


def circuit(name: str, sha256: str | None = None) -> QuantumCircuit:
    """The family `challenge`. A config has `sha256` only so that its row does."""
    return read_circuit(named(name).files()[CIRCUIT].decode())


@cache
def network(problem: Problem) -> Network:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, NETWORK)
        path.write_bytes(problem.files()[NETWORK])
        return Network.from_file(path)


def hardware(problem: Problem) -> Path | None:
    return HARDWARE if problem.track == "sized" else None
