"""A network from a YAML or JSON file."""

import os
from pathlib import Path

from yaml import MappingNode, Node, ScalarNode, SequenceNode

from partitioner.errors import InputError, whole_number
from partitioner.networks.checks import MAX_CAPACITY, MAX_QPUS, check_connected, checked_limit
from partitioner.networks.links import LinkFigures, Links, add_link, link_figure
from partitioner.networks.shapes import SHAPES, Link
from partitioner.networks.yaml_file import YamlFile, advice, number, word


def read_network(path: str | os.PathLike[str]) -> tuple[list[int], Links, list[int | None]]:
    """The capacities, the links and the limits on communication qubits."""
    file = YamlFile(Path(path))
    root = file.root("a network", "`qpus`")
    top = file.entries(root, "The file", ("qpus", "links"), required="qpus")
    qpus = file.items(top["qpus"], "`qpus` must list the QPUs, each as in {data_qubits: 8}")
    with file.at(top["qpus"]):
        whole_number("The number of QPUs", len(qpus), 1, MAX_QPUS)
    names, capacities, limits = list[str](), [], []
    for index, node in enumerate(qpus):
        keys = ("name", "data_qubits", "comm_qubits")
        qpu = file.entries(node, "A QPU", keys, required="data_qubits")
        with file.at(node):
            name = word(qpu["name"], "A name") if "name" in qpu else str(index)
            if name in names:
                raise InputError(f"Two QPUs are named {name}.")
            names.append(name)
        with file.at(qpu["data_qubits"]):
            size = number(qpu["data_qubits"])
            capacities.append(whole_number("data_qubits", size, 1, MAX_CAPACITY))
        with file.at(limit := qpu.get("comm_qubits", node)):
            most = None if limit is node else number(limit)
            limits.append(checked_limit(most, f"QPU {name}", len(qpus)))
    links = _links(file, top["links"], names) if "links" in top else "all_to_all"
    return capacities, links, limits


def _links(file: YamlFile, node: Node, names: list[str]) -> Links:
    if isinstance(node, ScalarNode) and node.value in SHAPES:
        return node.value
    links: dict[Link, LinkFigures] = {}
    for link in file.items(node, f"`links` must list pairs, or be one of {', '.join(SHAPES)}"):
        given, figures = {"between": link}, {}
        if isinstance(link, MappingNode):
            given = file.entries(link, "A link", LinkFigures._fields, required="between")
        with file.at(pair := given.pop("between")):
            ends = _ends(pair, names)
        for key, value in given.items():
            with file.at(value):
                figures[key] = link_figure(key, number(value))
        with file.at(link):
            add_link(links, ends, figures)
    with file.at(node):
        check_connected(list(links), names)
    return [link._asdict() for link in links.values()]


def _ends(pair: Node, names: list[str]) -> Link:
    if not isinstance(pair, SequenceNode) or len(pair.value) != 2:
        raise InputError(f"A link is a pair of QPUs, as in [{names[0]}, {names[-1]}].")
    a, b = sorted(_qpu(word(end, "A link's end"), names) for end in pair.value)
    if a == b:
        raise InputError(f"The link joins QPU {names[a]} to itself.")
    return a, b


def _qpu(name: str, names: list[str]) -> int:
    if name not in names:
        raise InputError(f"Unknown QPU {name!r}: {advice(name, names)}")
    return names.index(name)
