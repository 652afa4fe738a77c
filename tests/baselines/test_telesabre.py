"""TeleSABRE's adapter, with a stand-in that prints a trace, and with the real one."""

import json
import os
import sys

import pytest
from qiskit import QuantumCircuit

from baselines import Disqco, MemqDqc, PytketDqc, TeleSabre
from baselines.peer.process import ChildError
from ebitlab.cells.building import method_named
from partitioner import InputError, Network, SkipError, VerificationError, check, partition
from tests.baselines.chips import random_gates, two_lines

LINES = two_lines(4)  # qubits 0 to 3 and 4 to 7, with a link from 3 to 4
SETTINGS = {"initial_layout_type": "hungarian", "init_layout_hun_min_free_qubit": 2}
# From qubits 1 and 5: a telegate, and then a teleportation for the second CX.
STEPS = [0, "Swap(1, 2)", 1, "Telegate(2, 3, 4, 5)", "Teleport(2, 3, 4)", 2]


def bell_and_back():
    circuit = QuantumCircuit(2)
    circuit.ry(0.4, 0), circuit.cx(0, 1), circuit.cx(1, 0)
    circuit.measure_all()
    return circuit


def attempt(steps, counts=(1, 1, 1), starts=(1, 5), succeeds=True):
    def layout(starts):
        held = [starts.index(qubit) if qubit in starts else "" for qubit in range(8)]
        return "  " + "".join(f"\x1b[0;31m{q:4}(\x1b[0m{state:3})" for q, state in enumerate(held))

    lines = [layout(starts), "Iteration 0 - more", "    (  0): Type: SWAP, Qubits:    6   7"]
    for step in steps:
        if isinstance(step, int):
            lines.append(f"\x1b[0;93m  Executing gate \x1b[0m{step:03} = x(0)")
        elif step == "undo":
            lines.append("Safety valve activated at iteration 9")
        else:
            lines += [f"  Applied operation: {step}", layout((0, 7)), "Iteration 1"]
    lines += ["TeleSABRE completed all gates successfully."] * succeeds
    lines.append("TeleSABRE completed in 0.250s.")
    lines.append("Solution has {} teledata ops, {} telegate ops and {} swaps.".format(*counts))
    return "\n".join([*lines, "Safety Valve activated 0 times.\n"])


@pytest.fixture
def built(tmp_path):
    """An executable that runs the code and prints the text, with settings beside it."""

    def built(text="", code="", **arguments):
        (tmp_path / "configs").mkdir(exist_ok=True)
        (tmp_path / "configs" / "default.json").write_text(json.dumps({"config": SETTINGS}))
        file = tmp_path / "telesabre"
        file.write_text(f"#!{sys.executable} -S\nimport os, sys, time\n{code}\nprint({text!r})\n")
        file.chmod(0o755)
        return TeleSabre(executable=str(file), **arguments)

    return built


@pytest.mark.parametrize("telegate", ["Telegate(2, 3, 4, 5)", "Telegate(5, 4, 3, 2)"])
def test_a_trace_becomes_a_circuit_that_is_proved(built, telegate):
    method = built(attempt([*STEPS[:3], telegate, *STEPS[4:]]))
    result = partition(bell_and_back(), LINES, method)
    assert (result.check.verdict, result.ebits, result.distributed.swaps) == ("proved", 2, 1)
    assert (result.initial_layout, result.final_layout) == (
        ["qpu0[1]", "qpu1[1]"],
        ["qpu1[0]", "qpu1[1]"],
    )
    own = {"own_ebits": 2, "own_swaps": 1, "telegates": 1, "attempts": 1}
    assert result.details == own | {"versions": method.versions()}


def test_it_is_given_the_device_the_gates_and_the_users_settings(built, tmp_path):
    copy = f"open({str(tmp_path / 'given')!r}, 'w').write('|'.join(open(f).read() for f in sys.argv[1:]))"  # noqa: E501
    built(attempt(STEPS), copy).compile(bell_and_back(), LINES, 7)
    config, device, circuit = (tmp_path / "given").read_text().split("|")
    assert json.loads(config)["config"].items() >= (SETTINGS | {"seed": 7}).items()
    device = json.loads(device)["device"]
    assert (device["num_cores"], device["num_qubits"]) == (2, 8)
    assert device["intra_core_edges"] == [[q, q + 1] for q in range(7) if q != 3]
    assert device["inter_core_edges"] == [[3, 4]]
    assert circuit.splitlines()[1:] == ["qreg q[2];", "x q[0];", "cx q[0],q[1];", "cx q[1],q[0];"]


def test_moves_that_it_took_back_and_attempts_that_it_dropped_are_left_out(built):
    undone = [*STEPS[:4], "Teleport(5, 4, 3)", "Swap(2, 3)", "undo", *STEPS[4:]]
    longer = attempt([*STEPS, "Teleport(5, 4, 3)"], (2, 1, 1))
    text = attempt([], (0, 0, 0), (0, 6), succeeds=False) + longer + attempt(undone) + longer
    result = partition(bell_and_back(), LINES, built(text))
    assert (result.check.verdict, result.ebits, result.distributed.swaps) == ("proved", 2, 1)
    assert (result.details["attempts"], result.seconds) == (4, 1)


