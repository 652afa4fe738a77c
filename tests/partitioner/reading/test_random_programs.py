"""Random programs, judged by the slow evaluator, and damaged ones, which must be refused."""

import io
import random
import re
import warnings

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2, qpy
from qiskit.circuit import Parameter
from qiskit.circuit.random import random_circuit

from partitioner import InputError, InputWarning, LayeredCircuit, Network, lower, partition
from tests.partitioner.reading import slow_qasm
from tests.partitioner.reading.programs import EVERYTHING, QUBITS, Program

pytestmark = pytest.mark.filterwarnings("ignore::partitioner.InputWarning")


@pytest.mark.parametrize("seed", range(60))
def test_a_program_has_its_unitary_under_either_phase_and_a_difference_is_told(read, seed):
    text, state, ends = Program(seed).text, slow_qasm.random_state(seed, QUBITS), []
    for u_phase in ("qiskit", "spec"):
        ((_, wanted),) = slow_qasm.branches(text, state, u_phase == "spec")
        ((_, found),) = slow_qasm.lowered_branches(read(text, u_phase=u_phase), state)
        assert np.allclose(found, wanted, rtol=0, atol=1e-8), text
        ends.append(wanted)
    with warnings.catch_warnings(record=True, action="always", category=InputWarning) as told:
        assert read(text).content_hash == read(text, u_phase="qiskit").content_hash
    assert any("u_phase" in str(w.message) for w in told) or np.isclose(
        abs(np.vdot(*ends)), 1, rtol=0, atol=1e-12
    )


@pytest.mark.parametrize("seed", range(30))
def test_a_program_that_measures_has_its_outcomes_and_its_file_verifies(read, seed, tmp_path):
    text = Program(seed, EVERYTHING - {"roots"} | {"dynamic"}).text
    lowered, state = read(text, u_phase="spec"), slow_qasm.random_state(seed, QUBITS)
    found = slow_qasm.lowered_branches(lowered, state)
    assert slow_qasm.same_mixture(found, slow_qasm.branches(text, state, True)), text
    if len(lowered.operations) < 500:
        result = partition(lowered, Network([2, 2]), "mlfm_r")
        (tmp_path / "out.qasm").write_text(result.to_qasm(), "utf-8")
        assert result.verify(tmp_path / "out.qasm").simulated


def test_the_slow_evaluator_notices_a_misreading(read):
    text = 'include "stdgates.inc"; qubit[4] q; bit[4] c; c = measure q; if (c < 5) h q[1:2];'
    state = slow_qasm.random_state(0, QUBITS)
    for right, wrong in (("1:2", "1:1"), ("< 5", "<= 5")):
        found = slow_qasm.lowered_branches(read(text.replace(right, wrong)), state)
        assert not slow_qasm.same_mixture(found, slow_qasm.branches(text, state))


