"""What other toolkits write, against their own unitaries. `make test-producers` installs them."""

import random
import subprocess
import sys
import warnings
from itertools import product

import numpy as np
import pytest
import stim
from pytket import Circuit, OpType
from pytket.qasm import circuit_to_qasm_str
from qiskit import QuantumCircuit, qasm2, qasm3, transpile
from qiskit.circuit import Parameter, library
from qiskit.circuit.random import random_circuit
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Operator

from ebitlab import families
from partitioner import InputError, InputWarning, partition
from tests import slow
from tests.partitioner.reading import slow_qasm

SEEDS = pytest.mark.parametrize("seed", range(4))
DUMPS = pytest.mark.parametrize("dumps", [qasm2.dumps, qasm3.dumps])


def needs(module):
    return pytest.importorskip(module, reason=f"{module} is missing: run `make test-producers`")


def matches(lowered, unitary, values=None, first_is_highest=True):
    """Up to a global phase, which exporters drop. Final measurements are passed over."""
    found = slow.unitary(lowered)
    found = Operator(found if values is None else found.assign_parameters(values))
    found = found.reverse_qargs() if first_is_highest else found
    return found.equiv(Operator(np.asarray(unitary, complex)), rtol=0, atol=1e-7)


@SEEDS
@DUMPS
def test_qiskit(read, seed, dumps):
    circuit = random_circuit(5, 10, seed=seed)
    circuit.append(library.RYGate(0.3).control(3, ctrl_state=5, annotated=False), range(4))
    circuit.append(library.QFTGate(4), [4, 2, 0, 1])
    circuit.append(library.PauliGate("XY"), [1, 3])
    circuit.append(library.StatePreparation([0.6j, 0, 0.48, -0.64j]), [2, 0])
    if dumps is qasm2.dumps:  # Qiskit cannot write this one in version 3
        circuit.append(library.DiagonalGate([1, 1j, -1j, 1]), [4, 0])
    circuit.compose(library.quantum_volume(3, 2, seed), [0, 3, 4], inplace=True)
    assert matches(read(dumps(circuit)), Operator(circuit).data, first_is_highest=False)


@pytest.mark.parametrize("wrapped", [False, True])
@pytest.mark.parametrize(
    "make", [library.efficient_su2, library.excitation_preserving, library.zz_feature_map]
)
def test_qiskits_unbound_ansatz(read, make, wrapped):
    ansatz, circuit = make(4), QuantumCircuit(4)
    circuit.compose(ansatz, inplace=True, wrap=wrapped)
    text, values = qasm3.dumps(circuit), np.linspace(0.1, 3, circuit.num_parameters)
    declared = [line.split()[2][:-1] for line in text.splitlines() if line.startswith("input")]
    lowered, wanted = read(text), Operator(circuit.assign_parameters(values)).data
    assert matches(lowered, wanted, dict(zip(declared, values, strict=True)), False)
    assert matches(read(qasm3.dumps(circuit.assign_parameters(values))), wanted, None, False)


def test_qiskits_unbound_rotations_cost_one_cp_each(read):
    circuit, angle = QuantumCircuit(2), Parameter("a")
    for add in (circuit.rzz, circuit.rxx, circuit.ryy, circuit.rzx):
        add(2 * angle, 0, 1)
    lowered = read(qasm3.dumps(circuit))
    assert len(lowered.gates) == 4
    assert matches(lowered, Operator(circuit.assign_parameters([0.7])).data, [0.7], False)


@DUMPS
def test_qiskits_circuit_scheduled_for_a_device(read, dumps):
    device = GenericBackendV2(5, seed=0)
    circuit = transpile(
        library.quantum_volume(3, 2, 0), device, scheduling_method="alap", seed_transpiler=0
    )
    assert circuit.count_ops()["delay"] > 1
    assert matches(read(dumps(circuit)), Operator(circuit).data, first_is_highest=False)


