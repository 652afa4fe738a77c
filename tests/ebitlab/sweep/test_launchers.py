import subprocess
import sys
from pathlib import Path

import pytest
from hydra import compose, initialize_config_dir
from hydra.core.global_hydra import GlobalHydra
from hydra.errors import ConfigCompositionException
from omegaconf import OmegaConf

from ebitlab.configs import FOLDER
from ebitlab.sweep.composing import Composer
from tests.rows import read_rows, write_puppet

EBITLAB = Path(sys.executable).with_name("ebitlab")


@pytest.mark.parametrize("other", ["joblib", "submitit_local"])
@pytest.mark.slow
def test_every_launcher_gives_the_same_rows_messages_and_exit_code(other):
    write_puppet()
    Path("mine/method/crash.yaml").write_text("_target_: puppet.Puppet\nact: quit")
    cells = (
        "--config-dir mine -m circuit=cp_fraction circuit.qubits=14 method=anneal,mtkahypar,crash"
    )
    stores = []
    for launcher in ("basic", other):
        command = [
            EBITLAB,
            "run",
            *cells.split(),
            f"hydra/launcher={launcher}",
            f"store={launcher}",
            "qpus='${quotient:${circuit.qubits},4}'",  # every process must know the resolver
        ]
        done = subprocess.run(command, capture_output=True, text=True)
        assert done.returncode == 1
        assert (
            f"crash, seed 0): The process exited with code 7.\nSaved 3 rows in {launcher}"
            in done.stdout
        )
        rows = read_rows(launcher).sort_values("method", ignore_index=True)
        stores.append(rows.drop(columns=["seconds", "created"]))
    assert list(stores[0].status) == ["ok", "failed", "ok"]
    assert stores[0].equals(stores[1])
    assert not Path("runs").exists()


@pytest.mark.slow
def test_without_slurm_its_launcher_says_so(monkeypatch):
    monkeypatch.setenv("PATH", str(EBITLAB.parent))
    command = [EBITLAB, "run", "-m", "method=naive", "hydra/launcher=slurm"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, "Traceback" in done.stderr, "srun" in done.stderr) == (1, False, True)


@pytest.fixture
def composers(tmp_path):
    with initialize_config_dir(str(FOLDER), version_base="1.3"):
        loader = GlobalHydra.instance().config_loader()
        master = compose("config", return_hydra_config=True)
        ways = (Composer(loader, token=str(tmp_path)), loader.load_sweep_config)
        yield [
            lambda line, way=way: OmegaConf.to_container(way(master, line.split())) for way in ways
        ]


def test_the_quick_composer_gives_what_hydra_gives(composers):
    ours, hydras = composers
    for line in (
        "seed=1 qpus=2",
        "seed=2 capacity=[5,3]",
        "circuit.qubits=8 circuit=qft method=fm method.passes=2",
        "circuit=qft method=fm method.passes=null",
        "circuit=file circuit.path='a,b' store=${circuit.path}",
        "+method.more=1 method.more=2 seed=1 seed=3",
        "~qpus seed=1",
        "++seed=4 circuit={qubits:4}",
        "",
    ):
        assert ours(line) == hydras(line)


@pytest.mark.parametrize("line", ["qpu=2", "method=fm method.effort=2", "+seed=1"])
def test_it_refuses_what_hydra_refuses(composers, line):
    messages = []
    for composer in composers:
        with pytest.raises(ConfigCompositionException) as refusal:
            composer(line)
        messages.append(str(refusal.value))
    assert messages[0] == messages[1]