@pytest.mark.parametrize("seed", range(10))
def test_version_2_is_read_as_qiskit_reads_it(read, seed):
    text = qasm2.dumps(random_circuit(5, 8, measure=True, reset=True, seed=seed))
    theirs = qasm2.loads(text, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    state = slow_qasm.random_state(seed, 5)
    both = (slow_qasm.lowered_branches(c, state) for c in (read(text), lower(theirs)))
    assert slow_qasm.same_mixture(*both)


ODDITIES = (
    *"()[]{};,:@=-+*/%^~!<>$#\"'.\\\0é",
    *("**", "++", "->", "/*", "//", "&&", "$3", "1e999", "1e308", "0", "-1", "0.5", "2im", "3ns"),
    *("99999999999999999999", '"01"', "true", "q", "c", "f", "pi", "{1, 2}", "[0:1]", "[0]", "[:]"),
    *("gate", "def", "let", "if", "else", "for", "return", "measure", "reset", "barrier", "input"),
    *("bit", "int", "uint[2]", "float[16]", "angle[3]", "bool", "complex", "duration", "qubit"),
    *("array[int, 2]", "const", "ctrl @", "inv @", "pow(0.5) @", "gphase", "box", "sizeof", "\n"),
)
VALUES = (
    *("0", "-1", "2", "0.5", "1e308", "10 ** 30", "2im", "3ns", "true", '"01"', "$1", "pi"),
    *("q", "q[0]", "c", "c[0]", "(c == 1)", "f", "t", "a", "v", "m", "m[0]", "e", "int[3](-1)"),
)
OPERATORS = ("+", "-", "*", "/", "%", "**", "<<", ">>", "&", "^", "&&", "||", "==", "<", "++")
FORMS = (
    *["{a}", "({a} {op} {b})"] * 6,
    *("-{a}", "~{a}", "!{a}", "{a}[{b}]", "{a}[{b}:{a}]", "{a}[{{{b}}}]", "array[int, {b}]({a})"),
    *(f"{kind}({{a}})" for kind in ("int", "uint", "bit", "bit[2]", "angle", "angle[2]", "float")),
    *(f"{name}({{a}})" for name in ("sqrt", "floor", "popcount", "real", "abs", "conj", "sizeof")),
    *("rotl({a}, {b})", "mod({a}, {b})", "uint[{b}]({a})", "duration({a})", "complex({a})"),
)
SAMPLES = (
    """OPENQASM 2.0; include "hqslib1.inc"; opaque delay(t) a; qreg q[3]; creg c[2];
    gate rzz(t) a, b { cx a, b; u1(t) b; cx a, b; }
    gate g(t, u) a { barrier a; U(t^2, -u, ln(2)) a; }
    rzz(0.3) q[0], q[1]; g(pi / 2, 1) q; U1q(1, 2) q[2]; delay(3) q[0]; measure q[0] -> c[1];
    if (c == 2) ZZ q[1], q[2]; if (c[1] == 1) gphase(0.1) q[0]; reset q;""",
    """OPENQASM 3; input float t; input angle[8] a; input array[float, 2] v; qubit[3] q; bit[2] c;
    array[int[8], 2, 2] m = {{0, 1}, {2, 1}}; const complex z = 1 + 2im; duration d = 3ns; bit f;
    def pick(readonly array[int[8], #dim = 2] n, bit b) -> int { return n[1, 0] + sizeof(n); }
    rx(sin(t) * v[1] + real(z)) q[m[0][1]]; pow(2) @ ctrl @ rz(a / 2) q[0], q[1];
    delay[2 * d] q;
    #pragma braket unitary([[0, 1.0im], [1.0im, 0]]) q[0]
    c = measure q[0:1]; bool e = c[0] && c[1];
    for bit b in c { if (b != e) ms(1, t, 3) q[0], q[2]; }
    f = measure q[2]; if (pick(m, f) * uint[2](c) > 3) { negctrl @ gphase(t) q[1]; }""",
    """OPENQASM 3.1; qubit[3] q; bit[2] c; bit f; bool e; uint[2] v = 1; int m = 0; float t = 0.5;
    angle[4] a = pi; c = measure q[0:1]; e = measure_2 q[2]; v ^= c; f = c[0] ^ e; v[1] = f;
    switch (v) { case 0, 2 { c[0] = measure q[0]; m += 2; } case 1 { t = 1; } default { a /= 2; } }
    t = 1us / 100ns; while (t > 8) { t -= 1; rx(t) q; } if (m == 2 || a[2]) reset_2 q[0];""",
)


def mutated(text, rng):
    tokens = re.findall(r"[\w.]+|\s+|.", text)
    solid = [i for i, token in enumerate(tokens) if not token.isspace()]
    for _ in range(rng.choice([1, 1, 2, 4])):
        i, j = rng.choice(solid), rng.choice(solid)
        odd = rng.choice(ODDITIES)
        if rng.random() < 0.5:  # keep it grammatical, so that the evaluator gets to see it
            i = rng.choice([i for i in solid if re.fullmatch(r"[\d.]+|\w|", tokens[i])])
            a, b = rng.choices([tokens[i], *VALUES], [5] + [1] * len(VALUES), k=2)
            tokens[i] = rng.choice(FORMS).format(a=a, b=b, op=rng.choice(OPERATORS))
            continue
        tokens[i] = rng.choice(["", odd, odd, tokens[j], tokens[j], f"{tokens[i]} {odd} "])
    return "".join(tokens[: rng.choice([None] * 19 + solid[-1:] + [rng.choice(solid)])])


def outcome(read, content):
    try:
        return type(read(content))
    except InputError as error:
        assert re.match(r"\S*circuit\.qasm.*\.$", str(error)), content
        return InputError


@pytest.mark.parametrize("seed", range(12))
def test_a_mutated_file_gives_a_circuit_or_an_input_error(read, seed, capfd):
    rng = random.Random(seed)
    texts = (*SAMPLES, Program(seed, EVERYTHING - {"roots"} | {"dynamic"}).text)
    assert all(outcome(read, text) is LayeredCircuit for text in texts)
    found = {outcome(read, mutated(text, rng)) for text in texts for _ in range(60)}
    assert found == {LayeredCircuit, InputError}
    assert capfd.readouterr() == ("", "")


def saved():
    circuit, pair = QuantumCircuit(3, 2, name="name"), QuantumCircuit(2, name="pair")
    pair.rzz(2 * Parameter("p"), 0, 1)
    circuit.append(pair.to_gate(), [0, 2])
    circuit.measure(0, 0)
    with circuit.if_test((circuit.cregs[0], 1)):
        circuit.x(1)
    qpy.dump(circuit, data := io.BytesIO())
    return data.getvalue()


@pytest.mark.slow
def test_a_mutated_qpy_file_gives_a_circuit_or_an_input_error(read):
    rng, found = random.Random(0), set()
    for _ in range(25):
        data = bytearray(saved())
        data[rng.randrange(6, len(data))] = rng.choice([0, 1, 2, 127, 255])
        found.add(outcome(read, bytes(data)))
    assert found == {LayeredCircuit, InputError}


def test_a_qpy_file_that_claims_billions_of_qubits_is_stopped(read):
    sizes = (3).to_bytes(4) + (2).to_bytes(4)
    with pytest.raises(InputError, match="damaged"):
        read(saved().replace(sizes, b"\x7f" + sizes[1:], 1))
