"""What is refused, in which words, and the limits that keep reading short."""

import sys

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import MCXGate

from partitioner import InputError, lower

START = 'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[4] q; bit[4] c;\n'
LOOK = "def look(qubit a, bit t) -> bit { bit b; if (t) b = measure a; return b; } "


def doubling(times, call="f{i}(a);", last="x a;"):
    first = f"def f0(qubit a) {{ {last} }} "
    rest = (f"def f{i + 1}(qubit a) {{ {call.format(i=i) * 2} }} " for i in range(times))
    return f"{first}{''.join(rest)} f{times}(q[0]);"


def chain(length):
    gates = "".join(f"gate g{i + 1} a {{ g{i} a; }} " for i in range(length))
    return f"gate g0 a {{ x a; }} {gates} g{length} q[0];"


@pytest.mark.parametrize(
    ("statements", "cause"),
    [
        ("x q[5:7];", "out of range"),
        ("x q[2:4];", "out of range"),
        ("x q[-5];", "out of range"),
        ("x q[3:0];", "selects nothing"),
        ("x q[0:-1:3];", "selects nothing"),
        ("x q[{}];", "selects nothing"),
        ("x q[0:0:3];", "step cannot be 0"),
        ("x q[::2];", "unlike Python's"),
        ("x q[{1, 1}];", "duplicate"),
        ("x q[0.5];", "whole number"),
        ("let r = q ++ q[0];", "duplicate"),
        ("cx q[0:1], q[1:3];", "differ in size"),
        ("qubit[1] a; cx a, q;", "differ in size: 1 and 4.*give its index"),
        ("cx q[0:0], q[1:3];", "differ in size"),
        ("cx q[1:3], q[{0}];", "differ in size"),
        ("let a = q[0:0]; ctrl @ x a, q[1:2];", "differ in size"),
        ("def f(qubit[1] a, qubit[2] b) { cx a, b; } f(q[0:0], q[1:2]);", "differ in size"),
        ("delay[1e-99999999999ns] q;", "too many digits"),
        ("if (1dt < 1ns) x q;", "only the hardware knows"),
        ("def f(readonly array[int, #dim = 4 + 4] a) { } array[int, 1] a = {1}; f(a);", "1 to 7"),
        ("cx q[1], q[0:2];", "duplicate"),
        ("cx q[0:2], q[2:-1:0];", "duplicate"),
        ("c[0:1] = measure q;", "4 qubits cannot be measured into 2 bits"),
        ("x $0;", "cannot be mixed"),
        ("ctrl @ x q[0];", "acts on 2 qubits"),
        ("rx q[0];", "takes 1 angle"),
        ("rx(2 ^ 0.5) q[0];", r"`\*\*` is a power"),
        ("cnot q[0], q[1];", "not defined.*Braket"),
        ("sxdg q; gate sxdg a { }", "used before this definition"),
        ("gate g a { } gate g a { }", "already defined"),
        ("gate g a { x q; } g q[0];", "'q' .* cannot be seen"),
        ("gate g a { reset a; } g q[0];", "cannot be in a gate"),
        ("while (c[0]) { x q; }", "`while` on measured bits .* known beforehand: use a `for`"),
        ("bool b = true; while (b) { b = measure q[0]; }", "`while` on measured bits"),
        ("int i = 0; while (i < 1) { }", "1,000,000 statements"),
        ("switch (int(c)) { case 1 { } case 2, 3 - 2 { } }", "the case 1 twice"),
        ("switch (int(c)) { default { } default { } }", "one `default`"),
        ("switch (int(c)) { case c[0] { } }", "cannot depend on a measurement"),
        ("switch (0.5) { case 1 { } }", "takes an integer"),
        ("defcal x $0 { play(f, w); }", "`defcal` is not supported"),
        ("c = measure q; c[0] = c[1] ^ c[2];", "'c' is measured into and ends with an assigned"),
        ("c = measure q; if (c[1]) c[0] = 0;", "ends with an assigned"),
        ("const int i = 0; i = 1;", "cannot be assigned to"),
        ("array[int, 1] a = {1}; a[0] = 2;", "cannot be assigned to"),
        ("int i = 0; def f() { i = 1; } f();", "which is global"),
        ("float t = 1; gate g a { rx(t) a; } g q; t = 2; g q;", "a gate uses 't'"),
        ("float t = 1; gate g a { rx(t) a; } if (c[0]) { t = 2; g q; }", "which changes"),
        ("float t = 1; if (c[0]) t = 2; rx(t) q;", "a float that depends on a measurement"),
        ("bool b; if (c[0]) b = true; if (b) x q;", "no value after some measurements"),
        ("int i = 0; if (c[0]) i = 1; x q[i];", "cannot depend on a measurement"),
        ("c[0] = measure_x q[0];", "expected ';'"),
        ("def f(qubit a) { } f q[0];", r"write f\(…\)"),
        ("bool b; b = measure q;", "4 qubits cannot be measured into 1 bit"),
        ('bit[4] b = "0001"; b = measure q;', "declare it as a `bit`"),
        *[(f"input float t; rx(t {op} 1e999) q;", "not finite") for op in ("+", "*", "/", "**")],
        ("input float t; rx(t * 2im) q;", "unbound input"),
        (
            "input float t; gate g0(t) a { rx(t) a; }"
            + "".join(f"gate g{i + 1}(t) a {{ g{i}(sin(t) + cos(t)) a; }}" for i in range(60))
            + "g60(t) q[0];",
            "characters in one unbound angle",
        ),
        ("int i; x q[i];", "has no value"),
        ("input int n;", "make 'n' a `const`"),
        ("input float t; if (t > 0) x q;", "only be used in a gate's angles"),
        ("rz(pi * c[0]) q[0];", "cannot depend on a measurement"),
        ("x q[uint[2](c[0:1])];", "cannot depend on a measurement"),
        ("def f(qubit a, bit b) { if (b) return; x a; } f(q[0], c[0]);", "`return` cannot depend"),
        ("def f(qubit a) { c[0] = measure a; } f(q[0]);", "only measure into its own bits"),
        ("def f(qubit a, qubit b) { } f(q[0], q[0]);", "duplicate"),
        (LOOK + "c[0] = look(q[0], c[0]);", "assign it to a new bit"),
        (LOOK + "c = measure q; c[0] = look(q[0], c[1]);", "assign it to a new bit"),
        (LOOK + "if (c[0] && look(q[0], true)) x q;", "may or may not be made"),
        ("#pragma braket unitary([[1, 1], [0, 1]]) q[0]", "not unitary"),
        ("x q; /* and then", "never closed"),
        ("rx(" + "(" * 5000 + "1" + ")" * 5000 + ") q;", "nested beyond the limit of 100"),
        ("rx(" + "-" * 5000 + "pi) q;", "nested beyond the limit of 100"),
        ("if (c[0]) {" * 5000 + "}" * 5000, "nested beyond the limit of 100"),
        ("x q" + "[0:0]" * 5000 + ";", "nested beyond the limit of 100"),
        (chain(5000), "nested beyond the limit of 500"),
        ("gate g a { g a; } g q;", "calls itself without end"),
        ("def f(qubit a) { x a; f(a); } f(q[0]);", "calls itself without end"),
        (doubling(60), "limit is 1,000,000 statements"),
        ("def f(int n) { if (n > 0) { f(n - 1); f(n - 1); } } f(60);", "1,000,000 statements"),
        ("ctrl(2999) @ x q;", "2,999 controls on one gate, and the limit is 500"),
        ("pow(10 ** 12) @ rzx(1) q[0], q[1]; pow(10 ** 12) @ U(1, 2, 3) q;", "100,000,000"),
        ("bit[40] w; if (popcount(w) == 20) x q;", "limit of 4,096 cases"),
        ("bit[40] w; if (uint[40](w) % 3 == 0) x q;", "4,096 possible values"),
    ],
    ids=lambda value: value[-40:],
)
def test_a_refusal_gives_the_line_and_the_cause(read, statements, cause):
    frames = sys.getrecursionlimit()
    with pytest.raises(InputError, match=rf"^\S*circuit\.qasm, line 4: .*{cause}"):
        read(START + statements)
    assert sys.getrecursionlimit() == frames


