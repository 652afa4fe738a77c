"""A report's first screen: what was compared, and what came out."""

from collections.abc import Iterable
from functools import partial

import pandas as pd

from ebitlab.analysis.cells import common, fields, instances_in
from ebitlab.analysis.figures.overview import draw_ebits, draw_ratios
from ebitlab.analysis.labels import UNPROVED, name_in
from ebitlab.analysis.paper.experiments import compared
from ebitlab.analysis.paper.verdicts import FEWEST_INSTANCES, Experiments
from ebitlab.analysis.ranking import geometric_mean, over, standings
from ebitlab.analysis.report.blocks import Plot, Summary
from ebitlab.analysis.report.methods import method_notes
from ebitlab.analysis.words import counted, duration, joined, times

_MOST_ROWS = 7  # of the figure
_MOST_NAMED = 4  # rivals in a sentence
_FIELDS = {
    "uccsd": "chemistry",
    "hubbard": "lattice simulation",
    "pauli": "random Hamiltonian",
    "grover": "search",
    "multiplier": "arithmetic",
}
_STARTS = {"resynth": ("anneal", "mlfm_r", "mtkahypar"), "anneal": ("mlfm_r", "mtkahypar")}


def leading_cells(experiments: Experiments, own: pd.DataFrame) -> pd.DataFrame:
    """Those that the summary is about, each in a `group` of circuits.

    Real algorithms come before the paper's circuits, and a user's own rows first if they are more.
    """
    lead = experiments.get("algorithms", compared(experiments))
    if lead is None and own.empty and experiments:
        lead = max(experiments.values(), key=len)
    if lead is None or len(own) > len(lead):
        names = own.circuit.map(name_in)
        return own.assign(group=names if names.nunique() <= _MOST_ROWS else own.family)
    if lead.experiment.nunique() > 1:
        return lead.assign(group=lead.experiment)
    return lead.assign(group=[f"{f} ({_FIELDS[f]})" if f in _FIELDS else f for f in lead.family])


def summary(cells: pd.DataFrame, rows: pd.DataFrame, also: list[str]) -> Summary:
    """`also` are findings about the rest of the `rows`."""
    also = [*also, _backing(rows)]
    if cells.empty:
        return Summary("No cell got as far as building its circuit.", also, [], None)
    ranked = cells[~cells.method.str.endswith(UNPROVED)]
    methods = next(iter(fields(ranked)), [])
    findings = _findings(ranked, methods) if methods else [_alone(cells)]
    if unproved := sorted(set(cells.method) - set(ranked.method)):
        findings.append(f"Not ranked, since a rewrite could not be proved: {joined(unproved)}.")
    return Summary(_scope(cells), findings + also, method_notes(cells), _plot(cells, methods))


def _scope(cells: pd.DataFrame) -> str:
    circuits = len({(name_in(c), n) for c, n in zip(cells.circuit, cells.qubits, strict=True)})
    qpus = sorted(set(cells.qpus))
    span = joined(qpus, "or") if len(qpus) < 4 else _span(qpus)
    limited = cells.comm_qubits.notna()
    limits = f", with{' and without' * (not limited.all())} a limit on communication qubits"
    return (
        f"{counted(cells.method.nunique(), 'method')} spread {counted(circuits, 'circuit')} of "
        f"{_span(cells.qubits)} qubits over {span} quantum processors (QPUs)"
        f"{limits * bool(limited.any())}. "
        "The cost is in e-bits, the entangled pairs that the QPUs must share, and fewer is better. "
        "An instance is one circuit, network and seed."
    )


