"""The entry points, in processes of their own."""

import re
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import pandas as pd
import pytest
from qiskit import qasm2
from typer.testing import CliRunner

import baselines
import ebitlab
import partitioner
from ebitlab import families
from ebitlab.commands.cli import app
from ebitlab.provenance.revision import checkout_revision
from tests.installs import ROOT, install_wheel
from tests.samples import write_manual_example

STUDY = """
import analysis, conf.settings, ebitlab, harness.tools
from dealer import Dealer

methods = ["anneal", "fgp_roee", Dealer(analysis.SHARE)]
rows = ebitlab.benchmark("circuits", methods, qpus=2, store="library", verify=True)
ebitlab.table(rows).to_latex("table.tex")
ebitlab.plot(rows).savefig("figure.png")
print(ebitlab.__file__, analysis.OWNER, conf.settings.OWNER, harness.tools.OWNER)
"""


@pytest.fixture(scope="module")
def scripts(tmp_path_factory):
    """Those of an install from source, which has no kernels."""
    return install_wheel(tmp_path_factory.mktemp("installed"))[0]


@pytest.fixture
def run(scripts, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PYTHONPATH", raising=False)

    def run(program, *arguments, code=0):
        done = subprocess.run([scripts / program, *arguments], capture_output=True, text=True)
        assert done.returncode == code, done.stderr
        return done.stdout + done.stderr

    return run


def write(files):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)


@pytest.mark.slow
def test_a_study_in_a_users_own_folder_by_the_library_and_by_the_command(run, scripts):
    write_manual_example(Path())
    dealer = Path("mine/dealer.py").read_text()
    uses_theirs = "import analysis, conf.settings, harness.tools\nassert analysis.OWNER == 'me'\n"
    write(
        {
            "analysis.py": "OWNER, SHARE = 'me', True",
            "harness/__init__.py": "",
            "harness/tools.py": "OWNER = 'me'",
            "conf/settings.py": "OWNER = 'me'",
            "conf/method/Dealer.yaml": "_target_: dealer.Dealer",
            "conf/circuit/old.yaml": "_target_: harness.families.qft\nqubits: 6",
            "dealer.py": uses_theirs + dealer,
            "study.py": STUDY,
            "circuits/notes.txt": "no circuit",
            "circuits/qft.qasm": qasm2.dumps(families.qft(8)),
            "circuits/qaoa.qasm": qasm2.dumps(families.qaoa(9)),
        }
    )
    where, *owners = run("python", "study.py").splitlines()[0].split()
    assert (Path(where).is_relative_to(scripts.parent), owners) == (True, ["me"] * 3)
    cells = "-m circuit=file circuit.path=circuits method=anneal,fgp_roee,Dealer qpus=2 verify=true"
    run("ebitlab", "run", "--config-dir", "conf", *cells.split())
    library, command = (
        pd.read_parquet(store).set_index(["circuit", "method"]).sort_index()
        for store in ("library", "runs/local")
    )
    assert (len(library), library.verified.all()) == (6, True)
    assert library.ebits.equals(command.ebits)
    assert set(library.commit) == {(checkout_revision(ROOT) or {"commit": "unknown"})["commit"]}
    assert run("ebitlab", "results", "--by-method", "--format", "latex").startswith(
        Path("table.tex").read_text()
    )
    assert Path("figure.png").read_bytes().startswith(b"\x89PNG")
    assert "deprecated" in run("ebitlab", "run", "-cd", "conf", "circuit=old", "method=naive")


@pytest.mark.slow
def test_the_wheel_has_the_reference_run_and_the_challenge(run):
    run("ebitlab", "report", "--reference", "-o", "reference.html")
    run("ebitlab", "challenge", "export", "entry", "--quick")
    page = Path("reference.html").read_text("utf-8")
    assert "too little data" in page and "Chips track" in page and "(yours)" not in page
    assert len(list(Path("entry").glob("*/circuit.qasm"))) == 10


