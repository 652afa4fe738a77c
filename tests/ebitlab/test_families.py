import numpy as np
import pytest
from qiskit.quantum_info import Operator
from qiskit.synthesis import synth_qft_full

from ebitlab import families
from partitioner import InputError, lower


@pytest.mark.parametrize("fraction", [0, 0.3, 0.9, 1])
def test_cp_fraction_pools_that_share_of_the_qubits(fraction):
    counts = families.cp_fraction(100, fraction).count_ops()
    assert counts.get("u", 0) / 100**2 == pytest.approx(1 - fraction, abs=0.02)
    assert 100**2 - 100 <= counts.get("u", 0) + 2 * counts.get("cp", 0) <= 100**2


def test_qft_is_the_transform_without_swaps_and_keeps_every_rotation():
    assert np.allclose(
        Operator(families.qft(5)).data, Operator(synth_qft_full(5, do_swaps=False)).data
    )
    assert len(lower(families.qft(96), "paper").gates) == 96 * 95 // 2


def test_qaoa_has_two_cp_an_edge_as_in_the_paper_and_one_natively():
    circuit = families.qaoa(40)
    edges = circuit.count_ops()["rzz"]
    assert edges == pytest.approx(40 * 39 / 4, rel=0.1)
    assert (len(lower(circuit, "paper").gates), len(lower(circuit).gates)) == (2 * edges, edges)


@pytest.mark.parametrize("family", [families.qv, families.qaoa])
def test_the_seed_decides_the_instance(family):
    assert family(6, seed=1) == family(6, seed=1) != family(6, seed=2)


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: families.qft(0), "circuit.qubits"),
        (lambda: families.qv(4, depth=0), "circuit.depth"),
        (lambda: families.cp_fraction(4, 1.5), "circuit.fraction"),
        (lambda: families.qaoa(4, "half"), "circuit.edge_probability"),
        (lambda: families.qv(50_000), "limit"),
    ],
)
def test_bad_parameters_are_named(build, cause):
    with pytest.raises(InputError, match=cause):
        build()
