"""The verdict on each NAME.distributed.qasm of a folder, against its NAME.qasm."""

import time
from pathlib import Path

import ebitlab
from benchmarks.checking.judge import Case, settle
from benchmarks.checking.mutants import Trial
from benchmarks.report import Check, at_most, markdown
from partitioner.checking.verdict import UNDECIDED
from partitioner.reading.inputs import as_qiskit

SUFFIX = ".distributed.qasm"


def measure(folder: Path, simulate: bool) -> list[Check]:
    rows, undecided, misjudged = [], 0, 0
    if not (paths := sorted(folder.glob(f"*{SUFFIX}"))):
        raise SystemExit(f"{folder} has no file named NAME{SUFFIX}.")
    for path in paths:
        name = path.name.removesuffix(SUFFIX)
        original = as_qiskit(folder / f"{name}.qasm")
        case = Case(original, ebitlab.DistributedCircuit.from_file(path))
        started = time.perf_counter()
        found = ebitlab.check(*case)
        seconds = f"{time.perf_counter() - started:.1f}"
        row = [name, original.num_qubits, found.ebits, found.verdict, seconds, found.reason]
        undecided += found.verdict == UNDECIDED
        if simulate:
            trial = Trial(name, case, answer := settle(case), found)
            row.append(f"{answer.truth}{' in samples' * answer.sampled}: {answer.reason}")
            misjudged += trial.passed_wrongly or trial.failed_wrongly
        rows.append([str(cell).replace("|", r"\|") for cell in row])
    headings = ["Circuit", "Qubits", "E-bits", "Verdict", "Seconds", "Reason"]
    markdown(headings + ["By the simulator"] * simulate, rows)
    checks = [Check("Undecided", f"{undecided} of {len(rows)}", "each with its reason", True)]
    return checks + [at_most("Verdicts that the simulator contradicts", misjudged, 0, 0)] * simulate
