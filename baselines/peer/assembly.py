"""Writing down a peer's circuit in Qiskit, one instruction after another."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import CircuitInstruction, Clbit, IfElseOp, Measure, Qubit, Reset
from qiskit.circuit.library import get_standard_gate_name_mapping

from baselines.peer.problem import Problem
from partitioner import DistributedCircuit
from partitioner.extraction.processes import ending, epr, starting

DATA, COMM = "data", "comm"
_STANDARD = get_standard_gate_name_mapping()


class Place(NamedTuple):
    """A physical qubit. `label` tells it from the others of its kind on that QPU."""

    qpu: int
    kind: str
    label: Any


class Step(NamedTuple):
    """An instruction as a child reports it.

    `bit` is the one that a measurement writes, or the one that must be 1 for a gate to run.
    """

    name: str
    places: list[Place]
    angles: list[float]
    bit: Any = None


class Assembly:
    """A circuit that gains each qubit and bit when it is first named."""

    def __init__(self) -> None:
        self._qubits: dict[Place, Qubit] = {}
        self._bits: dict[Any, Clbit] = {}
        self._instructions: list[CircuitInstruction] = []

    def add(self, step: Step) -> None:
        """`epr`, `measure`, `reset` or one of Qiskit's standard gates, just as it is."""
        qubits = self._on(step.places)
        if step.name == "measure":
            self._instructions.append(CircuitInstruction(Measure(), qubits, [self._bit(step.bit)]))
            return
        instruction = CircuitInstruction(_operation(step), qubits)
        if step.bit is not None:
            bit = self._bit(step.bit)
            body = QuantumCircuit.from_instructions([instruction], qubits=qubits, clbits=[bit])
            instruction = CircuitInstruction(IfElseOp((bit, True), body), qubits, [bit])
        self._instructions.append(instruction)

    def entangle(self, root: Place, half: Place, copy: Place) -> None:
        """The cat-entangler, or starting process, which spends a pair on `half` and `copy`."""
        source, *pair = self._on([root, half, copy])
        self._instructions += starting((source,), False, pair[0], pair[1], self._bit(half))

    def disentangle(self, copy: Place, keeper: Place) -> None:
        """The cat-disentangler, or ending process, which leaves `copy` in |0⟩."""
        ended, kept = self._on([copy, keeper])
        self._instructions += ending((kept,), False, ended, self._bit(copy))

    def finish(
        self, problem: Problem, starts: Sequence[Place], ends: Sequence[Place], **facts: Any
    ) -> DistributedCircuit:
        """With the input's bits first, and its final measurements back at `ends`."""
        self._on({*starts, *ends})  # an idle qubit has not been named yet
        places, source = sorted(self._qubits, key=_order), problem.source
        circuit = QuantumCircuit([self._qubits[place] for place in places], source.clbits)
        start = 0
        for (qpu, kind), size in Counter(place[:2] for place in places).items():
            bits = circuit.qubits[start : start + size]
            circuit.add_register(QuantumRegister(name=f"qpu{qpu}_{kind}", bits=bits))
            start += size
        for register in source.cregs:
            circuit.add_register(register)
        if self._bits:
            name = "outcome"
            while any(register.name == name for register in source.cregs):
                name += "_"
            circuit.add_register(ClassicalRegister(name=name, bits=[*self._bits.values()]))
        for instruction in self._instructions:
            circuit._append(instruction)
        for qubit, bit in problem.measurements:
            circuit.measure(self._qubits[ends[qubit]], bit)
        index = {place: i for i, place in enumerate(places)}
        return DistributedCircuit(
            circuit,
            qpu_of=[place.qpu for place in places],
            initial_layout=[index[place] for place in starts],
            final_layout=[index[ends[qubit]] for qubit in problem.output_qubit],
            **facts,
        )

    def _on(self, places: Iterable[Place]) -> list[Qubit]:
        qubits = [self._qubits.setdefault(place, Qubit()) for place in places]
        if len({*qubits}) < len(qubits):
            raise ValueError("an instruction has one qubit twice")
        return qubits

    def _bit(self, key: Any) -> Clbit:
        return self._bits.setdefault(key, Clbit())


def _order(place: Place) -> tuple[int, bool, int, str]:
    label = str(place.label)
    return place.qpu, place.kind == COMM, len(label), label


def _operation(step: Step) -> Any:
    known = {"epr": epr(), "reset": Reset()}.get(step.name) or _STANDARD.get(step.name)
    shape = (len(step.places), len(step.angles))
    if known is None or (known.num_qubits, len(known.params)) != shape:
        raise ValueError(f"{step.name} on {shape[0]} qubits is not an instruction that we know")
    return known.base_class(*step.angles) if step.angles else known
