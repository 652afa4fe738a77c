import io

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2, qasm3, qpy
from qiskit.quantum_info import Operator

from partitioner import InputError, lower
from tests import slow

V2 = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
V3 = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
BELL = {
    2: V2 + "// Schrödinger's pair\nqreg q[2];\nh q[0];\ncx q[0], q[1];\n",
    3: V3 + "/* Schrödinger's\npair */\nqubit[2] q;\nh q[0];\ncx q[0], q[1];\n",
}


def bell():
    circuit = QuantumCircuit(2)
    circuit.h(0)
    circuit.cx(0, 1)
    return circuit


@pytest.mark.parametrize("version", BELL)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_the_encoding_changes_nothing(read, version, newline, encoding):
    data = BELL[version].replace("\n", newline).encode(encoding)
    assert read(data, "état, n=2.qasm").content_hash == lower(bell()).content_hash


@pytest.mark.parametrize("version", BELL)
def test_the_version_line_is_optional(read, version):
    assert read(BELL[version].partition("\n")[2]).content_hash == lower(bell()).content_hash


def test_qpy(read):
    def saved(circuits):
        qpy.dump(circuits, data := io.BytesIO())
        return data.getvalue()

    assert read(saved(bell())).content_hash == lower(bell()).content_hash
    with pytest.raises(InputError, match="holds 2 circuits"):
        read(saved([bell(), bell()]))
    with pytest.raises(InputError, match=r"circuit\.qasm: the QPY file cannot be read"):
        read(saved(bell())[:40])
    with pytest.raises(InputError, match=r"cannot be read \([\w ]{1,80}\)"):
        read(saved(bell())[:-30])


@pytest.mark.parametrize("dumps", [qasm2.dumps, qasm3.dumps])
def test_gates_that_qiskit_defines_in_its_files_still_cost_one_cp(read, dumps):
    circuit = QuantumCircuit(2)
    circuit.rzz(0.3, 0, 1)
    circuit.ryy(0.2, 0, 1)
    circuit.cs(1, 0)
    lowered = read(dumps(circuit))
    assert len(lowered.gates) == 3
    assert Operator(slow.unitary(lowered)).equiv(circuit)


def test_a_files_own_definition_wins_over_qiskits(read):
    lowered = read(V2 + "gate swap a, b { h a; cx a, b; }\nqreg p[2];\nswap p[0], p[1];")
    assert np.allclose(slow.unitary(lowered), Operator(bell()).data)


@pytest.mark.parametrize("header", [V2, V3])
def test_includes_are_found_beside_the_file_that_names_them(read, tmp_path, header):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib" / "é.inc").write_text('include "inner.inc";', "utf-16")
    (tmp_path / "lib" / "inner.inc").write_text("gate pair a, b {\nh a; cx a, b; }")
    program = header + 'include "lib/é.inc";\nqreg q[2];\npair q[0], q[1];\n'
    assert read(program).content_hash == lower(bell()).content_hash
    with pytest.raises(InputError, match=r"circuit\.qasm, line 6: .*nope"):
        read(program + "nope q[0];")
    (tmp_path / "lib" / "inner.inc").write_text("gate pair a, b {\nnope a; }")
    with pytest.raises(InputError, match=r"inner\.inc, line 2: .*nope"):
        read(program)


