import csv
from statistics import geometric_mean

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.library import CCXGate, MCXGate, PauliEvolutionGate
from qiskit.quantum_info import Operator, SparsePauliOp, random_unitary

from benchmarks.wide_gates import TOFFOLI_TARGET
from ebitlab import families
from partitioner import Anneal, Resynth, draw_hypergraph, lower, partition, to_qiskit
from partitioner.circuit.operations import PARITY, PHASE
from partitioner.rewriting.wide.chains import extended
from partitioner.rewriting.wide.parities import with_parities
from partitioner.rewriting.wide.toffolis import with_toffolis
from partitioner.verification.equivalence import check_equivalence
from tests.samples import Fixed, random_circuit, random_network, with_random_limits
from tests.wide import add_ladder, add_parity, one_gate, wide_circuit

QUICK = Resynth(effort=0.1)


def found_by(rewrite, circuit):
    """The last spelling, which must be proved, and have the matrix with its global phase."""
    chain = extended((lower(circuit),), rewrite) or (lower(circuit),)
    assert check_equivalence(chain).proved
    if circuit.num_qubits < 8:
        ours, theirs = (
            Operator(c.assign_parameters([0.7] * c.num_parameters)).data
            for c in (to_qiskit(chain[-1]), circuit)
        )
        assert np.abs(ours - theirs).max() < 1e-11
    return chain[-1]


def t_depth_three():
    """The spelling of RevLib's files."""
    circuit = QuantumCircuit(3)
    circuit.h(2)
    circuit.t([0, 1, 2])
    circuit.cx([1, 2, 0], [0, 1, 2])
    circuit.tdg(1)
    circuit.cx(0, 1)
    circuit.tdg([0, 1])
    circuit.t(2)
    circuit.cx([2, 0, 1], [1, 2, 0])
    circuit.h(2)
    return circuit


def square_roots():
    circuit = QuantumCircuit(3)
    circuit.csx(1, 2)
    circuit.cx(0, 1)
    circuit.append(circuit.data[0].operation.inverse(), [1, 2])
    circuit.cx(0, 1)
    circuit.csx(0, 2)
    return circuit


@pytest.mark.parametrize("spelling", [CCXGate().definition, t_depth_three(), square_roots()])
@pytest.mark.parametrize("basis", [None, ["rz", "sx", "x", "cz"], ["u", "cx"]])
def test_toffolis_are_found_in_any_spelling_and_basis(spelling, basis):
    assert Operator(spelling).equiv(Operator(CCXGate()))
    rng, circuit = np.random.default_rng(0), QuantumCircuit(6)
    for _ in range(8):
        circuit.compose(spelling, rng.permutation(6)[:3].tolist(), inplace=True)
        for qubit in range(6):
            circuit.unitary(random_unitary(2, int(rng.integers(99))), qubit)
    if basis:
        circuit = transpile(circuit, basis_gates=basis, optimization_level=1)
    found = found_by(with_toffolis, circuit)
    assert (len(found.wide.rows), len(found.gates)) == (8, 0)
    assert np.allclose(np.abs(found.operations.angles[found.wide.rows]), [np.pi, 0, 0])


def test_a_toffoli_that_lost_a_cx_is_a_rotation():
    circuit = CCXGate().definition.copy()
    circuit.cx(0, 1)
    found = found_by(with_toffolis, circuit)
    assert (len(found.wide.rows), len(found.gates)) == (1, 1)


def test_nearly_a_toffoli_is_not_rounded_to_one():
    for position in range(1, 15):
        circuit = CCXGate().definition.copy()
        circuit.ry(1e-9, position % 3)
        circuit.data.insert(position, circuit.data.pop())
        found_by(with_toffolis, circuit)


@pytest.mark.parametrize("seed", range(40))
def test_what_is_found_in_random_circuits_is_equal_to_them(seed):
    rng = np.random.default_rng(seed)
    circuit = wide_circuit(rng, int(rng.integers(3, 6)), unbound=seed % 4 == 0)
    for _ in range(40 * (seed % 2)):
        a, b = rng.permutation(circuit.num_qubits)[:2].tolist()
        getattr(circuit, rng.choice(["t", "tdg", "h", "x"]))(
            a
        ) if rng.random() < 0.4 else circuit.cx(a, b)
    found_by(with_toffolis, circuit)
    found_by(with_parities, circuit)


@pytest.mark.parametrize("angle", [0.3, 1e-8, Parameter("a")])
@pytest.mark.parametrize("tree", [None, 1, 2])
def test_a_parity_is_found_in_any_tree(angle, tree):
    circuit = QuantumCircuit(7)
    add_parity(circuit, angle, range(7), tree and np.random.default_rng(tree))
    found = found_by(with_parities, circuit)
    assert (len(found.wide.qubit), len(found.gates)) == (7, 0)
    assert found.operations.kind[found.wide.rows].tolist() == [PARITY]


def test_a_parity_is_placed_whole_where_no_plan_is_made():
    circuit = one_gate(600, PauliEvolutionGate(SparsePauliOp("Z" * 600), 0.3))
    shuffled = QuantumCircuit(600).compose(
        circuit, np.random.default_rng(0).permutation(600).tolist()
    )
    shuffled.compose(circuit, inplace=True)
    result = partition(shuffled, 3, QUICK)
    result.verify()
    assert (result.ebits, result.placement.details["chosen"]) == (4, "parities")


