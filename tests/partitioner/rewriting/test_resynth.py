import csv
from itertools import product
from statistics import geometric_mean

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.library import CDKMRippleCarryAdder, efficient_su2
from qiskit.quantum_info import Operator

from benchmarks.rewriting import TARGETS, shuffled
from benchmarks.spellings import algorithms, heisenberg, spellings
from ebitlab import families
from ebitlab.circuits.paulis import rotation_circuit
from partitioner import Anneal, Network, Resynth, lower, partition, to_qiskit
from partitioner.circuit.operations import BARRIER
from partitioner.rewriting import method
from partitioner.verification.equivalence import Equivalence
from tests.samples import random_network, with_random_limits
from tests.structured import add_gadget, clifford_circuit, structured_circuit, tableau_of

QUICK = Resynth(effort=0.1)


def rewritten(circuit, qpus=2, resynth=QUICK, **network):
    """It fails if a rewrite had to be thrown away for want of a proof."""
    result = partition(circuit, qpus, resynth, **network)
    assert not [key for key in result.placement.details if "unproved" in key]
    return result


def as_written(result):
    return result.placement.details["candidates"]["as_written"]


@pytest.mark.parametrize("seed", range(40))
def test_it_simulates_to_the_input_and_is_never_worse_than_anneal(seed):
    rng = np.random.default_rng(seed)
    circuit = structured_circuit(rng)
    network = random_network(rng, circuit.num_qubits)
    network = with_random_limits(rng, network) if seed % 2 else network
    result = rewritten(circuit, network, seed=seed)
    assert result.verify().simulated
    plain = partition(circuit, network, Anneal(effort=0.1), seed)
    assert result.lower_bound <= result.ebits <= plain.ebits == as_written(result)
    assert result.lower_bound <= plain.lower_bound
    assert result.two_qubit_gates <= 1.25 * len(plain.circuit.gates)
    assert set(result.to_circuit().parameters) == set(circuit.parameters)
    for kind in range(2, 5):
        counts = [np.count_nonzero(r.circuit.operations.kind == kind) for r in (result, plain)]
        assert counts[0] == counts[1]


def test_it_is_the_default_unless_the_circuit_is_lowered():
    circuit = families.uccsd(6)
    assert partition(circuit, 2).rewrite == "proved"
    lowered = lower(circuit)
    for result in (partition(lowered, 2), partition(circuit, 2, "anneal")):
        assert result.rewrite is None
        assert result.circuit is result.input_circuit
        assert result.circuit.content_hash == lowered.content_hash


def test_the_answer_depends_on_the_seed_and_not_on_the_workers():
    circuit = lower(families.uccsd(8))
    found = [rewritten(circuit, 3, Resynth(effort=0.2, workers=n), seed=5) for n in (1, 2)]
    assert found[0].to_qasm() == found[1].to_qasm()


def test_a_rewrite_that_fails_its_proof_is_not_returned(monkeypatch):
    monkeypatch.setattr(method, "check_equivalence", lambda c: Equivalence(not c[1:], "a doubt"))
    result = partition(families.uccsd(6), 2)
    assert result.rewrite is None
    assert result.placement.details["planned_unproved"] == "a doubt"


@pytest.mark.parametrize("qubits", [12, 40, 70])
def test_stim_finds_a_rewritten_clifford_equal(qubits):
    circuit = lower(clifford_circuit(np.random.default_rng(qubits), qubits, qubits**2))
    result = rewritten(circuit, 4)
    assert result.ebits < 0.8 * as_written(result)
    assert tableau_of(result.circuit) == tableau_of(circuit)
    result.verify()


@pytest.mark.parametrize("angle", [1e-300, 1e-30, 1e-15, 1e-12, np.pi / 2 + 1e-12])
def test_no_rotation_is_dropped_or_rounded(angle):
    circuit = families.uccsd(6)
    circuit.cp(angle, 0, 5)
    circuit.compose(families.uccsd(6, seed=1), inplace=True)
    new = rewritten(circuit).circuit
    assert len(new.gates) < len(lower(circuit).gates)
    if angle < 1e-14:  # too small for any matrix to show
        sizes = np.abs(new.operations.angles)[..., None]
        assert np.isclose(sizes, [angle, angle / 2], rtol=1e-6, atol=0).any()
    assert Operator(to_qiskit(new)).equiv(Operator(circuit), rtol=0, atol=1e-13)


def test_nothing_crosses_a_barrier():
    circuit = families.uccsd(6)
    there_and_back = circuit.compose(circuit.inverse())
    assert rewritten(there_and_back).ebits == 0
    circuit.barrier()
    new = to_qiskit(rewritten(circuit.compose(families.uccsd(6).inverse())).circuit)
    (middle,) = [i for i, gate in enumerate(new.data) if gate.name == "barrier"]
    first = QuantumCircuit.from_instructions(new.data[:middle], qubits=new.qubits)
    order = [new.find_bit(qubit).index for qubit in new.data[middle].qubits]
    undo = QuantumCircuit(6).compose(first)
    assert lower(new).operations.kind.tolist().count(BARRIER) == 1
    moved = (
        Operator(undo).data.reshape([2] * 6 + [64]).transpose([5 - q for q in order[::-1]] + [6])
    )
    assert Operator(moved.reshape(64, 64)).equiv(Operator(families.uccsd(6)))