@SEEDS
@pytest.mark.parametrize("header", ["qelib1", "hqslib1"])
def test_pytket(read, seed, header):
    rng, circuit = random.Random(seed), Circuit(4)
    shapes = {
        (1, 0): "X Y Z H S Sdg T Tdg V Vdg SX SXdg",
        (1, 1): "Rx Ry Rz U1",
        (1, 2): "U2" + " PhasedX" * (header == "hqslib1"),
        (1, 3): "U3 TK1",
        (2, 0): "CX CY CZ CH CV CSX CS CSdg SWAP ECR ZZMax ISWAPMax",
        (2, 1): "CRx CRy CRz CU1 XXPhase YYPhase ZZPhase ISWAP",
        (2, 3): "CU3 TK2",
        (3, 0): "CCX CSWAP BRIDGE",
    }
    gates = [(name, *shape) for shape, names in shapes.items() for name in names.split()]
    for name, width, count in rng.sample(gates, len(gates)):
        angles = [rng.uniform(-2, 2) for _ in range(count)]
        circuit.add_gate(getattr(OpType, name), angles, rng.sample(range(4), width))
    assert matches(read(circuit_to_qasm_str(circuit, header)), circuit.get_unitary())


@pytest.mark.parametrize("version", [2, 3])
def test_stims_gates_are_right_or_warned_of(read, version):
    def is_right(circuit):
        found = slow.unitary(read(circuit.to_qasm(open_qasm_version=version)))
        return stim.Tableau.from_unitary_matrix(found, endian="little") == circuit.to_tableau()

    for name, gate in stim.gate_data().items():
        if gate.is_unitary:
            targets = "X0*Y1*Z2" if gate.takes_pauli_targets else "1 0"
            circuit = stim.Circuit(f"CX 0 1\n{name} {targets}\nTICK")
            with warnings.catch_warnings(
                record=True, action="always", category=InputWarning
            ) as told:
                assert is_right(circuit) == (not told), name
            assert is_right(circuit.decomposed()), name


@pytest.mark.parametrize("version", [2, 3])
def test_stims_measurements_have_its_outcomes(read, version):
    circuit = stim.Circuit(
        "RX 0\nRY 2\nCX 0 1\nMXX 0 1\nMYY 0 1\nMY 2\nMR 0\nMRX 2\nM 1\nMZZ 0 1\nDETECTOR rec[-1]"
    )
    text = circuit.to_qasm(open_qasm_version=version, skip_dets_and_obs=True)
    found = slow_qasm.mixture(slow_qasm.lowered_branches(read(text), slow_qasm.zero_state(3)))
    likely = {bits: p for bits, matrix in found.items() if (p := matrix.trace().real) > 1e-9}
    sampled = {tuple(shot.tolist()) for shot in circuit.compile_sampler(seed=0).sample(200)}
    assert likely == pytest.approx(dict.fromkeys(sampled, 1 / len(sampled)))
    with pytest.warns(InputWarning, match="skip_dets_and_obs=True"):
        read(circuit.to_qasm(open_qasm_version=3))


def test_stims_feedback(read):
    circuit = stim.Circuit("H 0 1\nM 0 1\nCX rec[-2] 2\nCY rec[-1] 2\nCZ rec[-1] 0\nM 2")
    lowered = read(circuit.to_qasm(open_qasm_version=3))
    found = {
        bits
        for bits, state in slow_qasm.lowered_branches(lowered, slow_qasm.zero_state(3))
        if np.abs(state).max() > 1e-9
    }
    assert found == {tuple(shot.tolist()) for shot in circuit.compile_sampler(seed=0).sample(99)}


@SEEDS
@pytest.mark.parametrize("version", ["2.0", "3.0"])
def test_cirq(read, seed, version):
    cirq, rng = needs("cirq"), random.Random(seed)
    qubits = cirq.LineQubit.range(4)
    gates = [cirq.X, cirq.Y, cirq.Z, cirq.H, cirq.S, cirq.T, cirq.CZ, cirq.CNOT, cirq.SWAP]
    gates += [cirq.ISWAP, cirq.XX, cirq.YY, cirq.ZZ, cirq.CCX, cirq.CCZ]
    gates = [gate**power for gate, power in product(gates, (1, 0.5, -0.5, rng.random()))]
    gates += [cirq.I, cirq.CSWAP, cirq.FSimGate(0.3, 0.4), cirq.rx(0.2), cirq.H.controlled()]
    gates += [cirq.PhasedXZGate(x_exponent=0.1, z_exponent=0.2, axis_phase_exponent=0.3)]
    rng.shuffle(gates)
    circuit = cirq.Circuit(gate(*rng.sample(qubits, gate.num_qubits())) for gate in gates)
    assert matches(read(circuit.to_qasm(version=version, precision=14)), circuit.unitary())


