"""Each step of rewriting, judged by Qiskit's matrices or by Stim."""

import math

import numpy as np
import pytest
import stim
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator, Pauli, random_unitary

from partitioner import Network, lower, to_qiskit
from partitioner.communication.insertion import realised
from partitioner.rewriting.blocks.kak import with_fewest_cps
from partitioner.rewriting.blocks.phase_folding import folded
from partitioner.rewriting.drafts import Draft
from partitioner.rewriting.gates import gates_of
from partitioner.rewriting.pauli.elimination import eliminated
from partitioner.rewriting.pauli.gadgets import gadgets_of
from partitioner.rewriting.pauli.regions import Region, Rewrite, respelt, spliced
from partitioner.rewriting.pauli.rotations import pauli_form
from partitioner.rewriting.pauli.shortening import with_short_cliffords
from partitioner.rewriting.pauli.strings import weights
from partitioner.rewriting.pauli.synthesis import synthesised
from partitioner.rewriting.planning.beam import Breadth
from partitioner.rewriting.planning.planner import Layout, Planner
from partitioner.rewriting.starts import Reference, planned_start
from tests.structured import (
    GADGET,
    UNITARY,
    add_gadget,
    clifford_circuit,
    structured_circuit,
    tableau_of,
)


def matrix(lowered):
    return Operator(to_qiskit(lowered)).data


def same(circuit, lowered):
    """With the global phase."""
    return np.abs(Operator(circuit).data - matrix(lowered)).max() < 1e-12


