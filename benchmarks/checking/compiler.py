"""A compiler of the textbook protocols, for a line of QPUs or an all-to-all network."""

from collections import Counter
from collections.abc import Sequence
from random import Random
from typing import Any, NamedTuple

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import IfElseOp, Instruction, Measure, Reset
from qiskit.circuit.library import CXGate, CZGate, HGate, XGate
from qiskit.quantum_info import Operator
from qiskit.transpiler import Target
from qiskit.transpiler.passes import HLSConfig

from benchmarks.checking.frame import TESTS, Frame, epr_gate
from benchmarks.checking.inputs import FEATURES, GATE_SETS, STANDARD, random_input
from benchmarks.checking.judge import Case
from partitioner import DistributedCircuit, Network

PROTOCOLS = ("telegate", "cat", "ghz", "teleport", "round_trip", "coherent")
BASES = (("rz", "sx", "x", "cx"), ("u", "cz"), ("rz", "sx", "x", "ecr"), ("rx", "ry", "rz", "cx"))


class Style(NamedTuple):
    """How to compile. In every protocol, an operand is teleported if no copy can stand for it.

    Attributes:
        protocol: A copy serves one gate ("telegate"), or all that it can ("cat"), and may go to
            two QPUs at once through a GHZ state ("ghz"). Or operands are teleported, and stay
            ("teleport"), return ("round_trip"), or are passed on within their new QPU with
            corrections by cx and cz ("coherent").
        line: Whether distant pairs are made by entanglement swapping.
        deferred: Whether corrections wait for as long as they can.
        tests, resets: As for `Frame`.
    """

    protocol: str
    line: bool = False
    deferred: bool = False
    tests: str = "bits"
    resets: bool = True


def random_case(seed: int) -> tuple[str, Case]:
    """A right circuit, and words that say how it was made."""
    rng = Random(seed)
    gate_set, feature = rng.choice(list(GATE_SETS)), rng.choice(FEATURES)
    line, deferred, resets = (rng.random() < chance for chance in (0.4, 0.5, 0.7))
    style = Style(rng.choice(PROTOCOLS), line, deferred, rng.choice(TESTS), resets)
    qpus = 3 if line or style.protocol == "ghz" else 2
    original = random_input(rng, gate_set, feature, rng.randint(qpus, 4), rng.randint(4, 12))
    homes = rng.sample([qubit % qpus for qubit in range(original.num_qubits)], original.num_qubits)
    return f"{gate_set}, {feature}, {style}", distribute(original, homes, style)


def distribute(original: QuantumCircuit, homes: Sequence[int], style: Style) -> Case:
    """`homes` has the QPU on which each qubit starts. The network is just large enough."""
    compiler = _Compiler(original, homes, style)
    for instruction in original.data:
        qubits = [original.find_bit(qubit).index for qubit in instruction.qubits]
        compiler.add(instruction.operation, qubits, instruction.clbits)
    for qubit in range(original.num_qubits):
        compiler.disentangle(qubit)
    circuit, index = compiler.frame.finished()
    qpu_of = sorted(compiler.frame.qpu_of)
    initial, final = index[: len(homes)], [index[place] for place in compiler.place]
    held = Counter(homes) | Counter(qpu_of[qubit] for qubit in final)
    capacities = [max(held[qpu], 1) for qpu in range(compiler.qpus)]
    limits = [max(qpu_of.count(qpu) - capacity, 2) for qpu, capacity in enumerate(capacities)]
    return Case(
        original,
        DistributedCircuit(circuit, qpu_of=qpu_of, initial_layout=initial, final_layout=final),
        Network(capacities, "line" if style.line else "all_to_all", limits),
    )


def transpiled(case: Case, level: int, basis: Sequence[str], seed: int = 0) -> Case:
    """`epr` is opaque meanwhile, which keeps it whole. Elided swaps go into the final layout."""
    target, opaque = Target(num_qubits=None), Instruction("epr", 2, 0, [])
    for op in (opaque, *(STANDARD[name] for name in (*basis, "measure", "reset"))):
        target.add_instruction(op)
    target.add_instruction(IfElseOp, name="if_else")
    circuit = transpile(
        with_epr(case.distributed.circuit, opaque),
        target=target,
        optimization_level=level,
        seed_transpiler=seed,
        qubits_initially_zero=False,
        hls_config=HLSConfig(mcx=["noaux_v24"]),  # or it borrows qubits of other QPUs
    )
    moved = circuit.layout.final_index_layout() if circuit.layout else range(circuit.num_qubits)
    final = case.distributed.final_layout
    places = final and [qubit if qubit is None else moved[qubit] for qubit in final]
    return case.changed(with_epr(circuit, epr_gate()), final_layout=places)


def with_epr(circuit: QuantumCircuit, epr: Instruction) -> QuantumCircuit:
    """The circuit with this in place of each `epr`, and without the transpiler's layout."""
    changed = QuantumCircuit(*circuit.qregs, *circuit.cregs)
    for old in circuit.data:
        changed.append(epr if old.name == "epr" else old.operation, old.qubits, old.clbits)
    return changed


