"""pytket's boxes, many-controlled gates and classical expressions, against pytket itself."""

import operator
import random
from itertools import product

import numpy as np
import pytest
from pytket import circuit as tk
from pytket.circuit import CircBox, Circuit, OpType, QControlBox, logic_exp
from pytket.passes import (
    DecomposeBoxes,
    DecomposeClassicalExp,
    FlattenRegisters,
    FullPeepholeOptimise,
)
from pytket.pauli import Pauli
from qiskit.quantum_info import Operator
from scipy.stats import unitary_group

from partitioner import InputError, InputWarning, lower, partition
from partitioner.circuit.to_qiskit import to_qiskit
from partitioner.lowering.lower import wide_view
from tests import slow
from tests.partitioner.reading import slow_qasm

GATES = {
    (1, 0): "X Y H S T V SXdg",
    (1, 1): "Rx Ry Rz U1 GPI GPI2",
    (1, 2): "U2 PhasedX",
    (1, 3): "U3 TK1",
    (2, 0): "CX CZ CH CV ECR SWAP SWAP SWAP ZZMax ISWAPMax Sycamore CnX CnZ",
    (2, 1): "CRy CU1 YYPhase ISWAP ESWAP PhaseGadget CnRx",
    (2, 3): "CU3 TK2 AAMS",
    (3, 0): "CCX CSWAP BRIDGE CnX CnY CnZ",
    (3, 1): "XXPhase3 PhaseGadget CnRx CnRy CnRz",
    (4, 0): "CnX CnY CnZ",
    (4, 1): "CnRy CnRz",
}


def assert_same_unitary(circuit):
    judge, lowered = circuit.copy(), lower(circuit)
    DecomposeBoxes().apply(judge)
    found = [
        slow.unitary(lowered),
        *[Operator(to_qiskit(x)).data for x in [wide_view(lowered)] if x],
    ]
    errors = [np.abs(Operator(x).reverse_qargs().data - judge.get_unitary()).max() for x in found]
    assert max(errors) < 1e-8


def random_box(rng, width, depth):
    def paulis(letters=(Pauli.I, Pauli.X, Pauli.Y, Pauli.Z)):
        return rng.choices(letters, k=width)

    def inner():
        return CircBox(random_circuit(rng, width, depth - 1))

    def controlled():
        states = [rng.random() < 0.6 for _ in range(rng.randint(1, width - 1))]
        body = random_circuit(rng, width - len(states), depth - 1)
        body.replace_implicit_wire_swaps()  # or pytket refuses to control it
        base = rng.choice([CircBox(body), random_box(rng, body.n_qubits, 0)])
        return QControlBox(base, len(states), states)

    commuting = (Pauli.I, Pauli.Y)
    makers = [
        lambda: tk.PauliExpBox(paulis(), rng.random()),
        lambda: tk.PauliExpPairBox(paulis(), rng.random(), paulis(), rng.random()),
        lambda: tk.PauliExpCommutingSetBox([(paulis(commuting), rng.random()) for _ in "ab"]),
        lambda: tk.DiagonalBox(np.exp([6j * rng.random() for _ in range(2**width)])),
    ]
    if width < 3:
        kind = (tk.Unitary1qBox, tk.Unitary2qBox)[width - 1]
        makers.append(lambda: kind(unitary_group.rvs(2**width, random_state=rng.randrange(99))))
    if depth > 0:
        makers += [inner] * 4 + [lambda: tk.ConjugationBox(inner(), inner())]
        makers += [controlled] * 3 * (width > 1)
    return rng.choice(makers)()


def random_circuit(rng, qubits, depth):
    circuit = Circuit(qubits).add_phase(rng.random())
    gates = [(n, w, k) for (w, k), names in GATES.items() for n in names.split() if w <= qubits]
    for _ in range(3):
        name, width, count = rng.choice(gates)
        angles = [rng.uniform(-3, 3) for _ in range(count)]
        circuit.add_gate(getattr(OpType, name), angles, rng.sample(range(qubits), width))
        if depth > 0 and rng.random() < 0.6:
            width = rng.randint(1, qubits)
            circuit.add_gate(random_box(rng, width, depth), rng.sample(range(qubits), width))
    for _ in range(rng.randint(0, 2) * (qubits > 1)):
        circuit.SWAP(*rng.sample(range(qubits), 2))
    circuit.replace_SWAPs()
    return circuit


