"""Starting another Python process."""

import json
import os
import sys


def python_running(code: str) -> list[str]:
    """A command that imports from where this process does, and not from the current folder."""
    paths = json.dumps([os.path.abspath(path) for path in sys.path])  # noqa: PTH100
    start = "import json, sys; sys.path[:] = json.loads(sys.argv[1]); "
    return [sys.executable, "-P", "-c", start + code, paths]


def usable_cores() -> int:
    """A cluster's job may have fewer than its node."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
