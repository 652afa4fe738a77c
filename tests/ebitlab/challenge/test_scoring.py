import json
import os
import re
import shutil
import subprocess
from functools import cache
from html import escape
from pathlib import Path

import pytest
from typer.testing import CliRunner

import ebitlab
from ebitlab.cells import answers
from ebitlab.challenge import folders, posing
from ebitlab.challenge.judging import judged
from ebitlab.challenge.problems import problems
from ebitlab.commands.cli import app
from tests.terminal import command

MANUAL = (Path(__file__).parents[3] / "docs" / "challenge.md").read_text("utf-8")
IDEAL, SIZED, CHIPS = "ideal-qft-14", "sized-qft-15", "chips-qaoa-20"
HEAD = 'OPENQASM 3.0;\ninclude "stdgates.inc";\ngate epr a, b { h a; cx a, b; }\nbit m;\n'


@cache
def result(name, method="mlfm_r"):
    hardware = posing.hardware(problems()[name])
    network = posing.network(problems()[name])
    return ebitlab.partition(posing.circuit(name), network, method, hardware=hardware)


def honest(name):
    return result(name).to_qasm()


def answer(name):
    return Path("entry", name, "distributed.qasm")


def scored(name="mine"):
    done = CliRunner().invoke(app, ["challenge", "score", "entry", "--name", name, "--store", "s"])
    assert done.exit_code == 0, done.output
    rows = ebitlab.read_results("s")
    return done, rows[rows.method == name].set_index("circuit")


def gates_of(name, places):
    text = problems()[name].files()["circuit.qasm"].decode().split("\n", 3)[3]
    return re.sub(r"q\[(\d+)\]", lambda match: places[int(match[1])], text)


def layout(places):
    return "".join(
        f"// Input qubit {i} starts on {q} and ends on {q}.\n" for i, q in enumerate(places)
    )


def teleported(source, half, target):
    return (
        f"epr {half}, {target}; cx {source}, {half}; m = measure {half}; if (m) x {target};\n"
        f"h {source}; m = measure {source}; if (m) z {target}; reset {source}; reset {half};\n"
    )


def gathered():
    """Every qubit visits QPU 0, where the whole circuit runs."""
    homes = [f"qpu{q // 8}[{q % 8}]" for q in range(14)]
    there = [f"qpu0[{q}]" for q in range(14)]
    return (
        f"{HEAD}qubit[15] qpu0; qubit[9] qpu1;\n{layout(homes)}"
        + "".join(teleported(homes[q], "qpu1[8]", there[q]) for q in range(8, 14))
        + gates_of(IDEAL, there)
        + "".join(teleported(there[q], "qpu0[14]", homes[q]) for q in range(8, 14))
    )


