"""The first run, beside an earlier commit's: `python -m benchmarks.compiling [COMMIT]`.

The default is the first release, which left compiling and caching to Numba.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path
from statistics import geometric_mean, median

from benchmarks.extraction import seconds
from benchmarks.report import at_most, markdown, verdict
from ebitlab.circuits import qasmbench

ROOT, RELEASE, REPEATS = Path(__file__).parents[1], "02c4426", 3
_KERNELS = """
import baselines, partitioner as p
from harness import families
for circuit in map(p.lower, (families.qv(32), families.cp_fraction(64, 0.5), families.qft(64))):
    for method, runs in (("anneal", 3), ("mlfm_r", 30), (baselines.FgpRoee(), 30)):
        print(min(p.partition(circuit, 4, method).seconds for _ in range(runs)))
"""


def check_out(commit: str, folder: Path) -> None:
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)


def two_sides(commit: str, folder: Path) -> tuple[Path, Path]:
    """Copies of the commit and of the working tree, each of which gets its own kernel cache."""
    before, now = folder / "before", folder / "now"
    before.mkdir()
    check_out(commit, before)
    for package in ("partitioner", "baselines", "ebitlab", "conf"):
        shutil.copytree(ROOT / package, now / package)
    return before, now


def environment(folder: Path) -> dict[str, str]:
    env = os.environ | {"EBITLAB_CACHE_DIR": str(folder / "cache"), "PYTHONPATH": str(folder)}
    env.pop("PYTHONDONTWRITEBYTECODE", None)
    return env


def python(folder: Path, code: str, *arguments: object) -> str:
    """`harness` is the name that both sides answer to."""
    command, env = [sys.executable, "-c", code, *map(str, arguments)], environment(folder)
    done = subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True, check=True)
    return done.stdout


def partition_seconds(folder: Path, cores: int = 0, *options: str) -> float:
    code = "from harness.cli import app; app()"
    if cores:
        code = (
            f"import os; os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:{cores}]); {code}"
        )
    adder = qasmbench.locate("adder_n28").resolve()
    return seconds(lambda: python(folder, code, "partition", adder, "--qpus", 4, *options))


def one_round(folder: Path) -> dict[str, float]:
    found = {}
    for what, *how in (
        ("The first run of `--method anneal`", 0, "--method", "anneal"),
        ("The first run, on one core", 1),
        ("The first run", 0),
    ):
        shutil.rmtree(folder / "cache", ignore_errors=True)
        found[what] = partition_seconds(folder, *how)
    found["The next run"] = partition_seconds(folder)
    for what, name, old, new in (
        ("After an edit to a comment", "api.py", '"""', '# a comment\n"""'),
        ("After an edit to the sampler", "anneal/cooling.py", "excess == 0", "excess <= 0"),
    ):
        path = folder / "partitioner" / name
        text = path.read_text()
        if old not in text:
            raise RuntimeError(f"{name} no longer has {old}.")
        path.write_text(text.replace(old, new, 1))
        found[what] = partition_seconds(folder)
        path.write_text(text)
    return found


def main(commit: str = RELEASE) -> int:
    with tempfile.TemporaryDirectory() as name:
        sides = two_sides(commit, Path(name))
        times: dict[tuple[str, Path], list[float]] = defaultdict(list)
        placing = []
        for _ in range(REPEATS):
            for side in sides:
                for what, value in one_round(side).items():
                    times[what, side].append(value)
            old, new = (list(map(float, python(side, _KERNELS).split())) for side in sides)
            placing.append(geometric_mean(b / a for a, b in zip(old, new, strict=True)))
    pairs = {what: [median(times[what, side]) for side in sides] for what, _ in times}
    markdown(
        ("`ebitlab partition` of adder_n28", f"At {commit} (s)", "Now (s)", "Ratio"),
        [(what, f"{a:.1f}", f"{b:.1f}", f"{b / a:.2f}") for what, (a, b) in pairs.items()],
    )
    first_before, first_now = pairs["The first run"]
    return verdict(
        [
            at_most("The first run, now ÷ before", first_now / first_before, 0.5, digits=2),
            at_most("Time to place, now ÷ before", median(placing), 1.05, digits=2),
        ]
    )


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
