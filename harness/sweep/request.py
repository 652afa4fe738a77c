"""What a job's config asks for, as plain values that can be sent to a worker."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from harness.plain import as_json
from harness.store.schema import Row
from partitioner.api import checked_seed
from partitioner.errors import InputError, flag, real_number, whole_number

_KEYS = (
    *("circuit", "method", "qpus", "capacity", "seed", "lowering", "extract", "verify"),
    *("network", "comm_qubits", "shots", "store", "rerun", "timeout", "memory_gb"),
)


@dataclass(frozen=True)
class Request:
    """`circuit` and `method` are configs with a `_target_`, which may be in one of `folders`."""

    experiment: str | None
    family: str
    circuit: dict[str, Any]
    lowering: str
    method_name: str
    method: dict[str, Any]
    qpus: Any
    capacity: Any
    network: dict[str, Any]
    comm_qubits: Any
    seed: int
    extract: bool
    verify: bool
    shots: int
    folders: tuple[Path, ...]
    cwd: Path

    @property
    def extras(self) -> tuple[bool, bool, int]:
        """What is done with the placement, besides counting."""
        return self.extract, self.verify, self.shots

    def columns(self) -> Row:
        """Those that the config alone gives."""
        spec = self.circuit
        name = Path(str(spec["path"])).stem if "path" in spec else spec.get("name", self.family)
        return {
            "experiment": self.experiment and _storable(self.experiment),
            "circuit": _storable(name),
            "family": _storable(self.family),
            "circuit_params": as_json(spec),
            "lowering": self.lowering,
            "network": _storable(self.network.get("shape") or Path(str(self.network["path"])).stem),
            "method": _storable(self.method_name),
            "method_params": as_json(self.method),
            "seed": self.seed,
            "verified": False,
        }


@dataclass(frozen=True)
class Handling:
    """The settings that do not change what a cell computes."""

    store: Any
    rerun: bool
    timeout: float | None
    memory_gb: float | None


def read_config(
    config: Mapping[str, Any], choices: Mapping[str, str], folders: tuple[Path, ...]
) -> tuple[Request, Handling]:
    """From a resolved config and the names of its groups."""
    for key in _KEYS:
        if key not in config:
            raise InputError(f"The setting {key} cannot be removed.")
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
    request = Request(
        experiment=choices.get("experiment"),
        family=choices["circuit"],
        circuit=config["circuit"],
        lowering=str(config["lowering"]),
        method_name=choices["method"],
        method=config["method"],
        qpus=config["qpus"],
        capacity=config["capacity"],
        network=config["network"],
        comm_qubits=config["comm_qubits"],
        seed=checked_seed(config["seed"]),
        extract=flag("extract", config["extract"]) or verify or shots > 0,
        verify=verify,
        shots=shots,
        folders=folders,
        cwd=Path.cwd(),
    )
    timeout, memory_gb = (
        None if config[key] is None else real_number(key, config[key], 0.001, 10**9)
        for key in ("timeout", "memory_gb")
    )
    return request, Handling(config["store"], flag("rerun", config["rerun"]), timeout, memory_gb)


def _storable(name: object) -> str:
    """A file's name need not be valid Unicode, and a parquet string must."""
    return str(name).encode(errors="backslashreplace").decode()
