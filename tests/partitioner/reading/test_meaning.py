"""What particular programs mean, each with its right value written out."""

import re
from math import pi
from pathlib import Path

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2
from qiskit.circuit.library import UGate
from qiskit.quantum_info import Operator

from partitioner import InputError, InputWarning, lower, partition
from partitioner.circuit.operations import BARRIER
from tests import slow
from tests.partitioner.reading import slow_qasm
from tests.samples import needs_qiskit

V2 = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
V3 = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
INPUTS = Path(__file__).parents[4] / "shared" / "inputs"

pytestmark = pytest.mark.filterwarnings("error::partitioner.InputWarning")


def outcomes(lowered):
    """The probability of each value of the bits, written with bit 0 on the right."""
    found = slow_qasm.lowered_branches(lowered, slow_qasm.zero_state(lowered.qubits))
    traces = {bits: matrix.trace().real for bits, matrix in slow_qasm.mixture(found).items()}
    return {"".join(map(str, b[::-1])): round(p, 9) for b, p in traces.items() if p > 1e-12}


@pytest.mark.parametrize(
    ("statements", "bits"),
    [
        ("x q[-2:-1];", "1100"),
        ("x q[3:-1:0];", "1111"),
        ("x q[-1:-2:0];", "1010"),
        ("x q[1:-1];", "1110"),
        ("x q[0:3:5];", "1001"),
        ("x q[:1];", "0011"),
        ("x q[2:];", "1100"),
        ("x q[{3, -4}];", "1001"),
        ("x q[1:3][2:-1:1][0];", "1000"),
        ("let r = q[3] ++ q[0:1]; x r[0:1];", "1001"),
        ("x q[0]; cx q[0:1], q[3:-1:2];", "1001"),
        ("x q[0]; cx q[0], q[2:3];", "1101"),
        ("x q[0]; let a = q[0]; cx a, q[2:3]; cx q[0:0], q[1];", "1111"),
        (
            "const int n = 2; array[int, 1, 2] m = {{0, 3}};"
            "def f(readonly array[int, #dim = n] a) -> int { return a[0, 1]; } x q[f(m)];",
            "1000",
        ),
        ("angle[4] a = 7 * pi / 8; angle[4] b = pi / 4; x q[(a / b)[1]]; x q[a / b];", "1010"),
        ("angle[4] a = pi; angle[4] b = pi / 8; x q[popcount(~(a / b))];", "1000"),
        ("gate turn(theta, phi) a { ry(theta) a; rz(phi) a; } turn(pi, 0) q[0];", "0001"),
        ("negctrl(2) @ x q[0], q[1], q[2]; negctrl@ctrl@x q[0], q[2], q[3];", "1100"),
        ("pow(2 ** 60 + 2) @ sx q[1]; pow(0) @ x q[0];", "0010"),
        ("pow(2) @ pow(0.5) @ ctrl(3) @ x q[0], q[1], q[2], q[3];", "0000"),
        ('bit[3] s = "110"; for int i in [0:2] if (s[i]) x q[i];', "0110"),
        ("uint[4] n = 5; for uint i in [0:3] if (bool(n[i])) x q[i];", "0101"),
        ("array[int, 2, 2] m = {{0, 1}, {3, 2}}; for int i in m[:, 0] x q[i];", "1001"),
        ("def f(qubit[4] r, int n) { if (n < 1) return; x r[n]; f(r, n - 1); } f(q, 2);", "0110"),
        ("const int i = 0; { const int i = 1; x q[i]; } x q[i + 3];", "1010"),
        ("pragma all /* of\nx q[0]; /* a comment */\n@note x q[2];\nx q[1];", "0011"),
        ("box[2us] { x q[0]; nop q[1]; delay[1e2 ns] q; barrier; }", "0001"),
        ("gate nop a { x a; } nop q[2]; gate opaque a { x a; } opaque q[0];", "0101"),
        ("x q[0]; c[0] = measure q[0]; if ((c | ~2) == 13) x q[1];", "0011"),
        ("gate x a { } x q[0]; ctrl @ y q[1], q[2];", "0000"),
        ("def rx(qubit a) { x a; } rx(q[0]); rx(pi) q[1];", "0011"),
        ("def never() { while (true) { } } x q[0];", "0001"),
        ("x q[0]; c[0] = measure q[0]; bool b = c[0] && !c[1]; if (b) x q[3];", "1001"),
        ("x q[0]; bool b; b = measure q[0]; if (b) x q[1];", "0011"),
        ("int i = 0; while (i < 4) { x q[i]; i += 3; }", "1001"),
        ("uint[2] i = 3; i[0] = 0; x q[i]; i >>= 1; x q[i]; i[0:1] ^= 1; x q[i];", "0111"),
        ("float t = pi / 4; t *= 4; rx(t) q[1]; t = 0; rx(t) q[2];", "0010"),
        ("const int k = 1; switch (k + 1) { case k { x q[0]; } case 2, -1 { x q[1]; } }", "0010"),
        ("switch (7) { case 1 { x q[0]; } default { x q[2]; } }", "0100"),
        (
            "def f(int n) -> int { switch (n) { case 0 { return 3; } } return 0; } x q[f(0)];",
            "1000",
        ),
        ("int i = 2; switch (int(c)) { case 1 { i = 1; x q[i]; } case 0 { x q[i]; } }", "0100"),
        (
            "bool b; switch (c[0]) { case 0 { b = true; } case 1 { b = false; } } if (b) x q;",
            "1111",
        ),
        ("float t = 0; if (!c[0]) { t = pi; rx(t) q[0]; } t = pi; rx(t) q[1];", "0011"),
        ("c[1] = 1; x q[c[1]]; if (c == 2) x q[3];", "1010"),
        ("x q[0]; c[0] = measure_reset q[0]; if (c[0]) x q[1:2]; reset_2 q[2];", "0010"),
        ("x q[0]; measure_2 q[0] -> c[1]; if (c[1]) x q[1];", "0011"),
        (
            "gate reset_2 a { x a; } reset_2 q[0]; int measure_2 = 1; int i = measure_2; x q[i];",
            "0011",
        ),
    ],
)
def test_outcomes(read, statements, bits):
    assert outcomes(read(f"{V3}qubit[4] q; bit[4] c; {statements} c = measure q;")) == {bits: 1}


