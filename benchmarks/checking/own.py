"""The share of our own circuits on the tracked suite that the check proves."""

import sys
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import product
from typing import Any

from omegaconf import OmegaConf

import ebitlab
from benchmarks.checking.mutants import VERDICTS
from benchmarks.report import Check, at_least, at_most, markdown
from ebitlab import configs
from ebitlab.analysis.curves import LIMITS
from ebitlab.cells.building import build
from ebitlab.tracking.suite import SUITE
from partitioner.checking.verdict import PROVED, WRONG

DEFAULTS = {"qpus": "4", "seed": "0", "network": "all_to_all"}


def cells() -> Iterator[dict[str, str]]:
    for line in SUITE:
        axes = DEFAULTS | dict(override.split("=") for override in line)
        for values in product(*(axis.split(",") for axis in axes.values())):
            yield dict(zip(axes, values, strict=True))


def judged(cell: dict[str, str]) -> tuple[bool, str, str]:
    """Whether its circuit has copies of an AND, the verdict and the reason."""
    family, seed = configs.FOLDER / "circuit" / f"{cell['circuit']}.yaml", int(cell["seed"])
    config = OmegaConf.create({"seed": seed, "circuit": OmegaConf.load(family)})
    config.circuit.qubits = int(cell["circuit.qubits"])
    original = build("circuit", OmegaConf.to_container(config.circuit, resolve=True))
    machine: dict[str, Any] = {key: int(cell[key]) for key in LIMITS if key in cell}
    if device := configs.DEVICES.get(cell["network"]):
        machine["qpus"] = ebitlab.Network.from_file(device)
    else:
        machine |= {"qpus": int(cell["qpus"]), "network": cell["network"]}
    result = ebitlab.partition(original, method=cell["method"], seed=seed, **machine)
    found = ebitlab.check(original, result.distributed, result.network)
    # We write these two gates only to compute an AND into a pair.
    has_and = not {"ccx", "mcx"}.isdisjoint(result.distributed.circuit.count_ops())
    return has_and, found.verdict, found.reason


def measure(every: int) -> list[Check]:
    tables: dict[tuple[bool, str], Counter[str]] = defaultdict(Counter)
    for cell in list(cells())[::every]:
        has_and, verdict, reason = judged(cell)
        tables[has_and, cell["circuit"]][verdict] += 1
        if verdict == WRONG or (verdict != PROVED and not has_and):
            keys = " ".join(f"{key}={value}" for key, value in cell.items() if value)
            sys.stdout.write(f"- {keys}: {verdict} ({reason})\n")
    rows = [
        (family, "yes" if has_and else "no", *(table[verdict] for verdict in VERDICTS))
        for (has_and, family), table in sorted(tables.items())
    ]
    markdown(("Family", "AND copies", *VERDICTS), rows)
    plain = sum((table for (has_and, _), table in tables.items() if not has_and), Counter[str]())
    return [
        at_least("Proved, of those without AND copies, %", 100 * plain[PROVED] / plain.total(), 95),
        at_most("Called wrong", sum(table[WRONG] for table in tables.values()), 0, 0),
    ]