def searching(rounds=4):
    """Two ladders, whose orders of the controls do not agree."""
    circuit, ancillas = QuantumCircuit(11), [6, 7, 8, 9, 10]
    for order in [[0, 1, 2, 3, 4, 5], [0, 3, 1, 5, 2, 4]] * rounds:
        circuit.reset(ancillas)
        add_ladder(circuit, order, ancillas, circuit.z)
        circuit.ry(0.4, range(6))
    return circuit


def test_ladders_are_sorted():
    result = partition(searching(), 3)
    candidates = result.placement.details["candidates"]
    assert result.ebits == candidates["sorted_ladders"] == 16 < candidates["as_written"]
    assert result.verify().simulated


@pytest.mark.parametrize("seed", range(30))
def test_resynth_simulates_to_the_input_and_is_never_worse_than_anneal(seed):
    rng = np.random.default_rng(seed)
    circuit = wide_circuit(rng, int(rng.integers(4, 8)), seed % 3 == 0, seed % 4 == 0)
    circuit.compose(random_circuit(rng, circuit.num_qubits, 20), inplace=True)
    network = random_network(rng, circuit.num_qubits)
    network = with_random_limits(rng, network) if seed % 2 else network
    result, plain = (partition(circuit, network, m, seed) for m in (QUICK, Anneal(effort=0.1)))
    assert not [key for key in result.placement.details if "unproved" in key]
    assert result.verify().simulated
    assert result.lower_bound <= result.ebits <= plain.ebits
    assert len(result.circuit.gates) <= result.two_qubit_gates <= 1.25 * plain.two_qubit_gates


@pytest.mark.parametrize(("qubits", "qpus"), [(3, 3), (4, 2), (9, 3), (20, 4), (33, 8), (64, 2)])
@pytest.mark.parametrize("network", [{}, {"network": "line", "comm_qubits": 2}])
def test_an_mcx_costs_one_link_for_each_further_qpu(qubits, qpus, network):
    circuit, capacity = one_gate(qubits, MCXGate(qubits - 1)), -(-qubits // qpus)
    result = partition(circuit, qpus, capacity=capacity, **network)
    result.verify()
    assert result.ebits == result.lower_bound == -(-qubits // capacity) - 1
    assert result.two_qubit_gates == len(result.input_circuit.gates)


@pytest.mark.parametrize("network", [{}, {"network": "ring", "comm_qubits": 2}])
def test_a_grover_iteration_costs_two_gates(network):
    result = partition(families.grover(20), 4, QUICK, **network)
    result.verify()
    assert result.ebits <= 6


def test_rewriting_goes_on_around_a_wide_gate():
    circuit = families.uccsd(8)
    circuit.mcx(list(range(7)), 7)
    circuit.compose(families.uccsd(8, seed=1), inplace=True)
    result = partition(circuit, 2, Resynth(effort=0.3))
    assert result.placement.details["chosen"] == "wide_planned"
    assert PHASE in result.circuit.operations.kind[result.circuit.wide.rows]
    assert result.verify().simulated


def test_no_other_method_is_given_a_wide_gate():
    class Watching:
        def place(self, circuit, network, seed):
            assert circuit.operations.width.max() == 2
            return Anneal(effort=0).place(circuit, network, seed)

    circuit = families.grover(6)
    placed = partition(circuit, 3).circuit
    assert len(placed.wide.rows) == 2
    for given in (circuit, lower(circuit), placed):
        result = partition(given, 3, Watching())
        assert result.rewrite is None
        assert result.verify().simulated
    assert "CP gates" in draw_hypergraph(placed).axes[0].get_title("left")


def test_a_placement_can_be_used_again_on_another_lowering_of_its_circuit():
    circuit = one_gate(16, MCXGate(15))
    first = partition(circuit, 2)
    again = partition(circuit, 2, Fixed(first.placement))
    assert (again.rewrite, again.ebits) == ("proved", first.ebits)
    other = one_gate(16, MCXGate(15, ctrl_state=1))
    assert partition(other, 2, Fixed(first.placement)).rewrite == "unproved"


def test_names_that_the_file_needs_are_kept_free():
    circuit = QuantumCircuit(8)
    circuit.mcp(Parameter("mcphase"), list(range(7)), 7)
    result = partition(circuit, 2)
    assert "in0_mcphase" in result.to_qasm()
    assert "in0_" not in partition(circuit, 2, Anneal(effort=0)).to_qasm()


@pytest.mark.slow
@pytest.mark.parametrize("qpus", ["2", "4"])
def test_the_toffoli_circuits_meet_their_target(real_circuits, qpus):
    with (real_circuits / "released.csv").open() as file:
        rows = [r for r in csv.DictReader(file) if (r["set"], r["qpus"]) == ("toffoli", qpus)]
    results = [partition(real_circuits / "toffoli" / row["file"], int(qpus)) for row in rows]
    for result in results:
        result.verify()
    ratios = [r.ebits / int(row["anneal_ebits"]) for r, row in zip(results, rows, strict=True)]
    assert geometric_mean(ratios) <= TOFFOLI_TARGET


def test_every_toffoli_of_revlib_is_found(real_circuits):
    for path in sorted((real_circuits / "revlib").glob("*.qasm")):
        chain = extended((lower(path),), with_toffolis)
        assert len(chain[-1].wide.rows) == path.read_text().count("\nh ") // 2
        assert check_equivalence(chain).proved
