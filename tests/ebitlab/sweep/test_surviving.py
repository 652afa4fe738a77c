import errno
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil
import pytest

from ebitlab.cells import job
from ebitlab.sweep.main import main
from tests.rows import read_rows, write_puppet

EBITLAB = Path(sys.executable).with_name("ebitlab")
TWO_CORES = "hydra/launcher=cores hydra.launcher.n_jobs=2"
pytestmark = pytest.mark.skipif(os.name != "posix", reason="it sends POSIX signals")


def start(overrides):
    command = [EBITLAB, "run", *f"{write_puppet()} {overrides}".split()]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(command, **pipes, text=True, start_new_session=True)


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def gone(pids):
    def alive(pid):
        try:
            return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    return not any(map(alive, pids))


def hung():
    return [int(pid) for path in Path().glob("hung-*") for pid in path.name.split("-")[1:]]


def saved():
    return len(list(Path("runs/local").glob("*.parquet")))


@pytest.mark.slow
def test_every_way_to_go_wrong_is_a_row_and_the_sweep_goes_on(capsys):
    acts = "quit,segfault,hang,hoard,behave"
    assert main(f"{write_puppet()} seed=1 method.act={acts} timeout=4 memory_gb=0.8".split()) == 1
    rows, summary = read_rows(), capsys.readouterr().out
    assert list(rows.status) == ["failed", "failed", "timeout", "failed", "ok"]
    causes = ("exited with code 7", "Segmentation fault", "within 4 s", "above memory_gb=0.8")
    for act, message, cause in zip(acts.split(","), rows.message, causes, strict=False):
        assert cause in message
        assert f"(qft, 6 qubits, 2 QPUs, puppet act={act}, seed 1): {message}" in summary
    assert len(hung()) == 2
    wait_until(lambda: gone(hung()))


def test_one_worker_serves_every_experiment_and_outlives_an_exception_but_not_the_command():
    cells = f"{write_puppet()} experiment=qft,qaoa method.act=throw seed=0,1,2 rerun=true"
    assert main(cells.split()) == 1
    assert list(read_rows().status) == ["failed", "ok", "ok"] * 2
    assert read_rows().message[0].startswith("ZeroDivisionError")
    (worker,) = {int(line.split()[0]) for line in Path("calls").read_text().splitlines()}
    assert worker != os.getpid()
    assert gone([worker])


@pytest.mark.slow
def test_a_cell_is_not_blamed_for_memory_that_earlier_ones_hold():
    assert main(f"{write_puppet()} method.act=leak seed=0,1,2,3 memory_gb=0.9".split()) == 0
    assert len(Path("calls").read_text().splitlines()) > 4


@pytest.mark.slow
def test_warming_up_is_outside_the_timeout():
    command = f"{write_puppet()} timeout=1".split()
    with Path("mine/puppet.py").open("a") as file:
        file.write("    def warm_up(self): time.sleep(1.5)\n")
    assert main(command) == 0


@pytest.mark.parametrize(
    ("line", "status"), [("os._exit(1)", "failed"), ("time.sleep(600)", "timeout")]
)
@pytest.mark.slow
def test_a_plug_in_that_dies_on_import_gets_a_row_until_it_is_mended(line, status, monkeypatch):
    command, puppet = f"{write_puppet()} timeout=3".split(), Path("mine/puppet.py")
    puppet.write_text(f"{puppet.read_text()}\n{line}\n")
    with monkeypatch.context() as patch:
        patch.setattr(job, "SETUP_SECONDS", 0 if status == "timeout" else 300)
        assert (main(command), list(read_rows().status)) == (1, [status])
    write_puppet()
    assert (main(command), list(read_rows().status)) == (0, ["ok"])


@pytest.mark.parametrize(
    "launcher",
    [
        "",
        *(
            pytest.param(x, marks=pytest.mark.slow)
            for x in (TWO_CORES, "hydra/launcher=submitit_local")
        ),
    ],
)
def test_ctrl_c_keeps_the_finished_rows_and_leaves_no_process(launcher):
    sweep = start(f"method.act=hang seed=0,1 {launcher}")
    wait_until(lambda: hung() and saved())
    family = [child.pid for child in psutil.Process(sweep.pid).children(recursive=True)]
    os.killpg(sweep.pid, signal.SIGINT)
    _, errors = sweep.communicate(timeout=60)
    assert (sweep.returncode, "Traceback" in errors) == (130, False)
    assert list(read_rows().seed) == [0]
    assert set(hung()) <= set(family)
    wait_until(lambda: gone(family))


@pytest.mark.parametrize(
    ("launcher", "processes"), [("", 2), pytest.param(TWO_CORES, 4, marks=pytest.mark.slow)]
)
def test_a_killed_sweep_leaves_no_worker(launcher, processes):
    with start(f"method.act=hang seed=1,2 {launcher}") as sweep:
        wait_until(lambda: len(hung()) == processes)
        sweep.kill()
    wait_until(lambda: gone(hung()))
    assert sweep.returncode == -signal.SIGKILL


@pytest.mark.slow
def test_kill_9_at_random_moments_leaves_every_finished_row_once():
    before = {}
    for delay in np.random.default_rng(0).uniform(0, 0.2, 3):
        sweep = start("seed=range(30)")
        wait_until(lambda before=before: saved() > len(before))
        time.sleep(delay)
        sweep.kill()
        sweep.communicate()
        rows = read_rows()
        assert rows.seed.is_unique
        now = dict(zip(rows.seed, rows.created, strict=True))
        assert before.items() < now.items()
        before = now
    assert main(f"{write_puppet()} seed=range(30)".split()) == 0
    assert sorted(read_rows().seed) == list(range(30))


@pytest.mark.slow
def test_two_sweeps_on_one_store():
    sweeps = [start(f"method.act=dawdle seed=range({first},{first + 20})") for first in (0, 1)]
    for sweep in sweeps:
        sweep.communicate()
    assert [sweep.returncode for sweep in sweeps] == [0, 0]
    assert sorted(read_rows().seed) == list(range(21))


@pytest.mark.slow
def test_a_disk_that_fills_costs_no_saved_row_and_the_rest_are_shown(monkeypatch, capsys):
    def fsync(descriptor):
        if saved() == 2:
            raise OSError(errno.ENOSPC, "No space left on device")

    command = f"{write_puppet()} seed=range(4)".split()
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fsync)
        assert main(command) == 2
    summary, errors = capsys.readouterr()
    assert errors.count("No space left") == 1
    assert "Saved 2 rows in runs/local\nCould not save 2 rows" in summary
    assert list(read_rows().seed) == [0, 1]
    assert (main(command), list(read_rows().seed)) == (0, [0, 1, 2, 3])