@pytest.mark.parametrize(
    "statements",
    [
        chain(490),
        "rx(" + "(" * 99 + "pi" + ")" * 99 + ") q[0];",
        doubling(10, last="t a;") + "x q[0];",
    ],
    ids=["definitions", "brackets", "doubling"],
)
def test_what_is_within_the_limits_is_read(read, statements):
    assert len(read(START + statements).operations) == 1


def test_an_error_in_a_definition_gives_its_use_too(read):
    with pytest.raises(InputError, match=r"line 5: .*divides by zero.*'g' .* line 7\.$"):
        read(START + "gate g(t) a {\nrz(1 / t) a; }\ng(1) q;\ng(0) q;")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("OPENQASM 2.0;\nqreg q[2];\nh q[0];", 'line 3: .*include "qelib1.inc"; is missing'),
        ("OPENQASM 4.0;\nqubit q;", "line 1: .*only 2 and 3"),
        ("# tof\n.v a b\nBEGIN\nH a\nEND", "not OpenQASM or QPY"),
        (b"\x89PNG\r\n\x1a\n\0\0", "not OpenQASM or QPY"),
    ],
)
def test_a_file_of_another_kind(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_qiskits_own_wide_gate_is_refused_before_it_is_decomposed():
    circuit = QuantumCircuit(3000)
    circuit.append(MCXGate(2999), circuit.qubits)
    with pytest.raises(InputError, match="operations once expanded"):
        lower(circuit)
