import json
import sys
from itertools import product
from pathlib import Path

import pandas as pd
import pytest
from hydra import compose, initialize_config_dir
from hydra.core.override_parser.overrides_parser import OverridesParser

from ebitlab.analysis.paper.ablations import counts, same_distribution
from ebitlab.analysis.paper.experiments import COMPARISONS, published, split
from ebitlab.configs import FOLDER
from ebitlab.sweep.experiments import BUNDLED, one_by_one, settle_grid
from ebitlab.sweep.main import main
from tests.rows import read_rows

pytestmark = pytest.mark.usefixtures("in_process")


def grid_of(name, *overrides):
    with initialize_config_dir(str(FOLDER), version_base="1.3"):
        config = compose("config", [f"experiment={name}", *overrides], return_hydra_config=True)
    settle_grid(config)
    axes = OverridesParser.create().parse_overrides(
        [f"{key}={values}" for key, values in config.hydra.sweeper.params.items()]
    )
    return config, {
        o.key_or_group: list(o.sweep_iterator()) if o.is_sweep_override() else [o.value()]
        for o in axes
    }


@pytest.mark.parametrize("name", [*COMPARISONS, "coarseners"])
def test_an_experiments_grid_is_the_published_one(name):
    config, grid = grid_of(name)
    theirs = published(name).fillna({"fraction": 0})
    which = theirs.circuit if name == "qasmbench" else theirs.qubits
    ours = set()
    for size, fraction in product(
        grid.get("circuit.name") or grid["circuit.qubits"],
        grid.get("circuit.fraction", [config.circuit.get("fraction", 0)]),
    ):
        config.circuit["name" if name == "qasmbench" else "qubits"] = size
        ours |= {(size, fraction, qpus) for qpus in grid.get("qpus", [config.qpus])}
    assert ours == set(zip(which, theirs.fraction, theirs.qpus, strict=True))
    assert (grid["seed"], config.lowering, config.verify) == ([0, 1, 2, 3, 4], "paper", True)


@pytest.mark.parametrize("name", BUNDLED)
def test_a_quick_grid_is_part_of_the_full_one(name):
    full, quick = grid_of(name)[1], grid_of(name, "quick=true")[1]
    assert list(quick)[-1] == "method"
    assert all(set(quick[key]) <= set(values) for key, values in full.items())
    assert quick != full


@pytest.mark.parametrize("name", COMPARISONS)
def test_the_papers_comparisons_place_circuits_as_they_are_written(name):
    assert grid_of(name)[1]["method"] == ["anneal", "mlfm_r", "fgp_roee", "mtkahypar"]


def test_groups_of_experiments():
    assert list(one_by_one(["experiment=ebit_fraction"])) == list(COMPARISONS)
    assert list(one_by_one(["experiment=glob(cp_*)"])) == ["cp_large", "cp_scaling"]
    ours = {*one_by_one(["experiment=all"])} - {*one_by_one(["experiment=paper"])}
    assert ours == {*one_by_one(["experiment=beyond_paper"])}
    assert ours == {"algorithms", "spelling", "hardware", "chips", "comm_qubits", "topology"}


def test_an_experiments_config_can_be_shown(capsys):
    assert main(["experiment=algorithms", "--cfg", "job"]) == 0
    assert "size: medium" in capsys.readouterr().out


def test_overrides_narrow_each_experiment_and_a_shared_cell_is_computed_once(capsys):
    assert (
        main(
            ["experiment=cp_scaling,coarseners", "circuit.qubits=24", "seed=1", "method=fm,mlfm_r"]
        )
        == 0
    )
    rows = read_rows()
    assert rows.experiment.value_counts().to_dict() == {"cp_scaling": 8, "coarseners": 2}
    assert (set(rows.qpus), set(rows.verified), rows.cell_id.nunique()) == ({3}, {True}, 8)
    assert "Reused 2 rows" in capsys.readouterr().out
    experiments, others = split(rows)
    assert (list(experiments), len(others)) == (["cp_scaling", "coarseners"], 0)


