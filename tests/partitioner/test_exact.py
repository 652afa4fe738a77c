import numpy as np
import pytest

from ebitlab import families
from partitioner import Anneal, Exact, InputError, Network, SkipError, lower, partition
from partitioner.bounds import lower_bound
from partitioner.exact.program import Program
from tests import slow
from tests.samples import Fixed, random_circuit

TINY = [[2, 2], [3, 2], [3, 1], [2, 1, 1], [1, 1, 1], [2, 2, 1]]


@pytest.mark.parametrize("seed", range(36))
def test_the_program_agrees_with_brute_force(seed):
    rng, network = np.random.default_rng(seed), Network(TINY[seed % len(TINY)])
    qubits = min(4, sum(network.capacities))
    size = 24 if network.qpus == 2 else 12
    circuit = lower(random_circuit(rng, qubits, size, dynamic=seed % 5 == 0))
    placement, bound = Program(circuit, network).solve(floor=0, seconds=600)
    result = partition(circuit, network, Fixed(placement))
    assert result.ebits == bound == slow.fewest_ebits(circuit, network)
    assert lower_bound(circuit, network) <= bound
    result.verify()


def test_it_proves_more_than_the_cheap_bound():
    result = partition(families.qft(8), 2, "exact")
    details = result.placement.details
    assert (result.lower_bound, result.ebits) == (1, 3)
    assert (details["lower_bound"], details["optimal"]) == (3, True)


def test_the_solver_improves_on_a_poor_heuristic(monkeypatch):
    from baselines import Naive
    from partitioner.exact import method

    monkeypatch.setattr(method, "_heuristic", Naive().place)
    result = partition(families.qft(8), 2, "exact")
    assert (result.ebits, result.placement.details["found_by"]) == (3, "highs")


@pytest.mark.parametrize("circuit", [families.cp_fraction(16, 0.5), families.qv(8)])
def test_out_of_time_it_gives_a_placement_and_claims_no_proof(circuit):
    result = partition(circuit, 3, Exact(time_limit=0))
    details = result.placement.details
    assert result.lower_bound <= details["lower_bound"] < result.ebits
    assert details["optimal"] is False
    assert result.placement.layer is None
    assert result.ebits <= partition(circuit, 3, Anneal(effort=0)).ebits
    result.verify()


def test_it_refuses_what_is_far_too_large():
    with pytest.raises(SkipError, match=r"far too large .* [\d,]+ variables"):
        partition(families.cp_fraction(64, 0.5), 8, "exact")


@pytest.mark.parametrize("seconds", [-1, None, "60", float("nan")])
def test_a_bad_time_limit_is_refused(seconds):
    with pytest.raises(InputError, match="time_limit must be"):
        Exact(time_limit=seconds)
