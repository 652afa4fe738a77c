"""What the check says of small circuits that are written out, and of large ones with one fault."""

import math
import re
from pathlib import Path

import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, transpile
from qiskit.circuit import Gate, Parameter
from qiskit.circuit.library import UnitaryGate
from qiskit.quantum_info import random_unitary

from benchmarks.checking.judge import Case, settle
from benchmarks.readme import README
from ebitlab import families
from partitioner import DistributedCircuit, InputError, Network, check, lower, partition
from partitioner.checking import simulation
from partitioner.reading.inputs import as_qiskit

FOREIGN = Path(__file__).parents[4] / "shared" / "foreign"
HEAD = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
INPUT = f"{HEAD}qubit[2] q; ry(0.3) q[0]; cx q[0], q[1]; ry(0.5) q[0];"
TELEGATE = f"""{HEAD}// Input qubit 0 starts on qpu0[0] and ends on qpu0[0].
// Input qubit 1 starts on qpu1[0] and ends on qpu1[0].
gate epr a, b {{ h a; cx a, b; }}
qubit[2] qpu0; qubit[2] qpu1; bit[2] m;
ry(0.3) qpu0[0];
epr qpu0[1], qpu1[1];
cx qpu0[0], qpu0[1];
m[0] = measure qpu0[1];
if (m[0]) x qpu1[1];
cx qpu1[1], qpu1[0];
h qpu1[1];
m[1] = measure qpu1[1];
if (m[1]) z qpu0[0];
ry(0.5) qpu0[0];
"""


def local(circuit, final=True):
    qubits = range(circuit.num_qubits)
    return DistributedCircuit(
        circuit,
        qpu_of=[0 for _ in qubits],
        initial_layout=qubits,
        final_layout=qubits if final else None,
    )


def test_a_telegate_is_proved():
    found = check(INPUT, TELEGATE, Network([1, 1], comm_qubits=2))
    assert (found.verdict, found.checked_by, found.ebits) == ("proved", "algebra", 1)
    assert check(lower(INPUT), TELEGATE) == found


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("if (m[1]) z qpu0[0];", "", 14, "correction"),
        ("if (m[0]) x qpu1[1];", "", 10, "correction"),
        ("ry(0.3)", "ry(0.31)", 7, "matches nothing"),
        ("cx qpu1[1], qpu1[0];", "cx qpu0[0], qpu1[0];", 12, "across QPUs 0 and 1"),
        ("h qpu1[1];", "", 14, "reads the data"),
        ("epr qpu0[1]", "epr qpu0[0]", 8, "qpu0[0], which is not in |0⟩"),
        ("h a; cx a, b;", "cx a, b;", 8, "not defined to take"),
        ("ry(0.5)", "epr qpu0[1], qpu1[1]; ry(0.5)", 16, "not in |0⟩"),
    ],
)
def test_a_fault_is_given_with_its_line(old, new, line, words):
    found = check(INPUT, TELEGATE.replace(old, new))
    assert found.verdict == "wrong"
    assert found.reason.startswith(f"At line {line},")
    assert words in found.reason


@pytest.mark.parametrize(
    ("qpus", "network", "words"),
    [
        ([0, 2], Network([1, 1, 1], "line"), "QPUs 0 and 2, which have no link"),
        ([0, 2], Network([1, 1]), "uses QPU 2"),
        ([0, 0], Network([1, 1]), "starts with 2 input qubits"),
        ([0, 0], Network([1, 1], comm_qubits=2), "uses 4 qubits of QPU 0"),
    ],
)
def test_a_network_is_checked_only_if_it_is_given(qpus, network, words):
    circuit = DistributedCircuit.from_file(TELEGATE).circuit
    moved = DistributedCircuit(circuit, qpu_of=np.repeat(qpus, 2), initial_layout=[0, 2])
    assert check(INPUT, moved).verdict == "proved"
    found = check(INPUT, moved, network)
    assert (found.verdict, found.checked_by) == ("wrong", "rules")
    assert words in found.reason


