"""Each stage's time and memory, in turns with a commit's: `python -m benchmarks.stages [COMMIT]`.

It is for a change that should alter neither. The default compares the working tree with HEAD.
"""

import sys
import tempfile
from pathlib import Path
from statistics import median
from subprocess import PIPE, Popen

from benchmarks.compiling import environment, two_sides
from benchmarks.report import at_most, markdown, verdict

PROCESSES, TURNS, MOST_RATIO = 3, 6, 1.05
# For each stage: what is made beforehand, and what is timed.
_STAGES = {
    "Lowering": ("f.cp_fraction(512, 0.5)", "p.lower(x)"),
    "Lowering wide gates": ("f.multiplier(qubits=96)", "p.lower(x)"),
    "`mlfm_r`": ("p.lower(f.cp_fraction(384, 0.5))", "p.partition(x, 8, 'mlfm_r')"),
    "`anneal`": ("p.lower(f.qv(48))", "p.partition(x, 4, 'anneal')"),
    "`anneal` with limits": (
        "p.lower(f.cp_fraction(32, 0.5))",
        "p.partition(x, 4, 'anneal', network='line', comm_qubits=3)",
    ),
    "`resynth`": ("f.uccsd(qubits=10)", "p.partition(x, 4)"),
    "`resynth` with wide gates": ("f.multiplier(qubits=24)", "p.partition(x, 4)"),
    "Minimising time": (
        "p.lower(f.qft(32))",
        "p.partition(x, 4, hardware='trapped_ions', minimise='time')",
    ),
    "Extraction": ("p.partition(f.cp_fraction(160, 0.5), 4, 'mlfm_r')", "x.to_circuit()"),
    "Writing OpenQASM": ("p.partition(f.cp_fraction(160, 0.5), 4, 'mlfm_r')", "x.to_qasm()"),
    "Verifying": ("p.partition(f.cp_fraction(96, 0.5), 4, 'mlfm_r')", "x.verify()"),
}
# One run for each line of input. Memory is the peak of the whole process.
_MEASURE = """
import gc, resource, sys, time, partitioner as p
from ebitlab import families as f
for _ in sys.stdin:
    x = eval(sys.argv[1])
    gc.collect()  # or a full collection falls inside some runs and not others
    started = time.perf_counter()
    eval(sys.argv[2])
    seconds = time.perf_counter() - started
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(seconds, peak / (2**20 if sys.platform == "darwin" else 2**10), flush=True)
"""


def measured(sides: tuple[Path, Path], stage: str) -> list[float]:
    """The median seconds and megabytes before, the same now, and the median of each ratio."""
    rows = []
    for turns in (0, *[TURNS] * PROCESSES):  # the first two only compile
        with _started(sides[0], stage) as before, _started(sides[1], stage) as now:
            for side in (before, now):
                _run(side)  # which loads the kernels
            for turn in range(turns):
                found = {side: _run(side) for side in (before, now)[:: 1 if turn % 2 else -1]}
                old, new = found[before], found[now]
                rows.append((*old, *new, new[0] / old[0], new[1] / old[1]))
    return [median(column) for column in zip(*rows, strict=True)]


def _started(folder: Path, stage: str) -> Popen[str]:
    command = [sys.executable, "-c", _MEASURE, *_STAGES[stage]]
    return Popen(command, cwd=folder, env=environment(folder), stdin=PIPE, stdout=PIPE, text=True)


def _run(process: Popen[str]) -> tuple[float, float]:
    assert process.stdin
    assert process.stdout
    print(file=process.stdin, flush=True)
    seconds, megabytes = map(float, process.stdout.readline().split())
    return seconds, megabytes


def main(commit: str = "HEAD") -> int:
    with tempfile.TemporaryDirectory() as name:
        sides = two_sides(commit, Path(name))
        found = {stage: measured(sides, stage) for stage in _STAGES}
    markdown(
        ("Stage", f"At {commit} (s)", "Now (s)", "Ratio", f"At {commit} (MB)", "Now (MB)", "Ratio"),
        [
            (
                stage,
                f"{s0:.2f}",
                f"{s1:.2f}",
                f"{time:.2f}",
                f"{m0:.0f}",
                f"{m1:.0f}",
                f"{size:.2f}",
            )
            for stage, (s0, m0, s1, m1, time, size) in found.items()
        ],
    )
    *_, time, size = map(max, zip(*found.values(), strict=True))
    return verdict(
        [
            at_most("Time of the worst stage, now ÷ before", time, MOST_RATIO, digits=2),
            at_most("Memory of the worst stage, now ÷ before", size, MOST_RATIO, digits=2),
        ]
    )


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
