from math import pi

import numpy as np
import pytest
from hypothesis import given
from qiskit import QuantumCircuit, qasm2, transpile
from qiskit.circuit import AnnotatedOperation, ControlModifier, Gate, Parameter
from qiskit.circuit.library import (
    CPhaseGate,
    CXGate,
    MCXGate,
    PauliEvolutionGate,
    PermutationGate,
    QFTGate,
    RYGate,
    get_standard_gate_name_mapping,
)
from qiskit.quantum_info import Operator, SparsePauliOp, random_clifford, random_unitary

from ebitlab import families
from ebitlab.circuits import qasmbench
from partitioner import InputError, lower
from partitioner.circuit.operations import PHASE, U
from tests import slow
from tests.samples import random_circuit, seeds

LOWERINGS = pytest.mark.parametrize("lowering", ["paper", "native"])
STANDARD = {n: g for n, g in get_standard_gate_name_mapping().items() if isinstance(g, Gate)}


def holding(gate):
    circuit = QuantumCircuit(max(1, gate.num_qubits))
    circuit.append(gate, range(gate.num_qubits)[::-1])
    return circuit


def assert_same_unitary(circuit, lowering, atol=1e-12):
    assert np.abs(slow.unitary(lower(circuit, lowering)) - Operator(circuit).data).max() < atol


@LOWERINGS
@given(seeds)
def test_preserves_the_unitary_and_its_phase(lowering, seed):
    assert_same_unitary(random_circuit(np.random.default_rng(seed), qubits=4), lowering)


@LOWERINGS
@pytest.mark.parametrize("name", STANDARD)
def test_every_standard_gate_is_exact_bound_or_not(name, lowering):
    circuit = holding(STANDARD[name])
    values = {p: 0.3 + 0.7 * i for i, p in enumerate(circuit.parameters)}
    bound = circuit.assign_parameters(values)
    assert_same_unitary(bound, lowering)
    if values:
        late = slow.unitary(lower(circuit, lowering)).assign_parameters(values)
        assert np.abs(Operator(late).data - Operator(bound).data).max() < 1e-12


@LOWERINGS
@pytest.mark.parametrize(
    "gate",
    [
        MCXGate(4),
        QFTGate(3),
        CXGate(ctrl_state=0),
        PermutationGate([2, 0, 1]),
        AnnotatedOperation(RYGate(0.4), ControlModifier(2)),
        PauliEvolutionGate(SparsePauliOp("XYZ"), 0.2),
        random_unitary(2, seed=1).to_instruction(),
        random_unitary(4, seed=1).to_instruction(),
        random_unitary(8, seed=1).to_instruction(),
    ],
    ids=lambda gate: f"{gate.name}{gate.num_qubits}",
)
def test_library_gates_are_exact(gate, lowering):
    assert_same_unitary(holding(gate), lowering, atol=1e-11)


def test_a_clifford_is_lowered_up_to_its_undefined_phase():
    circuit = holding(random_clifford(3, seed=2))
    assert Operator(slow.unitary(lower(circuit))).equiv(circuit)


@LOWERINGS
@pytest.mark.parametrize("angle", [1e-5, 1e-13, 1e-40, 1e-300])
def test_never_drops_a_small_rotation(angle, lowering):
    circuit = QuantumCircuit(5)
    circuit.cp(angle, 0, 1)
    circuit.rz(angle, 2)
    circuit.rx(angle, 3)
    circuit.h(4)
    circuit.p(angle, 4)
    circuit.h(4)
    ops = lower(circuit, lowering).operations
    assert ops.kind.tolist() == [PHASE, U, U, U]
    assert [ops.angles[0, 0], ops.angles[1, 2], ops.angles[2, 0]] == [angle] * 3


@pytest.mark.parametrize("controls", [0, 1, 2])
@pytest.mark.parametrize("angle", [1e-5, 1e-9])
def test_never_drops_a_small_rotation_from_a_matrix(angle, controls):
    gate = CPhaseGate(angle).control(controls, annotated=False) if controls else CPhaseGate(angle)
    assert_same_unitary(holding(Operator(gate).to_instruction()), "native", atol=1e-11)


def test_runs_merge_and_identities_vanish():
    circuit = QuantumCircuit(3)
    circuit.h([0, 0, 1])
    circuit.t(1)
    circuit.rz(0, 2)
    assert lower(circuit).operations.qubits.tolist() == [[1, -1]]


