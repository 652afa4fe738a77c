import pytest

from ebitlab.cells.supervisor import LocalWorker
from ebitlab.commands import challenge
from tests.terminal import command


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def exported(elsewhere):
    assert command("challenge export entry --quick").exit_code == 0


@pytest.fixture
def entry(exported, monkeypatch):
    """The quick set in the folder `entry`, which is then scored in this process."""
    monkeypatch.setattr(challenge, "Worker", lambda notify: LocalWorker())
