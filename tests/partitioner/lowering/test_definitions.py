"""Instructions to which Qiskit and IBM give no definition."""

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2, qasm3, qpy
from qiskit.circuit import (
    AnnotatedOperation,
    ControlModifier,
    Gate,
    Instruction,
    InverseModifier,
    PowerModifier,
)
from qiskit.circuit.classical import types
from qiskit.circuit.library import MultiplierGate, PauliEvolutionGate, UnitaryGate, WeightedSumGate
from qiskit.quantum_info import Operator, SparsePauliOp, random_unitary
from qiskit.synthesis import synth_weighted_sum_carry

from partitioner import InputError, lower, partition
from tests import slow
from tests.samples import needs_qiskit


def holding(operation):
    circuit = QuantumCircuit(operation.num_qubits, operation.num_clbits)
    circuit.append(operation, circuit.qubits, circuit.clbits)
    return circuit


def with_clean_ancillas(gate):
    """The matrix of Qiskit's own synthesis."""
    size = 2**gate.num_qubits
    return Operator(synth_weighted_sum_carry(gate)).data[:size, :size]


@pytest.mark.parametrize("weights", [[1], [0, 0], [1, 1, 1], [3, 0, 2], [5, 2]])
def test_a_weighted_sum_is_qiskits_without_the_ancillas(weights):
    gate = WeightedSumGate(len(weights), weights)
    assert np.allclose(slow.unitary(lower(holding(gate))), with_clean_ancillas(gate))
    assert partition(holding(gate), 2, "mlfm_r").verify().simulated


@pytest.mark.parametrize("is_nested", [False, True])
def test_a_weighted_sum_takes_modifiers(is_nested):
    gate = WeightedSumGate(2, [1, 2])
    base = holding(gate).to_gate() if is_nested else gate
    circuit = holding(base.inverse(annotated=True).control(1, annotated=True))
    wanted = np.kron(with_clean_ancillas(gate).T, np.diag([0, 1]))
    assert np.allclose(slow.unitary(lower(circuit)), wanted + np.kron(np.eye(16), np.diag([1, 0])))
    assert partition(circuit, 2, "mlfm_r").verify().simulated


@pytest.mark.parametrize("modifier", [InverseModifier(), ControlModifier(1), PowerModifier(2)])
@pytest.mark.parametrize(
    "gate", [MultiplierGate(2, 2), PauliEvolutionGate(SparsePauliOp(["XI", "ZZ"]), 0.3)]
)
def test_a_gate_under_a_modifier_is_still_its_definition(gate, modifier):
    circuit = holding(AnnotatedOperation(gate, modifier))
    wanted = Operator(AnnotatedOperation(UnitaryGate(Operator(gate.definition)), modifier))
    assert np.allclose(slow.unitary(lower(circuit)), wanted.data)
    assert partition(circuit, 2, "mlfm_r").verify().simulated


def test_a_weighted_sum_that_qiskit_cannot_load_is_named(tmp_path):
    with pytest.raises(InputError, match="cannot load a `WeightedSumGate`"):
        lower(saved(holding(WeightedSumGate(2, [1, 2])), tmp_path))


@pytest.mark.parametrize("weights", [[1, 0.5], [3, -1], [1]])
def test_other_weights_are_refused(weights):
    with pytest.raises(InputError, match="a whole weight"):
        lower(holding(WeightedSumGate(2, weights)))


def test_a_gate_may_have_only_a_matrix():
    class Mine(Gate):
        def __array__(self, dtype=None, copy=None):
            return random_unitary(4, seed=0).data

    circuit = holding(Mine("mine", 2, []))
    assert np.allclose(slow.unitary(lower(circuit)), Operator(circuit).data)
    assert partition(circuit, 2, "mlfm_r").verify().simulated


def saved(circuit, folder):
    with (folder / "circuit.qpy").open("wb") as file:
        qpy.dump(circuit, file)
    return folder / "circuit.qpy"


def mid_circuit():
    """With instructions as IBM's classes make them, and the same with the standard ones."""
    ibms, plain = QuantumCircuit(2, 2), QuantumCircuit(2, 2)
    for qubit, name in ((0, "measure_2"), (1, "measure_reset"), (0, "reset_2")):
        bits = [qubit] * ("measure" in name)
        ibms.ch(1 - qubit, qubit)
        plain.ch(1 - qubit, qubit)
        ibms.append(Instruction(name, 1, len(bits), []), [qubit], bits)
        if bits:
            plain.measure(qubit, qubit)
        if "reset" in name:
            plain.reset(qubit)
    return ibms, lower(plain).content_hash


def test_ibms_mid_circuit_instructions_measure_and_reset(tmp_path):
    circuit, wanted = mid_circuit()
    assert lower(circuit).content_hash == lower(saved(circuit, tmp_path)).content_hash == wanted
    result = partition(circuit, 2, "mlfm_r", capacity=1)
    assert all(result.verify(seed=seed).simulated for seed in range(4))


@needs_qiskit(2, "cannot export them")
def test_they_are_read_from_qiskits_exports(tmp_path):
    (circuit, wanted), path = mid_circuit(), tmp_path / "circuit.qasm"
    results = {"measure_2": types.Bool(), "measure_reset": types.Bool(), "reset_2": None}
    known = {name: qasm3.DefcalInstruction(name, 0, 1, kind) for name, kind in results.items()}
    path.write_text(qasm3.dumps(circuit, implicit_defcals=known))
    assert lower(path).content_hash == wanted
    path.write_text(qasm2.dumps(reset := holding(Instruction("reset_2", 1, 0, []))))
    assert lower(path).content_hash == lower(reset).content_hash


def test_another_name_counts_only_in_ibms_class():
    module = {"__module__": "qiskit_ibm_runtime.circuit.library"}
    ibms = type("MidCircuitMeasure", (Instruction,), module)
    assert partition(holding(ibms("measure_x", 1, 1, [])), 2, "mlfm_r").verify().simulated
    for other in (Instruction("measure_x", 1, 1, []), Instruction("measure_2", 2, 1, [])):
        with pytest.raises(InputError, match="opaque"):
            lower(holding(other))
