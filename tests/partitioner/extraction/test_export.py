"""What we write reads back, in Qiskit and in our own reader."""

import re

import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm3, transpile
from qiskit.circuit import Clbit, Parameter
from qiskit_aer import AerSimulator

from partitioner import VerificationError, partition
from tests.partitioner.reading import slow_qasm

AWKWARD = ["im", "case", "true", "default", "switch", "void", "pragma", "nop", "durationof", "ℇ"]
AWKWARD += [
    "θ₁",
    "é",
    "e\u0301",
    "1st",
    "a\u037eb",
    "名",
    "pi",
    "τ",
    "U",
    "_bit0",
    "a\nb",
    "dt",
    "sin",
]


@pytest.fixture
def written(tmp_path):
    def written(text):
        (tmp_path / "out.qasm").write_text(text, "utf-8")
        return tmp_path / "out.qasm"

    return written


def test_every_word_of_the_reference_lexer_can_name_a_register(written):
    words = [w.strip("'") for w in slow_qasm.qasm3Lexer.literalNames if re.fullmatch(r"'\w+'", w)]
    names = list(dict.fromkeys([*words, *AWKWARD, "im_"]))
    registers = [ClassicalRegister(2, name) for name in names]
    circuit = QuantumCircuit(QuantumRegister(2, "qubits"), *registers, [Clbit()])
    for register in registers:
        circuit.measure(0, register[0])
        with circuit.if_test((register, 1)):
            circuit.cx(0, 1)
    result = partition(circuit, 2, "mlfm_r", capacity=1)
    assert len(names) > 60
    assert result.verify(qasm3.loads(result.to_qasm())).simulated
    assert result.verify(written(result.to_qasm())).simulated


def with_parameters(names):
    circuit = QuantumCircuit(2, 1)
    for name in names:
        circuit.ry(Parameter(name), 0)
        circuit.cz(0, 1)
    return circuit, partition(circuit, 2, "mlfm_r", capacity=1)


@pytest.mark.parametrize("name", [*AWKWARD, "c", "link_bits"])
def test_parameters_keep_their_order(name, written):
    circuit, result = with_parameters(["a", name, "z_", "θ", "Z"])
    values = np.linspace(0.1, 3, 5)
    loaded = qasm3.loads(result.to_qasm()).assign_parameters(values)
    wanted = [i.params[0] for i in circuit.assign_parameters(values).data if i.name == "ry"]
    assert [i.params[0] for i in loaded.data if i.name == "u"] == wanted
    assert result.verify(written(result.to_qasm())).simulated


def test_parameters_that_are_spelt_alike_are_told_apart(written):
    _, result = with_parameters(["θ₁", "θ₂", "in0_x"])
    exchanged = re.sub(r"U\(in([12])", lambda m: f"U(in{3 - int(m[1])}", result.to_qasm())
    assert result.verify(written(result.to_qasm())).simulated
    with pytest.raises(VerificationError, match="no such operation"):
        result.verify(written(exchanged))


@pytest.mark.parametrize("seed", range(20))
def test_any_expression_in_parameters_reads_back(seed, written):
    rng, a, b = np.random.default_rng(seed), Parameter("a"), Parameter("b")

    def expression(depth):
        if not depth:
            return (a, b)[rng.integers(2)]
        x, y, k = expression(depth - 1), expression(depth - 1), int(rng.integers(2, 5))
        forms = [x + y, k - x, x * y, x / (y * y + 1), -x, x / k, (-x) ** k, k ** x.sin(), abs(x)]
        forms += [(x * x + 1) ** -0.5, ((x * x + 1) ** y.cos()) ** 2, x.sin().arcsin(), x.arctan()]
        forms += [x.sign() * y, (x - y).conjugate()]
        return forms[rng.integers(len(forms))]

    circuit = QuantumCircuit(2)
    for _ in range(5):
        circuit.cp(expression(3), 0, 1)
    result = partition(circuit, 2, "mlfm_r", capacity=1)
    assert "asin" not in result.to_qasm()
    assert result.verify(written(result.to_qasm())).simulated


def test_blocks_can_be_transpiled_once_they_are_decomposed():
    _, result = with_parameters(["a"])
    blocks = result.to_circuit(decompose=False).decompose(["starting_process", "ending_process"])
    assert result.verify(blocks).simulated
    assert "epr" not in transpile(blocks, AerSimulator()).count_ops()