def test_unbound_parameters_survive_in_any_expression():
    rng, circuit, (a, b) = np.random.default_rng(0), QuantumCircuit(6), map(Parameter, "ab")
    for angle in [a, -a, 2 * b, a * b + 1, a / 3] * 4 + [a.sin(), abs(b)] + [b, a - b] * 5:
        add_gadget(circuit, rng, rng.permutation(6).tolist(), angle)
    result = rewritten(circuit)
    assert result.ebits < as_written(result)
    for values in ([0.3, -1.7], [-40.0, 0.0]):
        new = to_qiskit(result.circuit).assign_parameters(values)
        assert Operator(new) == Operator(circuit.assign_parameters(values))


@pytest.mark.parametrize("factor", [1e-12, 1e-7, 2e4, 1e9])
@pytest.mark.parametrize("unbound", [False, True])
def test_angles_of_any_size_leave_the_rewrite_provable(factor, unbound):
    t = Parameter("t") if unbound else 0.7
    terms = [
        (dict.fromkeys(range(6), letter), angle)
        for letter, angle in zip("ZX", (factor * t, t), strict=True)
    ]
    assert rewritten(rotation_circuit("", 6, terms * 4)).rewrite == "proved"


def test_a_tiny_time_step_leaves_the_rewrite_provable():
    assert rewritten(families.hubbard(12, time_step=1e-7)).rewrite == "proved"


@pytest.mark.parametrize("qpus", [34, 64])
def test_a_rotation_may_span_every_qpu(qpus):
    result = rewritten(families.pauli(qpus, rotations=2, weight=qpus), qpus, capacity=1)
    assert result.ebits <= 2 * (qpus - 1)
    result.verify()


@pytest.mark.parametrize("shape", ["line", "star"])
def test_a_circuit_of_blocks_is_touched_up_on_a_sparse_network(shape):
    """Few of its gates are saved, so it is annealed only from the layers of the first placement."""
    result = rewritten(families.qv(12, depth=16), 4, Resynth(effort=0.5), network=shape)
    assert "respelt" in result.placement.details["candidates"]
    result.verify()


def test_gates_that_cancel_lower_the_bound_too():
    circuit = QuantumCircuit(4)
    for other, angle in product([1, 2, 3], [0.3, -0.3]):
        circuit.rzz(angle, 0, other)
    assert partition(circuit, 2, "anneal").lower_bound == 1
    result = rewritten(circuit)
    assert (result.ebits, result.lower_bound) == (0, 0)


@pytest.mark.slow
@pytest.mark.parametrize("name", algorithms(8))
def test_the_spelling_hardly_matters(name):
    circuit = algorithms(12)[name]
    counts = [rewritten(spelling, 3).ebits for spelling in (circuit, *spellings(circuit))]
    assert max(counts) <= 1.1 * min(counts) + 1


def test_full_entanglement_is_a_chain():
    circuit = efficient_su2(32, reps=2, entanglement="full")
    assert rewritten(shuffled(circuit, 0), 4, Resynth()).ebits <= 8


@pytest.mark.parametrize("level", range(4))
def test_a_transpiled_ansatz_is_still_seen_through(level):
    basis = ["ecr", "rz", "sx", "x"]
    ansatz = transpile(families.uccsd(8), basis_gates=basis, optimization_level=level)
    result = rewritten(ansatz, 2, Resynth())
    assert result.ebits < 0.4 * as_written(result)


@pytest.mark.parametrize("qubits", [24, 40])
def test_a_lone_rotation_costs_at_most_one_e_bit_for_each_other_qpu(qubits):
    result = rewritten(families.pauli(qubits), qubits // 8, capacity=8)
    assert result.ebits <= qubits * (qubits // 8 - 1)
    result.verify()


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("other", [CDKMRippleCarryAdder, lambda _: heisenberg(2, 4, 12)])
def test_each_region_gets_the_better_way(other):
    """Side by side on QPUs that hold half of each, and one after the other on the same qubits."""
    ansatz, other = families.uccsd(8), other(3)
    apart = [rewritten(part, 2, Resynth()) for part in (ansatz, other)]
    best, plain = apart[0].ebits + apart[1].ebits, as_written(apart[0]) + as_written(apart[1])
    for circuit, network in (
        (ansatz.tensor(other), Network([5, 5, 5, 5])),
        (other.compose(ansatz), Network([5, 5])),
    ):
        together = rewritten(circuit, network, Resynth())
        assert together.ebits <= best + 0.2 * (plain - best)
        assert len(together.circuit.gates) < 0.6 * len(together.input_circuit.gates)
        together.verify()


@pytest.mark.parametrize("network", [{"network": "line"}, {"comm_qubits": 2}, {"capacity": 2}])
def test_it_gains_on_a_network_with_limits(network):
    result = rewritten(families.uccsd(8), 4, Resynth(effort=0.3), **network)
    assert result.ebits < 0.7 * as_written(result)
    assert result.verify().simulated


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::partitioner.InputWarning")
@pytest.mark.parametrize("name", ["uccsd", "hamlib", "revlib"])
def test_real_circuits_meet_their_targets(real_circuits, name):
    with (real_circuits / "released.csv").open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["set"] == name]
    ratios = {2: [], 4: []}
    for row in rows:
        circuit = shuffled(families.file(str(real_circuits / name / row["file"]), "qiskit"), 2)
        result = rewritten(circuit, int(row["qpus"]), Resynth())
        assert len(result.circuit.gates) <= len(circuit.gates)
        result.verify()
        ratios[int(row["qpus"])].append(result.ebits / int(row["anneal_ebits"]))
    for found, target in zip(ratios.values(), TARGETS[name, None], strict=True):
        assert geometric_mean(found) <= target
