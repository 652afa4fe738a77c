import json
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from qiskit import qasm2

from ebitlab import families
from ebitlab.cells.building import method_named
from ebitlab.sweep.main import main
from partitioner import InputError
from tests.rows import read_rows
from tests.samples import OWN_METHOD_PAGE, write_manual_example
from tests.terminal import command

FAULTY = """
import sys
import numpy as np
from partitioner import Network, Placement, SkipError

class Faulty:
    def __init__(self, fault):
        self.fault = fault

    def place(self, circuit, network, seed):
        home, site = np.zeros((circuit.depth, circuit.qubits), int), [0] * len(circuit.gates)
        return eval(self.fault)

def dealt(circuit, **fields):
    home = np.arange(circuit.qubits) % 4
    site = home[circuit.pairs[:, 0]]
    return Placement(home=np.tile(home, (circuit.depth, 1)), site=site, **fields)

def skip():
    raise SkipError("Too small for me.")
"""


@pytest.fixture(autouse=True)
def example(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", sys.path.copy())
    write_manual_example(tmp_path)


def write_faulty(fault):
    Path("mine/method/faulty_method.py").write_text(FAULTY)
    Path("mine/method/bad.yaml").write_text(f'_target_: faulty_method.Faulty\nfault: "{fault}"')


def distribute(fault):
    write_faulty(fault)
    qasm2.dump(families.qft(6), "FILE")
    line = "partition FILE --qpus 4 --method mine/method/bad.yaml --json -o out.qasm"
    return command(line)


@pytest.mark.parametrize(("fault", "cause"), [("sys.exit(0)", "SystemExit"), ("1/0", "ZeroDiv")])
def test_the_command_reports_a_method_that_fails(fault, cause):
    done = distribute(fault)
    assert (done.exit_code, done.stdout, done.stderr.count("\n")) == (1, "", 1)
    assert cause in done.stderr
    assert not Path("out.qasm").exists()


def test_what_a_method_prints_or_stores_leaves_the_json_readable():
    done = distribute("print('hello') or dealt(circuit, details={np.int64(0): np.nan, 'a': 1})")
    assert json.loads(done.stdout)["details"] == {"0": "nan", "a": 1}
    assert done.stderr == "hello\n"


def test_a_circuit_family_of_ones_own():
    Path("mine/circuit").mkdir()
    Path("mine/circuit/mini.yaml").write_text("_target_: mini.make")
    Path("mine/mini.py").write_text("from ebitlab.families import qft\nmake = lambda: qft(5)")
    assert main(["--config-dir", "mine", "circuit=mini", "method=naive"]) == 0
    assert (read_rows().circuit[0], read_rows().qubits[0]) == ("mini", 5)


def test_a_file_means_the_same_to_both_commands():
    Path("mine/method/my.YAML").write_text(
        "_target_: dealer.Dealer\nshare_links: [1e-3, 2024-13-01]", "utf-16"
    )
    assert method_named("mine/method/my.YAML").share_links == [0.001, "2024-13-01"]


@pytest.mark.slow
def test_the_manuals_commands_work_as_written():
    qasm2.dump(families.qft(6), "ansatz.qasm")
    outputs = []
    for line in re.findall("^ebitlab (.*)", OWN_METHOD_PAGE, re.MULTILINE):
        words = [Path(sys.executable).with_name("ebitlab"), *line.split()]
        outputs.append(subprocess.check_output(words, text=True))
    rows = read_rows().set_index("method")
    assert rows.verified.all()
    assert rows.ebits["dealer"] > rows.ebits["mlfm_r"]
    assert re.search(rf"dealer +{rows.ebits['dealer']} ", outputs[0])
    assert Path("dealer.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("fault", "status", "message", "code"),
    [
        (
            "Placement(home=home, site=site)",
            "failed",
            "32 qubits on QPU 0 in layer 0, above its",
            1,
        ),
        ("Placement(home=home.T, site=site)", "failed", "home has the shape", 1),
        ("Placement(home=[[0], [0, 1]], site=site)", "failed", "home is not an array", 1),
        ("None", "failed", "returned NoneType, not a Placement", 1),
        ("sys.exit(3)", "failed", "SystemExit: 3", 1),
        ("dealt(circuit, details=[1])", "failed", "details are a list", 1),
        ("Network([0])", "failed", "InputError: A QPU's capacity", 1),
        ("circuit.pairs.fill(0)", "failed", "read-only", 1),
        ("skip()", "skipped", "Too small for me.", 0),
    ],
)
@pytest.mark.usefixtures("in_process")
def test_a_fault_becomes_a_row_and_the_sweep_goes_on(fault, status, message, code):
    write_faulty(fault)
    assert main(["circuit=qft", "--config-dir", "mine", "-m", "method=bad,naive"]) == code
    rows = read_rows()
    assert list(rows.status) == [status, "ok"]
    assert message in rows.message[0]
    assert pd.isna(rows.ebits[0])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("_target_: nowhere.Dealer", "No module named 'nowhere'"),
        ("_target_: dealer.Dealer\nshare: 1", "unexpected keyword argument 'share'"),
        ("_target_: dealer.Deeler", r"dealer\.py has no Deeler"),
        ("_target_: dealer.Dealer\nshare_links: 1\nshare_links: 2", "line 3: .*duplicate key"),
        ("_target_: dealer.Dealer\nname: caf\udce9", "not UTF-8 text"),
        ("_target_: fractions.Fraction", "an object with `place`"),
        ("target: dealer.Dealer", "needs a `_target_`"),
        ("", "needs a `_target_`"),
        (
            "_target_: dealer.Dealer\n\tshare_links: true",
            r"bad\.yaml, line 2: this is not valid YAML",
        ),
    ],
)
@pytest.mark.usefixtures("in_process")
def test_a_broken_config_is_explained(text, cause, capsys):
    Path("mine/method/bad.yaml").write_text(text, "utf-8", "surrogateescape")
    with pytest.raises(InputError, match=cause):
        method_named("mine/method/bad.yaml")
    assert main(["--config-dir", "mine", "circuit=qft", "method=bad"]) == 2
    assert re.fullmatch(f"Error: .*{cause}.*\n", capsys.readouterr().err)
