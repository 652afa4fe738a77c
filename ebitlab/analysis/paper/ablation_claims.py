"""The paper's claims about its own variants, and about extraction."""

import pandas as pd

from ebitlab.analysis.cells import instances_in
from ebitlab.analysis.paper.ablations import sampled, variants
from ebitlab.analysis.paper.experiments import FM_METHODS
from ebitlab.analysis.paper.verdicts import (
    Claim,
    Experiments,
    Finding,
    UntestedError,
    both_ways,
    cells_of,
    listed,
    paired,
)
from ebitlab.analysis.ranking import ebit_ratios, geometric_mean

_SIGNIFICANCE = 0.01
_BRIEF = (
    "Our times include coarsening, which the published ones leave out, and are so short that "
    "the machine's noise can change their order."
)


def _on_and_off(
    experiments: Experiments, name: str, setting: str, by: str, column: str
) -> tuple[pd.Series, pd.Series, int]:
    """The means with and without the setting, and the instances behind them."""
    cells = both_ways(variants(cells_of(experiments, name)), setting)
    means = cells.pivot_table(column, index=by, columns=setting)
    by_fraction = [instances_in(own) for _, own in cells.groupby("fraction", dropna=False)]
    return means[True], means[False], min(by_fraction)


def _grouping_saves(experiments: Experiments) -> Finding:
    on, off, n = _on_and_off(experiments, "grouping", "grouping", "fraction", "ebits")
    saved = 100 * (1 - on / off)
    if len(saved) < 2:
        raise UntestedError("The store has only one fraction.")
    words = ", ".join(f"{value:.1f}% at p = {p:g}" for p, value in saved.items())
    return Finding(saved.min() > 0 and saved.is_monotonic_increasing, n, f"It saves {words}.")


def _grouping_is_shallower(experiments: Experiments) -> Finding:
    on, off, n = _on_and_off(experiments, "grouping_qft", "grouping", "qubits", "distributed_depth")
    if on.empty:
        raise UntestedError("The cells were not extracted.")
    return Finding(
        bool((on < off).all()),
        n,
        f"It is shallower at {(on < off).sum()} of {len(on)} sizes; at {on.index[-1]} qubits, "
        f"{on.iloc[-1]:.0f} layers against {off.iloc[-1]:.0f}.",
    )


def _grouping_needs_qubits(experiments: Experiments) -> Finding:
    on, off, n = _on_and_off(experiments, "grouping_qft", "grouping", "qubits", "peak_comm_qubits")
    if len(on) < 2:
        raise UntestedError("The store has only one size.")
    return Finding(
        on.is_monotonic_increasing and on.iloc[-1] > off.max() and off.max() - off.min() <= 1,
        n,
        f"From {on.index[0]} to {on.index[-1]} qubits the peak goes from {on.iloc[0]:.1f} to "
        f"{on.iloc[-1]:.1f}. Without grouping it stays within {off.min():.1f} to {off.max():.1f}.",
    )


def _exploring_helps(experiments: Experiments) -> Finding:
    on, off, n = _on_and_off(experiments, "exploration", "explore", "qubits", "ebits")
    return Finding(
        on.sum() < off.sum(),
        n,
        f"It ends at {on.sum():.1f} e-bits, and plain FM at {off.sum():.1f}.",
    )


def _best_cap(experiments: Experiments) -> Finding:
    on, _, n = _on_and_off(experiments, "move_cap", "explore", "cap", "ebits")
    inside = on.index.to_series().round(2).between(0.1, 0.2)
    if inside.all() or not inside.any():
        raise UntestedError("The store lacks caps on both sides of that range's ends.")
    return Finding(
        on[inside].min() <= on[~inside].min(),
        n,
        f"The best cap is {on.idxmin():.3f}. The least mean is {on[inside].min():.1f} e-bits "
        f"inside the range, and {on[~inside].min():.1f} outside it.",
    )


def _over_fm(experiments: Experiments, column: str) -> pd.Series:
    table = paired(cells_of(experiments, "coarseners"), column, *FM_METHODS)
    over = {
        m: ebit_ratios(table[m], table.fm) if column == "ebits" else table[m] / table.fm
        for m in FM_METHODS[1:]
    }
    return pd.DataFrame(over).apply(geometric_mean)


def _coarsened(experiments: Experiments) -> int:
    return len(paired(cells_of(experiments, "coarseners"), "ebits", *FM_METHODS))


def _coarsening_helps(experiments: Experiments) -> Finding:
    ebits, seconds = _over_fm(experiments, "ebits"), _over_fm(experiments, "seconds")
    return Finding(
        max(ebits.max(), seconds.max()) < 1,
        _coarsened(experiments),
        f"E-bits ÷ fm's: {listed(ebits, '.3f')}. Time ÷ fm's: {listed(seconds, '.2f')}.",
    )


def _recursive_is_best(experiments: Experiments) -> Finding:
    ebits, seconds = _over_fm(experiments, "ebits"), _over_fm(experiments, "seconds")
    found = Finding(
        ebits.idxmin() == seconds.idxmin() == "mlfm_r",
        _coarsened(experiments),
        f"{ebits.idxmin()} has the fewest e-bits, and {seconds.idxmin()} takes the least time.",
    )
    return found._replace(cause=_BRIEF) if ebits.idxmin() == "mlfm_r" else found


def _same_outputs(experiments: Experiments) -> Finding:
    cells = cells_of(experiments, "distribution")
    table = sampled(cells)
    if table.empty:
        raise UntestedError("No cell was sampled: that needs Qiskit Aer.")
    values = listed(table.set_index("method")["p-value"], ".2f")
    holds = table["p-value"].min() > _SIGNIFICANCE / len(table)
    return Finding(holds, instances_in(cells[cells.outcomes.notna()]), f"The p-values: {values}.")


CLAIMS = [
    Claim("grouping", "Gate grouping saves e-bits, and more so as p rises.", _grouping_saves),
    Claim("grouping_qft", "Grouping makes the distributed QFT shallower.", _grouping_is_shallower),
    Claim(
        "grouping_qft",
        "With grouping, communication qubits grow with the circuit. Without it they are constant "
        "(to within one).",
        _grouping_needs_qubits,
    ),
    Claim("exploration", "Exploratory FM ends lower than plain FM.", _exploring_helps),
    Claim(
        "move_cap", "Exploring works best with 10% to 20% of the nodes moved in a pass.", _best_cap
    ),
    Claim("coarseners", "Every coarsener beats FM in e-bits and in time.", _coarsening_helps),
    Claim("coarseners", "The recursive coarsener is the best in both.", _recursive_is_best),
    Claim(
        "distribution",
        "An extracted circuit has the original's output distribution (χ² test at the 1% level).",
        _same_outputs,
    ),
]
