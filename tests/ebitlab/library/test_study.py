import enum
import functools
import json
import subprocess
import sys
import threading
from pathlib import Path
from types import MethodType, ModuleType, SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from qiskit import QuantumCircuit, qasm2

import ebitlab
from ebitlab import Anneal, InputError, MultilevelFM, Naive, Network, benchmark, families
from ebitlab.analysis.versions import rival_versions
from ebitlab.cells.parcels import method_parcel
from ebitlab.configs import bundled
from ebitlab.provenance.identity import code_version_with, forget_plug_ins
from ebitlab.store.schema import SCHEMA
from ebitlab.sweep.main import main
from tests.rows import frame_of, row
from tests.samples import NOT_EVERYWHERE

SMALL = families.qft(6)
NOTEBOOK = """
import abc, dataclasses, functools, os, time
import numba, numpy as np
import ebitlab

SHIFT = 0

@numba.njit
def shifted(seed):
    return seed + SHIFT

@functools.cache
def generator(seed):
    import helper
    return np.random.default_rng(shifted(seed) + helper.MORE)

@dataclasses.dataclass
class Dealer(abc.ABC):
    act: str = "behave"
    words: frozenset = frozenset({"a", "b", "c"})

    def place(self, circuit, network, seed):
        with open("calls", "a") as calls:
            calls.write(self.act[0])
        {"crash": os.abort, "hang": lambda: time.sleep(600)}.get(self.act, int)()
        slots = np.repeat(np.arange(network.qpus), network.capacities)
        home = generator(seed).permutation(slots)[: circuit.qubits]
        homes = np.tile(home, (circuit.depth, 1))
        return ebitlab.Placement(home=homes, site=home[circuit.pairs[:, 1]])

methods = [Dealer(act) for act in ACTS]
rows = ebitlab.benchmark(ebitlab.families.qv(8), methods, 2, store="kept", timeout=10)
print(*rows.status)
"""


def holding(value):
    method = type("Holder", (), {"__module__": "__main__"})()
    method.held = value
    return method


@pytest.mark.slow
def test_a_class_without_a_file_is_contained_and_resumes_until_its_code_changes():
    def run(source, acts=("behave",)):
        Path("calls").write_text("")
        command = [sys.executable, "-c", f"ACTS = {acts}\n{source}"]
        return subprocess.check_output(command, text=True).split(), Path("calls").read_text()

    Path("helper.py").write_text("MORE = 0")
    assert run(NOTEBOOK, ("crash", "hang", "behave")) == (["failed", "timeout", "ok"], "chb")
    assert run("\n# moved down\n" + NOTEBOOK) == (["ok"], "")
    assert run(NOTEBOOK.replace("SHIFT = 0", "SHIFT = 1")) == (["ok"], "b")
    assert run(NOTEBOOK) == (["ok"], "")
    rows = ebitlab.read_results("kept").query("status == 'ok'")
    first, second = rows.ebits
    assert ebitlab.table(rows).to_pandas().Dealer.item() == first != second, "the edit is undone"
    Path("helper.py").write_text("MORE = 100")
    assert run(NOTEBOOK) == (["ok"], "b")


@pytest.mark.usefixtures("in_process")
def test_it_computes_the_very_cells_of_a_sweep(capsys):
    methods = ["fgp_roee", MultilevelFM(coarsening="window"), Anneal(effort=0.5)]
    rows = benchmark(families.qft(qubits=8), methods, qpus=[2, 3], seeds=2, store="s")
    assert list(rows) == SCHEMA.names
    assert rows.equals(ebitlab.read_results("s"))
    assert list(rows.method[:3]) == ["fgp_roee", "mlfm_w", "anneal"]
    expected = ebitlab.partition(families.qft(8), 3, "fgp_roee", seed=1).ebits
    assert rows.query("qpus == 3 and seed == 1 and method == 'fgp_roee'").ebits.item() == expected
    cells = "-m circuit=qft circuit.qubits=8 qpus=2,3 seed=0,1 store=s"
    for method in ("method=fgp_roee,mlfm_w", "method=anneal method.effort=0.5"):
        assert main([*cells.split(), *method.split()]) == 0
        assert "Saved" not in capsys.readouterr().out


