"""A network from a YAML or JSON file."""

import os
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

from yaml import MappingNode, Node, ScalarNode, SequenceNode

from partitioner.errors import InputError, whole_number
from partitioner.networks.basis import checked_basis, checked_gate
from partitioner.networks.checks import MAX_CAPACITY, MAX_QPUS, check_connected, checked_limit
from partitioner.networks.chip import Chip, add_coupler, check_total, chip_of, chip_size, chip_with
from partitioner.networks.device_file import is_device, read_device
from partitioner.networks.links import LinkFigures, add_link, checked_channels, link_figure
from partitioner.networks.ports import (
    LINK_KEYS,
    Ports,
    add_ports,
    check_channels,
    checked_ports,
    checked_spare,
    fewest_spare,
)
from partitioner.networks.shapes import SHAPES, Link
from partitioner.networks.yaml_file import YamlFile, advice, number, numbers, word

_CHIP_KEYS = ("coupling", "qubits")
_QPU_KEYS = ("name", "data_qubits", "comm_qubits", "qpu_qubits", *_CHIP_KEYS, "basis")


class Description(NamedTuple):
    """Capacities or else chips, links, limits on communication qubits, and the line of `qpus`.

    If it `is_sized`, `qpus` has each QPU's qubits in all.
    """

    qpus: Sequence[Any]
    links: Any
    limits: list[int | None] | None
    line: int
    is_sized: bool = False


def read_network(path: str | os.PathLike[str]) -> Description:
    file = YamlFile(Path(path))
    root = file.root("a network", "`qpus`")
    if is_device(root):
        chips, links, line = read_device(file, root)
        return Description(chips, links, None, line)
    top = file.entries(root, "The file", ("qpus", "links"), required="qpus")
    nodes = file.items(top["qpus"], "`qpus` must list the QPUs, each as in {data_qubits: 8}")
    with file.at(top["qpus"]):
        whole_number("The number of QPUs", len(nodes), 1, MAX_QPUS)
    names, qpus = list[str](), [file.entries(node, "A QPU", _QPU_KEYS) for node in nodes]
    are_chips = not qpus[0].keys().isdisjoint(_CHIP_KEYS)
    is_sized = "qpu_qubits" in qpus[0]
    for index, (node, qpu) in enumerate(zip(nodes, qpus, strict=True)):
        with file.at(node):
            _check_kind(qpu, are_chips, is_sized)
            name = word(qpu["name"], "A name") if "name" in qpu else str(index)
            if name in names:
                raise InputError(f"Two QPUs are named {name}.")
            names.append(name)
    read = _chips if are_chips else _sizes if is_sized else _capacities
    return Description(*read(file, top, qpus, names), top["qpus"].start_mark.line + 1, is_sized)


def _check_kind(qpu: dict[str, Node], are_chips: bool, is_sized: bool) -> None:
    is_chip = not qpu.keys().isdisjoint(_CHIP_KEYS)
    if not is_chip and qpu.keys().isdisjoint(("data_qubits", "qpu_qubits")):
        raise InputError(
            "A QPU needs the key `data_qubits` or `qpu_qubits`, "
            "or as a chip `coupling` or `qubits`."
        )
    if is_chip and "qpu_qubits" in qpu:
        raise InputError("A chip has its own number of qubits, so leave out `qpu_qubits`.")
    for key in ("data_qubits", "comm_qubits"):
        if "qpu_qubits" in qpu and key in qpu:
            raise InputError(f"`qpu_qubits` counts all of a QPU's qubits, so leave out `{key}`.")
    if is_chip and "data_qubits" in qpu:
        raise InputError("Any qubit of a chip may hold data, so leave out `data_qubits`.")
    size = "qpu_qubits" if is_sized or "qpu_qubits" in qpu else "data_qubits"
    if not is_chip and "basis" in qpu:
        raise InputError(f"Only chips have `basis`: give `coupling` or `qubits` for `{size}`.")
    if is_chip != are_chips:
        raise InputError(
            f"Either every QPU is a chip or none is: in place of `{size}`, "
            "give `qubits` for a chip whose qubits are all coupled."
        )
    if ("qpu_qubits" in qpu) != is_sized:
        raise InputError("Either every QPU has `qpu_qubits` or none does.")


