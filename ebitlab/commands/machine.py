"""A network and its hardware, as the command line gives them."""

import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from ebitlab.configs import DEVICES, network_file
from partitioner import InputError, Network
from partitioner.networks.request import network_for, network_in_file
from partitioner.networks.shapes import SHAPES


@dataclass(frozen=True)
class Machine:
    """The options of `partition` and `check`. `network` names a shape, a device or a file."""

    qpus: int | None
    capacity: str | None
    network: str | None
    comm_qubits: str | None
    hardware: str | None
    qpu_qubits: str | None = None
    gates_per_copy: int | None = None
    channels: int | None = None

    @property
    def is_file(self) -> bool:
        return self.network not in (None, *SHAPES)

    @property
    def has_network(self) -> bool:
        """Whether links or sizes are given."""
        given = (self.qpus, self.capacity, self.network, self.comm_qubits, self.qpu_qubits)
        return any(option is not None for option in given)

    @property
    def has_default_capacity(self) -> bool:
        return self.capacity is None and self.qpu_qubits is None and not self.is_file

    @property
    def given_qpus(self) -> int | None:
        """The number of QPUs, by `--qpus` or else by a list of their sizes."""
        sizes = _numbers("--qpu-qubits", self.qpu_qubits) or _numbers("--capacity", self.capacity)
        return len(sizes) if self.qpus is None and isinstance(sizes, list) else self.qpus

    @cached_property
    def device(self) -> Network | None:
        """The network if it has chips, which no circuit's size changes."""
        network = self.sized_for(qubits=0) if self.is_file else None
        return network if network and network.chips else None

    @property
    def is_timed(self) -> bool:
        """Whether there is hardware, or chips that have figures of their own."""
        return self.hardware is not None or bool(self.device and self.device.has_figures)

    def check_options(self) -> None:
        """As far as that can be done if a circuit is yet to give the number of QPUs."""
        if self.given_qpus is not None or self.is_file:
            self.sized_for(qubits=0)
        network_for(0, 1, gates_per_copy=self.gates_per_copy, channels=self.channels)
        _numbers("--capacity", self.capacity)
        _numbers("--comm-qubits", self.comm_qubits)

    def sized_for(self, qubits: int, idle: int = 0) -> Network:
        capacity = _numbers("--capacity", self.capacity)
        limits = _numbers("--comm-qubits", self.comm_qubits)
        options: dict[str, Any] = {
            "qpu_qubits": _numbers("--qpu-qubits", self.qpu_qubits),
            "gates_per_copy": self.gates_per_copy,
            "channels": self.channels,
            "idle": idle,
        }
        if self.network is not None and self.is_file:
            path = network_file(self.network)
            if not Path(path).suffix and not os.path.lexists(path):
                raise InputError(
                    f"Unknown network {path!r}: choose from {', '.join([*SHAPES, *DEVICES])}, "
                    "or name a YAML or JSON file."
                )
            return network_in_file(qubits, path, self.qpus, capacity, limits, **options)
        if self.given_qpus is None:
            raise InputError("Give --qpus, or a file as --network.")
        return network_for(qubits, self.given_qpus, capacity, self.network, limits, **options)


def _numbers(option: str, text: str | None) -> int | list[int] | None:
    if text is None:
        return None
    try:
        numbers = [int(part) for part in text.strip("[]").split(",")]
    except ValueError:
        raise InputError(
            f"{option} takes a number, or one per QPU as in 5,3,3; not {text!r}."
        ) from None
    return numbers if len(numbers) > 1 else numbers[0]
