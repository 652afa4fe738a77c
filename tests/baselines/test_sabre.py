"""Qiskit's SABRE with real telegates, and what the routers for chips share."""

import os
from pathlib import Path

import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import Gate as Opaque
from qiskit.circuit import Parameter
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import random_unitary

from baselines import QiskitSabre
from baselines.routed.device import Device
from baselines.routed.gates import gates_for
from baselines.routed.moves import Kind, Move, circuit_of
from baselines.sabre.coupling import coupling_of
from baselines.sabre.ports import FullChipError, on_ports
from baselines.sabre.routing import Routing, routed
from ebitlab.cells.building import method_named
from partitioner import InputError, Network, SkipError, check, partition
from tests.baselines.chips import random_chips, random_gates, two_lines

SHARED = Path(__file__).parents[3] / "shared" / "chips"
TWO_QUBITS = {n: g for n, g in get_standard_gate_name_mapping().items() if g.num_qubits == 2}


def proved(circuit, network, seed=0):
    distributed = QiskitSabre(tries=1).compile(circuit, network, seed)
    found = check(circuit, distributed, network)
    assert found.verdict == "proved", found.reason
    return distributed


def made_real(circuit, starts, steps, size=4):
    """A routing on two lines, in which each step is a gate's position or else a SWAP's qubits."""
    network = two_lines(size)
    device, gates, at, moves = Device("", network), gates_for("", circuit), list(starts), []
    for step in steps:
        if isinstance(step, int):
            gate = gates.gates[step]
            moves.append(Move(Kind.GATE, tuple(at[qubit] for qubit in gate.qubits), gate))
        else:
            moves.append(Move(Kind.SWAP, step))
            at = [sum(step) - qubit if qubit in step else qubit for qubit in at]
    routing = Routing(coupling_of(device, held_back=0), starts, moves)
    distributed = circuit_of(gates, device, starts, on_ports(routing, device))
    assert check(circuit, distributed, network).verdict == "proved"
    return distributed


@pytest.mark.parametrize("seed", range(30))
def test_every_routing_on_random_chips_is_proved_even_with_one_empty_qubit_each(seed):
    rng = np.random.default_rng(seed)
    network = random_chips(rng)
    device = Device("", network)
    qubits = max(len(device.qpu_of) - network.qpus - seed % 3 * 3, 2)
    circuit = random_gates(qubits, 25, seed)
    gates = gates_for("", circuit)
    for held_back in range(2 + (qubits <= len(device.qpu_of) - 2 * network.qpus)):
        routing = routed(gates, coupling_of(device, held_back), seed)
        try:
            moves = on_ports(routing, device)
        except FullChipError:
            assert not held_back
            continue
        found = check(circuit, circuit_of(gates, device, routing.starts, moves), network)
        assert found.verdict == "proved", found.reason


def test_a_run_of_gates_on_a_link_empties_each_port_once():
    circuit = QuantumCircuit(4)
    circuit.cx(1, 2), circuit.t(2), circuit.cx(2, 1), circuit.cx(0, 1), circuit.cz(1, 2)
    distributed = made_real(circuit, [2, 3, 4, 7], range(5))
    assert (distributed.ebits, distributed.swaps) == (3, 2 + 1)


@pytest.mark.parametrize(
    ("starts", "ebits"),
    [
        ([0, 7], 0),
        ([3, 7], 1),
        ([0, 4], 1),
        ([3, 4], 2),
        ([3, 4, 5, 6], 2),
        ([1, 2, 3, 4, 5, 6], 3),
    ],
)
def test_a_swap_on_a_link_takes_a_pair_for_each_state_if_there_is_room(starts, ebits):
    distributed = made_real(QuantumCircuit(len(starts)), starts, [(3, 4)])
    assert distributed.ebits == ebits
    assert [distributed.qpu_of[qubit] for qubit in distributed.final_layout] == [
        int(qubit == 3 or qubit > 4) for qubit in starts
    ]


def test_a_full_chip_has_no_pair():
    with pytest.raises(FullChipError):
        made_real(QuantumCircuit(4), [0, 1, 2, 3], [(3, 4)])


def test_its_own_counts_take_a_swap_on_a_link_as_two_ebits():
    coupling = coupling_of(Device("", two_lines(2)), held_back=0)
    steps = [(Kind.SWAP, (2, 1)), (Kind.SWAP, (0, 1)), (Kind.GATE, (2, 3)), (Kind.GATE, (1, 2))]
    counts = Routing(coupling, [], [Move(*step) for step in steps]).counts()
    assert counts == {"ebits": 3, "swaps": 1, "two_qubit_depth": 3}


