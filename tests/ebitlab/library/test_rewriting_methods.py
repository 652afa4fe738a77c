"""How a method's rewrite shows in rows, tables and the command."""

import json
import re
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from qiskit import qasm2
from typer.testing import CliRunner

import ebitlab
from ebitlab.analysis.tables import records
from ebitlab.cells.summary import summary_table
from ebitlab.commands.cli import app
from tests.samples import OWN_METHOD_PAGE

CIRCUIT = ebitlab.families.pauli(14, 5)


class Forgetful:
    """It leaves out every two-qubit gate."""

    def place(self, circuit, network, seed):
        whole = ebitlab.to_qiskit(circuit)
        whole.data = [gate for gate in whole.data if len(gate.qubits) == 1]
        new = ebitlab.lower(whole)
        return replace(ebitlab.Naive().place(new, network, seed), circuit=new)


def study(methods, **settings):
    return ebitlab.benchmark([CIRCUIT], methods, qpus=2, progress=False, **settings)


def summary(rows):
    """Each method's entry under "vs best"."""
    columns = summary_table(records(rows)).columns
    return dict(zip(map(str, columns[5].cells), map(str, columns[7].cells), strict=True))


@pytest.mark.usefixtures("in_process")
def test_a_row_has_both_gate_counts_and_an_unproved_one_is_marked():
    rows = study(["resynth", "anneal", Forgetful()])
    assert rows.rewrite.fillna("").tolist() == ["proved", "", "unproved"]
    assert rows.two_qubit_gates.nunique() == 1
    assert rows.two_qubit_gates[0] > rows.rewritten_two_qubit_gates[0] > 0
    assert "Forgetful (unproved)" in str(ebitlab.table(rows))
    assert rows.ebits[2] == rows.lower_bound[2] == 0
    assert summary(rows)["Forgetful (unproved) →0"] == "–"
    assert "best" in summary(rows).values()
    assert f"[{rows.ebits[0]}]" in str(ebitlab.table(rows))
    (verified,) = study([Forgetful()], verify=True).itertuples()
    assert (verified.status, verified.verified) == ("failed", False)
    assert "cannot be proved equal to the input" in verified.message


@pytest.mark.usefixtures("in_process")
def test_no_count_is_called_optimal_beside_a_lower_one():
    circuit = ebitlab.families.qft(4).copy_empty_like()
    for other in (1, 2, 3):
        circuit.rzz(0.3, 0, [other])
        circuit.rzz(-0.3, 0, [other])
    rows = ebitlab.benchmark([circuit], ["resynth", "anneal"], qpus=2, progress=False)
    assert (rows.ebits.tolist(), rows.lower_bound.tolist()) == ([0, 1], [0, 1])
    assert summary(rows) == {"anneal": "–", "resynth →0": "optimal"}


def test_the_command_warns_of_an_unproved_rewrite_and_does_not_verify_it(monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    qasm2.dump(CIRCUIT, "in.qasm")
    Path("own.yaml").write_text(f"_target_: {__name__}.Forgetful")
    line = ["partition", "in.qasm", "--qpus", "2", "--method", "own.yaml", "-o", "out.qasm"]
    refused = CliRunner().invoke(app, [*line, "--verify"])
    assert (refused.exit_code, Path("out.qasm").exists()) == (1, False)
    done = CliRunner().invoke(app, [*line, "--json"])
    assert json.loads(done.stdout)["rewrite"] == "unproved"
    assert "may be wrong" in done.stderr
    assert "optimal" not in CliRunner().invoke(app, line).stdout


def test_the_manuals_rewriting_method_is_proved():
    (code,) = re.findall(r"```python\n(from dataclasses.*?)```", OWN_METHOD_PAGE, re.DOTALL)
    names = {}
    exec(code, names)
    result = ebitlab.partition(ebitlab.families.hubbard(16), 2, names["Transpiling"]())
    assert result.rewrite == "proved"
    result.verify()
