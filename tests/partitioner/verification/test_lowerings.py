"""No lowering is taken on trust, at any size."""

import math
import random

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.circuit.classical import expr
from qiskit.circuit.library import C3SXGate, C4XGate, UGate

from partitioner import DistributedCircuit, Resynth, VerificationError, lower, partition, to_qiskit
from partitioner.checking.check import judge
from partitioner.checking.comparing import Mode
from partitioner.lowering import controlled
from partitioner.lowering.lower import wide_view
from partitioner.verification.merging import with_merged_runs

QUICK = Resynth(effort=0.05)


def wide(qubits, angle=0.7):
    circuit, controls = QuantumCircuit(qubits), list(range(qubits - 1))
    circuit.h(controls)
    circuit.mcry(angle, controls, qubits - 1)
    circuit.mcx(controls, qubits - 1)
    return circuit


def corrupt(ops, rows):
    angles = ops.angles
    angles.flags.writeable = True
    angles[rows.argmax(), 0] += 0.1


@pytest.mark.parametrize("qubits", [13, 30])
def test_a_corrupt_wide_gate_is_not_verified(qubits):
    found = partition(wide(qubits), 3, QUICK).verify().check
    assert (found.verdict, found.checked_by) == ("proved", "replay")
    lowered = lower(wide(qubits))
    corrupt(lowered._table.operations, lowered._table.operations.is_wide)
    result = partition(lowered, 3, QUICK)
    assert result.rewrite == "proved"
    with pytest.raises(VerificationError, match="The lowered circuit"):
        result.verify()


def test_a_corrupt_plain_lowering_is_not_verified():
    lowered = lower(wide(13))
    assert partition(lowered, 3, "mlfm_r").verify().check.checked_by == "algebra"
    corrupt(lowered.operations, lowered.operations.is_cp)
    with pytest.raises(VerificationError, match="differs from the input"):
        partition(lowered, 3, "mlfm_r").verify()


@pytest.mark.parametrize("angle", [0.7, Parameter("t")], ids=str)
def test_a_fault_in_the_lowerings_code_is_not_taken_as_a_hint(monkeypatch, angle):
    partition(wide(30, angle), 3, QUICK).verify()
    monkeypatch.setitem(controlled._ANGLES, "x", 3.0)
    with pytest.raises(VerificationError, match="The lowered circuit"):
        partition(wide(30, angle), 3, QUICK).verify()


@pytest.mark.parametrize("seed", range(25))
def test_runs_of_controlled_gates_are_proved_without_simulation(seed):
    rng, circuit, qubits = random.Random(seed), QuantumCircuit(9), list(range(9))
    circuit.mcx(qubits[:4], 4)
    for step in range(14):
        if not step or rng.random() < 0.35:
            qubits, count = rng.sample(qubits, 9), rng.randint(2, 6)
        controls, target = rng.sample(qubits[:count], count), qubits[count]
        angle = rng.choice([rng.uniform(-4, 4), math.pi])
        name, *arguments = rng.choice(
            [
                *[(name, angle, controls, target) for name in ("mcp", "mcrx", "mcry", "mcrz")],
                ("mcx", controls, target),
                ("mcp", angle, controls[1:], controls[0]),
                ("ry", angle, target),
                ("x", controls[0]),
                ("cswap", *qubits[:3]),
                ("append", C3SXGate(), qubits[:4]),
                ("append", C4XGate(), qubits[:5]),
                ("append", UGate(angle, 2, 3).control(count, annotated=False), [*controls, target]),
            ]
        )
        getattr(circuit, name)(*arguments)
    whole = to_qiskit(wide_view(lower(circuit)))
    lowered = DistributedCircuit(whole, qpu_of=[0] * 9, initial_layout=range(9))
    assert judge(with_merged_runs(circuit, False), lowered, None, Mode.BRIEF).verdict == "proved"


@pytest.mark.parametrize(("conditions", "verdict"), [(1, "proved"), (6, "tested")])
def test_conditions_that_are_split_are_checked_case_by_case(conditions, verdict):
    circuit = QuantumCircuit(30, 12)
    circuit.h(range(30))
    circuit.measure(range(12), range(12))
    for i in range(conditions):
        with circuit.if_test(expr.logic_or(*circuit.clbits[2 * i : 2 * i + 2])):
            circuit.h(20)
            circuit.crx(0.3, 20, 29)
    lowered = lower(circuit)
    assert partition(lowered, 2, "mlfm_r").verify().check.verdict == verdict
    corrupt(lowered.operations, lowered.operations.is_cp)
    with pytest.raises(VerificationError):
        partition(lowered, 2, "mlfm_r").verify()
