import json
import math
from pathlib import Path

import numpy as np
import pytest
from qiskit import qasm2
from typer.testing import CliRunner

import ebitlab
from ebitlab import Hardware, InputError
from ebitlab.analysis.sizing import Target, unbeaten
from ebitlab.cells import job, series
from ebitlab.cells.supervisor import LocalWorker
from ebitlab.commands.cli import app
from ebitlab.library.needs import Need, need_of

QFT = ebitlab.families.qft(qubits=8)
QUICK = {"method": "mlfm_r", "progress": False}


@pytest.fixture(autouse=True)
def searches(monkeypatch):
    """Cells run in this process, which is quicker. This lists the searches that they start."""
    started, search = [], series.solved_in_turn
    monkeypatch.setattr(job, "Worker", lambda notify: LocalWorker())
    monkeypatch.setattr(series, "solved_in_turn", lambda *x: started.append(x[1]) or search(*x))
    qasm2.dump(QFT, "qft.qasm")
    return started


def command(line):
    return CliRunner().invoke(app, line.split(), env={"COLUMNS": "80"})


@pytest.mark.parametrize(
    "settings",
    [
        {"method": "mlfm_r", "network": "line", "channels": 2},
        {"method": "naive", "minimise": "time"},
        {"method": ebitlab.Anneal(effort=0.05), "gates_per_copy": 2},
    ],
)
def test_one_search_gives_the_cells_of_benchmark(settings, searches):
    settings = settings | {"hardware": "superconducting", "progress": False}
    rows = ebitlab.size(QFT, 3, [4, 6], **settings).rows
    assert len(searches) == 1
    settings["methods"] = settings.pop("method")
    for row, size in zip(rows.to_dict("records"), (4, 6), strict=True):
        alone = ebitlab.benchmark(QFT, qpus=3, qpu_qubits=size, **settings).iloc[0]
        assert alone.status == "ok"
        for column in ("cell_id", "ebits", "duration_seconds", "fidelity", "timing", "details"):
            assert row[column] == alone[column]


def test_candidates_hold_the_circuit_but_not_on_one_qpu():
    machines = ebitlab.size(QFT, **QUICK).machines
    sizes = machines.groupby("qpus").qpu_qubits.agg(list).to_dict()
    assert sizes == {2: [5, 6, 7], 3: [4, 5, 6], 4: [3, 4, 5, 7]}
    machines = ebitlab.size(QFT, [2, 4], [8, 4, 2], **QUICK).machines
    assert machines[["qpus", "qpu_qubits", "total_qubits"]].to_numpy().tolist() == [[4, 4, 16]]


def test_the_front_is_that_of_the_definition():
    costs = np.random.default_rng(0).integers(0, 4, (40, 4)).astype(float)
    slow = [not any((b <= a).all() and (b < a).any() for b in costs) for a in costs]
    assert unbeaten(costs).tolist() == slow
    assert 1 < sum(slow) < len(slow)


@pytest.mark.parametrize(
    ("fidelity", "duration"), [(0.5, None), (0.88, None), (None, 0.012), (0.8, 0.012)]
)
def test_partition_meets_the_target_at_the_printed_figures(fidelity, duration):
    target = f"--fidelity {fidelity} " * bool(fidelity) + f"--duration {duration}" * bool(duration)
    done = command(f"size qft.qasm --method mlfm_r --qpus 2,3 --qpu-qubits 5 {target}")
    assert done.exit_code == 0
    assert max(map(len, done.stdout.splitlines())) <= 80
    for line in done.stdout.splitlines()[1:3]:
        qpus, *_, error, rate, _ = line.split()

        def meets(error, rate, qpus=qpus):
            figures = f"seconds: {{pair: {rate} Hz}}\nerror: {{pair: {error}}}"
            Path("lab.yaml").write_text(f"base: trapped_ions\n{figures}")
            machine = f"--qpus {qpus} --qpu-qubits 5 --hardware lab.yaml"
            got = json.loads(command(f"partition qft.qasm --method mlfm_r --json {machine}").stdout)
            return got["fidelity"] >= (fidelity or 0) and got["duration_seconds"] <= (duration or 9)

        if fidelity:
            assert meets(error, rate)
            assert not meets(float(error) * 1.02, rate)
        else:
            assert error == "any"
            assert meets(0.3, rate)
            assert not meets(0.3, float(rate) / 1.02)


