"""`qpu_qubits`, `gates_per_copy` and `channels`, and that a larger machine is never worse."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from qiskit import QuantumCircuit

from ebitlab import families
from partitioner import (
    Anneal,
    Exact,
    InputError,
    MultilevelFM,
    Network,
    Placement,
    PlacementError,
    Resynth,
    VerificationError,
    check,
    lower,
    partition,
)
from partitioner.api import solved_in_turn
from partitioner.networks.network import changed
from partitioner.networks.request import network_for, smallest_size
from partitioner.networks.series import Step
from tests.samples import Fixed, seeds
from tests.timed import SLOW_PAIRS

QUICK = Resynth(effort=0.03)
SHAPES = ("all_to_all", "line", "ring", "star")


class Anywhere:
    """Any valid placement: full QPUs that exchange qubits, and gates at a third QPU."""

    def place(self, circuit, network, seed):
        rng = np.random.default_rng([seed, *network.capacities])
        slots = np.repeat(np.arange(network.qpus), network.capacities)
        homes = [rng.permutation(slots)[: circuit.qubits]]
        for _ in range(circuit.depth - 1):
            homes.append(
                rng.permutation(slots)[: circuit.qubits] if rng.random() < 0.3 else homes[-1]
            )
        return Placement(
            home=np.array(homes), site=rng.integers(network.qpus, size=len(circuit.gates))
        )


def diagonal_heavy(rng, qubits):
    circuit = QuantumCircuit(qubits)
    circuit.h(range(qubits))
    for _ in range(30):
        a, b = rng.choice(qubits, 2, replace=False).tolist()
        circuit.cp(rng.random(), a, b)
        [circuit.h, circuit.x, circuit.t, circuit.t, circuit.id, circuit.id][rng.integers(6)](a)
    return circuit


@settings(max_examples=40)
@given(seeds)
def test_any_placement_fits_the_sizes_and_the_limit_on_gates(seed):
    rng = np.random.default_rng(seed)
    qubits, qpus, shape = (
        int(rng.integers(4, 9)),
        int(rng.integers(2, 5)),
        rng.choice(SHAPES).item(),
    )
    size = smallest_size(Network([1] * qpus, shape), qubits) + rng.integers(2, size=qpus)
    most, goal = [None, 1, 2, 3][rng.integers(4)], rng.choice(["ebits", "ebits", "time"]).item()
    circuit, machine = diagonal_heavy(rng, qubits), {"network": shape, "gates_per_copy": most}
    machine |= {"qpu_qubits": size.tolist()} if rng.random() < 0.7 else {}
    result = partition(
        circuit, qpus, Anywhere(), seed, hardware=SLOW_PAIRS, minimise=goal, **machine
    )
    result.verify()
    found = check(circuit, result.to_qasm(), result.network)
    assert (found.verdict, found.ebits) == ("proved", result.ebits)
    assert found.most_gates_per_copy <= (most or 30)
    assert result.physical_qubits[: result.distributed.qpus] == result.distributed.physical_qubits
    if "qpu_qubits" in machine:
        written = result.to_circuit()
        assert all(len(own) <= size[int(own.name.removeprefix("qpu"))] for own in written.qregs)
        assert "swap" not in written.count_ops()
        assert result.comm_qubits[: result.distributed.qpus] == result.distributed.comm_qubits


@pytest.mark.parametrize("seed", range(6))
def test_routing_keeps_to_the_limit_on_gates(seed):
    rng, most = np.random.default_rng(seed), 1 + seed % 3
    links = [{"between": (0, 1), "ports": (4, 0)}, {"between": (1, 2), "ports": (4, 0)}]
    chips, method = Network.from_chips(["line 5"] * 3, links), Anywhere()
    method.routing_effort = 0.05
    result = partition(diagonal_heavy(rng, 7), chips, method, seed, gates_per_copy=most)
    assert 0 < result.verify().check.most_gates_per_copy <= most


@pytest.mark.parametrize("method", [QUICK, Anneal(effort=0.03), "mlfm_r", Exact(time_limit=1)])
@pytest.mark.parametrize("size", [4, 5])
def test_the_smallest_machines_serve_every_method(method, size):
    circuit = families.qft(6)
    circuit.mcx([0, 1, 2], 5) if method is QUICK else circuit.cx(0, 5)
    result = partition(circuit, 2, method, qpu_qubits=size)
    assert max(result.physical_qubits) <= size and result.ebits > 0
    result.verify()
    assert "qpu1.qasm" in result.to_programs()
    title = result.draw().axes[0].get_title("left")
    assert title.startswith(f"{result.ebits} e-bit")
    assert title.endswith(f"at most {max(result.physical_qubits)} qubits in use on a QPU")


@pytest.mark.parametrize("method", [QUICK, "mlfm_r"])
def test_a_qpu_of_the_circuits_size_needs_no_pair(method):
    result = partition(families.qft(6), 2, method, qpu_qubits=[3, 6])
    assert (result.ebits, result.physical_qubits) == (0, (0, 6))
    result.verify()


@pytest.mark.parametrize(("larger", "size"), [(12, 13), (15, 16), (15, 17)])
def test_a_placement_need_only_fit_the_size_that_was_asked_for(larger, size):
    circuit = lower(families.qft(18))
    home = np.array([0] * larger + [1] * (18 - larger))
    own = Fixed(Placement(home=np.tile(home, (circuit.depth, 1)), site=home[circuit.pairs[:, 0]]))
    assert (partition(circuit, 2, own, qpu_qubits=size).placement.home == home).all()
    with pytest.raises(PlacementError, match=f"above its capacity of {larger - 1}"):
        partition(circuit, 2, own, qpu_qubits=larger)


@pytest.mark.parametrize("method", [QUICK, "exact", "mlfm_r"])
@pytest.mark.parametrize("limit", [{"gates_per_copy": 3}, {"qpu_qubits": 3}, {"comm_qubits": 3}])
def test_a_circuit_without_gates_needs_no_pair(method, limit):
    assert partition(QuantumCircuit(4), 2, method, **limit).ebits == 0


def test_one_spare_qubit_serves_a_whole_qft():
    """Each qubit of the smaller side is copied once, where 5 + 2 needs 7 qubits for that."""
    assert partition(families.qft(10), 2, QUICK, qpu_qubits=6).ebits == 5
    assert partition(families.qft(10), 2, QUICK, qpu_qubits=8).ebits == 3


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"qpu_qubits": 4}, r"hold only 6, .* raise qpu_qubits \(--qpu-qubits\) to 5"),
        ({"qpu_qubits": [9, 1]}, "QPU 1 has too little room"),
        ({"qpu_qubits": [9, 9, 9]}, "3 entries for 2 QPUs"),
        ({"qpu_qubits": 9, "capacity": 5}, "leave out capacity"),
        ({"qpu_qubits": 9, "comm_qubits": 2}, "leave out comm_qubits"),
        ({"qpu_qubits": 7.5}, "qpu_qubits"),
        ({"gates_per_copy": 0}, "gates_per_copy"),
        ({"channels": True}, "channels"),
    ],
)
def test_an_impossible_machine_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        partition(families.qft(8), 2, "mlfm_r", **settings)


def test_verifying_finds_a_qpu_that_is_too_small_and_a_copy_that_serves_too_long():
    result = partition(families.qft(8), 2, "mlfm_r", qpu_qubits=7)
    with pytest.raises(VerificationError, match="above its 5"):
        replace(result, network=Network.from_sizes([5, 5])).verify()
    with pytest.raises(VerificationError, match="serves more gates than 1"):
        replace(result, network=changed(result.network, gates_per_copy=1)).verify()


@pytest.mark.parametrize(("most", "ebits"), [(1, 6), (2, 3), (4, 2), (6, 1)])
def test_a_copy_is_made_again_when_it_is_used_up(most, ebits):
    fan_out = QuantumCircuit(7)
    fan_out.cz(0, range(1, 7))
    placement = Placement(home=np.tile([0] + [1] * 6, (6, 1)), site=np.ones(6, int))
    result = partition(fan_out, Network([1, 6]), Fixed(placement), gates_per_copy=most)
    assert result.ebits == ebits


def test_a_qubit_is_teleported_where_copies_serve_one_gate():
    circuit = QuantumCircuit(7)
    for _ in range(3):
        circuit.cx([1, 2, 4, 5], [2, 3, 5, 6])
    for others in ([1, 2, 3], [4, 5, 6]):
        circuit.cp(0.3, 0, others)
    result = partition(circuit, 2, Anneal(effort=0.1), gates_per_copy=1)
    assert (result.ebits, result.teleportations) == (1, 1)


def test_diagonal_gates_may_change_layers_but_not_share_one_or_pass_an_anchor():
    circuit = QuantumCircuit(3)
    circuit.cz(0, [1, 2])
    circuit.h(0)

    def placed(layer):
        home = np.tile([0, 1, 1], (3, 1))
        return partition(circuit, 2, Fixed(Placement(home=home, site=[1, 1], layer=layer)))

    placed([1, 0, 2]).verify()
    for layer in ([0, 0, 2], [2, 0, 1]):
        with pytest.raises(PlacementError, match="depends on an operation"):
            placed(layer)


def figure(result):
    return {"ebits": result.ebits, "time": result.duration_seconds}.get(
        result.minimise, -(result.fidelity or 0)
    )


@pytest.mark.parametrize("goal", ["ebits", "time", "error"])
@pytest.mark.parametrize(
    ("method", "setting", "values"),
    [
        (Anneal(effort=0.03), "comm_qubits", (2, 3, 5)),
        (QUICK, "qpu_qubits", (5, 6)),
        (MultilevelFM(), "comm_qubits", (2, 3, 4)),
        (MultilevelFM(), "gates_per_copy", (1, 2)),
    ],
)
def test_a_larger_machine_starts_from_the_answer_of_each_smaller(method, setting, values, goal):
    """So it is never worse, whatever the searches find."""
    circuit = lower(families.qaoa(10, edge_probability=0.9))
    largest = network_for(10, 3, **{setting: values[-1]})
    series = list(solved_in_turn(circuit, largest, method, 0, SLOW_PAIRS, goal))
    assert all(figure(b) <= figure(a) + 1e-9 * abs(figure(a)) for a, b in pairwise(series))
    assert figure(series[-1]) < figure(series[0]) or goal == "error"
    by_network = {result.network: result for result in series}
    for value in values[:-1]:
        alone = partition(
            circuit, 3, method, hardware=SLOW_PAIRS, minimise=goal, **{setting: value}
        )
        assert alone.to_qasm() == by_network[alone.network].to_qasm()
    series[-1].verify()


def test_resynth_stays_no_worse_than_anneal_along_a_series():
    circuit, network = lower(families.hubbard(8)), network_for(8, 3, qpu_qubits=6)
    ours, plain = (
        [result.ebits for result in solved_in_turn(circuit, network, method, 0, None, "ebits")]
        for method in (QUICK, Anneal(effort=QUICK.effort))
    )
    assert len(ours) == 3 and all(np.less_equal(ours, plain))


def test_exact_is_asked_about_each_limit_and_claims_nothing_from_a_smaller_size():
    circuit = lower(families.qft(5))
    for setting in ({"gates_per_copy": 2}, {"qpu_qubits": 4}):
        network = network_for(5, 3, **setting)
        first, *_, last = solved_in_turn(circuit, network, Exact(time_limit=5), 0, None, "ebits")
        alone = partition(circuit, first.network, Exact(time_limit=5))
        assert last.ebits <= first.ebits == alone.ebits
        assert np.array_equal(first.placement.home, alone.placement.home)
        assert ("optimal" in first.details) == ("gates_per_copy" in setting)


def test_scheduling_uses_the_channels():
    one, three = (
        partition(families.qft(10), 2, "mlfm_r", hardware=SLOW_PAIRS, minimise="time", channels=n)
        for n in (1, 3)
    )
    three.verify()
    assert one.duration_seconds >= 100 * one.ebits
    assert three.duration_seconds < 0.6 * one.duration_seconds


def test_resynth_remembers_that_room_was_short_until_it_has_planned_again(monkeypatch):
    portfolio = Resynth(effort=0.2)._portfolio(
        lower(families.uccsd(6)), Step(Network([2] * 3, comm_qubits=2)), 0
    )
    asked = []
    portfolio.planners = {"planned": lambda: asked.append(portfolio.network.comm_qubits[0])}
    monkeypatch.setattr(portfolio, "_entry", lambda run, *_: portfolio.entries["planned"])
    portfolio.advance(Step(Network([2] * 3, comm_qubits=3), afresh=False))
    portfolio.advance(Step(Network([2] * 3, comm_qubits=4)))
    portfolio.advance(Step(Network([2] * 3, comm_qubits=5)))
    assert asked == [4]
