"""Chips and their links as users give them in Python."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from qiskit.providers import BackendV2
from qiskit.transpiler import Target

from partitioner.errors import InputError, whole_number
from partitioner.networks.basis import checked_basis
from partitioner.networks.checks import MAX_QPUS
from partitioner.networks.chip import Chip, Coupling, check_total, chip_of, chip_size
from partitioner.networks.links import LinkFigures, checked_links, is_list
from partitioner.networks.ports import (
    LINK_KEYS,
    Ports,
    add_ports,
    check_channels,
    checked_ports,
    without_ports,
)
from partitioner.networks.target import chip_from_target
from partitioner.networks.yaml_file import known_key

ChipLike = Coupling | Chip | Mapping[str, Any] | BackendV2 | Target

_KEYS = ("coupling", "qubits", "basis")


def checked_chips(chips: Any) -> tuple[Chip, ...]:
    if not is_list(chips):
        raise InputError('Give a list with a chip for each QPU, as in ["grid 4x4", "line 8"].')
    given, found = list(chips), []
    whole_number("The number of QPUs", len(given), 1, MAX_QPUS)
    for qpu, chip in enumerate(given):
        try:
            found.append(_chip(chip, qpu))
        except InputError as error:
            raise InputError(f"QPU {qpu}: {error}") from None
        check_total(found)
    return tuple(found)


def _chip(given: Any, qpu: int) -> Chip:
    if isinstance(given, BackendV2):
        return chip_from_target(given.target, f"The backend {given.name}")
    if isinstance(given, Target):  # which is a mapping too
        return chip_from_target(given, f"The target of QPU {qpu}")
    if not isinstance(given, Mapping):
        return chip_of(given)
    keys = {known_key(key, _KEYS): value for key, value in given.items()}
    if keys.keys() <= {"basis"}:
        raise InputError("A chip needs the key `coupling` or `qubits`.")
    qubits = chip_size(keys["qubits"]) if "qubits" in keys else None
    chip = chip_of(keys.get("coupling", qubits), qubits)
    if "basis" not in keys:
        return chip
    return replace(chip, basis=checked_basis(keys["basis"], bool(chip.couplers)), gate_qubits=())


def checked_chip_links(links: Iterable[Any], chips: Sequence[Chip]) -> dict[Ports, LinkFigures]:
    """Each pair of ports once, in order."""
    if not is_list(links):
        raise InputError(
            'Give a list of links, each as in {"between": (0, 1), "ports": (7, 0)}, '
            f"not {links!r}."
        )
    found: dict[Ports, LinkFigures] = {}
    names = [str(qpu) for qpu in range(len(chips))]
    for link in links:
        given = link if isinstance(link, Mapping) else {"between": link}
        given = {known_key(key, LINK_KEYS, value): value for key, value in given.items()}
        (figures,), _ = checked_links([without_ports(link)], len(chips))
        check_channels(given.get("channels", 1))
        ports = checked_ports(list(given["between"]), given.get("ports"), chips, names)
        add_ports(found, ports, figures)
    return dict(sorted(found.items()))
