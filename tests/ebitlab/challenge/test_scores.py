import json
from datetime import UTC, datetime, timedelta
from itertools import count

import numpy as np
import pytest

from ebitlab.analysis.challenge.answers import answers
from ebitlab.analysis.challenge.scores import against_peers, best_known, contests, standings
from ebitlab.analysis.figures.challenge import draw_track_profile
from ebitlab.analysis.report import challenge
from ebitlab.challenge.problems import config_of, selected
from ebitlab.store.files import as_frame
from ebitlab.store.schema import table_of

IDEAL = selected(["ideal"])
_numbers = count()


def row(method, problem, ebits, target=None, **changes):
    number = next(_numbers)
    return {
        "cell_id": f"{number:032x}",
        "created": datetime(2026, 1, 1, tzinfo=UTC) + timedelta(seconds=number),
        "circuit": problem.name,
        "circuit_params": json.dumps(config_of(problem)),
        "method": method,
        "method_params": json.dumps({"_target_": target} if target else {}),
        "details": json.dumps({"two_qubit_gates": 5, "input_two_qubit_gates": 10}),
        **{"seed": 0, "status": "ok", "verdict": "proved", "verified": True, "ebits": ebits},
    } | changes


def entry(method, counts, target=None):
    return [row(method, p, n, target) for p, n in zip(IDEAL, counts, strict=False) if n]


def board(reference, own=()):
    return answers(*(as_frame(table_of(list(rows))) for rows in (own, reference)))


def scores(found, number=0):
    return standings(contests(found)[number]).set_index("entry").score.to_dict()


def test_the_score_is_the_mean_of_best_over_own_on_all_problems():
    found = board(entry("a", [10] * 34) + entry("b", [5, 20]))
    assert scores(found) == pytest.approx({"a": 100 * 33.5 / 34, "b": 100 * 1.5 / 34})
    assert best_known(found).loc[IDEAL[0].name].tolist() == [5, ["b"]]
    lines = draw_track_profile(contests(found)[0].answers).axes[0].lines
    assert sorted(line.get_ydata()[-1] for line in lines) == pytest.approx([200 / 34, 100])


@pytest.mark.parametrize("seed", range(5))
def test_leaving_out_a_problem_lowers_a_score_and_never_gains_on_a_rival(seed):
    rng = np.random.default_rng(seed)
    theirs, own = entry("a", rng.integers(1, 99, 34).tolist()), rng.integers(1, 99, 34)
    before = scores(board(theirs, entry("b", own.tolist())))
    own[np.argmax(own) if seed % 2 else rng.integers(34)] = 0
    after = scores(board(theirs, entry("b", own.tolist())))
    assert after["b (yours)"] < before["b (yours)"] and after["a"] >= before["a"]


@pytest.mark.parametrize(
    ("changes", "outcome"),
    [
        ({"verdict": "undecided", "verified": False}, "undecided"),
        ({"status": "wrong", "verdict": "wrong", "verified": False}, "wrong"),
        ({"status": "timeout", "verdict": None, "verified": False}, "timeout"),
        ({"status": "skipped", "verdict": "missing", "verified": False}, "missing"),
    ],
)
def test_only_the_last_answer_counts_and_only_if_it_passed(changes, outcome):
    own = [row("b", IDEAL[1], 1), row("b", IDEAL[1], 1, reason="Because.", **changes)]
    found = board(entry("a", [10] * 34), own)
    assert scores(found) == {"a": 100, "b (yours)": 0}
    left = challenge.sections(found)[0].blocks[-1].frame
    assert ["b (yours)", outcome, IDEAL[1].name, "Because."] in left.to_numpy().tolist()


def test_seeds_and_namesakes_are_entries_of_their_own_and_other_problems_count_for_none():
    reference = entry("a", [10] * 34)
    other = json.dumps(config_of(IDEAL[1]) | {"sha256": "0"})
    own = [row("a", IDEAL[1], 10), row("a", IDEAL[2], 10, seed=1)]
    own += [row("c", IDEAL[1], 1, circuit_params=other), *reference]
    expected = {"a": 100, "a seed=0 (yours)": 100 / 34, "a seed=1 (yours)": 100 / 34}
    assert scores(board(reference, own)) == pytest.approx(expected)


def test_an_entry_with_only_the_quick_set_is_ranked_apart():
    found = board(entry("a", [10] * 34), [row("b", p, 20) for p in IDEAL if p.quick])
    assert [set(scores(found, number)) for number in (0, 1)] == [{"a"}, {"a", "b (yours)"}]
    assert scores(found, 1)["b (yours)"] == 50


def test_the_page_says_where_a_peer_wins_which_it_does_where_we_have_no_answer():
    ours = entry("resynth", [10, 30, 0, 7]) + entry("anneal", [40, 40, 40, 40])
    peers = entry("x", [40, 60, 50], "baselines.Disqco") + entry("y", [90, 15], "baselines.MemqDqc")
    found = board(ours + peers)
    assert against_peers(found, "resynth").ratio[[p.name for p in IDEAL[:2]]].tolist() == [0.25, 2]
    section = challenge.sections(found)[0]
    assert "needs 0.71 times" in section.gist and "beats it on 2 of 3 problems" in section.gist
    (table,) = [b.frame for b in section.blocks if "peer beats" in getattr(b, "caption", "")]
    assert sorted(table.to_numpy()[:, 1:].tolist()) == [
        ["x", 50, "missing", 40],
        ["y", 15, "30", 30],
    ]
