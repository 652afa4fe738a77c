"""The share of the textbook compiler's circuits that are proved, as written and once transpiled."""

import sys
from collections import Counter, defaultdict
from collections.abc import Iterator

from qiskit import qasm2, qasm3

from benchmarks.checking.compiler import BASES, random_case, transpiled
from benchmarks.checking.judge import RIGHT, Case, read_back
from benchmarks.checking.mutants import VERDICTS, tried
from benchmarks.report import Check, at_most, markdown
from partitioner.checking.verdict import PROVED

FORMS = ("as written", "from a file", "level 0", "level 1", "level 2", "level 3")
MUST_BE_PROVED = FORMS[:4]


def through_a_file(case: Case) -> Case:
    """As Qiskit exports it: in OpenQASM 2 if that can hold it, and otherwise in OpenQASM 3."""
    circuit = case.distributed.circuit.copy_empty_like()
    for step in case.distributed.circuit.data:
        if step.name == "if_else" and len(step.operation.blocks) == 1:
            # The exporter of OpenQASM 2 wants a block on the circuit's own qubits.
            (gate,) = (body := step.operation.blocks[0]).data
            qubits = [step.qubits[body.find_bit(qubit).index] for qubit in gate.qubits]
            with circuit.if_test(step.operation.condition):
                circuit.append(gate.operation, qubits)
        else:
            circuit.append(step)
    is_old = all(
        len(op.blocks) == 1 and isinstance(op.condition, tuple) and op.condition[0] in circuit.cregs
        for op in (step.operation for step in circuit.data if step.name == "if_else")
    )
    text = (qasm2 if is_old and not circuit.parameters else qasm3).dumps(circuit)
    names = [f"{register.name}[{i}]" for register in circuit.qregs for i in range(register.size)]
    layouts = zip(case.distributed.initial_layout, case.distributed.final_layout or (), strict=True)
    comments = "".join(
        f"// Input qubit {qubit} starts on {names[first]} and ends on {names[last]}.\n"
        for qubit, (first, last) in enumerate(layouts)
        if first is not None and last is not None
    )
    return case._replace(distributed=read_back(text.replace("\n", f"\n{comments}", 1)))


def forms(seed: int) -> Iterator[tuple[str, str, Case]]:
    """One circuit in each of `FORMS`: the form, a name and the case."""
    words, case = random_case(seed)
    basis = BASES[seed % len(BASES)]
    yield FORMS[0], f"{seed} ({words})", case
    yield FORMS[1], f"{seed} ({words}) {FORMS[1]}", through_a_file(case)
    for level, form in enumerate(FORMS[2:]):
        name = f"{seed} ({words}) at {form} in {' '.join(basis)}"
        yield form, name, transpiled(case, level, basis, seed)


def measure(total: int, seed: int) -> list[Check]:
    """The transpiler approximates, so the shares are of what the simulator finds right."""
    tables: dict[str, Counter[str]] = defaultdict(Counter)
    unproved = misjudged = 0
    for number in range(seed * total, (seed + 1) * total):
        for form, name, case in forms(number):
            trial = tried(name, case)
            is_right = trial.answer.truth == RIGHT
            tables[form].update([trial.found.verdict] * is_right)
            is_unproved = is_right and form in MUST_BE_PROVED and trial.found.verdict != PROVED
            is_misjudged = trial.passed_wrongly or trial.failed_wrongly
            unproved, misjudged = unproved + is_unproved, misjudged + is_misjudged
            if is_unproved or is_misjudged:
                sys.stdout.write(f"- {trial}\n")
    rows = [
        (
            form,
            f"{table.total()} of {total}",
            *(f"{table[v] / (table.total() or 1):.1%}" for v in VERDICTS),
        )
        for form, table in tables.items()
    ]
    markdown(("Form", "Right by the simulator", *VERDICTS), rows)
    return [
        at_most("Not proved as written, or at level 0 or 1", unproved, 0, 0),
        at_most("Verdicts that the simulator contradicts", misjudged, 0, 0),
    ]
