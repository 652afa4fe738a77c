import gc
import os
import signal
import socket
import sys
from pathlib import Path

import pytest
from hypothesis import settings

from baselines import FgpRoee
from ebitlab import families
from ebitlab.cells import job
from ebitlab.cells.supervisor import LocalWorker
from ebitlab.circuits import qasmbench
from partitioner import partition

os.environ["QDK_PYTHON_TELEMETRY"] = "none"  # or it reports its use to Microsoft
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")

SUITE = Path(os.environ.get("QASMBENCH_DIR") or Path(__file__).parents[2] / "shared" / "qasmbench")


@pytest.fixture
def suite(monkeypatch):
    """The local copy of QASMBench."""
    if not (SUITE / "large").is_dir():
        pytest.skip("no copy of QASMBench: set QASMBENCH_DIR")
    monkeypatch.setenv("QASMBENCH_DIR", str(SUITE.resolve()))
    return SUITE.resolve()


@pytest.fixture
def real_circuits():
    """The folder of UCCSD, HamLib and RevLib circuits."""
    folder = Path(__file__).parents[2] / "shared" / "circuits"
    if not (folder / "released.csv").is_file():
        pytest.skip("no copy of the real circuits in ../shared/circuits")
    return folder


@pytest.fixture
def in_process(monkeypatch, tmp_path):
    """Compute cells here. A worker takes seconds to start, and these tests are not about it."""
    monkeypatch.setattr(job, "Worker", lambda notify: LocalWorker())
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)  # it misses an edit within a second
    yield
    for name, module in list(sys.modules.items()):
        if str(getattr(module, "__dict__", {}).get("__file__")).startswith(str(tmp_path)):
            del sys.modules[name]


def pytest_sessionstart():
    """Compile once, before the processes fan out, and before a test reads standard error."""
    partition(families.qft(2), method="resynth", comm_qubits=2)
    FgpRoee().warm_up()


def pytest_collection_finish():
    """Or the collector would walk every module and test again and again."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(autouse=True, scope="session")
def interruptible():
    """A shell's background job ignores Ctrl-C, and so would the processes that tests interrupt."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.fixture(autouse=True)
def offline(monkeypatch):
    """Point downloads at a local port that refuses them, so that no test can leave the machine."""
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        monkeypatch.setattr(
            qasmbench, "BASE_URL", f"http://127.0.0.1:{unanswered.getsockname()[1]}/"
        )
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield
