"""What all the peers share, tried through DISQCO's adapter, which adds nothing to it."""

import json
import os
import sys

import pandas as pd
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import Parameter

import ebitlab
from baselines import Disqco, MemqDqc, PytketDqc
from baselines.peer.problem import problem_for
from baselines.peer.process import ChildError
from ebitlab import families
from ebitlab.sweep.main import main
from partitioner import InputError, Network, SkipError, check, lower
from tests.baselines.answers import TELEGATE, answer, places, step

PAIR = Network([1, 1])
PEERS = [*(PytketDqc(workflow=name) for name in ("p", "pe", "esd")), Disqco(), MemqDqc()]


def one_gate():
    circuit = QuantumCircuit(2)
    circuit.cp(0.7, 0, 1)
    return circuit


@pytest.fixture
def row_from(tmp_path, in_process):
    def row_from(python, *overrides):
        (tmp_path / "in.qasm").write_text(
            'OPENQASM 3; include "stdgates.inc"; qubit[2] q; cp(0.7) q[0], q[1];'
        )
        cell = ["circuit=file", f"circuit.path='{tmp_path / 'in.qasm'}'", "qpus=2", "method=disqco"]
        code = main([*cell, f"method.python='{python}'", f"store='{tmp_path / 's'}'", *overrides])
        return pd.read_parquet(tmp_path / "s").iloc[0], code

    return row_from


def test_a_row_is_counted_from_the_circuit_and_keeps_the_peers_own_count(stand_in, row_from):
    row, code = row_from(stand_in("assert os.environ['PYTHONHASHSEED'] == '0'", **answer(TELEGATE)))
    assert (code, row.status, row.verdict, row.ebits, row.seconds) == (0, "ok", "proved", 1, 0.5)
    assert not row.self_reported
    assert json.loads(row.details) == {"own_ebits": 7, "versions": {"stand-in": "1"}}


def test_the_adapter_mends_nothing(stand_in, row_from):
    row, _ = row_from(stand_in(**answer(TELEGATE[:-1])))
    assert row.verdict == "wrong"
    assert json.loads(row.details)["versions"] == {"stand-in": "1"}


def test_a_hang_is_a_timeout_and_leaves_no_process(stand_in, row_from, tmp_path):
    hang = f"pathlib.Path({str(tmp_path / 'pid')!r}).write_text(str(os.getpid())); time.sleep(99)"
    row, code = row_from(stand_in(hang), "method.timeout=2")
    assert (code, row.status) == (1, "timeout")
    with pytest.raises(ProcessLookupError):
        os.kill(int((tmp_path / "pid").read_text()), 0)


def test_a_crash_is_a_failed_row(stand_in, row_from):
    row, code = row_from(stand_in("os.kill(os.getpid(), 11)"))
    assert (code, row.status) == (1, "failed")
    assert "DISQCO was killed (Segmentation fault" in row.message
    assert pd.isna(row.ebits)


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("print('A weight of 0'); sys.exit(255)", "code 255 without an answer: A weight of 0"),
        ("sys.stdout.buffer.write(bytes(range(256)))", "exited with code 0 without an answer"),
        ("raise KeyError('lost')", "KeyError: 'lost'"),
        ("answer('{}'); sys.exit(1)", "exited with code 1"),
        ("answer('{\"ebits\": ')", "unreadable"),
        ("answer('7')", "unreadable"),
        ("answer('{}')", "malformed"),
    ],
)
def test_no_answer_is_an_error(stand_in, code, message):
    with pytest.raises(ChildError, match=message):
        Disqco(python=stand_in(code)).compile(one_gate(), PAIR, 0)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"ebits": -1}, "malformed"),
        ({"ebits": "7"}, "malformed"),
        ({"seconds": float("nan")}, "malformed"),
        ({"steps": None}, "malformed"),
        ({"starts": places("0d0")}, "layouts"),
        ({"ends": places("0d0 0d0")}, "layouts"),
        ({"starts": places("0d0 2d0")}, "the network has no qubit"),
        ({"steps": [step("teleport", "0d0 1d0")]}, "teleport on 2 qubits is not"),
        ({"steps": [step("cp", "0d0 0c0")]}, "cp on 2 qubits is not"),
        ({"steps": [step("cx", "0d0 0d0")]}, "one qubit twice"),
        ({"steps": [step("rz", "0d0", "pi")]}, "not a number"),
    ],
)
def test_what_we_cannot_read_is_an_error_and_not_a_wrong_circuit(stand_in, changes, message):
    with pytest.raises(ChildError, match=message):
        Disqco(python=stand_in(**answer(TELEGATE) | changes)).compile(one_gate(), PAIR, 0)


