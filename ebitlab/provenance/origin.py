"""The code and the machine behind a result."""

import hashlib
import json
import os
import platform
import re
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from ebitlab.provenance.identity import code_version
from ebitlab.provenance.revision import revision

_PACKAGES = (
    "ebitlab",
    "qiskit",
    "numpy",
    "numba",
    "llvmlite",
    "scipy",
    "hydra-core",
    "pyarrow",
    "mtkahypar",
)


@cache
def provenance() -> dict[str, Any]:
    """The columns that all rows of one process share."""
    versions = {"python": platform.python_version()}
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    hardware = f"{_processor()}, {os.cpu_count()} cores, {platform.system()} {platform.machine()}"
    # Stores get published, so the host's name goes in only as part of a hash.
    machine = hashlib.sha256(f"{platform.node()} {hardware}".encode()).hexdigest()[:12]
    return {
        **revision(),
        "code_version": code_version(),
        "versions": json.dumps(versions),
        "machine": machine,
        "hardware": hardware,
    }


def _processor() -> str:
    with suppress(OSError):
        if model := re.search(r"model name\s*:\s*(.+)", Path("/proc/cpuinfo").read_text()):
            return model[1]
    return platform.processor() or "unknown processor"
