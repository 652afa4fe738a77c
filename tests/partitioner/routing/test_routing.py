from math import pi
from types import SimpleNamespace

import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm3
from qiskit.circuit.library import PermutationGate
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Operator
from qiskit.transpiler import CouplingMap, PassManager
from qiskit.transpiler.passes import CheckGateDirection, CheckMap, GatesInBasis
from qiskit_aer import AerSimulator

from baselines import QiskitSabre
from benchmarks.checking.judge import RIGHT, UNSETTLED, Case, settle
from ebitlab import families
from partitioner import (
    Anneal,
    Hardware,
    InputError,
    MultilevelFM,
    Network,
    PlacementError,
    Resynth,
    SkipError,
    check,
    lower,
    partition,
)
from partitioner.networks.chip import Chip
from partitioner.routing import choosing
from partitioner.routing.costs import costs_for
from tests.linked_chips import (
    THREE_IN_LINE,
    TWO_GRIDS,
    assert_runs_on,
    random_chips,
    routed_at_random,
)
from tests.samples import random_circuit
from tests.wide import wide_circuit

pytestmark = pytest.mark.filterwarnings("ignore:.*barrier")
QUICK = Anneal(effort=0.05)


def assert_is_right(result, simulated=True):
    circuit = result.to_circuit()
    assert_runs_on(circuit, result.network)
    counts = circuit.count_ops()
    assert (counts.get("epr", 0), counts.get("swap", 0)) == (result.ebits, result.swaps)
    assert result.physical_qubits == (*result.distributed.physical_qubits,)
    assert result.comm_qubits == result.distributed.comm_qubits
    assert result.verify().check.passed
    if simulated:  # by a simulator that shares nothing with the library
        truth = settle(Case(result.input_circuit.source, result.distributed)).truth
        assert truth in (RIGHT, UNSETTLED)
        return truth == RIGHT
    return False


@pytest.mark.parametrize("fewest", [False, True])
@pytest.mark.parametrize("kind", ["plain", "dynamic", "wide"])
def test_the_tightest_chips_never_deadlock_and_simulate_right(kind, fewest):
    settled = swaps = ebits = 0
    for seed in range(12):
        rng = np.random.default_rng([seed, fewest])
        if kind == "wide":
            circuit = wide_circuit(rng, 4, dynamic=seed % 3 == 1, unbound=seed % 3 == 2)
        else:
            circuit = random_circuit(rng, int(rng.integers(2, 6)), 20, kind == "dynamic")
        result = routed_at_random(rng, circuit, fewest)
        settled += assert_is_right(result, simulated=result.ebits < 25)
        assert result.verify(result.to_qasm()).check.passed
        assert len(result.to_programs()) == result.network.qpus + 1
        swaps, ebits = swaps + result.swaps, ebits + result.ebits
    assert settled >= 4
    assert min(swaps, ebits) > 10


@pytest.mark.parametrize("method", ["mlfm_r", QUICK, Resynth(effort=0.05)], ids=str)
def test_methods_are_routed_on_larger_tight_chips(method):
    for seed in range(6):
        rng = np.random.default_rng(seed)
        circuit = random_circuit(rng, 16, 150)
        result = partition(circuit, random_chips(rng, 16, fewest=seed % 2), method, seed)
        assert_is_right(result, simulated=False)
        assert check(circuit, result.to_qasm(), result.network).verdict == "proved"


def test_a_chain_needs_no_swap():
    circuit = QuantumCircuit(8)
    circuit.h(0)
    circuit.cx(range(7), range(1, 8))
    result = partition(circuit, TWO_GRIDS)
    assert (result.ebits, result.swaps) == (1, 0)
    assert result.two_qubit_depth <= 7 + 1  # and the gate that makes the copy


def test_diagonal_gates_change_their_order():
    """In the order given, the ring takes eight layers."""
    circuit = QuantumCircuit(8)
    for qubit in range(8):
        circuit.cp(0.3, qubit, (qubit + 1) % 8)
    result = partition(circuit, Network.from_chips(["grid 2x4"]), "anneal")
    assert result.swaps == 0
    assert result.two_qubit_depth <= 3


