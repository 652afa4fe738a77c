"""Qubits that hold no input are reset first. Files of earlier releases have no such resets."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter

from partitioner import Network, Placement, VerificationError, partition
from partitioner.verification.programs import check_programs
from tests.samples import Fixed, seeds, with_data
from tests.timed import random_result

RELEASED = Path(__file__).with_name("without_resets")  # what a release wrote for `teleported()`


def teleported():
    a, circuit = Parameter("a"), QuantumCircuit(3, 1)
    circuit.ry(abs(a) + a.sign() * a.conjugate(), 0)
    circuit.cz(0, 1)
    circuit.h(0)
    circuit.cz(0, 2)
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        circuit.h(1)
    home = np.array([[0, 0, 1]] * 2 + [[1, 0, 1]] * 4)
    return partition(circuit, Network([2, 2]), Fixed(Placement(home=home, site=[0, 1])))


def first_uses(circuit):
    first = {}
    for instruction in reversed(circuit.data):
        first |= dict.fromkeys(instruction.qubits, instruction.name)
    return {f"{r.name}[{i}]": first.get(q) for r in circuit.qregs for i, q in enumerate(r)}


@settings(max_examples=30)
@given(seeds)
def test_each_qubit_that_holds_no_input_is_reset_first(seed):
    result = random_result(seed)
    for decompose in (True, False):
        first = first_uses(result.to_circuit(decompose=decompose))
        assert {first[name] for name in first.keys() - result.initial_layout} <= {"reset"}


@pytest.mark.parametrize(
    ("at", "qubit"), list(enumerate(["qpu0_comm.0.", "qpu1_data.1.", "qpu1_comm.0."]))
)
def test_a_first_reset_that_is_missing_or_late_is_caught(at, qubit):
    result = teleported()
    good = result.to_circuit()
    others = [*good.data[:at], *good.data[at + 1 :]]
    assert result.verify(good).simulated
    with pytest.raises(VerificationError, match=f"{qubit} is used before it is reset"):
        result.verify(with_data(good, others))
    with pytest.raises(VerificationError):
        result.verify(with_data(good, [*others, good.data[at]]))


def test_a_first_reset_of_an_input_qubit_is_caught():
    result = teleported()
    good = result.to_circuit()
    extra = good.data[0].replace(qubits=good.qubits[:1])
    with pytest.raises(VerificationError, match="no such operation is due on qubit 0"):
        result.verify(with_data(good, [extra, *good.data]))


def test_the_files_of_an_earlier_release_verify():
    assert teleported().verify(RELEASED / "whole.qasm").simulated
    whole, *programs = ((RELEASED / f"{x}.qasm").read_text() for x in ("whole", "qpu0", "qpu1"))
    check_programs(whole, programs, 1)
    with pytest.raises(VerificationError, match="waits for ever"):
        check_programs(whole, [programs[0].replace("half(1, 0)", "half(1, 1)"), programs[1]], 1)
    with pytest.raises(VerificationError, match="wrong declarations"):
        check_programs(whole, [text.replace("{ }", "{ x half; }") for text in programs], 1)