@pytest.mark.parametrize("seed", range(40))
def test_random_nested_boxes(seed):
    assert_same_unitary(random_circuit(random.Random(seed), 4, 2))


def optimised_box():
    inner = Circuit(3).H(0).CX(0, 1).CX(1, 0).T(1).SWAP(1, 2)
    FullPeepholeOptimise().apply(inner)
    assert inner.has_implicit_wireswaps
    return CircBox(inner)


def test_a_box_keeps_the_swaps_that_an_optimiser_left_implicit():
    assert_same_unitary(Circuit(4).X(3).add_gate(optimised_box(), [3, 0, 1]).CX(0, 2))


@pytest.mark.parametrize("bit", [0, 1])
def test_so_does_a_box_under_a_condition_or_with_a_measurement(bit):
    inner = Circuit(2, 1).Measure(0, 0).SWAP(0, 1)
    inner.replace_SWAPs()
    circuit = Circuit(3, 4).X(0).Rx(bit, 2).Measure(2, 0)
    circuit.add_gate(CircBox(inner), [0, 1, 1], condition_bits=[0], condition_value=1)
    assert outcome(circuit.Measure(0, 2).Measure(1, 3)) == (bit, bit, 1 - bit, bit)


def outcome(circuit):
    lowered = lower(circuit)
    branches = slow_qasm.lowered_branches(lowered, slow_qasm.zero_state(lowered.qubits))
    (bits,) = {bits for bits, state in branches if np.abs(state).max() > 1e-9}
    return bits


WHOLE = {
    **{name: (getattr(OpType, name), []) for name in ("CnX", "CnY", "CnZ")},
    **{name: (getattr(OpType, name), [0.3]) for name in ("CnRx", "CnRy", "CnRz", "PhaseGadget")},
    "controlled X": (QControlBox(tk.Op.create(OpType.X), 19, [True, False] * 9 + [True]),),
    "controlled CX": (QControlBox(tk.Op.create(OpType.CX), 18),),
    "controlled TK1": (QControlBox(tk.Op.create(OpType.TK1, [0.1, 0.2, 0.3]), 19),),
    "controlled matrix": (QControlBox(tk.Unitary1qBox(unitary_group.rvs(2, random_state=0)), 19),),
    "Pauli box": (tk.PauliExpBox([Pauli.X, Pauli.Y, Pauli.Z, Pauli.Y] * 5, 0.3),),
}


@pytest.mark.parametrize("name", WHOLE)
def test_a_gate_on_all_of_four_qpus_costs_three_ebits(name):
    assert partition(Circuit(20).add_gate(*WHOLE[name], list(range(20))), 4).ebits == 3


CONDITIONS = {
    "eq": (lambda a, b: tk.reg_eq(a, 2), lambda a, b: a == 2),
    "neq": (lambda a, b: tk.reg_neq(a, 2), lambda a, b: a != 2),
    "gt": (lambda a, b: tk.reg_gt(a, 1), lambda a, b: a > 1),
    "geq": (lambda a, b: tk.reg_geq(b, 1), lambda a, b: b >= 1),
    "lt": (lambda a, b: tk.reg_lt(a, 3), lambda a, b: a < 3),
    "leq": (lambda a, b: tk.reg_leq(a, 9), lambda a, b: True),
    "never": (lambda a, b: tk.reg_gt(a, 3), lambda a, b: False),
    "xor": (lambda a, b: a[0] ^ b[1] ^ a[1], lambda a, b: (a ^ b >> 1 ^ a >> 1) & 1),
    "not": (lambda a, b: tk.if_not_bit(a[0] & b[0] | a[1]), lambda a, b: not (a & b & 1 or a > 1)),
    "bit not": (lambda a, b: logic_exp.BitNot(a[0]) & b[0], lambda a, b: ~a & b & 1),
    "reg not": (lambda a, b: tk.reg_eq(logic_exp.RegNot(a), 1), lambda a, b: a == 2),
    "shift": (lambda a, b: tk.reg_eq((a >> 1) ^ (b << 1), 3), lambda a, b: a > 1 and b & 1),
    **{
        f.__name__: (lambda a, b, f=f: tk.reg_gt(f(a, b), 1), lambda a, b, f=f: f(a, b) % 4 > 1)
        for f in (operator.xor, operator.and_, operator.or_, operator.add, operator.sub)
    },
}


