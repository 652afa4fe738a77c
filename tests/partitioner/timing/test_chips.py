"""Timing on chips: their own figures, their ports, and states that SWAPs move."""

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest
from qiskit import QuantumCircuit, QuantumRegister
from qiskit.circuit import Gate

from ebitlab import DistributedCircuit
from partitioner import Hardware, Network, lower
from partitioner.networks.chip import QubitFigures, chip_of
from partitioner.timing.figures import timing_of
from partitioner.timing.operations import table_on_one_qpu
from partitioner.timing.prices import coupler_prices, prices_of
from partitioner.timing.timeline import timeline_of
from tests.timed import random_hardware

EPR = Gate("epr", 2, [])
LINE = Network.from_chips(["line 4"])


def empty_circuit(network):
    registers = [QuantumRegister(c.qubits, f"qpu{i}") for i, c in enumerate(network.chips)]
    return QuantumCircuit(*registers, *QuantumCircuit(0, 1).cregs)


def timed(circuit, hardware, network, **given):
    return DistributedCircuit(circuit, initial_layout=[0], **given).timing(hardware, network)


def test_a_couplers_own_figures_replace_the_hardwares_and_a_swap_is_three_gates():
    couplers = [{"between": (0, 1), "seconds": 7}, {"between": (1, 2), "error": 0.1}, (2, 3)]
    network = Network.from_chips([couplers])
    hardware, circuit = Hardware({"two_qubit": 1}, {"two_qubit": 0.01}), empty_circuit(network)
    circuit.swap(1, 0)
    circuit.cx(2, 1)
    circuit.cz(2, 3)
    timing = timed(circuit, hardware, network)
    assert (timing.duration_seconds, timing.fidelity) == (23, pytest.approx(0.99**4 * 0.9))
    seconds, loss = coupler_prices(hardware, network.chips[0])
    assert (seconds.tolist(), np.exp(-loss)) == ([7, 1, 1], pytest.approx([0.99, 0.9, 0.99]))
    assert network.has_figures
    assert not LINE.has_figures


def test_a_qubits_place_on_its_chip_is_its_place_among_its_qpus():
    slow = replace(chip_of(3), qubit_figures=tuple(QubitFigures(10**i) for i in range(3)))
    network = Network.from_chips([3, slow], [{"between": (0, 1), "ports": (0, 0)}])
    circuit = QuantumCircuit(5)
    circuit.h(2)
    assert timed(circuit, Hardware(), network, qpu_of=[1, 0, 1, 0, 1]).duration_seconds == 10


def test_the_undistributed_circuit_is_on_no_chip():
    network = Network.from_chips([[{"between": (0, 1), "seconds": 7}]])
    circuit = QuantumCircuit(2)
    circuit.cz(0, 1)
    prices = prices_of(Hardware({"two_qubit": 1}), network)
    assert timing_of(timeline_of(table_on_one_qpu(lower(circuit)), prices)).duration_seconds == 1


def test_each_pair_of_ports_makes_its_pairs_on_its_own():
    network = Network.from_chips([3, 3], [{"between": (0, 1), "ports": (i, i)} for i in (0, 1)])
    circuit = empty_circuit(network)
    circuit.append(EPR, [0, 3])
    circuit.append(EPR, [4, 1])
    timing = timed(circuit, Hardware({"pair": 5}), network)
    assert (timing.duration_seconds, timing.lower_bound_seconds) == (5, 5)
    assert timed(circuit, Hardware({"pair": 5}), Network([1, 1])).duration_seconds == 10


@pytest.mark.parametrize(("last", "idle"), [("h", 7), ("reset", 0), (None, 0)])
def test_a_measured_state_that_is_moved_idles_only_if_it_is_used_again(last, idle):
    circuit = empty_circuit(LINE)
    circuit.h(0)
    circuit.measure(0, 0)
    circuit.reset(1)
    circuit.swap(0, 1)
    circuit.reset(3)
    circuit.reset(3)
    if last:
        getattr(circuit, last)(1)
        circuit.measure(1, 0)
    hardware = Hardware({"reset": 7, "two_qubit": 1, "coherence": 1})
    assert timed(circuit, hardware, LINE).loss["idling"] == idle


def test_the_bound_follows_both_states_of_a_swap():
    circuit = empty_circuit(LINE)
    circuit.h([0, 1])
    circuit.swap(0, 1)
    circuit.h([0] * 5)
    timing = timed(circuit, Hardware({"one_qubit": 1, "two_qubit": 1}), LINE)
    assert timing.lower_bound_seconds == timing.duration_seconds == 9


