import subprocess
from pathlib import Path

import pytest
from qiskit import qasm2

from ebitlab import families
from ebitlab.configs import bundled
from ebitlab.provenance.origin import provenance
from ebitlab.store.files import as_frame, read_whole
from ebitlab.tracking import suite
from ebitlab.tracking.history import runs_of_machine
from tests.rows import read_rows, row, store_of
from tests.samples import PEERS, write_manual_example
from tests.terminal import command

ROOT = Path(__file__).parents[3]
HERE = provenance()["machine"]


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def tracked(commit, machine=HERE, **changes):
    rows = [row(seed, machine=machine, **changes) for seed in range(4)]
    store_of(f"runs/history/{commit}-c0dec0de-{machine}", rows)


@pytest.mark.usefixtures("in_process")
def test_the_same_code_passes_the_gate_and_a_planted_regression_does_not(monkeypatch):
    def track(options, *overrides):
        cells = ("circuit=cp_fraction", "circuit.qubits=24", "seed=0,1,2", "method=mlfm_r")
        monkeypatch.setattr(suite, "SUITE", [(*cells, *overrides)])
        return command(f"track {options}")

    Path("runs").mkdir()
    assert track("--update-baseline --history runs/it's,é=").exit_code == 0
    (folder,) = Path("runs/it's,é=").iterdir()
    assert folder.name.startswith(provenance()["commit"][:12]) and folder.name.endswith(HERE)
    assert read_rows(folder).equals(read_rows("runs/baseline.parquet"))
    again = track("--check")
    assert (again.exit_code, "Saved 3 rows" in again.stdout) == (0, True)
    assert "1.000 (1.000 to 1.000)" in again.stdout
    worse = track("--check", "method.skip_levels=2")
    assert (worse.exit_code, "more e-bits" in worse.stdout) == (1, True)
    assert "--update-baseline" in worse.stderr
    changed = read_rows("runs/baseline.parquet").assign(circuit_hash="other")
    changed.to_parquet("runs/baseline.parquet")
    unchecked = track("--check")
    assert (unchecked.exit_code, "No cell could be compared" in unchecked.stdout) == (1, True)


def test_a_store_with_several_versions_needs_a_choice():
    store_of("s", [row(ebits=100), row(ebits=120, code_version="beef" * 4)])
    refused = command("compare s@c0de s")
    assert (refused.exit_code, "(c0dec0de, beefbeef, oldest first)" in refused.stderr) == (2, True)
    assert [command(f"compare s@{a} s@{b}").exit_code for a, b in ("cb", "bc")] == [1, 0]


def test_the_committed_baseline_covers_every_generated_family_and_bundled_method():
    rows = as_frame(read_whole(ROOT / suite.BASELINE))
    families = {path.stem for path in (ROOT / "conf" / "circuit").glob("*.yaml")}
    assert set(zip(rows.family, rows.method, strict=True)) == {
        (family, method)
        for family in families - {"file", "mqt", "qasmbench", "challenge"}
        for method in bundled("method")
        if method not in PEERS
    }
    assert set(rows.status) == {"ok"}


def test_commits_name_this_machines_run_without_edits():
    tracked("aaaaaaaaaaaa")
    tracked("bbbbbbbbbbbb", ebits=110)
    tracked("bbbbbbbbbbbb", machine="0" * 12, ebits=500)
    tracked("bbbbbbbbbbbb+edits", ebits=900)
    worse, better = command("compare aaaaaaa bbbbbbb --markdown"), command("compare bbbb aaaa")
    assert (worse.exit_code, better.exit_code) == (1, 0)
    assert (
        "| qv | anneal | 4 | 1.100 (1.100 to 1.100) | 1.000 (1.000 to 1.000) | more" in worse.stdout
    )
    assert command("compare aaaa bbbb --ebits-tolerance 0.2").exit_code == 0


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="this is not a git checkout")
def test_git_resolves_a_name():
    tracked(provenance()["commit"][:12])
    store_of("slow", [row(seed, machine=HERE, seconds=3.0) for seed in range(4)])
    assert command("compare HEAD slow").exit_code == 1
    assert command("compare HEAD slow --no-times").exit_code == 0


