"""Broken circuits must be caught, by the replay and by the simulation each on its own."""

from dataclasses import replace
from math import pi

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction
from qiskit.circuit.library import CPhaseGate, UGate, XGate, ZGate

from partitioner import Network, Placement, VerificationError, lower, partition
from partitioner.circuit import layered
from partitioner.lowering import rules
from partitioner.verification.replay import replay
from partitioner.verification.simulation import simulate
from partitioner.verification.wiring import Claims, Wiring
from tests.samples import Fixed, random_circuit, random_network, random_placement, with_data


def claims_of(result):
    layouts = (result.initial_layout, result.final_layout)
    return Claims(result.network, result.ebits, result.comm_qubits, *layouts)


def replayed(result, circuit, **changes):
    claims = replace(claims_of(result), **changes)
    replay(Wiring(circuit, result.circuit, claims), result.circuit, claims)


def simulated(result, circuit, runs=12):
    wiring = Wiring(circuit, result.circuit, claims_of(result))
    for seed in range(runs):
        simulate(wiring, result.circuit.original, True, np.random.default_rng(seed))


def inner_name(instruction):
    if instruction.name == "if_else":
        return "if " + instruction.operation.blocks[0].data[0].name
    return instruction.name


def edited(circuit, name, edit):
    """The circuit with its first `name` replaced by the instructions that `edit` gives for it."""
    data = list(circuit.data)
    at = [inner_name(instruction) for instruction in data].index(name)
    return with_data(circuit, [*data[:at], *edit(data[at]), *data[at + 1 :]])


def group_across(theta):
    """Qubit 0 acts on two qubits of another QPU, with U(θ) between. One link, if θ allows."""
    circuit = QuantumCircuit(3)
    circuit.cp(0.7, 0, 1)
    circuit.u(theta, 0.3, 0.4, 0)
    circuit.cp(1.1, 0, 2)
    placement = Placement(home=np.array([[0, 1, 1]] * 3), site=[1, 1])
    return partition(circuit, Network([1, 2]), Fixed(placement))


@pytest.mark.parametrize(
    ("name", "edit", "cause"),
    [
        ("if x", lambda i: [], "lacks an X correction"),
        ("if z", lambda i: [], "lacks a Z correction"),
        ("if z", lambda i: [CircuitInstruction(ZGate(), i.qubits)], "lacks a Z correction"),
        ("if x", lambda i: [i, i], "lacks an X correction"),
        ("x", lambda i: [], "lacks an X"),
        ("cp", lambda i: [], "never ran"),
        ("cp", lambda i: [i, i], "no such operation is due"),
        ("cp", lambda i: [i.replace(operation=CPhaseGate(0.701))], "no such operation is due"),
        ("h", lambda i: [], "no such operation is due"),
        ("u", lambda i: [i, CircuitInstruction(XGate(), i.qubits)], "does not hold qubit 0"),
    ],
)
def test_a_fault_is_caught_by_both_checks(name, edit, cause):
    result = group_across(pi)
    good = result.to_circuit()
    replayed(result, good)
    simulated(result, good)
    broken = edited(good, name, edit)
    with pytest.raises(VerificationError, match=cause):
        replayed(result, broken)
    with pytest.raises(VerificationError, match="In simulation"):
        simulated(result, broken)


@pytest.mark.parametrize("theta", [pi / 2, pi / 4, pi - 0.002])
def test_a_group_across_an_anchor_is_caught(theta, monkeypatch):
    assert group_across(theta).ebits == 2
    monkeypatch.setattr(layered, "TOLERANCE", 0.71 if theta < 3 else 0.01)  # a sloppy test
    result = group_across(theta)
    assert result.ebits == 1
    with pytest.raises(VerificationError, match="not diagonal, yet qubit 0 has another copy"):
        result.verify()
    with pytest.raises(VerificationError, match="In simulation"):
        simulated(result, result.to_circuit())


