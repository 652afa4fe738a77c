"""The problems. Their files are shipped as they were frozen, and no library writes them again."""

import csv
import hashlib
import json
import zipfile
import zlib
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from partitioner.errors import InputError

VERSION = 1
TRACKS = ("ideal", "sized", "chips")
CIRCUIT, NETWORK, ANSWER = "circuit.qasm", "network.yaml", "distributed.qasm"
MISSING = "missing"  # the verdict where there is no answer
TARGET = "ebitlab.challenge.posing.circuit"  # in a config, that of a problem
FOLDER = Path(__file__).with_name(f"v{VERSION}")
CHECK_SECONDS, CHECK_GIGABYTES = 60, 4  # for each answer
INDEX, ARCHIVE = "problems.csv", "problems.zip"
HARDWARE = FOLDER / "trapped_ions.yaml"  # for the sized track's durations: a profile can change


class Problem(NamedTuple):
    """`spelling` is empty unless it was transpiled, and `two_qubit_gates` are of its lowering."""

    name: str
    track: str
    field: str
    qubits: int
    two_qubit_gates: int
    qpus: int
    spelling: str
    quick: bool
    circuit_sha256: str
    network_sha256: str

    @property
    def sha256(self) -> str:
        """What a row names it by, so that no answer to another problem can count for this one."""
        return hashlib.sha256((self.circuit_sha256 + self.network_sha256).encode()).hexdigest()[:16]

    def files(self) -> dict[str, bytes]:
        hashes = {CIRCUIT: self.circuit_sha256, NETWORK: self.network_sha256}
        try:
            with zipfile.ZipFile(FOLDER / ARCHIVE) as archive:
                files = {name: archive.read(f"{self.name}/{name}") for name in hashes}
        except (OSError, KeyError, zipfile.BadZipFile, zlib.error):
            files = {}
        if {name: hashlib.sha256(data).hexdigest() for name, data in files.items()} != hashes:
            raise InputError(f"ebitlab's copy of {self.name} is damaged: install ebitlab again.")
        return files


@cache
def problems() -> dict[str, Problem]:
    """By name, track by track.

    >>> problems()["ideal-qft-38"].qubits
    38
    """
    readers: dict[type, Callable[[str], Any]] = {int: int, str: str, bool: "True".__eq__}
    with (FOLDER / INDEX).open(encoding="utf-8", newline="") as index:
        lines = list(csv.DictReader(index))
    kinds = Problem.__annotations__.items()
    return {
        line["name"]: Problem._make(readers[kind](line[key]) for key, kind in kinds)
        for line in lines
    }


def named(name: object) -> Problem:
    if name not in list(problems()):
        raise InputError(
            f"The challenge has no problem {name!r}: give all, quick, {', '.join(TRACKS)} or the "
            "name of a folder that `ebitlab challenge export` writes."
        )
    return problems()[str(name)]


def config_of(problem: Problem) -> dict[str, str]:
    return {"_target_": TARGET, "name": problem.name, "sha256": problem.sha256}


def problem_in(circuit_params: str) -> Problem | None:
    """That which a row is about, if it is one of this version."""
    config = json.loads(circuit_params) if TARGET in circuit_params else {}
    problem = problems().get(str(config.get("name")))
    return problem if problem and config == config_of(problem) else None


def selected(choices: Iterable[object]) -> list[Problem]:
    """Each choice is `all`, `quick`, a track or a problem's name.

    >>> len(selected(["all"])), len(selected(["quick", "ideal-qft-38"]))
    (100, 11)
    """
    found: list[Problem] = []
    for choice in choices:
        groups = ((p, ("all", p.track, *["quick"] * p.quick)) for p in problems().values())
        found += [problem for problem, own in groups if choice in own] or [named(choice)]
    return list(dict.fromkeys(found))
