"""A network and its hardware, as the command line gives them."""

import os
from dataclasses import dataclass
from pathlib import Path

from partitioner import InputError, Network
from partitioner.networks.request import network_for, network_in_file
from partitioner.networks.shapes import SHAPES


@dataclass(frozen=True)
class Machine:
    """The options of `partition` and `check`. `network` is a shape's name, or else a file's."""

    qpus: int | None
    capacity: str | None
    network: str | None
    comm_qubits: str | None
    hardware: str | None

    @property
    def is_file(self) -> bool:
        return self.network not in (None, *SHAPES)

    @property
    def has_network(self) -> bool:
        return (self.qpus, self.capacity, self.network, self.comm_qubits) != (None,) * 4

    def check_options(self) -> None:
        """As far as that can be done if a circuit is yet to give the number of QPUs."""
        if self.qpus is not None or self.is_file:
            self.sized_for(qubits=0)
        _numbers("--capacity", self.capacity)
        _numbers("--comm-qubits", self.comm_qubits)

    def sized_for(self, qubits: int, idle: int = 0) -> Network:
        capacity = _numbers("--capacity", self.capacity)
        limits = _numbers("--comm-qubits", self.comm_qubits)
        if self.network is not None and self.is_file:
            if not Path(self.network).suffix and not os.path.lexists(self.network):
                raise InputError(
                    f"Unknown network {self.network!r}: choose from {', '.join(SHAPES)}, "
                    "or name a YAML or JSON file."
                )
            return network_in_file(qubits, self.network, self.qpus, capacity, limits, idle=idle)
        if self.qpus is None:
            raise InputError("Give --qpus, or a file as --network.")
        return network_for(qubits, self.qpus, capacity, self.network, limits, idle=idle)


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
