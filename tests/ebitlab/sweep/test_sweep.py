import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from ebitlab import families
from ebitlab.analysis.labels import circuit_labels
from ebitlab.analysis.tables import records
from ebitlab.store.schema import SCHEMA
from ebitlab.sweep.main import main
from partitioner import InputWarning, MultilevelFM, lower, partition
from tests.rows import read_rows

pytestmark = pytest.mark.usefixtures("in_process")


def run(command, code=0):
    assert main(command.split()) == code
    return read_rows()


def test_the_main_job_compares_the_headline_methods(capsys):
    rows = run("-m circuit=qv qpus=2,4")
    methods = ("resynth", "anneal", "mlfm_r", "fgp_roee", "mtkahypar")
    assert set(zip(rows.method, rows.qpus, strict=True)) == {
        (m, k) for m in methods for k in (2, 4)
    }
    assert (len(rows), set(rows.status), set(rows.two_qubit_gates)) == (10, {"ok"}, {1536})
    table, progress = capsys.readouterr()
    lines = [line.split() for line in table.splitlines()]
    for row in rows.itertuples():
        assert any([row.method, str(row.ebits)] == line[-6:-4] for line in lines)
    assert "10/10" in progress
    assert [path.name for path in Path().iterdir()] == ["runs"]


def test_a_row_says_what_was_computed():
    row = run(
        "circuit=cp_fraction circuit.qubits=9 circuit.fraction=0.7 qpus=3 capacity=[5,3,2] seed=4 "
        "lowering=paper method=mlfm_b method.passes=3 method.trace=true"
    ).iloc[0]
    circuit = lower(families.cp_fraction(9, 0.7, seed=4), "paper")
    result = partition(
        circuit, 3, MultilevelFM(coarsening="block", passes=3), 4, capacity=[5, 3, 2]
    )
    assert list(row.index) == SCHEMA.names
    assert (row.ebits, row.peak_comm_qubits) == (result.ebits, result.peak_comm_qubits)
    assert (row.circuit_hash, row.objective) == (circuit.content_hash, result.placement.objective)
    assert (row.circuit, row.method, row.seed, list(row.capacities)) == (
        "cp_fraction",
        "mlfm_b",
        4,
        [5, 3, 2],
    )
    assert json.loads(row.circuit_params)["fraction"] == 0.7
    assert json.loads(row.method_params)["passes"] == 3
    assert json.loads(row.details)["trace"][-1]["best"] == row.objective
    assert {"python", "qiskit", "numba"} <= json.loads(row.versions).keys()
    assert row.commit and row.machine and row.seconds > 0


def test_named_methods_replace_the_headline_ones_wherever_the_flag_stands():
    rows = run("circuit=qft,qaoa circuit.qubits=6 -m method=fm,mlfm_r")
    assert sorted(rows.method) == ["fm", "fm", "mlfm_r", "mlfm_r"]


def test_a_qasmbench_circuit(suite):
    row = run("circuit=qasmbench circuit.name=adder_n28 qpus=3 method=mlfm_r").iloc[0]
    assert (row.circuit, row.qubits, row.two_qubit_gates, row.status) == (
        "adder_n28",
        28,
        195,
        "ok",
    )


def test_a_users_file_keeps_its_name_as_text(capsys):
    Path("[red]é,=.qasm").write_text("OPENQASM 2.0; qreg q[2]; CX q[0], q[1];")
    row = run("circuit=file circuit.path='[red]é,=.qasm' qpus=2 capacity=1").iloc[0]
    assert (row.circuit, row.family, row.ebits) == ("[red]é,=", "file", 1)
    assert "[red]é,=" in capsys.readouterr().out


def test_the_table_averages_seeds_and_nothing_else(capsys):
    rows = run(
        "-m circuit=cp_fraction circuit.qubits=12 circuit.fraction=0.3,0.9 seed=0,1 "
        "method=mlfm_r method.grouping=true,false"
    )
    table = capsys.readouterr().out
    assert table.count("fraction=0.3") == table.count("fraction=0.9") == 1
    assert table.count("grouping=False") == table.count("grouping=True") == 2
    chosen = rows.circuit_params.str.contains("0.9") & rows.method_params.str.contains(
        '"grouping": false'
    )
    assert f"{rows.ebits[chosen].mean():g} ± {rows.ebits[chosen].std():.1f}" in table


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("qpus=0", "from 1 to 64, not 0"),
        ("-m qpus=0", "from 1 to 64, not 0"),
        ("qpus=2 capacity=3", "hold only 6"),
        ("method=magic", "Unknown method 'magic': choose from"),
        ("-m method=fm,magic", "Unknown method 'magic'"),
        ("method=null", "by its name"),
        ("circuit=magic", "Unknown circuit 'magic'"),
        ("circuit.qubits=-3", "circuit.qubits"),
        ("circuit=file", "circuit.path is required"),
        ("circuit=file circuit.path=gone.qasm", "Cannot read gone.qasm"),
        ("circuit=file circuit.path=é.qasm", "needs quotes"),
        ("circuit=file circuit.path=a=b.qasm", "needs quotes"),
        ("circuit=file circuit.path=a,b.qasm", "needs quotes"),
        ("qpus=2,4", "add -m"),
        ("qpu=2", "no setting 'qpu'"),
        ("-m method.grouping=true,false", "'method.grouping' for method=resynth:"),
        ("-m method=anneal,mlfm_r method.effort=2", "'method.effort' for method=mlfm_r:"),
        ("-m circuit=qv,qft circuit.depth=3", "'circuit.depth' for circuit=qft:"),
        ("hydra.job.chdir=true", "deleted afterwards"),
        ("store=${hydra:runtime.output_dir}/rows", "deleted afterwards"),
        ("timeout=soon", "timeout must be a number"),
        ("memory_gb=0", "memory_gb must be a number"),
        ("rerun=maybe", "rerun must be true or false"),
        ("~qpus", "qpus cannot be removed"),
        ("method.effort=lots", "effort must be"),
        ("method=fm method.passes=many", "passes must be"),
        ("+method.speed=3", "'speed'"),
        ("comm_qubits=1", "the minimum is 2"),
        ("comm_qubits=[2,2]", "2 entries for 4 QPUs"),
        ("network=torus", "Unknown network 'torus': choose from"),
        ("network=file", "network.path is required"),
        ("network=file network.path=gone.yaml", "Cannot read gone.yaml"),
        ("network.path=net.yaml", "name those that have it with network=NAME"),
        ("+network.rows=2", "a `shape` or a `path`"),
        ("experiment=magic", "Unknown experiment 'magic'"),
        ("quick=true", "needs an experiment"),
        ("shots=-1", "shots must be"),
        ("lowering=fast", "Unknown lowering"),
        ("store=/dev/null/results", "Cannot save results"),
    ],
)
def test_an_impossible_request_gets_one_sentence_and_no_result(command, cause, capsys):
    assert main(command.split()) == 2
    out, error = capsys.readouterr()
    assert (out, error.count("\n")) == ("", 1)
    assert cause in error
    assert not list(Path().iterdir())


