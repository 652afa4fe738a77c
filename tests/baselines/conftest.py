import json
import sys

import pytest

from baselines.peer import method

_PRELUDE = """
import json, os, pathlib, sys, time
request = json.loads(pathlib.Path(sys.argv[2]).read_text())
answer = pathlib.Path(sys.argv[3]).write_text
if "child" not in request:
    sys.exit(not answer('{"versions": {"stand-in": "1"}}'))
"""


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    """An interpreter that is a script: it runs the code, and gives any answer it was handed."""
    monkeypatch.setattr(method, "_versions", {})

    def stand_in(code="", **answer):
        usual = {"ebits": 7, "seconds": 0.5, "versions": {"stand-in": "1"}, "details": {}}
        python = tmp_path / "python"
        ending = f"answer({json.dumps(usual | answer)!r})" if answer else ""
        python.write_text(f"#!{sys.executable} -S\n{_PRELUDE}\n{code}\n{ending}\n")
        python.chmod(0o755)
        return str(python)

    return stand_in


@pytest.fixture
def installed():
    """The peer itself, or else a skip."""

    def installed(peer):
        if not peer.versions():
            pytest.skip(f"{peer.program.name} is not installed: see docs/baselines.md")
        return peer

    return installed
