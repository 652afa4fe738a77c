"""The leaderboard: a part of the report, and a page of its own."""

from functools import partial

import pandas as pd

from ebitlab.analysis.challenge.answers import OURS, PEER
from ebitlab.analysis.challenge.scores import (
    AS_WRITTEN,
    BESIDE,
    DEFAULT_METHOD,
    Contest,
    against_peers,
    best_known,
    contests,
    own_scores,
    standings,
)
from ebitlab.analysis.figures.challenge import draw_track_profile
from ebitlab.analysis.ranking import geometric_mean
from ebitlab.analysis.report import challenge_rules
from ebitlab.analysis.report.blocks import Block, Plot, Section, Summary, Table
from ebitlab.analysis.words import counted, joined
from ebitlab.challenge.problems import VERSION, problems

PART = f"The challenge, version {VERSION}"
_RATIOS = {
    "ebits": "e-bits",
    "duration_seconds": "duration",
    "swaps": "SWAPs",
    "two_qubit_depth": "two-qubit depth",
}
_DRAWN = (DEFAULT_METHOD, AS_WRITTEN, "mlfm_r", "mtkahypar", "fgp_roee")  # of ours
_PROFILE = (
    "Performance profile. Of ebitlab's methods it has the headline ones. Higher and further left "
    "is better. A line ends at the share of the problems on which the entry's answer was accepted."
)


def summary(answers: pd.DataFrame) -> Summary:
    sizes = [problem.qubits for problem in problems().values()]
    scope = (
        f"There are {len(sizes)} frozen problems, each a circuit of {min(sizes)} to {max(sizes)} "
        "qubits and a machine of several quantum processors (QPUs). An answer is a distributed "
        "circuit, and counts only once it has been checked. Its cost is in e-bits, the entangled "
        "pairs that the QPUs must share. The ebitlab project chose the problems, and ran the "
        "peers, which are other people's compilers."
    )
    findings = own_scores(answers)
    for contest in contests(answers):
        if not contest.is_quick:
            findings.append(f"{contest.track.capitalize()} track: {_gist(contest)}")
    lead = f"The check accepted {answers.passed.sum():,} of {counted(len(answers), 'answer')}."
    return Summary(scope, [lead, *findings], [], None)


def sections(answers: pd.DataFrame) -> list[Section]:
    tracks = [_section(contest, answers) for contest in contests(answers)]
    return [*tracks, *challenge_rules.sections(answers, PART)]


def _section(contest: Contest, everyone: pd.DataFrame) -> Section:
    track, is_quick, answers = contest
    name = f"challenge_{track}{'_quick' * is_quick}"
    blocks: list[Block] = [challenge_rules.TRACKS[track], _ranking(contest)]
    drawn = answers[(answers.side != OURS) | answers.entry.isin(_DRAWN)]
    if drawn.passed.any() and not is_quick:
        blocks.append(Plot(name, _PROFILE, partial(draw_track_profile, drawn)))
    if not is_quick:
        blocks += _where_peers_win(contest)
    blocks.append(Table("Each problem's best known answer", _best(contest, everyone), folded=True))
    if len(left := answers[~answers.passed]):
        blocks.append(Table(f"{counted(len(left), 'answer')} earned nothing", _left(left), True))
    title = f"{track.capitalize()} track{', the quick set' * is_quick}"
    return Section(name, title, blocks, _gist(contest), PART)


def _ranking(contest: Contest) -> Table:
    table = standings(contest)
    shown = {
        "entry": [f"{line.rank}. {line.entry}" for line in table.itertuples()],
        "score": table.score.round(1),
        "accepted": [f"{line.passed} of {line.problems}" for line in table.itertuples()],
        **{
            f"{_RATIOS[column]} ÷ best": table[f"{column}_ratio"].round(2)
            for column in ("ebits", *BESIDE[contest.track])
        },
        "rewritten": [f"{line.rewrites} of {line.passed}" for line in table.itertuples()],
        "two-qubit gates ÷ input": table.gates_over_input.round(2),
    }
    caption = "Ranked by score. Each ratio is a geometric mean over the entry's accepted answers."
    return Table(caption, pd.DataFrame(shown))


def _gist(contest: Contest) -> str:
    table = standings(contest)
    first = table[table["rank"] == 1]
    verb = "leads" if len(first) == 1 else "lead"
    words = f"{joined(first.entry)} {verb} with a score of {first.score.iloc[0]:.1f}."
    both = against_peers(contest.answers, DEFAULT_METHOD)
    if contest.is_quick or both.ratio.isna().all():
        return words
    return (
        f"{words} {DEFAULT_METHOD} needs {geometric_mean(both.ratio.dropna()):.2f} times the "
        f"e-bits of each problem's best peer, and a peer beats it on "
        f"{(~(both.ratio <= 1)).sum()} of {counted(len(both), 'problem')}."
    )


def _where_peers_win(contest: Contest) -> list[Block]:
    answers = contest.answers
    both, plain = (against_peers(answers, entry) for entry in (DEFAULT_METHOD, AS_WRITTEN))
    if both.ratio.isna().all() or plain.ratio.isna().all():
        return []
    words = (
        f"Against the best peer on each problem, where both answers were accepted, "
        f"{DEFAULT_METHOD} needs {geometric_mean(both.ratio.dropna()):.2f} times the e-bits over "
        f"{counted(both.ratio.count(), 'problem')}. {AS_WRITTEN}, which does not rewrite, needs "
        f"{geometric_mean(plain.ratio.dropna()):.2f} times over {plain.ratio.count()}."
    )
    own = answers[answers.entry == DEFAULT_METHOD].set_index("problem")
    for column in BESIDE[contest.track]:
        least = answers[answers.side == PEER].groupby("problem")[column].min()
        shared = pd.concat([least, own[column]], axis=1, keys=["peer", "own"]).dropna()
        words += (
            f" In {_RATIOS[column]}, a peer beats {DEFAULT_METHOD} on "
            f"{(shared.peer < shared.own).sum()} of {len(shared)}."
        )
    lost = both[~(both.ratio <= 1)]
    table = {
        "problem": lost.index,
        "peer": lost.entries.map(joined),
        "its e-bits": lost.ebits,
        DEFAULT_METHOD: [
            f"{line.own:.0f}" if line.own >= 0 else line.outcome for line in lost.itertuples()
        ],
        "the best of ebitlab's": lost.ours,
    }
    beaten = Table(f"Where a peer beats {DEFAULT_METHOD} in e-bits", pd.DataFrame(table))
    return [words, beaten] if len(lost) else [words]


def _best(contest: Contest, everyone: pd.DataFrame) -> pd.DataFrame:
    answers = contest.answers
    own = [problems()[name] for name in answers.problem.unique()]
    best = best_known(everyone).reindex([problem.name for problem in own])
    table = pd.DataFrame(
        {
            "problem": best.index,
            "transpiled": [problem.spelling or None for problem in own],
            "found by": best.entries.map(partial(joined, most=3), na_action="ignore"),
            "QPUs": [problem.qpus for problem in own],
            "two-qubit gates": [problem.two_qubit_gates for problem in own],
            "fewest e-bits": best.ebits,
        }
    )
    for entry, lines in answers[~answers.side.isin([OURS, PEER])].groupby("entry"):
        table[entry] = lines.set_index("problem").ebits
    return table


def _left(left: pd.DataFrame) -> pd.DataFrame:
    """Answers with one reason share a line."""
    groups = left.groupby(["entry", "outcome", "reason"], dropna=False).problem.agg(", ".join)
    return groups.rename("problems").reset_index()[["entry", "outcome", "problems", "reason"]]
