"""`ebitlab compare`: printing a comparison, and its exit code."""

import sys

import pandas as pd

from ebitlab.analysis.cells import complete
from ebitlab.analysis.comparison import compare
from ebitlab.analysis.conditions import conditions
from ebitlab.analysis.export import markdown_text, printable, to_markdown
from ebitlab.output.terminal import FAILED, print_table
from partitioner.errors import real_number

_RATIOS = {
    "ebits": "e-bits",
    "swaps": "SWAPs",
    "two_qubit_depth": "depth",
    "duration_seconds": "duration",
    "loss": "loss",
    "seconds": "run time",
}
_MOST_SENTENCES = 20


def report(
    base: pd.DataFrame,
    new: pd.DataFrame,
    ebits_tolerance: float,
    time_tolerance: float | None,
    markdown: bool = False,
    strict: bool = False,
) -> int:
    """With `strict`, a changed circuit fails too."""
    real_number("--ebits-tolerance", ebits_tolerance, 0, 1000)
    real_number("--time-tolerance", time_tolerance or 0, 0, 1000)
    result = compare(base, new, ebits_tolerance, time_tolerance)
    ratios = [x for x in _RATIOS if x == "seconds" or any(getattr(g, x) for g in result.groups)]
    shown = (f"{_RATIOS[name]}, new ÷ base" for name in ratios)
    headings = ("circuit", "method", "cells", *shown, "regression")
    lines = [
        (*group[:3], *(str(getattr(group, x) or "–") for x in ratios), ", ".join(group.regressions))
        for group in result.groups
    ]
    regressed = sum(bool(group.regressions) for group in result.groups)
    verdict = (
        f"Regressions: {regressed}. Cells that are missing or newly fail: {len(result.faults)}."
    )
    sentences = [*_shortened(result.notes), *_shortened(result.faults), verdict]
    explained = "Ratios are geometric means over paired cells, with 95% intervals."
    if "duration_seconds" in ratios:
        explained += " Each line is judged by what it minimised. Loss is −ln fidelity."
    shared = conditions(pd.concat([complete(base), complete(new)], ignore_index=True))
    sentences[:0] = filter(None, [explained, shared] if lines else ["No cell could be compared."])
    if markdown:
        table = to_markdown(headings, lines) + "\n" if lines else ""
        sys.stdout.write(table + "".join(f"- {markdown_text(line)}\n" for line in sentences))
    else:
        if lines:
            print_table(headings, lines)
        sys.stdout.write("".join(f"{printable(line)}\n" for line in sentences))
    return FAILED if result.failed or (strict and result.changed_circuits) else 0


def _shortened(sentences: list[str]) -> list[str]:
    rest = len(sentences) - _MOST_SENTENCES
    return sentences if rest <= 1 else [*sentences[:_MOST_SENTENCES], f"… and {rest} more."]
