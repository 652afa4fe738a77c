"""The commands, sweeps and `benchmark` on networks of chips."""

import json
from pathlib import Path

import pytest
from qiskit import qasm2
from qiskit.providers.fake_provider import GenericBackendV2

from ebitlab import DistributedCircuit, InputError, Network, benchmark, families, table
from ebitlab.analysis.paper.experiments import split
from ebitlab.configs import DEVICES, bundled
from ebitlab.sweep.main import main
from tests.rows import read_rows
from tests.terminal import command, lines

pytestmark = pytest.mark.usefixtures("in_process")

LAB = """
qpus:
  - {coupling: line 5, basis: [cz, rz, sx]}
  - {coupling: ring 5, basis: [cz, rz, sx]}
links:
  - {between: [0, 1], ports: [4, 0]}
"""
SLOW = LAB.replace("line 5", "[[0, 1], [1, 2], [2, 3], {between: [3, 4], seconds: 1}]")
HEADER = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
PARTITION = "partition qft.qasm --method mlfm_r"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    qasm2.dump(families.qft(6), "qft.qasm")
    Path("lab.yaml").write_text(LAB)
    Path("slow.yaml").write_text(SLOW)


def reported(line):
    done = command(f"{line} --json")
    assert done.exit_code == 0, done.stderr
    return json.loads(done.stdout)


def test_both_commands_count_the_swaps_of_the_written_file_and_draw_the_device():
    ours = reported(f"{PARTITION} --network lab.yaml -o out.qasm --verify --plot a.svg")
    checked = reported("check qft.qasm out.qasm --network lab.yaml --plot b.svg")
    assert ours["swaps"] == Path("out.qasm").read_text().count("\nswap ") > 0
    for key in ("ebits", "swaps", "two_qubit_depth", "chips", "ports", "verdict"):
        assert ours[key] == checked[key]
    assert 0 < ours["routing_seconds"] < ours["seconds"]
    assert all(f"{ours['swaps']} SWAP" in Path(name).read_text() for name in ("a.svg", "b.svg"))
    said = lines(command("check qft.qasm out.qasm --network lab.yaml"))
    assert (said["SWAPs"], said["Network"]) == (str(ours["swaps"]), "lab.yaml, 1 link")
    assert said.keys().isdisjoint(["Capacities", "Communication qubits", "Communication limit"])
    assert reported("check qft.qasm out.qasm").keys().isdisjoint(["swaps", "chips"])


def test_other_networks_report_nothing_of_chips():
    assert reported(f"{PARTITION} --qpus 2").keys().isdisjoint(["swaps", "chips", "ports"])


def test_the_fewest_ebits_are_not_called_optimal_on_chips():
    Path("ghz.qasm").write_text(f"{HEADER}qubit[6] q; h q[0]; cx q[0], q[1:5];")
    done = command("partition ghz.qasm --network lab.yaml --method mlfm_r")
    assert lines(done)["Lower bound"].startswith("1, so no placement has fewer e-bits")
    assert done.stderr == ""


@pytest.mark.parametrize(("qubits", "code"), [(5, 0), (6, 1)])
def test_the_check_takes_a_circuit_that_fills_its_chips(qubits, code):
    places = [f"qpu{qpu}[{i}]" for qpu in (0, 1) for i in range(qubits)]
    layout = "".join(f"// Input qubit {i} starts on {place}.\n" for i, place in enumerate(places))
    Path("in.qasm").write_text(f"{HEADER}qubit[{len(places)}] q; h q;")
    registers = f"qubit[{qubits}] qpu0; qubit[{qubits}] qpu1;"
    Path("out.qasm").write_text(f"{HEADER}{layout}{registers} h qpu0; h qpu1;")
    done = command("check in.qasm out.qasm --network lab.yaml --plot a.png")
    assert (done.exit_code, Path("a.png").exists()) == (code, not code)
    assert ("Written" in lines(done), "not drawn" in done.stderr) == (not code, bool(code))