@pytest.mark.usefixtures("in_process")
def test_every_way_of_giving_circuits():
    Path("c").mkdir()
    for name in ("a10", "a9", ".hidden"):
        qasm2.dump(SMALL, f"c/{name}.qasm")
    lowered = ebitlab.lower(SMALL, "paper")
    for circuits, names in (
        ("c", "a9 a10"),
        (Path("c"), "a9 a10"),
        ("c/*0.qasm", "a10"),
        ("c/a9.qasm", "a9"),
        (["c", "c/a9.qasm", SMALL, lowered], "a9 a10 qft_6 circuit"),
        ((families.qv(4, seed=s) for s in (0, 1)), "qv_4#1 qv_4#2"),
        ([QuantumCircuit(2), QuantumCircuit(3)], "circuit#1 circuit#2"),
        (qasm2.dumps(SMALL), "circuit"),
        ({"text": qasm2.dumps(SMALL)}, "text"),
        ({"mine": SMALL, "theirs": Path("c/a9.qasm")}, "mine theirs"),
    ):
        rows = benchmark(circuits, "naive", 2)
        assert (list(rows.circuit), {*rows.status}) == (names.split(), {"ok"})
    assert [path.name for path in Path().iterdir()] == ["c"]


@pytest.mark.usefixtures("in_process")
def test_whatever_stops_a_cell_is_a_row_until_it_is_put_right():
    class Raises:
        def place(self, circuit, network, seed):
            raise KeyError("mine")

    Path("bad.qasm").write_text("OPENQASM 2.0;\nnonsense")
    circuits = ["bad.qasm", SMALL, families.qft(9)]
    rows = benchmark(circuits, {"a": "naive", "b": Raises()}, 2, store="s", capacity=4)
    assert list(rows.status) == ["failed", "failed", "ok", "failed", "failed", "failed"]
    for index, cause in ((0, "bad.qasm, line 2"), (3, "KeyError: 'mine'"), (4, "hold only 8")):
        assert cause in rows.message[index]
    qasm2.dump(SMALL, "bad.qasm")
    benchmark("bad.qasm", {"a": "naive"}, 2, store="s", capacity=4)
    assert list(ebitlab.read_results("s").query("circuit == 'bad' and method == 'a'").status) == [
        "ok"
    ]


@pytest.mark.usefixtures("in_process")
def test_networks_and_settings_reach_the_cells():
    line = Network([3, 3, 3], "line", comm_qubits=2)
    given = benchmark(SMALL, "mlfm_r", line, verify=True).iloc[0]
    named = benchmark(SMALL, "mlfm_r", 3, network="line", comm_qubits=2, verify=True).iloc[0]
    assert (given.cell_id, given.verified) == (named.cell_id, True)
    assert given.ebits == ebitlab.partition(SMALL, line, "mlfm_r").ebits


def test_an_object_that_cannot_be_pickled_runs_here(capsys):
    class Locked:
        def __init__(self):
            self._lock, self.seeds = threading.Lock(), []

        def place(self, circuit, network, seed):
            self.seeds.append(seed)
            return Naive().place(circuit, network, seed)

    rows = benchmark(SMALL, method := Locked(), 2, seeds=[5, 7], progress=False)
    assert (list(rows.status), method.seeds) == (["ok", "ok"], [5, 7])
    assert capsys.readouterr().err.count("\n") == 1


HOLDS_CIRCUITS = """
import ebitlab
from qiskit.circuit import library

class Holder(ebitlab.Naive):
    pass

methods = {name: Holder() for name in "abc"}
held = [ebitlab.families.qaoa(4), library.efficient_su2(3), library.efficient_su2(4)]
for method, circuit in zip(methods.values(), held):
    vars(method)["template"] = circuit
rows = ebitlab.benchmark(ebitlab.families.qft(4), methods, 2, progress=False)
print(*rows.status, *rows.cell_id)
"""


