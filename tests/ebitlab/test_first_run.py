"""What a new user sees: the README's output, and a wheel that compiles nothing."""

import subprocess
import sys

import pytest

from benchmarks import readme
from ebitlab.output import compiling
from partitioner.compiled.progress import Progress
from partitioner.compiled.target import this_target
from tests.installs import ROOT, install_wheel

BEYOND_THE_README = """
python -c "import ebitlab as e, qiskit.qasm2 as q; q.dump(e.families.uccsd(8), 'ansatz.qasm')"
ebitlab partition ansatz.qasm --qpus 3 --effort 0.1 --gates-per-copy 2 --network line --verify
ebitlab partition ansatz.qasm --network grid_chips --effort 0.1 --verify
ebitlab partition qft.qasm --qpus 3 --comm-qubits 2 --hardware trapped_ions --minimise time
ebitlab size qft.qasm --qpus 2 --fidelity 0.5
ebitlab run experiment=challenge method=mlfm_r quick=true
"""


def check_the_readme(scripts, folder, settings):
    """Return all that was said on standard error."""
    said, examples = "", list(readme.examples())
    assert len(examples) == readme.README.read_text("utf-8").count("```text") == 4
    for example in examples:
        runs = [readme.run(command, scripts, folder, settings) for command in example.commands]
        assert readme.differences(example.shown, "".join(run.stdout for run in runs)) == []
        said += "".join(run.stderr for run in runs)
    assert (folder / "out.qasm").read_text().count("\nepr ") == 4
    assert "Over 2 instances" in (folder / "report.html").read_text("utf-8")
    return said


@pytest.mark.slow
def test_the_wheel_prints_what_the_readme_shows_and_compiles_nothing(tmp_path):
    build = [sys.executable, "build_kernels.py", tmp_path / "kernels"]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    scripts, site = install_wheel(tmp_path, tmp_path / "kernels")
    (work := tmp_path / "work").mkdir()
    settings = {"EBITLAB_CACHE_DIR": str(tmp_path / "cache")}
    said = check_the_readme(scripts, work, settings)
    for command in BEYOND_THE_README.strip().splitlines():
        said += readme.run(command, scripts, work, settings).stderr
    assert "Compiling" not in said and not list(tmp_path.glob("cache/kernels/*"))

    theirs = work / "theirs.qasm"
    theirs.write_text(theirs.read_text().rpartition("if (")[0])
    wrong = readme.run("! ebitlab check cnot.qasm theirs.qasm", scripts, work, settings).stdout
    assert "wrong" in wrong and "At line 10" in wrong

    bundled = {path.name.partition("-")[0] for path in site.rglob("*.kernel")}
    for path in [*site.glob("partitioner/**/*.py"), *site.glob("baselines/**/*.py")]:
        if "\n@kernel\n" in path.read_text("utf-8"):
            module = ".".join(path.relative_to(site).with_suffix("").parts)
            assert any(name.rpartition(".")[0] == module for name in bundled), module


def test_a_line_that_differs_from_the_readmes_is_found_unless_it_is_a_time():
    shown = "Method  ours, 0.064 s\nE-bits  4\n"
    assert readme.differences(shown, "Method ours, 12.500 s\n\nE-bits 4\nMore") == []
    assert readme.differences(shown, "Method ours, 0.064 s\nE-bits 5") == [("E-bits 4", "E-bits 5")]
    assert len(readme.differences(shown, "")) == 2


@pytest.mark.parametrize("is_terminal", [True, False])
def test_compiling_is_one_sentence_and_a_bar(monkeypatch, capsys, is_terminal):
    monkeypatch.setattr(compiling.CompilingBar, "has_spoken", False)
    monkeypatch.setattr(compiling, "can_redraw", lambda: is_terminal)
    monkeypatch.setattr(compiling, "_LOG_SECONDS", -1)
    monkeypatch.setattr(compiling, "bundled_target", lambda: this_target()._replace(numba="0.1"))
    for bar in (compiling.CompilingBar(), compiling.CompilingBar()):
        for percent, is_compiling in ((5, True), (5, False), (40, True), (41, False)):
            bar.show(Progress(percent, is_compiling))
    printed, said = capsys.readouterr()
    assert (printed, said.count("take a minute"), "Compiling  40% |" in said) == ("", 1, True)
    assert f"is for Numba 0.1, not {this_target().numba}. " in said


def test_reading_results_needs_neither_qiskit_nor_numba():
    code = "import sys, ebitlab.commands.stores, ebitlab.commands.report; print(*sys.modules)"
    imported = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "pandas" in imported and not {"qiskit", "numba", "scipy.stats"} & {*imported}


def test_the_collector_resumes_after_a_late_start():
    code = (
        "import gc; from partitioner.collecting import *; usual = gc.get_threshold(); "
        "start_without_collecting(); late = gc.get_threshold(); "
        "kept = [[] for _ in range(600_000)]; print(late > usual == gc.get_threshold())"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "True\n"