def test_the_chart_has_one_machines_runs_in_order():
    for commit in ("cccccccccccc", "cccccccccccc+edits", "aaaaaaaaaaaa"):
        tracked(commit)
    tracked("bbbbbbbbbbbb", machine="0" * 12)
    assert list(runs_of_machine(Path("runs/history"), None)) == ["ccccccc", "ccccccc+", "aaaaaaa"]
    assert command("chart").exit_code == command("chart --machine 000 -o a.svg").exit_code == 0
    assert Path("history.png").read_bytes().startswith(b"\x89PNG")
    assert "bbbbbbb" in Path("a.svg").read_text()


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("compare aaaa0 gone", "'gone' is no store"),
        ("compare aaaa aaaa0", "Several tracked commits"),
        ("compare empty aaaa0", "no rows in empty"),
        ("compare aaaa0 aaaa1 --ebits-tolerance -1", "--ebits-tolerance must be"),
        ("chart --history empty", "Nothing is tracked"),
        ("chart --machine zz", "Choose one machine"),
        ("chart -o a.doc", "must end in"),
        ("track --check", "no store at runs/baseline.parquet"),
        ("track --check --update-baseline", "not both"),
    ],
)
def test_bad_input_exits_2_with_one_line(line, cause):
    tracked("aaaa00000000")
    tracked("aaaa11111111")
    Path("empty").mkdir()
    done = command(line)
    assert (done.exit_code, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert cause in done.stderr


def git(*arguments):
    command = ["git", "-c", "user.name=A", "-c", "user.email=a@example.org", *arguments]
    return subprocess.check_output(command, text=True).strip()


@pytest.mark.slow
def test_a_users_method_is_tracked_by_their_commits_and_gated():
    settings = write_manual_example(Path())
    own = "track --config-dir mine method=dealer circuit=qft circuit.qubits=12 qpus=2 seed=0,1"
    refused = command(own)
    assert (refused.exit_code, "git init" in refused.stderr) == (2, True)
    git("init", "-q")
    commits = []
    for edit in ("", "# harmless\n", "worse"):
        text = settings.read_text()
        settings.write_text(text.replace("true", "false") if edit == "worse" else text + edit)
        git("add", "mine")
        git("commit", "-qm", "A change")
        commits.append(git("rev-parse", "HEAD")[:12])
        Path("table.tex").touch()  # output is no edit
        assert command(own).exit_code == 0
    assert {path.name.partition("-")[0] for path in Path("runs/history").glob("[!.]*")} == {
        *commits
    }
    assert command("compare HEAD~2 HEAD~1").exit_code == 0
    worse = command("compare HEAD~1 HEAD")
    assert (worse.exit_code, "more e-bits" in worse.stdout) == (1, True)
    settings.write_text(text)
    assert "dealer.yaml is not committed" in command(own).stderr
    assert command("compare HEAD~1 HEAD").exit_code == 1, "a run with edits is not the commit's"
    labels = list(runs_of_machine(Path("runs/history"), None))
    assert labels == [*(commit[:7] for commit in commits), commits[-1][:7] + "+"]


def test_own_methods_alone_run_on_the_bundled_circuits():
    line = suite._own_suite(["method=mine", "qpus=3"], None)
    assert [key for key in line if key.startswith(("method", "qpus"))] == ["method=mine", "qpus=3"]
    assert suite.SUITE[0][0] in line
    assert suite._own_suite(["experiment=wide"], None) == ("experiment=wide",)
    assert "--history" in command("track store=x").stderr


@pytest.mark.usefixtures("in_process")
def test_the_gate_judges_this_runs_cells_when_files_that_git_ignores_change():
    git("init", "-q")
    git("commit", "-qm", "Nothing", "--allow-empty")
    Path("c").mkdir()

    def track(option, **sizes):
        for path in Path("c").iterdir():
            path.unlink()
        for name, size in sizes.items():
            qasm2.dump(families.qft(size), f"c/{name}.qasm")
        done = command(f"track method=naive circuit=file circuit.path=c qpus=2 {option}")
        gate = command("compare runs/baseline.parquet HEAD")
        return done.exit_code, [x for x in ("Missing", "Not comparable") if x in gate.stdout]

    assert track("--update-baseline", a=4, b=5) == (0, [])
    assert track("--check", a=6, b=5) == (1, ["Not comparable"])
    assert track("--check", a=4) == (1, ["Missing"])
    assert track("--check", a=4, b=5) == (0, [])