def test_equal_outcomes_are_enough_only_for_the_measured_qubits():
    sloppy = TELEGATE.replace("if (m[1]) z qpu0[0];\nry(0.5) qpu0[0];", "bit[1] c;")
    given = INPUT.replace("ry(0.5) q[0];", "bit[1] c;")
    found = check(f"{given} c[0] = measure q[0];", f"{sloppy} c[0] = measure qpu0[0];")
    assert found.verdict == "proved"
    assert "equal outcomes are enough" in found.reason
    other = check(f"{given} c[0] = measure q[1];", f"{sloppy} c[0] = measure qpu1[0];")
    assert other.verdict == "wrong"


@pytest.mark.parametrize(
    ("error", "verdict"), [(1e-13, "proved"), (1e-6, "undecided"), (1e-3, "wrong")]
)
def test_a_small_difference_is_neither_passed_nor_called_wrong(error, verdict):
    assert check(INPUT, TELEGATE.replace("0.3", repr(0.3 + error))).verdict == verdict


def test_rounding_may_not_add_up():
    given, drifting = QuantumCircuit(40), QuantumCircuit(40)
    for layer in range(300):
        for circuit, angle in ((given, 0.3), (drifting, 0.3 + 5e-11)):
            circuit.rx(angle, [0, 1])
            circuit.cz(0, 1 + layer % 2)
    assert check(given, local(drifting)).verdict == "undecided"


def test_the_tiny_rotations_of_a_long_qft_are_not_spent_as_rounding():
    given = transpile(families.qft(100), basis_gates=["cx", "h", "p"], optimization_level=0)
    assert check(given, partition(given, 3, "mlfm_r").distributed).verdict == "proved"


@pytest.mark.slow
def test_missing_corrections_are_found_where_the_input_has_wide_gates():
    given = families.grover(8)
    opened = transpile(given, basis_gates=["cx", "u"], qubits_initially_zero=False)
    text = partition(opened, 4, "mlfm_r", comm_qubits=2).to_qasm()
    assert check(given, text).passed
    assert check(given, re.sub(r"(?m)^ +z ", "id ", text)).verdict == "wrong"


@pytest.fixture(scope="module")
def large():
    circuit = families.cp_fraction(qubits=60, fraction=0.5, seed=1)
    return circuit, partition(circuit, 4, "mlfm_r").to_qasm().splitlines()