def _capacities(
    file: YamlFile, top: dict[str, Node], qpus: list[dict[str, Node]], names: list[str]
) -> tuple[Sequence[Any], Any, list[int | None]]:
    capacities, limits = [], []
    for name, qpu in zip(names, qpus, strict=True):
        with file.at(size := qpu["data_qubits"]):
            capacities.append(whole_number("data_qubits", number(size), 1, MAX_CAPACITY))
        with file.at(limit := qpu.get("comm_qubits", size)):
            most = None if limit is size else number(limit)
            limits.append(checked_limit(most, f"QPU {name}", len(qpus)))
    return capacities, _shape_or_links(file, top.get("links"), names), limits


def _sizes(
    file: YamlFile, top: dict[str, Node], qpus: list[dict[str, Node]], names: list[str]
) -> tuple[Sequence[Any], Any, list[int | None]]:
    sizes, nodes = [], [qpu["qpu_qubits"] for qpu in qpus]
    for node in nodes:
        with file.at(node):
            sizes.append(whole_number("qpu_qubits", number(node), 1, MAX_CAPACITY))
    links = _shape_or_links(file, top.get("links"), names)
    fewest = _fewest_spare(links, len(qpus))
    for name, node, size, least in zip(names, nodes, sizes, fewest, strict=True):
        with file.at(node):
            checked_spare(name, size, None, least)
    return sizes, links, [None] * len(qpus)


def _shape_or_links(file: YamlFile, node: Node | None, names: list[str]) -> list[dict[str, Any]]:
    if node is None or (isinstance(node, ScalarNode) and node.value in SHAPES):
        shape = SHAPES[node.value if node else "all_to_all"]
        return [{"between": link} for link in shape(len(names))]
    return _links(file, node, names, ())


def _fewest_spare(links: list[dict[str, Any]], qpus: int) -> list[int]:
    pairs = {(min(link["between"]), max(link["between"])) for link in links}
    return fewest_spare(sorted(pairs), qpus)


def _chips(
    file: YamlFile, top: dict[str, Node], qpus: list[dict[str, Node]], names: list[str]
) -> tuple[Sequence[Any], Any, list[int | None]]:
    chips, limits = list[Chip](), list[int | None]()
    chip_at = cache(partial(_chip, file))  # aliases can repeat a long list for every QPU
    for qpu in qpus:
        chip = chip_at(qpu.get("coupling"), qpu.get("qubits"))
        chips.append(_with_basis(file, chip, qpu["basis"]) if "basis" in qpu else chip)
        with file.at(qpu.get("coupling") or qpu["qubits"]):
            check_total(chips)
    with file.at(top["qpus"]):
        if "links" not in top and len(chips) > 1:
            raise InputError("Chips need `links`, each as in {between: [0, 1], ports: [7, 0]}.")
    links = _links(file, top["links"], names, chips) if "links" in top else []
    fewest = _fewest_spare(links, len(chips))
    for name, qpu, chip, least in zip(names, qpus, chips, fewest, strict=True):
        limit = qpu.get("comm_qubits")
        with file.at(limit or qpu.get("coupling") or qpu["qubits"]):
            wanted = limit and number(limit)
            spare = checked_spare(name, chip.qubits, wanted, least)
        limits.append(None if wanted is None else spare)
    return chips, links, limits


