from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from qiskit import QuantumCircuit, QuantumRegister
from qiskit.circuit import Gate
from scipy.spatial.distance import pdist

from partitioner import DistributedCircuit, Hardware, InputError, Network
from partitioner.drawing.device import draw_device
from partitioner.drawing.floor_plan import floor_plan
from partitioner.networks.chip import Chip, chip_of

EPR = Gate("epr", 2, [])
BARE_GRID = replace(chip_of("grid 4x5"), positions=())
STAR = [(0, leaf) for leaf in range(1, 6)]


def linked(chips, *links):
    return Network.from_chips(chips, [{"between": x[:2], "ports": x[2:]} for x in links])


PAIR = linked(["line 3", "grid 2x2"], (0, 1, 2, 0), (0, 1, 0, 3))


@pytest.fixture
def routed():
    a, b = QuantumRegister(3, "qpu0"), QuantumRegister(4, "qpu1")
    circuit = QuantumCircuit(b, a)
    circuit.append(EPR, [b[0], a[2]])
    circuit.cx(a[1], a[2])
    circuit.swap(b[0], b[1])
    circuit.cz(b[1], b[0])
    circuit.append(EPR, [a[2], b[0]])
    return DistributedCircuit(circuit, initial_layout=[5, None, 2])


def named(figure, name):
    return figure.findobj(lambda artist: artist.get_gid() == name)


def test_the_picture_has_the_layout_and_the_work_of_each_coupler_and_link(routed):
    figure, (a, b) = draw_device(routed, PAIR), floor_plan(PAIR)
    (couplers,) = named(figure, "couplers")
    assert couplers.get_array().tolist() == [1, 4]
    assert np.allclose(couplers.get_segments(), [a[[1, 2]], b[[0, 1]]])
    assert len(named(figure, "idle couplers")[0].get_segments()) == 4
    idle, busy = (link.get_segments()[0][[0, -1]] for link in named(figure, "link"))
    assert np.allclose([idle, busy], [[a[0], b[3]], [a[2], b[0]]])
    assert [text.get_text() for text in named(figure, "pairs")] == ["2"]
    starts = {text.get_text(): text.get_position() for text in named(figure, "input")}
    assert starts == {"0": tuple(a[1]), "2": tuple(b[2])}
    assert figure.get_suptitle() == "2 e-bits, 1 SWAP, two-qubit depth 4"
    assert not named(figure, "strays")[0].get_segments()


def test_gates_on_no_coupler_or_link_are_marked(routed):
    routed.circuit.cx(4, 6)
    routed.circuit.cx(6, 0)  # on two ports, but no pair
    routed.circuit.append(EPR, [5, 0])
    assert len(named(draw_device(routed, PAIR), "strays")[0].get_segments()) == 3


@pytest.mark.parametrize(
    ("network", "cause"),
    [(Network([3, 4]), "chips"), (linked([2, 4], (0, 1, 0, 0)), "no qubit 2 on QPU 0")],
)
def test_a_network_that_lacks_the_qubits_is_refused(routed, network, cause):
    with pytest.raises(InputError, match=cause):
        draw_device(routed, network)


@pytest.mark.parametrize(
    "network",
    [
        linked([1]),
        linked(["heavy_hex 3", "ring 7", "line 12", 9], (0, 1, 2, 0), (1, 2, 3, 0), (0, 3, 6, 0)),
        linked([STAR] * 6, *((0, leaf, leaf, 1) for leaf in range(1, 6))),
        linked(["grid 2x2"] * 9, *((qpu, qpu + 1, 3, 0) for qpu in range(8))),
        linked(["ring 5"] * 4, *((a, b, b, a) for a, b in combinations(range(4), 2))),
        linked([Chip(5, ((0, 2), (2, 4)), dead=(1, 3))] * 2, (0, 1, 4, 0)),
        linked([replace(chip_of("line 3"), positions=((0, 0),) * 3)] * 2, (0, 1, 2, 0)),
    ],
)
def test_no_qubits_and_no_chips_overlap(network):
    plan = floor_plan(network)
    assert pdist(np.vstack(plan)).min(initial=1) > 0.6
    for a, b in combinations(plan, 2):
        assert max(*(a.min(axis=0) - b.max(axis=0)), *(b.min(axis=0) - a.max(axis=0))) > 2
    empty = QuantumCircuit(QuantumRegister(1, "qpu0"))
    figure = draw_device(DistributedCircuit(empty, initial_layout=[0]), network)
    assert len(named(figure, "dead")[0].get_xdata()) == sum(len(c.dead) for c in network.chips)


def test_a_grid_is_found_from_its_couplers_and_chips_turn_their_ports_to_each_other():
    a, b = floor_plan(linked([BARE_GRID] * 2, (0, 1, 10, 10)))
    assert {np.linalg.norm(a[x] - a[y]).round(6) for x, y in BARE_GRID.couplers} == {1}
    assert np.linalg.norm(a[10] - b[10]) == pytest.approx(2.3)


def test_a_devices_own_positions_are_kept():
    places = [((0, 0), (5, 0)), ((0, -10), (5, -10))]
    a, b = floor_plan(linked([Chip(2, ((0, 1),), positions=p) for p in places], (0, 1, 0, 1)))
    assert np.allclose([a - a[0], b - b[0]], [[0, 0], [1, 0]])
    assert a[0, 0] == b[0, 0] and a[0, 1] > b[0, 1]


def test_a_chips_timeline_gives_no_qubit_a_role(routed):
    figure = routed.draw_timeline(Hardware({"pair": 5, "two_qubit": 1}), PAIR)
    lanes = [label.get_text() for label in figure.axes[0].get_yticklabels()]
    assert lanes == ["QPU 0: 2 qubits", "QPU 1: 2 qubits", "Link 0[2]–1[0] (2)"]
    assert [text.get_text() for text in figure.legends[0].texts] == [
        "Making a pair",
        "Gate",
        "SWAP",
    ]
