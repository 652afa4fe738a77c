"""A report's first screen: what was compared, and what came out."""

from collections.abc import Iterable, Iterator
from functools import partial

import pandas as pd

from ebitlab.analysis.cells import common, fields, instances_in, proved
from ebitlab.analysis.checks import COUNTED
from ebitlab.analysis.chips import COSTS, mean_costs
from ebitlab.analysis.conditions import conditions
from ebitlab.analysis.figures.overview import draw_goal, draw_ratios
from ebitlab.analysis.labels import name_in
from ebitlab.analysis.paper.verdicts import FEWEST_INSTANCES, Experiments
from ebitlab.analysis.ranking import geometric_mean, leaders, over, standings
from ebitlab.analysis.report.blocks import Plot, Summary
from ebitlab.analysis.report.methods import is_bundled, method_notes
from ebitlab.analysis.report.subject import MOST_GROUPS, subject
from ebitlab.analysis.report.sweeps import curves_of, plot_of, ranges
from ebitlab.analysis.tables import ROUTED
from ebitlab.analysis.values import GOALS, Goal, goal_of
from ebitlab.analysis.words import counted, duration, joined, times

_UNRANKED = {"wrong": "found a fault in", "undecided": "could not decide"}
_COSTS = {
    "ebits": "in e-bits, the entangled pairs that the QPUs must share, and fewer is better",
    "duration_seconds": "the circuit's duration on the modelled hardware, and shorter is better",
    "loss": "the loss, which is −ln fidelity on the modelled hardware, and less is better",
}
_STARTS = {"resynth": ("anneal", "mlfm_r", "mtkahypar"), "anneal": ("mlfm_r", "mtkahypar")}


def summary(experiments: Experiments, own: pd.DataFrame, unbuilt: int, also: list[str]) -> Summary:
    """`own` are the cells of no experiment. `also` are findings about the rest of the store."""
    parts = [part for part in (*experiments.values(), own) if len(part)]
    if not parts:
        return Summary("No cell got as far as building its circuit.", [_left(unbuilt)], [], None)
    cells, where = subject(experiments, own)
    methods = next(iter(fields(proved(cells))), [])
    findings = _findings(proved(cells), methods) if methods else [_alone(cells)]
    if unproved := sorted(set(cells.method) - set(proved(cells).method)):
        findings.append(
            f"A rewrite by {joined(unproved)} could not be proved, so it is not ranked."
        )
    findings += [*_not_passed(pd.concat(parts)), *also, _backing(pd.concat(parts), unbuilt)]
    scope = f"In {where or 'these results'}, {_scope(cells)}"
    plot, shared = _plot(cells, methods), conditions(cells)
    return Summary(scope, findings, method_notes(cells), plot and plot.stating(shared), shared)


def _not_passed(cells: pd.DataFrame) -> Iterator[str]:
    for status, cause in _UNRANKED.items():
        if len(counts := cells.method[cells.status == status].value_counts().sort_index()):
            whose = joined(f"{counted(n, 'circuit')} of {method}" for method, n in counts.items())
            yield f"The check {cause} {whose}, which the ranking leaves out."


def _scope(cells: pd.DataFrame) -> str:
    circuits = len({(name_in(c), n) for c, n in zip(cells.circuit, cells.qubits, strict=True)})
    qpus = sorted(set(cells.qpus))
    span = joined(qpus, "or") if len(qpus) < 4 else _span(qpus)
    on_chips = cells.chips.notna()
    limited = cells.comm_qubits[~on_chips].notna()
    limits = f", with{' and without' * (not limited.all())} a limit on communication qubits"
    chips = f", {'' if on_chips.all() else 'some of '}which are chips with couplers and ports"
    return (
        f"{counted(cells.method.nunique(), 'method')} spread {counted(circuits, 'circuit')} of "
        f"{_span(cells.qubits)} qubits over {span} quantum processors (QPUs)"
        f"{limits * bool(limited.any())}{chips * bool(on_chips.any())}. "
        f"The cost is {_COSTS[goal_of(cells).column]}. "
        "An instance is one circuit, network and seed."
    )


