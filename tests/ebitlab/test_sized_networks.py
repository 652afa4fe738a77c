"""`qpu_qubits`, `gates_per_copy` and `channels`, from the user to the report and the store."""

import json
from dataclasses import replace
from pathlib import Path

import pytest
from qiskit import qasm2

import ebitlab
from ebitlab import families
from ebitlab.analysis.physical import crowding
from ebitlab.cells.request import Request
from ebitlab.commands import check
from ebitlab.store.network import stored_network
from ebitlab.sweep.main import main
from ebitlab.sweep.settings import read_config
from partitioner import InputError, Network
from partitioner.checking.verdict import Check
from tests.rows import read_rows
from tests.telegates import ORIGINAL, TELEGATE
from tests.terminal import command, lines

pytestmark = pytest.mark.usefixtures("in_process")
CELL = "circuit=qft circuit.qubits=6 qpus=2 method=naive store=s"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    qasm2.dump(families.qft(6), "qft.qasm")
    Path("in.qasm").write_text(ORIGINAL)
    Path("right.qasm").write_text(TELEGATE)


def test_a_sweep_stores_each_setting_and_its_table_tells_the_cells_apart(capsys):
    grid = "qpu_qubits=5,6 gates_per_copy=null,2 channels=1,3"
    assert main(f"-m {CELL} {grid}".split()) == 0
    rows, table = read_rows("s"), capsys.readouterr().out
    assert rows.cell_id.nunique() == 8 == table.count("naive")
    assert "Conditions: 2 QPUs; linked all to all;" in " ".join(table.split())
    last = rows.iloc[-1]
    assert (list(last.qpu_qubits), last.gates_per_copy, list(last.channels)) == ([6, 6], 2, [3])
    assert rows.comm_qubits.isna().all() and rows.channels.count() == 4
    assert all(2 < max(row.qubits_used) <= row.qpu_qubits[0] for row in rows.itertuples())


def test_a_network_without_the_settings_has_no_trace_of_them_in_its_identity():
    assert list(stored_network(Network([2, 2]))) == ["qpus", "capacities", "links", "comm_qubits"]
    plain = Request(
        lowering="native",
        capacity=None,
        network={"shape": "line"},
        comm_qubits=None,
        extract=False,
        verify=False,
    )
    others = [replace(plain, **{key: 3}) for key in ("qpu_qubits", "gates_per_copy", "channels")]
    assert len({request.stand_in() for request in (plain, *others)}) == 4


def test_a_config_from_before_the_settings_is_read():
    config = dict.fromkeys(("capacity", "comm_qubits", "timeout", "memory_gb"))
    config |= dict.fromkeys(("extract", "verify", "rerun"), False)
    config |= {"circuit": {}, "method": {}, "network": {"shape": "line"}, "store": "s"}
    config |= {"qpus": 2, "seed": 0, "shots": 0, "lowering": "native"}
    request, _ = read_config(config, {"circuit": "qft", "method": "naive"}, ())
    assert request.network_options == {}


def test_benchmark_takes_them_beside_a_number_of_qpus_or_a_network():
    qft, common = families.qft(6), {"gates_per_copy": 2, "channels": 2, "progress": False}
    given = ebitlab.benchmark(qft, "naive", 2, qpu_qubits=iter([6, 5]), **common)
    built = ebitlab.benchmark(qft, "naive", Network.from_sizes([6, 5]), **common)
    assert list(given.cell_id) == list(built.cell_id)
    assert (given.status[0], given.gates_per_copy[0], list(given.channels[0])) == ("ok", 2, [2])
    with pytest.raises(InputError, match="leave out capacity"):
        ebitlab.benchmark(qft, "naive", 2, capacity=4, qpu_qubits=6)


def test_a_cell_that_does_not_fit_keeps_its_sizes():
    row = ebitlab.benchmark(families.qft(6), "naive", 2, qpu_qubits=3, progress=False).iloc[0]
    assert (row.status, list(row.qpu_qubits)) == ("failed", [3, 3])
    assert "raise qpu_qubits (--qpu-qubits) to 4" in row.message


def test_partition_in_the_library_passes_them_on():
    network = ebitlab.partition(
        families.qft(6), 2, "naive", qpu_qubits=5, gates_per_copy=2, channels=3
    ).network
    assert (network.qpu_qubits, network.gates_per_copy, network.channels) == ((5, 5), 2, (3,))


