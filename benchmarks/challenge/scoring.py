"""The time to score a full entry: `python -m benchmarks.challenge.scoring`.

The entry is that of `naive`, whose files are the longest.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.report import at_least, at_most, verdict
from ebitlab import partition, read_results
from ebitlab.cells.building import method_named
from ebitlab.challenge import folders, posing
from ebitlab.challenge.problems import ANSWER, selected


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--method", default="naive")
    method, problems = method_named(parser.parse_args().method), selected(["all"])
    with tempfile.TemporaryDirectory() as scratch:
        entry, store = Path(scratch, "entry"), Path(scratch, "store")
        folders.export(entry, problems)
        for problem in problems:
            result = partition(posing.circuit(problem.name), posing.network(problem), method)
            (entry / problem.name / ANSWER).write_text(result.to_qasm())
        command = ["challenge", "score", str(entry), "--name", "entry", "--store", str(store)]
        started = time.perf_counter()
        subprocess.run([sys.executable, "-m", "ebitlab", *command], check=True, capture_output=True)
        seconds, accepted = time.perf_counter() - started, read_results(store).verified.sum()
    return verdict(
        [at_most("Seconds", seconds, 600, 0), at_least("Answers accepted", accepted, len(problems))]
    )


if __name__ == "__main__":
    sys.exit(main())
