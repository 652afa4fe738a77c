"""From a job's config to the cells that it asks for."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ebitlab.analysis.labels import SPELLING, TRIMMING
from ebitlab.cells.answers import posed
from ebitlab.cells.request import Handling, Request, checked_handling, trimming_of
from ebitlab.challenge import problems
from ebitlab.circuits.files import circuit_files, is_file_family, names_several
from ebitlab.circuits.spelling import checked_spelling
from ebitlab.store.network import NETWORK_OPTIONS
from partitioner.api import checked_seed
from partitioner.errors import InputError, flag, whole_number
from partitioner.scheduling.goal import checked_goal

_HANDLING = ("store", "rerun", "timeout", "memory_gb")
_REQUIRED = ("qpus", "capacity", "seed", "lowering", "extract", "verify", "comm_qubits", "shots")
_OPTIONAL = (
    *NETWORK_OPTIONS,
    "hardware",
    "minimise",
    "spelling",
    *TRIMMING,
    "quick",
    "suspended_seconds",
)
_OF_PROBLEM = ("_target_", "name")
_AS_POSED = {
    **dict.fromkeys(["qpus", "capacity", "comm_qubits", *NETWORK_OPTIONS, "hardware"]),
    **{"network": {"shape": "all_to_all"}, "lowering": "native", "minimise": "ebits", "shots": 0},
}
GROUPS = ("circuit", "method", "network")
KEYS = (*_REQUIRED, *_HANDLING, *_OPTIONAL)  # all else that a sweep reads, but for `quick_grid`


def read_config(
    config: Mapping[str, Any], choices: Mapping[str, str], folders: tuple[Path, ...]
) -> tuple[Request, Handling]:
    """From a resolved config and the names of its groups."""
    for key in (*GROUPS, *_REQUIRED, *_HANDLING):
        if key not in config:
            raise InputError(f"The setting {key} cannot be removed.")
    for key in map(str, config):
        top, dot, rest = key.partition(".")
        if dot and top in (*GROUPS, *KEYS):  # Hydra takes a file's key whole, dots and all
            nested = "{base: NAME, error: {pair: 0.01}}" if top == "hardware" else f"{{{rest}: …}}"
            raise InputError(f"Nothing reads {key!r} in a config file: write `{top}: {nested}`.")
    for group in ("circuit", "method"):
        if not isinstance(config[group], dict):
            raise InputError(f"The {group} config needs a `_target_`.")
    network = config["network"]
    given = [key for key, value in network.items() if value] if isinstance(network, dict) else []
    if given not in (["shape"], ["path"]) or len(network) > 1:
        raise InputError("The network config needs a `shape` or a `path`, and nothing else.")
    smaller = config.get("quick_grid")
    if flag("quick", config.get("quick", False)) and not (smaller and isinstance(smaller, dict)):
        raise InputError("quick=true needs an experiment that has a `quick_grid`.")
    verify = flag("verify", config["verify"])
    shots = whole_number("shots", config["shots"], 0, 10**7)
    hardware = config.get("hardware")  # a user's own config may be older than these keys
    may_be_timed = hardware is not None or "path" in network  # its chips may have figures
    spelling = config.get("spelling")
    spelt = {} if spelling is None else {SPELLING: checked_spelling(spelling)}
    request = Request(
        experiment=choices.get("experiment"),
        family=choices["circuit"],
        circuit=config["circuit"] | spelt | trimming_of(config),
        lowering=str(config["lowering"]),
        method_name=choices["method"],
        method=config["method"],
        qpus=config["qpus"],
        capacity=config["capacity"],
        network=config["network"],
        comm_qubits=config["comm_qubits"],
        qpu_qubits=config.get("qpu_qubits"),
        gates_per_copy=config.get("gates_per_copy"),
        channels=config.get("channels"),
        hardware=hardware,
        minimise=checked_goal(config.get("minimise", "ebits"), may_be_timed),
        seed=checked_seed(config["seed"]),
        extract=flag("extract", config["extract"]) or verify or shots > 0,
        verify=verify,
        shots=shots,
        folders=folders,
    )
    return request, checked_handling(*(config[key] for key in _HANDLING))


def circuit_by_circuit(request: Request) -> list[Request]:
    """A cell for each file of a folder or a glob, or for each problem of the challenge."""
    spec = request.circuit
    if spec.get("_target_") == problems.TARGET:
        _check_unchanged(request)
        return [posed(request, problem) for problem in problems.selected([spec.get("name")])]
    if not (is_file_family(spec.get("_target_")) and names_several(str(spec.get("path")))):
        return [request]
    paths = circuit_files(str(spec["path"]))
    return [replace(request, circuit=spec | {"path": path}) for path in paths]


def _check_unchanged(request: Request) -> None:
    keys = {SPELLING: "spelling"} | {mark: key for key, mark in TRIMMING.items()}
    given = [keys.get(key, f"circuit.{key}") for key in request.circuit if key not in _OF_PROBLEM]
    given += [key for key, usual in _AS_POSED.items() if getattr(request, key) != usual]
    if given:
        raise InputError(f"The challenge's problems are frozen, so leave out {given[0]}.")
