import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import partitioner
from baselines import FgpRoee, MtKaHyPar
from ebitlab import families
from partitioner import Anneal, Network, api, partition

CALLER = """
from partitioner.callee import callee
from partitioner.compiled import kernel

@kernel
def caller():
    return callee()

print(caller(), sum(caller.stats.cache_hits.values()))
"""


@pytest.fixture
def run_with_callee(tmp_path):
    package = tmp_path / "partitioner"
    package.mkdir()
    shutil.copy(Path(partitioner.__file__).with_name("compiled.py"), package)
    (package / "__init__.py").touch()
    (package / "caller.py").write_text(CALLER)

    def run(value, cache):
        body = f"from partitioner.compiled import kernel\n@kernel\ndef callee(): return {value}\n"
        (package / "callee.py").write_text(body)
        command = [sys.executable, "-B", "-m", "partitioner.caller"]
        env = os.environ | {"EBITLAB_CACHE_DIR": str(cache)}
        output = subprocess.check_output(command, cwd=tmp_path, env=env, text=True)
        assert not list(package.rglob("*.nb?")), "nothing may be written into the install"
        return output.split()

    return run


@pytest.mark.slow
def test_an_edit_to_a_callee_in_another_file_is_seen(run_with_callee, tmp_path):
    outputs = [run_with_callee(value, tmp_path / "cache") for value in (1, 1, 2)]
    assert outputs == [["1", "0"], ["1", "1"], ["2", "0"]]


def test_kernels_run_without_a_writable_cache(run_with_callee, tmp_path):
    (tmp_path / "file").touch()
    assert run_with_callee(1, tmp_path / "file" / "cache") == ["1", "0"]


def test_nothing_is_compiled_or_loaded_inside_a_timing():
    """Runs in a fresh process, where only the warm-up can have prepared the kernels."""
    code = "from tests.partitioner.test_compiled import signatures_added; print(signatures_added())"
    root = Path(__file__).parents[2]
    assert subprocess.check_output([sys.executable, "-c", code], cwd=root, text=True) == "0\n"


def signatures_added():
    def signatures():
        ours = [
            m for name, m in sys.modules.items() if name.startswith(("partitioner.", "baselines."))
        ]
        return sum(len(getattr(f, "signatures", ())) for m in ours for f in vars(m).values())

    added = []

    class Watched:
        def __init__(self, method):
            self.method, self.warm_up = method, method.warm_up

        def place(self, *arguments):
            before = signatures()
            placement = self.method.place(*arguments)
            added.append(signatures() - before)
            return placement

    for method in (*api._METHODS.values(), FgpRoee(), MtKaHyPar()):
        for circuit in (families.qft(1), families.qft(2), families.qv(6)):
            partition(circuit, 2, Watched(method))
    for shape, limit in (("line", None), ("all_to_all", 2), ("ring", 2)):
        api.warm_up(Anneal(), network := Network([3] * 4, shape, limit))
        partition(families.cp_fraction(11, 0.9), network, Watched(Anneal(effort=0.1)))
    return sum(added)