def test_chips_with_figures_are_timed_without_hardware():
    options = "--network slow.yaml --minimise time --plot a.svg --view timeline -o out.qasm"
    ours = reported(f"{PARTITION} {options}")
    checked = reported("check qft.qasm out.qasm --network slow.yaml")
    assert (ours["qpu_hardware"], ours["duration_seconds"]) == (
        "chips",
        checked["duration_seconds"],
    )
    assert ours["duration_seconds"] >= 1 and "Link 0[4]" in Path("a.svg").read_text()


def test_native_gates_are_written_and_verified():
    assert reported(f"{PARTITION} --network lab.yaml --native -o out.qasm --programs p --verify")
    gates = set(DistributedCircuit.from_file("out.qasm").circuit.count_ops())
    assert {"cz", "sx"} < gates and gates.isdisjoint(["swap", "cp", "u", "cx"])
    assert "cz " in (program := Path("p/qpu0.qasm").read_text()) and "\ncp(" not in program


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("partition gone --network grid_chips --native -o out", "QPU 0 has no native gates"),
        ("partition gone --qpus 2 --native -o out", "Only chips have native gates"),
        ("partition gone --network lab.yaml --native", "a setting of -o and --programs"),
        ("partition gone --qpus 2 --plot a.png --view device", "needs a --network of chips"),
        ("partition gone --network lab.yaml --plot a.png --view timeline", "needs --hardware"),
        ("partition gone --network lab.yaml --minimise time", "give the hardware"),
        (
            "partition gone --network lab.yaml --method qiskit_sabre --plot a.png --view placement",
            "only the device",
        ),
        ("check gone gone --network lab.yaml --comm-qubits 2", "leave out --comm-qubits"),
        ("check gone gone --network lab.yaml --plot a.png --view placement", "timeline or device"),
    ],
)
def test_what_cannot_be_done_is_refused_before_a_circuit_is_read(line, cause):
    done = command(line)
    assert (done.exit_code, cause in done.stderr) == (2, True), done.stderr


def test_a_sweep_tells_an_edited_device_from_the_old_one(capsys):
    line = "circuit=qft circuit.qubits=6 method=mlfm_r network=file network.path=lab.yaml"
    cells = line.split()
    for text in (LAB, LAB.replace("[4, 0]", "[3, 0]"), LAB.replace("cz", "cx"), LAB):
        Path("lab.yaml").write_text(text)
        assert main(cells) == 0
    out, rows = capsys.readouterr().out, read_rows()
    assert (len(rows), out.count("Reused 1 row"), out.count("SWAPs")) == (3, 1, 4)
    assert table(rows, "swaps").to_pandas().circuit.str.contains("chips=").sum() == 3
    assert main([*cells, "minimise=time"]) == 2
    assert main([*cells[:-1], "network.path=slow.yaml", "minimise=time"]) == 0
    assert read_rows().iloc[-1].duration_seconds >= 1


def test_benchmark_takes_backends():
    line = [[q, q + 1] for q in range(4)]
    backends = [GenericBackendV2(5, coupling_map=line, seed=seed) for seed in (0, 1)]
    link = {"between": (0, 1), "ports": (4, 0)}
    networks = [Network.from_backends([backend] * 2, [link]) for backend in backends]
    rows = benchmark(families.qft(6), ["mlfm_r"], networks, minimise="error", verify=True)
    assert (list(rows.verdict), rows.fidelity.nunique()) == (["proved"] * 2, 2)
    assert len(table(rows, "two_qubit_depth").to_pandas().dropna(subset="qpus")) == 2
    with pytest.raises(InputError, match="give the hardware"):
        benchmark(families.qft(6), ["mlfm_r"], [*networks, 2], minimise="error")


def test_the_experiment_runs_on_every_bundled_device():
    assert set(DEVICES) < set(bundled("network"))
    cells = "experiment=chips quick=true circuit.qubits=6 method=mlfm_r,qiskit_sabre"
    assert main(cells.split()) == 0
    rows = read_rows()
    assert (set(rows.network), set(rows.verdict)) == (set(DEVICES), {"proved"})
    assert rows.two_qubit_depth.notna().all() and len(split(rows)[0]["chips"]) == 4
