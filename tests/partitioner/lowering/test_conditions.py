"""Qiskit's classical expressions as conditions, judged by Aer and by plain Python."""

import warnings

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm3
from qiskit.circuit.classical import expr, types
from qiskit_aer import AerSimulator

from partitioner import InputError, InputWarning, lower, partition
from tests.samples import needs_qiskit

BITWISE = (expr.bit_and, expr.bit_or, expr.bit_xor)
COMPARISONS = (
    expr.equal,
    expr.not_equal,
    expr.less,
    expr.less_equal,
    expr.greater,
    expr.greater_equal,
)


def runs(lowered, number):
    """How many of the conditional operations run when the bits spell `number`."""
    ops = lowered.operations

    def passes(test):
        value = sum((number >> bit & 1) << place for place, bit in enumerate(test.clbits))
        return (value == test.value) == test.equal

    return sum(all(map(passes, ops.conditions[c])) for c in ops.condition if c >= 0)


def prepared(number):
    circuit = QuantumCircuit(4, 3)
    for bit in range(3):
        circuit.rx(np.pi * (number >> bit & 1), bit)
    circuit.measure(range(3), range(3))
    return circuit


def random_test(rng, register, depth):
    def number():
        word = expr.lift(register)
        return rng.choice(BITWISE)(word, int(rng.integers(8))) if rng.random() < 0.5 else word

    if depth == 0:
        compared = rng.choice(COMPARISONS)(number(), int(rng.integers(8)))
        return compared if rng.random() < 0.5 else expr.lift(register[int(rng.integers(3))])
    a, b = (random_test(rng, register, depth - 1) for _ in range(2))
    joined = rng.choice([*BITWISE, expr.logic_and, expr.logic_or])(a, b)
    return expr.logic_not(joined) if rng.random() < 0.3 else joined


@pytest.mark.parametrize("seed", range(12))
def test_a_branch_runs_just_when_it_does_in_aer(seed):
    circuits = [prepared(number) for number in range(8)]
    for circuit in circuits:
        with circuit.if_test(random_test(np.random.default_rng(seed), circuit.cregs[0], 2)):
            circuit.rx(np.pi, 3)
        circuit.measure(3, 0)
    counts = AerSimulator().run(circuits, shots=1).result().get_counts()
    assert [runs(lower(circuits[0]), n) for n in range(8)] == [int(min(c)[-1]) for c in counts]
    assert partition(circuits[0], 2, "mlfm_r", capacity=2).verify(seed=seed).simulated


@pytest.mark.parametrize(
    ("test", "meaning"),
    [
        (lambda c: expr.cast(c, types.Uint(1)), lambda n: n & 1),
        (lambda c: expr.equal(expr.cast(c, types.Bool()), True), lambda n: n > 0),
        (lambda c: expr.equal(expr.cast(c, types.Uint(2)), 1), lambda n: n % 4 == 1),
        (lambda c: expr.less(expr.sub(c, 2), 3), lambda n: (n - 2) % 8 < 3),
        (lambda c: expr.equal(expr.add(expr.add(c, 1), 2), 1), lambda n: n == 6),
        (lambda c: expr.equal(expr.mul(c, 3), 1), lambda n: n == 3),
        (lambda c: expr.equal(expr.shift_left(c, 1), 2), lambda n: n % 4 == 1),
        (lambda c: expr.index(expr.bit_not(expr.shift_right(c, 1)), 1), lambda n: n < 4),
    ],
)
def test_arithmetic_and_casts_keep_their_widths(test, meaning, tmp_path):
    circuit = prepared(0)
    with circuit.if_test(expr.cast(test(circuit.cregs[0]), types.Bool())):
        circuit.t(3)
    assert [runs(lower(circuit), n) for n in range(8)] == [meaning(n) for n in range(8)]
    (tmp_path / "c.qasm").write_text(qasm3.dumps(circuit))
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        from_file = lower(tmp_path / "c.qasm")
    assert [runs(from_file, n) for n in range(8)] == [meaning(n) for n in range(8)]
    result = partition(circuit, 2, "mlfm_r", capacity=2)
    assert all(result.verify(seed=seed).simulated for seed in range(8))


@needs_qiskit(5, "cannot build this circuit")
def test_a_loops_counter_may_be_a_variable():
    circuit, counter = prepared(0), expr.Var.new("i", types.Uint(2))
    with circuit.for_loop((0, 2), counter), circuit.if_test(expr.index(circuit.cregs[0], counter)):
        circuit.t(3)
    assert [runs(lower(circuit), n) for n in range(8)] == [0, 1, 0, 1, 1, 2, 1, 2]
    assert partition(circuit, 2, "mlfm_r", capacity=2).verify().simulated


def test_a_variable_of_the_users_is_refused():
    circuit = QuantumCircuit(1)
    with circuit.if_test(circuit.add_input("v", types.Bool())):
        circuit.x(0)
    with pytest.raises(InputError, match="classical variable"):
        lower(circuit)
