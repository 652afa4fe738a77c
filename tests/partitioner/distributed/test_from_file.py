import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.classical import expr
from qiskit.quantum_info import Operator

from partitioner import DistributedCircuit, InputError
from partitioner.extraction.processes import epr
from partitioner.reading.qasm import reader
from tests.telegates import HEAD, TELEGATE

read = DistributedCircuit.from_file
PAIR = "gate epr a, b { h a; cx a, b; }"
SECOND = "// Input qubit 1 starts on qpu1[0] and ends on qpu1[0]."


def across(distributed):
    """The names of the instructions that are on two QPUs."""
    qpu = dict(zip(distributed.circuit.qubits, distributed.qpu_of, strict=True))
    return [i.name for i in distributed.circuit.data if len({qpu[q] for q in i.qubits}) > 1]


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "latin-1"])
def test_layouts_and_lines_survive_any_encoding(tmp_path, encoding, ending):
    path = tmp_path / "telegate.qasm"
    path.write_bytes(f"{TELEGATE}// café\n".replace("\n", ending).encode(encoding))
    found = read(path)
    assert (found.qpu_of, found.initial_layout) == ((0, 0, 1, 1), (0, 2))
    assert found.final_layout == (0, 2)
    assert [found.where(i) for i in range(8)] == [f"line {n}" for n in range(9, 17)]


def test_version_2_with_an_opaque_pair_gaps_and_no_final_layout():
    found = read(
        """OPENQASM 2.0; include "qelib1.inc"; opaque epr a, b;
        qreg qpu2_ions[2]; qreg qpu0[1];  // Input qubit 3 starts on qpu0[0]
        //input qubit 1  starts on qpu2_ions[ 1 ].
        // The input qubits 0 and 2 are idle.
        /* // Input qubit 0 starts on qpu2_ions[0]. */
        epr qpu2_ions[0], qpu0[0];"""
    )
    assert (found.qpu_of, found.qpus, found.ebits) == ((2, 2, 0), 3, 1)
    assert (found.initial_layout, found.final_layout) == ((None, 1, None, 2), None)
    assert Operator(found.circuit.data[0].operation) == Operator(epr())


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (SECOND, "// Input qubit 1 starts on qpu1[0] and ends on", "line 3: a layout comment must"),
        (SECOND, "// Input qubit one starts on qpu1[0].", "line 3: a layout comment must"),
        (SECOND, "// Imput qubit 1 starts on qpu1[0].", "line 3: a layout comment must"),
        (SECOND, f"/* {SECOND[3:]} */", "line 3: a layout comment must"),
        (SECOND, "// Input qubit 1 ends on qpu1[0].", "line 3: a layout comment must"),
        (SECOND, "// Input qubit 1 starts on qpu1[0].", "line 3: only one of this comment and"),
        ("qubit 1 s", "qubit 0 s", "line 3: input qubit 0 already has a comment, on line 2"),
        ("qubit 1 s", "qubit 999999999 s", "line 3: input qubit 999999999 is beyond the limit"),
        ("ends on qpu1[0]", "ends on qpu1[2]", r"line 3: the circuit has no qubit qpu1\[2\]"),
        ("ends on qpu1[0]", "ends on qpu0[0]", "line 3: input qubits 0 and 1 both end on"),
        ("// Input", "// The old input", "the file has no layout"),
        ("bit[2] m;", "qubit[2] spare; nonsense", "line 8: spare is on no QPU"),
        ("bit[2] m;", "qubit qpu64;", "line 8: qpu64 is beyond the limit of 64 QPUs"),
        ("qubit[2] qpu0;", "x $0;", r"line 6: \$0 is on no QPU"),
        (PAIR, "", "line 9: the gate 'epr' is not defined: add the line gate epr"),
        (PAIR, "opaque epr a;", "line 9: the opaque gate `epr` is not supported"),
        ("h qpu1[1];", "pow(1e9) @ epr qpu0[1], qpu1[1];", "line 14: .* the limit is"),
        (TELEGATE, "\n", "holds no circuit"),
    ],
)
def test_a_bad_file_is_refused_with_its_line(old, new, cause):
    with pytest.raises(InputError, match=cause):
        read(TELEGATE.replace(old, new))


def test_what_is_no_program_is_refused(tmp_path):
    (tmp_path / "circuit.qpy").write_bytes(b"QISKIT\x0d")
    for given, cause in [
        (tmp_path / "circuit.qpy", "QPY holds no layouts"),
        (tmp_path / "absent.qasm", "Cannot read"),
        (QuantumCircuit(1), "not QuantumCircuit"),
    ]:
        with pytest.raises(InputError, match=cause):
            read(given)


def test_too_many_statements_are_refused_before_any_is_parsed(monkeypatch):
    monkeypatch.setattr(reader, "MAX_OPERATIONS", 10)
    with pytest.raises(InputError, match="has 15 statements, and the limit is 10"):
        read(TELEGATE.replace("cx qpu0[0]", "?"))


