import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from tests.rows import read_rows, write_puppet

pytestmark = pytest.mark.slow
STAND_IN = Path(__file__).with_name("stand_in_slurm.py")


@pytest.fixture
def sweep(elsewhere, monkeypatch):
    Path("queue").mkdir()
    Path("bin").mkdir()
    for name in ("sbatch", "sacct", "squeue", "scancel", "srun"):
        path = Path("bin", name)
        path.write_text(f'#!/bin/sh\nexec "{sys.executable}" "{STAND_IN}" {name} "$@"\n')
        path.chmod(0o755)
    monkeypatch.setenv("PATH", f"{Path('bin').absolute()}:{os.environ['PATH']}")

    def start(overrides, fates):
        Path("fates.json").write_text(json.dumps(fates))
        line = f"-m ebitlab run {write_puppet()} hydra/launcher=slurm {overrides}"
        started.append(subprocess.Popen([sys.executable, *line.split()], text=True, **pipes))
        return started[-1]

    started, pipes = [], {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    yield start
    for process in started:
        process.kill()


def finished(process, code):
    output = process.communicate(timeout=300)[0]
    assert (process.returncode, "Traceback" in output) == (code, False), output
    return read_rows().set_index("seed").sort_index()


def test_lost_tasks_become_rows_and_later_batches_run(sweep):
    cells = "seed=range(5) hydra.sweeper.max_batch_size=2 suspended_seconds=1"
    fates = {"100_0": "OUT_OF_MEMORY", "101_0": "SUSPENDED", "101_1": "TIMEOUT"}
    rows = finished(sweep(cells, fates), 1)
    assert list(rows.status) == ["failed", "ok", "failed", "timeout", "ok"]
    for seed, (task, state) in zip((0, 2, 3), fates.items(), strict=True):
        assert task in rows.message[seed] and state in rows.message[seed]
    assert set(rows.qubits) == {6}
    assert Path("queue/101_0").read_text() == "CANCELLED by 0", "a rerun would double it"
    assert list(finished(sweep("seed=0", {}), 0).status)[:2] == ["ok", "ok"]


def test_a_cancelled_task_has_slurms_reason_even_without_accounting(sweep):
    Path("no-accounting").touch()
    rows = finished(sweep("seed=1,0 method.act=hang", {"100_0": "TERM"}), 1)
    assert list(rows.status) == ["ok", "failed"]
    assert rows.message[1].startswith("SLURM ended task 100_0: CANCELLED by 0.")


def test_tasks_that_accounting_does_not_list_are_looked_for_in_the_queue(sweep):
    Path("accounting-lags").touch()
    rows = finished(sweep("seed=0,1,2", {"100_0": "NODE_FAIL", "100_1": "FORGOTTEN"}), 1)
    assert list(rows.status) == ["failed", "failed", "ok"]
    assert "NODE_FAIL" in rows.message[0] and "100_1" in rows.message[1]


def test_a_suspended_task_that_goes_on_is_not_lost(sweep):
    process = sweep("seed=0", {"100": "SUSPENDED"})
    wait_for("100", "SUSPENDED", process)
    time.sleep(3)
    Path("fates.json").write_text("{}")
    Path("queue/100").write_text("PENDING")
    subprocess.run([sys.executable, STAND_IN, "node", "100"], check=True)
    assert list(finished(process, 0).status) == ["ok"]


def test_ctrl_c_cancels_this_sweeps_jobs_and_no_others(sweep):
    cells, fates = "seed=0,1 hydra.sweep.dir=shared", {"100_0": "RUNNING", "101_0": "RUNNING"}
    fates |= {"100_1": "PENDING", "101_1": "PENDING"}
    other = sweep(cells, fates)
    wait_for("100_0", "RUNNING", other)
    ours = sweep(cells, fates)
    wait_for("101_0", "RUNNING", ours)
    ours.send_signal(signal.SIGINT)
    assert (ours.wait(60), Path("cancelled").read_text()) == (130, "101\n")
    assert (other.poll(), Path("queue/100_0").read_text()) == (None, "RUNNING")


def wait_for(task, state, process):
    path = Path("queue", task)
    while not (path.exists() and path.read_text() == state):
        assert process.poll() is None, process.stdout.read()
        time.sleep(0.1)