def doubling(times, first="x a;"):
    gates = "".join(f"gate g{i + 1} a {{ g{i} a; g{i} a; }} " for i in range(times))
    return f"gate g0 a {{ {first} }} {gates}\nqreg q[1]; g{times} q[0];"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (V2 + "qreg q[2];\nh r[0];", "line 4: .*'r'"),
        (V2 + "qreg q[2];\nh q[2];", "line 4: .*range"),
        (V2 + "qreg q[2];\ncx q[0], q[0];", "line 4: .*duplicate"),
        (V2 + "qreg q[2];\nh q[0]", "line 4: .*end-of-file"),
        (V3 + "qubit[2] q;\nh r[0];", "line 4: .*'r'"),
        (V3 + "qubit[2] q;\nh q[5];", "line 4: .*range"),
        (V3 + "qubit[2] q;\ncx q[0], q[0];", "line 4: .*duplicate"),
        (V3 + "qubit[2] q;\ncx q[0] q[1];", "line 4: .*q"),
        (V3 + "qubit[2] q;\nh q[0] ` ;", "line 4: .*`"),
        (V3 + "qubit q; bit c;\nwhile (c) { x q; }", "line 4: `while`"),
        (
            V2 + "opaque magic a; gate outer a { magic a; } qreg q[1];\nouter q;",
            "line 4: .*`magic`",
        ),
        (V2 + 'include "gone.inc";', r"line 3: .*gone\.inc does not exist"),
        (V2 + 'include "circuit.qasm";', "line 3: .*includes itself"),
        (V2.encode() + b"qreg \xe9[1];", "line 3: .*UTF-8"),
        (V2 + "qreg q[2000000000];", "line 3: .*2,000,000,000 qubits"),
        (V2 + f"qreg q[{'9' * 5000}];", "line 3: .*too many qubits"),
        (V2 + "qreg q[1]; creg c[2000000000];", "line 3: .*classical bits"),
        (V3 + "qubit[2 * 1000000000] q;", "line 3: .*2,000,000,000 qubits"),
        (V3 + "x $2000000000;", "line 3: .*qubits"),
        (V2 + "qreg q[100000];" + "h q;" * 101, "line 3: .*operations"),
        (V3 + "qubit q;\nfor int i in [0:1000000000] { x q; }", "line 4: .*operations"),
        (V3 + "qubit q;\n" + "for int i in {1, 2} " * 60 + "x q;", "line 4: .*operations"),
        (V2 + doubling(60), "line 4: .*operations"),
        (V2 + doubling(60, first=""), "line 4: .*operations"),
        (V3 + doubling(60), "operations"),
        (V2 + "gate g(t) a { rz(1 / t) a; } qreg q[1]; g(0) q[0];", "cannot be evaluated"),
        (V3 + "const int n = 2000000000;\nqubit[n] q;", "line 4: .*2,000,000,000 qubits"),
        (V3 + "qubit[floor(2e9)] q;", "line 3: .*2,000,000,000 qubits"),
        (V3 + "qubit q;\nrx(9 ** 9 ** 9) q;", "line 4: cannot evaluate"),
        (V3 + "qubit q;\nfor int i in [0:3] { break; }", "`break`"),
        (V3 + "qubit q;\nrx(1 / 2 * pi) q;", r"line 4: .*write 1\.0 / 2"),
        (V3 + "qubit q;\npow(1 / 2) @ x q;", "line 4: .*divides integers"),
        (V3 + "qubit q;\nconst float a = 3 / 2;", "line 4: .*divides integers"),
        (
            V3
            + "qubit[9] q; gate wide a, b, c, d, e, f, g, h, i { x a; }\npow(0.5) @ wide "
            + ",".join(f"q[{i}]" for i in range(9))
            + ";",
            "line 4: .*fractional power",
        ),
        ("// nothing", "holds no circuit"),
        (V2, "no qubits"),
    ],
    ids=lambda value: str(value)[-40:],
)
def test_a_refusal_names_the_file_the_line_and_the_cause(read, text, cause, capsys):
    with pytest.raises(InputError, match=rf"^\S*circuit\.qasm.*{cause}") as refusal:
        read(text)
    assert "\n" not in str(refusal.value)
    assert capsys.readouterr() == ("", "")


def test_version_3_constants_functions_and_loop_counters(read):
    lowered = read(
        V3 + "const int n = 2 ** 2; const float a = arccos(0); qubit[n] q;"
        "gate turn(a) x1 { rx(a) x1; } turn(2 * a) q[n - 1];"
        "for int i in [0:n - 2] { for int j in [i + 1:2:n - 1] cp(a / 2 ** (j - i)) q[i], q[j]; }"
    )
    expected = QuantumCircuit(4)
    expected.rx(np.pi, 3)
    for i, j in ((0, 1), (0, 3), (1, 2), (2, 3)):
        expected.cp(np.pi / 2 / 2 ** (j - i), i, j)
    assert lowered.content_hash == lower(expected).content_hash


@pytest.mark.parametrize(
    ("condition", "tests"),
    [
        ("c[1] == 1", [[((1,), 1, True)]]),
        ("c[1] != 1", [[((1,), 0, True)]]),
        ("flag == 0", [[((3,), 0, True)]]),
        ("c != 5", [[((0, 1, 2), 5, False)]]),
        ("c[0:1] == 1", [[((0,), 1, True), ((1,), 0, True)]]),
        ("c[0:1] != 1", [[((0,), 0, True)], [((0,), 1, True), ((1,), 1, True)]]),
    ],
)
def test_version_3_conditions(read, condition, tests):
    ops = read(V3 + f"qubit q; bit[3] c; bit flag; if ({condition}) x q;").operations
    assert [list(ops.conditions[c]) for c in ops.condition] == tests


