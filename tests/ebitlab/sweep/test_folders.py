from pathlib import Path

import pytest
from qiskit import qasm2

from ebitlab import families
from ebitlab.sweep.main import main
from tests.rows import read_rows

pytestmark = pytest.mark.usefixtures("in_process")
ODD = "it's ${a}, [é]=\\"


@pytest.fixture(autouse=True)
def circuits(elsewhere):
    Path("c/deeper").mkdir(parents=True)
    for size, name in enumerate(("a.qasm", "b.QASM", f"{ODD}.qasm", "deeper/d.qasm", "e.txt"), 3):
        qasm2.dump(families.qft(size), Path("c", name))
    Path("c/._a.qasm").write_bytes(b"\0")


def run(*overrides):
    return main(["circuit=file", "method=naive", "qpus=2", *overrides])


@pytest.mark.parametrize(
    ("overrides", "names"),
    [
        ("-m circuit.path=c", ["a", "b", ODD]),
        ("circuit.path=c/", ["a", "b", ODD]),
        ("-m circuit.path=c/*", ["a", "b", ODD]),
        ("circuit.path=c/*.txt", ["e"]),
        ("-m circuit.path=c/**/?.qasm", ["a", "d"]),
        ("-m circuit.path=c/deeper,c/a.qasm", ["d", "a"]),
        ("-m circuit.path=glob(c/*.qasm,exclude=*it*)", ["a"]),
        ("-m +where=c/deeper circuit.path=${where}", ["d"]),
    ],
)
def test_a_folder_or_a_glob_is_a_cell_for_each_circuit(overrides, names):
    assert run(*overrides.split()) == 0
    assert list(read_rows().circuit) == names


def test_a_bad_file_is_named_and_the_others_run(capsys):
    Path("c/a.qasm").write_text("junk")
    for flags in ([], ["-m"]):
        assert run("circuit.path=c", *flags) == 2
        assert "c/a.qasm, line 1" in capsys.readouterr().err
        assert list(read_rows().circuit) == ["b", ODD]


def test_a_family_of_ones_own_keeps_its_folder():
    Path("mine/circuit").mkdir(parents=True)
    Path("mine/circuit/first.yaml").write_text("_target_: reader.first\npath: c")
    Path("mine/reader.py").write_text("def first(path): return path + '/a.qasm'")
    assert main(["-m", "-cd", "mine", "circuit=first", "circuit.path=c", "method=naive"]) == 0
    assert list(read_rows().qubits) == [3]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("-m circuit=file circuit.path=glob(x*)", "No file matches x*"),
        ("-m circuit=file circuit.path=glob(c/*,exclude=*)", "no cell to run"),
        ("circuit=file circuit.path=x*.qasm", "No file matches"),
        ("-m circuit=file circuit.path=.", "give **/*.qasm"),
        ("-m seed=range(0)", "seed=range(0) gives no value"),
        ("-m method=glob(x*) hydra/launcher=cores", "no cell to run"),
        ("experiment=glob(x*)", "no cell to run"),
    ],
)
def test_a_sweep_of_no_cells_is_an_error(line, cause, capsys):
    assert main(line.split()) == 2
    out, error = capsys.readouterr()
    assert (out, error.count("\n"), cause in error) == ("", 1, True)
