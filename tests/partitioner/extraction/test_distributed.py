"""The extracted circuit, judged by our verifier and, independently, by Aer."""

from collections import Counter
from math import pi

import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm3, transpile
from qiskit.circuit import Clbit, Parameter, ParameterVector
from qiskit.circuit.classical import expr
from qiskit.circuit.library import HamiltonianGate, efficient_su2
from qiskit.quantum_info import random_statevector, state_fidelity
from qiskit_aer import AerSimulator

from ebitlab import families
from partitioner import Anneal, InputError, Network, Placement, lower, partition
from partitioner.communication.insertion import schedule_of
from partitioner.communication.schedule import TO_COMM
from partitioner.reading.files import read_circuit
from tests.samples import (
    Fixed,
    needs_qiskit,
    random_circuit,
    random_network,
    random_placement,
    with_random_limits,
)


def placed_at_random(circuit, rng, lowering="native", share_links=True, most_qpus=4, real=False):
    lowered = lower(circuit, lowering)
    network = random_network(rng, lowered.qubits, most_qpus)
    network = with_random_limits(rng, network) if real else network
    return partition(lowered, network, Fixed(random_placement(rng, lowered, network, share_links)))


def random_result(seed, real=False, **shape):
    rng = np.random.default_rng(seed)
    circuit = random_circuit(rng, dynamic=seed % 2 == 1, **shape)
    return placed_at_random(
        circuit, rng, "native" if seed % 3 else "paper", seed % 5 > 0, 4 + 2 * real, real
    )


def positions(circuit, layout):
    named = {f"{r.name}[{i}]": qubit for r in circuit.qregs for i, qubit in enumerate(r)}
    return [circuit.find_bit(named[name]).index for name in layout]


def aer_counts(circuit, shots, method="automatic"):
    simulator = AerSimulator(
        method=method, seed_simulator=1, max_parallel_threads=1, fusion_enable=False
    )
    return simulator.run(circuit.decompose("epr"), shots=shots).result().get_counts()


def test_hundreds_of_random_placements_replay_and_simulate():
    """Half of them are on networks with few links and communication qubits."""
    seen = Counter()
    for seed in range(400):
        result = random_result(seed, real=seed >= 200)
        circuit = result.to_circuit()
        assert result.verify(circuit, seed=seed).simulated, seed
        assert circuit.count_ops().get("epr", 0) == result.ebits
        sizes = Counter({register.name: len(register) for register in circuit.qregs})
        assert (
            tuple(sizes[f"qpu{i}_comm"] for i in range(result.network.qpus)) == result.comm_qubits
        )
        seen["relayed or made again"] += (
            result.ebits
            > schedule_of(
                result.circuit, Network(result.network.capacities), result.placement
            ).ebits
        )
        seen["X on a copy"] += "x" in circuit.count_ops()
        seen["home left with its copy live"] += TO_COMM in result._schedule.steps[:, 0]
        seen["full QPUs"] += (
            result.teleportations > 0 and sum(result.network.capacities) == result.circuit.qubits
        )
    assert min(seen.values()) > 40, seen


@pytest.mark.parametrize("seed", range(20))
def test_the_file_and_the_named_blocks_are_the_same_circuit(seed):
    result = random_result(seed, size=15)
    assert result.verify(qasm3.loads(result.to_qasm())).simulated
    blocks = result.to_circuit(decompose=False)
    counts = Counter(blocks.count_ops())
    assert (counts["starting_process"], counts["ending_process"], counts["epr"]) == (
        result.ebits,
        result.ebits,
        0,
    )
    assert result.verify(blocks.decompose(["starting_process", "ending_process"])).simulated


@pytest.mark.parametrize("seed", range(30))
def test_aer_agrees_on_the_final_state(seed):
    rng = np.random.default_rng(seed)
    original = random_circuit(rng, qubits=4, size=20)
    result = placed_at_random(original, rng, most_qpus=3)
    distributed, start = result.to_circuit().decompose("epr"), random_statevector(16, seed)
    circuit = distributed.copy_empty_like()
    circuit.initialize(start, positions(circuit, result.initial_layout))
    circuit.compose(distributed, inplace=True)
    circuit.save_density_matrix(positions(circuit, result.final_layout))
    simulator = AerSimulator(method="statevector", seed_simulator=seed, max_parallel_threads=1)
    final = simulator.run(circuit, shots=2).result().data()["density_matrix"]
    assert state_fidelity(final, start.evolve(original), validate=False) == pytest.approx(
        1, abs=1e-10
    )


