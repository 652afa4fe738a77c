"""pytket-dqc on the paper's grids, as far as time allows: `python -m benchmarks.pytket_reference`.

QASMBench is run whole. Of the rest, each experiment and workflow goes from its smallest size up,
in the order of the published times, until the time is spent.
"""

import argparse
import sys
import time
from pathlib import Path

import pandas as pd
from hydra.core.override_parser.types import Quote, QuotedString

from ebitlab.output.terminal import INTERRUPTED, REFUSED, say
from ebitlab.sweep.main import main as sweep

_PUBLISHED = Path(__file__).parents[1] / "ebitlab" / "analysis" / "published.csv"


def steps() -> list[list[str]]:
    """The overrides for each size of each experiment and workflow that the paper has."""
    rows = pd.read_csv(_PUBLISHED)
    rows = rows[rows.method.str.startswith("pytket") & (rows.experiment != "qasmbench")]
    seconds = rows.groupby(["experiment", "method", "qubits"]).seconds_mean.mean()
    rising = seconds.groupby(["experiment", "method"]).cummax().sort_values(kind="stable")
    return [[f"experiment={e}", f"method={m}", f"circuit.qubits={n}"] for e, m, n in rising.index]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--store", default="runs/paper")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--minutes", type=float, default=60, help="for all but QASMBench")
    parser.add_argument("--timeout", type=float, default=120, help="seconds for each cell")
    options = parser.parse_args()
    store = QuotedString(options.store, Quote.single).with_quotes()
    common = [f"store={store}", f"seed={options.seed}", f"method.timeout={options.timeout}"]
    suite = ["experiment=qasmbench", "method=pytket_p,pytket_pe,pytket_esd"]
    code = sweep([*suite, *common], table=False)
    deadline = time.monotonic() + 60 * options.minutes
    for step in steps():
        if code in (REFUSED, INTERRUPTED):
            return code
        if time.monotonic() > deadline:
            say(f"Left out: {' '.join(step)}")
        else:
            code = sweep([*step, *common], table=False)
    return 0


if __name__ == "__main__":
    sys.exit(main())
