"""Each stage's time and memory, in turns with a commit's: `python -m benchmarks.stages [COMMIT]`.

It is for a change that should alter neither. The default compares the working tree with HEAD.
"""

import sys
import tempfile
from collections import defaultdict
from pathlib import Path
from statistics import median

from benchmarks.compiling import python, two_sides
from benchmarks.report import at_most, markdown, verdict

REPEATS, MOST_RATIO = 5, 1.05
# For each stage: what is made beforehand, and what is timed.
_STAGES = {
    "Lowering": ("f.cp_fraction(384, 0.5)", "p.lower(x)"),
    "Lowering wide gates": ("f.multiplier(qubits=96)", "p.lower(x)"),
    "`mlfm_r`": ("p.lower(f.cp_fraction(256, 0.5))", "p.partition(x, 8, 'mlfm_r')"),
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
    "Writing OpenQASM": ("p.partition(f.cp_fraction(160, 0.5), 4, 'mlfm_r')", "x.to_qasm()"),
    "Verifying": ("p.partition(f.cp_fraction(96, 0.5), 4, 'mlfm_r')", "x.verify()"),
}
# The first call loads the kernels. Memory is the peak of the whole process.
_MEASURE = """
import resource, sys, time, partitioner as p
from ebitlab import families as f
seconds = []
for _ in range(3):
    x = eval(sys.argv[1])
    started = time.perf_counter()
    eval(sys.argv[2])
    seconds.append(time.perf_counter() - started)
unit = 2**20 if sys.platform == "darwin" else 2**10
print(min(seconds[1:]), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit)
"""


def measured(sides: tuple[Path, Path], stage: str) -> list[float]:
    """The median seconds and megabytes before, the same now, and the median of each ratio."""
    runs = defaultdict(list)
    for side in sides:
        python(side, _MEASURE, *_STAGES[stage])  # which compiles
    for turn in range(REPEATS):
        for side in sides[:: 1 if turn % 2 else -1]:
            runs[side].append([float(x) for x in python(side, _MEASURE, *_STAGES[stage]).split()])
    pairs = zip(*(runs[side] for side in sides), strict=True)
    rows = [(*old, *new, new[0] / old[0], new[1] / old[1]) for old, new in pairs]
    return [median(column) for column in zip(*rows, strict=True)]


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
