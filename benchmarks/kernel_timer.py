"""One side of `benchmarks.first_run`'s comparison of kernels, run by its path in any environment.

It prints the problems' names. For each name that it then reads, it prints counts and seconds.
"""

import json
import sys
from collections.abc import Callable
from functools import partial

from ebitlab import Network, Result, families, lower, partition
from ebitlab.configs import DEVICES


def problems() -> dict[str, Callable[[], Result]]:
    small, large = lower(families.cp_fraction(64)), lower(families.cp_fraction(256))
    qv, qaoa, qft = map(lower, (families.qv(32), families.qaoa(24), families.qft(24)))
    chips, line = Network.from_file(DEVICES["grid_chips"]), Network([7] * 4, "line", 2)
    return {
        "`mlfm_r`, CP-fraction 256": partial(partition, large, 4, "mlfm_r"),
        "`fgp_roee`, CP-fraction 256": partial(partition, large, 4, "fgp_roee"),
        "`anneal`, CP-fraction 64": partial(partition, small, 4, "anneal"),
        "`anneal`, QV 32": partial(partition, qv, 4, "anneal"),
        "`anneal`, QAOA 24, with limits": partial(partition, qaoa, line, "anneal"),
        "`anneal`, QFT 24, for time": partial(
            partition, qft, 4, "anneal", hardware="trapped_ions", minimise="time"
        ),
        "`mlfm_r`, QV 32, on chips": partial(partition, qv, chips, "mlfm_r"),
        "`resynth`, UCCSD 10": partial(partition, lower(families.uccsd(10)), 4, "resynth"),
    }


def reply(value: object) -> None:
    sys.stdout.write(json.dumps(value) + "\n")
    sys.stdout.flush()


if __name__ == "__main__":
    solvers = problems()
    reply(list(solvers))
    for name in sys.stdin:
        result = solvers[name.strip()]()
        reply([[result.ebits, result.swaps, result.duration_seconds], result.seconds])
