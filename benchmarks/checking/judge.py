"""Whether a small distributed circuit is right, by the rules and by simulating both circuits.

The input is a random state, entangled with a reference qubit. Two channels that differ at all
differ on such a state with probability 1, and likewise for random values of unbound angles.
"""

import re
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from qiskit import QuantumCircuit

from benchmarks.checking.simulator import Mixture, Simulator, TooLargeError, widened
from benchmarks.checking.steps import BELL, EPR, MEASURE, RESET, Step, every, steps_of
from partitioner import DistributedCircuit, Network

RIGHT, WRONG, BORDERLINE, UNSETTLED = "right", "wrong", "borderline", "unsettled"
# Trace distances. Between them is the check's own limit of rounding, 1e-8, by another measure.
RIGHT_BELOW, WRONG_ABOVE = 1e-10, 1e-6
TRIALS_OF_ANGLES, SAMPLES = 2, 4

Layout = Sequence[int | None]


class Case(NamedTuple):
    """The arguments of `check`."""

    original: QuantumCircuit
    distributed: DistributedCircuit
    network: Network | None = None

    def changed(self, circuit: QuantumCircuit | None = None, **layouts: Layout | None) -> "Case":
        """With another distributed circuit, `qpu_of`, `initial_layout` or `final_layout`."""
        names = ("qpu_of", "initial_layout", "final_layout")
        given = {name: getattr(self.distributed, name) for name in names} | layouts
        circuit = self.distributed.circuit if circuit is None else circuit
        return self._replace(distributed=DistributedCircuit(circuit, **given))


def read_back(text: str) -> DistributedCircuit:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "distributed.qasm")
        path.write_text(text, "utf-8")
        return DistributedCircuit.from_file(path)


class Answer(NamedTuple):
    """Where outcomes were `sampled`, "wrong" is certain and "right" is not."""

    truth: str
    reason: str
    sampled: bool = False


def settle(case: Case, seed: int = 0) -> Answer:
    rng, sampled = np.random.default_rng(seed), False
    names = sorted(
        {p.name for c in (case.original, case.distributed.circuit) for p in c.parameters}
    )
    distances: list[float] = []
    for _ in range(TRIALS_OF_ANGLES if names else 1):
        angles = {name: rng.uniform(-7, 7) for name in names}
        wanted, got = steps_of(case.original, angles), steps_of(case.distributed.circuit, angles)
        if broken := next(_broken_rules(case, got), None):
            return Answer(WRONG, broken)
        try:
            distances.append(_distance(case, wanted, got, rng, None))
        except TooLargeError:
            if any(step.kind in (MEASURE, RESET) for step in every(wanted)):
                return Answer(UNSETTLED, "too many branches, and the input is not unitary")
            try:
                sampled = True
                distances += [_distance(case, wanted, got, rng, rng) for _ in range(SAMPLES)]
            except TooLargeError:
                return Answer(UNSETTLED, "too many qubits")
    worst = max(distances)
    truth = RIGHT if worst < RIGHT_BELOW else WRONG if worst > WRONG_ABOVE else BORDERLINE
    return Answer(truth, f"a distance of {worst:.2g}", sampled)


def used_qubits(distributed: DistributedCircuit, steps: Sequence[Step]) -> set[int]:
    held = {qubit for qubit in distributed.initial_layout if qubit is not None}
    return held | {qubit for step in every(steps) for qubit in step.qubits}


def _broken_rules(case: Case, steps: Sequence[Step]) -> Iterator[str]:
    _, distributed, network = case
    qpu_of = distributed.qpu_of
    for step in every(steps):
        qpus = tuple(sorted({qpu_of[qubit] for qubit in step.qubits}))
        if step.kind != EPR:
            if len(qpus) > 1:
                yield "a gate acts on two QPUs"
            continue
        made = step.matrix[:, 0]
        if np.linalg.norm(made - (BELL[:, 0] @ made) * BELL[:, 0]) > WRONG_ABOVE:
            yield "epr makes another state"
        if network and len(qpus) > 1 and qpus not in network.links:
            yield "a pair is on no link"
    if network is None:
        return
    for qpu, count in Counter(qpu_of[q] for q in used_qubits(distributed, steps)).items():
        if qpu >= network.qpus:
            yield "a QPU does not exist"
        elif (limit := network.comm_qubits[qpu]) and count > network.capacities[qpu] + limit:
            yield "a QPU uses too many qubits"
    for layout in (distributed.initial_layout, distributed.final_layout or ()):
        if not _fits(case, layout):
            yield "a QPU holds too many of the input's qubits"
    for register in distributed.circuit.qregs:
        if found := re.fullmatch(r"qpu(\d+)_(data|comm)", register.name):
            sizes = network.capacities if found[2] == "data" else network.comm_qubits
            if register.size > (sizes[int(found[1])] or register.size):
                yield "a register is too large"