@pytest.mark.parametrize(
    ("declarations", "angle", "value"),
    [
        ("const angle a = -pi / 2;", "a / 2", 3 * pi / 4),
        ("const angle a = 1e-30;", "a", 1e-30),
        ("const angle[4] a = 7 * (pi / 8);", "a / 2", 3 * pi / 8),
        ("const angle[4] a = pi / 4;", "-a", 7 * pi / 4),
        ("const angle[4] a = 9 * (pi / 8);", "a << 2", pi / 2),
        ("const angle[4] a = 5 * pi / 4;", "2 * a", pi / 2),
        ("const angle a = pi; const angle b = pi / 3;", "a / b", 3),
        ("", "angle[8](tau * (127. / 512.))", pi / 2),
        ("", 'angle[4]("0111")', 7 * pi / 8),
        ("const float[32] f = 0.1;", "f", float(np.float32(0.1))),
        ("", "-2 ** 2", -4),
        ("", "2 ** 3 ** 2 / 512", 1),
        ("", "2 ** -1", 0.5),
        ("", "int(7 / 2) + mod(-7, 3) + 7 % 4", 8),
        ("", "int[4](uint[4](15)) + uint[2](7)", 2),
        ("", "0x1_0 + 0b11 + 0o7 + 1_0.0e-1", 27),
        ("", 'popcount("1101") + rotl(uint[6](37), 3)', 47),
        ("", "floor(3.5) / 2", 1.5),
        ("", "imag(exp(π / 2 * 1im)) + 500ns / 1us", 1.5),
        ("def half(float v) -> float { return v / 2; }", "half(1)", 0.5),
        pytest.param("", " + ".join(["0.25"] * 20_000), 5000, id="a long sum"),
    ],
)
def test_angles(read, declarations, angle, value):
    lowered = read(f"{V3}qubit[2] q; {declarations} cp({angle}) q[0], q[1];")
    assert lowered.operations.angles[0, 0] == pytest.approx(value, rel=1e-15, abs=0)


