"""From what a user asks for to a network that is known to be large enough."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from partitioner.errors import InputError, whole_number
from partitioner.networks.checks import MAX_CAPACITY, MAX_QPUS
from partitioner.networks.links import checked_channels, is_list
from partitioner.networks.network import (
    Limits,
    Network,
    changed,
    sizes_of,
    with_limits,
    with_sizes,
    with_spare,
)
from partitioner.networks.ports import check_channels, fewest_spare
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
    qpu_qubits: int | Iterable[int] | None = None,
    gates_per_copy: int | None = None,
    channels: int | None = None,
    idle: int = 0,
) -> Network:
    """The network that the settings describe, for so many qubits, of which some may be `idle`.

    >>> network_for(10, qpus=3)
    Network(capacities=(4, 4, 4))
    """
    if isinstance(qpus, Network):
        given = {"a capacity": capacity, "a shape": shape, "comm_qubits": comm_qubits}
        for name, value in (given | {"qpu_qubits": qpu_qubits}).items():
            if value is not None:
                raise InputError(f"Give either a Network or {name}, not both.")
        network = qpus
    else:
        count = whole_number("The number of QPUs", qpus, 1, MAX_QPUS)
        usual = default_capacity(qubits, count)
        sizes = _each("capacity", usual if capacity is None else capacity, count)
        if shape is not None and not (isinstance(shape, str) and shape in SHAPES):
            raise InputError(f"Unknown network {shape!r}: choose from {', '.join(SHAPES)}.")
        network = Network(sizes, shape or "all_to_all", comm_qubits)
        if qpu_qubits is not None:
            network = _sized(network, qpu_qubits, capacity, comm_qubits)
    network = _with_channels(network, channels)
    if gates_per_copy is not None:
        most = whole_number("gates_per_copy", gates_per_copy, 1, MAX_CAPACITY)
        network = changed(network, gates_per_copy=most)
    if network.chips and sum(network.capacities) < qubits:
        network = _tightened(network)
    if (room := sum(network.capacities)) >= qubits:
        return network
    dropping = f"leave out the {idle} idle ones with {DROP_IDLE}, " * (0 < qubits - idle <= room)
    spare = sum(sizes_of(network)) - room
    if network.qpu_qubits:
        raise InputError(
            f"The circuit has {qubits} qubits but the QPUs hold only {room}, beside the {spare} "
            f"that they need for pairs: {dropping}raise qpu_qubits (--qpu-qubits) to "
            f"{smallest_size(network, qubits)} or add QPUs."
        )
    if not network.chips:
        raise InputError(
            f"The circuit has {qubits} qubits but the QPUs hold only {room}: {dropping}"
            f"raise each capacity to {-(-qubits // network.qpus)} or add QPUs."
        )
    cause = (
        f"The chips have too little room: the circuit has {qubits} qubits, and they hold {room} "
        f"beside the {spare} for pairs and copies; {dropping}use larger chips or more."
    )
    raise located(*network._origin, cause) if network._origin else InputError(cause)


def smallest_size(network: Network, qubits: int) -> int:
    """The least `qpu_qubits`, as one number, with which these links take so many qubits."""
    fewest = fewest_spare(network.links, network.qpus)
    return max(-(-(qubits + sum(fewest)) // network.qpus), max(fewest) + 1)


def _each(name: str, value: Any, qpus: int) -> list[Any]:
    values = list(value) if is_list(value) else [value] * qpus
    if len(values) != qpus:
        raise InputError(f"The {name} list has {len(values)} entries for {qpus} QPUs.")
    return values


def _sized(network: Network, qpu_qubits: Any, capacity: object, comm_qubits: object) -> Network:
    for name, value in (("capacity", capacity), ("comm_qubits", comm_qubits)):
        if value is not None:
            raise InputError(f"qpu_qubits counts all of a QPU's qubits, so leave out {name}.")
    if network.chips:
        raise InputError("Chips have their own numbers of qubits, so leave out qpu_qubits.")
    sizes = _each("qpu_qubits", qpu_qubits, network.qpus)
    return with_sizes(network, [whole_number("qpu_qubits", n, 1, MAX_CAPACITY) for n in sizes])


def _with_channels(network: Network, channels: object) -> Network:
    """A number replaces those of all the links."""
    if channels is None:
        return network
    if network.chips:
        check_channels(channels)
    count = checked_channels(channels)
    return changed(network, channels=(count,) * len(network.links) if count > 1 else ())


def _tightened(network: Network) -> Network:
    """With one qubit set aside in place of the usual two, unless it needs or was given more."""
    limits = zip(network._asked, fewest_spare(network.links, network.qpus), strict=True)
    return with_spare(network, [fewest if asked is None else asked for asked, fewest in limits])


def network_in_file(
    qubits: int,
    path: str,
    qpus: object,
    capacity: object,
    comm_qubits: Limits,
    *,
    qpu_qubits: int | Iterable[int] | None = None,
    gates_per_copy: int | None = None,
    channels: int | None = None,
    idle: int = 0,
) -> Network:
    """A file's network. The settings replace its own, so that one file serves a sweep of them."""
    network = Network.from_file(Path(os.path.expanduser(path)))  # noqa: PTH111 (keeps a ~unknown)
    if capacity is not None:
        raise InputError(f"{path} gives the capacities, so leave out the capacity setting.")
    if qpus is not None and qpus != network.qpus:
        raise InputError(f"{path} has {network.qpus} QPUs, not {qpus}: leave out their number.")
    if qpu_qubits is not None:
        network = _sized(network, qpu_qubits, capacity, comm_qubits)
    elif comm_qubits is not None and network.qpu_qubits:
        raise InputError(f"{path} gives each QPU's qubits in all, so leave out comm_qubits.")
    elif comm_qubits is not None:
        network = (with_spare if network.chips else with_limits)(network, comm_qubits)
    return network_for(qubits, network, gates_per_copy=gates_per_copy, channels=channels, idle=idle)