def _fits(case: Case, layout: Layout) -> bool:
    held = Counter(case.distributed.qpu_of[qubit] for qubit in layout if qubit is not None)
    network = case.network
    return not network or all(
        qpu < network.qpus and count <= network.capacities[qpu] for qpu, count in held.items()
    )


@dataclass(frozen=True)
class _Output:
    """A final state, and the bits of it that count."""

    state: Mixture
    bits: Sequence[int]

    def on(self, qubits: Sequence[int]) -> Mapping[tuple[int, ...], np.ndarray]:
        """For each outcome, rows whose outer products add up to the state of these qubits."""
        axes = [1, *(2 + qubit for qubit in qubits)]
        states = np.moveaxis(widened(self.state.states, qubits), axes, range(-len(axes), 0))
        size, found = 2 ** len(axes), defaultdict(list)
        for bits, state in zip(self.state.bits, states, strict=True):
            found[tuple(bits >> bit & 1 for bit in self.bits)].append(state.reshape(-1, size))
        return {outcome: np.concatenate(rows) for outcome, rows in found.items()}


def _distance(
    case: Case,
    wanted: Sequence[Step],
    got: Sequence[Step],
    rng: np.random.Generator,
    sampler: np.random.Generator | None,
) -> float:
    original, distributed, _ = case
    inputs = {q: at for q, at in enumerate(distributed.initial_layout) if at is not None}
    if len(inputs) > 21:
        raise TooLargeError
    written = _shown(original, {step.bits[0] for step in every(wanted) if step.kind == MEASURE})
    theirs = [_counterpart(original, distributed.circuit, bit) for bit in written]
    shape = (2,) * (1 + len(inputs))
    state = rng.normal(size=shape) + 1j * rng.normal(size=shape)
    state /= np.linalg.norm(state)
    simulator = Simulator(sampler)
    start = _placed(state, list(inputs.values()), distributed.circuit.num_qubits)
    actual = _Output(simulator.run(got, start, theirs), theirs)
    start = _placed(state, list(inputs), original.num_qubits)
    expected = _Output(Simulator().run(wanted, start, written), written)
    last = {q: step.kind for step in wanted for inner in every([step]) for q in inner.qubits}
    compared = [qubit for qubit in inputs if last.get(qubit) != MEASURE]
    final = distributed.final_layout

    def best(places: list[int]) -> float:
        """The least distance of any final layout that begins so. Tracing out cannot raise it."""
        here = _trace_distance(expected.on(compared[: len(places)]), actual.on(places))
        if here > WRONG_ABOVE or len(places) == len(compared):
            return here
        longer = ([*places, q] for q in range(len(distributed.qpu_of)) if q not in places)
        return min((best(layout) for layout in longer if _fits(case, layout)), default=1.0)

    if final is None:
        return max(simulator.occupied, best([]))
    places = [at for qubit in compared if (at := final[qubit]) is not None]
    return max(simulator.occupied, best(places) if len(places) == len(compared) else 1.0)


def _shown(original: QuantumCircuit, measured: set[int]) -> list[int]:
    """With the other bits of their registers."""
    registers = ({original.find_bit(bit).index for bit in register} for register in original.cregs)
    return sorted(measured.union(*(bits for bits in registers if bits & measured)))


def _counterpart(original: QuantumCircuit, circuit: QuantumCircuit, bit: int) -> int:
    """By its register's name, or else in order. A bit that does not exist stays 0."""
    named = {register.name: register for register in circuit.cregs}
    for register, index in original.find_bit(original.clbits[bit]).registers:
        if index < len(named.get(register.name, ())):
            return circuit.find_bit(named[register.name][index]).index
    return bit


def _placed(state: np.ndarray, places: Sequence[int], qubits: int) -> Mixture:
    ordered = state.transpose(0, *(1 + np.argsort(places)))
    return Mixture([0], ordered.reshape(1, 2, *(2 if q in places else 1 for q in range(qubits))))


def _trace_distance(
    first: Mapping[tuple[int, ...], np.ndarray], second: Mapping[tuple[int, ...], np.ndarray]
) -> float:
    total = 0.0
    for outcome in {*first, *second}:
        if outcome not in first or outcome not in second:
            total += float(np.linalg.norm({**first, **second}[outcome]) ** 2)
            continue
        # In a basis of the span of both, so that no large density matrix is made.
        both = np.linalg.qr(np.concatenate([first[outcome], second[outcome]]).T, mode="r")
        one, other = np.split(both, [len(first[outcome])], axis=1)
        total += np.abs(np.linalg.eigvalsh(one @ one.conj().T - other @ other.conj().T)).sum()
    return total / 2
