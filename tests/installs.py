"""Wheels, in environments of their own that borrow this one's dependencies."""

import os
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

ROOT = Path(__file__).parents[1]


def install_wheel(folder, kernels=""):
    """Return the folders of its scripts and of its packages."""
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder]
    env = os.environ | {"EBITLAB_KERNELS": str(kernels)}
    subprocess.run(build, cwd=ROOT, env=env, check=True, capture_output=True)
    venv.create(folder / "env")
    python, wheel = folder / "env" / "bin" / "python", next(folder.glob("*.whl"))
    pip = [sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", "--no-index"]
    subprocess.run([*pip, "--no-compile", wheel], check=True, capture_output=True)
    site = next(folder.glob("env/lib/*/site-packages"))
    tops = {path.name for path in site.iterdir() if path.suffix not in (".dist-info", ".pth")}
    assert tops == {"ebitlab", "partitioner", "baselines"}
    assert not list(site.rglob("*.ipynb"))
    (site / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    return python.parent, site
