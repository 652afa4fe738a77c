"""The parts of a report that suit any rows."""

import json
from functools import partial

import pandas as pd

from ebitlab.analysis.cells import common, fields, instances_in, latest_code, proved
from ebitlab.analysis.checks import COUNTED, NOT_PASSED, with_undecided_status
from ebitlab.analysis.figures.overview import (
    MOST_ROWS_DRAWN,
    draw_price,
    draw_problems,
    draw_profile,
)
from ebitlab.analysis.labels import cell_names
from ebitlab.analysis.ranking import STATUSES, coverage, leaders, standings
from ebitlab.analysis.report.blocks import Block, Plot, Section, Table
from ebitlab.analysis.tables import averaged, records
from ebitlab.analysis.values import goal_of
from ebitlab.analysis.words import counted, joined, times

_RECORDS = "The record"
_HEADINGS = {
    "qpus": "QPUs",
    "ebits": "e-bits",
    "ebits_std": "std. dev.",
    "own_ebits": "its own count",
    "peak_comm_qubits": "peak comm. qubits",
    "swaps": "SWAPs",
    "two_qubit_depth": "two-qubit depth",
    "duration_seconds": "duration (s)",
    "seconds": "run time (s)",
}
_OWN_COUNTS = (
    "In rows of earlier releases, pytket-dqc's counts are its own. No circuit of ours backs them, "
    "so they are not verified and have no communication qubits."
)


def comparison(cells: pd.DataFrame, name: str, by: str | None) -> list[Block]:
    """Standings and profiles for the methods that can be compared, and what was left out."""
    sets = fields(cells)
    blocks: list[Block] = [ranking(cells, one, folded=n > 0) for n, one in enumerate(sets)]
    if not sets:
        blocks.append("No two methods finished the same instance, so there is nothing to rank.")
    for number, methods in enumerate(sets[:1] + sets[1:][-1:], 1):
        blocks.append(
            Plot(
                f"{name}_profile" + f"_{number}" * (number > 1),
                f"Performance profile of {len(methods)} methods, on the instances that all of them "
                "finished. Higher and further left is better.",
                partial(draw_profile, cells, methods),
            )
        )
    if sets and by and cells[by].nunique() <= MOST_ROWS_DRAWN:
        blocks.append(
            Plot(
                f"{name}_price",
                f"{goal_of(cells).heading} beside the price, on the instances that all these "
                "methods finished. A dot is the mean, and a bar the range.",
                partial(draw_price, cells, sets[0], by),
            )
        )
    return blocks + outcomes(cells)


def leader_of(cells: pd.DataFrame) -> str:
    """The head of the standings, as a section's gist."""
    if not (sets := fields(proved(cells))):
        return ""
    table, goal = standings(cells, sets[0]).set_index("method"), goal_of(cells)
    ratios = table[f"{goal.noun} ÷ best"]
    (leader, least), (second, more) = ratios.head(2).items()
    scope = f"{len(table)} methods on {counted(table.instances.iloc[0], 'instance')}"
    if len(best := leaders(ratios)) > 1:
        return f"Of {scope}, {joined(best)} tie for the {goal.least}."
    return (
        f"Of {scope}, {leader} {goal.verb} the {goal.least}, and {second} {goal.verb} "
        f"{times(more / least)} times {goal.as_much}."
    )


def shared_by(cells: pd.DataFrame, methods: list[str]) -> str:
    instances = counted(instances_in(common(cells, methods)), "instance")
    return f"on the {instances} that these {len(methods)} methods all finished"


def ranking(cells: pd.DataFrame, methods: list[str], folded: bool = False) -> Table:
    table = standings(cells, methods).drop(columns="instances")
    table = table.rename(columns={"median seconds": "median run time (s)"})
    return Table(f"Measured {shared_by(cells, methods)}", table, folded)


def outcomes(cells: pd.DataFrame) -> list[Block]:
    table = coverage(cells)
    unused = [name for name in table.columns[2:-1] if not table[name].any()]
    blocks: list[Block] = [Table("What became of the cells", table.drop(columns=unused), True)]
    return blocks + [_OWN_COUNTS] * bool((cells.self_reported & (cells.status == "ok")).any())


def own_rows(rows: pd.DataFrame, cells: pd.DataFrame) -> Section:
    blocks: list[Block] = []
    if len(cells):
        few = cells.problem.nunique() <= MOST_ROWS_DRAWN
        if few and cells.status.isin(COUNTED).any():
            caption = (
                "A dot is the mean over seeds, and a bar their range. A method with an unfinished "
                "or wrong seed has no dot."
            )
            blocks.append(Plot("problems", caption, partial(draw_problems, cells)))
        blocks += comparison(cells, "methods", None if few else "circuit")
        means = averaged(latest_code(rows[rows.circuit_hash.notna()]), shared_goal=False)
        idle = [name for name in ("unfinished", "self_reported") if not means[name].any()]
        idle += ["qpus"] * (means.qpus.nunique() == 1)  # the conditions have it
        means = means.drop(columns=idle).dropna(axis=1, how="all")
        means = means.rename(columns=lambda name: _HEADINGS.get(name, name.replace("_", " ")))
        blocks.append(
            Table("Means over seeds, with the optimiser's median run time", means, folded=not few)
        )
        if cells.hardware.nunique() > 1:
            blocks.append("These rows are from different computers, so run times do not compare.")
    blocks = blocks or ["No cell got as far as building its circuit."]
    on_chips = len(cells) and cells.chips.notna().all()
    title = f"E-bits, {'SWAPs, depth' if on_chips else 'communication qubits'} and run time"
    return Section("rows", title, blocks, leader_of(cells), "Your rows")


def unfinished(rows: pd.DataFrame) -> list[Section]:
    rows = with_undecided_status(rows)
    left = rows[rows.status != "ok"]
    if left.empty:
        return []
    plain = records(rows)
    names = [
        name for name, row in zip(cell_names(plain), plain, strict=True) if row["status"] != "ok"
    ]
    table = left[["experiment", "status", "message"]].assign(cell=names)
    table = table[["experiment", "cell", "status", "message"]].dropna(axis=1, how="all")
    shown = Table("", table)
    gist = joined(f"{n:,} {STATUSES[s]}" for s, n in left.status.value_counts().items()) + "."
    title = "Timeouts, skips and failures"
    if left.status.isin(NOT_PASSED).any():
        title = "Failures, and circuits that did not pass"
    return [Section("unfinished", title, [shown], gist, _RECORDS)]


def origin(rows: pd.DataFrame) -> Section:
    edited = rows.dirty.isin([True]).map({True: " with edits", False: ""})
    rows = rows.assign(commit=rows.commit.str[:10] + edited, versions=rows.versions.map(_versions))
    table = rows.groupby(["commit", "hardware", "versions"], dropna=False, as_index=False).agg(
        rows=("status", "size"), last=("created", "max")
    )
    table = table.sort_values("last").assign(last=lambda t: t["last"].dt.strftime("%Y-%m-%d"))
    rule = (
        "Where several versions of the code ran one method on one problem, the means, figures "
        "and rankings use the one that ran last. An instance is a problem and a seed. Ratios are "
        "geometric means, in which 0 e-bits count as 0.5."
    )
    gist = f"{counted(len(rows), 'row')}, the last from {table['last'].max()}."
    return Section("origin", "The code and the computers", [Table("", table), rule], gist, _RECORDS)


def _versions(versions: object) -> str:
    named = json.loads(versions) if isinstance(versions, str) else {}
    return ", ".join(f"{name} {version}" for name, version in named.items())
