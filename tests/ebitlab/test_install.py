"""The entry points, in processes of their own."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pandas as pd
import pytest

from ebitlab.provenance.revision import checkout_revision

ROOT = Path(__file__).parents[2]


@pytest.mark.slow
def test_the_wheel_runs_an_experiment_and_knows_its_commit(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    site = tmp_path / "site"
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(site)
    assert "ebitlab = ebitlab.commands.cli:app" in next(site.glob("*/entry_points.txt")).read_text()
    assert (site / "harness" / "qasmbench.sha256").is_file()
    assert {"published.csv", "page.html"} <= {path.name for path in (site / "analysis").rglob("*")}
    assert not list(site.rglob("*.ipynb"))
    code = "import conf, ebitlab.commands.cli; print(conf.__file__, harness.__file__); ebitlab.commands.cli.app()"
    command = [
        sys.executable,
        "-c",
        code,
        "run",
        "-m",
        "experiment=qv",
        "quick=true",
        "method=naive",
    ]
    env = os.environ | {"PYTHONPATH": str(site)}
    output = subprocess.check_output(command, cwd=tmp_path, env=env, text=True)
    assert output.count(str(site)) == 2
    rows = pd.read_parquet(tmp_path / "runs" / "local")
    assert set(rows.status) == {"ok"}
    assert set(rows.commit) == {(checkout_revision(ROOT) or {"commit": "unknown"})["commit"]}


def test_run_py_exits_with_the_sweeps_code(tmp_path):
    done = subprocess.run(
        [sys.executable, ROOT / "run.py", "qpus=0"], cwd=tmp_path, capture_output=True
    )
    assert (done.returncode, done.stdout) == (2, b"")


def test_a_repository_further_up_is_not_ours():
    assert checkout_revision(ROOT / "harness") is None