def _findings(cells: pd.DataFrame, methods: list[str]) -> list[str]:
    table, shared = standings(cells, methods).set_index("method"), common(cells, methods)
    leader, second = table.index[:2]
    goal = goal_of(cells)
    found = [_ranking(shared, table[f"{goal.noun} ÷ best"], goal)]
    if instances_in(shared) < FEWEST_INSTANCES:
        found.append("There is too little data to trust the order: add seeds with 'seed=range(5)'.")
    leads = over(shared, second, leader, goal.column).groupby("group").ratio.agg(geometric_mean)
    if times(leads.min()) != times(leads.max()):
        found.append(
            f"It depends on the circuit: {second} {goal.verb} {times(leads.max())} times "
            f"{goal.as_much} on {leads.idxmax()}, and {times(leads.min())} times on "
            f"{leads.idxmin()}."
        )
    starts = [m for m in _STARTS.get(leader, ()) if m in methods and is_bundled(m, cells)]
    is_routed = shared.chips.notna().any()  # there, a method also weighs what routing adds
    if starts and is_bundled(leader, cells) and not is_routed and goal.column == "ebits":
        found.append(
            f"{leader} starts from the answers of {joined(starts)} at their default settings, so "
            "it beats or ties those by construction."
        )
    seconds = table["median seconds"]
    fastest = seconds.idxmin()
    rival = second if fastest == leader else fastest
    found.append(
        f"The optimiser's median run time is {duration(seconds[leader])} for {leader}, and "
        f"{duration(seconds[rival])} for {rival}{', which is the fastest' * (rival == fastest)}."
    )
    found += [*_on_chips(shared, methods), *_on_hardware(shared)]
    if late := _latecomers(cells, leader, methods):
        words, is_better = late
        if is_better:  # the headline would mislead without it
            found[0] += f" {words}"
        else:
            found.append(words)
    return found


def _on_chips(shared: pd.DataFrame, methods: list[str]) -> list[str]:
    """Few e-bits are not few SWAPs, so where all were routed it says who has those."""
    if shared.chips.isna().any():
        return []
    means = mean_costs(shared, methods).set_index("method")
    swaps, depth = (
        f"from {own.min():,.0f} with {own.idxmin()} to {own.max():,.0f} with {own.idxmax()}"
        for own in (means[COSTS[column]] for column in ROUTED)
    )
    return [f"In geometric means, SWAPs are {swaps}, and the two-qubit depth is {depth}."]


def _on_hardware(shared: pd.DataFrame) -> list[str]:
    """Few e-bits are not a short circuit, so where all were timed it says who has that."""
    durations = shared.duration_seconds.astype(float)
    if not (durations > 0).all():
        return []
    means = durations.groupby(shared.method).agg(geometric_mean).sort_values(kind="stable")
    found = [
        f"On the modelled hardware, circuits take from {duration(means.iloc[0])} with "
        f"{means.index[0]} to {duration(means.iloc[-1])} with {means.index[-1]}."
    ]
    losses = shared.loss.groupby(shared.method).mean().sort_values(kind="stable")
    if shared.loss.notna().all() and losses.iloc[0] < losses.iloc[-1]:
        found.append(
            f"The mean loss, −ln fidelity, is from {losses.iloc[0]:.3g} with {losses.index[0]} to "
            f"{losses.iloc[-1]:.3g} with {losses.index[-1]}."
        )
    return found


def _ranking(shared: pd.DataFrame, over_best: pd.Series, goal: Goal) -> str:
    ratios = over_best / over_best.min()
    best = leaders(ratios)
    rest = ratios.drop(best)
    words = (
        f"Over {counted(instances_in(shared), 'instance')}, {joined(best)} "
        f"{goal.verb if len(best) == 1 else 'tie for'} the {goal.least} among the "
        f"{len(ratios)} methods that finished."
    )
    if len(rest):
        words += f" On geometric average, {_as_many(rest, goal)}."
    if shared.self_reported[shared.method.isin(best)].any():
        words += " pytket-dqc's counts are its own, and are not verified."
    return words


