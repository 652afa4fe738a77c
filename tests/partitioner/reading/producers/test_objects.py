"""Other toolkits' circuit objects, against their own simulators."""

import warnings

import numpy as np
import pytest
import stim

import ebitlab
from partitioner import InputError, InputWarning, lower, partition
from tests import slow
from tests.partitioner.reading import slow_qasm
from tests.partitioner.reading.producers.test_exports import matches, needs


def chances(circuit):
    lowered = lower(circuit)
    branches = slow_qasm.lowered_branches(lowered, slow_qasm.zero_state(lowered.qubits))
    found = {bits: matrix.trace().real for bits, matrix in slow_qasm.mixture(branches).items()}
    return {bits: chance for bits, chance in found.items() if chance > 1e-9}


def test_every_unitary_gate_of_stims_is_right():
    for name, gate in stim.gate_data().items():
        if gate.is_unitary:
            targets = "X0*Y1*Z2" if gate.takes_pauli_targets else "1 0"
            circuit = stim.Circuit(f"CX 0 1\nREPEAT 5 {{\n{name} {targets}\nS 0\n}}")
            with warnings.catch_warnings(action="error", category=InputWarning):
                found = slow.unitary(lower(circuit))
            tableau = stim.Tableau.from_unitary_matrix(found, endian="little")
            assert tableau == circuit.to_tableau(), name
    assert len(lower(stim.Circuit("SWAP 0 1\nH_XY 0")).gates) == 0


@pytest.mark.parametrize(
    "text",
    [
        "H 0\nCX 0 1\nM !0 1\nDETECTOR rec[-1] rec[-2]\nOBSERVABLE_INCLUDE(0) rec[-1]",
        "H 0 1\nM 0 1\nCX rec[-2] 2\nCY rec[-1] 2\nM 2",
        "REPEAT 2 {\nH 0\nMR 0\nCX rec[-1] 1\n}\nM 1",
        "RX 0\nMPP X0*Z1 !Z0*Z1\nMPAD 0",
    ],
)
def test_stims_outcomes(text):
    shots = stim.Circuit(text).compile_sampler(seed=0).sample(200)
    sampled = {tuple(shot.tolist()) for shot in shots}
    assert chances(stim.Circuit(text)) == pytest.approx(dict.fromkeys(sampled, 1 / len(sampled)))


@pytest.mark.parametrize("noise", ["X_ERROR(1) 0\nM 0", "REPEAT 1 {\nM(1) 0\n}"])
def test_stims_noise_is_left_out_with_a_warning(noise):
    with pytest.warns(InputWarning, match="Stim's noise"):
        assert chances(stim.Circuit(noise)) == pytest.approx({(0,): 1})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("REPEAT 1000000000000 {\nH 0\n}", "limit"),
        ("M !0\nCX rec[-1] 1", "inverted result, .* together with feedback"),
        ("MPAD 1\nM 0", "`MPAD 1` is not supported"),
    ],
)
def test_what_stim_cannot_export_is_refused_in_its_own_terms(text, cause):
    with pytest.raises(InputError, match=cause):
        lower(stim.Circuit(text))


@pytest.mark.usefixtures("in_process")
def test_benchmark_takes_an_object_that_can_be_iterated_for_one_circuit():
    pair = stim.Circuit("H 0\nCX 0 1")
    for given, count in ((pair, 1), ([pair, stim.Circuit("CZ 0 1")], 2)):
        rows = ebitlab.benchmark(given, "naive", 2, capacity=1, progress=False)
        assert list(rows.ebits) == [1] * count


def test_cirq_keeps_its_order_of_qubits_and_small_angles():
    cirq = needs("cirq")
    a, b, c = cirq.GridQubit(1, 0), cirq.GridQubit(0, 5), cirq.GridQubit(0, 1)
    part = cirq.CircuitOperation(cirq.FrozenCircuit(cirq.ISWAP(a, c) ** 0.3), repetitions=2)
    circuit = cirq.Circuit(cirq.H(a), cirq.CCX(a, c, b), part, cirq.Y(c).controlled_by(a, b) ** 0.2)
    assert matches(lower(circuit), circuit.unitary())
    assert lower(circuit.freeze()).content_hash == lower(circuit).content_hash
    assert partition(circuit, 2).verify().simulated
    fourier = cirq.Circuit(cirq.qft(*cirq.LineQubit.range(5), without_reverse=True))
    assert matches(lower(fourier), fourier.unitary()) and len(lower(fourier).gates) == 10
    tiny = lower(cirq.Circuit(cirq.rx(1e-12)(a))).operations
    assert tiny.angles[0, 0] == pytest.approx(1e-12, rel=1e-3, abs=0)


