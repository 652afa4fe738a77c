from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from qiskit import QuantumCircuit, qasm3
from qiskit.circuit.library import MCXGate
from qiskit.quantum_info import Statevector, random_statevector, state_fidelity

from partitioner import Network, PlacementError, partition
from partitioner.anneal import comm_limit_sampler, path_sampler
from partitioner.anneal.candidates import Layering, by_limit_sampler, by_order, judged
from partitioner.anneal.cooling import Found
from partitioner.anneal.sites import sites_for
from partitioner.anneal.state import energy, overflow, state_of
from partitioner.communication.insertion import schedule_of
from partitioner.communication.validation import validated
from tests.samples import (
    Fixed,
    needs_qiskit,
    random_links,
    random_network,
    seeds,
    with_random_limits,
)
from tests.wide import (
    add_parity,
    one_gate,
    placed_at_random,
    spread_evenly,
    wide_circuit,
    wide_placement,
    widest,
)


def slow_ebits(circuit, placement):
    """Each segment's QPUs less one, and each wide gate's less one."""
    ops, sites = circuit.operations, iter(placement.site.tolist())
    operands = iter(placement.wide_site.tolist())
    segment, used, total = [0] * circuit.qubits, defaultdict(set), 0
    for t, homes in enumerate(placement.home.tolist()):
        for qubit, home in enumerate(homes):
            used[qubit, segment[qubit]].add(home)
        for row in np.flatnonzero(circuit.layer == t).tolist():
            read = {}
            if row in circuit.wide.rows:
                read = {qubit: next(operands) for qubit in ops.qubits_of(row)}
                total += len(set(read.values())) - 1
            elif row in circuit.gates:
                read = dict.fromkeys(ops.qubits[row].tolist(), next(sites))
            elif circuit.anchor[row]:
                segment[ops.qubits[row, 0]] += 1
                read = {int(ops.qubits[row, 0]): homes[ops.qubits[row, 0]]}
            for qubit, qpu in read.items():
                used[qubit, segment[qubit]].add(qpu)
    return total + sum(len(qpus) - 1 for qpus in used.values())


def candidate(seed, limits):
    rng = np.random.default_rng(seed)
    circuit = widest(wide_circuit(rng, int(rng.integers(3, 9))))[-1]
    network = random_network(rng, circuit.qubits, most_qpus=5)
    network = with_random_limits(rng, network) if limits else network
    placement = wide_placement(rng, circuit, network)
    own = Layering(circuit, network)
    return rng, judged(own, placement.home, validated(circuit, network, placement).site)


@given(seeds)
def test_the_count_on_an_ideal_network(seed):
    _, start = candidate(seed, limits=False)
    assert start.cost.ebits == slow_ebits(
        start.layering.circuit, start.placement(start.layering.circuit)
    )


@pytest.mark.parametrize("seed", range(60))
def test_random_placements_simulate_to_the_input_on_any_network(seed):
    result = placed_at_random(seed, seed % 4 > 0, dynamic=seed % 2 == 0, unbound=seed % 3 == 0)
    assert result.rewrite == "proved"
    assert result.verify(seed=seed).simulated


LOADING = needs_qiskit(3, "Qiskit loads `ctrl(n) @ p` as a gate of no standard kind")


@LOADING
@pytest.mark.parametrize("seed", range(15))
def test_the_file_is_verified_as_either_reader_loads_it(seed, tmp_path):
    result = placed_at_random(seed, dynamic=seed % 2 == 0, unbound=seed % 3 == 0)
    (tmp_path / "out.qasm").write_text(result.to_qasm())
    result.verify(tmp_path / "out.qasm")
    assert result.verify(qasm3.loads(result.to_qasm())).simulated
    blocks = result.to_circuit(decompose=False)
    assert blocks.count_ops().get("starting_process", 0) == result.ebits