@pytest.mark.slow
def test_a_method_may_hold_qiskit_circuits_and_is_the_same_in_the_next_process():
    first, second = (subprocess.check_output([sys.executable, "-c", HOLDS_CIRCUITS]) for _ in "ab")
    assert first == second and first.startswith(b"ok ok ok ") and len({*first.split()}) == 4


def test_code_without_a_module_and_state_that_is_nested_too_deeply_do_no_harm():
    exec("def nameless(): pass", scope := {})
    nameless = type("Nameless", (), {"__module__": None})
    for held in (scope["nameless"], functools.cache(scope["nameless"]), nameless(), nameless):
        assert method_parcel(holding(held))[1] == method_parcel(holding(held))[1]
    deep = holding(functools.reduce(lambda inner, _: [inner], range(5000), []))
    assert method_parcel(deep)[1] != method_parcel(deep)[1]


def test_any_difference_in_an_objects_state_is_in_its_settings():
    class Plain:
        def __init__(self, value):
            self._value = value

    class Slotted:
        __slots__ = ("value",)

        def __init__(self, value):
            self.value = value

    class Listed(list):
        def __init__(self, value):
            super().__init__([value])

    def values():
        big = np.zeros(5000)
        return [1, "1", [1], [[1]], big, big + (np.arange(5000) == 99), {1}, {1: 2}]

    for kind in (Plain, Slotted, Listed):
        first, again = ([repr(method_parcel(kind(v))[1]) for v in values()] for _ in range(2))
        assert (first, len(set(first))) == (again, len(first))


@pytest.mark.parametrize("hold", [holding, lambda value: SimpleNamespace(value=value)])
def test_state_that_hides_still_tells_methods_apart(hold):
    class Wrapper:
        def __init__(self, k):
            functools.update_wrapper(self, len)
            self.k = k

    def marked(k):
        def function():
            pass

        function.k = k
        return function

    def identity(value):
        parcel, settings = method_parcel(hold(value))
        return parcel.code, settings

    def wrapped(k):
        return functools.wraps(families.qft)(lambda: k)

    def partly_applied(k):
        return functools.update_wrapper(functools.partial(families.qft, k), families.qft)

    def bound(k):
        return MethodType(wrapped(k), "owner")

    def arranged(k):
        one, other = lambda: 1, lambda: 2
        return [one, other, (one, other)[k - 1]]

    def member(k):
        return enum.Enum(f"Kind{k}", "FIRST").FIRST

    for make in (Wrapper, marked, wrapped, partly_applied, bound, arranged, member):
        assert identity(make(1)) == identity(make(1)) != identity(make(2))
    unreadable = iter(x for x in "ab")
    assert identity(unreadable) != identity(unreadable)


def test_numpys_numbers_are_settings_and_functions_are_code():
    class Mine:
        def __init__(self, alpha, cost):
            self.alpha, self.cost = alpha, cost

    (one, settings), (other, same) = (
        method_parcel(Mine(np.float64(0.5), cost)) for cost in (lambda: 1, lambda: 2)
    )
    assert (settings["alpha"], settings, one.code != other.code) == (0.5, same, True)


@pytest.fixture
def notebook(monkeypatch):
    """Runs a cell, and gives the code's version and the setting of a method that holds `held`."""
    monkeypatch.setitem(sys.modules, "__main__", module := ModuleType("__main__"))

    def run(source):
        exec(source, vars(module))
        parcel, settings = method_parcel(holding(module.held))
        return parcel.code, settings["held"]

    return run


def test_a_helpers_class_is_code_and_its_state_a_setting(notebook):
    cell = "class Helper:\n  def step(self): return {}\nheld = Helper()\nheld.k = {}"
    first, edited, tuned = (notebook(cell.format(*given)) for given in ((1, 1), (2, 1), (1, 2)))
    assert (first[0] != edited[0], first[1] == edited[1]) == (True, True)
    assert (first[0] == tuned[0], first[1] != tuned[1]) == (True, True)