@pytest.mark.slow
def test_the_wheel_has_its_configs_data_and_version(run):
    assert run("ebitlab", "--version") == f"ebitlab {metadata.version('ebitlab')}\n"
    run("ebitlab", "run", "experiment=qv", "quick=true", "method=naive")
    run("ebitlab", "report")
    assert "Published" in Path("report.html").read_text("utf-8")
    assert run("python", "-c", "from ebitlab.circuits.qasmbench import *; checksums()") == ""


@pytest.mark.slow
def test_the_former_names_resolve_with_a_warning_and_yield_to_a_users(run):
    released = """
from analysis.figures import ablations
from analysis.cells import fields
from analysis.comparison import compare
from analysis.figures.history import draw_history
from analysis.figures.machines import draw_machines
from analysis.figures.overview import draw_price, draw_profile
from analysis.figures.scaling import draw_scaling, draw_suite
from analysis.paper.ablation_claims import CLAIMS
from analysis.paper.comparison_claims import CLAIMS
from analysis.paper.experiments import compared, published, split
from analysis.paper.fractions import fraction_table, with_mean
from analysis.paper.verdicts import verdicts
from analysis.ranking import coverage, standings
from analysis.tables import averaged
from harness.tracking.history import runs_of_machine
from harness.families import cp_fraction, file, qaoa, qft, qv
from harness.qasmbench import load
from harness.sweep.lifetime import Start
import ebitlab.sweep.lifetime
assert Start is ebitlab.sweep.lifetime.Start and ablations.draw_grouping
"""
    said = run("python", "-c", released)
    assert "DeprecationWarning: analysis.cells is deprecated: import ebitlab.analysis.cells" in said
    write({"library.py": "try:\n    import analysis\nexcept ImportError:\n    pass"})
    said = run("python", "-c", "import library")
    assert re.search(r"library.py:2: DeprecationWarning: .* ebitlab answered in its place", said)
    write({"analysis/plots.py": "", "analysis/tables.py": "X = 1", "harness/__init__.py": ""})
    theirs = "import ebitlab, analysis.plots, analysis.tables as t, harness; print(t.X)"
    assert run("python", "-c", theirs) == "1\n"
    assert "No module named 'harness.families'" in run(
        "python", "-c", "import harness.families", code=1
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", ["baselines", "partitioner"])
def test_a_clash_with_our_other_packages_is_named(run, name):
    write({f"{name}.py": "class Mine: pass", "mine.yaml": f"_target_: {name}.Mine"})
    write({"in.qasm": qasm2.dumps(families.qft(3))})
    assert f"{name}.py hides the package `{name}`" in run("python", "-c", "import ebitlab", code=1)
    said = run("ebitlab", "partition", "in.qasm", "--qpus=2", "--method=mine.yaml", code=2)
    assert f"{name}.py cannot be imported, as ebitlab has a package `{name}` too" in said


def test_the_package_has_all_that_is_public_and_help_imports_none_of_it():
    assert {*partitioner.__all__, *baselines.__all__} < {*ebitlab.__all__}
    assert all(getattr(ebitlab, name) for name in ebitlab.__all__)
    code = "import sys, ebitlab.commands.cli; print({'numpy', 'qiskit', 'hydra'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


@pytest.mark.parametrize("name", ["", *(c.callback.__name__ for c in app.registered_commands)])
def test_every_command_has_help(name):
    done = CliRunner().invoke(app, [*name.split(), "--help"])
    assert (done.exit_code, "ebitlab" in done.stdout or "Usage" in done.stdout) == (0, True)


def test_run_py_exits_with_the_sweeps_code(tmp_path):
    done = subprocess.run(
        [sys.executable, ROOT / "run.py", "qpus=0"], cwd=tmp_path, capture_output=True
    )
    assert (done.returncode, done.stdout) == (2, b"")


def test_a_repository_further_up_is_not_ours():
    assert checkout_revision(ROOT / "ebitlab") is None
