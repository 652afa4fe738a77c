from itertools import product
from math import pi

import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import Gate, Instruction, Parameter
from qiskit.circuit.library import UnitaryGate, get_standard_gate_name_mapping
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Operator, random_unitary
from qiskit.transpiler import PassManager, Target
from qiskit.transpiler.passes import CheckGateDirection, CheckMap, GatesInBasis

from partitioner import DistributedCircuit, InputError, Network, check
from partitioner.extraction.processes import epr
from partitioner.native.circuit import native_circuit
from partitioner.networks.basis import ENTANGLING_GATES

STANDARD = get_standard_gate_name_mapping()
GATES = [g for g in STANDARD.values() if isinstance(g, Gate) and g.num_qubits <= 2]
ONE_QUBIT_BASES = ["rz sx x", "rz sx", "p sx", "u", "u3", "rz rx", "rz ry", "rx ry", "u1 rx", "r"]
BASES = ["cz rz sx x", "ecr rz sx x", "cx u", "rxx rx ry", "cz r", "iswap rz rx", "rzz cz rz sx"]
LINK = [{"between": (0, 1), "ports": (3, 0)}]


def backend(basis):
    """A line of four, whose couplers run one way each."""
    line = [[0, 1], [2, 1], [2, 3]]
    return GenericBackendV2(4, basis.split(), coupling_map=line, control_flow=True, seed=1)


def target_of(on):
    """`on` has each gate's qubits."""
    target = Target()
    for name, qubits in on.items():
        target.add_instruction(STANDARD[name], dict.fromkeys(qubits))
    return target


def passes_qiskits_checks(circuit, target):
    checks = PassManager(
        [CheckMap(target), CheckGateDirection(None, target), GatesInBasis(target=target)]
    )
    checks.run(circuit)
    keys = ("is_swap_mapped", "is_direction_mapped", "all_gates_in_basis")
    return all(checks.property_set[key] for key in keys)


def part_on(circuit, qpu):
    part = QuantumCircuit(circuit.qregs[qpu], *circuit.cregs)
    for instruction in circuit.data:
        if instruction.name != "epr" and instruction.qubits[0] in circuit.qregs[qpu]:
            part.append(instruction)
    return part


def on_one_chip(circuit, chip):
    return native_circuit(circuit, [0] * circuit.num_qubits, Network.from_chips([chip]))


def routed(rng, angle, size=30):
    """Six qubits in a line over two chips, with telegates through the ports between them."""
    original, bits = QuantumCircuit(6), ClassicalRegister(2, "m")
    out = QuantumCircuit(QuantumRegister(4, "qpu0"), QuantumRegister(4, "qpu1"), bits)
    first = [0, 1, 2, 5, 6, 7]
    held = dict(zip(first, range(6), strict=True))
    for kind in rng.choice(["u", "h", "p", "cp", "cx", "swap", "remote"], size).tolist():
        a, b = rng.permutation([(0, 1), (1, 2), (5, 6), (6, 7)][rng.integers(4)]).tolist()
        if kind == "swap":
            out.swap(a, b)
            held[a], held[b] = held[b], held[a]
        elif kind == "remote":
            original.cp(theta := angle(), held[2], held[5])
            add_telegate(out, theta)
        else:
            gate, on = STANDARD[kind], [a, b][: STANDARD[kind].num_qubits]
            gate = gate.base_class(*[angle() for _ in gate.params])
            original.append(gate, [held[qubit] for qubit in on])
            out.append(gate, on)
    last = sorted(held, key=held.get)
    return original, DistributedCircuit(out, initial_layout=first, final_layout=last)


def add_telegate(out, angle):
    out.reset([3, 4])
    out.append(epr(), [3, 4])
    out.cx(2, 3)
    out.measure(3, 0)
    with out.if_test((out.clbits[0], True)):
        out.x(4)
    out.cp(angle, 4, 5)
    out.h(4)
    out.measure(4, 1)
    with out.if_test((out.clbits[1], True)):
        out.z(2)


