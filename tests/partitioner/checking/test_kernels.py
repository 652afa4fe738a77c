"""The check's parts, beside slow and obvious versions."""

import itertools
import operator

import numpy as np
import pytest
from qiskit import ClassicalRegister
from qiskit.circuit.classical import expr
from qiskit.quantum_info import Pauli as QiskitPauli
from scipy.linalg import expm

from partitioner.checking.flat.conditions import Conditions
from partitioner.checking.flat.program import Writer
from partitioner.checking.parities import Terms
from partitioner.checking.pauli.deviation import Rotation, by_propagation, by_state_vector
from partitioner.checking.pauli.frame import Frame
from partitioner.checking.pauli.stack import Entry, Stack
from partitioner.checking.pauli.strings import anticommute, product


def matrix(pauli, qubits):
    x, z, sign = pauli
    letters = ("IXZY"[(x >> q & 1) + 2 * (z >> q & 1)] for q in reversed(range(qubits)))
    return (-1) ** sign * QiskitPauli("".join(letters)).to_matrix()


def random_pauli(rng, qubits):
    x, z = (int.from_bytes(rng.bytes(qubits // 8 + 1)) % 2**qubits for _ in range(2))
    return x, z or int(not x), int(rng.integers(2))


def unitary(rotations, qubits):
    total = np.eye(2**qubits)
    for pauli, angle in rotations:
        total = expm(-0.5j * angle * matrix(pauli, qubits)) @ total
    return total


def test_products_are_those_of_the_matrices():
    for a, b in itertools.product(itertools.product(range(4), range(4), range(2)), repeat=2):
        power = anticommute(a, b)
        assert np.allclose(matrix(product(a, b, power), 2), 1j**power * matrix(a, 2) @ matrix(b, 2))


def test_the_stack_finds_what_is_in_the_way():
    rng, stack = np.random.default_rng(0), Stack(150)
    entries = [Entry(random_pauli(rng, 150), 1.0, -1) for _ in range(200)]
    for entry in entries:
        stack.push(entry)
    for entry in entries[::3]:
        stack.remove(entry)
    del entries[::3]
    probes = [random_pauli(rng, 150) for _ in range(2)]
    crossing = [e for e in entries[41:] if any(anticommute(e.pauli, probe) for probe in probes)]
    assert list(stack) == entries
    assert list(stack.in_the_way(probes, above=entries[40])) == crossing[::-1]


@pytest.mark.parametrize("seed", range(20))
def test_merging_and_shortening_keep_the_operator(seed):
    rng, frame, applied = np.random.default_rng(seed), Frame([0, 1], 2), []
    for _ in range(14):
        qubit, axis = int(rng.random() < 0.3), int(rng.integers(2))
        angle = rng.choice([np.pi / 4, np.pi / 2, rng.normal()])
        applied.append(((1 - axis << qubit, axis << qubit, 0), angle))
        frame.rotate(frame.rows[2 * qubit + axis], angle)
        frame.shorten(3, 4)
    assert len(frame.stack) <= 6
    wanted, left = unitary(applied, 2), unitary([(e.pauli, e.angle) for e in frame.stack], 2)
    for row, pauli in zip(frame.rows, [(1, 0, 0), (0, 1, 0), (2, 0, 0), (0, 2, 0)], strict=True):
        found = left.conj().T @ matrix(row, 2) @ left
        assert np.allclose(found, wanted.conj().T @ matrix(pauli, 2) @ wanted)


@pytest.mark.parametrize("seed", range(5))
def test_deviations_bound_the_norm(seed):
    rng = np.random.default_rng(seed)
    rotations = [(random_pauli(rng, 3), rng.normal()) for _ in range(5)]
    found, wanted, total = random_pauli(rng, 3), (1, 2, 0), unitary(rotations, 3)
    norm = np.linalg.norm(total.conj().T @ matrix(found, 3) @ total - matrix(wanted, 3), 2)
    arguments = [Rotation(*r) for r in rotations], [(found, wanted)], 0b111
    (bounds,) = by_propagation(*arguments)
    assert 0 < bounds.least <= norm + 1e-12 <= bounds.most + 2e-12
    assert 0 < by_state_vector(*arguments, runs=1) <= 1.5 * norm
    undone = [Rotation(*r) for r in (*rotations, *((p, -a) for p, a in rotations[::-1]))]
    assert by_state_vector(undone, [(wanted, wanted)], 0b111, runs=1) < 1e-14


OPERATORS = {
    **{expr.bit_and: operator.and_, expr.bit_or: operator.or_, expr.bit_xor: operator.xor},
    **{expr.equal: operator.eq, expr.not_equal: operator.ne, expr.less: operator.lt},
    **{expr.less_equal: operator.le, expr.greater: operator.gt, expr.greater_equal: operator.ge},
    **{expr.shift_left: operator.lshift, expr.shift_right: operator.rshift},
    **{expr.add: operator.add, expr.sub: operator.sub, expr.mul: operator.mul},
    expr.div: lambda a, b: a // b if b else 7,
    expr.index: lambda a, b: a >> b & 1,
}


@pytest.mark.parametrize("build", OPERATORS, ids=lambda build: build.__name__)
def test_expressions_have_pythons_values(build):
    a, b, writer = ClassicalRegister(3), ClassicalRegister(3), Writer(0, 6)
    digits = Conditions(writer).digits(build(a, b), {bit: i + 1 for i, bit in enumerate([*a, *b])})
    terms = Terms()
    cells = {cell: terms.toss(0) for cell in range(1, 7)}
    for op in writer.finish().operations:
        terms.compute(op, cells)
    for x, y in itertools.product(range(8), repeat=2):
        values = (terms.evaluate(cells.get(d >> 1, 0) ^ d & 1, x << 1 | y << 4) for d in digits)
        assert sum(value << i for i, value in enumerate(values)) == OPERATORS[build](x, y) % 8