@pytest.mark.parametrize(
    ("pattern", "new"), [(r"^cp\(", "cp(0.01 + "), (r"^U\(", "U(0.01 + "), (r"^ +z ", "id ")]
)
def test_one_fault_is_found_in_a_circuit_too_large_to_simulate(large, pattern, new):
    circuit, lines = large[0], list(large[1])
    places = [i for i, line in enumerate(lines) if re.match(pattern, line)]
    place = places[len(places) // 2]
    lines[place] = re.sub(pattern, new, lines[place])
    found = check(circuit, "\n".join(lines))
    assert found.verdict == "wrong"
    blamed = int(re.match(r"At line (\d+)", found.reason)[1])
    assert blamed == place + 1 - 2 * (new == "id ")  # the measurement, before its `if`


@pytest.mark.parametrize("seed", range(3))
def test_resynthesised_blocks_are_proved_at_any_size(seed):
    rng, given = np.random.default_rng(seed), QuantumCircuit(30)
    for _ in range(15):
        pair = rng.choice(6, 2, replace=False).tolist()
        for _ in range(2):
            given.append(UnitaryGate(random_unitary(4, rng)), pair)
    merged = transpile(
        given, basis_gates=["rz", "sx", "cz"], optimization_level=3, seed_transpiler=0
    )
    assert merged.count_ops()["cz"] <= 45
    assert check(given, local(merged)).verdict == "proved"


def test_a_missing_final_layout_is_worked_out():
    given = families.qaoa(qubits=30, seed=0)
    moved = given.copy()
    moved.swap(3, 17)
    found = check(given, local(moved, final=False))
    assert (found.verdict, found.final_layout[3], found.final_layout[17]) == ("proved", 17, 3)
    assert check(given, local(moved)).verdict == "wrong"
    moved.cx(0, 1)
    assert (
        "no qubit ends with the state of input qubit 0" in check(given, local(moved, False)).reason
    )


def rotation(angle):
    circuit = QuantumCircuit(1)
    circuit.rx(angle, 0)
    return circuit


T = Parameter("t")


@pytest.mark.parametrize(
    ("given", "found", "verdict"),
    [
        (2 * T, T + T, "proved"),
        (T.sin(), T.sin(), "tested"),
        (T, abs(T), "wrong"),
        (T, 0.7, "wrong"),
        (1e-13 * T, 0 * T, "wrong"),
        (T, Parameter("u"), "undecided"),
    ],
    ids=str,
)
def test_unbound_angles(given, found, verdict):
    assert check(rotation(given), local(rotation(found))).verdict == verdict


def test_what_cannot_be_followed_is_undecided():
    given, opaque, looping = (QuantumCircuit(1, 1) for _ in range(3))
    opaque.append(Gate("mystery", 1, []), [0])
    with looping.while_loop((looping.clbits[0], 1)):
        looping.measure(0, 0)
    for circuit, words in ((opaque, "mystery"), (looping, "while")):
        for found in (check(given, local(circuit)), check(circuit, local(given))):
            assert (found.verdict, found.checked_by) == ("undecided", None)
            assert words in found.reason


def measured(*registers, into):
    circuit = QuantumCircuit(QuantumRegister(1), *(ClassicalRegister(1, r) for r in registers))
    circuit.h(0)
    circuit.measure(0, into)
    return circuit


@pytest.mark.parametrize(
    ("registers", "into", "verdict"),
    [("mc", 1, "proved"), ("mc", 0, "wrong"), ("ab", 1, "proved"), ("abd", 1, "undecided")],
)
def test_bits_are_found_by_name_and_a_guess_is_no_evidence(registers, into, verdict):
    assert check(measured("c", into=0), local(measured(*registers, into=into))).verdict == verdict


@pytest.mark.parametrize(
    ("lines", "verdict"),
    [
        ("x q[1]; c[1] = measure q[1];", "wrong"),
        ("c[1] = measure q[0];", "wrong"),
        ("c[1] = measure q[1];", "proved"),
        ("x q[1]; unused[0] = measure q[1];", "proved"),
    ],
)
def test_a_register_that_the_input_writes_is_compared_whole(lines, verdict):
    body = "bit[2] c; bit[1] unused; h q[0]; c[0] = measure q[0];"
    given, found = as_qiskit(f"{HEAD}qubit[1] q; {body}"), f"{HEAD}qubit[2] q; {body} {lines}"
    distributed = DistributedCircuit(as_qiskit(found), qpu_of=[0, 0], initial_layout=[0])
    assert check(given, distributed).verdict == verdict
    assert settle(Case(given, distributed)).truth == {"proved": "right"}.get(verdict, verdict)


COIN = "h q[1]; measure q[1];"


@pytest.mark.parametrize(
    ("given", "found", "passes"),
    [
        ("measure q[0]; h q[0];", f"{COIN} measure q[0]; h q[0];", True),
        ("measure q[0]; h q[0];", f"{COIN} bit k = measure q[0]; h q[0];", True),
        ("measure q[0]; h q[0];", f"{COIN} h q[0];", False),
        ("for int i in [0:0] { bit k = measure q[0]; if (k) x q[0]; }", "reset q[0];", True),
        ("h q[0]; measure q[0];", f"{COIN} h q[0]; measure q[0];", True),
        ("h q[0]; measure q[0];", "h q[0]; measure q[0]; reset q[0];", True),
        ("h q[0]; measure q[0];", "measure q[0];", False),
        ("h q[0]; measure q[0];", "", False),
        (
            "bit scratch = measure q[0]; h q[0];",
            f"bit scratch; {COIN} measure q[0]; h q[0];",
            False,
        ),
    ],
)
def test_an_outcome_that_the_input_discards_is_no_output(given, found, passes):
    circuit = as_qiskit(f"{HEAD}qubit[2] q; {found}")
    distributed = DistributedCircuit(circuit, qpu_of=[0, 0], initial_layout=[0], final_layout=[0])
    verdict = check(f"{HEAD}qubit[1] q; {given}", distributed).verdict
    assert verdict in (("proved", "tested") if passes else ("wrong",))


def test_an_input_qubit_may_be_left_out_only_if_it_is_idle():
    wider = INPUT.replace("qubit[2]", "qubit[3]")
    assert check(wider, TELEGATE).verdict == "proved"
    assert check(f"{wider} t q[2];", TELEGATE).verdict == "wrong"
    assert "layout has 2 qubits" in check(QuantumCircuit(1), TELEGATE).reason


def test_many_measurements_reuse_their_terms():
    given = QuantumCircuit(2)
    for _ in range(400):
        given.h(0)
        given.cp(1.0, 0, 1)
        given.h(1)
    text = partition(lower(given), 2, "mlfm_r", capacity=1).to_qasm()
    assert check(given, text).verdict == "proved"
    before, _, after = text.rpartition(" z ")
    assert check(given, f"{before} id {after}").verdict == "wrong"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((INPUT, QuantumCircuit(2)), "Expected a `DistributedCircuit`"),
        ((INPUT, TELEGATE, 2), "must be a `Network`"),
        ((7, TELEGATE), "Expected a circuit"),
        ((rotation(math.inf), local(rotation(1))), "not finite"),
    ],
)
def test_bad_arguments_are_refused(arguments, words):
    with pytest.raises(InputError, match=words):
        check(*arguments)


