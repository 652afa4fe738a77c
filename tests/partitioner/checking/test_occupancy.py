from itertools import product

import numpy as np
import pytest
import stim
from qiskit import QuantumCircuit
from qiskit.converters import circuit_to_dag, dag_to_circuit

from baselines import FgpRoee
from ebitlab import families
from partitioner import partition
from partitioner.checking.flat.flattening import flatten
from partitioner.checking.flat.program import StepWriter
from partitioner.checking.occupancy.occupancy import occupancy
from partitioner.checking.occupancy.walk import Walk
from partitioner.extraction.processes import epr


def held_slowly(steps, inputs, qubits, own):
    """Each input is half of a Bell pair, so what a QPU holds is what it shares with the halves."""
    simulator = stim.TableauSimulator(seed=0)
    simulator.set_num_qubits(qubits + inputs)
    for qubit in range(inputs):
        simulator.h(qubit)
        simulator.cx(qubit, qubits + qubit)
    for name, *on in steps:
        getattr(simulator, name)(*on)
    seen = []
    for outside in product(range(4), repeat=inputs):
        for inside in product(range(4), repeat=len(own)):
            pauli = [0] * qubits + list(outside)
            for qubit, letter in zip(own, inside, strict=True):
                pauli[qubit] = letter
            if simulator.peek_observable_expectation(stim.PauliString(pauli)):
                seen.append(stim.PauliString(outside))
    seen = list({str(pauli): pauli for pauli in seen}.values())
    central = [a for a in seen if all(a.commutes(b) for b in seen)]
    return round(np.log2(len(seen) / len(central)) / 2)


@pytest.mark.parametrize("seed", range(40))
def test_what_a_qpu_holds_is_what_stim_finds(seed):
    rng, steps = np.random.default_rng(seed), []
    for _ in range(rng.integers(1, 14)):
        name = rng.choice(["h", "s", "cx", "cx", "cz", "swap", "reset"])
        steps.append((name, *rng.permutation(5)[: 1 + (name in ("cx", "cz", "swap"))].tolist()))
    circuit = QuantumCircuit(5)
    for name, *on in steps:
        getattr(circuit, name)(*on)
    operations = flatten(circuit, None, True, StepWriter).program.operations
    walk = Walk(operations, [0] * 5, {0, 1}, [5])
    for index in range(len(operations)):
        walk.run(index)
    assert walk._group.held([0, 2, 3]) == held_slowly(steps, 2, 5, [0, 2, 3])


@pytest.mark.parametrize("method", ["mlfm_r", FgpRoee(), "resynth"], ids=str)
@pytest.mark.parametrize(
    "circuit",
    [families.qv(9, 5), families.cp_fraction(9), families.grover(9), families.multiplier(9)],
    ids=lambda circuit: circuit.name,
)
def test_our_own_circuits_keep_to_their_capacities_even_when_the_qpus_are_full(circuit, method):
    result = partition(circuit, 3, method, capacity=3)
    whole = result.distributed
    found = occupancy(whole.circuit, whole.qpu_of, whole.initial_layout, [3] * 3)
    assert found.excess is None
    assert result.rewrite or method == "resynth" or found.two_qubit_gates == result.two_qubit_gates
    assert occupancy(whole.circuit, whole.qpu_of, whole.initial_layout, [1] * 3).excess
    through_a_dag = dag_to_circuit(circuit_to_dag(whole.circuit))
    assert occupancy(through_a_dag, whole.qpu_of, whole.initial_layout, [3] * 3) == found


def visit(turn=lambda circuit: circuit.h(3), hide=lambda circuit: None):
    """Qubit 3, on QPU 1, is teleported to qubit 1, beside qubit 0 on a QPU that holds one."""
    circuit = QuantumCircuit(6, 1)
    circuit.append(epr(), [4, 1])
    circuit.cx(3, 4)
    circuit.measure(4, 0)
    with circuit.if_test((0, 1)):
        circuit.x(1)
    turn(circuit)
    circuit.measure(3, 0)
    with circuit.if_test((0, 1)):
        circuit.z(1)
    hide(circuit)
    circuit.cp(0.3, 0, 1)
    circuit.cz(2, 0)
    circuit.h(2)
    circuit.measure(2, 0)
    return occupancy(circuit, [0, 0, 0, 1, 1, 1], [0, 3], [1, 1]).excess


def in_two_rotations(circuit):
    circuit.ry(0.4, 3)
    circuit.ry(np.pi / 2 - 0.4, 3)


def under_a_condition(circuit):
    with circuit.if_test((0, 1)) as otherwise:
        circuit.h(3)
    with otherwise:
        circuit.h(3)


def behind_half_a_pair(circuit):
    circuit.append(epr(), [2, 5])
    circuit.cz(2, 0)


def test_a_visit_is_seen_in_any_disguise():
    assert (visit()[1:], visit(hide=behind_half_a_pair)[1:]) == ((0, 2, True), (0, 2, False))
    assert visit(in_two_rotations)[1:] == visit(under_a_condition)[1:] == (0, 2, False)


def test_a_qpu_may_be_one_above_its_capacity_between_gates_and_no_more():
    circuit = QuantumCircuit(3)
    circuit.x(0)
    circuit.measure_all()
    found = [occupancy(circuit, [0] * 3, range(3), [capacity]).excess for capacity in (0, 1)]
    assert found[0][1:] == (0, 2, True) and found[1] is None


def test_copies_in_two_bases_are_too_many_but_are_not_said_to_have_moved():
    circuit = QuantumCircuit(5, 1)
    for copy in (1, 2):
        circuit.append(epr(), [4, copy])
        circuit.cx(3, 4)
        circuit.measure(4, 0)
        with circuit.if_test((0, 1)):
            circuit.x(copy)
        circuit.reset(4)
        circuit.h(3)
    circuit.cx(2, 1)
    circuit.rx(0.3, 1)
    circuit.ry(0.3, 1)
    found = [occupancy(circuit, [0, 0, 0, 1, 1], [0, 3], [room, 1]).excess for room in (1, 3)]
    assert found[0][1:] == (0, 2, False) and found[1] is None