def test_a_new_target_needs_no_search_unless_the_operations_are_lost(searches):
    ebitlab.size(QFT, 2, store="store", **QUICK)
    aimed = ebitlab.size(QFT, 2, fidelity="80%", store="store", **QUICK)
    assert len(searches) == 1
    assert len(ebitlab.read_results("store")) == aimed.machines.pair_error.count() == 3
    damaged, missing, _ = Path("store/.operations").iterdir()
    damaged.write_bytes(damaged.read_bytes()[:100])
    missing.unlink()
    again = ebitlab.size(QFT, 2, fidelity="80%", store="store", **QUICK)
    assert len(searches) == 2
    assert again.machines.equals(aimed.machines)


@pytest.mark.parametrize("target", ["--fidelity 0.999", "--duration 1us"])
def test_perfect_pairs_may_not_be_enough(target):
    line = f"size qft.qasm --method naive --qpus 2 --qpu-qubits 5 {target}"
    assert "even perfect pairs" in command(f"{line} --plot out.svg").stdout
    assert Path("out.svg").exists()
    (machine,) = json.loads(command(f"{line} --json").stdout)["machines"]
    assert [machine[key] for key in Need._fields] == [False, None, None]


def test_hardware_with_instant_pairs_still_needs_a_rate():
    hardware = Hardware({"pair": 0}, base="trapped_ions")
    result = ebitlab.partition(QFT, 2, "naive", hardware=hardware)
    need = need_of(result._timeline(None).table, hardware, result.network, Target(0.8, None))
    for seconds in (0, 1 / need.pair_rate):
        pairs = Hardware({"pair": seconds}, {"pair": need.pair_error}, base=hardware)
        assert result.timing(pairs).fidelity >= 0.8


def test_the_figure_has_loss_where_fidelities_vanish_and_states_its_conditions():
    noisy, named = Hardware(error={"pair": 0.5}, base="trapped_ions"), QFT.copy("a$^$b")
    found = ebitlab.size(named, 4, 3, hardware=noisy, fidelity=0.5, minimise="time", **QUICK)
    figure = found.plot()
    figure.savefig("figure.pdf")
    loss = figure.axes[1]
    assert loss.get_title("left").startswith("Loss")
    assert loss.lines[-1].get_ydata()[0] == pytest.approx(math.log(2))
    for words in (" ".join(figure.get_supxlabel().split()), repr(found)):
        assert "with error 0.5" in words
        assert "schedules anew" in words


def test_a_method_that_fails_is_named_and_gives_an_error_code():
    Path("faulty.yaml").write_text("_target_: tests.telegates.Telegates\ncorrects: false")
    done = command("size qft.qasm --method faulty.yaml --qpus 2 --qpu-qubits 7 --fidelity 0.5")
    assert done.exit_code == 1
    assert "(2 QPUs of 7)" in done.stdout


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"qpus": 1}, "number of QPUs"),
        ({"qpus": []}, "empty"),
        ({"qpus": 2, "qpu_qubits": [4, 8]}, "2 QPUs need 5 qubits each"),
        ({"fidelity": 90}, "target fidelity"),
        ({"fidelity": 0}, "target fidelity"),
        ({"duration": "5 Hz"}, "target duration"),
        ({"duration": 0}, "target duration"),
        ({"network": "grid_chips"}, "Unknown network"),
        ({"hardware": "ions"}, "Unknown hardware"),
        ({"circuit": "."}, "one circuit"),
    ],
)
def test_bad_input_is_refused_before_anything_runs(settings, cause):
    with pytest.raises(InputError, match=cause):
        ebitlab.size(**{"circuit": QFT} | settings, store="store")
    assert not Path("store").exists()
