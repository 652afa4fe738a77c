import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import partitioner
from baselines import FgpRoee, MtKaHyPar
from ebitlab import families
from partitioner import Anneal, Exact, Network, api, partition
from partitioner.anneal import cooling, method
from partitioner.compiled.dispatchers import KERNELS
from partitioner.compiled.target import this_target

CALLEE = """
from typing import NamedTuple
from partitioner.compiled import kernel, step
import constants

class Pair(NamedTuple):
    a: int
    b: int

@step
def callee(pair):
    return pair.a * constants.SCALE + 1

@kernel
def bystander():
    return 7
"""
CALLER = """
from callee import Pair, bystander, callee
from partitioner.compiled import kernel

@kernel
def caller(pair):
    return callee(pair)

print(caller(Pair(1, 2)), bystander())
print(*(f.__name__ for f in (caller, bystander) if f.stats.cache_misses))
"""
BOTH = "caller bystander"
BYTECODE = shutil.ignore_patterns("__pycache__")


@pytest.fixture
def run(tmp_path):
    """Two kernels in a new process: their values, those that were compiled, and what was said."""
    compiled = Path(partitioner.__file__).with_name("compiled")
    shutil.copytree(compiled, tmp_path / "partitioner" / "compiled", ignore=BYTECODE)
    shutil.copy(compiled.with_name("collecting.py"), tmp_path / "partitioner")
    (tmp_path / "partitioner" / "__init__.py").touch()  # which spares importing Qiskit
    for name, text in (("caller", CALLER), ("callee", CALLEE), ("constants", "SCALE = 10")):
        (tmp_path / f"{name}.py").write_text(text)

    def run(first="", **env):
        command = [sys.executable, "-B", "-c", f"{first}\nimport caller"]
        env = os.environ | {"EBITLAB_CACHE_DIR": str(tmp_path / "cache")} | env
        done = subprocess.run(command, cwd=tmp_path, env=env, text=True, capture_output=True)
        assert done.returncode == 0, done.stderr
        assert not list(tmp_path.rglob("__pycache__")), "nothing may be written into the install"
        return (*done.stdout.splitlines(), done.stderr)

    return run


@pytest.mark.slow
def test_an_edit_recompiles_just_the_kernels_that_it_can_affect(run, tmp_path):
    assert [run(), run()] == [("11 7", BOTH, ""), ("11 7", "", "")]
    for name, old, new, values, compiled in (
        ("callee", "import constants", "import constants\n\n# a comment\nOTHER = 1", "11 7", ""),
        ("callee", "+ 1", "+ 2", "12 7", "caller"),
        ("constants", "10", "20", "22 7", "caller"),
        ("callee", "a: int\n    b: int", "b: int\n    a: int", "42 7", "caller"),
        ("callee", "return 7", "return 8", "42 8", "bystander"),
    ):
        path = tmp_path / f"{name}.py"
        path.write_text(path.read_text().replace(old, new))
        assert run() == (values, compiled, "")


@pytest.mark.slow
def test_a_damaged_file_is_compiled_again_and_replaced(run, tmp_path):
    run()
    paths = sorted((tmp_path / "cache").rglob("*.kernel"))
    sound = [path.read_bytes() for path in paths]
    flipped = [data[:2000] + bytes([data[2000] ^ 1]) + data[2001:] for data in sound]
    for damaged in ([b"", sound[1][:999]], flipped, sound[::-1]):
        for path, data in zip(paths, damaged, strict=True):
            path.write_bytes(data)
        assert run() == ("11 7", BOTH, "")
    assert run() == ("11 7", "", "")


@pytest.mark.slow
def test_each_processor_has_files_of_its_own(run):
    other = {"NUMBA_CPU_NAME": "generic"}
    assert [run()[1], run(**other)[1], run()[1], run(**other)[1]] == [BOTH, BOTH, "", ""]


BUNDLE = """
import atexit
from partitioner.compiled import bundle, dispatchers
files = (file for kernel in dispatchers.KERNELS for file in kernel.files())
atexit.register(bundle.write_bundle, files, bundle.FOLDER)
"""