def random_network(rng):
    def maybe(*values):
        return rng.choice([None, *values])

    def chip():
        pairs = [(0, 1), (1, 2), (2, 3), (0, 2)]
        couplers = [{"between": p, "seconds": maybe(0, 3), "error": maybe(0.1)} for p in pairs]
        qubits = [QubitFigures(*map(maybe, (2, 0.03, 9, 0.2, 4, 50))) for _ in range(4)]
        return replace(chip_of(couplers), qubit_figures=tuple(qubits))

    ends = [((0, 1), (3, 0)), ((0, 1), (1, 1)), ((1, 2), (0, 2))]
    links = [{"between": between, "ports": ports} for between, ports in ends]
    return Network.from_chips([chip(), chip(), "line 4"], links)


def random_steps(rng, network):
    """A name, the qubits as (QPU, number), and any figures of their own."""
    for name in rng.choice(["h", "cx", "swap", "swap", "measure", "reset", "epr"], 40).tolist():
        chip = network.chips[qpu := int(rng.integers(3))]
        if name == "epr":
            link = network.ports[rng.integers(3)]
            yield name, list(zip(link.between, link.qubits, strict=True)), (None, None)
        elif name in ("cx", "swap"):
            pair = chip.couplers[rng.integers(len(chip.couplers))]
            own = {between: figures for between, *figures in chip.coupler_figures}
            yield name, [(qpu, q) for q in rng.permutation(pair)], own.get(pair, (None, None))
        else:
            own = figures_of(network, qubit := (qpu, int(rng.integers(4))))
            figures = {"h": own[:2], "measure": own[2:4], "reset": (own.reset_seconds, None)}
            yield name, [qubit], figures[name]


def figures_of(network, qubit):
    return (network.chips[qubit[0]].qubit_figures or [QubitFigures()] * 4)[qubit[1]]


def slow_timing(steps, hardware, network):
    """Each state's history has its operations, with the loss of the wait before each."""
    keys = {"h": "one_qubit", "cx": "two_qubit", "swap": "two_qubit", "epr": "pair"}
    free, history, loss = defaultdict(float), defaultdict(list), 0

    def wait(qubit, until):
        coherence = figures_of(network, qubit).coherence or hardware.seconds.coherence
        return (until - free[qubit]) / coherence

    for name, qubits, own in steps:
        usual = (getattr(g, keys.get(name, name), 0) for g in (hardware.seconds, hardware.error))
        seconds, error = (y if x is None else x for x, y in zip(own, usual, strict=True))
        wires, times = qubits + ["bit"] * (name == "measure"), 3 if name == "swap" else 1
        start = max(free[wire] for wire in wires)
        for qubit in qubits:
            history[qubit].append((name, wait(qubit, start)))
        free.update(dict.fromkeys(wires, start + times * seconds))
        loss -= times * math.log(1 - error)
        if name == "swap":
            history[qubits[0]], history[qubits[1]] = history[qubits[1]], history[qubits[0]]
    duration = max(free.values())
    for qubit, events in history.items():
        last, waited, is_live = None, 0, False
        for name, lost in [*events, ("end", wait(qubit, duration))]:
            waited += lost
            if name != "swap":
                is_live &= name != "reset" and (last, name) != ("measure", "end")
                loss += is_live * waited
                last, waited, is_live = name, 0, is_live or name in keys
    return duration, loss


@pytest.mark.parametrize("seed", range(40))
def test_the_figures_are_those_of_a_slow_timer(seed):
    rng = np.random.default_rng(seed)
    network, hardware = random_network(rng), random_hardware(rng)
    steps, circuit = list(random_steps(rng, network)), empty_circuit(network)
    for name, qubits, _ in steps:
        on = [4 * qpu + int(number) for qpu, number in qubits]
        if name == "epr":
            circuit.append(EPR, on)
        else:
            getattr(circuit, name)(*on, *[0] * (name == "measure"))
    timing = timed(circuit, hardware, network)
    found = timing.duration_seconds, sum(timing.loss.values())
    assert found == pytest.approx(slow_timing(steps, hardware, network))


def test_two_links_between_the_same_qpus_have_their_own_figures():
    own = [{"seconds": 7}, {"error": 0.2}]
    links = [{"between": (0, 1), "ports": (i, i), **own[i]} for i in (0, 1)]
    network, hardware = Network.from_chips([3, 3], links), Hardware({"pair": 5}, {"pair": 0.1})
    for port, wanted in enumerate([(7, 0.9), (5, 0.8)]):
        circuit = empty_circuit(network)
        circuit.append(EPR, [port, 3 + port])
        timing = timed(circuit, hardware, network)
        assert (timing.duration_seconds, timing.fidelity) == pytest.approx(wanted)
