"""Mutants of textbook circuits and of our own, each judged by the check and by the simulator."""

import sys
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import count, islice
from random import Random
from typing import NamedTuple

from qiskit import QuantumCircuit, QuantumRegister

import ebitlab
from benchmarks.checking.compiler import (
    BASES,
    PROTOCOLS,
    Style,
    distribute,
    random_case,
    transpiled,
)
from benchmarks.checking.inputs import FEATURES, GATE_SETS, random_gate, random_input
from benchmarks.checking.judge import (
    BORDERLINE,
    RIGHT,
    UNSETTLED,
    WRONG,
    Answer,
    Case,
    read_back,
    settle,
)
from benchmarks.checking.mutations import MUTATIONS
from benchmarks.report import Check, at_most, markdown
from partitioner.checking import verdict as verdicts

VERDICTS = (verdicts.PROVED, verdicts.TESTED, verdicts.UNDECIDED, verdicts.WRONG)
METHODS = ("anneal", "resynth", "resynth", "mlfm_r", "fgp_roee", "naive")
MUTANTS_OF_EACH, MORE_QUBITS = 10, 30


class Trial(NamedTuple):
    """A case, the simulator's answer and the check's."""

    name: str
    case: Case
    answer: Answer
    found: verdicts.Check

    @property
    def passed_wrongly(self) -> bool:
        return self.answer.truth == WRONG and self.found.passed

    @property
    def failed_wrongly(self) -> bool:
        return self.answer.truth == RIGHT and self.found.verdict == verdicts.WRONG

    def __str__(self) -> str:
        ours, theirs = self.answer, self.found
        return f"{self.name}: {ours.truth} ({ours.reason}), and {theirs.verdict} ({theirs.reason})"


def tried(name: str, case: Case, wide: bool = False) -> Trial:
    """If the check passes a circuit with a layout that it worked out, that is settled too.

    If `wide`, the check gets the case with too many qubits to simulate, and without its network.
    """
    if wide:
        name, case = f"{name}, widened", case._replace(network=None)
    found = ebitlab.check(*(widened(case) if wide else case))
    answer = settle(case)
    if found.passed and answer.truth == RIGHT and case.distributed.final_layout is None:
        # A qubit that ends in a measurement may have been given no place, and any will do.
        layout = (found.final_layout or ())[: case.original.num_qubits]
        spare = (qubit for qubit in count() if qubit not in layout)
        places = [next(spare) if qubit is None else qubit for qubit in layout]
        answer = settle(case.changed(final_layout=places)._replace(network=None))
    return Trial(name, case, answer, found)


def widened(case: Case) -> Case:
    """Both circuits begin by entangling qubit 0 with many more, which keeps them equal or not."""
    rng, prefix, old = Random(0), QuantumCircuit(1 + MORE_QUBITS), case.distributed
    for qubit in (*range(MORE_QUBITS), *reversed(range(MORE_QUBITS))):
        prefix.append(random_gate(rng, "u", []), [qubit])
        prefix.cry(rng.uniform(1, 2), qubit, qubit + 1)
    first = old.initial_layout[0] or 0

    def extended(circuit: QuantumCircuit, at: int) -> QuantumCircuit:
        new, more = circuit.copy_empty_like(), QuantumRegister(MORE_QUBITS, "more")
        new.add_register(more)
        new.compose(prefix, [new.qubits[at], *more], inplace=True)
        for instruction in circuit.data:
            new.append(instruction)
        return new

    places = range(len(old.qpu_of), len(old.qpu_of) + MORE_QUBITS)
    return case._replace(original=extended(case.original, 0)).changed(
        extended(old.circuit, first),
        qpu_of=[*old.qpu_of, *[old.qpu_of[first]] * MORE_QUBITS],
        initial_layout=[*old.initial_layout, *places],
        final_layout=old.final_layout and [*old.final_layout, *places],
    )