def test_each_family_of_real_algorithms_has_sizes_of_its_own():
    cells = "experiment=algorithms quick=true circuit=uccsd,grover comm_qubits=4 method=naive"
    assert main(cells.split()) == 0
    rows = read_rows()
    assert rows[["family", "qubits", "verified"]].values.tolist() == [
        ["uccsd", 8, True],
        ["grover", 12, True],
    ]
    assert list(split(rows)[0]) == ["algorithms"]


@pytest.mark.parametrize(
    ("override", "cause"),
    [("size=huge", "Error: Unknown size 'huge'"), ("circuit=mqt", "no sizes for circuit=mqt")],
)
def test_a_size_that_an_experiment_lacks_is_refused(override, cause, capsys):
    assert main(["experiment=algorithms", "quick=true", "method=naive", override]) == 2
    assert cause in capsys.readouterr().err


def test_an_experiment_of_ones_own():
    Path("mine/experiment").mkdir(parents=True)
    grid = "{hydra: {sweeper: {params: {qpus: '2,3', method: naive}}}, circuit: {qubits: 6}}"
    Path("mine/experiment/small.yaml").write_text(f"# @package _global_\n{grid}")
    assert main(["--config-dir", "mine", "experiment=small"]) == 0
    assert read_rows()[["experiment", "qpus"]].values.tolist() == [["small", 2], ["small", 3]]


@pytest.mark.parametrize("launcher", ["basic", pytest.param("cores", marks=pytest.mark.slow)])
def test_a_users_config_is_not_replaced_by_a_later_one_of_ours(launcher):
    grid = "{hydra: {sweeper: {params: {circuit: 'grover,qft', method: naive}}}, qpus: 2}"
    own = "_target_: ebitlab.families.qft\nqubits: 5"
    files = {"experiment/hardware": f"# @package _global_\n{grid}", "config": "qpus: 9"}
    for name, text in (files | {"circuit/grover": own, "circuit/qft": own}).items():
        Path(f"mine/{name}.yaml").parent.mkdir(parents=True, exist_ok=True)
        Path(f"mine/{name}.yaml").write_text(text)
    assert main(["--config-dir=mine", "experiment=hardware", f"hydra/launcher={launcher}"]) == 0
    assert read_rows().set_index("family").qubits.to_dict() == {"grover": 5, "qft": 32}
    assert main(["circuit=grover", "method=naive", "store=next"]) == 0
    assert list(read_rows("next").qubits) == [20]


def test_the_sampled_outputs_agree_and_reversed_ones_would_not():
    assert main(["experiment=distribution", "seed=0", "shots=600"]) == 0
    table = counts(read_rows().outcomes[0])
    assert list(table.sum()) == [600, 600]
    assert same_distribution(table) > 0.01
    reverse = pd.concat([table.original, table.distributed.rename(lambda bits: bits[::-1])], axis=1)
    assert same_distribution(reverse.fillna(0)) < 1e-6


def test_outcomes_follow_swaps_and_ignore_the_users_own_bits():
    gates = "x q[0]; measure q[0] -> c[0]; cx q[0], q[1]; swap q[0], q[3];"
    Path("c.qasm").write_text(f'OPENQASM 2.0; include "qelib1.inc"; qreg q[4]; creg c[2]; {gates}')
    assert (
        main(["circuit=file", "circuit.path=c.qasm", "capacity=1", "method=naive", "shots=5"]) == 0
    )
    assert json.loads(read_rows().outcomes[0]) == {
        "original": {"1010": 5},
        "distributed": {"1010": 5},
    }


def test_what_cannot_be_sampled_is_skipped(monkeypatch):
    assert main(["circuit=qft", "method=naive", "shots=5"]) == 0
    monkeypatch.setitem(sys.modules, "qiskit_aer", None)
    assert main(["circuit=qft", "circuit.qubits=4", "method=naive", "shots=5"]) == 0
    large, missing = read_rows().message
    assert "up to 12 qubits" in large and "needs Qiskit Aer" in missing