@pytest.mark.parametrize("name", TWO_QUBITS)
def test_each_standard_gate_takes_the_telegates_that_it_needs(name):
    gate, circuit = TWO_QUBITS[name], QuantumCircuit(2)
    circuit.append(gate.base_class(*[0.3, 0.5, 0.7, 1.1][: len(gate.params)]), [1, 0])
    needed = {"swap": 0, "dcx": 2, "iswap": 2, "xx_plus_yy": 2, "xx_minus_yy": 2}.get(name, 1)
    steps = range(len(gates_for("", circuit).gates))
    assert made_real(circuit, [3, 4], steps).ebits == needed


def test_wide_gates_matrices_loops_and_unbound_angles_are_routed():
    circuit = QuantumCircuit(4)
    circuit.ccx(0, 3, 1), circuit.mcx([3, 2, 1], 0), circuit.barrier(), circuit.swap(0, 2)
    circuit.unitary(random_unitary(4, seed=1), [0, 3])
    circuit.crx(Parameter("a"), 2, 3)
    with circuit.for_loop(range(1, 3)) as counter:
        circuit.rzz(counter, 0, 1)
    assert proved(circuit, two_lines(3)).ebits > 0


def test_measurements_resets_and_conditions_keep_their_order():
    bits = ClassicalRegister(4, "outcome")
    circuit = QuantumCircuit(QuantumRegister(4), bits).compose(random_gates(4, 6, 0))
    circuit.measure(0, 0)
    circuit.reset(0)
    flip = QuantumCircuit(1)
    flip.x(0)
    circuit.if_test((bits[0], True), flip, [3], [])
    circuit.measure(1, 0)
    circuit.cx(3, 0), circuit.cx(2, 3)
    circuit.measure([0, 2, 3], [1, 2, 3])
    for seed in range(3):
        proved(circuit, two_lines(3), seed)


def test_it_says_what_it_skips():
    wide, opaque = QuantumCircuit(2, 1), QuantumCircuit(2)
    with wide.if_test((0, True)):
        wide.cx(0, 1)
    opaque.append(Opaque("secret", 1, []), [0])
    clash = QuantumCircuit(QuantumRegister(2), ClassicalRegister(1, "qpu1"))
    for circuit, network, words in [
        (QuantumCircuit(2), Network([1, 1]), "this network has no chips"),
        (wide, two_lines(3), "a condition on several qubits"),
        (opaque, two_lines(3), "`secret`, which has no definition"),
        (clash, two_lines(3), "classical register named qpu1"),
        (random_gates(6, 20, 0), two_lines(3), "too little room"),
    ]:
        with pytest.raises(SkipError, match=words):
            QiskitSabre().compile(circuit, network, 0)
    with pytest.raises(InputError, match="tries"):
        QiskitSabre(tries=0)


@pytest.mark.parametrize(("chip", "qubits"), [(1, 1), ("line 4", 4), ("line 4", 2)])
def test_one_chip_may_be_full(chip, qubits):
    circuit = random_gates(qubits, 10 * (qubits > 1), 0)
    circuit.h(0)
    assert proved(circuit, Network.from_chips([chip])).ebits == 0


def test_it_is_a_method_whose_answer_depends_on_the_seed_alone():
    circuit, network, before = random_gates(12, 40, 0), two_lines(8), dict(os.environ)
    first, other, again = (
        partition(circuit, network, method_named("qiskit_sabre"), seed) for seed in (1, 2, 1)
    )
    assert first.to_qasm() == again.to_qasm() != other.to_qasm()
    assert check(circuit, first.to_qasm(), network).verdict == "proved"
    assert [(r.name, r.size) for r in first.to_circuit().qregs] == [("qpu0", 8), ("qpu1", 8)]
    assert first.details["own_swaps"] < first.distributed.swaps
    assert dict(os.environ) == before


@pytest.mark.skipif(not SHARED.is_dir(), reason="the shared benchmark of chips is absent")
def test_a_benchmark_circuit_is_proved():
    network = Network.from_file(SHARED / "devices" / "B_grid_2_2_4_4.json")
    result = partition(SHARED / "circuits" / "graphstate_25.qasm", network, QiskitSabre())
    assert result.check.verdict == "proved"
