"""How many of the input's qubits each QPU holds while it computes, whatever the protocol.

Without a limit on communication qubits, counting physical qubits cannot tell a QPU that has many
copies from one to which every qubit was teleported. The stabilizer group of the ancillas can. The
Paulis on one QPU that commute with it are those through which that QPU can act on the data alone.
It *holds* as many qubits as there are anticommuting pairs among them. A copy adds only a Z, so a
qubit that has one is held by no QPU.

A gate that is not Clifford, or that may not run, removes the stabilizers with which it does not
commute. From then on the count is an upper bound.
"""

import math
from collections.abc import Iterable, Sequence
from functools import reduce
from operator import or_
from typing import NamedTuple

from qiskit import QuantumCircuit

from partitioner.checking.flat.flattening import flatten
from partitioner.checking.flat.program import (
    EULER,
    MEASURE,
    PAIR,
    PHASE,
    RESET,
    SWAP,
    TRUE,
    XOR,
    ZZ,
    Operation,
    StepWriter,
)
from partitioner.circuit.counting import gates_in_phase

_ROUNDING = 1e-9  # in quarter turns


class Excess(NamedTuple):
    """At an instruction that computes, `qpu` holds `held` qubits, or at most so many."""

    position: int
    qpu: int
    held: int
    is_exact: bool


class Occupancy(NamedTuple):
    """
    Attributes:
        excess: The first time that a QPU is above its capacity, if there is one.
        two_qubit_gates: Those that act on the data or its copies. That leaves out pairs, `swap`,
            corrections and the gates that make or move copies. A wide gate counts as Qiskit's
            decomposition of it.
    """

    excess: Excess | None
    two_qubit_gates: int


def occupancy(
    circuit: QuantumCircuit,
    qpu_of: Sequence[int],
    inputs: Iterable[int | None],
    capacities: Sequence[int] | None = None,
) -> Occupancy:
    """Of a circuit without unbound angles that has passed the check, in its order.

    >>> circuit = QuantumCircuit(3)
    >>> _ = circuit.cx(0, 2), circuit.cp(0.5, 2, 1), circuit.cx(0, 2), circuit.rx(0.5, 0)
    >>> occupancy(circuit, [0, 0, 0], [0, 1], capacities=[1])
    Occupancy(excess=Excess(position=3, qpu=0, held=2, is_exact=True), two_qubit_gates=1)
    """
    operations = flatten(circuit, qpu_of, True, StepWriter).program.operations
    walk = _Walk(qpu_of, set(inputs), capacities, _mere_copies(operations, qpu_of))
    for index, op in enumerate(operations):
        walk.run(index, op)
    return Occupancy(walk.excess, walk.gates)


class _Stabilizers:
    """Without signs. Bit g of `x[q]` or of `z[q]` says that generator g has that Pauli on q."""

    def __init__(self, qubits: int) -> None:
        self.x, self.z = [0] * qubits, [0] * qubits

    def add(self, x: Iterable[int] = (), z: Iterable[int] = ()) -> None:
        used = reduce(or_, self.x) | reduce(or_, self.z)
        free = ~used & (used + 1)
        for column, qubits in ((self.x, x), (self.z, z)):
            for qubit in qubits:
                column[qubit] |= free

    def drop(self, anticommuting: int) -> None:
        """Keep the subgroup that commutes with a Pauli, given the generators that do not."""
        if pivot := anticommuting & -anticommuting:
            for column in (self.x, self.z):
                column[:] = [bits ^ anticommuting if bits & pivot else bits for bits in column]

    def measure(self, qubit: int) -> None:
        self.drop(self.x[qubit])
        self.z[qubit] = 0
        self.add(z=[qubit])

    def free(self, qubit: int) -> None:
        self.drop(self.x[qubit])
        self.drop(self.z[qubit])

    def held(self, x_on: Iterable[int], z_on: Iterable[int]) -> int:
        """Half the symplectic rank of the products of these X and Z that commute with them all."""
        singles = [(self.z[q], 1 << q, 0) for q in x_on] + [(self.x[q], 0, 1 << q) for q in z_on]
        commuting, pivots = [], dict[int, tuple[int, int, int]]()
        for clashes, x, z in singles:
            while clashes and (row := pivots.get(clashes.bit_length())):
                clashes, x, z = clashes ^ row[0], x ^ row[1], z ^ row[2]
            if clashes:
                pivots[clashes.bit_length()] = clashes, x, z
            else:
                commuting.append((x, z))
        pairs = 0
        while commuting:
            first = commuting.pop()
            if second := next((one for one in commuting if _anticommute(first, one)), None):
                commuting.remove(second)
                commuting = [_commuting_with(first, second, one) for one in commuting]
                pairs += 1
        return pairs


_Pauli = tuple[int, int]  # its X bits and its Z bits


def _anticommute(a: _Pauli, b: _Pauli) -> int:
    return (a[0] & b[1] ^ a[1] & b[0]).bit_count() & 1


def _commuting_with(first: _Pauli, second: _Pauli, pauli: _Pauli) -> _Pauli:
    for one, other in ((first, second), (second, first)):
        if _anticommute(pauli, one):
            pauli = pauli[0] ^ other[0], pauli[1] ^ other[1]
    return pauli