def test_a_qpu_may_have_a_single_communication_qubit():
    links = [{"between": pair, "ports": (0, 0)} for pair in ((0, 1), (0, 2), (1, 2))]
    network, circuit = Network.from_chips([3] * 3, links), families.qft(6)
    result = partition(circuit, network)
    assert result.network.capacities == (2, 2, 2)
    assert assert_is_right(result)
    with pytest.raises(InputError, match="too little room"):
        partition(families.qft(7), network)


def test_both_of_two_links_between_two_chips_are_used():
    links = [{"between": (0, 1), "ports": ports} for ports in ((0, 0), (7, 7))]
    result = partition(families.qv(12, 6), Network.from_chips(["line 8"] * 2, links), QUICK)
    circuit = result.to_circuit()
    pairs = [each for each in circuit.data if each.name == "epr"]
    assert {circuit.find_bit(pair.qubits[0]).index % 8 for pair in pairs} == {0, 7}
    assert_is_right(result, simulated=False)


def test_the_users_counts_have_no_coin_tosses_and_its_registers_keep_clear_of_ours():
    qubits, bits = QuantumRegister(7, "q"), ClassicalRegister(7, "qpu0")
    circuit = QuantumCircuit(qubits, bits)
    circuit.x(0)
    circuit.cx(0, range(1, 7))
    circuit.ccx(1, 6, 3)
    circuit.measure(qubits, bits)
    result = partition(circuit, TWO_GRIDS)
    assert result.ebits
    for routed in (result.to_circuit(), qasm3.loads(result.to_qasm())):
        counts = AerSimulator(seed_simulator=1).run(routed.decompose("epr"), shots=20).result()
        (outcome,) = counts.get_counts()
        ours, users = outcome.split()
        assert (int(ours), users) == (0, "1110111")
    assert result.verify(result.to_qasm()).check.passed


def test_the_route_depends_on_the_seed_and_on_no_earlier_run():
    circuit = lower(families.qv(10, 5))
    first = partition(circuit, THREE_IN_LINE, "mlfm_r", 3).to_qasm()
    assert partition(circuit, THREE_IN_LINE, "mlfm_r", 4).to_qasm() != first
    assert partition(circuit, THREE_IN_LINE, "mlfm_r", 3).to_qasm() == first


@pytest.mark.parametrize("qubits", [1, 3])
def test_a_circuit_without_gates_is_free(qubits):
    for network in (Network.from_chips([qubits]), TWO_GRIDS):
        result = partition(
            QuantumCircuit(qubits), network, hardware="trapped_ions", minimise="error"
        )
        assert (result.ebits, result.swaps, result.two_qubit_depth) == (0, 0, 0)
        assert result.verify().check.passed


def test_other_networks_have_no_swaps_to_report():
    result = partition(families.qft(4), 2, "mlfm_r")
    assert (result.swaps, result.two_qubit_depth, result.routing_seconds) == (None, None, None)
    with pytest.raises(InputError, match="Only chips have native gates"):
        result.to_qasm(native=True)


@pytest.mark.parametrize(
    ("minimise", "figure"), [("error", {"error": 0.3}), ("time", {"seconds": 1e-4})]
)
def test_a_bad_coupler_is_avoided(minimise, figure):
    couplers = [*TWO_GRIDS.chips[0].couplers]
    couplers[couplers.index((1, 4))] = {"between": (1, 4), **figure}
    network = Network.from_chips([couplers] * 2, [{"between": (0, 1), "ports": (5, 0)}])

    def run(goal):
        result = partition(
            families.qv(8, 6), network, QUICK, hardware="superconducting", minimise=goal
        )
        circuit = result.to_circuit()
        on = [{circuit.find_bit(q).index % 6 for q in each.qubits} for each in circuit.data]
        return result, on.count({1, 4})

    (plain, uses), (best, fewer) = run("ebits"), run(minimise)
    assert fewer == 0 < uses
    assert best.fidelity > plain.fidelity
    assert_is_right(best, simulated=False)


