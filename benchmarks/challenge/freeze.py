"""Make the challenge's problems: `python -m benchmarks.challenge.freeze FOLDER`.

Version 1 was made with Qiskit 2.6.3 and NumPy 2.4. Other versions, or another processor, can give
other bytes. So the files that ebitlab ships are the problems, and this is for making a next set.
"""

import argparse
import csv
import hashlib
import zipfile
from collections.abc import Iterator
from itertools import count
from pathlib import Path

from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Instruction

from benchmarks.challenge.recipes import KINDS, TRACKS
from ebitlab.challenge.problems import ARCHIVE, CIRCUIT, INDEX, NETWORK, Problem
from ebitlab.circuits.spelling import spelt
from partitioner import lower

_FIRST_SEED = 271_828  # far from those of any experiment
_PLAIN = ("h", "x", "sx", "t", "tdg", "rx", "rz", "p", "cx", "cz", "cp", "ccx")


def qasm_of(circuit: QuantumCircuit) -> str:
    """One gate a line, on one register, with no definitions."""
    lines = ["OPENQASM 3.0;", 'include "stdgates.inc";', f"qubit[{circuit.num_qubits}] q;"]
    if "unitary" in circuit.count_ops():
        circuit = transpile(circuit, basis_gates=["u", "cx"], optimization_level=0)
    for step in circuit.data:
        lines += _lines(step.operation, [f"q[{circuit.find_bit(q).index}]" for q in step.qubits])
    return "\n".join([*lines, ""])


def _lines(gate: Instruction, on: list[str]) -> list[str]:
    angles = [float(angle) for angle in gate.params]
    if gate.name == "rzz":
        (angle,) = angles
        return [f"cp({-2 * angle!r}) {', '.join(on)};", *(f"p({angle!r}) {q};" for q in on)]
    names = {"u": "U", "mcx": f"ctrl({len(on) - 1}) @ x", **{name: name for name in _PLAIN}}
    arguments = f"({', '.join(map(repr, angles))})" if angles else ""
    return [f"{names[gate.name]}{arguments} {', '.join(on)};"]


def made() -> Iterator[tuple[Problem, dict[str, bytes]]]:
    seeds = count(_FIRST_SEED)
    for track, (machine_for, recipes) in TRACKS.items():
        for marked, arguments, spelling, machine in recipes:
            kind = marked.removeprefix("*")
            field, build = KINDS[kind]
            circuit = build(*arguments, next(seeds))
            text = qasm_of(spelt(circuit, spelling) if spelling else circuit)
            qubits = circuit.num_qubits
            files = {CIRCUIT: text.encode(), NETWORK: machine_for(qubits, *machine).encode()}
            hashes = (hashlib.sha256(data).hexdigest() for data in files.values())
            facts = (qubits, len(lower(text).gates), int(machine[0]), spelling or "")
            name = f"{track}-{kind}-{qubits}"
            yield Problem(name, track, field, *facts, marked != kind, *hashes), files


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)
    problems = list(made())
    assert len({problem.name for problem, _ in problems}) == len(problems)
    with zipfile.ZipFile(folder / ARCHIVE, "x") as archive:
        for problem, files in problems:
            for name, data in files.items():
                member = zipfile.ZipInfo(f"{problem.name}/{name}")  # with no date
                archive.writestr(member, data, zipfile.ZIP_DEFLATED, 9)
    with (folder / INDEX).open("x", newline="") as index:
        rows = [Problem._fields, *(problem for problem, _ in problems)]
        csv.writer(index, lineterminator="\n").writerows(rows)


if __name__ == "__main__":
    main()