@pytest.mark.parametrize(
    "name",
    [
        "inverseqft_n4",
        "ipea_n2",
        "qec_sm_n5",
        "bb84_n8",
        pytest.param("shor_n5", marks=pytest.mark.slow),
    ],
)
@needs_qiskit(3, "gives other counts for the transpiled original of qec_sm_n5")
def test_dynamic_circuits_count_as_before_on_aer(suite, name):
    original = read_circuit(suite / "small" / name / f"{name}.qasm")
    tries = (placed_at_random(original, np.random.default_rng(s), most_qpus=2) for s in range(50))
    result = next(result for result in tries if result.teleportations)
    shots = 600
    before = aer_counts(
        transpile(original, basis_gates=["u", "cx", "if_else"], optimization_level=0), shots
    )
    counts = aer_counts(qasm3.loads(result.to_qasm()), shots)
    assert all(set(key.split()[0]) == {"0"} for key in counts), "link bits end at zero"
    after = {key.partition(" ")[2]: count for key, count in counts.items()}
    assert after.keys() == before.keys()
    assert all(abs(after[key] - count) < 5 * (2 * count) ** 0.5 for key, count in before.items())


def as_clifford(circuit):
    """Aer's stabiliser method wants gates by their Clifford names."""
    out = circuit.copy_empty_like()
    for instruction in circuit.decompose("epr").data:
        if instruction.name not in ("u", "cp"):
            out.append(instruction)
            continue
        turns = np.array(instruction.params) / (pi / 2)
        assert np.allclose(turns, turns.round())
        turns = turns.round().astype(int) % 4
        if instruction.name == "cp":
            assert turns[0] == 2
            out.cz(*instruction.qubits)
            continue
        theta, phi, lam = turns
        for name in ["s"] * lam + ["z", "h"] * theta + ["s"] * phi:
            getattr(out, name)(*instruction.qubits)
    return out


@pytest.mark.parametrize(("qubits", "method"), [(100, None), (128, "mlfm_r")])
def test_large_clifford_circuits_by_stabiliser_simulation(qubits, method):
    rng = np.random.default_rng(qubits)
    original = QuantumCircuit(qubits)
    for name in rng.choice(["h", "s", "x", "y", "z", "cx", "cz", "cz", "cz", "swap"], 6 * qubits):
        operands = rng.choice(qubits, 2, replace=False).tolist()
        getattr(original, name)(*operands[: 1 if len(name) == 1 else 2])
    if method:
        result = partition(original, 4, method)
    else:
        lowered, network = lower(original), Network([25] * 4)
        result = partition(lowered, network, Fixed(random_placement(rng, lowered, network)))
    assert result.ebits > 50
    assert not result.verify().simulated
    # Each qubit starts in a Bell pair with a reference, so that every input is tested at once.
    distributed = as_clifford(result.to_circuit())
    circuit = distributed.copy_empty_like()
    circuit.add_register(reference := QuantumRegister(qubits), out := ClassicalRegister(2 * qubits))
    first, last = (
        positions(circuit, layout) for layout in (result.initial_layout, result.final_layout)
    )
    circuit.h(reference)
    circuit.cx(reference, first)
    circuit.compose(distributed, inplace=True)
    circuit.compose(original.inverse(), last, inplace=True)
    circuit.cx(reference, last)
    circuit.h(reference)
    circuit.measure([*reference, *last], out)
    assert {key.split()[0] for key in aer_counts(circuit, 3, "stabilizer")} == {"0" * 2 * qubits}


@pytest.mark.slow
def test_every_valid_qasmbench_file_partitions_and_verifies(suite):
    refused, simulated = [], 0
    for path in sorted(suite.glob("*/*/*.qasm")):
        try:
            simulated += partition(path, 3, Anneal(effort=0.05)).verify().simulated
        except InputError as error:
            assert f"{path}, line " in str(error) and "is not defined" in str(error)
            refused.append(path.stem)
    # These four measure a register that they never declare.
    assert refused == ["hhl_n10", "vqe_uccsd_n4", "vqe_uccsd_n6", "vqe_uccsd_n8"]
    assert simulated >= 38


def test_independent_links_run_side_by_side():
    def depth(pairs):
        circuit = QuantumCircuit(2 * pairs)
        circuit.cz(range(0, 2 * pairs, 2), range(1, 2 * pairs, 2))
        return partition(circuit, 2 * pairs, capacity=1).to_circuit().depth()

    assert depth(8) == depth(1)


def test_communication_qubits_are_reused():
    circuit = QuantumCircuit(2)
    for _ in range(20):
        circuit.cz(0, 1)
        circuit.h([0, 1])
    result = partition(circuit, 2, "anneal", capacity=1)
    assert (result.ebits, result.to_circuit().num_qubits) == (20, 4)


def test_a_gate_may_run_at_neither_home():
    circuit = QuantumCircuit(2)
    circuit.cp(0.3, 0, 1)
    result = partition(circuit, 3, Fixed(Placement(home=np.array([[0, 1]]), site=[2])))
    assert (result.ebits, result.comm_qubits, result.verify().simulated) == (2, (1, 1, 2), True)
    assert "qpu2_data" not in result.to_qasm()