@pytest.mark.slow
def test_a_wheels_kernels_run_only_where_they_fit(run, tmp_path):
    def fresh(*first, **env):
        shutil.rmtree(tmp_path / "cache", ignore_errors=True)
        return run(*first, **env)[:2]

    features = sorted(this_target().instruction_sets)
    older = {"NUMBA_CPU_NAME": "generic"}
    fresh(BUNDLE, **older)
    assert fresh() == ("11 7", "") and not (tmp_path / "cache").exists()
    for other in ("numba", "llvmlite", "numpy"):
        change = f"import numba, {other}; {other}.__version__ = '99.0.0'"
        assert fresh(change) == ("11 7", BOTH)
    assert fresh("import numba, numpy; numpy.__version__ = '2.0.99'") == ("11 7", "")
    assert fresh(NUMBA_BOUNDSCHECK="1") == ("11 7", BOTH)
    (tmp_path / "constants.py").write_text("SCALE = 20")
    assert fresh() == ("21 7", "caller")

    bundled = tmp_path / "partitioner" / "compiled" / "bundled"
    (damaged,) = bundled.glob("*bystander*")
    damaged.write_bytes(damaged.read_bytes()[:-1])
    assert fresh() == ("21 7", BOTH)
    shutil.rmtree(bundled)
    fresh(BUNDLE)
    assert [fresh()[1], fresh(**older)[1]] == ["", BOTH if features else ""]
    for record in ("", "[]", '{"python": 3}'):
        (bundled / "target.json").write_text(record)
        assert fresh() == ("21 7", BOTH)


def test_code_for_a_target_runs_on_one_with_more_instructions_and_on_no_other():
    built = this_target()._replace(processor="old", features="+sse2,+avx2")
    assert built.why_not_for(built._replace(processor="new", features="+avx2,+sse2,+x,-y")) is None
    assert built.why_not_for(built._replace(features="+sse2,-avx2")) == "a newer processor"
    for field in set(built._fields) - {"processor"}:
        assert built.why_not_for(built._replace(**{field: "other"}))


def test_progress_counts_callees_and_is_silent_for_the_cache(run):
    watch = "from partitioner.compiled.progress import *; on = watching(print); on.__enter__()"
    heard = [line for line in run(watch) if line.startswith("Progress")]
    assert heard[0] == "Progress(percent=0, is_compiling=True)"
    assert "Progress(percent=66, is_compiling=False)" in heard
    assert heard[-1] == "Progress(percent=100, is_compiling=False)"
    assert run(watch) == ("11 7", "", "")


def test_kernels_run_without_a_writable_cache(run, tmp_path):
    (tmp_path / "file").touch()
    *output, said = run(EBITLAB_CACHE_DIR=str(tmp_path / "file" / "cache"))
    assert (output, said.count("\n"), "EBITLAB_CACHE_DIR" in said) == (["11 7", BOTH], 1, True)


def test_kernels_run_on_a_full_disk_and_leave_no_scraps(run, tmp_path):
    *output, said = run("import resource as r; r.setrlimit(r.RLIMIT_FSIZE, (1000, 1000))")
    assert (output, said.count("\n"), "cannot be kept" in said) == (["11 7", BOTH], 1, True)
    assert not list((tmp_path / "cache" / "kernels").iterdir())


def test_what_is_compiled_in_parallel_is_what_anneal_calls():
    Anneal().warm_up()
    before = list(cooling.run_sweeps.signatures)
    method._compile_sampler()
    assert cooling.run_sweeps.signatures == before


@pytest.mark.slow
def test_nothing_is_compiled_or_loaded_inside_a_timing():
    """Runs in a fresh process, where only the warm-up can have prepared the kernels."""
    code = "from tests.partitioner.test_compiled import signatures_added; print(signatures_added())"
    root = Path(__file__).parents[2]
    assert subprocess.check_output([sys.executable, "-c", code], cwd=root, text=True) == "0\n"


def signatures_added():
    def signatures():
        return sum(len(kernel.signatures) for kernel in KERNELS)

    added = []

    class Watched:
        def __init__(self, placer):
            self.method, self.warm_up = placer, placer.warm_up

        def place(self, *arguments):
            before = signatures()
            placement = self.method.place(*arguments)
            added.append(signatures() - before)
            return placement

    methods = api._METHODS | {"exact": Exact(time_limit=5)}  # its solver runs no kernel of ours
    for placer in (*methods.values(), FgpRoee(), MtKaHyPar()):
        for circuit in (families.qft(1), families.qft(2), families.qv(6), families.uccsd(6)):
            partition(circuit, 2, Watched(placer))
    for shape, limit in (("line", None), ("all_to_all", 2), ("ring", 2)):
        api.warm_up(Anneal(), network := Network([3] * 4, shape, limit))
        partition(families.cp_fraction(11, 0.9), network, Watched(Anneal(effort=0.1)))
    for spare in (2, 1):
        chips = Network.from_chips(["grid 2x3"] * 2, [{"between": (0, 1), "ports": (5, 0)}], spare)
        partition(families.qft(2), chips, "mlfm_r")
        before = signatures()
        partition(families.qv(8), chips, "mlfm_r")
        added.append(signatures() - before)
    return sum(added)
