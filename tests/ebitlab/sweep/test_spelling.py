from pathlib import Path

import pytest
from qiskit import QuantumCircuit, qasm2
from qiskit.quantum_info import Operator

from ebitlab import families
from ebitlab.analysis.labels import circuit_labels
from ebitlab.analysis.tables import records
from ebitlab.circuits.spelling import SPELLINGS, spelt
from ebitlab.sweep.main import main
from tests.rows import read_rows

pytestmark = pytest.mark.usefixtures("in_process")


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_spelling_is_the_same_circuit_on_every_input_and_on_the_same_qubits(spelling):
    circuit = QuantumCircuit(6)
    circuit.mcx([0, 1, 2, 3], 4)  # the idle qubit must not be taken for a clean ancilla
    circuit.swap(0, 3)
    found = spelt(circuit, spelling)
    assert set(found.count_ops()) <= {spelling.split("_")[0], "rz", "sx", "x"}
    assert Operator(found).equiv(Operator(circuit))


def test_a_file_is_spelt_too_and_its_rows_are_told_apart():
    Path("c.qasm").write_text(qasm2.dumps(families.qft(4)))
    cells = "-m circuit=file circuit.path=c.qasm qpus=2 method=naive spelling=null,cz_0 verify=true"
    assert main(cells.split()) == 0
    rows = read_rows()
    assert circuit_labels(records(rows)) == ["c spelling=null", "c spelling=cz_0"]
    assert (list(rows.two_qubit_gates), rows.verified.all()) == ([6, 12], True)


@pytest.mark.parametrize("spelling", ["cx", "cx_4", "3", "[cx_1]"])
def test_an_unknown_spelling_is_refused(spelling, capsys):
    assert main(["circuit=qft", f"spelling={spelling}"]) == 2
    assert "Unknown spelling" in capsys.readouterr().err


def test_spellings_that_lower_alike_each_get_a_row():
    Path("c.qasm").write_text('OPENQASM 2.0; include "qelib1.inc"; qreg q[2]; cz q[0], q[1];')
    cells = "-m circuit=file circuit.path=c.qasm qpus=2 method=naive spelling=cz_0,null,cz_1"
    assert main(cells.split()) == 0
    rows = read_rows()
    assert (len(rows), rows.circuit_hash.nunique()) == (3, 1)
