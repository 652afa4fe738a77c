"""What we write is OpenQASM by a second parser, the QDK's, which resolves names and checks types.

`tests/conftest.py` has switched its telemetry off.
"""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from qdk import openqasm, telemetry
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm3
from qiskit.circuit import Clbit, Parameter, ParameterExpression

from ebitlab import families
from partitioner import InputError, VerificationError, lower, partition
from partitioner.reading.files import read_circuit, read_distributed
from tests.partitioner.extraction.test_export import AWKWARD
from tests.samples import seeds
from tests.timed import SLOW_PAIRS, random_result
from tests.wide import placed_at_random

A, B = Parameter("a"), Parameter("b")
_INPUT = re.compile(r"^input (float\[64\] \w+);$", re.MULTILINE)


def faults(text):
    """The specification lets a compiler keep `sin` and the like for constants, as the QDK does."""
    assert not telemetry.TELEMETRY_ENABLED
    as_written, with_constants = (
        {found.message for found in openqasm.analyze(program).diagnostics}
        for program in (text, _INPUT.sub(r"const \1 = 0.3;", text))
    )
    return as_written - {"expression must be const"} | with_constants


def judge(result):
    files = result.to_programs() | {"whole.qasm": result.to_qasm()}
    for name, text in files.items():
        assert name == "timeline.json" or not faults(text), text


def with_angle(angle):
    circuit = QuantumCircuit(2)
    circuit.cp(angle, 0, 1)
    return partition(lower(circuit), 2, "mlfm_r", capacity=1)


@pytest.fixture
def verifies(tmp_path):
    def verifies(result, text):
        (tmp_path / "out.qasm").write_text(text, "utf-8")
        return result.verify(tmp_path / "out.qasm")

    return verifies


@pytest.mark.parametrize(
    ("statement", "fault"),
    [
        ("gate half(peer, n) q { } half(1, 2) qpu0_comm[0];", "const int to type angle"),
        ("p(1) qpu0_data[0];", "const int to type angle"),
        ("p(abs(a)) qpu0_data[0];", "undefined symbol: abs"),
        ("p(asin(a)) qpu0_data[0];", "undefined symbol: asin"),
        ("p(sin(a, a)) qpu0_data[0];", "sin"),
        ("epr_half(1, 0, 0, link_bits[0]);", "to type qubit"),
        ("bit[1] s;", "redefined symbol: s"),
        (f"bit[70] wide; if (wide == {2**69}) x qpu0_data[0];", "cannot cast"),
    ],
)
def test_the_judge_can_fail(statement, fault):
    program = with_angle(A).to_programs()["qpu0.qasm"]
    assert not faults(program)
    assert fault in " ".join(faults(program + statement))


@settings(max_examples=40)
@given(seeds)
def test_any_circuit_placed_anyhow_on_any_network(seed):
    judge(random_result(seed))


@pytest.mark.parametrize("seed", range(10))
def test_wide_gates_with_conditions_and_parameters(seed):
    judge(placed_at_random(seed, dynamic=True, unbound=True))


@pytest.mark.parametrize("minimise", ["ebits", "time"])
@pytest.mark.parametrize("circuit", [families.qft(6), families.grover(5), families.uccsd(4)])
def test_the_default_method_on_a_line(circuit, minimise):
    judge(partition(circuit, 3, network="line", hardware=SLOW_PAIRS, minimise=minimise))


NAMES = [*AWKWARD, "epr", "epr_half", "entangle", "send", "receive", "peer", "index", "half"]
NAMES += ["link_bits", "qpu0_comm", "abs", "sign", "exp", "e", "inf", "lambda", "float", "mcx"]


def test_odd_names_of_registers():
    registers = [ClassicalRegister(2, name) for name in NAMES]
    circuit = QuantumCircuit(QuantumRegister(2, "qubits"), *registers, [Clbit()])
    circuit.measure(0, circuit.clbits[-1])
    for register in registers:
        circuit.measure(0, register[0])
        with circuit.if_test((register, 1)):
            circuit.cx(0, 1)
    judge(partition(circuit, 2, "mlfm_r", capacity=1))


@pytest.mark.parametrize("name", NAMES)
def test_odd_names_of_parameters(name, verifies):
    parameter = Parameter(name)
    result = with_angle(abs(parameter.sin()) - 2 * parameter.sign())
    judge(result)
    assert verifies(result, result.to_qasm()).simulated