@pytest.mark.parametrize(
    "truth",
    [
        "int(1us / 100ns) == 10",
        "100ns == 0.1us && 0.1µs == 1e-4ms && 1_0.e-8s == 100ns",
        "0.1ns + 0.2ns == 0.3ns && 0.3dt - 0.1dt == 0.2dt",
        "!(300ns < 0.3us) && 300ns <= 0.3us && 1s + 1e-12ns > 1s",
        "0.1 * 1us == 100ns && 1us / 0.1 == 10us && 1.1234567 * 1ms == 1123456.7ns",
        "1us / 3 * 3 == 1us && (100ns / 300ns) * 3us == 1us",
        "floor(0.7ms / 100us) == 7 && ceiling(-0.3us / -100ns) == 3",
    ],
)
def test_durations_are_exact(read, truth):
    assert len(read(f"{V3}qubit q; if ({truth}) x q;").operations) == 1


@pytest.mark.parametrize(
    "statement",
    [
        *(f"cx {a}, {b};" for a in ("a", "a[0]") for b in ("b", "b[0]", "q")),
        *(f"measure {a} -> {c};" for a in ("a", "a[0]", "q") for c in ("c", "c[0]")),
    ],
)
def test_a_register_of_one_broadcasts_as_in_qiskits_reader(read, statement):
    text = f"{V2}qreg a[1]; qreg b[1]; qreg q[2]; creg c[1]; {statement}"
    try:
        theirs = lower(qasm2.loads(text))
    except qasm2.QASM2ParseError:
        is_clear = statement.startswith("measure a")  # it can mean only one thing
        told = pytest.warns(InputWarning) if is_clear else pytest.raises(InputError)
        with told as found:
            read(text)
        message = found[0].message if is_clear else found.value
        assert re.search("register of one|cannot be measured into", str(message))
    else:
        assert read(text).content_hash == theirs.content_hash


@pytest.mark.parametrize(("angle", "value"), [("1 / 2", 0.5), ("-2 ^ 2", -4), ("ln(exp(2))", 2)])
def test_version_2_has_only_floats_and_its_own_power(read, angle, value):
    assert read(f"{V2}qreg q[2]; cp({angle}) q[0], q[1];").operations.angles[0, 0] == value


@pytest.mark.parametrize("header", [V2, V3])
def test_arguments_go_by_position_however_many_they_are(read, header):
    names = [f"p{i}" for i in range(12)]
    body = " ".join(f"cp({name}) a, b;" for name in names)
    call = f"g({', '.join(map(str, range(12)))}) q[0], q[1];"
    lowered = read(f"{header}gate g({', '.join(names)}) a, b {{ {body} }} qreg q[2]; {call}")
    assert lowered.operations.angles[:, 0].tolist() == list(range(12))


MY_X = f"{V3}qubit[2] q; bit[2] c;\ngate myx a {{ U(pi, 0, pi) a; gphase(-pi / 2); }}\n"


def test_the_phase_of_u_is_qiskits_with_a_warning_unless_it_is_chosen(read):
    text = MY_X + "h q[0]; ctrl @ myx q[0], q[1]; cx q[0], q[1]; h q[0]; c = measure q;"
    assert outcomes(read(text, u_phase="spec")) == {"00": 1}
    assert outcomes(read(text, u_phase="qiskit")) == {"00": 0.5, "01": 0.5}
    with pytest.warns(InputWarning, match="line 5: .*--u-phase"):
        assert outcomes(read(text)) == {"00": 0.5, "01": 0.5}
    with pytest.raises(InputError, match="choose qiskit or spec"):
        read(text, u_phase="ibm")


