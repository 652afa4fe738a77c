import pickle
from dataclasses import replace
from types import SimpleNamespace

import pytest
from qiskit import QuantumCircuit

from partitioner import (
    DistributedCircuit,
    InputError,
    InputWarning,
    PlacementError,
    Result,
    SkipError,
    VerificationError,
    compilers,
    lower,
    partition,
)
from partitioner.checking.verdict import Check
from partitioner.networks.request import network_for
from tests.telegates import TELEGATE, Telegates

pytestmark = pytest.mark.filterwarnings("ignore:.*(barrier|idle)")


def sample():
    """Its qubits 1 and 4 are idle. Without them, 0 and 3 are on one QPU."""
    circuit = QuantumCircuit(5, 1)
    circuit.h(0)
    circuit.cx(0, 3)
    circuit.barrier()
    circuit.t(2)
    circuit.measure(3, 0)
    return circuit


def answering(answer):
    return SimpleNamespace(compile=lambda circuit, network, seed: answer)


def test_a_compiled_result_is_checked_counted_and_timed():
    result = partition(sample(), 3, Telegates(seconds=7), 5, capacity=3, hardware="trapped_ions")
    assert isinstance(result, Result)
    assert (result.check.verdict, result.ebits, result.seconds) == ("proved", 1, 7)
    assert (result.physical_qubits, result.comm_qubits) == ((4, 3, 0), (1, 1, 0))
    assert (result.placement, result.rewrite, result.details) == (None, None, {"seed": 5})
    assert result.initial_layout[:3] == result.final_layout[:3] == ["qpu0[0]", "qpu1[0]", "qpu0[1]"]
    back = DistributedCircuit.from_file(result.to_qasm())
    assert back.timing("trapped_ions").duration_seconds == result.duration_seconds
    assert result.timing().undistributed.fidelity > result.fidelity
    assert result.draw_timeline().axes
    for copy in (None, result.to_qasm(), result.to_circuit(), back):
        assert result.verify(copy).check.verdict == "proved"
    with pytest.raises(VerificationError, match="is wrong"):
        result.verify(result.to_qasm().replace("  z ", "  x "))
    for method in (result.draw, result.to_programs):
        with pytest.raises(InputError, match="compiles a circuit"):
            method()


def test_a_placed_result_has_the_same_members():
    result = partition(sample(), 2, "mlfm_r")
    assert (result.check, result.details) == (None, result.placement.details)
    assert pickle.loads(pickle.dumps(result)).distributed.circuit == result.to_circuit()


def test_a_compiler_gets_its_own_copy_of_the_input():
    circuit, method = sample(), Telegates()
    lowered = lower(circuit)
    partition(lowered, 2, method)
    assert method.given[0] == circuit
    method.given[0].x(0)
    assert lowered.source == circuit == sample()


@pytest.mark.parametrize(
    ("circuit", "settings", "qubits", "names"),
    [
        (sample(), {"drop_idle": True}, 3, "h cx barrier t measure"),
        (sample(), {"ignore_barriers": True}, 5, "h cx t measure"),
        (lower(sample(), "paper"), {}, 5, "u cp barrier measure"),
        (lower(sample(), drop_idle=True), {"ignore_barriers": True}, 3, "u cp measure"),
        (replace(lower(sample(), drop_idle=True), source=None), {}, 3, "u cp barrier measure"),
    ],
)
def test_a_compiler_gets_the_circuit_that_the_settings_ask_for(circuit, settings, qubits, names):
    method = Telegates()
    result = partition(circuit, 2, method, **settings)
    (given,) = method.given
    assert (given.num_qubits, set(given.count_ops())) == (qubits, set(names.split()))
    assert (result.check.verdict, result.ebits) == ("proved", qubits == 5)
    assert len(result.initial_layout) == qubits
    assert result.distributed.initial_layout[1] == (1 if qubits == 5 else None)


def test_a_barrier_within_a_definition_is_ignored_too():
    inner, circuit, method = QuantumCircuit(2), QuantumCircuit(2), Telegates()
    _ = inner.cx(0, 1), inner.barrier(), circuit.append(inner.to_instruction(), [0, 1])
    assert partition(circuit, 2, method, ignore_barriers=True).ebits == 1
    assert set(method.given[0].count_ops()) == {"u", "cp"}


def test_a_missing_final_layout_is_worked_out():
    result = partition(sample(), 2, Telegates(says_final_layout=False))
    assert result.final_layout == result.initial_layout


def test_a_wrong_circuit_raises_with_all_that_a_row_needs():
    circuit = QuantumCircuit(2)
    circuit.cx(0, 1)
    with pytest.raises(VerificationError, match="circuit is wrong") as caught:
        partition(circuit, 2, Telegates(corrects=False, seconds=3), seed=4)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.check.verdict, error.details, error.seconds) == ("wrong", {"seed": 4}, 3)


def test_the_network_and_the_layouts_length_are_checked():
    circuit = QuantumCircuit(2)
    circuit.cx(0, 1)
    for layout, cause in [([0, 1], "QPU 0"), ([0], "1 entries, but the input has 2")]:
        answer = DistributedCircuit(circuit, qpu_of=[0, 0], initial_layout=layout)
        with pytest.raises(VerificationError, match=cause):
            partition(circuit, 2, answering(answer), capacity=1)


def test_an_undecided_circuit_is_returned_but_does_not_verify(monkeypatch):
    undecided = Check(verdict="undecided", reason="It is too hard.", ebits=1)
    monkeypatch.setattr(compilers, "check", lambda *_: undecided)
    with pytest.warns(InputWarning, match="too hard"):
        result = partition(sample(), 2, Telegates(says_final_layout=False))
    assert result.final_layout is None
    with pytest.raises(VerificationError, match="undecided"):
        result.verify()


def test_a_right_circuit_beyond_gates_per_copy_is_skipped():
    circuit = QuantumCircuit(2)
    circuit.cx(0, 1)
    twice = circuit.compose(circuit)
    served = "cx qpu1[1], qpu1[0];\n"
    shared = answering(DistributedCircuit.from_file(TELEGATE.replace(served, 2 * served)))
    result = partition(twice, network_for(2, 2, gates_per_copy=2), shared)
    assert result.verify().check.most_gates_per_copy == 2
    limited = network_for(2, 2, gates_per_copy=1)
    with pytest.raises(SkipError, match="gates_per_copy is 1, and one of its copies serves 2"):
        partition(twice, limited, shared)
    with pytest.raises(VerificationError, match="serves 2 gates"):
        replace(result, network=limited).verify()
    with pytest.raises(VerificationError):
        partition(circuit, limited, shared)
    native = TELEGATE.replace("cx qpu0[0], qpu0[1];", "h qpu0[1]; cz qpu0[0], qpu0[1]; h qpu0[1];")
    unknown = answering(DistributedCircuit.from_file(native))
    assert partition(circuit, 2, unknown).check.most_gates_per_copy is None
    with pytest.raises(SkipError, match="cannot tell"):
        partition(circuit, limited, unknown)


def test_other_answers_and_other_goals_are_refused():
    with pytest.raises(PlacementError, match="returned QuantumCircuit, not a DistributedCircuit"):
        partition(sample(), 2, answering(sample()))
    with pytest.raises(SkipError, match="scheduled for time"):
        partition(sample(), 2, Telegates(), hardware="trapped_ions", minimise="time")