def own_case(seed: int) -> tuple[str, Case]:
    """One of our own circuits, as its file is read."""
    rng = Random(seed)
    gate_set, feature = rng.choice([*GATE_SETS, "toffoli", "toffoli"]), rng.choice(FEATURES)
    original = random_input(rng, gate_set, feature, rng.randint(4, 5), rng.randint(4, 9))
    method, (qpus, shape) = rng.choice(METHODS), rng.choice([(2, None), (3, None), (3, "line")])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ebitlab.InputWarning)  # of idle qubits
        result = ebitlab.partition(original, qpus, method, seed, network=shape, comm_qubits=2)
    case = Case(original, read_back(result.to_qasm()), result.network)
    return f"{gate_set}, {feature}, {method} on {qpus} QPUs", case


def tiny_case(seed: int) -> tuple[str, Case]:
    """So few gates that changes often cancel, or are hidden by a measurement or a reset."""
    rng = Random(seed)
    gate_set, feature = rng.choice(("clifford", "clifford_t", "rotations")), rng.choice(FEATURES)
    original = random_input(rng, gate_set, feature, rng.randint(2, 3), rng.randint(2, 6))
    homes = [rng.randrange(2) * (qubit == 1) for qubit in range(original.num_qubits)]
    style = Style(rng.choice(PROTOCOLS), deferred=rng.random() < 0.5)
    return f"{gate_set}, {feature}, {style}", distribute(original, homes, style)


def mutants(seed: int) -> Iterator[tuple[str, Case]]:
    """Without end. A third are of our own circuits, and a sixth of transpiled ones."""
    makers = {"own": own_case, "tiny": tiny_case}
    for number in count():
        rng = Random(f"{seed} {number}")
        source = ("textbook", "own", "textbook", "transpiled", "own", "tiny")[number % 6]
        _, base = makers.get(source, random_case)(rng.getrandbits(32))
        if source == "transpiled":
            base = transpiled(base, rng.randrange(4), rng.choice(BASES))
        for i in range(MUTANTS_OF_EACH):
            name, case = mutated(base, rng)
            if rng.random() < (0.5 if source == "tiny" else 0.15):  # two faults may hide each other
                second, case = mutated(case, rng)
                name += f" and {second}"
            if rng.random() < 0.1:
                name, case = f"{name} and missing_layout", case.changed(final_layout=None)
            yield f"{source} {seed}.{number}.{i}, {name}", case


def mutated(case: Case, rng: Random, names: Sequence[str] = tuple(MUTATIONS)) -> tuple[str, Case]:
    """By one of these mutations, of which some must apply."""
    while True:
        name = rng.choice(names)
        try:
            return name, MUTATIONS[name](case, rng)
        except IndexError:
            continue


def report(results: Iterable[Trial]) -> list[Check]:
    table, sampled, passed, failed = Counter[tuple[str, str]](), 0, 0, 0
    for trial in results:
        table[trial.answer.truth, trial.found.verdict] += 1
        sampled += trial.answer.sampled
        passed, failed = passed + trial.passed_wrongly, failed + trial.failed_wrongly
        if trial.passed_wrongly or trial.failed_wrongly:
            sys.stdout.write(f"- {trial}\n")
    truths = (RIGHT, WRONG, BORDERLINE, UNSETTLED)
    rows = [(truth, *(table[truth, verdict] for verdict in VERDICTS)) for truth in truths]
    markdown(("By the simulator", *VERDICTS), rows)
    sys.stdout.write(f"It sampled the outcomes of {sampled}, and followed all of the others'.\n\n")
    return [
        at_most("Wrong circuits that passed", passed, 0, 0),
        at_most("Right circuits called wrong", failed, 0, 0),
    ]


def trials(total: int, seed: int) -> Iterator[Trial]:
    """Every tenth is widened."""
    for number, (name, case) in enumerate(islice(mutants(seed), total)):
        yield tried(name, case, wide=number % MUTANTS_OF_EACH == 0)


def measure(total: int, seed: int) -> list[Check]:
    return report(trials(total, seed))