class _Compiler:
    """`place` has the physical qubit of each of the input's, and `copies` its copy on each QPU."""

    def __init__(self, original: QuantumCircuit, homes: Sequence[int], style: Style) -> None:
        bits = 2 if style.tests == "register" else 5
        self.frame = Frame(original, bits, style.tests, style.resets)
        self.style, self.qpus, self.epr = style, max(homes) + 1, epr_gate()
        self.place = [self.frame.take(qpu) for qpu in homes]
        self.copies: list[dict[int, int]] = [{} for _ in homes]

    def add(self, op: Any, qubits: list[int], clbits: Sequence[Any]) -> None:
        frame, protocol = self.frame, self.style.protocol
        if isinstance(op, Measure | Reset):
            self.disentangle(qubits[0])
            frame.correct([self.place[qubits[0]]])
            frame.circuit.append(op, [self.place[qubits[0]]], clbits)
            return
        if isinstance(op, XGate):  # copies outlast it, if each is flipped too
            for qubit in (self.place[qubits[0]], *self.copies[qubits[0]].values()):
                frame.apply(op, qubit)
            return
        copied = _controls(op, qubits) if protocol in ("telegate", "cat", "ghz") else []
        moved = {qubit: self.home(qubit) for qubit in qubits if qubit not in copied}
        site = self.home([*qubits, *moved][-1])
        for qubit in moved:
            self.disentangle(qubit)
            self.teleport(qubit, site)
        operands = [self.copy(qubit, site) for qubit in qubits]
        if isinstance(op, IfElseOp):
            frame.correct(operands)
            frame.circuit.append(op, operands, clbits)
        else:
            frame.apply(op, *operands)
        for qubit in qubits:
            if protocol == "telegate" or sum(map(len, self.copies)) > 2:
                self.disentangle(qubit)
            if protocol in ("telegate", "round_trip") and qubit in moved:
                self.teleport(qubit, moved[qubit])

    def home(self, qubit: int) -> int:
        return self.frame.qpu_of[self.place[qubit]]

    def pair(self, here: int, there: int) -> tuple[int, int]:
        frame = self.frame
        if self.style.line and abs(here - there) > 1:
            middle = there + (1 if here > there else -1)
            (near, left), (right, far) = self.pair(here, middle), self.pair(middle, there)
            self.bell_measurement(left, right, far)
            return near, far
        near, far = frame.take(here), frame.take(there)
        frame.apply(self.epr, near, far)
        return near, far

    def bell_measurement(self, source: int, near: int, far: int) -> None:
        self.frame.apply(CXGate(), source, near)
        self.frame.apply(HGate(), source)
        self.frame.consume(near, x=[far])
        self.frame.consume(source, z=[far])
        self.end_of_protocol()

    def teleport(self, qubit: int, qpu: int) -> None:
        if self.home(qubit) == qpu:
            return
        near, far = self.pair(self.home(qubit), qpu)
        self.bell_measurement(self.place[qubit], near, far)
        if self.style.protocol == "coherent":
            source, (near, far) = far, self.pair(qpu, qpu)
            self.frame.apply(CXGate(), source, near)
            self.frame.apply(HGate(), source)
            self.frame.apply(CXGate(), near, far)
            self.frame.apply(CZGate(), source, far)
            self.frame.consume(near)
            self.frame.consume(source)
        self.place[qubit] = far

    def copy(self, qubit: int, qpu: int) -> int:
        """The cat-entangler, unless the QPU has the qubit or a copy."""
        home, copies = self.home(qubit), self.copies[qubit]
        if home == qpu:
            return self.place[qubit]
        if qpu in copies:
            return copies[qpu]
        near, far = self.pair(home, qpu)
        new = {qpu: far}
        others = sorted(set(range(self.qpus)) - {home, qpu, *copies})
        if self.style.protocol == "ghz" and others:
            fused, new[others[0]] = self.pair(qpu, others[0])
            self.frame.apply(CXGate(), far, fused)
            self.frame.consume(fused, x=[new[others[0]]])
        self.frame.apply(CXGate(), self.place[qubit], near)
        self.frame.consume(near, x=new.values())
        self.end_of_protocol()
        copies |= new
        return far

    def disentangle(self, qubit: int) -> None:
        while self.copies[qubit]:
            _, copy = self.copies[qubit].popitem()
            self.frame.apply(HGate(), copy)
            self.frame.consume(copy, z=[self.place[qubit]])
        self.end_of_protocol()

    def end_of_protocol(self) -> None:
        if not self.style.deferred:
            self.frame.correct()


def _controls(op: Any, qubits: Sequence[int]) -> list[int]:
    """The operands on which a gate, or an `if` without an `else`, commutes with Z."""
    if isinstance(op, IfElseOp) and len(op.blocks) > 1:
        return []
    body = op.blocks[0] if isinstance(op, IfElseOp) else QuantumCircuit(len(qubits))
    if not isinstance(op, IfElseOp):
        body.append(op, body.qubits)
    generic = [np.sqrt(2 + i) for i in range(body.num_parameters)]
    rows, columns = np.nonzero(np.abs(Operator(body.assign_parameters(generic)).data) > 1e-12)
    return [qubit for i, qubit in enumerate(qubits) if not ((rows ^ columns) >> i & 1).any()]
