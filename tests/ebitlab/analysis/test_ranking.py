import json

import pytest

from ebitlab.analysis.cells import common, fields, spread, tidy
from ebitlab.analysis.figures.looks import in_company, looks
from ebitlab.analysis.networks import mean_ebits, over_ideal
from ebitlab.analysis.ranking import coverage, profile, standings
from ebitlab.configs import bundled
from tests.rows import frame_of, row


def cells_of(**ebits):
    """For each method, a count or a status for each seed."""
    rows = [
        row(
            seed,
            method=method,
            **({"status": x, "ebits": None} if isinstance(x, str) else {"ebits": x}),
        )
        for method, by_seed in ebits.items()
        for seed, x in enumerate(by_seed)
    ]
    return tidy(frame_of(rows))


def test_a_method_gains_nothing_by_timing_out_on_the_hard_instance():
    cells = cells_of(steady=[10, 20, 1000], quitter=[20, 20, "timeout"])
    table = standings(cells, ["steady", "quitter"]).set_index("method")
    assert list(table.instances) == [2, 2]
    assert table["e-bits ÷ best"].to_dict() == pytest.approx({"steady": 1, "quitter": 2**0.5})
    assert table["best on (%)"].to_dict() == {"steady": 100, "quitter": 50}
    means = spread(cells, ["method"], "ebits").set_index("method")["mean"]
    assert means.isna().to_dict() == {"quitter": True, "steady": False}


def test_coverage_counts_every_way_of_being_left_out():
    table = coverage(cells_of(a=[1, 1, 1, 1], b=["timeout", "skipped", "failed"]))
    assert table.iloc[1].tolist() == ["b", 0, 1, 1, 1, 1, 0]


def test_a_sparse_method_does_not_shrink_the_others_comparison():
    cells = cells_of(a=[1, 1, 1], b=[2, 2, 2], sparse=[3], absent=["skipped"] * 3)
    assert fields(cells) == [["a", "b"], ["a", "b", "sparse"]]
    assert fields(cells_of(a=[1, "failed"], b=["failed", 1])) == []


def test_the_profile_with_ties_and_zeros():
    steps = profile(cells_of(a=[0, 10, 10, 30], b=[1, 10, 20, 10]), ["a", "b"], "ebits")
    assert steps.values.tolist() == [["a", 1, 0.75], ["a", 3, 1], ["b", 1, 0.5], ["b", 2, 1]]


def test_only_the_latest_code_and_one_row_for_each_sample_count():
    rows = [row(seed, code_version="old", ebits=1) for seed in (0, 1)]
    rows += [row(0, ebits=7, verified=True), row(0, ebits=7, cell_id="unverified")]
    rows += [row(0, code_version="old", qpus=2, capacities=[17] * 2, ebits=3)]
    cells = tidy(frame_of(rows))
    assert cells[["qpus", "ebits", "verified"]].values.tolist() == [[4, 7, True], [2, 3, False]]


def test_settings_make_methods_of_their_own_unless_they_cannot_change_a_count():
    settings = [{"effort": 1, "workers": 1}, {"effort": 1, "workers": 2}, {"effort": 9}]
    cells = tidy(frame_of([row(method_params=json.dumps(one)) for one in settings]))
    assert list(cells.method) == ["anneal effort=1", "anneal effort=9"]
    assert len(common(cells, cells.method)) == 2


def test_limits_are_ordered_by_number_and_set_against_no_limit():
    rows = [
        row(comm_qubits=limit and [limit] * 4, ebits=ebits, cell_id=str(limit))
        for limit, ebits in ((16, 100), (None, 50), (2, 200))
    ]
    cells = tidy(frame_of(rows))
    assert list(mean_ebits(cells, "comm_qubits"))[2:] == ["2", "16", "no limit"]
    assert over_ideal(cells, "comm_qubits", ["anneal"]).iloc[0, 1:].tolist() == pytest.approx(
        [4, 2, 1]
    )


def test_each_method_has_a_colour_and_a_marker_of_its_own_in_any_company():
    everyone = looks([*bundled("method"), "mine"])
    assert len({look.colour for look in everyone.values()}) == len(everyone)
    assert len({look.marker for look in everyone.values()}) == len(everyone)
    variants = looks(["mine", "anneal effort=1", "anneal effort=9"])
    assert [look.colour for look in variants.values()] == [
        everyone[m].colour for m in ("anneal", "anneal", "mine")
    ]
    assert len(set(variants.values())) == 3


def test_however_many_methods_a_user_has_and_whatever_their_names_no_two_share_a_colour():
    names = [f"my method {n}" for n in range(12)] + ["anneal v2", "Dealer"]
    everyone = looks([*bundled("method"), *names])
    assert len({look.colour for look in everyone.values()}) == len(everyone)
    with in_company(names):
        assert all(looks([name])[name].colour == everyone[name].colour for name in names)
    assert (
        looks(["Dealer a=1 (unproved)"]).popitem()[1].colour == looks(["Dealer"])["Dealer"].colour
    )
