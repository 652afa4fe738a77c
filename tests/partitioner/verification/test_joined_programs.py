import re

import pytest
from qiskit import QuantumCircuit

from ebitlab import families
from partitioner import VerificationError, lower, partition
from partitioner.extraction import programs as writing
from partitioner.verification.programs import check_programs

WHOLE = """\
OPENQASM 3.0;
gate epr a, b {
  h a;
  cx a, b;
}
bit[2] c;
qubit[1] qpu0_comm;
qubit[1] qpu1_comm;
epr qpu0_comm[0], qpu1_comm[0];
c[0] = measure qpu0_comm[0];
h qpu0_comm[0];
c[0] = measure qpu0_comm[0];
if (c == 1) {
  c[1] = measure qpu1_comm[0];
}
"""
HEAD = """\
OPENQASM 3.0;
extern entangle(uint, uint, uint) -> bool;
def epr_half(uint peer, uint number, uint index, qubit half) {
  barrier half;
  if (entangle(peer, number, index)) {
    x half;
  }
  barrier half;
}
extern send(uint, uint, bit);
extern receive(uint, uint) -> bit;
bit[2] c = "00";
"""
FIRST = """\
// The final value of c[0] is here.
qubit[1] qpu0_comm;
epr_half(1, 0, 0, qpu0_comm[0]);
c[0] = measure qpu0_comm[0];
h qpu0_comm[0];
c[0] = measure qpu0_comm[0];
send(1, 0, c[0]);
"""
SECOND = """\
// The final value of c[1] is here.
qubit[1] qpu1_comm;
epr_half(0, 0, 0, qpu1_comm[0]);
c[0] = receive(0, 0);
if (c == 1) {
  c[1] = measure qpu1_comm[0];
}
"""
SEND, RECEIVE = "send(1, 0, c[0]);\n", "c[0] = receive(0, 0);\n"


def check(*changes):
    texts = [HEAD + FIRST, HEAD + SECOND]
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in "".join(texts)
        texts = [text.replace(old, new) for text in texts]
    check_programs(WHOLE, texts, 2)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ((SEND, ""), r"QPU 1 waits for ever at `c\[0\] = receive"),
        (("half(0, 0", "half(0, 1"), "QPU 0 waits for ever at `epr_half"),
        (("half(1, 0", "half(0, 0"), "waits for ever"),
        (("half(1, 0", "half(7, 0"), "waits for ever"),
        ((RECEIVE, "", "epr_half(0, 0", RECEIVE + "epr_half(0, 0"), "waits for ever"),
        ((RECEIVE, ""), "`if .* with the wrong bits"),
        ((SEND, "", "h qpu0", SEND + "h qpu0"), "`if .* with the wrong bits"),
        ((RECEIVE, "c[1] = receive(0, 0);\n"), "`if .* with the wrong bits"),
        (("h qpu0_comm[0];\n", "", SEND, SEND + "h qpu0_comm[0];\n"), "out of turn"),
        ((RECEIVE, RECEIVE + "h qpu0_comm[0];\n"), "`h .* out of turn"),
        (("if (c == 1) {\n  c[1] = measure qpu1_comm[0];\n}\n", ""), "No program runs `if"),
        (("];\n}\n", "];\n"), "never ends"),
        ((SEND, SEND * 2), "Message 0 is sent twice"),
        ((SEND, SEND + "send(1, 5, c[0]);\n"), "Message 5 is never received"),
        (("value of c[0]", "value of c[1]"), "do not end with the input's bits"),
        (("value of c[0]", "value of d[0]"), "do not end with the input's bits"),
        (("// The final value of c[1] is here.\n", ""), "do not end with the input's bits"),
        (
            ("qubit[1] qpu1_comm;", "qubit[1] qpu1_comm;\nqubit[1] qpu0_comm;"),
            "QPU 1 has the wrong",
        ),
        (("extern send(uint, uint, bit);\n", ""), "QPU 0 has the wrong declarations"),
        (("extern entangle(uint, uint, uint) -> bool;\n", ""), "wrong declarations"),
        (("x half", "z half"), "wrong declarations"),
        (("entangle(peer, number,", "entangle(number, peer,"), "wrong declarations"),
        (("extern entangle", "extern entangle_"), "wrong declarations"),
        (('"00"', '"01"'), "wrong declarations"),
        (('"00"', '"0"'), "wrong declarations"),
        (("0, qpu0_comm[0]);", "1, qpu0_comm[0]);"), "`epr_half.* out of turn"),
        (("epr_half(1, 0, 0, qpu0_comm[0])", "epr_half(1, 0) qpu0_comm[0]"), "out of turn"),
        (("def epr_half", "def epr_half_"), "`epr_half.* out of turn"),
        (("extern send", "extern send_"), "`send.* out of turn"),
    ],
)
def test_each_fault_is_named(changes, message):
    check()
    with pytest.raises(VerificationError, match=message):
        check(*changes)


def test_no_statement_can_be_lost_or_doubled():
    circuit = families.qft(5)
    circuit.measure_all()
    result = partition(lower(circuit), 3, "mlfm_r", network="line")
    whole, programs = result.to_qasm(), list(result.to_programs().values())[:3]
    tried = 0
    for qpu, text in enumerate(programs):
        for line in re.finditer(r"^(?!OPENQASM|include|input|extern|bit|qubit).*;\n", text, re.M):
            for times in (0, 2):
                changed = text[: line.start()] + line[0] * times + text[line.end() :]
                with pytest.raises(VerificationError):
                    check_programs(whole, [*programs[:qpu], changed, *programs[qpu + 1 :]], 5)
                tried += 1
    assert tried > 100


def test_a_result_gives_no_programs_that_fail_the_check(monkeypatch):
    circuit = QuantumCircuit(2)
    circuit.cx(0, 1)
    result = partition(lower(circuit), 2, "mlfm_r", capacity=1)
    monkeypatch.setattr(writing._Writer, "_fetch", lambda *_: [])
    with pytest.raises(VerificationError, match="wrong bits"):
        result.to_programs()
