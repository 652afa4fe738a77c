"""The proof that a routed circuit is the unrouted one."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction
from qiskit.circuit.library import PhaseGate, SwapGate

from benchmarks.checking.judge import RIGHT, WRONG, Case, settle
from ebitlab import families
from partitioner import Network, VerificationError, check, partition
from partitioner.extraction.distributed import extract
from partitioner.verification.routing import check_routing
from partitioner.verification.translation import check_translation
from partitioner.verification.wiring import Claims, Wiring
from tests.linked_chips import THREE_IN_LINE, routed_at_random
from tests.samples import random_circuit, with_data
from tests.wide import wide_circuit

pytestmark = pytest.mark.filterwarnings("ignore:.*barrier")
BASIS = ["ecr", "rz", "sx", "x"]


def prove(result, circuit):
    before, layouts = result._unrouted, (result.initial_layout, result.final_layout)
    claims = Claims(result.network, result.ebits, result.comm_qubits, *layouts)
    plain = Network([99] * result.network.qpus)
    its = Claims(
        plain, 0, [99] * plain.qpus, *([*map(str, x)] for x in (before.initial, before.final))
    )
    wirings = (
        Wiring(circuit, result.circuit, claims),
        Wiring(extract(before, True), result.circuit, its),
    )
    check_routing(*wirings, result.circuit.clbits, result.network)


def mutant(rng, circuit):
    data = list(circuit.data)
    i, j = rng.integers(len(data), size=2)
    kind = rng.integers(5)
    if kind == 0:
        del data[i]
    elif kind == 1:
        data.insert(min(i + rng.integers(1, 9), len(data)), data.pop(i))
    elif kind == 2:
        data[i] = data[i].replace(qubits=data[i].qubits[::-1])
    elif kind == 3:
        data.insert(j, data[i])
    elif len(on := data[i].qubits) == 2:
        data.insert(j, CircuitInstruction(SwapGate(), on))
    else:
        data.insert(j, CircuitInstruction(PhaseGate(0.1), on[:1]))
    return with_data(circuit, data)


def prove_translation(result, circuit):
    layouts = (result.initial_layout, result.final_layout)
    claims = Claims(result.network, result.ebits, result.comm_qubits, *layouts)
    check_translation(*(Wiring(c, result.circuit, claims) for c in (circuit, result.to_circuit())))


@pytest.mark.parametrize("native", [False, True])
def test_our_circuits_are_proved_and_no_wrong_mutant_is(native):
    caught, passed, proof = 0, 0, prove_translation if native else prove
    for seed in range(18):
        rng = np.random.default_rng(seed)
        original = wide_circuit(rng, 3) if seed % 3 == 0 else random_circuit(rng, 3, 14, seed % 2)
        result = routed_at_random(rng, original)
        chips = [replace(chip, basis=tuple(BASIS)) for chip in result.network.chips]
        vars(result.network)["chips"] = tuple(chips)
        proof(result, circuit := result.to_circuit(native=native))
        for _ in range(10 if result.ebits < 10 else 0):
            changed, caught = mutant(rng, circuit), caught + 1
            with suppress(VerificationError):
                proof(result, changed)
                truth = settle(Case(original, result.distributed).changed(changed)).truth
                assert truth != WRONG
                caught, passed = caught - 1, passed + (truth == RIGHT)
    assert caught > 40
    assert passed > 15


@pytest.fixture(scope="module")
def grover():
    links = [{"between": (i, i + 1), "ports": (11, 0)} for i in range(2)]
    return partition(
        families.grover(28),
        Network.from_chips([{"coupling": "grid 3x4", "basis": BASIS}] * 3, links),
    )


@pytest.mark.slow
def test_function_copies_are_proved_where_the_check_cannot(grover):
    assert check(families.grover(28), grover.distributed, grover.network).verdict == "undecided"
    for circuit in (grover.to_qasm(), grover.to_circuit(native=True)):
        found = grover.verify(circuit).check
        assert (found.verdict, found.checked_by) == ("proved", "replay")


@pytest.mark.parametrize("name", ["swap", "if_else"])
def test_a_missing_instruction_is_found_there(grover, name):
    circuit = grover.to_circuit()
    places = [i for i, each in enumerate(circuit.data) if each.name == name]
    del circuit.data[places[len(places) // 2]]
    with pytest.raises(VerificationError):
        grover.verify(circuit)


def test_a_right_circuit_on_the_wrong_couplers_fails():
    result = partition(families.qft(8), THREE_IN_LINE, "mlfm_r")
    circuit = result.to_circuit()
    circuit.swap([6, 6], [11, 11])
    with pytest.raises(VerificationError, match="no coupler"):
        result.verify(circuit)
    with pytest.raises(VerificationError, match="no coupler"):
        prove(result, circuit)


def test_a_conditional_gate_that_does_nothing_may_vanish_in_translation():
    circuit = QuantumCircuit(2, 1)
    circuit.h(0)
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        circuit.rz(0, 1)
    circuit.cx(0, 1)
    result = partition(circuit, Network.from_chips([{"qubits": 2, "basis": BASIS}]), "mlfm_r")
    native = result.to_circuit(native=True)
    assert "if_else" in result.to_circuit().count_ops().keys() - native.count_ops().keys()
    prove_translation(result, native)