def _chip(file: YamlFile, coupling: Node | None, size: Node | None) -> Chip:
    qubits = None
    if size:
        with file.at(size):
            qubits = chip_size(number(size))
    if coupling is None:
        return chip_of(qubits)
    found: dict[Link, LinkFigures] = {}
    for item in dict.fromkeys(coupling.value) if isinstance(coupling, SequenceNode) else ():
        coupler = numbers(item)
        if isinstance(item, MappingNode):
            given = file.entries(item, "A coupler", LinkFigures._fields, required="between")
            coupler = {key: numbers(value) for key, value in given.items()}
        with file.at(item):
            add_coupler(found, coupler)
    with file.at(coupling):
        if isinstance(coupling, SequenceNode):
            return chip_of(chip_with(found, qubits), qubits)
        return chip_of(word(coupling, "`coupling`, unless it lists the couplers,"), qubits)


def _with_basis(file: YamlFile, chip: Chip, node: Node) -> Chip:
    names = []
    for item in file.items(node, "`basis` must list the native gates, as in [cz, rz, sx, x]"):
        with file.at(item):
            names.append(checked_gate(word(item, "A gate's name")))
    with file.at(node):
        return replace(chip, basis=checked_basis(names, bool(chip.couplers)))


def _links(
    file: YamlFile, node: Node, names: list[str], chips: Sequence[Chip]
) -> list[dict[str, Any]]:
    figures_of: dict[Link, LinkFigures] = {}
    channels_of: dict[Link, int] = {}
    on_ports: dict[Ports, LinkFigures] = {}
    links, complaint = [], f"`links` must list pairs, or be one of {', '.join(SHAPES)}"
    if chips:
        complaint = (
            "`links` must list the chips' links, each as in {between: [0, 1], ports: [7, 0]}"
        )
    for link in file.items(node, complaint):
        given, figures = {"between": link}, {}
        if isinstance(link, MappingNode):
            given = file.entries(link, "A link", LINK_KEYS, required="between")
        with file.at(pair := given.pop("between")):
            ends = _ends(pair, names)
        ports = _ports(file, link, given, ends, chips, names)
        channels = _channels(file, given.pop("channels", None), bool(chips))
        for key, value in given.items():
            with file.at(value):
                figures[key] = link_figure(key, number(value))
        between = min(ends), max(ends)
        with file.at(link):
            if ports:
                add_ports(on_ports, ports, LinkFigures(between, **figures))
            else:
                add_link(figures_of, between, figures)
            if channels_of.setdefault(between, channels) != channels:
                raise InputError("A link is there twice, with different `channels`.")
        own = {"ports": ports.qubits} if ports else {"channels": channels}
        links.append({"between": between, **figures, **own})
    with file.at(node):
        check_connected([*figures_of, *(own.between for own in on_ports)], names)
    return links


def _ports(
    file: YamlFile,
    link: Node,
    given: dict[str, Node],
    ends: Link,
    chips: Sequence[Chip],
    names: list[str],
) -> Ports | None:
    """Takes the key `ports` out of `given`."""
    ports = given.pop("ports", None)
    with file.at(ports or link):
        if chips:
            return checked_ports(ends, ports and numbers(ports), chips, names)
        if ports:
            raise InputError("Only chips have `ports`: give each QPU `coupling` or `qubits`.")
    return None


def _channels(file: YamlFile, node: Node | None, joins_chips: bool) -> int:
    if node is None:
        return 1
    with file.at(node):
        if joins_chips:
            check_channels(number(node))
        return checked_channels(number(node))


def _ends(pair: Node, names: list[str]) -> Link:
    if not isinstance(pair, SequenceNode) or len(pair.value) != 2:
        raise InputError(f"A link is a pair of QPUs, as in [{names[0]}, {names[-1]}].")
    a, b = (_qpu(word(end, "A link's end"), names) for end in pair.value)
    if a == b:
        raise InputError(f"The link joins QPU {names[a]} to itself.")
    return a, b


def _qpu(name: str, names: list[str]) -> int:
    if name not in names:
        raise InputError(f"Unknown QPU {name!r}: {advice(name, names)}")
    return names.index(name)