@pytest.mark.parametrize("angles", ["random", "small", "unbound"])
@pytest.mark.parametrize("seed", range(len(BASES)))
def test_each_chip_gets_its_own_gates_and_the_circuit_and_its_file_are_proved(seed, angles):
    rng, free = np.random.default_rng(seed), [Parameter("a"), Parameter("b")]
    angle = {
        "random": lambda: rng.uniform(-pi, pi),
        "small": lambda: pi / 2 ** int(rng.integers(21)),
        "unbound": lambda: free[rng.integers(2)] * int(rng.integers(1, 4)),
    }[angles]
    backends = [backend(BASES[seed]), backend(BASES[seed - 1])]
    network = Network.from_backends(backends, LINK)
    original, given = routed(rng, angle)
    native = given.to_native(network)
    for qpu, own in enumerate(backends):
        assert passes_qiskits_checks(part_on(native.circuit, qpu), own.target)
        assert not passes_qiskits_checks(part_on(given.circuit, qpu), own.target)
    assert (native.ebits, native.circuit.qregs) == (given.ebits, given.circuit.qregs)
    assert native.circuit.parameters == given.circuit.parameters
    for circuit in native, DistributedCircuit.from_file(native.to_qasm()):
        found = check(original, circuit, network)
        assert found.verdict == "proved", found.reason


@pytest.mark.parametrize(
    "basis",
    [f"{two} rz sx" for two in ENTANGLING_GATES]
    + [f"cz {one}" for one in [*ONE_QUBIT_BASES, "rz h"]],
)
def test_every_standard_gate_keeps_its_matrix_and_phase_in_either_direction(basis):
    two, *ones = basis.split()
    target = target_of({two: [(1, 0)]} | {name: [(0,), (1,)] for name in ones})
    rng, circuit = np.random.default_rng(0), QuantumCircuit(2, global_phase=0.3)
    for gate in GATES:
        for order in (0, 1), (1, 0):
            angles = rng.uniform(-7, 7, len(gate.params))
            circuit.append(gate.base_class(*angles), order[: gate.num_qubits])
    native = on_one_chip(circuit, target)
    assert passes_qiskits_checks(native, target)
    assert np.allclose(Operator(native).data, Operator(circuit).data, rtol=0, atol=1e-11)


@pytest.mark.parametrize("basis", BASES)
def test_unbound_angles_keep_the_matrix_and_its_phase(basis):
    a, b = Parameter("a"), Parameter("b")
    circuit = QuantumCircuit(2, global_phase=a / 3)
    for gate, first in product(GATES, [a - b + 1, a.sin() * b, abs(b), b.sign()]):
        angles = [first, 2 * b, 0.4, a][: len(gate.params)]
        circuit.append(gate.base_class(*angles), range(gate.num_qubits))
    native = on_one_chip(circuit, {"qubits": 2, "basis": basis.split()})
    assert set(native.count_ops()) <= set(basis.split())
    assert Operator(native.assign_parameters([5, -2])) == Operator(
        circuit.assign_parameters([5, -2])
    )


@pytest.mark.parametrize("power", [10, 20, 28, 45, 200])
@pytest.mark.parametrize("basis", BASES[:3])
def test_no_rotation_is_too_small_to_be_kept(basis, power):
    circuit = QuantumCircuit(2)
    circuit.cp(angle := pi / 2**power, 0, 1)
    native = on_one_chip(circuit, {"qubits": 2, "basis": basis.split()})
    assert np.allclose(Operator(native).data, Operator(circuit).data, rtol=0, atol=1e-14)
    if power > 30:  # which no matrix shows
        assert sum(angle / 2 in map(abs, each.params) for each in native.data) == 3