def test_a_bad_link_is_gone_round():
    links = [{"between": pair, "ports": (0, 5)} for pair in ((0, 1), (1, 2), (2, 0))]
    network = Network.from_chips(["grid 2x3"] * 3, [links[0] | {"error": 0.4}, *links[1:]])
    result = partition(
        families.qft(12), network, QUICK, hardware="superconducting", minimise="error"
    )
    circuit = result.to_circuit()
    pairs = [
        {circuit.find_bit(q).index // 6 for q in x.qubits} for x in circuit.data if x.name == "epr"
    ]
    assert pairs
    assert {0, 1} not in pairs


@pytest.mark.parametrize("seed", range(4))
def test_minimising_is_never_worse(seed):
    hardware = [Hardware(), "trapped_ions", "superconducting", "neutral_atoms"][seed]

    def run(goal):
        rng = np.random.default_rng(seed)
        circuit = random_circuit(rng, 7, 60, dynamic=True)
        return routed_at_random(rng, circuit, seed == 3, hardware=hardware, minimise=goal)

    plain, quickest, safest = map(run, ("ebits", "time", "error"))
    assert quickest.duration_seconds <= plain.duration_seconds * (1 + 1e-9)
    assert safest.fidelity >= plain.fidelity * (1 - 1e-9)
    for result in (quickest, safest):
        assert_is_right(result, simulated=False)
        result.to_programs()


def test_duration_and_fidelity_include_the_swaps():
    hardware = Hardware({"two_qubit": 1}, {"two_qubit": 0.01})
    result = partition(families.qft(5), Network.from_chips(["line 5"]), QUICK, hardware=hardware)
    assert result.swaps > 0
    assert result.fidelity == pytest.approx(0.99 ** (10 + 3 * result.swaps))
    assert result.duration_seconds > result.two_qubit_depth


class Both:
    """Offers the circuit as it is, and with pairs of CZ gates that cancel."""

    def __init__(self, padded, order):
        self.padded, self.order = lower(padded), order

    def place(self, circuit, network, seed):
        raise AssertionError("`place_several` stands in for this")

    def place_several(self, circuit, network, seed):
        own, other = (MultilevelFM().place(c, network, seed) for c in (circuit, self.padded))
        other = type(other)(
            home=other.home, site=other.site, layer=other.layer, circuit=self.padded
        )
        return [own, other][:: self.order]


@pytest.mark.parametrize("order", [1, -1])
def test_candidates_are_judged_after_routing(order):
    """The rewrite has fewer gates, and needs SWAPs for them."""
    circuit, shorter = QuantumCircuit(3), QuantumCircuit(3)
    for _ in range(3):
        for each in (circuit, shorter):
            each.rx(0.3, range(3))
            each.cp(0.5, 0, 1)
            each.cp(0.5, 1, 2)
        _ = circuit.cx(0, 1), circuit.cx(1, 2), circuit.cx(0, 1), circuit.cx(1, 2)
        shorter.cx(0, 2)
        for each in (circuit, shorter):
            each.rx(pi / 5, range(3))
            _ = each.cz(0, 1), each.rx(1, 1), each.cz(1, 2), each.rx(1, 1), each.cz(0, 1)
    on_line = partition(circuit, Network.from_chips(["line 3"]), Both(shorter, order))
    on_ring = partition(circuit, Network.from_chips(["ring 3"]), Both(shorter, order))
    assert (on_line.rewrite, on_ring.rewrite) == (None, "proved")


def test_no_candidates_is_the_methods_fault():
    method = Both(QuantumCircuit(3), 1)
    method.place_several = lambda *_: []
    with pytest.raises(PlacementError, match="one placement or more"):
        partition(QuantumCircuit(3), TWO_GRIDS, method)


def plain_method(**members):
    return SimpleNamespace(place=MultilevelFM().place, **members)


@pytest.mark.parametrize("effort", [0, 50, "high"])
def test_a_users_own_effort_does_not_reach_the_router(effort):
    plain, own = (
        partition(families.qft(12), THREE_IN_LINE, plain_method(**members)).to_qasm()
        for members in ({}, {"effort": effort})
    )
    assert own == plain


def test_routing_effort_reaches_the_router():
    least, usual = (
        partition(families.qft(12), THREE_IN_LINE, plain_method(**members))
        for members in ({"routing_effort": 0}, {})
    )
    assert least.swaps * least.two_qubit_depth > usual.swaps * usual.two_qubit_depth
    with pytest.raises(InputError, match="routing_effort must be a number"):
        partition(families.qft(12), THREE_IN_LINE, plain_method(routing_effort="high"))


def rounded_otherwise(function):
    """As another processor might compute it: half of its real values move by their last bit."""

    def other(x):
        y = np.asarray(function(x))
        if y.dtype != float:
            return y[()]
        return np.where(y.view(np.int64) & 2, np.nextafter(y, np.inf), y)[()]

    return other


@pytest.mark.parametrize("minimise", ["ebits", "error"])
def test_a_route_does_not_depend_on_the_processor(minimise, monkeypatch):
    couplers = [
        {"between": pair, "error": 0.004 * (1 + place % 3)}
        for place, pair in enumerate(CouplingMap.from_grid(4, 4, bidirectional=False).get_edges())
    ]
    network = Network.from_chips([couplers] * 2, [{"between": (0, 1), "ports": (7, 4)}])
    method = SimpleNamespace(place=QUICK.place, routing_effort=0.3)
    asked = {"hardware": "superconducting", "minimise": minimise}

    def circuits():
        return [
            partition(families.qv(16, 6), network, method, seed, **asked).to_qasm()
            for seed in range(4)
        ]

    here = circuits()
    for name in ("exp", "log1p"):
        monkeypatch.setattr(np, name, rounded_otherwise(getattr(np, name)))
    assert circuits() == here


def test_the_routers_costs_do_not_depend_on_the_processor(monkeypatch):
    couplers = [{"between": (q, q + 1), "error": 0.001 * (q + 1)} for q in range(7)]
    network = Network.from_chips([couplers] * 2, [{"between": (0, 1), "ports": (7, 0)}])
    seen = []

    def recorded(*given):
        seen.append(costs_for(*given))
        return seen[-1]

    monkeypatch.setattr(choosing, "costs_for", recorded)
    for function in (np.log1p, rounded_otherwise(np.log1p)):
        monkeypatch.setattr(np, "log1p", function)
        partition(families.qft(8), network, QUICK, hardware="superconducting", minimise="error")
    here, elsewhere = seen
    np.testing.assert_equal(tuple(elsewhere), tuple(here))


def test_resynth_has_no_more_ebits_than_anneal():
    for circuit in (families.hubbard(12), families.grover(10)):
        ours, plain = (
            partition(circuit, THREE_IN_LINE, kind(effort=0.1)) for kind in (Resynth, Anneal)
        )
        assert ours.ebits <= plain.ebits
        assert ours.verify().check.verdict == "proved"


def test_dead_qubits_are_left_alone():
    chip = Chip(7, ((0, 2), (2, 3), (3, 4), (4, 6)), dead=(1, 5))
    network = Network.from_chips([chip] * 2, [{"between": (0, 1), "ports": (6, 2)}])
    result = partition(families.qft(6), network, QUICK)
    assert assert_is_right(result)
    result.distributed.circuit.z(5)
    assert "does not work" in check(families.qft(6), result.distributed, network).reason
    with pytest.raises(SkipError, match="dead qubits"):
        partition(families.qft(6), network, QiskitSabre())


def test_one_spare_qubit_still_shares_its_copies():
    network = Network.from_chips(["grid 2x4"] * 2, [{"between": (0, 1), "ports": (7, 0)}])
    result = partition(families.qft(14), network, "anneal")
    assert result.network.comm_qubits == (1, 1)
    assert result.ebits <= 14  # of the 49 gates between the chips


def test_native_circuits_and_programs_suit_each_backend():
    backends = [
        GenericBackendV2(6, basis, coupling_map=coupling, control_flow=True, seed=1)
        for basis, coupling in (
            (["ecr", "rz", "sx", "x"], CouplingMap.from_grid(2, 3, bidirectional=False)),
            (["cz", "rz", "sx", "x"], CouplingMap.from_line(6)),
        )
    ]
    network = Network.from_backends(backends, [{"between": (0, 1), "ports": (5, 0)}])
    result = partition(families.qft(7), network, QUICK, minimise="error")
    assert 0 < result.fidelity < 1
    circuit = result.to_circuit(native=True)
    for register, backend in zip(circuit.qregs, backends, strict=True):
        own = QuantumCircuit(register, *circuit.cregs)
        for each in circuit.data:
            if each.name != "epr" and each.qubits[0] in register:
                own.append(each)
        target = backend.target
        checks = [CheckMap(target), CheckGateDirection(None, target), GatesInBasis(target=target)]
        (manager := PassManager(checks)).run(own)
        verdicts = ("is_swap_mapped", "is_direction_mapped", "all_gates_in_basis")
        assert [manager.property_set[name] for name in verdicts] == [True] * 3
    assert result.verify(result.to_qasm(native=True)).check.verdict == "proved"
    programs = result.to_programs(native=True)
    assert ("ecr qpu0" in programs["qpu0.qasm"], "swap" in programs["qpu1.qasm"]) == (True, False)


def test_the_global_phase_survives_a_decomposed_gate():
    circuit = QuantumCircuit(4, global_phase=0.3)
    circuit.h(range(4))
    circuit.mcp(0.7, [0, 1, 2], 3)
    result = partition(circuit, Network.from_chips(["line 4"]))
    first, last = result.distributed.initial_layout, result.distributed.final_layout
    whole = QuantumCircuit(4)
    whole.append(PermutationGate(np.argsort(first)), range(4))
    whole.compose(result.to_circuit(), inplace=True)
    whole.append(PermutationGate(last), range(4))
    assert result.swaps
    assert Operator(whole) == Operator(circuit)


@pytest.mark.parametrize("minimise", ["time", "error"])
def test_couplers_and_links_with_random_figures(minimise):
    """Among them are all-to-all chips that are dearer than another's best coupler."""
    for seed in range(10):
        rng = np.random.default_rng(seed)
        plain = random_chips(rng, 8, fewest=seed % 2)

        def figures(rng=rng):
            scale = rng.choice([0, 0.01, 100])
            return {"seconds": 4e-8 * scale, "error": 3e-3 * scale} if rng.random() < 0.3 else {}

        chips = [
            [{"between": pair, **(figures() if i % 2 else {})} for pair in chip.couplers]
            for i, chip in enumerate(plain.chips)
        ]
        links = {
            ports: {"between": ports[0], "ports": ports[1], **figures()} for ports in plain.ports
        }
        network = Network.from_chips(chips, list(links.values()))
        settings = {"hardware": "superconducting", "minimise": minimise}
        assert_is_right(partition(families.qft(8), network, QUICK, **settings), simulated=False)


def test_a_trap_beside_a_better_coupler_and_tight_chips_beside_a_bad_link():
    better = [(0, 1), (1, 2), {"between": (2, 3), "error": 1e-4}]
    mixed = Network.from_chips([better, 6], [{"between": (0, 1), "ports": (0, 0)}])
    links = [{"between": pair, "ports": (0, 0)} for pair in ((0, 1), (0, 2), (1, 2))]
    tight = Network.from_chips([3] * 3, [links[0] | {"error": 0.2}, *links[1:]])
    for network in (mixed, tight):
        settings = {"hardware": "superconducting", "minimise": "error"}
        assert assert_is_right(partition(families.qft(6), network, QUICK, **settings))


def test_the_better_of_two_links_is_taken():
    links = [
        {"between": (0, 1), "ports": (port, port), "error": error}
        for port, error in ((2, 0.4), (0, 0.001))
    ]
    network = Network.from_chips(["line 6"] * 2, links)
    result = partition(
        families.qft(8), network, QUICK, hardware="superconducting", minimise="error"
    )
    circuit = result.to_circuit()
    pairs = [each for each in circuit.data if each.name == "epr"]
    assert {circuit.find_bit(pair.qubits[0]).index % 6 for pair in pairs} == {0}
