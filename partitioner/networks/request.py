"""From what a user asks for to a network that is known to be large enough."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from partitioner.errors import InputError, whole_number
from partitioner.networks.checks import MAX_QPUS
from partitioner.networks.links import is_list
from partitioner.networks.network import Limits, Network, with_limits, with_spare
from partitioner.networks.ports import fewest_spare
from partitioner.networks.shapes import SHAPES
from partitioner.text_files import located

DROP_IDLE = "drop_idle (--drop-idle)"


def default_capacity(qubits: int, qpus: int) -> int:
    """The paper's."""
    return qubits // qpus + 1


def network_for(
    qubits: int,
    qpus: int | Network,
    capacity: int | Iterable[int] | None = None,
    shape: str | None = None,
    comm_qubits: Limits = None,
    *,
    idle: int = 0,
) -> Network:
    """The network that the settings describe, for so many qubits, of which some may be `idle`.

    >>> network_for(10, qpus=3)
    Network(capacities=(4, 4, 4))
    """
    if isinstance(qpus, Network):
        given = {"a capacity": capacity, "a shape": shape, "comm_qubits": comm_qubits}
        for name, value in given.items():
            if value is not None:
                raise InputError(f"Give either a Network or {name}, not both.")
        network = qpus
    else:
        count = whole_number("The number of QPUs", qpus, 1, MAX_QPUS)
        sizes: Any = default_capacity(qubits, count) if capacity is None else capacity
        sizes = list(sizes) if is_list(sizes) else [sizes] * count
        if len(sizes) != count:
            raise InputError(f"The capacity list has {len(sizes)} entries for {count} QPUs.")
        if shape is not None and not (isinstance(shape, str) and shape in SHAPES):
            raise InputError(f"Unknown network {shape!r}: choose from {', '.join(SHAPES)}.")
        network = Network(sizes, shape or "all_to_all", comm_qubits)
    if network.chips and sum(network.capacities) < qubits:
        network = _tightened(network)
    if (room := sum(network.capacities)) >= qubits:
        return network
    dropping = f"leave out the {idle} idle ones with {DROP_IDLE}, " * (0 < qubits - idle <= room)
    if not network.chips:
        raise InputError(
            f"The circuit has {qubits} qubits but the QPUs hold only {room}: {dropping}"
            f"raise each capacity to {-(-qubits // network.qpus)} or add QPUs."
        )
    spare = sum(len(chip.working) for chip in network.chips) - room
    cause = (
        f"The chips have too little room: the circuit has {qubits} qubits, and they hold {room} "
        f"beside the {spare} for pairs and copies; {dropping}use larger chips or more."
    )
    raise located(*network._origin, cause) if network._origin else InputError(cause)


def _tightened(network: Network) -> Network:
    """With one qubit set aside in place of the usual two, unless it needs or was given more."""
    limits = zip(network._asked, fewest_spare(network.links, network.qpus), strict=True)
    return with_spare(network, [fewest if asked is None else asked for asked, fewest in limits])


def network_in_file(
    qubits: int, path: str, qpus: object, capacity: object, comm_qubits: Limits, *, idle: int = 0
) -> Network:
    """A file's network. `comm_qubits` replaces its own, so that one file serves a sweep of them."""
    network = Network.from_file(Path(os.path.expanduser(path)))  # noqa: PTH111 (keeps a ~unknown)
    if capacity is not None:
        raise InputError(f"{path} gives the capacities, so leave out the capacity setting.")
    if qpus is not None and qpus != network.qpus:
        raise InputError(f"{path} has {network.qpus} QPUs, not {qpus}: leave out their number.")
    if comm_qubits is not None:
        network = (with_spare if network.chips else with_limits)(network, comm_qubits)
    return network_for(qubits, network, idle=idle)
