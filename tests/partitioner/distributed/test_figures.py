import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import Clbit, Gate, Instruction, Parameter, ParameterVector, Qubit
from qiskit.circuit.classical import expr, types
from qiskit.circuit.library import MCXGate, UnitaryGate, get_standard_gate_name_mapping
from qiskit.quantum_info import Operator, random_unitary

from partitioner import DistributedCircuit, Hardware, InputError, Network, lower, partition
from partitioner.extraction.processes import epr
from tests.samples import random_circuit, seeds
from tests.telegates import HEAD, TELEGATE
from tests.timed import SLOW_PAIRS, random_result

pytestmark = pytest.mark.filterwarnings("ignore:.*barrier")
read = DistributedCircuit.from_file
LAB = Hardware({"pair": 100, "two_qubit": 10, "one_qubit": 1, "measure": 5, "classical": 30})
GATES = {n: g for n, g in get_standard_gate_name_mapping().items() if isinstance(g, Gate)}


def halves(circuit, **settings):
    n = circuit.num_qubits
    arguments = {"qpu_of": [2 * i // n for i in range(n)], "initial_layout": [0]} | settings
    return DistributedCircuit(circuit, **arguments)


def figures(distributed):
    timing = distributed.timing(SLOW_PAIRS)
    counts = (distributed.ebits, distributed.depth, *distributed.physical_qubits)
    return pytest.approx((*counts, timing.duration_seconds, timing.fidelity))


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"qpu_of": None}, "Qubit 0 is in no register named qpuN"),
        ({"qpu_of": [0, 1]}, "2 entries for 4 qubits"),
        ({"qpu_of": 2}, "`qpu_of` must be a list of numbers, not int"),
        ({"qpu_of": {0: 0, 1: 0, 2: 1, 3: 1}}, "not dict"),
        ({"qpu_of": [0, 0, 1, 64]}, "QPU of qubit 3 must be a whole number from 0 to 63"),
        ({"qpu_of": [0, 0, 1, 1.0]}, "not 1.0"),
        ({"initial_layout": None}, "`initial_layout` must be a list"),
        ({"initial_layout": [-1]}, r"`initial_layout\[0\]` must be a whole number from 0 to 3"),
        ({"initial_layout": [True]}, "not True"),
        ({"initial_layout": [1, 2, 1]}, "input qubits 0 and 2 both on qubit 1"),
        ({"final_layout": [4]}, r"`final_layout\[0\]`"),
        ({"final_layout": [0, 1]}, "has 1 entries, but `final_layout` has 2"),
        ({"final_layout": [None]}, "None in one layout"),
        ({"details": [1]}, "`details` must be a dict"),
        ({"seconds": math.nan}, "`seconds` must be a finite number"),
    ],
)
def test_a_bad_argument_is_named(settings, cause):
    with pytest.raises(InputError, match=cause):
        halves(QuantumCircuit(4), **settings)


def test_numpy_and_register_names_will_do_but_a_path_will_not():
    circuit = QuantumCircuit(QuantumRegister(2, "qpu1_a"), QuantumRegister(1, "qpu0"))
    found = DistributedCircuit(circuit, initial_layout=np.array([2, 0]))
    assert (found.qpu_of, found.initial_layout) == ((1, 1, 0), (2, 0))
    assert type(found.initial_layout[0]) is int
    with pytest.raises(InputError, match="read a file with `from_file`"):
        DistributedCircuit("a.qasm", initial_layout=[0])


def test_a_telegate_as_worked_out_by_hand():
    telegate = read(TELEGATE.replace("qubit[2] qpu1", "qubit[9] qpu1") + "barrier qpu1;")
    assert (telegate.ebits, telegate.depth) == (1, 8)
    assert (telegate.physical_qubits, telegate.comm_qubits) == ((2, 2), (1, 1))
    path = {"pairs": 100, "gates": 10 + 1 + 10 + 1 + 1, "measurements": 10, "messages": 60}
    assert telegate.timing(LAB).critical_path == path
    slow = Network([1, 1], [{"between": (0, 1), "seconds": 1000}])
    assert telegate.timing(LAB, slow).duration_seconds == 1093
    with pytest.raises(InputError, match="has 2 QPUs, but the network 1"):
        telegate.timing(LAB, Network([2]))
    (axes,) = telegate.draw_timeline(LAB).axes
    assert [label.get_text() for label in axes.get_yticklabels()] == [
        *("QPU 0: data", "1 comm", "QPU 1: data", "1 comm", "Link 0–1 (1)")
    ]


def test_wrapping_a_circuit_in_a_definition_changes_no_figure():
    plain = read(TELEGATE)
    wrapped = QuantumCircuit([Qubit() for _ in range(4)], [Clbit(), Clbit()])
    whole = Instruction("everything", 4, 2, [])
    whole.definition = plain.circuit
    wrapped.append(whole, range(4), range(2))
    found = halves(wrapped, initial_layout=[0, 2])
    assert figures(found) == figures(plain).expected == figures(read(found.to_qasm()))


