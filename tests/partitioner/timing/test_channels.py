import numpy as np
import pytest
from qiskit import QuantumCircuit, QuantumRegister

from ebitlab import families
from partitioner import DistributedCircuit, Hardware, Network, lower, partition
from partitioner.extraction.processes import epr
from partitioner.networks.network import changed
from partitioner.networks.request import network_for
from tests.timed import SLOW_PAIRS, random_result, slow_timing

pytestmark = pytest.mark.filterwarnings("ignore:.*barrier")


def pairs(count, late=0):
    """Each on its own qubits. The first waits for so many gates."""
    circuit = QuantumCircuit(QuantumRegister(count, "qpu0"), QuantumRegister(count, "qpu1"))
    for _ in range(late):
        circuit.z(0)
    for i in range(count):
        circuit.append(epr(), [i, count + i])
    return DistributedCircuit(circuit, initial_layout=[])


def link(channels):
    return Network([1, 1], [{"between": (0, 1), "channels": channels}])


def lanes(figure):
    """The heights at which pairs are drawn."""
    return {path.vertices[0, 1] for path in figure.axes[0].collections[0].get_paths()}


@pytest.mark.parametrize(("channels", "rounds"), [(1, 5), (2, 3), (3, 2), (5, 1), (9, 1)])
def test_a_link_makes_as_many_pairs_at_once_as_it_has_channels(channels, rounds):
    timing = pairs(5).timing(Hardware({"pair": 10}), link(channels))
    assert timing.duration_seconds == timing.lower_bound_seconds == 10 * rounds
    assert timing.critical_path["pairs"] == 10 * rounds


def test_a_pair_that_overtakes_another_keeps_its_place_in_the_order():
    timeline = pairs(3, late=1)._timeline(Hardware({"pair": 10, "one_qubit": 100}), link(2))
    assert timeline.start.tolist() == [0, 100, 0, 10]
    assert timeline.order.tolist() == [0, 1, 2, 3]


@pytest.mark.parametrize("seed", range(12))
def test_times_are_a_slow_timers_and_stay_so_in_the_timelines_order(seed):
    result, rng = random_result(seed, goals=["ebits"]), np.random.default_rng(seed)
    channels = tuple(rng.integers(1, 4, len(result.network.links)).tolist())
    network, circuit = changed(result.network, channels=channels), result.to_circuit()
    duration, _, starts = slow_timing(circuit, result.hardware, network)
    timing = result.distributed.timing(result.hardware, network)
    assert timing.duration_seconds == pytest.approx(duration)
    assert sum(timing.critical_path.values()) == pytest.approx(duration)
    order, again = result.distributed._timeline(result.hardware, network).order, circuit.copy()
    again.data = [circuit.data[i] for i in order.tolist()]
    assert slow_timing(again, result.hardware, network)[2] == [starts[i] for i in order]


def test_channels_speed_up_our_circuits_and_their_programs_pass_the_check():
    circuit, settings = lower(families.qft(12)), {"hardware": SLOW_PAIRS, "minimise": "time"}
    one, three = (
        partition(circuit, network_for(12, 2, channels=c), "mlfm_r", **settings) for c in (1, 3)
    )
    assert three.duration_seconds < one.duration_seconds
    assert f'"duration": {three.duration_seconds}' in three.to_programs()["timeline.json"]


def test_pairs_that_are_made_at_once_are_drawn_apart():
    for channels in (1, 3):
        figure = pairs(5).draw_timeline(Hardware({"pair": 10}), link(channels))
        assert len(lanes(figure)) == 2 * 5 + channels


def test_qubits_that_change_roles_each_have_a_lane():
    circuit = pairs(2).circuit
    mixed = DistributedCircuit(circuit, initial_layout=[0])
    labels = mixed.draw_timeline(SLOW_PAIRS).axes[0].get_yticklabels()
    assert [label.get_text() for label in labels[:2]] == ["QPU 0: 2 qubits", "QPU 1: 2 qubits"]
