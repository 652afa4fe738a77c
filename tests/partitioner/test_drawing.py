from dataclasses import replace

import numpy as np
import pytest
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba
from matplotlib.markers import CARETDOWN, CARETUP
from qiskit import QuantumCircuit

from ebitlab import families
from partitioner import Network, Placement, draw_hypergraph, lower, partition
from partitioner.drawing.canvas import GREEN, INK, SKY, VERMILION, spread
from tests.samples import Fixed, random_circuit, random_network, random_placement
from tests.wide import placed_at_random


def strokes(figure, colour):
    batches = [c for c in figure.axes[0].collections if isinstance(c, LineCollection)]
    return [
        s
        for c in batches
        if tuple(c.get_color()[0][:3]) == to_rgba(colour)[:3]
        for s in c.get_segments()
    ]


@pytest.mark.parametrize("seed", range(12))
def test_every_ebit_and_teleportation_is_drawn(seed):
    rng = np.random.default_rng(seed)
    circuit = lower(random_circuit(rng, dynamic=True))
    network = random_network(rng, circuit.qubits)
    result = partition(circuit, network, Fixed(random_placement(rng, circuit, network, False)))
    figure = result.draw()
    assert len(strokes(figure, VERMILION)) == result.teleportations
    assert len(strokes(figure, SKY)) == result.ebits - result.teleportations


@pytest.mark.parametrize("seed", [0, 5, 10, 15])
def test_so_is_every_function_link(seed):
    result = placed_at_random(seed, limits=False, dynamic=True)
    figure = result.draw()
    links = len(strokes(figure, SKY)) + len(strokes(figure, GREEN))
    assert links == result.ebits - result.teleportations


@pytest.mark.parametrize("circuit", [QuantumCircuit(1), families.qft(6), families.qaoa(100, 0.05)])
def test_a_notebook_can_show_both_pictures(circuit):
    for figure in (partition(circuit, 3).draw(), draw_hypergraph(circuit)):
        assert figure._repr_png_().startswith(b"\x89PNG")


@pytest.mark.parametrize(("grouping", "grouped"), [(True, 14), (False, 0)])
def test_the_hypergraph_shows_its_groups(grouping, grouped):
    title = draw_hypergraph(families.qft(6), grouping=grouping).axes[0].get_title("left")
    assert f"{grouped} of 15" in title


def test_overlapping_marks_are_set_apart():
    crossing, inside, alone = spread([(2, 0, 5), (2, 3, 3), (3, 0, 5)])
    assert crossing < 2 < inside < 2.5 < alone == 3


def test_a_teleportation_points_at_its_new_home():
    circuit = lower(families.qft(2))
    home = np.array([[0, 0]] * (circuit.depth - 1) + [[1, 0]])
    placement = Placement(home=home, site=np.array([0]))
    for capacities, flipped, head in (([2, 1], False, CARETDOWN), ([1, 2], True, CARETUP)):
        turned = replace(placement, home=1 - home, site=np.array([1])) if flipped else placement
        figure = partition(circuit, Network(capacities), Fixed(turned)).draw()
        ((_, arrival),) = strokes(figure, VERMILION)
        heads = {line.get_marker(): line.get_xydata().tolist() for line in figure.axes[0].lines}
        assert heads[head] == [arrival.tolist()]
        assert heads[CARETDOWN + CARETUP - head] == []


def test_a_relabelled_swap_is_explained():
    circuit = QuantumCircuit(3)
    circuit.cx(0, 1)
    texts = [text.get_text() for text in partition(circuit, 2).draw().axes[0].texts]
    assert not any("→" in text for text in texts)
    circuit.swap(0, 1), circuit.swap(1, 2)  # what entered as q0 is now on q2
    texts = [text.get_text().strip() for text in partition(circuit, 2).draw().axes[0].texts]
    assert {"q0 → q2", "q1 → q0", "q2 → q1"} < set(texts)
    assert any("enters as q0 is read out as q2" in text for text in texts)


@pytest.mark.parametrize(("qubits", "joined"), [(6, True), (32, False)])
def test_gates_lose_their_lines_where_those_would_merge(qubits, joined):
    figure = partition(families.qft(qubits), 4, "mlfm_r").draw()
    assert len(strokes(figure, INK)) == joined * qubits * (qubits - 1) // 2
