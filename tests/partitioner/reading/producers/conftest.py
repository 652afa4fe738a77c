import json
import os
import subprocess
from pathlib import Path

import pytest


@pytest.fixture
def braket():
    python = os.environ.get("EBITLAB_BRAKET_PYTHON")
    if not python:
        pytest.skip("Braket is not installed: run `make test-producers`")

    def ask(what, items):
        command = [python, Path(__file__).with_name("braket_side.py"), what]
        done = subprocess.run(command, input=json.dumps(items), capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    return ask