def test_classical_bits_keep_the_names_that_the_file_gives(read):
    lowered = read(V3 + "qubit q; bit[3] Out; bit flag; if (Out[0:1] == 1) x q;")
    assert lowered.registers == (("Out", (0, 1, 2)), ("flag", (3,)))


def test_a_counter_has_its_declared_type_and_an_index_may_round_down(read):
    lowered = read(
        V3 + "qubit[2] q; for float v in {1, 3} { rx(v / 2) q[3 / 2]; cx q[0], q[1]; }"
        "ry(floor(3 / 2) + 4 / 2) q[0];"
    )
    expected = QuantumCircuit(2)
    for angle in (0.5, 1.5):
        expected.rx(angle, 1)
        expected.cx(0, 1)
    expected.ry(3, 0)
    assert lowered.content_hash == lower(expected).content_hash


@pytest.mark.parametrize(("power", "most_gates"), [(2, 4), (-3, 6), (0, 0), (1001, 64), (0.5, 64)])
def test_a_power_of_a_wide_gate_repeats_it_where_that_is_cheaper(read, power, most_gates):
    start = V3 + "qubit[3] q; gate g(v) a, b, c { ry(v) a; cx a, b; cp(v) b, c; }"
    program = f"{start} pow({power}) @ g(0.3) q[0], q[1], q[2];"
    lowered = read(program)
    assert len(lowered.gates) <= most_gates
    assert np.allclose(slow.unitary(lowered), Operator(qasm3.loads(program)).data)


@pytest.mark.parametrize("header", [V2, V3])
def test_a_definition_that_is_not_applied_costs_nothing(read, header):
    lowered = read(header + doubling(60, "h a; t a;").replace("g60 q", "g1 q"))
    once = np.diag([1, np.exp(0.25j * np.pi)]) @ [[1, 1], [1, -1]] / np.sqrt(2)
    assert np.allclose(slow.unitary(lowered), once @ once)


def test_output_bits_are_a_register(read):
    assert read(V3 + "qubit[2] q; output bit[2] c; c = measure q;").registers == (("c", (0, 1)),)


def test_unused_opaque_gates_are_harmless(read):
    assert read(V2 + "opaque magic a;\nqreg q[3];").qubits == 3


def test_a_missing_file_or_a_folder(tmp_path):
    with pytest.raises(InputError, match="No such file"):
        lower(tmp_path / "gone.qasm")
    with pytest.raises(InputError, match="directory"):
        lower(tmp_path)


@pytest.mark.parametrize("text", [*BELL.values(), "qubit[2] q; h q[0]; cx q[0], q[1];"])
def test_a_string_may_be_the_program_itself(text):
    assert lower(text).content_hash == lower(bell()).content_hash
    with pytest.raises(InputError, match=r"^<string>, line \d+: .*'cq'"):
        lower(text.replace("cx", "cq"))


def test_a_file_whose_name_looks_like_a_program_is_a_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "qubit q;").write_text(BELL[2])
    assert (lower("qubit q;").qubits, lower("qubit r;").qubits) == (2, 1)


QIR = """; ModuleID = 'one qubit'
%Qubit = type opaque
define void @main() { call void @__quantum__qis__h__body(%Qubit* null) ret void }
"""


@pytest.mark.parametrize("qir", [QIR, QIR.encode(), b"BC\xc0\xde\x35\x14\0\0"])
def test_qir_is_refused_by_its_name(read, qir):
    for attempt in (read, lower):
        with pytest.raises(InputError, match="is QIR, which is not supported"):
            attempt(qir)
    assert read(f"/* From\n{QIR} */\nqubit q;").qubits == 1


@pytest.mark.parametrize("start", ["pragma", "#pragma", "@note", "z q; @note", "pragma:"])
@pytest.mark.parametrize("name", ["flip.inc", "missing.inc"])
def test_the_words_of_a_pragma_or_an_annotation_are_no_statements(read, tmp_path, start, name):
    (tmp_path / "flip.inc").write_text("x q;\nx q;\ny q;")
    wanted = read(f"qubit q;\n{start} nothing\nh q;").content_hash
    for words in (f'include "{name}";', "OPENQASM 2.0;"):
        assert read(f"qubit q;\n{start} {words}\nh q;").content_hash == wanted
