import hashlib
import shutil
from collections import Counter
from pathlib import Path

import pytest
from qiskit import qasm3

from ebitlab.challenge import posing, problems
from partitioner import InputError, lower
from tests.terminal import command

EVERY = list(problems.problems().values())


def sha256(path):
    return hashlib.sha256(path.read_bytes()).hexdigest()


def test_version_1_is_frozen_and_small():
    """Other problems need another version: every stored answer is about these."""
    index = "5cbc60a97f36cfbba9efa6ca62aa9a900e02ddec30c0e8421958f9b24599a009"
    hardware = "a1c28d287eb7b1156b8b96839b74ac9c417e51eb49e55180903940dfae0f18e7"
    assert (sha256(problems.FOLDER / problems.INDEX), sha256(problems.HARDWARE)) == (
        index,
        hardware,
    )
    assert sum(path.stat().st_size for path in problems.FOLDER.iterdir()) < 5e6
    assert Counter(problem.track for problem in EVERY) == {"ideal": 34, "sized": 33, "chips": 33}
    assert sum(bool(problem.spelling) for problem in EVERY) == 50
    assert len({(problem.track, problem.field) for problem in EVERY}) == 3 * 6


def test_an_export_has_the_frozen_bytes_and_nothing_else():
    assert command("challenge export all").exit_code == 0
    found = {path: sha256(path) for path in Path("all").rglob("*") if path.is_file()}
    assert found == {
        Path("all", problem.name, name): hashed
        for problem in EVERY
        for name, hashed in zip(("circuit.qasm", "network.yaml"), problem[-2:], strict=True)
    }


@pytest.mark.parametrize("name", ["ideal-surface_code-25", "chips-qaoa-20", "ideal-grover-13"])
def test_qiskits_own_reader_finds_the_same_circuit(name):
    problem = problems.named(name)
    theirs = lower(qasm3.loads(problem.files()["circuit.qasm"].decode()))
    assert theirs.content_hash == lower(posing.circuit(problem.name)).content_hash
    assert theirs.qubits == problem.qubits


def test_each_machine_is_of_its_tracks_kind_and_no_qpu_holds_the_whole_circuit():
    for problem in EVERY:
        network = posing.network(problem)
        kinds = {"ideal": network.ideal, "sized": network.qpu_qubits, "chips": network.chips}
        assert [track for track, is_it in kinds.items() if is_it] == [problem.track]
        assert network.qpus == problem.qpus and sum(network.capacities) >= problem.qubits
        sizes = network.qpu_qubits or [chip.qubits for chip in network.chips] or network.capacities
        assert max(sizes) < problem.qubits
        assert problem.track != "sized" or not network.all_to_all


def test_exporting_again_keeps_answers_and_never_replaces_an_edited_file(exported):
    answer, circuit = (Path("entry/ideal-qft-14", n) for n in ("distributed.qasm", "circuit.qasm"))
    answer.write_text("mine")
    circuit.write_bytes(circuit.read_bytes().replace(b"\n", b"\r\n"))
    assert command("challenge export entry").exit_code == 0
    assert answer.read_text() == "mine" and len(list(Path("entry").iterdir())) == 100
    circuit.write_text("edited")
    done = command("challenge export entry")
    assert done.exit_code == 2 and "not the challenge's file" in done.stderr
    assert circuit.read_text() == "edited"
    assert "Cannot make the folder" in command(f"challenge export {circuit}").stderr


def test_a_damaged_copy_is_never_handed_out(tmp_path, monkeypatch):
    shutil.copytree(problems.FOLDER, tmp_path / "v1")
    monkeypatch.setattr(problems, "FOLDER", tmp_path / "v1")
    with pytest.raises(InputError, match="damaged"):
        EVERY[0]._replace(circuit_sha256="0" * 64).files()
    (tmp_path / "v1" / problems.ARCHIVE).write_bytes(b"PK")
    assert "damaged" in command("challenge export entry").stderr
    assert not Path("entry").exists()