def test_runs_are_merged_but_not_across_a_barrier_or_an_unbound_angle():
    circuit, angle = QuantumCircuit(3), Parameter("t")
    for _ in range(20):
        circuit.u(0.1, 0.2, 0.3, 0)
    circuit.x(1)
    circuit.barrier(1)
    circuit.x(1)
    circuit.h([2, 2])
    circuit.u(0, 0, angle, 2)
    circuit.h([2, 2])
    native = on_one_chip(circuit, {"qubits": 3, "basis": ["cz", "rz", "sx", "x"]})
    names = [" ".join(i.name for i in native.data if q in i.qubits) for q in native.qubits]
    assert names == ["rz sx rz sx rz", "x barrier x", "rz"]


def test_gates_that_differ_within_a_chip_are_kept_to_in_blocks_too():
    on = {"cx": [(1, 0)], "ecr": [(1, 2)], "u": [(0,)], "rz": [(1,), (2,)], "sx": [(1,), (2,)]}
    target, body = target_of(on), QuantumCircuit(3)
    body.h([0, 1, 2])
    body.swap(0, 1)
    body.cp(0.3, 2, 1)
    circuit = QuantumCircuit(3, 1)
    circuit.if_else((0, True), body.reverse_bits(), body.reverse_bits().inverse(), [2, 1, 0], [])
    (instruction,) = on_one_chip(circuit, target).data
    assert instruction.operation.condition == (circuit.clbits[0], True)
    for block, wanted in zip(instruction.operation.blocks, [body, body.inverse()], strict=True):
        assert passes_qiskits_checks(block.reverse_bits(), target)
        assert Operator(block.reverse_bits()) == Operator(wanted)


def test_definitions_matrices_and_wide_gates_are_opened():
    inner, circuit = QuantumCircuit(2, name="cz", global_phase=1), QuantumCircuit(3)
    inner.cry(0.4, 1, 0)
    circuit.append(inner.to_gate(), [2, 0])
    circuit.append(UnitaryGate(random_unitary(4, seed=1)), [1, 2])
    circuit.ccx(2, 0, 1)
    native = on_one_chip(circuit, {"qubits": 3, "basis": ["cz", "u"]})
    assert set(native.count_ops()) == {"cz", "u"}
    assert Operator(native) == Operator(circuit)


def test_a_condition_within_a_definition_tests_the_outer_bit():
    inner, circuit = QuantumCircuit(1, 1), QuantumCircuit(2, 2)
    inner.measure(0, 0)
    with inner.if_test((inner.clbits[0], True)):
        inner.x(0)
    whole = Instruction("emptied", 1, 1, [])
    whole.definition = inner
    circuit.append(whole, [1], [1])
    _, tested = on_one_chip(circuit, {"qubits": 2, "basis": ["cz", "u"]}).data
    assert tested.operation.condition == (circuit.clbits[1], True)
    assert (tested.qubits, tested.operation.blocks[0].data[0].name) == ((circuit.qubits[1],), "u")


LINE = {"coupling": "line 3", "basis": ["cz", "u"]}


@pytest.mark.parametrize(
    ("network", "cause"),
    [
        (Network([3]), "Only chips have native gates"),
        (Network.from_chips([3]), r"QPU 0 has no native gates: .*`basis: \[cz"),
        (Network.from_chips([LINE]), r"qpu0\[0\] and qpu0\[2\], which have no coupler"),
        (Network.from_chips([LINE | {"coupling": 1}]), r"qpu0\[2\], which have no coupler"),
        (
            Network.from_chips([{"qubits": 3, "basis": ["cz", "rz"]}]),
            r"cannot write `h` in the native gates of qpu0\[2\]: rz",
        ),
        ("lab.yaml", "must be a Network, not str"),
    ],
)
def test_what_cannot_be_translated_is_refused(network, cause):
    circuit = QuantumCircuit(QuantumRegister(3, "qpu0"))
    circuit.cx(0, 2)
    with pytest.raises(InputError, match=cause):
        DistributedCircuit(circuit, initial_layout=[0]).to_native(network)
