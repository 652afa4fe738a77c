"""What is asked of a cell, as values that can be sent to a worker."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ebitlab.analysis.labels import TRIMMING
from ebitlab.cells.parcels import Parcel
from ebitlab.challenge.problems import Problem
from ebitlab.output.plain import as_json
from ebitlab.provenance.identity import digest
from ebitlab.store.network import NETWORK_OPTIONS, network_columns
from ebitlab.store.schema import Row
from ebitlab.store.timing import hardware_name
from partitioner import Network
from partitioner.errors import flag, real_number


@dataclass(frozen=True, kw_only=True)
class Request:
    """`circuit` and `method` are configs with a `_target_`, which may be in one of `folders`.

    Where a parcel holds the object itself, its config only describes it.
    """

    experiment: str | None = None
    family: str = ""
    circuit_name: str | None = None
    circuit: dict[str, Any] = field(default_factory=dict)
    circuit_parcel: Parcel | None = None
    lowering: str
    method_name: str = ""
    method: dict[str, Any] = field(default_factory=dict)
    method_parcel: Parcel | None = None
    qpus: Any = None
    capacity: Any
    network: dict[str, Any]
    comm_qubits: Any
    qpu_qubits: Any = None
    gates_per_copy: Any = None
    channels: Any = None
    hardware: Any = None
    minimise: str = "ebits"
    seed: int = 0
    extract: bool
    verify: bool
    shots: int = 0
    problem: Problem | None = None  # of the challenge, whose judge then counts the answer
    largest_size: int | None = None  # of the cells that follow, and differ only in `qpu_qubits`
    folders: tuple[Path, ...] = ()
    cwd: Path = field(default_factory=Path.cwd)

    @property
    def can_travel(self) -> bool:
        return all(parcel.data for parcel in (self.circuit_parcel, self.method_parcel) if parcel)

    def stand_in(self) -> str:
        """The `cell_id` of a cell that ends before it has an identity: a hash of what was asked."""
        has_chips = isinstance(self.qpus, Network) and self.qpus.chips  # which its text leaves out
        qpus = network_columns(self.qpus) if has_chips else self.qpus
        machine = (qpus, self.capacity, self.network, self.comm_qubits, repr(self.hardware))
        options = sorted(self.network_options.items())
        return digest(self.columns(), machine, self.extras, *options, length=32)

    @property
    def network_options(self) -> dict[str, Any]:
        """Those of `network_for`'s keywords that are given."""
        return {key: own for key in NETWORK_OPTIONS if (own := getattr(self, key)) is not None}

    @property
    def extras(self) -> tuple[bool, bool, int]:
        """What is done with the placement, besides counting."""
        return self.extract, self.verify, self.shots

    def columns(self) -> Row:
        """Those that the config alone gives."""
        spec = self.circuit
        name = Path(str(spec["path"])).stem if "path" in spec else spec.get("name", self.family)
        hardware = hardware_name(self.hardware)
        return {
            "experiment": self.experiment and storable(self.experiment),
            "circuit": storable(self.circuit_name or name),
            "family": storable(self.family),
            "circuit_params": as_json(spec),
            "lowering": self.lowering,
            "network": storable(self.network.get("shape") or Path(str(self.network["path"])).stem),
            "qpu_hardware": hardware and storable(hardware),
            "minimise": self.minimise,
            "method": storable(self.method_name),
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
    keeps_refusals: bool = False  # an impossible cell gives a failed row, and not an error
    keeps_kills: bool = True  # unless someone else, who knows the cause, will write that row


def checked_handling(store: object, rerun: object, timeout: object, memory_gb: object) -> Handling:
    seconds, gigabytes = (
        None if value is None else real_number(key, value, 0.001, 10**9)
        for key, value in (("timeout", timeout), ("memory_gb", memory_gb))
    )
    return Handling(store, flag("rerun", rerun), seconds, gigabytes)


def trimming_of(settings: Mapping[str, Any]) -> dict[str, bool]:
    """`drop_idle` and `ignore_barriers`, as a circuit's config has those that are on."""
    return {mark: True for key, mark in TRIMMING.items() if flag(key, settings.get(key, False))}


def storable(name: object) -> str:
    """A file's name need not be valid Unicode, and a parquet string must."""
    return str(name).encode(errors="backslashreplace").decode()
