"""Reading speed, hostile files and the largest of QASMBench: `python -m benchmarks.reading`."""

import importlib
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median

from qiskit import QuantumCircuit, qasm2, qasm3

from benchmarks.extraction import EBITLAB, seconds
from benchmarks.report import Check, at_most, markdown, verdict
from ebitlab import families
from ebitlab.circuits import qasmbench
from partitioner import lower
from partitioner.reading.qasm.parsing.parser import Parser

REPEATS = 5
HEADER = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
LOWER = """
import sys, partitioner
try:
    partitioner.lower(sys.argv[1])
except partitioner.InputError:
    sys.exit(2)
"""


def median_seconds(action: Callable[[], object], repeats: int = REPEATS) -> float:
    return median(seconds(action) for _ in range(repeats))


def process(*command: object) -> tuple[int, float, float]:
    """Its exit code, its seconds and its peak gigabytes."""
    started = time.perf_counter()
    child = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    unit = 1 if sys.platform == "darwin" else 1024
    return child.returncode, time.perf_counter() - started, usage.ru_maxrss * unit / 1e9


def flat(statements: int) -> str:
    """No two angles are alike, so that nothing can be remembered."""
    lines = (
        f"rz({i / 999_983!r}) q[{i % 50}];\n" if i % 2 else f"cx q[{i % 49}], q[{i % 49 + 1}];\n"
        for i in range(statements)
    )
    return f"{HEADER}qubit[50] q;\n{''.join(lines)}"


def feed_forward() -> QuantumCircuit:
    circuit = QuantumCircuit(20, 4)
    for i in range(3000):
        circuit.measure(i % 20, i % 4)
        with circuit.if_test((circuit.cregs[0], i % 16)):
            circuit.rx(i / 3000, (i + 1) % 20)
    return circuit


def parsers() -> None:
    """Each that is installed, on the same text. `openqasm` is not a dependency."""

    def reference(text: str, sll: bool) -> None:
        antlr, grammar = map(importlib.import_module, ("antlr4", "openqasm3.parser"))
        tokens = antlr.CommonTokenStream(grammar.qasm3Lexer(antlr.InputStream(text)))
        parser = grammar.qasm3Parser(tokens)
        parser._interp.predictionMode = getattr(antlr.PredictionMode, "SLL" if sll else "LL")
        grammar.QASMNodeVisitor().visitProgram(parser.program())

    candidates: dict[str, Callable[[str], object]] = {
        "The reference parser": partial(reference, sll=False),
        "The same in SLL mode": partial(reference, sll=True),
        "The `openqasm` package": lambda text: importlib.import_module("openqasm").parse(text),
        "Qiskit's experimental loader": qasm3.loads_experimental,
        "Ours": lambda text: list(Parser(text, 3).program()),
    }
    rows, count = [], 2000
    for name, parse in candidates.items():
        try:
            rows.append((name, f"{median_seconds(partial(parse, flat(count))) / count * 1e6:.0f}"))
        except ImportError:
            rows.append((name, "not installed"))
    markdown(("Parser", "µs a statement"), rows)


def against_version_2(path: Path) -> list[Check]:
    circuits = {
        "CP-fraction 200": families.cp_fraction(200, 0.5),
        "QFT 200": families.qft(200),
        "QAOA 200": families.qaoa(200),
        "QV 32": families.qv(32),
        "Feed-forward": feed_forward(),
    }
    by_qiskit = partial(qasm2.load, path, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    rows = []
    for name, circuit in circuits.items():
        path.write_text(qasm3.dumps(circuit))
        three = median_seconds(partial(lower, path))
        path.write_text(qasm2.dumps(circuit))
        two = median_seconds(partial(lower, path))
        qiskits = median_seconds(lambda: lower(by_qiskit()))
        rows.append((name, three, three / two, three / qiskits))
    markdown(
        ("Circuit", "OpenQASM 3 (s)", "÷ OpenQASM 2", "÷ the same by Qiskit's parser"),
        [(name, *(f"{x:.2f}" for x in figures)) for name, *figures in rows],
    )
    return [at_most("OpenQASM 3 ÷ OpenQASM 2, worst", max(max(r[2:]) for r in rows), 10, 1)]


def growth(path: Path) -> list[Check]:
    each = {}
    for count in (10**4, 10**5, 10**6):
        path.write_text(flat(count))
        each[count] = median_seconds(partial(lower, path), 3) / count * 1e6
    markdown(("Statements", "µs each"), [(f"{n:,}", f"{t:.0f}") for n, t in each.items()])
    return [at_most("Time per statement, largest ÷ smallest", each[10**6] / each[10**4], 1.5, 2)]


def hostile(path: Path) -> list[Check]:
    def controls(count: int) -> str:
        operands = ", ".join(f"q[{i}]" for i in range(count + 1))
        return f"qubit[{count + 1}] q; ctrl({count}) @ x {operands};"

    def doubling(levels: int) -> str:
        defs = (f"def f{i + 1}(qubit a) {{ f{i}(a); f{i}(a); }}\n" for i in range(levels))
        return f"qubit q; def f0(qubit a) {{ h a; }}\n{''.join(defs)}f{levels}(q);"

    programs = {
        "5,000 brackets": f"qubit q; rx({'(' * 5000}1{')' * 5000}) q;",
        "5,000 nested `if`s": f"qubit q; bit c; {'if (c) {' * 5000} x q; {'}' * 5000}",
        "An endless recursion": "qubit q; def f(qubit a) { x a; f(a); } f(q);",
        "A recursion that doubles": "qubit q; def f(int n, qubit a) "
        "{ h a; if (n > 0) { f(n - 1, a); f(n - 1, a); } } f(60, q);",
        "`def`s that double 60 times": doubling(60),
        "`def`s that double 16 times": doubling(16),
        "`ctrl(2999) @ x`": controls(2999),
        "`ctrl(500) @ x`": controls(500),
    }
    rows = {}
    for name, program in programs.items():
        path.write_text(HEADER + program)
        runs = [process(sys.executable, "-c", LOWER, path) for _ in range(3)]
        codes, times, sizes = zip(*runs, strict=True)
        rows[name] = ({0: "read", 2: "refused"}[codes[0]], median(times), median(sizes))
    markdown(
        ("File", "Outcome", "Whole process (s)", "GB"),
        [(name, end, f"{time:.1f}", f"{size:.2f}") for name, (end, time, size) in rows.items()],
    )
    return [
        at_most("The slowest of those, seconds", max(row[1] for row in rows.values()), 10, 1),
        at_most("The largest of those, GB", max(row[2] for row in rows.values()), 1, 2),
    ]


def largest(out: Path) -> list[Check]:
    options = ("--qpus", 4, "--verify", "-o", out)
    process(EBITLAB, "partition", qasmbench.locate("adder_n28"), *options)  # compiles
    code, time, size = process(EBITLAB, "partition", qasmbench.locate("multiplier_n400"), *options)
    return [
        Check("multiplier_n400 is written and verified", f"exit code {code}", "0", code == 0),
        at_most("Its seconds", time, 300, 0),
        at_most("Its GB", size, 4, 2),
    ]


def main() -> int:
    lower(families.qft(2))  # loads the kernels
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "circuit.qasm")
        checks = hostile(path) + largest(path)  # first, as a child's peak starts from our size
        parsers()
        return verdict(checks + against_version_2(path) + growth(path))


if __name__ == "__main__":
    sys.exit(main())
