"""A report's first screen: what was compared, and what came out."""

from collections.abc import Iterable
from functools import partial

import pandas as pd

from ebitlab.analysis.cells import common, fields, instances_in, proved
from ebitlab.analysis.figures.overview import draw_ebits, draw_ratios
from ebitlab.analysis.labels import name_in
from ebitlab.analysis.paper.experiments import COMPARISONS, compared
from ebitlab.analysis.paper.verdicts import FEWEST_INSTANCES, Experiments
from ebitlab.analysis.ranking import geometric_mean, over, standings
from ebitlab.analysis.report.blocks import Plot, Summary
from ebitlab.analysis.report.methods import is_bundled, method_notes
from ebitlab.analysis.words import counted, duration, joined, times

_OWN, _PAPER, _ALGORITHMS = "your rows", "the paper's comparisons", "the experiment algorithms"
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


def summary(experiments: Experiments, own: pd.DataFrame, unbuilt: int, also: list[str]) -> Summary:
    """`own` are the cells of no experiment. `also` are findings about the rest of the store."""
    candidates = _candidates(experiments, own)
    if not candidates:
        return Summary("No cell got as far as building its circuit.", [_left(unbuilt)], [], None)
    where = max(candidates, key=lambda where: _standing(where, candidates))
    cells = _grouped(candidates[where])
    methods = next(iter(fields(proved(cells))), [])
    findings = _findings(proved(cells), methods) if methods else [_alone(cells)]
    if unproved := sorted(set(cells.method) - set(proved(cells).method)):
        findings.append(f"Not ranked, since a rewrite could not be proved: {joined(unproved)}.")
    everything = pd.concat([part for part in (*experiments.values(), own) if len(part)])
    findings += [*also, _backing(everything, unbuilt)]
    scope = f"In {where}, " * (len(candidates) > 1) + _scope(cells)
    return Summary(scope, findings, method_notes(cells), _plot(cells, methods))


def _candidates(experiments: Experiments, own: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """What the summary could be about, by its name in a sentence."""
    found = {_OWN: own, _PAPER: compared(experiments)}
    found |= {f"the experiment {n}": c for n, c in experiments.items() if n not in COMPARISONS}
    return {where: cells for where, cells in found.items() if cells is not None and len(cells)}


def _standing(where: str, candidates: dict[str, pd.DataFrame]) -> tuple[bool, int, int]:
    """Enough to rank comes first; then real algorithms, then the paper's circuits; then size.

    A user's own rows go before both if they are more.
    """
    cells = proved(candidates[where])
    shared = common(cells, next(iter(fields(cells)), []))
    can_rank = instances_in(shared) >= FEWEST_INSTANCES
    usual = [len(candidates.get(name, ())) for name in (_ALGORITHMS, _PAPER)]
    is_more = len(cells) > (usual[0] or usual[1])
    order = {_OWN: 3 * is_more, _ALGORITHMS: 2, _PAPER: 1}.get(where, 0)
    return can_rank, order * can_rank, int((candidates[where].status == "ok").sum())


def _grouped(cells: pd.DataFrame) -> pd.DataFrame:
    """Each cell in a `group`: a few of those are the rows of the figure."""
    names = cells.circuit.map(name_in)
    if cells.experiment.isin(COMPARISONS).all() and cells.experiment.nunique() > 1:
        names = cells.experiment
    elif names.nunique() > _MOST_ROWS:
        names = cells.family
    return cells.assign(group=[f"{n} ({_FIELDS[n]})" if n in _FIELDS else n for n in names])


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
    starts = [m for m in _STARTS.get(leader, ()) if m in methods and is_bundled(m, cells)]
    if starts and is_bundled(leader, cells):
        found.append(
            f"{leader} starts from the answers of {joined(starts)} at their default settings, so "
            "it beats or ties those by construction."
        )
    seconds = table["median seconds"]
    fastest = seconds.idxmin()
    rival = second if fastest == leader else fastest
    found.append(
        f"The median time is {duration(seconds[leader])} for {leader}, and "
        f"{duration(seconds[rival])} for {rival}{', the fastest' * (rival == fastest)}."
    )
    if late := _latecomers(cells, leader, methods):
        words, is_better = late
        if is_better:  # that belongs in the first sentence's company
            found[0] += f" {words}"
        else:
            found.append(words)
    return found


def _ranking(shared: pd.DataFrame, over_best: pd.Series) -> str:
    ratios = over_best / over_best.min()
    best, rest = ratios[ratios < 1 + 1e-9], ratios[ratios >= 1 + 1e-9]
    words = (
        f"Over {counted(instances_in(shared), 'instance')}, {joined(best.index)} "
        f"{'needs' if len(best) == 1 else 'tie for'} the fewest e-bits of {len(ratios)} methods."
    )
    if len(rest):
        words += f" On geometric average, {_as_many(rest)}."
    if shared.self_reported[shared.method.isin(best.index)].any():
        words += " pytket-dqc's counts are its own, and are not verified."
    return words


def _latecomers(cells: pd.DataFrame, leader: str, ranked: list[str]) -> tuple[str, bool] | None:
    """Each against the leader on the fewer instances that it has, and whether any is better."""
    others = {m: over(cells, m, leader) for m in sorted(set(cells.method) - set(ranked))}
    others = {method: both for method, both in others.items() if len(both)}
    if not others:
        return None
    ratios = pd.Series({m: geometric_mean(both.ratio) for m, both in others.items()}).sort_values()
    sizes = list(map(len, others.values()))
    caveat = ", which is too little data" * (min(sizes) < FEWEST_INSTANCES)
    words = f"Others have counts for only {_span(sizes)} of the instances{caveat}."
    return f"{words} On those, {_as_many(ratios)}.", bool(ratios.min() < 1)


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


def _backing(cells: pd.DataFrame, unbuilt: int) -> str:
    finished = cells[cells.status == "ok"]
    theirs, verified = int(finished.self_reported.sum()), int(finished.verified.sum())
    ours = len(finished) - theirs
    words = f"Counts that a verified circuit backs: {verified:,} of {ours:,}."
    words += " To verify them, run with verify=true." * (verified < ours)
    words += f" pytket-dqc's {theirs:,} are its own." * bool(theirs)
    left = len(cells) - len(finished) + unbuilt
    return words + f" {_left(left)}" * bool(left)


def _left(count: int) -> str:
    return f"{counted(count, 'run')} did not finish."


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
