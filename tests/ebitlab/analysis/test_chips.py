"""Rows on chips: two devices are never taken for one, and SWAPs and depth count."""

import json
from dataclasses import replace

import pytest

from ebitlab import InputError, Network, plot, table
from ebitlab.analysis.comparison import compare
from ebitlab.analysis.paper.experiments import split
from ebitlab.analysis.report.page import contents, report
from ebitlab.analysis.tables import averaged
from ebitlab.cells.request import Request
from ebitlab.store.network import network_columns, stored_network
from ebitlab.tracking import verdict
from partitioner.networks.basis import GateQubits
from partitioner.networks.chip import QubitFigures, chip_of
from tests.rows import frame_of, row

LINE = chip_of("line 4")


def device(chip=LINE, *others, **link):
    links = [{"between": (0, 1), "ports": (3, 0)} | one for one in (link, *others)]
    return Network.from_chips([LINE, chip], links)


DEVICES = [
    device(),
    device("ring 4"),
    device("line 5"),
    device(4),
    device(ports=(3, 1)),
    device(error=0.1),
    device(LINE, {"ports": (0, 3)}),
    device(LINE, {"ports": (0, 3), "seconds": 1}),
    device(LINE, {"ports": (0, 3), "seconds": 2}),
    device([(0, 1), (1, 2), {"between": (2, 3), "error": 0}]),
    device([(0, 1), (1, 2), {"between": (2, 3), "seconds": 0}]),
    device(replace(LINE, qubit_figures=(QubitFigures(coherence=1),) * 4)),
    device(replace(LINE, basis=("cz", "u"))),
    device(replace(LINE, basis=("cx", "u"))),
    device(replace(LINE, basis=("cx", "u"), gate_qubits=(GateQubits("cx", LINE.couplers),))),
]


def on(network=DEVICES[0], seed=0, name="lab", **changes):
    figures = {"swaps": 40, "two_qubit_depth": 70, "qubits_used": [4, 3], "teleportations": 0}
    return row(seed, **stored_network(network) | figures | {"network": name} | changes)


def test_devices_that_differ_in_anything_are_never_averaged_or_paired():
    rows = frame_of([on(one, swaps=i) for i, one in enumerate(DEVICES)])
    assert sorted(averaged(rows).swaps) == list(range(len(DEVICES)))
    assert sorted(table(rows, "swaps").to_pandas().anneal) == list(range(len(DEVICES)))
    result = compare(rows[:1], rows[1:], 0.01, None)
    assert not result.groups and result.faults[0].startswith("Missing")
    assert len(compare(rows, rows, 0.01, None).groups) == len(DEVICES)


def test_they_differ_even_if_their_cells_end_before_they_are_built():
    asked = dict.fromkeys(("capacity", "comm_qubits", "extract", "verify"))
    base = Request(lowering="native", network={"shape": "given"}, **asked)
    assert len({replace(base, qpus=one).stand_in() for one in DEVICES}) == len(DEVICES)


def test_a_picture_is_no_part_of_a_device_and_other_networks_gain_nothing():
    drawn = replace(LINE, positions=tuple((x, 0) for x in range(4)))
    assert network_columns(device(drawn)) == network_columns(device())
    assert list(stored_network(Network([2, 2]))) == ["qpus", "capacities", "links", "comm_qubits"]


def test_a_row_rebuilds_its_couplers_and_ports():
    stored = stored_network(original := device("ring 4", {"ports": (0, 2), "seconds": 2}))
    chips = [chip["couplers"] for chip in json.loads(stored["chips"])]
    assert Network.from_chips(chips, json.loads(stored["ports"])) == original


@pytest.mark.parametrize(
    ("change", "found"),
    [({"swaps": 41}, ["more SWAPs"]), ({"two_qubit_depth": 71}, ["deeper"]), ({"swaps": 0}, [])],
)
def test_a_rise_in_swaps_or_depth_is_a_regression(change, found, capsys):
    others = [row(seed) for seed in range(9)]  # which must not dilute it
    base, new = (frame_of([*others, on(**own)]) for own in ({}, change))
    groups = compare(base, new, 0.01, None).groups
    assert {g.circuit: g.regressions for g in groups} == {"qv": [], "qv on lab": found}
    assert verdict.report(base, new, 0.01, None, markdown=True) == len(found)
    assert "SWAPs, new ÷ base" in capsys.readouterr().out


def test_the_plot_shows_what_each_kind_of_network_costs():
    def labels(rows, *value):
        return [axes.get_xlabel() for axes in plot(frame_of(rows), *value).axes]

    run_time = "Optimiser's run time (s)"
    assert labels([on()]) == ["E-bits", "SWAPs", "Two-qubit depth", run_time]
    assert labels([on()], "two_qubit_depth") == ["Two-qubit depth", "SWAPs", run_time]
    assert len(labels([on(), row(peak_comm_qubits=2)])) == 5
    with pytest.raises(InputError, match="No cell has a figure for swaps"):
        labels([row()], "swaps")


def test_physical_qubits_on_chips_are_those_that_are_used():
    rows = frame_of([on(comm_qubits_used=[3, 3])])
    assert list(averaged(rows).physical_qubits) == [4]


def test_the_report_names_who_has_least_of_each_cost():
    costs = {"anneal": (5, 40, 90), "naive": (9, 30, 80), "<b>mine": (7, 50, 60)}
    rows = [
        on(DEVICES[0], seed, "<i>", method=name, experiment="chips", peak_comm_qubits=1)
        | dict(zip(("ebits", "swaps", "two_qubit_depth"), own, strict=True))
        for name, own in costs.items()
        for seed in range(3)
    ]
    rows = frame_of([*rows, row(experiment="chips")])
    experiments, others = split(rows)
    assert (len(experiments["chips"]), len(others)) == (9, 1)
    top, sections = contents(rows)
    (gist,) = (section.gist for section in sections if section.name == "chips")
    assert "with anneal, the SWAPs with naive, and the two-qubit layers with <b>mine" in gist
    assert any("SWAPs are from 30 with naive to 50 with <b>mine" in x for x in top.findings)
    page = report(rows[:9], "store").html
    assert "&lt;i&gt; has 2 chips of 4 qubits, and 1 link." in page and "<b>mine" not in page
