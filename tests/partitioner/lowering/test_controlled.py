import pickle
from dataclasses import replace

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2, qasm3
from qiskit.circuit import ControlledGate, Gate, Parameter
from qiskit.circuit.library import (
    HGate,
    MCPhaseGate,
    MCXGate,
    RXGate,
    RYGate,
    SXGate,
    UGate,
    XGate,
    ZGate,
)
from qiskit.quantum_info import Operator

from partitioner import lower, to_qiskit
from partitioner.circuit.counting import two_qubit_gates
from partitioner.circuit.operations import PHASE, U
from partitioner.lowering.lower import wide_view
from tests.samples import needs_qiskit
from tests.wide import one_gate, wide_circuit

SPELLINGS = needs_qiskit(2, "spells some controlled gates in ways that are not looked for")
GATES = {
    "mcx": lambda n, angle: MCXGate(n),
    "open": lambda n, angle: MCXGate(n, ctrl_state=1),
    "mcp": lambda n, angle: MCPhaseGate(angle, n),
    "z": lambda n, angle: ZGate().control(n, annotated=False),
    "h": lambda n, angle: HGate().control(n, annotated=False),
    "rx": lambda n, angle: RXGate(angle).control(n, ctrl_state=2, annotated=False),
    "u": lambda n, angle: UGate(1, 2, 0.5).control(n, annotated=False),
    "mcrx": lambda n, angle: lambda circuit, *on: circuit.mcrx(angle, *on),
    "mcry": lambda n, angle: lambda circuit, *on: circuit.mcry(angle, *on),
    "mcrz": lambda n, angle: lambda circuit, *on: circuit.mcrz(angle, *on),
}


def matrix(circuit):
    bound = circuit.assign_parameters([0.83] * circuit.num_parameters)
    return Operator(bound).data


def kept_whole(source, circuit):
    whole = wide_view(lower(source))
    assert np.allclose(matrix(to_qiskit(whole)), matrix(circuit), atol=1e-12)
    return whole


@SPELLINGS
@pytest.mark.parametrize("name", GATES)
@pytest.mark.parametrize("controls", [3, 4, 5, 6])
@pytest.mark.parametrize("angle", [0.83, Parameter("a")])
def test_each_gate_is_one_wide_gate_with_its_matrix(name, controls, angle):
    circuit = one_gate(controls + 1, GATES[name](controls, angle))
    whole, plain = kept_whole(circuit, circuit), lower(circuit)
    assert (len(whole.wide.rows), len(whole.gates)) == (1, 0)
    assert (set(plain.operations.kind), plain.operations.width.max()) == ({U, PHASE}, 2)
    if name in ("mcx", "open", "mcp", "z", "h", "mcrz"):
        assert two_qubit_gates(whole) == len(plain.gates)


@SPELLINGS
@pytest.mark.parametrize("name", ["mcx", "open", "mcp", "z", "rx", "mcry"])
@pytest.mark.parametrize("controls", [3, 4, 7, 24])
@pytest.mark.parametrize("exporter", [qasm2, qasm3])
def test_a_file_that_qiskit_exported_keeps_them(name, controls, exporter, tmp_path):
    circuit = one_gate(controls + 1, GATES[name](controls, 0.83))
    (tmp_path / "in.qasm").write_text(exporter.dumps(circuit))
    whole = wide_view(lower(tmp_path / "in.qasm", u_phase="qiskit"))
    assert (len(whole.wide.rows), len(whole.gates)) == (1, 0)
    assert controls > 7 or Operator(to_qiskit(whole)).equiv(Operator(circuit))


