"""The child process of every peer: `python runner.py REQUEST.json ANSWER.json`.

It runs in the peer's environment, so it imports nothing of ebitlab, and nor do the `child.py`
files whose `answer` it calls.
"""

import hashlib
import json
import runpy
import sys
from importlib import metadata, util
from pathlib import Path
from typing import Any


def answer(request: dict[str, Any]) -> dict[str, Any]:
    spec = util.find_spec(request["module"])
    if spec is None or spec.origin is None:  # without an origin, it is a mere folder of that name
        return {"missing": request["module"]}
    found = {"versions": _versions(request["packages"], Path(spec.origin).parent)}
    if "child" not in request:
        return found
    try:
        return found | runpy.run_path(request["child"])["answer"](request)
    except ModuleNotFoundError as missing:
        return {"missing": missing.name}


def _versions(packages: list[str], source: Path) -> dict[str, str]:
    """With a hash of the peer's source, since one from a repository keeps its number for years."""
    hashed = hashlib.sha256()
    for path in sorted(source.rglob("*.py")):
        hashed.update(path.read_bytes() if path.is_file() else b"")
    return {name: _version(name) for name in packages} | {"source": hashed.hexdigest()[:16]}


def _version(package: str) -> str:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:  # on the path, but not installed
        return "unknown"


if __name__ == "__main__":
    request_file, answer_file = map(Path, sys.argv[1:])
    answer_file.write_text(json.dumps(answer(json.loads(request_file.read_text()))))