@pytest.mark.parametrize(
    ("name", "native", "paper"),
    [("cz", 1, 1), ("cp", 1, 1), ("cx", 1, 1), ("crz", 1, 2), ("rzz", 1, 2), ("swap", 0, 3)],
)
def test_cp_counts(name, native, paper):
    circuit = holding(STANDARD[name])
    assert (len(lower(circuit).gates), len(lower(circuit, "paper").gates)) == (native, paper)


def test_a_gate_is_known_by_its_content_and_not_its_name():
    impostor, genuine = QuantumCircuit(2, name="cz"), QuantumCircuit(2, name="cz")
    impostor.cx(0, 1)
    genuine.crz(pi, 0, 1)
    genuine.s(0)
    genuine.global_phase = 0.4
    for body in (impostor, genuine):
        assert_same_unitary(holding(body.to_gate()), "paper")
    assert len(lower(holding(genuine.to_gate()), "paper").gates) == 2
    assert len(lower(holding(genuine.to_gate())).operations) == 1


def test_gives_the_papers_gate_counts():
    circuits = (families.qft(32), families.qft(48), families.qv(32))
    assert [len(lower(c, "paper").gates) for c in circuits] == [496, 1128, 1536]


def test_gives_the_papers_gate_counts_on_qasmbench(suite):
    names = ("adder_n28", "dnn_n33", "qugan_n39")
    assert [len(lower(qasmbench.load(n), "paper").gates) for n in names] == [195, 248, 296]


def test_agrees_with_the_authors_qiskit_recipe_on_the_large_suite(suite):
    for path in sorted(suite.glob("large/*/*.qasm")):
        if path.stat().st_size < 100_000:  # the few larger files would only slow the test
            circuit = qasmbench.load(path.stem)
            theirs = transpile(circuit, basis_gates=["u", "cx"], optimization_level=0)
            theirs = transpile(theirs, basis_gates=["u", "cp"], optimization_level=1)
            ours = lower(circuit, "paper")
            unconditional = np.count_nonzero(ours.operations.condition[ours.gates] < 0)
            assert unconditional == theirs.count_ops()["cp"], path.stem


@pytest.mark.parametrize(
    ("theta", "anchor", "anti_diagonal"),
    [
        (0, False, False),
        (2 * pi, False, False),
        (pi, False, True),
        (-3 * pi, False, True),
        (pi / 2, True, False),
        (pi / 4, True, False),
        (pi - 0.002, True, False),
        (1e-8, True, False),
        (Parameter("t"), True, False),
    ],
)
def test_anchors_are_told_by_the_matrix(theta, anchor, anti_diagonal):
    circuit = QuantumCircuit(1)
    circuit.u(theta, Parameter("phi"), 0.2, 0)
    lowered = lower(circuit)
    assert (lowered.anchor[0], lowered.anti_diagonal[0]) == (anchor, anti_diagonal)


def test_the_hash_follows_the_content():
    hashes = [lower(families.cp_fraction(6, 0.5, seed=s)).content_hash for s in (1, 1, 2)]
    assert hashes[0] == hashes[1] != hashes[2]


def test_a_method_cannot_change_the_circuit():
    with pytest.raises(ValueError, match="read-only"):
        lower(families.qft(3)).operations.qubits[0, 0] = 1


def test_definitions_that_double_are_refused_before_they_are_expanded():
    gates = "".join(f"gate g{i + 1} a {{ g{i} a; g{i} a; }}" for i in range(60))
    circuit = qasm2.loads(f"gate g0 a {{ U(1, 0, 0) a; }} {gates} qreg q[1]; g60 q[0];")
    with pytest.raises(InputError, match="operations once expanded"):
        lower(circuit)


@pytest.mark.parametrize(
    ("circuit", "cause"),
    [
        (holding(Gate("mystery", 2, [])), "opaque gate `mystery`"),
        (holding(RYGate(float("inf"))), "not finite"),
        (holding(RYGate(float("nan"))), "not finite"),
        (QuantumCircuit(), "no qubits"),
        (42, "not int"),
    ],
)
def test_refusals_name_the_cause(circuit, cause):
    with pytest.raises(InputError, match=cause):
        lower(circuit)
