import itertools

import numpy as np
import pytest
from hypothesis import given
from qiskit import QuantumCircuit
from qiskit.circuit.classical import expr

from partitioner import InputError, lower
from partitioner.circuit.operations import BARRIER, MEASURE, PHASE, RESET, BitTest, U
from tests.samples import random_circuit, seeds


def kinds_and_layers(circuit):
    lowered = lower(circuit)
    return list(zip(lowered.operations.kind.tolist(), lowered.layer.tolist(), strict=True))


def test_a_condition_waits_for_its_bit_and_holds_back_the_next_write():
    circuit = QuantumCircuit(4, 1)
    circuit.measure(0, 0)
    for qubit in (1, 2):
        with circuit.if_test((0, 1)):
            circuit.x(qubit)
    circuit.measure(3, 0)
    assert kinds_and_layers(circuit) == [(MEASURE, 0), (U, 1), (U, 1), (MEASURE, 2)]
    assert lower(circuit).anchor.all()


def test_barriers_and_resets_separate_what_would_merge():
    circuit = QuantumCircuit(2)
    circuit.h(0)
    circuit.barrier()
    circuit.h([0, 1])
    circuit.reset(1)
    circuit.h(1)
    assert kinds_and_layers(circuit) == [(U, 0), (BARRIER, 1), (U, 2), (U, 2), (RESET, 3), (U, 4)]


def test_a_relabelled_qubit_is_measured_into_the_same_bit():
    circuit = QuantumCircuit(3, 1)
    circuit.swap(0, 1)
    circuit.swap(1, 2)
    circuit.measure(2, 0)
    lowered = lower(circuit)
    assert lowered.operations.qubits[0, 0] == 0
    assert lowered.output_qubit.tolist() == [1, 2, 0]


def test_a_conditional_swap_is_not_a_relabelling():
    circuit = QuantumCircuit(2, 1)
    with circuit.if_test((0, 1)):
        circuit.swap(0, 1)
    lowered = lower(circuit)
    assert (len(lowered.gates), lowered.output_qubit.tolist()) == (3, [0, 1])


def test_else_and_nested_conditions():
    circuit = QuantumCircuit(2, 2)
    with circuit.if_test((circuit.cregs[0], 2)) as otherwise:
        circuit.cz(0, 1)
    with otherwise, circuit.if_test(expr.logic_not(circuit.clbits[1])):
        circuit.x(0)
    ops = lower(circuit).operations
    assert ops.kind.tolist() == [PHASE, U]
    assert [ops.conditions[c] for c in ops.condition] == [
        (BitTest((0, 1), 2, True),),
        (BitTest((0, 1), 2, False), BitTest((1,), 0, True)),
    ]


def test_for_is_unrolled_and_while_is_refused():
    circuit = QuantumCircuit(2, 1)
    with circuit.for_loop(range(1, 4)) as i:
        circuit.cp(i / 2, 0, 1)
    assert lower(circuit).operations.angles[:, 0].tolist() == [0.5, 1, 1.5]
    with circuit.while_loop((0, 1)):
        circuit.measure(0, 0)
    with pytest.raises(InputError, match="`while`"):
        lower(circuit)


@given(seeds)
def test_every_operation_directly_follows_the_last_that_it_depends_on(seed):
    lowered = lower(random_circuit(np.random.default_rng(seed), dynamic=True))
    ops = lowered.operations
    writes, reads = [], []
    for row, c in enumerate(ops.condition):
        qubits = set(ops.qubits_of(row))
        writes.append(qubits | {f"c{bit}" for bit in [ops.clbit[row]] if bit >= 0})
        tests = ops.conditions[c] if c >= 0 else ()
        reads.append({f"c{bit}" for test in tests for bit in test.clbits})
    expected = [0] * len(ops)
    for a, b in itertools.combinations(range(len(ops)), 2):
        if writes[a] & (writes[b] | reads[b]) or reads[a] & writes[b]:
            expected[b] = max(expected[b], expected[a] + 1)
    assert lowered.layer.tolist() == expected