@SPELLINGS
@pytest.mark.parametrize(
    "gate", ["x", "z", "h", "t", "sx", "p(0.3)", "rx(0.3)", "ry(0.3)", "U(1, 2, 3)", "inv @ rz(4)"]
)
def test_modifiers_give_one_wide_gate(gate, tmp_path):
    text = f"""OPENQASM 3; include "stdgates.inc"; qubit[5] q;
        ctrl(2) @ negctrl @ ctrl @ {gate} q[4], q[0], q[3], q[1], q[2];"""
    (tmp_path / "in.qasm").write_text(text)
    whole = wide_view(lower(tmp_path / "in.qasm", u_phase="qiskit"))
    assert len(whole.wide.rows) == 1
    assert np.allclose(matrix(to_qiskit(whole)), matrix(qasm3.loads(text)), atol=1e-12)


@pytest.mark.parametrize("base", [XGate(), SXGate(), RYGate(0.4)])
def test_annotated_controls_keep_their_order_and_their_states(base):
    gate = base.control(2, ctrl_state=1, annotated=True).control(2, ctrl_state=0, annotated=True)
    circuit = one_gate(5, gate)
    kept_whole(circuit, circuit)


@pytest.mark.parametrize("seed", range(30))
def test_both_lowerings_have_the_circuits_matrix(seed):
    circuit = wide_circuit(np.random.default_rng(seed), unbound=seed % 3 == 0)
    kept_whole(circuit, circuit)


@pytest.mark.parametrize("name", ["mcrz", "mcry", "mcx", "mcp"])
@pytest.mark.parametrize("controls", [3, 4, 5])
def test_a_spelling_with_any_one_change_is_not_taken_for_the_gate(name, controls):
    rng, gate = np.random.default_rng(controls), GATES[name](controls, 0.83)
    right = one_gate(controls + 1, gate) if callable(gate) else gate.definition
    for i in rng.permutation(len(right.data))[:12].tolist():
        wrong, step = right.copy(), right.data[i]
        if step.params:
            wrong.data[i] = step.replace(params=[step.params[0] + 1e-9, *step.params[1:]])
        else:
            others = [qubit for qubit in right.qubits if qubit not in step.qubits]
            moved = [others[i % len(others)], *step.qubits[1:]] if others else step.qubits[::-1]
            wrong.data[i] = step.replace(qubits=moved)
        whole = wide_view(lower(wrong)) or lower(wrong)
        assert np.abs(matrix(to_qiskit(whole)) - matrix(wrong)).max() < 1e-12


def test_the_definition_of_an_mcx_is_lowered_rightly():
    body = MCXGate(5).definition
    assert np.allclose(matrix(to_qiskit(wide_view(lower(body)) or lower(body))), matrix(body))


def test_a_name_a_base_gate_or_a_class_proves_nothing():
    body = QuantumCircuit(4)
    body.cx(0, [1, 2, 3])
    named = Gate("mcx", 4, [])
    named.definition = body
    based = ControlledGate("mcx", 4, [], num_ctrl_qubits=3, definition=body, base_gate=XGate())
    redefined = MCXGate(3)
    redefined.definition = body
    for gate in (named, based, redefined):
        assert wide_view(lower(one_gate(4, gate))) is None


def test_gates_on_the_same_controls_merge_unless_they_are_tiny():
    def merged(*angles):
        circuit = QuantumCircuit(4)
        for angle in angles:
            circuit.mcp(angle, [0, 1, 2], 3)
        whole = kept_whole(circuit, circuit)
        return whole.operations.angles[whole.wide.rows, 0].tolist()

    assert merged(0.25, 0.5) == [pytest.approx(0.75)]
    assert merged(0.25, -0.25) == []
    assert merged(0.25, 1e-20) == [0.25, 1e-20]


def test_the_whole_lowering_is_pickled_along_but_does_not_outlive_a_change():
    lowered = lower(one_gate(4, MCXGate(3)))
    copy = pickle.loads(pickle.dumps(lowered))
    assert wide_view(copy).content_hash == wide_view(lowered).content_hash
    assert not wide_view(copy).operations.angles.flags.writeable
    assert wide_view(replace(lowered, output_qubit=lowered.output_qubit[::-1])) is None
