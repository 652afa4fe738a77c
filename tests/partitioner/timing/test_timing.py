import math

import pytest
from hypothesis import given, settings
from qiskit import QuantumCircuit

from benchmarks.fidelity import simulated_fidelity
from ebitlab import families
from partitioner import Hardware, InputError, Network, Placement, lower, partition
from tests.samples import Fixed, seeds
from tests.timed import SLOW_PAIRS, random_result, slow_timing


def one_remote_gate(hardware, links="all_to_all"):
    circuit = QuantumCircuit(2)
    circuit.h([0, 1])
    circuit.cz(0, 1)
    placement = Placement(home=[[0, 1]] * 2, site=[1])
    return partition(lower(circuit), Network([1, 1], links), Fixed(placement), hardware=hardware)


def test_one_remote_gate_as_worked_out_by_hand():
    seconds = {"pair": 100, "two_qubit": 10, "one_qubit": 1, "measure": 5, "reset": 2}
    error = {"pair": 0.1, "two_qubit": 0.01, "one_qubit": 0.001, "measure": 0.02}
    hardware = Hardware(seconds | {"classical": 30, "coherence": 1000}, error)
    timing = one_remote_gate(hardware).timing()
    # reset, epr, cx, measure, message, x, cp, h, measure, message, z; and the link bit is cleared.
    path = {
        "pairs": 100,
        "gates": 10 + 1 + 10 + 1 + 1,
        "measurements": 2 + 5 + 5 + 5,
        "messages": 60,
    }
    assert timing.critical_path == path
    assert timing.duration_seconds == 200
    idle = (200 - 1 - 10 - 1) + (200 - 1 - 10) + (147 - 102)  # the two inputs, and the copy
    expected = 0.9 * 0.99**2 * 0.999**5 * 0.98**4 * math.exp(-idle / 1000)
    assert timing.fidelity == pytest.approx(expected)
    assert timing.lower_bound_seconds == 193
    whole = timing.undistributed
    assert (whole.duration_seconds, whole.fidelity) == (11, pytest.approx(0.99 * 0.999**2))


def test_a_links_own_figures_replace_the_hardwares():
    hardware = Hardware({"pair": 1}, {"pair": 0.5})
    result = one_remote_gate(hardware, [{"between": (1, 0), "seconds": 7}])
    assert (result.duration_seconds, result.fidelity) == (7, 0.5)
    result = one_remote_gate(hardware, [{"between": (1, 0), "error": 0}])
    assert (result.duration_seconds, result.fidelity) == (1, 1)


@settings(max_examples=100)
@given(seeds)
def test_the_figures_are_those_of_a_slow_timer_on_the_written_circuit(seed):
    result = random_result(seed)
    duration, loss, _ = slow_timing(result.to_circuit(), result.hardware, result.network)
    timing = result.timing()
    assert timing.duration_seconds == result.duration_seconds == pytest.approx(duration)
    assert timing.loss == pytest.approx({part: loss[part] for part in timing.loss}, abs=1e-9)
    assert timing.fidelity == result.fidelity == pytest.approx(math.exp(-sum(loss.values())))
    assert sum(timing.critical_path.values()) == pytest.approx(duration)


def test_a_wide_gate_counts_as_its_decomposition():
    circuit = QuantumCircuit(3)
    circuit.ccx(0, 1, 2)
    hardware = Hardware(error={"two_qubit": 0.01})
    result = partition(circuit, 3, capacity=1, hardware=hardware)
    ops = result.to_circuit().count_ops()
    assert ops["mcphase"] == 1
    assert result.fidelity == pytest.approx(0.99 ** (5 + ops["cx"]))


def test_the_bound_is_the_busiest_link_where_gates_are_quick():
    result = partition(lower(families.qft(16)), 2, "mlfm_r", hardware=SLOW_PAIRS)
    assert result.timing().lower_bound_seconds == 100 * result.ebits < result.duration_seconds


def test_the_bound_lets_diagonal_gates_change_places():
    circuit = QuantumCircuit(6)
    for a in range(5):
        circuit.cz(a, a + 1)
    settings = {"hardware": Hardware({"two_qubit": 1})}
    timing = partition(lower(circuit), 1, **settings).timing()
    assert (timing.duration_seconds, timing.lower_bound_seconds) == (5, 2)
    assert partition(lower(circuit), 1, minimise="time", **settings).duration_seconds == 2


def test_a_result_can_be_timed_on_any_hardware_but_needs_some():
    result = partition(lower(families.qft(6)), 2, "mlfm_r")
    assert (result.duration_seconds, result.fidelity) == (None, None)
    ions, chips = map(result.timing, ("trapped_ions", "superconducting"))
    assert ions.duration_seconds > 100 * chips.duration_seconds > 0
    for method in (result.timing, result.draw_timeline):
        with pytest.raises(InputError, match="no hardware"):
            method()


@pytest.mark.parametrize("minimise", ["ebits", "time", "error"])
def test_an_empty_circuit_takes_no_time(minimise):
    result = partition(QuantumCircuit(3), 2, hardware=SLOW_PAIRS, minimise=minimise)
    assert (result.timing().duration_seconds, result.fidelity) == (0, 1)
    assert len(result.to_programs()) == 3
    assert result.draw_timeline()._repr_png_()


@pytest.mark.parametrize(
    "hardware",
    [
        Hardware(error={"pair": 0.1}),
        Hardware(error={"two_qubit": 0.01, "one_qubit": 0.002, "measure": 0.01}),
        Hardware({"pair": 100, "two_qubit": 1, "measure": 5, "coherence": 4000}),
    ],
)
def test_the_fidelity_is_a_little_below_that_of_a_noisy_simulation(hardware):
    result = partition(lower(families.qv(4)), 2, capacity=2, hardware=hardware)
    assert 0.3 < result.fidelity < 0.9
    assert 0.35 < math.log(simulated_fidelity(result, 600)) / math.log(result.fidelity) < 1.1


def test_the_picture_has_a_bar_for_every_pair_on_its_link_and_at_both_ends():
    result = partition(lower(families.qft(8)), 3, hardware=SLOW_PAIRS, minimise="time")
    (axes,) = result.draw_timeline().axes
    assert len(axes.collections[0].get_paths()) == 3 * result.ebits
    assert axes.get_xlim() == (0, result.duration_seconds)
    assert "Link 0–1" in " ".join(label.get_text() for label in axes.get_yticklabels())
