import subprocess
import sys
from functools import reduce

import numpy as np
import pytest
from qiskit.quantum_info import Operator, Statevector
from qiskit.synthesis import synth_qft_full
from scipy.linalg import expm

from ebitlab import families
from ebitlab.circuits.paulis import excitation, rotation_circuit
from ebitlab.configs import bundled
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


def test_every_family_repeats_in_a_second_process():
    """MQT Bench's algorithms have the same test among the producers'."""
    names = sorted({*bundled("circuit")} - {"file", "mqt", "qasmbench", "challenge"})
    code = (
        f"from ebitlab import *\nfor n in {names}: print(lower(vars(families)[n](8)).content_hash)"
    )
    theirs = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert theirs == [lower(vars(families)[name](8)).content_hash for name in names]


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


def annihilators(modes):
    """Under the Jordan–Wigner mapping, with mode 0 as the lowest bit."""
    lowering, z = np.array([[0, 1], [0, 0]]), np.diag([1, -1])
    return [
        reduce(np.kron, [np.eye(2 ** (modes - 1 - mode)), lowering, *[z] * mode])
        for mode in range(modes)
    ]


def test_a_hubbard_step_is_the_models_evolution_to_second_order():
    a = annihilators(8)
    bonds = [(spin + i, spin + j) for spin in (0, 4) for i, j in ((0, 1), (2, 3), (0, 2), (1, 3))]
    energy = -sum(a[i].T @ a[j] + a[j].T @ a[i] for i, j in bonds)
    energy = energy + 3 * sum(a[i].T @ a[i] @ a[i + 4].T @ a[i + 4] for i in range(4))
    circuit = families.hubbard(8, steps=2, interaction=3, time_step=1e-3)
    assert Operator(circuit).equiv(expm(-2e-3j * energy), rtol=0, atol=3e-5)


@pytest.mark.parametrize(
    ("emptied", "filled"), [((0,), (3,)), ((0, 1), (3, 5)), ((0, 3), (2, 5)), ((1, 4), (2, 5))]
)
def test_an_excitation_is_the_fermions(emptied, filled):
    a = annihilators(6)
    move = reduce(np.matmul, [a[mode].T for mode in filled] + [a[mode] for mode in emptied])
    ours = Operator(rotation_circuit("", 6, excitation(emptied, filled, 0.3)))
    assert ours in [Operator(expm(sign * 0.3 * (move - move.T))) for sign in (1, -1)]


def test_grover_finds_one_state():
    found = Statevector(families.grover(5, iterations=4, seed=3)).probabilities()
    assert found.max() == pytest.approx(np.sin(9 * np.arcsin(32**-0.5)) ** 2)
    assert found.argmax() != Statevector(families.grover(5, 4, seed=4)).probabilities().argmax()


@pytest.mark.parametrize(
    ("qubits", "bits_of_a", "bits"), [(6, 1, 2), (7, 2, 2), (10, 3, 3), (11, 2, 4)]
)
def test_the_multiplier_multiplies(qubits, bits_of_a, bits):
    circuit = families.multiplier(qubits)
    amplitudes = np.zeros(2**qubits)
    amplitudes[: 2 ** (qubits - 1)] = before = np.arange(2 ** (qubits - 1))
    rest, a = np.divmod(before, 2**bits_of_a)
    c, b = np.divmod(rest, 2**bits)
    after = a + (b + ((c + a * b) % 2**bits << bits) << bits_of_a)
    assert np.allclose(Statevector(amplitudes).evolve(circuit).data[after], before)


def test_uccsd_has_every_excitation_and_keeps_the_electrons_of_each_spin():
    circuit = families.uccsd(8, electrons=3)
    singles, doubles = 2 * 2 + 1 * 3, 1 + 4 * 3
    assert circuit.count_ops()["rz"] == 2 * singles + 8 * doubles
    states = [key for key, p in Statevector(circuit).probabilities_dict().items() if p > 1e-20]
    assert {(key[4:].count("1"), key[:4].count("1")) for key in states} == {(2, 1)}
    assert len(states) == 6 * 4


def test_pauli_has_that_many_rotations_of_that_weight():
    assert families.pauli(20).count_ops()["rz"] == 20
    assert families.pauli(20, 7, weight=5).count_ops()["cx"] == 7 * 8
    assert families.pauli(40).count_ops()["cx"] == pytest.approx(40 * 2 * 29, rel=0.05)
    assert families.pauli(6, seed=1) == families.pauli(6, seed=1) != families.pauli(6, seed=2)


@pytest.mark.parametrize(
    ("family", "arguments", "cause"),
    [
        ("uccsd", {"qubits": 7}, "must be even"),
        ("uccsd", {"qubits": 8, "electrons": 8}, "circuit.electrons"),
        ("grover", {"qubits": 1}, "circuit.qubits"),
        ("grover", {"iterations": 10**6}, "the limit"),
        ("multiplier", {"qubits": 5}, "circuit.qubits"),
        ("multiplier", {"qubits": 50_000}, "the limit"),
        ("uccsd", {"qubits": 200}, "the limit"),
        ("hubbard", {"steps": 10**9}, "the limit"),
        ("hubbard", {"time_step": "soon"}, "circuit.time_step"),
        ("pauli", {"qubits": 4, "weight": 5}, "circuit.weight"),
        ("mqt", {}, "pip install mqt-bench"),
    ],
)
def test_a_family_of_rotations_names_what_it_cannot_take(family, arguments, cause, monkeypatch):
    monkeypatch.setitem(sys.modules, "mqt.bench", None)
    with pytest.raises(InputError, match=cause):
        getattr(families, family)(**arguments)
