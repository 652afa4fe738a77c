"""pytket-dqc, as far as time allows: `python -m benchmarks.pytket_reference`.

For the paper, QASMBench is run whole. Of the rest, each experiment and workflow goes from its
smallest size up, in the order of the published times, until the time is spent. For `algorithms`,
P goes first, and a workflow leaves a family once it has run out of time on it.
"""

import argparse
import sys
import time
from collections.abc import Iterator
from itertools import product
from pathlib import Path

import pandas as pd
from hydra.core.override_parser.types import Quote, QuotedString

from ebitlab.output.terminal import INTERRUPTED, REFUSED, say
from ebitlab.store.schema import Row
from ebitlab.sweep.main import main as sweep

_PUBLISHED = Path(__file__).parents[1] / "ebitlab" / "analysis" / "published.csv"
_SIZES = ("small", "medium", "large")
_FAMILIES = ("grover", "multiplier", "hubbard", "pauli", "uccsd")


def steps() -> list[list[str]]:
    """The overrides for each size of each experiment and workflow that the paper has."""
    rows = pd.read_csv(_PUBLISHED)
    rows = rows[rows.method.str.startswith("pytket") & (rows.experiment != "qasmbench")]
    seconds = rows.groupby(["experiment", "method", "qubits"]).seconds_mean.mean()
    rising = seconds.groupby(["experiment", "method"]).cummax().sort_values(kind="stable")
    return [[f"experiment={e}", f"method={m}", f"circuit.qubits={n}"] for e, m, n in rising.index]


def algorithm_steps(rows: list[Row]) -> Iterator[list[str]]:
    """`rows` are those of the steps so far. pytket-dqc takes no limit on communication qubits."""
    order = [*product(_SIZES, ["pytket_p"]), *product(_SIZES, ["pytket_pe", "pytket_esd"])]
    for (size, method), family in product(order, _FAMILIES):
        late = {(row["method"], row["family"]) for row in rows if row["status"] == "timeout"}
        if (method, family) not in late:
            chosen = [f"size={size}", f"circuit={family}", f"method={method}"]
            yield ["experiment=algorithms", *chosen, "comm_qubits=null"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--experiment", choices=["paper", "algorithms"], default="paper")
    parser.add_argument("--store", default="runs/paper")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--minutes", type=float, default=60, help="for all but QASMBench")
    parser.add_argument("--timeout", type=float, default=120, help="seconds for each cell")
    options = parser.parse_args()
    store = QuotedString(options.store, Quote.single).with_quotes()
    common = [f"store={store}", f"seed={options.seed}", f"method.timeout={options.timeout}"]
    code, rows, is_paper = 0, list[Row](), options.experiment == "paper"
    if is_paper:
        suite = ["experiment=qasmbench", "method=pytket_p,pytket_pe,pytket_esd"]
        code = sweep([*suite, *common], table=False)
    deadline = time.monotonic() + 60 * options.minutes
    for step in steps() if is_paper else algorithm_steps(rows):
        if code in (REFUSED, INTERRUPTED):
            return code
        if time.monotonic() > deadline:
            say(f"Left out: {' '.join(step)}")
        else:
            code = sweep([*step, *common], table=False, rows=rows)
    return 0


if __name__ == "__main__":
    sys.exit(main())
