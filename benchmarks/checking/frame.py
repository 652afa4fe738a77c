"""Writing a distributed circuit whose Pauli corrections may be put off, in a Pauli frame."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import reduce
from typing import Any

from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import Gate, Instruction, Measure, ParameterExpression, Qubit, Reset
from qiskit.circuit.classical import expr
from qiskit.circuit.library import XGate, ZGate
from qiskit.quantum_info import Operator, Pauli, SparsePauliOp

Parity = frozenset[int]
TESTS = ("bits", "xor", "register")


def epr_gate() -> Gate:
    body = QuantumCircuit(2, name="epr")
    body.h(0)
    body.cx(0, 1)
    return body.to_gate()


class Frame:
    """Qubits that are taken as needed, and the corrections that each is owed.

    Args:
        original: The input, whose classical registers are declared too.
        bits: How many outcomes can be remembered at once.
        tests: How a parity is tested: an `if` for each of its "bits", one "xor", or an `if` for
            each value of the "register" that has it, as in OpenQASM 2.
        resets: Whether a measured qubit is cleared by `reset`, or else by a conditional x.
    """

    def __init__(self, original: QuantumCircuit, bits: int, tests: str, resets: bool) -> None:
        self.outcomes, self.tests, self.resets = ClassicalRegister(bits, "m"), tests, resets
        self.circuit = QuantumCircuit(self.outcomes, *original.cregs)
        self.qpu_of: list[int] = []
        self.free: list[int] = []
        self.x: dict[int, Parity] = defaultdict(frozenset)
        self.z: dict[int, Parity] = defaultdict(frozenset)

    def take(self, qpu: int) -> int:
        """A qubit in |0⟩."""
        for qubit in self.free:
            if self.qpu_of[qubit] == qpu:
                self.free.remove(qubit)
                return qubit
        self.circuit.add_bits([Qubit()])
        self.qpu_of.append(qpu)
        return len(self.qpu_of) - 1

    def apply(self, op: Instruction, *qubits: int) -> None:
        """Corrections pass through the gate if they stay Paulis, and are otherwise made first."""
        moved = {bit: self._conjugated(bit, op, qubits) for bit in self._owed(qubits)}
        paulis = {bit: pauli for bit, pauli in moved.items() if pauli is not None}
        if len(paulis) < len(moved):
            self.correct(qubits)
        else:
            for i, qubit in enumerate(qubits):
                self.x[qubit] = frozenset(bit for bit in paulis if paulis[bit].x[i])
                self.z[qubit] = frozenset(bit for bit in paulis if paulis[bit].z[i])
        self.circuit.append(op, qubits)

    def consume(self, qubit: int, x: Iterable[int] = (), z: Iterable[int] = ()) -> None:
        """Measure a qubit and free it. Its outcome calls for X on some qubits, and Z on others."""
        if len(self._owed(range(len(self.qpu_of)))) == len(self.outcomes):
            self.correct()
        bit = min(set(range(len(self.outcomes))) - self._owed(range(len(self.qpu_of))))
        self.circuit.append(Measure(), [qubit], [self.outcomes[bit]])
        parity = self.x.pop(qubit, frozenset()) | {bit}
        self.z.pop(qubit, None)
        for owed, targets in ((self.x, x), (self.z, z)):
            for target in targets:
                owed[target] ^= parity
        if self.resets:
            self.circuit.append(Reset(), [qubit])
        else:
            self._if_odd(frozenset({bit}), XGate(), qubit)
        self.free.append(qubit)

    def correct(self, qubits: Iterable[int] | None = None) -> None:
        """Make the corrections that these qubits are owed, or all."""
        for qubit in range(len(self.qpu_of)) if qubits is None else qubits:
            for owed, gate in ((self.x, XGate()), (self.z, ZGate())):
                if parity := owed.pop(qubit, None):
                    self._if_odd(parity, gate, qubit)

    def finished(self) -> tuple[QuantumCircuit, list[int]]:
        """The circuit with a register for each QPU, and the index there of each qubit."""
        self.correct()
        qpus, order = self.qpu_of, sorted(range(len(self.qpu_of)), key=self.qpu_of.__getitem__)
        registers = [QuantumRegister(qpus.count(qpu), f"qpu{qpu}") for qpu in sorted(set(qpus))]
        circuit = QuantumCircuit(*registers, *self.circuit.cregs)
        index = [order.index(qubit) for qubit in range(len(qpus))]
        return circuit.compose(self.circuit, index), index

    def _owed(self, qubits: Iterable[int]) -> set[int]:
        return {bit for qubit in qubits for bit in self.x[qubit] | self.z[qubit]}

    def _conjugated(self, bit: int, op: Instruction, qubits: Sequence[int]) -> Pauli | None:
        if any(isinstance(angle, ParameterExpression) for angle in op.params):
            return None
        pauli = Pauli(tuple([bit in owed[q] for q in qubits] for owed in (self.z, self.x)))
        matrix = Operator(op).data
        terms = SparsePauliOp.from_operator(matrix @ pauli.to_matrix() @ matrix.conj().T, 1e-12, 0)
        return terms.paulis[0] if len(terms) == 1 else None

    def _if_odd(self, parity: Parity, gate: Gate, qubit: int) -> None:
        bits, mask = [self.outcomes[bit] for bit in sorted(parity)], sum(1 << b for b in parity)
        conditions: list[Any] = [(bit, True) for bit in bits]
        if self.tests == "xor":
            conditions = [reduce(expr.bit_xor, bits[1:], expr.lift(bits[0]))]
        elif self.tests == "register":
            values = range(2 ** len(self.outcomes))
            conditions = [(self.outcomes, v) for v in values if (v & mask).bit_count() % 2]
        for condition in conditions:
            with self.circuit.if_test(condition):
                self.circuit.append(gate, [qubit])
