import json

import numpy as np
import pytest
from scipy import stats

from ebitlab.analysis.comparison import compare, ratio_of
from ebitlab.analysis.figures.history import trends
from ebitlab.analysis.versions import rival_versions
from ebitlab.store.files import as_frame
from ebitlab.store.schema import table_of
from tests.rows import row

SEEDS = range(8)


def frame(rows):
    return as_frame(table_of(rows))


def compared(base, new):
    return compare(frame(base), frame(new), 0.01, 0.25)


def regressions(base, new):
    return {(g.method, what) for g in compared(base, new).groups for what in g.regressions}


def suite(**changes):
    """The changes are to one method of two."""
    return [row(seed, method="fm") for seed in SEEDS] + [row(seed, **changes) for seed in SEEDS]


def test_the_interval_is_students():
    base, new = np.random.default_rng(0).uniform(1, 2, (2, 9))
    interval = stats.ttest_rel(np.log(new), np.log(base)).confidence_interval()
    assert ratio_of(base, new) == pytest.approx((stats.gmean(new / base), *np.exp(interval)))


@pytest.mark.parametrize(("ebits", "fails"), [(100, False), (90, False), (101, False), (102, True)])
def test_two_percent_more_ebits_is_a_regression(ebits, fails):
    assert regressions(suite(), suite(ebits=ebits)) == (
        {("anneal", "more e-bits")} if fails else set()
    )
    assert compared(suite(), suite(ebits=ebits)).failed == fails


def test_no_ebits_compare_too():
    assert not compared(suite(ebits=0), suite(ebits=0)).failed
    assert compared(suite(ebits=0), suite(ebits=1)).failed


@pytest.mark.parametrize("seed", range(10))
def test_noise_passes_and_twice_the_time_does_not(seed):
    def timed(factor):
        return [row(s, seconds=factor * rng.lognormal(0, 0.2)) for s in SEEDS]

    rng = np.random.default_rng(seed)
    assert regressions(timed(1), timed(1.1)) == set()
    assert regressions(timed(1), timed(2.2)) == {("anneal", "slower")}


def test_times_count_only_on_one_machine_and_above_the_clocks_noise():
    elsewhere = compared(suite(), suite(seconds=9.0, machine="b" * 12))
    assert not elsewhere.failed
    assert "different machines, left out: 8" in elsewhere.notes[0]
    assert not compared(suite(seconds=0.001), suite(seconds=0.005)).failed
    assert compared(suite(seconds=0.001), suite(seconds=0.05)).failed


@pytest.mark.parametrize(
    ("new", "fault"),
    [
        ([row(0)], "Missing (qv, 32 qubits, 4 QPUs, anneal, seed 1)."),
        ([row(0), row(1, status="timeout", message="Slow.")], "Newly timeout (qv, 32"),
        ([row(0), row(1, status="skipped")], "Newly skipped"),
        ([row(0), row(1), row(2, status="failed")], "Newly failed"),
    ],
)
def test_a_cell_that_is_lost_fails_the_comparison(new, fault):
    result = compared([row(0), row(1)], new)
    assert result.failed
    assert [sentence[: len(fault)] for sentence in result.faults] == [fault]


def test_fewer_ebits_from_an_unproved_rewrite_are_a_fault():
    (fault,) = compared([row(rewrite="proved")], [row(rewrite="unproved", ebits=1)]).faults
    assert fault.startswith("Newly unproved")


def test_an_old_failure_and_a_new_cell_pass():
    assert not compared([row(0, status="failed")], [row(0, status="failed"), row(1)]).failed


def test_a_changed_circuit_is_not_comparable():
    result = compared([row(0), row(1)], [row(0), row(1, circuit_hash="other", ebits=900)])
    assert (result.failed, result.groups[0].pairs) == (False, 1)
    assert result.notes == [
        "Not comparable (qv, 32 qubits, 4 QPUs, anneal, seed 1): the circuit has changed."
    ]


def test_a_changed_default_is_compared_and_swept_settings_stay_apart():
    low = {"method_params": '{"effort": 0, "added": 1}'}
    assert regressions([row()], [row(**low, ebits=110)]) == {("anneal", "more e-bits")}
    swept = regressions([row(), row(**low)], [row(**low, ebits=110), row()])
    assert swept == {("anneal effort=0 added=1", "more e-bits")}