@pytest.mark.parametrize(
    ("statement", "doubt"),
    [
        ("pow(0.5) @ U(pi, 0, pi) q[0];", "u_phase"),
        ("ctrl @ u3(1, 2, 3) q[0], q[1];", "u_phase"),
        ("input float t; ctrl @ U(t, 0, 0) q[0], q[1];", "u_phase"),
        (
            "gate rzx(t) a, b { h b; cx a, b; U(t, 0, 0) b; } pow(0.5) @ rzx(4) q[0], q[1];",
            "u_phase",
        ),
        ("input angle t; rz(-t / 2) q[0];", "modulo 2π"),
        ("input float t; pow(0.5) @ rz(t) q[0];", "scaling that angle"),
        ("if (c + 1 == 0) x q;", "beyond a register's width"),
        ("if (uint[2](c) * 3 > 4) x q;", "beyond a register's width"),
        ("if (c == ~2) x q;", "beyond a register's width"),
        ("if (uint[8](c) * 3 > 4 && c < 4) x q;", None),
        ("pow(0.5) @ p(4) q[0];", "does not just scale"),
        ("pow(0.5) @ rx(tau) q[0];", "does not just scale"),
        ("pow(0.5) @ p(pi) q[0]; pow(0.5) @ rx(-6) q[0];", None),
        ("x q[-3 / 2];", "towards 0"),
        ("uint[2] v; v = 3; if (v + 1 == 0) x q;", "beyond a register's width"),
        ("bit b; b = c[0] ^ c[1];", "'b' .* is not in the output"),
        ("output int n; n = c;", "'n' is not in the output"),
        ("c = 0; c = measure q;", None),
        ("c[0] = measure q[0:0];", "a register of one"),
        ("#pragma braket noise bit_flip(0.1) q[0]", "noise is left out"),
        ("pow(3) @ myx q[0]; inv @ U(1, 2, 3) q[0];", None),
        ("pow(0.5) @ U(0.3, 0.2, 0.1) q[0];", None),
        ("ctrl @ U(0, 1, 2) q[0], q[1];", None),
        ("gate g a { U(1, 2, 3) a; U(-1, 0, 0) a; } ctrl @ g q[0], q[1];", None),
        ("input angle t; rz(t / 2) q[0];", None),
    ],
)
def test_there_is_a_warning_just_where_the_meaning_is_in_doubt(read, statement, doubt):
    if doubt:
        with pytest.warns(InputWarning, match=f"line 5: .*{doubt}"):
            read(MY_X + statement)
    else:
        assert read(MY_X + statement).qubits == 2


def test_unbound_inputs_pass_through_definitions_and_modifiers(read):
    lowered = read(
        V3 + "input array[float, 2] v; qubit[3] q; gate g(z, a) b { U(z, sin(a), a ** 2) b; }"
        "ctrl(2) @ inv @ pow(2) @ g(v[0], v[1]) q[0], q[1], q[2];",
        u_phase="qiskit",
    )
    once = UGate(0.3, np.sin(0.7), 0.49).to_matrix()
    wanted = np.kron(np.linalg.matrix_power(once, -2) - np.eye(2), np.diag([0, 0, 0, 1])) + np.eye(
        8
    )
    assert np.allclose(Operator(slow.unitary(lowered).assign_parameters([0.3, 0.7])).data, wanted)


@pytest.mark.parametrize(
    ("body", "gates"),
    [
        ("cx a, b; rz(t) b; cx a, b;", 1),
        ("cx a, b; p(t) b; cx a, b;", 1),
        ("cx a, b; rz(0.3) b; cx a, b;", 1),
        ("cx a, b; rz(-t) b; cx a, b;", 2),
        ("cx a, b; if (t == 0.3) rx(t) b; else rz(t) b; cx a, b; ", 2),
    ],
)
def test_a_gate_with_a_standard_name_is_the_standard_one_only_if_it_equals_it(read, body, gates):
    text = f"{V3}gate rzz(t) a, b {{ {body} }} qubit[2] q; rzz(0.3) q[0], q[1];"
    lowered = read(text)
    assert len(lowered.gates) == gates
    assert np.allclose(slow.unitary(lowered), slow.unitary(read(text.replace("rzz", "mine"))))