@LOADING
@pytest.mark.parametrize("seed", range(8))
def test_aer_runs_the_file_without_transpiling(seed):
    aer = pytest.importorskip("qiskit_aer")
    result = placed_at_random(seed, most_qpus=3, qubits=4)
    loaded = qasm3.loads(result.to_qasm()).decompose("epr")
    named = {f"{r.name}[{i}]": qubit for r in loaded.qregs for i, qubit in enumerate(r)}
    state, circuit = random_statevector(16, seed), loaded.copy_empty_like()
    circuit.initialize(state, [named[name] for name in result.initial_layout])
    circuit.compose(loaded, inplace=True)
    circuit.save_density_matrix([named[name] for name in result.final_layout])
    found = aer.AerSimulator(method="statevector").run(circuit, shots=4, seed_simulator=seed)
    wanted = Statevector(state).evolve(result.input_circuit.original)
    assert state_fidelity(found.result().data()["density_matrix"], wanted) > 1 - 1e-9


@pytest.mark.parametrize("shape", ["all_to_all", "line", "ring", "grid", "star"])
@pytest.mark.parametrize("qpus", [2, 3, 6, 8])
@pytest.mark.parametrize("limit", [None, 2])
def test_one_gate_costs_a_link_for_each_further_qpu(shape, qpus, limit):
    parity = QuantumCircuit(3 * qpus)
    add_parity(parity, 0.3, range(3 * qpus))
    for circuit in (one_gate(3 * qpus, MCXGate(3 * qpus - 1)), parity):
        result = spread_evenly(circuit, Network([3] * qpus, shape, limit))
        result.verify()
        # A hub that cannot hold all the links relays them from one leaf to the next.
        relays = max(0, qpus - 3) if shape == "star" and limit else 0
        assert result.ebits == qpus - 1 + relays


@given(seeds)
def test_two_communication_qubits_suffice_on_any_large_network(seed):
    rng = np.random.default_rng(seed)
    qpus = int(rng.choice([7, 12, 20, 64]))
    network = Network([2] * qpus, random_links(rng, qpus), comm_qubits=2)
    first, last = widest(one_gate(13, MCXGate(12)))
    placement = replace(wide_placement(rng, last, network), circuit=last)
    result = partition(first, network, Fixed(placement))
    result.verify()
    assert result.peak_comm_qubits <= 2


def test_a_site_outside_the_network_is_refused():
    _, start = candidate(1, limits=False)
    right = start.placement(start.layering.circuit)
    wrong = replace(right, wide_site=right.wide_site + 5)
    with pytest.raises(PlacementError, match="wide_site"):
        schedule_of(start.layering.circuit, start.layering.network, wrong)


@given(seeds)
def test_rounding_to_sites_costs_no_more_than_the_samplers_energy(seed):
    rng, start = candidate(seed, limits=False)
    own, problem = start.layering, start.layering.problem
    state = state_of(problem, start.home, start.site)
    sampler = path_sampler.sampler_for(problem, state, rng)
    path_sampler.set_temperature(sampler, 2.0)
    sampler.penalty[0] = 1000 * path_sampler.EBIT
    for qubit in range(own.circuit.qubits):
        if not overflow(state.free):
            found = sites_for(problem, Found(state.home, state.copies), own.circuit)
            assert judged(own, *found).cost.ebits <= energy(problem, state)
        path_sampler.resample(problem, state, sampler, qubit)


@given(seeds)
def test_reordering_and_sampling_keep_a_placement_valid(seed):
    rng, start = candidate(seed, limits=True)
    circuit, network = start.layering.circuit, start.layering.network
    ordered = by_order(start, rng)
    ideal = Network(network.capacities)
    assert (
        schedule_of(circuit, ideal, ordered.placement(circuit)).ebits
        <= schedule_of(circuit, ideal, start.placement(start.layering.circuit)).ebits
    )
    sampled = by_limit_sampler(ordered, 3, rng)
    assert (
        schedule_of(circuit, network, sampled.placement(circuit)).teleportations
        == sampled.cost.teleportations
    )
    line = comm_limit_sampler.timeline_of(circuit, ideal, start.home)
    at_home = judged(
        Layering(circuit, ideal), start.home, comm_limit_sampler.sites_of(line, circuit)
    )
    assert at_home.cost.ebits <= comm_limit_sampler.energy(line)