def test_the_command_reports_them_and_a_list_gives_the_number_of_qpus():
    line = "partition qft.qasm --method naive --qpu-qubits 6,5 --gates-per-copy 2 --channels 3"
    report, said = json.loads(command(f"{line} --json").stdout), lines(command(line))
    keys = ("qpus", "qpu_qubits", "comm_qubits", "gates_per_copy", "channels")
    assert [report[key] for key in keys] == [2, [6, 5], None, 2, [3]]
    assert (said["Qubits of each QPU"], said["Channels"]) == ("6, 5", "3 on each link")
    assert "limit 2" in said["Gates per copy"] and "Capacities" not in said
    by_capacity = command("partition qft.qasm --method naive --capacity 2,2,2")
    assert lines(by_capacity)["Capacities"] == "2, 2, 2"


@pytest.mark.parametrize("start", ["partition qft.qasm", "check in.qasm right.qasm"])
@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--qpus 2 --qpu-qubits lots", "--qpu-qubits takes a number"),
        ("--qpus 3 --qpu-qubits 5,5", "2 entries for 3 QPUs"),
        ("--qpu-qubits 5,5 --comm-qubits 2", "leave out comm_qubits"),
        ("--qpu-qubits 5,1", "QPU 1 has too little room"),
        ("--qpu-qubits 5,5 --gates-per-copy 0", "gates_per_copy must be"),
        ("--qpu-qubits 5,5 --channels 0", "`channels` must be"),
        ("--network grid_chips --qpu-qubits 9", "leave out qpu_qubits"),
        ("--network grid_chips --channels 2", "`channels` must be 1"),
    ],
)
def test_bad_settings_are_one_sentence(start, options, cause):
    done = command(f"{start} {options}")
    assert (done.exit_code, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert cause in done.stderr


@pytest.mark.parametrize(
    ("most", "limit", "words", "is_within"),
    [
        (4, "", "at most 4", "absent"),
        (None, "", None, "absent"),
        (4, "--gates-per-copy 4", "at most 4, within the limit of 4", True),
        (4, "--gates-per-copy 3", "up to 4, which is above the limit of 3", False),
        (None, "--gates-per-copy 3", "limit 3; the most that a copy served is not known", None),
    ],
)
def test_check_reports_the_gates_of_a_copy_and_keeps_its_verdict(
    monkeypatch, most, limit, words, is_within
):
    found = Check(verdict="proved", reason="It is so.", ebits=1, most_gates_per_copy=most)
    monkeypatch.setattr(check, "check", lambda *_: found)
    line = f"check in.qasm right.qasm {limit}"
    done, report = command(line), json.loads(command(f"{line} --json").stdout)
    assert (done.exit_code, lines(done).get("Gates per copy")) == (0, words)
    assert report["most_gates_per_copy"] == most
    assert report.get("within_gates_per_copy", "absent") == is_within


def test_check_holds_a_circuit_to_sizes_but_not_for_the_other_two():
    loose = lines(command("check in.qasm right.qasm --channels 2 --gates-per-copy 1"))
    assert (loose["Network"], loose["Channels"]) == ("not checked", "2 on each link")
    assert command("check in.qasm right.qasm --gates-per-copy 0").exit_code == 2
    command("partition qft.qasm --method naive --qpu-qubits 5,5 -o out.qasm")
    codes = [command(f"check qft.qasm out.qasm --qpu-qubits {n}").exit_code for n in (5, 3)]
    assert codes == [0, 1]


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({}, "needs 8 physical qubits, and the whole circuit has only 8. Give the QPUs' sizes"),
        ({"qubits": 9}, None),
        ({"physical_qubits": (7, 5)}, None),
        ({"physical_qubits": 8.0}, "needs 8 physical"),
        ({"comm_qubits_used": [6, 1]}, "needs 6 beside its 5, so 11 physical"),
        ({"comm_qubits": [3, None]}, None),
        ({"qpu_qubits": [12, 12], "comm_qubits_used": [6, 1]}, None),
        ({"qpu_qubits": float("nan")}, "needs 8 physical"),
        ({"capacities": [8, 8], "comm_qubits_used": [0, 0]}, None),
    ],
)
def test_the_warning_is_for_a_qpu_that_defeats_distributing(changes, warning):
    row = {"qubits": 8, "capacities": [5, 5], "comm_qubits_used": [3, 1]} | changes
    said = crowding([row], "qpu_qubits")
    assert said is None if warning is None else warning in said
