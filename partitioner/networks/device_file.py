"""TeleSABRE's device files, whose cores are all of one size and are numbered one after another."""

from dataclasses import replace
from typing import Any

from yaml import MappingNode, Node

from partitioner.errors import InputError, real_number, whole_number
from partitioner.networks.checks import MAX_QPUS, check_connected, cut_off
from partitioner.networks.chip import Chip, Point, add_coupler, chip_size, chip_with
from partitioner.networks.links import LinkFigures
from partitioner.networks.ports import checked_spare, fewest_spare
from partitioner.networks.shapes import Link
from partitioner.networks.yaml_file import YamlFile, number, numbers

_NEEDED = ("num_cores", "num_qubits", "intra_core_edges", "inter_core_edges")
_KEYS = ("name", *_NEEDED, "node_positions")

_Place = tuple[int, int]  # a core, and a qubit's number within it


def is_device(root: Node) -> bool:
    return isinstance(root, MappingNode) and any(key.value == "device" for key, _ in root.value)


def read_device(file: YamlFile, root: Node) -> tuple[list[Chip], list[dict[str, Any]], int]:
    """The chips, their links, and the line that gives their size."""
    # TeleSABRE takes its settings and its circuit from the same file, if it has them.
    node = file.entries(root, "The file", ("device", "config", "circuit"))["device"]
    for key in _NEEDED:
        device = file.entries(node, "The device", _KEYS, required=key)
    with file.at(device["num_cores"]):
        cores = whole_number("num_cores", number(device["num_cores"]), 1, MAX_QPUS)
    with file.at(device["num_qubits"]):
        qubits = whole_number("num_qubits", number(device["num_qubits"]), 1)
        if qubits % cores:
            raise InputError(f"{qubits} qubits cannot be shared evenly among {cores} cores.")
        size = chip_size(qubits // cores)
    couplers: list[dict[Link, LinkFigures]] = [{} for _ in range(cores)]
    for (core, a), (_, b) in _edges(file, device, "intra_core_edges", size, qubits):
        add_coupler(couplers[core], (a, b))
    edges = _edges(file, device, "inter_core_edges", size, qubits)
    links = [{"between": (a, b), "ports": (on_a, on_b)} for (a, on_a), (b, on_b) in edges]
    between = sorted({link["between"] for link in links})
    with file.at(device["inter_core_edges"]):
        check_connected(between, [str(core) for core in range(cores)])
    chips, positions = [], _positions(file, device.get("node_positions"), qubits)
    for core, fewest in enumerate(fewest_spare(between, cores)):
        with file.at(device["intra_core_edges"]):
            names = [str(core * size + qubit) for qubit in range(size)]
            if apart := cut_off(list(couplers[core]), names)[0]:
                raise InputError(
                    f"Core {core} is disconnected: no edges lead from qubit {names[0]} to {apart}."
                )
        with file.at(device["num_qubits"]):
            checked_spare(str(core), size, None, fewest)
        chips.append(
            replace(chip_with(couplers[core], size), positions=positions[core * size :][:size])
        )
    return chips, links, device["num_qubits"].start_mark.line + 1


def _edges(
    file: YamlFile, device: dict[str, Node], key: str, size: int, qubits: int
) -> list[tuple[_Place, _Place]]:
    found = []
    for edge in file.items(device[key], f"`{key}` must list pairs of qubits"):
        with file.at(edge):
            ends = numbers(edge)
            if not isinstance(ends, list) or len(ends) != 2:
                raise InputError("An edge is a pair of qubits, as in [0, 1].")
            a, b = sorted(whole_number("An edge's qubit", end, 0, qubits - 1) for end in ends)
            if a == b:
                raise InputError(f"The edge joins qubit {a} to itself.")
            if (a // size == b // size) != (key == "intra_core_edges"):
                where = "one core" if a // size == b // size else "different cores"
                raise InputError(f"Qubits {a} and {b} are on {where}, so `{key}` cannot join them.")
            found.append((divmod(a, size), divmod(b, size)))
    return found


def _positions(file: YamlFile, node: Node | None, qubits: int) -> tuple[Point, ...]:
    if node is None:
        return ()
    complaint, found = f"`node_positions` must list x and y for each of the {qubits} qubits", []
    for item in file.items(node, complaint):
        with file.at(item):
            point = numbers(item)
            if not isinstance(point, list) or len(point) != 2 or len(node.value) != qubits:
                raise InputError(complaint)
            x, y = (real_number("A position", value, -1e9, 1e9) for value in point)
            found.append((x, y))
    return tuple(found)
