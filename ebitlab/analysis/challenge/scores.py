"""Scores and comparisons, from the answers of one track."""

from typing import NamedTuple

import pandas as pd

from ebitlab.analysis.challenge.answers import OURS, PEER, YOURS
from ebitlab.analysis.ranking import ebit_ratios, geometric_mean
from ebitlab.analysis.values import for_ratios
from ebitlab.challenge.problems import TRACKS, problems

DEFAULT_METHOD, AS_WRITTEN = "resynth", "anneal"
BESIDE = {"ideal": (), "sized": ("duration_seconds",), "chips": ("swaps", "two_qubit_depth")}


class Contest(NamedTuple):
    """A track, or its problems of the quick set. Every entry has a line for every problem."""

    track: str
    is_quick: bool
    answers: pd.DataFrame


def contests(answers: pd.DataFrame) -> list[Contest]:
    """Each track that has entries, and its quick set if some entry has only that.

    The answers gain each figure's ratio to the least on its problem, as `ebits_ratio` and so on.
    """
    for column in ("ebits", *(column for own in BESIDE.values() for column in own)):
        values = for_ratios(answers[column], column)
        ratios = values / values.groupby(answers.problem).transform("min")
        answers = answers.assign(**{f"{column}_ratio": ratios})
    quick = [name for name, problem in problems().items() if problem.quick]
    found = []
    for track in TRACKS:
        own = answers[answers.track == track]
        if not own.is_quick.all():
            found.append(Contest(track, False, own[~own.is_quick]))
        if own.is_quick.any():
            found.append(Contest(track, True, own[own.problem.isin(quick)]))
    return found


def standings(contest: Contest) -> pd.DataFrame:
    """A line for each entry, the best first. Equal scores share a rank.

    An answer that passed earns the fewest known e-bits ÷ its own, and any other earns nothing. The
    score is 100 times the mean over all the problems, so leaving one out can only lower it. The
    ratios are geometric means over the answers that passed.
    """
    answers = contest.answers
    entries = answers.assign(earned=(100 / answers.ebits_ratio).fillna(0)).groupby("entry")
    passed = answers[answers.passed].groupby("entry")
    ratios = [f"{column}_ratio" for column in ("ebits", *BESIDE[contest.track])]
    table = pd.DataFrame(
        {
            "side": entries.side.first(),
            "score": entries.earned.mean(),
            "problems": entries.size(),
            "passed": entries.passed.sum(),
            "rewrites": entries.rewrites.sum(),
            **{column: passed[column].agg(geometric_mean) for column in ratios},
            "gates_over_input": passed.gates_over_input.agg(_mean_share),
        }
    )
    table["rank"] = table.score.round(9).rank(method="min", ascending=False).astype(int)
    return table.sort_values("rank", kind="stable").rename_axis("entry").reset_index()


def _mean_share(shares: pd.Series) -> float:
    return geometric_mean(shares) if shares.all() else 0.0


def best_known(answers: pd.DataFrame) -> pd.DataFrame:
    """By problem, the fewest `ebits` of an answer that passed, and the `entries` that have it."""
    passed = answers[answers.passed]
    best = passed[passed.ebits == passed.groupby("problem").ebits.transform("min")]
    return best.groupby("problem").agg(ebits=("ebits", "first"), entries=("entry", list))


def against_peers(answers: pd.DataFrame, entry: str) -> pd.DataFrame:
    """For each problem that a peer has answered: the best peer, that entry, and all of ours."""
    table = best_known(answers[answers.side == PEER])
    own = answers[answers.entry == entry].set_index("problem")
    table = table.assign(own=own.ebits, outcome=own.outcome)
    table = table.assign(ours=best_known(answers[answers.side == OURS]).ebits)
    return table.assign(ratio=ebit_ratios(table.own, table.ebits))


def own_scores(answers: pd.DataFrame) -> list[str]:
    """A sentence for each of the user's entries on each track."""
    sentences, quick = [], set(answers.entry[answers.is_quick])
    for contest in contests(answers):
        table = standings(contest)
        own = table[(table.side == YOURS) & (table.entry.isin(quick) == contest.is_quick)]
        sentences += [
            f"{line.entry} scores {line.score:.1f} of 100 on the {contest.track} track"
            f"{' of the quick set' * contest.is_quick}, with {line.passed} of {line.problems} "
            f"answers accepted: rank {line.rank} of {len(table)}."
            for line in own.itertuples()
        ]
    return sentences