def test_final_measurements_go_back_where_their_qubits_end(stand_in):
    first, second = ClassicalRegister(1, "outcome"), ClassicalRegister(2, "b")
    circuit = QuantumCircuit(QuantumRegister(3), first, second)
    circuit.cp(0.7, 0, 1)
    circuit.swap(0, 2)
    circuit.barrier()
    circuit.measure([2, 1], [second[1], first[0]])
    moved = answer([*TELEGATE, step("swap", "1d0 1d1")], "0d0 1d0 0d1", "0d0 1d1 0d1")
    python = stand_in("assert request['gates'] == [[[0, 1], [0.7]]]", **moved)
    compiled = Disqco(python=python).compile(circuit, Network([2, 2]), 0)
    assert check(circuit, compiled, Network([2, 2])).verdict == "proved"
    ends = [compiled.name_of(qubit) for qubit in compiled.final_layout]
    assert ends == ["qpu0_data[1]", "qpu1_data[1]", "qpu0_data[0]"]


def test_a_peer_gets_the_gates_in_the_inputs_order():
    circuit = families.qft(5)
    written = [[circuit.find_bit(qubit).index for qubit in gate.qubits] for gate in circuit.data]
    assert [qubits for qubits, _ in problem_for("A peer", circuit).gates] == written


def conditioned(circuit):
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        circuit.x(1)


@pytest.mark.parametrize(
    ("add", "reason"),
    [
        (lambda circuit: circuit.rz(Parameter("t"), 0), "an unbound angle"),
        (lambda circuit: circuit.reset(0), "a reset"),
        (lambda circuit: (circuit.measure(0, 0), circuit.h(0)), "a gate after a measurement"),
        (conditioned, "a condition"),
        (lambda circuit: circuit.clear(), "without a two-qubit gate"),
    ],
)
def test_an_input_that_would_need_substitutes_is_skipped(add, reason):
    circuit = QuantumCircuit(2, 1).compose(one_gate())
    add(circuit)
    with pytest.raises(SkipError, match=reason):
        Disqco().compile(circuit, PAIR, 0)


@pytest.mark.parametrize("peer", PEERS[2:], ids=lambda peer: peer.program.name)
def test_without_the_peer_the_skip_says_how_to_get_it(peer, tmp_path, monkeypatch):
    bare = tmp_path / "python"
    bare.write_text(f'#!/bin/sh\nexec "{sys.executable}" -I -S "$@"\n')
    bare.chmod(0o755)
    monkeypatch.setenv(peer.program.variable, str(bare))
    assert peer.versions() == {}
    with pytest.raises(SkipError, match=f"pip install.*{peer.program.variable}"):
        peer.compile(one_gate(), PAIR, 0)
    with pytest.raises(SkipError, match="two QPUs"):
        peer.compile(one_gate(), Network([2]), 0)
    limited = Network([1, 1, 1], comm_qubits=2)
    with pytest.raises(SkipError, match="limit"):
        if isinstance(peer, PytketDqc):  # its circuit keeps to a limit, and its own count does not
            peer.report(lower(one_gate()), limited, 0)
        else:
            peer.compile(one_gate(), limited, 0)


def test_disqco_under_qiskit_2_is_skipped_and_its_source_is_among_its_versions(
    stand_in, tmp_path, monkeypatch
):
    (tmp_path / "disqco").mkdir()
    (tmp_path / "disqco" / "__init__.py").write_text("")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with pytest.raises(SkipError, match=r"needs Qiskit 1 .* has Qiskit 2\."):
        Disqco(python=sys.executable).compile(one_gate(), PAIR, 0)
    before = Disqco(python=sys.executable).versions()
    (tmp_path / "disqco" / "__init__.py").write_text("edited = True")
    monkeypatch.setattr("baselines.peer.method._versions", {})
    after = Disqco(python=sys.executable).versions()
    assert before["qiskit"] == after["qiskit"] != "unknown"
    assert before["source"] != after["source"]


def test_an_interpreter_that_does_not_exist_is_bad_input(tmp_path):
    peer = MemqDqc(python=str(tmp_path / "gone"))
    assert peer.versions() == {}
    with pytest.raises(InputError, match="Cannot run"):
        peer.compile(one_gate(), PAIR, 0)


@pytest.mark.parametrize(
    ("kind", "setting"),
    [
        (PytketDqc, {"workflow": "q"}),
        (Disqco, {"group_gates": "no"}),
        (Disqco, {"timeout": 0}),
        (MemqDqc, {"algo": "best"}),
    ],
)
def test_a_bad_setting_is_named(kind, setting):
    with pytest.raises(InputError, match=next(iter(setting))):
        kind(**setting)


@pytest.mark.parametrize(
    "peer", [*PEERS[:3], Disqco(group_gates=False), MemqDqc(), MemqDqc(algo="hypergraph")], ids=repr
)
def test_a_real_peer_passes_and_repeats_on_a_line_of_unequal_qpus(installed, peer):
    circuit = QuantumCircuit(8).compose(families.cp_fraction(7, 0.7))  # one qubit is idle
    circuit.swap(0, 5)
    circuit.measure_all()
    network = Network([4, 2, 3], "line")
    first, second = (ebitlab.partition(circuit, network, installed(peer), 2**63 - 1) for _ in "12")
    assert first.check.passed
    assert first.ebits == first.details["own_ebits"] > 0
    assert first.details["versions"] == peer.versions()
    assert first.to_qasm() == second.to_qasm()