class _Walk:
    def __init__(
        self,
        qpu_of: Sequence[int],
        inputs: set[int | None],
        capacities: Sequence[int] | None,
        mere_copies: set[tuple[int, int]],
    ) -> None:
        self.excess: Excess | None = None
        self.gates = 0
        self._qpu_of, self._capacities, self._mere_copies = qpu_of, capacities, mere_copies
        self._group, self._is_exact = _Stabilizers(len(qpu_of)), True
        for qubit in set(range(len(qpu_of))) - inputs:
            self._group.z[qubit] = 1 << qubit
        self._is_copy = [0] * len(qpu_of)
        # A measurement, or a stabilizer that is dropped, adds at most one to what any QPU holds.
        self._changes, self._safe_until = 0, dict[int, int]()

    def run(self, index: int, op: Operation) -> None:
        x, z, on = self._group.x, self._group.z, op.operands
        if op.kind == EULER:
            self._rotate(op, op.angle, z_on=on)
            self._rotate(op, op.tilt, z_on=on, x_on=on)
        elif op.kind == ZZ:
            is_on_data = not (x[on[0]] or x[on[1]])
            self.gates += is_on_data and op.guard == TRUE
            if is_on_data and not (z[on[0]] or z[on[1]]):  # no protocol has such a gate
                self._computes(op)
            self._rotate(op, op.angle, z_on=on)
        elif op.kind == PHASE:
            self.gates += gates_in_phase(len(on), op.angle) * (op.guard == TRUE)
            self._computes(op)
            for qubit in on:
                self._drop(x[qubit])
        elif op.kind == SWAP:
            for column in (x, z, self._is_copy):
                column[on[0]], column[on[1]] = column[on[1]], column[on[0]]
        elif op.kind < XOR:
            self._renew(index, op)

    def _renew(self, index: int, op: Operation) -> None:
        """A pair, a measurement or a reset."""
        group = self._group
        self._changes += 2 * len(op.operands)
        for place, qubit in enumerate(op.operands):
            self._is_copy[qubit] = (index, place) in self._mere_copies
            if op.guard == TRUE and op.kind != PAIR:
                group.measure(qubit)
            else:
                group.free(qubit)
        if op.guard != TRUE:
            self._is_exact = False
        elif op.kind == PAIR:
            group.add(x=op.operands)
            group.add(z=op.operands)

    def _rotate(
        self, op: Operation, angle: float, z_on: Sequence[int], x_on: Sequence[int] = ()
    ) -> None:
        quarters, x, z = _quarter_turns(angle), self._group.x, self._group.z
        if quarters is not None and quarters % 2 == 0:  # a Pauli changes only signs
            return
        clashes = 0
        for column, qubits in ((x, z_on), (z, x_on)):
            for qubit in qubits:
                clashes ^= column[qubit]
        if quarters is None or op.guard != TRUE:
            self._computes(op)
            self._drop(clashes)
            return
        for column, qubits in ((z, z_on), (x, x_on)):
            for qubit in qubits:
                column[qubit] ^= clashes

    def _drop(self, clashes: int) -> None:
        if clashes:
            self._group.drop(clashes)
            self._changes, self._is_exact = self._changes + 1, False

    def _computes(self, op: Operation) -> None:
        qpu = self._qpu_of[op.operands[0]]
        if not self._capacities or self.excess or self._changes <= self._safe_until.get(qpu, -1):
            return
        qubits = [qubit for qubit, own in enumerate(self._qpu_of) if own == qpu]
        held = self._group.held([qubit for qubit in qubits if not self._is_copy[qubit]], qubits)
        self._safe_until[qpu] = self._changes + self._capacities[qpu] - held
        if held > self._capacities[qpu]:
            self.excess = Excess(op.position, qpu, held, self._is_exact)


def _quarter_turns(angle: float) -> int | None:
    quarters = angle / (math.pi / 2)
    return round(quarters) if abs(quarters - round(quarters)) < _ROUNDING else None


def _mere_copies(operations: Sequence[Operation], qpu_of: Sequence[int]) -> set[tuple[int, int]]:
    """The halves of e-bits that meet other qubits only in Z, each as an operation and an operand.

    The X of such a half is never used, so it is a copy even of the AND of several qubits, which no
    stabilizer describes. It may be turned to another basis just before it is measured.
    """
    found = set()
    # Of each qubit from here on: whether it is measured or reset with no such turn before a gate
    # on several qubits, and whether there is such a gate.
    is_plain, interacts = [False] * len(qpu_of), [False] * len(qpu_of)
    for index in reversed(range(len(operations))):
        op = operations[index]
        if op.kind == SWAP:
            a, b = op.operands
            for column in (is_plain, interacts):
                column[a], column[b] = column[b], column[a]
            continue
        for place, qubit in enumerate(op.operands if op.kind < XOR else ()):
            if op.kind == EULER:
                is_plain[qubit] &= not interacts[qubit] or _quarter_turns(op.tilt) in (0, 2)
            elif op.kind in (ZZ, PHASE):
                interacts[qubit] = True
            else:
                is_ebit = op.kind == PAIR and len({qpu_of[q] for q in op.operands}) == 2
                if is_ebit and is_plain[qubit]:
                    found.add((index, place))
                is_plain[qubit] = op.kind in (MEASURE, RESET) and op.guard == TRUE
                interacts[qubit] = False
    return found
