"""The proof of a rewrite accepts what is equal, and nothing else."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.quantum_info import Operator

from baselines import Naive
from ebitlab import families
from ebitlab.circuits.paulis import rotation_circuit
from partitioner import PlacementError, VerificationError, lower, partition, to_qiskit
from partitioner.verification.by_blocks import cancel_blocks
from partitioner.verification.by_rotations import cancel_rotations
from partitioner.verification.equivalence import check_equivalence
from partitioner.verification.miter import miter_of
from tests.structured import CLIFFORDS, UNITARY, clifford_circuit, structured_circuit, tableau_of

WIDE = 70  # too many qubits to simulate, and more than one word of them


def accepted_by(first, second):
    found = []
    for prove in (cancel_blocks, cancel_rotations):
        try:
            prove(miter_of(lower(first), lower(second)))
            found.append(prove)
        except VerificationError:
            pass
    return found


def terms():
    rng = np.random.default_rng(0)
    paulis = [{q: "XYZ"[rng.integers(3)] for q in (0, 5, 63, 64, 69)} for _ in range(12)]
    first = [({0: "X", 64: "Z", 69: "Z"}, 0.3), ({0: "Z", 64: "Z", 69: "Z"}, 0.4)]
    return first + [(pauli, float(rng.normal())) for pauli in paulis]


def spelt(terms, backwards=False):
    ladders = [(dict(reversed(p.items())) if backwards else p, angle) for p, angle in terms]
    return rotation_circuit("", WIDE, ladders)


def with_angle(change):
    return lambda t: spelt([*t[:5], (t[5][0], change(t[5][1])), *t[6:]], True)


def with_gate(name, *qubits):
    def planted(t):
        circuit = spelt(t, True)
        getattr(circuit, name)(*qubits)
        return circuit

    return planted


def test_other_ladders_and_commuting_orders_are_proved():
    t = terms()
    commuting = [({0: "X", 64: "X"}, 0.1), ({0: "Z", 64: "Z"}, 0.2)]
    assert accepted_by(spelt(t + commuting), spelt(t + commuting[::-1], True)) == [cancel_rotations]


@pytest.mark.parametrize(
    "planted",
    [
        pytest.param(with_angle(lambda angle: -angle), id="a sign"),
        pytest.param(with_angle(lambda angle: angle + 1e-9), id="a rounded angle"),
        pytest.param(with_angle(lambda angle: angle + np.pi / 2), id="a quarter turn"),
        pytest.param(with_angle(lambda angle: angle + np.pi), id="a half turn"),
        pytest.param(lambda t: spelt([t[1], t[0], *t[2:]], True), id="an exchange"),
        pytest.param(lambda t: spelt(t[:-1], True), id="a lost rotation"),
        pytest.param(lambda t: spelt([*t, (t[0][0], 1e-9)], True), id="a tiny rotation"),
        *(pytest.param(with_gate(name, 64), id=name) for name in ("x", "z", "s", "h", "reset")),
        *(pytest.param(with_gate(name, 3, 66), id=name) for name in ("cz", "swap")),
    ],
)
def test_planted_faults_are_caught(planted):
    good, bad = spelt(terms()), planted(terms())
    assert not check_equivalence([lower(good), lower(bad)]).proved
    assert not check_equivalence([lower(bad), lower(good)]).proved


def with_tiny_rotations(size, count=1):
    """Rotations between the first two terms, which commute with neither."""
    t = terms()
    return [t[0], *[({0: "Y", 64: "Z"}, size), t[1], t[0]] * count, *t[2:]]


@pytest.mark.parametrize(
    ("first", "second", "count", "equal"),
    [
        (1.1e-12, 0.9e-12, 1, True),
        (8e-12, 0, 20, True),
        (2e-11, 0, 1, False),
        (2e-11, -2e-11, 1, False),
        (1e-9, 1.1e-9, 1, False),
        (9e-12, 0, 1500, False),
    ],
)
def test_rounding_in_the_way_of_a_rotation_is_held_to_the_same_bounds(first, second, count, equal):
    pair = [spelt(with_tiny_rotations(size, count), size == second) for size in (first, second)]
    assert (cancel_rotations in accepted_by(*pair)) == equal
    assert (cancel_rotations in accepted_by(*pair[::-1])) == equal


@pytest.mark.parametrize("seed", range(12))
def test_a_fault_amid_rounding_is_caught(seed):
    rng = np.random.default_rng(seed)
    paulis = [
        {q: "XYZ"[rng.integers(3)] for q in rng.permutation(4)[:3].tolist()} for _ in range(30)
    ]
    angles = np.where(np.arange(30) % 2, rng.normal(size=30), rng.uniform(-5e-12, 5e-12, 30))
    noisy = rotation_circuit("", 4, zip(paulis, angles, strict=True))
    for fault in (0, 1e-9, 1e-5, np.pi / 2, np.pi):
        new = angles * (np.arange(30) % 2)
        new[rng.integers(30)] += fault
        ladders = [dict(reversed(pauli.items())) for pauli in paulis]
        other = rotation_circuit("", 4, zip(ladders, new, strict=True))
        equal = Operator(noisy).equiv(Operator(other), rtol=0, atol=1e-10)
        assert (cancel_rotations in accepted_by(noisy, other)) == equal == (not fault)


def test_many_negligible_faults_add_up():
    drifting = QuantumCircuit(WIDE)
    for _ in range(30_000):
        drifting.cp(9e-13, 0, 1)
    assert not check_equivalence([lower(QuantumCircuit(WIDE)), lower(drifting)]).proved


@pytest.mark.parametrize("seed", range(30))
def test_any_change_to_one_of_our_rewrites_is_caught_unless_it_is_none(seed):
    rng = np.random.default_rng(seed)
    circuit = structured_circuit(rng, UNITARY, qubits=5, size=15)
    placement = partition(circuit, 2, capacity=3).placement
    chain = [lower(circuit), *placement.steps, placement.circuit or lower(circuit)]
    for before, after in pairwise(chain):
        for _ in range(6):
            angles, row = after.operations.angles.copy(), rng.integers(len(after.operations))
            column = 0 if after.operations.qubits[row, 1] >= 0 else rng.integers(3)
            angles[row, column] += rng.choice([np.pi / 2, np.pi, 2 * np.pi, 1e-6, 0.3])
            new = replace(after, operations=replace(after.operations, angles=angles))
            equal = Operator(to_qiskit(new)).equiv(Operator(circuit), rtol=0, atol=1e-9)
            assert check_equivalence([before, new]).proved == equal


@pytest.mark.parametrize("seed", range(10))
def test_it_agrees_with_stim_on_cliffords(seed):
    rng = np.random.default_rng(seed)
    circuit = structured_circuit(rng, [CLIFFORDS], qubits=WIDE, size=10)
    other = transpile(circuit, basis_gates=["ecr", "rz", "sx", "x"], optimization_level=1)
    if seed % 2:
        other.compose(clifford_circuit(rng, WIDE, 1), inplace=True)
    pair = [lower(circuit), lower(other)]
    assert (
        check_equivalence(pair).proved == (tableau_of(pair[0]) == tableau_of(pair[1])) != seed % 2
    )


def program(text):
    """Words such as `h0`, `cx01`, `m01` (qubit, bit) and `?1x0` (an X on 0 if bit 1 is set)."""
    circuit = QuantumCircuit(WIDE, 2)
    for word in text.split():
        name = word.lstrip("?01").rstrip("012")
        operands = map(int, word[word.index(name) + len(name) :])
        apply = getattr(circuit, {"m": "measure"}.get(name, name))
        if word[0] == "?":
            with circuit.if_test((circuit.clbits[int(word[1])], 1)):
                apply(*operands)
        else:
            apply(*operands)
    return circuit


@pytest.mark.parametrize(
    ("first", "second", "equal"),
    [
        ("t0 m00", "m00 t0", True),
        ("cx01 m00 cx01", "m00", True),
        ("cx01 cx10 cx01 m00 reset1", "swap01 m00 reset1", True),
        ("m00 ?0cz12 t1", "m00 t1 ?0cz21", True),
        ("h0 m00", "m00 h0", False),
        ("x0 m00", "m00 x0", False),
        ("cx01 m10", "m10 cx01", False),
        ("m00 m11", "m01 m10", False),
        ("m00 m10", "m10 m00", False),
        ("m00 ?0x1", "?0x1 m00", False),
        ("m00 ?0x1", "m00 ?1x1", False),
        ("m00 ?0x1", "m00 ?0y1", False),
        ("m00 ?0cz01 ?0cz12", "m00 ?0cz02 ?0cz12", False),
        ("m00 m00", "m00", False),
        ("reset0 x0", "x0 reset0", False),
        ("cz01 reset0", "reset0 cz01", False),
        ("reset0", "reset1", False),
        ("t0 barrier0", "barrier0 t0", False),
        ("barrier0", "", False),
    ],
)
def test_fences_must_have_twins_in_the_same_place(first, second, equal):
    assert bool(accepted_by(program(first), program(second))) == equal
    assert bool(accepted_by(program(second), program(first))) == equal


A, B = Parameter("a"), Parameter("b")


@pytest.mark.parametrize(
    ("first", "second", "equal"),
    [
        ([A, B], [A + B], True),
        ([A * B, -A], [A * (B - 1)], True),
        ([A.sin()], [A.sin()], True),
        ([A], [B], False),
        ([A], [-A], False),
        ([1e9 * A], [2e9 * A, -1e9 * A], True),
        ([1e-12 * A], [], False),
        ([A / 1e13], [-A / 1e13], False),
        ([A + 1e-12 * B], [A], False),
        ([A], [Parameter("a")], False),
        ([A], [abs(A)], False),
        ([A], [(A * A) ** 0.5], False),
        ([1e20], [1e20], True),
        ([1e20], [np.nextafter(1e20, 0)], False),
    ],
)
def test_angles_must_be_equal_for_all_values(first, second, equal):
    circuits = [QuantumCircuit(WIDE), QuantumCircuit(WIDE)]
    for circuit, angles in zip(circuits, (first, second), strict=True):
        for angle in angles:
            circuit.cp(angle, 0, 1)
    assert check_equivalence([lower(circuit) for circuit in circuits]).proved == equal


class Rewriting:
    def __init__(self, change):
        self.change = change

    def place(self, circuit, network, seed):
        new = self.change(to_qiskit(circuit))
        new = lower(new) if isinstance(new, QuantumCircuit) else new
        return replace(Naive().place(circuit if new == "text" else new, network, seed), circuit=new)


def without_last(circuit):
    return QuantumCircuit.from_instructions(circuit.data[:-1], qubits=circuit.qubits)


@pytest.mark.parametrize("qubits", [6, 16])
def test_a_users_rewrite_is_held_to_the_same_proof(qubits):
    circuit = families.pauli(qubits)
    basis = {"basis_gates": ["cx", "u"], "optimization_level": 1}
    good = partition(circuit, 2, Rewriting(lambda c: transpile(c, **basis)))
    assert good.rewrite == "proved"
    assert good.verify().simulated == (qubits == 6)
    bad = partition(circuit, 2, Rewriting(without_last))
    assert bad.rewrite == "unproved"
    with pytest.raises(VerificationError, match="In simulation" if qubits == 6 else "be proved"):
        bad.verify()


def test_a_small_rewrite_of_any_kind_is_proved_by_its_matrix():
    def by_matrix(circuit):
        new = QuantumCircuit(3)
        new.unitary(Operator(circuit), range(3))
        return new

    circuit = families.qv(3)
    assert not accepted_by(circuit, by_matrix(circuit))
    assert partition(circuit, 2, Rewriting(by_matrix)).verify().simulated


@pytest.mark.parametrize(
    ("new", "message"), [("text", "what `lower` gives, not a str"), (QuantumCircuit(5), "5 qubits")]
)
def test_a_rewrite_of_the_wrong_kind_is_refused(new, message):
    with pytest.raises(PlacementError, match=message):
        partition(families.qft(4), 2, Rewriting(lambda _: new))