def _findings(cells: pd.DataFrame, methods: list[str]) -> list[str]:
    table, shared = standings(cells, methods).set_index("method"), common(cells, methods)
    leader, second = table.index[:2]
    found = [_ranking(shared, table["e-bits ÷ best"])]
    if instances_in(shared) < FEWEST_INSTANCES:
        found.append("That is too little data for a verdict: add seeds, as in 'seed=range(5)'.")
    leads = over(shared, second, leader).groupby("group").ratio.agg(geometric_mean)
    if times(leads.min()) != times(leads.max()):
        found.append(
            f"It depends on the circuit: {second} needs {times(leads.max())} times as many on "
            f"{leads.idxmax()}, and {times(leads.min())} times on {leads.idxmin()}."
        )
    if starts := [m for m in _STARTS.get(leader, ()) if m in methods]:
        found.append(
            f"{leader} cannot lose to {joined(starts, 'or')}, from whose answers it starts."
        )
    seconds = table["median seconds"]
    fastest = seconds.idxmin()
    rival = second if fastest == leader else fastest
    found.append(
        f"The median time is {duration(seconds[leader])} for {leader}, and "
        f"{duration(seconds[rival])} for {rival}{', the fastest' * (rival == fastest)}."
    )
    return found + _latecomers(cells, leader, methods)


def _ranking(shared: pd.DataFrame, over_best: pd.Series) -> str:
    ratios = over_best / over_best.min()
    best, rest = ratios[ratios < 1 + 1e-9], ratios[ratios >= 1 + 1e-9]
    words = (
        f"Over {counted(instances_in(shared), 'instance')}, {joined(best.index)} "
        f"{'needs' if len(best) == 1 else 'tie for'} the fewest e-bits."
    )
    if len(rest):
        words += f" On geometric average, {_as_many(rest)}."
    if shared.self_reported[shared.method.isin(best.index)].any():
        words += " pytket-dqc's counts are its own, and are not verified."
    return words


def _latecomers(cells: pd.DataFrame, leader: str, ranked: list[str]) -> list[str]:
    """Each against the leader, on the fewer instances that it finished."""
    others = {m: over(cells, m, leader) for m in sorted(set(cells.method) - set(ranked))}
    others = {method: both for method, both in others.items() if len(both)}
    if not others:
        return []
    ratios = pd.Series({m: geometric_mean(both.ratio) for m, both in others.items()}).sort_values()
    sizes = _span(map(len, others.values()))
    return [f"Others have counts for only {sizes} of the instances. On those, {_as_many(ratios)}."]


def _as_many(ratios: pd.Series) -> str:
    (method, ratio), *others = ratios.map(times).items()
    first = f"{method} needs {ratio} times as many"
    return joined([first, *(f"{m} {r}" for m, r in others)], most=_MOST_NAMED)


def _span(numbers: Iterable[float]) -> str:
    ordered = sorted(numbers)
    return " to ".join(f"{number:,.0f}" for number in sorted({ordered[0], ordered[-1]}))


def _alone(cells: pd.DataFrame) -> str:
    finished = cells[cells.status == "ok"]
    if finished.empty:
        return "No cell finished."
    return f"The e-bits are {_span(finished.ebits)}. No two methods can be ranked on one instance."


def _backing(rows: pd.DataFrame) -> str:
    finished = rows[rows.status == "ok"]
    theirs = int(finished.self_reported.isin([True]).sum())
    ours, verified = len(finished) - theirs, int(finished.verified.isin([True]).sum())
    words = f"Counts that a verified circuit backs: {verified:,} of {ours:,}."
    words += " To verify them, run with verify=true." * (verified < ours)
    words += f" pytket-dqc's {theirs:,} are its own." * bool(theirs)
    left = len(rows) - len(finished)
    return words + f" {counted(left, 'run')} did not finish." * bool(left)


def _plot(cells: pd.DataFrame, methods: list[str]) -> Plot | None:
    finished = cells[cells.status == "ok"]
    if len(finished) and cells.problem.nunique() <= _MOST_ROWS:
        caption = "A dot is the mean over seeds, and a bar their range."
        return Plot("summary", caption, partial(draw_ebits, cells))
    if not methods:
        return None
    groups = cells if cells.group.nunique() <= _MOST_ROWS else cells.assign(group="all circuits")
    caption = "Further left is better. A dot is the geometric mean, and a bar the range."
    return Plot("summary", caption, partial(draw_ratios, groups, methods))