def test_a_wrong_lowering_or_global_phase_is_caught_by_simulation(monkeypatch):
    circuit = QuantumCircuit(2)
    circuit.rzz(0.4, 0, 1)
    result = partition(circuit, 2)
    shifted = result.to_circuit()
    shifted.global_phase += 0.1
    with pytest.raises(VerificationError, match="final state is off"):
        result.verify(shifted)
    monkeypatch.setitem(rules.RULES["native"], "rzz", rules.RULES["native"]["cp"])
    with pytest.raises(VerificationError, match="final state is off"):
        partition(circuit, 2).verify()


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"ebits": 0}, "uses 1 e-bits, not 0"),
        ({"network": Network([2, 1])}, "qpu1_data has 2 qubits, above its 1"),
        ({"network": Network([3])}, "belongs to no QPU"),
        ({"comm_qubits": (1, 0)}, "qpu1_comm has 1 qubits"),
        ({"final_layout": ["qpu0_data[0]", "qpu1_data[1]", "qpu1_data[0]"]}, "does not hold qubit"),
        ({"initial_layout": ["qpu0_data[0]"] * 3}, "data qubit of its own"),
    ],
)
def test_a_false_claim_is_caught(changes, cause):
    result = group_across(0)
    with pytest.raises(VerificationError, match=cause):
        replayed(result, result.to_circuit(), **changes)


def test_a_gate_across_qpus_or_a_false_pair_is_caught():
    result = group_across(0)
    good = result.to_circuit()
    remote = edited(good, "cp", lambda i: [i.replace(qubits=(good.qubits[0], i.qubits[1]))])
    with pytest.raises(VerificationError, match="acts across QPUs"):
        result.verify(remote)
    nothing = QuantumCircuit(2, name="epr").to_gate()
    with pytest.raises(VerificationError, match="does not make a Bell pair"):
        result.verify(edited(good, "epr", lambda i: [i.replace(operation=nothing)]))
    with pytest.raises(VerificationError, match=r"At the end, qpu0_comm\[0\]"):
        last = [at for at, i in enumerate(good.data) if i.name == "reset"][2]
        result.verify(with_data(good, good.data[:last] + good.data[last + 1 :]))


def test_a_condition_ahead_of_its_measurement_is_caught():
    circuit = QuantumCircuit(2, 1)
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        circuit.h(1)
    result = partition(circuit, 2, capacity=1)
    good = result.to_circuit()
    with pytest.raises(VerificationError, match="out of order"):
        result.verify(with_data(good, good.data[::-1]))
    with pytest.raises(VerificationError, match="In simulation"):
        simulated(result, with_data(good, good.data[::-1]))
    bare = edited(good, "if u", lambda i: [CircuitInstruction(UGate(pi / 2, 0, pi), i.qubits)])
    with pytest.raises(VerificationError, match="not the original's"):
        result.verify(bare)


def test_whatever_mutation_the_replay_accepts_simulates_correctly():
    accepted = refused = 0
    for seed in range(60):
        rng = np.random.default_rng(seed)
        lowered = lower(random_circuit(rng, qubits=3, size=10, dynamic=seed % 2 == 1))
        network = random_network(rng, 3, most_qpus=3)
        result = partition(lowered, network, Fixed(random_placement(rng, lowered, network)))
        good = result.to_circuit()
        for _ in range(12):
            data = list(good.data)
            at = rng.integers(len(data))
            moved = data.pop(at)
            for _ in range(rng.integers(3)):  # dropped, moved or doubled
                data.insert(max(0, at + rng.integers(-4, 5)), moved)
            mutant = with_data(good, data)
            try:
                replayed(result, mutant)
            except VerificationError:
                refused += 1
                continue
            accepted += 1
            simulated(result, mutant, runs=2)
    assert min(accepted, refused) > 100


def test_a_pair_without_a_link_and_a_qubit_beyond_the_limit_are_caught():
    circuit = QuantumCircuit(6)
    for a in range(6):
        circuit.cz(a, [b for b in range(6) if b != a])
    home, site = np.tile([0, 0, 1, 1, 2, 2], (lower(circuit).depth, 1)), np.zeros(30, int)
    result = partition(
        circuit, 3, Fixed(Placement(home=home, site=site[: len(lower(circuit).gates)]))
    )
    capacities, distributed = result.network.capacities, result.to_circuit()
    replayed(result, distributed, network=Network(capacities, "star", comm_qubits=4))
    with pytest.raises(VerificationError, match="no link between QPUs 0 and 2"):
        replayed(result, distributed, network=Network(capacities, "line"))
    with pytest.raises(VerificationError, match="qpu0_comm has 4 qubits, above its 3"):
        replayed(result, distributed, network=Network(capacities, comm_qubits=3))