def test_a_setting_that_only_some_rows_have_keeps_them_apart():
    both = [row(), row(method_params='{"effort": 1, "k": 3}', ebits=500)]
    for base, new, faults in ((both, [row()], 1), ([row()], both, 0)):
        result = compared(base, new)
        assert ([g.ebits.mean for g in result.groups], len(result.faults)) == ([1], faults)


@pytest.mark.parametrize("order", [1, -1])
def test_a_file_in_two_contents_is_paired_by_content(order):
    edited = row(circuit_hash="edited")
    assert regressions([row(), edited][::order], [row(ebits=500)]) == {("anneal", "more e-bits")}
    assert regressions([row()], [row(ebits=500), edited][::order]) == {("anneal", "more e-bits")}
    assert compared([row()], [row(), edited | {"status": "failed"}][::order]).failed


@pytest.mark.parametrize("order", [1, -1])
def test_a_repeat_that_failed_is_not_hidden_and_hides_nothing(order):
    def both(**changes):
        return [row(status="timeout"), row(**changes)][::order]

    assert compared([row()], both()).failed
    assert not compared(both(), both()).failed
    for new in (both(ebits=500), [row(ebits=500)]):
        assert regressions(both(), new) == {("anneal", "more e-bits")}


def test_a_lost_circuit_is_missing_though_another_has_its_name():
    larger = row(circuit_hash="other", qubits=40, capacities=[11] * 4)
    assert compared([row(), larger], [row()]).faults == [
        "Missing (qv, 40 qubits, 4 QPUs, anneal, seed 0)."
    ]


def test_a_circuit_of_another_size_has_changed_and_is_not_missing():
    result = compared([row()], [row(circuit_hash="other", qubits=40, capacities=[11] * 4)])
    assert (result.failed, result.changed_circuits) == (False, 1)
    assert compared([row()], [row(capacities=[11] * 4)]).faults[0].startswith("Missing")


def test_settings_that_name_other_code_are_no_rival_version():
    def rivals(*values):
        configs = (json.dumps({"cost": value}) for value in values)
        rows = [row(method_params=text, code_version=str(i)) for i, text in enumerate(configs)]
        return rival_versions(frame(rows))

    assert rivals("a.f()", "a.g()", "F(#1)", "G(#1)", {"_target_": "b.F"}, None) == []
    assert rivals(1, 2) == rivals("F(#1)", "F(#2)") == rivals("a.f()", "a.f()") == ["0", "1"]


def test_between_machines_a_circuit_is_known_by_its_structure():
    elsewhere = {"machine": "b" * 12, "circuit_hash": "rounded otherwise", "ebits": 110}
    assert compared([row()], [row(**elsewhere)]).failed
    assert compared([row()], [row(**elsewhere, structure_hash="other")]).changed_circuits == 1


def test_a_crash_before_the_circuit_is_built_is_a_new_failure():
    unbuilt = dict.fromkeys(("circuit_hash", "qubits", "qpus", "capacities"))
    new = [row(), row(**unbuilt, status="failed", code_version="without the plug-in")]
    assert rival_versions(frame(new)) == []
    assert compared([row()], new).faults[0].startswith("Newly failed")


def test_files_are_paired_by_name_unless_that_is_ambiguous():
    a, b = (row(circuit="c", circuit_params=f'{{"path": "{x}/c.qasm"}}') for x in "ab")
    assert compared([a], [b]).groups[0].pairs == 1
    assert compared([a, b], [b]).faults[0].startswith("Missing (c path=a/c.qasm")


def test_trends_follow_each_cell_from_its_first_count():
    runs = {
        "a": frame([row(0, ebits=100), row(1, ebits=10)]),
        "b": frame([row(0, ebits=121, seconds=4.0), row(1, ebits=10)]),
        "c": frame([row(0, ebits=100), row(1, ebits=900, circuit_hash="changed")]),
    }
    points = trends(runs)
    assert list(points.change) == pytest.approx([0, 0.1, 0])
    assert list(points.seconds) == pytest.approx([1, 2, 1])


@pytest.mark.parametrize(
    "other",
    [
        {"comm_qubits": [2] * 4},
        {"capacities": [20] * 4},
        {"network": "line", "links": [[0, 1], [1, 2], [2, 3]]},
        {"qpu_qubits": [11] * 4},
        {"gates_per_copy": 3},
        {"channels": [2] * 6},
    ],
)
def test_a_cell_on_another_network_is_no_change_in_the_trend(other):
    cells = [row(ebits=10), row(ebits=50, cell_id="other", **other)]
    assert list(trends({"a": frame(cells[:1]), "b": frame(cells)}).change) == [0, 0]
