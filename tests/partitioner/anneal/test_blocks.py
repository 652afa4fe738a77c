import numpy as np
import pytest
from hypothesis import assume, given

from ebitlab import families
from partitioner import lower, partition
from partitioner.anneal.candidates import by_blocks
from partitioner.anneal.slicing import repeated_share, sliced
from partitioner.circuit.segments import segments_of
from tests.samples import Fixed, random_circuit, random_network, seeds


@given(seeds)
def test_every_gate_is_local_and_the_new_layers_keep_the_circuit(seed):
    rng = np.random.default_rng(seed)
    circuit = lower(random_circuit(rng, dynamic=seed % 2 == 0))
    network = random_network(rng, circuit.qubits)
    pairs = sum(capacity // 2 for capacity in network.capacities)
    assume(pairs)
    candidate = by_blocks(sliced(circuit, pairs), network, int(rng.integers(20)), rng)
    placement = candidate.placement(circuit)
    result = partition(circuit, network, Fixed(placement))
    homes = placement.home[placement.layer[circuit.gates, None], circuit.pairs]
    assert (homes == placement.site[:, None]).all()
    assert (result.ebits, result.peak_comm_qubits) == candidate.cost[:2]
    result.verify()


@pytest.mark.parametrize(
    ("circuit", "share"),
    [(families.qv(16, depth=1), 2 / 3), (families.qft(8), 0), (families.qaoa(8), 0)],
)
def test_only_gates_that_cannot_share_a_copy_count_as_repeated(circuit, share):
    lowered = lower(circuit, "paper")
    assert repeated_share(lowered, segments_of(lowered).of_operand) == share