def test_the_file_rounds_no_angle():
    circuit = families.qft(3)
    circuit.cp(1e-200, 0, 2)
    circuit.cp(pi + 1e-14, 0, 1)
    loaded = qasm3.loads(partition(circuit, 2).to_qasm())
    assert {1e-200, pi + 1e-14} < {i.params[0] for i in loaded.data if i.name == "cp"}


def test_unbound_parameters_survive():
    angles, idle = ParameterVector("θ", 3), Parameter("idle")
    circuit = QuantumCircuit(3, global_phase=idle - idle)
    circuit.ry(angles[0], 0)
    circuit.rzz(2 * angles[1], 0, 2)
    circuit.rz(angles[2] + angles[0], 0)
    circuit.cp(angles[2], 0, 1)
    result = partition(circuit, 3, capacity=1)
    assert set(result.to_circuit().parameters) == set(circuit.parameters)
    assert result.verify().simulated
    assert result.verify(qasm3.loads(result.to_qasm())).simulated


@pytest.mark.parametrize(
    "parameters",
    [
        ParameterVector("θ", 12),
        [*map(Parameter, ("t", "t0", "s1"))],
        [*map(Parameter, ("epr", "pi", "a b", "a_b", "in0_x"))],
        [*map(Parameter, ("qpu0_data", "z1"))],
        [*map(Parameter, ("link_bits", "beta"))],
    ],
)
def test_a_list_of_values_binds_the_same_way_after_a_file(parameters):
    circuit = QuantumCircuit(2)
    for parameter in parameters:
        circuit.ry(parameter, 0)
        circuit.cz(0, 1)
    result = partition(circuit, 2, "anneal", capacity=1)
    loaded, values = qasm3.loads(result.to_qasm()), np.linspace(0.1, 3, len(parameters))
    assert result.verify(loaded).simulated
    bound = partition(circuit.assign_parameters(values), result.network, Fixed(result.placement))
    assert bound.verify(loaded.assign_parameters(values)).simulated


def test_a_large_ansatz_has_no_long_phase_to_bind():
    circuit = efficient_su2(6, reps=20)
    circuit.global_phase = Parameter("only_in_the_phase")
    result = partition(circuit, 2, "mlfm_r")
    distributed = result.to_circuit()
    assert set(distributed.parameters) == set(circuit.parameters)
    assert len(distributed.global_phase.parameters) == 1
    assert result.verify().simulated


def test_a_gate_that_needs_its_parameter_is_refused():
    circuit = QuantumCircuit(1)
    circuit.append(HamiltonianGate(np.diag([1, -1]), Parameter("t")), [0])
    with pytest.raises(InputError, match="`hamiltonian` has no definition until"):
        partition(circuit)


@pytest.mark.parametrize("name", ["Result", "link_bits", "epr", "qpu0_data", "output", "é x"])
def test_any_name_of_a_register_gives_a_file_that_verifies(name):
    circuit = QuantumCircuit(QuantumRegister(2), bits := ClassicalRegister(2, name), [Clbit()])
    circuit.cx(0, 1)
    circuit.measure([0, 1, 1], [0, 1, 2])
    with circuit.if_test(expr.not_equal(bits, 2)):
        circuit.h(0)
    result = partition(circuit, 2, capacity=1)
    assert (result.to_circuit().cregs[0] == bits) == (name not in ("epr", "qpu0_data"))
    loaded = qasm3.loads(result.to_qasm())
    assert loaded.count_ops()["epr"] == 1
    assert result.verify(loaded).simulated


def test_registers_that_share_bits():
    whole = ClassicalRegister(3, "whole")
    circuit = QuantumCircuit(
        QuantumRegister(3), whole, part := ClassicalRegister(name="part", bits=whole[1:])
    )
    circuit.measure(range(3), whole)
    with circuit.if_test((part, 1)):
        circuit.cx(0, 2)
    result = partition(circuit, 3, capacity=1)
    assert result.verify().simulated
    assert result.verify(qasm3.loads(result.to_qasm())).simulated


def test_idle_qubits_keep_their_state():
    result = partition(QuantumCircuit(3), 5)
    assert result.initial_layout == result.final_layout == [f"qpu{i}_data[0]" for i in range(3)]
    assert result.verify(qasm3.loads(result.to_qasm())).simulated


def test_each_instruction_and_its_gate_have_the_same_angles():
    """The replay reads the former, and simulators and exporters the latter."""
    circuit = partition(random_circuit(np.random.default_rng(0), size=30), 2).to_circuit()
    gates = [i for i in circuit.data if i.name in ("u", "cp")]
    assert gates and all(i.params == i.operation.params for i in gates)