@pytest.mark.parametrize("bit", [0, 1])
def test_cirqs_condition_holds_for_a_whole_operation_and_for_no_other(bit):
    cirq = needs("cirq")
    flag, *qubits = cirq.LineQubit.range(4)
    conditioned = [
        cirq.H(qubits[0]) ** 0.3,
        cirq.CCZ(*qubits),
        cirq.ISWAP(*qubits[1:]),
        cirq.MatrixGate(cirq.testing.random_unitary(4, random_state=0))(*qubits[:2]),
        cirq.CircuitOperation(cirq.FrozenCircuit(cirq.H(qubits[1]), cirq.T(qubits[2]))),
        cirq.global_phase_operation(1j),
    ]
    circuit = cirq.Circuit(cirq.H.on_each(qubits), cirq.X(flag) ** bit, cirq.M(flag, key="a key"))
    for operation in conditioned:
        circuit.append(cirq.Moment(operation.with_classical_controls("a key")))
        circuit.append(cirq.Moment(cirq.ry(0.4).on_each(qubits)))
    wanted = cirq.Simulator(dtype=complex).simulate(circuit).final_state_vector
    branches = slow_qasm.lowered_branches(lower(circuit), slow_qasm.zero_state(4))
    state = next(state for bits, state in branches if bits == (bit,))
    assert abs(np.vdot(state.ravel(), wanted)) == pytest.approx(1)


def test_what_cirq_would_export_wrongly_or_not_at_all_is_refused():
    cirq, sympy = needs("cirq"), needs("sympy")
    a, b = cirq.LineQubit.range(2)
    earlier = cirq.KeyCondition(cirq.MeasurementKey("m"), index=0)
    for operations, cause in (
        ([cirq.M(a, key="m")] * 2 + [cirq.X(b).with_classical_controls(earlier)], "condition"),
        (
            [
                cirq.M(a, b, key="m"),
                cirq.X(b).with_classical_controls(sympy.Eq(sympy.Symbol("m"), 1)),
            ],
            "condition",
        ),
        ([cirq.X(a) ** sympy.Symbol("t")], "resolve_parameters"),
        ([cirq.depolarize(0.1)(a)], "Cirq cannot export .*depolarize"),
        ([cirq.XPowGate(dimension=3)(cirq.LineQid(0, 3))], "qudits"),
    ):
        with pytest.raises(InputError, match=cause):
            lower(cirq.Circuit(operations))


def test_pennylanes_wires_keep_their_numbers():
    qml = needs("pennylane")
    for a, b, c in (range(3), np.arange(3)):
        tape = qml.tape.QuantumScript([qml.RY(0.3, c), qml.CNOT([c, a]), qml.QFT([b, a])])
        assert matches(lower(tape), qml.matrix(tape, wire_order=range(3)))

    @qml.qnode(qml.device("default.qubit", wires=["spare", "b", "a"]))
    def circuit(angle=0.9):
        qml.RY(angle, "a")
        qml.cond(qml.measure("a"), qml.RX)(1.3, "b")
        return qml.probs(["a", "b"])

    totals = np.zeros(4)
    for (a, b, _), chance in chances(circuit).items():
        totals[2 * a + b] += chance
    off, on = np.cos(0.45) ** 2, np.sin(0.45) ** 2
    assert np.allclose(totals, [off, 0, on * np.cos(0.65) ** 2, on * np.sin(0.65) ** 2])
    assert lower(circuit, drop_idle=True).kept_qubits == (1, 2)


def test_what_pennylane_would_lose_is_refused_or_warned_of():
    qml = needs("pennylane")

    def node(function):
        return qml.QNode(function, qml.device("default.qubit"))

    def ending(body):
        return node(lambda: (body(), qml.probs([0]))[1])

    for circuit, cause in (
        (node(lambda angle: qml.probs([0])), "needs arguments"),
        (ending(lambda: qml.measure(0, postselect=0)), "Postselection"),
        (ending(lambda: qml.RX(np.array([1.0, 2.0]), 0)), "batch"),
        (ending(lambda: qml.BitFlip(0.1, 0)), "PennyLane cannot export"),
    ):
        with pytest.raises(InputError, match=cause):
            lower(circuit)
    with pytest.warns(InputWarning, match="observables are left out"):
        found = lower(node(lambda: qml.expval(qml.X(0) @ qml.X(1) + qml.Z(0))))
    assert (found.qubits, len(found.operations)) == (2, 0)


def test_the_qdks_qir_is_named():
    qsharp = needs("qdk.qsharp")
    qsharp.init(target_profile=qsharp.TargetProfile.Base)
    compiled = qsharp.compile("{ use q = Qubit(); H(q); M(q) }")
    for given in (compiled, str(compiled)):
        with pytest.raises(InputError, match="is QIR"):
            lower(given)