@pytest.mark.skipif(not FOREIGN.is_dir(), reason="another compiler's files are not beside us")
def test_another_compilers_files():
    verdicts = {
        path.name.partition(".")[0]: check(str(path).replace(".distributed", ""), path).verdict
        for path in FOREIGN.glob("*.distributed.qasm")
    }
    assert {name for name in verdicts if verdicts[name] == "proved"} == {"cp8", "cp16"}
    assert list(verdicts.values()).count("wrong") == 7


def test_the_manuals_example():
    page = (Path(__file__).parents[3] / "docs" / "checking.md").read_text("utf-8")
    files = r"echo '(.*?)' > cnot.qasm.*?<< EOF\n(.*?)EOF"
    given, telegate = re.search(files, README.read_text("utf-8"), re.DOTALL).groups()
    assert check(given, telegate).verdict == "proved"
    assert f"> {check(given, telegate.rpartition('if (')[0]).reason}\n" in page


def test_a_circuit_cannot_be_made_to_suit_the_state_that_is_simulated(monkeypatch):
    """A reflection that keeps the state of an earlier check is still found."""
    states, draw = [], simulation.random_state
    monkeypatch.setattr(
        simulation, "random_state", lambda *given: states.append(draw(*given)) or states[-1]
    )
    original = QuantumCircuit(2)
    original.ch(0, 1)

    def verdict(matrix):
        circuit = QuantumCircuit(3, 1)
        circuit.unitary(matrix, [0, 1])
        circuit.ch(0, 1)
        circuit.ccx(0, 1, 2)  # a copy of an AND, which only simulation can follow
        circuit.h(2)
        circuit.measure(2, 0)
        with circuit.if_test((0, 1)):
            circuit.cz(0, 1)
        layouts = {"initial_layout": [0, 1], "final_layout": [0, 1]}
        return check(original, DistributedCircuit(circuit, qpu_of=[0] * 3, **layouts)).verdict

    assert verdict(np.eye(4)) == "tested"
    for state in (states[0], states[0][[0, 2, 1, 3]]):  # in either order of the qubits
        assert verdict(2 * np.outer(state, state.conj()) - np.eye(4)) == "wrong"