def test_an_instruction_has_the_line_of_its_statement_or_of_its_call(tmp_path):
    (tmp_path / "part.inc").write_text("\nz qpu0[0];")
    (tmp_path / "main.qasm").write_text(
        f"""{HEAD}def twice(qubit q) {{ x q; x q; }}
        for int i in [0:1] {{
            h qpu0[i];
        }}
        twice(qpu1[0]);
        include "part.inc";
        if (m[0]) {{
            y qpu1;
        }}
        reset qpu0;"""
    )
    found = read(tmp_path / "main.qasm")
    lines = [found.where(i).removeprefix("line ") for i in range(len(found.circuit.data))]
    assert lines == ["11", "11", "13", "13", "2 of part.inc", "15", "18", "18"]
    found.circuit.data.pop(0)
    assert found.where(0) == "instruction 0"


@pytest.mark.parametrize("body", ["", "cx a, b;", "h b; cx b, a; z a;"])
def test_the_files_own_pair_is_kept_whatever_it_is(body):
    pair = read(TELEGATE.replace("h a; cx a, b;", body)).circuit.data[0].operation
    assert [i.name for i in pair.definition.data] == [s.split()[0] for s in body.split(";")[:-1]]


@pytest.mark.parametrize(
    ("program", "expected"),
    [
        ("gate g a, b { h a; cz a, b; } g A, B;", ["cz"]),
        ("gate g a, b { cz a, b; } pow(2) @ g A, B;", ["cz", "cz"]),
        ("pow(2) @ swap A, B;", ["swap", "swap"]),
        ("gate g a, b { h a; t b; } g A, B; inv @ g A, B;", []),
        ("gate g a, b, c { h a; t b; sx c; } pow(99) @ g A, B, qpu0[0];", []),
        ("gate cz a, b { h a; h b; } cz A, B;", []),
        ("gate swap a, b { cz a, b; } swap A, B;", ["cz"]),
        ("gate cz a, b { h a; epr a, b; h b; } cz A, B;", ["epr"]),
        ("gate cz a, b { h a; h b; epr a, b; h b; } cz A, B;", ["epr"]),
        ("gate g a, b { epr b, a; } for int i in [1:3] { g A, B; }", ["epr"] * 3),
        ("pow(2) @ epr A, B;", ["epr", "epr"]),
        ("inv @ epr A, B;", ["cx"]),
        ("ctrl @ epr qpu0[0], A, B;", ["ccx"]),
    ],
)
def test_reading_neither_hides_a_gate_across_qpus_nor_invents_one(program, expected):
    found = read(HEAD + program.replace("A", "qpu0[1]").replace("B", "qpu1[1]"))
    assert across(found) == expected
    assert found.ebits == expected.count("epr")


def test_a_files_own_standard_gate_means_what_it_is_defined_as():
    found = read(TELEGATE.replace(PAIR, f"gate h a {{ x a; }} {PAIR}")).circuit
    assert [i.name for i in found.data[0].operation.definition.data] == ["x", "cx"]
    assert "h" not in found.count_ops()


def test_a_long_parity_is_one_test_whatever_is_under_it():
    parity = " ^ ".join(f"many[{i}]" for i in range(300))
    found = read(f"{HEAD}bit[300] many; if ({parity}) {{ x qpu0[0]; s qpu0[0]; }}")
    (branch,) = found.circuit.data
    assert len(list(expr.iter_vars(branch.operation.condition))) == 300


def test_a_variable_keeps_an_outcome_whose_bit_is_used_again():
    measure = "m[0] = measure qpu0[1];\n"
    found = read(f"{HEAD}{measure}bool kept = m[0];\n{measure}if (kept ^ m[0]) z qpu1[0];")
    names = [i.name for i in found.circuit.data]
    assert names == ["store", "measure", "store", "measure", "if_else"]
    assert [found.where(i) for i in (0, 2, 4)] == ["instruction 0", "line 9", "line 12"]


def test_an_outcome_that_is_corrected_afterwards_stays_in_the_output():
    found = read(f"{HEAD}bit c; m = measure qpu0; c = m[0] ^ m[1];").circuit
    assert [register.name for register in found.cregs] == ["m", "c"]
    held, stored = (i.operation for i in found.data[-2:])
    assert {v.var for v in expr.iter_vars(held.rvalue)} == set(found.cregs[0])
    assert (stored.lvalue.var, stored.rvalue) == (found.cregs[1][0], held.lvalue)


def test_equal_branches_are_reused_and_others_are_not():
    tests = ["m[0]", "m[1]", "!m[0]", "m == 2", "m != 2", "m[0] ^ m[1]"]
    gates = ["x qpu0[0];", "x qpu0[1];", "z qpu0[0];", "rz(1) qpu0[0];", "rz(2) qpu0[0];"]
    statements = [f"if ({test}) {gate}" for test in tests for gate in gates] * 2
    together = read(HEAD + "".join(statements)).circuit
    for instruction, statement in zip(together.data, statements, strict=True):
        assert instruction == read(HEAD + statement).circuit.data[0]
