"""The seconds and memory that reading and checking large files take, each in a fresh process."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from math import pi
from pathlib import Path
from random import Random

from benchmarks.report import Check, at_most, markdown
from partitioner.checking.verdict import PROVED

QUBITS, QPUS = 200, 8
EACH = QUBITS // QPUS  # and one more, for pairs
GATE_SETS = ("U and CP", "Clifford+T")
SECONDS, GIGABYTES = {100_000: 10, 1_000_000: 180}, 4
HEADER = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
CHILD = """
import json, sys, time
from benchmarks.report import peak_gigabytes
from ebitlab import DistributedCircuit, check
from partitioner.reading.inputs import as_qiskit
started = time.perf_counter()
original, distributed = as_qiskit(sys.argv[1]), DistributedCircuit.from_file(sys.argv[2])
read, after_reading = time.perf_counter(), peak_gigabytes()
verdict = check(original, distributed).verdict
checked = time.perf_counter()
print(json.dumps([verdict, read - started, checked - read, after_reading, peak_gigabytes()]))
"""


def write_files(folder: Path, gate_set: str, instructions: int, seed: int) -> tuple[Path, Path]:
    """A random circuit, and the same with telegates, which has at least that many instructions."""
    paths = folder / "original.qasm", folder / "distributed.qasm"
    with paths[0].open("w") as original, paths[1].open("w") as distributed:
        original.write(f"{HEADER}qubit[{QUBITS}] q;\n")
        distributed.write(HEADER)
        for qubit, place in enumerate(map(_place, range(QUBITS))):
            distributed.write(f"// Input qubit {qubit} starts on {place} and ends on {place}.\n")
        distributed.write(f"gate epr a, b {{ h a; cx a, b; }}\nbit[{QPUS}] m;\n")
        distributed.writelines(f"qubit[{EACH + 1}] qpu{qpu};\n" for qpu in range(QPUS))
        for gate, qubits in _gates(gate_set, Random(seed)):
            original.write(f"{gate} {', '.join(f'q[{qubit}]' for qubit in qubits)};\n")
            lines = _distributed(gate, qubits)
            distributed.writelines(f"{line};\n" for line in lines)
            instructions -= len(lines)
            if instructions <= 0:
                break
    return paths


def _place(qubit: int) -> str:
    return f"qpu{qubit // EACH}[{qubit % EACH}]"


def _gates(gate_set: str, rng: Random) -> Iterator[tuple[str, list[int]]]:
    """Half are on two qubits, and about a fifth of those are between QPUs."""
    while True:
        one, two = rng.choice(("h", "h", "s", "t", "tdg")), "cx"
        if gate_set == GATE_SETS[0]:
            a, b, c, d = (rng.uniform(-pi, pi) for _ in range(4))
            one, two = f"U({a}, {b}, {c})", f"cp({d})"
        yield one, [rng.randrange(QUBITS)]
        first = rng.randrange(QPUS) * EACH
        yield (
            two,
            rng.sample(range(QUBITS) if rng.random() < 0.25 else range(first, first + EACH), 2),
        )


def _distributed(gate: str, qubits: Sequence[int]) -> list[str]:
    here, there, places = qubits[0] // EACH, qubits[-1] // EACH, list(map(_place, qubits))
    if here == there:
        return [f"{gate} {', '.join(places)}"]
    (control, target), near, far = places, f"qpu{here}[{EACH}]", f"qpu{there}[{EACH}]"
    return [
        f"epr {near}, {far}",
        f"cx {control}, {near}",
        f"m[{here}] = measure {near}",
        f"reset {near}",
        f"if (m[{here}]) x {far}",
        f"{gate} {far}, {target}",
        f"h {far}",
        f"m[{there}] = measure {far}",
        f"reset {far}",
        f"if (m[{there}]) z {control}",
    ]


def _run(gate_set: str, instructions: int, seed: int) -> list:
    with tempfile.TemporaryDirectory() as folder:
        paths = write_files(Path(folder), gate_set, instructions, seed)
        return json.loads(subprocess.check_output([sys.executable, "-c", CHILD, *paths]))


def measure(sizes: Sequence[int], seed: int) -> list[Check]:
    rows, checks = [], []
    for gate_set in GATE_SETS:
        _run(gate_set, 1000, seed)  # compiles
        for size in sizes:
            verdict, reading, checking, after_reading, peak = _run(gate_set, size, seed)
            figures = f"{reading:.1f}", f"{checking:.1f}", f"{after_reading:.2f}", f"{peak:.2f}"
            rows.append((gate_set, f"{size:,}", verdict, *figures))
            name = f"{gate_set}, {size:,} instructions"
            checks.append(Check(name, verdict, PROVED, verdict == PROVED))
            if size in SECONDS:
                checks.append(
                    at_most("Seconds to read and check", reading + checking, SECONDS[size], 1)
                )
                checks.append(at_most("GB", peak, GIGABYTES, 2))
    figures = "Reading (s)", "Checking (s)", "GB after reading", "GB at the peak"
    markdown(("Gates", "Instructions", "Verdict", *figures), rows)
    return checks