@SEEDS
def test_pennylane(read, seed):
    qml, rng = needs("pennylane"), random.Random(seed)
    names = "H X Y Z S T SX RX RY RZ PhaseShift Rot U2 U3 CNOT CY CZ CH SWAP ISWAP ECR CRX CRY CRZ"
    names += " ControlledPhaseShift IsingXX IsingYY IsingZZ IsingXY SingleExcitation Toffoli CSWAP"
    operations = [qml.Identity(range(4)), qml.GlobalPhase(0.3), qml.GlobalPhase(0.2, wires=[0, 1])]
    for gate in (getattr(qml, name) for name in names.split()):
        angles = [rng.uniform(-4, 4) for _ in range(3)]
        count = gate.num_params if isinstance(gate.num_params, int) else 0
        operation = gate(*angles[:count], wires=rng.sample(range(4), gate.num_wires))
        operations.append(qml.adjoint(operation) if rng.random() < 0.3 else operation)
    tape = qml.tape.QuantumScript(operations)
    assert matches(read(qml.to_openqasm(tape)), qml.matrix(tape, wire_order=range(4)))


def test_pennylanes_conditions(read):
    qml = needs("pennylane")

    @qml.qnode(qml.device("default.qubit"))
    def circuit():
        qml.RY(0.9, 0)
        qml.cond(qml.measure(0), qml.RX)(1.3, 1)
        return qml.probs([0, 1])

    found, totals = read(qml.to_openqasm(circuit)()), np.zeros(4)
    for bits, state in slow_qasm.lowered_branches(found, slow_qasm.zero_state(2)):
        totals[2 * bits[0] + bits[1]] += np.vdot(state, state).real
    assert np.allclose(totals, circuit())


def test_braket(read, braket):
    for text, real, imaginary in braket("exports", list(range(8))):
        unitary = np.array(real) + 1j * np.array(imaginary)
        assert matches(read(text, u_phase="qiskit"), unitary, {"tau": 0.4}), text


@DUMPS
@pytest.mark.parametrize("level", ["ALG", "INDEP"])
@pytest.mark.parametrize(
    "name",
    ["bv", "dj", "ghz", "grover", "qaoa", "qft", "qnn", "qpeinexact", "qwalk", "vqe_su2", "wstate"],
)
def test_mqt_bench(read, name, level, dumps):
    bench = needs("mqt.bench")
    circuit = bench.get_benchmark(name, getattr(bench.BenchmarkLevel, level), 5)
    lowered = read(dumps(circuit))
    assert lowered.clbits == circuit.num_clbits
    circuit.remove_final_measurements()
    assert matches(lowered, Operator(circuit).data, first_is_highest=False)


def test_the_family_mqt():
    bench = needs("mqt.bench")
    theirs = bench.get_benchmark("qpeexact", bench.BenchmarkLevel.ALG, 6)
    assert families.mqt("qpeexact", 6, final_measurements=True) == theirs
    assert partition(families.mqt("qpeexact", 6), 2).verify().simulated
    for name, qubits, cause in (("nothing", 6, "choose from"), ("shor", 6, "cannot make shor")):
        with pytest.raises(InputError, match=cause):
            families.mqt(name, qubits)


EVERY_ALGORITHM = """
from ebitlab import InputError, families, lower
from mqt.bench.benchmarks import get_available_benchmark_names

for name in sorted(get_available_benchmark_names()):
    for qubits in (6, 7, 8, 9, 13, 17, 18):
        try:
            circuit = families.mqt(name, qubits)
        except InputError:
            continue
        try:
            print(name, lower(circuit).content_hash)
        except InputError as error:
            print(name, error)
        break
"""


def test_every_algorithm_of_mqt_repeats_in_a_second_process():
    needs("mqt.bench")
    first, second = (subprocess.check_output([sys.executable, "-c", EVERY_ALGORITHM]) for _ in "ab")
    assert first == second and b"graphstate" in first
    before = random.getstate()
    assert families.mqt("graphstate", seed=1) != families.mqt("graphstate", seed=2)
    assert random.getstate() == before