@pytest.mark.parametrize(
    ("steps", "counts", "words"),
    [
        ([*STEPS[:4], "Teleport(2, 3, 6)", 2], (1, 1, 1), "not the ports of one link"),
        ([*STEPS[:4], "Teleport(2, 3, 0)", 2], (1, 1, 1), "across QPUs"),
        ([*STEPS, "Teleport(5, 6, 4)"], (2, 1, 1), "no coupler"),
        ([0, *STEPS[2:3], "Telegate(1, 3, 4, 5)"], (0, 1, 0), "no coupler"),
        (STEPS[:-1], (1, 1, 1), ""),
    ],
)
def test_the_adapter_mends_nothing(built, steps, counts, words):
    method = built(attempt(steps, counts))
    found = check(bell_and_back(), method.compile(bell_and_back(), LINES, 0), LINES)
    assert found.verdict == "wrong"
    assert words in found.reason
    with pytest.raises(VerificationError):
        partition(bell_and_back(), LINES, method)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Hello", "printed no result"),
        (attempt(STEPS, succeeds=False) * 2, "found no routing in 2 attempts"),
        (attempt(STEPS, (1, 1, 2)), "do not add up"),
        (attempt(STEPS, starts=(1,)), "a place of its own"),
        (attempt([*STEPS, 3]), "that there is not"),
        (attempt([*STEPS, "Swap(7, 8)"], (1, 1, 2)), "that there is not"),
        (attempt([*STEPS, "Swap(7, 7)"], (1, 1, 2)), "one qubit twice"),
        (attempt([*STEPS, "Hop(1, 2)"]), "not a step that we know"),
        (attempt(["Telegate(2, 3, 4, 5)"]), "has no gate"),
        (attempt([0, 1, "Telegate(2, 3, 4, 5)"], (0, 1, 0)), "not where its gate's qubits are"),
    ],
    ids=range(10),
)
def test_a_trace_that_makes_no_sense_is_a_failure_and_not_a_wrong_circuit(built, text, words):
    with pytest.raises(ChildError, match=words):
        built(text).compile(bell_and_back(), LINES, 0)


@pytest.mark.parametrize(
    ("code", "words"),
    [("sys.exit('No room')", "exited with code 1: No room"), ("os.kill(os.getpid(), 9)", "killed")],
)
def test_a_crash_is_a_failure(built, code, words):
    with pytest.raises(ChildError, match=words):
        built(code=f"print({attempt(STEPS)!r}, flush=True); {code}").compile(
            bell_and_back(), LINES, 0
        )


@pytest.mark.parametrize(
    "hang", ["time.sleep(99)", "while True: print('more')", "os.close(1); time.sleep(99)"]
)
def test_a_hang_is_a_timeout_and_leaves_no_process(built, tmp_path, hang):
    note = f"with open({str(tmp_path / 'pid')!r}, 'w') as file: file.write(str(os.getpid()))"
    with pytest.raises(TimeoutError, match="within 1 s"):
        built(code=f"{note}\n{hang}", timeout=1).compile(bell_and_back(), LINES, 0)
    with pytest.raises(ProcessLookupError):
        os.kill(int((tmp_path / "pid").read_text()), 0)


def test_it_says_what_it_skips(built):
    dynamic = QuantumCircuit(2, 1)
    dynamic.cx(0, 1), dynamic.measure(0, 0)
    with dynamic.if_test((0, True)):
        dynamic.x(1)
    unequal = Network.from_chips([3, 5], [{"between": (0, 1), "ports": (0, 0)}])
    for circuit, network, words in [
        (bell_and_back(), Network([1, 1]), "has no chips"),
        (bell_and_back(), Network.from_chips([8]), "at least two QPUs"),
        (bell_and_back(), unequal, "one size, not of 3 and 5"),
        (QuantumCircuit(2), LINES, "without a two-qubit gate"),
        (dynamic, LINES, "no classical bits"),
        (random_gates(5, 3, 0), LINES, "room for 4 qubits, and the circuit has 5"),
    ]:
        with pytest.raises(SkipError, match=words):
            built(code="sys.exit(1)").compile(circuit, network, 0)


def test_the_executable_and_its_settings_are_found_and_enter_the_versions(
    built, tmp_path, monkeypatch
):
    method, request = method_named("telesabre"), (bell_and_back(), LINES, 0)
    monkeypatch.delenv("EBITLAB_TELESABRE", raising=False)
    monkeypatch.setenv("PATH", str(tmp_path / "nowhere"))
    assert method.versions() == {}
    with pytest.raises(SkipError, match="EBITLAB_TELESABRE"):
        method.compile(*request)
    with pytest.raises(InputError, match="not an executable file"):
        TeleSabre(executable=str(tmp_path / "absent")).compile(*request)

    executable = built(attempt(STEPS)).executable
    monkeypatch.setenv("EBITLAB_TELESABRE", executable)
    first = method.compile(*request).details["versions"]
    own = TeleSabre(config=str(tmp_path / "own.json"))
    with pytest.raises(InputError, match=r"Cannot read.*own\.json"):
        own.compile(*request)
    (tmp_path / "own.json").write_text("[]")
    with pytest.raises(InputError, match="is not JSON with"):
        own.compile(*request)
    assert own.versions() != first
    built("another build")
    assert method.versions() != first


@pytest.mark.parametrize("peer", [PytketDqc(workflow="p"), Disqco(), MemqDqc()])
def test_the_other_peers_skip_chips(peer):
    with pytest.raises(SkipError, match="without couplers and ports"):
        partition(bell_and_back(), LINES, peer)


def test_the_real_one_is_proved_on_two_chips():
    if not TeleSabre().versions():
        pytest.skip("TeleSABRE is not built: see docs/baselines.md")
    network = Network.from_chips(["grid 4x4"] * 2, [{"between": (0, 1), "ports": (7, 4)}])
    result = partition(random_gates(18, 80, 0), network, TeleSabre(timeout=30))
    assert result.check.verdict == "proved"
    assert result.ebits == result.details["own_ebits"] > result.details["telegates"] > 0
    assert result.distributed.swaps == result.details["own_swaps"]
