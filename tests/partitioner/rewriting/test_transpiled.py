"""What a transpiler does to a circuit hides none of its rotations, and spoils no proof."""

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.quantum_info import Operator

from ebitlab import families
from ebitlab.circuits.spelling import spelt
from partitioner import lower, partition, to_qiskit
from partitioner.rewriting.blocks import denoising
from partitioner.rewriting.blocks.denoising import denoised
from partitioner.rewriting.pauli.gadgets import gadgets_of
from partitioner.rewriting.pauli.rotations import pauli_form
from partitioner.rewriting.pauli.strings import weights
from partitioner.verification.by_blocks import cancel_blocks
from partitioner.verification.miter import miter_of
from tests.structured import UNITARY, structured_circuit

RESYNTHESISED = ["cx_2", "cz_2", "ecr_3"]


def form(lowered):
    gadgets = gadgets_of(denoised(lowered) or lowered, np.random.default_rng(0))
    return pauli_form(gadgets.gates, lowered.qubits)


def distance(circuit, lowered):
    """With the global phase."""
    return np.abs(Operator(circuit).data - Operator(to_qiskit(lowered)).data).max()


def around_a_block(before, after, angle=1e-3, between=None):
    """A rotation about Z ⊗ X, between rotations of the second qubit that are fused with an H."""
    circuit = QuantumCircuit(3, 1)
    getattr(circuit, before[0])(before[1], 1)
    circuit.h(1)
    circuit.cz(0, 1)
    circuit.rx(angle, 1)
    circuit.cz(0, 1)
    if between:
        between(circuit)
    circuit.h(1)
    getattr(circuit, after[0])(after[1], 1)
    return circuit


@pytest.mark.parametrize("spelling", RESYNTHESISED)
def test_the_rotations_of_a_transpiled_ansatz_are_those_it_was_written_with(spelling):
    ansatz = families.uccsd(8, seed=1)
    (plain, _), (found, frame) = (form(lower(c)) for c in (ansatz, spelt(ansatz, spelling)))
    wide = found.take(weights(found.paulis) > 1)
    assert np.sort(np.abs(wide.angle)) == pytest.approx(np.sort(np.abs(plain.angle)), abs=1e-10)
    assert np.sort(wide.paulis[:, 0]).tolist() == np.sort(plain.paulis[:, 0]).tolist()
    assert len(found.angle) <= 1.1 * len(plain.angle)
    assert weights(frame.rows).max() == 1


@pytest.mark.parametrize("spelling", RESYNTHESISED)
@pytest.mark.parametrize("seed", range(6))
def test_denoising_keeps_the_matrix_and_its_phase(seed, spelling, monkeypatch):
    rng = np.random.default_rng(seed)
    circuit = structured_circuit(rng, UNITARY, qubits=4, size=12).compose(families.uccsd(4))
    circuit, counts = spelt(circuit, spelling), iter([0, 1])
    monkeypatch.setattr(denoising, "_rotations_in", lambda _: next(counts))  # even if no gain
    new = denoised(lower(circuit))
    assert distance(circuit, new) < 1e-11
    cancel_blocks(miter_of(lower(circuit), new))


@pytest.mark.parametrize(("gate", "size"), [("rz", 0.4), ("ry", 1e-13), ("ry", 2e-11)])
def test_opposite_rotations_that_commute_with_a_block_cancel(gate, size):
    circuit = around_a_block((gate, size), (gate, -size), 2e-4)
    new = denoised(lower(circuit))
    assert len(form(new)[0].angle) == 1
    assert distance(circuit, new) < 1e-13


@pytest.mark.parametrize(
    ("before", "after", "angle"),
    [(1e-11, 0, 1e-3), (0, 1e-11, 1e-3), (1e-8, -1e-8, 1e-3), (1e-12, 0, 0.7), (1e-12, 0, 1e-9)],
)
@pytest.mark.parametrize("gate", ["rx", "ry"])
def test_only_the_blur_of_a_weak_block_is_rounded_away(gate, before, after, angle):
    circuit = around_a_block(("rz", 0.4), ("rz", -0.4))  # so that there is something to gain
    circuit.barrier()
    circuit.compose(around_a_block((gate, before), (gate, after), angle), inplace=True)
    assert distance(circuit, denoised(lower(circuit))) < 2e-14


@pytest.mark.parametrize(
    "between",
    [
        lambda circuit: circuit.barrier(),
        lambda circuit: circuit.measure(1, 0),
        lambda circuit: circuit.reset(1),
        lambda circuit: circuit.ry(Parameter("t"), 1),
        lambda circuit: circuit.cz(1, 2),
    ],
)
def test_no_rotation_passes_what_it_does_not_commute_with(between):
    assert denoised(lower(around_a_block(("rz", 0.4), ("rz", -0.4), between=between))) is None


def test_what_is_rounded_stays_within_what_a_proof_may_neglect():
    circuit = QuantumCircuit(2)
    for _ in range(5000):
        circuit.cz(0, 1)
        circuit.rx(1e-3, 1)
        circuit.cz(0, 1)
        circuit.ry(np.pi / 2 + 2.9e-12, 1)
        circuit.barrier()
    old = lower(circuit)
    cancel_blocks(miter_of(old, denoised(old)))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_a_transpiled_ansatz_is_proved_and_costs_about_what_the_plain_one_does(seed):
    ansatz = families.uccsd(12, seed=seed)
    plain = partition(ansatz, 4, seed=seed).ebits
    assert plain <= 170
    for spelling in RESYNTHESISED:
        result = partition(spelt(ansatz, spelling), 4, seed=seed)
        assert result.rewrite == "proved"
        assert result.ebits <= 1.3 * plain
