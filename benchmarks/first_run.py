"""A new user's first commands: `python -m benchmarks.first_run WHEEL`, or a git URL in its place.

It installs that into a new environment, with whatever versions pip chooses. Each of the README's
commands then runs with empty caches, and with the caches that it has just filled. A wheel's kernels
are also set against those that the checkout compiles for this processor.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
import venv
from collections import defaultdict
from itertools import product
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

from benchmarks import readme
from benchmarks.report import Check, at_most, markdown, verdict

_TURNS = 3  # of each problem, in each round


def installed(source: str, folder: Path) -> Path:
    """The new environment's folder of scripts."""
    venv.create(folder, with_pip=True)
    subprocess.run([folder / "bin" / "pip", "install", "--quiet", source], check=True)
    return folder / "bin"


def caches(folder: Path) -> dict[str, str]:
    """Ours, and Matplotlib's list of fonts."""
    return {"EBITLAB_CACHE_DIR": str(folder / "ebitlab"), "MPLCONFIGDIR": str(folder / "fonts")}


def first_commands(scripts: Path, scratch: Path, rounds: int) -> list[Check]:
    """The two kinds of run have a folder each, so that neither finds the other's results."""
    seconds, differing, compiling = defaultdict(list), 0, 0
    for _ in range(rounds):
        folders = {kind: Path(tempfile.mkdtemp(dir=scratch)) for kind in ("first", "warm")}
        for example in readme.examples():
            printed = ""
            for command in example.commands:
                shutil.rmtree(scratch / "cache", ignore_errors=True)
                for kind, folder in folders.items():
                    start = time.perf_counter()
                    done = readme.run(command, scripts, folder, caches(scratch / "cache"))
                    seconds[command, kind].append(time.perf_counter() - start)
                    compiling += "Compiling" in done.stderr
                    printed += done.stdout * (kind == "first")
            differing += len(readme.differences(example.shown, printed))
    ours = [command for command, kind in seconds if kind == "first" and "ebitlab" in command]
    times = {c: (median(seconds[c, "first"]), median(seconds[c, "warm"])) for c in ours}
    markdown(
        ("Command", "Empty caches (s)", "Warm (s)", "Ratio", "In the first round"),
        (
            (" ".join(c.split())[:40], *(f"{x:.2f}" for x in (a, b, a / b, seconds[c, "first"][0])))
            for c, (a, b) in times.items()
        ),
    )
    return [
        at_most("Lines that differ from the README's", differing, 0, 0),
        at_most("Commands that compiled", compiling, 0, 0),
        at_most("Empty caches ÷ warm, the worst", max(a / b for a, b in times.values()), 1.5, 2),
    ]


def timer(scripts: Path, settings: dict[str, str]) -> subprocess.Popen[str]:
    command = [scripts / "python", "-P", Path(__file__).with_name("kernel_timer.py")]
    pipe, env = subprocess.PIPE, os.environ | settings
    return subprocess.Popen(list(map(str, command)), stdin=pipe, stdout=pipe, env=env, text=True)


def answer(process: subprocess.Popen[str], name: str | None = None) -> Any:
    assert process.stdin and process.stdout
    if name:
        process.stdin.write(f"{name}\n")
        process.stdin.flush()
    return json.loads(process.stdout.readline())


def kernels(scripts: Path, scratch: Path, rounds: int) -> list[Check]:
    """The two sides take turns on each problem, as the computer's speed drifts within seconds."""
    if hasattr(os, "sched_setaffinity"):  # and cores differ too
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    ratios, differing = defaultdict(list), set()
    for _ in range(rounds):
        with (
            timer(scripts, caches(scratch / "wheel") | {"PYTHONPATH": ""}) as wheel,
            timer(scripts, {"PYTHONPATH": str(readme.README.parent)}) as here,
        ):
            names, _ = answer(wheel), answer(here)
            for name, turn in product(names, range(_TURNS)):
                found = {side: answer(side, name) for side in (wheel, here)[:: (-1) ** turn]}
                ratios[name].append(found[wheel][1] / found[here][1])
                differing |= {name} if found[wheel][0] != found[here][0] else set()
    medians = {name: median(own) for name, own in ratios.items()}
    markdown(("Problem", "Time, wheel ÷ here"), ((n, f"{x:.3f}") for n, x in medians.items()))
    return [
        at_most("Kernels that the wheel lacked", len([*scratch.glob("wheel/*/kernels/*")]), 0, 0),
        at_most("Problems whose counts differ", len(differing), 0, 0),
        at_most("Time, wheel ÷ here, geometric mean", geometric_mean(medians.values()), 1.1),
        at_most("The same, the worst", max(medians.values()), 1.1),
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", help="whatever pip can install")
    parser.add_argument("--rounds", type=int, default=5)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        scripts = installed(options.source, scratch / "env")
        checks = first_commands(scripts, scratch, options.rounds)
        if not options.source.endswith(".whl"):  # it has to compile
            return verdict(checks[:1])
        sys.stdout.write(f"The wheel has {Path(options.source).stat().st_size / 1e6:.1f} MB.\n\n")
        return verdict(checks + kernels(scripts, scratch, options.rounds))


if __name__ == "__main__":
    sys.exit(main())