def test_the_table_says_what_is_proved_optimal(capsys):
    rows = run("-m circuit=qft circuit.qubits=3,6 qpus=2 method=exact,naive")
    assert list(rows.lower_bound) == [1] * 4
    table = capsys.readouterr().out
    assert re.search(r"3 +3 +2 +1 +exact +1° +optimal", table)
    assert re.search(r"6 +15 +2 +1 +exact +2° +best", table)
    assert re.search(r"naive +8 +\+300", table)


def test_an_impossible_cell_does_not_cost_the_others():
    assert list(run("-m circuit=qft method=fm qpus=0,2", code=2).qpus) == [2]


def test_the_distributed_circuit_is_measured_and_verified_on_request():
    rows = run("-m circuit=cp_fraction method=mlfm_r verify=false,true")
    result = partition(families.cp_fraction(32, 0.5), 4, "mlfm_r")
    assert list(rows.verified) == [False, True]
    assert pd.isna(rows.distributed_depth[0])
    assert rows.distributed_depth[1] == result.to_circuit().depth()
    assert rows.teleportations[0] == np.count_nonzero(np.diff(result.placement.home, axis=0)) > 0
    assert tuple(rows.comm_qubits_used[0]) == result.comm_qubits


def test_several_methods_take_one_value_of_a_setting_that_they_share():
    rows = run("-m circuit=qft circuit.qubits=6 method=fm,mlfm_r method.passes=3")
    assert [json.loads(params)["passes"] for params in rows.method_params] == [3, 3]


def test_networks_are_swept_stored_and_told_apart(capsys):
    rows = run(
        "-m circuit=qft circuit.qubits=12 method=mlfm_r network=all_to_all,line comm_qubits=null,2"
    )
    assert list(rows.network) == ["all_to_all", "all_to_all", "line", "line"]
    assert [list(link) for link in rows.links[3]] == [[0, 1], [1, 2], [2, 3]]
    assert rows.links[0] is None and rows.comm_qubits[0] is None
    assert list(rows.comm_qubits[1]) == [2] * 4
    assert (
        rows.ebits[3]
        == partition(families.qft(12), 4, "mlfm_r", network="line", comm_qubits=2).ebits
    )
    assert rows.cell_id.nunique() == 4
    assert "qft network=line comm_qubits=2 " in capsys.readouterr().out


def test_a_network_file_gives_the_qpus_and_an_edit_is_another_cell(capsys):
    qpus = "qpus: [{data_qubits: 2, comm_qubits: 3}, {data_qubits: 2}, {data_qubits: 2}]"
    command = "circuit=qft circuit.qubits=6 method=naive network=file network.path=lab.yaml"
    for links in ("line", "star"):
        Path("lab.yaml").write_text(f"{qpus}\nlinks: {links}")
        rows = run(command)
    assert (list(rows.network), list(rows.qpus)) == (["lab"] * 2, [3] * 2)
    assert len(set(circuit_labels(records(rows)))) == 2
    assert list(run(f"{command} comm_qubits=2").comm_qubits[2]) == [2, 2, 2]
    run(f"{command} qpus=4", code=2)
    assert "lab.yaml has 3 QPUs, not 4" in capsys.readouterr().err


def test_a_sweep_reports_doubts_and_takes_the_phase_of_u():
    Path("wide.qasm").write_text("OPENQASM 3; ctrl @ U(1, 2, 3) $8, $9;")
    command = "circuit=file circuit.path=wide.qasm method=naive qpus=2"
    with pytest.warns(InputWarning) as told:
        run(command)
    assert ["u_phase" in str(w.message) for w in told] == [True, False]
    assert "8 of the 10 qubits of wide are idle" in str(told[1].message)
    assert run(f"{command} +circuit.u_phase=spec capacity=5").circuit_hash.nunique() == 2