def undistributed(name, each):
    places = [f"qpu{q // each}[{q % each}]" for q in range(problems()[name].qubits)]
    registers = "".join(f"qubit[{each}] qpu{p};\n" for p in range(-(-len(places) // each)))
    return HEAD + registers + layout(places) + gates_of(name, places)


def test_the_manuals_entry_is_proved_and_every_problem_gets_a_row(entry):
    Path("naive.awk").write_text(re.search(r"```awk\n(.*?)```", MANUAL, re.DOTALL)[1])
    subprocess.run(re.search(r"for p in entry.*", MANUAL)[0], shell=True, check=True)
    done, rows = scored()
    assert rows.verdict.value_counts().to_dict() == {"missing": 6, "proved": 4}
    assert rows.ebits[IDEAL] == answer(IDEAL).read_text().count("\nepr ") == 96
    assert rows.rewrite.isna().all() and rows.seconds.isna().all()
    assert "on the ideal track of the quick set, with 4 of 4 answers accepted" in done.stdout
    assert "mine (yours) scores 0.0 of 100 on the chips track" in done.stdout


def test_a_file_gets_the_figures_of_the_result_that_wrote_it(entry):
    for name in (IDEAL, SIZED, CHIPS):
        answer(name).write_text(honest(name))
    rows = scored()[1].loc[[IDEAL, SIZED, CHIPS]]
    assert rows.ebits.tolist() == [result(name).ebits for name in rows.index]
    assert rows.duration_seconds[SIZED] == pytest.approx(result(SIZED).duration_seconds)
    assert (rows.swaps[CHIPS], rows.two_qubit_depth[CHIPS]) == (
        result(CHIPS).swaps,
        result(CHIPS).two_qubit_depth,
    )
    for name, details in rows.details.map(json.loads).items():
        assert details["two_qubit_gates"] == problems()[name].two_qubit_gates
    assert rows.rewrite.isna().all()


def test_a_rewrite_is_told_from_the_file_alone():
    row = judged(problems()[IDEAL], result(IDEAL, "resynth").to_qasm().encode())
    assert (row["rewrite"], row["rewritten_two_qubit_gates"]) == ("proved", 91)


def without(text, pattern, put=""):
    changed = re.sub(pattern, put, text, count=1)
    assert changed != text
    return changed


CHEATS = {
    "gates across QPUs": (IDEAL, lambda: undistributed(IDEAL, 8), "across QPUs"),
    "one QPU": (IDEAL, lambda: undistributed(IDEAL, 14), "above its capacity"),
    "one large QPU": (SIZED, lambda: undistributed(SIZED, 15), "which has 9"),
    "gathering": (IDEAL, gathered, "holds 10 input qubits, above its capacity of 8"),
    "no gates": (IDEAL, lambda: undistributed(IDEAL, 8).split("\nrz")[0].split("\nsx")[0], ""),
    "a dropped correction": (IDEAL, lambda: without(honest(IDEAL), r"\n  z .*"), "correction"),
    "a dropped qubit": (IDEAL, lambda: without(honest(IDEAL), r"// Input qubit 13 .*"), ""),
    "a pair by another name": (IDEAL, lambda: honest(IDEAL).replace("epr", "bell"), "across"),
    "a pair that is a gate": (
        IDEAL,
        lambda: without(honest(IDEAL), r"\bh _gate_q_0;"),
        "not defined",
    ),
    "a link that is not there": (
        SIZED,
        lambda: re.sub(r"qpu([01])", lambda m: f"qpu{1 - int(m[1])}", honest(SIZED)),
        "no link",
    ),
    "a coupler that is not there": (
        CHIPS,
        lambda: honest(CHIPS) + "swap qpu0[0], qpu0[11];\n" * 2,
        "no coupler",
    ),
}


@pytest.mark.parametrize("cheat", CHEATS)
def test_a_cheat_is_wrong_and_has_no_count(cheat):
    name, text, reason = CHEATS[cheat]
    row = judged(problems()[name], text().encode())
    assert (row["status"], row["verdict"], row.get("ebits")) == ("wrong", "wrong", None)
    assert reason in row["reason"]


def test_gathering_passes_the_plain_check_so_only_the_tracks_rule_stops_it():
    network = posing.network(problems()[IDEAL])
    assert ebitlab.check(posing.circuit(IDEAL), gathered(), network).verdict == "proved"


def test_altering_a_problem_gains_nothing(entry):
    Path("entry", IDEAL, "circuit.qasm").write_text(f"{HEAD}qubit[14] q;")
    answer(IDEAL).write_text(CHEATS["no gates"][1]())
    Path("entry", SIZED, "network.yaml").write_text("qpus: [{qpu_qubits: 15}]")
    answer(SIZED).write_text(undistributed(SIZED, 15))
    shutil.rmtree(Path("entry", CHIPS))
    done, rows = scored()
    assert rows.verdict[[IDEAL, SIZED, CHIPS]].tolist() == ["wrong", "wrong", "missing"]
    assert len(rows) == 10 and done.stderr.count("has been changed") == 2


def test_no_file_outside_the_folder_is_read(entry, monkeypatch):
    Path("outside").mkdir()
    Path("outside/distributed.qasm").write_text(honest(CHIPS))
    Path("outside/secret.qasm").write_text(honest(SIZED))
    answer(SIZED).symlink_to(Path("outside/secret.qasm").resolve())
    shutil.rmtree(Path("entry", CHIPS))
    Path("entry", CHIPS).symlink_to(Path("outside").resolve())
    comments = "".join(re.findall(r"// Input.*\n", honest(IDEAL)))
    Path("outside/all.inc").write_text(re.sub(r"OPENQASM.*|// Input.*", "", honest(IDEAL)))
    included = Path("outside/all.inc").resolve()
    answer(IDEAL).write_text(f'OPENQASM 3.0;\n{comments}include "{included}";')
    assert ebitlab.check(posing.circuit(IDEAL), answer(IDEAL)).passed
    os.mkfifo(answer("sized-qaoa-17"))
    links = Path("entry/ideal-hubbard-12")
    (links / "loop").symlink_to("loop")
    (links / "out").symlink_to(Path("outside/secret.qasm").resolve())
    answer(links.name).symlink_to("loop/../out")
    answer("sized-multiplier-13").write_text(f"{undistributed(SIZED, 15)}{'a' * 50_000} qpu0[0];")
    answer("chips-heisenberg-16").write_bytes(b"QISKIT\x0c")
    answer("ideal-surface_code-25").write_text(" " * 100_001)
    monkeypatch.setattr(folders, "MOST_BYTES", 100_000)
    rows = scored()[1]
    reasons = {
        SIZED: "leaves the entry's folder",
        CHIPS: "leaves the entry's folder",
        IDEAL: "may include only",
        "sized-qaoa-17": "not an ordinary file",
        "ideal-hubbard-12": "cannot be read",
        "chips-heisenberg-16": "QPY",
        "sized-multiplier-13": "a…a",
        "ideal-surface_code-25": "larger than the limit",
    }
    for name, reason in reasons.items():
        assert reason in rows.reason[name] and rows.status[name] == "failed"
    assert rows.ebits.isna().all() and not rows.reason.str.contains(str(Path.cwd())).any()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("limit", "value", "reason"),
    [("CHECK_SECONDS", 2, "over 2 s"), ("CHECK_GIGABYTES", 0.01, "0.01 GB")],
)
def test_a_check_is_held_to_its_limits_and_the_rest_goes_on(
    exported, monkeypatch, limit, value, reason
):
    loop = "for int i in [1:300000] { h qpu0_data[0]; t qpu0_data[0]; }\n"
    answer(IDEAL).write_text(honest(IDEAL) + loop)
    if limit == "CHECK_SECONDS":
        answer(CHIPS).write_text(honest(CHIPS))
    monkeypatch.setattr(answers, limit, value)
    rows = scored()[1]
    assert reason in rows.reason[IDEAL] and not rows.verified[IDEAL] and len(rows) == 10
    assert rows.verified[CHIPS] == (limit == "CHECK_SECONDS")


def test_scoring_a_name_again_replaces_its_rows_and_no_others(entry):
    answer(IDEAL).write_text(honest(IDEAL))
    assert scored("other")[1].verified[IDEAL] and scored()[1].verified[IDEAL]
    answer(IDEAL).unlink()
    assert scored()[1].verdict.tolist() == ["missing"] * 10
    assert ebitlab.read_results("s").verified.sum() == 1
    assert "other" in command("compare s s").stdout


def test_a_quick_folder_replaces_a_full_one_of_its_name(entry, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(folders, "exported", lambda folder: [problems()["ideal-qft-38"]])
        assert len(scored()[1]) == 1
    assert "ideal-qft-38" not in scored()[1].index


def test_a_register_that_is_not_used_costs_nothing():
    row = judged(problems()[SIZED], f"{honest(SIZED)}qubit[1] qpu7;".encode())
    assert row["duration_seconds"] == pytest.approx(result(SIZED).duration_seconds)


def test_an_idle_qubit_needs_its_place_too():
    name = "ideal-excitations-14"
    text = without(result(name).to_qasm(), r"// Input qubit 6 .*")
    assert "leaves out an idle" in judged(problems()[name], text.encode())["reason"]


def test_one_problem_beyond_the_quick_set_makes_all_count(exported):
    assert len(folders.exported(Path("entry"))) == 10
    Path("entry/ideal-qft-38").mkdir()
    assert len(folders.exported(Path("entry"))) == 100


def test_names_and_reasons_stay_text_on_both_pages(entry):
    name = '_<script>$\\oops{ 量子 "&$'
    answer(IDEAL).write_text(honest(IDEAL))
    answer(SIZED).write_text('OPENQASM 3.0;\ninclude "<img src=x>";\n<img src=x>')
    scored(name)
    for line in ("challenge board s -o page.html", "report s -o page.html"):
        assert command(line).exit_code == 0
        page = Path("page.html").read_text("utf-8")
        assert "<script" not in page and "<img src=x" not in page
        assert escape(f"{name} (yours)").replace("&quot;", "&#34;") in page
        assert "Ideal track, the quick set" in page and "resynth" in page


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("score gone --name a", "Cannot read the folder gone"),
        ("score . --name a", "holds no problem"),
        (f"score entry/{IDEAL} --name a", "holds no problem"),
        (f"score entry --name {'a' * 81}", "1 to 80"),
        ("score entry --name=", "1 to 80"),
        (f"score entry --name a --store entry/{IDEAL}/circuit.qasm", "it is a file"),
        ("board gone", "no store"),
        ("board -o entry", "it is a folder"),
    ],
)
def test_bad_input_exits_2_in_one_sentence(entry, line, cause):
    done = command(f"challenge {line}")
    assert (done.exit_code, done.stderr.count("\n")) == (2, 1) and cause in done.stderr