@pytest.mark.parametrize(
    ("text", "gate", "angles"),
    [
        (V2 + "qreg q[2]; ryy(0.7) q[0], q[1];", "ryy", [0.7]),
        (V3 + "qreg q[2]; rzz(0.7) q[0], q[1];", "rzz", [0.7]),
        (V3 + "qreg q[2]; sx q; sxdg q; cz q[0], q[1];", "cz", []),
        (V2 + "qreg q[2]; gphase(0.4) q; gphase(-0.4); id q[0], q[1]; cz q[0], q[1];", "cz", []),
        ("OPENQASM 3; qubit[2] q; cphaseshift(0.7) q[0], q[1];", "cp", [0.7]),
        ("OPENQASM 3; cnot $0, $1;", "cx", []),
        ("OPENQASM 3; gate cnot a, b { cz a, b; } cnot $0, $1;", "cz", []),
        ('OPENQASM 2.0; include "hqslib1.inc"; qreg q[2]; ZZ q[0], q[1];', "rzz", [pi / 2]),
        (
            "qubit[2] q;\n#pragma braket unitary([[1,0,0,0],[0,1,0,0],[0,0,0,1],[0,0,1,0]]) q",
            "cx",
            [],
        ),
    ],
)
def test_dialects(read, text, gate, angles):
    wanted = QuantumCircuit(2)
    getattr(wanted, gate)(*angles, 0, 1)
    assert np.allclose(slow.unitary(read(text)), Operator(wanted).data)


@pytest.mark.parametrize(
    ("gate", "most"),
    [("pow(2) @ g", 4), ("pow(64) @ g", 4), ("pow(0.5) @ swap", 9), ("pow(2) @ cu(1, 2, 3, 4)", 8)],
)
@needs_qiskit(5, "synthesises a matrix with more gates")
def test_a_controlled_power_is_no_dearer_than_its_matrix(read, gate, most):
    text = V3 + "qubit[3] q; gate g a, b { cx a, b; rz(0.3) b; cx a, b; }"
    assert len(read(f"{text} ctrl @ {gate} q[0], q[1], q[2];").gates) <= most


def test_qiskits_delays_are_barriers(read):
    lowered = read(V2 + "opaque delay_14(p) a; qreg q[1]; delay_14(80.0) q[0];")
    assert lowered.operations.kind.tolist() == [BARRIER]


def test_a_header_beside_the_file_wins_over_the_built_in_one(read, tmp_path):
    (tmp_path / "hqslib1.inc").write_text("opaque Rz(t) a; gate ZZ a, b { Rz(1) a; }")
    assert not len(read('OPENQASM 2.0; include "hqslib1.inc"; qreg q[2]; ZZ q[0], q[1];').gates)


def test_a_wide_parity_costs_one_gate_for_each_bit(read):
    parity = " ^ ".join(f"c[{i}]" for i in range(40))
    assert len(read(f"{V3}qubit[2] q; bit[40] c; if (!({parity})) x q;").operations) == 80
    assert len(read(f"{V3}qubit q; bit[40] c; if (c < 0xAAAAAAAAAA) t q;").operations) == 20


def test_bits_that_the_file_does_not_keep_go_into_a_register_of_their_own(read):
    lowered = read(
        V3 + "qubit q; bit scratch; measure q; def f(qubit a) { bit b = measure a; } f(q);"
    )
    assert lowered.registers == (("scratch", (0,)), ("scratch_", (1, 2)))


def sample(name):
    if not INPUTS.is_dir():
        pytest.skip("no copy of the shared inputs")
    return next(INPUTS.glob(f"{name}.*"))


@pytest.mark.parametrize(
    "name",
    re.findall(
        r"\w+",
        """angle_wraps braket_style condition_on_parity gate_parameter_order hqslib1_header
        pennylane_gphase pennylane_if_bit qasm2_ryy qasm3_gate_power qasm3_subroutine qasm3_sxdg
        duration_ratio reserved_register scheduled_delays slice_down_to_zero slice_negative_end
        stored_condition switch mid_circuit_measure""",
    ),
)
def test_a_file_that_once_failed_is_distributed_and_reads_back(name, tmp_path):
    result = partition(lower(sample(name)), 2, "mlfm_r", capacity=2)
    (tmp_path / "out.qasm").write_text(result.to_qasm(), "utf-8")
    assert result.verify(tmp_path / "out.qasm").simulated
