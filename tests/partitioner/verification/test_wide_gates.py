"""The replay and the proofs, on wide gates. Simulation and matrices are the judges."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction
from qiskit.circuit.library import MCXGate, XGate
from qiskit.quantum_info import Operator

from partitioner import Network, VerificationError, lower, to_qiskit
from partitioner.circuit.operations import PARITY, PHASE
from partitioner.lowering.lower import wide_view
from partitioner.verification import verify
from partitioner.verification.ancillas import without_ancillas
from partitioner.verification.equivalence import check_equivalence
from tests.samples import with_data
from tests.wide import add_ladder, add_parity, placed_at_random, spread_evenly, wide_circuit, widest


@pytest.fixture(params=["and", "parity"])
def result(request):
    """Too large to simulate, so only the replay can object. Its links are nested and relayed."""
    circuit = QuantumCircuit(15)
    circuit.h(range(15))
    if request.param == "parity":
        add_parity(circuit, 0.3, range(15))
    else:
        circuit.mcp(0.3, list(range(14)), 14)
    circuit.h(range(15))
    return spread_evenly(circuit, Network([3] * 5, "star", comm_qubits=2))


def without(circuit, position):
    return with_data(circuit, [step for i, step in enumerate(circuit.data) if i != position])


def test_every_missing_correction_is_caught(result):
    circuit = result.to_circuit()
    assert not result.verify().simulated
    corrections = [i for i, step in enumerate(circuit.data) if step.name == "if_else"]
    assert len(corrections) >= 2 * result.ebits
    for position in corrections:
        with pytest.raises(VerificationError, match=r"lacks an? [XZ] correction"):
            result.verify(without(circuit, position))


def test_every_missing_gate_is_caught(result):
    circuit = result.to_circuit()
    for position, step in enumerate(circuit.data):
        if step.name not in ("measure", "if_else"):
            with pytest.raises(VerificationError):
                result.verify(without(circuit, position))


def test_an_open_control_is_not_taken_for_a_closed_one():
    circuit = QuantumCircuit(16)
    circuit.mcx(list(range(15)), 15)
    result = spread_evenly(circuit, Network([8, 8]))
    wrong = result.to_circuit()
    position = [step.name for step in wrong.data].index("mcx")
    gate = MCXGate(8, ctrl_state=0)
    gate.name = "mcx"
    wrong.data[position] = wrong.data[position].replace(operation=gate)
    with pytest.raises(VerificationError):
        result.verify(wrong)


def mutated(circuit, rng):
    """With an instruction dropped, doubled, moved or misdirected, or between two X gates."""
    data = list(circuit.data)
    wide = [i for i, step in enumerate(data) if step.name != "u"]
    i, way = int(rng.choice(wide)), rng.integers(5)
    step = data[i]
    if way == 0:
        del data[i]
    elif way == 1:
        data.insert(i, step)
    elif way == 2:
        data.insert(max(0, i + int(rng.integers(-8, 9))), data.pop(i))
    elif way == 3:
        qpu = circuit.find_bit(step.qubits[0]).registers[0][0].name[:4]
        near = [
            qubit for register in circuit.qregs if register.name[:4] == qpu for qubit in register
        ]
        qubits = [near[j] for j in rng.permutation(len(near))[: len(step.qubits)]]
        data[i] = step.replace(qubits=qubits) if len(qubits) == len(step.qubits) else step
    else:
        flip = CircuitInstruction(XGate(), [step.qubits[rng.integers(len(step.qubits))]])
        data[i : i + 1] = [flip, step, flip]
    return with_data(circuit, data)


@pytest.mark.parametrize("seed", range(12))
def test_what_the_replay_accepts_simulates_to_the_input(seed, monkeypatch):
    result, rng = placed_at_random(seed, qubits=4), np.random.default_rng(seed)
    circuit, accepted, simulate = result.to_circuit(), [], verify.simulate
    monkeypatch.setattr(verify, "simulate", lambda *arguments: accepted.append(arguments[:2]))
    for _ in range(60):
        with suppress(VerificationError):
            result.verify(mutated(circuit, rng))
    assert len(accepted) < 50
    for wiring, original in accepted:
        simulate(wiring, original, False, rng)


@pytest.mark.parametrize("seed", range(12))
def test_a_changed_wide_gate_is_not_proved_unless_its_matrix_is_the_same(seed):
    rng = np.random.default_rng(seed)
    right = widest(wide_circuit(rng, 6))[-1]
    assert check_equivalence([right, replace(right)]).proved
    ops = right.operations
    for row in right.wide.rows.tolist():
        angles, kind = ops.angles.copy(), ops.kind.copy()
        angles[row, rng.integers(2) * (kind[row] == PHASE)] += 1e-6
        kind[row] = PHASE + PARITY - kind[row]
        others = tuple(rng.permutation(6)[: ops.width[row]].tolist())
        for changed in (
            replace(ops, angles=angles),
            replace(ops, kind=kind),
            ops.with_qubits({row: others}),
        ):
            wrong = replace(right, operations=changed)
            is_equal = Operator(to_qiskit(wrong)).equiv(Operator(to_qiskit(right)), 0, 1e-9)
            assert is_equal or not check_equivalence([right, wrong]).proved


def test_two_wide_gates_cannot_trade_operands():
    def lowered(*gates):
        circuit = QuantumCircuit(12)
        for *controls, target in gates:
            circuit.mcp(0.4, controls, target)
        return wide_view(lower(circuit))

    first = lowered([0, 1, 2, 3, 4], [5, 6, 2, 7, 8])
    assert not check_equivalence([first, lowered([0, 1, 2, 7, 8], [5, 6, 2, 3, 4])]).proved
    first = lowered([0, 1, 2, 3], [4, 5, 6, 7])
    assert not check_equivalence([first, lowered([0, 1, 6, 7], [4, 5, 2, 3])]).proved
    assert check_equivalence([first, lowered([4, 5, 6, 7], [0, 1, 2, 3])]).proved


def ladder(controls, reset=(8, 9, 10), inside=None):
    circuit = QuantumCircuit(12, 1)
    circuit.h(range(8))
    circuit.reset(reset)
    add_ladder(circuit, controls, [8, 9, 10], inside or (lambda top: circuit.ccx(top, 4, 5)))
    circuit.reset([8, 9, 10])
    return wide_view(lower(circuit))


def test_ladders_are_equal_in_any_order_but_only_on_ancillas_that_were_reset():
    assert check_equivalence([ladder([0, 1, 2, 3]), ladder([3, 0, 2, 1])]).proved
    assert list(without_ancillas(ladder([3, 0, 2, 1])).wide.qubit) == [0, 1, 2, 3, 4, 5]
    assert not check_equivalence([ladder([0, 1, 2, 3]), ladder([3, 0, 2, 6])]).proved
    for reset in ([9, 10], [8, 10]):
        assert not check_equivalence(
            [ladder([0, 1, 2, 3], reset), ladder([3, 2, 1, 0], reset)]
        ).proved


@pytest.mark.parametrize("intruder", ["x", "h", "measure", "cz"])
@pytest.mark.parametrize("qubit", [0, 3, 8, 10])
def test_nor_if_anything_else_happens_inside(intruder, qubit):
    def lowered(controls):
        circuit = QuantumCircuit(12, 1)
        circuit.reset([8, 9, 10])

        def inside(top):
            circuit.cz(top, 4)
            getattr(circuit, intruder)(qubit, *{"measure": [0], "cz": [6]}.get(intruder, []))

        add_ladder(circuit, controls, [8, 9, 10], inside)
        return wide_view(lower(circuit))

    assert not check_equivalence([lowered([0, 1, 2, 3]), lowered([3, 2, 1, 0])]).proved


def two_parities():
    """The gates of each on one QPU, an H that follows on a control of the first, and a check."""
    circuit = QuantumCircuit(6)
    add_parity(circuit, 0.3, [0, 1, 2])
    add_parity(circuit, 0.7, [3, 4, 5])
    circuit.h(0)
    result = spread_evenly(circuit, Network([6]))
    written = result.to_circuit()
    first, second = (
        [i for i in written.data if i.name != "u" and i.qubits[-1] == written.qubits[target]]
        for target in (2, 5)
    )
    assert [i.name for i in first] == [i.name for i in second] == ["cx", "cx", "p", "cx", "cx"]
    early = list(written.data)[: min(written.data.index(x[0]) for x in (first, second))]
    late = [i for i in list(written.data)[len(early) :] if i.name == "u"]
    last = late.pop([i.qubits[0] for i in late].index(written.qubits[0]))
    return lambda data: result.verify(with_data(written, early + data + late)), first, second, last


def test_parities_on_other_qubits_may_run_side_by_side():
    check, first, second, last = two_parities()
    mixed = [i for pair in zip(first, second, strict=True) for i in pair]
    assert check([*mixed, last]).simulated


def test_a_qubit_cannot_move_on_while_it_is_added_to_another():
    check, first, second, last = two_parities()
    with pytest.raises(VerificationError, match="from qubit 0 is not undone"):
        check([*second, *first[:3], last, *first[3:]])


def test_a_qubit_that_holds_a_sum_is_no_control():
    check, first, second, last = two_parities()
    stray = first[0].replace(qubits=(first[0].qubits[1], second[0].qubits[1]))
    data = [*first[:2], stray, *first[2:], stray, *second, last]
    with pytest.raises(VerificationError, match=r"`cx` on qpu0_data\[2\] is not undone"):
        check(data)