@pytest.mark.parametrize("value", [0, 5, 2**63, 2**69 + 1])
def test_a_register_that_is_wider_than_an_integer(value, verifies):
    circuit = QuantumCircuit(QuantumRegister(2), wide := ClassicalRegister(70, "wide"))
    circuit.measure([0, 0], [0, 69])
    with circuit.if_test((wide, value)):
        circuit.cx(0, 1)
    result = partition(lower(circuit), 2, "mlfm_r", capacity=1)
    judge(result)
    assert f'if (wide == "{value:070b}")' in result.to_qasm()
    assert verifies(result, result.to_qasm()).simulated
    assert result.verify(qasm3.loads(result.to_qasm())).simulated


FUNCTIONS = ("sin", "cos", "tan", "arcsin", "arccos", "arctan", "exp", "sign", "conjugate")
ANGLES = [getattr(A * B, name)() for name in FUNCTIONS]
ANGLES += [abs(A - B), (B * B).log(), A**3, B**-2, 2**A, -(A**2), (-A) ** 2, (B * B) ** A, 1 / B]
ANGLES += [A / 3, 2 - A, 1e20 * A, A - A + 1, (A.sin() + B).bind({A: 1}), A.arcsin().gradient(A)]
ANGLES += [2 ** abs(A), abs(A) ** 3, B / (A + B).conjugate(), abs(A.sign() - B).sign() / 2]


def test_every_function_of_qiskits_is_among_the_angles():
    others = {"assign", "bind", "bind_all", "subs", "simplify", "sympify", "numeric", "gradient"}
    others |= {"is_real", "is_symbol", "num_parameters", "parameters", "structurally_equal"}
    public = {name for name in dir(ParameterExpression) if not name.startswith("_")}
    assert public - others <= {*FUNCTIONS, "abs", "log"}


@pytest.mark.parametrize("angle", ANGLES, ids=str)
def test_an_angle_is_valid_and_has_its_value_in_the_qdk(angle, verifies):
    result = with_angle(angle)
    judge(result)
    assert verifies(result, result.to_qasm()).simulated
    (written,) = re.findall(r"^cp\((.*)\) qpu", result.to_qasm(), re.MULTILINE)
    for a, b in ((0.3, 0.8), (-0.7, 0.4), (0.6, -0.5), (0.0, -0.9)):
        program = f"const float[64] a = {a}; const float[64] b = {b}; output float[64] y;"
        (found,) = openqasm.run(f"OPENQASM 3.0; {program} y = {written};", shots=1)
        wanted = angle.bind({p: {A: a, B: b}[p] for p in angle.parameters})
        assert found == pytest.approx(float(wanted), rel=1e-14)


def test_signs_read_back_as_signs(tmp_path):
    angle = A
    for _ in range(5):
        angle = (angle + B).sign()
    (path := tmp_path / "out.qasm").write_text(with_angle(angle).to_qasm())
    (gate,) = (i for i in read_distributed(path, path.read_bytes()).data if i.name == "cp")
    assert str(gate.params[0]).count("sign") == 5


@pytest.mark.parametrize(
    ("angle", "cause"), [(abs(A * 1j + B), "a complex number"), (A * 1e300 * 1e300, "`inf`")]
)
def test_an_angle_that_has_no_equivalent_is_refused(angle, cause):
    result = with_angle(angle)
    for write in (result.to_qasm, result.to_programs):
        with pytest.raises(InputError, match=f"cannot be written in OpenQASM, as it has {cause}"):
            write()


@pytest.mark.parametrize(
    ("angle", "wrong"),
    [(abs(A), "a"), (abs(A * B), "a*b"), (A.sign(), "1.0"), (A.sign() * B, "b + 0.0*a")],
)
def test_an_angle_that_is_right_only_for_positive_values_is_caught(angle, wrong, verifies):
    result = with_angle(angle)
    with pytest.raises(VerificationError, match="no such operation is due"):
        verifies(result, re.sub(r"cp\(.*\) ", f"cp({wrong}) ", result.to_qasm()))


@pytest.mark.parametrize(
    "use", ["if (a > 0) x q;", "p((a > 0) / 2) q;", "bool b = a < 1;", "p(int(a > 0)) q;"]
)
def test_a_comparison_of_a_parameter_is_read_only_as_a_float(use, tmp_path):
    start, path = "OPENQASM 3; input float a; qubit q;", tmp_path / "in.qasm"
    path.write_text(f"{start} p(float(a > 1) + 2 * float(a < 1)) q;")
    bound = (read_circuit(path).assign_parameters([a]) for a in (0, 1, 2))
    assert np.array_equal([circuit.data[0].params[0] for circuit in bound], [2, 0, 1])
    path.write_text(start + use)
    with pytest.raises(InputError, match="an unbound input can only be used in a gate's angles"):
        read_circuit(path)