def _latecomers(cells: pd.DataFrame, leader: str, ranked: list[str]) -> tuple[str, bool] | None:
    """Each against the leader on the fewer instances that it has, and whether any is better."""
    goal, late = goal_of(cells), sorted(set(cells.method) - set(ranked))
    others = {method: over(cells, method, leader, goal.column) for method in late}
    others = {method: both for method, both in others.items() if len(both)}
    if not others:
        return None
    ratios = pd.Series({m: geometric_mean(both.ratio) for m, both in others.items()}).sort_values()
    sizes = list(map(len, others.values()))
    caveat = ", which is too little data" * (min(sizes) < FEWEST_INSTANCES)
    who = f"{joined(ratios.index)} {'has' if len(ratios) == 1 else 'have'}"
    words = f"{who} counts for only {_span(sizes)} of the instances{caveat}."
    words += f" Against {leader} on those, {_as_many(ratios, goal)}."
    words += " Those instances may be easier than the rest."
    return words, bool(ratios.min() < 1)


def _as_many(ratios: pd.Series, goal: Goal) -> str:
    """The first method, and then the second or the range of the others. They are in order."""
    first, *others = (f"{m} {goal.verb} {times(r)} times {goal.as_much}" for m, r in ratios.items())
    if len(others) < 2:
        return ", and ".join([first, *others])
    low, high = (f"{times(ratios.iloc[i])} times for {ratios.index[i]}" for i in (1, -1))
    return f"{first}. The others range from {low} to {high}"


def _span(numbers: Iterable[float]) -> str:
    ordered = sorted(numbers)
    return " to ".join(f"{number:,.0f}" for number in sorted({ordered[0], ordered[-1]}))


def _alone(cells: pd.DataFrame) -> str:
    finished = cells[cells.status == "ok"]
    if finished.empty:
        has_circuits = cells.status.isin(_UNRANKED).any()
        return "No circuit passed the check." if has_circuits else "No cell finished."
    words = f"The circuits use {_span(finished.ebits)} e-bits."
    if cells.method.nunique() > 1:
        words += " No two methods finished the same instance, so none is ranked."
    return f"{ranges(finished)} {words}".lstrip()


def _backing(cells: pd.DataFrame, unbuilt: int) -> str:
    finished = cells[cells.status == "ok"]
    theirs, verified = int(finished.self_reported.sum()), int(finished.verified.sum())
    ours, undecided = len(finished) - theirs, int((cells.status == "undecided").sum())
    words = f"The store has {counted(ours + undecided, 'result')}, with {verified:,} verified."
    if verified < ours:
        words += f" To check {'the others' if verified else 'them'}, add verify=true."
    if theirs:
        words += f" That leaves out {counted(theirs, 'unchecked count')} of pytket-dqc's own."
    left = int((~cells.status.isin(["ok", *_UNRANKED])).sum()) + unbuilt
    return words + f" {_left(left)}" * bool(left)


def _left(count: int) -> str:
    return f"{counted(count, 'run')} did not finish."


def _plot(cells: pd.DataFrame, methods: list[str]) -> Plot | None:
    goal = goal_of(cells)
    is_timed = cells.duration_seconds.notna().any()
    if (is_timed or not methods) and cells.status.isin(COUNTED).any():  # a study of the machine
        values = ["duration_seconds", "loss" if goal == GOALS["error"] else "fidelity"]
        for curves in curves_of(cells, 1):
            if len(curves.panels) == 1:
                return plot_of(curves, values if is_timed else ["ebits"], "summary", stacked=True)
    if cells.status.isin(COUNTED).any() and cells.problem.nunique() <= MOST_GROUPS:
        caption = "A dot is the mean over seeds, and a bar their range."
        return Plot("summary", caption, partial(draw_goal, cells))
    if not methods:
        return None
    groups = cells if cells.group.nunique() <= MOST_GROUPS else cells.assign(group="all circuits")
    caption = "Further left is better. A dot is the geometric mean, and a bar the range."
    return Plot("summary", caption, partial(draw_ratios, groups, methods))
