"""Qiskit's variables and `switch`, and bits that are measured again, judged by Aer."""

import random
from collections import Counter

import pytest
from qiskit import ClassicalRegister, QuantumCircuit, qasm3
from qiskit.circuit.classical import expr, types
from qiskit_aer import AerSimulator

from partitioner import InputError, lower, partition
from partitioner.circuit.operations import MEASURE
from tests.partitioner.reading import slow_qasm

pytestmark = pytest.mark.filterwarnings("ignore::partitioner.InputWarning")


def random_circuit(seed, for_aer=False):
    """Its gates only flip bits, so that one shot gives the outcome, which is the first 7 bits.

    Aer can do little with variables. There they are bits, and are stored by way of a spare qubit.
    """
    rng, circuit = random.Random(seed), QuantumCircuit(4 + for_aer, 3)
    circuit.add_register(end := ClassicalRegister(4, "last"))
    register = circuit.cregs[0]
    circuit.x(rng.sample(range(4), 2))
    circuit.measure([0, 1], [0, 1])
    if for_aer:
        circuit.add_register(spare := ClassicalRegister(1), number := ClassicalRegister(3))
        flag, digits = spare[0], list(number)
        circuit.measure([0, 0, 1], [flag, *digits[:2]])
    else:
        flag, number = circuit.add_var("flag", register[0]), circuit.add_var("number", register)
        digits = [expr.index(number, place) for place in range(3)]

    def store(target, value):
        if not for_aer:
            circuit.store(target, value)
        elif target is number:
            for digit, other in zip(digits, register, strict=True):
                store(digit, expr.bit_xor(digit, other))
        else:
            circuit.reset(4)
            with circuit.if_test(value):
                circuit.x(4)
            circuit.measure(4, target)

    def bit():
        return rng.choice([flag, flag, rng.choice(digits), *register])

    def test():
        compare = rng.choice([expr.equal, expr.not_equal, expr.greater])
        join = rng.choice([expr.bit_xor, expr.logic_and, expr.logic_or])
        compared = compare(rng.choice([register, number]), rng.randrange(4))
        return rng.choice([expr.lift(bit()), compared, join(bit(), expr.logic_not(bit()))])

    def block(depth, length=2):
        circuit.x(rng.randrange(4))
        for _ in range(length):
            kind = rng.choice(
                ["cx", "measure", "measure", "store", *["if", "switch"] * (depth > 0)]
            )
            if kind == "cx":
                circuit.cx(*rng.sample(range(4), 2))
            elif kind == "measure":
                circuit.measure(rng.randrange(4), rng.randrange(3))
            elif kind == "store":
                stores = [(flag, test()), (rng.choice(digits), test())]
                store(*rng.choice([*stores, (number, expr.bit_xor(number, register))]))
            elif kind == "if":
                with circuit.if_test(test()) as otherwise:
                    block(depth - 1)
                with otherwise:
                    block(depth - 1, 0)
            else:
                first, *others = rng.sample(range(4), 3)
                with circuit.switch(rng.choice([register, number])) as case:
                    for labels in ([first], others, [case.DEFAULT])[: rng.randint(2, 3)]:
                        with case(*labels):
                            block(depth - 1, 1)

    block(rng.choice([1, 1, 2]), 5)
    for qubit in range(2):
        with circuit.if_test(test()):
            circuit.x(qubit)
    circuit.measure(range(4), end)
    return circuit


def outcome(lowered):
    found = Counter()
    for bits, state in slow_qasm.lowered_branches(lowered, slow_qasm.zero_state(4)):
        found[sum(bit << place for place, bit in enumerate(bits[:7]))] += (abs(state) ** 2).sum()
    return [number for number, probability in found.items() if probability > 1e-9]


def in_aer(circuit):
    (number,) = AerSimulator().run(circuit, shots=1).result().data()["counts"]
    return [int(number, 16) % 2**7]


@pytest.mark.parametrize("seed", range(25))
def test_a_circuit_and_its_export_have_aers_outcome(seed, tmp_path):
    circuit = random_circuit(seed)
    (tmp_path / "in.qasm").write_text(qasm3.dumps(circuit))
    lowered = lower(circuit)
    wanted = in_aer(random_circuit(seed, for_aer=True))
    assert outcome(lowered) == outcome(lower(tmp_path / "in.qasm")) == wanted
    if len(lowered.operations) < 300:
        result = partition(lowered, 2, "mlfm_r", capacity=3)
        (tmp_path / "out.qasm").write_text(result.to_qasm())
        assert result.verify(tmp_path / "out.qasm", seed=seed).simulated


def stored(is_measured_again):
    circuit = QuantumCircuit(2, 1)
    circuit.measure(0, 0)
    flag = circuit.add_var("flag", circuit.clbits[0])
    if is_measured_again:
        circuit.measure(1, 0)
    with circuit.if_test(flag):
        circuit.cx(0, 1)
    circuit.measure(1, 0)
    return circuit


def test_a_measurement_is_repeated_only_if_its_bit_is_overwritten_before_a_test():
    assert lower(stored(False)).clbits == 1
    lowered = lower(stored(True))
    assert lowered.registers == (("c", (0,)), ("scratch", (1,)))
    assert lowered.operations.clbit[lowered.operations.kind == MEASURE].tolist().count(1) == 1


@pytest.mark.parametrize("method", ["mlfm_r", "anneal", "resynth"])
def test_every_kind_of_method_keeps_a_stored_value(method):
    result = partition(stored(True), 2, method, capacity=1)
    assert all(result.verify(seed=seed).simulated for seed in range(4))


def test_one_digit_of_a_variable_may_be_stored():
    circuit = QuantumCircuit(4, 2)
    circuit.add_uninitialized_var(number := expr.Var.new("v", types.Uint(2)))
    circuit.x(0)
    circuit.measure([0, 1], [0, 1])
    circuit.store(expr.index(number, 1), circuit.clbits[0])
    circuit.store(expr.index(number, 0), circuit.clbits[1])
    circuit.add_var("unused", expr.lift(0.5))
    with circuit.if_test(expr.equal(number, 2)):
        circuit.x(1)
    circuit.measure(1, 1)
    assert outcome(lower(circuit)) == [3]
    result = partition(circuit, 2, "mlfm_r")
    assert all(result.verify(seed=seed).simulated for seed in range(8))


def test_a_variable_that_only_one_branch_stores_is_refused_outside_it():
    circuit, flag = QuantumCircuit(1, 1), expr.Var.new("flag", types.Bool())
    circuit.add_uninitialized_var(flag)
    with circuit.if_test((0, 1)):
        circuit.store(flag, True)
        with circuit.if_test(flag):
            circuit.x(0)
    assert len(lower(circuit).operations) == 1
    with circuit.if_test(flag):
        circuit.x(0)
    with pytest.raises(InputError, match="`flag` may have no value"):
        lower(circuit)


def test_a_store_into_a_bit_is_refused():
    circuit = QuantumCircuit(1, 2)
    circuit.store(circuit.clbits[0], circuit.clbits[1])
    with pytest.raises(InputError, match="into a variable from `add_var`"):
        lower(circuit)