def test_pairs_count_in_definitions_loops_and_every_branch_but_not_within_a_qpu():
    two = QuantumCircuit(4, name="cx")
    two.append(epr(), [0, 1])
    two.append(epr(), [1, 3])
    circuit = QuantumCircuit(6, 1)
    with circuit.for_loop(range(5)):
        circuit.append(two.to_gate(), [0, 1, 2, 3])
    with circuit.if_test((0, True)) as otherwise:
        circuit.append(Gate("epr", 2, []), [3, 0])
    with otherwise:
        circuit.append(two.to_instruction(), [0, 3, 2, 1])
    found = halves(circuit)
    assert (found.ebits, found.physical_qubits) == (5 + 1 + 2, (2, 1))
    assert found.timing(Hardware({"pair": 1})).duration_seconds == 8
    with pytest.raises(InputError, match="defines `epr` in several ways"):
        circuit.append(QuantumCircuit(2, name="epr").to_gate(), [0, 3])
        found.to_qasm()


def test_definitions_that_double_are_counted_without_being_expanded():
    gate = epr()
    for _ in range(40):
        twice = QuantumCircuit(2)
        twice.append(gate, [0, 1], copy=False)
        twice.append(gate, [0, 1], copy=False)
        gate = Gate("twice", 2, [])
        gate.definition = twice
    found = halves(twice)
    assert found.ebits == 2**40
    for figure in (found.to_qasm, lambda: found.depth, lambda: found.timing(LAB)):
        with pytest.raises(InputError, match="the limit is"):
            figure()


def test_a_condition_waits_for_every_bit_that_it_depends_on():
    start = f"{HEAD}m[0] = measure qpu0[0]; cx qpu1[1], qpu1[0]; m[1] = measure qpu1[1];"
    for test, duration in [("m[1]", 15 + 2), ("m[0] ^ m[1]", 5 + 30 + 2)]:
        found = read(f"{start} if ({test}) x qpu1[0]; else z qpu1[0];")
        assert found.timing(LAB).duration_seconds == duration
    circuit = QuantumCircuit(2, 1)
    circuit.measure(0, 0)
    with circuit.if_test(circuit.add_var("kept", expr.lift(circuit.clbits[0]))):
        circuit.x(1)
    assert halves(circuit).timing(LAB).duration_seconds == 5 + 30 + 1


def test_what_cannot_be_timed_or_written_is_refused():
    opaque, looping = QuantumCircuit(4), QuantumCircuit(2, 1)
    opaque.append(Gate("mystery", 3, []), [0, 1, 2])
    with looping.while_loop((0, True)):
        looping.append(epr(), [0, 1])
    assert (halves(opaque).ebits, halves(looping).ebits) == (0, 1)
    for circuit, cause in [(opaque, "opaque gate `mystery`"), (looping, "`while` is not")]:
        for figure in (halves(circuit).to_qasm, lambda c=circuit: halves(c).timing(LAB)):
            with pytest.raises(InputError, match=cause):
                figure()


@settings(max_examples=40)
@given(seeds)
def test_a_results_figures_follow_from_its_circuit_or_its_file_alone(seed):
    result = random_result(seed)
    ours, expected = result.distributed, replace(result.timing(), undistributed=None)
    for found in (ours, read(result.to_qasm()), read(ours.to_qasm())):
        timing, qpus = found.timing(result.hardware, result.network), found.qpus
        for name in ("duration_seconds", "fidelity", "loss"):
            assert getattr(timing, name) == pytest.approx(getattr(expected, name))
        assert found.ebits == result.ebits
        assert found.physical_qubits == result.physical_qubits[:qpus]
        assert found.comm_qubits == result.comm_qubits[:qpus]
        assert list(map(found.name_of, found.initial_layout)) == result.initial_layout
        assert list(map(found.name_of, found.final_layout)) == result.final_layout
        assert found.depth == result.to_circuit().depth()


def test_timing_a_result_builds_no_circuit_and_dropped_qubits_are_none():
    circuit = QuantumCircuit(4)
    circuit.cz(0, 2)
    result = partition(circuit, 2, "mlfm_r", capacity=1, drop_idle=True)
    assert result.distributed.timing(LAB).duration_seconds == result.timing(LAB).duration_seconds
    assert "circuit" not in vars(result.distributed)
    assert [q is None for q in result.distributed.final_layout] == [False, True, False, True]


@pytest.mark.parametrize("name", [*GATES, "unitary", "open", "mcx"])
def test_every_gate_is_written_exactly_and_costs_the_same_when_read_back(name):
    others = {
        "unitary": UnitaryGate(random_unitary(4, seed=1)),
        "open": MCXGate(3, ctrl_state=2),
        "mcx": MCXGate(4),
    }
    gate = others.get(name) or GATES[name].base_class(*[1e-13, 2, 3, 4][: len(GATES[name].params)])
    circuit = QuantumCircuit(6)
    circuit.append(gate, range(gate.num_qubits))
    found = halves(circuit)
    back = read(found.to_qasm())
    assert np.abs(Operator(back.circuit).data - Operator(circuit).data).max() < 1e-14
    assert figures(back) == figures(found).expected