@pytest.mark.parametrize(
    ("name", "in_truth_tables"),
    [*product(CONDITIONS, [False]), *product(("gt", "xor", "not", "and_", "or_"), [True])],
)
def test_a_condition_on_an_expression_holds_for_just_the_right_bits(name, in_truth_tables):
    theirs, holds = CONDITIONS[name]
    circuit = Circuit(5)
    a, b, out = (circuit.add_c_register(*x) for x in (("a", 2), ("b", 2), ("out", 1)))
    for qubit, bit in enumerate([*a, *b]):
        circuit.H(qubit).Measure(circuit.qubits[qubit], bit)
    circuit.X(4, condition=theirs(a, b)).Measure(circuit.qubits[4], out[0])
    if in_truth_tables:
        DecomposeClassicalExp().apply(circuit)
    branches = slow_qasm.lowered_branches(lower(circuit), slow_qasm.zero_state(5))
    found = {bits for bits, state in branches if np.abs(state).max() > 1e-9}
    assert found == {
        (p, q, r, s, int(bool(holds(p + 2 * q, r + 2 * s))))
        for p, q, r, s in product((0, 1), repeat=4)
    }
    assert partition(circuit, 2, "anneal").verify().simulated


def test_a_condition_has_the_bits_of_its_own_round():
    """pytket may list the next measurement between an expression and the gate that it decides."""
    circuit = Circuit(3)
    (first, second, target), (c, out) = circuit.qubits, map(circuit.add_c_register, "co", (2, 2))
    for turn in range(2):
        circuit.X(first).Measure(first, c[0]).Measure(second, c[1])
        for _ in range(8):
            circuit.H(target)
        circuit.X(target, condition=c[0] ^ c[1]).Measure(target, out[turn])
    assert outcome(circuit) == (0, 0, 1, 1)


@pytest.mark.parametrize("bit", [0, 1])
def test_a_computed_bit_may_have_any_name_and_be_in_a_box(bit):
    circuit = Circuit(3, 3).Rx(bit, 0).Measure(0, 0).Measure(1, 1)
    circuit.X(2, condition=circuit.bits[0] ^ circuit.bits[1]).Measure(2, 2)
    boxed = Circuit(3, 4).add_gate(CircBox(circuit), [0, 1, 2, 0, 1, 2, 3])
    FlattenRegisters().apply(circuit)
    for given in (circuit, boxed):
        with pytest.warns(InputWarning, match=r"set c\[3\]\. .* 0 in such a bit"):
            assert outcome(given) == (bit, 0, bit, 0)


@pytest.mark.filterwarnings("ignore::partitioner.InputWarning")
@pytest.mark.parametrize("row", range(4))
def test_a_truth_table_has_its_first_bit_lowest(row):
    table = [number == row for number in range(4)]
    circuit = Circuit(3, 6).X(0).Measure(0, 0).add_c_setbits([False], [1]).add_c_copybits([0], [2])
    circuit.add_c_predicate(table, [2, 1], 3).add_c_modifier(table, [1], 2)
    for qubit in (1, 2):
        circuit.X(qubit, condition_bits=[4 - qubit], condition_value=1).Measure(qubit, 3 + qubit)
    assert outcome(circuit)[4:] == (row == 1, row == 2)


def test_what_cannot_be_read_rightly_is_refused_by_name():
    circuit = Circuit(1)
    a = circuit.add_c_register("a", 2)
    with pytest.raises(InputError, match="at what width RegAdd wraps"):
        lower(circuit.copy().X(0, condition=tk.reg_eq((a + a) >> 1, 1)))
    with pytest.raises(InputError, match=r"a\[0\] is measured into and also set"):
        lower(circuit.copy().Measure(circuit.qubits[0], a[0]).add_c_not(a[1], a[0]))
    with pytest.raises(InputError, match="Collapse"):
        lower(circuit.copy().add_gate(OpType.Collapse, [0]))
