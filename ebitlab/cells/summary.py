"""The table that closes a run."""

import json
from collections import Counter, defaultdict
from collections.abc import Sequence
from statistics import fmean, median, stdev
from typing import Any

from rich import box
from rich.markup import escape
from rich.table import Table
from rich.text import Text

from ebitlab.analysis.conditions import conditions
from ebitlab.analysis.export import printable
from ebitlab.analysis.labels import circuit_labels, method_labels
from ebitlab.analysis.physical import is_compiled, physical_qubits
from ebitlab.analysis.tables import ROUTED, TIMED
from ebitlab.store.files import as_frame
from ebitlab.store.schema import Row, table_of


def summary_table(rows: Sequence[Row]) -> Table:
    """A block for each problem and a line for each method. Only seeds are averaged over."""
    problems: dict[tuple[Any, ...], dict[str, list[Row]]] = defaultdict(lambda: defaultdict(list))
    for row, circuit, method in zip(rows, circuit_labels(rows), method_labels(rows), strict=True):
        problems[row["circuit"], row["qubits"], row["qpus"], circuit][method].append(row)

    timed = TIMED if any(row.get("qpu_hardware") for row in rows) else ()
    routed = ROUTED if any(row.get("chips") for row in rows) else ()
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for heading in (
        "circuit",
        "qubits",
        "CP",
        "QPUs",
        "bound",
        "method",
        "e-bits",
        "vs best",
        "comm",
        "physical",
        "seconds",
        *(("SWAPs", "depth") if routed else ()),
        *(("duration", "fidelity") if timed else ()),
    ):
        is_name = heading in ("circuit", "method")
        table.add_column(heading, justify="left" if is_name else "right", overflow="fold")
    for (_, qubits, qpus, circuit), by_method in sorted(problems.items()):
        everything = [row for group in by_method.values() for row in group]
        problem = [circuit, str(qubits), _mean(everything, "two_qubit_gates"), str(qpus)]
        # A method that rewrites may have found a spelling with a lower bound.
        ranked = [group for group in by_method.values() if not _is_doubtful(group)]
        least = min(ranked or by_method.values(), key=_bound)
        problem.append(_mean(least, "lower_bound"))
        finished = [group for group in ranked if _all_ok(group)]
        best = min((fmean(row["ebits"] for row in group) for group in finished), default=0.0)
        for method, group in sorted(by_method.items()):
            cells = [*problem, method + _new_gates(group), *_figures(group, best, _bound(least))]
            cells += [_mean(group, column) for column in routed]
            cells += [_on_hardware(group, column) for column in timed]
            table.add_row(*(Text(printable(cell)) for cell in cells))
            problem = [""] * len(problem)
        table.add_section()
    table.caption = (
        "CP: the circuit's two-qubit gates, once it is written in controlled phases\n"
        "bound: no placement has fewer e-bits, unless the circuit is rewritten in a new way\n"
        "comm: peak communication qubits on one QPU\n"
        "physical: capacity plus communication qubits, on the QPU that needs most"
    )
    if any(map(is_compiled, rows)):
        table.caption += (
            "\nA method that returns a circuit may beat the bound, and physical is what it uses"
        )
    if any(row.get("qpu_qubits") for row in rows):
        table.caption += "\nWith qpu_qubits, physical is what the circuit uses"
    if routed:
        table.caption += (
            "\nOn chips, physical is what the circuit uses, and comm the part beyond its data"
            "\ndepth: layers of two-qubit gates, with a SWAP or a pair as one"
        )
    if timed:
        table.caption += (
            "\nduration, fidelity: of the circuit on the hardware, in seconds and estimated"
        )
    if any(row.get("rewrite") for row in rows):
        table.caption += "\n→: the CP gates once the method has rewritten the circuit"
    if any(map(_proved, rows)):
        table.caption += "\n°: proved optimal in the circuit's own layers"
    if any(row["self_reported"] and row["status"] == "ok" for row in rows):
        table.caption += "\n*: the method's own count, which no circuit of ours backs"
    if _undecided(rows):
        table.caption += "\n§: the check could not decide whether the circuit is right"
    if any(len(group) > 1 for by_method in problems.values() for group in by_method.values()):
        table.caption += "\nOver seeds: mean ± standard deviation, and median seconds"
    if shared := conditions(as_frame(table_of(list(rows)))):
        table.caption += "\n" + escape(printable(shared))
    return table


def _figures(group: list[Row], best: float, bound: float) -> list[str]:
    if not _all_ok(group):  # a mean over the cells that happened to finish would not compare
        others = Counter(row["status"] for row in group if row["status"] != "ok")
        return [", ".join(f"{count} {status}" for status, count in others.items()), *[""] * 4]
    ebits = [row["ebits"] for row in group]
    spread = f" ± {stdev(ebits):.1f}" if len(ebits) > 1 else ""
    mean = fmean(ebits)
    excess = "best" if mean == best else f"+{mean / best - 1:.1%}" if best else "–"
    seconds = median(row["seconds"] for row in group)
    mark, comm = "*" * bool(group[0]["self_reported"]), _mean(group, "peak_comm_qubits")
    physical = str(max(physical_qubits(row) or 0 for row in group) or "–")
    mark += "°" if all(map(_proved, group)) else ""
    mark += "§" * _undecided(group)
    is_placed = not (group[0]["self_reported"] or is_compiled(group[0]))  # or no bound holds
    if _is_doubtful(group):
        excess = "–"
    elif is_placed and not group[0].get("chips") and mean == best == _bound(group) == bound:
        excess = "optimal"  # on chips, the bound says nothing of SWAPs
    return [_mean(group, "ebits") + spread + mark, excess, comm, physical, f"{seconds:.3f}"]


def _on_hardware(group: list[Row], column: str) -> str:
    values = [row.get(column) for row in group]
    return "–" if None in values else f"{fmean(row[column] for row in group):.3g}"


def _is_doubtful(group: list[Row]) -> bool:
    return _undecided(group) or any(row.get("rewrite") == "unproved" for row in group)


def _undecided(rows: Sequence[Row]) -> bool:
    return any(row.get("verdict") == "undecided" for row in rows)


def _bound(group: list[Row]) -> float:
    return fmean(row["lower_bound"] for row in group)


def _proved(row: Row) -> bool:
    details = json.loads(row.get("details") or "{}")
    # The proof is for the capacities, to which chips and `qpu_qubits` do not hold a circuit.
    is_as_placed = not (is_compiled(row) or row.get("chips") or row.get("qpu_qubits"))
    return row["status"] == "ok" and is_as_placed and details.get("optimal") is True


def _new_gates(group: list[Row]) -> str:
    if not any(row.get("rewrite") for row in group):
        return ""
    names = [
        "rewritten_two_qubit_gates" if row.get("rewrite") else "two_qubit_gates" for row in group
    ]
    return f" →{fmean(row[name] for row, name in zip(group, names, strict=True)):.0f}"


def _all_ok(group: list[Row]) -> bool:
    return all(row["status"] == "ok" for row in group)


def _mean(rows: list[Row], column: str) -> str:
    if any(row.get(column) is None for row in rows):
        return "–"
    return f"{fmean(row[column] for row in rows):.1f}".removesuffix(".0")