def test_a_file_has_valid_names_a_register_for_each_qpu_and_unbound_angles():
    angles, bits = ParameterVector("θ", 2), ClassicalRegister(1, "qpu0")
    circuit = QuantumCircuit(QuantumRegister(3, "q"), [Clbit()], bits)
    circuit.rzz(angles[0].arctan() * 2, 0, 2)
    with circuit.for_loop([1, 2], Parameter("i"), None, None, None, label=None) as i:
        circuit.rz(i * angles[1], 1)
    circuit.measure([0, 1], [1, 0])
    found = DistributedCircuit(circuit, qpu_of=[1, 0, 1], initial_layout=[2, None, 1])
    back = read(found.to_qasm())
    assert (back.qpu_of, back.initial_layout, back.final_layout) == ((0, 1, 1), (2, None, 0), None)
    bound = back.circuit.assign_parameters([1.0, 0.25])
    assert [i.params for i in bound.data[:3]] == [[pytest.approx(math.pi / 2)], [0.25], [0.5]]
    assert [bound.find_bit(i.clbits[0]).index for i in bound.data[3:]] == [1, 0]


def conditions(c, alias, circuit):
    count = circuit.add_var("count", expr.cast(expr.lift(c), types.Uint(3)))
    circuit.store(count, expr.bit_xor(count, 5))
    yield from [(c, 5), (c[1], False), (alias, 1), expr.less(alias, 1), expr.equal(count, 6)]
    yield expr.logic_or(expr.logic_not(c[0]), expr.bit_xor(c[1], expr.bit_not(c[2])))
    yield expr.greater(expr.shift_left(c, 1), expr.bit_not(c))
    yield expr.logic_and(expr.index(count, 0), expr.index(c, alias))


def test_conditions_mean_the_same_when_read_back():
    c = ClassicalRegister(3, "c")
    alias = ClassicalRegister(name="alias", bits=[c[2]])
    circuit = QuantumCircuit(QuantumRegister(3, "qpu0"), c, alias)
    circuit.measure(range(3), c)
    for i, test in enumerate(conditions(c, alias, circuit)):
        with circuit.if_test(test) as otherwise:
            circuit.rz(2**i / 1000, 0)
        with otherwise:
            circuit.rz(2**i / 1000, 1)
    with circuit.switch(c) as case:
        with case(1, 2):
            circuit.rz(0.5, 2)
        with case(case.DEFAULT):
            circuit.rz(1, 2)
    back = read(DistributedCircuit(circuit, initial_layout=range(3)).to_qasm()).circuit
    assert phases(back) == pytest.approx(phases(circuit))


def phases(circuit):
    """For each value of its three bits, the angle by which each qubit is turned."""
    ops, found = lower(circuit).operations, np.zeros((8, 3))
    for value in range(8):
        for row in np.flatnonzero(ops.condition >= 0):
            tests = ops.conditions[ops.condition[row]]
            held = [sum((value >> b & 1) << i for i, b in enumerate(t.clbits)) for t in tests]
            if all((x == t.value) == t.equal for x, t in zip(held, tests, strict=True)):
                found[value, ops.qubits[row, 0]] += ops.angles[row, 1:].sum()
    assert found.any(axis=0).all()
    return found


@pytest.mark.parametrize("seed", range(20))
def test_swaps_and_two_qubit_depth_are_qiskits(seed):
    rng = np.random.default_rng(seed)
    circuit = random_circuit(rng, qubits=6, size=60)
    circuit.add_register(ClassicalRegister(1))
    for a, b in rng.permuted(np.tile(range(6), (8, 1)), axis=1)[:, :2].tolist():
        circuit.append(epr(), [a, b])
        circuit.measure(a, 0)
        with circuit.if_test((circuit.clbits[0], True)):
            circuit.x(b - 1)
    ours = halves(circuit)
    assert ours.swaps == circuit.count_ops().get("swap", 0)
    assert ours.two_qubit_depth == circuit.depth(
        lambda each: len(each.qubits) > 1 and each.name != "barrier"
    )


def test_swaps_in_definitions_and_loops_count_and_a_gate_of_that_name_does_not():
    twice, other = QuantumCircuit(2, name="twice"), QuantumCircuit(2, name="swap")
    twice.swap([0, 1], [1, 0])
    other.cx(0, 1)
    circuit = QuantumCircuit(4)
    with circuit.for_loop(range(3)):
        circuit.append(twice.to_gate(), [0, 1])
    circuit.append(other.to_gate(), [0, 1])
    assert (halves(circuit).swaps, halves(circuit).two_qubit_depth) == (6, 7)