def letters(row, qubits):
    return "".join("IXZY"[row[q // 32] >> 2 * (q % 32) & 3] for q in range(qubits))


def whole(lowered):
    rows = np.arange(len(lowered.operations))
    return Region.of(0, len(rows), gates_of(lowered.operations, rows), np.arange(lowered.qubits))


@pytest.mark.parametrize("seed", range(10))
def test_a_circuit_is_its_rotations_and_then_a_clifford(seed):
    circuit = structured_circuit(np.random.default_rng(seed), UNITARY, qubits=4, size=12)
    lowered = lower(circuit)
    rotations, frame = whole(lowered).form
    left = Operator(circuit).data
    for row, angle in zip(rotations.paulis, rotations.angle, strict=True):
        pauli = Pauli(letters(row, 4)[::-1]).to_matrix()
        left = left @ (math.cos(angle / 2) * np.eye(16) + 1j * math.sin(angle / 2) * pauli)
    inverse = stim.Tableau.from_unitary_matrix(left, endian="little").inverse()
    assert [letters(row, 4) for row in frame.rows[1::2]] == [
        str(inverse.z_output(q))[1:].replace("_", "I") for q in range(4)
    ]


@pytest.mark.parametrize("qubits", [3, 32, 33, 70])
def test_the_frame_is_stims_tableau(qubits):
    lowered = lower(clifford_circuit(np.random.default_rng(qubits), qubits, 8 * qubits))
    rotations, frame = whole(lowered).form
    inverse = tableau_of(lowered).inverse()
    assert not len(rotations.angle)
    for i, (row, power) in enumerate(zip(*frame, strict=True)):
        word = letters(row, qubits)
        ours = stim.PauliString(word) * 1j ** int((power - word.count("Y")) % 4)
        assert ours == (inverse.z_output if i % 2 else inverse.x_output)(i // 2)


@pytest.mark.parametrize("seed", range(25))
def test_every_step_keeps_the_matrix_and_its_phase(seed):
    circuit = structured_circuit(np.random.default_rng(seed), UNITARY, qubits=5, size=20)
    lowered = lower(circuit)
    draft, rows = Draft.of(lowered), np.arange(len(lowered.operations))
    assert same(circuit, folded(lowered))
    for new in (
        with_fewest_cps(draft),
        with_short_cliffords(draft),
        spliced(draft, rows, [respelt(whole(lowered))]),
    ):
        assert same(circuit, new.layered()[0])
        assert same(circuit, new.fused().layered()[0])


def test_a_clifford_of_many_qubits_keeps_its_phase():
    """It acts on qubits on both sides of a word's end, and the others only pad it."""
    small = clifford_circuit(np.random.default_rng(0), 6, 80)
    large = QuantumCircuit(70).compose(small, range(61, 67))
    draft = Draft.of(lower(large))
    rewrite = respelt(whole(draft.source))
    new = to_qiskit(spliced(draft, np.arange(len(draft.rows.ops)), [rewrite]).layered()[0])
    back = QuantumCircuit(6, global_phase=new.global_phase)
    for gate in new.data:
        back.append(gate.operation, [new.find_bit(qubit).index - 61 for qubit in gate.qubits])
    assert Operator(back) == Operator(small)


def dressed(rng, inner):
    circuit = QuantumCircuit(2)
    for part in (inner, QuantumCircuit(2)):
        for qubit in range(2):
            circuit.unitary(random_unitary(2, seed=rng), qubit)
        circuit.compose(part, inplace=True)
    return circuit


@pytest.mark.parametrize(
    ("gates", "needed"),
    [
        ([("rzz", 0.3), ("rzz", -0.3)], 0),
        ([("swap",)], 0),
        ([("rzz", 1e-11)], 1),
        ([("rxx", 0.3)], 1),
        ([("cry", 2.0), ("crx", 1.0)], 1),
        ([("swap",), ("rzz", 0.3)], 1),
        ([("rxx", 0.3), ("ryy", 0.2)], 2),
        ([("rxx", 0.3), ("ryy", 0.2), ("rzz", 1e-9)], 3),
    ],
)
def test_a_block_gets_one_cp_for_each_weyl_coordinate(gates, needed):
    inner = QuantumCircuit(2)
    for name, *angles in gates:
        getattr(inner, name)(*angles, 0, 1)
    circuit = dressed(np.random.default_rng(needed), inner)
    new = with_fewest_cps(Draft.of(lower(circuit, "paper"))).fused().layered()[0]
    assert len(new.gates) == needed
    assert same(circuit, new)


def test_tiny_rotations_take_their_axis_from_their_neighbours():
    circuit = QuantumCircuit(5)
    tilt = random_unitary(2, seed=1)
    for other, angle in enumerate((1e-11, 1e-9, 0.5, 1e-10), 1):
        circuit.unitary(tilt, 0)
        circuit.cx(other, 0)
        circuit.rz(0.3, 0)  # so that the block's own axis is no Pauli
        circuit.h(0)
        circuit.rx(angle, 0)
        circuit.h(0)
        circuit.rz(-0.3, 0)
        circuit.cx(other, 0)
        circuit.unitary(tilt.adjoint(), 0)
    new = with_fewest_cps(Draft.of(lower(circuit))).fused().layered()[0]
    assert np.abs(new.operations.angles[new.gates, 0]) == pytest.approx(
        [2e-11, 2e-9, 1, 2e-10], rel=1e-3, abs=0
    )
    assert np.count_nonzero(new.anchor) == 2


@pytest.mark.parametrize("angle", [0.1, math.pi / 4, 1.5, 3.0, -2.2])
def test_a_gadget_is_one_rotation_whatever_its_angle(angle):
    rng, circuit = np.random.default_rng(0), QuantumCircuit(6)
    for _ in range(10):
        add_gadget(circuit, rng, rng.permutation(6)[:4].tolist(), angle)
    gadgets = gadgets_of(lower(circuit), rng)
    rotations, frame = pauli_form(gadgets.gates, 6)
    assert weights(rotations.paulis).tolist() == [4] * 10
    assert weights(frame.rows).max() == 1
    assert not gadgets.bare.any()


@pytest.mark.parametrize("seed", range(12))
def test_a_clifford_takes_about_its_rank_in_quarter_turns(seed):
    rng, home = np.random.default_rng(seed), np.arange(12) // 6
    circuit, crossings = QuantumCircuit(12), seed % 4
    for layer in range(crossings + 1):
        if layer:
            circuit.cz(0, 6)
        for first in (0, 6):
            circuit.compose(clifford_circuit(rng, 6, 30), range(first, first + 6), inplace=True)
    turns, left, ends = eliminated(whole(lower(circuit)).form[1], home)
    assert len(turns.angle) <= crossings
    for row, qpu in zip(left.rows, ends.repeat(2), strict=True):
        assert {home[q] for q, x in enumerate(letters(row, 12)) if x != "I"} == {qpu}


@pytest.mark.parametrize("seed", range(20))
def test_a_plans_gates_are_right_and_cost_no_more_than_it_says(seed):
    rng = np.random.default_rng(seed)
    circuit = structured_circuit(rng, [GADGET], qubits=7, size=40)
    lowered, qpus = lower(circuit), int(rng.integers(2, 5))
    gadgets = gadgets_of(lowered, rng)
    region = Region.of(0, len(gadgets.rows), gadgets.gates)
    network = Network([-(-7 // qpus) + seed % 3] * qpus, "line" if seed % 4 == 0 else "all_to_all")
    home = np.arange(7) % qpus
    layout = Layout(home, np.array(network.capacities), np.full(qpus, 32), network.distances)
    rotations, frame = region.form
    planner = Planner(rotations.paulis)
    found = planner.search(layout, Breadth(4, 2, 4))
    events = planner.events(layout, found)
    turns, goal, ends = eliminated(frame, events.home)
    assert not len(turns.angle)
    written = synthesised(rotations, goal, events.events, events.paulis, ends, True)
    draft = spliced(Draft.of(lowered), gadgets.rows, [Rewrite(region, written, home)]).fused()
    new, rows = draft.layered()
    assert same(circuit, new)
    unused = Reference(*np.zeros((4, len(lowered.operations)), int))
    placement = planned_start(draft, new, rows, unused, False)
    assert realised(new, network, placement).ebits <= found.ebits