def test_methods_that_hold_different_things_do_not_replace_one_another(notebook):
    notebook("import functools, pandas\ndef f(): pass\ndef g(): pass\nheld = 0")
    notebook("def closure(k): return lambda: k")
    things = "None f g [g] functools.cache(f) [closure(1)] [closure(2)] {1:2} pandas.NA"
    found = [notebook(f"held = {thing}") for thing in things.split()]
    rows = [row(code_version=code, method_params=json.dumps({"held": x})) for code, x in found]
    assert (rival_versions(frame_of(rows)), len({x for _, x in found})) == ([], len(found))


def test_an_installed_package_counts_by_its_source_without_its_imports(notebook, monkeypatch):
    Path("site-packages").mkdir()
    Path("site-packages/lab.py").write_text("def order(): return 1")
    monkeypatch.syspath_prepend(Path("site-packages").absolute())
    before = notebook("import lab; held = lab.order")
    assert method_parcel(holding(sys.modules.pop("lab").order))[0].packages == ()
    Path("site-packages/lab.py").write_text("def order(): return 100")
    assert notebook("import lab; held = lab.order") != before


@pytest.mark.parametrize("call", ['importlib.import_module("late")', '__import__("late")'])
def test_a_module_that_is_imported_by_a_call_is_part_of_the_code(call, monkeypatch):
    Path("late.py").write_text("K = 1")
    Path("caller.py").write_text(source := f"import importlib\ndef place(): return {call}.K")
    monkeypatch.syspath_prepend(Path.cwd())
    exec(source, notebook := {"__name__": "__main__"})
    assert method_parcel(holding(notebook["place"]))[0].packages == ("late",)
    forget_plug_ins()
    before = code_version_with(["caller"])
    Path("late.py").write_text("K = 3")
    forget_plug_ins()
    assert code_version_with(["caller"]) != before


@pytest.mark.usefixtures("in_process")
def test_networks_that_are_too_small_keep_their_own_lines():
    rows = benchmark(SMALL, "naive", [2, Network([2, 2]), Network([1, 2])])
    rows = pd.concat([rows, benchmark(SMALL, "naive", 2, capacity=1)])
    names = {f"qft_6 capacity={size}" for size in ("default", 2, [1, 2], 1)}
    assert {*ebitlab.table(rows).to_pandas().circuit} == names


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"circuits": "nowhere"}, "no file or folder nowhere"),
        ({"circuits": "*.qasm"}, "No file matches"),
        ({"circuits": "."}, "holds no circuit"),
        ({"circuits": []}, "no circuits"),
        ({"circuits": [3]}, "not int"),
        ({"circuits": {"all": "."}}, "needs one circuit"),
        ({"methods": []}, "no methods"),
        ({"methods": ["magic"]}, "Unknown method 'magic'"),
        ({"methods": [Naive]}, "an object with `place`"),
        ({"methods": [type("M", (), {"place": f})() for f in (int, str)]}, "give a dict"),
        ({"qpus": [2, 0]}, "from 1 to 64"),
        ({"seeds": 0}, "number of seeds"),
        ({"seeds": [-1]}, "The seed"),
        ({"network": "moon"}, "Unknown network"),
        ({"lowering": "other"}, "Unknown lowering"),
        ({"timeout": "soon"}, "timeout must be"),
        ({"store": __file__}, "it is a file"),
    ],
)
def test_wrong_arguments_are_refused_before_anything_runs(arguments, cause):
    with pytest.raises(InputError, match=cause):
        benchmark(**{"circuits": SMALL, "store": "s"} | arguments)
    assert not Path("s").exists()


@pytest.mark.parametrize("name", [name for name in bundled("method") if name not in NOT_EVERYWHERE])
def test_partition_takes_every_bundled_name(name):
    assert ebitlab.partition(families.qft(4), 2, name).verify().simulated
