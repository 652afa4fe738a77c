import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from qiskit import qasm2

from ebitlab import families
from ebitlab.sweep.main import main
from tests.rows import read_rows, write_puppet

ROOT = Path(__file__).parents[3]


def seeds_run():
    """Since the last look."""
    calls = Path("calls").read_text().splitlines() if Path("calls").exists() else []
    Path("calls").unlink(missing_ok=True)
    return [int(line.split()[1]) for line in calls]


@pytest.mark.usefixtures("in_process")
def test_finished_cells_are_reused_failures_retried_and_a_flag_reruns(capsys):
    command = f"{write_puppet()} method.act=behave,need_file seed=0,1".split()
    assert (main(command), seeds_run()) == (1, [0, 1, 0, 1])
    first = read_rows()
    Path("needed").touch()
    capsys.readouterr()
    assert (main([*command, "timeout=99"]), seeds_run()) == (0, [0, 1])
    assert "Saved 2 rows in runs/local\nReused 2 rows from" in capsys.readouterr().out
    second = read_rows()
    assert list(second.status) == ["ok"] * 4
    assert list(second.created[:2]) == list(first.created[:2])
    Path("needed").unlink()
    assert (main([*command, "rerun=true"]), seeds_run()) == (1, [0, 1, 0, 1])
    assert "Saved 2 rows in runs/local\nKept 2 rows" in capsys.readouterr().out
    assert list(read_rows().status) == ["ok"] * 4
    assert list(read_rows().created > second.created.max()) == [False, False, True, True]


@pytest.mark.usefixtures("in_process")
def test_everything_that_decides_a_result_is_in_its_identity():
    command = "-m circuit=qft circuit.qubits=4,5 qpus=2 capacity=3,4 seed=0,1 verify=false,true"
    assert main([*command.split(), "method=fm", "method.passes=1,2"]) == 0
    assert read_rows().cell_id.nunique() == 32


@pytest.mark.usefixtures("in_process")
def test_a_file_is_known_by_its_content():
    command = write_puppet().replace("circuit=qft circuit.qubits=6", "circuit=file").split()
    for name in ("a.qasm", "b.qasm"):
        qasm2.dump(families.qft(6), name)
    assert (main([*command, "circuit.path=a.qasm,b.qasm,./a.qasm"]), seeds_run()) == (0, [0])
    assert sorted(read_rows().circuit) == ["a", "b"]
    qasm2.dump(families.qft(7), "a.qasm")
    assert (main([*command, "circuit.path=a.qasm,b.qasm"]), seeds_run()) == (0, [0])
    assert sorted(read_rows().qubits) == [6, 6, 7]


@pytest.mark.slow
def test_an_edit_to_what_a_plug_in_imports_is_new_code_and_one_beside_it_is_not():
    command, puppet = write_puppet().split(), Path("mine/puppet.py")
    puppet.write_text(puppet.read_text() + "\ndef later():\n    from helpers import deep\n")
    for folder in ("mine/helpers", "mine/lib", "linked"):
        Path(folder).mkdir()
    Path("mine/helpers/deep").symlink_to(Path("linked").absolute())
    Path("linked/__init__.py").write_text("sys.path.append('mine/lib'); import deeper")
    ran = []
    for edited in ("mine/lib/deeper.py", "mine/unrelated.py", "mine/lib/deeper.py", puppet):
        with Path(edited).open("a") as file:
            file.write("# an edit\n")
        assert main(command) == 0
        ran.append(len(seeds_run()))
    assert ran == [1, 0, 1, 1]
    assert read_rows().code_version.nunique() == 3


@pytest.mark.slow
def test_an_uncommitted_edit_to_ebitlab_is_new_code():
    for package in ("baselines", "ebitlab", "conf"):
        shutil.copytree(ROOT / package, f"copy/{package}")
    command = [sys.executable, "-m", "run", "circuit=qft", "method=naive"]
    shutil.copy(ROOT / "run.py", "copy")
    assert main(command[3:]) == 0
    outputs = []
    for edit in ("", "# an edit\n"):
        with Path("copy/baselines/naive.py").open("a") as file:
            file.write(edit)
        env = os.environ | {"PYTHONPATH": str(Path("copy").absolute())}
        outputs.append(subprocess.check_output(command, env=env, text=True).splitlines()[-1])
    assert [line.split()[0] for line in outputs] == ["Reused", "Saved"]


@pytest.mark.usefixtures("in_process")
def test_a_damaged_row_is_named_and_run_again(capsys):
    command = write_puppet().split()
    assert main(command) == 0
    (path,) = Path("runs/local").glob("*.parquet")
    path.write_bytes(path.read_bytes()[:100])
    assert (main(command), seeds_run(), len(read_rows())) == (0, [0, 0], 1)
    assert f"{path.name} is damaged" in capsys.readouterr().err
